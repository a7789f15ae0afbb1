"""Prepares a table's columns to be read as numbers: takes off units and missing codes, and finds decimal marks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sphexact.reading.cells import MissingCodes, any_number, decimal_marks, read_number, reads_either_way
from sphexact.reading.units import Stripped, split_unit, strip_unit


class Column(NamedTuple):
    """`doubtful` says that a number such as 1.234 in it could have decimals or thousands."""

    texts: Sequence[str]
    unit: str
    bare: Sequence[str]
    mark: str
    doubtful: bool


@dataclass(frozen=True)
class Values:
    rows: list[list[str]]
    separator: str | None
    decimal: str | None
    missing: MissingCodes
    units: bool

    @cached_property
    def columns(self) -> list[Column]:
        # Codes that are words go first, since they would outvote a unit; those that are numbers need the mark.
        words, numbers = MissingCodes(words=self.missing.words), MissingCodes(numbers=self.missing.numbers)
        cells = (words.blank(texts, ".", False) for texts in zip(*self.rows, strict=True))
        columns = list(map(strip_unit if self.units else Stripped, cells))
        if self.decimal is None:
            marks = decimal_marks([column.texts for column in columns], self.separator)
        else:
            marks = [(self.decimal, False)] * len(columns)
        return [self._column(column, numbers, *mark) for column, mark in zip(columns, marks, strict=True)]

    def _column(self, column: Stripped, codes: MissingCodes, mark: str, doubtful: bool) -> Column:
        texts, bare = (codes.blank(cells, mark, self.decimal is not None) for cells in (column.texts, column.bare))
        return Column(texts, column.unit, list(filter(None, bare)), mark, doubtful)

    def needs_mark(self, text: str, column: int) -> bool:
        """Whether a cell that was not read would be, if the decimal mark were named."""
        grouped = read_number(text, self.columns[column].mark, grouped=True)
        return self.decimal is None and (reads_either_way(text) or grouped is not None)

    def why_unread(self, text: str, column: int) -> str:
        _, unit, _, mark, _ = self.columns[column]
        if self.units and (part := split_unit(text)):
            usual = f"most of its column has {unit!r}" if unit else "most of its column has none"
            return f"has the unit {part[1]!r}, but {usual}. Write all values in one unit."
        if any_number(text) is None:
            remedy = "declare it with --missing" if self.units else "write NA"
            return f"is text, not a number. Mend it, or {remedy} if the value is missing."
        if self.needs_mark(text, column):
            return "may have a mark for thousands. Name the decimal mark with --decimal point or --decimal comma."
        return f"does not fit the decimal {'point' if mark == '.' else 'comma'} of its column. Use one mark throughout."
