"""Reads the text of one cell as a number, a missing value or a code that the user declared missing."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from string import ascii_letters

from sphexact.common.limits import one_of, shown
from sphexact.data.formats.packed import Packed
from sphexact.errors import InputError

# SPSS writes #NULL!; Stata and SAS tell reasons apart by .a to .z, and SAS by ._ too.
_OF_PACKAGES = frozenset({"#NULL!", "._", *(f".{letter}" for letter in ascii_letters)})
_MISSING = frozenset({"", ".", "na", "nan", "-nan", "n/a", "#n/a", "<na>", "null", "none", "missing"})
_MISSING |= {text.lower() for text in _OF_PACKAGES}
# Fewer, and in this letter case only: a group may well be called "None" or "Na".
_MISSING_LABELS = frozenset({"", ".", "NA", "NaN", "nan", "N/A", "#N/A", "<NA>"}) | _OF_PACKAGES

_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,15})?", re.ASCII)
_INFINITY = re.compile(r"[-+]?inf(?:inity)?")
# Fortran drops the letter of an exponent that has three digits.
_BARE_EXPONENT = re.compile(r"(\.\d{4,})([-+]\d{3})$")
_SPELLINGS = str.maketrans(
    {"−": "-", "∞": "inf", "d": "e", "q": "e"} | {chr(ord(sign) + 0xFEE0): sign for sign in "0123456789+-.,"}
)
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:[,' \xa0\u202f]\d{3})+(?:\.\d+)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:[.' \xa0\u202f]\d{3})+(?:,\d+)?"),
}
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_CELLS_OF_EVIDENCE = 100


def as_text(value: object) -> str:
    """A name, a label or a code that Python code gave."""
    try:
        return str(value)
    except ValueError:  # Python refuses to print very long integers
        raise InputError(f"A name, a label or a code cannot be {shown(value)}.") from None


def is_missing(text: str) -> bool:
    """Whether a cell that should hold a number says that it has none."""
    return text.lower() in _MISSING


def is_missing_label(text: str) -> bool:
    return text in _MISSING_LABELS


def read_number(text: str, mark: str = ".", grouped: bool = False) -> Decimal | None:
    """The exact number written with the decimal `mark`, or None. Thousands may be marked only if `grouped`.

    >>> read_number("1.0D-3"), read_number("−2,50", ","), read_number("1_000"), read_number("-Inf")
    (Decimal('0.0010'), Decimal('-2.50'), None, Decimal('-Infinity'))
    """
    if mark == "." and _PLAIN.fullmatch(text):
        return Decimal(text)
    text = text.lower().translate(_SPELLINGS)
    if grouped and _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    if mark == ",":
        if "." in text or text.endswith(","):
            return None
        text = text.replace(",", ".")
    text = _BARE_EXPONENT.sub(r"\1e\2", text)
    return Decimal(text) if _PLAIN.fullmatch(text) or _INFINITY.fullmatch(text) else None


def any_number(text: str) -> Decimal | None:
    """A number that the text may stand for. It serves to tell numbers from words, never to read data."""
    number = read_number(text, ".", grouped=True)
    return read_number(text, ",", grouped=True) if number is None else number


def is_word(text: str) -> bool:
    return not is_missing(text) and any_number(text) is None


def reads_either_way(text: str) -> bool:
    """Whether the one mark in a number such as 1,234 could set off decimals or thousands."""
    return _EITHER_WAY.fullmatch(text) is not None


def stated_mark(decimal: str | None) -> str | None:
    """The mark that the option `decimal` names."""
    return None if decimal is None else {"point": ".", "comma": ","}[one_of("decimal", decimal, ("point", "comma"))]


def decimal_marks(columns: Sequence[Sequence[str]], separator: str | None) -> list[tuple[str, bool]]:
    """For each column its decimal mark, and whether a number such as 1.234 in it is still in doubt.

    A column's own numbers decide; failing those, the other columns; failing those, the separator.
    """
    own = list(map(_count_marks, columns))
    overall = sum(own, Counter[str]())
    marks = []
    for cells, seen in zip(columns, own, strict=True):
        if seen or len(overall) == 1:
            marks.append((max(".,", key=(seen or overall).__getitem__), False))
        elif separator == ";" and not overall and any("," in text for text in cells):
            marks.append((",", False))
        else:  # where continental habits are possible, 1.234 beside 987 may be a whole number
            continental = separator == ";" or overall[","] > 0 and separator != ","
            marks.append((".", continental and any(text.lstrip("-").isdigit() for text in cells)))
    return marks


def _count_marks(cells: Sequence[str]) -> Counter[str]:
    """How many of the first numbers can only have a decimal point, and how many only a decimal comma."""
    written = Packed.of(cells).text
    if not (marks := [mark for mark in ".," if mark in written]):
        return Counter()
    telling = (text for text in cells if ("." in text or "," in text) and not reads_either_way(text))
    first = islice(telling, _CELLS_OF_EVIDENCE)
    return Counter(mark for text in first for mark in marks if read_number(text, mark) is not None)


@dataclass(frozen=True)
class MissingCodes:
    """A code that is a number matches that number however it is written; a word matches in any letter case."""

    words: frozenset[str] = frozenset()
    numbers: frozenset[Decimal] = frozenset()

    @classmethod
    def of(cls, codes: Iterable[object]) -> "MissingCodes":
        texts = [as_text(code).strip() for code in codes]
        numbers = (number for number in map(any_number, texts) if number is not None)
        return cls(frozenset(text.casefold() for text in texts), frozenset(numbers))

    def match(self, text: str, mark: str = ".", grouped: bool = False) -> bool:
        """
        >>> codes = MissingCodes.of(["-999", "n.d."])
        >>> [codes.match(text) for text in ("-999.0", "−9.99e2", "N.D.", "999")]
        [True, True, True, False]
        """
        return text.casefold() in self.words or bool(self.numbers) and read_number(text, mark, grouped) in self.numbers

    def blank(self, texts: Sequence[str], mark: str, grouped: bool) -> Sequence[str]:
        if not self.words and not self.numbers:
            return texts
        found = {text for text in set(texts) if self.match(text, mark, grouped)}
        return Packed.of(["" if text in found else text for text in texts]) if found else texts
