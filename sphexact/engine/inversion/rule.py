"""The trapezoid rule on the hyperbola, with a proved error for every x of a window."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import partial
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, plus_minus, working_precision
from sphexact.engine.inversion.contour import Contour, steep_plan
from sphexact.engine.inversion.flat import flat_plan, wide_plan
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


def plan(transform: Transform, at: Jet, lo: Fraction, hi: Fraction, tolerance: arb, last: Jet | None = None) -> Contour:
    """A contour whose aliasing should be below `tolerance` for the tails at lo ≤ x ≤ hi.

    `at` is the saddle of lo. `last` is that of hi, and is given for a wide window only.
    """
    with transform.precision(JET_BITS, lo, hi) as ar:
        if last is not None:
            depth = max(_LEAST_DEPTH, float(last.exponent(ball(hi)) - tolerance.log()))
            if contour := wide_plan(transform, ar, last, lo, hi, depth, tolerance):
                return contour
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

    def __init__(
        self, transform: Transform, at: Jet, lo: Fraction, hi: Fraction, tolerance: arb, last: Jet | None = None
    ) -> None:
        self.lo, self.hi, self._tolerance = lo, hi, tolerance
        contour = plan(transform, at, lo, hi, tolerance, last)
        # A Taylor series over the window cancels by up to exp(|z| r). A wide one is read in parts, which lose little.
        swing = float(abs(contour.vertex.v) * ball(hi - lo)) + float(contour.size * ball(hi - lo)) / 4
        self._term_bits = max(0, magnitude(contour.height / tolerance)) + 4 + (int(swing) if last is None else 0)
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
    def relative(
        cls, transform: Transform, lo: Fraction, hi: Fraction, goal: int, start: Jet | None = None, wide: bool = False
    ) -> Rule:
        """A rule that should give the smaller tail and the density to `goal` significant bits."""
        first = saddle(transform, lo, start)
        last = saddle(transform, hi, first)
        with transform.precision(64, lo, hi):
            least = first.tail_estimate(ball(lo)).min(last.tail_estimate(ball(hi)))
            # Where the tilted law has rare large values, the tail and the density can be smaller still.
            least *= (first.width / first.sigma).min(last.width / last.sigma) ** 2
            return cls(transform, first, lo, hi, (least / (8 << goal)).mid(), last if wide else None)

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
            if not size > nearly and not (largest := size * (abs(z.real) * self._radius).exp()) > nearly:
                rest = truncation(contour, u, largest, ball(self.lo))
                if rest < self._tolerance * z.imag or not value.is_finite():
                    return rest, rest / z.imag
            # In a Taylor series over the window, a term's radius grows by this factor.
            if size < floor and size * (z.abs_upper() * self._radius).exp() < floor:
                break
        return None

    def part(self, lo: Fraction, hi: Fraction) -> Rule:
        """The same rule on a part of its window. The last terms, if they are negligible there, go into the errors."""
        part = copy.copy(self)
        with working_precision(self.bits):
            part.lo, part.hi, part._centre, part._radius = lo, hi, ball((lo + hi) / 2), ball((hi - lo) / 2)
            shift, to_lo, negligible = self._centre - part._centre, self._centre - ball(lo), self._tolerance / 4
            kept = len(self._nodes)
            for z, weight in zip(reversed(self._nodes), reversed(self._weights), strict=True):
                # Right of the imaginary axis a term is largest at lo.
                size = weight.abs_upper() * (z.real * to_lo).exp()
                if kept == 1 or not (z.real > 0 and size < negligible * z.imag):
                    break
                part._density_error += size
                part._tail_error += size / z.imag
                kept -= 1
            part._nodes = self._nodes[:kept]
            part._weights = [w * (z * shift).exp() for z, w in zip(part._nodes, self._weights, strict=False)]
        return part

    def values(self, x: arb) -> Values:
        """At a ball inside the window."""
        return self.values_at([x])[0]

    def values_at(self, xs: Sequence[arb]) -> list[Values]:
        """At each of several balls inside the window."""
        with working_precision(self.bits):
            shifts = [self._centre - x for x in xs]
            exponentials = acb_mat([[(z * shift).exp() for z in self._nodes] for shift in shifts])
            weights = acb_mat([[weight, weight / z] for z, weight in zip(self._nodes, self._weights, strict=True)])
            return [self._with_errors(density.imag, tail.imag) for density, tail in (exponentials * weights).tolist()]

    def _with_errors(self, density: arb, tail: arb) -> Values:
        tail += plus_minus(self._tail_error)
        return Values(self._cdf_pole - tail, self._sf_pole + tail, density + plus_minus(self._density_error))

    def models_pay_for(self, points: int) -> bool:
        """Whether `models` should be quicker than `values` at so many points. Its cost grows faster with the bits."""
        return points >= 14 + (self.bits // 120) ** 2

    def models(self, names: Collection[str] = Values._fields) -> dict[str, Model]:
        """The named ones of cdf, sf and pdf over the window, from the Taylor series of each node's exponential."""
        with working_precision(self.bits):
            exponents = [-z * self._radius for z in self._nodes]
            terms = [weight / z for z, weight in zip(self._nodes, self._weights, strict=True)]
            length = _series_length(terms, exponents, self._tolerance)
            tail = exponential_series(terms, exponents, length)
            tail_error = self._tail_error + taylor_remainder(terms, exponents, length)
            models, window = {}, (self.lo, self.hi)
            if "cdf" in names:
                models["cdf"] = Model.trimmed(*window, [self._cdf_pole - tail[0], *(-c for c in tail[1:])], tail_error)
            if "sf" in names:
                models["sf"] = Model.trimmed(*window, [self._sf_pole + tail[0], *tail[1:]], tail_error)
            if "pdf" in names:
                density = [-k * c / self._radius for k, c in enumerate(tail)][1:]
                density_error = self._density_error + taylor_remainder(self._weights, exponents, length - 1)
                models["pdf"] = Model.trimmed(*window, density, density_error)
            return models


def exponential_series(terms: list[acb], exponents: list[acb], length: int) -> list[arb]:
    """The first Taylor coefficients of Im Σ term·exp(exponent·u). Baby and giant steps make them a matrix product."""
    steps = math.isqrt(length - 1) + 1
    babies, giants = [[acb(1)] * len(terms), exponents], [terms]
    while len(babies) <= steps:
        babies.append(list(map(mul, babies[-1], exponents)))
    stride = babies.pop()
    while len(giants) * steps < length:
        giants.append(list(map(mul, giants[-1], stride)))
    sums = (acb_mat(giants) * acb_mat(babies).transpose()).entries()
    return [sums[k].imag / arb.fac_ui(k) for k in range(length)]


def taylor_remainder(terms: list[acb], exponents: list[acb], length: int) -> arb:
    """A bound on Σ term·exp(exponent·u) less the first `length` terms of its Taylor series, for −1 ≤ u ≤ 1."""
    total = arb(0)
    for term, exponent in zip(terms, exponents, strict=True):
        size = exponent.abs_upper()
        # The rest over its first term: by a geometric series where the terms fall, and else by Taylor's theorem.
        factor = (length + 1) / (length + 1 - size) if size < length else abs(exponent.real).exp()
        total += term.abs_upper() * size**length * factor
    return total / arb.fac_ui(length)


def _series_length(terms: list[acb], exponents: list[acb], tolerance: arb) -> int:
    """A guess, from every third term: neighbours differ little, and the last ones need the longest series."""
    length = 3
    for term, exponent in zip(terms[::-3], exponents[::-3], strict=True):
        excess = magnitude(term / tolerance) * math.log(2) + math.log(4 * len(terms))
        growth = float(exponent.abs_upper().log())
        while growth > math.log(length - 2) or excess + (length - 1) * growth > math.lgamma(length):
            length += 2
    return length
