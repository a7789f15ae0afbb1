"""Exact binary numbers, and their conversion to and from Arb and mpmath. None reads a working precision."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath
from flint import arb

# (m, e) for m·2^e. The exponent can be too large for a Fraction. A float is ±inf or NaN.
Binary: TypeAlias = tuple[int, int] | float
# The ends of a ball go no further than this many bits below its centre's last one.
_FINEST_BITS = 2**17
_DOUBLE_RANGE = 1100


def centre(x: arb) -> Binary:
    """The centre of a ball, unrounded."""
    middle = x.mid()
    if not middle.is_finite():
        return float(middle)
    mantissa, exponent = middle.man_exp()
    return int(mantissa), int(exponent)


def ends(x: arb, middle: Binary | None = None) -> tuple[Binary, Binary]:
    """The lower and the upper end of a ball that is exact or has a significant bit. They share their exponent.

    `middle` is the ball's centre, if the caller has it.
    """
    if middle is None:
        middle = centre(x)
    if x.is_exact() or isinstance(middle, float):
        return middle, middle
    (mantissa, exponent), (radius, scale) = middle, map(int, x.rad().man_exp())
    if scale + radius.bit_length() < exponent - _FINEST_BITS:
        radius, scale = 1, exponent - _FINEST_BITS
    unit = min(exponent, scale)
    mantissa, radius = mantissa << exponent - unit, radius << scale - unit
    return (mantissa - radius, unit), (mantissa + radius, unit)


def to_ball(number: Binary) -> arb:
    """The ball of radius zero."""
    return arb(number)


def from_mpf(number: Any) -> Binary:
    """The value of an mpf of any context.

    >>> from_mpf(mpmath.mpf("-0.375")), from_mpf(mpmath.inf)
    ((-3, -3), inf)
    """
    if not mpmath.isfinite(number):
        return float(number)
    mantissa, exponent = number.man_exp
    # `int` first: gmpy2's integers and flint's do not mix.
    return abs(int(mantissa)) * (-1 if number < 0 else 1), int(exponent)


def to_mpf(number: Binary, context: Any = mpmath.mp) -> Any:
    """An mpf with all the bits, which `ldexp` does not round."""
    return context.mpf(number) if isinstance(number, float) else context.ldexp(*number)


def exact_ball(number: Any) -> arb:
    """The ball of radius zero at an mpf."""
    return to_ball(from_mpf(number))


def binary_size(number: tuple[int, int]) -> int:
    """The n with 2^(n−1) ≤ |number| < 2^n."""
    return number[0].bit_length() + number[1]


def to_fraction(number: tuple[int, int]) -> Fraction:
    mantissa, exponent = number
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def to_double(number: Binary | Fraction) -> float:
    """The nearest double, rounded once, also among the subnormals."""
    if isinstance(number, float):
        return number
    if isinstance(number, Fraction):
        numerator, denominator = number.numerator, number.denominator
    else:
        mantissa, exponent = number
        exponent = max(-_DOUBLE_RANGE - mantissa.bit_length(), min(exponent, _DOUBLE_RANGE))
        numerator, denominator = mantissa << max(exponent, 0), 1 << max(-exponent, 0)
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf
