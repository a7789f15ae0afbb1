"""The Edgeworth expansion as two slips have it."""

from __future__ import annotations

from dataclasses import dataclass
from math import factorial

from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Numeric
from sphexact.distributions import Edgeworth
from sphexact.formulas.edgeworth import weights_of
from sphexact.formulas.law import law_of


@dataclass(frozen=True)
class WithoutFactorials(Edgeworth):
    def _weights(self, ar: Numeric) -> list[Num]:
        return weights_of(ar, law_of(ar, self.design._law), self.order, with_factorial=False)


@dataclass(frozen=True)
class _PhysicistsDensity(Edgeworth):
    def _weights(self, ar: Numeric) -> list[Num]:
        return _from_physicists(ar, super()._weights(ar))


@dataclass(frozen=True)
class _PhysicistsTails(Edgeworth):
    def _weights(self, ar: Numeric) -> list[Num]:
        first, *others = super()._weights(ar)  # in Q_s the n-th weight multiplies h_{n−1}
        return [first, *_from_physicists(ar, others)]


def _from_physicists(ar: Numeric, weights: list[Num]) -> list[Num]:
    """Σ weights[n] H_n in terms of the h_r, by H_n = Σ_j 2^r n! / (j! r!) h_r with r = n − 2j."""

    def weight(r: int) -> Num:
        degrees = range(r, len(weights), 2)
        factors = (2**r * factorial(n) // (factorial(j) * factorial(r)) for j, n in enumerate(degrees))
        return ar.dot(weights[r::2], map(ar.num, factors))

    return [weight(r) for r in range(len(weights))]


@dataclass(frozen=True)
class _BothInDensity(_PhysicistsDensity, WithoutFactorials):
    pass


@dataclass(frozen=True)
class _BothInTails(_PhysicistsTails, WithoutFactorials):
    pass


# By owner and member, the owner that has the physicists' polynomials as well.
PHYSICISTS: dict[tuple[type, str], type] = {
    (Edgeworth, "pdf"): _PhysicistsDensity,
    (WithoutFactorials, "pdf"): _BothInDensity,
    **{(Edgeworth, tail): _PhysicistsTails for tail in ("cdf", "sf")},
    **{(WithoutFactorials, tail): _BothInTails for tail in ("cdf", "sf")},
}
