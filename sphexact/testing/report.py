"""The outcome of a check."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.errors import escaped
from sphexact.quantities.cases import Case
from sphexact.testing.accuracy import Standard
from sphexact.vectors.claims import Claim


@dataclass(frozen=True)
class Row:
    """A row's outcome. `number` is its line in a table, or else its place from 1; `fault` is None if it passes."""

    number: int
    quantity: str
    value: str
    reference: Real
    digits: float
    fault: str | None
    _case: Case = field(repr=False)
    _claim: Claim = field(repr=False)


@dataclass(frozen=True)
class Summary:
    """The correct digits of one quantity."""

    rows: int
    failed: int
    least: float
    median: float


@dataclass(frozen=True)
class Diagnosis:
    """A known slip that gives the values of `explained` failing rows of a quantity."""

    quantity: str
    slip: str
    detail: str
    explained: int


@dataclass(frozen=True)
class Pattern:
    """What the errors of a quantity have in common. It is true of the rows, but fitted to them, and names no cause."""

    quantity: str
    kind: str
    statement: str
    figures: dict[str, Any] = field(hash=False)


@dataclass(frozen=True)
class NextStep:
    """The smallest failing case of a quantity, which is the row `number`, and the quantities to check there next."""

    quantity: str
    number: int
    case: str
    export: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Report:
    """What `check` found. It is true if every row passes, and prints as the command's report."""

    rows: tuple[Row, ...]
    diagnoses: tuple[Diagnosis, ...]
    notes: tuple[str, ...]
    _standard: Standard
    _unit: str
    patterns: tuple[Pattern, ...] = ()
    next_steps: tuple[NextStep, ...] = ()

    @property
    def passed(self) -> bool:
        return bool(self.rows) and not failing(self.rows)

    @property
    def quantities(self) -> dict[str, Summary]:
        return {name: _summary(rows) for name, rows in by_quantity(self.rows).items()}

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        from sphexact.testing.rendering import text  # which needs this module

        return escaped(text(self))

    __repr__ = __str__


def failing(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if row.fault is not None]


def is_only_short(row: Row) -> bool:
    """Whether the row is right, and fails because more digits are demanded than it has."""
    return str(row.fault).endswith("written")


def by_quantity(rows: Sequence[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.quantity, []).append(row)
    return groups


def _summary(rows: list[Row]) -> Summary:
    digits = [row.digits for row in rows]
    return Summary(len(rows), len(failing(rows)), min(digits), median(digits))
