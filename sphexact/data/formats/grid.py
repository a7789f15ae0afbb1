"""The grid, which every format is read into: rows of cells, before the header is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sphexact.common.limits import shown, whole
from sphexact.data.formats.cells import is_word
from sphexact.data.formats.limits import check_cells
from sphexact.data.formats.packed import columns_of
from sphexact.errors import InputError


class GridRow(NamedTuple):
    line: int  # as an editor or a spreadsheet counts, from 1
    cells: Sequence[str]


@dataclass
class Grid:
    """The rows that are not blank. `separator` is " " for any white space, and None in a file that is not text.

    columns         the columns of a sheet that hold something, which are the grid's
    formulas        by line and column
    percent         for a line, the columns whose numbers are shown as per cent
    merged          for a column, the lines of each cell that is merged downwards
    hidden_lines, hidden_columns
                    those that the sheet does not show
    named           whether the first row is known to hold the names
    strict          whether the table has one row of names and no units
    labels          for a column, its value labels by code
    weight          the column of case weights
    """

    source: str
    rows: list[GridRow]
    separator: str | None
    notes: list[str] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    percent: dict[int, frozenset[int]] = field(default_factory=dict)
    merged: dict[int, list[range]] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    named: bool = False
    strict: bool = False
    labels: dict[int, dict[str, str]] = field(default_factory=dict)
    weight: int | None = None


def skipped_line(row: GridRow) -> str:
    return f"Line {row.line} is not data and was skipped: {shown(' '.join(filter(None, row.cells)))}"


def transposed(grid: Grid, first_line: int | str = 0) -> Grid:
    """The grid from `first_line` on, with its rows as columns. Line k of the result is the file's column k."""
    first = whole("header", first_line)
    is_table = [row.line >= first and not _is_title(row) for row in grid.rows]
    rows = [row for row, kept in zip(grid.rows, is_table, strict=True) if kept]
    if not rows:
        raise InputError(f"{grid.source} has no table to transpose.")
    width = max(len(row.cells) for row in rows)
    check_cells(grid.source, width * len(rows))
    if len(rows[0].cells) < width and all(len(row.cells) == len(rows[0].cells) + 1 for row in rows[1:]):
        rows[0] = GridRow(rows[0].line, ["", *rows[0].cells])  # R gives the row names no heading
    if grid.separator == " " and (short := [row.line for row in rows if len(row.cells) < width]):
        raise InputError(f"{grid.source}, line {short[0]} has too few cells: write NA for each missing value.")
    lines = [j + 1 for j in grid.columns or range(width)]
    columns = columns_of(([*row.cells, *[""] * (width - len(row.cells))] for row in rows), width)
    notes = [skipped_line(row) for row, kept in zip(grid.rows, is_table, strict=True) if not kept]
    percent = [grid.percent.get(row.line, ()) for row in rows] if grid.percent else []
    return Grid(
        grid.source,
        [GridRow(line, cells) for line, cells in zip(lines, columns, strict=True) if any(cells)],
        grid.separator,
        notes=[*grid.notes, *notes, "The table was transposed: a line that is named here is a column of the file."],
        percent={line: frozenset(i for i, own in enumerate(percent) if j in own) for j, line in enumerate(lines)},
        hidden_lines={lines[j] for j in grid.hidden_columns},
        hidden_columns={i for i, row in enumerate(rows) if row.line in grid.hidden_lines},
    )


def _is_title(row: GridRow) -> bool:
    filled = list(filter(None, row.cells))
    return len(filled) == 1 and is_word(filled[0])
