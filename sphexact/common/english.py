"""Plurals, counts and lists, for the sentences of messages and reports."""

from collections.abc import Iterable

_MOST_LISTED = 20


def plural(count: int, word: str, several: str | None = None) -> str:
    """`word` as it goes with `count`. `several` is the plural, where that is not the word and an s.

    >>> plural(1, "row"), plural(0, "row"), plural(2, "is", "are")
    ('row', 'rows', 'are')
    """
    if count == 1:
        return word
    return f"{word}s" if several is None else several


def counted(count: int, noun: str, several: str | None = None) -> str:
    """The count and its noun.

    >>> counted(1, "row"), counted(1200, "row"), counted(2, "matrix", "matrices")
    ('1 row', '1,200 rows', '2 matrices')
    """
    return f"{count:,} {plural(count, noun, several)}"


def listed(items: Iterable[object], conjunction: str = "and") -> str:
    """The items as a sentence lists them. Of a long list, only the start is shown.

    >>> listed([8, 12, 20]), listed("ab", "or"), listed(range(100))[-22:]
    ('8, 12 and 20', 'a or b', '17, 18, 19 and 80 more')
    """
    words = [str(item) for item in items]
    if len(words) > _MOST_LISTED + 1:
        words[_MOST_LISTED:] = [f"{len(words) - _MOST_LISTED:,} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"
