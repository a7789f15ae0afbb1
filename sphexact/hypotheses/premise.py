"""Proves the premise of every bound: n(t), the poles of exp K up to t less its zeros, is never negative.

Γ(a − wz) has its poles at (a + k)/w, so it adds ⌊wt − a⌋ + 1 to n from t = a/w on. The argument is in
docs/theory/law.md.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from sphexact.common.limits import shown
from sphexact.errors import InputError
from sphexact.hypotheses.factors import common_multiple

# The times that each pair (a, w) counts: positive in the numerator, and negative in the denominator.
Gammas: TypeAlias = Mapping[tuple[Fraction, Fraction], int]

# The stated effort: the poles and zeros that are counted one by one, and those that may cancel before the first pole.
MAX_COUNTED = 2_000_000
MAX_CANCELLED = 100_000
_MAX_TRIALS = 100_000


class Unsettled(InputError):
    """n(t) ≥ 0 is neither proved nor refuted within the stated effort."""


def _negative(t: Fraction, n: int) -> InputError:
    return InputError(
        f"This law is refused: n(t) is negative at t = {shown(t)}, where it is {n}. n(t) counts the poles (a + k)/w "
        "of the numerator up to t, less those of the denominator, and every error bound needs n(t) ≥ 0."
    )


def _unsettled(t: Fraction, reason: str) -> Unsettled:
    return Unsettled(
        f"This law is refused: n(t) ≥ 0, which every error bound needs, could not be settled from t = {shown(t)} on, "
        f"since {reason}."
    )


def without_cancelled_poles(gammas: Gammas) -> Gammas:
    """The same law, in which the least a/w is a true pole.

    Where poles and zeros cancel, so do the factors a − wz in Γ(a − wz) = Γ(a + 1 − wz)/(a − wz).
    """
    waiting = [(a / w, w, times) for (a, w), times in gammas.items()]
    heapq.heapify(waiting)
    for _ in range(MAX_CANCELLED):
        first: list[tuple[Fraction, Fraction, int]] = []
        while waiting and (not first or waiting[0][0] == first[0][0]):
            first.append(heapq.heappop(waiting))
        if (order := sum(times for _, _, times in first)) < 0:
            raise _negative(first[0][0], order)
        if order > 0 or not first:
            return net(((t * w, w), times) for t, w, times in first + waiting)
        for t, w, times in first:
            heapq.heappush(waiting, (t + 1 / w, w, times))
    reason = f"its first {MAX_CANCELLED:,} poles all cancel. Cancel its Γ functions by Gauss's multiplication formula"
    raise _unsettled(waiting[0][0], reason)


def net(counts: Iterable[tuple[tuple[Fraction, Fraction], int]]) -> Gammas:
    """The times added up for each pair, without the pairs that cancel."""
    total: dict[tuple[Fraction, Fraction], int] = {}
    for pair, times in counts:
        total[pair] = total.get(pair, 0) + times
    return {pair: times for pair, times in total.items() if times}


def prove_premise(gammas: Gammas) -> None:
    """Returns if n(t) ≥ 0 for all t, and else raises an `InputError`. The weights must add up."""
    try:
        _check_stretches(gammas)
    except Unsettled:
        if not is_sum_of_factors(gammas):
            raise


def _check_stretches(gammas: Gammas) -> None:
    """Between two starts a/w the same Γ functions count, so that n is a line and their saw teeth."""
    starts = sorted((a / w, a, w, times) for (a, w), times in gammas.items())
    groups = [(t, list(group)) for t, group in groupby(starts, key=lambda start: start[0])]
    begun, budget = Begun(), MAX_COUNTED
    for (lo, group), (hi, _) in pairwise([*groups, (None, [])]):
        assert lo is not None
        for _, a, w, times in group:
            begun.add(a, w, times)
        for part in begun.doubtful(lo, hi):
            budget -= begun.count_over(*part, budget)


class Teeth(NamedTuple):
    """The least upper bound of Σ times · {x − residue} for one weight, and whether it is proved not to be reached."""

    height: Fraction
    is_strict: bool


class Begun:
    """The Γ functions that have begun: n(t) = slope·t + intercept − Σ times · {wt − a}."""

    def __init__(self) -> None:
        self.slope, self.intercept, self._poles = Fraction(0), Fraction(0), 0
        # By weight, the times of each a mod 1. The teeth of Γ functions that differ by a whole a cancel.
        self._residues: dict[Fraction, Counter[Fraction]] = defaultdict(Counter)
        self._teeth: dict[Fraction, Teeth] = {}

    def add(self, a: Fraction, w: Fraction, times: int) -> None:
        self.slope += times * w
        self.intercept += times * (1 - a)
        self._poles += max(times, 0)
        self._residues[w][a % 1] += times
        self._teeth.pop(w, None)

    def doubtful(self, lo: Fraction, hi: Fraction | None) -> list[tuple[Fraction, Fraction]]:
        """The parts of [lo, hi) that must be counted. A whole number above −1 is not negative."""
        lowest = self.intercept + self.slope * (hi if self.slope < 0 and hi is not None else lo)
        if self._poles and lowest - self._poles >= -1:
            return []
        for w in self._residues.keys() - self._teeth.keys():
            self._teeth[w] = _teeth(self._residues[w])
        margin = lowest - sum(teeth.height for teeth in self._teeth.values()) + 1
        is_strict = self.slope != 0 or any(teeth.is_strict for teeth in self._teeth.values())
        if margin > 0 or (margin == 0 and is_strict):
            return []
        # One period later n has changed by slope · period, so the period at the lower end of the line decides.
        period = self._period()
        if hi is None:
            return [(lo, lo + period)]
        if self.slope >= 0:
            length = min(period, -margin / self.slope) if self.slope else period
            return [(lo, min(hi, lo + length))]
        # The first part proves nothing more, but lets a refusal name the first such t.
        start = max(lo, hi - margin / self.slope)
        early = min(hi, start + 100 / max(self._residues))
        return [(start, early), (max(start, hi - period), hi)]

    def count_over(self, lo: Fraction, hi: Fraction, budget: int) -> int:
        """Checks n on [lo, hi). Returns the number of steps that this took."""
        lattices = list(self._lattices())
        n = int(self.intercept + self.slope * lo - sum(times * ((w * lo - r) % 1) for r, w, times in lattices))
        if n < 0:
            raise _negative(lo, n)
        steps = len(lattices)
        later = [((r + math.floor(w * lo - r) + 1) / w, 1 / w, times) for r, w, times in lattices]
        for place, unit, jump in _jumps(later, hi):
            n, steps = n + jump, steps + 1
            if n < 0:
                raise _negative(Fraction(place, unit), n)
            if steps > budget:
                reason = f"more than {MAX_COUNTED:,} poles would have to be counted. Give weights with fewer digits"
                raise _unsettled(Fraction(place, unit), reason)
        return steps

    def _lattices(self) -> Iterator[tuple[Fraction, Fraction, int]]:
        return ((r, w, times) for w, residues in self._residues.items() for r, times in residues.items() if times)

    def _period(self) -> Fraction:
        return common_multiple({1 / w for _, w, _ in self._lattices()})


def _teeth(residues: Mapping[Fraction, int]) -> Teeth:
    """The sum is linear between the residues, and drops by `times` at each."""
    slope, heights = sum(residues.values()), []
    level = sum((times * (1 - r) for r, times in residues.items()), Fraction(0))
    for r in sorted(residues):
        heights.append(level + slope * r)
        level -= residues[r]
        heights.append(level + slope * r)
    return Teeth(max(heights), slope > 0)


def _jumps(lattices: list[tuple[Fraction, Fraction, int]], end: Fraction) -> Iterator[tuple[int, int, int]]:
    """(place, unit, jump) for each t = place/unit below `end` at which one of the (first, step, times) has a point."""
    unit = math.lcm(end.denominator, *(x.denominator for first, step, _ in lattices for x in (first, step)))
    waiting, last = [(int(first * unit), int(step * unit), times) for first, step, times in lattices], int(end * unit)
    heapq.heapify(waiting)
    while waiting and (place := waiting[0][0]) < last:
        jump = 0
        while waiting[0][0] == place:
            _, step, times = waiting[0]
            jump += times
            heapq.heapreplace(waiting, (place + step, step, times))
        yield place, unit, jump


def is_sum_of_factors(gammas: Gammas) -> bool:
    """Whether a search shares the numerator among the (A, W), so that for each Σ w = W and Σ a ≤ A."""
    if sum(map(abs, gammas.values())) > 200:
        return False
    signed = Counter(dict(gammas))
    above = sorted((+signed).elements(), key=lambda pair: -pair[1])
    # A state has the count of pairs that are placed, and what is left of each (A, W).
    stack = [(0, tuple(sorted((-signed).elements())))]
    seen: set[object] = set()
    while stack and len(seen) < _MAX_TRIALS:
        if (state := stack.pop()) in seen:
            continue
        seen.add(state)
        placed, room = state
        if placed == len(above):
            return True
        a, w = above[placed]
        for i, (A, W) in enumerate(room):
            if a <= A and w <= W:
                stack.append((placed + 1, tuple(sorted([*room[:i], (A - a, W - w), *room[i + 1 :]]))))
    return False
