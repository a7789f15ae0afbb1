"""The derivations as sympy expressions."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr, Symbol

from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.common.limits import MAX_INDEX, flag, whole
from sphexact.formulas import cumulants, lemma
from sphexact.formulas.edgeworth import normal_pdf, normal_sf
from sphexact.formulas.law import Law, make_law
from sphexact.symbolic import box, high_dimension
from sphexact.symbolic.functions import InertArithmetic
from sphexact.symbolic.limits import checked_order
from sphexact.symbolic.terms import Derivation, Special, Term, monomials

x, z, v = sympy.symbols("x z v")
N1, N2, p1, p2 = sympy.symbols(box.SIZES)


def kappa(s: int) -> Symbol:
    """The symbol for κ̃^(s), the s-th cumulant of T, s ≥ 3. Its value is `Exact(design).cumulant(s)`."""
    return Symbol(f"kappa{whole('s', s, 3, MAX_INDEX)}")


def gamma(k: int, j: int) -> Expr:
    """γ_{k,j} of Section 3, k ≥ 1 and j ≥ 0.

    >>> gamma(2, 2)
    kappa3*kappa5/360 + kappa4**2/576
    """
    k, j = whole("k", k, 1), whole("j", j)
    checked_order("gamma", k + j, name="k + j")
    return _sum(high_dimension.gamma_terms(k, j), {})


def hermite(r: int) -> Expr:
    """The probabilists' Hermite polynomial h_r(x).

    >>> hermite(5)
    x**5 - 10*x**3 + 15*x
    """
    return _sum(monomials(high_dimension.hermite_polynomials(whole("r", r, 0, MAX_INDEX) + 1)[-1]), {})


def edgeworth(order: int) -> Expr:
    """Q_s(x) for s = order, the expansion of Pr(T ≤ x).

    >>> edgeworth(1)
    -sqrt(2)*kappa3*(x**2 - 1)*exp(-x**2/2)/(12*sqrt(pi)) - erfc(sqrt(2)*x/2)/2 + 1
    """
    return _expression(high_dimension.derive_edgeworth(checked_order("edgeworth", order)), "cdf")


def edgeworth_density(order: int) -> Expr:
    """The derivative of `edgeworth(order)` in x."""
    return _expression(high_dimension.derive_edgeworth(checked_order("edgeworth", order)), "pdf")


def cornish_fisher(order: int) -> Expr:
    """The quantile of T that has the normal quantile z: the inverse of Q_s through the same order.

    >>> cornish_fisher(2) - cornish_fisher(1)
    -kappa3**2*(2*z**3 - 5*z)/36 + kappa4*(z**3 - 3*z)/24
    """
    return _expression(high_dimension.derive_cornish_fisher(checked_order("cornish-fisher", order)), "quantile")


def large_sample(order: int, modified: bool = False) -> Expr:
    """The expansion of Pr(−2 log λ ≤ x) through N^−order, in x, N1, N2, p1 and p2, with the term that Theorem 1 omits.

    `modified` expands −2ρ log λ, and x is still a value of −2 log λ.
    """
    derivation = box.derive_large_sample(checked_order("large-sample", order), flag("modified", modified))
    return _expression(derivation, "cdf")


def large_sample_coefficient(k: int, modified: bool = False) -> Expr:
    """The coefficient of N^−k, or if `modified` of (ρN)^−k, in the logarithm of the characteristic function.

    The first two are β and γ of Theorem 1. If `modified`, they are 0 and γ*.

    >>> large_sample_coefficient(1).subs({N1: 100, N2: 100, p1: 2, p2: 2})
    763/36
    """
    k = checked_order("large-sample", k, least=1, name="k")
    return _box_values(k, flag("modified", modified)).get(f"beta{k}", sympy.S.Zero)


def rho() -> Expr:
    """ρ of Theorem 1, the factor that removes the term in 1/N."""
    return _box_values(1, modified=True)["rho"]


def cumulant(s: int) -> Expr:
    """κ_λ^(s), the s-th cumulant of −(2/N) log λ, in N1, N2, p1 and p2. Its sums are in closed form."""
    return cumulants.cumulant(*_law(), whole("s", s, 1, MAX_INDEX))


def b(s: int) -> Expr:
    """b_s of Lemma 1, s ≥ 0, in N1, N2, p1 and p2."""
    return lemma.b(*_law(), whole("s", s, 0, MAX_INDEX))


def B() -> Expr:
    """B(v) = Σ b_s v^s of Section 4, in v, N1, N2, p1 and p2."""
    return lemma.B(*_law(), v)


def _law() -> tuple[SympyArithmetic, Law]:
    ar = InertArithmetic()
    return ar, make_law(ar, box.TwoSteps(rows=(N1 + N2, N1), columns=(p1, p2)))


def _box_values(order: int, modified: bool) -> dict[str, Expr]:
    values: dict[str, Expr] = {}
    for name, terms in box.coefficients(order, modified).items():
        values[name] = _sum(terms, values)
    return values


def _expression(derivation: Derivation, result: str) -> Expr:
    """One result, with every definition put in."""
    values: dict[str, Expr] = {}
    for name in derivation.needed_for(result):
        special = derivation.special.get(name)
        values[name] = _special(special, values) if special else _sum(derivation.definitions[name], values)
    return values[result]


def _special(special: Special, values: Mapping[str, Expr]) -> Expr:
    at = _value(special.at, values)
    if special.shift is not None:
        half = (values["f"] + special.shift) / 2
        return sympy.lowergamma(half, at / 2) / sympy.gamma(half)
    ar = SympyArithmetic()
    return normal_pdf(ar, at) if special.function == "normal_pdf" else normal_sf(ar, -at)


def _sum(terms: Sequence[Term], values: Mapping[str, Expr]) -> Expr:
    return sympy.Add(*(_product(term, values) for term in terms))


def _product(term: Term, values: Mapping[str, Expr]) -> Expr:
    factors: list[Any] = [_value(name, values) ** exponent for name, exponent in term.powers]
    bracket = [_sum(term.bracket, values)] if term.bracket else []
    return sympy.Mul(sympy.Rational(*term.coefficient.as_integer_ratio()), *factors, *bracket)


def _value(name: str, values: Mapping[str, Expr]) -> Expr:
    return values[name] if name in values else Symbol(name)
