"""Finds labels that differ only by spelling, a typo or a wrong encoding. Each would be one more group or subject."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import permutations
from os.path import commonprefix

from sphexact.common.english import counted
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import MOST_SAID

_MOST_COMPARED, _LONGEST = 50, 100
_MARKUP = re.compile(r"[<*\x00-\x1f\ufffd]")
_PADDING = re.compile(r"(?<![\d.,])0+(?=\d)")
# A and A* are grades, and A′ follows A and B.
_QUOTES = re.compile(r"""^["'“‘„«]+|(?<=\w{4})["'”’“»*†?]+$""")
_ACCENTS = re.compile(r"(?<=[a-zα-ω])[\u0300-\u036f]+")
_LOST = re.compile(r"[?\ufffd]+")
# A question mark, a ditto mark or a spreadsheet's error.
_NO_LABEL = re.compile(r'[?"〃\ufffd]+|#[A-ZÄÖÜ¡¿/0]+[!?]')
# Cyrillic and Greek letters that print as Latin ones.
_TWINS = str.maketrans("АВЕКМНОРСТХаеорсухіΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEKMHOPCTXaeopcyxiABEZHIKMNOPTYXo")
_LETTERS_FOR_DIGITS = str.maketrans("OoIl", "0011")
_NUMBER = re.compile(r"[OoIl]{0,3}\d[OoIl\d]*")
_WHOLE_WITH_POINT = re.compile(r"(?<=\d)[.,]0+$")
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\xad"))
_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_JOINT = re.compile(r"(?<=[^\W\d])[-_](?=[^\W\d])|_|\.$")
_WORD = re.compile(r"[^\W\d_]+")
_GENOTYPE = re.compile(r"(?:(.)\1)+")

# Given the positions of two spellings, whether the rest of the table shows them to be one label; None if it cannot say.
SameLabel = Callable[[list[int], list[int]], bool | None]


def find_typos(found: Sequence[str], is_same: SameLabel | None = None) -> dict[str, str]:
    """Each of the first few labels that seem a typo, and the one that was meant."""

    def rows_of(label: str) -> list[int]:
        return [i for i, own in enumerate(found) if own == label]

    pairs = list(_similar_labels(Counter(found)).items())[:MOST_SAID]
    return {typo: meant for typo, meant in pairs if not is_same or is_same(rows_of(meant), rows_of(typo)) is not False}


def doubt_typos(name: str, found: Sequence[str], typos: dict[str, str]) -> list[str]:
    """`found` are the labels in the column `name`."""
    counts = Counter(found)
    return [
        f"The label {shown(typo)} occurs {'once' if counts[typo] == 1 else counted(counts[typo], 'time')} in {name}, "
        f"and is much like {shown(meant)}. They were kept apart: if they mean the same, spell them alike."
        for typo, meant in typos.items()
    ] + [
        f"{shown(label)} in {name} was read as a label of its own. If it stands for another or for none, write the "
        "right one, or declare it missing."
        for label in list(filter(_NO_LABEL.fullmatch, counts))[:MOST_SAID]
    ]


def tidy(text: str) -> str:
    """2 and 2.0 are one name, as are forms that look alike."""
    text = " ".join(unicodedata.normalize("NFKC", text).translate(_UNSEEN).split())
    return _WHOLE_WITH_POINT.sub("", text) if text.lstrip("-")[:1].isdigit() else text


def loose_key(label: str) -> str:
    """What spellings share that differ only in case, spaces and hyphens.

    >>> [loose_key(label) for label in ("Low-dose", "low dose.", "Week 1", "1 1", "A-")]
    ['lowdose', 'lowdose', 'week1', '1 1', 'a-']
    """
    return _JOINT.sub("", _SPACE.sub("", label.casefold()))


def _as_printed(label: str) -> str:
    r"""The label as it looks, whichever keys wrote it.

    >>> [_as_printed(label) for label in ("\u0441ontrol", "SO5", "P1l", "Oslo")]
    ['control', 'S05', 'P11', 'Oslo']
    """
    return _NUMBER.sub(lambda number: number[0].translate(_LETTERS_FOR_DIGITS), label.translate(_TWINS))


def undecorated(label: str) -> str:
    """What is left of a label without its case, accents, quotes and leading zeros.

    >>> [undecorated(label) for label in ("Témoin", "tÃ©moin", "'temoin'", "S05", "1.05", "A*")]
    ['temoin', 'temoin', 'temoin', 's5', '1.05', 'a*']
    """
    with suppress(UnicodeError):
        label = label.encode("cp1252").decode()
    label = label.casefold()
    if len(label) > 2 and not label.isascii():
        label = _ACCENTS.sub("", unicodedata.normalize("NFKD", label))
    return _PADDING.sub("", _QUOTES.sub("", label))


def _similar_labels(counts: Counter[str]) -> dict[str, str]:
    """Each label that is much like another, with that one. Those with one `loose_key` are not sought."""
    pairs: list[tuple[str, str]] = []
    for reduced in (undecorated, _as_printed):
        usual: dict[str, str] = {}
        pairs += [(label, usual.setdefault(loose_key(reduced(label)), label)) for label, _ in counts.most_common()]
    pairs += _near_pairs(counts) if len(counts) <= _MOST_COMPARED else ()
    return {typo: meant for typo, meant in reversed(pairs) if typo != meant and loose_key(typo) != loose_key(meant)}


def _near_pairs(counts: Counter[str]) -> Iterator[tuple[str, str]]:
    for typo, meant in permutations([label for label in counts if len(label) <= _LONGEST], 2):
        is_rare = counts[meant] > 2 and 3 * counts[typo] <= 2 * counts[meant]
        # Untreated is much like treated, so a label that recurs must be nearer than a lone one.
        is_near = is_rare and (_is_one_letter_off(typo, meant) or counts[typo] == 1 and _is_like(typo, meant))
        if is_near or _has_lost_letters(typo, meant):
            yield typo, meant


def _has_lost_letters(typo: str, meant: str) -> bool:
    """Whether an encoding has put its question marks for what it could not write."""
    has_rest = _LOST.search(typo) is not None and not meant.isascii()
    return has_rest and _LOST.sub("?", typo) == re.sub(r"[^\x00-\x7f]+", "?", meant) and typo != meant


def _is_one_letter_off(typo: str, meant: str) -> bool:
    """Whether one small letter inside a word is lost, added, changed or swapped with the next.

    >>> pairs = ("contorl", "control"), ("atypical", "typical"), ("stage ii", "stage iii")
    >>> [_is_one_letter_off(*pair) for pair in pairs]
    [True, False, False]
    """
    start = len(commonprefix([typo, meant]))
    end = len(commonprefix([typo[start:][::-1], meant[start:][::-1]]))
    own, theirs = typo[start : len(typo) - end], meant[start : len(meant) - end]
    is_small = max(len(own), len(theirs)) == 1 or len(own) == 2 and own == theirs[::-1]
    is_inside = end > 0 and typo[max(start - 1, 0) : start].isalpha() and typo[-end].isalpha()
    letters = own + theirs
    return len(meant) > 4 and is_small and is_inside and letters.isalpha() and letters.islower()


def _is_like(typo: str, meant: str) -> bool:
    if len(meant) > 3 and meant in typo and _MARKUP.search(typo.replace(meant, "")):
        return True
    return bool(get_close_matches(typo, [meant], cutoff=0.8)) and _tags(typo) == _tags(meant)


def _tags(label: str) -> list[str]:
    """The numbers and single letters that tell site 1 from site 2, and drug A from drug B."""
    return re.findall(r"\d+|\b\w\b", label)


def doubt_types(keys: Sequence[Hashable]) -> list[str]:
    """1 and "1" print alike, and are two groups."""
    first: dict[tuple[str, ...], Hashable] = {}
    for key in dict.fromkeys(keys):
        usual = first.setdefault(tuple(map(str, key if isinstance(key, tuple) else (key,))), key)
        if usual is not key:
            return [
                f"The groups {usual!r} and {key!r} differ only in type, and were kept apart. If they mean the same, "
                "give them one type."
            ]
    return []


def other_spellings(found: Sequence[str]) -> list[tuple[str, str]]:
    """Each rarer spelling, after the commonest."""
    usual: dict[str, str] = {}
    pairs = [(usual.setdefault(loose_key(tidy(label)), label), label) for label, _ in Counter(found).most_common()]
    return [(first, label) for first, label in pairs if first != label]


def is_one_word(first: str, second: str) -> bool:
    """
    >>> [is_one_word(*pair) for pair in (("control", "CONTROL"), ("Arm 1", "arm1"), ("Aabb", "aabb"), ("mM", "mm"))]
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


def spelling_doubt(name: str, usual: str, other: str) -> str:
    return (
        f"The labels {shown(usual)} and {shown(other)} in {name} differ only in case or spaces, and were kept apart. "
        "If they mean the same, spell them alike."
    )
