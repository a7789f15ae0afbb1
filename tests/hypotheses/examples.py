"""What the conformance test must be told of each hypothesis. No expected value here comes from the library."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tests.data.analysis import textbook
from tests.data.analysis.simulated import orthonormal_contrasts

# Three unequal groups in three steps. The last group drops out whole.
LENGTHS = [5] * 7 + [3] * 2 + [2] + [5] * 6 + [3] + [2] * 2 + [3] * 4 + [2] * 2
GROUPS = np.array([0] * 10 + [1] * 9 + [2] * 6)
N = len(GROUPS)
# The second covariate is constant in the complete rows, so the rank of the model falls by two.
COVARIATES = np.column_stack([np.random.default_rng(1).normal(size=N), np.array(LENGTHS) == 3]).astype(float)
COVARIATES[:, 1] *= np.arange(N) % 5 + 1
MODEL = np.hstack([textbook.indicators(GROUPS), COVARIATES])
SETS = [[0, 3], [1, 2, 4]]
MIXING = np.eye(5) + np.random.default_rng(2).normal(scale=0.6, size=(5, 5))
WITHIN_SETS = MIXING * np.array([[any({i, j} <= set(s) for s in SETS) for i in range(5)] for j in range(5)])
BY_GROUP, SLOPES = np.outer(GROUPS, [1, 0, 4, 9, 2]), COVARIATES @ np.arange(10).reshape(2, 5)
ADJUSTED = {"groups": GROUPS, "covariates": COVARIATES}
NONE = np.zeros((N, 0))
MEAN, COV = np.array([3, -1, 0.5, 8, 2]), MIXING.T @ MIXING
HELMERT = orthonormal_contrasts(np.eye(5))


def drop(values):
    return np.where(np.arange(5) < np.array(LENGTHS)[:, None], values, np.nan)


def level(z):
    return 3 * z[:, 5:]


# Ten rows of 15 columns. The last group drops out whole, and the covariate is constant in the complete rows.
WIDE_LENGTHS, WIDE_GROUPS = np.array([15, 12, 15, 9, 15, 15, 12, 9, 12, 9]), np.array([0, 0, 0, 0, 1, 1, 1, 1, 2, 2])
WIDE_COVARIATE = np.array([[0.0], [1], [0], [4], [0], [0], [2], [7], [3], [1]])
WIDE_MODEL = np.hstack([textbook.indicators(WIDE_GROUPS), WIDE_COVARIATE])


def wide(z, shifts):
    """Each of the rows' `shifts` is added, with another multiple in each column."""
    return np.where(np.arange(15) < WIDE_LENGTHS[:, None], z.reshape(10, 15) + np.outer(shifts, range(15)), np.nan)


SQUARE = [[1, 1], [1, -1], [-1, 1], [-1, -1]]
THIRDS = [[Fraction(x, 3), Fraction(x + y, 7)] for x, y in SQUARE]
SEEN_ONCE = [[Fraction(1, 3), None], [Fraction(-1, 3), None]]


class NullData(NamedTuple):
    """Options of `exact_test`; data under the hypothesis, from N × 6 standard normals; and their −2 log λ."""

    options: dict
    simulate: Callable
    statistic: Callable


class Examples(NamedTuple):
    # Keywords of `make_hypothesis`, each with f: the number of parameters that the hypothesis removes.
    designs: list[tuple[dict, int]]
    null_data: dict[str, NullData]
    # Data and options for which the hypothesis holds exactly in the sample. None if it has no statistic on data.
    perfect_fit: tuple[list, dict] | None


def chain_statistic(data, model):
    fits = [textbook.fit(data, j, model, range(j)[-1:]) for j in range(data.shape[1])]
    return sum(n * np.log(squares / n) for squares, n in fits) - textbook.deviance(data, model)


EXAMPLES = {
    "sphericity": Examples(
        [
            ({"rows": (61, 41), "columns": (5, 5)}, 55 - 1),
            ({"rows": (30, 20, 9), "columns": (1, 1, 2), "groups": (3, 3, 2)}, 10 - 1),
        ],
        {
            "adjusted": NullData(
                ADJUSTED, lambda z: drop(z[:, :5] + BY_GROUP + SLOPES), lambda y: textbook.sphericity(y, MODEL)
            )
        },
        (SQUARE, {}),
    ),
    "independence": Examples(
        [({"rows": 25, "columns": 3}, 3), ({"rows": (40, 31), "columns": (4, 3), "sets": ((2, 1), (2, 2))}, 3 * 4)],
        {
            "columns": NullData(
                ADJUSTED,
                lambda z: drop(z[:, :5] * [1, 5, 2, 9, 3] + BY_GROUP + SLOPES),
                lambda y: textbook.independence(y, MODEL, [[j] for j in range(5)]),
            ),
            "interleaved sets": NullData(
                ADJUSTED | {"sets": SETS},
                lambda z: drop(z[:, :5] @ WITHIN_SETS + BY_GROUP + SLOPES),
                lambda y: textbook.independence(y, MODEL, SETS),
            ),
        },
        ([[Fraction(x, 3), 7 * y] for x, y in SQUARE] + [[5, None]], {}),
    ),
    "equal-means": Examples(
        [
            ({"rows": 24, "columns": 3, "groups": 4}, 3 * 3),
            ({"rows": (30, 12), "columns": (2, 1), "groups": (3, 2)}, 2 * 2 + 1),
        ],
        {
            "measures": NullData(
                {"groups": GROUPS},
                lambda z: drop(z[:, :5] @ MIXING + 7),
                lambda y: textbook.equal_means(y, GROUPS, NONE),
            ),
            "adjusted": NullData(
                ADJUSTED,
                lambda z: drop(z[:, :5] @ MIXING + SLOPES),
                lambda y: textbook.equal_means(y, GROUPS, COVARIATES),
            ),
            "parallel profiles": NullData(
                {"groups": GROUPS, "contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + GROUPS[:, None]),
                lambda y: textbook.equal_means(orthonormal_contrasts(y), GROUPS, NONE),
            ),
        },
        (THIRDS + SEEN_ONCE + THIRDS, {"groups": [0] * 6 + [1] * 4}),
    ),
    "equal-covariances": Examples(
        [({"sizes": (8, 13), "columns": 4}, 10), ({"sizes": ((14, 9), (20, 17), (6, 0)), "columns": (3, 2)}, 15 + 6)],
        {
            "measures": NullData(
                {"groups": GROUPS},
                lambda z: drop(z[:, :5] @ MIXING + BY_GROUP),
                lambda y: textbook.equal_covariances(y, GROUPS),
            ),
            "contrasts": NullData(
                {"groups": GROUPS, "contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + level(z) * GROUPS[:, None]),
                lambda y: textbook.equal_covariances(orthonormal_contrasts(y), GROUPS),
            ),
        },
        ((THIRDS + SEEN_ONCE) * 2, {"groups": [0] * 6 + [1] * 6}),
    ),
    "equal-populations": Examples(
        [
            ({"sizes": (8, 13), "columns": 4}, 10 + 4),
            ({"sizes": ((14, 9), (20, 17), (6, 0)), "columns": (3, 2)}, 15 + 5 + 6 + 3),
        ],
        {
            "measures": NullData(
                {"groups": GROUPS},
                lambda z: drop(z[:, :5] @ MIXING + 7),
                lambda y: textbook.equal_populations(y, GROUPS),
            ),
            "contrasts": NullData(
                {"groups": GROUPS, "contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + level(z) * GROUPS[:, None]),
                lambda y: textbook.equal_populations(orthonormal_contrasts(y), GROUPS),
            ),
        },
        ((THIRDS + SEEN_ONCE) * 2, {"groups": [0] * 6 + [1] * 6}),
    ),
    "linear": Examples(
        [
            ({"rows": (36, 30), "columns": (2, 1), "groups": 6, "tested": 2}, 3 * 2),
            ({"rows": (30, 20, 9), "columns": (1, 2, 2), "groups": (5, 4, 2), "tested": (3, 2, 0)}, 3 + 2 * 2),
        ],
        {},
        None,
    ),
    "multisample-sphericity": Examples(
        [({"sizes": (12,), "columns": 4}, 10 - 1), ({"sizes": ((9, 7), (8, 0)), "columns": (2, 1)}, 6 + 3 - 1)],
        {
            "contrasts": NullData(
                {"groups": GROUPS, "contrasts": True},
                lambda z: drop(z[:, :5] + level(z) + BY_GROUP),
                lambda y: textbook.multisample_sphericity(orthonormal_contrasts(y), GROUPS),
            )
        },
        (SQUARE + [[x + 5, y] for x, y in SQUARE], {"groups": [0] * 4 + [1] * 4}),
    ),
    "compound-symmetry": Examples(
        [({"rows": 20, "columns": 5, "groups": 2}, 15 - 2)],
        {
            "adjusted": NullData(
                ADJUSTED,
                lambda z: z[:, :5] + level(z) + BY_GROUP + SLOPES,
                lambda y: textbook.compound_symmetry(y, MODEL),
            )
        },
        ([[3 * x + y, 3 * x - y] for x, y in SQUARE], {}),
    ),
    "wide-sphericity": Examples(
        [
            ({"rows": 8, "columns": 30}, 28 - 1),
            ({"rows": (10, 7, 2), "columns": (15, 9, 1), "groups": (3, 2, 2)}, 28 - 1),
        ],
        {
            "adjusted": NullData(
                {"groups": WIDE_GROUPS, "covariates": WIDE_COVARIATE},
                lambda z: wide(z, WIDE_GROUPS + WIDE_COVARIATE[:, 0]),
                lambda y: textbook.wide_sphericity(y, WIDE_MODEL),
            ),
            "contrasts": NullData(
                {"groups": WIDE_GROUPS, "contrasts": True},
                lambda z: wide(z, WIDE_GROUPS) + np.arange(10)[:, None],
                lambda y: textbook.wide_sphericity(orthonormal_contrasts(y), WIDE_MODEL[:, :3]),
            ),
        },
        (np.eye(4, dtype=int).tolist(), {}),
    ),
    "random-dropout": Examples(
        [],
        {
            "adjusted": NullData(
                ADJUSTED,
                lambda z: drop(z[:, :5] @ MIXING + BY_GROUP + SLOPES),
                lambda y: textbook.random_dropout(y, GROUPS, COVARIATES),
            ),
            "contrasts": NullData(
                {"contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + np.array(LENGTHS)[:, None]),
                lambda y: textbook.random_dropout(orthonormal_contrasts(y), 0 * GROUPS, NONE),
            ),
        },
        (THIRDS + SEEN_ONCE, {}),
    ),
    "given-mean": Examples(
        [({"rows": 12, "columns": 1}, 1), ({"rows": (20, 14), "columns": (2, 2)}, 4)],
        {
            "measures": NullData(
                {"null_mean": MEAN}, lambda z: drop(z[:, :5] @ MIXING + MEAN), lambda y: textbook.given_mean(y, MEAN)
            ),
            "contrasts": NullData(
                {"null_mean": MEAN, "contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + MEAN + level(z) + 9),
                lambda y: textbook.given_mean(orthonormal_contrasts(y), MEAN @ HELMERT),
            ),
        },
        ([[x + 1, y] for x, y in THIRDS] + [[x + 1, y] for x, y in SEEN_ONCE], {"null_mean": [1, 0]}),
    ),
    "given-covariance": Examples(
        [({"rows": 9, "columns": 1}, 1), ({"rows": (40, 31), "columns": (4, 3), "groups": (3, 2)}, 28)],
        {
            "adjusted": NullData(
                ADJUSTED | {"null_cov": COV},
                lambda z: drop(z[:, :5] @ MIXING + BY_GROUP + SLOPES),
                lambda y: textbook.given_covariance(y, MODEL, COV),
            ),
            "contrasts": NullData(
                {"groups": GROUPS, "null_cov": COV, "contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + level(z) + BY_GROUP),
                lambda y: textbook.given_covariance(
                    orthonormal_contrasts(y), textbook.indicators(GROUPS), HELMERT.T @ COV @ HELMERT
                ),
            ),
        },
        (THIRDS, {"null_cov": [["4/27", "4/63"], ["4/63", "8/147"]]}),
    ),
    "given-population": Examples(
        [({"rows": 7, "columns": 1}, 2), ({"rows": (18, 12), "columns": (2, 2)}, 10 + 4)],
        {
            "measures": NullData(
                {"null_mean": MEAN, "null_cov": COV},
                lambda z: drop(z[:, :5] @ MIXING + MEAN),
                lambda y: textbook.given_population(y, MEAN, COV),
            ),
            "contrasts": NullData(
                {"null_mean": MEAN, "null_cov": COV, "contrasts": True},
                lambda z: drop(z[:, :5] @ MIXING + MEAN + level(z) + 9),
                lambda y: textbook.given_population(
                    orthonormal_contrasts(y), MEAN @ HELMERT, HELMERT.T @ COV @ HELMERT
                ),
            ),
        },
        (THIRDS + SEEN_ONCE, {"null_mean": 0, "null_cov": [["1/9", "1/21"], ["1/21", "2/49"]]}),
    ),
    # Not the library's: see antedependence.py.
    "antedependence": Examples(
        [
            ({"rows": 20, "columns": 4}, 10 - 4 - 3),
            ({"rows": (30, 12), "columns": (1, 4), "groups": (3, 2)}, 15 - 5 - 4),
        ],
        {
            "adjusted": NullData(
                ADJUSTED,
                lambda z: drop(z[:, :5].cumsum(axis=1) + BY_GROUP + SLOPES),
                lambda y: chain_statistic(y, MODEL),
            )
        },
        ([[x, x + y, x + y + x * y] for x, y in SQUARE], {}),
    ),
}
