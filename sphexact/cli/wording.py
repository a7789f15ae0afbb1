"""What a result tested and assumed, in words."""

from __future__ import annotations

from sphexact.data.question import BY_GROUP, SPHERICAL, Question, group_name, lone_groups
from sphexact.data.result import ExactResult
from sphexact.data.table import EffectsResult
from sphexact.output.english import counted, listed

_WITH_DROPOUT = (
    "With dropout the statistic draws on all the rows. Other programs delete the incomplete rows, "
    "so their figures differ, and only the χ² approximation is defined here."
)


def hypothesis_text(result: ExactResult | EffectsResult, name: str) -> str:
    sample, count = result._sample, len(result.columns)
    given = f", given {listed(covariate.name for covariate in sample.covariates)}" * bool(sample.covariates)
    within = " within groups" * (result.groups is not None) + given
    if isinstance(result, EffectsResult):
        alike = ", with one variance for all groups" * (name in BY_GROUP)
        return (
            f"The orthonormal contrasts of each effect are spherical{within}{alike}, as repeated-measures ANOVA needs."
        )
    measures = f"{count} measures" if count > 1 else "measure"
    tested = f"contrasts of the {measures}" if result._contrasts else measures
    if name == "sphericity":
        return _sphericity(count, within, bool(result._contrasts))
    if name == "independence":
        if result._sets is None:
            return f"The {measures} are uncorrelated{within}; their variances may differ."
        sets = listed(f"({', '.join(result.columns[j] for j in members)})" for members in result._sets)
        return f"The sets {sets} are independent of one another{within}."
    if name == "compound-symmetry":
        return f"The {measures} have one variance, and all pairs of them one covariance{within}."
    groups = counted(len(result._pattern.labels), "group")
    return {
        "equal-means": f"The {groups} have the same mean{'s' * (count > 1)} of the {tested}{given}"
        + (": their profiles are parallel." if result._contrasts else "."),
        "equal-covariances": f"The {groups} have the same {'covariance matrix' if count > 1 else 'variance'} of the "
        f"{tested}.",
        "multisample-sphericity": f"The {'orthonormal ' * bool(result._contrasts)}{tested} have the covariance matrix "
        f"σ²I in each group, with one σ² for the {groups}.",
    }[name]


def _sphericity(measures: int, within: str, contrasts: bool) -> str:
    if contrasts:
        return (
            f"All differences between two of the {measures} measures have the same variance{within}: their "
            f"{measures - 1} orthonormal contrasts are spherical, as repeated-measures ANOVA needs."
        )
    return (
        f"The {measures} measures are uncorrelated and have the same variance{within} (Σ = σ²I). "
        "For the weaker condition of repeated-measures ANOVA, add --contrasts."
    )


def assumptions_text(result: ExactResult | EffectsResult, name: str) -> str:
    matrices = "one covariance matrix" + " in each group" * (name in BY_GROUP)
    if result._sample.covariance:
        return f"The matrix is the sample covariance of {result._sample.covariance.N:,} independent normal rows."
    slopes = " The means are linear in the covariates, with slopes that the groups share."
    return (
        f"Rows are independent and normal with {matrices}, and values are missing completely at random."
        + slopes * bool(result._sample.covariates)
    )


def notes(result: ExactResult | EffectsResult, question: Question) -> list[str]:
    sample, name, found = result._sample, question.hypothesis, list(result._sample.notes)
    lone = [repr(group_name(label)) for label in lone_groups(sample) if label in result._pattern.labels]
    if lone and name != "equal-means":  # where it is a doubt
        found.append(f"A group of one row tells nothing of the covariance: check the label {listed(lone)}.")
    if sample.factors and name not in SPHERICAL:
        found.append("The factors only name the cells here: this hypothesis is about all of them together.")
    if sample.covariates and name == "equal-means":
        found.append("Each covariate counts as one row less, in the design and in the weights of −2 log λ.")
    if name != "sphericity" and isinstance(result, ExactResult) and len(result.design.rows) > 1:
        found.append(_WITH_DROPOUT)
    return found
