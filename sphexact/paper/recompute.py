"""The cells of the paper's tables, from their designs alone. What the paper simulates comes from the exact law."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.common.failures import attempt
from sphexact.distributions import CornishFisher, Edgeworth, ErrorBounds, Exact, LargeSample
from sphexact.errors import ApproximationWarning, PrecisionError
from sphexact.hypotheses.sphericity import Design
from sphexact.paper.comparison import SUPREMUM_NOISE, ComparedCell, ComparedRow, rate_noise
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.printed_tables import BIAS_TABLES, BOUND_TABLES, PrintedRow, printed_rows
from sphexact.paper.tasks import Task, result

CERTIFIED: dict[str, Any] = {"digits": 12, "certify": True}
_CellByName = Callable[[str], ComparedCell]


def row_tasks(rows: Iterable[PrintedRow]) -> list[Task]:
    return [(_recompute, row) for row in rows]


def recomputed(row: PrintedRow) -> ComparedRow:
    return result((_recompute, row))


def whole_row(source: PrintedRow) -> ComparedRow:
    """For a figure or an erratum, which cannot do without any cell."""
    row = recomputed(source)
    for name, reason in row.failures.items():
        raise PrecisionError(f"It needs {source.cell_name(name)}. {reason}")
    return row


def recomputed_rows(*tables: str) -> list[ComparedRow]:
    return list(map(whole_row, printed_rows(*tables)))


def _recompute(row: PrintedRow) -> ComparedRow:
    cell = (_bounds if row.table in BOUND_TABLES else _biases if row.table in BIAS_TABLES else _sizes)(row)
    failures: dict[str, str] = {}
    # That an expansion leaves [0, 1] in high dimensions is what Appendix D sets out to show.
    with warnings.catch_warnings(action="ignore", category=ApproximationWarning):
        cells = {name: found for name in row.cells if (found := attempt(failures, name, cell, name))}
    return ComparedRow(row, cells, failures)


def _bounds(row: PrintedRow) -> _CellByName:
    design = row.design
    corrected, as_printed = ErrorBounds(design, **CERTIFIED), ErrorBounds(design, as_printed=True, **CERTIFIED)

    @cache
    def parts(bounds: ErrorBounds, kind: str) -> dict[str, Real]:
        bound = getattr(bounds, f"bound{kind}")()
        return {"bound": bound.value, "v": bound.v, "c": bound.c, "cv": bound.c_v}

    def cell(name: str) -> ComparedCell:
        printed = row.cells[name]
        if name == "mae":
            error = Edgeworth(design, **CERTIFIED).max_error().value
            return ComparedCell(printed, Enclosure.of(error), noise=SUPREMUM_NOISE)
        if name == "kappa2":
            return ComparedCell(printed, Enclosure.of(Exact(design, scale="X", **CERTIFIED).var()))
        if name == "m":
            return ComparedCell(printed, Enclosure.of(corrected.m))
        part, kind = name[:-1], name[-1]
        value = Enclosure.of(parts(corrected, kind)[part])
        if kind == "1":  # no erratum touches BOUND1
            return ComparedCell(printed, value)
        return ComparedCell(printed, Enclosure.of(parts(as_printed, kind)[part]), corrected=value)

    return cell


def complete_rows(design: Design) -> Design:
    """What is left when the incomplete rows are dropped: the design of α_W and β_W."""
    return Design.complete(N=design.N1, p=design.p)


def _sizes(row: PrintedRow) -> _CellByName:
    expansions: dict[str, CornishFisher | LargeSample] = {
        "alpha_1": LargeSample(row.design, order=0, **CERTIFIED),
        "alpha_prop": CornishFisher(row.design, as_printed=True, **CERTIFIED),
        "alpha_sys1": LargeSample(row.design, as_printed=True, **CERTIFIED),
        "alpha_sys2": LargeSample(row.design, modified=True, **CERTIFIED),
        "alpha_w": CornishFisher(complete_rows(row.design), as_printed=True, **CERTIFIED),
    }

    def cell(name: str) -> ComparedCell:
        expansion = expansions[name]
        rate, corrected = Enclosure.of(expansion.size(row.alpha)), None
        if expansion.as_printed:
            corrected = Enclosure.of(replace(expansion, as_printed=False).size(row.alpha))
        return ComparedCell(row.cells[name], rate, corrected, rate_noise(rate))

    return cell


def _biases(row: PrintedRow) -> _CellByName:
    @cache
    def tail(law: Any, **options: Any) -> Enclosure:
        distribution = law(row.design, scale="lrt", **options, **CERTIFIED)
        return Enclosure.of(distribution.sf(chi_square_quantile(row.design.p, row.alpha)))

    def cell(name: str) -> ComparedCell:
        printed, rate = row.cells[name], tail(Exact)
        if name == "b_prop":
            return ComparedCell(printed, rate - tail(Edgeworth), noise=rate_noise(rate))
        as_printed, corrected = rate - tail(LargeSample, as_printed=True), rate - tail(LargeSample)
        return ComparedCell(printed, as_printed, corrected, rate_noise(rate))

    return cell


@cache
def chi_square_quantile(p: int, alpha: str) -> Real:
    """χ²_f(α), to 30 digits. The biases are certified at this number."""
    return LargeSample(Design.complete(N=p + 1, p=p), order=0, scale="lrt", digits=30).isf(alpha)
