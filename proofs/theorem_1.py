"""Theorem 1: its coefficients, and the term that it omits. Box's theorem gives the ω_k from Stirling's series."""

import sympy

from proofs.tools.decide import follows, identical, run_script
from proofs.tools.designs import SIZES, TwoSteps, a, c, one_block, p, p1, p2, w
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas import large_sample
from sphexact.formulas.law import make_law

BERNOULLI_ORDER = 5
N, tau1 = sympy.symbols("N tau1", positive=True)

# As the paper prints them.
f = (p + 2) * (p - 1) / 2
beta = (
    p1 * (2 * p1**2 + 9 * p1 + 11)
    + (p2 * (2 * p2**2 + 9 * p2 + 11) + 6 * p1 * p2 * (p + 3)) / tau1
    - 2 * (3 * p**2 + 6 * p + 2) / (p1 + tau1 * p2)
) / 24
cross = 2 * p1 * p2 * ((p2 + 1) * (2 * p + p1 + 7) + 2 * (p1 + 1) * (p1 + 2))
gamma = (
    p1 * (p1 + 1) * (p1 + 2) * (p1 + 3)
    + (p2 * (p2 + 1) * (p2 + 2) * (p2 + 3) + cross) / tau1**2
    - 4 * p * (p + 1) * (p + 2) / (p1 + tau1 * p2) ** 2
) / 48
rho = 1 - 4 * beta / ((p + 2) * (p - 1) * N)
gamma_star = gamma - 2 * beta**2 / ((p + 2) * (p - 1))


def prove_bernoulli() -> None:
    """ω_k is Box's sum of Bernoulli polynomials over the columns, for any number of them. A finite check: k ≤ 5."""
    factor = sympy.Symbol("rho", positive=True)
    law = one_block(c)
    half = factor * law.N / 2

    def stirling(k: int, shift: sympy.Expr, weight: sympy.Expr) -> sympy.Expr:
        y = weight * half
        return (-1) ** (k + 1) * sympy.bernoulli(k + 1, shift - y) / (k * (k + 1) * y**k)

    for k in range(1, BERNOULLI_ORDER + 1):
        none, some, more = (large_sample.omega(SympyArithmetic(), one_block(n), k, factor) for n in (0, c, c + 1))
        identical(none, -stirling(k, law.A, law.W), "no columns")
        identical(more - some, stirling(k, a + c / 2, w), "one more column")


def prove_coefficients() -> None:
    """f, β, γ, ρ and γ* are as printed, for every design."""
    ar = SympyArithmetic()
    law = make_law(ar, TwoSteps(rows=(N, tau1 * N), columns=(p1, p2)))
    power = 2 * law.A - 1 - sum(c * (2 * a - 1 + (c - 1) / 2) for a, _, c in law.blocks)
    identical(power, f, "f, from the power of t in Stirling's formula")
    identical(law.f, f, "the library's f")
    identical(N * large_sample.omega(ar, law, 1, 1), beta, "β")
    identical(N**2 * large_sample.omega(ar, law, 2, 1), gamma, "γ")
    identical(large_sample.rho(ar, law), rho, "ρ")
    # With ρN = N − 2d for a free d, the expressions stay small. The printed ρ has d = β/f.
    d = sympy.Symbol("d")
    first, second = ((N - 2 * d) ** k * large_sample.omega(ar, law, k, 1 - 2 * d / N) for k in (1, 2))
    identical(first, beta - d * f, "ρ removes the term in 1/N")
    identical(second, gamma - 2 * d * beta + d * d * f, "the term in 1/(ρN)²")
    identical((1 - 2 * d / N).subs(d, beta / f), rho, "the printed ρ")
    identical((gamma - 2 * d * beta + d * d * f).subs(d, beta / f), gamma_star, "γ*")


def prove_omitted_term() -> None:
    """The expansion of −2 log λ as printed lacks β²/(2N²) · (G_{f+4} − 2G_{f+2} + G_f), and β is never zero.

    In the characteristic function, Y^j stands for G_{f+2j}. Below, e is 1/N.
    """
    ar = SympyArithmetic()
    e, Y, b, g = sympy.symbols("e Y b g")
    exact = sympy.exp(b * e * (Y - 1) + g * e**2 * (Y**2 - 1))
    taylor = sum(exact.diff(e, r).subs(e, 0) * e**r / sympy.factorial(r) for r in range(3))

    def expansion(as_printed: bool) -> sympy.Expr:
        terms = large_sample.mixture_terms(ar, [b * e, g * e**2], as_printed)
        return sum(weight * Y**j for term in terms for j, weight in enumerate(term))

    identical(expansion(as_printed=False), taylor, "the library's expansion")
    identical(expansion(as_printed=True), 1 + b * e * (Y - 1) + g * e**2 * (Y**2 - 1), "the printed one")
    identical(taylor - expansion(as_printed=True), b**2 * e**2 * (Y**2 - 2 * Y + 1) / 2, "their difference")
    # The one negative term of β is largest at p1 + τ1 p2 = τ1 p, and even there less than the term in p1 p2.
    trace, mixed = 2 * (3 * p**2 + 6 * p + 2), 6 * p1 * p2 * (p + 3)
    follows(p1 + tau1 * p2 >= tau1 * p, "the least denominator", [tau1 <= 1])
    follows(trace / p < mixed, "the negative term is outweighed", SIZES)
    follows(sympy.expand(24 * beta - mixed / tau1 + trace / (p1 + tau1 * p2)).factor() > 0, "the rest is positive")


def prove_quantile() -> None:
    """ℓ₁(α) as printed lacks 2β² χ² (f + 2 − χ²) / (f² (f + 2) N²).

    The terms solve G_f(x + δ) + the expansion's terms at x + δ = G_f(x) through e², where e is 1/N.
    """
    ar = SympyArithmetic()
    b, g, x, k = sympy.symbols("b g x k", positive=True)
    printed = [2 * b * x / k, 2 * g * x * (x + k + 2) / (k * (k + 2))]
    complete = [printed[0], printed[1] + 2 * b**2 * x * (k + 2 - x) / (k**2 * (k + 2))]
    for as_printed, expected in ((True, printed), (False, complete)):
        for term, value in zip(large_sample.quantile_terms(ar, [b, g], k, x, as_printed), expected, strict=True):
            identical(term, value, "the library's terms")
    # G_{k+2} − G_k and G_{k+4} − G_{k+2}, and the density g_k, all up to one constant factor.
    density = x ** (k / 2 - 1) * sympy.exp(-x / 2)
    step, next_step = -2 * density * x / k, -2 * density * x**2 / (k * (k + 2))
    first, second = b * step, g * (step + next_step) + b**2 * (next_step - step) / 2
    d1, d2 = complete
    identical(density * d1 + first, 0, "the order e")
    identical(density * d2 + density.diff(x) * d1**2 / 2 + first.diff(x) * d1 + second, 0, "the order e²")


if __name__ == "__main__":
    run_script(globals())
