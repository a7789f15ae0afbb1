"""The maximum-likelihood estimates of μ and Σ, step by step through the regressions on earlier columns."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz_mat

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.precision import Evaluator
from sphexact.data.analysis.rank import exact_relation
from sphexact.data.analysis.regression import regressions
from sphexact.data.analysis.scatter import Scatter

# An entry that is still not told from zero at this many extra bits, and four for each column, is settled in rationals.
_PATIENCE_BITS = 256
# Up to here rationals are cheap, and they round rightly at a tie, as a mean of 10.15 is.
_FEW_COLUMNS = 12


def estimates(steps: Sequence[Scatter], unit: Fraction, digits: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Means (a row for each group; None where a group has no value) and Σ, or None if the data do not fix them."""
    if not is_estimable(steps):
        return None
    p = steps[-1].matrix.nrows()
    evaluator = Evaluator(digits, True, headroom=96 + 2 * len(steps))  # each step widens the balls of the next
    known = np.array([[size > 0 for size in step.sizes] for step in steps for _ in step.own_squares()]).T
    rows, columns = np.triu_indices(p)
    exact: list[tuple[np.ndarray, np.ndarray]] = []

    def entries(ar: BallArithmetic) -> list[arb | Fraction]:
        patience = 0 if len(steps) == 1 else _PATIENCE_BITS + 4 * p
        if not exact and (p <= _FEW_COLUMNS or ar.goal > evaluator.goal + patience):
            exact.append(in_steps(steps, fmpq_mat))
        means, covariance = exact[0] if exact else in_steps(steps, arb_mat)
        first = steps[0].width  # its means are plain averages
        means[:, :first] = _averages(steps[0], slice(first), fmpq_mat).tolist()
        return [_scaled(x, unit) for x in means[known]] + [_scaled(x, unit**2) for x in covariance[rows, columns]]

    values = np.array(evaluator.enclosed(entries), dtype=object)
    means, covariance = np.full(known.shape, None), np.full((p, p), None)
    means[known] = values[: known.sum()]
    covariance[rows, columns] = covariance[columns, rows] = values[known.sum() :]
    return means, covariance


def _scaled(x: arb | fmpq, unit: Fraction) -> arb | Fraction:
    return to_fraction(x) * unit if isinstance(x, fmpq) else x * ball(unit)


def is_estimable(steps: Sequence[Scatter]) -> bool:
    return steps[-1].rows > 0 and (len(steps) == 1 or exact_relation(steps[-1].parts()[0]) is None)


def in_steps(steps: Sequence[Scatter], matrix: Any) -> tuple[np.ndarray, np.ndarray]:
    """With slopes B:  μ₂ = x̄₂ + (μ₁ − x̄₁) B,  Σ₁₂ = Σ₁₁ B,  Σ₂₂ = S₂₂.₁ / r + Bᵀ Σ₁₂."""
    p = steps[-1].matrix.nrows()
    means, covariance = np.empty((len(steps[0].sizes), p), dtype=object), np.empty((p, p), dtype=object)
    for step, slopes, residual in regressions(steps, matrix):
        old, new = slice(step.earlier), slice(step.earlier, step.matrix.nrows())
        own_means, own = _averages(step, new, matrix), residual / (step.rows * step.scale)
        if slopes is not None:
            own_means += (matrix(means[:, old].tolist()) - _averages(step, old, matrix)) * slopes
            across = matrix(covariance[old, old].tolist()) * slopes
            own += slopes.transpose() * across
            covariance[old, new], covariance[new, old] = across.tolist(), across.transpose().tolist()
        means[:, new], covariance[new, new] = own_means.tolist(), own.tolist()
    return means, covariance


def _averages(step: Scatter, columns: slice, matrix: Any) -> Any:
    totals = fmpz_mat(step.totals[:, columns].tolist()).tolist()
    return matrix([[fmpq(t, size or 1) for t in row] for row, size in zip(totals, step.sizes, strict=True)])
