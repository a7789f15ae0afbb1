"""What is asked of a sample, and which combinations have no law here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from sphexact.errors import InputError
from sphexact.intake.options import check_dimension
from sphexact.intake.sample import Sample
from sphexact.output.english import listed

SPHERICAL = ("sphericity", "multisample-sphericity")
BY_GROUP = ("equal-covariances", "multisample-sphericity")
_BETWEEN_GROUPS = ("equal-means", "equal-covariances")
_WHY_NO_CONTRASTS = {
    "independence": "whether contrasts are independent depends on which of them are chosen",
    "compound-symmetry": "the contrasts of such measures are spherical, which the hypothesis of sphericity tests",
}


@dataclass(frozen=True)
class Question:
    """`contrasts` is a flag, or orthogonal rows of whole weights. `sets` become positions once they are found."""

    hypothesis: str = "sphericity"
    contrasts: bool | list[list[int]] = False
    sets: Any = None
    gaps: str = "error"
    digits: int = 30
    on_command_line: bool = False

    def option(self, flag: str, keyword: str) -> str:
        """An option as the user would write it."""
        return flag if self.on_command_line else keyword


def demands(hypothesis: str, contrasts: Any) -> dict[str, Any]:
    """For `Options`: whether the measures are compared or subtracted, and so of one kind; and whether one will do."""
    commensurate = hypothesis in (*SPHERICAL, "compound-symmetry") or contrasts is not False
    return {"commensurate": commensurate, "one_will_do": hypothesis in BY_GROUP}


def lone_groups(sample: Sample) -> list[Hashable]:
    return [label for label, size in Counter(sample.groups or ()).items() if size == 1]


def with_doubts(sample: Sample, hypothesis: str) -> Sample:
    """A misspelt label makes a group of one row. That loses the row, or among means changes the question."""
    lone = [repr(group_name(label)) for label in lone_groups(sample)]
    if not (lone := [name for name in lone if not any(f"label {name} occurs" in doubt for doubt in sample.doubts)]):
        return sample
    fate = "is compared with the others" if hypothesis == "equal-means" else "adds nothing to the test"
    doubt = f"A group of one row {fate}: {listed(lone)}. If the label is misspelt, mend it."
    return replace(sample, doubts=(*sample.doubts, doubt))


def group_name(label: object) -> str:
    return "/".join(map(str, label)) if isinstance(label, tuple) else str(label)


def check_combination(sample: Sample, question: Question) -> None:
    name, option = question.hypothesis, question.option
    if question.contrasts and name in _WHY_NO_CONTRASTS:
        raise InputError(
            f"The hypothesis {name} is about the measures themselves: {_WHY_NO_CONTRASTS[name]}. "
            f"Leave out {option('--contrasts', 'contrasts=')}."
        )
    if question.sets is not None and name != "independence":
        raise InputError(
            f"{option('--set', 'sets=')} belongs to the hypothesis of independence, and this is {name}: "
            f"give {option('--hypothesis independence', 'hypothesis=' + repr('independence'))}, or leave it out."
        )
    if sample.factors and isinstance(question.contrasts, list):
        raise InputError("The factors already give the contrasts of each effect: leave out the matrix of contrasts.")
    if sample.covariates and name in BY_GROUP:
        raise InputError(
            f"The hypothesis {name} takes no covariates: slopes that the groups share tie their residuals together, "
            f"and the exact law needs them independent. Leave out {option('--covariate', 'covariates=')}."
        )
    if sample.covariance and name in _BETWEEN_GROUPS:
        raise InputError(
            f"The hypothesis {name} compares groups, which one covariance matrix cannot show: give the rows of data. "
            "A matrix serves sphericity, independence and compound-symmetry."
        )


def check_size(sample: Sample, question: Question, groups: int) -> None:
    """Refuses a hypothesis that says nothing of so few variables or groups."""
    name, width = question.hypothesis, len(sample.names)
    variables = len(question.contrasts) if isinstance(question.contrasts, list) else width - question.contrasts
    if name in _BETWEEN_GROUPS and groups < 2:
        given = f"the rows used have {groups}"
        advice = f"there is one: name the column of labels with {question.option('--group', 'groups=')}"
        raise InputError(
            f"The hypothesis {name} needs at least 2 groups, and {advice if sample.groups is None else given}."
        )
    if variables < 1:
        raise InputError("Contrasts need at least two measures, and the data have 1.")
    if name not in _BETWEEN_GROUPS and not (name in BY_GROUP and groups > 1):
        check_dimension(width, variables)
