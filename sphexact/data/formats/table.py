"""The table of a file, with named columns, and `read_table`, the entry point that reads one."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from functools import cached_property

from sphexact.common.limits import shown, whole
from sphexact.data.formats.cells import MissingCodes, is_missing, read_number, reads_either_way, stated_mark
from sphexact.data.formats.column_names import names_of
from sphexact.data.formats.files import read_grid
from sphexact.data.formats.formulas import referred_cells
from sphexact.data.formats.grid import Grid, GridRow, skipped_line, transposed
from sphexact.data.formats.header import find_header
from sphexact.data.formats.limits import check_cells
from sphexact.data.formats.packed import Packed, Rows, columns_of
from sphexact.data.formats.values import Values
from sphexact.errors import InputError, OptionNeeded


class UnknownName(InputError):
    """No column or level has a name that the user gave."""


@dataclass(frozen=True, eq=False)
class TextTable:
    """Trimmed cells as text: `columns[j][i]` stands on line `lines[i]` of the file, under `names[j]`.

    A column that has no name in the file is called V1, V2, … by its position, and is listed in `unnamed`.
    `notes` are sentences for the user on whatever the reader skipped or assumed, and `doubts` on what it may have
    misread. `columns` are the cells as a label would be read; `texts` and `number` read them as values.
    """

    source: str
    names: list[str]
    unnamed: frozenset[int]
    columns: list[Packed]
    lines: list[int]
    notes: list[str]
    separator: str | None
    decimal: str | None
    doubts: list[str]
    values: Values
    aliases: list[list[str]]  # each column's headings in all rows of the header
    formulas: dict[tuple[int, int], str]  # by row and column
    percent: dict[int, list[int]]  # for a row of a workbook, the columns that it shows as per cent
    file_columns: Sequence[int]
    value_labels: dict[int, dict[str, str]]
    merged: dict[int, list[range]]  # for a column, the lines of each cell that is merged downwards
    hidden_lines: set[int]
    hidden_columns: set[int]
    weight: int | None  # the column of case weights

    @cached_property
    def rows(self) -> Rows:
        return Rows(self.columns)

    def find(self, name: str) -> int | None:
        """The column of this name, or else the only one that has it in another letter case or header row."""
        found = [j for j, own in enumerate(self.names) if own == name]
        found = found or [j for j, own in enumerate(self.names) if own.casefold() == name.casefold()]
        found = found or self._find_alias(name)
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns named {shown(name)}: give each its own name.")
        return found[0] if found else None

    def _find_alias(self, name: str) -> list[int]:
        found = [j for j, own in enumerate(self.aliases) if name.casefold() in map(str.casefold, own)]
        return found if len(found) == 1 else []

    def column(self, name: str) -> int:
        """As `find`, for a column that must be there."""
        if (found := self.find(name)) is not None:
            return found
        nearest = "".join(f" Did you mean {shown(near)}?" for near in get_close_matches(name, self.names, n=1))
        listed = ", ".join([*self.names[:30], "…"] if len(self.names) > 30 else self.names)
        raise UnknownName(f"{self.source} has no column {shown(name)}: its columns are {listed}.{nearest}")

    def place(self, row: int, column: int) -> str:
        return f"{self.source}, line {self.lines[row]} (data row {row + 1}), column {self.names[column]}"

    def texts(self, column: int) -> Packed:
        """A column as values: declared missing codes are empty, its unit is taken off, and labels are their codes."""
        return self.values.columns[column].texts

    def unit(self, column: int) -> str:
        return self.values.columns[column].unit

    @cached_property
    def formula_rows(self) -> frozenset[int]:
        """The rows in which most formulas are computed from several other rows of their own column."""
        votes = Counter[int]()
        for (row, column), text in self.formulas.items():
            lines, columns = referred_cells(text, self.file_columns)
            votes[row] += 1 if len(lines) > 1 and columns == (column,) else -1
        return frozenset(row for row, vote in votes.items() if vote > 0)

    def blank_above(self, row: int) -> int:
        """The blank lines between a row and the one before it."""
        if row == 0 or self.lines[row] == self.lines[row - 1] + 1:
            return 0
        # In a text file, a quoted cell may take several lines.
        breaks = "".join(self.rows[row - 1]).count("\n") if self.separator else 0
        return self.lines[row] - self.lines[row - 1] - 1 - breaks

    def number(self, row: int, column: int) -> Decimal | None:
        """A cell's exact value, with the digits that it was written with; None if it is missing or NaN.

        It may be infinite, and its exponent may be huge. Anything else is an `InputError` that gives the place.
        """
        values = self.values.columns[column]
        text = values.texts[row]
        number = read_number(text, values.mark, self.decimal is not None)
        if number is not None and not (values.doubtful and reads_either_way(text)):
            return number
        if is_missing(text):
            return None
        error = OptionNeeded if self.values.needs_mark(text, column) else InputError
        raise error(f"{self.place(row, column)}: {shown(text)} {self.values.why_unread(text, column)}")


def read_table(
    path: str | os.PathLike[str],
    *,
    header: int | str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    missing: Iterable[object] = (),
    transpose: bool = False,
) -> TextTable:
    """The table in a file, or on standard input if `path` is "-". It has at least one row.

    The keywords settle what a file leaves open: the header's line (0 for none) or lines ("1-2"), the decimal mark
    ("point" or "comma"), a workbook's sheet, the text's encoding, and codes for missing values. Messages call them
    --header, --decimal, and so on. With `transpose`, the first column holds the names, and a single line of `header`
    is where the table begins.
    """
    grid = read_grid(path, sheet, encoding)
    if transpose and header is not None and str(header).isdecimal() and whole("header", header) > 0:
        grid = transposed(grid, header)
        header = grid.rows[0].line
    elif transpose:
        grid = transposed(grid)
    return table_of(grid, header, decimal, missing)


def table_of(grid: Grid, header: int | str | None, decimal: str | None, missing: Iterable[object] = ()) -> TextTable:
    mark = stated_mark(decimal)
    if not grid.rows:
        raise InputError(f"{grid.source} is empty: it has no rows.")
    codes = MissingCodes.of(missing)
    found = find_header(grid, header, codes)
    body = grid.rows[found.first :]
    if not body:
        raise InputError(f"{grid.source} has no rows of data below line {grid.rows[-1].line}.")
    names, aliases, name_lines = names_of(grid, found)
    check_cells(grid.source, len(names) * len(body))
    grid.notes += _header_notes(grid.rows[: found.first], name_lines, body[0].line)
    columns = columns_of(_rectangle(grid, body, len(names)), len(names))
    kept = [j for j, name in enumerate(names) if name or any(columns[j])]
    columns = [columns[j] for j in kept]
    row_of = {row.line: i for i, row in enumerate(body)} if grid.formulas or grid.percent else {}
    column_of = {j: position for position, j in enumerate(kept)}
    labels = {column_of[j]: labels for j, labels in grid.labels.items()}
    # A code may be declared by its label.
    blanks = {j: {code: "" for code, label in own.items() if codes.match(label)} for j, own in labels.items()}
    return TextTable(
        source=grid.source,
        names=[names[j] or f"V{position}" for position, j in enumerate(kept, 1)],
        unnamed=frozenset(position for position, j in enumerate(kept) if not names[j]),
        columns=_replaced(columns, labels),
        lines=[row.line for row in body],
        notes=grid.notes,
        separator=grid.separator,
        decimal=mark,
        doubts=[found.doubt] if found.doubt else [],
        formulas={
            (row_of[i], column_of[j]): f for (i, j), f in grid.formulas.items() if i in row_of and j in column_of
        },
        percent={
            row_of[i]: [column_of[j] for j in js if j in column_of] for i, js in grid.percent.items() if i in row_of
        },
        file_columns=[grid.columns[j] for j in kept] if grid.columns else kept,
        value_labels=labels,
        aliases=[aliases[j] for j in kept],
        merged={column_of[j]: spans for j, spans in grid.merged.items() if j in column_of},
        hidden_lines=grid.hidden_lines,
        hidden_columns={column_of[j] for j in grid.hidden_columns if j in column_of},
        weight=None if grid.weight is None else column_of[grid.weight],
        values=Values(_replaced(columns, blanks), grid.separator, mark, codes, units=not grid.strict),
    )


def _header_notes(above: list[GridRow], name_lines: list[int], first_line: int) -> list[str]:
    notes = [skipped_line(row) for row in above if row.line not in name_lines]
    if not name_lines:
        notes.append(f"The table has no header: line {first_line} is data, and the columns are V1, V2, ….")
    elif len(name_lines) > 1:
        notes.append(f"Lines {name_lines[0]} to {name_lines[-1]} are the header, and name the columns together.")
    return notes


def _replaced(columns: list[Packed], others: dict[int, dict[str, str]]) -> list[Packed]:
    """`others` gives, for some columns, the texts that take the place of others."""
    return [
        Packed.of([others[j].get(text, text) for text in cells]) if others.get(j) else cells
        for j, cells in enumerate(columns)
    ]


def _rectangle(grid: Grid, body: list[GridRow], width: int) -> Iterator[Sequence[str]]:
    short = [row for row in body if len(row.cells) < width]
    if long := next((row for row in body if len(row.cells) > width and any(row.cells[width:])), None):
        advice = {",": "A decimal comma or a comma in text needs quotes.", " ": "Text with a space needs quotes."}
        raise InputError(
            f"{grid.source}, line {long.line} has {len(long.cells)} cells, but the header has {width} names. "
            + advice.get(grid.separator or "", "Mend that line, or name every column.")
        )
    if short and grid.separator == " ":
        raise InputError(
            f"{grid.source}, line {short[0].line} has {len(short[0].cells)} cells for {width} columns, and white "
            "space does not show which are empty. Write NA for each missing value."
        )
    if short:
        grid.notes.append(f"{len(short)} line(s), from line {short[0].line}, end early: their last cells are empty.")
    return (cells if len(cells) == width else [*cells, *[""] * width][:width] for _, cells in body)
