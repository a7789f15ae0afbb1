"""The table of `effects`: each term between subjects, tested on each space of variables within them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sphexact.common.english import counted, listed, plural
from sphexact.data.analysis.anova_result import AnovaEffect, AnovaResult
from sphexact.data.analysis.conditions import Untestable, check_pooled
from sphexact.data.analysis.contrasts import factor_name, within_effects
from sphexact.data.analysis.epsilon import epsilon
from sphexact.data.analysis.pattern import Pattern
from sphexact.data.analysis.question import Question, group_name
from sphexact.data.analysis.scatter import Scatter
from sphexact.data.analysis.single import single_test
from sphexact.data.analysis.terms import Model, Term, group_factors, model_terms
from sphexact.data.analysis.tested import Tested
from sphexact.data.analysis.univariate import univariate_test
from sphexact.data.formats.cells import any_number
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError


class Space(NamedTuple):
    """The variables of an effect within subjects. Those of the effects between subjects have no name."""

    name: str
    contrasts: bool | list[list[int]]


def anova_table(sample: Sample, pattern: Pattern, question: Question) -> AnovaResult:
    if not pattern.steps[0].rows:
        raise InputError("No effect can be tested: no row has enough values.")
    terms, spaces = model_terms(sample, pattern), _spaces(sample, question)
    _check_names(terms, spaces, question)
    effects = [
        row for space in spaces for row in _rows(space, Tested(sample, pattern, space.contrasts), terms, question)
    ]
    if all(effect.test is None and effect.univariate is None for effect in effects):
        raise InputError(f"No effect can be tested. {effects[0].effect}: {effects[0].note}")
    return AnovaResult(
        effects,
        pattern.left_out,
        pattern.truncated,
        question.hypothesis.hypothesis,
        sample,
        pattern,
        bool(question.contrasts),
        tuple(_remarks(sample, pattern, terms, spaces, question)),
    )


def _spaces(sample: Sample, question: Question) -> list[Space]:
    if not question.contrasts:
        return [Space("", False)]
    mean = Space("", [[1] * len(sample.names)])
    if len(sample.factors) > 1:
        return [mean, *(Space(*effect) for effect in within_effects(sample.factors))]
    return [mean, Space(factor_name(sample), question.contrasts)]


def _check_names(terms: list[Term], spaces: list[Space], question: Question) -> None:
    option = question.option
    names = [_name(term, space) for space in spaces for term in terms]
    if names == [""]:
        raise InputError(
            f"There is no effect to test. Give {option('--contrasts or --factor', 'contrasts=True or factors=')} to "
            f"compare measures, or {option('--group or --covariate', 'groups= or covariates=')} to compare rows."
        )
    if repeated := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"Two effects would have the name {repeated}: give each factor and covariate its own name.")


def _name(term: Term, space: Space) -> str:
    return ":".join(filter(None, [term.name, space.name]))


def _rows(space: Space, tested: Tested, terms: list[Term], question: Question) -> Iterator[AnovaEffect]:
    """That the mean of all values is 0 is no effect, so the constant has a row only within subjects."""
    model = Model(tested, terms)
    if not space.name:
        yield from (_exact_row(term.name, model, term, question) for term in terms if term.predictors)
        return
    complete = model if len(tested.steps) == 1 else Model(tested.complete_rows(), terms)
    found = epsilon(complete.tested, question.digits)
    for term in terms:
        row = _exact_row(_name(term, space), model, term, question)
        row = replace(row, epsilon=found, univariate=univariate_test(complete, term, question.digits))
        if row.univariate and (complete is not model or row.test is None):
            row = replace(row, note=" ".join(filter(None, [row.note, *_univariate_limits(complete)])) or None)
        yield row


def _exact_row(name: str, model: Model, term: Term, question: Question) -> AnovaEffect:
    try:
        check_pooled(model.tested)
        smaller = model.without(term)
        tested = _tested_df(model, term, smaller)
        test = single_test(model.tested, question, smaller)
    except Untestable as reason:
        return AnovaEffect(name, model.rows, None, 0, note=str(reason))
    return replace(AnovaEffect._of(name, test, None), note=" ".join(_limits(model, term, tested)) or None)


def _tested_df(model: Model, term: Term, smaller: list[Scatter]) -> list[int]:
    """The term's degrees of freedom in each step. They can only fall, so it has no test if the first has none."""
    tested = [full.rank - step.rank for full, step in zip(model.tested.pooled, smaller, strict=True)]
    if tested[0]:
        return tested
    rows = f"the {counted(model.rows, 'row')} of this effect"
    if not model.df(term):
        single = next(predictor for predictor in term.predictors if len(predictor.levels(model.rows)) == 1)
        raise Untestable(f"It has no test, since {single.name} has one level in {rows}.")
    raise Untestable(f"It has no test, since {_cause(model, term, model.rows)} in {rows}.")


def _cause(model: Model, term: Term, rows: int) -> str:
    """Why the first `rows` rows cannot tell all of a term from the others."""
    if not term.is_covariate and (empty := model.empty_cells(rows)):
        return f"the {plural(len(empty), 'group')} {listed(empty)} {plural(len(empty), 'is', 'are')} empty"
    return "a covariate is constant, or collinear with the other terms,"


def _limits(model: Model, term: Term, tested: list[int]) -> Iterator[str]:
    """What the test of a term leaves out or takes for granted."""
    if absent := model.absent_levels():
        yield f"No row with {listed(absent, 'or')} observes it, so it is about the other groups."
    if model.aliased and not term.is_covariate:
        yield f"It is tested in the model without {listed(model.aliased)}, since a group is empty."
    if tested[0] < model.df(term):
        yield (
            f"Only {tested[0]} of the {model.df(term)} degrees of freedom of {term.name} can be tested, since "
            f"{_cause(model, term, model.rows)} in the rows of this effect."
        )
    if late := next((step for step, df in zip(model.tested.steps, tested, strict=True) if df < tested[0]), None):
        yield (
            f"The later measures test {'less' if tested[-1] else 'nothing'} of it, since "
            f"{_cause(model, term, late.rows)} in the {counted(late.rows, 'row')} that reach them."
        )


def _univariate_limits(complete: Model) -> Iterator[str]:
    if absent := complete.absent_levels():
        yield f"Its univariate F leaves out {listed(absent)}, for want of complete rows."
    if complete.aliased:
        yield f"Its univariate F is that of the model without {listed(complete.aliased)}, for want of complete rows."


def _remarks(
    sample: Sample, pattern: Pattern, terms: list[Term], spaces: list[Space], question: Question
) -> Iterator[str]:
    """What the rows of the table mean, where that is not plain from their names."""
    within = [space.name for space in spaces if space.name]
    predictors = [term.predictors[0] for term in terms if term.is_covariate]
    if not within and len(sample.names) > 1:
        options = question.option("--contrasts or --factor", "contrasts=True or factors=")
        yield f"This is a MANOVA, which does not compare the measures. For an effect of time, give {options}."
    if within and len(terms) > 1 and len(pattern.steps) > 1:
        yield "An effect between subjects is about the mean of all the measures, which only the complete rows have."
    if within and (sample.groups is not None or any(predictor.is_categorical for predictor in predictors)):
        yield f"In the test of {listed(within)}, each group has the same weight, whatever its size."
    if within and (numeric := [predictor.name for predictor in predictors if not predictor.is_categorical]):
        yield (
            f"The test of {listed(within)} is for a subject with {listed(f'{name} = 0' for name in numeric)}, as in "
            "car and SPSS. For an average subject, subtract each covariate's mean first. No other row depends on that."
        )
    for factor in group_factors(sample, pattern):
        levels = factor.levels()
        if len(levels) > 2 and all(any_number(group_name(level)) is not None for level in levels):
            yield (
                f"Each of the {len(levels)} numbers in {factor.name} is a level, as with R's factor(). For one slope, "
                f"give it with {question.option('--covariate', 'covariates=')}."
            )
