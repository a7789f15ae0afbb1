"""The Cornish-Fisher expansion (Theorem 3) to any order, by inverting Q_s."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import factorial
from operator import mul

from sphexact.arithmetic.interface import Field, Num
from sphexact.formulas.edgeworth import hermite
from sphexact.formulas.series import correlation, powers, revert


def terms(ar: Field, gammas: Sequence[Sequence[Num]], z: Num) -> list[Num]:
    """The terms of order 1/m, 1/m², … of the x with Q_s(x) = Φ(z), for the order of the table of γ_{k,j}.

    The j-th derivative of φ h_n is (−1)^j φ h_{n+j}, which gives the Taylor coefficients of Q_s(z + δ) − Φ(z).
    """
    order = len(gammas) - 1
    h = hermite(ar, z, 3 * order + 1)
    inverses = [ar.num(Fraction(1, factorial(j))) for j in range(order + 1)]
    scales = [inverse * (-1) ** (j + 1) for j, inverse in enumerate(inverses)]
    taylor = [[ar.num(0), *map(mul, h, scales[1:])]]
    for r in range(1, order + 1):
        weights = [gammas[k][r - k] * inverses[k] for k in range(1, r + 1)]  # of h_{r+1}, h_{r+3}, …
        sums = [ar.num(0)] * (order - r + 1)
        for parity in (0, 1):
            sums[parity::2] = correlation(ar, weights, h[r + 1 + parity :: 2], len(sums[parity::2]))
        taylor.append(list(map(mul, sums, scales)))
    return revert(ar, taylor)


def quantile(ar: Field, gammas: Sequence[Sequence[Num]], z: Num, m: Num | None = None) -> Num:
    """The quantile of T that corresponds to the normal quantile z.

    Theorem 3 as printed divides the r-th term, which is already of order m^−r, by m^r. Give `m` to do the same.
    """
    factors = powers(ar, ar.num(1) if m is None else 1 / m, len(gammas))
    return z + ar.dot(terms(ar, gammas, z), factors[1:])
