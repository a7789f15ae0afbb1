"""The variables under test in the rows that observe them, and their scatter under each model of the means."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from sphexact.data.analysis.contrasts import Variables, given_contrasts, helmert_contrasts, own_columns
from sphexact.data.analysis.covariates import adjusted_scatters, covariate_values
from sphexact.data.analysis.matrix import matrix_scatter, unit_of_means
from sphexact.data.analysis.pattern import Pattern, Step
from sphexact.data.analysis.scatter import Scatter, scatters, with_one_mean
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError


@dataclass(frozen=True)
class Tested:
    """`contrasts` is a flag, or orthogonal rows of weights for the sample's columns."""

    sample: Sample
    pattern: Pattern
    contrasts: bool | list[list[int]]

    @cached_property
    def variables(self) -> Variables:
        pattern = self.pattern
        integers = self.sample.integers[pattern.rows][:, pattern.columns]
        if isinstance(self.contrasts, list):
            weights = [[row[j] for j in pattern.columns] for row in self.contrasts]
            return given_contrasts(integers, pattern.steps, weights)
        return (helmert_contrasts if self.contrasts else own_columns)(integers, pattern.steps)

    @property
    def steps(self) -> list[Step]:
        """Those of the variables, whose weights may be too many to write down."""
        if isinstance(self.contrasts, list):
            return self.variables.steps
        return [step._replace(seen=step.seen - int(self.contrasts)) for step in self.pattern.steps]

    @property
    def is_mean(self) -> bool:
        """Whether the one variable is no contrast but the measures' sum, as for an effect between subjects."""
        return self.contrasts == [[1] * len(self.sample.names)]

    @property
    def unit(self) -> Fraction:
        """The unit of the values behind the scatters."""
        return unit_of_means(self.sample.covariance) if self.sample.covariance else self.sample.unit

    @cached_property
    def pooled(self) -> list[Scatter]:
        """About each group's mean, and the covariates' slopes."""
        if self.sample.covariance:
            return [matrix_scatter(self.sample.covariance, self.variables.weights, self.unit)]
        return self._about(self.pattern.codes)

    @cached_property
    def ungrouped(self) -> list[Scatter]:
        """The same with one mean for all groups. A hypothesis that reads it is about the means."""
        covariance = self.sample.covariance
        if covariance and not covariance.has_means:
            raise InputError(
                "The hypothesis is about the means, which a covariance matrix does not hold: give the rows of data, or "
                "in Python add means=."
            )
        if len(self.pattern.labels) == 1:
            return self.pooled
        return [with_one_mean(self.pooled[0])] if covariance else self._about(np.zeros_like(self.pattern.codes))

    @cached_property
    def by_dropout(self) -> list[Scatter]:
        """The same with a mean for each group and time of dropout."""
        codes = self.pattern.codes.copy()
        for step in self.steps:
            codes[step.rows :] += len(self.pattern.labels)
        return self._about(np.unique(codes, return_inverse=True)[1])

    @cached_property
    def by_group(self) -> dict[int, list[Scatter]]:
        """Each group on its own, in the steps that it reaches."""
        if self.sample.covariance is None:
            return dict(self._each_group())
        groups = enumerate(self.sample.covariance.each_group)
        return {code: [matrix_scatter(group, self.variables.weights, self.unit)] for code, group in groups}

    def complete_rows(self) -> Tested:
        """The same variables in the rows that have every measure."""
        pattern, last = self.pattern, self.pattern.steps[-1]
        rows, codes = pattern.rows[: last.rows], pattern.codes[: last.rows]
        return replace(self, pattern=replace(pattern, rows=rows, codes=codes, steps=[last]))

    def _about(self, codes: np.ndarray) -> list[Scatter]:
        covariates = covariate_values(self.sample)[self.pattern.rows]
        return adjusted_scatters(self.variables.integers, covariates, codes, self.variables.steps)

    def _each_group(self) -> Iterator[tuple[int, list[Scatter]]]:
        for code in range(len(self.pattern.labels)):
            steps = zip(self.pooled, self.variables.steps, strict=True)
            if own := [Step(pooled.sizes[code], step.seen, 1) for pooled, step in steps if pooled.sizes[code]]:
                values = self.variables.integers[self.pattern.codes == code]
                yield code, scatters(values, np.zeros(len(values), dtype=int), own)
