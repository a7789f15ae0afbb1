"""The factors ε by which repeated-measures ANOVA scales its degrees of freedom."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpq

from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.data.analysis.estimates import in_steps, is_estimable
from sphexact.data.analysis.tested import Tested


class Epsilon(NamedTuple):
    """An estimate is None where it does not exist. Huynh and Feldt's can exceed 1, and is then used as 1."""

    greenhouse_geisser: Real | None
    huynh_feldt: Real | None
    lower_bound: Real


def epsilon(tested: Tested, digits: int) -> Epsilon:
    """Of the pooled covariance of the contrasts: with dropout, of its maximum-likelihood estimate."""
    lengths, evaluator = tested.variables.squared_lengths, Evaluator(digits, True, headroom=96)
    d, lower_bound = len(lengths), evaluator.constant(Fraction(1, len(lengths)))
    if d == 1:
        return Epsilon(lower_bound, lower_bound, lower_bound)
    steps = tested.pooled if tested.variables.steps[-1].rows else []
    if not steps or not is_estimable(steps) or not any(steps[0].own_squares()):
        return Epsilon(None, None, lower_bound)
    if len(steps) > 1:
        (estimate,) = evaluator.enclosed(lambda _: [arb(_greenhouse_geisser(in_steps(steps, arb_mat)[1], lengths))])
        return Epsilon(estimate, None, lower_bound)
    found, dof = to_fraction(_greenhouse_geisser(steps[0].matrix.tolist(), lengths)), steps[0].rows - steps[0].rank
    # With Lecoutre's correction, which matters only with groups or covariates.
    corrected = ((dof + 1) * d * found - 2) / (d * (dof - d * found)) if dof > d * found else None
    return Epsilon(evaluator.constant(found), None if corrected is None else evaluator.constant(corrected), lower_bound)


def _greenhouse_geisser(covariance: Any, lengths: Sequence[int]) -> Any:
    """(tr S)² / (d tr S²), where S is the covariance of the contrasts scaled to length 1."""
    shares = [fmpq(1, length) for length in lengths]
    trace = sum(covariance[j][j] * share for j, share in enumerate(shares))
    squares = sum(
        share * sum(entry * entry * other for entry, other in zip(row, shares, strict=True))
        for row, share in zip(covariance, shares, strict=True)
    )
    return trace * trace / (len(lengths) * squares)
