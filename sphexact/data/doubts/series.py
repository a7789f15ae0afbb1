"""Finds the series that the names of measures form, such as week0, week4, week8."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from sphexact.common.english import listed, plural
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.vocabulary import hours_in, names_covariate, names_occasion, time_rank, words

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")
_ITEMS = ("q", "item", "question", "frage")  # a series of these has no baseline
_PLACEHOLDERS = re.compile(r"(v|x|var|col|column|unnamed)#")


class Series(NamedTuple):
    """`core` are the columns of the longest series, and `related` others whose names suit a measure beside them."""

    core: list[int]
    related: set[int]


def find_series(names: Sequence[str]) -> Series:
    """
    >>> find_series(["age", "baseline", "week4", "week8", "month6"])
    Series(core=[2, 3], related={1, 4})
    >>> find_series(["Alter", "rt_links", "rt_rechts"]).core, find_series(["V1", "V2", "V3"]).core
    ([1, 2], [])
    """
    if list(names) == [str(j) for j in range(len(names))]:
        return Series([], set())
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
    return Series(core, related - set(core))


def named_series(names: Sequence[str]) -> list[int]:
    """If most of the names form a series: its members, with the occasions and further series that go with it.

    >>> named_series(["age", "baseline", "week4", "week8"]), named_series(["rt_a", "iq", "rt_b", "rt_c"])
    ([1, 2, 3], [0, 2, 3])
    >>> named_series(["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g"])
    []
    """
    families = _families(names, series_forms)
    is_numbered = [bool(_NUMBER.search(name)) for name in names]
    families = [own for own in families if len(own) > 2 or all(is_numbered[j] for j in own)]
    in_time = [j for j, name in enumerate(names) if time_rank(name) is not None]
    if not families and len(in_time) < 3:
        return []
    members = {j for family in families for j in family}
    stems = {word for j in members for word in words(names[j])}
    for j in set(range(len(names))) - members:
        name, own = names[j], words(names[j])
        is_variant = not stems.isdisjoint(own) and all(word in stems or len(word) == 1 for word in own)  # item4r
        is_visit = is_numbered[j] and (hours_in(name) or _skeleton(name) in ("t#", "#") or is_variant)
        if (is_visit or names_occasion(name) and stems.isdisjoint(_ITEMS)) and not names_covariate(name):
            members.add(j)
    return sorted(members) if 2 * len(members) > len(names) else []


def series_forms(name: str) -> list[str]:
    """What a name may share with the others of a series: all but its number, or all but one of its words."""
    forms, own = [_skeleton(name)] if _NUMBER.search(name) else [], words(name)[:10]
    return forms + [" ".join([*own[:k], "*", *own[k + 1 :]]) for k in range(len(own)) if len(own) > 1]


def doubt_members_left_out(messages: Messages, tested: Sequence[str], left_out: Mapping[str, str]) -> list[str]:
    """`left_out` are the columns that the user did not choose to leave out, with the reasons."""
    names = [*tested, *left_out]
    found: dict[str, None] = {}
    has_own_series = bool(left_out and named_series(tested))
    for family in _families(names, series_forms) if left_out else ():
        members = [names[j] for j in family if j >= len(tested)]
        is_series = len(family) > 2 or all(_NUMBER.search(names[j]) for j in family)
        is_theirs = len(members) < len(family) or not has_own_series
        if members and is_series and is_theirs and len(tested) in named_series([*tested, *members]):
            found |= dict.fromkeys(members)
    if not found:
        return []
    return [
        f"{plural(len(found), 'Column')} {listed(f'{name} ({left_out[name]})' for name in found)} "
        f"{plural(len(found), 'was', 'were')} left out, though named as part of a series. Write any measure as plain "
        f"numbers and name it in --measures, or confirm with {messages.option('exclude', list(found))}."
    ]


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
