"""The cells of the paper's tables, from their designs alone. What the paper simulates comes from the exact law."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.design import Design
from sphexact.distributions import CornishFisher, Edgeworth, ErrorBounds, Exact, LargeSample
from sphexact.errors import ApproximationWarning
from sphexact.paper.cells import SUPREMUM_NOISE, Cell, Row, rate_noise
from sphexact.paper.interval import Interval
from sphexact.paper.source import BIAS_TABLES, BOUND_TABLES, PrintedRow, printed_rows
from sphexact.paper.work import Task, result

CERTIFIED: dict[str, Any] = {"digits": 12, "certify": True}


def row_tasks(rows: Iterable[PrintedRow]) -> list[Task]:
    return [(_recompute, row) for row in rows]


def recomputed(row: PrintedRow) -> Row:
    return result((_recompute, row))


def recomputed_rows(*tables: str) -> list[Row]:
    return list(map(recomputed, printed_rows(*tables)))


def _recompute(row: PrintedRow) -> Row:
    compute = _bounds if row.table in BOUND_TABLES else _biases if row.table in BIAS_TABLES else _sizes
    # That an expansion leaves [0, 1] in high dimensions is what Appendix D sets out to show.
    with warnings.catch_warnings(action="ignore", category=ApproximationWarning):
        return Row(row, compute(row))


def _bounds(row: PrintedRow) -> dict[str, Cell]:
    design, printed, cells = row.design, row.cells, {}
    if "mae" in printed:
        error = Edgeworth(design, **CERTIFIED).max_error().value
        cells["mae"] = Cell(printed["mae"], Interval.of(error), noise=SUPREMUM_NOISE)
    bounds = ErrorBounds(design, **CERTIFIED)
    as_printed = ErrorBounds(design, as_printed=True, **CERTIFIED)
    cells |= {name: Cell(printed[name], value) for name, value in _bound_parts(bounds, 1).items()}
    for kind in (2, 3, 4):
        corrected = _bound_parts(bounds, kind)
        for name, value in _bound_parts(as_printed, kind).items():
            cells[name] = Cell(printed[name], value, corrected[name])
    cells["kappa2"] = Cell(printed["kappa2"], Interval.of(Exact(design, scale="X", **CERTIFIED).var()))
    cells["m"] = Cell(printed["m"], Interval.of(bounds.m))
    return cells


def _bound_parts(bounds: ErrorBounds, kind: int) -> dict[str, Interval]:
    bound = getattr(bounds, f"bound{kind}")()
    parts = {"bound": bound.value, "v": bound.v, "c": bound.c, "cv": bound.c_v}
    return {f"{name}{kind}": Interval.of(part) for name, part in parts.items() if part is not None}


def complete_rows(design: Design) -> Design:
    """What is left when the incomplete rows are dropped: the design of α_W and β_W."""
    return Design.complete(N=design.N1, p=design.p)


def _sizes(row: PrintedRow) -> dict[str, Cell]:
    def size(expansion: Any, design: Design, **options: Any) -> Interval:
        return Interval.of(expansion(design, **options, **CERTIFIED).size(row.alpha))

    def both(expansion: Any, design: Design) -> tuple[Interval, Interval]:
        return size(expansion, design, as_printed=True), size(expansion, design)

    values = {
        "alpha_1": (size(LargeSample, row.design, order=0), None),
        "alpha_prop": both(CornishFisher, row.design),
        "alpha_sys1": both(LargeSample, row.design),
        "alpha_sys2": (size(LargeSample, row.design, modified=True), None),
        "alpha_w": both(CornishFisher, complete_rows(row.design)),
    }
    return {name: Cell(row.cells[name], rate, fixed, rate_noise(rate)) for name, (rate, fixed) in values.items()}


def _biases(row: PrintedRow) -> dict[str, Cell]:
    def tail(law: Any, **options: Any) -> Interval:
        distribution = law(row.design, scale="lrt", **options, **CERTIFIED)
        return Interval.of(distribution.sf(chi_square_quantile(row.design.p, row.alpha)))

    rate = tail(Exact)
    noise = rate_noise(rate)
    return {
        "b_prop": Cell(row.cells["b_prop"], rate - tail(Edgeworth), noise=noise),
        "b_sys": Cell(row.cells["b_sys"], rate - tail(LargeSample, as_printed=True), rate - tail(LargeSample), noise),
    }


@cache
def chi_square_quantile(p: int, alpha: str) -> Real:
    """χ²_f(α), to 30 digits. The biases are certified at this number."""
    return LargeSample(Design.complete(N=p + 1, p=p), order=0, scale="lrt", digits=30).isf(alpha)
