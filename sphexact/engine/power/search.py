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
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import null_transform
from sphexact.engine.power.family import Family
from sphexact.engine.power.probability import tail
from sphexact.engine.power.spectrum import Spectrum
from sphexact.hypotheses.factors import NullLaw

_ROUGH_BITS = 6
_HEADROOM = 96
# The stated effort: sizes that are tried one by one. Ranges begin at a size that grows with the columns.
_SINGLES, _SINGLES_PER_COLUMN = 5000, 20


class SearchTooLong(Exception):
    """No size below `N` reaches the target, and the larger ones would have to be tried one by one."""

    def __init__(self, N: int) -> None:
        super().__init__(N)
        self.N = N


@dataclass(frozen=True)
class Search:
    """`law` gives the null law at a size, and `spectrum` each column's variance to a number of bits."""

    family: Family
    law: Callable[[int], NullLaw]
    spectrum: Callable[[int], Spectrum]
    q: Fraction
    target: Fraction

    def least(self, most: int, advance: Callable[[int, int], None]) -> int | None:
        """The least N that reaches the target, or None if it is proved that none up to `most` does."""
        first = self._last_beyond_any_test(most) + 1
        if first > most:
            return None
        if self.reaches(first):
            return first
        if not self.reaches(most):
            return self._first_between(first, most, advance)
        crossing = _bisect(self.reaches, first, most)
        return self._first_between(first, crossing - 1, advance) or crossing

    def reaches(self, N: int) -> bool:
        """Whether the power at N is at least the target. Most sizes are settled by a few bits."""
        answer = _once(partial(self._reaches, N), _ROUGH_BITS)
        return Evaluator(1, True, _HEADROOM).decide(partial(self._reaches, N)) if answer is None else answer

    def no_test_reaches(self, N: int) -> bool:
        """True if no test at all of this level reaches the target with N rows or fewer, by Schwarz's inequality."""

        def attempt(ar: BallArithmetic) -> bool:
            variance = self.family.likelihood_ratio_variance(N, self.spectrum(ar.bits))
            return bool((ball(self.q * (1 - self.q)) * variance).sqrt() < ball(self.target - self.q))

        return bool(_once(attempt, _ROUGH_BITS))

    def _last_beyond_any_test(self, most: int) -> int:
        """A size up to which `no_test_reaches` rules out all; it is below the smallest design if there is none."""
        return _bisect(lambda N: not self.no_test_reaches(N), self.family.smallest - 1, most + 1) - 1

    def _first_between(self, start: int, end: int, advance: Callable[[int, int], None]) -> int | None:
        """The first N that reaches the target, between two sizes that fall short. Ranges grow while bounds suffice."""
        low, length = start + 1, 1.0
        singles_left = most_singles = _SINGLES + _SINGLES_PER_COLUMN * sum(self.family.columns)
        while low < end:
            advance(round(1000 * _progress(start, low, end)), 1000)
            high = min(end - 1, low + int(length) - 1)
            if low == high:
                if self.reaches(low):
                    return low
                singles_left -= 1
                if singles_left < 0 and end - low > most_singles:
                    raise SearchTooLong(low + 1)
            elif not self.all_fall_short(low, high, self._range_bits(low, high)):
                length = max(1.0, 0.5 * (high - low + 1))
                continue
            # Towards the end the power nears the target, and the ranges must shrink with their distance from it.
            nearer = (end - high) / (end - low + 1) if 2 * low > end else 1
            low, length = high + 1, max(1.0, 1.2 * length * nearer)
        return None

    def _range_bits(self, low: int, high: int) -> int:
        """The bound on a range exceeds the power by about its relative length, and needs no more digits than that."""
        return (high // (high - low)).bit_length() + _ROUGH_BITS

    def all_fall_short(self, low: int, high: int, goal: int) -> bool:
        """True if the law at `high` proves that no N from `low` to `high` reaches the target."""
        return bool(_once(lambda ar: self.power_bound(ar, low, high) < ball(self.target), goal))

    def power_bound(self, ar: BallArithmetic, low: int, high: int) -> arb:
        """An upper bound on the power at every N from `low` to `high`."""
        law = self.law(high)
        level = self.family.chance_needed(ar, low, high, ball(self.q)).upper()
        if not level < 1:
            return arb(1)
        critical = upper_quantile(null_transform(ar, law), midpoint(level), ar.goal)
        least_critical = (critical * ball(self.family.weight_ratio(low, high))).lower()
        accepted = tail(ar, law, self.spectrum, least_critical, upper=False).lower()
        return 1 - self.family.chance_below(ar, low, high, accepted) if accepted > 0 else arb(1)

    def _reaches(self, N: int, ar: BallArithmetic) -> bool | None:
        law = self.law(N)
        critical = upper_quantile(null_transform(ar, law), self.q, ar.goal + 4)
        excess = tail(ar, law, self.spectrum, critical, upper=True) - ball(self.target)
        return True if excess >= 0 else False if excess < 0 else None


def _bisect(holds: Callable[[int], bool], below: int, above: int) -> int:
    """An N at which a condition holds, and fails at N − 1. It is taken to fail at `below` and to hold at `above`."""
    while above - below > 1:
        middle = max(below + 1, math.isqrt(below * above))
        below, above = (below, middle) if holds(middle) else (middle, above)
    return above


def _once(attempt: Callable[[BallArithmetic], bool | None], goal: int) -> bool | None:
    """At one precision, which does not rise. It is begun again if another thread disturbs it."""

    def run() -> bool | None:
        with working_precision(goal + _HEADROOM):
            return attempt(BallArithmetic(goal + _HEADROOM, goal))

    return retry_if_precision_changed(run)


def _progress(start: int, N: int, end: int) -> float:
    """The ranges grow with their distance from the nearer end, so the work is even in the log odds."""
    return (1 + math.log((N - start) / (end - N)) / math.log(end - start)) / 2
