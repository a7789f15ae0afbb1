"""Exact sums of squares and products within groups, for each step of a monotone pattern."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq, fmpz_mat

from sphexact.data.analysis.pattern import Step


@dataclass(frozen=True)
class Scatter:
    """One step's rows and columns. Their matrix of centred squares and products is `matrix` / `scale`.

    The first `earlier` columns belong to earlier steps. Group k has `sizes[k]` of the rows, with the sums `totals[k]`.
    `covariates` counts the slopes that were fitted beside the groups' means.
    """

    rows: int
    earlier: int
    matrix: fmpz_mat
    scale: int
    sizes: list[int]
    totals: np.ndarray
    covariates: int = 0

    @property
    def width(self) -> int:
        """The number of its own columns."""
        return int(self.matrix.nrows()) - self.earlier

    @property
    def rank(self) -> int:
        """The rank of the model of the means among these rows, which is the g of the law."""
        return sum(map(bool, self.sizes)) + self.covariates

    def parts(self) -> tuple[fmpz_mat, fmpz_mat, fmpz_mat]:
        """S₁₁, S₁₂ and S₂₂, where 1 stands for the earlier columns and 2 for this step's own. S₁₁ may be empty."""
        table, k = self.matrix.tolist(), self.earlier
        return (
            fmpz_mat([row[:k] for row in table[:k]]),
            fmpz_mat([row[k:] for row in table[:k]]),
            fmpz_mat([row[k:] for row in table[k:]]),
        )

    def trace(self) -> fmpq:
        return fmpq(sum(self.matrix[j, j] for j in range(self.matrix.nrows())), self.scale)

    def total(self) -> fmpq:
        return fmpq(sum(self.matrix.entries()), self.scale)

    def own_squares(self) -> list[int]:
        """The diagonal of S₂₂."""
        return [int(self.matrix[j, j]) for j in range(self.earlier, self.matrix.nrows())]


def scatters(integers: np.ndarray, codes: np.ndarray, steps: Sequence[Step]) -> list[Scatter]:
    """Rows come in order of completeness, so each step adds its rows to the sums of the next: one pass in all."""
    groups, width = int(codes.max()) + 1, steps[-1].seen
    products, totals = fmpz_mat(width, width), np.zeros((groups, width), dtype=object)
    found, done = [], 0
    for step, earlier in reversed(list(zip(steps, [0, *(step.seen for step in steps)], strict=False))):
        fresh = integers[done : step.rows, : step.seen]
        block = fmpz_mat(*fresh.shape, fresh.ravel().tolist())  # one group may lose no row at a step
        products = fmpz_mat([row[: step.seen] for row in products.tolist()[: step.seen]]) + block.transpose() * block
        totals = totals[:, : step.seen].copy()
        np.add.at(totals, codes[done : step.rows], fresh)
        sizes = np.bincount(codes[: step.rows], minlength=groups).tolist()
        found.append(Scatter(step.rows, earlier, *_centred(products, totals, sizes), sizes, totals))
        done = step.rows
    return found[::-1]


def with_one_mean(step: Scatter) -> Scatter:
    """The scatter about the mean of all groups together, from that about each group's own."""
    none, totals = step.matrix * 0, step.totals.sum(axis=0, keepdims=True)
    apart, apart_scale = _centred(none, step.totals, step.sizes)
    joint, joint_scale = _centred(none, totals, [step.rows])
    scale = math.lcm(step.scale, apart_scale, joint_scale)
    matrix = step.matrix * (scale // step.scale) - apart * (scale // apart_scale) + joint * (scale // joint_scale)
    return Scatter(step.rows, step.earlier, matrix, scale, [step.rows], totals)


def submatrix(matrix: fmpz_mat, rows: Sequence[int], columns: Sequence[int]) -> fmpz_mat:
    return fmpz_mat([[matrix[i, j] for j in columns] for i in rows])


def restricted(steps: Sequence[Scatter], columns: Sequence[int]) -> list[Scatter]:
    """The steps that some of the columns, in rising order, would have on their own."""
    found = []
    for step in steps:
        earlier, kept = bisect_left(columns, step.earlier), columns[: bisect_left(columns, step.matrix.nrows())]
        if len(kept) > earlier:
            matrix, totals = submatrix(step.matrix, kept, kept), step.totals[:, list(kept)]
            found.append(replace(step, earlier=earlier, matrix=matrix, totals=totals))
    return found


def _centred(products: fmpz_mat, totals: np.ndarray, sizes: list[int]) -> tuple[fmpz_mat, int]:
    """Σ x xᵀ − Σ t tᵀ / n over the groups, times the least scale that keeps it whole; and that scale."""
    scale = math.lcm(*filter(None, sizes))
    shares = np.array([[scale // size if size else 0] for size in sizes], dtype=object)
    return products * scale - fmpz_mat(totals.T.tolist()) * fmpz_mat((totals * shares).tolist()), scale
