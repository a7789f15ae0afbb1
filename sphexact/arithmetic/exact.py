"""Exact rationals, for the formulas whose values are rational."""

from fractions import Fraction

from flint import fmpq

from sphexact.arithmetic.interface import Field


class RationalField(Field):
    """flint's rationals, which unlike Python's stay quick at thousands of digits."""

    def num(self, value: int | Fraction) -> fmpq:
        return fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
