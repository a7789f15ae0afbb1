"""How many digits of a claim are right, and whether they are enough."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import median_low
from typing import NamedTuple

import mpmath
from flint import arb

from sphexact.arithmetic.ball import working_precision
from sphexact.arithmetic.binary import exact_ball
from sphexact.arithmetic.result import Real
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.common.limits import MAX_DIGITS, whole
from sphexact.pickling import stable_pickle
from sphexact.validation.quantities.cases import Case
from sphexact.validation.vectors.claims import Claim

DEFAULT_DIGITS = 10
_GUARD_DIGITS = 5
# Digits are counted as far as the values go, within this range, or as far as are demanded.
_LEAST_CEILING, _MOST_CEILING = 17, 50
_TOO_SHORT = "only {} digits written"
_ZERO_EXPONENT = re.compile(r"[ed][-+]?0+\s*$", re.I)


class Verdict(NamedTuple):
    """`digits` is the log relative error, from 0 to the standard's ceiling. `fault` is None if the row passes."""

    digits: float
    fault: str | None


@stable_pickle
@dataclass(frozen=True)
class Standard:
    """A row needs `goal` digits; if the standard is `lenient`, a shorter value needs only those that it has."""

    goal: int
    lenient: bool
    ceiling: int
    usual_length: int
    in_tenths: bool = False

    @classmethod
    def of(cls, digits: int | str | None, claims: Sequence[Claim]) -> Standard:
        goal = DEFAULT_DIGITS if digits is None else checked_goal(digits)
        lengths = [claim.length for claim in claims if claim.number] or [0]
        ceiling = max(goal + 2, _LEAST_CEILING, min(max(lengths), _MOST_CEILING))
        in_tenths = {decimals(claim) for claim in claims if claim.number} == {1}
        return cls(goal, digits is None, ceiling, median_low(lengths), in_tenths)

    @property
    def reference_digits(self) -> int:
        return self.ceiling + _GUARD_DIGITS

    def judge(self, claim: Claim, reference: Real, is_probability: bool) -> Verdict:
        if claim.number is None:
            return Verdict(0.0, claim.fault)
        if claim.number.is_infinite() or mpmath.isinf(reference):
            same = claim.number.is_infinite() and float(claim.number) == reference
            return Verdict(float(self.ceiling), None) if same else Verdict(0.0, "wrong")
        return retry_if_precision_changed(lambda: self._judge_finite(claim, reference, is_probability))

    def _judge_finite(self, claim: Claim, reference: Real, is_probability: bool) -> Verdict:
        assert claim.number is not None
        with working_precision(4 * self.reference_digits + 64):
            value, truth = arb(str(claim.number)), exact_ball(reference)
            digits = self._log_relative_error(value, truth)
            if is_probability and _leaves_unit_interval(claim.number, value, reference):
                return Verdict(digits, "outside [0, 1]")
            if digits >= self.goal or self._is_right_as_far_as_written(claim, truth, is_probability):
                return Verdict(digits, None)
            return Verdict(digits, self._shortfall(claim, truth))

    def _log_relative_error(self, value: arb, truth: arb) -> float:
        """The error is absolute only if the reference is exactly zero."""
        error = abs(value - truth if truth.is_zero() else value / truth - 1).mid()
        digits = self.ceiling if error.is_zero() else -float(error.log() / arb(10).log())
        return float(min(max(0, digits), self.ceiling))

    def _is_right_as_far_as_written(self, claim: Claim, truth: arb, is_probability: bool) -> bool:
        if not claim.number:
            return self.lenient and self._is_rounded_zero(claim) and bool(abs(truth) < arb(10) ** -decimals(claim))
        if not (claim.is_written and (self.lenient or claim.length >= self.goal)):
            return False
        length = claim.length
        if is_probability and claim.number == 1:  # a clipped probability must not pass for a rounded one
            length = max(length, self.usual_length, 2)
        return _is_shortened(claim.number, length, truth, self.goal if length < self.goal else self.goal + 2)

    def _is_rounded_zero(self, claim: Claim) -> bool:
        """`0.000` has been rounded, but `0`, `0.0` and `0.000e+00` are how programs write a number that is zero."""
        return decimals(claim) >= (1 if self.in_tenths else 2) and not _ZERO_EXPONENT.search(claim.text)

    def _shortfall(self, claim: Claim, truth: arb) -> str:
        if not claim.number:
            return "underflow" if abs(truth) < sys.float_info.min else "zero"
        if claim.is_written and claim.length < self.goal and not self.lenient:
            right = _is_shortened(claim.number, claim.length, truth, self.goal)
            return _TOO_SHORT.format(claim.length) if right and claim.length > 1 else "wrong"
        return "wrong"


@stable_pickle
@dataclass(frozen=True)
class CheckedRow:
    """A row's outcome. `number` is its line in a table, or else its place from 1; `fault` is None if it passes."""

    number: int
    quantity: str
    value: str
    reference: Real
    digits: float
    fault: str | None
    _case: Case = field(repr=False)
    _claim: Claim = field(repr=False)


def failing(rows: Sequence[CheckedRow]) -> list[CheckedRow]:
    return [row for row in rows if row.fault is not None]


def is_only_short(row: CheckedRow) -> bool:
    """Whether the row is right, and fails because more digits are demanded than it has."""
    return row.fault == _TOO_SHORT.format(row._claim.length)


def by_quantity(rows: Sequence[CheckedRow]) -> dict[str, list[CheckedRow]]:
    groups: dict[str, list[CheckedRow]] = {}
    for row in rows:
        groups.setdefault(row.quantity, []).append(row)
    return groups


def decimals(claim: Claim) -> int:
    """The place of a written value's last digit, counted from the decimal mark; 0 for any other claim."""
    exponent = claim.number.as_tuple().exponent if claim.is_written and claim.number is not None else 0
    return -exponent if isinstance(exponent, int) else 0


def checked_goal(digits: int | str) -> int:
    return whole("digits", digits, 1, MAX_DIGITS - _GUARD_DIGITS - 2)


def _is_shortened(number: Decimal, length: int, truth: arb, slack_digits: int) -> bool:
    """Whether `number` is the truth, or a value that has `slack_digits` of it, rounded or cut to `length` digits."""
    unit = arb(10) ** (number.adjusted() - length + 1)
    excess = (truth - arb(str(number))) * (1 if number > 0 else -1)
    slack = abs(truth) / arb(10) ** slack_digits
    return bool(abs(excess) <= unit / 2 + slack or 0 < excess < unit)


def _leaves_unit_interval(number: Decimal, value: arb, reference: Real) -> bool:
    """An expansion can itself pass 1 by less than its digits show, so the enclosure decides."""
    assert reference.enclosure is not None
    lower, upper = reference.enclosure
    if number < 0:
        return bool(0 <= lower <= 1)
    return bool(number > 1 and 0 <= lower <= 1 and value > exact_ball(upper))
