"""The least N that reaches a power. Nothing is assumed about how the power changes with N."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, working_precision
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.setting import steadily
from sphexact.inversion.quantile import upper_quantile
from sphexact.inversion.transform import null_transform
from sphexact.power.family import Family
from sphexact.power.probability import tail
from sphexact.power.spectrum import Spectrum

_ROUGH_BITS = 6
_HEADROOM = 96


@dataclass(frozen=True)
class Search:
    """`spectrum` gives each column's variance to a number of bits."""

    family: Family
    spectrum: Callable[[int], Spectrum]
    q: Fraction
    target: Fraction

    def reaches(self, N: int) -> bool:
        """Whether the power at N is at least the target. Most sizes are settled by a few bits."""
        answer = _once(partial(self._reaches, N), _ROUGH_BITS)
        return Evaluator(1, True, _HEADROOM).decide(partial(self._reaches, N)) if answer is None else answer

    def crossing(self, short: int, enough: int) -> int:
        """An N that reaches the target where N − 1 does not, between a size that falls short and one that is enough."""
        while enough - short > 1:
            middle = max(short + 1, math.isqrt(short * enough))
            short, enough = (short, middle) if self.reaches(middle) else (middle, enough)
        return enough

    def least(self, crossing: int, advance: Callable[[int, int], None]) -> int:
        """Rule out every smaller N, from the crossing down, in ranges that grow while their bound suffices."""
        best, high, length, smallest = crossing, crossing - 2, 1.0, self.family.smallest
        while high > smallest:
            advance(round(1000 * _progress(smallest, high, crossing)), 1000)
            low = max(smallest + 1, high + 1 - int(length))
            if low == high and self.reaches(high):
                best = high
            elif low < high and not self.all_fall_short(low, high, (high // (best - high)).bit_length() + _ROUGH_BITS):
                length = max(1.0, 0.6 * (high - low + 1))
                continue
            high, length = low - 1, 1.25 * length
        return best

    def all_fall_short(self, low: int, high: int, goal: int) -> bool:
        """True if the law at `high` proves that no N from `low` to `high` reaches the target."""
        return bool(_once(lambda ar: self.power_bound(ar, low, high) < ball(self.target), goal))

    def power_bound(self, ar: BallArithmetic, low: int, high: int) -> arb:
        """An upper bound on the power at every N from `low` to `high`."""
        design = self.family.design(high)
        level = self.family.chance_needed(ar, low, high, ball(self.q)).upper()
        if not level < 1:
            return arb(1)
        critical = upper_quantile(null_transform(ar, design._law), midpoint(level), ar.goal)
        least_critical = (critical * ball(self.family.weight_ratio(low, high))).lower()
        accepted = tail(ar, design, self.spectrum, least_critical, upper=False).lower()
        return 1 - self.family.chance_below(ar, low, high, accepted) if accepted > 0 else arb(1)

    def _reaches(self, N: int, ar: BallArithmetic) -> bool | None:
        design = self.family.design(N)
        critical = upper_quantile(null_transform(ar, design._law), self.q, ar.goal + 4)
        excess = tail(ar, design, self.spectrum, critical, upper=True) - ball(self.target)
        return True if excess >= 0 else False if excess < 0 else None


def _once(attempt: Callable[[BallArithmetic], bool | None], goal: int) -> bool | None:
    """At one precision, which does not rise. It is begun again if another thread disturbs it."""

    def run() -> bool | None:
        with working_precision(goal + _HEADROOM):
            return attempt(BallArithmetic(goal + _HEADROOM, goal))

    return steadily(run)


def _progress(smallest: int, N: int, crossing: int) -> float:
    """The ranges grow with their distance from the nearer end, so the work is even in the log odds."""
    return (1 + math.log((crossing - N) / (N - smallest)) / math.log(crossing - smallest)) / 2
