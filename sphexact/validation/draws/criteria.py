"""Three tests of independent draws against an exact law. Each bounds its p-value from above, for any number of draws.

A test takes from the intervals whatever speaks most for the law, so rounding can only raise the bound.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.engine.doubles.arrays import DoubleLaw
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.transform import Transform
from sphexact.pickling import stable_pickle
from sphexact.validation.draws.reading import Intervals

# They add up to 0.001. A wrong size moves the mean above all, so that has the most.
LEVELS = {"mean": 0.0006, "distribution function": 0.0003, "tails": 0.0001}
# Far above the error of a tail in doubles, and of the few operations on it here.
_SLACK = 1e-9
_GOAL = 24


@stable_pickle
class Finding(NamedTuple):
    """`p_value` is a bound above; `found` says what was seen."""

    test: str
    p_value: float
    found: str

    @property
    def passed(self) -> bool:
        return self.p_value >= LEVELS[self.test]


def findings(law: DoubleLaw, draws: Intervals) -> Iterator[Finding]:
    """The cheapest comes first."""
    yield _mean(law, draws)
    # The k-th smallest of F(x) is at most `below[k]`, and the k-th smallest of 1 − F(x) at most `above[k]`.
    below, above = law.tail(draws.hi, upper=False), law.tail(draws.lo, upper=True)[::-1]
    yield _distribution_function(below * (1 + _SLACK), above * (1 + _SLACK))
    yield _tails(below * (1 + _SLACK), above * (1 + _SLACK))


class _Sum(Transform):
    """The sum of independent copies of X."""

    def __init__(self, transform: Transform, count: int) -> None:
        super().__init__(transform.pole)
        self._transform, self._count = transform, count

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        return self._count * self._transform.cgf(ar, z)

    def _cancellation(self, x: Fraction) -> int:
        return self._transform._cancellation(x / self._count) + self._count.bit_length()


def _mean(law: DoubleLaw, draws: Intervals) -> Finding:
    """Twice the smaller tail of the exact law of the sum."""
    axis, n = law.axis, draws.lo.size
    least, most = math.fsum(draws.lo) / n, math.fsum(draws.hi) / n
    nearest = min(max(axis.mean, least), most)

    def tail(mean: float, upper: bool) -> float:
        with axis.precisely():
            total = axis.to_X(mean + abs(mean) * (-(2.0**-50) if upper else 2.0**-50)) * n
            if not total > 0:
                return float(upper or not total <= 0)
            values = values_at(_Sum(axis.transform, n), total.lower() if upper else total.upper(), _GOAL)
            value: arb = values.sf if upper else values.cdf
            return float(value.upper()) if value.is_finite() else 1.0

    # The law is skew, so the smaller tail need not be on the side of the mean that the sample is.
    p_value = (
        2
        * min(
            retry_if_precision_changed(lambda: tail(least, True)), retry_if_precision_changed(lambda: tail(most, False))
        )
        * (1 + _SLACK)
    )
    errors = (nearest - axis.mean) / axis.deviation * math.sqrt(n)
    found = f"{abs(errors):,.1f} standard errors too {'high' if errors > 0 else 'low'}"
    return Finding("mean", min(p_value, 1.0), found if errors else "right, within the rounding")


def _distribution_function(below: np.ndarray, above: np.ndarray) -> Finding:
    """Kolmogorov's distance, with the bound of Dvoretzky, Kiefer, Wolfowitz and Massart."""
    shares = np.arange(1, below.size + 1) / below.size
    distance = max((shares - below).max(), (shares - above).max(), 0.0)
    p_value = 2 * math.exp(-2 * below.size * distance**2)
    return Finding("distribution function", min(p_value, 1.0), f"largest gap {distance:.2g}")


def _tails(below: np.ndarray, above: np.ndarray) -> Finding:
    """The most extreme draw of each tail, and the 2nd, 4th, 8th, …: Chernoff's bound for each, times their number."""
    n = below.size
    ranks = [1 << k for k in range(max(1, n.bit_length() - 1))]
    sides = (("a lower", below), ("an upper", above))
    bound, k, side, tail = min(
        (_binomial_tail(n, k, tails[k - 1]), k, side, tails[k - 1]) for side, tails in sides for k in ranks
    )
    expected = f"{n * tail:,.0f}" if n * tail >= 10 else f"{n * tail:.2g}"
    found = f"{k:,} in {side} tail where {expected} belong"
    p_value = min(2 * len(ranks) * bound, 1.0)
    return Finding("tails", float(p_value), found if p_value < 1 else "nothing unusual")


def _binomial_tail(n: int, k: int, chance: float) -> float:
    """A bound on the probability of k or more successes in n trials."""
    if chance * n >= k:
        return 1.0
    if chance == 0:
        return 0.0
    failures = (n - k) * (math.log1p(-chance) - math.log1p(-k / n)) if k < n else 0.0
    return math.exp(k * (math.log(chance) - math.log(k / n)) + failures)
