"""Splits a number from the unit, the currency or the per cent sign that it is written with."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from sphexact.reading.cells import any_number, is_missing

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
_NOT_PLAIN = re.compile(r"[^-+.,\deE\nNA]|N(?!A)|(?<!N)A", re.ASCII)
_LONGEST = 60


class Stripped(NamedTuple):
    """A column's cells without its `unit`. `bare` are the numbers, other than 0, that were written without one."""

    texts: Sequence[str]
    unit: str = ""
    bare: Sequence[str] = ()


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
    if not _NOT_PLAIN.search("\n".join(texts)):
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
    return Stripped([numbers.get(text, text) for text in texts], unit, [text for text, x in others.items() if x])
