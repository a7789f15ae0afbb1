"""Finds the runs among Γ functions that are given one by one, so that a long product costs no more than a short one.

The engine knows runs whose a step by ½. Other progressions become such runs, or single Γ functions, by Gauss's
multiplication formula: up to a constant and a power, Γ(mx) is Γ(x) Γ(x + 1/m) … Γ(x + (m − 1)/m).
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from sphexact.hypotheses.factors import Run, Term

_HALF = Fraction(1, 2)
# Fewer Γ functions of one weight are left as they are, but for steps of ½.
_FEW = 32
_MAX_STEPS_TRIED = 6


class Progression(NamedTuple):
    """`length` values of a, a fixed step apart from `first` on, each of which counts `times`."""

    times: int
    first: Fraction
    length: int


def find_runs(gammas: Iterable[tuple[tuple[Fraction, Fraction], int]], N: Fraction) -> list[Term]:
    """The terms of −2 log λ = N X, from each pair (a, w) with the times that it counts.

    >>> find_runs([((Fraction(5 + j), Fraction(1)), 1) for j in range(100)], Fraction(2))[0]
    (1, Run(dof=Fraction(5, 1), weight=Fraction(1, 1), length=100))
    """
    by_weight: dict[tuple[int, int], list[Progression]] = defaultdict(list)
    for (a, w), times in gammas:
        by_weight[w.as_integer_ratio()].append(Progression(times, a, 1))
    return [term for w, singles in by_weight.items() for term in _runs_of_one_weight(singles, N * Fraction(*w))]


def _runs_of_one_weight(singles: list[Progression], weight: Fraction) -> Iterator[Term]:
    """Long progressions of each kind of step first, since a short run may be a chance part of one."""
    for find_steps, rewrite in ((lambda _: [_HALF], _long_run), (_whole_steps, _split), (_fractional_steps, _joined)):
        for step in find_steps(singles) if len(singles) > _FEW else []:
            left: list[Progression] = []
            for each in _progressions(singles, step):
                terms = rewrite(each, step, weight)
                yield from terms
                if not terms:
                    left += _one_by_one(each, step)
            singles = left
    yield from ((times, Run(2 * a, weight, length)) for times, a, length in _progressions(singles, _HALF))


def _one_by_one(progression: Progression, step: Fraction) -> list[Progression]:
    times, a, length = progression
    return [progression] if length == 1 else [Progression(times, a + l * step, 1) for l in range(length)]


def _progressions(singles: list[Progression], step: Fraction) -> list[Progression]:
    """The same sum in the longest progressions. It works in integers, which are far quicker than Fractions."""
    changes: dict[tuple[int, int], dict[int, int]] = defaultdict(lambda: defaultdict(int))
    above, step_below = step.as_integer_ratio()
    for times, a, _ in singles:
        below = a.denominator * above
        index, rest = divmod(a.numerator * step_below, below)
        common = math.gcd(rest, below)
        change = changes[rest // common, below // common]
        change[index] += times
        change[index + 1] -= times
    found = []
    for (rest, below), change in changes.items():
        times = 0
        for start, end in pairwise(sorted(index for index in change if change[index])):
            times += change[start]
            if times:
                found.append(
                    Progression(times, Fraction((start * below + rest) * above, below * step_below), end - start)
                )
    return found


def _whole_steps(singles: list[Progression]) -> list[Fraction]:
    """The commonest gaps between the a of one sign and one fractional part. A step of p/q shows as one of p."""
    classes: dict[tuple[bool, int, int], list[int]] = defaultdict(list)
    for times, a, _ in singles:
        index, rest = divmod(a.numerator, a.denominator)
        classes[times > 0, rest, a.denominator].append(index)
    gaps = Counter(later - index for indices in classes.values() for index, later in pairwise(sorted(indices)))
    return [Fraction(gap) for gap, count in gaps.most_common(_MAX_STEPS_TRIED) if 2 * count > _FEW]


def _fractional_steps(singles: list[Progression]) -> list[Fraction]:
    """The commonest gaps 1/m between the a of one sign."""
    ordered = sorted(singles, key=lambda each: (each.times > 0, float(each.first)))
    gaps = Counter(later.first - each.first for each, later in pairwise(ordered))
    return [gap for gap, count in gaps.most_common(_MAX_STEPS_TRIED) if gap.numerator == 1 and 2 * count > _FEW]


def _long_run(progression: Progression, step: Fraction, weight: Fraction) -> list[Term]:
    times, a, length = progression
    return [(times, Run(2 * a, weight, length))] if length > _FEW else []


def _split(progression: Progression, step: Fraction, weight: Fraction) -> list[Term]:
    """A whole step d as 2d runs; or nothing, if that saves little."""
    times, a, length = progression
    m = 2 * int(step)
    return [(times, Run(2 * (a + k) / m, weight / m, length)) for k in range(m)] if length >= 4 * m else []


def _joined(progression: Progression, step: Fraction, weight: Fraction) -> list[Term]:
    """A step 1/m as one Γ for every m, with the few that are over or lacking; or nothing, if that saves little."""
    times, a, length = progression
    m = step.denominator
    joined = round(length / m)
    odd = range(min(length, joined * m), max(length, joined * m))
    if 2 * (joined + len(odd)) > length:
        return []
    sign = 1 if length > joined * m else -1
    return [
        *((times, Run(2 * m * (a + k), m * weight, 1)) for k in range(joined)),
        *((sign * times, Run(2 * (a + l * step), weight, 1)) for l in odd),
    ]
