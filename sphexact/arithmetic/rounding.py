"""Formats and `round` for a result. Both ends of its enclosure are rounded, and must agree."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz

from sphexact.arithmetic.binary import Binary, binary_size, to_ball, to_fraction
from sphexact.arithmetic.decimals import GUARD_DIGITS, exponent_text, nearest_text
from sphexact.common.limits import shown
from sphexact.errors import InputError, PrecisionError

SPEC = re.compile(
    r"(?P<align>.?[<>=^])?(?P<sign>[-+ ]?)(?P<flags>z?#?)(?P<width>\d*)"
    r"(?P<style>[,_]?(?:\.(?P<precision>\d+))?(?P<kind>[eEfFgGn%]?))",
    re.DOTALL,
)
# Up to this binary exponent a number is divided out exactly. Beyond it no short decimal is a binary number.
_EXACT_RANGE = 2**14
# Decimal's exponents end near 10^18. Beyond this one, the figures are formatted with a smaller exponent.
_FAR = 10**15


class DecimalNumber(NamedTuple):
    """units·10^power, with units ≥ 0."""

    units: int
    power: int

    @property
    def leading(self) -> int:
        """The place of the first figure."""
        return self.power + len(str(fmpz(self.units))) - 1

    def rounded(self, place: int) -> DecimalNumber:
        """To a multiple of 10^place, a tie going to the even one."""
        if place > self.leading + 1:
            return DecimalNumber(0, place)
        return DecimalNumber(round(self.units * Fraction(10) ** (self.power - place)), place)

    def significant(self, digits: int) -> DecimalNumber:
        once = self.rounded(self.leading + 1 - digits)
        return once.rounded(once.leading + 1 - digits)  # 9.96 to two digits is 10, not 10.0


class Enclosed(NamedTuple):
    """A finite number other than zero, which lies between `lower` and `upper`. `value` has `digits` right digits."""

    value: tuple[int, int]
    digits: int
    lower: Binary | Fraction
    upper: Binary | Fraction

    @property
    def leading(self) -> int:
        return _figures(self.value, self.digits + GUARD_DIGITS, 0).leading

    def rounded(self, digits: int, place: int | None, what: str) -> DecimalNumber:
        """The true size to `digits` significant digits, or to the `place` that shows so many."""
        if digits > self.digits:
            raise _too_many(what, digits, self.digits)
        length, outwards = self.digits + 2 * GUARD_DIGITS, 1 if self.value[0] > 0 else -1

        def one(number: Binary | Fraction, direction: int) -> DecimalNumber:
            figures = _figures(number, length, direction)
            return figures.significant(digits) if place is None else figures.rounded(place)

        if (found := one(self.lower, -outwards)) == one(self.upper, outwards):
            return found
        if digits == self.digits:  # the precision loop has settled these as `str` shows them
            return one(self.value, 0)
        raise PrecisionError(
            f"{what} cannot be decided: {shown(nearest_text(self.value, self.digits))} is at a tie, or too near one "
            "to tell on which side. Show one digit more, or compute the value with more digits."
        )


def _figures(number: Binary | Fraction, length: int, direction: int) -> DecimalNumber:
    """The size of a number to about `length` digits. It rounds to fewer as the size does, or errs in `direction`."""
    assert not isinstance(number, float)
    if not isinstance(number, Fraction):
        if abs(binary_size(number)) > _EXACT_RANGE:
            centre, radius, power = map(int, to_ball(number).mid_rad_10exp(length))
            return DecimalNumber(abs(centre) + direction * radius, power)
        number = to_fraction(number)
    power = int((number.numerator.bit_length() - number.denominator.bit_length()) * math.log10(2)) - length
    units, rest = divmod(abs(number), Fraction(10) ** power)
    return DecimalNumber(10 * units + bool(rest), power - 1)


def _too_many(what: str, digits: int, known: int) -> InputError:
    return InputError(
        f"{what} shows {shown(digits)} significant digits, and only {known} are known: "
        f"compute the value with digits={shown(digits)}."
    )


def formatted(known: Enclosed, spec: re.Match[str]) -> str:
    """The number in a format that has a precision or a kind. The layout is that of a Decimal."""
    what, kind, leading = f"The format {spec[0]!r}", spec["kind"].lower(), known.leading
    precision, scale = int(spec["precision"] or 0), 2 if kind == "%" else 0
    if kind in ("f", "%") and (digits := leading + 1 + scale + precision) > known.digits:
        raise _too_many(what, digits, known.digits)
    if spec["precision"] is None:
        figures = known.rounded(known.digits, None, what)
    elif kind in ("f", "%"):
        figures = known.rounded(digits, -scale - precision, what)
    else:
        figures = known.rounded(precision + 1 if kind == "e" else max(precision, 1), None, what)
    sign = "-" if known.value[0] < 0 else ""
    if abs(figures.power) < _FAR:
        return format(Decimal(f"{sign}{figures.units}e{figures.power}"), spec[0])
    if kind in ("f", "%"):
        raise InputError(f"{what} would show more zeros than can be written: give a precision, or use 'e'.")
    shifted = Decimal(f"{sign}{figures.units}e{figures.power - figures.leading - _FAR}")
    text = format(shifted, spec["sign"] + spec["style"]).removesuffix(f"-{_FAR}")
    return padded(text + exponent_text(fmpz(figures.leading)), spec)


def padded(text: str, spec: re.Match[str]) -> str:
    """Text at a format's width, on the right as numbers are."""
    return format(text, (spec["align"] or ">") + spec["width"].lstrip("0"))


def rounded(known: Enclosed, decimals: int) -> Fraction:
    """The true value to so many decimals."""
    what = f"Rounding to {decimals} decimals"
    units, power = known.rounded(known.leading + 1 + decimals, -decimals, what)
    return units * Fraction(10) ** power * (1 if known.value[0] > 0 else -1) if units else Fraction(0)
