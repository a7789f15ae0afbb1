"""The one parser of lists, for options, arguments and the cells of files.

Entries stand between commas, semicolons or spaces, perhaps in brackets as Python prints them. A list whose order
matters may repeat an entry (`entries`); a list of values to try in turn may hold ranges (`choices`).
"""

import csv
import re
from collections.abc import Iterable
from decimal import Decimal, localcontext
from typing import Any

from sphexact.common.limits import MAX_CHOICES, is_sequence, shown, whole
from sphexact.errors import InputError

_REPEAT = re.compile(r"(.+)x(\d+)")
_DECIMAL = r"(-?\d{1,18}(?:\.\d{1,18})?)"
_RANGE = re.compile(rf"{_DECIMAL}(?:\.\.|[:-]){_DECIMAL}(?::{_DECIMAL})?")


def entries(value: Any, most: int = MAX_CHOICES) -> list[Any]:
    """The entries of a list, in which 1x3 stands for three ones. What is not text is a list already, or one entry.

    Repeats may bring it to `most` entries.

    >>> entries("2,1x3"), entries("(61, 41)"), entries("1 / 3; 2"), entries(range(2)), entries(5)
    (['2', '1', '1', '1'], ['61', '41'], ['1/3', '2'], [0, 1], [5])
    """
    if not isinstance(value, str):
        return list(_split(value))
    found: list[str] = []
    for entry in _split(value):
        if repeat := _REPEAT.fullmatch(entry):
            count = whole("the count after x", repeat[2], 1)
            if len(found) + count > most:
                raise InputError(f"The list {shown(value)} is past the limit of {most:,} entries.")
            found += [repeat[1]] * count
        else:
            found.append(entry)
    return found


def choices(name: str, value: Any) -> list[Any]:
    """The values to try in turn, with each range written out.

    >>> choices("--N", "2..4,25:75:25"), choices("--x", "-0.5:0.5:0.5 1/3")
    (['2', '3', '4', '25', '50', '75'], ['-0.5', '0.0', '0.5', '1/3'])
    """
    found: list[Any] = []
    for entry in _split(value):
        found += range_values(name, entry) or [entry]
        _check_count(name, len(found))
    return found


def whole_numbers(name: str, value: Any, least: int = 0, most: int | None = None) -> list[int]:
    """The choices as whole numbers in range, in the order given and each once.

    >>> whole_numbers("--orders", "0:2,2,25:75:25"), whole_numbers("orders", range(3))
    ([0, 1, 2, 25, 50, 75], [0, 1, 2])
    """
    numbers = [whole(name, choice, least, most) for choice in choices(name, value)]
    if not numbers:
        raise InputError(f"{name} is empty: give at least one whole number.")
    return list(dict.fromkeys(numbers))


def range_values(name: str, entry: Any) -> list[str]:
    """The values of FIRST:LAST or FIRST:LAST:STEP, with both ends included. Any other entry has none."""
    match = _RANGE.fullmatch(entry) if isinstance(entry, str) else None
    if match is None:
        return []
    first, last, step = (Decimal(text) for text in match.groups("1"))
    with localcontext(prec=80):  # enough to keep every sum exact
        # A step longer than the range is taken for FIRST:STEP:LAST, as MATLAB and Julia write it.
        has_step = match[3] is not None or "." in match[1] + match[2]
        if last < first or step <= 0 or has_step and step > last - first:
            raise InputError(
                f"{name} {shown(entry)} is not a range: write FIRST:LAST or FIRST:LAST:STEP, as in 10:50:5 for "
                "10, 15, …, 50. The step comes last, and is at most LAST − FIRST."
            )
        count = int((last - first) // step) + 1
        _check_count(name, count)
        return [f"{first + index * step:f}" for index in range(count)]


def names(option: str, text: str) -> list[str]:
    """Names between commas. They may hold spaces, and one that holds a comma goes in double quotes.

    >>> names("--measures", 'week 1, "dose, mg"')
    ['week 1', 'dose, mg']
    """
    try:
        found = [name.strip() for name in next(csv.reader([" ".join(text.split())], skipinitialspace=True))]
    except csv.Error:
        raise InputError(f"{option} {shown(text)} has a name that is too long.") from None
    if not found or not all(found):
        raise InputError(f"{option} {shown(text)} has an empty name: list the columns with commas, as in a,b,c.")
    return found


def _split(value: Any) -> Iterable[Any]:
    if not isinstance(value, str):
        return value if is_sequence(value) else [value]  # not a list, so that a huge range meets the limit first
    text = re.sub(r" ?([,;/x]) ?", r"\1", " ".join(value.split()))
    if re.search(r"\d,\d", value) and re.search(r"\d[ ;]\d", text):
        raise InputError(
            f"The list {shown(value)} may have decimal commas: write points, and one kind of mark between entries."
        )
    if text.startswith(("(", "[")) and text.endswith((")", "]")):
        text = text[1:-1].strip().removesuffix(",")
    return [entry.strip("'\"") for entry in re.split("[,; ]", text)]


def _check_count(name: str, count: int) -> None:
    if count > MAX_CHOICES:
        raise InputError(f"{name} has {count:,} values or more, and the limit is {MAX_CHOICES:,}: ask for fewer.")
