"""The exact distribution function less Box's series.

In u = factor·X/2 the series is Σ c_j P(a + j, u), where a = f/2 and P is the gamma law's distribution function.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import zip_longest

from flint import arb, arb_poly

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, working_precision
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.difference import Difference, Series
from sphexact.engine.bounds.peaks import Interval
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.transform import ChiSquare
from sphexact.formulas import large_sample

# Up to this shape Arb's incomplete Γ is quick and accurate.
_SMALL_SHAPE = 100


@dataclass(frozen=True)
class BoxSeries:
    """The expansion of the law of factor·X. `omegas` goes two places beyond the order, for the guess."""

    f: int | Fraction
    factor: Fraction
    omegas: tuple[Fraction, ...]
    as_printed: bool = False

    def terms(self, ar: BallArithmetic, beyond: int = 0) -> list[list[arb]]:
        omegas = self.omegas[: len(self.omegas) - 2 + beyond]
        return large_sample.mixture_terms(ar, list(map(ball, omegas)), self.as_printed)

    def weights(self, bits: int) -> list[arb]:
        """The c_j."""
        with working_precision(bits):
            return [sum(column) for column in zip_longest(*self.terms(BallArithmetic(bits)), fillvalue=0)]

    def error_guess(self, cache: ExpansionCache, headroom: int) -> arb:
        """The size of the next two terms, since one may vanish; or of the series itself, once it diverges."""
        order, deviation = len(self.omegas) - 2, math.sqrt(2 * self.f + 2)
        # A term is a difference of order r of χ² laws, which cancels by √f for each order.
        bits = headroom + 64 + (order + 2) * math.ceil(self.f).bit_length()
        with working_precision(bits):
            ar = BallArithmetic(bits)
            terms, f = self.terms(ar, beyond=2), ball(self.f)
            places = [f + step * deviation for step in (0.1, 0.7, 1.5, 3)] + [f + order + 1]

            def size(chosen: Sequence[Sequence[arb]]) -> arb:
                return max(abs(large_sample.correction(ar, [terms[0], *chosen], f, x)).mid() for x in places)

            guess = size(terms[-2:])
            return (guess if 0 < guess < 1 else size(terms[1:-2]).max(1)).mid()

    def difference(self, cache: ExpansionCache, tolerance: arb, headroom: int) -> Difference:
        return BoxDifference(cache, self, tolerance, headroom)


class BoxDifference(Difference):
    """The series may lie far from the exact law, or on another scale. So cells are split until both have a model."""

    def __init__(self, cache: ExpansionCache, series: BoxSeries, tolerance: arb, headroom: int) -> None:
        self._series, self._shape, self._rate = series, Fraction(series.f, 2), series.factor / 2
        self._order = len(series.omegas) - 2
        weights = partial(cache.get, ("Box", series), compute=series.weights)
        with working_precision(64):
            self._mass = sum(c.abs_upper() for c in weights(headroom + 64))
            # The c_j can be far larger than their sum, and a Taylor series in a tail cancels too.
            bits = max(0, magnitude(self._mass / tolerance)) + max(0, -magnitude(tolerance)) + headroom + 64
        self._weights = weights(bits)
        # With a tiny f the upper tail is far longer than the standard deviation, and falls at the first pole's rate.
        scale = cache.expansion(0, headroom).sd.max(ball(1 / (4 * cache.transform.pole)))
        super().__init__(cache, tolerance, scale, bits)

    def whole_line(self) -> Interval:
        hi = self.width
        while not (self.chernoff(hi, upper=True) < self.tolerance and self._tail(hi, upper=True) < self.tolerance):
            hi *= 2
        return Fraction(0), hi

    def outside(self, lo: Fraction, hi: Fraction) -> arb:
        left, right = (self.chernoff(x, upper) + self._tail(x, upper) for x, upper in ((lo, False), (hi, True)))
        return left.max(right)

    def models(self, lo: Fraction, hi: Fraction) -> Iterator[Model]:
        waiting = [(lo, hi)]
        while waiting:
            lo, hi = waiting.pop()
            if (model := self._one_model(lo, hi)) is not None:
                yield model
            else:
                middle = self._split(lo, hi)
                waiting += [(lo, middle), (middle, hi)]

    def smooth_models(self, lo: Fraction, hi: Fraction) -> tuple[Model, Model] | None:
        if not (self._is_window(lo, hi) and self._is_short(lo, hi)):
            return None
        cdf, pdf = self._taylor_series(lo, hi)
        return self._model(lo, hi, self._exact(lo, hi), cdf), self._model(lo, hi, self._exact(lo, hi, "pdf"), pdf)

    def _one_model(self, lo: Fraction, hi: Fraction) -> Model | None:
        exact, series = self._flat_exact(lo, hi), self._flat(self._tail(hi, upper=False), self._tail(lo, upper=True))
        if (exact or hi - lo <= self.width and self._is_window(lo, hi)) and (series or self._is_short(lo, hi)):
            return self._model(lo, hi, exact or self._exact(lo, hi), series or self._taylor_series(lo, hi)[0])
        return self._largest_next_to_zero(hi) if lo == 0 else None

    def _split(self, lo: Fraction, hi: Fraction) -> Fraction:
        """As far as it can, where Edgeworth's cells end, so that the models of the exact law are shared."""
        if hi - lo > self.width:
            return round((lo + hi) / 2 / self.width) * self.width
        start = self._window_start(lo, hi)
        return start if start > lo else (lo + hi) / 2

    def _is_short(self, lo: Fraction, hi: Fraction) -> bool:
        """Whether one Taylor series serves: u = 0 is far enough, and the window is a few standard deviations wide."""
        return hi <= 3 * lo and (hi - lo) ** 2 * self._rate <= 4 * self._deviations**2 * hi

    def _tail(self, x: Fraction, upper: bool) -> arb:
        """A bound on the series' tail at x and beyond: Σ|c_j| times Chernoff's, for the shape that reaches furthest."""
        shape, u = self._shape + self._order if upper else self._shape, self._rate * x
        if (u <= shape) if upper else (u >= shape):
            return self._mass
        return self._mass * (ball(shape - u) + ball(shape) * ball(u / shape).log()).exp() if u else arb(0)

    def _largest_next_to_zero(self, hi: Fraction) -> Model | None:
        """Once both functions are multiples of x^a on [0, hi], their difference is largest at hi."""
        a, u = ball(self._shape), ball(self._rate * hi)
        leading = (a * u.log() - (a + 1).lgamma()).exp()
        drift = ball(self.cache.transform.drift * hi).expm1()
        error = self._mass * leading * u + self.chernoff(hi, upper=False) * drift
        if not error < self.tolerance:
            return None
        return self._model(Fraction(0), hi, Series([self._exact_at(hi) - self._weights[0] * leading], error))

    def _taylor_series(self, lo: Fraction, hi: Fraction) -> tuple[Series, Series]:
        """The series and its density in X on a window."""
        a, centre, radius = ball(self._shape), self._rate * (lo + hi) / 2, self._rate * (hi - lo) / 2
        # On a narrow window the density must be good to the tolerance over the law's own scale.
        tolerance = self.tolerance * ball((hi - lo) / min(hi, self.width)).min(1) / 4
        slope = slope_series(self._weights, a, ball(centre), ball(radius), tolerance)
        terms = [[arb(1)], [self._weights[0] - 1, *self._weights[1:]]]
        value = self._gamma_cdf(centre) - large_sample.correction(
            BallArithmetic(self.bits), terms, 2 * a, ball(2 * centre)
        )
        cdf = Series([value, *(c / k for k, c in enumerate(slope.coefficients, start=1))], slope.error)
        half_width = ball((hi - lo) / 2)
        return cdf, Series([c / half_width for c in slope.coefficients], slope.error / half_width)

    def _gamma_cdf(self, u: Fraction) -> arb:
        """P(a, u)."""
        if self._shape <= _SMALL_SHAPE:
            value = ball(u).gamma_lower(ball(self._shape), regularized=1)
            if value.rad() < self.tolerance / 16:
                return value
        law, depth = ChiSquare(self._series.f), max(8, 4 - magnitude(self.tolerance))
        return self.cache.get(("chi square", u), depth, lambda goal: values_at(law, ball(2 * u), goal).cdf)


def slope_series(weights: Sequence[arb], a: arb, centre: arb, radius: arb, tolerance: arb) -> Series:
    """The derivative in v of Σ c_j P(a + j, centre + radius·v), for radius ≤ centre/2.

    It is a polynomial times E(v) = (1 + ratio·v)^(a − 1) exp(−radius·v), where ratio = radius/centre.
    """
    scale, coefficients = radius * ((a - 1) * centre.log() - centre - a.lgamma()).exp(), []
    for j, weight in enumerate(weights):
        coefficients.append(weight * scale)
        scale /= a + j
    polynomial, ratio = arb_poly(coefficients)(arb_poly([centre, radius])), radius / centre
    linear = (a - 1) * ratio - radius
    length, rest = _series_length(polynomial, a, ratio, linear, tolerance)
    # (1 + ratio·v) E′ = (linear − radius·ratio·v) E
    series, square = [arb(0), arb(1)], radius * ratio
    for k in range(length - 1):
        series.append(((linear - k * ratio) * series[-1] - square * series[-2]) / (k + 1))
    return Series((polynomial.truncate(length) * arb_poly(series[1:])).coeffs()[:length], rest)


def _series_length(polynomial: arb_poly, a: arb, ratio: arb, linear: arb, tolerance: arb) -> tuple[int, arb]:
    """Enough terms, and a bound on the rest, by Cauchy's estimate on the best of a few circles |v| = R < 1/ratio."""
    moduli = arb_poly([c.abs_upper() for c in polynomial.coeffs()])
    choices = []
    for R in map(arb, (1.25, 1.5, 1.75, 2.5, 4, 16, 2**10, 2**20)):
        if (reach := ratio * R) < 1:
            bound = moduli(R) * (abs(linear) * R - abs(a - 1) * ((-reach).log1p() + reach)).exp() * R / (R - 1)
            length = max(1, math.ceil((magnitude(bound / tolerance) + 1) / math.log2(float(R))))
            choices.append((length, bound / R**length))
    return min(choices, key=lambda choice: choice[0])
