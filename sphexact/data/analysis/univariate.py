"""The F of repeated-measures ANOVA, which needs complete rows, and sphericity or a correction for the lack of it."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from sphexact.arithmetic.ball import ball
from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.f_tail import f_tail
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.data.analysis.epsilon import greenhouse_geisser, huynh_feldt
from sphexact.data.analysis.scatter import Scatter
from sphexact.data.analysis.terms import Model, Term
from sphexact.data.analysis.tested import Tested
from sphexact.pickling import stable_pickle


@stable_pickle
class Univariate(NamedTuple):
    """The F test of repeated-measures ANOVA. A correction multiplies both degrees of freedom by its ε, capped at 1.

    Attributes
    ----------
    N : int
        The complete rows, from which it is computed.
    F, df, pvalue
        The test without a correction.
    df_greenhouse_geisser, pvalue_greenhouse_geisser
        With Greenhouse and Geisser's correction.
    df_huynh_feldt, pvalue_huynh_feldt
        With Huynh and Feldt's; None where their ε does not exist.
    """

    N: int
    F: Real
    df: tuple[int, int]
    pvalue: Real
    df_greenhouse_geisser: tuple[Real, Real]
    pvalue_greenhouse_geisser: Real
    df_huynh_feldt: tuple[Real, Real] | None
    pvalue_huynh_feldt: Real | None


def univariate_test(model: Model, term: Term, digits: int) -> Univariate | None:
    """`model` is that of the complete rows. It is None if they leave no degree of freedom or variance for it."""
    if not model.rows or term.name in model.aliased:
        return None
    (full,), (smaller,), lengths = model.tested.pooled, model.without(term), model.tested.variables.squared_lengths
    d, tested, dof, error = len(lengths), full.rank - smaller.rank, full.rows - full.rank, _trace(full, lengths)
    if not tested or error <= d * _rounding_noise(model.tested):
        return None
    F, df = (_trace(smaller, lengths) - error) * dof / (error * tested), (d * tested, d * dof)
    evaluator = Evaluator(digits, True, headroom=128)

    def corrected(epsilon: Fraction) -> tuple[tuple[Real, Real], Real]:
        first, second = (count * min(epsilon, Fraction(1)) for count in df)
        (pvalue,) = evaluator.enclosed(lambda ar: [f_tail(ball(first), ball(second), ball(F), ar.bits)])
        return (evaluator.constant(first), evaluator.constant(second)), pvalue

    estimate = to_fraction(greenhouse_geisser(full.matrix.tolist(), lengths))
    less_biased = huynh_feldt(estimate, d, dof) if d > 1 else estimate
    by_huynh_feldt = (None, None) if less_biased is None else corrected(less_biased)
    _, pvalue = corrected(Fraction(1))
    return Univariate(full.rows, evaluator.constant(F), df, pvalue, *corrected(estimate), *by_huynh_feldt)


def _rounding_noise(tested: Tested) -> Fraction:
    """The sum of squares that the rounding of floats alone may give to a contrast. An F would then measure that."""
    values = tested.sample.integers[tested.pattern.rows]
    return len(values) * (Fraction(tested.sample.rounding) * abs(values).max()) ** 2


def _trace(step: Scatter, lengths: list[int]) -> Fraction:
    """Of the scatter of the contrasts, scaled to length 1."""
    return sum(map(Fraction, step.own_squares(), lengths), Fraction(0)) / step.scale
