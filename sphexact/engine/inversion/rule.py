"""The trapezoid rule on the hyperbola, with a proved error for every x of a window."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import accumulate, repeat
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, plus_minus, working_precision
from sphexact.engine.inversion.contour import Contour, steep_plan
from sphexact.engine.inversion.flat import flat_plan
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.saddle import JET_BITS, Jet, saddle
from sphexact.engine.inversion.transform import Transform
from sphexact.errors import PrecisionError

# The stated effort.
_MAX_PARAMETER, _MAX_NODES = 60, 200_000
_LEAST_DEPTH = 12.0
# Above this precision, the nodes whose terms are small are worth evaluating with fewer bits.
_TAPER_BITS = 250


class Values(NamedTuple):
    cdf: arb
    sf: arb
    pdf: arb


def plan(transform: Transform, at: Jet, lo: Fraction, hi: Fraction, tolerance: arb) -> Contour:
    """A contour whose aliasing should be below `tolerance` for the tails at lo ≤ x ≤ hi. `at` is the saddle of lo."""
    with transform.precision(JET_BITS, lo, hi) as ar:
        depth = max(_LEAST_DEPTH, *(float(at.exponent(ball(x)) - tolerance.log()) for x in (lo, hi)))
        task = transform, ar, at, lo, hi, depth, tolerance
        return flat_plan(*task) or steep_plan(*task)


def truncation(contour: Contour, u: arb, modulus: arb, lo: arb) -> arb:
    """A bound on the terms of the density's sum after the node u, where |exp(K(z) − zx)| ≤ modulus and x ≥ lo."""
    sinh, cosh = u.sinh_cosh()
    sine, cosine = arb(contour.angle).sin_cos()
    if contour.most is None:
        rate = ((lo - contour.vertex.slope) * contour.size * sine - 1 / cosh) * sinh
    else:
        rate = lo * contour.size * sine * sinh - contour.most * cosh / (sinh * cosine) - 1
    if not rate > 0:
        return arb.nan()
    return contour.step * contour.size * cosh * modulus / (arb.pi() * (rate * contour.step).expm1())


class Rule:
    """Nodes and weights that give both tails to about `tolerance`, and the density likewise, on [lo, hi]."""

    def __init__(self, transform: Transform, at: Jet, lo: Fraction, hi: Fraction, tolerance: arb) -> None:
        self.lo, self.hi, self._tolerance = lo, hi, tolerance
        contour = plan(transform, at, lo, hi, tolerance)
        # A Taylor series over the window cancels by up to exp(|z| r).
        swing = float(abs(contour.vertex.v) * ball(hi - lo)) + float(contour.size * ball(hi - lo)) / 4
        self._term_bits = max(0, magnitude(contour.height / tolerance)) + 4 + int(swing)
        with transform.precision(self._term_bits, lo, hi) as ar:
            self.bits = ar.bits
            self._centre, self._radius = ball((lo + hi) / 2), ball((hi - lo) / 2)
            self._nodes: list[acb] = []
            self._weights: list[acb] = []
            density_cut, tail_cut = self._add_nodes(transform, ar, contour)
            density_aliasing, tail_aliasing = contour.aliasing()
            self._density_error, self._tail_error = density_cut + density_aliasing, tail_cut + tail_aliasing
            self._cdf_pole, self._sf_pole = contour.pole_terms()

    @classmethod
    def relative(cls, transform: Transform, lo: Fraction, hi: Fraction, goal: int, start: Jet | None = None) -> Rule:
        """A rule that should give the smaller tail and the density to `goal` significant bits."""
        first = saddle(transform, lo, start)
        last = saddle(transform, hi, first)
        with transform.precision(64, lo, hi):
            least = first.tail_estimate(ball(lo)).min(last.tail_estimate(ball(hi)))
            # Where the tilted law has rare large values, the tail and the density can be smaller still.
            least *= (first.width / first.sigma).min(last.width / last.sigma) ** 2
            return cls(transform, first, lo, hi, (least / (8 << goal)).mid())

    def _add_nodes(self, transform: Transform, ar: BallArithmetic, contour: Contour) -> tuple[arb, arb]:
        """Nodes at u = (k + ½)·step until the rest is negligible. Returns its bounds, for the density and a tail."""
        bits = self._term_bits
        stride = bits // 10 if bits > _TAPER_BITS else bits
        for needed in range(bits, 0, -stride):
            floor = self._tolerance * 2 ** (needed - stride - 4) if needed > 2 * stride else arb(0)
            with transform.precision(needed, self.lo, self.hi) as ar:
                if cuts := self._add_nodes_down_to(floor, partial(transform.cgf, ar), contour):
                    return cuts
        raise PrecisionError("The integrand of the exact law did not fall as it should for this argument.")

    def _add_nodes_down_to(self, floor: arb, cgf: Callable[[acb], acb], contour: Contour) -> tuple[arb, arb] | None:
        """The bounds on the rest; or None, once the integrand is below `floor`."""
        sine, cosine = (contour.size * part for part in arb(contour.angle).sin_cos())
        step = arb(contour.step)
        rise, run, nearly = sine * step / arb.pi(), cosine * step / arb.pi(), self._tolerance * 2**10 / step
        for k in range(len(self._nodes), min(_MAX_NODES, math.ceil(_MAX_PARAMETER / contour.step))):
            u = step * (k + 0.5)
            sinh, cosh = u.sinh_cosh()
            z = acb(contour.centre + sine * cosh, cosine * sinh)
            value = (cgf(z) - z * self._centre).exp()
            self._nodes.append(z)
            self._weights.append(value * acb(rise * sinh, run * cosh))
            size = value.abs_upper()
            if not size > nearly:
                rest = truncation(contour, u, size * (abs(z.real) * self._radius).exp(), ball(self.lo))
                if rest < self._tolerance * z.imag or not value.is_finite():
                    return rest, rest / z.imag
            # In a Taylor series over the window, a term's radius grows by this factor.
            if size < floor and size * (z.abs_upper() * self._radius).exp() < floor:
                break
        return None

    def values(self, x: arb) -> Values:
        """At a ball inside the window."""
        with working_precision(self.bits):
            shift = self._centre - x
            terms = [weight * (z * shift).exp() for z, weight in zip(self._nodes, self._weights, strict=True)]
            density = sum(terms).imag + plus_minus(self._density_error)
            tail = sum(term / z for z, term in zip(self._nodes, terms, strict=True)).imag
            tail += plus_minus(self._tail_error)
            return Values(self._cdf_pole - tail, self._sf_pole + tail, density)

    def models_pay_for(self, points: int) -> bool:
        """Whether `models` should be quicker than `values` at so many points. Its cost grows faster with the bits."""
        return points >= 16 + (self.bits // 120) ** 2

    def models(self) -> dict[str, Model]:
        """The cdf, sf and pdf over the whole window, from the Taylor series of each node's exponential."""
        with working_precision(self.bits):
            exponents = [-z * self._radius for z in self._nodes]
            terms = [weight / z for z, weight in zip(self._nodes, self._weights, strict=True)]
            length = _series_length(terms, exponents, self._tolerance)
            tail = [c.imag for c in exponential_series(terms, exponents, length)]
            density = [-k * c / self._radius for k, c in enumerate(tail)][1:]
            tail_error = self._tail_error + taylor_remainder(terms, exponents, length)
            density_error = self._density_error + taylor_remainder(self._weights, exponents, length - 1)
            window = self.lo, self.hi
            return {
                "cdf": Model.trimmed(*window, [self._cdf_pole - tail[0], *(-c for c in tail[1:])], tail_error),
                "sf": Model.trimmed(*window, [self._sf_pole + tail[0], *tail[1:]], tail_error),
                "pdf": Model.trimmed(*window, density, density_error),
            }


def exponential_series(terms: list[acb], exponents: list[acb], length: int) -> list[acb]:
    """The first Taylor coefficients of Σ term·exp(exponent·u). Baby and giant steps make them a matrix product."""
    steps = math.isqrt(length - 1) + 1
    babies = [list(accumulate(repeat(e, steps), mul, initial=acb(1))) for e in exponents]
    giants = [
        list(accumulate(repeat(row.pop(), steps - 1), mul, initial=t)) for row, t in zip(babies, terms, strict=True)
    ]
    sums = (acb_mat(giants).transpose() * acb_mat(babies)).entries()
    return [sums[k] / arb.fac_ui(k) for k in range(length)]


def taylor_remainder(terms: list[acb], exponents: list[acb], length: int) -> arb:
    """A bound on Σ term·exp(exponent·u) less the first `length` terms of its Taylor series, for −1 ≤ u ≤ 1."""
    sizes = (t.abs_upper() * e.abs_upper() ** length * abs(e.real).exp() for t, e in zip(terms, exponents, strict=True))
    return sum(sizes) / arb.fac_ui(length)


def _series_length(terms: list[acb], exponents: list[acb], tolerance: arb) -> int:
    length = 3
    for term, exponent in zip(terms, exponents, strict=True):
        excess = magnitude(term / tolerance) * math.log(2) + float(abs(exponent.real)) + math.log(len(terms))
        growth = float(exponent.abs_upper().log())
        while excess + (length - 1) * growth > math.lgamma(length):
            length += 2
    return length
