"""Reads one sheet of an xlsx workbook into a grid."""

import io
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from sphexact.data.formats.grid import Grid
from sphexact.data.formats.limits import check_cells
from sphexact.data.formats.sheets import SheetRow, sheet_grid


def read_xlsx(content: bytes, source: str, sheet: str | None) -> Grid:
    from openpyxl import load_workbook

    @cache
    def book(results: bool) -> Any:
        return load_workbook(io.BytesIO(content), read_only=True, data_only=results)

    def rows_of(name: str) -> Iterator[SheetRow]:
        results, seen = None, 0
        for line, cells in enumerate(_rows(book(False)[name]), 1):
            seen += len(cells) or 1
            check_cells(source, seen)
            texts = {j: _text(cell) for j, cell in enumerate(cells) if cell.value is not None}
            formulas = {j: texts[j] for j in texts if cells[j].data_type == "f"}
            if formulas and results is None:  # the results take a second pass, which most sheets are spared
                results = islice(_rows(book(True)[name]), line - 1, None)
            computed = () if results is None else next(results)
            # A formula that was never calculated stays as text: it must not pass for an empty cell.
            texts |= {j: _text(computed[j]) for j in formulas if _is_calculated(computed[j])}
            if any(texts.values()):
                percent = {j for j in texts if _is_percent(cells[j])}
                yield SheetRow(line, {j: text for j, text in texts.items() if text}, formulas, percent)

    return sheet_grid(source, [sheet.title for sheet in book(False).worksheets], rows_of, sheet)


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    return sheet.iter_rows()


def _is_percent(cell: Any) -> bool:
    try:
        return "%" in cell.number_format
    except IndexError:  # some programs refer to styles that they never write
        return False


def _is_calculated(cell: Any) -> bool:
    return cell.value is not None or cell.data_type != "n"


def _text(cell: Any) -> str:
    # A double's shortest decimal form is the number that was typed. An array formula keeps its own in `text`.
    value = cell.value
    return "" if value is None else str(getattr(value, "text", value)).strip()
