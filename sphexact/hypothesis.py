"""What every hypothesis has: a monotone pattern of blocks, and a law."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, ClassVar

from sphexact.errors import InputError
from sphexact.factors import Factor, NullLaw, Run
from sphexact.limits import MAX_COLUMNS, MAX_ROWS, shown, whole


@dataclass(frozen=True, init=False, repr=False)
class Hypothesis(ABC):
    """Block i has `columns[i]` columns and is observed in `rows[i]` rows, which fall in `groups[i]` groups."""

    hypothesis: ClassVar[str]
    sizes: ClassVar[Any] = None
    sets: ClassVar[Any] = None

    rows: tuple[int, ...]
    columns: tuple[int, ...]
    groups: tuple[int, ...]

    @abstractmethod
    def _factors(self) -> list[Factor]:
        """The law of −2 log λ."""

    @property
    def _weight(self) -> int:
        """The total weight of the first column. X is −2 log λ divided by it."""
        return self.N

    @cached_property
    def _law(self) -> NullLaw:
        return NullLaw(self._factors(), self._weight)

    @property
    def _f(self) -> int:
        return self._law.f

    @property
    def N(self) -> int:
        """All rows."""
        return self.rows[0]

    @property
    def N1(self) -> int:
        """Complete rows."""
        return self.rows[-1]

    @property
    def N2(self) -> int:
        """Incomplete rows."""
        return self.N - self.N1

    @property
    def n(self) -> int:
        """Degrees of freedom of all rows: N − 1 in one group."""
        return self.N - self.groups[0]

    @property
    def n1(self) -> int:
        """Degrees of freedom of the complete rows: N1 − 1 in one group."""
        return self.N1 - self.groups[-1]

    @property
    def p(self) -> int:
        """All columns."""
        return sum(self.columns)

    @property
    def p1(self) -> int:
        """Columns of the first block."""
        return self.columns[0]

    @property
    def p2(self) -> int:
        """The other columns."""
        return self.p - self.p1

    def _set(self, **values: Any) -> None:
        vars(self).update(values)

    def _set_blocks(self, rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
        """Blocks with equal rows merge."""
        _check_blocks(rows, columns, groups)
        widths: dict[tuple[int, int], int] = {}
        for height, width, means in zip(rows, columns, groups, strict=True):
            widths[height, means] = widths.get((height, means), 0) + width
        heights, counts = zip(*widths, strict=True)
        self._set(rows=heights, columns=tuple(widths.values()), groups=counts)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}


@dataclass(frozen=True, init=False)
class GivenLaw(Hypothesis):
    """The sizes of one hypothesis with any list of factors: the law that a faulty implementation has in mind."""

    like: Hypothesis
    factors: tuple[Factor, ...]
    weight: Any

    def __init__(self, like: Hypothesis, factors: Iterable[Factor], weight: Any = None) -> None:
        self._set(rows=like.rows, columns=like.columns, groups=like.groups, like=like, factors=tuple(factors))
        self._set(weight=like._weight if weight is None else weight)

    @property
    def hypothesis(self) -> str:  # type: ignore[override]
        return self.like.hypothesis

    def _factors(self) -> list[Factor]:
        return list(self.factors)

    @property
    def _weight(self) -> Any:
        return self.weight


def pooled_runs(rows: Sequence[Any], columns: Sequence[Any], groups: Sequence[Any]) -> Iterator[Run]:
    """For each block, the residual sums of squares of its columns, each regressed on the groups and earlier columns."""
    for r, c, g, seen in zip(rows, columns, groups, accumulate(columns), strict=True):
        yield Run(r - g - seen + 1, r, c)


def is_sequence(values: Any) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str) and getattr(values, "ndim", 1) > 0


def counts(name: str, values: Any, most: int, least: int = 1) -> tuple[int, ...]:
    """A size for each block, or a plain number for a single block."""
    if not is_sequence(values):
        return (whole(name, values, least, most),)
    sizes = tuple(whole(f"{name}[{i}]", size, least, most) for i, size in enumerate(values))
    if not sizes:
        raise InputError(f"{name} = {shown(values)} is not allowed: give a sequence with a size for each block.")
    return sizes


def blocks(rows: Any, columns: Any, groups: Any) -> tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]:
    """A user's rows, columns and groups, with an entry for each block."""
    heights, widths = counts("rows", rows, MAX_ROWS), counts("columns", columns, MAX_COLUMNS)
    means = counts("groups", groups, MAX_ROWS) * (1 if is_sequence(groups) else len(heights))
    if not len(heights) == len(widths) == len(means):
        raise InputError(
            f"rows, columns and groups have {len(heights)}, {len(widths)} and {len(means)} entries: "
            "give one for each block."
        )
    return heights, widths, means


def _check_blocks(rows: Sequence[int], columns: Sequence[int], groups: Sequence[int]) -> None:
    whole("N", rows[0], 1, MAX_ROWS)
    whole("p", sum(columns), 1, MAX_COLUMNS)
    for (r, g), (next_r, next_g) in pairwise(zip(rows, groups, strict=True)):
        if next_r > r:
            raise InputError(f"rows = {tuple(rows)} is not monotone: order the blocks from most rows to fewest.")
        if not 0 <= g - next_g <= r - next_r:
            raise InputError(
                f"groups = {tuple(groups)} does not fit rows = {tuple(rows)}: from one block to the next, "
                "groups can only be lost, and each takes at least one row with it."
            )
    for block, (r, g, seen) in enumerate(zip(rows, groups, accumulate(columns), strict=True), start=1):
        if r - g < seen:
            raise InputError(
                f"Block {block} has {r} rows in {g} group(s), too few for the {seen} columns up to it: the test "
                f"needs rows ≥ columns + groups. Use at least {seen + g} rows, or fewer columns."
            )
