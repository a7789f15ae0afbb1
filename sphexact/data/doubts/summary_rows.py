"""Finds rows that sum up other rows, such as means and totals: at the foot, on top, or beside each group.

Blocks of rows are proposed, and the rows around each are compared with its statistics. The chance of a match is
multiplied by the number of comparisons. A feature of the row, such as the label "Mean", makes a match count for more.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from sphexact.data.doubts.draft import MOST_SAID, Draft, last_place, spread_out, usual_place
from sphexact.data.doubts.duplicates import equal_rows
from sphexact.data.doubts.missing_codes import find_codes
from sphexact.data.doubts.row_statistics import RowStatistics
from sphexact.data.doubts.vocabulary import may_be_summary, names_summary

_SURE, _DOUBTFUL = 1e-6, 1e-3
_LABELLED, _HINTED, _AFTER_ONE = 1e-3, 1e-2, 0.1
_ROUNDS, _MOST_HINTED, _LONGEST_RUN = 12, 100, 15
# Of the blocks that no feature suggests: the rows in all of them, beyond one pass, and the least that one counts for.
_EFFORT, _LEAST_EFFORT = 400_000, 1000
_DIGITS = re.compile(r"\d+")
_MOST_GROUPS = 200
_PROBED = 8  # columns: so many are evidence enough of a summary


@dataclass
class RowFeatures:
    """What sets a row apart from the subjects' rows, other than its values. Each is a set of rows, or a list of sets.

    formulas   are computed from their own columns
    worded     are called a mean or a total
    odd_ids    lack an id of the form that the others have
    unread     have text where others have numbers, which may as well be a typo
    hints      differ in some lesser way, with a set for each way
    unwanted   are left out anyway, and need no doubt
    groups     share a label, so that a summary may be of them alone
    """

    formulas: set[int] = field(default_factory=set)
    worded: set[int] = field(default_factory=set)
    odd_ids: set[int] = field(default_factory=set)
    unread: set[int] = field(default_factory=set)
    unwanted: set[int] = field(default_factory=set)
    hints: list[set[int]] = field(default_factory=list)
    groups: list[list[int]] = field(default_factory=list)
    has_ids: bool = False  # that are numbered

    def add_labels(self, labels: Sequence[str]) -> None:
        counts, height = Counter(labels), len(labels)

        def rows_of(chosen: set[str]) -> set[int]:
            return {row for row, label in enumerate(labels) if label in chosen} if chosen else set()

        is_id = 2 * len(counts) > height
        # A group may be called "Average", but then many rows share the name.
        rare = {label for label, count in counts.items() if is_id or count <= max(1, height // 4)}
        worded = set(filter(may_be_summary, rare))
        self.worded |= rows_of({label for label in worded if names_summary(label) and (is_id or counts[label] == 1)})
        self.hints += [rows_of(worded), rows_of(rare & {""})]
        if is_id and not self.has_ids and (unlike := _unlike_the_ids(counts)) is not None:
            self.odd_ids, self.has_ids = rows_of(unlike), True
        elif not is_id:
            self.hints.append(rows_of({label for label in rare if counts[label] == 1}))
            self.add_groups(labels)

    def add_groups(self, labels: Sequence[object]) -> None:
        rows = defaultdict(list)
        for row, label in enumerate(labels):
            rows[label.casefold() if isinstance(label, str) else label].append(row)
        if 1 < len(rows) <= _MOST_GROUPS:
            self.groups += [group for group in rows.values() if len(group) > 1 and group not in self.groups]


def _unlike_the_ids(counts: Counter[str]) -> set[str] | None:
    """Where most ids have one form with a number in it, as P01 has, the labels of any other form."""
    forms = {label: _DIGITS.sub("#", label.casefold()) for label in counts}
    usual, most = Counter(forms.values()).most_common(1)[0]
    if "#" not in usual or 2 * most <= len(forms):
        return None
    return {label for label, form in forms.items() if not form.startswith(usual)}


class _Verdict(NamedTuple):
    is_sure: bool
    reason: str


class _Candidate(NamedTuple):
    """`rows` that may sum up a `block` of other rows."""

    block: np.ndarray
    rows: np.ndarray
    comparisons: float  # about how many candidates are as plausible as this one


class Summaries(NamedTuple):
    skipped: list[int]
    notes: list[str]
    doubts: list[str]


def find_summaries(draft: Draft, features: RowFeatures, may_skip: bool) -> Summaries:
    """Rows that are surely summaries are skipped, if that is allowed. Any others are doubted."""
    values = draft.values[:, spread_out(draft.values.shape[1], _PROBED)]
    search = _Search(values, features)
    search.run(values)
    cleaned = _without_codes_and_copies(values, sorted(search.labelled))
    if not np.array_equal(cleaned, values, equal_nan=True):
        search.run(cleaned)
    found = dict(sorted((search.unexplained() | search.found).items()))
    sure = [row for row in found if found[row].is_sure and may_skip]
    unsure = [row for row in found if not (found[row].is_sure and may_skip) and row not in features.unwanted]
    said, more = sure[: 3 * MOST_SAID], sure[3 * MOST_SAID :]
    notes = [f"{draft.as_subject([row])} is a summary and was skipped: it {found[row].reason}." for row in said]
    if more:
        notes.append(f"More summaries were skipped: {draft.name_rows(more)}.")
    if not unsure:
        return Summaries(sure, notes, [])
    doubt = f"{draft.as_subject(unsure[:1])} {found[unsure[0]].reason}, and was counted as a subject."
    if unsure[1:]:
        doubt += f" The same doubt holds for {draft.name_rows(unsure[1:])}."
    return Summaries(
        sure,
        notes,
        [f"{doubt} If it is a summary row, delete it or leave it out with {draft.messages.option('where')}."],
    )


def _without_codes_and_copies(values: np.ndarray, labelled: list[int]) -> np.ndarray:
    """A summary may have been computed without them. The `labelled` rows stay as they are."""
    cleaned = values.copy()
    cleaned[labelled] = np.nan
    for value, cells in find_codes(cleaned).items():
        is_count = (cells.sum(axis=1, keepdims=True) > cells.shape[1] / 2) & (0 < value <= len(cells))
        cleaned[cells & ~is_count] = np.nan
    cleaned[[row for rows in equal_rows(cleaned) for row in rows[1:]]] = np.nan
    cleaned[labelled] = values[labelled]
    return cleaned


class _Search:
    def __init__(self, values: np.ndarray, features: RowFeatures) -> None:
        self.height, self.features = len(values), features
        self.values = values
        self.places = last_place(self.values)
        self.resolution = usual_place(self.places, self.values)
        self.labelled = features.worded | features.odd_ids
        hints = [
            rows for rows in (self._finer_rows(), *features.hints) if len(rows) <= min(0.7 * self.height, _MOST_HINTED)
        ]
        self.hinted = set[int]().union(*hints)
        suspected = self.labelled | self.hinted
        kinds = map(frozenset, [self.labelled, suspected, *hints, suspected | features.unread])
        self.suspects = [rows for rows in dict.fromkeys(kinds) if rows]
        self.is_sure, self.is_covered = np.zeros((2, self.height), dtype=bool)
        self.found: dict[int, _Verdict] = {}
        for row in features.formulas if 2 * len(features.formulas) <= self.height else ():
            self._settle(row, "is computed from other rows by formulas")

    def _finer_rows(self) -> set[int]:
        """Those with more decimals than the rest. Floats of full length have no decimals to speak of."""
        is_finer = (self.places < self.resolution / 2) & (self.resolution > 1e-5 * np.fmax.reduce(np.abs(self.values)))
        return set(np.flatnonzero(is_finer.sum(axis=1) >= max(2, len(self.resolution) / 2)).tolist())

    def run(self, values: np.ndarray) -> None:
        for _ in range(_ROUNDS):
            before = self.is_sure.sum()
            for candidate in self._suggested_candidates():
                self._try(values, candidate)
            effort = _EFFORT + 4 * self.height
            for candidate in self._other_candidates(values):
                self._try(values, candidate)
                if (effort := effort - max(len(candidate.block), _LEAST_EFFORT)) < 0:
                    break
            if self.is_sure.sum() == before:
                return

    def _suggested_candidates(self) -> Iterator[_Candidate]:
        for suspects in self.suspects:
            is_apart = self.is_sure.copy()
            is_apart[list(suspects)] = True
            rows, comparisons = np.flatnonzero(is_apart), 1 + len(suspects - self.labelled) / 3
            yield _Candidate(np.flatnonzero(~is_apart), rows, comparisons)
            for group in map(np.array, self.features.groups):
                yield _Candidate(group[~is_apart[group]], rows, comparisons * len(self.features.groups))
            runs = np.split(np.arange(self.height), np.flatnonzero(np.diff(is_apart)) + 1)
            for k in range(int(is_apart[0]), len(runs), 2) if len(runs) > 2 else ():
                yield _Candidate(
                    runs[k], np.concatenate([*runs[max(k - 1, 0) : k], *runs[k + 1 : k + 2]]), 2 * comparisons
                )

    def _other_candidates(self, values: np.ndarray) -> Iterator[_Candidate]:
        whole = np.flatnonzero(~self.is_sure)
        runs = np.split(whole, np.flatnonzero(np.diff(whole) > 1) + 1)
        parts = [group[~self.is_sure[group]] for group in map(np.array, self.features.groups)]
        if len(runs) > 1:
            parts += runs
        yield from _at_the_ends(whole, 8, 1)
        yield from _near_means(values, self.places, whole, 1)
        for part in parts:
            yield from _at_the_ends(part, 3, len(parts))
            yield from _near_means(values, self.places, part, len(parts))

    def _try(self, values: np.ndarray, candidate: _Candidate) -> None:
        rows = candidate.rows[~self.is_sure[candidate.rows]]
        if len(candidate.block) < 2 or not len(rows) or self.is_sure[candidate.block].any():
            return
        matches = RowStatistics(values[candidate.block], self.resolution).matches(self.values[rows], self.places[rows])
        odds = {i: match.chance * candidate.comparisons * self._weight(int(rows[i])) for i, match in matches.items()}
        # A row that has an id like the others is not skipped lightly.
        limits = {i: _SURE / (100 if self.features.has_ids and rows[i] not in self.labelled else 1) for i in odds}
        settled = [i for i in odds if odds[i] < limits[i]]
        self.is_covered[candidate.block] |= any(matches[i].identifies_rows for i in settled)
        for i, match in matches.items():
            row, reason = int(rows[i]), f"equals the {match.statistic} of {len(candidate.block):,} other rows"
            is_beside_sure_one = settled and match.chance < 1e3 * limits[i]
            is_labelled = row in self.features.worded or row in self.labelled and settled
            if i in settled or is_beside_sure_one or is_labelled:
                self._settle(row, reason)
            elif odds[i] < _DOUBTFUL * min(1, 10 * self._weight(row)):
                self.found.setdefault(row, _Verdict(False, reason))

    def _weight(self, row: int) -> float:
        weight = _LABELLED if row in self.labelled else _HINTED if row in self.hinted else 1
        return weight * (_AFTER_ONE if self.is_covered.any() or self._is_beside(self.is_sure, row) else 1)

    def _is_beside(self, mask: np.ndarray, row: int) -> bool:
        return bool(mask[max(row - 1, 0) : row + 2].any())

    def _settle(self, row: int, reason: str) -> None:
        self.found[row], self.is_sure[row] = _Verdict(True, reason), True

    def unexplained(self) -> dict[int, _Verdict]:
        """Rows that equal no statistic known here, and yet stand where summaries do."""
        found = {row: _Verdict(False, "has more decimals than the other rows") for row in self._finer_ends()}
        found |= {row: _Verdict(False, "holds far smaller numbers than any other row") for row in self._small_ends()}
        unlike = self.features.odd_ids & self.hinted  # an odd id alone is no evidence
        found |= {row: _Verdict(False, "differs from the other rows in more than its id") for row in unlike}
        found |= {row: _Verdict(False, "is labelled like a summary") for row in self.features.worded}
        found = {row: verdict for row, verdict in found.items() if not self.is_covered[row]}
        for is_covered, group in groupby(range(self.height), self.is_covered.__getitem__) if self.found else ():
            run = list(group)
            if not is_covered and len(run) <= _LONGEST_RUN and self.is_covered.any() and self.is_sure[run].any():
                found |= self._among_summaries(run)
        return {row: verdict for row, verdict in found.items() if not np.isnan(self.values[row]).all()}

    def _finer_ends(self) -> set[int]:
        """The finer rows, if they are the first or the last few, and nothing else tells of them."""
        count = len(rows := self._finer_rows())
        is_end = rows in (set(range(count)), set(range(self.height - count, self.height)))
        return rows if is_end and count <= min(4, self.height // 5) and not self.features.has_ids else set()

    def _small_ends(self) -> list[int]:
        """A first or last row such as a skewness or a count of missing values, if no id tells of it."""
        rows = np.flatnonzero(~self.is_sure & ~np.isnan(self.values).all(axis=1))
        if self.features.has_ids or len(rows) < 8:
            return []
        inner = self.values[rows[1:-1]]
        count = (~np.isnan(inner)).sum(axis=0)
        mean = np.nansum(inner, axis=0) / count
        sd = np.sqrt(np.nansum((inner - mean) ** 2, axis=0) / (count - 1))
        limit = np.minimum(np.fmin.reduce(inner) / 4, mean - 4 * (1 + 3 / count) * sd)
        return [int(row) for row in rows[[0, -1]] if (np.abs(self.values[row]) < limit).all()]

    def _among_summaries(self, run: list[int]) -> dict[int, _Verdict]:
        """The row next to the subjects may be one more of them, which the summary left out."""
        rest, found = [row for row in run if not self.is_sure[row]], {}
        is_end = run[0] == 0 or run[-1] == self.height - 1
        for row in rest:
            if row in self.features.worded or row in self.labelled and not self._is_beside(self.is_covered, row):
                self._settle(row, "stands among summaries")
            elif row in self.labelled | self.hinted or is_end and len(rest) < 3:
                found[row] = _Verdict(False, "stands beside a summary that does not include it")
        return found


def _at_the_ends(rows: np.ndarray, depth: int, comparisons: int) -> Iterator[_Candidate]:
    """The last or the first few rows against the others, the fewest first."""
    cuts = [cut for k in range(1, depth + 1) for cut in ((0, k), (k, 0))]
    for top, foot in sorted([*cuts, *product(range(1, depth // 3), repeat=2)], key=sum):
        if len(rows) - top - foot >= 3:
            ends = np.concatenate([rows[:top], rows[len(rows) - foot :]])
            yield _Candidate(rows[top : len(rows) - foot], ends, comparisons * (top + foot) ** 2)


def _near_means(values: np.ndarray, places: np.ndarray, rows: np.ndarray, comparisons: int) -> Iterator[_Candidate]:
    """Rows anywhere that are near the mean of all the others, of those above, or of those below."""
    if len(rows) < 5:
        return
    part = values[rows]
    terms = np.array([np.nan_to_num(part), ~np.isnan(part)])
    above = terms.cumsum(axis=1) - terms
    others = terms.sum(axis=1, keepdims=True) - terms
    for side, (sums, counts) in enumerate((others, above, others - above)):
        is_near = (np.abs(part - sums / counts) <= places[rows] * 0.5001) & (counts > 2)
        for i in np.flatnonzero((is_near | np.isnan(part)).all(axis=1) & (is_near.sum(axis=1) > 1))[:3]:
            block, near = [
                (np.delete(rows, i), rows[i : i + 1]),
                (rows[:i], rows[i : i + 4]),
                (rows[i + 1 :], rows[max(i - 3, 0) : i + 1]),
            ][side]
            yield _Candidate(block, near, 3 * comparisons * len(rows))
