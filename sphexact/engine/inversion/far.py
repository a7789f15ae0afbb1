"""The far upper tail, where the first pole decides and a contour would need as many more digits as x has."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, plus_minus
from sphexact.engine.inversion.saddle import JET_BITS, jet
from sphexact.engine.inversion.transform import FirstPole, Transform, log2

# The precision loop raises its goal to narrow a huge x, though the result needs no more. Beyond this, a part serves.
_AMPLE_BITS = 400


class Logs(NamedTuple):
    sf: arb
    pdf: arb


def far_logs(transform: Transform, x: arb, goal: int) -> Logs | None:
    """The logarithms of the upper tail and of the density, or None if x is not far enough out."""
    bits = min(goal, max(_AMPLE_BITS, goal // 4))
    if not x * ball(transform.pole) > arb(2) ** bits or (pole := transform.first_pole) is None:
        return None
    mean = rest_mean(transform, pole)
    error = leading_term_error(transform, pole, mean, x)
    if not error < arb(2) ** -bits:
        return None
    order, rate = ball(pole.order), ball(transform.pole)
    density = log_residue(transform, pole, mean, bits) + (order - 1) * x.log() - rate * x - order.lgamma()
    return Logs(density - rate.log() + plus_minus(2 * error), density + plus_minus(2 * error))


def rest_mean(transform: Transform, pole: FirstPole) -> arb:
    """A bound on what the later poles add to K′ at the first one."""
    with transform.precision(JET_BITS + log2(transform.pole / pole.gap), 1 / transform.pole) as ar:
        return 4 * jet(transform, ar, ball(transform.pole - pole.gap)).slope.upper()


def leading_term_error(transform: Transform, pole: FirstPole, mean: arb, x: arb) -> arb:
    """A bound, if it is below ½, on the relative error of the leading term of the tail and of the density."""
    assert transform.most is not None
    order, span = ball(pole.order), ball(pole.gap) * x
    density = order * mean / x + (order * order / span).expm1() + ball(transform.most) / span
    return density + 2 * (order + 1) / (ball(transform.pole) * x)


def log_residue(transform: Transform, pole: FirstPole, mean: arb, bits: int) -> arb:
    """The limit of K(z) + order·log(pole − z), from a point so near that its slope cannot matter."""
    slope = mean + ball(pole.order / pole.gap)
    distance = min(pole.gap, Fraction(2) ** -(bits + magnitude(slope + ball(pole.fall * bits))))
    with transform.precision(bits + log2(transform.pole / distance), 1 / transform.pole) as ar:
        value = transform.cgf(ar, ball(transform.pole - distance)) + ball(pole.order) * ball(distance).log()
        # Where n falls, the slope also grows like the logarithm of the distance.
        slope += ball(pole.fall) * (1 + ball(pole.gap / distance).log1p())
        return value + plus_minus(slope * ball(distance))
