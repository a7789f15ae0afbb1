"""What the code under test gave for a case: a number, or the reason that there is none."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from sphexact.arithmetic.convert import exact_value
from sphexact.arithmetic.result import decimal_text
from sphexact.common.limits import MAX_DIGITS, shown
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

# NaN as C and Julia print it, and a field that overflowed in Fortran.
_NOT_A_NUMBER = re.compile(r"[-+]?(nan(\(\w*\)|q|s|16|32)?|1\.#(qnan|snan|ind)0*)|\*+|nothing|#(num!|div/0!)", re.I)
_DOUBLE_DIGITS = 17


@stable_pickle
@dataclass(frozen=True)
class Claim:
    """`is_written` tells decimal text, whose last digit may be rounded, from a binary number.

    `length` is the count of significant digits that the number has or can hold.
    """

    text: str
    number: Decimal | None
    length: int = 0
    is_written: bool = False
    fault: str | None = None


def no_number(text: str) -> Claim:
    return Claim(text, None, fault="no number" if text else "no value")


def is_not_a_number(text: str) -> bool:
    return _NOT_A_NUMBER.fullmatch(text) is not None


def written(text: str, number: Decimal | None) -> Claim:
    if number is None or number.is_nan():
        return no_number(text)
    return Claim(text, number, len(number.as_tuple().digits) if number.is_finite() else 0, is_written=True)


def from_python(value: Any) -> Claim:
    """Any real number that the library reads, or an array of one. Anything else is an `InputError`."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.flat[0]
    if value is None or value is np.ma.masked:
        return no_number("")
    # The exponent of an mpf may be past the limit on inputs, though not past that of a Decimal.
    if isinstance(value, mpmath.mpf) and mpmath.isnormal(value) and abs(value.man_exp[1]) < MAX_EMAX:
        length = getattr(value, "digits", None) or _length(int(value.man_exp[0]).bit_length())
        return Claim(decimal_text(value, length), Decimal(decimal_text(value, MAX_DIGITS)), length)
    if isinstance(value, Decimal):
        return written(str(value), value)
    if value != value:
        return no_number("nan")
    number = exact_value("value", value)
    if isinstance(number, float):
        return Claim(str(number), Decimal(number))
    length = _DOUBLE_DIGITS if isinstance(value, float | np.floating) else _length(number.numerator.bit_length())
    return Claim(shown(value), _as_decimal(number), length)


def from_call(value: Any) -> Claim:
    """What a function returned. Since the function is on trial, a thing that is no number fails its row."""
    try:
        return from_python(Decimal(value) if isinstance(value, str) else value)
    except (InputError, ArithmeticError, TypeError, ValueError):
        return Claim(shown(value), None, fault="no real number")


def _length(bits: int) -> int:
    return max(_DOUBLE_DIGITS, min(math.ceil(bits * math.log10(2)), MAX_DIGITS))


def _as_decimal(number: Fraction) -> Decimal:
    return Context(MAX_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(number.numerator, number.denominator)
