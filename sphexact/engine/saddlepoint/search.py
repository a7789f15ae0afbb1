"""The search for a saddle point z. It runs in y = −log(1 − z/pole), which is 0 at the mean and has no limits."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, working_precision
from sphexact.engine.inversion.transform import Transform
from sphexact.errors import PrecisionError

SEARCH_BITS = 128
# The search ends with a step of 2^−FOUND_BITS of its unit.
FOUND_BITS = 28
_MAX_STEPS = 400


class Step(NamedTuple):
    """What one point tells: the side on which to go on, and Newton's move, which may be useless."""

    rightwards: bool
    move: arb


def saddle_point(transform: Transform, y: arb) -> arb:
    """About the z of this y, as an exact number."""
    with working_precision(SEARCH_BITS + 2 * int(float(y.max(0)))):
        return (-ball(transform.pole) * (-y).expm1()).mid()


def gap(transform: Transform, z: arb) -> arb:
    """pole − z, at the present precision, however near the two are."""
    pole = transform.pole
    with working_precision(SEARCH_BITS + z.bits() + pole.denominator.bit_length() + max(0, magnitude(z))):
        scaled = z * pole.denominator
    return (pole.numerator - scaled) / pole.denominator


def find_root(step_at: Callable[[arb], Step], y: arb, unit: arb) -> arb:
    """Newton's method from y, which proves nothing. Its strides double until it has a bracket, which it keeps."""
    with working_precision(SEARCH_BITS):
        left, right, last = arb.neg_inf(), arb.pos_inf(), unit
        for _ in range(_MAX_STEPS):
            rightwards, move = step_at(y)
            left, right = (y, right) if rightwards else (left, y)
            if abs(move).mid() * 2**FOUND_BITS < unit or (right - left) * 2 ** (2 * FOUND_BITS) < unit:
                return y
            is_bracketed = left.is_finite() and right.is_finite()
            is_useful = left < y + move < right and abs(move).mid() < (last / 2 if is_bracketed else 2 * last)
            if not is_useful:
                stride = 2 * last.max(unit / 4)
                move = (left + right) / 2 - y if is_bracketed else stride if rightwards else -stride
            y, last = (y + move).mid(), abs(move).mid()
    raise PrecisionError("The search for a saddle point did not converge.")
