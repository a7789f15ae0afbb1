"""Finds whether a column is computed from others in its row, up to rounding."""

from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from sphexact.intake.draft import last_place, spread_out, usual_place
from sphexact.output.english import listed

_ROWS, _PAIRED, _REGRESSED = 150, 8, 30


def how_derived(
    names: Sequence[str], values: np.ndarray, column: int, others: Sequence[int], is_suspect: bool
) -> tuple[str, bool] | None:
    """What the column is of the `others`, if chance can hardly have made it so. More is tried for a suspect.

    The second result is False for the difference of two columns, any of which could be the computed one.
    """
    values = values[spread_out(len(values), _ROWS)]
    rows = ~np.isnan(values[:, column]) & ~np.isnan(values[:, others]).all(axis=1)
    own, parts = values[rows, column], values[rows][:, others]
    if len(own) < 4 or len(others) < 2 or own.min() == own.max():
        return None
    places = last_place(own)
    margin = 0.5001 * np.maximum(places.min(), np.minimum(places, usual_place(places[:, None], own[:, None])))
    margin += 1e-7 * np.abs(own)  # that of a single-precision float
    # How often a measure would be as near: judged by the measures, each against the next, and by the column's ties.
    steps = np.abs(np.diff(parts))
    near = ((steps <= 3 * margin[:, None]).sum() + 1) / ((~np.isnan(steps)).sum() + 2)
    chance = max(near, np.unique(own, return_counts=True)[1].max() / len(own))
    for what, expected, is_statistic in _formulas([names[j] for j in others], parts, is_suspect):
        agreed = (np.abs(own - expected) <= margin).sum()
        if agreed >= max(4, (0.9 if chance < 0.5 else 1) * (~np.isnan(expected)).sum()) and chance**agreed < 1e-4:
            return what, is_statistic
    return None


def is_linear(values: np.ndarray, column: int, others: Sequence[int]) -> bool:
    """Whether a weighted sum of the others leaves no more of the column than its rounding does."""
    table = values[:, [*others, column]]
    table = table[~np.isnan(table).any(axis=1)]
    freedom = len(table) - len(others) - 1
    if freedom < 4 or len(others) > _REGRESSED:
        return False
    place = usual_place(last_place(table[:, -1:]), table[:, -1:])[0]
    table = table - table.mean(axis=0)

    def residual(j: int, parts: np.ndarray) -> float:
        rest = np.delete(parts, j, axis=1)
        return float(np.linalg.norm(parts[:, j] - rest @ np.linalg.lstsq(rest, parts[:, j], rcond=None)[0]))

    left, spread = residual(-1, table), float(np.linalg.norm(table[:, -1]))
    return bool(left < 0.45 * place * freedom**0.5 and 8 * left < min(residual(-1, table[:, :-1]), spread))


def _formulas(names: Sequence[str], parts: np.ndarray, is_suspect: bool) -> Iterator[tuple[str, np.ndarray, bool]]:
    of = f"of {listed(names)}" if len(names) < 5 else f"of {names[0]} to {names[-1]}"
    count, total = (~np.isnan(parts)).sum(axis=1), np.nansum(parts, axis=1)
    yield f"the mean {of}", total / count, True
    yield f"the sum {of}", total, True
    squares = np.nansum((parts.T - total / count) ** 2, axis=0)
    yield f"the standard deviation {of}", np.sqrt(squares / (count - 1)), True
    yield f"the number of values {of}", count, True
    # A measure can be the greatest of its row, or the median, without having been computed.
    if len(names) > 2 and is_suspect:
        yield f"the median {of}", np.nanmedian(parts, axis=1), True
        yield f"the greatest {of}", np.nanmax(parts, axis=1), True
        yield f"the least {of}", np.nanmin(parts, axis=1), True
    for a, b in permutations(range(len(names)) if len(names) <= _PAIRED else (0, -1), 2):
        yield f"{names[a]} minus {names[b]}", parts[:, a] - parts[:, b], False
        yield f"the change from {names[b]} to {names[a]} in per cent", 100 * (parts[:, a] / parts[:, b] - 1), True
