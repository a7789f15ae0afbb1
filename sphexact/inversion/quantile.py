"""Quantiles: Newton's method on one set of nodes, and a change of sign as the proof."""

from __future__ import annotations

from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import ball, midpoint, working_precision
from sphexact.errors import PrecisionError
from sphexact.inversion.rule import Rule, Values
from sphexact.inversion.saddle import Jet, origin, saddle
from sphexact.inversion.transform import Transform

_MAX_STEPS = 100


def upper_quantile(transform: Transform, q: Fraction, goal: int) -> arb:
    """The x with Pr(X > x) = q, 0 < q < 1, to 2^−goal of the length over which the smaller tail changes."""
    upper = q <= Fraction(1, 2)
    tail = q if upper else 1 - q
    x, at = _estimate(transform, tail, upper)
    for _ in range(_MAX_STEPS):
        with transform.precision(64, x):
            half = min(x / 4, midpoint(_decay_length(at) / 2))
        rule = Rule.relative(transform, x - half, x + half, goal + 4, at)
        with working_precision(rule.bits):
            root, inside = _newton(rule, ball(x), ball(tail), upper, goal)
            if inside:
                return _bracket(rule, root, ball(half / 2**goal), ball(tail), upper)
            x = midpoint(root)
        at = saddle(transform, x, at)
    raise PrecisionError("The search for this quantile did not converge.")


def _decay_length(at: Jet) -> arb:
    """About the tail divided by the density."""
    spread = abs(at.v) * at.sigma
    return (2 * at.sigma / (spread + (spread * spread + 2.5).sqrt())).mid()


def _step(x: arb, log_excess: arb, length: arb, upper: bool) -> arb:
    """Newton's step for the logarithm of a tail, which is nearly linear in x above and in log x below."""
    move = log_excess * length
    return ((x + move).max(x / 2) if upper else x * (-move / x).exp()).mid()


def _estimate(transform: Transform, tail: Fraction, upper: bool) -> tuple[Fraction, Jet]:
    """Where the saddle-point estimate of the tail has the wanted size."""
    at = origin(transform)
    x = midpoint(at.slope)
    with working_precision(64):
        wanted = ball(tail).log()
    for steps in range(_MAX_STEPS):
        with transform.precision(64, x):
            excess = at.tail_estimate(ball(x)).log() - wanted
            wrong_side = at.v < 0 if upper else at.v > 0
            if abs(excess) < 0.1 or wrong_side:
                break
            # From the mean, the normal law's quantile is a better first step than the tangent's.
            length = _decay_length(at) if steps else at.sigma * (2 / (abs(excess) + 1.3)).sqrt()
            x = midpoint(_step(ball(x), excess, length, upper))
        at = saddle(transform, x, at)
    return x, at


def _tail(values: Values, upper: bool) -> arb:
    return values.sf if upper else values.cdf


def _newton(rule: Rule, x: arb, tail: arb, upper: bool, goal: int) -> tuple[arb, bool]:
    """The root and True, or the first iterate outside the window and False."""
    for _ in range(_MAX_STEPS):
        values = rule.values(x)
        here = _tail(values, upper).mid()
        excess = (here / tail).log().mid()
        if not excess.is_finite():
            break
        x = _step(x, excess, here / values.pdf.mid(), upper)
        if not ball(rule.lo) < x < ball(rule.hi):
            return x, False
        if abs(excess) * 2 ** (goal // 2 + 8) < 1:
            return x, True
    return arb.nan(), True


def _bracket(rule: Rule, root: arb, radius: arb, tail: arb, upper: bool) -> arb:
    """[root − radius, root + radius] if the tail is proved to cross its target there, and NaN if not."""
    left, right = (root - radius).mid(), (root + radius).mid()
    if not (ball(rule.lo) < left and right < ball(rule.hi)):
        return arb.nan()
    larger, smaller = (left, right) if upper else (right, left)
    crosses = _tail(rule.values(larger), upper) > tail > _tail(rule.values(smaller), upper)
    return left.union(right) if crosses else arb.nan()
