"""The variables that are tested: the columns themselves, or orthogonal contrasts of them.

Contrasts keep whole coefficients. Their squared lengths are divided out later, so that no square root is rounded.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpz_mat

from sphexact.data.pattern import Step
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
    weights = [[1] * j + [-j] + [0] * (p - j - 1) for j in range(1, p)]
    return Variables(values, weights, [step._replace(seen=step.seen - 1) for step in steps])


def given_contrasts(integers: np.ndarray, steps: list[Step], weights: list[list[int]]) -> Variables:
    """Orthogonal contrasts of complete data."""
    values = fmpz_mat(integers.tolist()) * fmpz_mat(weights).transpose()
    table = np.array([list(map(int, row)) for row in values.tolist()], dtype=object)
    return Variables(table, weights, [steps[0]._replace(seen=len(weights))])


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
