"""Quantiles in doubles: Newton's method on whole arrays, and a change of sign as the proof."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.engine.doubles.arrays import DoubleLaw
from sphexact.engine.doubles.axis import Axis
from sphexact.engine.doubles.piece import MAX_LIFT, TOLERANCE
from sphexact.engine.inversion.quantile import upper_quantile, upper_quantiles

ACCURACY = 4.5e-13
_DRAW_ACCURACY = 1e-6
_BITS = 56
_MAX_STEPS = 200
# Newton's method doubles the digits, so a step this small is the last that matters.
_LAST_STEP = 1e-9
_NEAR_ZERO = 1 / 16
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def quantile(law: DoubleLaw, q: Any, upper: bool, accuracy: float = ACCURACY) -> np.ndarray:
    """The x at which the upper or the lower tail is q, 0 < q < 1."""
    q = np.asarray(q, dtype=float)
    x, small = np.empty(q.shape), q <= 0.5
    with np.errstate(all="ignore"):
        # Above ½, 1 − q is exact.
        for chosen, tails, side in ((small, q[small], upper), (~small, 1 - q[~small], not upper)):
            if tails.size:
                found = _refined(law, _solve(law, tails, side), tails, side)
                x[chosen] = _proved(law, found, tails, side, accuracy)
    return x


def draws_by_inversion(law: DoubleLaw, size: Any, rng: np.random.Generator) -> np.ndarray:
    """The quantiles of uniform variables. They are as accurate as any, but a rough proof is enough."""
    return quantile(law, rng.integers(1, 2**53, size) / 2**53, upper=False, accuracy=_DRAW_ACCURACY)


def _solve(law: DoubleLaw, q: np.ndarray, upper: bool) -> np.ndarray:
    axis = law.axis
    x, unsettled = _guess(law, q, upper), np.arange(q.size)
    # The median is within a standard deviation of the mean.
    ends = (max(axis.mean - axis.deviation, axis.start), np.inf) if upper else (axis.start, axis.mean + axis.deviation)
    below, above = (np.full(q.size, end) for end in ends)
    for _ in range(_MAX_STEPS):
        here = x[unsettled]
        excess, moved = _newton(law, here, q[unsettled], upper)
        too_low = (excess > 0) == upper
        below, above = np.where(too_low, here, below), np.where(too_low, above, here)
        done = (abs(excess) < _LAST_STEP) | (moved == here) | (np.nextafter(below, np.inf) >= above)
        inside = (below < moved) & (moved < above)
        x[unsettled] = np.where(inside, moved, np.where(done, here, _between(law, below, above)))
        unsettled, below, above = unsettled[~done], below[~done], above[~done]
        if not unsettled.size:
            break
    return x


def _guess(law: DoubleLaw, q: np.ndarray, upper: bool) -> np.ndarray:
    """From a rough normal quantile, in x above and in the logarithm of the distance from the start below."""
    axis, depth = law.axis, np.sqrt(-2 * np.log(q))
    move, reach = axis.deviation * (depth - 1.65 / (0.9 + 0.43 * depth)), axis.mean - axis.start
    return axis.mean + move if upper else np.maximum(axis.start + reach * np.exp(-move / reach), axis.first)


def _newton(law: DoubleLaw, x: np.ndarray, q: np.ndarray, upper: bool) -> tuple[np.ndarray, np.ndarray]:
    """log(tail / q), and the next point. The root of −log tail is nearly straight in the variables of `_guess`."""
    tail, lifted = law.tail(x, upper, MAX_LIFT), np.ldexp(q, MAX_LIFT)
    excess = np.log(tail) - np.log(lifted)
    excess = np.where(abs(excess) < 1, np.log(tail / lifted), excess)
    wanted, found = np.sqrt(-np.log(q)), np.sqrt(-np.log(q) - excess)
    move = 2 * excess * found / (found + wanted) * (tail / law.density(x, MAX_LIFT))
    reach = x - law.start
    if upper:
        # A very skew law has small upper tails far below its mean, where they fall with the logarithm of x.
        is_near_start = reach < (law.axis.mean - law.start) / 8
        in_logarithms = np.clip(law.start + reach * np.exp(move / reach), law.axis.first, law.axis.mean)
        return excess, np.where(is_near_start, in_logarithms, x + move)
    shrink = -move / reach
    moved = np.where(shrink > -1, x + reach * np.expm1(shrink), law.start + reach * np.exp(shrink))
    return excess, np.maximum(moved, law.axis.first)


def _between(law: DoubleLaw, below: np.ndarray, above: np.ndarray) -> np.ndarray:
    near = np.maximum(below, law.axis.first) - law.start
    far = np.where(np.isfinite(above), above - law.start, 4 * near)
    return law.start + np.sqrt(near) * np.sqrt(far)


def _refined(law: DoubleLaw, x: np.ndarray, q: np.ndarray, upper: bool) -> np.ndarray:
    """Near T = 0 the tail's error would swamp x. There x is the probability from 0 to x over the mean density."""
    if law.axis.scale == "T" and (near := abs(x) < min(_NEAR_ZERO, -law.start / 8)).any():
        leading, rest = law.tail_at_zero[upper]
        density = sum(w * law.density(x[near] * (1 + u) / 2) for u, w in zip(_NODES, _WEIGHTS, strict=True)) / 2
        x[near] = (q[near] - leading - rest) / density * (-1 if upper else 1)
    return x


def _proved(law: DoubleLaw, x: np.ndarray, q: np.ndarray, upper: bool, accuracy: float) -> np.ndarray:
    """x, once the true quantile is shown to lie within `accuracy` of it: relative, or absolute for |T| < 1."""
    size = np.maximum(abs(x), 1.0) if law.axis.scale == "T" else x
    reach = np.maximum(accuracy * size, np.spacing(size)) * (1 if upper else -1)
    lifted = np.ldexp(q, MAX_LIFT)
    larger, smaller = (law.tail(end, upper, MAX_LIFT) for end in (x - reach, x + reach))
    margin = 1.01 * TOLERANCE
    crosses = (larger > lifted * (1 + margin)) & (smaller < lifted * (1 - margin))
    if not crosses.all():
        x[~crosses] = _in_balls(law.axis, q[~crosses], upper)
    # Below the first double of the support, as for f = 1 and q = 1e-300, the quantile underflows.
    if (at_first := x == law.axis.first).any():
        at_first_double = law.tail(law.axis.first, upper, MAX_LIFT)
        x[at_first & (at_first_double < lifted if upper else at_first_double > lifted)] = law.start
    return x


def _in_balls(axis: Axis, tails: np.ndarray, upper: bool) -> list[float]:
    """For a tail that is so flat that its doubles do not fix x, as near 0 if f is below ½."""
    levels = [Fraction(q) if upper else 1 - Fraction(q) for q in tails]
    shared = retry_if_precision_changed(lambda: upper_quantiles(axis.transform, levels, _BITS))

    def one(q: Fraction) -> float:
        if q in shared and shared[q].rel_accuracy_bits() > 50 and axis.scale != "T":
            return retry_if_precision_changed(lambda: axis.from_X(shared[q]))
        return float(axis.certified(lambda ar: (upper_quantile(axis.transform, q, ar.goal) - axis.shift) / axis.unit))

    return list(map(one, levels))
