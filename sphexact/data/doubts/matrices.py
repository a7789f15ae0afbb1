"""Doubts whether a table is the kind of matrix that it was read as: of subjects, covariances or correlations."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sphexact.data.doubts.draft import Draft


def doubt_square_table(draft: Draft) -> list[str]:
    height, width = draft.values.shape
    if height != width or width < 3 or not (np.diag(draft.values) > 0).all():
        return []
    lower = np.tri(width, k=-1, dtype=bool)
    below, above = draft.values[lower], draft.values.T[lower]
    if np.isnan(below).all() == np.isnan(above).all() and not np.allclose(below, above, rtol=1e-9, atol=0):
        return []
    option = f"{draft.messages.option('covariance')} N" if draft.messages.is_file else "exact_test(…, N=)"
    return [
        "The table is square and symmetric or a triangle, like a covariance matrix, but its rows were read as "
        f"subjects. If it is one, give {option} with the number of subjects."
    ]


def doubt_correlations(matrix: Sequence[Sequence[Any]], N: int) -> list[str]:
    """Papers print correlations around a diagonal of standard deviations or variances."""
    sizes = [[abs(float(max(-(10**9), min(x, 10**9)))) for x in row] for row in matrix]
    pairs = [(sizes[i][j], sizes[i][i], sizes[j][j]) for i in range(len(sizes)) for j in range(i)]
    if len(pairs) < 3 or not all(r < 1 < min(a, b) for r, a, b in pairs) or max(r for r, _, _ in pairs) < 0.1:
        return []
    # How often even unrelated measures would have covariances so small.
    chance = math.prod(math.erf(math.sqrt(N / (2 * a * b))) for _, a, b in pairs)
    if chance < 0.01 or all(r > 0.2 and min(a, b) > 3 for r, a, b in pairs):
        return [
            "Every entry off the diagonal lies between −1 and 1, and is small beside those on it. They were read as "
            "covariances. If they are correlations, multiply each by the two standard deviations, and put the "
            "variances on the diagonal."
        ]
    return []
