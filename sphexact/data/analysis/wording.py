"""What a result tested and assumed, in sentences."""

from __future__ import annotations

from sphexact.common.english import counted, listed
from sphexact.data.analysis.question import Question, effects_option, group_name, lone_groups
from sphexact.data.analysis.result import ExactResult
from sphexact.data.analysis.table import EffectsResult
from sphexact.hypotheses.fit import Phrases

_WITH_DROPOUT = (
    "With dropout the statistic draws on all the rows. Other programs delete the incomplete rows, "
    "so their figures differ, and only the χ² approximation is defined here."
)


def hypothesis_text(result: ExactResult | EffectsResult, question: Question) -> str:
    words = _phrases(result)
    if isinstance(result, ExactResult):
        return result._hypothesis._statement(words)
    if question.traits.by_term:
        return question.hypothesis._statement(words)
    where = f"{words.within}, with one variance for all groups" if question.traits.by_group else words.within
    return f"The orthonormal contrasts of each effect are spherical{where}, as repeated-measures ANOVA needs."


def assumptions_text(result: ExactResult | EffectsResult, question: Question) -> str:
    sample = result._sample
    if sample.covariance:
        return f"The matrix is the sample covariance of {sample.covariance.N:,} independent normal rows."
    matrices = "one covariance matrix in each group" if question.traits.by_group else "one covariance matrix"
    text = f"Rows are independent and normal with {matrices}"
    text += "." if question.traits.tests_dropout else ", and values are missing completely at random."
    if sample.covariates:
        text += " The means are linear in the covariates, with slopes that the groups share."
    return text


def notes(result: ExactResult | EffectsResult, question: Question) -> list[str]:
    sample, traits, found = result._sample, question.traits, list(result._sample.notes)
    lone = [repr(group_name(label)) for label in lone_groups(sample) if label in result._pattern.labels]
    if lone and not traits.compares_means:  # where it is a doubt
        found.append(f"A group of one row tells nothing of the covariance: check the label {listed(lone)}.")
    if sample.factors and not (traits.spherical or traits.by_term):
        found.append("The factors only name the cells here: this hypothesis is about all of them together.")
    if len(sample.group_columns) > 1 and traits.compares_means and not traits.by_term:
        found.append(
            "All the cells of the groups are compared at once. For a test of the means in each main effect and "
            f"interaction, use {effects_option(question)}."
        )
    if isinstance(result, ExactResult):
        found += result._hypothesis._notes(_phrases(result))
        if result.design.N2 and not (traits.in_paper or traits.tests_dropout or traits.transposed):
            found.append(_WITH_DROPOUT)
    return found


def _phrases(result: ExactResult | EffectsResult) -> Phrases:
    names, covariates = result.columns, result._sample.covariates
    contrasts, sets = bool(result._contrasts), result._sets if isinstance(result, ExactResult) else None
    measures = f"{len(names)} measures" if len(names) > 1 else "measure"
    given = f", given {listed(covariate.name for covariate in covariates)}" if covariates else ""
    return Phrases(
        p=len(names),
        contrasts=contrasts,
        measures=measures,
        variables=f"contrasts of the {measures}" if contrasts else measures,
        groups=counted(len(result._pattern.labels), "group"),
        given=given,
        within=given if result.groups is None else f" within groups{given}",
        sets=None if sets is None else listed(f"({', '.join(names[j] for j in members)})" for members in sets),
    )
