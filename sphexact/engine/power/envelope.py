"""A hyperbola for the kept terms of the mixture, and an envelope of their transform on it.

The envelope is the transform of a law of the null kind, times a constant and a slow exponential exp(drift·Re z). So
the null law's bounds on the trapezoid rule apply, with x − drift for x. The hyperbola stays outside a disc that touches
its vertex; a wider disc, which is a straighter hyperbola, gives a closer envelope and needs more nodes.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from flint import acb, arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.engine.inversion.contour import (
    RIGHT_ANGLE,
    Contour,
    Edge,
    angle_and_step,
    edge,
    no_contour,
    room_leftwards,
)
from sphexact.engine.inversion.saddle import Jet, jet
from sphexact.engine.inversion.transform import Transform
from sphexact.engine.power.mixture import Mixture, Within
from sphexact.engine.power.real_axis import LaplaceEstimate, log_R_bound
from sphexact.engine.power.series import Majorant

_LEAST_DEPTH = 12.0


class Envelope(NamedTuple):
    """On one hyperbola, the kept terms' transform is at most that of their `base` times exp(offset + drift·Re z)."""

    offset: arb
    drift: arb

    def log_factor(self, z: acb) -> arb:
        return self.offset + self.drift * z.real


class KeptTerms(ABC):
    """The first `terms` terms of a mixture. Their envelope is a multiple of the transform `base`."""

    base: Transform

    def __init__(self, mixture: Mixture, terms: int) -> None:
        self.mixture, self.terms = mixture, terms

    def envelope(self, ar: BallArithmetic, centre: arb, size: arb, angle: float) -> Envelope:
        """It is NaN unless the vertex is proved to lie left of the pole."""
        sine, cosine = arb(angle).sin_cos()
        v = centre + size * sine
        if not (size > 0 and v < ball(self.mixture.null.pole)):
            return Envelope(arb.nan(), arb.nan())
        return self._envelope(ar, v, 2 * size * cosine * cosine / sine)

    def edge(self, ar: BallArithmetic, centre: arb, size: arb, angle: float, x: arb) -> Edge:
        """The bounds of `contour.edge`, for these terms."""
        offset, drift = self.envelope(ar, centre, size, angle)
        side = edge(self.base, ar, centre, size, angle, x - drift, x - drift)
        return side._replace(density=side.density * offset.exp(), tail=side.tail * offset.exp())

    @abstractmethod
    def base_from_null(self, ar: BallArithmetic, z: acb, K: acb) -> acb:
        """The base's cumulant generating function at z, where the null law's is K."""

    @abstractmethod
    def diameter(self, at: Jet, slack: arb, leftwards: arb, depth: float) -> arb:
        """A good width of the disc. `slack` is the rate at which the base's integrand falls with Re z."""

    @abstractmethod
    def _envelope(self, ar: BallArithmetic, v: arb, diameter: arb) -> Envelope:
        """On the hyperbola that has the vertex v and stays outside a disc of this diameter."""


class PositiveTerms(KeptTerms):
    """Terms about the least variance. Each is a law, which is at most exp(drift·ξ) times its value at the vertex."""

    def __init__(self, mixture: Mixture, terms: int) -> None:
        super().__init__(mixture, terms)
        self.base = Within(mixture)

    def base_from_null(self, ar: BallArithmetic, z: acb, K: acb) -> acb:
        return K - self.mixture.between(ar, z)

    def diameter(self, at: Jet, slack: arb, leftwards: arb, depth: float) -> arb:
        # The drift must leave the integrand enough of its slack.
        W, reach = ball(self.mixture.W), ball(self.mixture.last_break(self.terms)) + leftwards - at.v
        spare = (0.6 * slack).min(slack - 1.5 * W).max(at.sigma / 4 - W).max(0)
        return (reach * (-(spare / W).mid()).exp()).max(4 * len(self.mixture.levels) / slack.max(at.sigma)).mid()

    def _envelope(self, ar: BallArithmetic, v: arb, diameter: arb) -> Envelope:
        mixture = self.mixture
        beyond = ((ball(mixture.last_break(self.terms)) - v) / diameter).log().max(0)
        drift = len(mixture.levels) / diameter + ball(mixture.W) * beyond
        return Envelope(mixture.between(ar, v) + log_R_bound(ar, mixture, v) - drift * v, drift)


class SignedTerms(KeptTerms):
    """Terms about any centre. Their part of R is a rational function, which a constant bounds on the hyperbola."""

    def __init__(self, mixture: Mixture, terms: int) -> None:
        super().__init__(mixture, terms)
        self.base = mixture.null

    def base_from_null(self, ar: BallArithmetic, z: acb, K: acb) -> acb:
        return K

    def diameter(self, at: Jet, slack: arb, leftwards: arb, depth: float) -> arb:
        # A hyperbola that bends by the share s towards the poles adds about slack·gap·s²/4 to the envelope's logarithm.
        bend = (depth / (2 * (slack * at.gap).max(1))).sqrt().min(0.99)
        return (2 * at.gap * (1 - bend)).mid()

    def _envelope(self, ar: BallArithmetic, v: arb, diameter: arb) -> Envelope:
        mixture = self.mixture
        A, W = ball(mixture.A), ball(mixture.W)
        gap = A / W - v
        if not gap > 0:
            return Envelope(arb.nan(), arb.nan())
        # No factor of a denominator (A − Wz)_k is smaller than this on the hyperbola.
        inward = (gap - diameter / 2).max(0)
        least = W * (gap * gap - inward * inward / 2).sqrt()
        majorant, ratio = self._majorant(ar, least + self.terms), ((A + self.terms) / least).upper()
        rho = majorant.radius(self.terms).min(ratio).lower()
        offset = mixture.log_first_weight(ar.bits) + majorant.log(rho) + self.terms * (ratio / rho).log()
        return Envelope(offset, arb(0))

    def _majorant(self, ar: BallArithmetic, most: arb) -> Majorant:
        """For every z with |A − Wz| ≤ most. A level's m − wz is its share w/W of A − Wz, plus a constant."""
        mixture = self.mixture
        A, W = ball(mixture.A), ball(mixture.W)
        levels = zip(mixture.thetas, mixture.balls(ar.bits), strict=True)
        parts = [(ball(theta), w / W, m - A * w / W) for theta, (_, m, w) in levels if theta]
        linear = most * abs(sum(theta * share for theta, share, _ in parts))
        linear += abs(sum(theta * constant for theta, _, constant in parts))
        return Majorant(
            linear, [(abs(theta).upper(), most * share + abs(constant)) for theta, share, constant in parts]
        )


def plan(
    ar: BallArithmetic, estimate: LaplaceEstimate, at: Jet, kept: KeptTerms, x: arb, tolerance: arb
) -> tuple[Contour, Envelope]:
    """A contour whose aliasing should be below `tolerance`. Its vertex is the jet of the envelope."""
    depth = max(_LEAST_DEPTH, float(at.exponent(x) - tolerance.log()))
    leftwards = room_leftwards(estimate, ar, at, x, depth)
    rightwards = (0.9 * math.sqrt(2 * depth) / at.sigma).min(0.3 * at.gap)
    diameter = kept.diameter(at, x - jet(kept.base, ar, at.v).slope, leftwards, depth)
    for _ in range(20):
        width = leftwards + rightwards
        widest = min(RIGHT_ANGLE, math.atan(float((2 * width / diameter).sqrt())))
        angles = widest / 64, widest
        size = (width / (math.sin(widest) - math.sin(angles[0]))).mid()
        centre = (at.v - leftwards - size * math.sin(angles[0])).mid()
        left, right = (kept.edge(ar, centre, size, angle, x) for angle in angles)
        if left.tail.is_finite() and right.tail.is_finite():
            break
        leftwards, rightwards = leftwards * 1.01, rightwards / 2
    else:
        raise no_contour()
    angle, step = angle_and_step(at, centre, size, left, right, tolerance)
    envelope = kept.envelope(ar, centre, size, angle)
    inner = jet(kept.base, ar, centre + size * arb(angle).sin())
    vertex = inner._replace(K=inner.K + envelope.offset + envelope.drift * inner.v, slope=inner.slope + envelope.drift)
    return Contour(centre, size, angle, step, left, right, vertex, vertex.exponent(x).exp()), envelope
