"""The three scales of the statistic: X = −(2/N) log λ, lrt = −2 log λ, and T, which is X standardized."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from sphexact.arithmetic.interface import Arithmetic, Num
from sphexact.design import Design
from sphexact.formulas.cumulants import cumulant, standard_deviation
from sphexact.formulas.law import law_of

SCALES = ("T", "X", "lrt")


@dataclass(frozen=True)
class Scale:
    """X = shift + unit·x, for x on this scale."""

    design: Design
    name: str

    def shift(self, ar: Arithmetic) -> Num:
        return cumulant(ar, law_of(ar, self.design), 1) if self.name == "T" else ar.num(0)

    def unit(self, ar: Arithmetic) -> Num:
        if self.name == "T":
            return standard_deviation(ar, law_of(ar, self.design))
        return ar.num(Fraction(1, self.design.N if self.name == "lrt" else 1))

    def to_X(self, ar: Arithmetic, x: Fraction) -> Num:
        # X is exponential on two complete columns, so its support starts at exactly T = −1.
        if self.name == "T" and self.design.columns == (2,):
            return self.unit(ar) * ar.num(x + 1)
        return self.shift(ar) + self.unit(ar) * ar.num(x)

    def from_X(self, ar: Arithmetic, X: Num) -> Num:
        return (X - self.shift(ar)) / self.unit(ar)

    def to_T(self, ar: Arithmetic, x: Fraction) -> Num:
        return ar.num(x) if self.name == "T" else Scale(self.design, "T").from_X(ar, self.to_X(ar, x))

    def from_T(self, ar: Arithmetic, T: Num) -> Num:
        return T if self.name == "T" else self.from_X(ar, X_from_T(ar, self.design, T))

    def deviation(self, ar: Arithmetic) -> Num:
        """The standard deviation on this scale."""
        return ar.num(1) if self.name == "T" else standard_deviation(ar, law_of(ar, self.design)) / self.unit(ar)


def X_from_T(ar: Arithmetic, design: Design, T: Num) -> Num:
    standard = Scale(design, "T")
    return standard.shift(ar) + standard.unit(ar) * T
