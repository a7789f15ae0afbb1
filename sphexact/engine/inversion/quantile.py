"""Quantiles: Newton's method on one set of nodes, and a change of sign as the proof."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from sphexact.arithmetic.ball import ball, midpoint, working_precision
from sphexact.engine.inversion.probability import window_end
from sphexact.engine.inversion.rule import Rule, Values
from sphexact.engine.inversion.saddle import Jet, origin, saddle
from sphexact.engine.inversion.transform import MAX_EXPONENT_BITS, Transform
from sphexact.errors import PrecisionError

_MAX_STEPS = 100
_QUANTILES_FOR_A_WINDOW = 3
_POINTS_FOR_A_QUANTILE = 8
_HALF = Fraction(1, 2)


class _Tail(NamedTuple):
    """One tail and the density, known on [lo, hi]."""

    upper: bool
    lo: arb
    hi: arb
    value: Callable[[arb], arb]
    density: Callable[[arb], arb]


class _Bracket:
    """Keeps Newton's method on course, which a law with two very different scales can throw far off."""

    def __init__(self) -> None:
        self._below: Fraction | None = None
        self._above: Fraction | None = None
        self._longest_step = 64

    def next_point(self, x: Fraction, is_too_low: bool, proposed: arb) -> Fraction:
        """The proposed point, unless it is outside what is known, or absurdly far from x."""
        self._below, self._above = (x, self._above) if is_too_low else (self._below, x)
        reach = arb(2) ** self._longest_step
        self._longest_step = min(2 * self._longest_step, MAX_EXPONENT_BITS // 8)
        point = midpoint(proposed.max(ball(x) / reach).min(ball(x) * reach))
        if self._below is None or self._above is None or self._below < point < self._above:
            return point
        return midpoint(ball(self._below * self._above).sqrt())


def upper_quantile(transform: Transform, q: Fraction, goal: int) -> arb:
    """The x with Pr(X > x) = q, 0 < q < 1, to 2^−goal of the length over which the smaller tail changes."""
    (x, at), bracket = _estimate(transform, q), _Bracket()
    for _ in range(_MAX_STEPS):
        with transform.precision(64, x):
            half = min(x / 4, midpoint(_decay_length(at).min(at.curvature * at.gap) / 2))
        rule = Rule.relative(transform, x - half, x + half, goal + 6, at)
        with working_precision(rule.bits):
            tail, target, start = _rule_tail(rule, q <= _HALF), ball(min(q, 1 - q)), ball(x)
            is_too_low = (tail.value(start).mid() > target) == tail.upper
            root, inside = _solve(tail, target, start, goal)
            if inside:
                return root
            x = bracket.next_point(x, is_too_low, root)
        at = saddle(transform, x, at)
    raise PrecisionError("The search for this quantile did not converge.")


def upper_quantiles(transform: Transform, qs: Sequence[Fraction], goal: int) -> dict[Fraction, arb]:
    """The same for those of the levels that have neighbours to share a rule with."""
    waiting = sorted(set(qs))
    found: dict[Fraction, arb] = {}
    while len(waiting) >= _QUANTILES_FOR_A_WINDOW:
        rule = _shared_rule(transform, waiting[-1], waiting[-_QUANTILES_FOR_A_WINDOW], goal)
        solved = {} if rule is None else _solve_in_turn(rule, waiting[::-1], goal)
        found |= solved
        del waiting[-max(1, len(solved)) :]
    return found


def _shared_rule(transform: Transform, first: Fraction, last: Fraction, goal: int) -> Rule | None:
    """A rule for a window that starts before the first quantile, if it should reach the last one too."""
    x, at = _estimate(transform, first)
    with transform.precision(64, x):
        lo = x - min(x / 3, midpoint(_decay_length(at)))
        at = saddle(transform, lo, at)
        hi = midpoint(window_end(ball(lo), at))
    return Rule.relative(transform, lo, hi, goal + 6, at) if _estimate(transform, last)[0] < hi else None


def _solve_in_turn(rule: Rule, qs: Sequence[Fraction], goal: int) -> dict[Fraction, arb]:
    """Each quantile from the one before it, until one lies outside the window."""
    found = {}
    with working_precision(rule.bits):
        lower, upper = _both_tails(rule, _POINTS_FOR_A_QUANTILE * len(qs))
        x = lower.lo + (lower.hi - lower.lo) / 16
        for q in qs:
            tail, target = (upper, ball(q)) if q <= _HALF else (lower, ball(1 - q))
            x, inside = _solve(tail, target, x.mid(), goal)
            if not (inside and x.is_finite()):
                break
            found[q] = x
    return found


def _both_tails(rule: Rule, points: int) -> list[_Tail]:
    """The lower and the upper, in the form that is quicker for so many points."""
    if not rule.models_pay_for(points):
        return [_rule_tail(rule, upper) for upper in (False, True)]
    models = rule.models()
    lo, hi, density = ball(rule.lo), ball(rule.hi), models["pdf"].function()
    return [_Tail(name == "sf", lo, hi, models[name].function(), density) for name in ("cdf", "sf")]


def _rule_tail(rule: Rule, upper: bool) -> _Tail:
    last: list[Any] = [None, None]

    def values(x: arb) -> Values:
        if last[0] is not x:
            last[:] = x, rule.values(x)
        return last[1]

    name = "sf" if upper else "cdf"
    return _Tail(upper, ball(rule.lo), ball(rule.hi), lambda x: getattr(values(x), name), lambda x: values(x).pdf)


def _decay_length(at: Jet) -> arb:
    """About the tail divided by the density."""
    spread = abs(at.v) * at.sigma
    return (2 * at.sigma / (spread + (spread * spread + 2.5).sqrt())).mid()


def _step(x: arb, log_excess: arb, length: arb, upper: bool) -> arb:
    """Newton's step for the logarithm of a tail, which is nearly linear in x far above and in log x next to 0."""
    move = log_excess * length
    if upper and move > -x / 2:
        return (x + move).mid()
    return (x * ((move if upper else -move) / x).exp()).mid()


def _estimate(transform: Transform, q: Fraction) -> tuple[Fraction, Jet]:
    """Where the saddle-point estimate of the smaller tail has the wanted size."""
    upper, tail = q <= _HALF, min(q, 1 - q)
    at = origin(transform)
    x, bracket = midpoint(at.slope), _Bracket()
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
            x = bracket.next_point(x, (excess > 0) == upper, _step(ball(x), excess, length, upper))
        at = saddle(transform, x, at)
    return x, at


def _solve(tail: _Tail, target: arb, x: arb, goal: int) -> tuple[arb, bool]:
    """By Newton's method from x: an enclosure of the root and True, or the first iterate outside and False."""
    for _ in range(_MAX_STEPS):
        here = tail.value(x).mid()
        excess, length = (here / target).log().mid(), here / tail.density(x).mid()
        if not (excess.is_finite() and length > 0):
            break
        x = _step(x, excess, length, tail.upper)
        if not tail.lo < x < tail.hi:
            return x, False
        if abs(excess) * 2 ** (goal // 2 + 4) < 1:
            return _bracket(tail, target, x, length.min(x / 2) / (2 << goal)), True
    return arb.nan(), True


def _bracket(tail: _Tail, target: arb, root: arb, radius: arb) -> arb:
    """[root − radius, root + radius] if the tail is proved to cross its target there, and NaN if not."""
    left, right = (root - radius).mid(), (root + radius).mid()
    if not (tail.lo < left and right < tail.hi):
        return arb.nan()
    larger, smaller = (left, right) if tail.upper else (right, left)
    return left.union(right) if tail.value(larger) > target > tail.value(smaller) else arb.nan()
