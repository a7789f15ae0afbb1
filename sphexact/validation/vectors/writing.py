"""The vectors file as it is written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sphexact.common.tables import Table
from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS
from sphexact.hypotheses.describe import json_text
from sphexact.validation.quantities.cases import cell_text, in_file_order

FORMAT = "sphexact-vectors"
VERSION = 3  # the highest; a file is written in the lowest that holds it


def marked(rows: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """If any row needs a later version than 1, every row says so, and every design names its hypothesis."""
    if (version := max((row.get("version", 1) for row in rows), default=1)) == 1:
        return list(map(dict, rows))
    named = [{"hypothesis": DEFAULT_HYPOTHESIS} if "N1" in row or "rows" in row else {} for row in rows]
    return [
        {"version": None, "quantity": None, **name, **row} | {"version": version}
        for name, row in zip(named, rows, strict=True)
    ]


def rows_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Rows under the columns that any of them needs."""
    rows = marked(rows)
    names = in_file_order(dict.fromkeys(name for row in rows for name in row))
    return Table(names, [[None if row.get(name) is None else cell_text(row[name]) for name in names] for row in rows])


def json_row(row: Mapping[str, Any]) -> dict[str, Any]:
    """Flags and lists keep their kind; every number is a string."""
    return {name: _json_cell(cell) for name, cell in row.items()}


def _json_cell(cell: Any) -> Any:
    if isinstance(cell, tuple):
        return tuple(map(_json_cell, cell))
    return cell if isinstance(cell, bool | None) else cell_text(cell)


def file_format(path: str | None, asked: str | None) -> str:
    """The format that is asked for, or else the one that the file's name suggests."""
    name = (path or "").lower()
    if name.endswith((".xlsx", ".xls", ".ods")):
        raise InputError(f"{path} would be a workbook, whose numbers hold 15 digits only: name a .csv or a .json file.")
    return asked or ("json" if name.endswith(".json") else "csv")


def vectors_text(rows: Sequence[Mapping[str, Any]], digits: int, format: str) -> str:
    if format == "json":
        rows = marked(rows)
        version = rows[0].get("version", 1)
        return json_text({"format": FORMAT, "version": version, "digits": digits, "cases": list(map(json_row, rows))})
    return rows_table(rows).render(format)
