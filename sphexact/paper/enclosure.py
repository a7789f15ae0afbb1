"""Enclosures with rational ends, so that comparing and rounding results adds no error of its own."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction

from sphexact.arithmetic.convert import finite_value
from sphexact.arithmetic.result import Real
from sphexact.errors import PrecisionError


@dataclass(frozen=True)
class Enclosure:
    lower: Fraction
    upper: Fraction

    @classmethod
    def of(cls, number: Real | Fraction | int | str) -> Enclosure:
        """A certified result's enclosure, or an exact number."""
        ends = number.enclosure if isinstance(number, Real) else (number, number)
        if ends is None:
            raise ValueError("only a certified number has an enclosure")
        return cls(finite_value("lower", ends[0]), finite_value("upper", ends[1]))

    def __sub__(self, other: Enclosure) -> Enclosure:
        return Enclosure(self.lower - other.upper, self.upper - other.lower)

    def __mul__(self, factor: int) -> Enclosure:
        return Enclosure(*sorted((self.lower * factor, self.upper * factor)))

    def __abs__(self) -> Enclosure:
        return Enclosure(max(self.lower, -self.upper, Fraction(0)), max(-self.lower, self.upper))

    def __float__(self) -> float:
        return float((self.lower + self.upper) / 2)

    def below(self, other: Enclosure) -> bool:
        """Whether every point is less than every point of `other`."""
        return self.upper < other.lower

    def fixed(self, decimals: int) -> str:
        """
        >>> Enclosure.of("-1/3").fixed(2), Enclosure.of("-0.001").fixed(2)
        ('-0.33', '0.00')
        """
        units = self._agreed(round(self.lower * 10**decimals), round(self.upper * 10**decimals))
        return f"{Decimal(f'{units}e-{decimals}'):f}"

    def significant(self, digits: int) -> str:
        """
        >>> Enclosure.of("1/2").significant(3), Enclosure.of("0.00003385").significant(2)
        ('0.500', '3.4e-5')
        """
        rounded = (Context(prec=digits).divide(end.numerator, end.denominator) for end in (self.lower, self.upper))
        value = Decimal(self._agreed(*rounded))
        if -4 <= value.adjusted() < digits:
            return f"{value:.{digits - 1 - value.adjusted()}f}"
        return f"{value:.{digits - 1}e}"

    def _agreed(self, low: int | Decimal, high: int | Decimal) -> int | Decimal:
        if low != high:
            raise PrecisionError(f"A value near {float(self):g} is not known well enough to be rounded.")
        return low
