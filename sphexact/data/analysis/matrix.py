"""A covariance matrix in place of the rows. Unlike a scatter of data, it need not be positive definite."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from flint import arb_mat, fmpz_mat

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.precision import Evaluator
from sphexact.data.analysis.scatter import Scatter, submatrix
from sphexact.data.samples.sample import Covariance, Sample
from sphexact.errors import InputError

# Rounding may leave a singular matrix this far on the wrong side. Its contrasts can still be tested.
_SLACK = Fraction(1, 10**6)


def matrix_scatter(covariance: Covariance, weights: list[list[int]]) -> Scatter:
    """The scatter of the variables that have these weights, in the matrix's own units."""
    basis, N, unit = fmpz_mat(weights), covariance.N, covariance.unit
    matrix = basis * fmpz_mat(covariance.integers.tolist()) * basis.transpose() * ((N - 1) * unit.numerator)
    return Scatter(N, 0, matrix, unit.denominator, [N], np.zeros((1, len(weights)), dtype=object))


def check_matrix(sample: Sample) -> None:
    if sample.covariance is None:
        return
    column = first_indefinite(fmpz_mat(sample.covariance.integers.tolist()), _SLACK)
    if column is not None:
        raise InputError(
            "The matrix is not positive definite, so no data have it as their covariance: the fault shows at column "
            f"{sample.names[column]}. Check the entries up to it, and whether a triangle is the upper or the lower."
        )


def first_indefinite(matrix: fmpz_mat, slack: Fraction) -> int | None:
    """The first column whose leading minor is not positive, once the diagonal has grown by the share `slack`."""
    shifted = matrix * slack.denominator
    for j in range(matrix.nrows()):
        shifted[j, j] += (matrix[j, j] or 1) * slack.numerator

    def attempt(_: BallArithmetic) -> int | None:
        count = _positive_pivots(arb_mat(shifted))
        if count == shifted.nrows() or submatrix(shifted, range(count + 1), range(count + 1)).det() <= 0:
            return count
        return None

    count = Evaluator(5, True, headroom=256).decide(attempt)
    return count if count < matrix.nrows() else None


def _positive_pivots(matrix: arb_mat) -> int:
    """How many leading minors are proved positive: those of the first half, then those of its Schur complement."""
    table, k = matrix.tolist(), matrix.nrows() // 2
    if not k:
        return int(table[0][0] > 0)
    first, across = arb_mat([row[:k] for row in table[:k]]), arb_mat([row[k:] for row in table[:k]])
    if (count := _positive_pivots(first)) < k:
        return count
    rest = arb_mat([row[k:] for row in table[k:]])
    return k + _positive_pivots(rest - across.transpose() * first.solve(across, nonstop=True))
