"""One test of some variables, from its statistic to its result."""

from __future__ import annotations

from collections.abc import Sequence

from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import as_ball
from sphexact.data.analysis.pvalues import SPARE_DIGITS, exact_pvalue, score_test
from sphexact.data.analysis.question import Question
from sphexact.data.analysis.result import ExactResult, SphericityResult
from sphexact.data.analysis.scatter import Scatter
from sphexact.data.analysis.statistic import SampleObservations, enclose_statistic
from sphexact.data.analysis.tested import Tested
from sphexact.data.analysis.transposed import without_short_steps
from sphexact.hypotheses import make_hypothesis


def single_test(tested: Tested, question: Question, without_term: Sequence[Scatter] = ()) -> ExactResult:
    traits, evaluator = question.traits, Evaluator(question.digits, True)
    unseen = sorted(tested.pattern.rows[tested.steps[0].rows :].tolist())
    if traits.transposed:
        tested = without_short_steps(tested, question)
    pattern, data = tested.pattern, SampleObservations(tested, question, without_term)
    design = question.hypothesis._from_data(data)
    finer = enclose_statistic(design, data, question.digits + SPARE_DIGITS)
    statistic, W = evaluator.enclosed(lambda _: [as_ball(finer), (-as_ball(finer) / design._weight).exp()])
    sigma2 = None
    if traits.spherical:
        variance = data.common_variance(unbiased=traits.by_group)
        sigma2 = evaluator.constant(to_fraction(variance) * tested.unit**2)
    score = design._score_test(data)
    return (SphericityResult if traits.in_paper else ExactResult)(
        statistic=statistic,
        pvalue=exact_pvalue(design, finer, question.digits),
        W=W,
        design=make_hypothesis(traits.borrows_law, **design._sizes()) if traits.borrows_law else design,
        sigma2=sigma2,
        left_out=pattern.left_out | ({"no contrast of this effect": unseen} if unseen else {}),
        truncated=pattern.truncated,
        _sample=tested.sample,
        _pattern=pattern,
        _finer_statistic=finer,
        _contrasts=tested.contrasts,
        _sets=question.sets,
        _borrower=design.hypothesis if traits.borrows_law else None,
        _score=None if score is None else score_test(score, int(design._f), finer, question.digits),
    )
