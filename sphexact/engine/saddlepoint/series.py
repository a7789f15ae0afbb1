"""The tails and the density of every order up to a given one, at a point or at a saddle point."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, plus_minus, working_precision
from sphexact.arithmetic.exact import RationalField, to_fraction
from sphexact.engine.inversion.transform import NullTransform
from sphexact.engine.saddlepoint.search import FOUND_BITS, SEARCH_BITS, Step, find_root, gap, saddle_point
from sphexact.formulas import saddlepoint as formulas
from sphexact.formulas.cumulants import cgf_derivative, cumulant
from sphexact.formulas.edgeworth import normal_pdf, normal_sf
from sphexact.formulas.law import law_of, leading_coefficient
from sphexact.formulas.series import powers

_GUARD_BITS = 24
# The series about the mean is used only if each of its terms gains so many bits.
_LEAST_GAIN = 4


class Expansion(NamedTuple):
    """The series at x. The lists go by order. `slope` is that of `cdf` in z, and lacks the last order."""

    x: arb
    w: arb
    sigma: arb
    cdf: list[arb]
    sf: list[arb]
    pdf: list[arb]
    slope: list[arb]


class Saddle(NamedTuple):
    """The saddle point of each point of the ball x is within `radius` of the exact number z."""

    x: arb
    z: arb
    radius: arb


class _Plan(NamedTuple):
    """The precision, and the terms of the series about the mean; none if the closed forms are to be used."""

    bits: int
    near_terms: int


class _NextToPole(BallArithmetic):
    """There a − wz needs many bits, but a special function of it does not, and would be slow with them."""

    def digamma(self, x: arb) -> arb:
        with working_precision(self.bits):
            return super().digamma(x)

    def hurwitz_zeta(self, s: int, a: arb) -> arb:
        with working_precision(self.bits):
            return super().hurwitz_zeta(s, a)

    def log_gamma(self, z: arb) -> arb:
        with working_precision(self.bits):
            return super().log_gamma(z)

    def log_barnes_g(self, z: arb) -> arb:
        with working_precision(self.bits):
            return super().log_barnes_g(z)


def at_point(
    transform: NullTransform, order: int, X: Callable[[BallArithmetic], arb], rough: Fraction, goal: int
) -> Expansion:
    """At X > 0, which is about `rough`. It is a function, since next to the mean it is needed to more bits."""
    z = _rough_saddle(transform, rough)
    z = _refine(transform, X, rough, z, FOUND_BITS, goal)
    plan = _plan(transform, order, rough, z, goal)
    z = _refine(transform, X, rough, z, goal, plan.bits)
    with transform.precision(plan.bits, rough) as ar:
        return _expand(transform, ar, order, enclose_saddle(transform, ar, X(ar), z), plan.near_terms)


def at_saddle(transform: NullTransform, order: int, z: arb, goal: int) -> Expansion:
    """At K′(z), for an exact number z left of the pole."""
    rough = rough_point(transform, z)
    plan = _plan(transform, order, rough, z, goal)
    with transform.precision(plan.bits, rough) as ar:
        return _expand(transform, ar, order, Saddle(_derivative(transform, ar, 1, z), z, arb(0)), plan.near_terms)


def density_at_zero(transform: NullTransform, ar: BallArithmetic, order: int) -> arb:
    """The limit from the right, where the tilted law is Gamma(f/2) and the sum is Stirling's series of 1/Γ(f/2)."""
    half = Fraction(transform.law.f) / 2
    if half > 1:
        return arb(0)
    field = RationalField()
    h = [field.num(Fraction(2, m + 2)) for m in range(2 * order + 1)]
    terms = [formulas.density_term(formulas.shape_power(field, h[: 2 * k + 1], k), k) for k in range(order + 1)]
    total = sum(to_fraction(term) / half**k for k, term in enumerate(terms))
    if half == 1:
        return ball(total) * leading_coefficient(ar, law_of(ar, transform.law)) * arb(1).exp() / (2 * ar.pi).sqrt()
    if total == 0:
        return arb(0)
    return arb.pos_inf() if total > 0 else arb.neg_inf()


def rough_point(transform: NullTransform, z: arb) -> Fraction:
    """A power of 2 that is near enough to K′(z) to choose a precision by."""
    return Fraction(2) ** magnitude(ball(Fraction(transform.law.f)) / (2 * gap(transform, z)))


def unit_step(transform: NullTransform) -> arb:
    """The step in y that moves x from the mean by a standard deviation, if that is less than ½."""
    with transform.precision(64, 1 / transform.pole) as ar:
        sigma = cumulant(ar, law_of(ar, transform.law), 2).sqrt()
        return (1 / (sigma * ball(transform.pole))).min(0.5).mid()


def enclose_saddle(transform: NullTransform, ar: BallArithmetic, x: arb, z: arb) -> Saddle:
    """Within a quarter of the way to the pole, K″ stays above half its value at z."""
    radius = (2 * (x - _derivative(transform, ar, 1, z)) / _derivative(transform, ar, 2, z)).abs_upper()
    return Saddle(x, z, radius if 4 * radius < gap(transform, z) else arb.nan())


def _derivative(transform: NullTransform, ar: BallArithmetic, r: int, z: arb) -> arb:
    """K⁽ʳ⁾(z), r ≥ 0."""
    if (spare := min(magnitude(z / gap(transform, z)), ar.bits) // 128 * 128 - 128) > 0:
        ar = ar.memo(("next to pole", spare), partial(_NextToPole, ar.bits - spare))
    return cgf_derivative(ar, law_of(ar, transform.law), r, z) if r else transform.cgf(ar, z)


def _rough_saddle(transform: NullTransform, x: Fraction) -> arb:
    """log K′ is nearly linear in y."""

    def step_at(y: arb) -> Step:
        z = saddle_point(transform, y)
        with transform.precision(SEARCH_BITS, x) as ar:
            slope = _derivative(transform, ar, 1, z)
            excess = (ball(x) / slope).log().mid()
            return Step(excess > 0, (excess * slope / (_derivative(transform, ar, 2, z) * gap(transform, z))).mid())

    with transform.precision(64, x) as ar:
        start = (ball(x) / cumulant(ar, law_of(ar, transform.law), 1)).log().mid()
    return saddle_point(transform, find_root(step_at, start, arb(1)))


def _refine(
    transform: NullTransform, X: Callable[[BallArithmetic], arb], rough: Fraction, z: arb, known: int, wanted: int
) -> arb:
    """Newton's steps, from `known` to `wanted` bits of the distance to the pole."""
    while known < wanted:
        known = min(2 * known - 4, wanted)
        with transform.precision(known + _GUARD_BITS, rough) as ar:
            move = (X(ar).mid() - _derivative(transform, ar, 1, z)) / _derivative(transform, ar, 2, z)
            if abs(move) < gap(transform, z) / 2:
                z = (z + move).mid()
    return z


def _plan(transform: NullTransform, order: int, rough: Fraction, z: arb, goal: int) -> _Plan:
    """The closed forms lose 2·order + 3 times as many bits as u has leading zeros, and the series costs cumulants."""
    with transform.precision(64, rough) as ar:
        distance = gap(transform, z)
        reach = magnitude(distance * _derivative(transform, ar, 2, z).sqrt())
        gain = -magnitude(abs(z) / distance + arb(2) ** -goal)
    size = formulas.normal_moment(order).bit_length() + order
    bits = goal + _GUARD_BITS + 8 * order + 2 * abs(reach)
    if gain >= _LEAST_GAIN and gain * (order + 2) >= goal:
        largest_term = max(0, size - (2 * order + 1) * reach) + 2 * abs(reach)
        return _Plan(bits, math.ceil((goal + _GUARD_BITS + largest_term) / gain))
    zeros_of_u = gain - reach
    return _Plan(bits + max(0, size + (2 * order + 3) * zeros_of_u), 0)


def _expand(transform: NullTransform, ar: BallArithmetic, order: int, saddle: Saddle, near_terms: int) -> Expansion:
    variance, *higher = _tilted_cumulants(transform, ar, saddle, 2 * order + 2 + near_terms)
    sigma, z = variance.sqrt(), saddle.z + plus_minus(saddle.radius)
    scales = powers(ar, 1 / sigma, len(higher) + 3)[3:]
    h = formulas.shape_series(ar, [value * scale for value, scale in zip(higher, scales, strict=True)])
    table = [formulas.shape_power(ar, h[: 2 * k + 1 + near_terms], k) for k in range(order + 1)]
    u = z * sigma
    if near_terms:
        reach = (gap(transform, saddle.z) + plus_minus(saddle.radius)) * sigma
        w, tail_terms = near_mean(ar, h, table, u, reach)
    else:
        w = _signed_root(transform, ar, saddle)
        tail_terms = [formulas.tail_term(ar, power, k, 1 / u, 1 / w) for k, power in enumerate(table)]
    phi, corrections = normal_pdf(ar, w), list(accumulate(tail_terms))
    sign = 1 if w.mid() > 0 else -1
    mills = mills_ratio(ar, sign * w)
    smaller = [phi * (mills + sign * each) for each in corrections]
    larger = [1 - each for each in smaller]
    cdf, sf = (larger, smaller) if sign > 0 else (smaller, larger)
    sums = accumulate(formulas.density_term(power, k) for k, power in enumerate(table))
    pdf = [phi * total / sigma for total in sums]
    slope = [variance * (pdf[k] - phi * z * tail_terms[k]) for k in range(1, order + 1)]
    return Expansion(saddle.x, w, sigma, cdf, sf, pdf, slope)


def mills_ratio(ar: BallArithmetic, w: arb) -> arb:
    """(1 − Φ)/φ, for w > −½. Far out it cancels against 1/w, so the radius of w must not be magnified."""
    centre = w.mid()
    with working_precision(ar.bits + 2 * max(0, magnitude(centre))):
        ratio = normal_sf(ar, centre) / normal_pdf(ar, centre)
    if w > 1:
        return ratio + plus_minus(w.rad() / (w * w))
    return ratio + plus_minus(2 * w.rad()) if w > -0.5 else arb.nan()


def _tilted_cumulants(transform: NullTransform, ar: BallArithmetic, saddle: Saddle, last: int) -> list[arb]:
    """K″, …, K^(last) at the saddle point. They are taken at z, since their cancellation would magnify a radius."""
    spread = powers(ar, 1 / (1 + plus_minus(saddle.radius / gap(transform, saddle.z))), last + 2)
    return [_derivative(transform, ar, r, saddle.z) * spread[r + 1] for r in range(2, last + 1)]


def _signed_root(transform: NullTransform, ar: BallArithmetic, saddle: Saddle) -> arb:
    """w. zx − K(z) is concave, so its maximum exceeds its value at z by at most the slope there times the radius."""
    x, z, radius = saddle
    if not abs(z) > radius:
        return arb.nan()
    exponent = z * x - _derivative(transform, ar, 0, z) + plus_minus(radius * (x - _derivative(transform, ar, 1, z)))
    return z.sgn() * (2 * exponent).sqrt()


def near_mean(ar: BallArithmetic, h: list[arb], table: list[list[arb]], u: arb, reach: arb) -> tuple[arb, list[arb]]:
    """w and the B_k from their series in u, with remainders. `reach` is the radius of convergence of h."""
    ratio = (u / reach).abs_upper()
    if not ratio < 1:
        return arb.nan(), [arb.nan()] * len(table)

    def geometric_rest(start: int) -> arb:
        return ratio**start / (1 - ratio)

    w = u * (ar.dot(h, powers(ar, -u, len(h))) + plus_minus(geometric_rest(len(h)))).sqrt()
    terms = []
    for k, power in enumerate(table):
        largest = formulas.normal_moment(k) * (arb(2).sqrt() / reach) ** (2 * k + 1)
        rest = plus_minus(largest * geometric_rest(len(power) - 2 * k - 1))
        terms.append(formulas.tail_term_near_mean(ar, power, k, u) + rest)
    return w, terms
