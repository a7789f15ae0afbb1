"""Each test as a careful user of numpy would write it from a textbook. Nothing here comes from the library."""

import numpy as np
from scipy import stats
from scipy.linalg import helmert


def logdet(matrix):
    return np.linalg.slogdet(matrix)[1]


def squares(rows):
    centred = rows - rows.mean(axis=0)
    return centred.T @ centred


def parts(data, groups):
    return [data[groups == group] for group in np.unique(groups)]


def within(data, groups):
    return sum(map(squares, parts(data, groups)))


def steps(data, groups):
    """For each step of dropout: the rows that reach it, their groups, and the number of earlier columns."""
    lengths, earlier = (~np.isnan(data)).sum(axis=1), 0
    for length in np.unique(lengths):
        yield data[lengths >= length, :length], groups[lengths >= length], earlier
        earlier = length


def given_earlier(matrix, earlier):
    return logdet(matrix) - logdet(matrix[:earlier, :earlier])


def spherical(blocks):
    """`blocks` have a weight, squares and products, and the number of earlier columns."""
    cells = sum(weight * (len(matrix) - earlier) for weight, matrix, earlier in blocks)
    variance = sum(np.trace(matrix[earlier:, earlier:]) for _, matrix, earlier in blocks) / cells
    return -sum(weight * given_earlier(matrix / (weight * variance), earlier) for weight, matrix, earlier in blocks)


def sphericity(data, groups):
    return spherical([(len(x), within(x, g), k) for x, g, k in steps(data, groups)])


def multisample_sphericity(data, groups):
    return spherical([(len(own) - 1, squares(own), k) for x, g, k in steps(data, groups) for own in parts(x, g)])


def wide_sphericity(data, groups):
    rows = np.vstack([helmert(len(own)) @ (own - own[0]) for own in parts(data, groups) if len(own) > 1])
    return spherical([(data.shape[1], rows @ rows.T, 0)])


def independence(data, groups, sets):
    label, total = np.repeat(np.arange(len(sets)), sets), 0
    for x, g, k in steps(data, groups):
        matrix, own = within(x, g), label[: x.shape[1]]
        total += len(x) * (given_earlier(matrix * (own[:, None] == own), k) - given_earlier(matrix, k))
    return total


def equal_means(data, groups):
    return sum(
        len(x) * (given_earlier(squares(x), k) - given_earlier(within(x, g), k)) for x, g, k in steps(data, groups)
    )


effects = equal_means  # of one factor of groups


def equal_covariances(data, groups):
    total = 0
    for x, g, k in steps(data, groups):
        pooled = given_earlier(within(x, g) / (len(x) - len(set(g))), k)
        total += sum((len(own) - 1) * (pooled - given_earlier(squares(own) / (len(own) - 1), k)) for own in parts(x, g))
    return total


def equal_populations(data, groups):
    total = 0
    for x, g, k in steps(data, groups):
        common = given_earlier(squares(x) / len(x), k)
        total += sum(len(own) * (common - given_earlier(squares(own) / len(own), k)) for own in parts(x, g))
    return total


def compound_symmetry(data, groups):
    matrix, p = within(data, groups), data.shape[1]
    along = matrix.sum() / p
    return len(data) * (np.log(along) + (p - 1) * np.log((np.trace(matrix) - along) / (p - 1)) - logdet(matrix))


def given_mean(data, groups, null_mean):
    shifted = steps(data - null_mean, groups)
    return sum(len(x) * (given_earlier(x.T @ x, k) - given_earlier(squares(x), k)) for x, _, k in shifted)


def against_null(blocks, null_cov):
    total = 0
    for weight, about_null, centred, earlier in blocks:
        for sign, end in ((1, len(centred)), (-1, earlier)):
            null = null_cov[:end, :end]
            trace = np.trace(np.linalg.solve(null, about_null[:end, :end]))
            total += sign * (trace + weight * (logdet(null) - logdet(centred[:end, :end] / weight) - end))
    return total


def given_covariance(data, groups, null_cov):
    blocks = [(len(x) - len(set(g)), within(x, g), within(x, g), k) for x, g, k in steps(data, groups)]
    return against_null(blocks, null_cov)


def given_population(data, groups, null_mean, null_cov):
    return against_null([(len(x), x.T @ x, squares(x), k) for x, _, k in steps(data - null_mean, groups)], null_cov)


def random_dropout(data, groups):
    lengths, total = (~np.isnan(data)).sum(axis=1), 0
    for x, g, k in steps(data, groups):
        cells = g * 1000 + lengths[lengths >= x.shape[1]]
        total += len(x) * (given_earlier(within(x, g), k) - given_earlier(within(x, cells), k))
    return total


def antedependence(data, groups):
    matrix = within(data, groups)
    neighbours = np.diag(matrix, 1) ** 2 / (np.diag(matrix)[1:] * np.diag(matrix)[:-1])
    return len(data) * (np.log(np.diag(matrix)).sum() + np.log1p(-neighbours).sum() - logdet(matrix))


def statistic(hypothesis, data, groups, contrasts=False, **options):
    """−2 log λ. Helmert's contrasts keep the pattern of dropout."""
    if contrasts:
        basis, missing = helmert(data.shape[1]), np.isnan(data)
        data = np.where(missing[:, 1:], np.nan, np.nan_to_num(data) @ basis.T)
        options = {name: basis @ x @ basis.T if x.ndim == 2 else basis @ x for name, x in options.items()}
    return globals()[hypothesis.replace("-", "_")](data, groups, **options)


def box_constants(sizes, p):
    """Box (1949): f, A₁ and A₂."""
    n, g = np.array(sizes) - 1.0, len(sizes)
    A1 = (np.sum(1 / n) - 1 / n.sum()) * (2 * p * p + 3 * p - 1) / (6 * (p + 1) * (g - 1))
    A2 = (np.sum(1 / n**2) - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (g - 1))
    return (g - 1) * p * (p + 1) / 2, A1, A2


def box_m(covs, sizes):
    n = np.array(sizes) - 1
    pooled = sum(weight * cov for weight, cov in zip(n, covs, strict=True)) / n.sum()
    return sum(weight * (logdet(pooled) - logdet(cov)) for weight, cov in zip(n, covs, strict=True))


def box_chi_square(covs, sizes):
    f, A1, _ = box_constants(sizes, len(covs[0]))
    return stats.chi2.sf((1 - A1) * box_m(covs, sizes), f)


def box_f(covs, sizes, sign=-1):
    (f, A1, A2), M = box_constants(sizes, len(covs[0])), box_m(covs, sizes)
    f2 = (f + 2) / abs(A2 - A1**2)
    if A2 > A1**2:
        return stats.f.sf(M * (1 - A1 - f / f2) / f, f, f2)
    return stats.f.sf(f2 * M / (f * (f2 / (1 - A1 + 2 / f2) + sign * M)), f, f2)
