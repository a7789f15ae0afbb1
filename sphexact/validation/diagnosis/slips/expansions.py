"""The Edgeworth expansion as faulty code computes it."""

from __future__ import annotations

from dataclasses import dataclass
from math import factorial

from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Numeric
from sphexact.distributions import Edgeworth
from sphexact.formulas.edgeworth import weights_of
from sphexact.formulas.law import law_of


@dataclass(frozen=True)
class FaultyEdgeworth(Edgeworth):
    """Without the 1/k!, or with the physicists' Hermite polynomials in the density or in the tails."""

    with_factorial: bool = True
    physicists_density: bool = False
    physicists_tails: bool = False

    def _weights(self, ar: Numeric) -> list[Num]:
        weights = weights_of(ar, law_of(ar, self.design._law), self.order, with_factorial=self.with_factorial)
        if self.physicists_tails:  # in Q_s the n-th weight multiplies h_{n−1}
            return [weights[0], *_from_physicists(ar, weights[1:])]
        return _from_physicists(ar, weights) if self.physicists_density else weights


def _from_physicists(ar: Numeric, weights: list[Num]) -> list[Num]:
    """Σ weights[n] H_n in terms of the h_r, by H_n = Σ_j 2^r n! / (j! r!) h_r with r = n − 2j."""

    def weight(r: int) -> Num:
        degrees = range(r, len(weights), 2)
        factors = (2**r * factorial(n) // (factorial(j) * factorial(r)) for j, n in enumerate(degrees))
        return ar.dot(weights[r::2], map(ar.num, factors))

    return [weight(r) for r in range(len(weights))]
