"""The sets of columns whose independence is tested, from names, positions or sizes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from numbers import Integral
from typing import Any

from sphexact.common.english import counted, listed
from sphexact.common.limits import MAX_COLUMNS, is_sequence, shown, whole
from sphexact.data.analysis.question import Question
from sphexact.data.formats.cells import as_text
from sphexact.data.formats.table import UnknownName
from sphexact.data.samples.name_lists import positions
from sphexact.data.samples.options import as_list
from sphexact.errors import InputError


def find_sets(names: Sequence[str], question: Question) -> list[list[int]]:
    """Each set's positions among the measures."""
    given, option = question.sets, question.option("--set", "sets=")
    if not is_sequence(given):
        raise InputError(f"sets = {shown(given)} is not allowed: give a list of columns for each set, or their sizes.")
    given = as_list(given.values() if isinstance(given, Mapping) else given)
    if given and not any(isinstance(item, str) or is_sequence(item) for item in given):
        found = _consecutive([whole("A set's size", size, 1, MAX_COLUMNS) for size in given], len(names))
    else:
        found = [positions(_members(item), names, lambda member: _position(member, names, option)) for item in given]
    _check_partition(found, names, question)
    return found


def _members(item: Any) -> list[Any]:
    return as_list(item) if is_sequence(item) else [item]


def _consecutive(sizes: Sequence[int], width: int) -> list[list[int]]:
    if sum(sizes) != width:
        raise InputError(
            f"sets = {shown(tuple(sizes))} are sizes that add up to {sum(sizes):,}, and the data have "
            f"{counted(width, 'measure')}: each measure belongs to one set."
        )
    return [list(range(start, end)) for start, end in pairwise(accumulate(sizes, initial=0))]


def _position(member: Any, names: Sequence[str], option: str) -> int:
    """A name comes before a position. A long table's measure `week=4` also answers to its level."""
    text = as_text(member)
    for matches in (
        lambda name: name == text,
        lambda name: name.casefold() == text.casefold(),
        lambda name: name.partition("=")[2].casefold() == text.casefold(),
    ):
        if len(found := [j for j, name in enumerate(names) if matches(name)]) == 1:
            return found[0]
    if isinstance(member, Integral) and not isinstance(member, bool) and 0 <= int(member) < len(names):
        return int(member)
    raise UnknownName(f"{option} names {shown(member)}, which is not among the measures {listed(names)}.")


def _check_partition(sets: Sequence[Sequence[int]], names: Sequence[str], question: Question) -> None:
    option, members = question.option("--set", "sets="), [j for members in sets for j in members]
    if not all(sets):
        raise InputError(f"{option} has an empty set: remove it.")
    if twice := [name for j, name in enumerate(names) if members.count(j) > 1]:
        raise InputError(f"{option} names column {listed(twice)} twice: each measure belongs to one set.")
    if absent := [name for j, name in enumerate(names) if j not in members]:
        raise InputError(
            f"The sets hold {len(members):,} of the {len(names):,} measures, and lack {listed(absent)}: put each "
            f"in a set with {option}, or choose the measures with {question.option('--measures', 'measures=')}."
        )
    if len(sets) < 2:
        raise InputError(f"Independence needs at least 2 sets, and {option} gives {len(sets)}: split the measures.")
