"""The numbers of the reference data sets, by one rule from a hypothesis's declaration.

They are released for good: a recipe may be added at the end of its flag's list, and none may change. So that they are
the same everywhere, the noise comes from SHAKE-256 and all arithmetic on it is in integers.
"""

from __future__ import annotations

from collections.abc import Collection
from hashlib import shake_256
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from sphexact.hypotheses.base import Traits, even_parts

# The noise is a sum of four uniform numbers from 0 to 31, less its mean.
_NOISE_MEAN, _NOISE_VARIANCE, _NOISE_SD = 62, 341, 18
_MOST_WIDE_COLUMNS = 300


class Recipe(NamedTuple):
    """`sizes` are the complete rows of each group, and `p` counts the variables that are tested.

    The hypothesis holds in the population, unless the case `departs` from it: mildly, or as far as it takes to bring
    the p-value below `tail`.
    """

    sizes: tuple[int, ...]
    p: int
    departs: bool = False
    tail: float | None = None

    def strengths(self) -> list[int]:
        """The departures to try in turn, until the p-value `suits`."""
        if self.tail:
            return [4, 6, 9, 13, 20, 30, 45, 70, 100, 200, 400]
        first = 1 + 80 // isqrt(sum(self.sizes) * isqrt(self.p))
        return [first, 2 * first // 3, first // 3, 0] if self.departs else [0]

    def suits(self, pvalue: float) -> bool:
        return pvalue < self.tail if self.tail else pvalue > 1e-4


def _pairs(*shapes: tuple[tuple[int, ...], int]) -> list[Recipe]:
    """Two cases of the same sizes tell a wrong constant, which they share, from a wrong statistic."""
    return [Recipe(sizes, p, departs) for sizes, p in shapes for departs in (False, True)]


# What each flag catches.
FLAGS = {
    "small": "a wrong correction or wrong degrees of freedom, which few rows magnify",
    "ordinary": "a wrong statistic or constant, and formulas that hold for equal groups alone",
    "unsorted": "code that expects the rows of a group to follow one another",
    "few-columns": "special cases at p = 1 and 2",
    "p-near-n": "a correction or a determinant that breaks down when p is near N",
    "offset": "sums of squares that are taken before the data are centred",
    "huge": "overflow, as of a determinant",
    "tiny": "underflow, as of a determinant, and absolute tolerances",
    "collinear": "a nearly singular matrix that is refused, regularized or inverted badly",
    "many-groups": "underflow of a product over the groups",
    "very-unequal": "wrong weights of the groups",
    "many-rows": "underflow of a power of a determinant",
    "far-tail": "a p-value that is taken as 1 − cdf, or clipped",
}
SUITES = {
    "typical": {
        "small": _pairs(((5, 5), 1), ((8, 8), 2), ((7, 7, 7), 3), ((9, 9, 9, 9), 4)),
        "ordinary": [
            *_pairs(((12, 12, 12), 1), ((20, 20), 3), ((16, 16, 16, 16, 16), 5), ((30, 30, 30), 8)),
            *_pairs(((6, 10, 15, 9), 1), ((6, 9, 14), 2), ((11, 18), 4), ((25, 14, 19, 40), 6)),
        ],
        "unsorted": _pairs(((17, 8, 11, 6, 13), 1), ((13, 10, 22, 8), 3)),
    },
    "hard": {
        "few-columns": _pairs(((3, 3), 1), ((3, 4, 6), 1), ((4, 4), 2), ((5, 4, 7), 2)),
        "p-near-n": [*_pairs(((7, 7, 7), 5)), Recipe((11, 11), 10), Recipe((42, 42, 42), 40)],
        "offset": [Recipe((15, 20), 1), Recipe((15, 20), 2), Recipe((20, 20, 20), 4)],
        "huge": [Recipe((15, 20), 1), Recipe((15, 20), 3), Recipe((30, 30), 12)],
        "tiny": [Recipe((15, 20), 1), Recipe((15, 20), 3), Recipe((90, 90), 48)],
        "collinear": [Recipe((12, 12), 2), Recipe((14, 12, 13), 4)],
        "many-groups": [Recipe((8,) * 200, 1), Recipe((50,) * 30, 10)],
        "very-unequal": [Recipe((3, 900), 1), Recipe((5, 40, 700), 3)],
        "many-rows": [Recipe((3000, 2000), 1), Recipe((2500, 2500), 3)],
        "far-tail": [Recipe((60, 60, 60), p, tail=tail) for p, tail in ((1, 1e-20), (3, 1e-20), (4, 1e-100))],
    },
}
# Cases with these flags have no form with one group.
ABOUT_GROUPS = ("unsorted", "many-groups", "very-unequal")


def make_inputs(
    seed: str, flag: str, recipe: Recipe, traits: Traits, variant: Collection[str], strength: int
) -> dict[str, Any]:
    """`data`, `groups`, and those of `sets`, `null_mean` and `null_cov` that the hypothesis takes.

    `variant` holds any of "groups", "contrasts", "sets" and "dropout".
    """
    sizes, width = _shape(flag, recipe, traits, variant)
    rows = _rows(sizes, width, traits, variant)
    groups, lengths = np.array(rows, dtype=np.int64).T
    mixing, mean = _mixing(flag, width, traits), 40 + 6 * (np.arange(width, dtype=np.int64) % 4)
    if flag == "offset":
        mean += 4 * 10**8
    whole = mean + _departing(seed, groups, lengths < width, width, strength) @ mixing.T
    unit = _unit(flag, traits)
    data = np.where(np.arange(width) < lengths[:, None], whole * unit, np.nan)
    if flag == "unsorted":
        order = np.argsort(_noise(f"{seed} order", len(data), 1)[:, 0], kind="stable")
        data, groups = data[order], groups[order]
    options = {
        "sets": _sets(width) if "sets" in variant else (1,) * width,
        "null_mean": mean * unit,
        "null_cov": (mixing @ mixing.T) * _NOISE_VARIANCE * unit * unit,
    }
    return {"data": data, "groups": groups} | {name: options[name] for name in options if name in traits.options}


def _shape(flag: str, recipe: Recipe, traits: Traits, variant: Collection[str]) -> tuple[list[int], int]:
    """The complete rows of each group, and the columns."""
    sizes = list(recipe.sizes) if "groups" in variant else [max(recipe.sizes)]
    count, p = len(sizes), recipe.p
    if flag == "p-near-n" and not traits.by_group:
        sizes = even_parts(sizes[0] + count - 1, count)
    if traits.transposed:
        longest = min(sum(sizes) - count, _MOST_WIDE_COLUMNS)
        sizes = even_parts(max(p, count) + count, count)
        p = max(longest, sum(sizes) - count)
    return sizes, p + ("contrasts" in variant)


def _rows(sizes: list[int], width: int, traits: Traits, variant: Collection[str]) -> list[tuple[int, int]]:
    """Each row's group, and the columns that it has. Dropout adds rows, in one or two steps."""
    step, least = max(1, width // 3), 1 + ("contrasts" in variant)
    shorter = [length for length in (width - step, width - 2 * step) if length >= least and "dropout" in variant]
    rows = []
    for group, size in enumerate(sizes):
        rows += [(group, width)] * size
        for length in shorter:
            rows += [(group, length)] * (1 if traits.transposed else size // 4 + 1 + group % 2)
    return rows


def _noise(seed: str, rows: int, width: int) -> np.ndarray:
    stream = np.frombuffer(shake_256(seed.encode()).digest(4 * rows * width), dtype=np.uint8)
    return (stream % 32).astype(np.int64).reshape(rows, width, 4).sum(axis=2) - _NOISE_MEAN


def _departing(seed: str, groups: np.ndarray, drops_out: np.ndarray, width: int, strength: int) -> np.ndarray:
    """Noise that departs from every hypothesis at once: in its variances, its correlations and its means."""
    noise = _noise(seed, len(groups), width + 1)
    own, common = noise[:, :width], noise[:, width:]
    level = (np.arange(width) + groups[:, None] + 2) % 3
    # Each part outgrows the one before it, so that a strong departure is far from every hypothesis.
    growth = 1 + strength // 8
    shared = (1 + level * growth) * common
    shift = _NOISE_SD * (level + 2 * drops_out[:, None]) * growth * (1 + strength // 16)
    return np.asarray(own + strength * (level * own + shared + shift) // 16)


def _mixing(flag: str, width: int, traits: Traits) -> np.ndarray:
    """The matrix that turns independent noise into the columns."""
    mixing = np.eye(width, dtype=np.int64)
    if "null_cov" in traits.options:  # so that the null covariance is no multiple of I
        mixing = 2 * mixing + np.eye(width, k=-1, dtype=np.int64)
    if flag == "collinear":
        mixing[-2:, 0] += 500
    return mixing


def _unit(flag: str, traits: Traits) -> float:
    """Multiples of it are short decimals that a double holds. With a null covariance, so are those of its square."""
    units = {"huge": 1e7, "tiny": 2.0**-8} if "null_cov" in traits.options else {"huge": 1e18, "tiny": 2.0**-17}
    return units.get(flag, 0.25)


def _sets(width: int) -> tuple[int, ...]:
    first = max(1, (width + 1) // 3)
    return (first, width - first) if width < 6 else (first, 1, width - first - 1)
