"""The mean and the covariance that a hypothesis gives to the measures, carried over to the variables under test."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from flint import fmpz_mat

from sphexact.data.analysis.matrix import first_negative, first_singular
from sphexact.data.analysis.regression import regressions, solve
from sphexact.data.analysis.scatter import Scatter, submatrix
from sphexact.data.analysis.tested import Tested
from sphexact.data.formats.limits import check_span
from sphexact.data.samples.covariance import check_means
from sphexact.errors import InputError


def about_null_mean(tested: Tested) -> list[Scatter]:
    """Each step's squares and products about the null mean: S + r (x̄ − μ)(x̄ − μ)ᵀ, in one group."""
    assert tested.sample.null_mean is not None
    mean = [tested.sample.null_mean[j] / tested.unit for j in tested.pattern.columns]
    check_means(mean, len(mean))
    denominator = math.lcm(*(value.denominator for value in mean))
    numerators = fmpz_mat(tested.variables.weights) * fmpz_mat([[int(value * denominator)] for value in mean])
    found = []
    for step in tested.ungrouped:
        totals = step.totals[0].tolist()
        gaps = fmpz_mat([[total * denominator - step.rows * numerators[j, 0]] for j, total in enumerate(totals)])
        own_scale = step.rows * denominator**2
        scale = math.lcm(step.scale, own_scale)
        matrix = step.matrix * (scale // step.scale) + gaps * gaps.transpose() * (scale // own_scale)
        found.append(replace(step, matrix=matrix, scale=scale))
    return found


def null_covariance(tested: Tested, option: str) -> list[Scatter]:
    """The steps with the null covariance of their variables in place of their squares, and in the same unit."""
    given, columns = tested.sample.null_cov, tested.pattern.columns
    assert given is not None
    if (column := first_negative(given.integers)) is not None:
        raise InputError(
            f"{option} is not positive definite, so it is no covariance matrix: the fault shows at column "
            f"{tested.sample.names[column]}. Check the entries up to it, and whether a triangle is the upper or the "
            "lower."
        )
    basis, unit = fmpz_mat(tested.variables.weights), given.unit / tested.unit**2
    check_span(max(unit.numerator, unit.denominator).bit_length() // 2, len(columns) ** 2)
    matrix = basis * fmpz_mat(given.at(columns).integers.tolist()) * basis.transpose() * unit.numerator
    if (variable := first_singular(matrix, given.rounding)) is not None:
        fault = "a contrast" if tested.contrasts else f"column {tested.sample.names[columns[variable]]}"
        raise InputError(
            f"{option} is singular: {fault} has no variance beyond what the others explain. The test needs a "
            "positive definite matrix."
        )
    extents = [range(step.matrix.nrows()) for step in tested.pooled]
    return [
        replace(step, matrix=submatrix(matrix, seen, seen), scale=unit.denominator)
        for step, seen in zip(tested.pooled, extents, strict=True)
    ]


def traces(matrix: Any, steps: Sequence[Scatter], covariances: Sequence[Scatter]) -> Iterator[tuple[Scatter, Any]]:
    """Each step with tr Ω⁻¹ E, as an `arb` or an `fmpq`, by the type of `matrix`.

    The covariance has the slopes B of the step's own columns on the earlier ones, and the residual covariance Ω. Then
    E = S₂₂ − S₂₁ B − Bᵀ S₁₂ + Bᵀ S₁₁ B holds the squares and products that those slopes leave in the data.
    """
    for step, (given, slopes, omega) in zip(steps, regressions(covariances, matrix), strict=True):
        earlier, across, squares = map(matrix, step.parts())
        if slopes is not None:
            squares += slopes.transpose() * (earlier * slopes - across) - across.transpose() * slopes
        whitened = solve(omega, squares)
        yield step, sum(whitened[j, j] for j in range(step.width)) * given.scale / step.scale
