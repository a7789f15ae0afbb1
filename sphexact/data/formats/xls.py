"""Reads one sheet of an xls workbook into a grid.

calamine reads the values. It gives an error cell as an empty one, and allots memory to the rectangle around a sheet's
cells, so the records ([MS-XLS]) are first looked through for errors, formulas, formats and size.
"""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from sphexact.data.formats.grid import Grid
from sphexact.data.formats.isolation import Damage
from sphexact.data.formats.limits import check_cells
from sphexact.data.formats.sheets import Merge, Sheet, SheetRow, cell_text, sheet_grid
from sphexact.errors import InputError

_BEGIN, _END, _PASSWORD, _SHEET, _FORMAT, _STYLE = 0x809, 0x0A, 0x2F, 0x85, 0x41E, 0xE0
_FORMULA, _TRUTH_OR_ERROR, _NUMBERS = 0x06, 0x205, 0xBD
_ROW, _COLUMNS, _MERGES = 0x208, 0x7D, 0xE5
_CELLS = {_FORMULA, _TRUTH_OR_ERROR, _NUMBERS, 0x203, 0x204, 0x27E, 0xD6, 0xFD}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_AREAS = (b"\x25", b"\x45", b"\x65")


@dataclass
class _SheetScan:
    """A sheet's errors, formulas and per cent by row and column, the size of its rectangle, and what it hides."""

    errors: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    formulas: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    percent: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    height: int = 0
    width: int = 0
    layout: Sheet = field(default_factory=Sheet)


def read_xls(content: bytes, source: str, sheet: str | None) -> Grid:
    from python_calamine import CalamineWorkbook

    try:
        stream = _workbook_stream(content)
    except (OSError, ValueError) as error:
        raise Damage(error) from None
    if stream is None:
        raise InputError(
            f"{source} is protected by a password, or is a document of another program than Excel, such as Word or "
            "Minitab: save the table as CSV or xlsx."
        )
    if any(kind == _PASSWORD for kind, _ in _records(stream, 0)):
        raise InputError(f"{source} is protected by a password: save it without one.")
    starts = [struct.unpack_from("<I", data)[0] for kind, data in _records(stream, 0) if kind == _SHEET]
    percent = _percent_styles(stream)
    found = [_scan_sheet(stream, start, percent) for start in starts]
    check_cells(f"{source}, out to its farthest cells,", sum(scan.height * scan.width for scan in found))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = dict(zip(book.sheet_names, found, strict=True))

    def rows_of(name: str) -> Iterator[SheetRow]:
        values, scan = book.get_sheet_by_name(name).to_python(skip_empty_area=False), sheets[name]
        for i, row in enumerate(values):
            if cells := {j: text for j, text in enumerate(map(cell_text, row)) if text} | scan.errors[i]:
                yield SheetRow(i + 1, cells, scan.formulas[i], scan.percent[i])

    return sheet_grid(source, list(sheets), lambda name: replace(sheets[name].layout, rows=rows_of(name)), sheet)


def _workbook_stream(content: bytes) -> bytes | None:
    """The records, out of the compound file ([MS-CFB]) that holds them."""
    from olefile import OleFileIO

    # olefile follows a chain of sectors as far as the stated size, even round a circle.
    if 512 * struct.unpack_from("<I", content, 44)[0] > len(content):
        raise ValueError("the table of sectors is larger than the file")
    with OleFileIO(io.BytesIO(content)) as file:
        if any(entry.size > len(content) for entry in (file.root, *file.root.kids)):
            raise ValueError("a stream is larger than the file")
        return next((file.openstream(name).read() for name in ("Workbook", "Book") if file.exists(name)), None)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins here, without those of a chart within it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _percent_styles(stream: bytes) -> set[int]:
    records = list(_records(stream, 0))
    formats = {b"\x09\0", b"\x0a\0"} | {data[:2] for kind, data in records if kind == _FORMAT and b"%" in data[3:]}
    return {i for i, data in enumerate(data for kind, data in records if kind == _STYLE) if data[2:4] in formats}


def _scan_sheet(stream: bytes, start: int, percent: set[int]) -> _SheetScan:
    scan = _SheetScan()
    for kind, data in _records(stream, start):
        if kind not in _CELLS:
            _scan_layout(scan.layout, kind, data)
            continue
        row, column = struct.unpack_from("<HH", data)
        last = column + (len(data) - 12) // 6 if kind == _NUMBERS else column
        scan.height, scan.width = max(scan.height, row + 1), max(scan.width, last + 1)
        for j in range(column, last + 1) if percent else ():
            if struct.unpack_from("<H", data, 4 + 6 * (j - column))[0] in percent:
                scan.percent[row].add(j)
        if kind == _TRUTH_OR_ERROR and data[7]:
            scan.errors[row][column] = _ERRORS.get(data[6], "#VALUE!")
        if kind == _FORMULA:
            scan.formulas[row][column] = _area(data[22:])
            if data[6] == 2 and data[12:14] == b"\xff\xff":
                scan.errors[row][column] = _ERRORS.get(data[8], "#VALUE!")
    return scan


def _scan_layout(layout: Sheet, kind: int, data: bytes) -> None:
    if kind == _ROW and data[12] & 0x20:
        layout.hidden_lines.add(struct.unpack_from("<H", data)[0] + 1)
    elif kind == _COLUMNS and data[8] & 1:
        first, last = struct.unpack_from("<HH", data)
        layout.hidden_columns.append(range(first, last + 1))
    elif kind == _MERGES:
        for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
            layout.merges.append(Merge(range(top + 1, bottom + 2), range(left, right + 1)))


def _area(tokens: bytes) -> str:
    """A formula is stored with its arguments first. Only a range that leads them, as in AVERAGE(C2:C13), is read."""
    if tokens[:1] not in _AREAS or len(tokens) < 9:
        return "=…"
    top, bottom, left, right = struct.unpack_from("<4H", tokens, 1)
    return f"=…({_letters(left & 0xFF)}{top + 1}:{_letters(right & 0xFF)}{bottom + 1})"


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)
