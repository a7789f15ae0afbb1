"""The hypergeometric series of several variables behind R: its sum at a complex point, and bounds on its terms."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from operator import mul
from typing import NamedTuple

from flint import acb, arb, ctx

from sphexact.arithmetic.ball import ball, plus_minus
from sphexact.arithmetic.roots import positive_root
from sphexact.engine.power.mixture import Level

# A product of complex balls loses up to half a bit at each factor, so it starts afresh after this many.
_RUN = 96
# The precision at which the work is estimated.
_USUAL_BITS = 256


class HypergeometricSeries:
    """Σ c_k (top)_k / (bottom)_k, where Σ c_k t^k = Π (1 − θt)^−(m − wz) over some exact levels.

    `cost` is the work of one term.
    """

    def __init__(self, levels: list[Level], thetas: list[Fraction]) -> None:
        self._levels = [(theta, level.m, level.w) for level, theta in zip(levels, thetas, strict=True) if theta]
        self._largest = max(abs(theta) for theta in thetas)
        self._power_sums: dict[int, list[tuple[arb, arb]]] = {}
        self.cost = min(len(self._levels), self._depth(_USUAL_BITS)) + 2

    def at(self, z: acb, top: acb | arb, bottom: acb, terms: int) -> acb:
        """The first `terms` terms."""
        c = self._coefficients(z, terms)
        # python-flint takes about twice as long to divide a real ball by a complex one as to divide two complex ones.
        total, top = acb(0), acb(top)
        for start, end, first in _runs(top, bottom, terms):
            part = c[end - 1]
            for k in reversed(range(start, end - 1)):
                part = part * ((top + k) / (bottom + k)) + c[k]
            total += first * part
        return total

    def _coefficients(self, z: acb, terms: int) -> list[acb]:
        bits = ctx.prec
        if self._depth(bits) < len(self._levels):
            (m, w), *sums = self._sums_of_powers(bits)
            return by_power_sums([m - w * z for m, w in sums], m + w * z.abs_upper(), ball(self._largest), terms)
        thetas = [acb(ball(theta)) for theta, _, _ in self._levels]
        shapes = [ball(m) - ball(w) * z for _, m, w in self._levels]
        return by_ratios(thetas[0], shapes[0], terms) if len(thetas) == 1 else by_running_sums(thetas, shapes, terms)

    def _depth(self, bits: int) -> int:
        """About how many powers of the θ matter at this precision; the number of levels if they fall too slowly."""
        fall = math.log2(self._largest.denominator) - math.log2(self._largest.numerator)
        return 4 + int(bits / fall) if fall > 1 else len(self._levels)

    def _sums_of_powers(self, bits: int) -> list[tuple[arb, arb]]:
        """Σ θ^j m and Σ θ^j w for j = 0, 1, …, which serve every z."""
        if bits not in self._power_sums:
            thetas, ms, ws = ([ball(x) for x in column] for column in zip(*self._levels, strict=True))
            found = []
            for _ in range(self._depth(bits) + 1):
                found.append((sum(ms), sum(ws)))
                ms, ws = list(map(mul, ms, thetas)), list(map(mul, ws, thetas))
            self._power_sums[bits] = found
        return self._power_sums[bits]


class Majorant(NamedTuple):
    """G(t) = exp(linear·t) Π (e^(−θt) / (1 − θt))^b over the pairs (θ, b), which are all positive.

    Its Taylor coefficients bound the moduli of the c_k, if `linear` bounds |Σ θ (m − wz)| and the pairs bound |θ| and
    |m − wz|.
    """

    linear: arb
    pairs: list[tuple[arb, arb]]

    @classmethod
    def of(cls, pairs: list[tuple[arb, arb]]) -> Majorant:
        """For Π (1 − θt)^−b with b > 0, and θ of either sign."""
        return cls(abs(sum(theta * b for theta, b in pairs)), [(abs(theta).upper(), b) for theta, b in pairs])

    def log(self, rho: arb) -> arb:
        """log G(ρ). It is not finite unless every θρ is below 1."""
        return self.linear * rho - sum(b * ((-theta * rho).log1p() + theta * rho) for theta, b in self.pairs)

    def radius(self, k: int) -> arb:
        """About the ρ at which Cauchy's estimate G(ρ)/ρ^k is least."""
        largest = max(theta for theta, _ in self.pairs)

        def rho(odds: arb) -> arb:
            return odds / (largest * (1 + odds))

        def excess(odds: arb) -> arb:
            t = rho(odds)
            curved = sum(b * theta * theta / (1 - theta * t) for theta, b in self.pairs)
            return ((self.linear * t + curved * t * t) / k).log()

        start = (arb(k) / sum(b * theta * theta for theta, b in self.pairs)).sqrt() * largest
        return rho(positive_root(excess, start, 6)).mid()


def by_ratios(theta: acb, shape: acb, terms: int) -> list[acb]:
    """The c_k of one level, θ^k (shape)_k / k!."""
    found = []
    for start, end, first in _runs(shape, acb(1), terms):
        c = first * theta**start
        for k in range(start, end):
            found.append(c)
            c *= (shape + k) * theta / (k + 1)
    return found


def by_running_sums(thetas: list[acb], shapes: list[acb], terms: int) -> list[acb]:
    """The c_k from k c_k = Σ shape·u, where each level's u = Σ θ^i c_(k−i), i ≥ 1, takes one step to update.

    The parts with i = 1 are summed over the levels beforehand. They all but cancel when the θ are centred, and would
    widen the balls at every step.
    """
    slopes = [theta * shape for theta, shape in zip(thetas, shapes, strict=True)]
    c, zero, indices = acb(1), acb(0), range(len(thetas))
    found, sums, first = [c], [zero] * len(thetas), sum(slopes, zero)
    for k in range(1, terms):
        total = first * c
        for j in indices:
            u = sums[j]
            total += u * slopes[j]
            sums[j] = (u + c) * thetas[j]
        c = total / k
        found.append(c)
    return found


def by_power_sums(sums: list[acb], size: arb, largest: arb, terms: int) -> list[acb]:
    """The c_k from k c_k = Σ p_j c_(k−j), where p_j = Σ θ^j (m − wz). It pays for many levels with small θ.

    `sums` holds p_1, p_2, …. The later ones only widen the balls, by |p_j| ≤ size · largest^j.
    """
    found, rest, depth = [acb(1)], arb(0), len(sums)
    first_omitted = size * largest ** (depth + 1)
    for k in range(1, terms):
        if k > depth:
            rest = rest * largest + first_omitted * found[k - depth - 1].abs_upper()
        error = plus_minus(rest)
        found.append(sum(map(mul, sums, reversed(found)), acb(error, error)) / k)
    return found


def _runs(top: acb | arb, bottom: acb, terms: int) -> Iterator[tuple[int, int, acb]]:
    """The start and end of each run of indices, and (top)_start / (bottom)_start."""
    yield 0, min(terms, _RUN), acb(1)
    if terms > _RUN:
        base = bottom.lgamma() - top.lgamma()
        for start in range(_RUN, terms, _RUN):
            yield start, min(terms, start + _RUN), ((top + start).lgamma() - (bottom + start).lgamma() + base).exp()
