"""Each effect of a factorial design is absent: MANOVA, and the multivariate form of repeated-measures ANOVA."""

from __future__ import annotations

from sphexact.hypotheses.base import Traits, pooled_sizes
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios
from sphexact.hypotheses.linear import LinearHypothesis


class AbsentEffect(LinearHypothesis):
    """The full model has a mean for each group and a slope for each covariate. The smaller one lacks one term of it.

    References
    ----------
    It is Wilks' criterion for a term of Type III. The manual's page "The law" derives its moments.
    """

    hypothesis = "effects"
    _traits = Traits(
        title="test of an effect",
        known_as=("repeated-measures ANOVA", "factorial MANOVA"),
        least_p=1,
        keywords=("tested",),
        borrows_law="linear",
        takes_matrix=False,
        compares_means=True,
        by_term=True,
    )

    @classmethod
    def _from_data(cls, data: Observations) -> AbsentEffect:
        data.check_pooled()
        tested = [full.rank - smaller.rank for full, smaller in zip(data.pooled, data.without_term, strict=True)]
        return cls(**pooled_sizes(data, cls._traits), tested=tested)

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        for (_, free), (step, bound) in zip(determinants(data.pooled), determinants(data.without_term), strict=True):
            yield step.rows, bound / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        return (
            f"Each effect on the {words.measures} is absent, given the others (Type III, with sum-to-zero coding). "
            "The covariance matrix may be any."
        )
