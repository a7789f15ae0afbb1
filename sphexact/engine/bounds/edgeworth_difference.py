"""The exact distribution function less Q_s((x − mean)/sd)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, midpoint, plus_minus
from sphexact.engine.bounds import expansion
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.difference import ZERO, Difference, Series
from sphexact.engine.bounds.peaks import Interval
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.rule import Rule
from sphexact.engine.inversion.transform import NullTransform
from sphexact.formulas import edgeworth


class EdgeworthSeries(NamedTuple):
    order: int

    def error_guess(self, cache: ExpansionCache, headroom: int) -> arb:
        return cache.error_guess(self.order, headroom)

    def difference(self, cache: ExpansionCache, tolerance: arb, headroom: int) -> Difference:
        return EdgeworthDifference(cache, self.order, tolerance, headroom)


class EdgeworthDifference(Difference):
    def __init__(self, cache: ExpansionCache, order: int, tolerance: arb, headroom: int) -> None:
        # The terms of Q_s can be far larger than their sum.
        size = magnitude(expansion.derivative_bound(cache.expansion(order, headroom).weights, 1, arb(0)) / tolerance)
        self.ar, self.mean, self.sd, self.weights = cache.expansion(order, 5 * max(0, size) // 4 + headroom + 48)
        super().__init__(cache, tolerance, self.sd, self.ar.bits)

    def whole_line(self) -> Interval:
        distance = expansion.tail_start(self.weights, self.tolerance)
        lo, hi = (midpoint(self.mean + sign * distance * self.sd) / self.width for sign in (-1, 1))
        lo, hi = math.floor(lo) * self.width, math.ceil(hi) * self.width
        while not self.chernoff(lo, upper=False) < self.tolerance:
            lo -= self.width
        while not self.chernoff(hi, upper=True) < self.tolerance:
            hi += self.width
        return lo, hi

    def outside(self, lo: Fraction, hi: Fraction) -> arb:
        distance = (self.mean - ball(lo)).min(ball(hi) - self.mean) / self.sd
        exact = self.chernoff(hi, upper=True).max(self.chernoff(lo, upper=False))
        return exact + expansion.tail_bound(self.weights, distance) if distance > 0 else arb.nan()

    def models(self, lo: Fraction, hi: Fraction) -> Iterator[Model]:
        while hi > lo:
            left = max(lo, (math.ceil(hi / self.width) - 1) * self.width)
            if exact := self._flat_exact(left, hi):
                yield self._model(left, hi, exact, self._expansion(left, hi))
            elif left == 0 and (largest := self._largest_next_to_zero(hi)) is not None:
                yield self._model(left, hi, Series([largest], arb(0)))
            else:
                left = self._window_start(left, hi)
                exact = self._flat_exact(left, hi) or self._exact(left, hi)
                yield self._model(left, hi, exact, self._expansion(left, hi))
            hi = left

    def smooth_models(self, lo: Fraction, hi: Fraction) -> tuple[Model, Model] | None:
        if not (hi < 0 or self._is_window(lo, hi)):
            return None
        cdf, pdf = (ZERO if hi < 0 else self._exact(lo, hi, name) for name in ("cdf", "pdf"))
        slope = self._model(lo, hi, pdf, self._expansion(lo, hi, derivative=True))
        return self._model(lo, hi, cdf, self._expansion(lo, hi)), slope

    def corner(self, lo: Fraction, hi: Fraction) -> arb | None:
        """There Q_s rises, and for f ≤ 2 the exact law sets off faster."""
        transform, ar, weights, sd = self.cache.transform, self.ar, self.weights, self.sd
        if transform.law.f > 2 or not lo <= 0 <= hi:
            return None
        reach = max(-lo, hi)
        near = (plus_minus(ball(reach)) - self.mean) / sd
        exact, least_slope = start_of_law(transform, reach)
        if 0 < edgeworth.pdf(ar, weights, near) / sd < least_slope and exact < 2 * edgeworth.cdf(ar, weights, near):
            return edgeworth.cdf(ar, weights, -self.mean / sd)
        return None

    def _largest_next_to_zero(self, hi: Fraction) -> arb | None:
        """The supremum on [0, hi], once Q_s is constant there. A law of small f is far from 0 even so."""
        if self.cache.transform.law.f >= 2:
            return None
        rise = expansion.derivative_bound(self.weights, 1, arb(0)) * ball(hi) / self.sd
        if not rise < self.tolerance:
            return None
        level = edgeworth.cdf(self.ar, self.weights, -self.mean / self.sd) + plus_minus(rise)
        return abs(level).max(abs(self._exact_at(hi) - level))

    def _expansion(self, lo: Fraction, hi: Fraction, derivative: bool = False) -> Series:
        centre, radius = (ball((lo + hi) / 2) - self.mean) / self.sd, ball((hi - lo) / 2) / self.sd
        length, rest = expansion.taylor_length(self.weights, centre, radius, self.tolerance, derivative)
        key, count = ("hermite", (lo + hi) / 2, self.bits), len(self.weights) + length
        values = self.cache.get(key, count, lambda count: edgeworth.hermite(self.ar, centre, count))
        series = expansion.taylor_series(self.weights, centre, radius, values, length, derivative)
        return Series([c / self.sd for c in series], rest / self.sd) if derivative else Series(series, rest)


def start_of_law(transform: NullTransform, reach: Fraction) -> tuple[arb, arb]:
    """Pr(X ≤ reach), and a bound below Pr(X ≤ x)/x for 0 < x ≤ reach, if f ≤ 2."""
    exact = Rule.relative(transform, reach, reach, 32).values(ball(reach)).cdf
    return exact, exact / ball(reach) * (-ball(transform.drift * reach)).exp()
