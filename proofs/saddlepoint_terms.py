"""The terms of the saddlepoint series are the published ones, and their poles cancel at the mean."""

from fractions import Fraction
from math import factorial, prod
from typing import Any

import sympy

from proofs.tools.decide import identical, require, run_script
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas import saddlepoint
from sphexact.formulas.series import exponential
from sphexact.symbolic.ring import Ring

MOST_TERMS, MOST_NEAR_TERMS, NEAR_LENGTH = 5, 3, 4
u, w, l3, l4, l5 = sympy.symbols("u w lambda3 lambda4 lambda5")


def library(k: int) -> tuple[Any, Any, Any]:
    """B_k, its limit at the mean, and D_k, for k ≤ 1."""
    ar = SympyArithmetic()
    power = saddlepoint.shape_power(ar, saddlepoint.shape_series(ar, [l3, l4, l5]), k)
    at_mean = saddlepoint.tail_term_near_mean(ar, power, k, ar.num(0))
    return saddlepoint.tail_term(ar, power, k, 1 / u, 1 / w), at_mean, saddlepoint.density_term(power, k)


def prove_lugannani_rice() -> None:
    """Order 0 is 1 − Φ(w) + φ(w) (1/u − 1/w), which at the mean is ½ − λ₃/(6√(2π))."""
    tail, at_mean, density = library(0)
    identical(tail, 1 / u - 1 / w, "the tail")
    identical(at_mean, -l3 / 6, "at the mean")
    identical(density, 1, "the density")


def prove_daniels() -> None:
    """Order 1 adds Daniels's terms to the tail and to the density."""
    tail, at_mean, density = library(1)
    correction = l4 / 8 - 5 * l3**2 / 24
    identical(tail, correction / u - l3 / (2 * u**2) - 1 / u**3 + 1 / w**3, "the tail")
    identical(at_mean, l5 / 40 - 5 * l3 * l4 / 48 + 35 * l3**3 / 432, "at the mean")
    identical(density, correction, "the density")


def prove_definition() -> None:
    """The terms are the coefficients of ε^2k in E exp(Σ λ_r ε^(r−2) (iZ)^r / r!), with and without 1/(u + iZε)."""
    ring, lambdas = with_lambdas(2 * MOST_TERMS, "iZ", "over_u", "over_w")
    iZ, over_u, over_w = ring["iZ"], ring["over_u"], ring["over_w"]
    series = exponential(ring, [value * iZ**r / factorial(r) for r, value in enumerate(lambdas, start=3)])

    def mean(polynomial: Any) -> Any:
        """E (iZ)^n is the n-th derivative of exp(−t²/2) at 0."""
        total, weight = ring.num(0), Fraction(1)
        for n in range(0, 8 * MOST_TERMS + 1, 2):
            total += ring.num(weight) * polynomial.subs({"iZ": 0})
            polynomial, weight = polynomial.derivative("iZ").derivative("iZ"), -weight / (n + 2)
        return total

    for k in range(MOST_TERMS + 1):
        power = saddlepoint.shape_power(ring, saddlepoint.shape_series(ring, lambdas), k)
        A = sum(mean(series[2 * k - j] * (-iZ) ** j) * over_u ** (j + 1) for j in range(2 * k + 1))
        of_w = (-1) ** k * prod(range(1, 2 * k, 2)) * over_w ** (2 * k + 1)
        require(saddlepoint.tail_term(ring, power, k, over_u, over_w) == A - of_w, f"B_{k}")
        require(saddlepoint.density_term(power, k) == mean(series[2 * k]), f"D_{k}")


def prove_near_mean() -> None:
    """With w² = u² h(−u), which is Taylor's series of K(0) about z, each B_k is the library's series in u."""
    for k in range(MOST_NEAR_TERMS + 1):
        length = 2 * k + 1 + NEAR_LENGTH
        ring, lambdas = with_lambdas(length - 1, "u", "over_u")
        t, h = ring["u"], saddlepoint.shape_series(ring, lambdas)
        excess = sum(2 * value * (-t) ** (r - 2) / factorial(r) for r, value in enumerate(lambdas, start=3))
        # (u/w)^(2k+1), by the binomial series.
        ratio, term = ring.num(0), ring.num(1)
        for j in range(length):
            ratio, term = ratio + term, term * excess * (-2 * k - 1 - 2 * j) / (2 * j + 2) % t**length
        power = saddlepoint.shape_power(ring, h, k)
        of_u = saddlepoint.tail_term(ring, power, k, ring["over_u"], ring.num(0)) * t ** (2 * k + 1)
        whole = of_u % (t * ring["over_u"] - 1) - saddlepoint.normal_moment(k) * ratio
        require(whole == t ** (2 * k + 1) * saddlepoint.tail_term_near_mean(ring, power, k, t), f"B_{k}")


def with_lambdas(count: int, *others: str) -> tuple[Ring, list[Any]]:
    names = [f"lambda{r}" for r in range(3, count + 3)]
    ring = Ring([*others, *names])
    return ring, [ring[name] for name in names]


if __name__ == "__main__":
    run_script(globals())
