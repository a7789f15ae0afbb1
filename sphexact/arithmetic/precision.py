"""The one precision loop.

A formula is first read in balls, at a precision that rises until every point of the ball rounds to the same digits.
With `certify` that ball is the result. Otherwise mpmath reads the formula again, and its value stands only if it lies
in the ball: two floating-point runs can agree on a wrong value when terms cancel to zero, but a ball cannot hide that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

from flint import acb, arb
from mpmath import libmp

from sphexact.arithmetic.ball import BallArithmetic, ball, working_precision
from sphexact.arithmetic.convert import Extended, Raw, ball_from_raw, raw_from_ball
from sphexact.arithmetic.floating import FloatArithmetic
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.result import TIE_BITS, Complex, Real, make_complex, make_real, rounds_alike
from sphexact.errors import PrecisionError

T = TypeVar("T")
Numeric: TypeAlias = BallArithmetic | FloatArithmetic

# The stated effort: how far the precision may rise above its first value.
MAX_EXTRA_BITS = 2**15
_GUARD_BITS = 16
_STEP_BITS = 64


class Evaluator:
    """Turns formulas into results of `digits` digits. `headroom` is a first guess of the bits lost to cancellation."""

    def __init__(self, digits: int, certify: bool, headroom: int = 32) -> None:
        self.digits, self.certify, self._headroom = digits, certify, headroom
        self._needed = math.ceil(digits * math.log2(10)) + 4
        self.goal = self._needed + _GUARD_BITS
        self._rungs: dict[int, tuple[BallArithmetic, FloatArithmetic]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        # The remembered arithmetics hold balls, which do not pickle.
        return Evaluator, (self.digits, self.certify, self._headroom)

    def real(self, formula: Callable[[Numeric], Num]) -> Real:
        """The value of a formula that both arithmetics can read."""
        return self._settle(lambda ar: [formula(ar)], lambda ar: [ar.run(formula)._mpf_])[0]

    def complex(self, formula: Callable[[Numeric], Num]) -> Complex:
        def parts(ar: BallArithmetic) -> list[arb]:
            value = acb(formula(ar))
            return [value.real, value.imag]

        return make_complex(*self._settle(parts, lambda ar: ar.run(lambda ar: ar.complex(formula(ar), 0))._mpc_))

    def enclosed(self, algorithm: Callable[[BallArithmetic], Sequence[arb]]) -> list[Real]:
        """The values of an algorithm that exists in balls only."""
        return self._settle(algorithm, None)

    def constant(self, value: Extended) -> Real:
        """A rational or an infinity that is known exactly."""
        return self.enclosed(lambda _: [arb(value) if isinstance(value, float) else ball(value)])[0]

    def decide(self, attempt: Callable[[BallArithmetic], T | None]) -> T:
        """The first answer of `attempt`, which returns None while its balls are too wide to tell."""
        for balls, _ in self._ladder([0]):
            with working_precision(balls.bits):
                answer = attempt(balls)
                balls.enclosures.clear()
            if answer is not None:
                return answer
        raise self._gave_up()

    def accept(self, x: arb) -> Real | None:
        """The ball as a result, if it is narrow enough."""
        return None if self._shortfall(x) else self._result(x, raw_from_ball(x))

    def _settle(
        self,
        in_balls: Callable[[BallArithmetic], Sequence[arb]],
        in_floats: Callable[[FloatArithmetic], Sequence[Raw]] | None,
    ) -> list[Real]:
        shortfall = [0]
        for balls, floats in self._ladder(shortfall):
            with working_precision(balls.bits):
                balls.enclosures.clear()
                found = in_balls(balls)
                shortfall[0] = max(map(self._shortfall, found))
                if shortfall[0]:
                    continue
                if self.certify or in_floats is None or all(x.is_exact() for x in found):
                    return [self._result(x, raw_from_ball(x)) for x in found]
                values = [libmp.mpf_pos(raw, balls.bits, libmp.round_nearest) for raw in in_floats(floats)]
                if all(x.contains(ball_from_raw(value)) for x, value in zip(found, values, strict=True)):
                    return list(map(self._result, found, values))
        raise self._gave_up()

    def _ladder(self, shortfall: list[int]) -> Iterator[tuple[BallArithmetic, FloatArithmetic]]:
        """Arithmetics of rising precision. The caller leaves the bits that its last attempt lacked in `shortfall`."""
        extra = 0
        while extra <= MAX_EXTRA_BITS:
            if extra not in self._rungs:
                balls = BallArithmetic(self.goal + extra + self._headroom, self.goal + extra)
                self._rungs[extra] = balls, FloatArithmetic(balls)
            yield self._rungs[extra]
            lacking = min(shortfall[0] + _GUARD_BITS, self.goal + extra)
            extra = max(2 * extra, extra + _STEP_BITS * math.ceil(lacking / _STEP_BITS))

    def _shortfall(self, x: arb) -> int:
        """About how many bits the ball lacks; 0 if it is good enough."""
        if x.is_exact() and not x.is_nan():
            return 0
        accuracy = x.rel_accuracy_bits() if x.is_finite() else -MAX_EXTRA_BITS
        if accuracy < self._needed:
            return int(self._needed - accuracy)
        return 0 if accuracy >= self._needed + TIE_BITS or rounds_alike(x, self.digits) else 1

    def _result(self, x: arb, value: Raw) -> Real:
        if not self.certify:
            return make_real(value, self.digits, None)
        return make_real(value, self.digits, (value, value) if x.is_exact() else _ends(x))

    def _gave_up(self) -> PrecisionError:
        return PrecisionError(
            f"{self.digits} digits were not reached with {MAX_EXTRA_BITS:,} extra bits of working precision. "
            "The value may be exactly zero, or an argument too extreme."
        )


def _ends(x: arb) -> tuple[Raw, Raw]:
    """The ends of a finite ball, rounded outwards, with its centre between them."""
    centre, radius = raw_from_ball(x), raw_from_ball(x.rad())
    bits = max(centre[3], min(x.rel_accuracy_bits(), 4 * MAX_EXTRA_BITS) + 8)
    return libmp.mpf_sub(centre, radius, bits, libmp.round_floor), libmp.mpf_add(
        centre, radius, bits, libmp.round_ceiling
    )
