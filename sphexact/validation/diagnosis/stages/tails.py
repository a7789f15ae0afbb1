"""Tails of the χ² and F laws for any real degrees of freedom. They are quick estimates in doubles, or NaN."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice

from flint import arb

_MOST_TERMS = 2000
# It stands for a denominator that happens to be zero.
_TINY = 1e-150


def chi_square_tail(f: float, x: float, upper: bool) -> float:
    if not f > 0 or math.isnan(x):
        return math.nan
    if x <= 0:
        return float(upper)
    a, y = f / 2, x / 2
    is_upper = y > a + 1
    front = float((a * arb(y).log() - y - arb(a).lgamma()).exp())  # in balls, since its terms cancel
    if is_upper:  # DLMF 8.9.2, contracted
        small = front / _fraction(y + 1 - a, ((k * (a - k), y + 2 * k + 1 - a) for k in count(1)))
    else:  # DLMF 8.9.1
        pairs = ((k // 2 * y if k % 2 == 0 else -(a + k // 2) * y, a + k) for k in count(1))
        small = front / _fraction(a, pairs)
    return small if upper == is_upper else 1 - small


def chi_square_density(f: float, x: float) -> float:
    return math.exp(f / 2 * math.log(x / 2) - x / 2 - math.lgamma(f / 2)) / x


def f_tail(df1: float, df2: float, F: float, upper: bool) -> float:
    """By DLMF 8.17.22."""
    if not (df1 > 0 and df2 > 0) or math.isnan(F):
        return math.nan
    if F <= 0 or F == math.inf:
        return float(upper == (F <= 0))
    a, b, odds = df1 / 2, df2 / 2, df1 * F / df2
    if odds > (a + 1) / (b + 1):
        a, b, odds, upper = b, a, 1 / odds, not upper
    x = odds / (1 + odds)

    def numerator(k: int) -> float:
        m = k // 2
        return (m * (b - m) if k % 2 == 0 else -(a + m) * (a + b + m)) * x / ((a + k - 1) * (a + k))

    A, B, ratio = arb(a), arb(b), arb(odds)
    front = (A * ratio.log() - (A + B) * ratio.log1p() + (A + B).lgamma() - (A + 1).lgamma() - B.lgamma()).exp()
    small = float(front) / _fraction(1, ((numerator(k), 1) for k in count(1)))
    return 1 - small if upper else small


def _fraction(first: float, pairs: Iterator[tuple[float, float]]) -> float:
    """first + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method. One step may change nothing long before the end."""
    value, C, D, last = first, first, 0.0, 0.0
    for a, b in islice(pairs, _MOST_TERMS):
        C, D = b + a / C or _TINY, 1 / (b + a * D or _TINY)
        value *= C * D
        if abs(C * D - 1) + abs(last - 1) < 2e-15:
            return value
        last = C * D
    return math.nan
