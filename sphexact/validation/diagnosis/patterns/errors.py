"""The errors of a quantity's rows, as numbers to compute with. A diagnosis is an estimate, so only midpoints count."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath
from flint import arb

from sphexact.arithmetic.result import as_ball
from sphexact.pickling import stable_pickle
from sphexact.validation.judging import DEFAULT_DIGITS, CheckedRow, decimals
from sphexact.validation.quantities.cases import Case

# Faulty code has rounding errors too. A fit may miss a value by this share of its error, within the next two limits.
_SHARE_OF_ERROR = 1e-4
_LOOSEST = 1e-8
_DOUBLE_NOISE, _DOUBLE_LENGTH = 1e-14, 17
# Past this decimal exponent a value says nothing about a formula.
_WILD = 10**6


@stable_pickle
@dataclass(frozen=True)
class Pattern:
    """What the errors of a quantity have in common. It is true of the rows, but fitted to them, and names no cause."""

    quantity: str
    kind: str
    statement: str
    figures: dict[str, Any] = field(hash=False)


@dataclass(frozen=True, eq=False)
class Point:
    """A row with a finite value and reference. A formula gives the value if it comes within `allowance` of it."""

    row: CheckedRow
    value: arb
    reference: arb
    allowance: arb

    @property
    def case(self) -> Case:
        return self.row._case

    @property
    def error(self) -> arb:
        return abs(self.value - self.reference).mid()

    @property
    def evidence(self) -> float:
        """The digits that a formula gains on the reference by giving the value."""
        return max(log10(self.error / self.allowance), 0)


def points_of(rows: Sequence[CheckedRow], goal: int) -> list[Point]:
    return [_point(row, goal) for row in rows if _is_finite(row)]


def _is_finite(row: CheckedRow) -> bool:
    number = row._claim.number
    return (
        number is not None and number.is_finite() and abs(number.adjusted()) < _WILD and mpmath.isfinite(row.reference)
    )


def _point(row: CheckedRow, goal: int) -> Point:
    claim = row._claim
    value, reference = arb(str(claim.number)).mid(), as_ball(row.reference).mid()
    finest = arb(10) ** -(max(goal, DEFAULT_DIGITS) + 1)
    if claim.length <= _DOUBLE_LENGTH:
        finest = finest.max(arb(_DOUBLE_NOISE))
    size = abs(value) if claim.number else abs(reference) * _LOOSEST
    noise = (size * finest).max((size * _LOOSEST).min(abs(value - reference) * _SHARE_OF_ERROR))
    # Programs drop trailing zeros, so a short value may be exact; but it may also be rounded or cut.
    last_place = arb(10) ** -decimals(claim) if claim.is_written and decimals(claim) > (0 if claim.number else 1) else 0
    return Point(row, value, reference, (noise + last_place).mid())


def log10(x: arb) -> float:
    """Of the midpoint's modulus."""
    size = abs(x.mid())
    return -math.inf if size.is_zero() else float(size.log()) / math.log(10)


def short(x: arb | float, digits: int = 2) -> str:
    """A number for a sentence."""
    mantissa, exponent = arb(x).mid().man_exp()
    text = mpmath.nstr(mpmath.mpf((int(mantissa), int(exponent)), prec=80), digits, min_fixed=-4, max_fixed=7)
    return text.replace(".0e", "e").removesuffix(".0")


def short_above(x: arb | float) -> str:
    """Two digits that are not below x > 0."""
    text = short(x)
    return text if arb(text) >= arb(x).mid() else short(arb(x) + arb(10) ** (math.floor(log10(arb(x))) - 1) / 2)


def failing_rows(count: int, failed: int) -> str:
    return "every failing row" if count == failed else f"{count} of {failed} failing rows"
