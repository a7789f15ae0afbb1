"""Gauss-Legendre quadrature with a proved error, and with it the integral of a polynomial model's modulus."""

from __future__ import annotations

import math

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, plus_minus, working_precision
from sphexact.arithmetic.setting import ball_cache
from sphexact.engine.inversion.model import Model

# The Bernstein ellipse ρ lies in the disc of radius (ρ + 1/ρ)/2.
_RHO, _DISC = arb(2), 1.25


def gauss_error(bound: arb, rho: arb, count: int) -> arb:
    """With two nodes or more, if the integrand is at most `bound` in the ellipse ρ."""
    return 64 * bound / (15 * (rho * rho - 1) * rho ** (2 * count - 2))


def gauss_count(bound: arb, rho: arb, tolerance: arb) -> int | None:
    """Enough nodes for the tolerance, from a few sizes so that their nodes are found again; None if none can be."""
    excess = float((gauss_error(bound, rho, 1) / tolerance).log())
    if not math.isfinite(excess):
        return None
    count = max(2, 1 + math.ceil(excess / (2 * float(rho.log()))))
    return count + -count % 2 ** max(1, count.bit_length() - 3)


@ball_cache(64)
def gauss_legendre(count: int, bits: int) -> list[tuple[arb, arb]]:
    """An even number of nodes, with their weights."""
    with working_precision(bits):
        positive = [arb.legendre_p_root(count, k, weight=True) for k in range(count // 2)]
        return [*positive, *((-x, weight) for x, weight in positive)]


def modulus_integral(model: Model, power: int) -> arb:
    """∫ |f(t)| t^power dt over a model's interval, which lies in t ≥ 0. A negative power needs lo ≥ hi/3."""
    if not model.error.is_finite():
        return arb.nan()
    with working_precision(model.useful_bits()):
        return _modulus_integral(model, power)


def _modulus_integral(model: Model, power: int) -> arb:
    """Where P has no zero in the disc, |P| = √(P P̄) is analytic there. Elsewhere halve, until P is nearly constant."""
    centre, variation = abs(model.polynomial[0]), model.variation(_DISC)
    if not variation < centre and variation > model.error:
        return sum(_modulus_integral(half, power) for half in model.halves())
    middle, radius = ball((model.lo + model.hi) / 2), ball((model.hi - model.lo) / 2)
    # t^power is largest at this side of the interval and of the disc.
    side = radius if power >= 0 else -radius
    error = 2 * model.error * (middle + side) ** power
    bound = (centre + variation) * (middle + _DISC * side) ** power
    if not variation < centre or (count := gauss_count(bound, _RHO, error / 4)) is None:
        return plus_minus(error + 2 * bound) * radius
    nodes = gauss_legendre(count, 64 * (max(0, magnitude(bound / error)) // 64 + 2))
    total = sum([abs(model.polynomial(u)) * weight * (middle + radius * u) ** power for u, weight in nodes])
    return (total + plus_minus(error + gauss_error(bound, _RHO, count))) * radius
