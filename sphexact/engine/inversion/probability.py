"""Tails and densities at one point, or at many that share their nodes."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, working_precision
from sphexact.engine.inversion.far import far_logs
from sphexact.engine.inversion.rule import Rule, Values
from sphexact.engine.inversion.saddle import Jet, origin, saddle
from sphexact.engine.inversion.transform import MAX_EXPONENT_BITS, Transform
from sphexact.formulas.law import law_of, leading_coefficient
from sphexact.hypotheses.factors import NullLaw

_POINTS_FOR_A_WINDOW = 3
# The greatest ratio of the ends of a wide window, as a power of 2; and that of one of its parts.
_WIDE_BITS, _PART_RATIO = 7, 2.6


def values_at(transform: Transform, x: arb, goal: int) -> Values:
    """The law at a ball x. Where x may or may not be positive, nothing is known and all three are NaN."""
    if x < 0:
        return Values(arb(0), arb(1), arb(0))
    # Far out the tail falls like exp(−pole·x), so the radius must be small in itself. Past the limit, `Rule` refuses.
    too_wide = x < arb(2) ** MAX_EXPONENT_BITS and not x.rad() * ball(transform.pole) < 1
    if too_wide or not (x > 0 and x.rel_accuracy_bits() > goal // 2):
        return Values(arb.nan(), arb.nan(), arb.nan())
    if x < arb(2) ** MAX_EXPONENT_BITS and (logs := far_logs(transform, x, goal)) is not None:
        return Values(1 - logs.sf.exp(), logs.sf.exp(), logs.pdf.exp())
    lo, hi = x.lower(), x.upper()
    rule = Rule.relative(transform, midpoint(lo), midpoint(hi), goal)
    values = rule.values(x)
    if x.rel_accuracy_bits() > 2 * goal:
        return values
    # The sum cancels, which magnifies the radius of x. The tails are monotone, so its ends do better.
    first, last = rule.values(lo), rule.values(hi)
    return Values(first.cdf.union(last.cdf), first.sf.union(last.sf), values.pdf)


def values_at_many(transform: Transform, xs: Sequence[arb], names: Sequence[str], goal: int) -> dict[int, list[arb]]:
    """The named members of `Values`, by index, for those points that have neighbours to share a rule with."""
    # Beyond this the margin alone would be longer than the tail's decay.
    far = arb(2) ** (goal - 4) / ball(transform.pole)
    usable = [i for i, x in enumerate(xs) if 0 < x < far and x.rel_accuracy_bits() > goal]
    found: dict[int, list[arb]] = {}
    order = sorted(usable, key=lambda i: xs[i].mid())
    points = [xs[i] for i in order]
    # The margin covers the radii, which are below 2^−goal of each point.
    margin = 1 + Fraction(4, 1 << goal)
    for at, first, last, wide in _windows(transform, points):
        window = points[first:last]
        lo, hi = midpoint(window[0]) / margin, midpoint(window[-1]) * margin
        # The density's error is that at lo, where the density is larger.
        rule = Rule.relative(transform, lo, hi, goal + _WIDE_BITS if wide and "pdf" in names else goal, at, wide)
        rows = _read_in_parts(rule, window, names, margin) if wide else _read(rule, window, names)
        found.update(zip(order[first:last], rows, strict=True))
    return found


def _read(rule: Rule, points: Sequence[arb], names: Sequence[str]) -> list[list[arb]]:
    if not rule.models_pay_for(len(points)):
        return [[getattr(values, name) for name in names] for values in rule.values_at(points)]
    models = rule.models(names)
    with working_precision(max(model.useful_bits() for model in models.values())):
        return [list(row) for row in zip(*(models[name].values(points) for name in names), strict=True)]


def _read_in_parts(rule: Rule, points: Sequence[arb], names: Sequence[str], margin: Fraction) -> list[list[arb]]:
    """One polynomial cannot cover a wide window, since the law is not analytic at 0."""
    rows: list[list[arb]] = []
    last = len(points)
    span = float((points[-1] / points[0]).log())
    ratio = 1.001 * math.exp(span / math.ceil(span / math.log(_PART_RATIO) + 1e-9))
    while last:
        first = bisect_left(points, (points[last - 1] / ratio).mid(), key=arb.mid)
        part = rule.part(midpoint(points[first]) / margin, midpoint(points[last - 1]) * margin)
        rows[:0] = _read(part, points[first:last], names)
        last = first
    return rows


def window_end(x: arb, at: Jet) -> arb:
    """How far one set of nodes can serve from x, whose saddle is `at`, at little more cost than for x alone."""
    return (x + (2 * x).min(10 * at.sigma).min(60 / (abs(at.v) + 1 / at.sigma))).mid()


def _wide_window_end(transform: Transform, x: arb) -> arb:
    """The same for a wide contour, which costs less than two others. It needs a law of few degrees of freedom."""
    if transform.most is None:
        return x.mid()
    # The lower tail grows about like x^(most/2), and the whole window pays for the digits of its least value.
    ratio = 2 ** float(min(Fraction(_WIDE_BITS), 48 / transform.most))
    return (ratio * x).min(origin(transform).slope + 20 / ball(transform.pole)).mid()


def _windows(transform: Transform, points: Sequence[arb]) -> Iterator[tuple[Jet, int, int, bool]]:
    """Runs of sorted neighbours: the saddle of the first point, the run's start and end, and whether it is wide."""
    first, at = 0, None
    while first <= len(points) - _POINTS_FOR_A_WINDOW:
        x = points[first]
        at = saddle(transform, midpoint(x), at)
        ends = window_end(x, at), _wide_window_end(transform, x)
        narrow, wide = (bisect_right(points, end, first + 1, key=arb.mid) for end in ends)
        last = max(narrow, wide)
        if last - first >= _POINTS_FOR_A_WINDOW:
            yield at, first, last, wide > narrow
        first = last


def density_at_zero(ar: BallArithmetic, law: NullLaw) -> arb:
    """The limit from the right. Near 0 the density is a multiple of X^(f/2 − 1)."""
    if law.f == 2:
        return leading_coefficient(ar, law_of(ar, law))
    return arb.pos_inf() if law.f < 2 else arb(0)
