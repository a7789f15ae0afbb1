"""The statistic's three scales: lrt = −2 log λ; X, which is lrt over N or N − g; and T, which is X standardized."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from sphexact.arithmetic.interface import Arithmetic, Num
from sphexact.formulas.cumulants import scale_shift, scale_unit, standard_deviation
from sphexact.formulas.law import law_of
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.factors import is_exponential

SCALES = ("T", "X", "lrt")


@dataclass(frozen=True)
class Scale:
    """X = shift + unit·x, for x on this scale."""

    design: Hypothesis
    name: str

    @property
    def starts_at_minus_one(self) -> bool:
        """Where X is exponential, as on two complete columns, its support starts at exactly T = −1."""
        return self.name == "T" and is_exponential(self.design._law.terms)

    def shift(self, ar: Arithmetic) -> Num:
        return scale_shift(ar, self.design._law, self.name)

    def unit(self, ar: Arithmetic) -> Num:
        return scale_unit(ar, self.design._law, self.name)

    def to_X(self, ar: Arithmetic, x: Fraction) -> Num:
        if self.starts_at_minus_one:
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
        return ar.num(1) if self.name == "T" else standard_deviation(ar, law_of(ar, self.design._law)) / self.unit(ar)


def X_from_T(ar: Arithmetic, design: Hypothesis, T: Num) -> Num:
    standard = Scale(design, "T")
    return standard.shift(ar) + standard.unit(ar) * T
