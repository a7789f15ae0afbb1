"""Bounds and Taylor models for the Edgeworth expansion, given the weights w_n of Q_s′ = φ Σ w_n h_n."""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, arb_poly

from sphexact.arithmetic.setting import ball_cache, working_precision

# Cramér's inequality: |φ(x) h_n(x)| ≤ 0.4335 √(n!) exp(−x²/4).
_CRAMER = 0.4336


@ball_cache(4096)
def _root_factorial(n: int) -> arb:
    with working_precision(64):
        return arb.fac_ui(n).sqrt()


def derivative_bound(weights: Sequence[arb], k: int, distance: arb) -> arb:
    """A bound on the k-th derivative of Q_s, k ≥ 1, at that distance from 0 and beyond."""
    total = sum([abs(w) * _root_factorial(n) for n, w in enumerate(weights, k - 1)])
    return total * _CRAMER * (-distance * distance / 4).exp()


def tail_bound(weights: Sequence[arb], distance: arb) -> arb:
    """A bound on |Q_s(−x)| and |1 − Q_s(x)| for x ≥ distance ≥ 0."""
    return derivative_bound(weights[1:], 1, distance) + (-distance * distance / 2).exp()


def tail_start(weights: Sequence[arb], tolerance: arb) -> arb:
    """A distance at which `tail_bound` should be below the tolerance."""
    depth = (2 / tolerance).log()
    return (2 * depth).max(4 * (depth + (derivative_bound(weights[1:], 1, arb(0)) + tolerance).log())).max(4).sqrt()


def taylor_length(
    weights: Sequence[arb], centre: arb, radius: arb, tolerance: arb, derivative: bool = False
) -> tuple[int, arb]:
    """How many terms Q_s(centre + radius·u), or Q_s′ there, needs for −1 ≤ u ≤ 1; and a bound on the rest.

    Each further derivative multiplies the bound by at most the root of the largest index in it.
    """
    length, first = 1, 2 if derivative else 1
    rest = derivative_bound(weights, first, (abs(centre) - radius).max(0)) * radius
    while rest > tolerance:
        length += 1
        rest *= radius * arb(len(weights) + length + first - 3).sqrt() / length
    return length, rest


def taylor_series(
    weights: Sequence[arb], centre: arb, radius: arb, hermite: Sequence[arb], length: int, derivative: bool = False
) -> list[arb]:
    """Those terms, from the Hermite polynomials at the centre: (φ h_n)′ = −φ h_{n+1}."""
    count = len(weights)
    # sums[count − 1 + k] = Σ w_n h_{n+k−1}, with h_{−1} = 0.
    sums = arb_poly(list(reversed(weights))) * arb_poly([0, *hermite[: count + length - 1]])
    factor = (-centre * centre / 2).exp() / (2 * arb.pi()).sqrt() * (1 if derivative else -1)
    series, first = [], count if derivative else count - 1
    for k in range(length):
        series.append(factor * sums[first + k])
        factor *= -radius / (k + 1)
    if not derivative:
        series[0] += (-centre / arb(2).sqrt()).erfc() / 2
    return series
