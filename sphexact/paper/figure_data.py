"""The numbers behind the three figures."""

from __future__ import annotations

from sphexact.common.tables import Table
from sphexact.hypotheses.describe import json_text
from sphexact.paper.comparison import ComparedRow
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.power import (
    DESIGNS,
    LEVELS,
    VARIANCES,
    ExactPowers,
    Simulation,
    conclusion_holds,
    power_curve,
    power_tasks,
    simulated_curve,
)
from sphexact.paper.printed_tables import BIAS_TABLES, PrintedRow, printed_rows
from sphexact.paper.recompute import row_tasks, whole_row
from sphexact.paper.tasks import Task

FIGURES = ("1", "2", "3")
BIASES = ("b_prop", "b_sys", "b_sys_corrected")
_ESTIMATES = ("estimate", "estimate_corrected", "standard_error")


def figure_tasks(name: str, simulation: Simulation) -> list[Task]:
    return power_tasks(simulation) if name == "3" else row_tasks(_sources(name))


def bias_rows(name: str) -> list[ComparedRow]:
    """The rows of Appendix D that Figure 1 or Figure 2 shows."""
    return list(map(whole_row, _sources(name)))


def _sources(name: str) -> list[PrintedRow]:
    rows = printed_rows(*BIAS_TABLES)
    if name == "1":
        return rows
    chosen = [row for row in rows if row.design.N1 == row.design.N2 == 200 and row.design.p1 == row.design.p2]
    return sorted(chosen, key=lambda row: (LEVELS.index(row.alpha), row.design.p))


def biases(row: ComparedRow) -> dict[str, Enclosure]:
    proposed, large_sample = row.cells["b_prop"], row.cells["b_sys"]
    assert large_sample.corrected is not None
    return dict(zip(BIASES, (proposed.recomputed, large_sample.recomputed, large_sample.corrected), strict=True))


def figure_text(name: str, simulation: Simulation, format: str) -> str:
    if name == "3":
        return _power_text(simulation, format)
    table = _bias_table(name)
    return json_text({"figure": name, "points": table.records()}) if format == "json" else table.render(format)


def _bias_table(name: str) -> Table:
    rows = bias_rows(name)
    lines = [[*dict(row.source.keys).values(), *(bias.fixed(6) for bias in biases(row).values())] for row in rows]
    return Table([*dict(rows[0].source.keys), *BIASES], lines)


def _power_table(simulation: Simulation) -> Table:
    lines = [
        [test, alpha, variance, *estimates, *(power.fixed(6) for power in powers)]
        for test in DESIGNS
        for alpha in LEVELS
        for variance, estimates, powers in zip(
            VARIANCES, _estimates(test, alpha, simulation), power_curve(test, alpha), strict=True
        )
    ]
    return Table(["test", "alpha", "variance", *_ESTIMATES, *(f"power_{kind}" for kind in ExactPowers._fields)], lines)


def _estimates(test: str, alpha: str, simulation: Simulation) -> list[list[str]]:
    """Without draws, the exact values stand in for their estimates."""
    if not simulation.draws:
        return [[point.as_printed.fixed(6), point.corrected.fixed(6), f"{0:.6f}"] for point in power_curve(test, alpha)]
    curve = simulated_curve(test, alpha, simulation)
    return [[f"{x:.6f}" for x in (point.as_printed, point.corrected, point.standard_error)] for point in curve]


def _power_text(simulation: Simulation, format: str) -> str:
    table, holds = _power_table(simulation), conclusion_holds()
    if format == "json":
        return json_text({"figure": "3", **vars(simulation), "conclusion_holds": holds, "points": table.records()})
    if format != "csv" and not simulation.draws:
        table = Table([*table.columns[:3], *table.columns[6:]], [[*row[:3], *row[6:]] for row in table.rows])
    if format != "text":
        return table.render(format)
    return f"{table.render()}\nThe paper's conclusion {'is' if holds else 'is NOT'} proved at every point.\n"
