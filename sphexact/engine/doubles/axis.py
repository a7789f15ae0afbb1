"""The user's scale against X, in balls precise enough for every double."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, midpoint, working_precision
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import NullTransform
from sphexact.errors import PrecisionError
from sphexact.formulas.cumulants import rational_start, scale_shift, scale_unit, scaled_cumulant, scaled_moment
from sphexact.hypotheses.factors import GammaRatio, NullLaw

# An exponent vX can have 1,100 bits before the point.
_BITS = 1280
_WINDOW_BITS = 128


class Axis:
    """X = shift + unit·x. `start` is the last double that is not inside the support, and `first` is the next."""

    def __init__(self, law: NullLaw, scale: str) -> None:
        self.law, self.scale, self.transform = law, scale, NullTransform(law)
        self._headroom = law.headroom
        self._bits = _BITS + self._headroom
        with self.precisely():
            ar = BallArithmetic(self._bits)
            self.shift, self.unit = scale_shift(ar, law, scale), scale_unit(ar, law, scale)
            self.start = float(-self.shift / self.unit)
            self.starts_exactly = rational_start(law, scale) == self.start
            if not self.starts_exactly:
                self.start = self._at_or_below_the_end(self.start)
        self.first = math.nextafter(self.start, math.inf)
        self.mean, self.deviation = self.cumulant(1), math.sqrt(self.cumulant(2))

    def middle(self) -> float:
        """Where the cells of the upper tail begin: the mean, or the median if the law is very skew.

        A cell's tail must stay below ¾, since the other tail is 1 less it. Only a law of one's own comes near that.
        """
        if not isinstance(self.law.factors[0], GammaRatio) or self._rough_cdf(self.mean) < 0.72:
            return self.mean
        if not self._rough_cdf(self.first) < 0.5:
            return self.first
        median = self.certified(lambda ar: upper_quantile(self.transform, Fraction(1, 2), ar.goal))
        X = arb(float(median))
        near = self.from_X(X)
        return max(self.first, near if self.to_X(near) > X else math.nextafter(near, math.inf))

    def _rough_cdf(self, x: float) -> arb:
        with self.precisely():
            return values_at(self.transform, self.to_X(x).mid(), 8).cdf

    def cumulant(self, s: int) -> float:
        return float(self.certified(lambda ar: scaled_cumulant(ar, self.law, self.scale, s)))

    def moment(self, s: int) -> float:
        return float(self.certified(lambda ar: scaled_moment(ar, self.law, self.scale, s)))

    def certified(self, algorithm: Callable[[BallArithmetic], arb], digits: int = 17) -> Real:
        """A value to so many proved digits. Seventeen settle the nearest double."""
        return Evaluator(digits, True, self._headroom).enclosed(lambda ar: [algorithm(ar)])[0]

    @contextmanager
    def precisely(self) -> Iterator[None]:
        with working_precision(self._bits):
            yield

    def to_X(self, x: float) -> arb:
        with self.precisely():
            return self.shift + self.unit * x

    def from_X(self, X: arb) -> float:
        """About the nearest double."""
        with self.precisely():
            return float((X - self.shift) / self.unit)

    def window(self, lo: float, hi: float) -> tuple[Fraction, Fraction]:
        """Rationals between which X stays while lo ≤ x ≤ hi."""
        left, right = self.to_X(lo), self.to_X(hi)
        with working_precision(_WINDOW_BITS + max(0, math.frexp(hi)[1])):
            return midpoint(left.lower()), midpoint(right.upper())

    def _at_or_below_the_end(self, near: float) -> float:
        start = near if self.to_X(near) < 0 else math.nextafter(near, -math.inf)
        if not self.to_X(start) < 0 < self.to_X(math.nextafter(start, math.inf)):
            raise PrecisionError("The start of the support was not placed between two doubles: use the scale X or lrt.")
        return start
