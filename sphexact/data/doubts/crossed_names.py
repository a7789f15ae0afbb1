"""Finds the factors that the measures' names spell, as pre1, pre2, post1, post2 do, and doubts any others."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.typos import loose_key

_SEPARATORS = " ._-:/,;|()=×'"


class _Crossing(NamedTuple):
    """`cells` gives each name's level of each factor."""

    levels: list[list[str]]
    cells: list[tuple[int, ...]]


def doubt_one_factor(messages: Messages, count: int, names: Sequence[str]) -> list[str]:
    """For `count` measures without factors. `names` are those of the ones that no other doubt concerns."""
    if not (spelled := _spelled(list(names))):
        return []
    return [
        f"The names of the measures spell {shape_text(spelled.levels)} cells, but they were tested as one factor "
        f"of {count} levels. For a test of each effect, give {_options(messages, spelled, names)}."
    ]


def doubt_crossing(messages: Messages, factors: Sequence[Sequence[str]], names: Sequence[str]) -> list[str]:
    """`factors` are the levels of each factor that the user gave."""
    if len(factors) < 2 or not (spelled := _spelled(list(names))) or _agrees(factors, spelled):
        return []
    return [
        "The measures were given to the cells in order, with the last factor varying fastest, but their names "
        f"spell another crossing. If the names are right, give {_options(messages, spelled, names)}."
    ]


def shape_text(levels: Sequence[Sequence[str]]) -> str:
    return " × ".join(str(len(own)) for own in levels)


def _options(messages: Messages, spelled: _Crossing, names: Sequence[str]) -> str:
    factors = messages.option("factors", {chr(ord("A") + k): levels for k, levels in enumerate(spelled.levels)})
    ordered = [name for _, name in sorted(zip(spelled.cells, names, strict=True))]
    between = " " if messages.is_file else ", "
    return factors if ordered == list(names) else f"{factors}{between}{messages.option('measures', ordered)}"


def _agrees(factors: Sequence[Sequence[str]], spelled: _Crossing) -> bool:
    """Whether each spelled factor lies within a given one or is made of given ones, and has no other's levels."""
    given = list(zip(*product(*factors), strict=True))
    for levels, codes in zip(spelled.levels, zip(*spelled.cells, strict=True), strict=True):
        own = [loose_key(levels[code]) for code in codes]
        within = [cells for cells in given if len(set(zip(cells, own, strict=True))) == len(set(cells))]
        parts = [cells for cells in given if len(set(zip(cells, own, strict=True))) == len(levels)]
        if not within and math.prod(len(set(cells)) for cells in parts) != len(levels):
            return False
        named = [list(map(loose_key, cells)) for cells in given if set(map(loose_key, cells)) == set(own)]
        if named and own not in named and not all(map(str.isdigit, own)):
            return False
    return True


def _spelled(names: list[str]) -> _Crossing | None:
    """
    >>> _spelled(["pre.1", "pre.2", "post.1", "post.2"]).levels, _spelled(["t00", "t05", "t10", "t15"])
    ([['pre', 'post'], ['1', '2']], None)
    """
    if len(names) < 4 or len(set(names)) < len(names) or len(names[0]) > 100:
        return None
    first = names[0]
    for cut in sorted(range(1, len(first)), key=lambda cut: not _is_boundary(first, cut)):
        if found := _split(names, cut):
            levels: list[list[str]] = []
            cells: list[tuple[int, ...]] = [()] * len(names)
            for parts, codes in found:
                inner = _spelled(parts) or _Crossing([_trimmed(parts)], [(k,) for k in range(len(parts))])
                levels += inner.levels
                cells = [cell + inner.cells[code] for cell, code in zip(cells, codes, strict=True)]
            # The factor that changes least often from column to column comes first.
            order = sorted(range(len(levels)), key=lambda k: sum(a[k] != b[k] for a, b in pairwise(cells)))
            return _Crossing([levels[k] for k in order], [tuple(cell[k] for k in order) for cell in cells])
    return None


def _is_boundary(name: str, cut: int) -> bool:
    before, after = name[cut - 1], name[cut]
    return after in _SEPARATORS or before.isdigit() != after.isdigit() or before.islower() and after.isupper()


def _split(names: list[str], cut: int) -> list[tuple[list[str], list[int]]] | None:
    """The beginnings and the endings, with each name's own, if the names are all their pairs."""
    head, tail = names[0][:cut], names[0][cut:]
    heads = [name.removesuffix(tail) for name in names if name.endswith(tail) and name != tail]
    places, lengths = {own: k for k, own in enumerate(heads)}, sorted(set(map(len, heads)), reverse=True)
    owners = [next((name[:length] for length in lengths if name[:length] in places), None) for name in names]
    tails = [name[cut:] for name, owner in zip(names, owners, strict=True) if owner == head]
    if None in owners or min(len(heads), len(tails)) < 2 or len(heads) * len(tails) != len(names):
        return None
    if not _is_cut(names[0], cut, tails):
        return None
    cells = [(places[own], _ending(name[len(own) :], tails)) for name, own in zip(names, owners, strict=True) if own]
    if len({cell for cell in cells if cell[1] >= 0}) < len(names):
        return None
    return [(heads, [cell[0] for cell in cells]), (tails, [cell[1] for cell in cells])]


def _ending(text: str, tails: list[str]) -> int:
    """Old programs cut names short, so that waterneu follows beerneut."""
    if text in tails:
        return tails.index(text)
    near = [k for k, tail in enumerate(tails) if len(text) > 1 and text.isalpha() and tail.startswith(text)]
    return near[0] if len(near) == 1 else -1


def _is_cut(name: str, cut: int, tails: list[str]) -> bool:
    """Inside a number, only a second count from 1 is a factor; inside a word, only several letters are."""
    if re.search(r"\d[.,]?$", name[:cut]) and re.match(r"[.,]?\d", name[cut:]):
        counts = [re.sub(r"\D", "", tail) for tail in tails]
        return counts == [str(k + 1) for k in range(len(tails))] and len(tails) < 9
    return all(tails) and (_is_boundary(name, cut) or min(cut, *map(len, tails)) > 1 or name.isupper())


def _trimmed(parts: list[str]) -> list[str]:
    """Without the words that all share at either end."""
    pieces = [re.split(r"(?<=[ ._:=-])", part.strip(_SEPARATORS)) for part in parts]
    for end in (0, -1):
        while all(len(own) > 1 and own[end] == pieces[0][end] for own in pieces):
            pieces = [own[1:] if end == 0 else own[:-1] for own in pieces]
    levels = ["".join(own).strip(_SEPARATORS) for own in pieces]
    return levels if all(levels) and len(set(levels)) == len(levels) else parts
