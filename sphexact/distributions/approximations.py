"""The approximate tests that other programs print, each written once under its name.

A method turns −2 log λ into a statistic, and refers that to χ² or F. A hypothesis lists its own in `_usual_methods`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import ball
from sphexact.arithmetic.f_tail import f_tail
from sphexact.distributions.large_sample import LargeSample
from sphexact.hypotheses.base import Hypothesis


class Method(ABC):
    """An approximate test at the sizes of one design. It computes in balls, at the working precision."""

    @property
    def limit(self) -> Fraction | None:
        """The value of −2 log λ from which on it has no statistic, if there is one."""
        return None

    @abstractmethod
    def statistic(self, lrt: arb) -> arb:
        """The χ² or F that stands for −2 log λ."""

    @abstractmethod
    def df(self) -> tuple[int | Fraction | arb, ...]:
        """One number of degrees of freedom for χ², and two for F. Whole ones are ints."""

    def pvalue(self, statistic: arb, bits: int) -> arb:
        """`bits` only chooses where a series is cut."""
        first, *second = self.df()
        assert not isinstance(first, arb)
        return f_tail(first, arb(second[0]), statistic, bits) if second else _chi_square_tail(first, statistic)


@dataclass(frozen=True)
class ScaledChiSquare(Method):
    """`factor` times −2 log λ is taken to be χ² with f degrees of freedom."""

    f: int | Fraction
    factor: Fraction

    def statistic(self, lrt: arb) -> arb:
        return ball(self.factor) * lrt

    def df(self) -> tuple[int | Fraction]:
        return (self.f,)


@dataclass(frozen=True)
class SecondOrder(ScaledChiSquare):
    """The same with the next term of Box's series, whose coefficient is `omega`."""

    omega: Fraction

    def pvalue(self, statistic: arb, bits: int) -> arb:
        first = _chi_square_tail(self.f, statistic)
        return first + ball(self.omega) * (_chi_square_tail(self.f + 4, statistic) - first)


@dataclass(frozen=True)
class RaoF(Method):
    """For Wilks' Λ = exp(−lrt / weight) of p variables, with q and `error` degrees of freedom.

    It is exact if p or q is at most 2.
    """

    p: int
    q: int
    error: int
    weight: int

    def statistic(self, lrt: arb) -> arb:
        first, second = self.df()
        return (lrt / (self.weight * self._root())).expm1() * second / first

    def df(self) -> tuple[int, int | arb]:
        p, q = self.p, self.q
        twice = (2 * self.error - p + q - 1) * self._root() - p * q + 2
        return p * q, twice // 2 if isinstance(twice, int) else twice / 2

    def _root(self) -> int | arb:
        p, q = self.p, self.q
        return min(p, q) if min(p, q) <= 2 else ball(Fraction(p * p * q * q - 4, p * p + q * q - 5)).sqrt()


@dataclass(frozen=True)
class BoxF(Method):
    """Box (1949), as in SPSS. With M = −2 log λ, F is M/b; or in the second form, f₂M / (f (b − M)) for M below b."""

    f: int | Fraction
    f2: Fraction
    b: Fraction
    is_second_form: bool

    @property
    def limit(self) -> Fraction | None:
        return self.b if self.is_second_form else None

    def statistic(self, lrt: arb) -> arb:
        if self.is_second_form:
            return ball(self.f2) * lrt / (ball(self.f) * (ball(self.b) - lrt))
        return lrt / ball(self.b)

    def df(self) -> tuple[int | Fraction, int | arb]:
        return self.f, int(self.f2) if self.f2.denominator == 1 else ball(self.f2)


def wilks_chi_square(design: Hypothesis) -> Method:
    return ScaledChiSquare(design._f, Fraction(1))


def box_chi_square(design: Hypothesis) -> Method | None:
    """With Box's ρ, which for some hypotheses is Bartlett's. With very many groups it is not positive."""
    rho = LargeSample(design)._rho
    return ScaledChiSquare(design._f, rho) if rho > 0 else None


def bartlett_k_square(design: Hypothesis) -> Method:
    """Bartlett divides by 1 + c where Box multiplies by ρ = 1 − c."""
    return ScaledChiSquare(design._f, 1 / (2 - LargeSample(design)._rho))


def stata_chi_square(design: Hypothesis) -> Method | None:
    """For a given covariance, as in Stata's mvtest and in statsmodels. It has 6n − 1 where Box's ρ has 6n."""
    if "stata-chi2" not in design._usual_methods() or design.N2:
        return None
    p = design.p
    return ScaledChiSquare(design._f, 1 - (2 * p + 1 - Fraction(2, p + 1)) / (6 * design.n - 1))


def mauchly_in_r(design: Hypothesis, measures: int | None = None) -> Method | None:
    """Box's second order for sphericity, but for one term in which R, car and pingouin have the wrong p.

    There they count the `measures` from which the design's contrasts were taken.
    """
    if not design._traits.in_paper or design.N2 or (rho := LargeSample(design)._rho) <= 0:
        return None
    p = design.p
    cubic = 2 * p**3 + 6 * p**2 + 3 * (p if measures is None else measures) + 2
    return SecondOrder(design._f, rho, (p + 2) * (p - 1) * (p - 2) * cubic / (288 * (design.N * p * rho) ** 2))


def rao_f(design: Hypothesis) -> Method | None:
    return None if design._wilks is None else RaoF(*design._wilks, design._weight)


def box_f(design: Hypothesis) -> Method | None:
    """Box's A₁ and A₂ are 2ω₁/f = 1 − ρ and 4ω₂/f. If A₂ = A₁², then f₂ is infinite, and that is his χ²."""
    f, expansion = design._f, LargeSample(design)
    rho, A2 = expansion._rho, 4 * expansion._coefficient(2, Fraction(1)) / (design._weight**2 * f)
    excess = A2 - (1 - rho) ** 2
    if rho <= 0 or excess == 0:
        return None
    f2 = (f + 2) / abs(excess)
    if excess < 0:
        return BoxF(f, f2, f2 / (rho + 2 / f2), is_second_form=True)
    return BoxF(f, f2, f / (rho - f / f2), is_second_form=False) if rho > f / f2 else None


# Each gives None for a design at which it is not defined.
METHODS: dict[str, Callable[[Hypothesis], Method | None]] = {
    "wilks-chi2": wilks_chi_square,
    "box-chi2": box_chi_square,
    "bartlett-k2": bartlett_k_square,
    "stata-chi2": stata_chi_square,
    "mauchly-r": mauchly_in_r,
    "rao-f": rao_f,
    "box-f": box_f,
}


def named_method(name: str, design: Hypothesis, measures: int | None = None) -> Method | None:
    """`measures` counts the columns before contrasts were taken, which matters to R's method alone."""
    method = METHODS[name]
    return mauchly_in_r(design, measures) if method is mauchly_in_r else method(design)


def _chi_square_tail(f: int | Fraction, x: arb) -> arb:
    return arb(1) if x.is_zero() else (x / 2).gamma_upper(ball(f) / 2, regularized=1)
