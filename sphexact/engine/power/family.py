"""The designs of a study as its size grows, and a bound on the power of a whole range of them.

Divided by its rows, each column's pair of sums of squares has a law in an exponential family whose parameter is the
rows. So Hölder's inequality compares a probability at one size with the same at another.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, plus_minus
from sphexact.engine.power.spectrum import Spectrum
from sphexact.formulas.runs import log_gamma_run
from sphexact.pickling import stable_pickle


@stable_pickle
@dataclass(frozen=True)
class Family:
    """Of N rows in `groups` groups, ⌊kept[i]·N⌋ have block i."""

    columns: tuple[int, ...]
    kept: tuple[Fraction, ...]
    groups: int

    @property
    def smallest(self) -> int:
        """The least N at which the test exists."""
        blocks = zip(accumulate(self.columns), self.kept, strict=True)
        return max(math.ceil((seen + self.groups) / share) for seen, share in blocks)

    def rows(self, N: int) -> list[int]:
        return [math.floor(share * N) for share in self.kept]

    def likelihood_ratio_variance(self, N: int, spectrum: Spectrum) -> arb:
        """The variance, under a null law, of the likelihood ratio of all the data at N. It may be infinite."""
        rows = [r for r, width in zip(self.rows(N), self.columns, strict=True) for _ in range(width)]
        degrees: Counter[Fraction] = Counter()
        for r, variance in zip(rows, spectrum.values, strict=True):
            degrees[variance] += r - self.groups
        # Any null variance will do, and the mean is about the best.
        null = (sum((n * ball(variance) for variance, n in degrees.items()), arb(0)) / degrees.total()).mid()
        factor = plus_minus(ball(spectrum.error)).exp() / null
        excesses = [(n, ball(variance) * factor - 1) for variance, n in degrees.items()]
        if not all(abs(excess) < 1 for _, excess in excesses):
            return arb.pos_inf()
        return (-sum((n * (-excess * excess).log1p() for n, excess in excesses), arb(0)) / 2).expm1()

    def weight_ratio(self, low: int, high: int) -> Fraction:
        """At most the least ratio of a block's weight at N to that at `high`, over the largest, for low ≤ N ≤ high."""
        weights = [Fraction(rows, high) for rows in self.rows(high)]
        lost = [share - Fraction(share.denominator - 1, share.denominator * low) for share in self.kept]
        least = min(share / weight for share, weight in zip(lost, weights, strict=True))
        return least / max(share / weight for share, weight in zip(self.kept, weights, strict=True))

    def divergence(self, ar: BallArithmetic, low: int, high: int, order: int) -> arb:
        """A bound on log E (density at `high` / density at N)^order under the law at N, for low ≤ N ≤ high."""
        first, last = self.rows(low), self.rows(high)
        beyond = [order * b - (order - 1) * a for a, b in zip(first, last, strict=True)]
        parts = [self._log_normalizer(ar, rows) for rows in (beyond, last, first)]
        return parts[0] - order * parts[1] + (order - 1) * parts[2]

    def chance_below(self, ar: BallArithmetic, low: int, high: int, chance: arb) -> arb:
        """An event that has this chance at `high` has at least the result at every N from `low` on."""
        order = self._order(ar, low, high, chance)
        return ((order * chance.log() - self.divergence(ar, low, high, order)) / (order - 1)).exp()

    def chance_needed(self, ar: BallArithmetic, low: int, high: int, chance: arb) -> arb:
        """An event that has the result at `high` has at least this chance at every N from `low` on."""
        order = self._order(ar, low, high, chance)
        return (((order - 1) * chance.log() + self.divergence(ar, low, high, order)) / order).exp()

    def _order(self, ar: BallArithmetic, low: int, high: int, chance: arb) -> int:
        """The best order if the divergence were order·(order − 1)/2 times that of order 2."""
        second = float(self.divergence(ar, low, high, 2))
        return 2 + int(math.sqrt(abs(2 * float(chance.log())) / max(second, 1e-20)))

    def _log_normalizer(self, ar: BallArithmetic, rows: Sequence[int]) -> arb:
        return sum(
            log_gamma_run(ar, ball(Fraction(r - self.groups - seen + 1, 2)), width)
            - width * (r - self.groups) * arb(r).log() / 2
            for r, width, seen in zip(rows, self.columns, accumulate(self.columns), strict=True)
        )
