"""The exact distribution function less an approximation, as polynomial models with proved errors."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple, Protocol

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, midpoint, working_precision
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.peaks import Interval
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.rule import Rule
from sphexact.engine.inversion.transform import log2


class Series(NamedTuple):
    """A function on a window is within `error` of this polynomial in u, where u runs over [−1, 1]."""

    coefficients: Sequence[arb]
    error: arb


ZERO = Series([], arb(0))


class Approximation(Protocol):
    """A distribution function whose maximum error can be found."""

    def error_guess(self, cache: ExpansionCache, headroom: int) -> arb:
        """About the size of its error. A poor guess only costs time."""

    def difference(self, cache: ExpansionCache, tolerance: arb, headroom: int) -> Difference: ...


class Difference(ABC):
    """Models of Pr(X ≤ x) less the approximation, each to about `tolerance`. This class has the exact law's side.

    Use it inside `working_precision(bits)`.
    """

    def __init__(self, cache: ExpansionCache, tolerance: arb, sd: arb, bits: int) -> None:
        self.cache, self.tolerance, self.bits = cache, tolerance, bits
        self._deviations = max(6, 2 * math.ceil(0.4 * math.sqrt(max(0, -magnitude(tolerance)))))
        with working_precision(20):
            self.width = midpoint(sd * self._deviations)

    @abstractmethod
    def whole_line(self) -> Interval:
        """An interval outside which the difference is below twice the tolerance. Its cells are alike for all orders."""

    @abstractmethod
    def outside(self, lo: Fraction, hi: Fraction) -> arb:
        """A bound on the difference left of lo and right of hi."""

    @abstractmethod
    def models(self, lo: Fraction, hi: Fraction) -> Iterator[Model]:
        """Models that cover [lo, hi]. The exact law is not analytic at 0, so they shrink towards it.

        One that starts at 0 may stand for the supremum of the modulus on its interval, and not for each value.
        """

    @abstractmethod
    def smooth_models(self, lo: Fraction, hi: Fraction) -> tuple[Model, Model] | None:
        """The difference and its derivative on a short interval away from 0; None on any other."""

    def corner(self, lo: Fraction, hi: Fraction) -> arb | None:
        """The peak, which lies in [lo, hi], if it is proved to be at X = 0."""
        return None

    def chernoff(self, x: Fraction, upper: bool) -> arb:
        """A bound on a tail of the exact law."""
        if x <= 0:
            return arb(int(upper))
        at = self.cache.saddle(x)
        return at.exponent(ball(x)).exp() if (at.v > 0 if upper else at.v < 0) else arb(1)

    def _flat(self, lower_tail: arb, upper_tail: arb) -> Series | None:
        """A distribution function as a constant, if a bound on one of its tails is below the tolerance."""
        if lower_tail < self.tolerance:
            return Series([], lower_tail)
        return Series([arb(1)], upper_tail) if upper_tail < self.tolerance else None

    def _flat_exact(self, lo: Fraction, hi: Fraction) -> Series | None:
        return self._flat(self.chernoff(hi, upper=False), self.chernoff(lo, upper=True))

    def _window_start(self, lo: Fraction, hi: Fraction) -> Fraction:
        """Blocks of very unequal weight give the law a near corner away from 0, and windows shrink towards that too."""
        unit = Fraction(2) ** (log2(hi) - 40)
        left = max(lo, math.ceil(hi / 3 / unit) * unit)
        while ball(hi - left) > 2 * self._deviations * self.cache.saddle(left).sigma:
            left = (left + hi) / 2
        return left

    def _is_window(self, lo: Fraction, hi: Fraction) -> bool:
        return lo > 0 and self._window_start(lo, hi) == lo

    def _exact(self, lo: Fraction, hi: Fraction, name: str = "cdf") -> Series:
        def models(depth: int) -> dict[str, Model]:
            return Rule(self.cache.transform, self.cache.saddle(lo), lo, hi, arb((1, -depth))).models()

        found = self.cache.get(("exact", lo, hi), max(8, 1 - magnitude(self.tolerance)), models)
        if name == "cdf" and self.cache.saddle(lo).v > 0:
            # A rule in the upper tail has too few bits to hold 1 less that tail.
            return Series((-found["sf"].polynomial + 1).coeffs(), found["sf"].error)
        return Series(found[name].polynomial.coeffs(), found[name].error)

    def _exact_at(self, x: Fraction) -> arb:
        """Pr(X ≤ x), x > 0."""
        tolerance = (self.tolerance / 4).min(2.0**-8).mid()
        return Rule(self.cache.transform, self.cache.saddle(x), x, x, tolerance).values(ball(x)).cdf

    def _model(self, lo: Fraction, hi: Fraction, exact: Series, approximate: Series = ZERO) -> Model:
        pairs = zip_longest(exact.coefficients, approximate.coefficients, fillvalue=arb(0))
        coefficients = [a - b for a, b in pairs]
        error = exact.error + approximate.error + sum(c.rad() for c in coefficients) + self.tolerance / 16
        return Model.trimmed(lo, hi, [c.mid() for c in coefficients], error)
