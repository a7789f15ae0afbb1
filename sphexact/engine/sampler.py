"""Random values of X, in double precision, without simulating the data."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sphexact.hypotheses.factors import Beta, ByColumn, Factor, GammaRatio, NullLaw, Unpooled, column_blocks

# Numbers held at once, besides the result.
_CHUNK = 2**18


class Table(NamedTuple):
    """The shapes a, with a row for each factor; the weights w of a row; and each row's a₀.

    `statistic` makes the factors from the variables G and G₀, and the weights.
    """

    shapes: np.ndarray
    weights: np.ndarray
    extra: np.ndarray
    statistic: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def variables_drawn(law: NullLaw) -> float:
    """The cost of one draw. It is infinite for a ratio of Γ functions that is no product of Betas: invert that."""
    if isinstance(ratio := law.factors[0], GammaRatio):
        return len(ratio.betas) or math.inf
    return law.variables


def sample(law: NullLaw, count: int, rng: np.random.Generator, cov: np.ndarray | None = None) -> np.ndarray:
    """`count` draws. `cov` is None under the hypothesis; or, for sphericity, p variances or Σ's Cholesky factor."""
    draw: Callable[[int], np.ndarray]
    if isinstance(ratio := law.factors[0], GammaRatio):
        draw, each = partial(_draw_betas, _beta_table(ratio.betas), rng), len(ratio.betas)
    elif cov is None:
        tables = [_table(factor, law.weight) for factor in law.factors]
        draw, each = partial(_draw_null, tables, rng), sum(table.shapes.size for table in tables)
    elif cov.ndim == 2:
        draw, each = partial(_draw_general, law, cov, rng), law.variables**2
    else:
        draw, each = partial(_draw_diagonal, law, cov, rng), law.variables
    result, step = np.empty(count), max(1, _CHUNK // each)
    for start in range(0, count, step):
        result[start : start + step] = draw(min(step, count - start))
    return result


def _table(factor: Factor, weight: int) -> Table:
    assert not isinstance(factor, GammaRatio)
    shapes = [(float(dof) + np.arange(length)[::-1]) / 2 for dof, _, length in factor.runs]
    weights = np.array([float(run.weight) for run in factor.runs]) / weight
    if isinstance(factor, ByColumn):
        extra = factor.extra + factor.growth * np.arange(len(shapes[0]))[::-1]
        return Table(np.transpose(shapes), weights, extra / 2, _statistic)
    statistic = partial(_unpooled_statistic, weight / 2) if isinstance(factor, Unpooled) else _statistic
    weights = np.repeat(weights, list(map(len, shapes)))
    return Table(np.concatenate(shapes)[None], weights, np.array([factor.extra / 2]), statistic)


def _draw_null(tables: list[Table], rng: np.random.Generator, count: int) -> np.ndarray:
    total = np.zeros(count)
    for shapes, weights, extra, statistic in tables:
        residuals = rng.standard_gamma(shapes, (count, *shapes.shape)).reshape(-1, len(weights))
        explained = rng.standard_gamma(extra, (count, len(extra))).ravel()
        total += statistic(residuals, explained, weights).reshape(count, -1).sum(axis=1)
    return total


def _beta_table(betas: Sequence[Beta]) -> np.ndarray:
    """A row each for a, b and w."""
    return np.array(betas, dtype=float).T


def _draw_betas(table: np.ndarray, rng: np.random.Generator, count: int) -> np.ndarray:
    """−log Beta(a, b) is log(1 + G_b/G_a). A G of a tiny shape would underflow, so this works in logarithms."""
    shapes, weights, size = table[:2], table[2], (count, 2, table.shape[1])
    logs = np.log(rng.standard_gamma(shapes + 1, size)) - rng.standard_exponential(size) / shapes
    return np.logaddexp(0, logs[:, 1] - logs[:, 0]) @ weights


def _shapes_and_weights(law: NullLaw) -> tuple[np.ndarray, np.ndarray]:
    """a and w for each column, in the data's order: column j is regressed on the j before it."""
    table = _table(law.factors[0], law.weight)
    return table.shapes[0], table.weights


def _statistic(residuals: np.ndarray, explained: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """W log(trace) − Σ w log(residual) − log K₀, as a sum of positive terms, so that nothing cancels when N ≫ p."""
    trace = residuals.sum(axis=1) + explained
    ratios = residuals * (weights.sum() / weights) / trace[:, None]
    return (ratios - 1 - np.log(ratios)) @ weights + weights.sum() * explained / trace


def _unpooled_statistic(b: float, residuals: np.ndarray, explained: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The same where the variance is given, so that b = N/2 stands for trace/W."""
    ratios = residuals / (b * weights)
    return (ratios - 1 - np.log(ratios)) @ weights + explained / b


def _draw_diagonal(law: NullLaw, variances: np.ndarray, rng: np.random.Generator, count: int) -> np.ndarray:
    shapes, weights = _shapes_and_weights(law)
    residuals = rng.standard_gamma(shapes, (count, law.variables))
    # The explained sums of squares add up over columns of equal variance.
    levels, level_of = np.unique(variances, return_inverse=True)
    explained = rng.standard_gamma(np.bincount(level_of, np.arange(law.variables) / 2), (count, len(levels))) @ levels
    return _statistic(residuals * variances, explained, weights)


def _draw_general(law: NullLaw, cholesky: np.ndarray, rng: np.random.Generator, count: int) -> np.ndarray:
    """From the complete rows outwards: each block's Wishart matrix is the next one's plus that of the further rows."""
    residuals, explained = np.empty((count, law.variables)), np.zeros(count)
    factor, degrees = np.zeros((count, law.variables, 0)), 0
    for block in reversed(column_blocks(law)):
        seen, width = block.end, block.width
        further = _bartlett(seen, block.degrees - degrees, rng, count)
        factor = _triangular(np.concatenate([factor[:, :seen, :seen], further], axis=2)) if degrees else further
        degrees = block.degrees
        scaled = cholesky[seen - width : seen, :seen] @ factor
        residuals[:, seen - width : seen] = np.diagonal(scaled, seen - width, axis1=1, axis2=2) ** 2
        explained += (np.tril(scaled, seen - width - 1) ** 2).sum(axis=(1, 2))
    return _statistic(residuals, explained, _shapes_and_weights(law)[1])


def _bartlett(size: int, degrees: int, rng: np.random.Generator, count: int) -> np.ndarray:
    """Lower-triangular L such that L Lᵀ is a standard Wishart matrix, of any rank."""
    rank = np.arange(min(size, degrees))
    factor = np.tril(rng.standard_normal((count, size, len(rank))), -1)
    factor[:, rank, rank] = np.sqrt(rng.chisquare(degrees - rank, (count, len(rank))))
    return factor


def _triangular(factor: np.ndarray) -> np.ndarray:
    return np.swapaxes(np.linalg.qr(np.swapaxes(factor, 1, 2), mode="r"), 1, 2)
