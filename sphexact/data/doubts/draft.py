"""The draft of a sample, which is all that a doubt sees of it, and helpers for its columns of doubles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sphexact.data.doubts.messages import Messages

_MOST_DIGITS = 9
LARGEST = 1e70
MOST_SAID = 5  # doubts of one kind


@dataclass(frozen=True)
class Draft:
    """A sample that may still lose rows and columns. `name_rows` says where the user finds some of its rows.

    The `values` are doubles, with NaN where one is missing. They serve as evidence, and never reach a result.
    """

    messages: Messages
    names: Sequence[str]
    values: np.ndarray
    name_rows: Callable[[Sequence[int]], str]
    rows_are_named: bool = False  # by the user's own word for a subject, which keeps its case

    def as_subject(self, rows: Sequence[int]) -> str:
        """The rows, to begin a sentence."""
        text = self.name_rows(rows)
        return text if self.rows_are_named else text[0].upper() + text[1:]


def last_place(values: np.ndarray) -> np.ndarray:
    """The unit of each value's last digit, which is at most 1.

    >>> last_place(np.array([24.03, 20.2, 1200, 0])).round(9).tolist()
    [0.01, 0.1, 1.0, 1.0]
    """
    size = np.abs(np.nan_to_num(values))
    first = 10.0 ** np.floor(np.log10(np.where(size > 1e-250, size, 1)))
    place = first / 10.0**_MOST_DIGITS
    for digits in range(_MOST_DIGITS, -1, -1):
        unit = first / 10.0**digits
        # The margin is that of a single-precision float.
        place = np.where(np.abs(size - np.rint(size / unit) * unit) <= 1.2e-7 * size, unit, place)
    return np.minimum(place, 1.0)


def usual_place(places: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each column, the unit of the last digit that most of its values are written to."""
    ordered = np.sort(np.where(np.isnan(values), np.inf, places), axis=0)
    counts = (~np.isnan(values)).sum(axis=0)
    return np.minimum(ordered[counts * 2 // 5, np.arange(values.shape[1])], 1.0)


def present(column: np.ndarray) -> np.ndarray:
    return column[~np.isnan(column)]


def is_whole(values: np.ndarray) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) <= 1e-12 * np.abs(values)))


def spread_out(count: int, most: int) -> np.ndarray:
    """At most `most` of the indices below `count`, evenly spaced: enough evidence, at a cost that does not grow."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
