"""From a sample and a question to the result: one test, or a table with a test for each effect."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np

from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import as_ball
from sphexact.data.analysis.conditions import Untestable
from sphexact.data.analysis.contrasts import effect_contrasts
from sphexact.data.analysis.covariates import check_covariates
from sphexact.data.analysis.epsilon import epsilon
from sphexact.data.analysis.matrix import check_matrix
from sphexact.data.analysis.pattern import Pattern, find_pattern
from sphexact.data.analysis.pvalues import SPARE_DIGITS, exact_pvalue, score_test
from sphexact.data.analysis.question import Question, check_combination, check_size
from sphexact.data.analysis.result import Effect, ExactResult, SphericityResult
from sphexact.data.analysis.sets import find_sets
from sphexact.data.analysis.statistic import SampleObservations, enclose_statistic
from sphexact.data.analysis.table import EffectsResult
from sphexact.data.analysis.tested import Tested
from sphexact.data.analysis.transposed import short_rows_remark, without_short_steps
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError
from sphexact.hypotheses import make_hypothesis

_TRIVIAL = "It has one contrast, so sphericity holds trivially."


def analyse(sample: Sample, question: Question) -> ExactResult | EffectsResult:
    check_combination(sample, question)
    width, by_effect = len(sample.names), bool(sample.factors) and question.traits.spherical
    if question.sets is not None:
        question = replace(question, sets=find_sets(sample.names, question))
    if by_effect:
        question = replace(question, contrasts=True)
    # One factor is the test of its contrasts, unless it has but one of them: the table can say so.
    by_effect &= len(sample.factors) > 1 or width == 2
    if not by_effect:
        check_size(sample, question, len(set(sample.groups or ()) - {None}) or 1)
    check_matrix(sample)
    check_covariates(sample)
    pattern = _pattern(sample, question)
    if by_effect:
        return effects_table(sample, pattern, question)
    if len(pattern.rows):  # rows that were left out may have taken a group with them
        check_size(sample, question, len(pattern.labels))
    return single_test(Tested(sample, pattern, question.contrasts), question)


def _pattern(sample: Sample, question: Question) -> Pattern:
    if isinstance(question.contrasts, list):
        what, other = "A contrast matrix", "contrasts=True or factors=, which allow dropout, or "
    elif not question.traits.takes_dropout:
        what, other = question.hypothesis.hypothesis.replace("-", " ").capitalize(), ""
    else:
        return find_pattern(sample, question, 2 if question.contrasts else 1)
    incomplete = np.flatnonzero(sample.observed.any(axis=1) & ~sample.observed.all(axis=1)).tolist()
    if incomplete and question.gaps == "error" and sample.observed.any(axis=0).all():
        drop = question.option("--gaps drop", "gaps='drop'")
        raise InputError(
            f"{what} needs complete data, and values are missing in {sample.name_rows(incomplete)}. "
            f"Use {other}{drop} to leave those rows out."
        )
    return find_pattern(sample, question, len(sample.names), f"incomplete, and {what.lower()} needs complete rows")


def single_test(tested: Tested, question: Question) -> ExactResult:
    traits, evaluator = question.traits, Evaluator(question.digits, True)
    unseen = sorted(tested.pattern.rows[tested.steps[0].rows :].tolist())
    if traits.transposed:
        tested = without_short_steps(tested, question)
    pattern, data = tested.pattern, SampleObservations(tested, question)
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


def effects_table(sample: Sample, pattern: Pattern, question: Question) -> EffectsResult:
    """Main effects come first, then the interactions by their order."""
    levels = [len(factor.levels) for factor in sample.factors]
    varying = [i for i, count in enumerate(levels) if count > 1]
    effects = [
        _effect(
            ":".join(sample.factors[i].name for i in effect),
            Tested(sample, pattern, effect_contrasts(levels, effect)),
            question,
        )
        for order in range(1, len(varying) + 1)
        for effect in combinations(varying, order)
    ]
    if not any(effect.N > 1 and effect.epsilon.greenhouse_geisser is not None for effect in effects):
        reason = next((effect.note for effect in effects if effect.df), "Too few rows have the measures that it needs.")
        raise InputError(f"No effect can be tested. {reason}")
    return EffectsResult(effects, pattern.left_out, pattern.truncated, question.hypothesis.hypothesis, sample, pattern)


def _effect(name: str, tested: Tested, question: Question) -> Effect:
    first, contrasts = tested.variables.steps[0], len(tested.variables.weights)
    matrices = max(first.groups, 1) if question.traits.by_group else 1
    df, found = matrices * contrasts * (contrasts + 1) // 2 - 1, epsilon(tested, question.digits)
    if not df:
        zero, one = (Evaluator(question.digits, True).constant(Fraction(value)) for value in (0, 1))
        return Effect(name, first.rows, found, df, W=one, statistic=zero, chi_square=zero, note=_TRIVIAL)
    try:
        test = single_test(tested, question)
    except Untestable as reason:
        return Effect(name, first.rows, found, df, note=str(reason), _has_dropout=len(tested.variables.steps) > 1)
    return replace(Effect._of(name, test, found), note=short_rows_remark(tested.sample, test.left_out))
