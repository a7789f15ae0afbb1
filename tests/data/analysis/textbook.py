"""The statistics in doubles, from the maximized likelihoods. Nothing here is shared with the library.

Columns come in order of dropout. With NaN in the data, each column is regressed in the rows that have it.
"""

import numpy as np
from scipy.linalg import null_space, orth


def indicators(groups):
    return (np.asarray(groups)[:, None] == np.unique(groups)).astype(float)


def fit(data, j, model, earlier):
    """The residual sum of squares of column j, and its rows."""
    rows = ~np.isnan(data[:, j])
    x, y = np.hstack([model, data[:, list(earlier)]])[rows], data[rows, j]
    return np.sum((y - x @ np.linalg.lstsq(x, y, rcond=None)[0]) ** 2), rows.sum()


def deviance(data, model):
    """−2 log of the likelihood's maximum over Σ and the model's coefficients, less a constant."""
    return sum(n * np.log(squares / n) for squares, n in (fit(data, j, model, range(j)) for j in range(data.shape[1])))


def sphericity(data, model):
    squares, n = np.sum([fit(data, j, model, []) for j in range(data.shape[1])], axis=0)
    return n * np.log(squares / n) - deviance(data, model)


def independence(data, model, sets):
    return sum(deviance(data[:, members], model) for members in sets) - deviance(data, model)


def equal_means(data, groups, covariates):
    reduced, total = np.column_stack([np.ones(len(data)), covariates]), 0
    for j in range(data.shape[1]):
        (bound, n), (free, _) = (fit(data, j, m, range(j)) for m in (reduced, np.hstack([reduced, indicators(groups)])))
        lost = np.linalg.matrix_rank(reduced[~np.isnan(data[:, j])]) - 1
        total += (n - lost) * np.log(bound / free)
    return total


def random_dropout(data, groups, covariates):
    cells = np.asarray(groups) * 1000 + np.isnan(data).sum(axis=1)
    smaller, full = (np.hstack([indicators(labels), covariates]) for labels in (groups, cells))
    return deviance(data, smaller) - deviance(data, full)


def wide_sphericity(data, model):
    """Orthonormal contrasts of the rows, longest first, are the columns of a sample whose means are zero."""
    lengths, basis, contrasts = (~np.isnan(data)).sum(axis=1), np.zeros((len(data), 0)), []
    for length in np.unique(lengths)[::-1]:
        new = null_space(np.hstack([model, basis, np.eye(len(data))[:, lengths < length]]).T)
        basis = np.hstack([basis, new])
        contrasts.append(np.where(np.arange(data.shape[1]) < length, new.T @ np.nan_to_num(data), np.nan))
    return sphericity(np.vstack(contrasts).T, np.zeros((data.shape[1], 0)))


def equal_populations(data, groups):
    parts = [data[np.asarray(groups) == label] for label in np.unique(groups)]
    own = sum(deviance(part[:, ~np.isnan(part).all(axis=0)], np.ones((len(part), 1))) for part in parts)
    return deviance(data, np.ones((len(data), 1))) - own


def given_mean(data, mean):
    return deviance(data - mean, np.zeros((len(data), 0))) - deviance(data, np.ones((len(data), 1)))


def given_covariance(data, model, cov):
    """On data that are made white, with degrees of freedom for weights."""
    white = np.where(np.isnan(data), np.nan, np.nan_to_num(data) @ np.linalg.inv(np.linalg.cholesky(cov)).T)
    total = 0
    for j in range(data.shape[1]):
        (squares, n), (residual, _) = fit(white, j, model, []), fit(white, j, model, range(j))
        dof = n - np.linalg.matrix_rank(model[~np.isnan(data[:, j])])
        total += squares - dof * np.log(residual / dof) - dof
    return total


def given_population(data, mean, cov):
    """The likelihood of what each row has, against its maximum."""
    lengths, total = (~np.isnan(data)).sum(axis=1), 0
    for k in set(lengths) - {0}:
        gaps = data[lengths == k, :k] - mean[:k]
        total += len(gaps) * np.linalg.slogdet(cov[:k, :k])[1] + np.sum(gaps.T * np.linalg.solve(cov[:k, :k], gaps.T))
    return total - deviance(data, np.ones((len(data), 1))) - lengths.sum()


def _own_deviances(data, groups):
    """With degrees of freedom for weights, as in Box's M."""
    parts = [data[np.asarray(groups) == label] for label in np.unique(groups)]
    fits = [
        fit(part, j, np.ones((len(part), 1)), range(j))
        for part in parts
        for j in range(data.shape[1])
        if not np.isnan(part[:, j]).all()
    ]
    return sum((n - 1) * np.log(squares / (n - 1)) for squares, n in fits)


def _pooled(data, groups, j, earlier):
    squares, n = fit(data, j, indicators(groups), earlier)
    return squares, n - len(set(np.asarray(groups)[~np.isnan(data[:, j])]))


def equal_covariances(data, groups):
    pooled = [_pooled(data, groups, j, range(j)) for j in range(data.shape[1])]
    return sum(dof * np.log(squares / dof) for squares, dof in pooled) - _own_deviances(data, groups)


def multisample_sphericity(data, groups):
    squares, dof = np.sum([_pooled(data, groups, j, []) for j in range(data.shape[1])], axis=0)
    return dof * np.log(squares / dof) - _own_deviances(data, groups)


def compound_symmetry(data, model):
    """Wilks (1946): |S| against the determinant of the matrix with S's mean variance and mean covariance."""
    residuals, p = data - model @ np.linalg.lstsq(model, data, rcond=None)[0], data.shape[1]
    S = residuals.T @ residuals
    fitted = np.where(np.eye(p) == 1, np.trace(S) / p, (S.sum() - np.trace(S)) / (p * (p - 1)))
    return len(data) * (np.linalg.slogdet(fitted)[1] - np.linalg.slogdet(S)[1])


def effect_basis(levels, effect, order):
    """Orthonormal contrasts of an effect, for cells in the given order of dropout, each as early as it can be."""
    projection = np.ones((1, 1))
    for i, count in enumerate(levels):
        mean = np.full((count, count), 1 / count)
        projection = np.kron(projection, np.eye(count) - mean if i in effect else mean)
    space = orth(projection)[order]
    basis = np.zeros((len(space), 0))
    for seen in range(1, len(space) + 1):
        new = null_space(np.vstack([space[seen:], basis.T @ space, np.zeros(space.shape[1])]), rcond=1e-9)
        new = new[:, np.abs(space[seen:] @ new).sum(axis=0) < 1e-9]
        basis = np.hstack([basis, space @ new])
    return np.where(np.abs(basis) < 1e-12, 0, basis)


def observed_contrasts(data, basis):
    values = np.nan_to_num(data) @ basis
    values[np.isnan(data) @ (basis != 0)] = np.nan
    return values
