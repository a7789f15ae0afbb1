"""A given mean vector and a given covariance matrix at once."""

from __future__ import annotations

from typing import Any

from sphexact.hypotheses.base import Counts, Hypothesis, Traits, pooled_runs
from sphexact.hypotheses.factors import Factor, Unpooled, triangle
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios, Traces, ratios_to_null_covariance


class GivenPopulation(Hypothesis):
    """The rows come from a given normal population: both its mean and its covariance matrix are given.

    The law depends on neither, and `exact_test` takes them as `null_mean` and `null_cov`. The statistic is the
    likelihood ratio itself, so the weights are rows.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns.

    References
    ----------
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> GivenPopulation(rows=(18, 12), columns=(2, 2))
    GivenPopulation(rows=(18, 12), columns=(2, 2))
    """

    hypothesis = "given-population"
    _traits = Traits(
        title="test of a given population", least_p=1, takes_groups=False, options=("null_mean", "null_cov")
    )
    _statistic_names = "−2 log λ", None

    def __init__(self, *, rows: Counts, columns: Counts) -> None:
        super().__init__(rows=rows, columns=columns)

    def _factors(self) -> list[Factor]:
        """As for a given covariance, but each column also has an intercept."""
        return [Unpooled(tuple(pooled_runs(self.rows, self.columns, self.groups)), triangle(sum(self.columns) + 1))]

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        return ratios_to_null_covariance(data, determinants, [step.rows for step in data.pooled])

    def _trace_term(self, data: Observations, traces: Traces) -> Any:
        return sum(trace - step.rows * step.width for step, trace in traces(data.about_null_mean, data.null_covariance))

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        if words.contrasts:
            return f"The {words.variables} have the same law as under the null mean and the null covariance."
        return f"The population of the {words.measures} has the null mean and the null covariance."
