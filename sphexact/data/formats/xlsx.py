"""Reads one sheet of an xlsx workbook into a grid.

The XML is read here, by the local names of its tags, so that Strict Open XML is the same as the usual kind. openpyxl
only interprets formats, dates and formulas: its reader refuses a workbook for a flaw in any style, and when it streams
it says nothing of hidden rows and merged cells.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from sphexact.data.formats.formulas import column_index
from sphexact.data.formats.grid import Grid
from sphexact.data.formats.limits import check_cells
from sphexact.data.formats.sheets import Merge, Sheet, SheetRow, sheet_grid

# Merged cells are listed after the rows, and must be known before them.
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
_TRUE = ("1", "true")


def read_xlsx(content: bytes, source: str, sheet: str | None) -> Grid:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        book = _Workbook(archive, source)
        return sheet_grid(source, list(book.sheets), book.sheet, sheet)


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        self.members = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
        main = next(iter(self._parts("", "officeDocument").values()), "xl/workbook.xml")
        book, paths = fromstring(self._read(main)), self._parts(main, "worksheet")
        ids = {sheet.attrib["name"]: _relation(sheet) for sheet in book.iterfind("{*}sheets/{*}sheet")}
        self.sheets = {name: paths[own] for name, own in ids.items() if own in paths}
        self.is_from_1904 = any(own.get("date1904") in _TRUE for own in book.iterfind("{*}workbookPr"))
        self.strings = [text for path in self._parts(main, "sharedStrings").values() for text in self._strings(path)]
        self.formats = next(map(self._formats, self._parts(main, "styles").values()), {})

    def _read(self, path: str) -> bytes:
        return self.archive.read(self.members.get(path.casefold(), path))

    def _parts(self, owner: str, kind: str) -> dict[str, str]:
        """The paths of the parts of one kind that the part `owner` refers to, by their ids."""
        folder, name = posixpath.split(owner)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        relations = list(fromstring(self._read(listing))) if listing.casefold() in self.members else []
        targets = {own.attrib["Id"]: own.attrib["Target"] for own in relations if own.attrib["Type"].endswith(kind)}
        paths = {own: posixpath.normpath(posixpath.join(folder, to)).lstrip("/") for own, to in targets.items()}
        return {own: path for own, path in paths.items() if kind == "worksheet" or path.casefold() in self.members}

    def _strings(self, path: str) -> Iterator[str]:
        for _, element in iterparse(io.BytesIO(self._read(path))):
            if _local(element.tag) == "si":
                yield _string(element)
                element.clear()

    def _formats(self, path: str) -> dict[str, str]:
        """The number format of each style."""
        from openpyxl.styles.numbers import BUILTIN_FORMATS

        styles = fromstring(self._read(path))
        codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
        codes |= {own.get("numFmtId", ""): own.get("formatCode", "") for own in styles.iterfind("{*}numFmts/*")}
        return {str(k): codes.get(xf.get("numFmtId", ""), "") for k, xf in enumerate(styles.iterfind("{*}cellXfs/*"))}

    def sheet(self, name: str) -> Sheet:
        xml, sheet = self._read(self.sheets[name]), Sheet()
        for left, top, right, bottom in _MERGE.findall(xml):
            columns = range(column_index(left.decode()), column_index(right.decode()) + 1)
            sheet.merges.append(Merge(range(int(top), int(bottom) + 1), columns))
        sheet.rows = self._rows(xml, sheet)
        return sheet

    def _rows(self, xml: bytes, sheet: Sheet) -> Iterator[SheetRow]:
        line, cells, shared = 0, 0, dict[str, Any]()
        for _, element in iterparse(io.BytesIO(xml)):
            tag = _local(element.tag)
            if tag == "col" and element.get("hidden") in _TRUE:
                sheet.hidden_columns.append(range(int(element.attrib["min"]) - 1, int(element.attrib["max"])))
            elif tag == "row":
                line, cells = int(float(element.get("r") or line + 1)), cells + max(len(element), 1)
                check_cells(self.source, cells)
                if element.get("hidden") in _TRUE:
                    sheet.hidden_lines.add(line)
                if (row := self._row(element, line, shared)).cells:
                    yield row
                element.clear()

    def _row(self, element: Element, line: int, shared: dict[str, Any]) -> SheetRow:
        row, column = SheetRow(line, {}, {}, set()), -1
        for cell in (cell for cell in element if _local(cell.tag) == "c"):
            place, parts = cell.get("r"), {_local(part.tag): part for part in cell}
            column = column_index(place.rstrip("0123456789")) if place else column + 1
            format = self.formats.get(cell.get("s") or "0", "")
            text = self._text(cell.get("t") or "n", parts, format)
            if "f" in parts:
                row.formulas[column] = _formula(parts["f"], place or "A1", shared)
                # A formula that was never calculated stays as text: it must not pass for an empty cell.
                text = row.formulas[column] if text is None else text
            if text:
                row.cells[column] = text
                if "%" in format:
                    row.percent.add(column)
        return row

    def _text(self, kind: str, parts: dict[str, Element], format: str) -> str | None:
        """None for a number that is not there."""
        value = (parts["v"].text or "").strip() if "v" in parts else ""
        if "is" in parts and kind == "inlineStr":
            return _string(parts["is"])
        if not value:
            return None if kind == "n" else ""
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return str(value in _TRUE)
        with suppress(ValueError):
            if kind == "n":  # a double's shortest decimal form is the number that was typed
                number = int(value) if value.lstrip("-").isdecimal() else float(value)
                return _date(number, format, self.is_from_1904) if _is_date(format) else str(number)
        return value


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _relation(sheet: Element) -> str:
    return next((value for name, value in sheet.items() if _local(name) == "id"), "")


def _string(element: Element) -> str:
    """Plain or in runs of several fonts, without any phonetic reading."""
    return "".join(t.text or "" for path in ("{*}t", "{*}r/{*}t") for t in element.iterfind(path)).strip()


def _formula(element: Element, place: str, shared: dict[str, Any]) -> str:
    """A formula that was copied is written out in its first cell only."""
    from openpyxl.formula.translate import Translator

    text = f"={element.text or ''}"
    with suppress(Exception):  # the formula is only evidence, and the library does not parse every one
        if element.get("t") == "shared" and element.text:
            shared[element.attrib["si"]] = Translator(text, place)
        elif element.get("t") == "shared":
            text = shared[element.attrib["si"]].translate_formula(place)
    return text


@cache
def _is_date(format: str) -> bool:
    from openpyxl.styles.numbers import is_date_format

    return bool(is_date_format(format))


def _date(days: float, format: str, is_from_1904: bool) -> str:
    from openpyxl.styles.numbers import is_timedelta_format
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        return str(from_excel(days, MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH, is_timedelta_format(format)))
    except (OverflowError, ValueError):
        return f"{days} (date)"
