"""Covariates, which join the groups' indicators in the regression of every column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq_mat, fmpz_mat

from sphexact.common.english import listed, plural
from sphexact.data.analysis.pattern import Step, number_groups
from sphexact.data.analysis.rank import exact_relation, rounded_relation, without_noise
from sphexact.data.analysis.scatter import Scatter, scatters, submatrix
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError


def covariate_values(sample: Sample) -> np.ndarray:
    """A column for each covariate. Their units are dropped: only their span matters."""
    values = np.empty((len(sample.integers), len(sample.covariates)), dtype=object)
    for j, covariate in enumerate(sample.covariates):
        values[:, j] = covariate.integers
    return values


def adjusted_scatters(
    integers: np.ndarray, covariates: np.ndarray, codes: np.ndarray, steps: Sequence[Step]
) -> list[Scatter]:
    """The scatter of each step about its own regression on the groups and the covariates."""
    q = covariates.shape[1]
    if not q:
        return scatters(integers, codes, steps)
    joint = scatters(np.hstack([covariates, integers]), codes, [step._replace(seen=step.seen + q) for step in steps])
    return [without_first(step, q) for step in joint]


def without_first(step: Scatter, q: int) -> Scatter:
    """The scatter of the other columns about their regression on the first q."""
    # Among the fewer rows of a late step a covariate may be constant or collinear, and then costs nothing.
    reduced, rank = submatrix(step.matrix, range(q), range(q)).rref()[::2]
    kept = [next(j for j in range(q) if reduced[i, j]) for i in range(rank)]
    others = range(q, step.matrix.nrows())
    residual = fmpq_mat(submatrix(step.matrix, others, others))
    if kept:
        across = fmpq_mat(submatrix(step.matrix, kept, others))
        residual -= across.transpose() * fmpq_mat(submatrix(step.matrix, kept, kept)).solve(across)
    matrix, denominator = residual.numer_denom()
    return replace(
        step,
        earlier=max(step.earlier - q, 0),
        matrix=fmpz_mat(matrix),
        scale=step.scale * int(denominator),
        totals=step.totals[:, q:],
        covariates=rank,
    )


def check_covariates(sample: Sample) -> None:
    """Refuses a covariate that adds nothing to the groups and the others, which is a mistake in the model."""
    values = covariate_values(sample)
    (height, q), (codes, labels) = values.shape, number_groups(sample, np.arange(len(values)))
    if not q or height < q + len(labels):  # so few rows make any covariates collinear, and have their own message
        return
    (scatter,) = scatters(values, codes, [Step(height, q, len(labels))])
    relation, rounding = exact_relation(scatter.matrix), max(covariate.rounding for covariate in sample.covariates)
    if relation is None and rounding and (relation := rounded_relation(scatter, abs(values).max(axis=0), rounding)):
        relation = without_noise(relation, values, rounding)
    if relation is None:
        return
    *others, last = [covariate.name for covariate, weight in zip(sample.covariates, relation, strict=True) if weight]
    fault = f"is collinear with {plural(len(others), 'covariate')} {listed(others)}" if others else "is constant"
    if len(labels) > 1:
        fault += " within the groups" if others else " within each group, and so collinear with the groups"
    raise InputError(
        f"Covariate {last.removeprefix('covariate ')} {fault}: it adds nothing, so leave it out of --covariate "
        "(covariates= in Python)."
    )
