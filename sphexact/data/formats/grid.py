"""The grid, which every format is read into: rows of cells, before the header is known."""

from dataclasses import dataclass, field
from typing import NamedTuple


class GridRow(NamedTuple):
    line: int  # as an editor or a spreadsheet counts, from 1
    cells: list[str]


@dataclass
class Grid:
    """The rows that are not blank. `separator` is " " for any white space, and None in a file that is not text.

    A workbook's grid has only the `columns` of the sheet that hold something, and its `formulas` by line and column.
    `percent` gives for a line the columns whose numbers are shown as per cent.
    `named` says that the first row is known to hold the names, and `labels` gives a column's value labels by code.
    A `strict` table has one row of names and no units.
    """

    source: str
    rows: list[GridRow]
    separator: str | None
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    percent: dict[int, frozenset[int]] = field(default_factory=dict)
    columns: list[int] = field(default_factory=list)
    named: bool = False
    strict: bool = False
    labels: dict[int, dict[str, str]] = field(default_factory=dict)
