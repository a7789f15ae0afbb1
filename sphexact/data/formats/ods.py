"""Reads one sheet of an OpenDocument spreadsheet into a grid.

The XML is read here, because calamine gives an error cell as an empty one, has no formulas, and expands repeats.
"""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element, iterparse

from sphexact.data.formats.grid import Grid
from sphexact.data.formats.limits import check_cells, check_sheet_rows
from sphexact.data.formats.sheets import Merge, Sheet, SheetRow, sheet_grid
from sphexact.errors import InputError

_OFFICE, _TABLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("office", "table", "text"))
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MANIFEST = "META-INF/manifest.xml"
_CELLS = (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell")
_SPACES = (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")


def read_ods(content: bytes, source: str, sheet: str | None) -> Grid:
    sheets: dict[str, Sheet] = {}
    found, rows = Sheet(), list[SheetRow]()
    line, column, cells = 1, 0, 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as xml:
        if _MANIFEST in archive.namelist() and b"encryption-data" in archive.read(_MANIFEST):
            raise InputError(f"{source} is protected by a password: save it without one.")
        for _, element in iterparse(xml):
            if element.tag == f"{_TABLE}table-row":
                row = _row(element, line, source, found.merges)
                if row.cells:
                    rows.append(row)
                    if _is_hidden(element):
                        check_sheet_rows(source, len(found.hidden_lines) + row.repeats)
                        found.hidden_lines.update(range(line, line + row.repeats))
                line, cells = line + row.repeats, cells + len(row.cells)
                check_cells(source, cells)
                element.clear()
            elif element.tag == f"{_TABLE}table-column":
                start, column = column, column + _repeats(element, "columns")
                if _is_hidden(element):
                    found.hidden_columns.append(range(start, column))
            elif element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name", "")] = replace(found, rows=rows)
                found, rows, line, column = Sheet(), [], 1, 0
                element.clear()
    return sheet_grid(source, list(sheets), sheets.__getitem__, sheet)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")


def _row(element: Element, line: int, source: str, merges: list[Merge]) -> SheetRow:
    row, column = SheetRow(line, {}, {}, set(), _repeats(element, "rows")), 0
    for cell in element:
        if cell.tag not in _CELLS:
            continue
        repeats = _repeats(cell, "columns")
        # A merged cell may hide what the cells that it covers once held.
        if cell.tag == _CELLS[0] and (text := _text(cell)):
            check_cells(source, (len(row.cells) + repeats) * row.repeats)
            row.cells.update(dict.fromkeys(range(column, column + repeats), text))
            if cell.get(f"{_OFFICE}value-type") == "percentage":
                row.percent.update(range(column, column + repeats))
            if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.append(Merge(range(line, line + height), range(column, column + 1)))
            if formula := cell.get(f"{_TABLE}formula"):
                row.formulas[column] = formula.removeprefix("of:")
        column += repeats
    return row


def _repeats(element: Element, what: str) -> int:
    count = int(element.get(f"{_TABLE}number-{what}-repeated", 1))
    if count < 1:
        raise ValueError("a count must be positive")
    return count


def _text(cell: Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency") and cell.get(_CALC_TYPE) != "error":
        # Older programs give an error the value 0, and show what it is.
        display = _display(cell) if cell.get(f"{_OFFICE}value") == "0" else ""
        return display if display.startswith(("#", "Err:")) and display.strip("#") else cell.attrib[f"{_OFFICE}value"]
    if kind in ("date", "time", "boolean"):  # as shown, these could pass for numbers
        return cell.attrib[f"{_OFFICE}{kind}-value"]
    text = _display(cell) or cell.get(f"{_OFFICE}string-value", "").strip()
    if text or cell.get(_CALC_TYPE) == "error":
        return text or "#VALUE!"
    # A formula that was never calculated stays as text: it must not pass for an empty cell.
    is_calculated = kind is not None or cell.find(f"{_TEXT}p") is not None
    return "" if is_calculated else cell.get(f"{_TABLE}formula", "").removeprefix("of:")


def _display(cell: Element) -> str:
    """The cell's own paragraphs, and not those of a comment on it."""
    return "\n".join("".join(_pieces(paragraph)) for paragraph in cell.iterfind(f"{_TEXT}p")).strip()


def _pieces(element: Element) -> Iterator[str]:
    yield " " if element.tag in _SPACES else element.text or ""
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""
