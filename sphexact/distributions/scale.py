"""The statistic's three scales: lrt = −2 log λ; X, which is lrt over N or N − g; and T, which is X standardized."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from sphexact.arithmetic.interface import Arithmetic, Num
from sphexact.formulas.cumulants import rational_start, scale_shift, scale_unit, standard_deviation
from sphexact.formulas.law import law_of
from sphexact.hypotheses.base import Hypothesis

SCALES = ("T", "X", "lrt")


@dataclass(frozen=True)
class Scale:
    """X = shift + unit·x, for x on this scale."""

    design: Hypothesis
    name: str

    @property
    def exact_start(self) -> Fraction | None:
        """The start of the support, if it is rational. On two complete columns X is exponential, and it is T = −1."""
        return rational_start(self.design._law, self.name)

    @property
    def exact_unit(self) -> Fraction | None:
        """The unit, if it is rational."""
        if self.name != "T":
            return Fraction(1, self.design._weight if self.name == "lrt" else 1)
        moments = self.design._law.rational_moments
        return None if moments is None else moments[1]

    def shift(self, ar: Arithmetic) -> Num:
        return scale_shift(ar, self.design._law, self.name)

    def unit(self, ar: Arithmetic) -> Num:
        return scale_unit(ar, self.design._law, self.name)

    def to_X(self, ar: Arithmetic, x: Fraction) -> Num:
        if (start := self.exact_start) is not None:
            return self.unit(ar) * ar.num(x - start)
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
