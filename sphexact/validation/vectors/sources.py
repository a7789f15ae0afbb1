"""The rows to check, from a table, a JSON file or Python's own objects, as one kind of sheet."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

from sphexact.common.limits import is_sequence, shown, whole
from sphexact.data.formats.cells import is_missing, read_number
from sphexact.data.formats.files import decode, grid_of, read_content
from sphexact.data.formats.grid import Grid
from sphexact.data.formats.table import TextTable, table_of
from sphexact.errors import InputError, OptionNeeded
from sphexact.validation.quantities.cases import COLUMNS
from sphexact.validation.quantities.designs import PAIRS
from sphexact.validation.vectors.writing import FORMAT, VERSION

# A sheet of results on reference data sets has this column in place of `quantity`.
DATASET = "dataset"
_HEADINGS = frozenset(map(str.casefold, COLUMNS))
# In any encoding: a byte-order mark, then an object or a list of them.
_JSON_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*(\{|\[[\0\s]*[]{])")


@dataclass
class Sheet:
    """Cells under their names. Row i is called `unit` `numbers[i]`, as in "line 7"."""

    source: str
    names: list[str]
    rows: list[list[Any]]
    unit: str
    numbers: list[int]
    notes: list[str] = field(default_factory=list)
    table: TextTable | None = None
    version: int = 1  # as a JSON document states it; a table states it in a column

    @property
    def has_results(self) -> bool:
        """Whether its rows are reference data sets, and not the cases of a vectors file."""
        return {"quantity", DATASET}.intersection(map(str.casefold, self.names)) == {DATASET}

    def place(self, row: int, column: int | None = None) -> str:
        where = f"{self.source}, {self.unit} {self.numbers[row]}"
        if self.table is not None:
            where += f" (data row {row + 1})"
        return where if column is None else f"{where}, column {self.names[column]}"

    def decimal(self, row: int, column: int) -> Decimal | None:
        """The number in a cell of text; None if it is missing."""
        if self.table is not None:
            return self.table.number(row, column)
        text = self.rows[row][column]
        if (number := read_number(text)) is None and not is_missing(text):
            raise InputError(f"{self.place(row, column)}: {shown(text)} is text, not a number.")
        return number


@contextmanager
def without_options(instead: str) -> Iterator[None]:
    """For a call from Python, where the options that a reader's error advises do not exist."""
    try:
        yield
    except OptionNeeded as error:
        raise InputError(
            f"{error} That is for the command `sphexact check`. In Python, read the file yourself and pass {instead}."
        ) from None


def read_sheet(path: str | os.PathLike[str], decimal: str | None, sheet: str | None, encoding: str | None) -> Sheet:
    content, source = read_content(path)
    if _JSON_START.match(content) or source.lower().endswith(".json") and content.strip():
        return _json_sheet(decode(content, source, encoding)[0].lstrip("\ufeff"), source)
    with _long_cells(len(content)):
        grid = grid_of(content, source, sheet, encoding, headings=("quantity", DATASET))
    table = table_of(grid, _header_line(grid), decimal)
    names = ["" if j in table.unnamed else name for j, name in enumerate(table.names)]
    return Sheet(source, names, list(table.rows), "line", table.lines, table.notes + table.doubts, table)


@contextmanager
def _long_cells(length: int) -> Iterator[None]:
    """A law of thousands of pairs fills a cell past the csv module's limit, which is one for the whole process."""
    usual = csv.field_size_limit()
    csv.field_size_limit(max(usual, min(length, 2**31 - 1)))
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _header_line(grid: Grid) -> int:
    """The fullest of the first rows that name a column `quantity`: a title may have the word too."""
    named = [row for row in grid.rows[:100] if "quantity" in (text.lstrip("# ").casefold() for text in row.cells)]
    if named:
        return max(named, key=lambda row: len(_HEADINGS.intersection(map(str.casefold, row.cells)))).line
    if of_results := [row for row in grid.rows[:100] if DATASET in map(str.casefold, row.cells)]:
        return max(of_results, key=lambda row: sum(map(bool, row.cells))).line
    if not grid.rows:
        return 0
    raise InputError(
        f"{grid.source} has no column named quantity. It needs a header such as quantity,N1,N2,p1,p2,scale,x,value: "
        "`sphexact vectors` writes one. Or it needs a column named dataset, as `sphexact datasets` writes."
    )


def _json_sheet(text: str, source: str) -> Sheet:
    try:
        # Numbers stay text, so that they keep the digits that they were written with.
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}.") from None
    version = 1
    if isinstance(document, dict):
        if _unboxed(document.get("format", FORMAT)) != FORMAT:
            raise InputError(f"{source} is not a vectors file: its format is {shown(document['format'])}.")
        version = check_version(_unboxed(document.get("version", 1)), source)
        document = document.get("cases")
    if not isinstance(document, list):
        raise InputError(f'{source} is not a vectors file: it needs a list of rows, alone or under the key "cases".')
    return replace(records_sheet(document, source, "case"), version=version)


def check_version(version: Any, source: str) -> int:
    if (number := whole(f"{source}: version", version, 1)) > VERSION:
        raise InputError(
            f"{source} is a vectors file of version {version}, and this sphexact reads versions up to {VERSION}: "
            "upgrade sphexact."
        )
    return number


def records_sheet(records: Any, source: str, unit: str) -> Sheet:
    """From dicts, or from a frame of pandas or polars."""
    if hasattr(records, "to_dicts"):
        records = records.to_dicts()
    elif hasattr(records, "to_dict") and hasattr(records, "columns"):
        records = records.to_dict("records")
    if isinstance(records, Mapping) or not is_sequence(records):
        raise InputError(f"{shown(records)} cannot be checked: give a path, a list of dicts or a data frame.")
    records = list(records)
    for number, record in enumerate(records, 1):
        if not isinstance(record, Mapping):
            raise InputError(f"{source}, {unit} {number}: {shown(record)} does not map columns to cells.")
    if not records:
        raise InputError(f"{source} has no rows, so there is nothing to pass.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [[_unboxed(record.get(key), key) for key in keys] for record in records]
    return Sheet(source, [str(key).strip() for key in keys], rows, unit, list(range(1, len(rows) + 1)))


def _unboxed(cell: Any, name: Any = None) -> Any:
    """R writes a single value to JSON as a list of one. But a single group, or pair, is not a list of several."""
    if isinstance(cell, list) and len(cell) == 1:
        is_group = str(name).strip().casefold() in ("sizes", *PAIRS) and isinstance(cell[0], list | tuple)
        cell = cell if is_group else cell[0]
    return cell.strip() if isinstance(cell, str) else cell
