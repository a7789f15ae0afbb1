"""Numbers beyond the range of doubles are drawn by their logarithms."""

from __future__ import annotations

import math
from fractions import Fraction

import mpmath


def log10_size(number: mpmath.mpf | Fraction | None) -> float:
    """log₁₀|number|, whatever mpmath's precision. It is NaN for None, and where even that is too large to draw."""
    if number is None:
        return math.nan
    if not number:
        return -math.inf
    if isinstance(number, Fraction):
        return math.log10(abs(number.numerator)) - math.log10(number.denominator)
    _, mantissa, exponent, _ = number._mpf_
    if not mantissa:
        return math.inf
    return math.log10(int(mantissa)) + exponent * math.log10(2) if abs(exponent) < 1e300 else math.nan
