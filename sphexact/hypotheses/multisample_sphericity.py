"""Sphericity in each of several groups, with one variance for all."""

from __future__ import annotations

from sphexact.hypotheses.base import Traits
from sphexact.hypotheses.factors import Factor, Pooled, triangle
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios, spherical_determinant
from sphexact.hypotheses.separate_groups import SHARED_SLOPES, ByGroup


class MultisampleSphericity(ByGroup):
    """Every group has the covariance matrix σ²I, with one σ²: Mendoza's test.

    Parameters
    ----------
    sizes : sequence
        The rows of each group; with dropout, its rows in each block, and 0 once it is gone.
    columns : int or sequence of int
        The columns of each block, in order of dropout.

    References
    ----------
    Mendoza (1980), Psychometrika 45, 495-498, for complete data.
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> MultisampleSphericity(sizes=(12, 15), columns=4)
    MultisampleSphericity(sizes=(12, 15), columns=4)
    """

    hypothesis = "multisample-sphericity"
    _traits = Traits(
        title="test of multisample sphericity",
        known_as=("Mendoza's test",),
        by_group=True,
        why_no_covariates=SHARED_SLOPES,
        commensurate=True,
        spherical=True,
    )

    def _factors(self) -> list[Factor]:
        steps = list(self._runs())
        explained = sum(triangle(seen) - triangle(seen - run.length) for runs, seen in steps for run in runs)
        return [Pooled(tuple(run for runs, _ in steps for run in runs), explained)]

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        variance = data.common_variance(unbiased=True)
        for group in data.by_group.values():
            for step, free in determinants(group):
                yield step.rows - 1, spherical_determinant(data, step, variance * (step.rows - 1)) / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        variables = f"orthonormal {words.variables}" if words.contrasts else words.variables
        return f"The {variables} have the covariance matrix σ²I in each group, with one σ² for the {words.groups}."
