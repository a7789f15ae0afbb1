"""Reads the labels of subjects, levels and groups, and joins spellings of one label."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from sphexact.common.english import listed
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import MOST_SAID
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
    found = [tidied[texts[row]] for row in rows]
    if "" in found:
        place = source.place(rows[found.index("")], column)
        raise InputError(f"{place}: the label is missing. Fill it in, or delete the row.")
    return found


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


def read_groups(
    source: Source, columns: Sequence[int], rows: Sequence[int], is_same: SameLabel | None = None
) -> list[Hashable] | None:
    """The group of each of the rows. Python's labels are the user's own objects, so they are never joined."""
    if not columns:
        return None
    if not isinstance(source, FrameSource):
        labels = [read_labels(source, j, rows) for j in columns]
        for j, own in zip(columns, labels, strict=True):
            if codes := sorted(filter(source.is_code, set(own))):
                source.doubts.append(
                    f"{source.place(rows[own.index(codes[0])], j)}: the group {shown(codes[0])} is a code for a "
                    "missing value, and was read as a group. Fill it in, or delete the row."
                )
        return list(zip(*(unify(source, j, own, is_same) for j, own in zip(columns, labels, strict=True)), strict=True))
    for column in columns:
        texts = source.labels(column)
        found = [texts[row] for row in rows]
        source.doubts += [spelling_doubt(source.names[column], *pair) for pair in other_spellings(found)[:MOST_SAID]]
        _doubt_typos(source, column, found)
    keys = [source.group_key(columns, row) for row in rows]
    source.doubts += doubt_types(keys)
    return keys
