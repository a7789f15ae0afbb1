"""A covariance matrix in place of the rows. Unlike a scatter of data, it need not be positive definite."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
from flint import arb_mat, fmpz_mat

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.precision import Evaluator
from sphexact.data.analysis.question import group_name
from sphexact.data.analysis.scatter import Scatter, submatrix
from sphexact.data.samples.sample import Covariance, Sample
from sphexact.errors import InputError

# Rounding may leave a singular matrix this far on the wrong side. Its contrasts can still be tested.
_SLACK = Fraction(1, 10**6)
# How many roundings may have gone into an entry of a covariance matrix that was computed in floats.
_ROUNDINGS = 64


def unit_of_means(covariance: Covariance) -> Fraction:
    """A unit in which the means, if there are any, are whole."""
    return Fraction(1, math.lcm(*(mean.denominator for group in covariance.each_group for mean in group.mean or ())))


def matrix_scatter(covariance: Covariance, weights: list[list[int]], unit: Fraction) -> Scatter:
    """The scatter of the variables that have these weights, in the unit of the means. Without means its sums are 0."""
    basis, groups = fmpz_mat(weights), covariance.each_group
    factor = (covariance.N - len(groups)) * covariance.unit / unit**2
    matrix = basis * fmpz_mat(covariance.integers.tolist()) * basis.transpose() * factor.numerator
    totals = np.zeros((len(groups), len(weights)), dtype=object)
    if covariance.has_means:
        sums = [[int(group.N * mean / unit) for mean in group.mean or ()] for group in groups]
        totals = np.array(sums, dtype=object) @ np.array(weights, dtype=object).T
    return Scatter(covariance.N, 0, matrix, factor.denominator, [group.N for group in groups], totals)


def check_matrix(sample: Sample) -> None:
    if sample.covariance is None:
        return
    for label, group in zip(sample.groups or [None], sample.covariance.each_group, strict=True):
        if (column := first_negative(group.integers)) is not None:
            whose = "" if sample.groups is None else f" of group {group_name(label)}"
            raise InputError(
                f"The matrix{whose} is not positive definite, so no data have it as their covariance: the fault shows "
                f"at column {sample.names[column]}. Check the entries up to it, and whether a triangle is the upper or "
                "the lower."
            )


def first_negative(integers: np.ndarray) -> int | None:
    """The first column at which a matrix is further from a covariance than the rounding of its entries explains."""
    return first_indefinite(fmpz_mat(integers.tolist()), _SLACK)


def first_singular(matrix: fmpz_mat, rounding: float) -> int | None:
    """The first column that has no variance beyond what those before it explain, up to the rounding of floats."""
    return first_indefinite(matrix, -_ROUNDINGS * Fraction(rounding))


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
