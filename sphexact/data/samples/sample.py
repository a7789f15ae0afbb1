"""The sample, which is what a test works on: whole numbers on a common scale, so that nothing is rounded."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from operator import lshift
from typing import NamedTuple, TypeAlias

import numpy as np

from sphexact.common.english import listed, plural
from sphexact.common.limits import MAX_EXPONENT
from sphexact.data.doubts.draft import LARGEST
from sphexact.data.formats.limits import check_span
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

Value: TypeAlias = int | float | Decimal | Fraction

DOUBLE_ROUNDING = 2.0**-53


@stable_pickle
class Measure(NamedTuple):
    """One column: its values are `integers` · `unit`. `rounding` is the relative error that their source may have.

    If it is the indicator of one level of a covariate of text, `indicates` is that covariate's name.
    """

    name: str
    integers: list[int]
    unit: Fraction
    observed: list[bool] | np.ndarray
    rounding: float
    indicates: str | None = None


@stable_pickle
class Factor(NamedTuple):
    """A within-subject factor."""

    name: str
    levels: tuple[str, ...]


@stable_pickle
class ExactMatrix(NamedTuple):
    """The symmetric matrix `integers` · `unit`. `rounding` is the relative error that its source may have."""

    integers: np.ndarray
    unit: Fraction
    rounding: float

    def at(self, columns: Sequence[int]) -> ExactMatrix:
        return self._replace(integers=self.integers[np.ix_(columns, columns)])


@stable_pickle
class Covariance(NamedTuple):
    """The symmetric matrix `integers` · `unit`, which is the covariance (with divisor N − 1) of N complete rows.

    `mean` is theirs, if it was given. If there are g `groups`, this is their pooled matrix, with the divisor N − g.
    """

    integers: np.ndarray
    unit: Fraction
    N: int
    is_correlation: bool = False
    mean: tuple[Fraction, ...] | None = None
    groups: tuple[Covariance, ...] = ()

    @property
    def each_group(self) -> tuple[Covariance, ...]:
        return self.groups or (self,)

    @property
    def has_means(self) -> bool:
        return self.each_group[0].mean is not None

    def at(self, columns: Sequence[int]) -> Covariance:
        """That of one group, in another order."""
        mean = self.mean and tuple(self.mean[j] for j in columns)
        return self._replace(integers=self.integers[np.ix_(columns, columns)], mean=mean)


@stable_pickle
@dataclass(frozen=True)
class Sample:
    """Row i has the value `integers[i, j]` · `unit` in column j where `observed[i, j]`, and is in `groups[i]`.

    There is at least one measure. The fields with defaults are absent from the pickles of 0.1.0.

    notes             what was done to read the data
    doubts            what may have been misread, each with its cause and its remedy
    factors           none, or factors whose cells are the measures in order, with the last varying fastest
    covariates        complete columns, each on a scale of its own; one of text has become indicators of its levels
    covariance        the matrix that was given in place of rows, of which the sample then has none; `groups` then
                      has a label for each of its groups
    null_mean, null_cov
                      what the hypothesis gives to the measures, in their order
    row_names         for a file or a long frame: the data rows counted from 1, or the subjects
    group_columns     the columns that hold the groups
    columns_left_out  the columns that play no part, each with the reason
    rows_left_out     the rows that were not chosen, by reason; nothing is observed in them, and their group is None
    doubted_labels    the labels that a doubt calls misspelt
    """

    names: list[str]
    integers: np.ndarray
    unit: Fraction
    observed: np.ndarray
    rounding: float
    groups: Sequence[Hashable] | None
    name_rows: Callable[[Sequence[int]], str]
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    factors: tuple[Factor, ...] = ()
    covariates: tuple[Measure, ...] = ()
    covariance: Covariance | None = None
    row_names: tuple[str, ...] = ()
    group_columns: tuple[str, ...] = ()
    columns_left_out: tuple[tuple[str, str], ...] = ()
    doubted_labels: tuple[str, ...] = ()
    rows_left_out: tuple[tuple[str, tuple[int, ...]], ...] = ()
    null_mean: tuple[Fraction, ...] | None = None
    null_cov: ExactMatrix | None = None


@stable_pickle
class PositionNamer:
    """Names the rows of an array. It is a class, since a function in a sample would pickle by its module's path."""

    def __call__(self, rows: Sequence[int]) -> str:
        return f"{plural(len(rows), 'row')} {listed(rows)} (counted from 0)"


by_position = PositionNamer()


def make_measure(name: str, values: Sequence[Value | None], rounding: float = 0.0) -> Measure:
    """A column of finite exact values, with None where one is missing."""
    kinds = set(map(type, values)) - {type(None)}
    decimals = [value for value in values if type(value) is Decimal and value] if Decimal in kinds else []
    # Only then may the ratios be formed: that of 1e-99999999 alone would take minutes.
    sizes = [value.adjusted() for value in decimals] or [0]
    if max(max(sizes), -min(sizes)) > MAX_EXPONENT:
        raise InputError(f"Column {name} has a value past the limit: sizes must lie within 1e±{MAX_EXPONENT}.")
    check_span((max(sizes) - min(sizes)) * 10 // 3, len(values))
    integers, denominator = _floats_over_one(values) if kinds == {float} else _over_one(values)
    rounding = max(rounding, written_rounding(len(value.as_tuple().digits) for value in decimals))
    return reduced_measure(name, integers, denominator, [value is not None for value in values], rounding)


def reduced_measure(
    name: str, integers: list[int], denominator: int, observed: list[bool] | np.ndarray, rounding: float
) -> Measure:
    divisor = math.gcd(*integers)
    if divisor > 1:
        integers = [n // divisor for n in integers]
    return Measure(name, integers, Fraction(divisor, denominator), observed, rounding)


def take_rows(measure: Measure, rows: Sequence[int]) -> Measure:
    if len(rows) == len(measure.integers):
        return measure
    integers = [measure.integers[row] for row in rows]
    divisor = math.gcd(*integers)
    return measure._replace(
        integers=[n // divisor for n in integers] if divisor > 1 else integers,
        unit=measure.unit * divisor,
        observed=np.asarray(measure.observed)[rows],
    )


def _over_one(values: Sequence[Value | None]) -> tuple[list[int], int]:
    """The numerators over one denominator, with 0 for a missing value."""
    ratios = [value.as_integer_ratio() if value else (0, 1) for value in values]
    factors, denominator = _common_denominator({d for _, d in ratios}, len(values))
    return [n * factors[d] for n, d in ratios], denominator


def _floats_over_one(values: Sequence[Value | None]) -> tuple[list[int], int]:
    """The same, more quickly: a double is exactly a whole number of 53 bits times a power of two."""
    fractions, exponents = np.frexp(np.nan_to_num(np.array(values, dtype=float)))
    powers = np.where(fractions, exponents - 53, 0)
    least = min(int(powers.min()), 0)
    wholes, shifts = np.ldexp(fractions, 53).astype(np.int64).tolist(), (powers - least).tolist()
    return list(map(lshift, wholes, shifts)), 1 << -least


def _common_denominator(denominators: set[int], cells: int) -> tuple[dict[int, int], int]:
    common, largest = 1, max(denominators, default=1)
    for denominator in denominators:
        common = math.lcm(common, denominator)
        check_span(common.bit_length() - largest.bit_length(), cells)
    return {denominator: common // denominator for denominator in denominators}, common


def written_rounding(digits: Iterable[int]) -> float:
    """Decimals of 15 to 19 digits are doubles written out, and carry the rounding of both."""
    longest = max(islice(digits, 200), default=0)
    return max(5 * 10.0**-longest, DOUBLE_ROUNDING) if 15 <= longest <= 19 else 0.0


def make_sample(
    measures: list[Measure], groups: Sequence[Hashable] | None, name_rows: Callable[[Sequence[int]], str]
) -> Sample:
    """The list of `measures` is emptied as they are taken, so that a large table is never held twice."""
    units = [measure.unit for measure in measures if measure.unit] or [Fraction(1)]
    unit = Fraction(math.gcd(*(u.numerator for u in units)), math.lcm(*(u.denominator for u in units)))
    factors = [int(measure.unit / unit) for measure in measures]
    largest = max(max(max(m.integers), -min(m.integers)) * k for m, k in zip(measures, factors, strict=True))
    names, rounding = [measure.name for measure in measures], max(measure.rounding for measure in measures)
    shape = len(measures[0].integers), len(measures)
    check_span(largest.bit_length(), math.prod(shape))
    observed = np.array([measure.observed for measure in measures], dtype=bool).T
    integers = np.empty(shape, dtype=object)
    for j, factor in reversed(list(enumerate(factors))):
        own = measures.pop().integers
        integers[:, j] = own if factor == 1 else [n * factor for n in own]
    return Sample(
        names=names,
        integers=integers,
        unit=unit,
        observed=observed,
        rounding=rounding,
        groups=groups,
        name_rows=name_rows,
    )


def as_floats(measures: Sequence[Measure], height: int) -> np.ndarray:
    """A column whose fourth powers a double cannot hold is left empty: it is evidence of nothing.

    If only a few of its values are so large, they stand as ±LARGEST.
    """
    values = np.full((height, len(measures)), np.nan, order="F")
    for j, measure in enumerate(measures):
        with suppress(OverflowError):
            column = np.array(measure.integers, dtype=float) * measure.unit.numerator / measure.unit.denominator
            if np.abs(column).max() < LARGEST:
                values[:, j] = np.where(measure.observed, column, np.nan)
                continue
        values[:, j] = _clipped(measure)
    return values


def _clipped(measure: Measure) -> np.ndarray | float:
    top, bottom = measure.unit.numerator, measure.unit.denominator
    limit = int(LARGEST) * bottom // top
    sizes = [abs(n) for n in measure.integers if n]
    if not sizes or max(sizes) <= limit or min(sizes) > limit // 10**40:
        return np.nan
    column = [n * top / bottom if abs(n) <= limit else LARGEST if n > 0 else -LARGEST for n in measure.integers]
    return np.where(measure.observed, column, np.nan)


def whole_numbers(measure: Measure) -> list[int] | None:
    """A column's values, if it is complete and they are whole."""
    if measure.unit.denominator != 1 or not all(measure.observed):
        return None
    unit = measure.unit.numerator
    return measure.integers if unit == 1 else [n * unit for n in measure.integers]
