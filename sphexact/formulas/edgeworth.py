"""The Edgeworth expansion Q_s of T (Section 3).

`reduced` is the list of κ̃^(s)/s! from s = 3, and `weights[n]` the coefficient of (it)^n in φ_{T,s}(t) exp(t²/2).
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial

from sphexact.arithmetic.interface import Arithmetic, Field, Num
from sphexact.formulas.cumulants import reduced_cumulant
from sphexact.formulas.law import Law
from sphexact.formulas.series import convolution_power, powers, remembered_powers


def gamma(ar: Field, reduced: Sequence[Num], k: int, j: int) -> Num:
    """γ_{k,j}, k ≥ 1, from the first j + 1 reduced cumulants."""
    return convolution_power(ar, reduced[: j + 1], k)[j]


def gamma_table(ar: Arithmetic, law: Law, order: int) -> list[list[Num]]:
    """table[k][j] = γ_{k,j} for k + j ≤ order."""
    return remembered_powers(ar, ("gammas", law), lambda j: reduced_cumulant(ar, law, j + 3), order)


def term_weights(gammas: Sequence[Sequence[Num]], r: int) -> dict[int, Num]:
    """The term of order m^−r, r ≥ 1, as {3k + j: γ_{k,j} / k!} over k + j = r."""
    return {r + 2 * k: gammas[k][r - k] / factorial(k) for k in range(1, r + 1)}


def hermite_weights(ar: Field, gammas: Sequence[Sequence[Num]], with_factorial: bool = True) -> list[Num]:
    """The weights of φ_{T,s}, for the order of the table. Section 5.2 leaves 1/k! out of U₂ and Ũ₂."""
    order = len(gammas) - 1
    weights = [ar.num(1)] + [ar.num(0)] * (3 * order)
    for k in range(1, order + 1):
        divisor = ar.num(factorial(k) if with_factorial else 1)
        for j, value in enumerate(gammas[k]):
            weights[3 * k + j] = weights[3 * k + j] + value / divisor
    return weights


def weights_of(ar: Arithmetic, law: Law, order: int, with_factorial: bool = True) -> list[Num]:
    key = ("weights", law, order, with_factorial)
    return ar.memo(key, lambda: hermite_weights(ar, gamma_table(ar, law, order), with_factorial))


def hermite(ar: Field, x: Num, count: int) -> list[Num]:
    """The probabilists' Hermite polynomials h₀(x), …, h_{count−1}(x)."""
    values = [ar.num(1), x]
    for r in range(1, count - 1):
        values.append(x * values[r] - r * values[r - 1])
    return values[:count]


def normal_pdf(ar: Arithmetic, x: Num) -> Num:
    return ar.exp(-x * x / 2) / ar.sqrt(2 * ar.pi)


def normal_sf(ar: Arithmetic, x: Num) -> Num:
    return ar.erfc(x / ar.sqrt(ar.num(2))) / 2


def correction(ar: Arithmetic, weights: Sequence[Num], x: Num) -> Num:
    """Φ(x) − Q_s(x)."""
    return normal_pdf(ar, x) * ar.dot(weights[1:], hermite(ar, x, len(weights) - 1))


def cdf(ar: Arithmetic, weights: Sequence[Num], x: Num) -> Num:
    """Q_s(x)."""
    return normal_sf(ar, -x) - correction(ar, weights, x)


def sf(ar: Arithmetic, weights: Sequence[Num], x: Num) -> Num:
    """1 − Q_s(x), without the subtraction."""
    return normal_sf(ar, x) + correction(ar, weights, x)


def pdf(ar: Arithmetic, weights: Sequence[Num], x: Num) -> Num:
    """The derivative of Q_s."""
    return normal_pdf(ar, x) * ar.dot(weights, hermite(ar, x, len(weights)))


def cf(ar: Arithmetic, weights: Sequence[Num], t: Num) -> Num:
    """φ_{T,s}(t)."""
    return ar.exp(-t * t / 2) * ar.dot(weights, powers(ar, ar.complex(0, 1) * t, len(weights)))
