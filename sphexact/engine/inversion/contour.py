"""Chooses the contour: a hyperbola z(u) = centre + size·sin(α + iu), on which exp(K(z) − zx) falls very fast.

Moving u off the real axis changes α. So the trapezoid rule's error is set by the integrand on two neighbouring
hyperbolas, the edges. The choices here are heuristic; `edge` and `Contour.aliasing` are proved for any choice.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.engine.inversion.saddle import Jet, jet
from sphexact.engine.inversion.transform import Transform
from sphexact.errors import PrecisionError

# The bounds need 0 < α ≤ π/4.
LEFT_ANGLE, RIGHT_ANGLE = 0.01, 0.78


class Edge(NamedTuple):
    """Bounds on (1/2π) ∫ |exp(K(z) − zx) dz|, and on the same with dz/z, along one hyperbola."""

    angle: float
    vertex: arb
    density: arb
    tail: arb


class Contour(NamedTuple):
    """All of `centre`, `size`, `angle` and `step` are exact. `height` is about the integrand's largest value.

    A flat contour has `most`, a bound on n(t), and its `vertex` has no derivatives.
    """

    centre: arb
    size: arb
    angle: float
    step: float
    left: Edge
    right: Edge
    vertex: Jet
    height: arb
    most: arb | None = None

    def aliasing(self) -> tuple[arb, arb]:
        """Bounds on the error of the untruncated trapezoid rule, for the density and for a tail."""
        frequency = 2 * arb.pi() / self.step
        left = (frequency * (arb(self.angle) - self.left.angle)).expm1()
        right = (frequency * (arb(self.right.angle) - self.angle)).expm1()
        return self.left.density / left + self.right.density / right, self.left.tail / left + self.right.tail / right

    def pole_terms(self) -> tuple[arb, arb]:
        """What the pole of 1/z adds to the rule: (a, b) such that cdf = a − sum and sf = b + sum."""
        if self.left.vertex > 0:
            return arb(1), arb(0)
        if self.right.vertex < 0:
            return arb(0), arb(1)
        # An edge that may pass through 0 has no finite bound, so here the pole lies strictly between them.
        offset = (self.angle - (-self.centre / self.size).asin()) * 2 * arb.pi() / self.step
        return 1 / (1 + (-offset).exp()), 1 / (1 + offset.exp())


def edge(transform: Transform, ar: BallArithmetic, centre: arb, size: arb, angle: float, lo: arb, hi: arb) -> Edge:
    """The bounds for all x in [lo, hi]; they are NaN unless the integrand is proved to fall along the hyperbola."""
    sine, cosine = arb(angle).sin_cos()
    at = jet(transform, ar, centre + size * sine)
    reach = (2 * size * cosine * cosine / sine).min(at.gap)
    rate = (lo - at.slope + at.curvature * reach / 2) * size * sine
    if not (size > 0 and rate > 0 and at.gap > 0):
        return Edge(angle, at.v, arb.nan(), arb.nan())
    density = edge_integral(at.exponent(lo).max(at.exponent(hi)).exp(), size, rate)
    return Edge(angle, at.v, density, density * arb(2).sqrt() / abs(at.v))


def edge_integral(peak: arb, size: arb, rate: arb) -> arb:
    """A bound on (1/2π) ∫ |f dz| along a hyperbola on which |f| ≤ peak·exp(−rate·(cosh u − 1))."""
    return peak * size * (1 / rate + (arb.pi() / (2 * rate)).sqrt()) / arb.pi()


def steep_plan(
    transform: Transform, ar: BallArithmetic, at: Jet, lo: Fraction, hi: Fraction, depth: float, tolerance: arb
) -> Contour:
    """A contour within π/4 of the vertical, which serves every law."""
    ends = ball(lo), ball(hi)
    centre, size, left, right = _edges(transform, ar, at, ends, depth)
    angle, step = angle_and_step(at, centre, size, left, right, tolerance)
    vertex = jet(transform, ar, centre + size * arb(angle).sin())
    height = vertex.exponent(ends[0]).max(vertex.exponent(ends[1])).exp()
    return Contour(centre, size, angle, step, left, right, vertex, height)


def angle_and_step(at: Jet, centre: arb, size: arb, left: Edge, right: Edge, tolerance: arb) -> tuple[float, float]:
    """The hyperbola between the edges on which the longest step should keep the aliasing below `tolerance`."""
    drops = [max(2.0, float((side.tail / tolerance).log())) for side in (left, right)]
    balanced = left.angle + (right.angle - left.angle) * drops[0] / sum(drops)
    # The truncation bound needs the vertex left of the saddle point.
    angle = min(balanced, math.asin(float((at.v - at.width / at.curvature - centre) / size)))
    step = 2 * math.pi * min((angle - left.angle) / drops[0], (right.angle - angle) / drops[1])
    if not step > 0:
        raise no_contour()
    return angle, step


def _edges(
    transform: Transform, ar: BallArithmetic, at: Jet, ends: tuple[arb, arb], depth: float
) -> tuple[arb, arb, Edge, Edge]:
    """Edges on which the integrand is about exp(depth) times larger than at the saddle, or as the pole allows."""
    leftwards = room_leftwards(transform, ar, at, ends[0], depth)
    rightwards = (0.9 * math.sqrt(2 * depth) / at.sigma).min(0.3 * at.gap)
    for _ in range(20):
        size = ((leftwards + rightwards) / (math.sin(RIGHT_ANGLE) - math.sin(LEFT_ANGLE))).mid()
        centre = (at.v - leftwards - size * math.sin(LEFT_ANGLE)).mid()
        left, right = (edge(transform, ar, centre, size, angle, *ends) for angle in (LEFT_ANGLE, RIGHT_ANGLE))
        if left.tail.is_finite() and right.tail.is_finite():
            return centre, size, left, right
        leftwards, rightwards = leftwards * 1.01, rightwards / 2
    raise no_contour()


def room_leftwards(transform: Transform, ar: BallArithmetic, at: Jet, x: arb, depth: float) -> arb:
    """About how far left of the saddle point exp(K(v) − vx) is exp(depth) times larger."""
    distance = (math.sqrt(2 * depth) / at.sigma + 0.67 * depth / (at.curvature * at.gap)).mid()
    for _ in range(8):
        there = jet(transform, ar, at.v - distance)
        excess = float(there.exponent(x) - at.exponent(x)) - depth
        distance = (distance - excess / (x - there.slope)).mid()
        if abs(excess) < depth / 2:
            break
    return distance


def no_contour() -> PrecisionError:
    return PrecisionError("No contour with a proved error bound was found for this argument of the exact law.")
