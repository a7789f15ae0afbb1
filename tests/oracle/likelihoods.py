"""−2 log λ of the other hypotheses from raw data, by determinants. Arrays have the axes (set, row, column).

With a monotone pattern the likelihood is a product over blocks, each given the blocks before it.
"""

from itertools import accumulate

import numpy as np

from tests.oracle.raw import _labels, _log_det, _scatter, _trace


def simulate(rng, sets, hypothesis):
    """The statistic of normal data sets for which the hypothesis holds. Only its sizes are read."""
    p, by_group = hypothesis.p, hypothesis.sizes or _sizes(hypothesis.rows, hypothesis.groups)
    root = np.eye(p)
    if hypothesis.hypothesis in ("equal-means", "equal-covariances", "equal-populations", "linear", "given-mean"):
        root = root + np.triu(rng.normal(size=(p, p)), 1)
    elif hypothesis.hypothesis == "independence":
        member = _membership(hypothesis)
        root = root + np.triu(rng.normal(size=(p, p)), 1) * (member == member[:, None])
    elif hypothesis.hypothesis == "compound-symmetry":
        root = root + 0.7
    about_means = ("equal-means", "equal-populations", "linear", "given-mean", "given-population")
    shift = 0 if hypothesis.hypothesis in about_means else 3
    groups = [rng.standard_normal((sets, rows[0], p)) @ root + rng.normal(scale=shift, size=p) for rows in by_group]
    ends = [0, *accumulate(hypothesis.columns)]
    blocks = [
        ([x[:, : rows[i], : ends[i + 1]] for x, rows in zip(groups, by_group, strict=True) if rows[i]], ends[i])
        for i in range(len(hypothesis.columns))
    ]
    return STATISTICS[hypothesis.hypothesis](blocks, hypothesis)


def _sizes(rows, groups):
    labels = _labels(rows, groups)
    return [[int((labels[:height] == k).sum()) for height in rows] for k in range(groups[0])]


def _membership(hypothesis):
    sets = hypothesis.sets or (1,) * hypothesis.p
    by_block = np.reshape(sets, (len(sets), -1)).T
    return np.concatenate([np.repeat(np.arange(len(sets)), counts) for counts in by_block])


def _given(scatter, earlier):
    """The log determinant of a block's residual scatter."""
    return _log_det(scatter) - _log_det(scatter[:, :earlier, :earlier])


def _rows(groups):
    return sum(x.shape[1] for x in groups)


def independence(blocks, hypothesis):
    total, member = 0, _membership(hypothesis)
    for groups, earlier in blocks:
        within = sum(map(_scatter, groups))
        seen = member[: within.shape[1]]
        total += _rows(groups) * (_given(within * (seen == seen[:, None]), earlier) - _given(within, earlier))
    return total


def equal_means(blocks, _):
    return sum(
        _rows(groups) * (_given(_scatter(np.hstack(groups)), earlier) - _given(sum(map(_scatter, groups)), earlier))
        for groups, earlier in blocks
    )


def _each_group(groups, earlier):
    return sum((x.shape[1] - 1) * _given(_scatter(x) / (x.shape[1] - 1), earlier) for x in groups)


def equal_covariances(blocks, _):
    total = 0
    for groups, earlier in blocks:
        n = _rows(groups) - len(groups)
        total += n * _given(sum(map(_scatter, groups)) / n, earlier) - _each_group(groups, earlier)
    return total


def linear(blocks, hypothesis):
    """The smaller model has the mean 0 in so many of the groups."""
    total = 0
    for (groups, earlier), tested in zip(blocks, hypothesis.tested, strict=True):
        smaller = sum(x.swapaxes(1, 2) @ x if k < tested else _scatter(x) for k, x in enumerate(groups))
        total += _rows(groups) * (_given(smaller, earlier) - _given(sum(map(_scatter, groups)), earlier))
    return total


def equal_populations(blocks, _):
    def deviance(x, earlier):
        return x.shape[1] * _given(_scatter(x) / x.shape[1], earlier)

    return sum(
        deviance(np.hstack(groups), earlier) - sum(deviance(x, earlier) for x in groups) for groups, earlier in blocks
    )


def wide_sphericity(blocks, _):
    """Each row against the mean of its group's earlier ones is a contrast, with the columns of the row's last block."""
    contrasts, done, free, squares, cells = [], {}, 0, 0, 0
    for groups, _ in blocks[::-1]:
        seen, earlier = groups[0].shape[2], len(contrasts)
        for k, x in enumerate(groups):
            contrasts += [
                (x[:, i] - x[:, :i].mean(axis=1)) * np.sqrt(i / (i + 1)) for i in range(done.get(k, 1), x.shape[1])
            ]
            done[k] = x.shape[1]
        if len(contrasts) > earlier:
            y = np.stack([contrast[:, :seen] for contrast in contrasts], axis=1)
            free += seen * _given(y @ y.swapaxes(1, 2) / seen, earlier)
            squares, cells = squares + (y[:, earlier:] ** 2).sum(axis=(1, 2)), cells + y[0, earlier:].size
    return cells * np.log(squares / cells) - free


def multisample_sphericity(blocks, _):
    own = [x[:, :, earlier:] for groups, earlier in blocks for x in groups]
    cells = sum((x.shape[1] - 1) * x.shape[2] for x in own)
    variance = sum(_trace(_scatter(x)) for x in own) / cells
    return cells * np.log(variance) - sum(_each_group(*block) for block in blocks)


def compound_symmetry(blocks, hypothesis):
    ((groups, _),), p = blocks, hypothesis.p
    within = sum(map(_scatter, groups))
    variance = _trace(within)[:, None, None] / p
    covariance = (within.sum(axis=(1, 2))[:, None, None] - p * variance) / (p * (p - 1))
    return _rows(groups) * (_log_det(covariance + (variance - covariance) * np.eye(p)) - _log_det(within))


def given_mean(blocks, _):
    """The null mean is 0."""
    return sum(
        x.shape[1] * (_given(x.transpose(0, 2, 1) @ x, earlier) - _given(_scatter(x), earlier))
        for (x,), earlier in blocks
    )


def _against_identity(squares, within, earlier, weight):
    return _trace(squares[:, earlier:, earlier:]) - weight * (
        _given(within / weight, earlier) + within.shape[1] - earlier
    )


def given_covariance(blocks, _):
    """The null covariance is I."""
    total = 0
    for groups, earlier in blocks:
        within = sum(map(_scatter, groups))
        total += _against_identity(within, within, earlier, _rows(groups) - len(groups))
    return total


def given_population(blocks, _):
    """Of the standard normal law."""
    return sum(
        _against_identity(x.transpose(0, 2, 1) @ x, _scatter(x), earlier, x.shape[1]) for (x,), earlier in blocks
    )


STATISTICS = {
    statistic.__name__.replace("_", "-"): statistic
    for statistic in (
        independence,
        equal_means,
        linear,
        equal_covariances,
        equal_populations,
        multisample_sphericity,
        compound_symmetry,
        given_mean,
        given_covariance,
        given_population,
        wide_sphericity,
    )
}
