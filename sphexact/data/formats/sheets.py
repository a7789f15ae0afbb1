"""Chooses a workbook's sheet and gathers its cells into a grid, for xlsx, xls and ods alike."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from sphexact.common.limits import shown
from sphexact.data.formats.cells import any_number
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.limits import check_bytes, check_cells, check_sheet_rows
from sphexact.data.formats.values import split_unit
from sphexact.errors import InputError, OptionNeeded

_ROWS_SEARCHED = 1000


class SheetRow(NamedTuple):
    """By column: the filled cells, the formulas, and what is shown as per cent. It stands for `repeats` rows."""

    line: int
    cells: dict[int, str]
    formulas: dict[int, str]
    percent: set[int]
    repeats: int = 1


class Merge(NamedTuple):
    lines: range
    columns: range


@dataclass
class Sheet:
    """The lines and columns that are hidden are known once the `rows` have been read."""

    rows: Iterable[SheetRow] = ()
    merges: list[Merge] = field(default_factory=list)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


def cell_text(value: Any) -> str:
    """A double's shortest decimal form is the number that was typed. Dates and truth values become words."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value).strip()


def sheet_grid(source: str, names: list[str], sheet_of: Callable[[str], Sheet], wanted: str | None) -> Grid:
    name = _choose(source, names, sheet_of, wanted)
    sheet = sheet_of(name)
    rows, columns = _gather(source, _uncovered(sheet))
    position = {j: position for position, j in enumerate(columns)}
    grid = Grid(source, [], None, columns=columns, hidden_lines=sheet.hidden_lines)
    grid.hidden_columns = {position[j] for j in columns if any(j in span for span in sheet.hidden_columns)}
    for lines, across in sheet.merges:
        if len(lines) > 1 and across.start in position:
            grid.merged.setdefault(position[across.start], []).append(lines)
    if len(names) > 1:
        grid.notes.append(f"Of {len(names)} sheets, {shown(name)} was read.")
    for first, cells, formulas, percent, repeats in rows:
        texts = [cells.get(j, "") for j in columns]
        if shown_as_percent := frozenset(position[j] for j in percent if j in cells):
            grid.percent.update(dict.fromkeys(range(first, first + repeats), shown_as_percent))
        for line in range(first, first + repeats):
            grid.rows.append(GridRow(line, texts))
            grid.formulas.update(((line, position[j]), text) for j, text in formulas.items() if j in position)
    return grid


def _uncovered(sheet: Sheet) -> Iterator[SheetRow]:
    """A merged cell shows its first cell, and may hide what the others once held."""
    waiting, active = sorted(sheet.merges, key=lambda merge: -merge.lines.start), list[Merge]()
    for row in sheet.rows:
        while waiting and waiting[-1].lines.start <= row.line:
            active.append(waiting.pop())
        active = [merge for merge in active if row.line in merge.lines]
        for lines, columns in active:
            for j in [j for j in row.cells if j in columns and (row.line, j) != (lines.start, columns.start)]:
                del row.cells[j]
        yield row


def _gather(source: str, rows: Iterable[SheetRow]) -> tuple[list[SheetRow], list[int]]:
    """Only rows and columns that hold something count, so that a far cell costs no more than a near one."""
    gathered, columns, height, letters = [], set[int](), 0, 0
    for row in rows:
        if row.cells:
            gathered.append(row)
            columns.update(row.cells)
            height += row.repeats
            letters += row.repeats * sum(map(len, row.cells.values()))
            check_cells(source, height * len(columns))
            check_sheet_rows(source, height)
            check_bytes(f"{source}, once unpacked,", letters)
    return gathered, sorted(columns)


def _choose(source: str, names: Sequence[str], sheet_of: Callable[[str], Sheet], wanted: str | None) -> str:
    if wanted is not None:
        if wanted not in names:
            raise InputError(f"{source} has no sheet {shown(wanted)}: its sheets are {', '.join(map(shown, names))}.")
        return wanted
    tables = [name for name in names if len(names) == 1 or _has_table(sheet_of(name).rows)]
    if len(tables) > 1:
        raise OptionNeeded(f"{source} has the sheets {', '.join(map(shown, tables))}: choose one with --sheet.")
    return (tables or names)[0]


def _has_table(rows: Iterable[SheetRow]) -> bool:
    """Whether several rows hold a number beside another cell, unlike those of a sheet of remarks."""
    numbered = (row for row in islice(rows, _ROWS_SEARCHED) if len(row.cells) > 1 and _has_number(row))
    return len(list(islice(numbered, 2))) == 2


def _has_number(row: SheetRow) -> bool:
    texts = row.cells.values()
    with_unit = sum(split_unit(text) is not None for text in texts)
    return bool(row.formulas) or with_unit > 1 or any(any_number(text) is not None for text in texts)
