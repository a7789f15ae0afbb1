"""What the data must satisfy for the test to exist, each with its own message."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sphexact.common.english import counted, listed, plural
from sphexact.data.analysis.matrix import first_singular
from sphexact.data.analysis.question import group_name
from sphexact.data.analysis.rank import exact_relation, rounded_relation, without_noise
from sphexact.data.analysis.scatter import Scatter
from sphexact.data.analysis.tested import Tested
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError


class Untestable(InputError):
    """The variables have no test. In a table of effects this is the remark of one row, and the others go on."""


def check_pooled(tested: Tested, further_advice: str = "") -> None:
    """Every other step has more rows and fewer columns than the last, so it is regular if the last is."""
    last, variables = tested.variables.steps[-1], len(tested.variables.weights)
    groups, covariates = max(last.groups, 1), len(tested.sample.covariates)
    if last.rows < variables + groups or last.rows < variables + tested.pooled[-1].rank:
        parts = [_variables(tested, variables), "1" if groups == 1 else f"{groups} groups"]
        if covariates:
            parts.append(counted(covariates, "covariate"))
        found = f"rows: N is {last.rows}" if tested.sample.covariance else f"complete rows: the data have {last.rows}"
        raise Untestable(
            f"Too few {found}, and the test needs at least {variables + groups + covariates} ({' + '.join(parts)}). "
            + _advice(tested)
            + (further_advice if last.rows > 0 and not tested.sample.covariance else "")
        )
    _check_regular(tested, tested.pooled[-1], tested.pattern.rows[: last.rows], _pooled_rows_text(tested))


def check_each_group(tested: Tested) -> None:
    """Each group needs a regular covariance matrix of its own, of the variables that it reaches."""
    if tested.sample.groups is None or not tested.variables.steps[-1].rows:
        return check_pooled(tested)
    for code, steps in tested.by_group.items():
        last, label = steps[-1], group_name(tested.pattern.labels[code])
        seen = last.matrix.nrows()
        rows = "complete rows" if seen == len(tested.variables.weights) else f"rows with {_variables(tested, seen)}"
        if last.rows <= seen:
            raise Untestable(
                f"Too few {rows} in group {label}: it has {last.rows}, and needs at least {seen + 1} "
                f"({_variables(tested, seen)} + 1) for a covariance matrix of its own. Leave out the group with "
                "--where (where= in Python), join it to another, or test fewer measures."
            )
        members = tested.pattern.rows[tested.pattern.codes == code][: last.rows]
        _check_regular(tested, last, members, f" in the {last.rows:,} {rows} of group {label}")
    return None


def _pooled_rows_text(tested: Tested) -> str:
    text = ""
    if len(tested.pattern.labels) > 1:
        text += " within each group"
    if tested.sample.covariates:
        text += " given the covariates"
    if len(tested.pattern.steps) > 1:
        text += f" in the {tested.variables.steps[-1].rows:,} complete rows"
    return text


def _variables(tested: Tested, count: int) -> str:
    if tested.is_mean:
        return "the mean of the measures"
    return counted(count, "contrast" if tested.contrasts else "column")


def _advice(tested: Tested) -> str:
    if len(tested.pattern.steps) > 1:
        return "Leave out the columns with most missing values, by --exclude (exclude= in Python), or add rows."
    return f"Test fewer {'levels' if tested.contrasts else 'measures'}, or add subjects."


def _check_definite(tested: Tested, scatter: Scatter, where: str) -> None:
    column = first_singular(scatter.matrix, tested.sample.rounding)
    if column is not None:
        fault = "A contrast" if tested.contrasts else f"Column {tested.sample.names[column]}"
        raise Untestable(
            f"{fault} has no variance beyond what those before it explain{where}, so the covariance matrix is "
            "singular and the test does not exist."
        )


def _check_regular(tested: Tested, scatter: Scatter, rows: np.ndarray, where: str) -> None:
    if tested.sample.covariance:
        _check_definite(tested, scatter, where)
        return
    sample, columns, basis = tested.sample, tested.pattern.columns, tested.variables.weights[: scatter.matrix.nrows()]
    relation, exact = exact_relation(scatter.matrix), True
    if relation is None and sample.rounding:
        largest = abs(sample.integers[rows]).max(axis=0)[columns]
        sizes = [max(abs(w) * size for w, size in zip(row, largest, strict=True)) for row in basis]
        spread = _widest_range(sample, rows) if tested.contrasts else 0
        relation, exact = rounded_relation(scatter, sizes, sample.rounding, spread), False
    if relation is None:
        return
    if tested.is_mean:
        raise Untestable(f"The mean of the measures is constant{where}, so it has no test.")
    weights = [
        sum((r * w for r, w in zip(relation, column, strict=True) if w), Fraction(0))
        for column in zip(*basis, strict=True)
    ]
    if not exact:
        weights = without_noise(weights, sample.integers[rows][:, columns], sample.rounding)
        where += ", up to the rounding of its values"
    involved = sorted(column for column, weight in zip(columns, weights, strict=True) if weight)
    raise Untestable(_message([sample.names[j] for j in involved], where))


def _widest_range(sample: Sample, rows: np.ndarray) -> int:
    """Among the columns that all these rows have."""
    values = sample.integers[rows][:, sample.observed[rows].all(axis=0)]
    return int((values.max(axis=0) - values.min(axis=0)).max())


def _message(names: Sequence[str], where: str) -> str:
    *others, last = names
    fault = f"is linearly dependent on {plural(len(others), 'column')} {listed(others)}" if others else "is constant"
    return (
        f"Column {last} {fault}{where}, so the covariance matrix is singular and the test does not exist: "
        "leave it out with --exclude (exclude= in Python)."
    )
