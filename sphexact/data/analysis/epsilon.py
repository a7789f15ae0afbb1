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
from sphexact.data.analysis.transposed import TransposedSample, trace
from sphexact.data.formats.limits import MAX_MEASURES
from sphexact.pickling import stable_pickle


@stable_pickle
class Epsilon(NamedTuple):
    """The factors by which repeated-measures ANOVA corrects its degrees of freedom.

    Attributes
    ----------
    greenhouse_geisser, huynh_feldt : Real or None
        An estimate is None where it does not exist. Huynh and Feldt's can exceed 1, and is then used as 1.
    lower_bound : Real
        One over the number of contrasts.

    References
    ----------
    Greenhouse and Geisser (1959), Psychometrika 24, 95-112.
    Huynh and Feldt (1976), Journal of Educational Statistics 1, 69-82.
    """

    greenhouse_geisser: Real | None
    huynh_feldt: Real | None
    lower_bound: Real


def epsilon(tested: Tested, digits: int) -> Epsilon:
    """Of the pooled covariance of the contrasts: with dropout, of its maximum-likelihood estimate."""
    d, evaluator = tested.steps[-1].seen, Evaluator(digits, True, headroom=96)
    lower_bound = evaluator.constant(Fraction(1, d))
    if d == 1:
        return Epsilon(lower_bound, lower_bound, lower_bound)
    if d > MAX_MEASURES:
        return _of_wide_data(tested, evaluator)
    lengths, steps = tested.variables.squared_lengths, tested.pooled if tested.steps[-1].rows else []
    if not steps or not is_estimable(steps) or not any(steps[0].own_squares()):
        return Epsilon(None, None, lower_bound)
    if len(steps) > 1:
        (estimate,) = evaluator.enclosed(lambda _: [arb(greenhouse_geisser(in_steps(steps, arb_mat)[1], lengths))])
        return Epsilon(estimate, None, lower_bound)
    found, dof = to_fraction(greenhouse_geisser(steps[0].matrix.tolist(), lengths)), steps[0].rows - steps[0].rank
    return _of_complete_data(found, d, dof, evaluator)


def _of_wide_data(tested: Tested, evaluator: Evaluator) -> Epsilon:
    """The products of the rows have the same positive eigenvalues as those of the columns, and are far fewer."""
    d = tested.steps[-1].seen
    if len(tested.steps) > 1:
        return Epsilon(None, None, evaluator.constant(Fraction(1, d)))
    wide = TransposedSample(tested)
    products = wide.metric.solve(wide.products[0])
    found = to_fraction(trace(products) ** 2 / (d * trace(products * products)))
    return _of_complete_data(found, d, products.nrows(), evaluator)


def _of_complete_data(found: Fraction, d: int, dof: int, evaluator: Evaluator) -> Epsilon:
    lower_bound = evaluator.constant(Fraction(1, d))
    corrected = huynh_feldt(found, d, dof)
    return Epsilon(evaluator.constant(found), None if corrected is None else evaluator.constant(corrected), lower_bound)


def huynh_feldt(found: Fraction, d: int, dof: int) -> Fraction | None:
    """From Greenhouse and Geisser's ε, with Lecoutre's correction, which matters only with groups or covariates."""
    return ((dof + 1) * d * found - 2) / (d * (dof - d * found)) if dof > d * found else None


def greenhouse_geisser(covariance: Any, lengths: Sequence[int]) -> Any:
    """(tr S)² / (d tr S²), where S is the covariance of the contrasts scaled to length 1."""
    shares = [fmpq(1, length) for length in lengths]
    trace = sum(covariance[j][j] * share for j, share in enumerate(shares))
    squares = sum(
        share * sum(entry * entry * other for entry, other in zip(row, shares, strict=True))
        for row, share in zip(covariance, shares, strict=True)
    )
    return trace * trace / (len(lengths) * squares)
