"""The tables as they are printed. See printed/README.md for their credit."""

from __future__ import annotations

import csv
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from sphexact.hypotheses.sphericity import Design

BOUND_TABLES = ("1", "2", "3", "4", "5")
BIAS_TABLES = ("D.1", "D.2", "D.3", "D.4")
TABLES = (*BOUND_TABLES, "6", *BIAS_TABLES)
_KEYS = ("alpha", "n", "n1", "N1", "N2", "p1", "p2")


@dataclass(frozen=True)
class PrintedRow:
    """`keys` are the level and the sizes, counted as the table counts them. `cells` are the other columns."""

    table: str
    keys: tuple[tuple[str, str], ...]
    cells: dict[str, str] = field(compare=False)

    @property
    def design(self) -> Design:
        sizes = {name: int(size) for name, size in self.keys if name != "alpha"}
        return Design.from_dof(**sizes) if "n" in sizes else Design(**sizes)

    @property
    def alpha(self) -> str:
        return dict(self.keys)["alpha"]

    @property
    def place(self) -> str:
        return f"Table {self.table}, " + ", ".join(f"{name} = {size}" for name, size in self.keys if name != "alpha")

    def cell_name(self, quantity: str) -> str:
        level = f", α = {self.alpha}" if "alpha" in dict(self.keys) else ""
        return f"{quantity} in {self.place}{level}"


def printed_rows(*tables: str) -> list[PrintedRow]:
    return [row for row in _all_rows() if row.table in tables]


@cache
def _all_rows() -> list[PrintedRow]:
    folder = files("sphexact.paper") / "printed"
    texts = ((folder / f"{name}.csv").read_text("utf-8") for name in ("bounds", "type_i_error", "biases"))
    return [_row(record) for text in texts for record in csv.DictReader(text.splitlines())]


def _row(record: dict[str, str]) -> PrintedRow:
    table = record.pop("table")
    keys = tuple((name, record.pop(name)) for name in _KEYS if name in record)
    return PrintedRow(table, keys, {name: text for name, text in record.items() if text})
