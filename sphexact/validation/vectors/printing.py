"""What `sphexact eval` prints: a list of values, a table over sizes, or the names of the quantities.

For a program, a value is a row of a vectors file, so that `sphexact check` reads it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from sphexact.arithmetic.result import Real, enclosure_text
from sphexact.common.failures import failure_lines
from sphexact.common.panels import Panel, Panels, SideBySide
from sphexact.common.tables import Table
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_text, json_text
from sphexact.validation.quantities.grid import GridCell, failures_of, place_text
from sphexact.validation.quantities.registry import FLAGS, QUANTITIES
from sphexact.validation.vectors.generate import suite_columns
from sphexact.validation.vectors.writing import json_row, marked, rows_table

_DOWN = ("N", "N1", "n", "n1", "rows", "sizes", "N2")
_ACROSS = ("p", "p1", "p2", "columns")


def quantities_text(format: str) -> str:
    rows = [(quantity.name, quantity.inputs, quantity.meaning) for quantity in QUANTITIES.values()]
    names = ("quantity", "inputs", "meaning")
    if format == "json":
        return json_text({"quantities": Table(names, rows).records()})
    return Table(names, [(name, " ".join(inputs), meaning) for name, inputs, meaning in rows]).render(format)


def list_text(cells: list[GridCell], design: Hypothesis | None, certify: bool, format: str) -> str:
    if format == "json":
        return json_text(_document(cells, design, certify, is_table=False))
    columns = _columns_for_reader if format in ("text", "latex") else lambda cell: cell.case.columns()
    table = rows_table([{**columns(cell), **_parts(cell.value, certify)} for cell in cells]).render(format)
    if format != "text":
        return table
    heading = "" if design is None else f"{design_text(design)}\n\n"
    return heading + table + _why_empty(cells)


def table_text(cells: list[GridCell], sizes: Mapping[str, Sequence[str]], certify: bool, format: str) -> str:
    if format == "json":
        return json_text(_document(cells, None, certify, is_table=True))
    table = _panels(cells, sizes, certify).render(format)
    return table + _why_empty(cells) if format == "text" else table


def is_comparison(cells: list[GridCell], is_table: bool) -> bool:
    """Whether a reader would want the cells side by side: several quantities or orders over sizes, or both."""
    quantities = len({cell.case.quantity.name for cell in cells}) > 1
    orders = len({cell.case.inputs["order"] for cell in cells if "order" in cell.case.inputs}) > 1
    return quantities or orders if is_table else quantities and orders


def side_by_side_text(
    cells: list[GridCell], design: Hypothesis | None, sizes: Mapping[str, Sequence[str]], certify: bool, format: str
) -> str:
    table = _side_by_side(cells, sizes, certify).render(format)
    if format != "text":
        return table
    heading = "" if design is None else f"{design_text(design)}\n\n"
    return heading + table + _why_empty(cells)


def _side_by_side(cells: list[GridCell], sizes: Mapping[str, Sequence[str]], certify: bool) -> SideBySide:
    """The sizes and the inputs that all quantities take go down. The order goes across over sizes, and else down."""
    places = [cell.place for cell in cells]
    choices: dict[str, dict[str, None]] = {}
    for place in places:
        for name, text in place.items():
            choices.setdefault(name, {})[text] = None
    varying = [name for name, texts in choices.items() if len(texts) > 1 or name == "quantity"]
    shared = [name for name in varying if name not in ("quantity", "order") and all(name in place for place in places)]
    # The rows of a design count fastest, as in a journal.
    down = sorted(shared, key=lambda name: (name in sizes, name in _DOWN))
    if "order" in varying and not sizes:
        down.append("order")
    columns: dict[tuple[tuple[str, str], ...], dict[tuple[str | None, ...], Any]] = {}
    for cell, place in zip(cells, places, strict=True):
        heading = tuple((name, text) for name, text in place.items() if name in varying and name not in down)
        for part, number in _parts(cell.value, certify).items():
            column = columns.setdefault(heading if part == "value" else (*heading, ("part", part)), {})
            # A quantity without an order has its one value in the row of each.
            for row in product(*([place[name]] if name in place else choices[name] for name in down)):
                column[row] = number
    rows = [[*row, *(column[row] for column in columns.values())] for row in product(*map(choices.__getitem__, down))]
    settings = {name: next(iter(texts)) for name, texts in choices.items() if name not in varying}
    return SideBySide(settings, down, list(map(dict, columns)), rows)


def _columns_for_reader(cell: GridCell) -> dict[str, Any]:
    """Only what tells the rows apart."""
    inputs = {name: value for name, value in cell.case.given_inputs().items() if value or name not in FLAGS}
    return {"quantity": cell.case.quantity.name, **inputs}


def _parts(value: Real | None, certify: bool) -> dict[str, Any]:
    if not certify:
        return {"value": value}
    lower, upper = (None if value is None else enclosure_text(value)) or (None, None)
    return {"value": value, "lower": lower, "upper": upper}


def _why_empty(cells: list[GridCell]) -> str:
    notes = failure_lines(failures_of(cells))
    if absent := next((cell for cell in cells if isinstance(cell.outcome, InputError)), None):
        where = f"where the test or the quantity does not exist, as at {place_text(absent.sizes)}"
        notes.insert(0, f"A cell is empty {where}:\n{absent.outcome}")
    return "".join(f"\n{note}\n" for note in notes)


def _document(cells: list[GridCell], design: Hypothesis | None, certify: bool, is_table: bool) -> dict[str, Any]:
    values = [(cell.case, cell.value) for cell in cells if cell.value is not None]
    rows = [{**suite_columns(case, is_table), **_parts(value, certify)} for case, value in values]
    document = {"design": design, "digits": values[0][1].digits, "cases": list(map(json_row, marked(rows)))}
    empty = [{**cell.place, "reason": cell.outcome} for cell in cells if cell.value is None]
    return {**document, "empty": empty} if is_table or empty else document


def _panels(cells: list[GridCell], sizes: Mapping[str, Sequence[str]], certify: bool) -> Panels:
    down, across = _axes(cells, sizes)
    labels = list(dict.fromkeys(cell.place[across] for cell in cells))
    grids: dict[tuple[tuple[str, str], ...], dict[tuple[str, str], Any]] = {}
    for cell in cells:
        place = cell.place
        rest = tuple((name, text) for name, text in place.items() if name not in (down, across))
        for part, number in _parts(cell.value, certify).items():
            settings = (*rest, ("part", part)) if certify else rest
            grids.setdefault(settings, {})[place[down], place[across]] = number
    panels = [
        Panel(dict(settings), [[row, *(grid[row, label] for label in labels)] for row in sizes[down]])
        for settings, grid in grids.items()
    ]
    return Panels(down, across, labels, panels)


def _axes(cells: list[GridCell], sizes: Mapping[str, Sequence[str]]) -> tuple[str, str]:
    """Rows go down and columns across. If the columns are fixed, another size or the level takes their place."""
    varying = [name for name, texts in sizes.items() if len(texts) > 1]
    down = next((name for name in _DOWN if name in varying), None) or next(name for name in _DOWN if name in sizes)
    shared = [name for name in ("q", "x") if all(name in cell.case.inputs for cell in cells)]
    levels = [name for name in shared if len({cell.case.inputs[name] for cell in cells}) > 1]
    wanted = [*(name for name in _ACROSS if name in varying), *varying, *levels, *(n for n in _ACROSS if n in sizes)]
    return down, next(name for name in wanted if name != down)
