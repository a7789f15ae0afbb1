"""A recomputed table beside the printed one: for reading (text, LaTeX), and a cell to a line (CSV, JSON)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sphexact.output.describe import json_text
from sphexact.output.tables import Table
from sphexact.paper.cells import STANDARD_ERRORS, Cell, Row
from sphexact.paper.interval import Interval
from sphexact.paper.recompute import recomputed_rows
from sphexact.paper.source import BIAS_TABLES, BOUND_TABLES

_VERSIONS = ("printed", "recomputed", "corrected")
_BIASES = "biases B_prop and B_SYS"
_TITLES = {
    "1": "MAE and error bounds for n = 60 and n1 = 40",
    "2": "error bounds for n = 60 and n1 = 50",
    "3": "error bounds for n = 120 and n1 = 80",
    "4": "error bounds for p = 30 and p1 = 20",
    "5": "error bounds as all sizes grow together",
    "6": "Type I error rates",
    "D.1": f"{_BIASES} for p1 = p2 = 2",
    "D.2": f"{_BIASES} for α = 0.10",
    "D.3": f"{_BIASES} for α = 0.05",
    "D.4": f"{_BIASES} for α = 0.01",
}
# The paper's headings, and the cells under each: the first stands alone and the others in brackets.
_HEADINGS = {
    "MAE": ("mae",),
    "BOUND1": ("bound1", "v1", "cv1"),
    **{f"BOUND{k}": (f"bound{k}", f"v{k}", f"c{k}", f"cv{k}") for k in (2, 3, 4)},
    "κ(2)": ("kappa2",),
    "m": ("m",),
    **{f"α_{name}": (f"alpha_{name.lower()}",) for name in ("1", "prop", "SYS1", "SYS2", "W")},
    **{f"B_{name}": (f"b_{name.lower()}",) for name in ("prop", "SYS")},
}
_SIZES = ("N1", "N2", "n", "n1", "p1", "p2")


def table_text(name: str, format: str) -> str:
    rows = recomputed_rows(name)
    records = [_record(row, quantity) for row in rows for quantity in row.cells]
    differing = sum(not record["agrees"] for record in records)
    if format == "json":
        return json_text({"table": name, "title": _TITLES[name], "differing": differing, "cells": records})
    if format == "csv":
        return Table(list(records[0]), [list(record.values()) for record in records]).render("csv")
    table = _side_by_side(rows) if name in BIAS_TABLES else _stacked(rows)
    if format == "latex":
        return table.render("latex")
    verdict = f"{len(records) - differing} of {len(records)} printed cells agree"
    verdict += f"; * marks the {differing} that {'does' if differing == 1 else 'do'} not." if differing else "."
    return "\n".join([f"Table {name}: {_TITLES[name]}", "", table.render(), *_legend(name), verdict, ""])


def _legend(name: str) -> Iterator[str]:
    yield "recomputed: by the paper's formulas as printed."
    if name in BOUND_TABLES:
        yield "corrected: with the 1/2! of Theorem 2 in U₂ and Ũ₂ (erratum 2)."
        yield "In brackets: (v, c_v) for BOUND1 and (v, c, c_v) for the others. n = N − 1 and n1 = N1 − 1."
        if name == "1":
            yield "The MAE is exact here. The printed one is mostly the noise of 10^6 draws (erratum 5)."
        return
    if name == "6":
        yield "corrected: α_prop and α_W without the second division by m (erratum 1), α_SYS1 with β² (erratum 3)."
    else:
        yield "corrected: with the term in β² of Theorem 1 (erratum 3)."
    yield f"Rates are exact here. Agreement allows for rounding and {STANDARD_ERRORS} standard errors of 10^6 draws."


def _stacked(rows: list[Row]) -> Table:
    """A line for each quantity of each row."""
    lines: list[list[str | None]] = []
    for row in rows:
        keys: list[str | None] = [value for _, value in row.source.keys]
        for heading, names in _HEADINGS.items():
            if names[0] in row.cells:
                lines.append([*keys, heading, *(_group(row, names, version) for version in _VERSIONS)])
                keys = [None] * len(keys)
    return Table([*_key_headings(rows[0]), "quantity", *_VERSIONS], lines)


def _side_by_side(rows: list[Row]) -> Table:
    """A line for each row, as in Appendix D."""
    columns = [("b_prop", version) for version in _VERSIONS[:2]] + [("b_sys", version) for version in _VERSIONS]
    lines = [
        [*(value for _, value in row.source.keys), *(_group(row, (name,), version) for name, version in columns)]
        for row in rows
    ]
    headings = ["B_prop printed", "recomputed", "B_SYS printed", "recomputed", "corrected"]
    return Table([*_key_headings(rows[0]), *headings], lines)


def _key_headings(row: Row) -> list[str]:
    return ["α" if name == "alpha" else name for name, _ in row.source.keys]


def _group(row: Row, names: tuple[str, ...], version: str) -> str | None:
    def text(name: str) -> str | None:
        cell = row.cells[name]
        if version == "printed":
            return cell.printed + "*" * (not cell.agrees)
        return _number(name, cell, getattr(cell, version))

    first, *others = map(text, names)
    return f"{first} ({', '.join(map(str, others))})" if first and others else first


def _number(name: str, cell: Cell, value: Interval | None) -> str | None:
    """Rates get six decimals. Other values get the printed decimals, or more where those would show too little."""
    if value is None:
        return None
    if name.startswith(("alpha", "b_")):
        return value.fixed(6)
    is_small = name.startswith(("mae", "bound", "kappa")) and value.upper * 10**cell.decimals < 100
    return value.significant(4) if is_small else value.fixed(cell.decimals)


def _record(row: Row, quantity: str) -> dict[str, Any]:
    cell, design = row.cells[quantity], row.source.design
    return {
        **{size: getattr(design, size) for size in _SIZES},
        "alpha": dict(row.source.keys).get("alpha"),
        "quantity": quantity,
        "printed": cell.printed,
        "recomputed": _number(quantity, cell, cell.recomputed),
        "corrected": _number(quantity, cell, cell.corrected),
        "tolerance": Interval.of(cell.tolerance).significant(3),
        "agrees": cell.agrees,
    }
