"""Prepares a table's columns to be read as numbers: takes off units and missing codes, and finds decimal marks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sphexact.data.formats.cells import (
    MissingCodes,
    any_number,
    decimal_marks,
    is_missing,
    read_number,
    reads_either_way,
)
from sphexact.data.formats.packed import GAP, Packed

_CURRENCY = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪฿₫₴₦₱]|(?:USD|EUR|GBP|CHF|JPY|CNY|INR|SEK|NOK|DKK|Rs\.?|kr\.?|Fr\.)(?= ))"
# After its first letter a unit may hold digits only as a power or below a stroke: kg/m2, ml/100g; but not 1h30.
_UNIT = (
    r"[x×]10\^?\d\d?/[^\W\d]+|(?:[%％‰°′″$€£¥₹₩₽₺₪฿₫₴₦₱℃℉]|/?[^\W\d_²³¹¼-¾⁰-⁹₀-₉⅐-⅞])"
    r"(?:[^\s\d,;|]| (?=[^\W\d]))*(?:(?<=m)[23]|(?<=[-^])\d|(?<=/)\d+(?:[.,]\d+)? ?[^\W\d]+[23]?)?"
)
_AFFIXED = re.compile(
    rf"(?P<sign>[-+−]?)(?:(?P<before>{_CURRENCY}|%)\s?)?"
    rf"(?P<number>[-+−]?[.,]?\d(?:[\d.,' \xa0\u202f]*\d)?(?:[eE][-+]?\d+)?)\s*(?P<after>{_UNIT})?"
)
_WITHOUT_NUMBERS = str.maketrans("", "", "0123456789-+.,eE" + GAP)
_LONGEST = 60


class Stripped(NamedTuple):
    """A column's cells without its `unit`. `unitless` are the numbers, other than 0, that were written without one."""

    texts: Sequence[str]
    unit: str = ""
    unitless: Sequence[str] = ()


def split_unit(text: str) -> tuple[str, str] | None:
    """The number and its unit, if the text is both.

    >>> [split_unit(text) for text in ("18.2%", "-$1,250.50", "3,5 kg/m2", "P01", "1h30", "1e5")]
    [('18.2', '%'), ('-1,250.50', '$'), ('3,5', 'kg/m2'), None, None, None]
    """
    match = _AFFIXED.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None or not (match["before"] or match["after"]):
        return None
    number = match["sign"] + match["number"]
    return None if any_number(number) is None else (number, (match["before"] or "") + (match["after"] or ""))


def strip_unit(texts: Sequence[str]) -> Stripped:
    """Takes off the unit that most of a column's numbers have. Cells with another keep it, and so are not numbers."""
    if not Packed.of(texts).text.replace("NA", "").translate(_WITHOUT_NUMBERS):
        return Stripped(texts)
    counts = Counter(texts)
    parts = {text: part for text in counts if (part := split_unit(text))}
    units = Counter[str]()
    for text, (_, unit) in parts.items():
        units[unit] += counts[text]
    if not units:
        return Stripped(texts)
    unit, count = units.most_common(1)[0]
    others = {text: any_number(text) for text in counts if text not in parts and not is_missing(text)}
    if count < sum(counts[text] for text in others):
        return Stripped(texts)
    numbers = {text: number for text, (number, own) in parts.items() if own == unit}
    return Stripped(Packed.of([numbers.get(text, text) for text in texts]), unit, [t for t, x in others.items() if x])


class Column(NamedTuple):
    """`doubtful` says that a number such as 1.234 in it could have decimals or thousands."""

    texts: Packed
    unit: str
    unitless: Sequence[str]
    mark: str
    doubtful: bool


@dataclass(frozen=True)
class Values:
    cells: list[Packed]  # by column
    separator: str | None
    decimal: str | None
    missing: MissingCodes
    units: bool

    @cached_property
    def columns(self) -> list[Column]:
        # Codes that are words go first, since they would outvote a unit; those that are numbers need the mark.
        words, numbers = MissingCodes(words=self.missing.words), MissingCodes(numbers=self.missing.numbers)
        cells = (words.blank(texts, ".", False) for texts in self.cells)
        columns = list(map(strip_unit if self.units else Stripped, cells))
        if self.decimal is None:
            marks = decimal_marks([column.texts for column in columns], self.separator)
        else:
            marks = [(self.decimal, False)] * len(columns)
        return [self._column(column, numbers, *mark) for column, mark in zip(columns, marks, strict=True)]

    def _column(self, column: Stripped, codes: MissingCodes, mark: str, doubtful: bool) -> Column:
        texts, unitless = (
            codes.blank(cells, mark, self.decimal is not None) for cells in (column.texts, column.unitless)
        )
        return Column(Packed.of(texts), column.unit, list(filter(None, unitless)), mark, doubtful)

    def needs_mark(self, text: str, column: int) -> bool:
        """Whether a cell that was not read would be, if the decimal mark were named."""
        grouped = read_number(text, self.columns[column].mark, grouped=True)
        return self.decimal is None and (reads_either_way(text) or grouped is not None)

    def why_unread(self, text: str, column: int) -> str:
        _, unit, _, mark, _ = self.columns[column]
        if self.units and (part := split_unit(text)):
            usual = f"most of its column has {unit!r}" if unit else "most of its column has none"
            return f"has the unit {part[1]!r}, but {usual}. Write all values in one unit."
        if any_number(text) is None:
            remedy = "declare it with --missing" if self.units else "write NA"
            return f"is text, not a number. Mend it, or {remedy} if the value is missing."
        if self.needs_mark(text, column):
            return "may have a mark for thousands. Name the decimal mark with --decimal point or --decimal comma."
        return f"does not fit the decimal {'point' if mark == '.' else 'comma'} of its column. Use one mark throughout."
