"""Constant and linearly dependent columns, for which the likelihood has no maximum."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, fmpq_mat, fmpz, fmpz_mat, nmod_mat

from sphexact.arithmetic.ball import BallArithmetic, midpoint
from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.precision import Evaluator
from sphexact.data.analysis.scatter import Scatter

# How many roundings of a value may have gone into a column that was computed from others.
_ROUNDINGS = 16


def exact_relation(matrix: fmpz_mat) -> list[Fraction] | None:
    """Weights of the first combination of variables that has no variance, or None if the scatter matrix is regular.

    Full rank modulo a prime proves full rank. A relation found modulo a prime is confirmed in rationals.
    """
    size = matrix.nrows()
    for prime in _primes():
        reduced, rank = nmod_mat(matrix, prime).rref()
        if rank == size:
            return None
        last = next(j for j in range(size) if reduced[j, j] == 0)
        table = matrix.tolist()
        # The normal equations of variable `last` on those before it, which are independent.
        slopes = []
        if last:
            known = fmpq_mat([row[:last] for row in table[:last]])
            slopes = known.solve(fmpq_mat([[row[last]] for row in table[:last]])).entries()
        if sum(slope * product for slope, product in zip(slopes, table[last], strict=False)) == table[last][last]:
            return [-to_fraction(s) for s in slopes] + [Fraction(1)] + [Fraction(0)] * (size - last - 1)
    raise AssertionError("only finitely many primes divide a determinant")


def _primes() -> Iterator[int]:
    return (n for n in range(2**61 - 1, 0, -2) if fmpz(n).is_prime())


def rounded_relation(step: Scatter, sizes: Sequence[int], rounding: float, spread: int = 0) -> list[Fraction] | None:
    """Weights of a combination that varies only by the rounding of its values, as a total computed in floats does.

    Such data have a statistic, but it measures the rounding. `sizes` are the variables' largest magnitudes. If
    they are combinations of columns, `spread` is the widest range of those, for one of them may be noise on its own.
    """
    inverse = Evaluator(5, True, headroom=128).decide(lambda ar: _inverse(ar, step.matrix))
    level = Fraction(rounding)
    for j, (row, size) in enumerate(zip(inverse, sizes, strict=True)):
        residual = 1 / row[j]
        at_rounding = residual < (_ROUNDINGS * level * size) ** 2 * step.rows * step.scale
        # A large offset also leaves few digits, but then the other columns explain little of what varies.
        if at_rounding and residual < level * max(int(step.matrix[j, j]), spread**2 * step.scale):
            return row
    return None


def without_noise(weights: Sequence[Fraction], values: np.ndarray, rounding: float) -> list[Fraction]:
    """The weights of a rounded relation, with zero for the columns of `values` that take no real part in it."""
    shares = [abs(w) * spread for w, spread in zip(weights, values.max(axis=0) - values.min(axis=0), strict=True)]
    floor = max(shares) * Fraction(rounding**0.5)
    return [weight if share > floor else Fraction(0) for weight, share in zip(weights, shares, strict=True)]


def _inverse(ar: BallArithmetic, matrix: fmpz_mat) -> list[list[Fraction]] | None:
    size = matrix.nrows()
    inverse: list[list[arb]] = arb_mat(matrix).inv(nonstop=True).tolist()
    if not all(inverse[j][j].is_finite() and inverse[j][j].rel_accuracy_bits() > 40 for j in range(size)):
        return None
    return [list(map(midpoint, row)) for row in inverse]
