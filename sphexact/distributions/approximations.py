"""The approximate tests that other programs print, each written once under its name.

A method turns −2 log λ into a statistic, and refers that to χ² or F. A hypothesis lists its own in `_usual_methods`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from flint import arb

from sphexact.arithmetic.ball import ball, plus_minus
from sphexact.arithmetic.f_tail import f_tail
from sphexact.distributions.large_sample import LargeSample
from sphexact.engine.inversion.crossing import crossing
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import ChiSquare, NullTransform
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.factors import NullLaw

# With many more degrees of freedom Arb's incomplete Γ loses the digits of an argument that has a radius.
_MOST_DF_FOR_ARB = 100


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
    def df(self) -> tuple[int | arb, ...]:
        """One number of degrees of freedom for χ², and two for F. Whole ones are ints."""

    def tail(self, statistic: arb, upper: bool, bits: int) -> arb:
        """Of a positive statistic, by default that of F. `bits` only chooses where a series is cut."""
        first, second = map(arb, self.df())
        if statistic > 1:  # the smaller tail is computed, and the other is taken from 1
            small = f_tail(first, second, statistic, bits)
            return small if upper else 1 - small
        small = f_tail(second, first, 1 / statistic, bits)
        return 1 - small if upper else small

    def pvalue(self, statistic: arb, bits: int) -> arb:
        return arb(1) if statistic.is_zero() else self.tail(statistic, True, bits)

    def tail_at(self, lrt: arb, upper: bool, bits: int) -> arb:
        """At any value of −2 log λ. It is NaN if the ball holds an end of the statistic's range."""
        if lrt <= 0:
            return arb(int(upper))
        if self.limit is not None and not lrt < ball(self.limit):
            return arb(int(not upper)) if lrt >= ball(self.limit) else arb.nan()
        return self.tail(self.statistic(lrt), upper, bits) if lrt > 0 else arb.nan()

    def critical_value(self, q: Fraction, bits: int) -> arb:
        """The −2 log λ whose p-value is q, to about two thirds of the bits. Each method has just one."""
        upper = q <= Fraction(1, 2)
        target, start = ball(min(q, 1 - q)), arb(self.df()[0])
        return crossing(lambda lrt: self.tail_at(lrt, upper, bits), upper, target, start, 2 * bits // 3)


@dataclass(frozen=True)
class ExactLaw(Method):
    """No approximation. Its degrees of freedom are those of the χ² limit."""

    law: NullLaw
    weight: int | Fraction

    def statistic(self, lrt: arb) -> arb:
        return lrt

    def df(self) -> tuple[int | arb]:
        return (_whole_or_ball(self.law.f),)

    def tail(self, statistic: arb, upper: bool, bits: int) -> arb:
        values = values_at(NullTransform(self.law), statistic / ball(Fraction(self.weight)), 2 * bits // 3)
        return values.sf if upper else values.cdf

    def critical_value(self, q: Fraction, bits: int) -> arb:
        return upper_quantile(NullTransform(self.law), q, 2 * bits // 3) * ball(Fraction(self.weight))


@dataclass(frozen=True)
class ScaledChiSquare(Method):
    """`factor` times −2 log λ is taken to be χ² with f degrees of freedom."""

    f: int | Fraction
    factor: Fraction

    def statistic(self, lrt: arb) -> arb:
        return ball(self.factor) * lrt

    def df(self) -> tuple[int | arb]:
        return (_whole_or_ball(self.f),)

    def tail(self, statistic: arb, upper: bool, bits: int) -> arb:
        return _chi_square_tail(self.f, statistic, upper, bits)


@dataclass(frozen=True)
class SecondOrder(ScaledChiSquare):
    """The same with the next term of Box's series, whose coefficient is `omega`.

    Its density is that of χ² times 1 − ω + ωx²/(f(f + 2)), which changes sign once at most. So the p-value can leave
    [0, 1] at one end, but it passes each level in (0, 1) once.
    """

    omega: Fraction

    def tail(self, statistic: arb, upper: bool, bits: int) -> arb:
        first, second = (_chi_square_tail(f, statistic, upper, bits) for f in (self.f, self.f + 4))
        return ball(1 - self.omega) * first + ball(self.omega) * second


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
            return ball(self.f2) * lrt / (ball(Fraction(self.f)) * (ball(self.b) - lrt))
        return lrt / ball(self.b)

    def df(self) -> tuple[int | arb, int | arb]:
        return _whole_or_ball(self.f), _whole_or_ball(self.f2)


@lru_cache(maxsize=256)
def box_rho(design: Hypothesis) -> Fraction:
    return LargeSample(design)._rho


def exact_law(design: Hypothesis) -> Method:
    return ExactLaw(design._law, design._weight)


def wilks_chi_square(design: Hypothesis) -> Method:
    return ScaledChiSquare(design._f, Fraction(1))


def box_chi_square(design: Hypothesis) -> Method | None:
    """With Box's ρ, which for some hypotheses is Bartlett's. With very many groups it is not positive."""
    rho = box_rho(design)
    return ScaledChiSquare(design._f, rho) if rho > 0 else None


def box_series(design: Hypothesis) -> Method | None:
    """Box's series for −2ρ log λ, to the second order."""
    if (rho := box_rho(design)) <= 0:
        return None
    return SecondOrder(design._f, rho, LargeSample(design)._coefficient(2, rho) / (rho * design._weight) ** 2)


def bartlett_k_square(design: Hypothesis) -> Method | None:
    """Bartlett divides by 1 + c where Box multiplies by ρ = 1 − c."""
    divisor = 2 - box_rho(design)
    return ScaledChiSquare(design._f, 1 / divisor) if divisor > 0 else None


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
    if not design._traits.in_paper or design.N2 or (rho := box_rho(design)) <= 0:
        return None
    p = design.p
    cubic = 2 * p**3 + 6 * p**2 + 3 * (p if measures is None else measures) + 2
    return SecondOrder(design._f, rho, (p + 2) * (p - 1) * (p - 2) * cubic / (288 * (design.N * p * rho) ** 2))


def rao_f(design: Hypothesis) -> Method | None:
    return None if design._wilks is None else RaoF(*design._wilks, design._weight)


def box_f(design: Hypothesis) -> Method | None:
    """Box's A₁ and A₂ are 2ω₁/f = 1 − ρ and 4ω₂/f. If A₂ = A₁², then f₂ is infinite, and that is his χ²."""
    f, expansion = design._f, LargeSample(design)
    rho, A2 = box_rho(design), 4 * expansion._coefficient(2, Fraction(1)) / (design._weight**2 * f)
    excess = A2 - (1 - rho) ** 2
    if rho <= 0 or excess == 0:
        return None
    f2 = (f + 2) / abs(excess)
    if excess < 0:
        return BoxF(f, f2, f2 / (rho + 2 / f2), is_second_form=True)
    return BoxF(f, f2, f / (rho - f / f2), is_second_form=False) if rho > f / f2 else None


@dataclass(frozen=True)
class NamedMethod:
    """Called with a design, it gives the method there, or None where that lacks what it `needs`."""

    make: Callable[[Hypothesis], Method | None]
    title: str
    needs: str = ""

    def __call__(self, design: Hypothesis) -> Method | None:
        return self.make(design)


METHODS: dict[str, NamedMethod] = {
    "exact": NamedMethod(exact_law, "the exact law"),
    "wilks-chi2": NamedMethod(wilks_chi_square, "Wilks' χ²"),
    "box-chi2": NamedMethod(box_chi_square, "the χ² of Bartlett and Box", "ρ > 0"),
    "box-series": NamedMethod(box_series, "Box's χ² series", "ρ > 0"),
    "bartlett-k2": NamedMethod(bartlett_k_square, "Bartlett's K²", "ρ < 2"),
    "stata-chi2": NamedMethod(stata_chi_square, "Stata's χ²", "a given covariance and complete data"),
    "mauchly-r": NamedMethod(mauchly_in_r, "the series of R's mauchly.test", "sphericity, complete data and ρ > 0"),
    "rao-f": NamedMethod(rao_f, "Rao's F", "Wilks' Λ: equal means, a linear hypothesis or two sets, with no dropout"),
    "box-f": NamedMethod(box_f, "Box's F", "ρ > 0, a finite second df and a positive divisor of M"),
}


def named_method(name: str, design: Hypothesis, measures: int | None = None) -> Method | None:
    """`measures` counts the columns before contrasts were taken, which matters to R's method alone."""
    method = METHODS[name]
    return mauchly_in_r(design, measures) if method.make is mauchly_in_r else method(design)


def _whole_or_ball(df: int | Fraction) -> int | arb:
    return int(df) if df.denominator == 1 else ball(Fraction(df))


def _chi_square_tail(f: int | Fraction, x: arb, upper: bool, bits: int) -> arb:
    if f > _MOST_DF_FOR_ARB:
        values = values_at(ChiSquare(f), x, 5 * bits // 6)
        return values.sf if upper else values.cdf
    half, shape = x / 2, ball(Fraction(f, 2))
    if half > shape:  # the smaller tail is computed, and the other is taken from 1
        small = half.gamma_upper(shape, regularized=1)
        return small if upper else 1 - small
    small = _lower_gamma(shape, half, bits)
    return 1 - small if upper else small


def _lower_gamma(a: arb, y: arb, bits: int) -> arb:
    """yᵃ e⁻ʸ / Γ(a + 1) · Σ yⁿ / (a + 1)ₙ, for y below a + 1. Arb's own can take seconds, and lose most digits.

    The ratio of the terms falls, so a geometric series bounds the rest.
    """
    total, term, n, enough = arb(0), arb(1), 1, arb(2) ** -bits
    if not y < a + 1:
        return arb.nan()
    while term.abs_lower() > enough:
        total, term, n = total + term, term * y / (a + n), n + 1
    rest = plus_minus(term / (1 - y / (a + n)))
    return (a * y.log() - y - (a + 1).lgamma()).exp() * (total + rest)
