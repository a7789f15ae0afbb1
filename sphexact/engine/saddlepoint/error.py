"""An estimate of the series' largest error, from a scan. Each point's error is proved, but not that none is missed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import arb

from sphexact.arithmetic.ball import magnitude, working_precision
from sphexact.engine.inversion.probability import values_at, values_at_many
from sphexact.engine.inversion.transform import NullTransform
from sphexact.engine.saddlepoint.search import gap, saddle_point
from sphexact.engine.saddlepoint.series import Expansion, at_saddle, unit_step
from sphexact.errors import PrecisionError

# The scan's step in u near the mean, and its longest in y. A longer one is safe far down the lower tail.
_STEP = 0.2
# It ends in a tail where the first omitted term of every order is this part of its largest.
_NEGLIGIBLE = 2.0**-6
_LEAST_W = 3
# With a tiny f the lower tail never ends, so the scan stops where x is about exp(_LEAST_Y) of the mean.
_LEAST_Y = -200
_GOOD_BITS = 20
_ATTEMPTS = 5


def estimated_errors(transform: NullTransform, order: int) -> list[tuple[arb, arb]]:
    """For each order up to this one: about sup |exact tail − series|, and the X at which it is reached."""
    goal = 2 * _GOOD_BITS + 8 - (2 * order + 3) * magnitude(unit_step(transform))
    for attempt in range(_ATTEMPTS):
        with working_precision((goal << attempt) + 64):
            if found := _scan(transform, order, goal << attempt):
                return found
    raise PrecisionError("The largest error of the saddlepoint series could not be estimated.")


def _scan(transform: NullTransform, order: int, goal: int) -> list[tuple[arb, arb]] | None:
    lower, upper = (list(_outwards(transform, order, sign, goal)) for sign in (-1, 1))
    places, points = zip(*lower[:0:-1], *upper, strict=True)
    xs = [at.x for at in points]
    shared = values_at_many(transform, xs, ["sf"], goal)
    exact = [shared[i][0] if i in shared else values_at(transform, x, goal).sf for i, x in enumerate(xs)]
    found = []
    for k in range(order + 1):
        errors = [abs(at.sf[k] - tail) for at, tail in zip(points, exact, strict=True)]
        largest = max(error.mid() for error in errors)
        if not all(error.rad() * 2**_GOOD_BITS < largest for error in errors):
            return None
        found.append(_peak(places, errors, xs))
    return found


def _outwards(transform: NullTransform, order: int, sign: int, goal: int) -> Iterator[tuple[arb, Expansion]]:
    """Values of y from the mean into one tail, each with the series there."""
    y, largest = arb(0), [arb(0)] * (order + 1)
    while y > _LEAST_Y:
        z = saddle_point(transform, y)
        at = at_saddle(transform, order + 1, z, goal)
        yield y, at
        omitted = [abs(at.sf[k + 1] - at.sf[k]) for k in range(order + 1)]
        largest = [top.max(term).mid() for top, term in zip(largest, omitted, strict=True)]
        if abs(at.w) > _LEAST_W and not any(t > _NEGLIGIBLE * top for t, top in zip(omitted, largest, strict=True)):
            return
        longest = (-y / 4).max(1)
        y = (y + sign * _STEP * (1 / (gap(transform, z) * at.sigma)).min(longest)).mid()


def _peak(places: Sequence[arb], errors: Sequence[arb], xs: Sequence[arb]) -> tuple[arb, arb]:
    """The highest vertex of the parabolas through each local maximum and its neighbours, and its X."""
    heights = [error.mid() for error in errors]
    peaks = [(heights[0], xs[0].mid()), (heights[-1], xs[-1].mid())]
    for i in range(1, len(heights) - 1):
        if heights[i - 1] < heights[i] >= heights[i + 1]:
            near = slice(i - 1, i + 2)
            slope, bend = _parabola(places[near], heights[near])
            shift = -slope / (2 * bend)
            rise, curve = _parabola(places[near], xs[near])
            peaks.append(((heights[i] + slope * shift / 2).mid(), (xs[i] + shift * (rise + curve * shift)).mid()))
    return max(peaks, key=lambda peak: peak[0])


def _parabola(places: Sequence[arb], values: Sequence[arb]) -> tuple[arb, arb]:
    """The linear and the quadratic coefficient, about the middle one of three points."""
    before, after = ((values[i + 1] - values[i]) / (places[i + 1] - places[i]) for i in (0, 1))
    bend = (after - before) / (places[2] - places[0])
    return before + bend * (places[1] - places[0]), bend
