"""What a hypothesis may read of the data, to compute its statistic and to say what was tested.

`sphexact.data` supplies these objects. Their numbers are exact rationals or balls, and mix with Python's integers, so a
hypothesis computes with the ordinary operators and imports no arithmetic.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias


class Squares(Protocol):
    """The centred sums of squares and products of one step: of the rows that reach it, in all columns up to its end."""

    @property
    def rows(self) -> int:
        """The number of rows that reach the step."""

    @property
    def sizes(self) -> Sequence[int]:
        """Those rows, group by group."""

    @property
    def earlier(self) -> int:
        """The number of columns in earlier steps."""

    @property
    def width(self) -> int:
        """The number of its own columns."""

    @property
    def covariates(self) -> int:
        """The number of slopes that were fitted beside the groups' means."""

    @property
    def rank(self) -> int:
        """The rank of the model of the means among these rows, which is the g of the law."""

    def trace(self) -> Any:
        """The sum of the diagonal."""

    def total(self) -> Any:
        """The sum of all entries."""


class Transposed(Protocol):
    """The data with rows and columns changed over. The variables are contrasts of the rows, longest first."""

    @property
    def steps(self) -> Sequence[Squares]:
        """Their squares and products about zero. A step's `rows` are the columns that its contrasts have."""

    @property
    def weights(self) -> Sequence[Squares]:
        """The same steps with the squares and products of the contrasts' weights, which are not orthonormal."""

    @property
    def variance(self) -> Any:
        """The mean square of orthonormal contrasts, which estimates σ² if the covariance is σ²I."""

    def checked_sizes(self) -> dict[str, list[int]]:
        """The rows, columns and groups of the data as they were. It refuses data that have no statistic."""


class Observations(Protocol):
    """The variables under test, which are the measures or their contrasts, in order of dropout."""

    @property
    def pooled(self) -> Sequence[Squares]:
        """Each step, about the groups' means and the covariates' slopes."""

    @property
    def ungrouped(self) -> Sequence[Squares]:
        """The same with one mean for all groups."""

    @property
    def by_dropout(self) -> Sequence[Squares]:
        """The same with a mean for each group and time of dropout."""

    @property
    def without_term(self) -> Sequence[Squares]:
        """The same without the term that is tested, for a hypothesis with the trait `by_term`."""

    @property
    def transposed(self) -> Transposed:
        """For a hypothesis with that trait, in place of the other members."""

    @property
    def by_group(self) -> Mapping[int, Sequence[Squares]]:
        """Each group on its own, in the steps that it reaches. The key is the group's place in `Squares.sizes`."""

    @property
    def about_null_mean(self) -> Sequence[Squares]:
        """Each step of one group, about the mean that the user gave for the hypothesis."""

    @property
    def null_covariance(self) -> Sequence[Squares]:
        """Each step, with the covariance that the user gave for the hypothesis in place of its squares."""

    @property
    def squared_lengths(self) -> Sequence[int]:
        """Of each variable's weights: contrasts are orthogonal, but keep whole coefficients."""

    @property
    def sets(self) -> Sequence[Sequence[int]]:
        """The variables of each set that the user named, in rising order. By default each stands alone."""

    def restricted(self, variables: Sequence[int]) -> Sequence[Squares]:
        """The pooled steps that some of the variables, in rising order, would have on their own."""

    def common_variance(self, unbiased: bool) -> Any:
        """The estimate of σ² if the covariance is σ²I. Its divisor counts rows, or degrees of freedom if `unbiased`."""

    def check_pooled(self) -> None:
        """Refuses data whose pooled covariance matrix is singular, and names the cause."""

    def check_each_group(self) -> None:
        """The same for the covariance matrix of each group."""

    def option(self, flag: str, keyword: str) -> str:
        """For a message: the flag on the command line, and the keyword in Python."""


# Gives each step with the determinant of the squares and products that its own columns have left, after their
# regression on the earlier columns. It is called in balls, and in rationals if the statistic may be exactly 0.
Determinants: TypeAlias = Callable[[Sequence[Squares]], Iterator[tuple[Squares, Any]]]
# Takes steps and their covariances, and gives each step with tr Ω⁻¹E. There E holds the squares and products that its
# own columns have left after the covariance's regression on the earlier columns, and Ω is the residual covariance.
Traces: TypeAlias = Callable[[Sequence[Squares], Sequence[Squares]], Iterator[tuple[Squares, Any]]]
# Pairs (weight, ratio), for which −2 log λ = Σ weight · log ratio, plus a term of traces where Σ is given.
Ratios: TypeAlias = Iterator[tuple[int, Any]]


class ScoreTest(NamedTuple):
    """Rao's χ² for two nested models of the means, under the title that other programs give it."""

    title: str
    full: Sequence[Squares]
    smaller: Sequence[Squares]


class Phrases(NamedTuple):
    """The parts of a sentence that states a hypothesis about the user's data."""

    p: int  # the number of measures
    contrasts: bool
    measures: str  # "4 measures", or "measure"
    variables: str  # "contrasts of the 4 measures", or the same as `measures`
    groups: str  # "3 groups"
    given: str  # ", given age", or nothing
    within: str  # " within groups, given age", or nothing
    sets: str | None  # "(a, b) and (c)"


def spherical_determinant(data: Observations, step: Squares, squares: Any) -> Any:
    """What `Determinants` gives if each variable, scaled to length 1, has this sum of squares and no products."""
    return squares**step.width * math.prod(data.squared_lengths[step.earlier : step.earlier + step.width])


def ratios_to_null_covariance(data: Observations, determinants: Determinants, weights: Sequence[int]) -> Ratios:
    """The null covariance against the estimate whose divisor, in each step, is the weight."""
    found = zip(weights, determinants(data.pooled), determinants(data.null_covariance), strict=True)
    for weight, (step, free), (_, given) in found:
        yield weight, given * weight**step.width / free
