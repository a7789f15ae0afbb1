"""The hypothesis of sphericity, whose null law the shape of the sample alone determines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sphexact.common.limits import MAX_COLUMNS, MAX_ROWS, whole
from sphexact.errors import InputError, TooFewRows
from sphexact.hypotheses.base import Counts, Hypothesis, Traits, blocks, pooled_runs
from sphexact.hypotheses.factors import Factor, Pooled, triangle
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios, spherical_determinant

# Tables 1-5 count degrees of freedom (n, n1, p1, p2); Table 6 counts rows.
_TABLES = [
    *((n, n1, p1, p2) for n, n1 in ((60, 40), (60, 50), (120, 80)) for p1 in (5, 10, 15) for p2 in (5, 10, 15)),
    *((n, n * 4 // 5, 20, 10) for n in (50, 100, 500, 5000)),
    *((n, n * 4 // 5, n * 2 // 5, n // 5) for n in (100, 1000, 5000)),
    *((199, 99, p, p) for p in (2, 10, 20, 40, 45)),
]
# (N1, N2, p1, p2, order) for the suites of test vectors.
_SUITES = {
    "paper": [(n1 + 1, n - n1, p1, p2, 2) for n, n1, p1, p2 in _TABLES],
    "typical": [
        (41, 20, 5, 5, 2),
        (19, 9, 2, 1, 2),
        (30, 0, 3, 5, 2),
        (25, 40, 2, 4, 1),
        (60, 15, 12, 7, 2),
        (100, 100, 15, 25, 3),
        (80, 25, 6, 3, 4),
        (300, 120, 40, 20, 2),
    ],
    "hard": [
        (41, 20, 5, 5, 6),  # an ordinary design, for the far tails alone
        (5, 10, 1, 1, 2),  # p = 2
        (11, 5, 6, 4, 2),  # N1 = p + 1
        (52, 30, 20, 30, 4),  # N1 = p + 2, the least that Theorem 2 covers
        (12, 10**6, 2, 3, 2),  # N2 ≫ N1
        (10**5, 9 * 10**5, 2, 1, 2),  # N ≫ p
        (10**9, 10**8, 3, 4, 3),
        (4001, 1000, 2000, 1000, 2),  # large p
        (200_000, 50_000, 70_000, 30_000, 4),
    ],
}


@dataclass(frozen=True, init=False, repr=False)
class Design(Hypothesis):
    """The hypothesis of sphericity, Σ = σ²I, with the sizes of a sample in which some rows may lack the last columns.

    This form is the paper's design of two steps; `from_dof`, `complete` and `monotone` are the others. A design needs p
    ≥ 2 and N1 ≥ p + groups. With more than two steps, N1 still counts the complete rows and N2 all others; p1 counts
    the columns of the first block and p2 all others.

    Parameters
    ----------
    N1 : int
        The complete rows, which have all p = p1 + p2 columns.
    N2 : int
        The rows that have the first p1 columns only.
    p1, p2 : int
        The columns that every row has, and those that only the complete rows have.

    Attributes
    ----------
    rows, columns, groups : tuple of int
        Block i has `columns[i]` columns and is observed in `rows[i]` rows, which fall in `groups[i]` groups. Blocks
        with equal rows merge.

    References
    ----------
    Sato and Nakagawa, Section 2.
    Mauchly (1940), Annals of Mathematical Statistics 11, 204-209, for complete data.

    Examples
    --------
    >>> Design(N1=41, N2=20, p1=5, p2=5) == Design.from_dof(n=60, n1=40, p1=5, p2=5)
    True
    >>> Design(N1=30, N2=0, p1=4, p2=4) == Design.complete(N=30, p=8)
    True
    """

    hypothesis = "sphericity"
    _traits = Traits(
        title="sphericity test",
        known_as=("Mauchly's test", "Bartlett's sphericity test in GLM"),
        commensurate=True,
        spherical=True,
        in_paper=True,
        has_power=True,
        name_clash='Two tests are called "Bartlett\'s sphericity".',
    )

    # On complete data the split p1 + p2 has no effect, but it is repeated as it was given.
    _first_columns: int = field(compare=False)

    def __init__(
        self,
        *,
        N1: int | None = None,
        N2: int | None = None,
        p1: int | None = None,
        p2: int | None = None,
        **others: object,
    ) -> None:
        _check_keywords({"N1": N1, "N2": N2, "p1": p1, "p2": p2}, others)
        N1, N2 = whole("N1", N1, 1, MAX_ROWS), whole("N2", N2, 0, MAX_ROWS)
        p1, p2 = whole("p1", p1, 1, MAX_COLUMNS), whole("p2", p2, 0, MAX_COLUMNS)
        if p2 == 0 and N2 > 0:
            raise InputError(f"p2 = 0 leaves nothing missing in the N2 = {N2} rows: use N1 = {N1 + N2} and N2 = 0.")
        if N1 <= p1 + p2:
            raise TooFewRows(
                f"N1 = {N1} complete rows (n1 = {N1 - 1}) are too few for p = {p1 + p2} columns: the test needs "
                f"N1 > p. Use N1 ≥ {p1 + p2 + 1}, or fewer columns."
            )
        self._set_blocks((N1 + N2, N1), (p1, p2), (1, 1))

    @classmethod
    def from_dof(
        cls,
        *,
        n: int | None = None,
        n1: int | None = None,
        p1: int | None = None,
        p2: int | None = None,
        **others: object,
    ) -> Design:
        """The design of two steps by its degrees of freedom, as Tables 1-5 of the paper count.

        Parameters
        ----------
        n, n1 : int
            N − 1 and N1 − 1, where N = N1 + N2.
        p1, p2 : int
            As in `Design`.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.from_dof(n=60, n1=40, p1=5, p2=5)
        Design(N1=41, N2=20, p1=5, p2=5)
        """
        _check_keywords({"n": n, "n1": n1, "p1": p1, "p2": p2}, others)
        n, n1 = whole("n", n, 0, MAX_ROWS - 1), whole("n1", n1, 0, MAX_ROWS - 1)
        if n < n1:
            raise InputError(f"n = {n} is less than n1 = {n1}: n = N − 1 counts all rows, so n ≥ n1. Swap them?")
        return cls(N1=n1 + 1, N2=n - n1, p1=p1, p2=p2)

    @classmethod
    def complete(cls, *, N: int, p: int) -> Design:
        """The design with nothing missing: Mauchly's test.

        Parameters
        ----------
        N, p : int
            The rows and the columns.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.complete(N=30, p=8)
        Design(N1=30, N2=0, p1=8, p2=0)
        """
        return cls(N1=whole("N", N, 1, MAX_ROWS), N2=0, p1=whole("p", p, 2, MAX_COLUMNS), p2=0)

    @classmethod
    def monotone(cls, *, rows: Counts, columns: Counts, groups: Counts = 1) -> Design:
        """The design with any number of steps and groups.

        Parameters
        ----------
        rows, columns : int or sequence of int
            For each block of columns, in order of dropout: the rows that have it, and its columns.
        groups : int or sequence of int, default 1
            The groups, each with a mean of its own; a count for each block, if a whole group drops out.

        Returns
        -------
        Design

        Examples
        --------
        >>> Design.monotone(rows=(61, 50, 41), columns=(4, 3, 3)).p
        10
        """
        design = object.__new__(cls)
        design._set_blocks(*blocks(rows, columns, groups))
        return design

    @classmethod
    def _from_sizes(cls, **sizes: Any) -> Design:
        return cls.monotone(**sizes)

    def _set_blocks(self, rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
        if sum(columns) < 2:
            raise InputError("p = 1 is too small: one column is always spherical, so the test needs p ≥ 2.")
        super()._set_blocks(rows, columns, groups)
        self._set(_first_columns=columns[0] if len(self.columns) == 1 else self.columns[0])

    def _factors(self) -> list[Factor]:
        return sphericity_factors(self.rows, self.columns, self.groups)

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        """Section 2 of the paper, for any number of steps."""
        variance = data.common_variance(unbiased=False)
        for step, free in determinants(data.pooled):
            yield step.rows, spherical_determinant(data, step, variance * step.rows) / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        if words.contrasts:
            return (
                f"All differences between two of the {words.measures} have the same variance{words.within}: their "
                f"{words.p - 1} orthonormal contrasts are spherical, as repeated-measures ANOVA needs."
            )
        return (
            f"The {words.measures} are uncorrelated and have the same variance{words.within} (Σ = σ²I). "
            "For the weaker condition of repeated-measures ANOVA, add --contrasts."
        )

    def _usual_methods(self) -> dict[str, str]:
        return {"box-chi2": "Box's χ²", "mauchly-r": "R's mauchly.test"}

    @classmethod
    def _listed_suite(cls, suite: str) -> list[tuple[Design, int]]:
        return [(cls(N1=N1, N2=N2, p1=p1, p2=p2), order) for N1, N2, p1, p2, order in _SUITES[suite]]

    @property
    def p1(self) -> int:
        """Columns of the first block."""
        return self._first_columns

    def __repr__(self) -> str:
        if is_two_step(self):
            return f"Design(N1={self.N1}, N2={self.N2}, p1={self.p1}, p2={self.p2})"
        groups = self.groups[0] if len(set(self.groups)) == 1 else self.groups
        return f"Design.monotone(rows={self.rows}, columns={self.columns}, groups={groups})"


def sphericity_factors(rows: Sequence[Any], columns: Sequence[Any], groups: Sequence[Any]) -> list[Factor]:
    """One factor: every residual sum of squares, against their total with the explained ones."""
    return [Pooled(tuple(pooled_runs(rows, columns, groups)), triangle(sum(columns)))]


def is_two_step(design: Hypothesis) -> bool:
    """Whether N1, N2, p1 and p2 describe the design: sphericity, with two blocks at most, in one group."""
    return design._traits.in_paper and len(design.rows) <= 2 and design.groups[0] == 1


def why_not_covered(design: Hypothesis) -> str | None:
    """Why Lemma 1 and Theorem 2 do not apply to the design, or None if they do."""
    if not design._traits.in_paper:
        return f"Lemma 1 and Theorem 2 are the paper's, for sphericity alone, and this is {design.hypothesis}"
    if len(design.rows) > 2:
        return f"Lemma 1 and Theorem 2 need two steps at most, and this design has {len(design.rows)}"
    if design.groups[0] > 1:
        return f"Lemma 1 and Theorem 2 need one group, and this design has {design.groups[0]}"
    if design.n1 <= design.p:
        return f"Lemma 1 and Theorem 2 need n1 > p, and here n1 = p = {design.p}"
    return None


def _check_keywords(sizes: dict[str, Any], others: dict[str, Any]) -> None:
    forms = "Use Design(N1=, N2=, p1=, p2=) or Design.from_dof(n=, n1=, p1=, p2=)."
    if others.keys() & {"n", "n1", "N1", "N2"}:
        raise InputError(
            f"{', '.join(others)} cannot be mixed with {', '.join(list(sizes)[:2])}: these are two countings. {forms}"
        )
    if others:
        raise InputError(f"{', '.join(others)} is not a size of this form of design. {forms}")
    if missing := [name for name, size in sizes.items() if size is None]:
        raise InputError(f"The design lacks {', '.join(missing)}: it needs all of {', '.join(sizes)}.")
