"""Writes binary numbers as decimal text, and tells whether a ball decides its rounding."""

from __future__ import annotations

from flint import arb, fmpz

from sphexact.arithmetic.binary import Binary, to_ball

# A ball this much narrower than the last digit that still straddles a rounding boundary is taken for an exact tie.
TIE_BITS = 128
# Decimals taken beyond those shown, to decide the rounding of the last one. They must resolve all that is no tie.
GUARD_DIGITS = TIE_BITS // 3 + 5


def open_rounding(x: arb, digits: int) -> int | None:
    """The number of significant decimals, up to `digits`, to which the points of a narrow ball do not round alike.

    There is one such number at most, if the ball is narrower than half a unit of the last digit.

    >>> [open_rounding(arb(x, 1e-9), 4) for x in (0.125, 1.0625, 0.5, 0.1)]
    [2, 4, 0, None]
    """
    centre, radius, _ = x.mid_rad_10exp(digits + GUARD_DIGITS)
    size = abs(centre)
    spare = len(str(size)) - digits
    if spare < 1:
        return digits if radius else None
    half = 5 * fmpz(10) ** (spare - 1)
    count = (size + radius) // half
    if count * half < size - radius:
        return None
    if count % 2 or (count - 1) * half >= size - radius:
        return digits
    figures = str(count // 2).rstrip("0")
    return len(figures) - 1 if figures.endswith("5") else None


def nearest_text(number: Binary, digits: int) -> str:
    """`number` rounded to `digits` significant decimals, trailing zeros included."""
    if isinstance(number, float) or not number[0]:
        return _special_text(number)
    centre, _, power = to_ball(number).mid_rad_10exp(digits + GUARD_DIGITS)
    figures = str(abs(centre))
    rounded = str((fmpz(figures.ljust(digits + 1, "0")[: digits + 1]) + 5) // 10)
    leading = power + len(figures) - 1 + len(rounded) - digits
    return _sign(number[0]) + _place_point(rounded[:digits], leading)


def directed_text(number: Binary, digits: int, up: bool) -> str:
    """A decimal of `digits` digits that is at least `number` if `up`, and else at most."""
    if isinstance(number, float) or not number[0]:
        return _special_text(number)
    centre, radius, power = to_ball(number).mid_rad_10exp(digits + GUARD_DIGITS)
    spare = max(0, len(str(abs(centre))) - digits)
    unit = fmpz(10) ** spare
    figures = str(abs(-(-(centre + radius) // unit) if up else (centre - radius) // unit))
    return _sign(number[0]) + _place_point(figures, power + spare + len(figures) - 1)


def exponent_text(exponent: fmpz) -> str:
    """With its sign. Python's `str` refuses an integer of thousands of digits."""
    return f"+{exponent}" if exponent > 0 else str(exponent)


def _sign(mantissa: int) -> str:
    return "-" if mantissa < 0 else ""


def _special_text(number: Binary) -> str:
    return str(number) if isinstance(number, float) else "0"


def _place_point(figures: str, leading: fmpz) -> str:
    """The figures as a number whose first figure has the place value 10^leading."""
    if -4 <= leading < 0:
        return "0." + "0" * (-int(leading) - 1) + figures
    if 0 <= leading < len(figures):
        return f"{figures[: int(leading) + 1]}.{figures[int(leading) + 1 :]}".rstrip(".")
    return f"{figures[0]}.{figures[1:]}".rstrip(".") + "e" + exponent_text(leading)
