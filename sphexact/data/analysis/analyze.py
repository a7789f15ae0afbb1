"""From a sample and a question to the result: one test, or a table with a test for each effect."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from sphexact.arithmetic.precision import Evaluator
from sphexact.data.analysis.anova import anova_table
from sphexact.data.analysis.conditions import Untestable
from sphexact.data.analysis.contrasts import within_effects
from sphexact.data.analysis.covariates import check_covariates
from sphexact.data.analysis.epsilon import epsilon
from sphexact.data.analysis.matrix import check_matrix
from sphexact.data.analysis.pattern import Pattern, find_pattern
from sphexact.data.analysis.question import Question, check_combination, check_size
from sphexact.data.analysis.result import Effect, ExactResult
from sphexact.data.analysis.sets import find_sets
from sphexact.data.analysis.single import single_test
from sphexact.data.analysis.table import EffectsResult
from sphexact.data.analysis.tested import Tested
from sphexact.data.analysis.transposed import short_rows_remark
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError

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
    if question.traits.by_term:
        return anova_table(sample, pattern, question)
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


def effects_table(sample: Sample, pattern: Pattern, question: Question) -> EffectsResult:
    effects = [
        _effect(name, Tested(sample, pattern, contrasts), question)
        for name, contrasts in within_effects(sample.factors)
    ]
    if not any(effect.N > 1 and effect.epsilon and effect.epsilon.greenhouse_geisser for effect in effects):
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
