"""The Cornish-Fisher expansion (Theorem 3) to any order, by inverting Q_s."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial

from sphexact.arithmetic.interface import Field, Num
from sphexact.formulas.edgeworth import hermite, term_weights
from sphexact.formulas.series import powers, revert


def terms(ar: Field, gammas: Sequence[Sequence[Num]], z: Num) -> list[Num]:
    """The terms of order 1/m, 1/m², … of the x with Q_s(x) = Φ(z), for the order of the table of γ_{k,j}.

    The j-th derivative of φ h_n is (−1)^j φ h_{n+j}, which gives the Taylor coefficients of Q_s(z + δ) − Φ(z).
    """
    order = len(gammas) - 1
    h = hermite(ar, z, 3 * order + 1)
    scales = [(-1) ** (j + 1) * factorial(j) for j in range(order + 1)]
    taylor = [[ar.num(0)] + [h[j - 1] / scales[j] for j in range(1, order + 1)]]
    for r in range(1, order + 1):
        weights = term_weights(gammas, r).values()  # of h_{r+1}, h_{r+3}, …
        taylor.append([ar.dot(weights, h[r + j + 1 :: 2]) / scales[j] for j in range(order - r + 1)])
    return revert(ar, taylor)


def quantile(ar: Field, gammas: Sequence[Sequence[Num]], z: Num, m: Num | None = None) -> Num:
    """The quantile of T that corresponds to the normal quantile z.

    Theorem 3 as printed divides the r-th term, which is already of order m^−r, by m^r. Give `m` to do the same.
    """
    factors = powers(ar, ar.num(1) if m is None else 1 / m, len(gammas))
    return z + ar.dot(terms(ar, gammas, z), factors[1:])
