"""The integral of the modulus of a complex polynomial model."""

from __future__ import annotations

from flint import arb

from sphexact.arithmetic.ball import ball, magnitude, plus_minus, working_precision
from sphexact.bounds.quadrature import gauss_count, gauss_error, gauss_legendre
from sphexact.inversion.model import Model

# The Bernstein ellipse ρ lies in the disc of radius (ρ + 1/ρ)/2.
_RHO, _DISC = arb(2), 1.25


def modulus_integral(model: Model, power: int) -> arb:
    """∫ |f(t)| t^power dt over a model's interval, which lies in t ≥ 0. A negative power needs lo ≥ hi/3."""
    if not model.error.is_finite():
        return arb.nan()
    with working_precision(model.useful_bits()):
        return _integral(model, power)


def _integral(model: Model, power: int) -> arb:
    """Where P has no zero in the disc, |P| = √(P P̄) is analytic there. Elsewhere halve, until P is nearly constant."""
    centre, variation = abs(model.polynomial[0]), model.variation(_DISC)
    if not variation < centre and variation > model.error:
        return sum(_integral(half, power) for half in model.halves())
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
