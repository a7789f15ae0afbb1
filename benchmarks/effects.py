"""The tables of sphericity and of the effects themselves, from an array of doubles to their text."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import sphexact as sx
from benchmarks.measure import best
from benchmarks.rows import Row, within

_SUBJECTS, _FACTORS, _CELLS = 200, {"a": 2, "b": 3, "c": 4}, 24


def _table(data: np.ndarray, **options: Any) -> str:
    return str(sx.exact_test(data, factors=_FACTORS, **options))


def _anova(data: np.ndarray, **options: Any) -> str:
    groups = {"arm": np.arange(_SUBJECTS) % 2, "site": np.arange(_SUBJECTS) // 2 % 3}
    return str(sx.exact_test(data[:, :8], "effects", groups=groups, factors={"side": 2, "visit": 4}, **options))


def effects() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    data, age = rng.normal(size=(_SUBJECTS, _CELLS)), rng.normal(size=_SUBJECTS)
    # A third of the subjects leave, each after any number of cells.
    lengths = np.where(np.arange(_SUBJECTS) % 3, _CELLS, rng.integers(2, _CELLS, _SUBJECTS))
    dropout = np.where(np.arange(_CELLS) < lengths[:, None], data, np.nan)
    complete, hard = best(
        partial(_table, data), partial(_table, dropout, groups=np.arange(_SUBJECTS) % 2, covariates=age)
    )
    yield within("the table of 2 × 3 × 4 cells and 200 subjects, 30 digits", complete, 2)
    yield within("the same with dropout, two groups and a covariate", hard, 2)
    lengths = np.where(np.arange(_SUBJECTS) % 5 < 3, 8, rng.integers(2, 8, _SUBJECTS))
    dropout = np.where(np.arange(_CELLS) < lengths[:, None], data, np.nan)
    complete, hard = best(partial(_anova, data), partial(_anova, dropout, covariates=age))
    yield within("the exact test of each effect: 2 × 3 groups, 2 × 4 cells and 200 subjects, 30 digits", complete, 2)
    yield within("those tests with dropout and a covariate", hard, 2)
