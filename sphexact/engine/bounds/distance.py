"""The maximum error of an approximation to the distribution function, and where it is reached."""

from __future__ import annotations

from functools import reduce

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, working_precision
from sphexact.engine.bounds.cache import ExpansionCache, expansion_cache
from sphexact.engine.bounds.difference import Approximation, Difference
from sphexact.engine.bounds.peaks import Interval, critical_point, peak
from sphexact.engine.inversion.transform import NullTransform

_SURVEY_BITS = 20
_MAX_SURVEYS = 6


def maximum_error(ar: BallArithmetic, transform: NullTransform, approximation: Approximation) -> tuple[arb, arb]:
    """Balls around the supremum and around every X at which it is reached."""
    cache, headroom = expansion_cache(ar, transform), ar.bits - ar.goal
    size, places = _survey(cache, approximation, _SURVEY_BITS, headroom)
    if not places:
        return arb.nan(), arb.nan()

    def difference_to(bits: int) -> Difference:
        return approximation.difference(cache, size.mid() / (1 << bits), headroom)

    # From its values alone a smooth peak is located to half their bits.
    fine, bits, most_bits = difference_to(ar.goal + 18), _SURVEY_BITS, 2 * ar.goal + 6
    while places:
        with working_precision(fine.bits):
            if (corner := fine.corner(places[0][0], places[-1][1])) is not None:
                return corner, arb(0)
            if found := _smooth_peaks(fine, places):
                return found
        if bits == most_bits:
            return size, ball(places[0][0]).union(ball(places[-1][1]))
        bits = min(2 * bits, most_bits)
        size, places = _peak_within(difference_to(bits), places)
    return arb.nan(), arb.nan()


def maximum_error_value(ar: BallArithmetic, transform: NullTransform, approximation: Approximation) -> arb:
    """The supremum alone. For few digits one pass is enough, and its models serve the other orders too."""
    if ar.goal > 4 * _SURVEY_BITS:
        return maximum_error(ar, transform, approximation)[0]
    return _survey(expansion_cache(ar, transform), approximation, ar.goal + 4, ar.bits - ar.goal)[0]


def _survey(
    cache: ExpansionCache, approximation: Approximation, bits: int, headroom: int
) -> tuple[arb, list[Interval]]:
    """The supremum to about `bits`, and intervals outside which it is not reached."""
    guess = approximation.error_guess(cache, headroom)
    for attempt in range(_MAX_SURVEYS):
        if not guess > 0:
            break
        difference = approximation.difference(cache, (guess / 2**bits).mid(), headroom)
        with working_precision(difference.bits):
            line = difference.whole_line()
            size, places = _peak_within(difference, [line])
            if size > difference.outside(*line) and size.rel_accuracy_bits() > bits - 12:
                return size, places
        # The guess was too high. If not even the size is known yet, go down by ever longer steps.
        guess = (size.lower().min(guess) / 16 if size > 0 else guess / 2 ** (bits * 2 ** (attempt + 1))).mid()
    return arb.nan(), []


def _peak_within(difference: Difference, places: list[Interval]) -> tuple[arb, list[Interval]]:
    with working_precision(difference.bits):
        return peak([model for place in places for model in difference.models(*place)])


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
