"""Where the series' tail takes a given value. The search moves the saddle point, and a change of sign is the proof."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, working_precision
from sphexact.engine.inversion.transform import NullTransform
from sphexact.engine.saddlepoint.search import FOUND_BITS, SEARCH_BITS, Step, find_root, gap, saddle_point
from sphexact.engine.saddlepoint.series import Expansion, at_saddle, unit_step

_ROUGH_GOALS = (64, 256, 1024, 4096)
_GUARD_BITS = 32
_SPARE_STEPS = 8


class Crossing(NamedTuple):
    """Roughly where the upper tail is q, and whether the formula is seen to be no distribution up to there."""

    z: arb
    is_improper: bool


def find_crossing(transform: NullTransform, order: int, q: Fraction) -> Crossing:
    """From the quantile of order 0. It takes no precision, so of several crossings it always finds the same one."""
    with working_precision(SEARCH_BITS):
        y, unit = arb(0), unit_step(transform)
        if 4 * q < 1:  # with a small f the formula is negative at the mean, which would send the search the wrong way
            y = find_root(partial(_chernoff_step, transform, q), unit, unit)
        for k in sorted({0, order}):
            y = find_root(partial(_step, transform, k, q), y, unit)
        zs = [saddle_point(transform, y * share) for share in (1, 0.5, 0)]
        seen = (_roughly(transform, order, z) for z in zs)
        return Crossing(zs[0], any(at.slope[order] < 0 or at.cdf[order] < 0 or at.sf[order] < 0 for at in seen))


def _chernoff_step(transform: NullTransform, q: Fraction, y: arb) -> Step:
    """Towards the z > 0 at which Chernoff's bound exp(−w²/2) is 2q."""
    z = saddle_point(transform, y)
    at = at_saddle(transform, 0, z, _ROUGH_GOALS[0])
    shortfall = ((-2 * ball(2 * q).log()).sqrt() - at.w).mid()
    return Step(shortfall > 0, (shortfall * at.w / (z * at.sigma**2 * gap(transform, z))).mid())


def _roughly(transform: NullTransform, order: int, z: arb) -> Expansion:
    for goal in _ROUGH_GOALS:
        at = at_saddle(transform, order + 1, z, goal)
        if at.slope[order].rel_accuracy_bits() > FOUND_BITS:
            break
    return at


def _step(transform: NullTransform, order: int, q: Fraction, y: arb) -> Step:
    z = saddle_point(transform, y)
    at = _roughly(transform, order, z)
    shortfall, level = _shortfall(at, order, q).mid(), ball(min(q, 1 - q))
    tail, sign = (at.sf[order], 1) if 2 * q <= 1 else (at.cdf[order], -1)
    # The logarithm of a tail is far straighter than the tail.
    move = sign * tail * (tail / level).log() if tail > 0 else shortfall
    return Step(shortfall > 0, (move / (at.slope[order] * gap(transform, z))).mid())


def upper_quantile(transform: NullTransform, order: int, q: Fraction, z: arb, goal: int) -> arb:
    """An interval of x at whose ends the tail is on either side of q, from a z near the crossing; or NaN."""
    goal += _GUARD_BITS
    bits = FOUND_BITS
    for _ in range(goal.bit_length() + _SPARE_STEPS):
        bits = min(2 * bits, goal)
        at = at_saddle(transform, order + 1, z, bits + _GUARD_BITS)
        with working_precision(bits + SEARCH_BITS + max(0, magnitude(z / gap(transform, z)))):
            length = gap(transform, z).min(1 / at.sigma)
            move = _shortfall(at, order, q) / at.slope[order]
            if not abs(move) < length:
                return arb.nan()
            z = (z + move).mid()
            if bits == goal and abs(move).mid() * 2 ** (goal // 2 + 8) < length:
                radius = 4 * move.rad() + length / 2**goal
                return _bracket(transform, order, q, [(z - radius).mid(), (z + radius).mid()], goal + _GUARD_BITS)
    return arb.nan()


def _shortfall(at: Expansion, order: int, q: Fraction) -> arb:
    """sf − q, which is what the distribution function lacks. It is taken from the smaller tail."""
    return at.sf[order] - ball(q) if 2 * q <= 1 else ball(1 - q) - at.cdf[order]


def _bracket(transform: NullTransform, order: int, q: Fraction, ends: list[arb], goal: int) -> arb:
    left, right = (at_saddle(transform, order, z, goal) for z in ends)
    return left.x.union(right.x) if _shortfall(left, order, q) * _shortfall(right, order, q) < 0 else arb.nan()
