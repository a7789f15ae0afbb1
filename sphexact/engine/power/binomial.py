"""For many columns: R from the binomial series of the trace about a central variance β.

With a = −Wz and θ = 1 − λ/β, R(z) = Π (λ/β)^−wz · Σ c_k (a)_k / (A + a)_k. The trace of many columns hardly varies, so
the terms soon fall far, even where the series diverges in the end. The mixture's series would need about A terms for
each unit of spread.
"""

from __future__ import annotations

import math
from fractions import Fraction

from flint import acb, arb

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, plus_minus
from sphexact.engine.power.envelope import PositiveTerms
from sphexact.engine.power.mixture import Mixture
from sphexact.engine.power.rule import MixtureRule, Node, Task, TooMuchWork
from sphexact.engine.power.series import HypergeometricSeries, Majorant
from sphexact.engine.power.truncation import omitted_tail, omitted_terms


class BinomialRule(MixtureRule):
    """The same rule, for so many terms of the mixture that they are all but the whole. They are never summed."""

    def __init__(self, task: Task) -> None:
        ar, estimate, at, x, tolerance, _ = task
        self.task, self.mixture, self.upper = task, estimate.mixture, bool(at.v > 0)
        depth = max(0, math.ceil(float(at.exponent(x) - tolerance.log())))
        reach = self.mixture.A + self.mixture.W * abs(midpoint(at.v)) + depth
        self.terms = math.ceil(64 * reach * self.mixture.levels[-1].variance)
        omitted = omitted_tail(ar, self.mixture, at.v, x)(self.terms)
        self._lay_nodes(PositiveTerms(self.mixture, self.terms), omitted, 200 + 20 * depth)
        self.centre = centre_of(self.mixture)
        thetas = [1 - level.variance / self.centre for level in self.mixture.levels]
        self.series = HypergeometricSeries(self.mixture.levels, thetas)
        self._lengths: list[int] = []
        for node in self.nodes:
            self.error += plus_minus(node.weight.abs_upper() * (-node.z.real * x).exp() * self._add_length(node))
        self.work = self.series.cost * sum(self._lengths)
        self._omitted_mass = arb(0).union(omitted_terms(ar, self.mixture, arb(0), self.terms))

    def R(self, index: int, z: acb, bits: int) -> acb:
        a = -ball(self.mixture.W) * z
        total = self.series.at(z, a, ball(self.mixture.A) + a, self._lengths[index])
        return total * (z * _log_scale(self.mixture, self.centre, bits)).exp()

    def mass(self, bits: int) -> arb:
        # The bounds were found with few bits, whose rounding of this difference would cap the digits of the tail.
        return 1 - self._omitted_mass

    def _add_length(self, node: Node) -> arb:
        """Find enough terms for a node. Returns a bound on their distance from the kept terms of the mixture."""
        ar, mixture, z = self.task.ar, self.mixture, node.z
        if not z.real < ball(mixture.null.pole):
            raise TooMuchWork
        # Both errors are bounded on the real axis, where the statistic between the levels has its largest transform.
        factor = (mixture.between(ar, z.real) - mixture.between(ar, z).real).exp()
        length = self._lengths[-1] if self._lengths else 8
        while not (rest := factor * binomial_remainder(ar, mixture, self.centre, z, length)) < node.allowed:
            length += 2 * (1 + length // 8)
            if length * len(self.nodes) * self.series.cost > self.task.most_work:
                raise TooMuchWork
        self._lengths.append(length)
        return rest + factor * omitted_terms(ar, mixture, z.real, self.terms)


def centre_of(mixture: Mixture) -> Fraction:
    """The variance of most columns, which then drop out of the series, or else about the mean variance."""
    heaviest = max(mixture.levels, key=lambda level: level.m)
    if 2 * heaviest.m > mixture.A:
        return heaviest.variance
    return max(Fraction(1), Fraction(sum(float(variance * m / mixture.A) for variance, m, _ in mixture.levels)))


def binomial_remainder(ar: BallArithmetic, mixture: Mixture, centre: Fraction, z: acb, terms: int) -> arb:
    """A bound on R(z) less an even number of terms, times |exp(between(z) − between(Re z))|."""
    v, W, beta = z.real, ball(mixture.W), ball(centre)
    a = -W * z
    c = ball(mixture.A) + a.real
    if terms % 2 or not a.real + terms > 0:
        return arb.pos_inf()
    pairs = [(1 - variance / beta, m - w * v) for variance, m, w in mixture.balls(ar.bits)]
    ratio = ((a + terms).lgamma() - a.lgamma()).real - (c + terms).lgamma() + c.lgamma()
    taylor = (a.real + 1).max(0) * beta.log()
    return (
        terms * (v * _log_scale(mixture, centre, ar.bits) + ratio + taylor + log_even_coefficient(pairs, terms)).exp()
    )


def log_even_coefficient(pairs: list[tuple[arb, arb]], k: int) -> arb:
    """A bound on log c_k for an even k, where Σ c_k t^k = Π (1 − θt)^−b over the pairs (θ, b), with b > 0."""
    majorant = Majorant.of(pairs)
    rho = majorant.radius(k)
    return majorant.log(rho) - k * rho.log()


def _log_scale(mixture: Mixture, centre: Fraction, bits: int) -> arb:
    return ball(mixture.W) * ball(centre).log() - sum(w * variance.log() for variance, _, w in mixture.balls(bits))
