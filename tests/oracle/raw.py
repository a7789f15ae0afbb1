"""X = −(2/N) log λ from raw data, in doubles. Arrays hold many data sets: their axes are (set, row, column)."""

import numpy as np


def simulate(rng, sets, rows, columns, groups=None, cov=None):
    """X for normal data sets with covariance `cov`; block i is seen in the first rows[i] rows, in groups[i] groups."""
    groups = groups or (1,) * len(rows)
    p, labels = sum(columns), _labels(rows, groups)
    data = rng.standard_normal((sets, rows[0], p))
    if cov is not None:
        data = data @ np.linalg.cholesky(cov).T
    data += rng.normal(scale=3, size=(groups[0], p))[labels]
    if len(rows) == 2 and groups[0] == 1:
        return two_step_statistic(data[:, : rows[1]], data[:, rows[1] :, : columns[0]])
    return steps_statistic(data, rows, columns, labels)


def _labels(rows, groups):
    """A group for each row, such that the first rows[i] rows hold groups[i] groups."""
    labels, seen = [], 0
    for height, count in zip(reversed(rows), reversed(groups), strict=True):
        labels += [(seen + i) % count for i in range(height - len(labels))]
        seen = count
    return np.array(labels)


def _scatter(x):
    centred = x - x.mean(axis=1, keepdims=True)
    return centred.swapaxes(1, 2) @ centred


def _log_det(matrices):
    return np.linalg.slogdet(matrices)[1]


def _trace(matrices):
    return np.trace(matrices, axis1=1, axis2=2)


def two_step_statistic(complete, partial):
    """Section 2, from the N1 × p complete rows and the N2 × p1 others."""
    (_, N1, p), (_, N2, p1) = complete.shape, partial.shape
    N, p2 = N1 + N2, p - p1
    W = _scatter(complete)
    W11_1, W12, W22 = W[:, :p1, :p1], W[:, :p1, p1:], W[:, p1:, p1:]
    shift = complete[:, :, :p1].mean(axis=1, keepdims=True) - partial.mean(axis=1, keepdims=True)
    W11_2 = _scatter(partial) + N1 * N2 / N * shift.swapaxes(1, 2) @ shift
    W22_1 = W22 - W12.swapaxes(1, 2) @ np.linalg.solve(W11_1, W12)
    cells = N * p1 + N1 * p2
    sigma2 = (_trace(W11_1 + W11_2) + _trace(W22)) / cells
    log_lambda = N / 2 * _log_det((W11_1 + W11_2) / N) + N1 / 2 * _log_det(W22_1 / N1) - cells / 2 * np.log(sigma2)
    return -2 / N * log_lambda


def steps_statistic(data, rows, columns, labels):
    """The likelihood factors into each column's regression on its group and on the columns before it."""
    log_variances, squares, cells, first = 0, 0, 0, 0
    for height, width in zip(rows, columns, strict=True):
        seen = data[:, :height, : first + width].copy()
        for group in set(labels[:height]):
            members = labels[:height] == group
            seen[:, members] -= seen[:, members].mean(axis=1, keepdims=True)
        residuals = np.diagonal(np.linalg.qr(seen, mode="r"), axis1=1, axis2=2)[:, first:] ** 2
        log_variances += height * np.log(residuals / height).sum(axis=1)
        squares += (seen[:, :, first:] ** 2).sum(axis=(1, 2))
        cells, first = cells + height * width, first + width
    return (cells * np.log(squares / cells) - log_variances) / rows[0]
