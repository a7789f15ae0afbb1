"""The variables that are tested: the columns themselves, or orthogonal contrasts of them.

Contrasts keep whole coefficients. Their squared lengths are divided out later, so that no square root is rounded.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations

import numpy as np
from flint import fmpz_mat

from sphexact.data.analysis.pattern import Step
from sphexact.data.samples.sample import Factor, Sample
from sphexact.errors import InputError


@dataclass(frozen=True)
class Variables:
    """Variable j is `weights[j]` times the pattern's columns, and has the values `integers[:, j]`."""

    integers: np.ndarray
    weights: list[list[int]]
    steps: list[Step]

    @property
    def squared_lengths(self) -> list[int]:
        return [sum(w * w for w in row) for row in self.weights]


def own_columns(integers: np.ndarray, steps: list[Step]) -> Variables:
    return Variables(integers, np.eye(integers.shape[1], dtype=int).tolist(), steps)


def helmert_contrasts(integers: np.ndarray, steps: list[Step]) -> Variables:
    """The j-th is the sum of the first j columns less j times the next, so a row with k values has k − 1 of them."""
    p = integers.shape[1]
    values = np.cumsum(integers[:, :-1], axis=1) - integers[:, 1:] * np.arange(1, p).astype(object)
    return Variables(values, _helmert(p), [step._replace(seen=step.seen - 1) for step in steps])


def given_contrasts(integers: np.ndarray, steps: list[Step], weights: list[list[int]]) -> Variables:
    """Orthogonal contrasts with the span of these, of which each row observes as many as its columns allow."""
    weights = _nested(weights, steps[0].seen)
    values = fmpz_mat(*integers.shape, integers.ravel().tolist()) * fmpz_mat(weights).transpose()
    table = np.array(list(map(int, values.entries())), dtype=object).reshape(len(integers), len(weights))
    ends = [_end(row) for row in weights]
    # Of the steps that observe the same contrasts, the first has all their rows.
    by_count = {bisect_right(ends, step.seen): step for step in reversed(steps)}
    return Variables(table, weights, [by_count[seen]._replace(seen=seen) for seen in sorted(by_count) if seen])


def _nested(weights: list[list[int]], least: int) -> list[list[int]]:
    """An orthogonal basis whose leading vectors span all of the space that lies in the first m ≥ `least` columns.

    That holds if no two end in the same column. Two that do are rotated in their plane, so that one ends sooner.
    """
    ending: dict[int, list[list[int]]] = defaultdict(list)
    for row in weights:
        ending[_end(row)].append(row)
    for end in range(len(weights[0]), least, -1):
        while len(rows := ending[end]) > 1:
            u, v = rows.pop(), rows.pop()
            a, b, uu, vv = u[end - 1], v[end - 1], _dot(u, u), _dot(v, v)
            shorter = _primitive([b * x - a * y for x, y in zip(u, v, strict=True)])
            rows.append(_primitive([a * vv * x + b * uu * y for x, y in zip(u, v, strict=True)]))
            ending[_end(shorter)].append(shorter)
    return [row for end in sorted(ending) for row in ending[end]]


def _end(row: Sequence[int]) -> int:
    """How many columns a row of data needs, to observe this contrast."""
    return max(j for j, weight in enumerate(row, 1) if weight)


def within_effects(factors: Sequence[Factor]) -> Iterator[tuple[str, list[list[int]]]]:
    """The name and the contrasts of each effect: the main effects first, then the interactions by their order."""
    levels = [len(factor.levels) for factor in factors]
    varying = [i for i, count in enumerate(levels) if count > 1]
    for order in range(1, len(varying) + 1):
        for effect in combinations(varying, order):
            yield ":".join(factors[i].name for i in effect), _effect_contrasts(levels, effect)


def factor_name(sample: Sample) -> str:
    """What to call the measures as the levels of one factor. Those of a long table have names such as week=4."""
    names = [factor.name for factor in sample.factors] or list({name.partition("=")[0] for name in sample.names})
    return names[0] if len(names) == 1 else "within"


def _effect_contrasts(levels: Sequence[int], effect: Sequence[int]) -> list[list[int]]:
    """Orthogonal contrasts of the cells for the interaction of the factors `effect`; the last factor varies fastest."""
    parts = [_helmert(count) if i in effect else [[1] * count] for i, count in enumerate(levels)]
    return list(reduce(np.kron, (np.array(part, dtype=object) for part in parts)).tolist())


def _helmert(p: int) -> list[list[int]]:
    return [[1] * j + [-j] + [0] * (p - j - 1) for j in range(1, p)]


def orthogonalize(contrasts: Sequence[Sequence[Fraction]]) -> list[list[int]]:
    """Orthogonal whole vectors with the same span, by Gram and Schmidt's process in exact arithmetic."""
    basis: list[list[int]] = []
    for index, contrast in enumerate(contrasts):
        scale = math.lcm(*(c.denominator for c in contrast))
        vector = [int(c * scale) for c in contrast]
        kept = Fraction(1)
        for earlier in basis:
            overlap, length = _dot(vector, earlier), _dot(earlier, earlier)
            if overlap:
                kept *= 1 - Fraction(overlap**2, length * _dot(vector, vector))
                vector = _primitive([length * v - overlap * e for v, e in zip(vector, earlier, strict=True)])
        # What is left of a dependent contrast in floats is rounding noise, which points anywhere.
        if not any(vector) or kept < Fraction(1, 10**24):
            raise InputError(
                f"Contrast {index} (counted from 0) is zero or a linear combination of those before it: remove it."
            )
        basis.append(_primitive(vector))
    return basis


def _dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(x * y for x, y in zip(a, b, strict=True))


def _primitive(vector: list[int]) -> list[int]:
    divisor = math.gcd(*vector) or 1
    return [v // divisor for v in vector]
