"""A given mean vector."""

from __future__ import annotations

from sphexact.hypotheses.base import Counts, Hypothesis, Traits
from sphexact.hypotheses.factors import Factor
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios
from sphexact.hypotheses.linear import linear_factors


class GivenMean(Hypothesis):
    """The mean vector is a given one, whatever the covariance: Hotelling's test, and for one column Student's.

    The law does not depend on that vector, which `exact_test` takes as `null_mean`.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns.

    References
    ----------
    Hotelling (1931), Annals of Mathematical Statistics 2, 360-378, for complete data.
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> GivenMean(rows=(20, 14), columns=(2, 2))
    GivenMean(rows=(20, 14), columns=(2, 2))
    """

    hypothesis = "given-mean"
    _traits = Traits(
        title="test of a given mean",
        known_as=("Hotelling's T2 of one sample",),
        least_p=1,
        takes_groups=False,
        options=("null_mean",),
    )
    _statistic_names = "−2 log λ", "Wilks' Λ"

    def __init__(self, *, rows: Counts, columns: Counts) -> None:
        super().__init__(rows=rows, columns=columns)

    def _factors(self) -> list[Factor]:
        """It is the linear hypothesis that leaves nothing of the model, once the null mean is subtracted."""
        return linear_factors(self.rows, self.columns, self.groups, tested=self.groups)

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        for (step, free), (_, bound) in zip(determinants(data.pooled), determinants(data.about_null_mean), strict=True):
            yield step.rows, bound / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        if words.contrasts:
            return f"The {words.variables} have the same means as under the null mean."
        return f"The mean of the {words.measures} is the null mean."

    def _usual_methods(self) -> dict[str, str]:
        return {"rao-f": "Hotelling's F", "box-chi2": "Bartlett's χ²"}

    @property
    def _wilks(self) -> tuple[int, int, int] | None:
        return (self.p, 1, self.n) if len(self.rows) == 1 else None
