"""Box's expansion of −2ρ log λ in powers of 1/N (Theorem 1), to any order.

With Y = 1/(1 − 2it), its characteristic function is Y^(f/2) exp Σ ω_k (Y^k − 1), where ω_k is of order N^−k. The
paper's β, γ and γ* are N ω₁, N² ω₂ and, with the ρ that makes ω₁ vanish, (ρN)² ω₂. `omegas` lists ω₁, ω₂, ….
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial
from operator import mul

from flint import fmpq

from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.interface import Arithmetic, Field, Num
from sphexact.formulas.law import Law
from sphexact.formulas.runs import zeta_run
from sphexact.formulas.series import correlation, exponential, revert


def bernoulli_polynomial(ar: Field, n: int, x: Num) -> Num:
    value = ar.num(0)
    for coefficient in _bernoulli_coefficients(n):
        value = value * x + ar.num(coefficient)
    return value


@lru_cache(4)
def _bernoulli_coefficients(n: int) -> list[Fraction]:
    """From the highest power down."""
    return [to_fraction(comb(n, k) * fmpq.bernoulli(k)) for k in range(n + 1)]


def omega(ar: Field, law: Law, k: int, rho: Num) -> Num:
    """ω_k, k ≥ 1."""
    half = rho * law.N / 2
    return sum(numerator / (weight * half) ** k for numerator, weight in omega_parts(ar, law, k, half))


def omega_parts(ar: Field, law: Law, k: int, half: Num) -> list[tuple[Num, Num]]:
    """(numerator, weight) for each term of the law: ω_k is Σ numerator / (weight · half)^k, half = ρN/2.

    They come from Stirling's series, where log Γ(y + h) has the term (−1)^k ζ(−k, h) / (k y^k), and are polynomials.
    """

    def zeta(s: int, a: Num) -> Num:
        return -bernoulli_polynomial(ar, 1 - s, a) / (1 - s)

    parts = [(times * zeta_run(zeta, -k, a - w * half, c), w) for times, (a, w, c) in law.terms]
    if law.branch is not None:
        parts.append((law.branch.zeta(-k, half), ar.num(1)))
    return [((-1) ** k * numerator / k, weight) for numerator, weight in parts]


def rho(ar: Field, law: Law) -> Num:
    """The factor that removes the term in 1/N."""
    return 1 - 2 * omega(ar, law, 1, ar.num(1)) / law.f


def mixture_terms(ar: Field, omegas: Sequence[Num], as_printed: bool = False) -> list[list[Num]]:
    """terms[r][j], the coefficient of G_{f+2j} in the term of order N^−r of the distribution function.

    Theorem 1 as printed lacks ω₁²/2 · (G_{f+4} − 2 G_{f+2} + G_f) at r = 2.
    """
    rising, falling = exponential(ar, omegas), exponential(ar, [-omega for omega in omegas])
    terms = [[rising[j] * falling[r - j] for j in range(r + 1)] for r in range(len(omegas) + 1)]
    if as_printed and len(omegas) >= 2:
        terms[2] = [-omegas[1], ar.num(0), omegas[1]]
    return terms


def _density_multiples(ar: Field, term: Sequence[Num], f: Num, x: Num) -> list[Num]:
    """A term of order r ≥ 1 is −x g_f(x) times the sum of these, of which the i-th is a multiple of x^i.

    Its coefficients sum to zero, G_{k+2} = G_k − 2 g_{k+2}, and g_{k+2}(x) = g_k(x) x / k.
    """
    multiples, ratio, later = [], 2 / f, -term[0]
    for i in range(len(term) - 1):
        multiples.append(later * ratio)
        later, ratio = later - term[i + 1], ratio * x / (f + 2 * i + 2)
    return multiples


def correction(ar: Arithmetic, terms: Sequence[Sequence[Num]], f: Num, x: Num) -> Num:
    """G_f(x) less the expansion, x > 0."""
    x_times_density = ar.exp(f / 2 * ar.log(x / 2) - x / 2 - ar.log_gamma(f / 2))
    return x_times_density * sum(sum(_density_multiples(ar, term, f, x)) for term in terms[1:])


def quantile_terms(ar: Field, omegas: Sequence[Num], f: Num, x: Num, as_printed: bool = False) -> list[Num]:
    """The terms of order 1/N, 1/N², … of the quantile that corresponds to the χ² quantile x (ℓ₁, ℓ₂ of Section 5.3).

    They come from the Taylor series in δ at x(1 + δ), in units of x g_f(x). As printed, the second lacks its ω₁².
    """
    order = len(omegas)
    if not order:
        return []
    # x(1+δ) g_f(x(1+δ)) / (x g_f(x)) = exp((f/2) log(1 + δ) − xδ/2)
    growth = exponential(ar, [(f - x) / 2] + [(-1) ** (k + 1) * f / (2 * k) for k in range(2, order + 1)])
    density = ar.product([(-1) ** k for k in range(order)], growth, order)
    taylor = [[ar.num(0)] + [coefficient / (j + 1) for j, coefficient in enumerate(density)]]
    factorials = [ar.num(factorial(i)) for i in range(order)]
    inverses = [ar.num(Fraction(1, factorial(i))) for i in range(order)]
    for r, term in enumerate(mixture_terms(ar, omegas)[1:], start=1):
        # The coefficient of δ^j in Σ m_i (1 + δ)^i is Σ i! m_i / (j! (i − j)!).
        multiples = list(map(mul, _density_multiples(ar, term, f, x), factorials))
        sums = correlation(ar, inverses[:r], multiples, min(r, order - r + 1))
        shifted = [-total * inverse for total, inverse in zip(sums, inverses, strict=False)]
        taylor.append(ar.product(shifted, growth, order - r + 1))
    terms = [x * delta for delta in revert(ar, taylor)]
    if as_printed and order >= 2:
        terms[1] = quantile_terms(ar, [ar.num(0), omegas[1]], f, x)[1]
    return terms
