"""Simulated data, and a second computation of the statistic that shares nothing with the library's."""

import numpy as np
from scipy import stats

import sphexact as sx


def dropout_data(seed, lengths, correlated=True):
    """Normal rows, of which row i keeps its first lengths[i] values."""
    rng = np.random.default_rng(seed)
    p = max(lengths)
    data = rng.normal(size=(len(lengths), p))
    if correlated:
        data = data @ (np.eye(p) + 0.4 * rng.normal(size=(p, p))) + 3 * rng.normal(size=p)
    data[np.arange(p) >= np.array(lengths)[:, None]] = np.nan
    return data


def whole_numbers(rows, columns):
    """Irregular data that another program can make from the same formula."""
    i, j = np.ogrid[1 : rows + 1, 1 : columns + 1]
    return ((i**2 * j + 3 * i * j**3 + i**3 * j**2) % 23).astype(float)


def statistic_by_regression(data, groups=None):
    """−2 log λ from the two maximized likelihoods: each column on its groups, with and without the earlier columns."""
    groups = np.zeros(len(data)) if groups is None else np.asarray(groups)
    means = (groups[:, None] == np.unique(groups)).astype(float)
    free, squares, count = 0.0, 0.0, 0
    for j in range(data.shape[1]):
        rows = ~np.isnan(data[:, j])
        y, n = data[rows, j], rows.sum()
        free += n * np.log(_residual_squares(np.hstack([means, data[:, :j]])[rows], y) / n)
        squares, count = squares + _residual_squares(means[rows], y), count + n
    return count * np.log(squares / count) - free


def _residual_squares(x, y):
    return np.sum((y - x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2)


def orthonormal_contrasts(data):
    """Helmert's contrasts, of the rows that have any."""
    columns = [(data[:, :j].mean(axis=1) - data[:, j]) * np.sqrt(j / (j + 1)) for j in range(1, data.shape[1])]
    return np.column_stack(columns)


def csv_text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def assert_follows(design, statistics):
    """The statistics fall evenly between the law's quantiles, of which one marks the upper 5%."""
    law, tails = sx.Exact(design, scale="lrt", digits=5), np.array([1, 0.75, 0.5, 0.25, 0.05, 0])
    counts = np.bincount(np.searchsorted([float(law.isf(q)) for q in tails[1:-1]], statistics), minlength=5)
    assert stats.chisquare(counts, -np.diff(tails) * len(statistics)).pvalue > 0.002
