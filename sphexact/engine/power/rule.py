"""The trapezoid rule for the first terms of the mixture. Its work is known before any series is summed."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import NamedTuple

from flint import acb, arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, midpoint, plus_minus, working_precision
from sphexact.arithmetic.interface import Num
from sphexact.engine.inversion.contour import Contour
from sphexact.engine.inversion.rule import truncation
from sphexact.engine.inversion.saddle import Jet
from sphexact.engine.power.envelope import KeptTerms, PositiveTerms, SignedTerms, plan
from sphexact.engine.power.real_axis import LaplaceEstimate
from sphexact.engine.power.series import HypergeometricSeries
from sphexact.engine.power.truncation import fewest_terms, omitted_tail
from sphexact.errors import PrecisionError

# The stated effort, in terms × nodes × (levels + 1), more with long numbers: one or two minutes.
MAX_WORK = 5 * 10**7
_BITS_PER_UNIT = 700
_FEWEST_NODES = 8
_SPARE_BITS = 24
# An envelope that exceeds the integrand by more than this would make even the planning of its nodes slow.
_MOST_EXCESS_BITS = 1500
# A rule that may go on to this u has ended before it.
_FAR = 4


class TooMuchWork(Exception):
    """This rule would need more than the stated effort."""


class Task(NamedTuple):
    """The tail at the ball x on the side of its saddle point `at`, to within about `tolerance`.

    No series is planned that needs more than `most_work`.
    """

    ar: BallArithmetic
    estimate: LaplaceEstimate
    at: Jet
    x: arb
    tolerance: arb
    most_work: int = MAX_WORK


class Node(NamedTuple):
    """`weight` is exp K(z) dz/(πz) for the null law's K. An error of `allowed` in R(z) is this node's share."""

    z: acb
    weight: acb
    allowed: arb


class MixtureRule:
    """The mixture's own series, cut where the rest holds too little of a tail to matter. `upper` is that tail."""

    def __init__(self, task: Task) -> None:
        self.task, self.mixture = task, task.estimate.mixture
        self._plan(PositiveTerms, [task.at.v])

    def smaller_tail(self) -> arb:
        """The tail on the saddle point's side."""
        is_smaller = self.upper == bool(self.task.at.v > 0)
        # As 1 less the other tail, a small one needs bits for its leading zeros too.
        with self._precision(arb(0 if is_smaller else 1)) as ar:
            mass = self._pole_mass(ar.bits)
        with self._precision(arb(0) if is_smaller else 1 + abs(mass)) as ar:
            total = self._sum_over_nodes(ar.bits)
            tail = mass * self.contour.pole_terms()[self.upper] + (total if self.upper else -total) + self.error
            return tail if is_smaller else 1 - tail

    def R(self, index: int, z: acb, bits: int) -> acb:
        """The kept terms of R at a node."""
        A = ball(self.mixture.A)
        total = self.series.at(z, A, A - ball(self.mixture.W) * z, self.terms)
        return total * self.mixture.log_first_weight(bits).exp()

    def mass(self, bits: int) -> arb:
        """The weight of the kept terms, which is the residue at the pole of 1/z."""
        return self.R(0, acb(0), bits).real

    def _precision(self, size: arb) -> AbstractContextManager[BallArithmetic]:
        """One in which the integrand, and a further number of this size, are good to the tolerance."""
        bits = max(0, magnitude(self.contour.height.max(size) / self.task.tolerance)) + 16
        return self.task.estimate.precision(bits, midpoint(self.task.x))

    def _plan(self, kind: type[KeptTerms], tilts: list[arb]) -> None:
        """Cut the series by whichever of the tilts keeps the fewest terms, and lay the nodes for them."""
        ar, _, _, x, tolerance, most_work = self.task
        self.series = HypergeometricSeries(self.mixture.levels, self.mixture.thetas)
        cost, best = self.series.cost, None
        most = most_work // (cost * _FEWEST_NODES)
        for v in tilts:
            omitted = omitted_tail(ar, self.mixture, v, x)
            if (terms := fewest_terms(omitted, tolerance, most)) is not None:
                most, best = terms, (terms, bool(v > 0), omitted(terms))
        if best is None:
            raise TooMuchWork
        self.terms, self.upper, error = best
        self._lay_nodes(kind(self.mixture, self.terms), error, most_work // (cost * self.terms))
        self.work = cost * self.terms * len(self.nodes)

    def _lay_nodes(self, kept: KeptTerms, omitted: arb, most: int) -> None:
        """The contour and its nodes, and all that is known so far of the error."""
        ar, estimate, at, x, tolerance, _ = self.task
        self.kept = kept
        try:
            self.contour, self._envelope = plan(ar, estimate, at, kept, x, tolerance)
        except PrecisionError as error:
            # So many terms ask for a hyperbola straighter than can be laid. Another rule may still serve.
            raise TooMuchWork from error
        chernoff = at.exponent(x).exp()
        if magnitude(self.contour.height / chernoff) > _MOST_EXCESS_BITS + magnitude(chernoff / tolerance):
            raise TooMuchWork
        with self._precision(arb(0)) as fine:
            self.nodes: list[Node] = []
            rest = self._add_nodes(fine, most)
            omitted = plus_minus(omitted) if self.mixture.thetas[0] < 0 else arb(0).union(omitted)
            self.error = plus_minus(rest + self.contour.aliasing()[1]) + omitted

    def _add_nodes(self, ar: BallArithmetic, most: int) -> arb:
        """Nodes until the envelope proves the others' terms negligible. Returns a bound on those."""
        x, tolerance = self.task.x, self.task.tolerance
        if most * self.contour.step < _FAR and not self._rest(ar, most)[1] < tolerance:
            raise TooMuchWork
        for index in range(most + 1):
            _, z, dz = point(self.contour, index)
            K, rest = self._rest(ar, index)
            weight = K.exp() * dz / (z * arb.pi())
            self.nodes.append(Node(z, weight, (tolerance * (z.real * x).exp() / (64 * weight.abs_upper())).mid()))
            if rest < tolerance or not K.is_finite():
                return rest
        raise TooMuchWork

    def _rest(self, ar: BallArithmetic, index: int) -> tuple[acb, arb]:
        """The null law's K at a node, and a bound on the terms after it."""
        u, z, _ = point(self.contour, index)
        K = self.mixture.null.cgf(ar, z)
        exponent = (self.kept.base_from_null(ar, z, K) - z * self.task.x).real + self._envelope.log_factor(z)
        return K, truncation(self.contour, u, exponent.upper().exp(), self.task.x.lower()) / z.imag

    def _pole_mass(self, bits: int) -> arb:
        """`mass`, as closely as the pole's term needs it; or 0 if the pole adds nothing to this tail."""
        share = self.contour.pole_terms()[self.upper]
        if share.is_zero():
            return share
        return self._refined(self.mass, self.task.tolerance / (64 * share.abs_upper()), bits)[0]

    def _sum_over_nodes(self, bits: int) -> arb:
        """The sum magnifies the radius of x, and a tail is monotone, so it is taken at the two ends."""
        terms = []
        # The series loses bits, and about as many at one node as at the next.
        for index, (z, weight, allowed) in reversed(list(enumerate(self.nodes))):
            value, bits = self._refined(partial(self._R_at_node, index), allowed, bits)
            terms.append((z, weight * value))
        return arb.union(*(sum(term * (-z * end).exp() for z, term in terms).imag for end in exact_ends(self.task.x)))

    def _R_at_node(self, index: int, bits: int) -> acb:
        return self.R(index, point(self.contour, index)[1], bits)

    def _refined(self, series: Callable[[int], Num], allowed: arb, bits: int) -> tuple[Num, int]:
        """The series with a radius below `allowed`, and the precision at which to begin the next."""
        missing_bits = 1
        while missing_bits > 0:
            bits += -bits % 64
            if self.work * (1 + bits // _BITS_PER_UNIT) > MAX_WORK:
                raise TooMuchWork
            with working_precision(bits):
                value = series(bits)
            missing_bits = magnitude(value.rad() / allowed)
            bits = max(64, bits + missing_bits + _SPARE_BITS + bits // 16)
        return value, bits


class CentredRule(MixtureRule):
    """The series about the harmonic mean of the variances. Its length grows with the noncentrality, and not with N."""

    def __init__(self, task: Task) -> None:
        mixture, v = task.estimate.mixture, task.at.v
        harmonic = ball(mixture.W) / sum(w / variance for variance, _, w in mixture.balls(task.ar.bits))
        self.task, self.mixture = task, mixture.about(midpoint(harmonic))
        # The series may diverge far out, where a lower tail does not reach. An upper tail is then 1 less the lower.
        self._plan(SignedTerms, [v, arb(0)] if v > 0 else [v])


def exact_ends(x: arb) -> list[arb]:
    """The ends of a ball. `lower` and `upper` round outwards, to points for which no error was bounded."""
    centre, radius = midpoint(x), midpoint(x.rad())
    ends = centre - radius, centre + radius
    with working_precision(2 + max(end.numerator.bit_length() for end in ends)):
        return [ball(end) for end in ends]


def point(contour: Contour, index: int) -> tuple[arb, acb, acb]:
    """The node's u = (index + ½)·step, z(u), and the step in z."""
    sine, cosine = (contour.size * part for part in arb(contour.angle).sin_cos())
    u = arb(contour.step) * (index + 0.5)
    sinh, cosh = u.sinh_cosh()
    return u, acb(contour.centre + sine * cosh, cosine * sinh), acb(sine * sinh, cosine * cosh) * contour.step
