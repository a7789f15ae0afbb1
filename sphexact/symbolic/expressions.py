"""The derivations as sympy expressions."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy
from sympy import Expr, Symbol

from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.common.limits import MAX_INDEX, flag, whole
from sphexact.errors import InputError
from sphexact.formulas import cumulants, lemma
from sphexact.formulas.edgeworth import normal_pdf, normal_sf
from sphexact.formulas.law import Law, make_law
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.sphericity import why_not_covered
from sphexact.symbolic import box, high_dimension, tilted
from sphexact.symbolic.declared import SymbolicLaw, checked_design
from sphexact.symbolic.functions import InertArithmetic
from sphexact.symbolic.limits import checked_order
from sphexact.symbolic.named import NamedLaw
from sphexact.symbolic.terms import Derivation, Special, Term, monomials

x, z, v = sympy.symbols("x z v")
N1, N2, p1, p2 = sympy.symbols("N1 N2 p1 p2")
u, w, sigma = sympy.symbols("u w sigma")


def kappa(s: int) -> Symbol:
    """The symbol for κ̃^(s), the s-th cumulant of T. Its value is `Exact(design).cumulant(s)`.

    Parameters
    ----------
    s : int
        The order of the cumulant, s ≥ 3.

    Returns
    -------
    sympy.Symbol

    References
    ----------
    Sato and Nakagawa, Section 3.

    Examples
    --------
    >>> kappa(3)
    kappa3
    """
    return Symbol(f"kappa{whole('s', s, 3, MAX_INDEX)}")


def gamma(k: int, j: int) -> Expr:
    """γ_{k,j}, a coefficient of the Edgeworth expansion.

    Parameters
    ----------
    k, j : int
        The indices, k ≥ 1 and j ≥ 0.

    Returns
    -------
    sympy.Expr
        In `kappa(s)`.

    References
    ----------
    Sato and Nakagawa, Section 3.

    Examples
    --------
    >>> gamma(2, 2)
    kappa3*kappa5/360 + kappa4**2/576
    """
    k, j = whole("k", k, 1), whole("j", j)
    checked_order("gamma", k + j, name="k + j")
    return _sum(high_dimension.gamma_terms(k, j), {})


def hermite(r: int) -> Expr:
    """The probabilists' Hermite polynomial h_r(x).

    Parameters
    ----------
    r : int
        The degree, r ≥ 0.

    Returns
    -------
    sympy.Expr
        In `x`.

    References
    ----------
    Sato and Nakagawa, Section 3, equation (7).

    Examples
    --------
    >>> hermite(5)
    x**5 - 10*x**3 + 15*x
    """
    return _sum(monomials(high_dimension.hermite_polynomials(whole("r", r, 0, MAX_INDEX) + 1)[-1]), {})


def edgeworth(order: int) -> Expr:
    """Q_s(x) for s = order, the expansion of Pr(T ≤ x).

    Parameters
    ----------
    order : int
        The s of Q_s. Order 0 is the normal law.

    Returns
    -------
    sympy.Expr
        In `x` and `kappa(s)`.

    References
    ----------
    Sato and Nakagawa, Section 3, equation (7).

    Examples
    --------
    >>> edgeworth(1)
    -sqrt(2)*kappa3*(x**2 - 1)*exp(-x**2/2)/(12*sqrt(pi)) - erfc(sqrt(2)*x/2)/2 + 1
    """
    return _expression(high_dimension.derive_edgeworth(checked_order("edgeworth", order)), "cdf")


def edgeworth_density(order: int) -> Expr:
    """The derivative of `edgeworth(order)` in x.

    Parameters
    ----------
    order : int
        The s of Q_s.

    Returns
    -------
    sympy.Expr
        In `x` and `kappa(s)`.

    References
    ----------
    Sato and Nakagawa, Section 3, equation (7).

    Examples
    --------
    >>> (edgeworth_density(1) / edgeworth_density(0)).expand()
    kappa3*x**3/6 - kappa3*x/2 + 1
    """
    return _expression(high_dimension.derive_edgeworth(checked_order("edgeworth", order)), "pdf")


def cornish_fisher(order: int) -> Expr:
    """The quantile of T that has the normal quantile z: the inverse of Q_s through the same order.

    Parameters
    ----------
    order : int
        The number of terms after z.

    Returns
    -------
    sympy.Expr
        In `z` and `kappa(s)`.

    References
    ----------
    Sato and Nakagawa, Theorem 3, as erratum 1 corrects it.

    Examples
    --------
    >>> cornish_fisher(2) - cornish_fisher(1)
    -kappa3**2*(2*z**3 - 5*z)/36 + kappa4*(z**3 - 3*z)/24
    """
    return _expression(high_dimension.derive_cornish_fisher(checked_order("cornish-fisher", order)), "quantile")


def saddlepoint(order: int) -> Expr:
    """The saddlepoint series of the upper tail, away from the mean.

    Parameters
    ----------
    order : int
        0 for Lugannani and Rice's formula, 1 for Daniels's, and so on.

    Returns
    -------
    sympy.Expr
        In `u` = z√K″, `w` = ±√(2(zx − K)) and `tilted_kappa(s)`, all at the saddle point z of x.

    References
    ----------
    Lugannani and Rice (1980), Advances in Applied Probability 12, 475-490.
    Daniels (1987), International Statistical Review 55, 37-48.

    Examples
    --------
    >>> saddlepoint(0)
    sqrt(2)*(-1/w + 1/u)*exp(-w**2/2)/(2*sqrt(pi)) + erfc(sqrt(2)*w/2)/2
    """
    return _expression(tilted.derive_saddlepoint(checked_order("saddlepoint", order)), "sf")


def saddlepoint_density(order: int) -> Expr:
    """The saddlepoint series of the density.

    Parameters
    ----------
    order : int
        The number of terms after the first.

    Returns
    -------
    sympy.Expr
        In `sigma` = √K″, `w` and `tilted_kappa(s)`.

    References
    ----------
    Daniels (1987), International Statistical Review 55, 37-48.

    Examples
    --------
    >>> (saddlepoint_density(1) / saddlepoint_density(0)).expand()
    -5*lambda3**2/24 + lambda4/8 + 1
    """
    return _expression(tilted.derive_saddlepoint(checked_order("saddlepoint", order)), "pdf")


def tilted_kappa(s: int) -> Symbol:
    """The symbol for λ_s = K⁽ˢ⁾/K″^(s/2) at the saddle point. At the mean it is `kappa(s)`.

    Parameters
    ----------
    s : int
        The order of the cumulant, s ≥ 3.

    Returns
    -------
    sympy.Symbol

    References
    ----------
    Daniels (1987), International Statistical Review 55, 37-48.

    Examples
    --------
    >>> tilted_kappa(3)
    lambda3
    """
    return Symbol(f"lambda{whole('s', s, 3, MAX_INDEX)}")


def sizes(design: Hypothesis) -> dict[Symbol, int]:
    """The symbols of the formulas `like=design`, with this design's values.

    The paper's design has N1, N2, p1 and p2. Any other has N rows, p columns and g groups, or for each block i the
    symbols ri, pi and gi. Groups that stand apart have the rows Nk, or Nk_i by block. `tested` is q, and `sets` is s.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        A size that is 0 has no symbol. Nor has a `GammaLaw`, whose formulas hold its numbers.

    Returns
    -------
    dict
        For `subs`, in the order of the arguments of generated code.

    References
    ----------
    Sato and Nakagawa, Section 2, for N1, N2, p1 and p2.

    Examples
    --------
    >>> from sphexact import EqualCovariances
    >>> design = EqualCovariances(sizes=(12, 15, 20), columns=2)
    >>> sizes(design)
    {N1: 12, N2: 15, N3: 20, p: 2}
    >>> f(like=design), f(like=design).subs(sizes(design))
    (p**2 + p, 6)
    """
    return SymbolicLaw(checked_design(design)).values


def large_sample(order: int, modified: bool = False, *, like: Hypothesis | None = None) -> Expr:
    """The expansion of Pr(−2 log λ ≤ x) through N^−order, with the term that Theorem 1 omits.

    Parameters
    ----------
    order : int
        The last power of 1/N. Order 0 is Wilks' χ².
    modified : bool
        Expands −2ρ log λ. x is still a value of −2 log λ.
    like : Design, another hypothesis or a GammaLaw, optional
        Gives the hypothesis and the numbers of steps and groups; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr
        In x and the sizes.

    References
    ----------
    Sato and Nakagawa, Theorem 1.
    Box (1949), Biometrika 36, 317-346.

    Examples
    --------
    >>> large_sample(0).subs({p1: 1, p2: 1})
    1 - exp(-x/2)
    """
    order, modified = checked_order("large-sample", order), flag("modified", modified)
    return _expression(box.derive_large_sample(NamedLaw(SymbolicLaw(like)), order, modified), "cdf")


def large_sample_coefficient(k: int, modified: bool = False, *, like: Hypothesis | None = None) -> Expr:
    """Box's ω_k times N^k, or if `modified` times (ρN)^k. N is the divisor that turns −2 log λ into X.

    Parameters
    ----------
    k : int
        The first two are β and γ of Theorem 1.
    modified : bool
        For the expansion of −2ρ log λ, whose first two are 0 and γ*.
    like : Design, another hypothesis or a GammaLaw, optional
        Gives the hypothesis and the numbers of steps and groups; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr

    References
    ----------
    Sato and Nakagawa, Theorem 1.
    Box (1949), Biometrika 36, 317-346.

    Examples
    --------
    >>> large_sample_coefficient(1).subs({N1: 100, N2: 100, p1: 2, p2: 2})
    763/36
    """
    k = checked_order("large-sample", k, least=1, name="k")
    return _box_values(like, k, flag("modified", modified)).get(f"beta{k}", sympy.S.Zero)


def f(*, like: Hypothesis | None = None) -> Expr:
    """The degrees of freedom of the χ² limit.

    Parameters
    ----------
    like : Design, another hypothesis or a GammaLaw, optional
        Gives the hypothesis and the numbers of steps and groups; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr

    References
    ----------
    Sato and Nakagawa, Theorem 1.
    Box (1949), Biometrika 36, 317-346.

    Examples
    --------
    >>> f().factor()
    (p1 + p2 - 1)*(p1 + p2 + 2)/2
    """
    return _box_values(like, 0, modified=False)["f"]


def rho(*, like: Hypothesis | None = None) -> Expr:
    """Box's ρ, the factor of −2 log λ that removes the term in 1/N.

    Parameters
    ----------
    like : Design, another hypothesis or a GammaLaw, optional
        Gives the hypothesis and the numbers of steps and groups; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr

    References
    ----------
    Sato and Nakagawa, Theorem 1.
    Box (1949), Biometrika 36, 317-346.

    Examples
    --------
    >>> from sphexact import EqualMeans
    >>> rho(like=EqualMeans(rows=24, columns=3, groups=4)).cancel()
    (2*N - g - p - 2)/(2*N)
    """
    return _box_values(like, 1, modified=True)["rho"]


def cumulant(s: int, *, like: Hypothesis | None = None) -> Expr:
    """κ_λ^(s), the s-th cumulant of X, which for the paper's design is −(2/N) log λ.

    Parameters
    ----------
    s : int
        The order of the cumulant, s ≥ 1.
    like : Design, another hypothesis or a GammaLaw, optional
        Gives the hypothesis and the numbers of steps and groups; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr
        In the sizes, with its sums over the columns in closed form.

    References
    ----------
    Sato and Nakagawa, Section 3.

    Examples
    --------
    >>> cumulant(3).subs({N1: 41, N2: 20, p1: 5, p2: 5}).evalf(10)
    0.002736673801
    """
    return cumulants.cumulant(*_law(SymbolicLaw(like)), whole("s", s, 1, MAX_INDEX))


def b(s: int, *, like: Hypothesis | None = None) -> Expr:
    """b_s, the constant in Lemma 1's bound on a cumulant.

    Parameters
    ----------
    s : int
        The index, s ≥ 0.
    like : Design, optional
        A design that Lemma 1 covers; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr
        In the sizes.

    References
    ----------
    Sato and Nakagawa, Section 3, Lemma 1.

    Examples
    --------
    >>> b(0).subs({N1: 41, N2: 20, p1: 5, p2: 5}).evalf(6)
    0.187718
    """
    return lemma.b(*_law_of_lemma(like), whole("s", s, 0, MAX_INDEX)).subs("g", 1)


def B(*, like: Hypothesis | None = None) -> Expr:
    """B(v) = Σ b_s v^s, in closed form.

    Parameters
    ----------
    like : Design, optional
        A design that Lemma 1 covers; see `sizes`. By default, the paper's design.

    Returns
    -------
    sympy.Expr
        In `v` and the sizes.

    References
    ----------
    Sato and Nakagawa, Section 4.

    Examples
    --------
    >>> B().subs({N1: 41, N2: 20, p1: 5, p2: 5, v: 0.5}).evalf(6)
    0.237824
    """
    return lemma.B(*_law_of_lemma(like), v).subs("g", 1)


def _law(law: SymbolicLaw) -> tuple[SympyArithmetic, Law]:
    ar = InertArithmetic()
    return ar, make_law(ar, law)


def _law_of_lemma(like: Hypothesis | None) -> tuple[SympyArithmetic, Law]:
    law = SymbolicLaw(like)
    if reason := why_not_covered(law.design):
        raise InputError(f"b and B do not exist here: {reason}.")
    return _law(law)


def _box_values(like: Hypothesis | None, order: int, modified: bool) -> dict[str, Expr]:
    values: dict[str, Expr] = {}
    for name, terms in box.coefficients(NamedLaw(SymbolicLaw(like)), order, modified).items():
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
    if special.function == "normal_pdf":
        return normal_pdf(ar, at)
    return normal_sf(ar, at if special.function == "normal_sf" else -at)


def _sum(terms: Sequence[Term], values: Mapping[str, Expr]) -> Expr:
    return sympy.Add(*(_product(term, values) for term in terms))


def _product(term: Term, values: Mapping[str, Expr]) -> Expr:
    factors: list[Any] = [_value(name, values) ** exponent for name, exponent in term.powers]
    bracket = [_sum(term.bracket, values)] if term.bracket else []
    return sympy.Mul(sympy.Rational(*term.coefficient.as_integer_ratio()), *factors, *bracket)


def _value(name: str, values: Mapping[str, Expr]) -> Expr:
    return values[name] if name in values else Symbol(name)
