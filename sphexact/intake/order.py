"""Finds the order in time of a long table's levels, from the order of the rows, the labels and the dropout."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import dropwhile, pairwise
from typing import Any, NamedTuple

import numpy as np

from sphexact.intake.vocabulary import hours_in, time_rank, words

_NUMBER = re.compile(r"(?:(?<![^\s(=])[-−])?\d+(?:[.,]\d+(?![.,]?\d))?")
_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d\d)")
_ROMAN = {text: k for k, text in enumerate(re.findall(r"\w+", "I II III IV V VI VII VIII IX X XI XII"))}
_MONTHS = {text: k for k, text in enumerate(re.findall(r"\w+", "jan feb mar apr may jun jul aug sep oct nov dec"))}


class Order(NamedTuple):
    """`is_ambiguous` says that rows have gaps, and that the evidence allows an order in which others would."""

    levels: list[str]
    is_ambiguous: bool = False


def find_order(visits: Sequence[Mapping[str, bool]]) -> Order:
    """`visits` are the levels of each subject, as the table lists them, and whether each has a value."""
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
        return Order(min(filter(None, (forward, backward)), key=gaps))
    by_pattern = _sorted(found, steps, lambda level: (-counts[level], by_labels.index(level)))
    # Rows that all keep an order of their own may be in the order of time even against the labels.
    own_order = [] if _is_alphabetical(as_listed) else as_listed
    best = min(filter(None, (forward, own_order, by_labels, by_pattern)), key=gaps)
    later = dropwhile(lambda level: counts[level] == len(visits), best)
    return Order(best, gaps(best) > 0 and not steps.issuperset(pairwise(later)))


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
