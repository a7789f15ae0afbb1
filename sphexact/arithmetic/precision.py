"""Raises the working precision until a formula's digits are proved.

A formula is first read in balls, at a precision that rises until every point of the ball rounds to the same digits.
With `certify` that ball is the result. Otherwise mpmath reads the formula again, and its value stands only if it lies
in the ball: two floating-point runs can agree on a wrong value when terms cancel to zero, but a ball cannot hide that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.arithmetic.binary import Binary, centre, ends, to_ball, to_double
from sphexact.arithmetic.convert import Extended
from sphexact.arithmetic.decimals import TIE_BITS, open_rounding
from sphexact.arithmetic.floating import FloatArithmetic
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.result import DOUBLE_DIGITS, Complex, Real, bits_for, make_complex, make_real
from sphexact.arithmetic.setting import disturbances, retry_if_precision_changed, working_precision
from sphexact.errors import PrecisionError

T = TypeVar("T")
Numeric: TypeAlias = BallArithmetic | FloatArithmetic

# The stated effort: how far the precision may rise above its first value.
MAX_EXTRA_BITS = 2**15
_GUARD_BITS = 16
_STEP_BITS = 64
# Rises in precision spent on a value whose digits are settled, but which may be a tie when it is shown with fewer.
_TIE_RETRIES = 2
# An argument that needs so many more bits would keep mpmath for minutes, so the ball's centre is the value.
_EXTREME_BITS = 2048


class Evaluator:
    """Turns formulas into results of `digits` digits. `headroom` is a first guess of the bits lost to cancellation.

    `balls_only` is for formulas that are too long for mpmath: the ball's centre is then the value.
    """

    def __init__(self, digits: int, certify: bool, headroom: int = 32, balls_only: bool = False) -> None:
        self.digits, self.certify, self._headroom, self._balls_only = digits, certify, headroom, balls_only
        self._needed = bits_for(digits)
        self.goal = self._needed + _GUARD_BITS
        self._arithmetics: dict[int, tuple[BallArithmetic, FloatArithmetic]] = {}
        self._disturbances = disturbances()

    def __reduce__(self) -> tuple[Any, ...]:
        # The remembered arithmetics hold balls, which do not pickle.
        return Evaluator, (self.digits, self.certify, self._headroom, self._balls_only)

    def real(self, formula: Callable[[Numeric], Num]) -> Real:
        """The value of a formula that both arithmetics can read."""
        return self._settle(lambda ar: [formula(ar)], in_floats=True)[0]

    def complex(self, formula: Callable[[Numeric], Num]) -> Complex:
        def parts(ar: Numeric) -> list[Num]:
            value = formula(ar)
            return [value.real, value.imag]

        return make_complex(*self._settle(parts, in_floats=True))

    def enclosed(self, algorithm: Callable[[BallArithmetic], Sequence[arb | Fraction]]) -> list[Real]:
        """The values of an algorithm that exists in balls only. One given as a Fraction can be rounded at a tie."""
        return self._settle(algorithm, in_floats=False)

    def constant(self, value: Extended) -> Real:
        """A rational or an infinity that is known exactly."""
        return self._result(arb(value)) if isinstance(value, float) else self.enclosed(lambda _: [Fraction(value)])[0]

    def decide(self, attempt: Callable[[BallArithmetic], T | None]) -> T:
        """The first answer of `attempt`, which returns None while its balls are too wide to tell."""
        return self._raise_precision(lambda balls, _: attempt(balls), [0])

    def accept(self, x: arb) -> Real | None:
        """The ball as a result, if it is narrow enough."""
        result = None if any(self._shortfall(x)) else self._result(x)
        return None if result is None or self._between_doubles(x, result._ends) else result

    def _settle(self, formula: Callable[[Any], Sequence[Num]], in_floats: bool) -> list[Real]:
        shortfall, tie_retries = [0], [_TIE_RETRIES]

        def attempt(balls: BallArithmetic, floats: FloatArithmetic) -> list[Real] | None:
            given = formula(balls)
            rationals = [x if isinstance(x, Fraction) else None for x in given]
            found = [ball(x) if isinstance(x, Fraction) else x for x in given]
            missing_bits, ties = zip(*map(self._shortfall, found), strict=True)
            shortfall[0] = max(missing_bits)
            if shortfall[0]:
                return None
            inexact = [(x, tie) for x, tie, rational in zip(found, ties, rationals, strict=True) if rational is None]
            has_room = tie_retries[0] and 2 * (balls.goal - self.goal) <= MAX_EXTRA_BITS
            if has_room and any(tie or self._between_doubles(x, ends(x)) for x, tie in inexact):
                tie_retries[0] -= 1
                return None
            is_extreme = self._balls_only or balls.bits > self.goal + _EXTREME_BITS
            if self.certify or not in_floats or is_extreme or all(x.is_exact() for x in found):
                return [self._result(x, rational=rational) for x, rational in zip(found, rationals, strict=True)]
            values = floats.run(formula)
            if all(x.contains(to_ball(value)) for x, value in zip(found, values, strict=True)):
                return list(map(self._result, found, values))
            return None

        return self._raise_precision(attempt, shortfall)

    def _raise_precision(
        self, attempt: Callable[[BallArithmetic, FloatArithmetic], T | None], shortfall: list[int]
    ) -> T:
        def run() -> T:
            if self._disturbances != disturbances():
                self._arithmetics, self._disturbances = {}, disturbances()
            for balls, floats in self._rising_precisions(shortfall):
                with working_precision(balls.bits):
                    balls.enclosures.clear()
                    answer = attempt(balls, floats)
                if answer is not None:
                    return answer
            raise self._gave_up()

        return retry_if_precision_changed(run)

    def _rising_precisions(self, shortfall: list[int]) -> Iterator[tuple[BallArithmetic, FloatArithmetic]]:
        """Arithmetics of rising precision. The caller leaves the bits that its last attempt lacked in `shortfall`."""
        extra = 0
        while extra <= MAX_EXTRA_BITS:
            if extra not in self._arithmetics:
                balls = BallArithmetic(self.goal + extra + self._headroom, self.goal + extra)
                self._arithmetics[extra] = balls, FloatArithmetic(balls)
            yield self._arithmetics[extra]
            step = min(shortfall[0] + _GUARD_BITS, self.goal + extra)
            extra = max(2 * extra, extra + _STEP_BITS * math.ceil(step / _STEP_BITS))

    def _shortfall(self, x: arb) -> tuple[int, bool]:
        """About how many bits the ball lacks, 0 if none; and whether it holds a tie of some shorter rounding."""
        if x.is_exact() and not x.is_nan():
            return 0, False
        accuracy = x.rel_accuracy_bits() if x.is_finite() else -MAX_EXTRA_BITS
        if accuracy < self._needed:
            return int(self._needed - accuracy), False
        digits = None if accuracy >= self._needed + TIE_BITS else open_rounding(x, self.digits)
        return int(digits == self.digits), digits is not None

    def _between_doubles(self, x: arb, limits: tuple[Binary, Binary]) -> bool:
        """Whether the digits are enough for a double, and yet the ball does not tell which is the nearest."""
        if self.digits < DOUBLE_DIGITS or to_double(limits[0]) == to_double(limits[1]):
            return False
        return bool(x.rel_accuracy_bits() < self._needed + TIE_BITS)

    def _result(self, x: arb, value: Binary | None = None, rational: Fraction | None = None) -> Real:
        middle = centre(x)
        return make_real(middle if value is None else value, self.digits, ends(x, middle), self.certify, rational)

    def _gave_up(self) -> PrecisionError:
        return PrecisionError(
            f"{self.digits} digits were not reached with {MAX_EXTRA_BITS:,} extra bits of working precision. "
            "The value may be exactly zero, or an argument too extreme."
        )
