"""The labels of subjects, levels and groups, and spellings of one label that differ in case or spaces."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence

from sphexact.errors import InputError
from sphexact.intake.frame import FrameSource
from sphexact.intake.slips import find_slips, is_no_label
from sphexact.intake.source import Source
from sphexact.limits import shown
from sphexact.output.english import listed

_WHOLE_WITH_POINT = re.compile(r"(?<=\d)[.,]0+$")
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\xad"))
_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_JOINT = re.compile(r"(?<=[^\W\d])[-_](?=[^\W\d])|_|\.$")
_MOST_SAID = 5
_WORD = re.compile(r"[^\W\d_]+")
_GENOTYPE = re.compile(r"(?:(.)\1)+")

# Given the positions of two spellings, whether the rest of the table shows them to be one label; None if it cannot say.
Witness = Callable[[list[int], list[int]], bool | None]


def tidy(text: str) -> str:
    """2 and 2.0 are one name, as are forms that look alike."""
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_UNSEEN).split())
    return _WHOLE_WITH_POINT.sub("", text) if text.lstrip("-")[:1].isdigit() else text


def loosely(label: str) -> str:
    """
    >>> [loosely(label) for label in ("Low-dose", "low dose.", "Week 1", "1 1", "A-")]
    ['lowdose', 'lowdose', 'week1', '1 1', 'a-']
    """
    return _JOINT.sub("", _SPACE.sub("", label.casefold()))


def read_labels(source: Source, column: int, rows: Sequence[int]) -> list[str]:
    texts = source.labels(column)
    tidied = {text: tidy(text) for text in set(texts)}
    found = [tidied[texts[row]] for row in rows]
    if "" in found:
        place = source.place(rows[found.index("")], column)
        raise InputError(f"{place}: the label is missing. Fill it in, or delete the row.")
    return found


def unify(source: Source, column: int, found: list[str], witness: Witness | None = None) -> list[str]:
    """The labels with one spelling of each. Where case may bear the meaning, as in AA and Aa, they stay apart."""
    positions, same, lookalikes = defaultdict(list), {}, _lookalikes(found)
    for position, label in enumerate(found) if lookalikes else ():
        positions[label].append(position)
    for usual, other in lookalikes:
        verdict = witness(positions[usual], positions[other]) if witness else None
        if verdict or verdict is None and _is_one_word(usual, other):
            same[other] = usual
            positions[usual] += positions[other]
        elif verdict is None:
            source.doubts.append(_spelling_doubt(source.names[column], usual, other))
    if same:
        pairs = listed(f"{shown(other)} as {shown(usual)}" for other, usual in same.items())
        source.notes.append(
            f"Labels in {source.names[column]} differ only in case or spaces, and were joined: {pairs}."
        )
    found = [same.get(label, label) for label in found] if same else found
    _doubt_slips(source, column, found, witness)
    return found


def _doubt_slips(source: Source, column: int, found: Sequence[str], witness: Witness | None = None) -> None:
    counts, name = Counter(found), source.names[column]
    for slip, meant in list(find_slips(counts, loosely).items())[:_MOST_SAID]:
        positions = ([i for i, label in enumerate(found) if label == own] for own in (meant, slip))
        if witness is None or witness(*positions) is not False:
            times = "once" if counts[slip] == 1 else f"{counts[slip]:,} times"
            source.doubts.append(
                f"The label {shown(slip)} occurs {times} in {name}, and is much like {shown(meant)}. They were kept "
                "apart: if they mean the same, spell them alike."
            )
    source.doubts += [
        f"{shown(label)} in {name} was read as a label of its own. If it stands for another or for none, write the "
        "right one, or delete its rows."
        for label in list(filter(is_no_label, counts))[:_MOST_SAID]
    ]


def doubt_spellings(source: Source, column: int, rows: Iterable[int]) -> None:
    """For labels that are kept as they were given."""
    texts = source.labels(column)
    found = [texts[row] for row in rows]
    source.doubts += [_spelling_doubt(source.names[column], *pair) for pair in _lookalikes(found)[:_MOST_SAID]]
    _doubt_slips(source, column, found)


def read_groups(
    source: Source, columns: Sequence[int], rows: Sequence[int], witness: Witness | None = None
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
        return list(zip(*(unify(source, j, own, witness) for j, own in zip(columns, labels, strict=True)), strict=True))
    for column in columns:
        doubt_spellings(source, column, rows)
    keys = [source.group_key(columns, row) for row in rows]
    _doubt_types(source, keys)
    return keys


def _doubt_types(source: Source, keys: Sequence[Hashable]) -> None:
    """1 and "1" print alike, and are two groups."""
    first: dict[tuple[str, ...], Hashable] = {}
    for key in dict.fromkeys(keys):
        usual = first.setdefault(tuple(map(str, key if isinstance(key, tuple) else (key,))), key)
        if usual is not key:
            source.doubts.append(
                f"The groups {usual!r} and {key!r} differ only in type, and were kept apart. If they mean the same, "
                "give them one type."
            )
            return


def _lookalikes(found: Sequence[str]) -> list[tuple[str, str]]:
    """Each rarer spelling, after the commonest."""
    usual: dict[str, str] = {}
    pairs = [(usual.setdefault(loosely(tidy(label)), label), label) for label, _ in Counter(found).most_common()]
    return [(first, label) for first, label in pairs if first != label]


def _is_one_word(first: str, second: str) -> bool:
    """
    >>> [_is_one_word(*pair) for pair in (("control", "CONTROL"), ("Arm 1", "arm1"), ("Aabb", "aabb"), ("mM", "mm"))]
    [True, True, False, False]
    """
    if _SPACE.sub("", first) == _SPACE.sub("", second):
        return True
    if len(_WORD.findall(first)) != len(_WORD.findall(second)):
        return True
    if first.casefold() == second.casefold() and max(map(len, _WORD.findall(first))) > 3:
        return not any(len(word) > 1 and _GENOTYPE.fullmatch(word.casefold()) for word in _WORD.findall(first))
    pairs = zip(_WORD.findall(first), _WORD.findall(second), strict=True)
    return all(a == b or len(a) > 2 and not _GENOTYPE.fullmatch(a.casefold()) for a, b in pairs)


def _spelling_doubt(name: str, usual: str, other: str) -> str:
    return (
        f"The labels {shown(usual)} and {shown(other)} in {name} differ only in case or spaces, and were kept apart. "
        "If they mean the same, spell them alike."
    )
