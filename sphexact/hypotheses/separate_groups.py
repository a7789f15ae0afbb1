"""The base class of the hypotheses in which each group has its own covariance matrix, and the checks of its sizes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, Self

from sphexact.common.limits import MAX_COLUMNS, MAX_ROWS, is_sequence, shown
from sphexact.errors import InputError
from sphexact.hypotheses.base import Counts, Hypothesis, counts, plain
from sphexact.hypotheses.factors import Run
from sphexact.hypotheses.fit import Observations

Sizes = tuple[tuple[int, ...], ...]
SHARED_SLOPES = "slopes that the groups share tie their residuals together, and the exact law needs them independent"


@dataclass(frozen=True, init=False, repr=False)
class ByGroup(Hypothesis):
    """`sizes` has each group's rows, block by block; 0 once the whole group has dropped out.

    By default the weights are degrees of freedom, as is usual for tests of covariances.
    """

    sizes: Any = None  # type: ignore[misc]

    def __init__(self, *, sizes: int | Iterable[Counts], columns: Counts) -> None:
        table, widths = group_sizes(sizes), counts("columns", columns, MAX_COLUMNS)
        _check_groups(table, widths)
        rows, groups = totals(table)
        self._set_blocks(rows, widths, groups)
        kept = [rows.index(height) for height in self.rows]
        self._set(sizes=tuple(tuple(group[block] for block in kept) for group in table))

    @classmethod
    def _from_data(cls, data: Observations) -> Self:
        data.check_each_group()
        sizes = [[step.sizes[group] for step in data.pooled] for group in data.by_group]
        return cls._from_sizes(sizes=sizes, columns=[step.width for step in data.pooled])

    def _sizes(self) -> dict[str, tuple[Any, ...]]:
        return {"sizes": tuple(map(plain, self.sizes)), "columns": self.columns}

    @property
    def _weight(self) -> int:
        return self.n

    def _runs(self, unbiased: bool = True) -> Iterator[tuple[tuple[Run, ...], int]]:
        """For each block, the residual sums of squares in each of its groups, and the columns up to its end."""
        for heights, c, seen in zip(zip(*self.sizes, strict=True), self.columns, accumulate(self.columns), strict=True):
            yield tuple(Run(r - seen, r - 1 if unbiased else r, c) for r in heights if r), seen

    def __hash__(self) -> int:
        # Without the sizes, which can be many: the hash is taken at each evaluation.
        return hash((self.rows, self.columns, self.groups))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(sizes={tuple(map(plain, self.sizes))}, columns={plain(self.columns)})"


def group_sizes(sizes: Any) -> Sizes:
    """A user's sizes, with a tuple for each group."""
    given = list(sizes) if is_sequence(sizes) else [sizes]
    table = tuple(counts(f"sizes[{k}]", group, MAX_ROWS, least=0) for k, group in enumerate(given))
    if len(set(map(len, table))) != 1:
        raise InputError(f"sizes = {shown(sizes)} is not allowed: give each group's rows in every block, 0 for none.")
    for k, group in enumerate(table, start=1):
        if not group[0]:
            raise InputError(f"Group {k} has no rows: leave it out.")
        if any(later > earlier for earlier, later in pairwise(group)):
            raise InputError(f"The rows {group} of group {k} are not monotone: order the blocks from most to fewest.")
    return table


def totals(sizes: Sizes) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The rows and the groups of each block."""
    by_block = list(zip(*sizes, strict=True))
    return tuple(map(sum, by_block)), tuple(len(block) - block.count(0) for block in by_block)


def _check_groups(sizes: Sizes, columns: Sequence[int]) -> None:
    if len(sizes[0]) != len(columns):
        raise InputError(
            f"Each group has rows for {len(sizes[0])} block(s), and the columns are in {len(columns)}: "
            "give each group's rows in every block."
        )
    if not any(group[-1] for group in sizes):
        raise InputError("No group has rows in the last block: leave its columns out.")
    for k, group in enumerate(sizes, start=1):
        for rows, seen in zip(group, accumulate(columns), strict=True):
            if 0 < rows <= seen:
                which = "complete rows" if seen == sum(columns) else f"rows with the first {seen} column(s)"
                raise InputError(
                    f"Group {k} has too few {which}: it has {rows}, and its covariance matrix of {seen} column(s) "
                    f"needs at least {seen + 1}."
                )
