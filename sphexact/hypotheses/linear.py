"""The general linear hypothesis: the means lie in a smaller model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sphexact.common.limits import MAX_ROWS, shown
from sphexact.errors import InputError
from sphexact.hypotheses.base import Counts, Hypothesis, Traits, blocks, counts, pooled_runs
from sphexact.hypotheses.factors import ByColumn, Factor


@dataclass(frozen=True, init=False, repr=False)
class LinearHypothesis(Hypothesis):
    """The means lie in a smaller linear model: Wilks' Λ for a term of a multivariate regression, with dropout.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns.
    groups : int or sequence of int
        The rank of the full model among the rows of each block.
    tested : int or sequence of int
        By how much the rank of the smaller model is lower. A block in which it is 0 adds nothing.

    References
    ----------
    It is Wilks' criterion. The manual's page "The law" derives its moments.

    Examples
    --------
    The interaction in a layout of 2 × 3 groups:

    >>> LinearHypothesis(rows=(36, 30), columns=(2, 1), groups=6, tested=2)
    LinearHypothesis(rows=(36, 30), columns=(2, 1), groups=6, tested=2)
    """

    hypothesis = "linear"
    _traits = Traits(
        title="test of a linear hypothesis",
        known_as=("Wilks' lambda of a term",),
        least_p=1,
        keywords=("tested",),
        takes_matrix=False,
        compares_means=True,
    )
    _statistic_names = "−2 log λ", "Wilks' Λ"

    tested: Any = None  # type: ignore[misc]

    def __init__(self, *, rows: Counts, columns: Counts, groups: Counts = 1, tested: Counts | None = None) -> None:
        heights, widths, ranks = blocks(rows, columns, groups)
        self._set_blocks(heights, widths, ranks)
        self._set(tested=_merged(_checked(tested, ranks), heights))

    def _factors(self) -> list[Factor]:
        return linear_factors(self.rows, self.columns, self.groups, self.tested)

    def _usual_methods(self) -> dict[str, str]:
        return {"rao-f": "Rao's F", "box-chi2": "Bartlett's χ²"}

    @property
    def _wilks(self) -> tuple[int, int, int] | None:
        return None if any(self.tested[1:]) else (self.p1, self.tested[0], self.n)

    @classmethod
    def _suite_keywords(cls, turn: int | None, columns: list[int], groups: list[int]) -> dict[str, Any]:
        """From one degree of freedom to the whole model. A group that drops out takes one of them with it."""
        smaller = groups[0] // 2 if turn is None else (turn + 1) % groups[0]
        return {"tested": [max(rank - smaller, 0) for rank in groups]}


def linear_factors(
    rows: Sequence[Any], columns: Sequence[Any], groups: Sequence[Any], tested: Sequence[Any]
) -> list[Factor]:
    """Each column's residual sum of squares, against that sum with the part that the tested terms explain."""
    runs = pooled_runs(rows, columns, groups)
    return [ByColumn((run,), q, 0) for run, q in zip(runs, tested, strict=True) if q != 0]


def _checked(tested: Any, ranks: Sequence[int]) -> tuple[int, ...]:
    """A user's `tested`, with an entry for each block."""
    if tested is None:
        raise InputError(
            "The linear hypothesis needs tested: its degrees of freedom in one column, which are the rank of the full "
            "model (groups) less that of the smaller one."
        )
    by_block = counts("tested", tested, MAX_ROWS, least=0)
    if len(by_block) == 1:
        by_block *= len(ranks)
    if len(by_block) != len(ranks):
        raise InputError(f"tested = {shown(by_block)} does not fit the {len(ranks)} block(s): give one for each.")
    for block, (q, rank) in enumerate(zip(by_block, ranks, strict=True), start=1):
        if q > rank:
            raise InputError(
                f"In block {block}, tested = {q} is more than groups = {rank}: groups is the rank of the full model, "
                "which includes the tested terms."
            )
    if not any(by_block):
        raise InputError("tested = 0 leaves nothing to test: it must be at least 1 in some block.")
    return by_block


def _merged(tested: Sequence[int], heights: Sequence[int]) -> tuple[int, ...]:
    """Blocks with equal rows merge."""
    by_height: dict[int, int] = {}
    for height, q in zip(heights, tested, strict=True):
        if by_height.setdefault(height, q) != q:
            raise InputError(
                f"tested = {shown(tuple(tested))} differs between blocks that have the same {height} rows, and so "
                "the same two models: give them one value."
            )
    return tuple(by_height.values())
