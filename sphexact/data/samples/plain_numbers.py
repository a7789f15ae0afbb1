"""Turns a column of plainly written numbers into a measure, exactly, without a decimal object for each cell."""

import re
from operator import mul

import numpy as np

from sphexact.data.formats.packed import GAP
from sphexact.data.samples.sample import Measure, reduced_measure, written_rounding

# The bounds keep every value far inside the limits on size and span.
_PLAIN = re.compile(r"(?:(?:[-+]?+(?:\d{1,40}+\.?+|(?=\.\d)\.)\d{0,40}+(?:e[-+]?+\d\d?+)?+)?+\0)*+", re.ASCII)
_INT64_DIGITS = 18


def plain_measure(name: str, text: str) -> Measure | None:
    """`text` holds the packed cells, with decimal points. The result is None if any needs a closer look.

    >>> plain_measure("x", GAP.join(["1.5", "NA", "-25e-2"]))[1:3]
    ([6, 0, -1], Fraction(1, 4))
    """
    text = text.lower() + GAP
    if "n" in text:
        text = re.sub(r"(?<![^\0])nan?(?=\0)", "", text)
    if not _PLAIN.fullmatch(text):
        return None
    exponents = [0]
    if "e" in text:
        parts = [cell.partition("e") for cell in text[:-1].split(GAP)]
        text, exponents = GAP.join(part[0] for part in parts) + GAP, [int(part[2] or 0) for part in parts]
    decimals, lengths = _layout(text)
    observed, integers = lengths > 0, _whole_numbers(text.replace(".", ""), lengths)
    rounding = written_rounding(len(str(abs(n))) for n in integers if n)
    decimals -= exponents
    most = max(int(decimals.max()), 0)
    if decimals[observed].min(initial=most) < most:
        powers = np.array([10**k for k in range(most - int(decimals.min()) + 1)], dtype=object)
        integers = list(map(mul, integers, powers[most - decimals]))
    return reduced_measure(name, integers, 10**most, observed, rounding)


def _whole_numbers(text: str, lengths: np.ndarray) -> list[int]:
    """With 0 for an empty cell."""
    if not 0 < lengths.max() <= _INT64_DIGITS:
        return [int(cell or 0) for cell in text[:-1].split(GAP)]
    numbers = np.zeros(len(lengths), np.int64)
    numbers[lengths > 0] = np.fromstring(text.replace(GAP, " "), np.int64, sep=" ")
    return numbers.tolist()


def _layout(text: str) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, the number of digits after its point, and its length."""
    letters = np.frombuffer(text.encode(), np.uint8)
    ends, points = np.flatnonzero(letters == 0), np.flatnonzero(letters == ord("."))
    decimals, cells = np.zeros_like(ends), np.searchsorted(ends, points)
    decimals[cells] = ends[cells] - points - 1
    return decimals, np.diff(ends, prepend=-1) - 1
