"""The exact distribution function less Q_s, as polynomial models with proved errors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, midpoint, working_precision
from sphexact.engine.bounds import expansion
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.peaks import Interval
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.rule import Rule
from sphexact.engine.inversion.transform import log2
from sphexact.formulas.edgeworth import hermite


class Difference:
    """Models of Pr(X ≤ x) − Q_s((x − mean)/sd), each to about `tolerance`."""

    def __init__(self, cache: ExpansionCache, order: int, tolerance: arb, headroom: int) -> None:
        self.cache, self.tolerance = cache, tolerance
        depth = max(0, -magnitude(tolerance))
        # The terms of Q_s can be far larger than their sum.
        size = magnitude(expansion.derivative_bound(cache.expansion(order, headroom).weights, 1, arb(0)) / tolerance)
        self.ar, self.mean, self.sd, self.weights = cache.expansion(order, 5 * max(0, size) // 4 + headroom + 48)
        self._deviations = max(6, 2 * math.ceil(0.4 * math.sqrt(depth)))
        with working_precision(20):
            self.width = midpoint(self.sd * self._deviations)

    def whole_line(self) -> Interval:
        """An interval outside which the difference is below twice the tolerance. Its cells are alike for all orders."""
        distance = expansion.tail_start(self.weights, self.tolerance)
        lo, hi = (midpoint(self.mean + sign * distance * self.sd) / self.width for sign in (-1, 1))
        lo, hi = math.floor(lo) * self.width, math.ceil(hi) * self.width
        while lo > 0 and not self.chernoff(lo, upper=False) < self.tolerance:
            lo -= self.width
        while not self.chernoff(hi, upper=True) < self.tolerance:
            hi += self.width
        return lo, hi

    def outside(self, lo: Fraction, hi: Fraction) -> arb:
        """A bound on the difference left of lo and right of hi."""
        distance = (self.mean - ball(lo)).min(ball(hi) - self.mean) / self.sd
        exact = self.chernoff(hi, upper=True).max(self.chernoff(lo, upper=False) if lo > 0 else 0)
        return exact + expansion.tail_bound(self.weights, distance) if distance > 0 else arb.nan()

    def chernoff(self, x: Fraction, upper: bool) -> arb:
        at = self.cache.saddle(x)
        return at.exponent(ball(x)).exp() if (at.v > 0 if upper else at.v < 0) else arb(1)

    def models(self, lo: Fraction, hi: Fraction) -> Iterator[Model]:
        """Models that cover [lo, hi]. The exact law is not analytic at 0, so they shrink towards it."""
        while hi > lo:
            left = max(lo, (math.ceil(hi / self.width) - 1) * self.width)
            small = self.chernoff(hi, upper=False) if hi > 0 else arb(0)
            if small < self.tolerance:
                yield self._less_expansion(left, hi, [small / 2], small / 2)
            else:
                left = self._window_start(left, hi)
                yield self._exact_less_expansion(left, hi)
            hi = left

    def smooth_models(self, lo: Fraction, hi: Fraction) -> tuple[Model, Model] | None:
        """The difference and its derivative on a short interval away from 0; None on any other."""
        if hi < 0:
            return self._less_expansion(lo, hi, [], arb(0)), self._less_expansion(lo, hi, [], arb(0), derivative=True)
        if not lo > 0 or self._window_start(lo, hi) != lo:
            return None
        exact = self._exact(lo, hi)
        cdf, pdf = ((model.polynomial.coeffs(), model.error) for model in (exact["cdf"], exact["pdf"]))
        return self._less_expansion(lo, hi, *cdf), self._less_expansion(lo, hi, *pdf, derivative=True)

    def _window_start(self, lo: Fraction, hi: Fraction) -> Fraction:
        """Blocks of very unequal weight give the law a near corner away from 0, and windows shrink towards that too."""
        unit = Fraction(2) ** (log2(hi) - 40)
        left = max(lo, math.ceil(hi / 3 / unit) * unit)
        while ball(hi - left) > 2 * self._deviations * self.cache.saddle(left).sigma:
            left = (left + hi) / 2
        return left

    def _exact_less_expansion(self, lo: Fraction, hi: Fraction) -> Model:
        if (small := self.chernoff(lo, upper=True)) < self.tolerance:
            return self._less_expansion(lo, hi, [1 - small / 2], small / 2)
        exact = self._exact(lo, hi)["cdf"]
        return self._less_expansion(lo, hi, exact.polynomial.coeffs(), exact.error)

    def _exact(self, lo: Fraction, hi: Fraction) -> dict[str, Model]:
        def models(depth: int) -> dict[str, Model]:
            return Rule(self.cache.transform, self.cache.saddle(lo), lo, hi, arb((1, -depth))).models()

        return self.cache.get(("exact", lo, hi), max(8, 1 - magnitude(self.tolerance)), models)

    def _less_expansion(
        self, lo: Fraction, hi: Fraction, exact: list[arb], error: arb, derivative: bool = False
    ) -> Model:
        centre, radius = (ball((lo + hi) / 2) - self.mean) / self.sd, ball((hi - lo) / 2) / self.sd
        length, rest = expansion.taylor_length(self.weights, centre, radius, self.tolerance, derivative)
        key = "hermite", (lo + hi) / 2, self.ar.bits
        values = self.cache.get(key, len(self.weights) + length, lambda count: hermite(self.ar, centre, count))
        series = expansion.taylor_series(self.weights, centre, radius, values, length, derivative)
        if derivative:
            series, rest = [c / self.sd for c in series], rest / self.sd
        coefficients = [a - b for a, b in zip_longest(exact, series, fillvalue=arb(0))]
        rounding = sum(c.rad() for c in coefficients)
        return Model.trimmed(lo, hi, [c.mid() for c in coefficients], error + rest + rounding + self.tolerance / 16)
