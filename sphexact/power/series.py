"""The hypergeometric series of several variables behind R: its sum at a complex point, and bounds on its terms."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from sphexact.arithmetic.ball import ball
from sphexact.bounds.roots import positive_root
from sphexact.power.mixture import Level

# A product of complex balls loses up to half a bit at each factor, so it starts afresh after this many.
_RUN = 96


class Series:
    """Σ c_k (top)_k / (bottom)_k, where Σ c_k t^k = Π (1 − θt)^−(m − wz) over some exact levels.

    `cost` is the work of one term.
    """

    def __init__(self, levels: list[Level], thetas: list[Fraction]) -> None:
        self._levels = [(theta, level.m, level.w) for level, theta in zip(levels, thetas, strict=True) if theta]
        self.cost = len(self._levels) + 2

    def at(self, z: acb, top: acb | arb, bottom: acb, terms: int) -> acb:
        """The first `terms` terms."""
        thetas = [acb(ball(theta)) for theta, _, _ in self._levels]
        shapes = [ball(m) - ball(w) * z for _, m, w in self._levels]
        c = by_ratios(thetas[0], shapes[0], terms) if len(thetas) == 1 else by_running_sums(thetas, shapes, terms)
        # python-flint takes about twice as long to divide a real ball by a complex one as to divide two complex ones.
        total, top = acb(0), acb(top)
        for start, end, first in _runs(top, bottom, terms):
            part = c[end - 1]
            for k in reversed(range(start, end - 1)):
                part = part * ((top + k) / (bottom + k)) + c[k]
            total += first * part
        return total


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

        start = (k / sum(b * theta * theta for theta, b in self.pairs)).sqrt() * largest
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


def _runs(top: acb | arb, bottom: acb, terms: int) -> Iterator[tuple[int, int, acb]]:
    """The start and end of each run of indices, and (top)_start / (bottom)_start."""
    yield 0, min(terms, _RUN), acb(1)
    if terms > _RUN:
        base = bottom.lgamma() - top.lgamma()
        for start in range(_RUN, terms, _RUN):
            yield start, min(terms, start + _RUN), ((top + start).lgamma() - (bottom + start).lgamma() + base).exp()
