"""The approximations that programs give in place of the exact law. Their values are estimates, for a diagnosis."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, TypeAlias

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import finite_value, value_between
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.distributions.approximations import named_method
from sphexact.distributions.base import Distribution
from sphexact.distributions.scale import Scale
from sphexact.errors import InputError
from sphexact.formulas import edgeworth, large_sample
from sphexact.formulas.cumulants import cumulant
from sphexact.formulas.law import law_of
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.diagnosis.slips.tails import beta_tail, chi_square_tail, inverse

# Pr(statistic > X) if the last argument is true, and else the other tail.
Tail: TypeAlias = Callable[[BallArithmetic, Hypothesis, arb, bool], arb]

BARTLETT = "the χ² approximation of Bartlett and Box"
MEMBERS = ("cdf", "sf", "logcdf", "logsf", "pdf", "ppf", "isf")
_SPARE_BITS = 200


def _edgeworth(order: int, ar: BallArithmetic, design: Hypothesis, X: arb, upper: bool) -> arb:
    weights, T = edgeworth.weights_of(ar, law_of(ar, design._law), order), Scale(design, "T").from_X(ar, X)
    return (edgeworth.sf if upper else edgeworth.cdf)(ar, weights, T)


def _box(order: int, modified: bool, ar: BallArithmetic, design: Hypothesis, X: arb, upper: bool) -> arb:
    law = law_of(ar, design._law)
    rho = large_sample.rho(ar, law) if modified else arb(1)
    omegas = ar.memo((law, order, modified), lambda: [large_sample.omega(ar, law, k + 1, rho) for k in range(order)])
    x = rho * law.N * X
    correction = large_sample.correction(ar, large_sample.mixture_terms(ar, omegas), law.f, x) if x > 0 else 0
    return chi_square_tail(law.f, x, upper) + (correction if upper else -correction)


def _with_f(
    f: Callable[[Hypothesis], int | Fraction], ar: BallArithmetic, design: Hypothesis, X: arb, upper: bool
) -> arb:
    law = law_of(ar, design._law)
    if f(design) == design._f:  # here it is right, so this row is no sign of the slip
        return arb.nan()
    return chi_square_tail(ar.num(f(design)), large_sample.rho(ar, law) * law.N * X, upper)


def _two_moments(ar: BallArithmetic, design: Hypothesis, X: arb, upper: bool) -> arb:
    mean, variance = (cumulant(ar, law_of(ar, design._law), s) for s in (1, 2))
    return chi_square_tail(2 * mean * mean / variance, 2 * X * mean / variance, upper)


def _F(name: str, ar: BallArithmetic, design: Hypothesis, X: arb, upper: bool) -> arb:
    if (method := ar.memo((name, design), lambda: named_method(name, design))) is None:
        return arb.nan()
    lrt, f1, f2 = X * ar.num(design._weight), ar.num(design._f), arb(method.df()[1])
    if method.limit is not None and not lrt < ar.num(method.limit):
        return arb(int(not upper))
    return beta_tail(f1 / 2, f2 / 2, method.statistic(lrt) * f1 / f2, upper)


_WRONG_F: dict[str, Callable[[Hypothesis], int | Fraction]] = {
    "one too many": lambda design: design._f + 1,
    "one too few": lambda design: design._f - 1,
    "p(p + 1)/2": lambda design: design.p * (design.p + 1) // 2,
    "p(p − 1)/2": lambda design: design.p * (design.p - 1) // 2,
    "g p(p + 1)/2": lambda design: design.groups[0] * design.p * (design.p + 1) // 2,
    "g p": lambda design: design.groups[0] * design.p,
}
# By what it is: (its name, its tail). Several may share a name.
APPROXIMATIONS: dict[str, tuple[str, Tail]] = {
    "−2ρ log λ is taken to be χ² with f degrees of freedom.": (BARTLETT, partial(_box, 0, True)),
    "−2 log λ is taken to be χ²; the factor ρ is missing.": ("Wilks' χ² approximation", partial(_box, 0, False)),
    "The standardized statistic is taken to be normal.": ("the normal law", partial(_edgeworth, 0)),
    "It is the F that SPSS prints for Box's M.": ("Box's F approximation", partial(_F, "box-f")),
    "It is exact only for p ≤ 2 or g ≤ 3.": ("Rao's F approximation", partial(_F, "rao-f")),
    "Its factor and degrees of freedom match the mean and the variance.": ("a scaled χ² approximation", _two_moments),
    **{
        f"It expands −2ρ log λ to order {k}{remark}.": ("Box's χ² series", partial(_box, k, True))
        for k, remark in {2: ", as mauchly.test does", 3: "", 4: ""}.items()
    },
    **{f"It expands −2 log λ to order {k}, with no ρ.": ("Box's χ² series", partial(_box, k, False)) for k in (1, 2)},
    **{f"It has order {k}.": ("the Edgeworth expansion", partial(_edgeworth, k)) for k in (1, 2, 3, 4)},
    **{
        f"Its degrees of freedom are {words}.": (f"{BARTLETT}, with a wrong f,", partial(_with_f, f))
        for words, f in _WRONG_F.items()
    },
}


@dataclass(frozen=True)
class ApproximateLaw(Distribution):
    """A member of `Exact`, as one of the `APPROXIMATIONS` has it."""

    def value(self, approximation: str, of: str, x: Any = None, q: Any = None) -> Real:
        def estimate(ar: BallArithmetic) -> list[arb]:
            tail = partial(APPROXIMATIONS[approximation][1], ar, self.design)
            found = self._at(ar, tail, of, finite_value("x", x)) if q is None else self._quantile(ar, tail, of, q)
            if not (found.is_finite() and found.rel_accuracy_bits() > 60):
                raise InputError("The approximation has no value here.")
            return [found.mid()]

        return Evaluator(self.digits, False, self._headroom + _SPARE_BITS).enclosed(estimate)[0]

    def _quantile(self, ar: BallArithmetic, tail: Callable[[arb, bool], arb], member: str, q: Any) -> arb:
        mean, variance = (cumulant(ar, law_of(ar, self.design._law), s) for s in (1, 2))
        X = inverse(tail, member == "isf", ar.num(value_between("q", q, 0, 1)), mean, variance.sqrt())
        return self._scale.from_X(ar, X)

    def _at(self, ar: BallArithmetic, tail: Callable[[arb, bool], arb], member: str, x: Fraction) -> arb:
        X = self._scale.to_X(ar, x)
        if member == "pdf":  # a central difference, on the smaller tail
            step, upper = self._scale.unit(ar) * 2.0**-60, bool(tail(X, True) < 0.5)
            return (tail(X - step, upper) - tail(X + step, upper)) * 2**59 * (1 if upper else -1)
        probability = tail(X, member.endswith("sf"))
        if member.startswith("log") and probability > 0.5:
            return (-tail(X, not member.endswith("sf"))).log1p()
        return probability.log() if member.startswith("log") else probability
