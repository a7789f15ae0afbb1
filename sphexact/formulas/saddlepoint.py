"""The terms of the saddlepoint series: Lugannani and Rice's for k = 0, and Daniels's from there on.

At the saddle point z of x, let u = z√K″, w = ±√(2(zx − K)) and λ_r = K⁽ʳ⁾/K″^(r/2). The upper tail is
1 − Φ(w) + φ(w) Σ B_k, and the density φ(w) Σ D_k / √K″. Both terms are read from `power`, the series of
h(t)^(−k − ½), where h(t) = 2 Σ λ_r t^(r−2) / r! over r ≥ 2. docs/theory/saddlepoint.md derives this.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, prod

from sphexact.arithmetic.interface import Field, Num
from sphexact.formulas.series import powers


def shape_series(ar: Field, lambdas: Sequence[Num]) -> list[Num]:
    """The coefficients of h, from λ₃, λ₄, …."""
    return [ar.num(1), *(2 * value / factorial(r) for r, value in enumerate(lambdas, start=3))]


def shape_power(ar: Field, h: Sequence[Num], k: int) -> list[Num]:
    """P = h^(−k − ½), as far as h goes, from h P′ + (k + ½) h′P = 0."""
    power = [ar.num(1)]
    for n in range(1, len(h)):
        weighted = [((1 - 2 * k) * j - 2 * n) * h[j] for j in range(1, n + 1)]
        power.append(ar.dot(weighted, power[::-1]) / (2 * n))
    return power


def normal_moment(k: int) -> int:
    """E (iZ)^2k = (−1)^k (2k − 1)!!, for a standard normal Z."""
    return prod(range(-1, -2 * k, -2))


def density_term(power: Sequence[Num], k: int) -> Num:
    """D_k."""
    return normal_moment(k) * power[2 * k]


def tail_term(ar: Field, power: Sequence[Num], k: int, inverse_u: Num, inverse_w: Num) -> Num:
    """B_k away from the mean, where its two parts have poles that cancel."""
    inverses = powers(ar, -inverse_u, 2 * k + 2)
    return -normal_moment(k) * (ar.dot(inverses[:0:-1], power[: 2 * k + 1]) + inverse_w ** (2 * k + 1))


def tail_term_near_mean(ar: Field, power: Sequence[Num], k: int, u: Num) -> Num:
    """B_k as a series in u, as far as `power` goes. Its first term is the value at the mean."""
    rest = power[2 * k + 1 :]
    return normal_moment(k) * ar.dot(rest, powers(ar, -u, len(rest)))
