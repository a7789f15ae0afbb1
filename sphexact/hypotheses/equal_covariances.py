"""Equal covariance matrices in several groups."""

from __future__ import annotations

from sphexact.hypotheses.base import Traits
from sphexact.hypotheses.factors import ByColumn, Factor
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios
from sphexact.hypotheses.separate_groups import SHARED_SLOPES, ByGroup


class EqualCovariances(ByGroup):
    """The groups have one covariance matrix: Box's M, and for one column Bartlett's test of variances.

    Parameters
    ----------
    sizes : sequence
        The rows of each group; with dropout, its rows in each block, and 0 once it is gone.
    columns : int or sequence of int
        The columns of each block, in order of dropout.

    References
    ----------
    Box (1949), Biometrika 36, 317-346.
    Bartlett (1937), Proceedings of the Royal Society A 160, 268-282, for one column.
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> EqualCovariances(sizes=((14, 9), (20, 17)), columns=(3, 2)).rows
    (34, 26)
    """

    hypothesis = "equal-covariances"
    _traits = Traits(
        title="test of equal covariances",
        known_as=("Box's M", "Bartlett's test of equal variances"),
        least_p=1,
        least_groups=2,
        by_group=True,
        why_no_covariates=SHARED_SLOPES,
    )
    _statistic_names = "Box's M", None

    def _factors(self) -> list[Factor]:
        return [ByColumn(runs, (len(runs) - 1) * (seen - 1), 1 - len(runs)) for runs, seen in self._runs()]

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        common = [found / (step.rows - step.rank) ** step.width for step, found in determinants(data.pooled)]
        for group in data.by_group.values():
            for (step, free), pooled in zip(determinants(group), common, strict=False):
                yield step.rows - 1, pooled * (step.rows - 1) ** step.width / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        spread = "covariance matrix" if words.p > 1 else "variance"
        return f"The {words.groups} have the same {spread} of the {words.variables}."

    def _usual_methods(self) -> dict[str, str]:
        if len(self.rows) > 1:
            return {"box-chi2": "Box's χ²"}
        of_variances = {"bartlett-k2": "Bartlett's K²"} if self.p == 1 else {}
        return {**of_variances, "box-chi2": "Box's χ²", "box-f": "Box's F"}
