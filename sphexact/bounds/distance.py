"""sup |Pr(T ≤ x) − Q_s(x)| over the whole line, from polynomial models of the difference."""

from __future__ import annotations

from fractions import Fraction
from functools import reduce

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, plus_minus, working_precision
from sphexact.bounds.difference import Difference, Interval
from sphexact.bounds.family import Family, family_of
from sphexact.bounds.peaks import critical_point, peak
from sphexact.formulas import edgeworth
from sphexact.inversion.rule import Rule
from sphexact.inversion.transform import NullTransform

_SURVEY_BITS = 20


def maximum_error(ar: BallArithmetic, transform: NullTransform, order: int) -> tuple[arb, arb]:
    """Balls around the supremum and around every X at which it is reached."""
    family = family_of(ar, transform)
    size, places = _survey(family, order, _SURVEY_BITS, ar.bits - ar.goal)
    if not size.is_finite():
        return size, size
    height = size.mid() / (64 << ar.goal)
    difference = Difference(family, order, height / 2**12, ar.bits - ar.goal)
    with working_precision(difference.ar.bits):
        found = _corner(difference, places) or _smooth_peaks(difference, places)
    if found is not None:
        return found
    # From its values alone a smooth peak is located to half their bits.
    difference = Difference(family, order, height / (1 << ar.goal), ar.bits - ar.goal)
    with working_precision(difference.ar.bits):
        size, places = peak([model for place in places for model in difference.models(*place, height)])
        if not places:
            return size, size
        return _corner(difference, places) or (size, ball(places[0][0]).union(ball(places[-1][1])))


def maximum_error_value(ar: BallArithmetic, transform: NullTransform, order: int) -> arb:
    """The supremum alone. For few digits one pass is enough, and its models serve the other orders too."""
    if ar.goal > 4 * _SURVEY_BITS:
        return maximum_error(ar, transform, order)[0]
    return _survey(family_of(ar, transform), order, ar.goal + 4, ar.bits - ar.goal)[0]


def _survey(family: Family, order: int, bits: int, headroom: int) -> tuple[arb, list[Interval]]:
    """The supremum to about `bits`, and intervals outside which it is not reached."""
    guess = family.error_guess(order, headroom)
    for depth in (bits, bits + 3 * _SURVEY_BITS):
        if not guess > 0:
            break
        difference = Difference(family, order, (guess / 2**depth).mid(), headroom)
        with working_precision(difference.ar.bits):
            line = difference.whole_line()
            size, places = peak(list(difference.models(*line, difference.tolerance)))
            if size > difference.outside(*line) and size.rel_accuracy_bits() > bits - 12:
                return size, places
    return arb.nan(), []


def _smooth_peaks(difference: Difference, places: list[Interval]) -> tuple[arb, arb] | None:
    """Away from 0 the supremum is reached where the derivative vanishes. None if that does not settle it."""
    candidates = []
    for lo, hi in places:
        models = difference.smooth_models(lo, hi)
        if models is None or (x := critical_point(models[1])) is None:
            return None
        candidates.append((abs(models[0].function()(x)), x))
    size = reduce(arb.max, (value for value, _ in candidates))
    return size, reduce(arb.union, (x for value, x in candidates if not value < size))


def _corner(difference: Difference, places: list[Interval]) -> tuple[arb, arb] | None:
    """The peak, if it is proved to be at X = 0: there Q_s rises, and for f ≤ 2 the exact law sets off faster."""
    transform, (lo, hi) = difference.family.transform, (places[0][0], places[-1][1])
    if transform.law.f > 2 or not lo <= 0 <= hi:
        return None
    reach = max(-lo, hi)
    ar, weights, sd = difference.ar, difference.weights, difference.sd
    near = (plus_minus(ball(reach)) - difference.mean) / sd
    exact, least_slope = start_of_law(transform, reach)
    if 0 < edgeworth.pdf(ar, weights, near) / sd < least_slope and exact < edgeworth.cdf(ar, weights, near):
        return edgeworth.cdf(ar, weights, -difference.mean / sd), arb(0)
    return None


def start_of_law(transform: NullTransform, reach: Fraction) -> tuple[arb, arb]:
    """Pr(X ≤ reach), and a bound below Pr(X ≤ x)/x for 0 < x ≤ reach, if f ≤ 2."""
    begun, teeth = transform.saw
    exact = Rule.relative(transform, reach, reach, 32).values(ball(reach)).cdf
    return exact, exact / ball(reach) * (-ball((transform.first_pole.most * begun + teeth) * reach)).exp()
