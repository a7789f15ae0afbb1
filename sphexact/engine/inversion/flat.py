"""Flatter hyperbolas, for few degrees of freedom or many digits.

There K grows so slowly that the right edge can lie far beyond π/4, which widens the strip and nearly halves the nodes.
The bounds rest on n(t) ≤ `most` alone, and need no derivative of K.
"""

from __future__ import annotations

import math
from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.engine.inversion.contour import LEFT_ANGLE, Contour, Edge, angle_and_step, edge_integral
from sphexact.engine.inversion.saddle import Jet
from sphexact.engine.inversion.transform import Transform

_LEAST_ANGLE, _GREATEST_ANGLE = 0.95, 1.5
# With less depth than this for each unit of its shape, the law is nearly normal, and a steep contour is better.
_DEPTH_PER_SHAPE = 1.75
# A wide contour: the angle of its right edge, and the logarithm of the integrand's rise on its left one.
_WIDE_ANGLE, _RISE_PER_DEPTH = 1.45, 0.8


def flat_edge(
    transform: Transform, ar: BallArithmetic, centre: arb, size: arb, angle: float, most: arb, lo: arb, hi: arb
) -> Edge:
    """Like `edge`, for any angle below π/2."""
    sine, cosine = arb(angle).sin_cos()
    v = centre + size * sine
    fall = lo * size * sine
    if not (size > 0 and fall > 0 and v < ball(transform.pole)):
        return Edge(angle, v, arb.nan(), arb.nan())
    peak = (transform.cgf(ar, v) - (v * lo).min(v * hi)).exp()
    # K's rise along the edge either slows the fall, or is bounded by a constant.
    rate = fall - most * sine * sine / (4 * cosine * cosine)
    density = edge_integral(peak, size, rate) if rate > 0 else edge_integral(peak / cosine**most, size, fall)
    return Edge(angle, v, density, density / (abs(v) * cosine))


def flat_plan(
    transform: Transform, ar: BallArithmetic, at: Jet, lo: Fraction, hi: Fraction, depth: float, tolerance: arb
) -> Contour | None:
    """A contour as from `plan`, or None where a flat one would not be better."""
    shape = float(at.slope * at.slope / at.curvature)
    if not depth > _DEPTH_PER_SHAPE * shape or transform.most is None:
        return None
    ends, most = (ball(lo), ball(hi)), ball(transform.most)
    leftwards = _leftwards(at, depth / shape, float(ends[1] / at.slope))
    span = (leftwards + (math.sqrt(depth) / at.sigma).min(0.3 * at.gap)).mid()
    right_angle = min(_GREATEST_ANGLE, math.atan(math.sqrt(3.5 * float(ends[0] * span / most))))
    if not right_angle > _LEAST_ANGLE:
        return None
    return _between(transform, ar, at, ends, at.v - leftwards, span, right_angle, tolerance)


def wide_plan(
    transform: Transform, ar: BallArithmetic, at: Jet, lo: Fraction, hi: Fraction, depth: float, tolerance: arb
) -> Contour | None:
    """A contour for hi many times lo, where `at` is the saddle of hi. Its nodes grow only like log(hi/lo)."""
    leftwards = _leftwards(at, _RISE_PER_DEPTH * depth / float(at.slope * at.slope / at.curvature), 1)
    span = (leftwards + 0.3 * at.gap).mid()
    return _between(transform, ar, at, (ball(lo), ball(hi)), at.v - leftwards, span, _WIDE_ANGLE, tolerance)


def _between(
    transform: Transform,
    ar: BallArithmetic,
    at: Jet,
    ends: tuple[arb, arb],
    start: arb,
    span: arb,
    right_angle: float,
    tolerance: arb,
) -> Contour | None:
    """The contour whose edges cross the real axis at `start` and `span` further right, if they have bounds."""
    assert transform.most is not None
    most = ball(transform.most)
    size = (span / (math.sin(right_angle) - math.sin(LEFT_ANGLE))).mid()
    centre = (start - size * math.sin(LEFT_ANGLE)).mid()
    left, right = (flat_edge(transform, ar, centre, size, angle, most, *ends) for angle in (LEFT_ANGLE, right_angle))
    if not (left.tail.is_finite() and right.tail.is_finite()):
        return None
    angle, step = angle_and_step(at, centre, size, left, right, tolerance)
    v = centre + size * arb(angle).sin()
    vertex = Jet(v, transform.cgf(ar, v), arb.nan(), arb.nan(), ball(transform.pole) - v)
    height = vertex.exponent(ends[0]).max(vertex.exponent(ends[1])).exp()
    return Contour(centre, size, angle, step, left, right, vertex, height, most)


def _leftwards(at: Jet, rise: float, ratio: float) -> arb:
    """How far left of the saddle exp(K(v) − vx) is exp(rise·shape) times larger, at `ratio` times the saddle's x.

    It takes the tilted law for a gamma law, and makes three of Newton's steps.
    """
    y, ratio = rise + math.sqrt(2 * rise), max(ratio, 1)
    for _ in range(3):
        y -= (ratio * y - math.log1p(y) - rise) / (ratio - 1 / (1 + y))
    return (y * at.slope / at.curvature).mid()
