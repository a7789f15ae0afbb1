"""Inequalities decided on enclosures. A comparison of balls is true only if it is proved, so an undecided one fails."""

from fractions import Fraction
from itertools import pairwise

from flint import arb
from hypothesis import strategies as st

from sphexact.arithmetic.ball import ball, working_precision
from sphexact.arithmetic.result import Real, as_ball


def ball_precision():
    """The context for arithmetic on enclosures."""
    return working_precision(600)


def enclosure(number):
    """A ball around a certified result or a rational."""
    if isinstance(number, arb):
        return number
    return as_ball(number) if isinstance(number, Real) else ball(number)


def assert_increasing(*numbers):
    with ball_precision():
        for smaller, larger in pairwise(map(enclosure, numbers)):
            assert smaller < larger, f"not proved: {smaller} < {larger}"


def assert_same(first, second, digits):
    """The enclosures overlap, and are narrow enough for that to mean `digits` digits."""
    with ball_precision():
        first, second = enclosure(first), enclosure(second)
        assert first.overlaps(second), f"{first} is not {second}"
        assert abs(first - second) <= abs(first) / 10**digits, f"{first} or {second} is too wide"


def magnitudes(least, most):
    """Rationals of three digits from 10^least to 10^most, of any magnitude alike."""
    return st.builds(lambda m, e: m * Fraction(10) ** (e - 2), st.integers(100, 999), st.integers(least, most - 1))


def unit_interval(closest=6):
    """Rationals in (0, 1), as close as 10^−closest to either end."""
    small = magnitudes(-closest, -1)
    return st.one_of(st.integers(1, 99).map(lambda k: Fraction(k, 100)), small, small.map(lambda x: 1 - x))
