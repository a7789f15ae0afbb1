"""Dropout that is completely at random, as far as the means can show: the exact form of Little's test."""

from __future__ import annotations

from sphexact.errors import InputError
from sphexact.hypotheses.base import Traits, pooled_sizes
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios, ScoreTest
from sphexact.hypotheses.linear import LinearHypothesis

_BLIND_SPOTS = (
    "The test compares the means of the values that were observed. It cannot detect dropout that depends on the values "
    "that are missing, or that changes only the variances or correlations, so a large p-value does not show that "
    "dropout is completely at random."
)


class RandomDropout(LinearHypothesis):
    """The full model has a mean for each group and time of dropout, and the smaller one a mean for each group.

    References
    ----------
    It is the likelihood-ratio form of Little's test (1988). The manual's page "The law" derives its moments.
    """

    hypothesis = "random-dropout"
    _traits = Traits(
        title="test of random dropout",
        known_as=("Little's MCAR test",),
        least_p=1,
        keywords=("tested",),
        borrows_law="linear",
        takes_matrix=False,
        tests_dropout=True,
    )

    @classmethod
    def _from_data(cls, data: Observations) -> RandomDropout:
        if len(data.pooled) == 1:
            raise InputError("The rows used are all complete, so there is no dropout to test.")
        data.check_pooled()
        ranks = [step.rank for step in data.by_dropout]
        tested = [rank - step.rank for rank, step in zip(ranks, data.pooled, strict=True)]
        if not any(tested):
            raise InputError(
                "The groups or covariates already tell when each row drops out, so no rows are left to compare: "
                f"leave out {data.option('--group or --covariate', 'groups= or covariates=')}."
            )
        return cls(**pooled_sizes(data, cls._traits) | {"groups": ranks}, tested=tested)

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        for (_, free), (step, bound) in zip(determinants(data.by_dropout), determinants(data.pooled), strict=True):
            yield step.rows, bound / free

    def _score_test(self, data: Observations) -> ScoreTest:
        return ScoreTest("Little's χ²", data.by_dropout, data.pooled)

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        return f"The means of the {words.variables} do not depend on when a row drops out{words.within}."

    def _cautions(self) -> list[str]:
        return [_BLIND_SPOTS]
