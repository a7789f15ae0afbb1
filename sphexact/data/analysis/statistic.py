"""The statistic of a hypothesis on data: what its `_ratios` may read, and the sum of their logarithms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

from flint import arb, arb_mat, fmpq, fmpq_mat, fmpz

from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, as_ball
from sphexact.data.analysis import conditions
from sphexact.data.analysis.null_values import about_null_mean, null_covariance, traces
from sphexact.data.analysis.question import Question, wide_advice
from sphexact.data.analysis.regression import regressions
from sphexact.data.analysis.scatter import Scatter, restricted
from sphexact.data.analysis.tested import Tested
from sphexact.data.analysis.transposed import TransposedSample
from sphexact.data.formats.limits import MAX_SPAN
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis

_HUGE = 10**20


@dataclass(frozen=True)
class SampleObservations:
    """A sample as a hypothesis sees it. The protocol `sphexact.hypotheses.fit.Observations` describes each member."""

    tested: Tested
    question: Question
    without_term: Sequence[Scatter] = ()

    @property
    def pooled(self) -> list[Scatter]:
        return self.tested.pooled

    @property
    def ungrouped(self) -> list[Scatter]:
        return self.tested.ungrouped

    @property
    def by_dropout(self) -> list[Scatter]:
        return self.tested.by_dropout

    @cached_property
    def transposed(self) -> TransposedSample:
        return TransposedSample(self.tested)

    @property
    def by_group(self) -> dict[int, list[Scatter]]:
        return self.tested.by_group

    @cached_property
    def about_null_mean(self) -> list[Scatter]:
        return about_null_mean(self.tested)

    @cached_property
    def null_covariance(self) -> list[Scatter]:
        return null_covariance(self.tested, self.option("--null-cov", "null_cov="))

    @cached_property
    def squared_lengths(self) -> list[int]:
        return self.tested.variables.squared_lengths

    @cached_property
    def sets(self) -> list[list[int]]:
        place = {column: j for j, column in enumerate(self.tested.pattern.columns)}
        if self.question.sets is None:
            return [[j] for j in place.values()]
        return [sorted(place[column] for column in members) for members in self.question.sets]

    def restricted(self, variables: Sequence[int]) -> list[Scatter]:
        return restricted(self.pooled, variables)

    def common_variance(self, unbiased: bool) -> fmpq:
        if self.question.traits.transposed:
            return self.transposed.variance
        squares, cells = fmpq(0), 0
        for step in self.pooled:
            for j, square in enumerate(step.own_squares(), step.earlier):
                squares += fmpq(square, step.scale * self.squared_lengths[j])
            cells += (step.rows - step.rank if unbiased else step.rows) * step.width
        return squares / cells

    def check_pooled(self) -> None:
        conditions.check_pooled(self.tested, wide_advice(self.question))

    def check_each_group(self) -> None:
        conditions.check_each_group(self.tested)

    def option(self, flag: str, keyword: str) -> str:
        return self.question.option(flag, keyword)


def enclose_statistic(design: Hypothesis, data: SampleObservations, digits: int) -> Real:
    """−2 log λ. No ball could show that it is exactly 0, so that is settled in rationals."""

    @cache
    def is_zero() -> bool:
        ratios = design._ratios(data, partial(_determinants, fmpq_mat))
        return all(ratio == 1 for _, ratio in ratios) and design._trace_term(data, partial(traces, fmpq_mat)) == 0

    def total(_: Any) -> list[arb]:
        ratios = design._ratios(data, partial(_determinants, arb_mat))
        found = sum((weight * arb(ratio).log() for weight, ratio in ratios), arb(0))
        found += design._trace_term(data, partial(traces, arb_mat))
        return [arb(0) if found.contains(0) and found.rad() < 2.0**-64 and is_zero() else found]

    statistic = Evaluator(digits, True, headroom=96).enclosed(total)[0]
    if statistic < _HUGE:
        return statistic
    # A trace can be of any size, and the tail depends on the statistic's absolute error.
    whole_digits = int(float(as_ball(statistic).log_base(10))) + 1
    if whole_digits > MAX_SPAN:
        raise InputError(
            f"−2 log λ = {statistic:.3g} is past the limit of 1e{MAX_SPAN}: check that the data and the null values "
            "have the same units."
        )
    return Evaluator(digits + whole_digits, True, headroom=96).enclosed(total)[0]


def score_statistic(full: Sequence[Any], smaller: Sequence[Any]) -> arb:
    """Rao's χ² at the working precision, with the maximum-likelihood covariance of the smaller model.

    A step adds rows · tr(R⁻¹ H). R has the squares and products that the smaller model leaves of its columns, given
    the earlier ones, and H is the part of R that the full model's means explain.
    """
    total = arb(0)
    for free, (step, slopes, residual) in zip(full, regressions(smaller, arb_mat), strict=True):
        earlier, across, left = map(arb_mat, free.parts())
        if slopes is not None:
            left += slopes.transpose() * (earlier * slopes - across) - across.transpose() * slopes
        total += step.rows * (step.width - residual.solve(left, nonstop=True).trace() * step.scale / free.scale)
    return total


def _determinants(matrix: Any, steps: Any) -> Iterator[tuple[Scatter, Any]]:
    """`matrix` is `arb_mat` or `fmpq_mat`. Balls are NaN if the precision is too low to show that one is regular."""
    for step, _, residual in regressions(steps, matrix):
        yield step, residual.det() / fmpz(step.scale) ** step.width
