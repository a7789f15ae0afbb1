"""The user's scale against X, in balls precise enough for every double."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, midpoint, working_precision
from sphexact.errors import PrecisionError
from sphexact.inversion.transform import NullTransform

if TYPE_CHECKING:
    from sphexact.distributions import Exact

# An exponent vX can have 1,100 bits before the point.
_BITS = 1280
_WINDOW_BITS = 128


class Axis:
    """X = shift + unit·x. `start` is the last double that is not inside the support, and `first` is the next."""

    def __init__(self, exact: Exact) -> None:
        self.transform = NullTransform(exact.design._law)
        self._bits = _BITS + exact._headroom
        with self.precisely():
            ar = BallArithmetic(self._bits)
            self.shift, self.unit = exact._scale.shift(ar), exact._scale.unit(ar)
            self.starts_exactly = exact.scale != "T" or exact._scale.starts_at_minus_one
            self.start = float(-self.shift / self.unit)
            if not self.starts_exactly:
                self.start = self._at_or_below_the_end(self.start)
        self.first = math.nextafter(self.start, math.inf)
        self.mean, self.deviation = float(exact.mean()), math.sqrt(float(exact.var()))

    @contextmanager
    def precisely(self) -> Iterator[None]:
        with working_precision(self._bits):
            yield

    def to_X(self, x: float) -> arb:
        with self.precisely():
            return self.shift + self.unit * x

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
