"""A function on an interval, as a polynomial and a proved bound on their distance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly, arb, arb_poly

from sphexact.arithmetic.ball import ball, magnitude, plus_minus

_HALVES = arb_poly([-0.5, 0.5]), arb_poly([0.5, 0.5])


@dataclass(frozen=True)
class Model:
    """|f(x) − polynomial(u)| ≤ error, where u runs over [−1, 1] as x runs over [lo, hi]."""

    lo: Fraction
    hi: Fraction
    polynomial: arb_poly | acb_poly
    error: arb

    @classmethod
    def trimmed(cls, lo: Fraction, hi: Fraction, coefficients: Sequence[Any], error: arb) -> Model:
        """The last coefficients go into the error, as long as they add less than a thousandth to it."""
        kept, dropped, allowed = list(coefficients), arb(0), error.upper() / 1000
        while len(kept) > 1 and (more := dropped + kept[-1].abs_upper()) < allowed:
            dropped = more
            kept.pop()
        polynomial = acb_poly(kept) if kept and isinstance(kept[0], acb) else arb_poly(kept)
        return cls(lo, hi, polynomial, (error + dropped).upper())

    def halves(self) -> list[Model]:
        middle = (self.lo + self.hi) / 2
        kind = type(self.polynomial)
        left, right = (self.polynomial(kind(half)).coeffs() for half in _HALVES)
        return [Model.trimmed(self.lo, middle, left, self.error), Model.trimmed(middle, self.hi, right, self.error)]

    def variation(self, radius: float = 1) -> arb:
        """A bound on |polynomial(u) − polynomial(0)| for complex |u| ≤ radius."""
        return arb_poly([0, *(c.abs_upper() for c in self.polynomial.coeffs()[1:])])(radius)

    def useful_bits(self) -> int:
        """A precision at which work on the polynomial adds next to nothing to the error."""
        return max(0, magnitude((abs(self.polynomial[0]) + self.variation()) / self.error)) + 24

    def function(self) -> Callable[[arb], arb]:
        """f, at a ball that lies in the interval."""
        centre, scale = ball((self.lo + self.hi) / 2), ball(2 / (self.hi - self.lo))
        polynomial = self.polynomial + plus_minus(self.error)
        return lambda x: polynomial((x - centre) * scale)

    def values(self, xs: Sequence[arb]) -> list[arb]:
        return list(map(self.function(), xs))
