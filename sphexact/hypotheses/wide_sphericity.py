"""Sphericity with more columns than rows."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.factors import Factor
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios
from sphexact.hypotheses.sphericity import Design, sphericity_factors


class WideSphericity(Hypothesis):
    """Σ = σ²I, for data with too few rows for a regular covariance matrix.

    Under the hypothesis the contrasts of the rows are independent normal values, so rows and columns can change
    places. The statistic is that of sphericity on the transposed data, whose means are known. It has little power
    when p is near N.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns. The columns up to the
        end of a block must be at least its rows less its groups.
    groups : int or sequence of int
        The groups, each with a mean of its own; a count for each block, if a whole group drops out.

    References
    ----------
    On complete data it is Srivastava's test (2006). The manual's page "The law" derives its moments.

    Examples
    --------
    >>> WideSphericity(rows=(10, 7), columns=(15, 9))
    WideSphericity(rows=(10, 7), columns=(15, 9), groups=1)
    """

    hypothesis = "wide-sphericity"
    _traits = Traits(
        title="wide sphericity test", takes_matrix=False, commensurate=True, spherical=True, transposed=True
    )
    _suite_shapes = {
        "hard": [
            *(
                (3, 2),
                (10, 10),
                (41, 10),
                (2, 2),
                (51, 50),
                (10**6, 2),
                (9 * 10**6, 7),
                (4001, 3000),
                (200_000, 100_000),
            ),
            *((p, n) for n in (3, 6, 12, 25, 60, 150, 400) for p in (n, n + 1, 2 * n + 12, 100 * n, 10**4 * n)),
        ]
    }

    def _check_rows(self, rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
        """The first block has the most rows and the fewest columns, so the others pass if it does."""
        if rows[-1] < groups[-1]:
            raise InputError(f"The last block has {rows[-1]} row(s), too few for its {groups[-1]} groups.")
        if rows[0] - groups[0] < 2:
            raise InputError(f"{rows[0]} row(s) in {groups[0]} group(s) are too few: the test needs rows ≥ groups + 2.")
        first = sum(width for height, width in zip(rows, columns, strict=True) if height == rows[0])
        if first < rows[0] - groups[0]:
            remedy = "Use the hypothesis sphericity" if rows[-1] == rows[0] else "Leave out the shortest rows"
            raise InputError(
                f"Block 1 has {first} column(s), too few for its {rows[0]} rows in {groups[0]} group(s): the wide "
                f"test needs columns ≥ rows − groups. {remedy}."
            )

    def _transposed(self) -> list[tuple[Any, Any]]:
        """From the longest contrasts of the rows to the shortest: the columns that they have, and their number."""
        contrasts = [r - g for r, g in zip(self.rows, self.groups, strict=True)]
        ending = [more - fewer for more, fewer in pairwise([*contrasts, 0])]
        return [(seen, count) for seen, count in zip(accumulate(self.columns), ending, strict=True) if count != 0][::-1]

    def _factors(self) -> list[Factor]:
        lengths, counts = zip(*self._transposed(), strict=True)
        return sphericity_factors(lengths, counts, [0] * len(counts))

    @property
    def _weight(self) -> int:
        return self._transposed()[0][0]

    @classmethod
    def _from_data(cls, data: Observations) -> WideSphericity:
        return cls(**data.transposed.checked_sizes())

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        """The contrasts of the rows are not orthonormal, which the determinant of their weights makes up for."""
        wide = data.transposed
        for (step, free), (_, volume) in zip(determinants(wide.steps), determinants(wide.weights), strict=True):
            yield step.rows, (wide.variance * step.rows) ** step.width * volume / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        return Design._statement(words)

    def _cautions(self) -> list[str]:
        if self._weight >= 2 * self.n:
            return []
        return ["With fewer than twice as many columns as rows, this test has little power."]
