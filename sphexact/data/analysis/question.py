"""What the user asks of a sample, checked against what the hypothesis allows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sphexact.common.english import listed
from sphexact.data.formats.limits import MAX_MEASURES, check_shape
from sphexact.data.samples.options import as_list, check_dimension
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError
from sphexact.hypotheses import HYPOTHESES
from sphexact.hypotheses.base import Hypothesis, Traits

# The keywords of `exact_test` that only some hypotheses take, each with its flag.
_SPECIAL_OPTIONS = {"sets": "--set", "null_mean": "--null-mean", "null_cov": "--null-cov"}
# Those of them that have no default, and what each holds.
_NEEDED = {
    "null_mean": "the mean that it gives to each measure, or one number for all",
    "null_cov": "the covariance matrix that it gives to the measures",
}


@dataclass(frozen=True)
class Question:
    """`contrasts` is a flag, or orthogonal rows of whole weights. `sets` become positions once they are found."""

    hypothesis: type[Hypothesis]
    contrasts: bool | list[list[int]] = False
    sets: Any = None
    gaps: str = "error"
    digits: int = 30
    on_command_line: bool = False

    @property
    def traits(self) -> Traits:
        return self.hypothesis._traits

    def option(self, flag: str, keyword: str) -> str:
        """An option as the user would write it."""
        return flag if self.on_command_line else keyword


def implied_contrasts(traits: Traits, roles: Mapping[str, Any], contrasts: Any) -> Any:
    """A factor within subjects, of a wide table or of a long one, has effects, which are contrasts."""
    if contrasts is False and traits.by_term:
        return bool(as_list(roles.get("factors")) or as_list(roles.get("within")))
    return contrasts


def demands(traits: Traits, contrasts: Any) -> dict[str, Any]:
    """For `Options`: whether the measures are compared or subtracted, and so of one kind; and whether one will do."""
    return {
        "commensurate": traits.commensurate or contrasts is not False,
        "takes_correlations": traits.takes_correlations,
        "is_transposed": traits.transposed,
        "allows_one_measure": traits.by_group or (traits.commensurate and traits.least_p == 1),
    }


def lone_groups(sample: Sample) -> list[Hashable]:
    if sample.covariance:  # it has a label for each matrix
        return []
    return [label for label, size in Counter(sample.groups or ()).items() if size == 1 and label is not None]


def with_doubts(sample: Sample, traits: Traits) -> Sample:
    """A misspelt label makes a group of one row. That loses the row, or among means changes the question."""
    lone = [repr(name) for name in map(group_name, lone_groups(sample)) if name not in sample.doubted_labels]
    if not lone:
        return sample
    fate = "is compared with the others" if traits.compares_means else "adds nothing to the test"
    doubt = f"A group of one row {fate}: {listed(lone)}. If the label is misspelt, mend it."
    return replace(sample, doubts=(*sample.doubts, doubt))


def group_name(label: object) -> str:
    return "/".join(map(str, label)) if isinstance(label, tuple) else str(label)


def check_combination(sample: Sample, question: Question) -> None:
    """Refuses the options, and the kinds of sample, that the hypothesis does not allow."""
    name, traits, option = question.hypothesis.hypothesis, question.traits, question.option
    _check_width(sample, question)
    if question.contrasts and traits.why_no_contrasts:
        raise InputError(
            f"The hypothesis {name} is about the measures themselves: {traits.why_no_contrasts}. "
            f"Leave out {option('--contrasts', 'contrasts=')}."
        )
    if sample.factors and isinstance(question.contrasts, list):
        raise InputError("The factors already give the contrasts of each effect: leave out the matrix of contrasts.")
    if sample.groups is not None and not traits.takes_groups:
        remedy = "give one matrix" if sample.covariance else f"leave out {option('--group', 'groups=')}"
        raise InputError(f"The hypothesis {name} is about one group: {remedy}.")
    # The law counts a covariate as one more group.
    if sample.covariates and (traits.why_no_covariates or not traits.takes_groups):
        raise InputError(
            f"The hypothesis {name} takes no covariates: {traits.why_no_covariates or 'all its rows have one mean'}. "
            f"Leave out {option('--covariate', 'covariates=')}."
        )
    if sample.covariance and not traits.takes_matrix:
        raise InputError(f"The hypothesis {name} needs more than covariance matrices and means: give the rows of data.")


def _check_width(sample: Sample, question: Question) -> None:
    """Only a test of the transposed data does without a matrix of all pairs of measures."""
    width = len(sample.names)
    check_shape(len(sample.integers), width, question.traits.transposed)
    if width > MAX_MEASURES and len(sample.factors) > 1:
        raise InputError(f"{width:,} cells are past the limit of {MAX_MEASURES} for a table of effects: choose fewer.")


def wide_advice(question: Question) -> str:
    """A sentence, with a space before it, for those who have too few rows for the usual test of sphericity."""
    if not question.traits.spherical:
        return ""
    wide = question.option("--hypothesis wide-sphericity", "hypothesis='wide-sphericity'")
    return f" For more columns than rows there is another exact test of sphericity: use {wide}."


def effects_option(question: Question) -> str:
    return question.option("--hypothesis effects", "hypothesis='effects'")


def check_special_options(question: Question, given: Mapping[str, Any]) -> None:
    """Refuses an option of another hypothesis, and asks for one that this one needs."""
    for keyword, flag in _SPECIAL_OPTIONS.items():
        if given.get(keyword) is None or keyword in question.traits.options:
            continue
        owners = [name for name, kind in HYPOTHESES.items() if keyword in kind._traits.options]
        choices = (question.option(f"--hypothesis {name}", f"hypothesis={name!r}") for name in owners)
        raise InputError(
            f"{question.option(flag, f'{keyword}=')} belongs to the hypothesis of {listed(owners, 'or')}, and this is "
            f"{question.hypothesis.hypothesis}: give {listed(choices, 'or')}, or leave it out."
        )
    for keyword in question.traits.options:
        if keyword in _NEEDED and given.get(keyword) is None:
            option = question.option(_SPECIAL_OPTIONS[keyword], f"{keyword}=")
            raise InputError(f"The hypothesis {question.hypothesis.hypothesis} needs {option}: {_NEEDED[keyword]}.")


def check_size(sample: Sample, question: Question, groups: int) -> None:
    """Refuses a hypothesis that says nothing of so few variables or groups."""
    traits, width = question.traits, len(sample.names)
    if groups < traits.least_groups:
        found = f"the rows used have {groups}"
        if sample.covariance:
            found = "there is one matrix: give the rows of data, or in Python a matrix and an N for each group"
        elif sample.groups is None:
            found = f"there is one: name the column of labels with {question.option('--group', 'groups=')}"
            if traits.compares_means:
                found += f". To compare the measures of one group, use {effects_option(question)} with contrasts"
        raise InputError(
            f"The hypothesis {question.hypothesis.hypothesis} needs at least {traits.least_groups} groups, and {found}."
        )
    if isinstance(question.contrasts, list):
        variables = len(question.contrasts)
    else:
        variables = width - 1 if question.contrasts else width
    if variables < 1:
        raise InputError("Contrasts need at least two measures, and the data have 1.")
    if traits.least_columns(groups) > 1:
        check_dimension(width, variables)
