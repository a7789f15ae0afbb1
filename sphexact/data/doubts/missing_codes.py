"""Finds numbers, such as −999, that may stand for "missing" although nobody declared them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sphexact.common.english import counted
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import LARGEST, MOST_SAID, Draft, present
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.vocabulary import says_no_answer
from sphexact.data.formats.cells import any_number

_CUSTOMARY = re.compile(r"-?(9+(\.9+)?|9+[678]|88+|77+|666+)|-[1-8]|-10+|-11+")
_EXTREMES = 3


class _Extreme(NamedTuple):
    """A value at one end of a column, against the rest: those beyond it and any other such values."""

    column: int
    cells: int
    gap: float
    sd: float
    rest: int  # their number, and their extremes
    least: float
    greatest: float


def doubt_codes(draft: Draft) -> tuple[list[str], np.ndarray]:
    """The doubts, and the values without those codes, which would hide what else is wrong."""
    doubts, values, option = [], draft.values, draft.messages.option
    # Programs store "missing" as 1e99, or as the largest double.
    if (cells := (values == LARGEST) | (values == -LARGEST)).any():
        doubts.append(_doubt(draft, "A value beyond ±1e70", cells, f"declare it with {option('missing')}"))
        values = np.where(cells, np.nan, values)
    for value, cells in list(find_codes(values).items())[:MOST_SAID]:
        text = _written(value)
        code = text if draft.messages.is_file else int(value) if value.is_integer() else float(text)
        doubts.append(_doubt(draft, f"The value {text}", cells, f"give {option('missing', [code])}"))
        values = np.where(cells, np.nan, values)
    return doubts, values


def _doubt(draft: Draft, what: str, cells: np.ndarray, remedy: str) -> str:
    row, column = np.argwhere(cells)[0].tolist()
    return (
        f"{what} lies far from the others in {counted(int(cells.sum()), 'cell')}, from {draft.name_rows([row])} at "
        f"{draft.names[column]}, and was read as a number. If it is a code for a missing value, {remedy}."
    )


def doubt_coded_labels(
    messages: Messages, name: str, labels: Iterable[str], codes: Mapping[str, str], least: float = 0
) -> list[str]:
    """For the `labels` of groups or levels in the column `name`. A code counts only from the size `least`."""
    found = {label: codes.get(label, label) for label in labels}
    apart = {code for code in codes_apart(found.values()) if abs(float(any_number(code) or 0)) >= least}
    return [
        f"{shown(label)} in {name} was read as a label of its own, but looks like a code for a missing value. If it "
        f"is one, give {messages.option('missing', [code])}."
        for label, code in found.items()
        if code in apart or says_no_answer(label)
    ][:MOST_SAID]


def codes_apart(texts: Collection[str]) -> set[str]:
    """The customary codes among them that the steps between the others do not reach.

    >>> [sorted(codes_apart(texts.split())) for texts in ("1 2 -99 9", "a b 999", "0 3 6 9", "-1 1", "1 2 -1")]
    [['-99', '9'], ['999'], [], [], ['-1']]
    """
    numbers = {text: float(number) for text in texts if (number := any_number(text)) is not None}
    apart = {text: x for text, x in numbers.items() if _CUSTOMARY.fullmatch(_written(x))}
    plain = sorted({x for text, x in numbers.items() if text not in apart})
    if not plain:
        return set(apart) if len(numbers) < len(texts) else set()
    low, high, reach = plain[0], plain[-1], 3 * max((b - a for a, b in pairwise(plain)), default=1)
    for text, x in sorted(apart.items(), key=lambda item: abs(item[1])):
        is_sole_negative = x < 0 < low and plain != [-x]
        if low - reach <= x <= high + reach and not is_sole_negative:
            low, high = min(low, x), max(high, x)
            del apart[text]
    return set(apart)


def _written(value: float) -> str:
    return f"{value:.7g}" if abs(value) < 1e7 else f"{value:.15g}"


def find_codes(values: np.ndarray) -> dict[float, np.ndarray]:
    """Each value that looks like a code, with the cells that hold it."""
    ends: dict[str, list[tuple[float, _Extreme]]] = defaultdict(list)
    centres, variety = np.full((2, values.shape[1]), np.nan)
    for j, column in enumerate(map(present, values.T)):
        centres[j], variety[j] = np.median(column) if len(column) else np.nan, len(set(column[:200].tolist()))
        for value, far in _ends(column, j):
            ends[_written(value)].append((value, far))
    found = {}
    for text, pairs in ends.items():
        value, places = pairs[0][0], [far for _, far in pairs]
        is_customary = _CUSTOMARY.fullmatch(text) is not None
        if not (is_customary or value == 0 or sum(far.cells for far in places) > 1 and value.is_integer()):
            continue
        if apart := [far for far in places if value < 0 and is_customary or far.gap > far.sd]:
            # In a column of another kind, such as a flag or a difference, the value may be an ordinary one.
            low, high = min(far.least for far in apart), max(far.greatest for far in apart)
            is_like = (centres >= low - (high - low) / 2) & (centres <= high + (high - low) / 2) & (variety > 2)
            is_like[[far.column for far in apart]] = True
            cells = (np.abs(values - value) <= 1e-12 * abs(value)) & is_like
            if _is_code(value, is_customary, apart, cells[:, is_like], values[:, is_like]):
                found[value] = cells
    return found


def _ends(column: np.ndarray, j: int) -> Iterator[tuple[float, _Extreme]]:
    """At each end, the few values beyond the widest gap. The other end's are left aside: they may be codes too."""
    distinct, counts = np.unique(column, return_counts=True)
    if len(distinct) < 3:
        return
    gaps, reach = np.diff(distinct), min(_EXTREMES, max(1, (len(distinct) - 1) // 2))
    low, high = int(np.argmax(gaps[:reach])) + 1, int(np.argmax(gaps[::-1][:reach])) + 1
    inner = distinct[low : len(distinct) - high]
    span = inner[-1] - inner[0] if len(inner) > 2 else np.inf
    bottom = distinct[low] if gaps[low - 1] > 3 * span else -np.inf
    top = distinct[-high - 1] if gaps[-high] > 3 * span else np.inf
    sides = [
        (range(low), gaps[low - 1], column[(column >= distinct[low]) & (column <= top)]),
        (range(-high, 0), gaps[-high], column[(column <= distinct[-high - 1]) & (column >= bottom)]),
    ]
    for indices, gap, rest in sides:
        if len(rest) >= 3 and (3 * len(rest) >= len(column) or gap > 5 * np.ptp(rest) > 0):
            others = float(rest.std(ddof=1)), len(rest), float(rest.min()), float(rest.max())
            yield from ((float(distinct[k]), _Extreme(j, int(counts[k]), float(gap), *others)) for k in indices)


def _is_code(value: float, is_customary: bool, places: list[_Extreme], cells: np.ndarray, values: np.ndarray) -> bool:
    count = int(cells.sum())
    others = values[~np.isnan(values) & ~cells]
    step = np.diff(np.unique(others[:2000])).min(initial=np.inf)
    # In small samples one column's spread may be small by chance.
    pooled = float(np.sqrt(np.mean([far.sd**2 for far in places])))
    distances = [(far.cells, far.gap / max(far.sd, step, pooled if far.rest < 10 else 0), far.rest) for far in places]

    def mostly_beyond(sds: float) -> bool:
        return 3 * sum(k for k, distance, n in distances if distance > sds * (1 + 3 / n)) >= 2 * count

    is_trailing = _is_trailing(cells, values)
    if is_customary and value < 0 and _is_sole_negative(value, values, count, step):
        return True
    if is_customary and abs(value) > 50:
        return mostly_beyond(1 if count > 1 and is_trailing else 2 if count > 1 else 4)
    if count == 1:
        return (is_customary or is_trailing) and mostly_beyond(5)
    is_alone = not ((others < value).any() and (others > value).any())
    if is_customary or value == 0:
        return mostly_beyond(3.5) or is_trailing and is_alone and count > 2 and mostly_beyond(1.2)
    return mostly_beyond(3 if count > 2 else 5) if is_trailing and is_alone else count > 2 and mostly_beyond(6)


def _is_sole_negative(value: float, values: np.ndarray, count: int, step: float) -> bool:
    """Among amounts that are never negative, a code need not be far."""
    negative, others = values[values < 0], values[values >= 0]
    if not len(others) or not all(_CUSTOMARY.fullmatch(_written(x)) for x in np.unique(negative)[:5]):
        return False
    gap = others.min() - negative.max()
    # Values that thin out towards zero may well pass it.
    is_crowded = (others <= others.min() + gap).sum() >= 8
    return bool(gap > 1.5 * step and (count > 1 and (gap > 3 * step or is_crowded) or value < -8 and is_crowded))


def _is_trailing(cells: np.ndarray, values: np.ndarray) -> bool:
    """Whether the cells stand where a dropout's missing values would: with none but their like after them."""
    rows = cells.any(axis=1)
    is_last = np.logical_and.accumulate((cells[rows] | np.isnan(values[rows]))[:, ::-1], axis=1)[:, ::-1]
    return bool((is_last & cells[rows]).sum() >= 0.8 * cells.sum())
