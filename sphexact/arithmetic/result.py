"""The numbers that the library returns, and their decimal form."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

import mpmath
from flint import arb, fmpz
from mpmath import libmp

from sphexact.arithmetic.convert import Raw, ball_from_raw
from sphexact.errors import InputError

# A ball this much narrower than the last digit that still straddles a rounding boundary is taken for an exact tie.
TIE_BITS = 128
# Decimals taken beyond those shown, to decide the rounding of the last one. They must resolve all that is no tie.
_GUARD_DIGITS = TIE_BITS // 3 + 5
_ENCLOSURE_DIGITS = 5
_PRECISION = re.compile(r"\.(\d+)\D?$")


class Real(mpmath.mpf):
    """An mpf that prints `digits` significant digits, whatever `mp.dps` is.

    `enclosure` is a proved pair (lower, upper) of mpf, or None. Arithmetic on a Real gives a plain mpf at mpmath's
    own working precision.
    """

    __slots__ = ("_ends", "digits")
    _ends: tuple[Raw, Raw] | None
    digits: int

    @property
    def enclosure(self) -> tuple[mpmath.mpf, mpmath.mpf] | None:
        if self._ends is None:
            return None
        return mpmath.mp.make_mpf(self._ends[0]), mpmath.mp.make_mpf(self._ends[1])

    def __str__(self) -> str:
        return decimal_text(self, self.digits)

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        precision, kind = _PRECISION.search(spec), spec[-1:].lower()
        if precision is None and kind not in set("efg%"):
            return format(str(self), spec)
        number = Decimal(decimal_text(self, self.digits + _GUARD_DIGITS * bool(precision)))
        if (shown := _digits_shown(number, int(precision[1]) if precision else 0, kind)) > self.digits:
            raise InputError(
                f"The format {spec!r} shows {shown} significant digits, and only {self.digits} are known: "
                f"compute the value with digits={shown}."
            )
        return format(number, spec)

    def __float__(self) -> float:
        return float(libmp.to_float(self._mpf_, rnd=libmp.round_nearest))

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain ints, so that a pickle made with gmpy2 opens without it.
        raws = [(sign, int(man), exp, length) for sign, man, exp, length in (self._mpf_, *(self._ends or ()))]
        return _unpickle, (raws, self.digits)


class Complex(mpmath.mpc):
    """An mpc whose `real` and `imag` are each a `Real`. `enclosure` is the pair of corners (lower, upper), or None."""

    __slots__ = ("_parts",)
    _parts: tuple[Real, Real]

    @property
    def real(self) -> Real:
        return self._parts[0]

    @property
    def imag(self) -> Real:
        return self._parts[1]

    @property
    def enclosure(self) -> tuple[mpmath.mpc, mpmath.mpc] | None:
        if self.real._ends is None or self.imag._ends is None:
            return None
        lower, upper = map(mpmath.mp.make_mpc, zip(self.real._ends, self.imag._ends, strict=True))
        return lower, upper

    def __str__(self) -> str:
        return f"({self.real} {'-' if self.imag < 0 else '+'} {str(self.imag).lstrip('-')}j)"

    __repr__ = __str__

    def __reduce__(self) -> tuple[Any, ...]:
        return make_complex, self._parts


def _digits_shown(number: Decimal, precision: int, kind: str) -> int:
    if not (number.is_finite() and number):
        return 0
    return precision + {"e": 1, "f": number.adjusted() + 1, "%": number.adjusted() + 3}.get(kind, 0)


def make_real(value: Raw, digits: int, ends: tuple[Raw, Raw] | None) -> Real:
    # mpf's own constructor would round to the global precision.
    number = object.__new__(Real)
    number._mpf_, number.digits, number._ends = value, digits, ends
    return number


def make_complex(real: Real, imag: Real) -> Complex:
    number = object.__new__(Complex)
    number._mpc_, number._parts = (real._mpf_, imag._mpf_), (real, imag)
    return number


def _unpickle(raws: list[Raw], digits: int) -> Real:
    value, *ends = [(sign, libmp.MPZ(man), exp, length) for sign, man, exp, length in raws]
    return make_real(value, digits, (ends[0], ends[1]) if ends else None)


def at_most_one(number: Real) -> Real:
    """An exact probability, whose enclosure need not reach above 1."""
    if number._ends is None or libmp.mpf_le(number._ends[1], libmp.fone):
        return number
    value = number._mpf_ if libmp.mpf_le(number._mpf_, libmp.fone) else libmp.fone
    return make_real(value, number.digits, (number._ends[0], libmp.fone))


def proved_less(a: Real, b: Real) -> bool:
    """Whether the enclosures prove a < b. Numbers without enclosures prove nothing."""
    return a.enclosure is not None and b.enclosure is not None and bool(a.enclosure[1] < b.enclosure[0])


def as_ball(number: Real) -> arb:
    """A ball that contains a number's enclosure."""
    if number._ends is None:
        raise ValueError("only a certified number has a ball")
    return ball_from_raw(number._ends[0]).union(ball_from_raw(number._ends[1]))


def rounds_alike(x: arb, digits: int) -> bool:
    """Whether every point of a narrow ball rounds to the same `digits` significant decimals."""
    centre, radius, _ = x.mid_rad_10exp(digits + _GUARD_DIGITS)
    size = abs(centre)
    spare = len(str(size)) - digits
    if spare < 1:
        return bool(radius == 0)
    unit = fmpz(10) ** spare
    return bool((size - radius + unit // 2) // unit == (size + radius + unit // 2) // unit)


def decimal_text(number: mpmath.mpf, digits: int) -> str:
    """`number` rounded to `digits` significant decimals, trailing zeros included.

    >>> [decimal_text(mpmath.mpf(x), 3) for x in ("0.09996", "-1234.5", "1e-7", "0", "inf")]
    ['0.100', '-1.23e+3', '1.00e-7', '0', 'inf']
    """
    sign, mantissa, exponent, _ = number._mpf_
    if not mantissa:
        return str(libmp.to_float(number._mpf_)) if exponent else "0"
    centre, _, power = ball_from_raw(number._mpf_).mid_rad_10exp(digits + _GUARD_DIGITS)
    figures = str(abs(centre))
    rounded = str((fmpz(figures.ljust(digits + 1, "0")[: digits + 1]) + 5) // 10)
    leading = power + len(figures) - 1 + len(rounded) - digits
    return "-" * sign + _place_point(rounded[:digits], leading)


def enclosure_text(number: Real) -> tuple[str, str] | None:
    """The enclosure as decimals, rounded outwards to a few more digits than the number shows."""
    if number._ends is None:
        return None
    digits = number.digits + _ENCLOSURE_DIGITS
    return _directed_text(number._ends[0], digits, up=False), _directed_text(number._ends[1], digits, up=True)


def _directed_text(value: Raw, digits: int, up: bool) -> str:
    sign, mantissa, exponent, _ = value
    if not mantissa:
        return str(libmp.to_float(value)) if exponent else "0"
    centre, radius, power = ball_from_raw(value).mid_rad_10exp(digits + _GUARD_DIGITS)
    spare = max(0, len(str(abs(centre))) - digits)
    unit = fmpz(10) ** spare
    figures = str(abs(-(-(centre + radius) // unit) if up else (centre - radius) // unit))
    return "-" * sign + _place_point(figures, power + spare + len(figures) - 1)


def _place_point(figures: str, leading: fmpz) -> str:
    """The figures as a number whose first figure has the place value 10^leading."""
    if -4 <= leading < 0:
        return "0." + "0" * (-int(leading) - 1) + figures
    if 0 <= leading < len(figures):
        return f"{figures[: int(leading) + 1]}.{figures[int(leading) + 1 :]}".rstrip(".")
    return f"{figures[0]}.{figures[1:]}".rstrip(".") + ("e+" if leading > 0 else "e") + str(leading)
