"""Doubts whether a table is what it was read as: subjects in rows, covariances or correlations."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.vocabulary import names_one_subject, names_subject, names_time


def doubt_subjects_in_columns(
    messages: Messages, names: Sequence[str], heading: str, labels: Sequence[str]
) -> list[str]:
    """`names` are those of the measures, and `labels` those of the rows, which stand under `heading`."""
    # A stamp with the date and the hour may well stand for a subject, as may an animal's tag.
    is_time_column = names_time(heading) and not names_subject(heading) and all(len(text) < 10 for text in labels)
    are_times = is_time_column or 2 * sum(map(names_time, labels[:50])) > len(labels[:50])
    if 2 * sum(map(names_one_subject, names)) > len(names) > 1:
        cause = f"The measures ({names[0]}, {names[1]}, …) are named like subjects"
    elif are_times and len(set(labels)) == len(labels) > 1 and not any(map(names_time, names)):
        cause = f"The rows ({labels[0]}, {labels[1]}, …) are labelled like times"
    else:
        return []
    return [
        f"{cause}, but each row was read as a subject. If the subjects stand in columns, give "
        f"{messages.option('transpose')}; if not, name the measures with {messages.option('measures')}."
    ]


def doubt_triangle(rows: Sequence[Sequence[Any]]) -> list[str]:
    """For a matrix without labels on its columns. Correlations are often printed without their diagonal."""
    is_printed = all(-1 < x < 1 and round(float(x), 4) == float(x) for row in rows for x in row)
    if len(set(map(len, rows))) < 2 or not is_printed:
        return []
    return [
        f"The triangle was read as the covariances of {len(rows)} measures, but every entry lies between −1 and 1, as "
        f"if it held the correlations of {len(rows) + 1} without their diagonal. If so, add the diagonal of ones; if "
        "not, put the names of the measures above it."
    ]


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
