"""Reads the subject and the levels of each row of a long table, and puts the levels in the order of time."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import dropwhile, pairwise
from typing import Any

import numpy as np

from sphexact.common.english import listed
from sphexact.common.limits import shown
from sphexact.data.doubts.missing_codes import doubt_coded_labels
from sphexact.data.doubts.typos import loose_key, tidy
from sphexact.data.doubts.vocabulary import hours_in, time_rank, words
from sphexact.data.formats.cells import any_number, as_text
from sphexact.data.formats.limits import check_shape
from sphexact.data.formats.table import UnknownName
from sphexact.data.samples.labels import read_labels, unify
from sphexact.data.samples.name_lists import positions, without
from sphexact.data.samples.sample import Factor
from sphexact.data.samples.source import Source
from sphexact.errors import InputError

_NUMBER = re.compile(r"(?:(?<![^\s(=])[-−])?\d+(?:[.,]\d+(?![.,]?\d))?")
_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)")
_ROMAN = {text: k for k, text in enumerate(re.findall(r"\w+", "I II III IV V VI VII VIII IX X XI XII"))}
_MONTHS = {text: k for k, text in enumerate(re.findall(r"\w+", "jan feb mar apr may jun jul aug sep oct nov dec"))}


@dataclass(frozen=True)
class LongTable:
    """Row `rows[i]` of the source belongs to `subjects[i]`, at `levels[k][i]` of the column `within[k]`."""

    rows: list[int]
    noun: str
    subjects: list[str]
    within: list[int]
    names: list[str]
    levels: list[list[str]]
    is_filled: list[bool]  # for each row of the source, whether it has a value

    def factors(self, source: Source, chosen: Sequence[Any], excluded: Sequence[Any], is_crossed: bool) -> list[Factor]:
        """The levels to test, in order. Those that are `chosen` replace all those of their own column."""
        found = [list(dict.fromkeys(levels)) for levels in self.levels]
        pairs = [(k, level) for k, levels in enumerate(found) for level in levels]
        if not all(self._matches(pairs, name) for name in (*chosen, *excluded)):  # a range needs their order
            found = [self._order(source, k, levels, is_crossed) for k, levels in enumerate(found)]
            pairs = [(k, level) for k, levels in enumerate(found) for level in levels]
        names, find = [level for _, level in pairs], partial(self._find, pairs)
        wanted, unwanted = positions(chosen, names, find), set(positions(excluded, names, find))
        factors = []
        for k, name in enumerate(self.names):
            own = [j for j in wanted if pairs[j][0] == k]
            place = {level: j for j, (owner, level) in enumerate(pairs) if owner == k}
            own = own or [place[level] for level in self._order(source, k, found[k], is_crossed)]
            factors.append(Factor(name, tuple(names[j] for j in without(own, unwanted, source.option("exclude")))))
        return factors

    def _matches(self, pairs: list[tuple[int, str]], given: Any) -> list[int]:
        name = tidy(as_text(given))
        matches = [j for j, (k, level) in enumerate(pairs) if name in (level, f"{self.names[k]}={level}")]
        return matches or [j for j, (_, level) in enumerate(pairs) if loose_key(level) == loose_key(name)]

    def _find(self, pairs: list[tuple[int, str]], name: Any) -> int:
        matches = self._matches(pairs, name)
        if len(matches) > 1:
            k, level = pairs[matches[0]]
            raise InputError(f"The level {shown(name)} is ambiguous: write it as {self.names[k]}={level}.")
        if not matches:
            has, its = ("has", "its") if len(self.names) == 1 else ("have", "their")
            levels = listed(level for _, level in pairs)
            raise UnknownName(f"{listed(self.names)} {has} no level {shown(name)}: {its} levels are {levels}.")
        return matches[0]

    def _order(self, source: Source, k: int, found: list[str], is_crossed: bool) -> list[str]:
        check_shape(len(set(self.subjects)), len(found))
        stated = [level for level in map(tidy, source.stated_order(self.within[k])) if level in found]
        if len(set(stated)) == len(stated) == len(found):
            return stated
        numbers = {level: number for level in found if (number := any_number(level)) is not None}
        if len(numbers) == len(found):
            return sorted(found, key=numbers.__getitem__)
        visits: dict[str, dict[str, bool]] = defaultdict(dict)
        for row, subject, level in zip(self.rows, self.subjects, self.levels[k], strict=True):
            visits[subject][level] = visits[subject].get(level, False) or self.is_filled[row]
        is_complete = all(len(own) == len(found) and all(own.values()) for own in visits.values())
        # The order then has no bearing on the test, and the estimates keep that of the table.
        if is_complete and len(self.names) == 1 and not is_crossed:
            return found
        levels, is_ambiguous = _find_order(list(visits.values()))
        if is_ambiguous:
            source.doubts.append(
                f"Neither the rows nor the labels fix the order of {self.names[k]}, which decides who has a gap and "
                f"who dropped out. It was taken as {listed(levels)}. Give the order in time with "
                f"{source.option('measures')}."
            )
        elif levels != found:
            source.notes.append(f"The levels of {self.names[k]} were put in the order {listed(levels)}.")
        return levels


def read_long_table(
    source: Source, rows: list[int], subject: int, within: list[int], is_filled: list[bool]
) -> LongTable:
    columns = [subject, *within]
    labels = [read_labels(source, column, rows) for column in columns]
    for k, column in reversed(list(enumerate(columns))):

        def never_meet(first: list[int], second: list[int], k: int = k) -> bool | None:
            """Two spellings are one label if they fill each other's holes. Two ids at one level are two subjects."""
            others = labels[:k] + labels[k + 1 :]
            taken = {tuple(loose_key(own[i]) for own in others) for i in first}
            return taken.isdisjoint(tuple(loose_key(own[i]) for own in others) for i in second) or (
                None if k else False
            )

        labels[k] = unify(source, column, labels[k], never_meet)
    names = [source.names[column] for column in within]
    for column, name, levels in zip(within, names, labels[1:], strict=True):  # day −7 is a level, and −99 a code
        source.doubts += doubt_coded_labels(source, name, dict.fromkeys(levels), source.codes(column), least=50)
    return LongTable(rows, source.names[subject], labels[0], within, names, labels[1:], is_filled)


def _find_order(visits: Sequence[Mapping[str, bool]]) -> tuple[list[str], bool]:
    """`visits` are the levels of each subject, as the table lists them, and whether each has a value.

    The second result says that rows have gaps, and that the evidence allows an order in which others would.
    """
    found = list(dict.fromkeys(level for own in visits for level in own))
    index = {level: j for j, level in enumerate(found)}
    seen = np.zeros((len(visits), len(found)), dtype=bool)
    for row, own in enumerate(visits):
        seen[row, [index[level] for level in own]] = list(own.values())
    counts = dict(zip(found, seen.sum(axis=0).tolist(), strict=True))

    def gaps(order: Sequence[str]) -> int:
        ordered = seen[:, [index[level] for level in order]]
        return int((ordered[:, 1:] & ~ordered[:, :-1]).any(axis=1).sum())

    chains = sorted(_chains(found), key=lambda chain: (_rank(chain), -np.mean([counts[level] for level in chain])))
    by_labels, steps = [level for chain in chains for level in chain], _steps(chains)
    listed = {pair for own in visits for pair in pairwise(own)}
    forward, backward, as_listed = (
        _sorted(found, pairs, by_labels.index) for pairs in (listed | steps, {p[::-1] for p in listed} | steps, listed)
    )
    if (forward or backward) and not _is_alphabetical(as_listed):
        return min(filter(None, (forward, backward)), key=gaps), False
    by_pattern = _sorted(found, steps, lambda level: (-counts[level], by_labels.index(level)))
    # Rows that all keep an order of their own may be in the order of time even against the labels.
    own_order = [] if _is_alphabetical(as_listed) else as_listed
    best = min(filter(None, (forward, own_order, by_labels, by_pattern)), key=gaps)
    later = dropwhile(lambda level: counts[level] == len(visits), best)
    return best, gaps(best) > 0 and not steps.issuperset(pairwise(later))


def _steps(chains: Sequence[Sequence[str]]) -> set[tuple[str, str]]:
    """Pairs of levels that the labels put in order. Two numbered series may alternate, as pre 1, post 1, pre 2."""
    ranked = [chain for chain in chains if len(chain) > 1 or time_rank(chain[0]) is not None]
    across = {(a[-1], b[0]) for a in ranked for b in ranked if _rank(a) < _rank(b) and 1 in (len(a), len(b))}
    return across | {pair for chain in chains for pair in pairwise(chain)}


def _rank(chain: Sequence[str]) -> int:
    return time_rank(chain[0]) or 0


def _is_alphabetical(order: list[str]) -> bool:
    """Then it may be the work of a sort, and is no evidence."""
    return any(sorted(order, key=key) in (order, order[::-1]) for key in (str, str.casefold))


def _sorted(levels: list[str], steps: Iterable[tuple[str, str]], key: Callable[[str], Any]) -> list[str]:
    """An order that takes all the steps forward, if there is one. `key` chooses where they leave a choice."""
    graph = TopologicalSorter[str](dict.fromkeys(levels, ()))
    for earlier, later in steps:
        graph.add(later, earlier)
    try:
        graph.prepare()
    except CycleError:
        return []
    order: list[str] = []
    ready: dict[str, Any] = {}
    while graph.is_active():
        ready |= {level: key(level) for level in graph.get_ready()}
        order.append(min(ready, key=ready.__getitem__))
        del ready[order[-1]]
        graph.done(order[-1])
    return order


def _chains(levels: Sequence[str]) -> list[list[str]]:
    """The levels in runs, within each of which the labels give the order.

    >>> _chains(["Month 12", "Baseline", "Week 2", "Month 3", "Visite II", "Visite I"])
    [['Week 2', 'Month 3', 'Month 12'], ['Baseline'], ['Visite I', 'Visite II']]
    """
    dates = [match for level in levels if (match := _DATE.fullmatch(level))]
    is_day_first = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    is_month_first = any(int(date[3]) > 12 for date in dates)
    families: dict[str, dict[str, tuple[float, ...]]] = defaultdict(dict)
    for level in levels:
        if date := _DATE.fullmatch(level):
            a, b, year = int(date[1]), int(date[3]), int(date[4])
            family = "date" if is_day_first != is_month_first else f"alone {level}"
            families[family][level] = (year, b, a) if is_day_first else (year, a, b)
        else:
            family, place = _position(level)
            families[family][level] = place
    return [_in_order(places) for places in families.values()]


def _in_order(places: Mapping[str, tuple[float, ...]]) -> list[str]:
    return sorted(places, key=places.__getitem__)


def _position(level: str) -> tuple[str, tuple[float, ...]]:
    """The family of a label, and its place there."""
    numbers = [float(text.replace(",", ".").replace("−", "-")) for text in _NUMBER.findall(level)]
    stem, last = words(level), re.split(r"[\s_.-]", level)[-1]
    if len(stem) == 1 and (month := stem[0][:3]) in _MONTHS and len(stem[0]) < 10 and len(numbers) == 1:
        return "month", (numbers[0], _MONTHS[month])
    if len(numbers) == 1 and (hours := hours_in(level)):
        return f"time {[word for word in stem if not hours_in(word)]}", (numbers[0] * hours,)
    if numbers:
        nouns = [word.removesuffix("s") for word in stem if word not in ("st", "nd", "rd", "th")]
        return f"number {nouns}", tuple(numbers)
    if last in _ROMAN:
        return f"roman {stem[:-1]}", (_ROMAN[last],)
    return f"alone {level}", ()
