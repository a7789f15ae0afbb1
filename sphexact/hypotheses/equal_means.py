"""Equal mean vectors in groups that share a covariance matrix."""

from __future__ import annotations

from itertools import pairwise

from sphexact.common.limits import MAX_COLUMNS, MAX_ROWS, whole
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.factors import Factor
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios
from sphexact.hypotheses.linear import linear_factors


class EqualMeans(Hypothesis):
    """The groups have one mean vector: Wilks' Λ, and for one column the analysis of variance.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns.
    groups : int or sequence of int
        The groups, each with a mean of its own; a count for each block, if a whole group drops out.

    References
    ----------
    Wilks (1932), Biometrika 24, 471-494, for complete data.
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> EqualMeans.from_dof(p=3, hypothesis=3, error=20)
    EqualMeans(rows=24, columns=3, groups=4)
    """

    hypothesis = "equal-means"
    _traits = Traits(
        title="test of equal means",
        known_as=("Wilks' lambda of a one-way MANOVA", "Hotelling's T2 of two samples"),
        least_p=1,
        least_groups=2,
        compares_means=True,
    )
    _statistic_names = "−2 log λ", "Wilks' Λ"

    @classmethod
    def from_dof(cls, *, p: int, hypothesis: int, error: int) -> EqualMeans:
        """Wilks' Λ(p, error, hypothesis) on complete data, by its degrees of freedom.

        Parameters
        ----------
        p : int
            The variables.
        hypothesis, error : int
            The degrees of freedom of the hypothesis and of the error, with error ≥ p.

        Returns
        -------
        EqualMeans
        """
        p, error = whole("p", p, 1, MAX_COLUMNS), whole("error", error, 0, MAX_ROWS)
        groups = whole("hypothesis", hypothesis, 1, MAX_ROWS) + 1
        if error < p:
            raise InputError(f"error = {error} degrees of freedom are too few for p = {p}: the test needs error ≥ {p}.")
        return cls(rows=error + groups, columns=p, groups=groups)

    def _factors(self) -> list[Factor]:
        return linear_factors(self.rows, self.columns, self.groups, [g - 1 for g in self.groups])

    @classmethod
    def _from_data(cls, data: Observations) -> EqualMeans:
        """Each covariate takes one row away: what is left of the data is then a sample without covariates."""
        data.check_pooled()
        groups = [step.rank - other.covariates for step, other in zip(data.pooled, data.ungrouped, strict=True)]
        if groups[0] < 2 or any(later > earlier for earlier, later in pairwise(groups)):
            raise InputError(
                "In the rows that reach some of the measures, the covariates are collinear with the groups, so the two "
                f"cannot be told apart: leave out a covariate from {data.option('--covariate', 'covariates=')}."
            )
        rows = [step.rows - step.covariates for step in data.ungrouped]
        return cls(rows=rows, columns=[step.width for step in data.pooled], groups=groups)

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        for (_, free), (step, bound) in zip(determinants(data.pooled), determinants(data.ungrouped), strict=True):
            yield step.rows - step.covariates, bound / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        means = "means" if words.p > 1 else "mean"
        end = ": their profiles are parallel." if words.contrasts else "."
        return f"The {words.groups} have the same {means} of the {words.variables}{words.given}{end}"

    def _notes(self, words: Phrases) -> list[str]:
        if not words.given:
            return []
        return ["Each covariate counts as one row less, in the design and in the weights of −2 log λ."]

    def _usual_methods(self) -> dict[str, str]:
        return {"rao-f": "Rao's F", "box-chi2": "Bartlett's χ²"}

    @property
    def _wilks(self) -> tuple[int, int, int] | None:
        return (self.p, self.groups[0] - 1, self.n) if len(self.rows) == 1 else None
