"""Finds columns among the measures that are more likely an id, a covariate, a flag or a row's mean."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from sphexact.common.english import listed
from sphexact.data.doubts.draft import MOST_SAID, Draft, is_whole, last_place, present, spread_out, usual_place
from sphexact.data.doubts.series import find_series, named_series
from sphexact.data.doubts.vocabulary import names_covariate, names_subject, names_summary, words

_MOST_ROWS, _AT_A_SIDE = 1000, 15
_FACTOR = re.compile(r"(group|grp|sex|gender|treatment|treat|trt|arm|condition|diet|site|cohort|batch|class)( code)?")
_FORMULA_ROWS, _PAIRED = 150, 8


class OddColumn(NamedTuple):
    """`kind` is "id", "derived" or "covariate". Only the first two are ever sure."""

    kind: str
    is_sure: bool
    cause: str
    is_statistic: bool = False  # of the other columns, such as their sum


class _Profile(NamedTuple):
    size: int
    distinct: int
    centre: float
    sd: float
    least: float
    greatest: float
    is_whole: bool

    @classmethod
    def of(cls, column: np.ndarray) -> "_Profile":
        distinct, centre = np.unique(column), float(np.median(column))
        return cls(len(column), len(distinct), centre, column.std(ddof=1), distinct[0], distinct[-1], is_whole(column))


class _Comparison:
    """A column against some others.

    gap      how far its centre lies beyond theirs and their trend, in their SDs
    ratio    by what factor its SD lies beyond theirs
    noise    the size of chance in both
    """

    def __init__(self, values: np.ndarray, profiles: dict[int, _Profile], column: int, others: Sequence[int]) -> None:
        self.own, self.rest = profiles[column], [profiles[k] for k in others]
        self.noise = 1 / math.sqrt(self.own.size)
        self.have_fractions = sum(not profile.is_whole for profile in self.rest) > 0.8 * len(self.rest)
        near = sorted(others, key=lambda k: abs(k - column))[:3]
        table = values[:, [column, *near]]
        self._complete = table[~np.isnan(table).any(axis=1)]
        self._r = np.corrcoef(self._complete.T) if len(self._complete) > 3 else np.full((len(near) + 1,) * 2, np.nan)
        centres = [profiles[k].centre for k in sorted([column, *others])]
        self.gap, self.ratio = (0.0, 1.0) if self._grows(profiles[near[0]], centres) else self._distance()

    def _grows(self, neighbour: _Profile, centres: list[float]) -> bool:
        """Whether the column continues a curve of growth or decay, along which the spread keeps pace with the size."""
        if min(centres) <= 0 or not neighbour.sd:
            return False
        steps = np.diff(np.log(centres))
        sizes, pace = np.sort(np.abs(steps)), self.own.sd / self.own.centre * neighbour.centre / neighbour.sd
        is_steady = ((steps > 0).all() or (steps < 0).all()) and sizes[-1] < 4 * sizes[-2]
        return bool(is_steady and 0.3 < pace < 3 and self._r[0, 1] > 0.4)

    def _distance(self) -> tuple[float, float]:
        own, centres, sds = self.own, [other.centre for other in self.rest], [other.sd for other in self.rest]
        nearest = min(self.rest, key=lambda other: abs(other.centre - own.centre))
        beyond = max(min(centres) - own.centre, own.centre - max(centres)) - 1.5 * (max(centres) - min(centres))
        scale = max(nearest.sd, float(np.median(sds)))
        if not scale or not own.sd:  # a baseline may be 0 or 100 throughout
            return 0.0, 1.0
        return max(beyond, 0) / scale, max(own.sd / max(sds), min(sds) / own.sd, 1.0)

    def is_flag(self, is_outsider: bool) -> bool:
        """Whether it takes two values, and not as a rating may that is near its floor or its ceiling."""
        own = self.own
        if own.distinct != 2 or own.size < (5 if is_outsider else 8):
            return False
        variety = np.median([other.distinct for other in self.rest])
        is_outside = own.least < min(other.least for other in self.rest)
        is_coded = own.least in (0, 1) and own.greatest == own.least + 1
        return bool(self.have_fractions or is_coded and (is_outside or variety >= (4 if is_outsider else 8)))

    def is_unrelated(self) -> bool:
        rows = len(self._complete)
        if rows < 6:
            return False
        own, theirs = self._r[0, 1:].mean(), self._r[1:, 1:][np.triu_indices(len(self._r) - 1, 1)].mean()
        return bool(
            own < theirs / 2 and theirs > 0.4 and np.arctanh(theirs) - np.arctanh(own) > 2.2 / (rows - 3) ** 0.5
        )


def find_odd_columns(names: Sequence[str], values: np.ndarray, commensurate: bool) -> dict[int, OddColumn]:
    """Unless the measures must be `commensurate`, their scales may differ, and only an id or a formula is odd."""
    values, series = values[spread_out(len(values), _MOST_ROWS)], find_series(names)
    profiles = {j: _Profile.of(column) for j in range(len(names)) if len(column := present(values[:, j])) > 2}
    judged = sorted(profiles.keys() - set(series.core))
    if len(judged) > 2 * _AT_A_SIDE:  # such columns stand at the sides
        judged = judged[:_AT_A_SIDE] + judged[-_AT_A_SIDE:]
    core = [j for j in series.core if j in profiles]
    related = sorted(profiles.keys() & {*core, *series.related})
    evident = {j for j in judged if j not in series.related and _is_evident(names[j], j, profiles)}
    plain = [j for j in profiles if j not in evident]
    found = {}
    for j in judged:
        is_outsider = len(core) > 1 and j not in series.related
        others = [k for k in (related if is_outsider else plain) if k != j]
        if len(others) < 2:
            continue
        against = _Comparison(values, profiles, j, others)
        signs = list(_signs(names[j], against, is_outsider, j in series.related))
        odd = _as_derived(names, values, j, core, others, is_outsider)
        if odd is None and (j < min(others) or is_outsider):
            odd = _as_id(names[j], against, is_outsider and j == 0, bool(signs) and (is_outsider or commensurate))
        if odd is None and signs and commensurate:
            odd = OddColumn("covariate", False, ", and ".join(signs[:2]))
        if odd:
            # Among measures of many kinds, only its name can show a column to be an id.
            found[j] = odd if commensurate or names_subject(names[j]) else odd._replace(is_sure=False)
    return _one_of_each_relation(found)


def with_outsiders(names: Sequence[str], odd: dict[int, OddColumn]) -> dict[int, OddColumn]:
    """Where most names form a series, any other column is odd, whatever its values and the hypothesis."""
    columns = [j for j in range(len(names)) if j not in odd or not odd[j].is_sure]
    series = [columns[k] for k in named_series([names[j] for j in columns])]
    found = dict(odd)
    for j in set(columns) - set(series) if series else ():
        cause = f"its name is outside the series {names[series[0]]} to {names[series[-1]]}"
        found[j] = (
            odd[j]._replace(cause=f"{cause}, and {odd[j].cause}") if j in odd else OddColumn("covariate", False, cause)
        )
    return dict(sorted(found.items()))


def doubt_columns(
    draft: Draft, odd: dict[int, OddColumn], tested: Sequence[int], are_levels: bool = False
) -> list[str]:
    """`tested` are those of the odd columns that are still among the measures."""
    doubts, option, noun = [], draft.messages.option, "Level" if are_levels else "Column"
    rest = [name for j, name in enumerate(draft.names) if j not in odd]
    choice = option("measures", rest if 1 < len(rest) <= 12 else None)
    for j in tested[:MOST_SAID]:
        name = draft.names[j]
        remedies = [f"Leave it out with {option('exclude', [name])}", f"name the measures with {choice}"]
        if odd[j].kind == "covariate" and not are_levels:
            remedies.append(f"adjust for it with {option('covariates', [name])}")
        doubts.append(f"{noun} {name} was tested, but may not be a measure: {odd[j].cause}. {listed(remedies, 'or')}.")
    if more := tested[MOST_SAID:]:
        doubts.append(f"Nor may {listed(draft.names[j] for j in more)} be measures: use {choice}.")
    return doubts


def _one_of_each_relation(found: dict[int, OddColumn]) -> dict[int, OddColumn]:
    """If c is a + b, then a is c − b: the sum, or else the last, is the column that was computed."""
    derived = [j for j, odd in found.items() if odd.kind == "derived" and not odd.is_sure]
    kept = [j for j in derived if found[j].is_statistic] or derived[-1:]
    return {j: odd for j, odd in found.items() if j not in derived or j in kept}


def _is_evident(name: str, column: int, profiles: dict[int, _Profile]) -> bool:
    """Whether a column is too likely to be odd for others to be measured by it."""
    own, are_whole = profiles[column], sum(profile.is_whole for profile in profiles.values())
    is_flag = own.distinct <= 2 < np.median([profile.distinct for profile in profiles.values()])
    is_rounder = own.is_whole and len(profiles) - are_whole >= max(2, are_whole - 1)
    return is_flag or is_rounder or names_covariate(name) or names_subject(name) or names_summary(name)


def _signs(name: str, against: _Comparison, is_outsider: bool, is_related: bool) -> Iterator[str]:
    own, gap, noise = against.own, against.gap, against.noise
    if against.is_flag(is_outsider):
        yield "it takes only two values"
    is_far = gap > 3 and against.ratio > 2 + 3 * noise or gap > 10 and not is_related
    if is_far or is_outsider and gap > 1.5 + 2 * noise:
        theirs = np.median([other.centre for other in against.rest])
        yield f"its values lie near {own.centre:.4g} and the others' near {theirs:.4g}"
    is_apart = not is_related or against.is_unrelated()
    if own.is_whole and against.have_fractions and own.size > 4 and own.distinct > 1 and (is_apart or gap > 2):
        yield "it has whole numbers where the others have fractions"
    if names_covariate(name) and is_apart:
        yield "it is named like a covariate"
    if names_summary(name) and not is_related:
        yield "it is named like a summary"


def _as_derived(
    names: Sequence[str], values: np.ndarray, column: int, core: list[int], others: list[int], is_outsider: bool
) -> OddColumn | None:
    is_suspect = is_outsider or names_summary(names[column])
    for parts in dict.fromkeys(map(tuple, (others, core, [k for k in others if k < column]))):
        if len(parts) > 1 and (found := _how_derived(names, values, column, list(parts), is_suspect)):
            what, is_statistic = found
            is_sure = is_suspect and len(core) > 1 and (is_statistic or column > max(parts))
            return OddColumn("derived", is_sure, f"it is {what}", is_statistic)
    return None


def _how_derived(
    names: Sequence[str], values: np.ndarray, column: int, others: Sequence[int], is_suspect: bool
) -> tuple[str, bool] | None:
    """What the column is of the `others`, if chance can hardly have made it so. More is tried for a suspect.

    The second result is False for the difference of two columns, any of which could be the computed one.
    """
    values = values[spread_out(len(values), _FORMULA_ROWS)]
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


def _as_id(name: str, against: _Comparison, is_first_outsider: bool, has_signs: bool) -> OddColumn | None:
    own, cause = against.own, "it holds distinct whole numbers, like an id"
    is_full = own.size >= max(4, *(other.size for other in against.rest))
    # A subject who was entered twice repeats an id.
    if not (own.is_whole and is_full and own.distinct >= own.size - own.size // 10 - 1):
        return None
    if names_subject(name):
        return OddColumn("id", has_signs, cause)
    is_apart = against.gap > 10 or against.have_fractions and (against.gap > 5 or against.ratio > 5)
    is_id = (
        is_first_outsider and is_apart and own.distinct >= own.size - (against.gap > 10) and not names_covariate(name)
    )
    return OddColumn("id", True, cause) if is_id else None


def is_row_number(numbers: Sequence[int]) -> bool:
    """Whether the values count the rows from 0 or 1."""
    return len(numbers) > 3 and numbers[0] in (0, 1) and all(v == i for i, v in enumerate(numbers, numbers[0]))


def why_like_id(numbers: Sequence[int]) -> str | None:
    steps = [b - a for a, b in pairwise(numbers)]
    if len(numbers) >= 5 and len(numbers) == max(numbers) - min(numbers) + 1 == len(set(numbers)):
        return "it holds each of a run of whole numbers once, like an id"
    if len(steps) >= 7 and 0 < 4 * (len(steps) - steps.count(1)) < len(steps):
        return "it mostly counts up by one, like an id"
    return None


def why_suspect(name: str, numbers: Sequence[int]) -> str | None:
    """Why a column of whole numbers may not be a measure, or None if nothing suggests it."""
    steps = [b - a for a, b in pairwise(numbers)]
    if max(map(abs, numbers)) >= 10**20:
        return None
    if len(steps) >= 5 and (min(steps) > 0 or max(steps) < 0):
        return "its whole numbers run in order, like an id"
    if reason := why_like_id(numbers):
        return reason
    if "date" in words(name):
        return "it looks like a date"
    runs, is_named = len(numbers) - steps.count(0), _FACTOR.fullmatch(" ".join(words(name)))
    if is_named and not any(map(str.isdigit, name)) or 1 < runs <= len(numbers) // 4 and len(set(numbers)) == runs:
        return "it looks like the code of a group"
    return None
