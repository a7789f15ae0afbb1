"""Equal mean vectors and equal covariance matrices at once."""

from __future__ import annotations

from sphexact.hypotheses.base import Traits
from sphexact.hypotheses.factors import ByColumn, Factor
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios
from sphexact.hypotheses.separate_groups import SHARED_SLOPES, ByGroup


class EqualPopulations(ByGroup):
    """The groups come from one normal population: they have one mean vector and one covariance matrix.

    The statistic is the likelihood ratio itself, so the weights are rows, and not degrees of freedom as in Box's M.

    Parameters
    ----------
    sizes : sequence
        The rows of each group; with dropout, its rows in each block, and 0 once it is gone.
    columns : int or sequence of int
        The columns of each block, in order of dropout.

    References
    ----------
    It is Wilks' test of identical populations. The manual's page "The law" derives its moments.

    Examples
    --------
    >>> EqualPopulations(sizes=((14, 9), (20, 17)), columns=(3, 2)).rows
    (34, 26)
    """

    hypothesis = "equal-populations"
    _traits = Traits(
        title="test of equal populations",
        least_p=1,
        least_groups=2,
        by_group=True,
        why_no_covariates=SHARED_SLOPES,
    )
    _statistic_names = "−2 log λ", None

    @property
    def _weight(self) -> int:
        return self.N

    def _factors(self) -> list[Factor]:
        """Each further group has its own intercept, and its own slope on each earlier column."""
        return [ByColumn(runs, (len(runs) - 1) * seen, 1 - len(runs)) for runs, seen in self._runs(unbiased=False)]

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        common = [found / step.rows**step.width for step, found in determinants(data.ungrouped)]
        for group in data.by_group.values():
            for (step, free), bound in zip(determinants(group), common, strict=False):
                yield step.rows, bound * step.rows**step.width / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        moments = "means and the same covariance matrix" if words.p > 1 else "mean and the same variance"
        return f"The {words.groups} have the same {moments} of the {words.variables}."
