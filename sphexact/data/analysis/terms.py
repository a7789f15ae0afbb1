"""The model between subjects as a sum of terms, coded to sum to zero, and the scatter that is left without one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from sphexact.common.english import listed
from sphexact.data.analysis.covariates import without_first
from sphexact.data.analysis.pattern import Pattern
from sphexact.data.analysis.question import group_name
from sphexact.data.analysis.scatter import Scatter, scatters, submatrix
from sphexact.data.analysis.tested import Tested
from sphexact.data.samples.sample import Measure, Sample
from sphexact.errors import InputError

# The model has a column for each cell of the crossing, empty or not, and is solved in rationals.
MAX_GROUP_CELLS = 500


class Predictor(NamedTuple):
    """A group column or a covariate, with its label or its number in each row of the pattern."""

    name: str
    values: Sequence[Hashable]
    is_categorical: bool = True

    def levels(self, rows: int | None = None) -> list[Hashable]:
        return list(dict.fromkeys(self.values[:rows]))

    def columns(self, rows: int) -> np.ndarray:
        """For the first rows. Each level among them but the last has a column, in which the last level is −1."""
        if not self.is_categorical:
            return np.array(self.values[:rows], dtype=object).reshape(rows, 1)
        code = {level: index for index, level in enumerate(self.levels(rows))}
        indicators = np.eye(len(code), dtype=int)[[code[value] for value in self.values[:rows]]]
        return indicators[:, :-1] - indicators[:, -1:]


class Term(NamedTuple):
    """The product of its predictors. The constant has none."""

    predictors: tuple[Predictor, ...]
    is_covariate: bool = False

    @property
    def name(self) -> str:
        return ":".join(predictor.name for predictor in self.predictors)

    def columns(self, rows: int) -> np.ndarray:
        found = np.ones((rows, 1), dtype=int)
        for predictor in self.predictors:
            found = (found[:, :, None] * predictor.columns(rows)[:, None, :]).reshape(rows, -1)
        return found.astype(object)


def group_factors(sample: Sample, pattern: Pattern) -> list[Predictor]:
    """One for each group column. In Python a single column may hold tuples, and then each place is a factor."""
    if sample.groups is None:
        return []
    labels, names = [sample.groups[row] for row in pattern.rows], list(sample.group_columns)
    parts = [label if isinstance(label, tuple) else (label,) for label in labels]
    if len(set(map(len, parts))) > 1:
        return [Predictor("/".join(names), labels)]
    if len(parts[0]) != len(names):
        names = [f"{'/'.join(names)}[{place}]" for place in range(len(parts[0]))]
    factors = [Predictor(name, values) for name, values in zip(names, zip(*parts, strict=True), strict=True)]
    # A column of one level adds no cells, but it doubles the terms.
    counts = [len(factor.levels()) for factor in factors]
    if math.prod(max(count, 2) for count in counts) > MAX_GROUP_CELLS:
        raise InputError(
            f"The groups by {listed(names)} have {' × '.join(map(str, counts))} levels, which is past the limit of "
            f"{MAX_GROUP_CELLS} cells for a table of effects. Give fewer group columns, and a quantity as a covariate."
        )
    return factors


def model_terms(sample: Sample, pattern: Pattern) -> list[Term]:
    """The constant, the main effects, the covariates, and the interactions by their order."""
    factors = group_factors(sample, pattern)
    crossed = [Term(chosen) for order in range(len(factors) + 1) for chosen in combinations(factors, order)]
    by_column: dict[str, list[Measure]] = {}
    for covariate in sample.covariates:
        by_column.setdefault(covariate.indicates or covariate.name, []).append(covariate)
    covariates = [Term((_covariate(*item, pattern.rows),), is_covariate=True) for item in by_column.items()]
    return sorted([*crossed, *covariates], key=lambda term: len(term.predictors))


def _covariate(name: str, measures: list[Measure], rows: np.ndarray) -> Predictor:
    if not measures[0].indicates:
        return Predictor(name, [measures[0].integers[row] for row in rows], is_categorical=False)
    return Predictor(name, [tuple(measure.integers[row] for measure in measures) for row in rows])


@dataclass(frozen=True)
class Model:
    """The terms, among the rows that observe a part of the variables. Together they span what `tested.pooled` fits."""

    tested: Tested
    terms: list[Term]

    @property
    def rows(self) -> int:
        return self.tested.steps[0].rows

    def df(self, term: Term) -> int:
        """The number of its columns. An empty cell may leave fewer that can be tested."""
        return len(self._places[term.name])

    def without(self, term: Term) -> list[Scatter]:
        """Each step's scatter about the regression on the other terms."""
        kept = self._columns_of([other for other in self.terms if other.name not in (term.name, *self.aliased)])
        width, found = self._columns.shape[1], []
        for step in self._products:
            chosen = [*kept, *range(width, step.matrix.nrows())]
            joint = replace(
                step,
                earlier=step.earlier + len(kept),
                matrix=submatrix(step.matrix, chosen, chosen),
                totals=step.totals[:, chosen],
            )
            found.append(without_first(joint, len(kept)) if kept else joint)
        return found

    @cached_property
    def aliased(self) -> list[str]:
        """The interactions that add nothing to the terms of lower order, as in 2 × 2 groups with an empty cell.

        They are left out of the model. In it, they could stand in for any of those terms, and none would have a test.
        """
        found = []
        for term in self.terms:
            if len(term.predictors) > 1 and self.df(term) and self.empty_cells(self.rows):
                lower = [t for t in self.terms if len(t.predictors) < len(term.predictors) and not t.is_covariate]
                if self._rank([*lower, term]) == self._rank(lower):
                    found.append(term.name)
        return found

    def empty_cells(self, rows: int) -> list[str]:
        """The cells of the model that none of the first `rows` rows falls in."""
        factors = self._factors
        filled = set(zip(*(factor.values[:rows] for factor in factors), strict=True))
        cells = product(*(factor.levels(self.rows) for factor in factors)) if factors else ()
        return [group_name(cell) for cell in cells if cell not in filled]

    def absent_levels(self) -> list[str]:
        """Those of the groups' factors that only other rows have. The model does without them."""
        return [
            f"{factor.name} = {group_name(level)}"
            for factor in self._factors
            for level in factor.levels()[len(factor.levels(self.rows)) :]
        ]

    @property
    def _factors(self) -> list[Predictor]:
        return [term.predictors[0] for term in self.terms if len(term.predictors) == 1 and not term.is_covariate]

    @cached_property
    def _blocks(self) -> list[np.ndarray]:
        return [term.columns(self.rows) for term in self.terms]

    @cached_property
    def _columns(self) -> np.ndarray:
        return np.hstack(self._blocks)

    @cached_property
    def _places(self) -> dict[str, range]:
        places, start = {}, 0
        for term, block in zip(self.terms, self._blocks, strict=True):
            places[term.name] = range(start, start + block.shape[1])
            start += block.shape[1]
        return places

    def _columns_of(self, terms: list[Term]) -> list[int]:
        return [column for term in terms for column in self._places[term.name]]

    def _rank(self, terms: list[Term]) -> int:
        columns = self._columns_of(terms)
        return int(submatrix(self._products[0].matrix, columns, columns).rank())

    @cached_property
    def _products(self) -> list[Scatter]:
        """Of the model's columns and then the variables, about zero: the constant is a term like the others.

        `earlier` counts the variables alone.
        """
        width, variables = self._columns.shape[1], self.tested.variables
        steps = [step._replace(seen=step.seen + width) for step in variables.steps]
        values = np.hstack([self._columns, variables.integers[: self.rows]])
        found = []
        for step in scatters(values, np.zeros(self.rows, dtype=int), steps):
            totals = fmpz_mat(step.totals.tolist())
            matrix = (step.matrix + totals.transpose() * totals) / step.scale  # of one group, the scale is its rows
            found.append(replace(step, earlier=max(step.earlier - width, 0), matrix=matrix, scale=1, sizes=[]))
        return found
