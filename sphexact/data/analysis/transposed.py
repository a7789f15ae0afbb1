"""Data with more columns than rows, with the two changed over: the variables are then contrasts of the rows.

Nothing here is as large as the square of the number of columns.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from sphexact.common.english import counted
from sphexact.data.analysis.conditions import Untestable
from sphexact.data.analysis.covariates import covariate_values
from sphexact.data.analysis.pattern import number_groups
from sphexact.data.analysis.question import Question
from sphexact.data.analysis.rank import exact_relation, rounded_relation, without_noise
from sphexact.data.analysis.scatter import Scatter
from sphexact.data.analysis.tested import Tested
from sphexact.data.samples.sample import Sample

TOO_SHORT = "too early a dropout for the wide test, which needs columns ≥ rows − groups in each step"


class RowContrasts(NamedTuple):
    """A basis of what the model of the means leaves. The first `counts[b]` are a basis for the rows of step b."""

    weights: list[list[int]]
    counts: list[int]


def row_contrasts(tested: Tested) -> RowContrasts:
    """Each row less its expression by earlier rows, which are no shorter: without covariates, its group's first."""
    height = tested.steps[0].rows
    reduced, denominator, rank = _model(tested, height).rref()
    table = [list(map(int, row)) for row in reduced.tolist()[:rank]]
    pivots = {next(i for i, entry in enumerate(row) if entry): row for row in table}
    free = [i for i in range(height) if i not in pivots]
    weights = [[0] * height for _ in free]
    for contrast, i in zip(weights, free, strict=True):
        contrast[i] = int(denominator)
        for pivot, row in pivots.items():
            contrast[pivot] = -row[i]
    return RowContrasts(weights, [sum(i < step.rows for i in free) for step in tested.steps])


def _model(tested: Tested, height: int) -> fmpz_mat:
    """The groups' indicators and the covariates, with a column for each of the first rows."""
    codes, rows = tested.pattern.codes[:height], tested.pattern.rows[:height]
    indicators = (np.unique(codes)[:, None] == codes).astype(int)
    return fmpz_mat(indicators.tolist() + covariate_values(tested.sample)[rows].T.tolist())


def without_short_steps(tested: Tested, question: Question) -> Tested:
    """Leaves out each step that has too few columns. It goes whole, so that the order of the rows does not matter."""
    steps, pattern, what = tested.steps, tested.pattern, "contrast" if tested.contrasts else "column"
    if not steps[-1].rows:
        raise Untestable("No row is complete: leave out the last columns.")
    kept = [step for step in steps if step.rows - _model(tested, step.rows).rank() <= step.seen]
    if not kept:
        usual = question.option("--hypothesis sphericity", "hypothesis='sphericity'")
        raise Untestable(
            f"The {steps[-1].rows:,} complete rows are too many for the wide test of {counted(steps[-1].seen, what)}, "
            f"and enough for the usual one: use {usual}."
        )
    tested = _first_rows(tested, kept[0].rows)
    if short := sorted(pattern.rows[kept[0].rows : steps[0].rows].tolist()):
        return replace(tested, pattern=replace(tested.pattern, left_out=pattern.left_out | {TOO_SHORT: short}))
    return tested


def short_rows_remark(sample: Sample, left_out: dict[str, list[int]]) -> str | None:
    rows = left_out.get(TOO_SHORT)
    return f"It leaves out {sample.name_rows(rows)}: {TOO_SHORT}." if rows else None


def _first_rows(tested: Tested, count: int) -> Tested:
    pattern = tested.pattern
    if count == tested.steps[0].rows:
        return tested
    rows, steps = pattern.rows[:count], [step for step in pattern.steps if step.rows <= count]
    codes, labels = number_groups(tested.sample, rows)
    truncated = sorted(set(pattern.truncated) & set(rows.tolist()))
    return replace(
        tested, pattern=replace(pattern, rows=rows, steps=steps, codes=codes, labels=labels, truncated=truncated)
    )


@dataclass(frozen=True)
class TransposedSample:
    """The protocol `sphexact.hypotheses.fit.Transposed` describes the members that a hypothesis reads."""

    tested: Tested

    @cached_property
    def contrasts(self) -> RowContrasts:
        return row_contrasts(self.tested)

    @cached_property
    def steps(self) -> list[Scatter]:
        return self._in_steps(self.products)

    @cached_property
    def weights(self) -> list[Scatter]:
        return self._in_steps([_leading(self.metric, count) for count in self.contrasts.counts])

    @cached_property
    def metric(self) -> fmpq_mat:
        """The inner products of the contrasts' weights."""
        basis = fmpz_mat(self.contrasts.weights)
        return fmpq_mat(basis * basis.transpose())

    @cached_property
    def products(self) -> list[fmpq_mat]:
        """For each step of the data, the products of its rows' contrasts, summed over the variables up to its end."""
        found = []
        for step, count, own in zip(self.tested.steps, self.contrasts.counts, _row_products(self.tested), strict=True):
            basis = fmpq_mat([row[: step.rows] for row in self.contrasts.weights[:count]])
            found.append(basis * own * basis.transpose() if count else basis)
        return found

    @cached_property
    def variance(self) -> fmpq:
        """In an orthonormal basis, a step's own sum of squares is its trace less that of the longer contrasts."""
        squares, cells = fmpq(0), 0
        for step, weights in zip(self.steps, self.weights, strict=True):
            products, metric = fmpq_mat(step.matrix) / step.scale, fmpq_mat(weights.matrix) / weights.scale
            squares += trace(metric.solve(products))
            if step.earlier:
                squares -= trace(_leading(metric, step.earlier).solve(_leading(products, step.earlier)))
            cells += step.rows * step.width
        return squares / cells

    def checked_sizes(self) -> dict[str, list[int]]:
        steps, counts = self.tested.steps, self.contrasts.counts
        if counts[0] < 2:
            raise Untestable(
                f"Too few rows: the wide test can use {steps[0].rows}, and needs 2 more than the "
                f"{steps[0].rows - counts[0]} that the means take. Add subjects"
                + (", or leave out the columns with most missing values." if self.tested.pattern.left_out else ".")
            )
        for step in self.steps:
            self._check_regular(step)
        return {
            "rows": [step.rows for step in steps],
            "columns": np.diff([0, *(step.seen for step in steps)]).tolist(),
            "groups": [step.rows - count for step, count in zip(steps, counts, strict=True)],
        }

    def _in_steps(self, matrices: list[fmpq_mat]) -> list[Scatter]:
        """From the longest contrasts to the shortest. A step of the data that adds none is passed over."""
        found, earlier = [], 0
        for step, matrix in reversed(list(zip(self.tested.steps, matrices, strict=True))):
            if matrix.nrows() > earlier:
                whole, scale = matrix.numer_denom()
                found.append(Scatter(step.seen, earlier, whole, int(scale), [], np.zeros((0, whole.nrows()))))
                earlier = matrix.nrows()
        return found

    def _check_regular(self, step: Scatter) -> None:
        sample, pattern = self.tested.sample, self.tested.pattern
        basis = np.array(self.contrasts.weights[: step.matrix.nrows()], dtype=object)
        values = sample.integers[pattern.rows[: basis.shape[1]]]
        relation, how = exact_relation(step.matrix), ""
        if relation is None and sample.rounding:
            sizes = (abs(basis) * abs(values).max(axis=1)).max(axis=1).tolist()
            relation, how = rounded_relation(step, sizes, sample.rounding), ", up to the rounding of their values"
        if relation is None:
            return
        weights = (np.array(relation, dtype=object) @ basis).tolist()
        if how:
            weights = without_noise(weights, values.T, sample.rounding)
        rows = sorted(int(row) for row, weight in zip(pattern.rows, weights, strict=False) if weight)
        raise Untestable(
            f"The {'contrasts' if self.tested.contrasts else 'values'} of {sample.name_rows(rows)} are linearly "
            f"dependent{how}, as when a row is a copy or a mean of others, so the wide test does not exist: "
            "leave one of them out."
        )


def trace(matrix: fmpq_mat) -> fmpq:
    return sum((matrix[j, j] for j in range(matrix.nrows())), fmpq(0))


def _leading(matrix: fmpq_mat, size: int) -> fmpq_mat:
    return fmpq_mat([row[:size] for row in matrix.tolist()[:size]])


def _row_products(tested: Tested) -> list[fmpq_mat]:
    """For each step, the products of its rows, summed over the variables up to its end. Each is scaled to length 1."""
    if isinstance(tested.contrasts, list):
        values, lengths = tested.variables.integers, tested.variables.squared_lengths
        return [_scaled_products(values[: step.rows, : step.seen], lengths) for step in tested.steps]
    values = tested.sample.integers[tested.pattern.rows][:, tested.pattern.columns]
    found, earlier = [], 0
    total = fmpq_mat(len(values), len(values))
    for step in tested.pattern.steps:
        total = _leading(total, step.rows) + _products(values[: step.rows, earlier : step.seen])
        # Orthonormal contrasts of the columns span all but their sum, so none has to be formed.
        sums = values[: step.rows, : step.seen].sum(axis=1, keepdims=True)
        found.append(total - _products(sums) / step.seen if tested.contrasts else total)
        earlier = step.seen
    return found


def _scaled_products(values: np.ndarray, lengths: list[int]) -> fmpq_mat:
    by_length = defaultdict(list)
    for j in range(values.shape[1]):
        by_length[lengths[j]].append(j)
    zero = fmpq_mat(len(values), len(values))
    return sum((_products(values[:, columns]) / length for length, columns in by_length.items()), zero)


def _products(values: np.ndarray) -> fmpq_mat:
    matrix = fmpz_mat(*values.shape, values.ravel().tolist())
    return fmpq_mat(matrix * matrix.transpose())
