"""The likelihood ratio for any number of steps (Section 2 of the paper is the case of two).

Step i has r rows and c columns of its own. With Σᵢ their covariance given the earlier columns, estimated from those
r rows, and σ² the mean square of all centred values,

    −2 log λ = Σ r (c log σ² − log |Σᵢ|).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb, arb_mat

from sphexact.arithmetic.ball import ball
from sphexact.data.regression import regressions
from sphexact.data.scatter import Scatter


def common_variance(steps: Sequence[Scatter], squared_lengths: Sequence[int]) -> Fraction:
    """The estimate of σ² under the hypothesis."""
    squares = (
        Fraction(square, step.scale * squared_lengths[j])
        for step in steps
        for j, square in enumerate(step.own_squares(), step.earlier)
    )
    return sum(squares, Fraction(0)) / sum(step.rows * len(step.own_squares()) for step in steps)


def is_spherical(steps: Sequence[Scatter], squared_lengths: Sequence[int], variance: Fraction) -> bool:
    """Whether the estimate of Σ is exactly σ² I. Then and only then is λ = 1, which no ball could show."""
    return all(
        int(step.matrix[i, j]) == (variance * step.rows * step.scale * squared_lengths[j] if i == j else 0)
        for step in steps
        for j in range(step.earlier, step.matrix.nrows())
        for i in range(j + 1)
    )


def minus_two_log_lambda(steps: Sequence[Scatter], squared_lengths: Sequence[int], variance: Fraction) -> arb:
    """A ball at the working precision. It is NaN if that is too low to show that the matrices are regular."""
    total = arb(0)
    for step, _, residual in regressions(steps, arb_mat):
        lengths = squared_lengths[step.earlier : step.matrix.nrows()]
        under_hypothesis = ball(variance * step.rows * step.scale) ** len(lengths) * math.prod(lengths)
        total += step.rows * (under_hypothesis / residual.det()).log()
    return total
