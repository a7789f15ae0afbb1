"""The numbers that the library returns."""

from __future__ import annotations

import math
import operator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
from flint import arb, fmpz

from sphexact.arithmetic import rounding
from sphexact.arithmetic.binary import Binary, binary_size, from_mpf, to_ball, to_double, to_mpf
from sphexact.arithmetic.decimals import directed_text, nearest_text
from sphexact.pickling import restore_pickled

# From this many digits on, `float` gives the double nearest to the true value.
DOUBLE_DIGITS = 17
_ENCLOSURE_DIGITS = 5
_SPARE_BITS = 64


class Real(mpmath.mpf):
    """An mpf that prints `digits` significant digits, whatever `mp.dps` is.

    A format with fewer digits rounds the true value, and one with more raises `InputError`. Arithmetic on a Real gives
    a plain mpf at mpmath's own working precision, and `float` gives a double.

    Attributes
    ----------
    digits : int
        The significant digits that were asked for.

    Examples
    --------
    >>> from sphexact import H
    >>> value = H(1, digits=20, certify=True)
    >>> lower, upper = value.enclosure
    >>> value, f"{value:.3f}", lower <= value <= upper
    (1.1319717536774209643, '1.132', True)
    """

    __slots__ = ("_certified", "_ends", "_rational", "_value", "digits")
    digits: int
    _value: Binary
    # The true value lies between these, also when they are not shown as an enclosure.
    _ends: tuple[Binary, Binary]
    _certified: bool
    _rational: Fraction | None

    @property
    def enclosure(self) -> tuple[mpmath.mpf, mpmath.mpf] | None:
        """A proved pair (lower, upper) of mpf, or None if the value was not certified."""
        return (to_mpf(self._ends[0]), to_mpf(self._ends[1])) if self._certified else None

    def __str__(self) -> str:
        return nearest_text(self._value, self.digits)

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        parts = rounding.SPEC.fullmatch(spec)
        if parts is None or not (parts["precision"] or parts["kind"]):
            return _format_text(str(self), spec)
        known = self._known()
        return format(Decimal(str(self)), spec) if known is None else rounding.formatted(known, parts)

    def __round__(self, ndigits: int | None = None) -> int | float | Real:
        """The true value rounded. With `ndigits` it is a float if one prints exactly those digits, and else a Real."""
        known = self._known()
        if known is None:
            return round(float(self), ndigits)
        if ndigits is None:
            return int(rounding.rounded(known, 0))
        ndigits = operator.index(ndigits)
        if known.leading + ndigits >= self.digits >= DOUBLE_DIGITS:  # as for a float, there is nothing to round away
            return _float_if_faithful(self)
        rounded = rounding.rounded(known, ndigits)
        return _float_if_faithful(_exact_decimal(rounded, ndigits)) if rounded else 0.0

    def __float__(self) -> float:
        return to_double(self._value if self._rational is None else self._rational)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore_pickled, ("make_real", self._value, self.digits, self._ends, self._certified, self._rational)

    def _known(self) -> rounding.Enclosed | None:
        """None for zero and the infinities, which need no rounding."""
        if isinstance(self._value, float) or not self._value[0]:
            return None
        lower, upper = self._ends if self._rational is None else (self._rational, self._rational)
        return rounding.Enclosed(self._value, self.digits, lower, upper)


class Complex(mpmath.mpc):
    """An mpc whose `real` and `imag` are each a `Real`. It formats as Python's `complex` does.

    Examples
    --------
    >>> from sphexact import Design, Exact
    >>> Exact(Design.complete(N=10, p=2), digits=5).cf(1)
    (0.69089 - 0.15058j)
    """

    # mpmath 1.3 gives the sum of an mpf and a Complex this class too. It has no parts, and is a plain mpc.
    _parts: tuple[Real, Real] | None = None

    @property
    def real(self) -> Real:
        """The real part."""
        return self._parts[0] if self._parts else super().real

    @property
    def imag(self) -> Real:
        """The imaginary part."""
        return self._parts[1] if self._parts else super().imag

    @property
    def enclosure(self) -> tuple[mpmath.mpc, mpmath.mpc] | None:
        """The proved corners (lower, upper), as mpc, or None if the value was not certified."""
        if not self._parts or self.real.enclosure is None or self.imag.enclosure is None:
            return None
        lower, upper = map(_exact_mpc, self.real.enclosure, self.imag.enclosure)
        return lower, upper

    def __str__(self) -> str:
        return f"({self.real} {'-' if self.imag < 0 else '+'} {str(self.imag).lstrip('-')}j)"

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        parts = rounding.SPEC.fullmatch(spec)
        if parts is None or not (parts["precision"] or parts["kind"]):
            return _format_text(str(self), spec)
        style = parts["flags"] + parts["style"]
        return rounding.padded(f"{self.real:{parts['sign']}{style}}{self.imag:+{style}}j", parts)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def __reduce__(self) -> tuple[Any, ...]:
        return restore_pickled, ("make_complex" if self._parts else "exact_mpc", self.real, self.imag)


def _format_text(text: str, spec: str) -> str:
    """Width and alignment alone. A precision would cut the text short."""
    if "." in spec[1:] or (spec.startswith(".") and spec[1:2].isdigit()):
        raise ValueError(f"Invalid format specifier {spec!r} for a number")
    return format(text, spec)


def make_real(
    value: Binary, digits: int, ends: tuple[Binary, Binary], certified: bool, rational: Fraction | None = None
) -> Real:
    # Without `prec` the constructor would round to the global precision.
    number = Real(value) if isinstance(value, float) else Real(value, prec=value[0].bit_length() + 1)
    number._value, number.digits, number._ends = value, digits, ends
    number._certified, number._rational = certified, rational
    return number


def _exact_decimal(value: Fraction, decimals: int) -> Real:
    """A multiple of 10^−decimals other than zero, which prints up to that place."""
    digits = len(str(fmpz(int(abs(value) * Fraction(10) ** decimals))))
    exponent = value.numerator.bit_length() - value.denominator.bit_length() - bits_for(digits) - _SPARE_BITS
    lower = math.floor(value / Fraction(2) ** exponent)
    return make_real((lower, exponent), digits, ((lower, exponent), (lower + 1, exponent)), False, value)


def _float_if_faithful(number: Real) -> float | Real:
    """The nearest float if it prints the same decimal, and else the number itself."""
    double = float(number)
    if double and math.isfinite(double) and Decimal(repr(double)) == Decimal(str(number)):
        return double
    return number


def _exact_mpc(real: mpmath.mpf, imag: mpmath.mpf) -> mpmath.mpc:
    return mpmath.fadd(real, mpmath.fmul(imag, 1j, exact=True), exact=True)


def make_complex(real: Real, imag: Real) -> Complex:
    # mpc's constructor always rounds to the global precision, so a new exact mpc changes its class.
    number = _exact_mpc(real, imag)
    number.__class__ = Complex
    number._parts = real, imag
    return number


def bits_for(digits: int) -> int:
    """The relative accuracy that a ball must have at least to give so many digits."""
    return math.ceil(digits * math.log2(10)) + 4


def _unpickle(stored: list[tuple[int, int, int, int]], digits: int) -> Real:
    """A result as 0.1.0 stored it: (sign, mantissa, exponent, length) of the value, and of any enclosure's ends."""
    value, *ends = [
        (-1) ** sign * math.inf if exponent and not mantissa else ((-1) ** sign * mantissa, exponent)
        for sign, mantissa, exponent, _ in stored
    ]
    if ends:
        return make_real(value, digits, (ends[0], ends[1]), True)
    if isinstance(value, float) or not value[0]:
        return make_real(value, digits, (value, value), False)
    # The value lay in a ball with `bits_for(digits)` right bits, so the truth is within that ball's diameter.
    unit = min(value[1], doubt := binary_size(value) + 2 - bits_for(digits))
    centre, radius = value[0] << value[1] - unit, 1 << doubt - unit
    return make_real(value, digits, ((centre - radius, unit), (centre + radius, unit)), False)


def at_most_one(number: Real) -> Real:
    """An exact probability, whose enclosure need not reach above 1."""
    lower, upper = number._ends
    if not isinstance(upper, float) and binary_size(upper) < 1 or to_mpf(upper) <= 1:
        return number
    return make_real(number._value if number <= 1 else (1, 0), number.digits, (lower, (1, 0)), number._certified)


def proved_less(a: Real, b: Real) -> bool:
    """Whether the enclosures prove a < b. Numbers without enclosures prove nothing."""
    return a.enclosure is not None and b.enclosure is not None and bool(a.enclosure[1] < b.enclosure[0])


def as_ball(number: Real) -> arb:
    """A ball that contains a number's enclosure."""
    if not number._certified:
        raise ValueError("only a certified number has a ball")
    return to_ball(number._ends[0]).union(to_ball(number._ends[1]))


def decimal_text(number: mpmath.mpf, digits: int) -> str:
    """The stored value of an mpf rounded to `digits` significant decimals, trailing zeros included.

    >>> [decimal_text(mpmath.mpf(x), 3) for x in ("0.09996", "-1234.5", "1e-7", "0", "inf")]
    ['0.100', '-1.23e+3', '1.00e-7', '0', 'inf']
    """
    return nearest_text(from_mpf(number), digits)


def enclosure_text(number: Real) -> tuple[str, str] | None:
    """The enclosure as decimals, rounded outwards to a few more digits than the number shows."""
    if not number._certified:
        return None
    digits = number.digits + _ENCLOSURE_DIGITS
    return directed_text(number._ends[0], digits, up=False), directed_text(number._ends[1], digits, up=True)
