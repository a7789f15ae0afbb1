"""Tails and densities at one point, or at many that share their nodes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, working_precision
from sphexact.engine.inversion.far import far_logs
from sphexact.engine.inversion.rule import Rule, Values
from sphexact.engine.inversion.saddle import Jet, saddle
from sphexact.engine.inversion.transform import MAX_EXPONENT_BITS, Transform
from sphexact.formulas.law import law_of, leading_coefficient
from sphexact.hypotheses.factors import NullLaw

_POINTS_FOR_A_WINDOW = 3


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
    for at, window in _windows(transform, xs, sorted(usable, key=lambda i: xs[i].mid())):
        points = [xs[i] for i in window]
        # The margin covers the radii, which are below 2^−goal of each point.
        margin = 1 + Fraction(4, 1 << goal)
        rule = Rule.relative(transform, midpoint(points[0]) / margin, midpoint(points[-1]) * margin, goal, at)
        found.update(zip(window, _read(rule, points, names), strict=True))
    return found


def _read(rule: Rule, points: Sequence[arb], names: Sequence[str]) -> list[list[arb]]:
    if not rule.models_pay_for(len(points)):
        return [[getattr(values, name) for name in names] for values in map(rule.values, points)]
    models = rule.models()
    with working_precision(max(models[name].useful_bits() for name in names)):
        return [list(row) for row in zip(*(models[name].values(points) for name in names), strict=True)]


def window_end(x: arb, at: Jet) -> arb:
    """How far one set of nodes can serve from x, whose saddle is `at`, at little more cost than for x alone."""
    return (x + (2 * x).min(10 * at.sigma).min(60 / (abs(at.v) + 1 / at.sigma))).mid()


def _windows(transform: Transform, xs: Sequence[arb], order: list[int]) -> Iterator[tuple[Jet, list[int]]]:
    """Runs of neighbours, each with the saddle of its first point."""
    first, at = 0, None
    while first <= len(order) - _POINTS_FOR_A_WINDOW:
        x = xs[order[first]]
        at = saddle(transform, midpoint(x), at)
        limit = window_end(x, at)
        last = next((k for k in range(first + 1, len(order)) if xs[order[k]] > limit), len(order))
        if last - first >= _POINTS_FOR_A_WINDOW:
            yield at, order[first:last]
        first = last


def density_at_zero(ar: BallArithmetic, law: NullLaw) -> arb:
    """The limit from the right. Near 0 the density is a multiple of X^(f/2 − 1)."""
    if law.f == 2:
        return leading_coefficient(ar, law_of(ar, law))
    return arb.pos_inf() if law.f < 2 else arb(0)
