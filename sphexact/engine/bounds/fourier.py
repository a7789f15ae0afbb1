"""The Fourier bound (1/2π) ∫ |φ_T(t) − φ_{T,s}(t)| / |t| dt, from which Section 4 of the paper starts.

The half line is covered by discs, on each of which both functions are polynomials with a proved error. φ_T is costly
but small, and is sampled. φ_{T,s} cancels by several bits for each order, and is expanded in its Taylor series.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, midpoint, plus_minus, working_precision
from sphexact.engine.bounds import decay
from sphexact.engine.bounds.cache import ExpansionCache, expansion_cache
from sphexact.engine.bounds.expansion import derivative_bound
from sphexact.engine.bounds.quadrature import modulus_integral
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.transform import NullTransform
from sphexact.formulas.bounds import gaussian_tails

# The strip in which φ_T is bounded is this many times as wide as a disc.
_RATIO = 3
# A disc whose centre is so many radii from 0 stays within |Im t| < Re t when it is widened by that ratio.
_SECTOR = 5
# With a tiny f the strip is very narrow. Discs in the sector do not depend on it, and double up to this radius.
_GROWN_RADIUS = Fraction(1, 4)


class DiscSeries(NamedTuple):
    """|f(centre + radius·u) − Σ coefficients[j] u^j| ≤ error for all complex |u| ≤ 1."""

    coefficients: list[acb]
    error: arb


def fourier_bound(ar: BallArithmetic, transform: NullTransform, order: int) -> arb:
    cache, headroom = expansion_cache(ar, transform), ar.bits - ar.goal
    guess = cache.error_guess(order, headroom)
    if not guess > 0:
        return arb.nan()
    tolerance = (guess / (16 << ar.goal)).mid()
    sd = cache.expansion(order, headroom).sd
    with working_precision(12):
        strip = midpoint((0.8 * sd * ball(transform.pole)).min(math.isqrt(ar.goal + 16) / 2))
    if not 0 < ball(strip) < sd * ball(transform.pole):
        return arb.nan()
    radius = strip / _RATIO
    pair = CharacteristicFunctions(cache, order, radius, tolerance, headroom)
    with working_precision(pair.bits):
        total, end = modulus_integral(pair.difference_at_zero().halves()[1], order + 2), radius
        while (expansion_tail := pair.expansion_tail(end)) > tolerance:
            if 2 * radius <= min(_GROWN_RADIUS, end / (_SECTOR - 1)):
                radius *= 2
                pair = CharacteristicFunctions(cache, order, radius, tolerance, headroom)
            total += modulus_integral(pair.difference(end + radius), -1)
            end += 2 * radius
        return (total + pair.exact_tail(end) + plus_minus(expansion_tail)) / arb.pi()


class CharacteristicFunctions:
    """φ_T and φ_{T,s} on discs of one radius, to about `tolerance`. Use it inside `working_precision(bits)`.

    E exp(3·radius·T) must be finite, unless each disc's centre is at least 5 radii from 0.
    """

    def __init__(self, cache: ExpansionCache, order: int, radius: Fraction, tolerance: arb, headroom: int) -> None:
        self.cache, self.order, self.radius, self.tolerance = cache, order, radius, tolerance
        self._guard_bits = headroom // 4 + 32
        size = derivative_bound(cache.expansion(order, headroom).weights, 1, arb(0)).max(1)
        # A Taylor series about t cancels by a further exp(2·radius·t), and the largest terms are at t² ≤ 3·order.
        cancelled = math.ceil(3 * radius * (math.isqrt(3 * order) + 2 + radius))
        self.bits = max(0, magnitude(size / tolerance)) + cancelled + self._guard_bits
        self.ar, self.mean, self.sd, self.weights = cache.expansion(order, self.bits + headroom)

    def difference(self, centre: Fraction) -> Model:
        """φ_T − φ_{T,s} on centre ± radius."""
        return Model.trimmed(centre - self.radius, centre + self.radius, *self._difference(centre))

    def difference_at_zero(self) -> Model:
        """(φ_T − φ_{T,s})(radius·u) / u^(s+3) on −1 ≤ u ≤ 1, which unlike the difference has a smooth modulus.

        The difference vanishes to that order, so by Schwarz's lemma the division does not enlarge the error.
        """
        (coefficients, error), power = self._difference(Fraction(0)), self.order + 3
        error += sum(c.abs_upper() for c in coefficients[:power])
        return Model.trimmed(Fraction(-1), Fraction(1), coefficients[power:] or [acb(0)], error)

    def expansion_tail(self, start: Fraction) -> arb:
        """A bound on ∫ |φ_{T,s}| dt/t from `start` on. No weight is negative, so few bits are needed."""
        with working_precision(128):
            rough = BallArithmetic(128)
            moments = partial(gaussian_tails, rough, ball(start))
            return rough.dot(self.weights, self.cache.get(("tails", start), len(self.weights), moments)) / 2

    def exact_tail(self, start: Fraction) -> arb:
        """∫ |φ_T| dt/t from `start` on."""
        g, t = decay.true_exponent(self.cache.transform), ball(start) / self.sd
        bits = max(2, magnitude((-g(t, 32)).exp() / self.tolerance))
        return self.cache.get(("exact tail", start), bits, partial(decay.integral, g, t))

    def _difference(self, centre: Fraction) -> DiscSeries:
        depth = max(0, 1 - magnitude(self.tolerance))
        exact = self.cache.get(("disc", centre, self.radius), depth, partial(self.exact_series, centre), spare=12)
        expansion = expansion_series(self.weights, ball(centre), ball(self.radius), self.tolerance / 4)
        coefficients = [a - b for a, b in zip_longest(exact.coefficients, expansion.coefficients, fillvalue=acb(0))]
        rounding = sum(c.real.rad() + c.imag.rad() for c in coefficients)
        return DiscSeries([c.mid() for c in coefficients], exact.error + expansion.error + rounding)

    def exact_series(self, centre: Fraction, depth: int) -> DiscSeries:
        """φ_T to about 2^−depth, by the discrete Fourier transform of its values on the circle."""
        transform, in_sector = self.cache.transform, centre >= _SECTOR * self.radius
        bound = self.cache.get(("strip", self.radius, in_sector), 0, lambda _: self._strip_bound(in_sector))
        bits = depth + max(0, magnitude(bound)) + 2
        count = 4 * math.ceil(bits / math.log2(_RATIO) / 4)
        with transform.precision(bits + self._guard_bits, 1 / transform.pole) as ar:
            ts = [acb(arb(2 * k) / count).exp_pi_i() * ball(self.radius) + ball(centre) for k in range(count)]
            coefficients = [c / count for c in acb.dft([self._moment_generating(ar, t * acb(0, 1)) for t in ts])]
            return DiscSeries(coefficients, 2 * bound / (arb(_RATIO) ** (count - 1) * (_RATIO - 1)))

    def _strip_bound(self, in_sector: bool) -> arb:
        """A bound on |φ_T(t)| for |Im t| ≤ _RATIO·radius. In the sector it is at most 1 below the real axis."""
        transform = self.cache.transform
        with transform.precision(self._guard_bits, 1 / transform.pole) as ar:
            y = ball(_RATIO * self.radius)
            above = self._moment_generating(ar, -y)
            return above if in_sector else above.max(self._moment_generating(ar, y))

    def _moment_generating(self, ar: BallArithmetic, y: arb | acb) -> arb | acb:
        z = y / self.sd
        return (self.cache.transform.cgf(ar, z) - z * self.mean).exp()


def expansion_series(weights: Sequence[arb], centre: arb, radius: arb, tolerance: arb) -> DiscSeries:
    """The Taylor series of φ_{T,s}(t) = exp(−t²/2) Σ w_n (it)^n about a centre ≥ 0."""
    length, rest = _series_length(arb_poly(list(weights)), centre, radius, tolerance)
    polynomial = acb_poly(list(weights))(acb_poly([acb(0, centre), acb(0, radius)]))
    # g(u) = exp(−(centre + radius·u)²/2) solves g′ = −(linear + square·u) g.
    linear, square = centre * radius, radius * radius
    gaussian = [arb(0), (-centre * centre / 2).exp()]
    for k in range(1, length):
        gaussian.append((linear * gaussian[-1] + square * gaussian[-2]) / -k)
    return DiscSeries((polynomial.truncate(length) * acb_poly(gaussian[1:])).coeffs()[:length], rest)


def _series_length(polynomial: arb_poly, centre: arb, radius: arb, tolerance: arb) -> tuple[int, arb]:
    """Enough terms, and a bound on the rest, by Cauchy's estimate on the best of a few wider circles."""
    choices = []
    with working_precision(64):
        for doublings in range(1, 6):
            reach = radius * 2**doublings
            bound = 2 * polynomial(centre + reach) * (centre * reach + (reach * reach - centre * centre) / 2).exp()
            length = max(1, math.ceil((magnitude(bound / tolerance) + 1) / doublings))
            choices.append((length, bound / 2 ** (doublings * length)))
    return min(choices, key=lambda choice: choice[0])
