"""Finds the series that the names of measures form, such as week0, week4, week8."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from sphexact.data.doubts.vocabulary import hours_in, names_occasion, words

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_PLACEHOLDERS = re.compile(r"(v|x|var|col|column|unnamed)#")


class Series(NamedTuple):
    """`core` are the columns of the longest series, and `related` others whose names suit a measure beside them."""

    core: list[int]
    related: set[int]
    starts_at_zero: bool


def find_series(names: Sequence[str]) -> Series:
    """
    >>> find_series(["age", "baseline", "week4", "week8", "month6"])
    Series(core=[2, 3], related={1, 4}, starts_at_zero=False)
    >>> find_series(["Alter", "rt_links", "rt_rechts"]).core, find_series(["V1", "V2", "V3"]).core
    ([1, 2], [])
    """
    if list(names) == [str(j) for j in range(len(names))]:
        return Series([], set(), False)
    numbered = _families(names, _form)
    shared = _families(
        names, lambda name: [word for word in words(name) if len(word) > 1 and not _is_placeholder(name)]
    )
    occasions = [j for j, name in enumerate(names) if names_occasion(name)]
    core = max(numbered or [*shared, occasions if len(occasions) > 1 else []], key=len)
    related = {j for family in (*numbered, *shared, occasions) for j in family}
    related |= {
        j for j, name in enumerate(names) if _NUMBER.search(name) and (hours_in(name) or _skeleton(name) in ("t#", "#"))
    }
    numbers = _NUMBER.findall(names[core[0]]) if numbered else []
    return Series(core, related - set(core), bool(numbers) and not numbers[-1].strip("0.,"))


def _skeleton(name: str) -> str:
    return re.sub(r"[^\w#]|_", "", _NUMBER.sub("#", name.casefold()))


def _is_placeholder(name: str) -> bool:
    """Whether a program made the name up, so that it says nothing."""
    return _PLACEHOLDERS.fullmatch(_skeleton(name)) is not None


def _form(name: str) -> list[str]:
    return [_skeleton(name)] if _NUMBER.search(name) and not _is_placeholder(name) else []


def _families(names: Sequence[str], keys: Callable[[str], Iterable[str]]) -> list[list[int]]:
    members = defaultdict(list)
    for j, name in enumerate(names):
        for key in dict.fromkeys(keys(name)):
            members[key].append(j)
    return [family for family in members.values() if len(family) > 1]
