"""Holds a row or a column of cells as one string. A string for each cell would take five times the memory."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import Any

GAP = "\0"  # between cells; a text file never holds it
_CHUNK_CELLS, _CHUNK_LETTERS = 20_000, 4000


class Packed(Sequence[str]):
    """At least one cell.

    >>> cells = Packed.of(["a", "", "12"])
    >>> len(cells), cells[-1], cells[:2]
    (3, '12', ['a', ''])
    """

    __slots__ = ("_count", "_ends", "text")

    def __init__(self, text: str, count: int) -> None:
        self.text, self._count = text, count
        self._ends: Sequence[int] = ()  # found when a cell between the first and the last is asked for

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Packed":
        if isinstance(cells, Packed):
            return cells
        text = GAP.join(cells)
        if text.count(GAP) >= len(cells):
            text = GAP.join(cell.replace(GAP, "\ufffd") for cell in cells)
        return cls(text, len(cells))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        if len(self.text) < _CHUNK_LETTERS:
            return iter(self.text.split(GAP))
        return chain.from_iterable(self._chunks())

    def _chunks(self) -> Iterator[list[str]]:
        """A search that ends early then splits little."""
        start = 0
        while (end := self.text.find(GAP, start + _CHUNK_LETTERS)) >= 0:
            yield self.text[start:end].split(GAP)
            start = end + 1
        yield self.text[start:].split(GAP)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self.text.split(GAP)[index]
        index = range(self._count)[index]
        if index == 0:
            return self.text if self._count == 1 else self.text[: self.text.index(GAP)]
        if index == self._count - 1:
            return self.text[self.text.rindex(GAP) + 1 :]
        if not self._ends:
            self._ends = array("I", accumulate(map(len, self)))
        return self.text[self._ends[index - 1] + index : self._ends[index] + index]


class Rows(Sequence[list[str]]):
    """The rows of a table that is held by column."""

    def __init__(self, columns: Sequence[Packed]) -> None:
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns[0])

    def __iter__(self) -> Iterator[list[str]]:
        return map(list, zip(*self._columns, strict=True))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        return [column[index] for column in self._columns]


def columns_of(rows: Iterable[Sequence[str]], width: int) -> list[Packed]:
    """Only a few rows are unpacked at a time."""
    parts: list[list[str]] = [[] for _ in range(width)]
    rest, height = iter(rows), 0
    while chunk := list(islice(rest, max(20, _CHUNK_CELLS // width))):
        height += len(chunk)
        for own, cells in zip(parts, zip(*chunk, strict=True), strict=True):
            own.append(Packed.of(cells).text)
    return [Packed(GAP.join(parts.pop(0)), height) for _ in range(width)]
