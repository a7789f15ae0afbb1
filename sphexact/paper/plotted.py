"""The numbers behind the three figures."""

from __future__ import annotations

from sphexact.output.describe import json_text
from sphexact.output.tables import Table
from sphexact.paper.cells import Row
from sphexact.paper.interval import Interval
from sphexact.paper.power import DESIGNS, LEVELS, VARIANCES, Simulation, power_curve, power_tasks
from sphexact.paper.recompute import recomputed, row_tasks
from sphexact.paper.source import BIAS_TABLES, PrintedRow, printed_rows
from sphexact.paper.work import Task

FIGURES = ("1", "2", "3")
BIASES = ("b_prop", "b_sys", "b_sys_corrected")


def figure_tasks(name: str, simulation: Simulation) -> list[Task]:
    return power_tasks(simulation) if name == "3" else row_tasks(_sources(name))


def bias_rows(name: str) -> list[Row]:
    """The rows of Appendix D that Figure 1 or Figure 2 shows."""
    return list(map(recomputed, _sources(name)))


def _sources(name: str) -> list[PrintedRow]:
    rows = printed_rows(*BIAS_TABLES)
    if name == "1":
        return rows
    chosen = [row for row in rows if row.design.N1 == row.design.N2 == 200 and row.design.p1 == row.design.p2]
    return sorted(chosen, key=lambda row: (LEVELS.index(row.alpha), row.design.p))


def biases(row: Row) -> dict[str, Interval]:
    proposed, large_sample = row.cells["b_prop"], row.cells["b_sys"]
    assert large_sample.corrected is not None
    return dict(zip(BIASES, (proposed.recomputed, large_sample.recomputed, large_sample.corrected), strict=True))


def figure_text(name: str, simulation: Simulation, format: str) -> str:
    table = _power_table(simulation) if name == "3" else _bias_table(name)
    if format == "json":
        return json_text({"figure": name, **(vars(simulation) if name == "3" else {}), "points": table.records()})
    return table.render(format)


def _bias_table(name: str) -> Table:
    rows = bias_rows(name)
    lines = [[*dict(row.source.keys).values(), *(bias.fixed(6) for bias in biases(row).values())] for row in rows]
    return Table([*dict(rows[0].source.keys), *BIASES], lines)


def _power_table(simulation: Simulation) -> Table:
    lines = [
        [test, alpha, variance, *(f"{x:.6f}" for x in (power.as_printed, power.corrected, power.standard_error))]
        for test in DESIGNS
        for alpha in LEVELS
        for variance, power in zip(VARIANCES, power_curve(test, alpha, simulation), strict=True)
    ]
    return Table(["test", "alpha", "variance", "estimate", "estimate_corrected", "standard_error"], lines)
