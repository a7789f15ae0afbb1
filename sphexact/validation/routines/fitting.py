"""Which one constant of a method, if it had another value, would give a routine's p-values.

One case of a pair with the same sizes gives the value, and the other must confirm it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sphexact.validation.diagnosis.stages.model import Stage
from sphexact.validation.routines.judging import Score, correct_digits
from sphexact.validation.routines.stages import constants, staged_pvalue
from sphexact.validation.routines.wording import Difference, Law, law_of, sizes_key, smallness

# A confirmation has so many digits, and so many more than the right constant gives.
_DIGITS, _GAIN = 7, 3
_MULTIPLES = sorted({sign * 2 ** (k / 2) for sign in (1, -1) for k in (*range(-12, 13), 16, 20, 24)} | {0.0})


class Fit(NamedTuple):
    """`differences` has one case of each pair that fails."""

    method: str
    constant: Stage
    differences: list[Difference]
    law: Law | None

    @property
    def rank(self) -> int:
        return 9 if self.law is None else self.law.rank


def fits(scores: Sequence[Score], method: str) -> Iterator[Fit]:
    """`scores` are the p-values by this method. Pairs whose values say nothing, such as 0 or 1, are left out."""
    by_sizes: dict[Hashable, list[Score]] = {}
    for score in sorted(scores, key=lambda score: smallness(score.case)):
        if 1e-300 < score.value < 1 - 1e-9:
            by_sizes.setdefault(sizes_key(score.case), []).append(score)
    pairs = [pair for pair in by_sizes.values() if len(pair) > 1 and not all(score.passed for score in pair)]
    for constant in constants(pairs[0][0].case, method) if len(pairs) > 1 else ():
        differences = []
        for pair in pairs:
            if (difference := _confirmed(pair, method, constant)) is None:
                break
            differences.append(difference)
        else:
            yield Fit(method, constant, differences, law_of(differences))


def implied_statistic(score: Score, method: str) -> float | None:
    """The −2 log λ at which the method has the routine's p-value."""
    roots = _roots(lambda x: staged_pvalue(score.case, method, lrt=x) - score.value, float(score.case.statistic))
    return next(roots, None) if 0 < score.value < 1 else None


def _confirmed(pair: Sequence[Score], method: str, constant: Stage) -> Difference | None:
    first = min(pair, key=lambda score: score.value)
    if (right := constants(first.case, method).get(constant)) is None:
        return None

    def confirms(other: Score, value: float) -> bool:
        digits = correct_digits(other.value, staged_pvalue(other.case, method, {constant: value}))
        return digits >= min(max(_DIGITS, other.digits + _GAIN), other.case.digits)

    roots = _roots(lambda x: staged_pvalue(first.case, method, {constant: x}) - first.value, right)
    for value in [1.0] if constant.kind == "switch" else roots:
        if all(confirms(score, value) for score in pair):
            return Difference(first.case, value, right)
    return None


def _roots(function: Callable[[float], float], near: float) -> Iterator[float]:
    """Where the function changes sign, from the nearest to the farthest."""
    points = sorted((near or 1) * multiple for multiple in _MULTIPLES)
    values: dict[float, float] = {}
    for low, high in sorted(pairwise(points), key=lambda ends: abs(sum(ends) / 2 - near)):
        at_low, at_high = (values[x] if x in values else values.setdefault(x, function(x)) for x in (low, high))
        if min(at_low, at_high) <= 0 <= max(at_low, at_high) and not math.isnan(at_low + at_high):
            yield _bisected(function, low, high, at_low < at_high)


def _bisected(function: Callable[[float], float], low: float, high: float, rises: bool) -> float:
    for _ in range(46):
        middle = (low + high) / 2
        low, high = (middle, high) if (function(middle) < 0) == rises else (low, middle)
    return 0.0 if min(abs(low), abs(high)) == 0 else (low + high) / 2
