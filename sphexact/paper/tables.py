"""A recomputed table beside the printed one: for reading (text, LaTeX), and a cell to a line (CSV, JSON)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sphexact.common.english import plural
from sphexact.common.failures import attempt, failure_lines
from sphexact.common.tables import Table
from sphexact.errors import PrecisionError
from sphexact.hypotheses.describe import json_text
from sphexact.paper.comparison import STANDARD_ERRORS, ComparedCell, ComparedRow
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.printed_tables import BIAS_TABLES, BOUND_TABLES, PrintedRow, printed_rows
from sphexact.paper.recompute import recomputed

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
# For each row, the record of each of its quantities.
_Records = dict[PrintedRow, dict[str, dict[str, Any]]]


def table_text(name: str, format: str, failures: dict[str, str]) -> str:
    """A cell that could not be recomputed is left empty, and the reason is added to `failures`."""
    gaps: dict[str, str] = {}
    rows = {row: {quantity: _record(row, quantity, gaps) for quantity in row.cells} for row in printed_rows(name)}
    failures |= gaps
    records = [record for row in rows.values() for record in row.values()]
    verdicts = [record["agrees"] for record in records]
    differing = verdicts.count(False)
    if format == "json":
        document = {"table": name, "title": _TITLES[name], "differing": differing, "cells": records}
        return json_text({**document, "failures": gaps} if gaps else document)
    if format == "csv":
        keys = list(dict.fromkeys(key for record in records for key in record))  # `failure` only if there is one
        return Table(keys, [list(map(record.get, keys)) for record in records]).render("csv")
    table = _side_by_side(rows) if name in BIAS_TABLES else _stacked(rows)
    if format == "latex":
        return table.render("latex")
    verdict = f"{verdicts.count(True)} of {len(records)} printed cells agree"
    verdict += f"; * marks the {differing} that {plural(differing, 'does', 'do')} not." if differing else "."
    notes = [*_legend(name), *failure_lines(gaps), verdict]
    return "\n".join([f"Table {name}: {_TITLES[name]}", "", table.render(), *notes, ""])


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


def _stacked(rows: _Records) -> Table:
    """A line for each quantity of each row."""
    lines: list[list[str | None]] = []
    for row, records in rows.items():
        keys: list[str | None] = [value for _, value in row.keys]
        for heading, names in _HEADINGS.items():
            if names[0] in records:
                group = [records[name] for name in names]
                lines.append([*keys, heading, *(_entry(group, version) for version in _VERSIONS)])
                keys = [None] * len(keys)
    return Table([*_key_headings(rows), "quantity", *_VERSIONS], lines)


def _side_by_side(rows: _Records) -> Table:
    """A line for each row, as in Appendix D."""
    columns = [("b_prop", version) for version in _VERSIONS[:2]] + [("b_sys", version) for version in _VERSIONS]
    lines = [
        [*(value for _, value in row.keys), *(_entry([records[name]], version) for name, version in columns)]
        for row, records in rows.items()
    ]
    headings = ["B_prop printed", "recomputed", "B_SYS printed", "recomputed", "corrected"]
    return Table([*_key_headings(rows), *headings], lines)


def _key_headings(rows: _Records) -> list[str]:
    return ["α" if name == "alpha" else name for name, _ in next(iter(rows)).keys]


def _entry(records: list[dict[str, Any]], version: str) -> str | None:
    """One version of some cells: the first alone, and the others in brackets. A star marks a misprint."""
    first, *others = (
        f"{record[version]}*" if version == "printed" and record["agrees"] is False else record[version]
        for record in records
    )
    return f"{first} ({', '.join(text or ' ' for text in others)})" if first and others else first


def _number(name: str, cell: ComparedCell, value: Enclosure | None) -> str | None:
    """Rates get six decimals. Other values get the printed decimals, or more where those would show too little."""
    if value is None:
        return None
    if name.startswith(("alpha", "b_")):
        return value.fixed(6)
    is_small = name.startswith(("mae", "bound", "kappa")) and value.upper * 10**cell.decimals < 100
    return value.significant(4) if is_small else value.fixed(cell.decimals)


def _record(row: PrintedRow, quantity: str, failures: dict[str, str]) -> dict[str, Any]:
    design, name = row.design, row.cell_name(quantity)
    record = {
        **{size: getattr(design, size) for size in _SIZES},
        "alpha": dict(row.keys).get("alpha"),
        "quantity": quantity,
        "printed": row.cells[quantity],
    }
    if comparison := attempt(failures, name, _comparison, recomputed(row), quantity):
        return record | comparison
    return record | dict.fromkeys(("recomputed", "corrected", "tolerance", "agrees")) | {"failure": failures[name]}


def _comparison(row: ComparedRow, quantity: str) -> dict[str, Any]:
    if quantity in row.failures:
        raise PrecisionError(row.failures[quantity])
    cell = row.cells[quantity]
    if not (cell.agrees or cell.differs):
        raise PrecisionError("The value is not known well enough to tell whether the printed one agrees.")
    return {
        "recomputed": _number(quantity, cell, cell.recomputed),
        "corrected": _number(quantity, cell, cell.corrected),
        "tolerance": Enclosure.of(cell.tolerance).significant(3),
        "agrees": cell.agrees,
    }
