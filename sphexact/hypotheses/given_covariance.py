"""A given covariance matrix."""

from __future__ import annotations

from typing import Any

from sphexact.hypotheses.base import Hypothesis, Traits, pooled_runs
from sphexact.hypotheses.factors import Factor, Unpooled, triangle
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios, Traces, ratios_to_null_covariance


class GivenCovariance(Hypothesis):
    """The covariance matrix is a given one, whatever the means. For one column it is the test of a variance.

    The law does not depend on that matrix, which `exact_test` takes as `null_cov`. As in Box's M, the weights are
    degrees of freedom: on complete data −2 log λ = n (tr Σ₀⁻¹S − log |Σ₀⁻¹S| − p), where S has the divisor n.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns.
    groups : int or sequence of int
        The groups, each with a mean of its own; a count for each block, if a whole group drops out.

    References
    ----------
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> GivenCovariance(rows=(40, 31), columns=(4, 3), groups=2).n
    38
    """

    hypothesis = "given-covariance"
    _traits = Traits(title="test of a given covariance", least_p=1, options=("null_cov",))
    _statistic_names = "−2 log λ", None

    @property
    def _weight(self) -> int:
        return self.n

    def _factors(self) -> list[Factor]:
        """Once the null covariance is made I, a column has its residual variance, and a slope on each earlier one."""
        runs = zip(pooled_runs(self.rows, self.columns, self.groups), self.groups, strict=True)
        return [Unpooled(tuple(run._replace(weight=run.weight - g) for run, g in runs), triangle(sum(self.columns)))]

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        return ratios_to_null_covariance(data, determinants, [step.rows - step.rank for step in data.pooled])

    def _trace_term(self, data: Observations, traces: Traces) -> Any:
        found = traces(data.pooled, data.null_covariance)
        return sum(trace - (step.rows - step.rank) * step.width for step, trace in found)

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        spread = "covariance matrix" if words.p > 1 else "variance"
        value = "that under the null covariance" if words.contrasts else "the null covariance"
        return f"The {spread} of the {words.variables} is {value}{words.within}."

    def _usual_methods(self) -> dict[str, str]:
        return {"stata-chi2": "Stata's χ²", "box-chi2": "Box's χ²"}
