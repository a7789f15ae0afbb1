"""Finds the columns or levels that a list names, singly, as a range such as a:b, or by a pattern such as q*."""

import fnmatch
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any

from sphexact.common.limits import shown
from sphexact.data.formats.table import UnknownName
from sphexact.errors import InputError

Find = Callable[[Any], int]  # the position of one name, or else `UnknownName`


def positions(given: Iterable[Any], names: Sequence[str], find: Find, taken: Collection[int] = ()) -> list[int]:
    """A name means itself, whatever signs it holds. Ranges and patterns pass over what is `taken` or found already.

    >>> names = ["id", "q1", "q2", "a:b", "z"]
    >>> positions(["z", "a:b", "q*"], names, finder(names)), positions(["z:q1"], names, finder(names), taken=[3])
    ([4, 3, 1, 2], [4, 2, 1])
    """
    found: dict[int, bool] = {}  # whether it was named singly
    for name in given:
        try:
            position = find(name)
        except UnknownName:
            if not isinstance(name, str) or not (several := _range(name, find) or _matches(name, names)):
                raise
            found |= {j: False for j in several if j not in found and j not in taken}
            continue
        if found.get(position):
            raise InputError(f"{shown(names[position])} is given twice: name it once.")
        found[position] = True
    return list(found)


def finder(names: Sequence[str], unknown: Callable[[Any], str] = shown) -> Find:
    """By the exact name, or else in any letter case. `unknown` words the refusal."""

    def find(name: Any) -> int:
        found = [j for j, own in enumerate(names) if own == name]
        found = found or [j for j, own in enumerate(names) if own.casefold() == name.casefold()]
        if len(found) > 1:
            raise InputError(f"{len(found)} measures are named {shown(name)}: give each its own name.")
        if not found:
            raise UnknownName(unknown(name))
        return found[0]

    return find


def _range(text: str, find: Find) -> Sequence[int]:
    for colon in re.finditer(":", text[:1000]):
        with suppress(UnknownName):
            first, last = find(text[: colon.start()].strip()), find(text[colon.end() :].strip())
            return range(first, last + 1) if first <= last else range(first, last - 1, -1)
    return ()


def _matches(text: str, names: Sequence[str]) -> list[int]:
    if "*" not in text:
        return []
    pattern = re.sub(r"[?[]", r"[\g<0>]", text)  # only the star is special
    exact = [j for j, name in enumerate(names) if fnmatch.fnmatchcase(name, pattern)]
    return exact or [j for j, name in enumerate(names) if fnmatch.fnmatchcase(name.casefold(), pattern.casefold())]


def without(chosen: Iterable[int], excluded: Collection[int], option: str) -> list[int]:
    """The `chosen` that are left by the `option` that excludes."""
    if not (left := [j for j in chosen if j not in excluded]):
        raise InputError(f"No measure is left: each one that is named plays another part, or is in {option}.")
    return left
