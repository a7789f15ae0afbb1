"""Tails of the χ² and F laws for any real degrees of freedom, and quantiles. They are estimates, or NaN."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count, islice

from flint import arb

_MOST_TERMS = 4000
_SETTLED = 2.0**-150
_STEPS = 60


def chi_square_tail(f: arb, x: arb, upper: bool) -> arb:
    if not f > 0 or not x.is_finite():
        return arb.nan()
    if not x > 0:
        return arb(int(upper))
    a, y = f / 2, x / 2
    front, is_upper = (a * y.log() - y - a.lgamma()).exp(), bool(y > a + 1)
    if is_upper:  # DLMF 8.9.2, contracted
        small = front / _fraction(y + 1 - a, ((k * (a - k), y + 2 * k + 1 - a) for k in count(1)))
    else:  # DLMF 8.9.1
        pairs = ((k // 2 * y if k % 2 == 0 else -(a + k // 2) * y, a + k) for k in count(1))
        small = front / _fraction(a, pairs)
    return small if upper == is_upper else 1 - small


def beta_tail(a: arb, b: arb, odds: arb, upper: bool) -> arb:
    """Of B / (1 − B) for a Beta(a, b) variable B, which is f₁F / f₂ (DLMF 8.17.22)."""
    if not (a > 0 and b > 0 and odds.is_finite()):
        return arb.nan()
    if not odds > 0:
        return arb(int(upper))
    if odds > (a + 1) / (b + 1):
        a, b, odds, upper = b, a, 1 / odds, not upper
    x = odds / (1 + odds)

    def numerator(k: int) -> arb:
        m = k // 2
        return (m * (b - m) if k % 2 == 0 else -(a + m) * (a + b + m)) * x / ((a + k - 1) * (a + k))

    front = (a * x.log() - b * odds.log1p() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()).exp()
    small = front / _fraction(arb(1), ((numerator(k), arb(1)) for k in count(1)))
    return 1 - small if upper else small


def _fraction(first: arb, pairs: Iterator[tuple[arb, arb]]) -> arb:
    """first + a₁/(b₁ + a₂/(b₂ + …)) by Lentz's method. Arb's own functions lose all digits at large parameters."""
    value, C, D = first, first, arb(0)
    for a, b in islice(pairs, _MOST_TERMS):
        C, D = (b + a / C).mid(), (1 / (b + a * D)).mid()
        value = (value * C * D).mid()
        if not abs(C * D - 1) > _SETTLED:
            return value
    return arb.nan()


def inverse(tail: Callable[[arb, bool], arb], upper: bool, q: arb, mean: arb, deviation: arb) -> arb:
    """The x with tail(x, upper) = q, by Newton's method on the logarithm of the smaller tail."""
    if q > 0.5:
        upper, q = not upper, 1 - q
    x = (mean + deviation * (1 if upper else -0.5)).mid()
    for _ in range(_STEPS):
        nudge = (deviation.min(abs(x)) * 2.0**-50).mid()
        here, there = (tail(point, upper).log() for point in (x, x + nudge))
        step = ((q.log() - here) * nudge / (there - here)).mid()
        if not step.is_finite():
            break
        if abs(step) < nudge * 2.0**-40:
            return (x + step).mid()
        # Where the law starts at 0 its tail is a power, so the step is taken in log x.
        x = (x * (step / x).exp() if x > 0 and step < 0 and tail(arb(0), False).is_zero() else x + step).mid()
    return arb.nan()
