"""Computes the statistics of a block of rows, and how surely another row equals one of them."""

import math
from typing import NamedTuple

import numpy as np

_NAMES = [
    *("mean", "sum", *["standard deviation"] * 2, *["standard error"] * 2, *["variance"] * 2, *["count"] * 2),
    *(*["coefficient of variation"] * 2, "range", "interquartile range", "geometric mean", *["95% margin"] * 2),
    *("minimum", "lower quartile", "median", "upper quartile", "maximum"),
]
_FIRST_QUANTILE = _NAMES.index("minimum")
_SHARES = np.linspace(0, 1, 5)[:, None]


class Match(NamedTuple):
    """`chance` estimates how often a subject's row would come as near to the statistic."""

    chance: float
    statistic: str

    @property
    def identifies_rows(self) -> bool:
        """Whether the statistic shows just which rows it is of, as a count or an extreme does not."""
        return self.statistic in _NAMES[: _NAMES.index("count")]


class RowStatistics:
    """Rows of values, whose columns have the unit `resolution` in their last digit."""

    def __init__(self, values: np.ndarray, resolution: np.ndarray) -> None:
        self.values, self.resolution = values, resolution
        self.count = n = (~np.isnan(values)).sum(axis=0)
        total = np.nansum(values, axis=0)
        self.mean = total / n
        squares = np.nansum((values - self.mean) ** 2, axis=0)
        variances = squares / np.array([n - 1, n])
        sd, ordered, columns = np.sqrt(variances), np.sort(values, axis=0), np.arange(len(n))
        position = _SHARES * np.maximum(n - 1, 0)
        below, above = ordered[position.astype(int), columns], ordered[np.ceil(position).astype(int), columns]
        quantiles, ratio = below + (above - below) * (position % 1), sd[0] / self.mean
        moments = [self.mean, total, *sd, *sd / np.sqrt(n), *variances]
        counts = [n, np.full_like(n, len(values))]
        ranges = [quantiles[4] - quantiles[0], quantiles[3] - quantiles[1]]
        geometric = np.where(quantiles[0] > 0, np.exp(np.nansum(np.log(values), axis=0) / n), np.nan)
        margins = np.array([np.full(len(n), 1.96), _student(n - 1)]) * sd[0] / np.sqrt(n)
        self.statistics = np.array([*moments, *counts, ratio, 100 * ratio, *ranges, geometric, *margins, *quantiles])
        # A spreadsheet sums up the values that it holds, which may have more digits than it shows.
        self.slack = np.zeros_like(self.statistics)
        self.slack[:6] = np.where(resolution < 1, resolution, 0) / np.sqrt(n)
        self.slack[1] *= n

    def matches(self, rows: np.ndarray, places: np.ndarray) -> dict[int, Match]:
        """Those of the rows that equal a statistic, as far as they are written, in three quarters of their cells."""
        errors = np.abs(rows[:, None] - self.statistics)
        agree = errors <= places[:, None] * 0.5001 + self.slack + 1e-7 * np.abs(self.statistics)
        filled, agreed = (~np.isnan(rows)).sum(axis=1)[:, None], agree.sum(axis=2)
        found: dict[int, Match] = {}
        for i, k in np.argwhere((agreed >= filled - filled // 4) & (agreed > 0)).tolist():
            widths = np.maximum(2 * errors[i, k], np.minimum(places[i], self.resolution))
            widths = np.maximum(widths, 2e-7 * np.abs(rows[i]))
            chance = self._chance(rows[i], np.flatnonzero(agree[i, k]), widths, k >= _FIRST_QUANTILE)
            wrong = int(filled[i, 0] - agreed[i, k])
            # The mean is the likeliest summary, and cells that disagree could have been any.
            chance *= (30 if k else 1) * math.comb(int(filled[i, 0]), wrong) * 5**wrong
            found[i] = min(Match(chance, _NAMES[k]), found.get(i, Match(math.inf, "")))
        return found

    def _chance(self, row: np.ndarray, columns: np.ndarray, widths: np.ndarray, is_own_value: bool) -> float:
        values, row, widths = self.values[:, columns], row[columns], widths[columns]
        near = np.abs(values - row) <= widths * 0.5001
        ties = (near.sum(axis=0) - is_own_value) / self.count[columns]
        if is_own_value:  # where values recur, a subject may well share one with another
            ties = np.maximum(ties, (np.diff(np.sort(values, axis=0), axis=0) == 0).mean(axis=0) / len(values))
        # A stray row, far from all others, could hold any small number.
        shares = np.maximum(ties, widths * np.maximum(_density(values, row), 0.15 / (np.abs(row) + widths)))
        # A subject who is at the mean of one measure tends to be near that of the next.
        shares[1:] = np.maximum(shares[1:], widths[1:] * _density(np.diff(values), np.diff(row)))
        return float(max(np.prod(np.fmin(shares, 1)), near.all(axis=1).mean()))


def _student(freedom: np.ndarray) -> np.ndarray:
    """The upper 2.5% point of Student's t, by its series in 1/ν.

    >>> _student(np.array([5, 20])).round(3).tolist()
    [2.571, 2.086]
    """
    return np.asarray(np.polyval([0.73, 1.59, 2.5558, 2.8225, 2.37227, 1.959964], 1 / freedom))


def _density(values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """A rough density of each column at a point, with long tails."""
    count = (~np.isnan(values)).sum(axis=0)
    centre = np.nansum(values, axis=0) / count
    scale = 1.25 * np.nansum(np.abs(values - centre), axis=0) / count
    return np.asarray(0.4 / scale * np.maximum((1 + ((at - centre) / scale) ** 2 / 4) ** -2.5, 0.01))
