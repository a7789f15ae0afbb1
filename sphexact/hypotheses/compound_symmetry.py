"""Compound symmetry: equal variances and equal covariances."""

from __future__ import annotations

from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.factors import Factor, Pooled, Run, triangle
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios


class CompoundSymmetry(Hypothesis):
    """All variances are equal, and so are all covariances. The data must be complete.

    Parameters
    ----------
    rows, columns : int
        N and p.
    groups : int
        The groups, each with a mean of its own.

    References
    ----------
    Box (1949), Biometrika 36, 317-346, for the class of its law.
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> CompoundSymmetry(rows=20, columns=5)
    CompoundSymmetry(rows=20, columns=5, groups=1)
    """

    hypothesis = "compound-symmetry"
    _traits = Traits(
        title="test of compound symmetry",
        takes_dropout=False,
        why_no_contrasts="the contrasts of such measures are spherical, which the hypothesis of sphericity tests",
        commensurate=True,
    )
    _statistic_names = "−2 log λ", "L"

    def _factors(self) -> list[Factor]:
        """The p − 1 contrasts are spherical, and the mean of the columns is independent of them."""
        N, n, p = self.N, self.n, self.p
        return [Pooled((Run(n - p + 2, N, p - 1),), triangle(p - 1)), Pooled((Run(n - p + 1, N, 1),), p - 1)]

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        """The hypothesis leaves two eigenvalues: one along the sum of the columns, and one for all their contrasts."""
        ((step, free),) = determinants(data.pooled)
        along = step.total() / self.p
        across = (step.trace() - along) / (self.p - 1)
        yield step.rows, along * across ** (self.p - 1) / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        return f"The {words.measures} have one variance, and all pairs of them one covariance{words.within}."
