"""Reads the labels of subjects, levels and groups, and joins spellings of one label."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from sphexact.common.english import listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import MOST_SAID
from sphexact.data.doubts.missing_codes import doubt_coded_labels
from sphexact.data.doubts.typos import (
    SameLabel,
    doubt_types,
    doubt_typos,
    find_typos,
    is_one_word,
    other_spellings,
    spelling_doubt,
    tidy,
)
from sphexact.data.samples.frame import FrameSource
from sphexact.data.samples.source import Source
from sphexact.errors import InputError


def read_labels(source: Source, column: int, rows: Sequence[int]) -> list[str]:
    texts = source.labels(column)
    tidied = {text: tidy(text) for text in set(texts)}
    return [tidied[texts[row]] for row in rows]


def unify(source: Source, column: int, found: list[str], is_same: SameLabel | None = None) -> list[str]:
    """The labels with one spelling of each. Where case may bear the meaning, as in AA and Aa, they stay apart."""
    positions, same, spellings = defaultdict(list), {}, other_spellings(found)
    for position, label in enumerate(found) if spellings else ():
        positions[label].append(position)
    for usual, other in spellings:
        verdict = is_same(positions[usual], positions[other]) if is_same else None
        if verdict or verdict is None and is_one_word(usual, other):
            same[other] = usual
            positions[usual] += positions[other]
        elif verdict is None:
            source.doubts.append(spelling_doubt(source.names[column], usual, other))
    if same:
        pairs = listed(f"{shown(other)} as {shown(usual)}" for other, usual in same.items())
        source.notes.append(
            f"Labels in {source.names[column]} differ only in case or spaces, and were joined: {pairs}."
        )
    found = [same.get(label, label) for label in found] if same else found
    _doubt_typos(source, column, found, is_same)
    return found


def _doubt_typos(source: Source, column: int, found: Sequence[str], is_same: SameLabel | None = None) -> None:
    typos = find_typos(found, is_same)
    source.doubts += doubt_typos(source.names[column], found, typos)
    source.doubted_labels += typos


def group_parts(
    source: Source, column: int, rows: Sequence[int], is_same: SameLabel | None = None
) -> list[tuple[Hashable, ...]]:
    """What one column says of each row's group. Python's labels are the user's own objects, and are never joined."""
    found = read_labels(source, column, rows)
    source.doubts += doubt_coded_labels(source, source.names[column], found, source.codes(column))
    if not isinstance(source, FrameSource):
        return list(zip(unify(source, column, found, is_same), strict=True))
    texts = source.labels(column)
    found = [texts[row] for row in rows]
    source.doubts += [spelling_doubt(source.names[column], *pair) for pair in other_spellings(found)[:MOST_SAID]]
    _doubt_typos(source, column, found)
    keys = (source.group_key([column], row) for row in rows)
    return [key if isinstance(key, tuple) else (key,) for key in keys]


def joined_groups(source: Source, parts: Mapping[int, Sequence[tuple[Hashable, ...]]]) -> list[Hashable] | None:
    """Each subject's group, from the `parts` that each column gives."""
    if not parts:
        return None
    keys: list[Any] = [sum(own, ()) for own in zip(*parts.values(), strict=True)]
    if len(set(keys)) == len(keys) > 2:
        names = [source.names[j] for j in parts]
        raise InputError(
            f"{listed(names)} {plural(len(names), 'differs', 'together differ')} in every row that is used, so each "
            f"subject would be a group of its own. Give {source.option('groups')} a column whose labels subjects share."
        )
    if isinstance(source, FrameSource):
        keys = [key[0] if len(key) == 1 else key for key in keys]
        source.doubts += doubt_types(keys)
    return keys


def read_groups(source: Source, columns: Sequence[int], rows: Sequence[int]) -> list[Hashable] | None:
    """The group of each of the rows, which all have one."""
    return joined_groups(source, {j: group_parts(source, j, rows) for j in columns})
