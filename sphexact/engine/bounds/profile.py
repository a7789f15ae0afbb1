"""A bound of Theorem 2 as a function of v, for the search in `minimum`.

S(v) = U₁ + middle + U₃ at the best c, for 0 < v ≤ 1. With θ = v d/dv, this bounds θS and θ²S between two points.

Each part is monotone in v, so it is evaluated at points only, where its cancellation costs just precision.
"""

from __future__ import annotations

from fractions import Fraction
from math import factorial
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, magnitude, working_precision
from sphexact.engine.bounds import decay
from sphexact.engine.bounds.extremes import UpToOne, depth
from sphexact.engine.bounds.middle import ClosedForm, Damped, Middle, fall
from sphexact.engine.bounds.theorem import Theorem
from sphexact.formulas import bounds, lemma
from sphexact.formulas.law import law_of
from sphexact.formulas.series import convolution_powers, powers
from sphexact.formulas.special import L2, L3

_GUARD_BITS = 48


def fine_arithmetic(ar: BallArithmetic, theorem: Theorem) -> BallArithmetic:
    """The remainders R cancel by (v·N1/N)^order, and v goes down to about 1/m."""
    lost = (theorem.order + 6) * (max(0, magnitude(theorem.m(ar))) + depth(theorem.null, Fraction(1, 16)))
    return ar.memo(("fine", theorem), lambda: UpToOne(ar.bits + _GUARD_BITS + lost, ar.goal + _GUARD_BITS))


class Rise(NamedTuple):
    """θU₁ = inner + gauss·edge, with gauss = exp(−(mv)²/2). `inner` and `edge` rise with v."""

    inner: arb
    edge: arb
    gauss: arb

    @property
    def log_series(self) -> arb:
        """log(θU₁/gauss). That is a power series in v with no negative coefficient, so this is convex in log v."""
        return (self.inner / self.gauss + self.edge).log()


class ProfilePoint(NamedTuple):
    """The parts of S at one v. −θU₃ = 2 exp(−g)."""

    v: arb
    rise: Rise
    middle: Middle
    g: arb


class Profile:
    """`ar` has the precision that the remainders R need. Use it inside `working_precision(ar.bits)`."""

    def __init__(self, balls: BallArithmetic, theorem: Theorem, kind: int) -> None:
        ar = fine_arithmetic(balls, theorem)
        self.ar, self.theorem, self.law = ar, theorem, law_of(ar, theorem.null)
        self._m, self._exponent = theorem.m(ar), theorem.exponent(ar)
        self._heads = convolution_powers(ar, [lemma.b(ar, self.law, s) for s in range(theorem.order)], theorem.order)
        # The least v that the bound admits. BOUND1 and BOUND2 admit all.
        self.least_v = {3: 2 * arb.pi(), 4: arb(2)}.get(kind, arb(0)).sqrt() / self._m
        # All else cancels little, and is far quicker with fewer bits.
        self._plain = balls.memo("plain", lambda: BallArithmetic(balls.bits + 2 * _GUARD_BITS, ar.goal))
        with working_precision(self._plain.bits):
            self._middle = ClosedForm(self._plain, theorem) if kind == 1 else Damped(self._plain, theorem, kind)

    def at(self, v: arb) -> ProfilePoint:
        with working_precision(self._plain.bits):
            middle = self._middle.at(self._m * v)
        return ProfilePoint(v, self.rise(v), middle, self._g(v))

    def U1(self, v: arb) -> arb:
        return bounds.U1(self.ar, self.law, self.theorem.order, v)

    def slope(self, v: arb) -> arb:
        """θS."""
        sample = self.at(v)
        return arb.union(*slopes(sample, sample))

    def values(self, left: ProfilePoint, right: ProfilePoint, U3: arb) -> tuple[arb, arb]:
        """A lower bound on S between two points, and S at the right one, where U₃ is given."""
        rest = right.middle.value + U3
        return self.U1(left.v) + rest, self.U1(right.v) + rest

    def U3(self, v: arb, goal: int) -> arb:
        return 2 * decay.integral(self._exponent, lemma.m0(self.law) * v, goal)

    def curvature(self, left: ProfilePoint, right: ProfilePoint) -> arb:
        """θ²S between two points is at least this ball's lower end. It takes secants just outside them."""
        ratio, x = right.v / left.v, left.middle.x.union(right.middle.x)
        growth = (left.rise.log_series - self.rise(left.v / ratio).log_series) / ratio.log()
        of_U1 = arb.union(*_rises(left.rise, right.rise)) * (growth - x * x)
        # g is concave in v², so its slope in v² is at least that of a later secant.
        square = ratio * ratio
        g_slope = 2 * (self._g(right.v * ratio) - right.g) / (square * (square - 1))
        return of_U1 + self._middle.curvature(left.middle, right.middle) + 2 * (-right.g).exp() * g_slope.max(0)

    def rise(self, v: arb) -> Rise:
        """`formulas.bounds.U1` differentiated: `edge` comes from the integrals' upper limit, `inner` from the rest."""
        ar, order, x = self.ar, self.theorem.order, self._m * v
        B, vB_slope = lemma.B(ar, self.law, v), self._vB_slope(v)
        B_powers, B_slope = powers(ar, B, order + 2), vB_slope / v - B
        n, c_v, last = 3 * order + 2, 1 - 2 * v * B, B_powers[order] / factorial(order + 1)
        inner = (order + 1) * B_slope * self._head(n, x, c_v)
        inner = last * (inner + B * vB_slope * self._head(n + 2, x, c_v))
        edge = last * B * x ** (n + 1) * (v * B * x * x).exp()
        for k, head in enumerate(self._heads[1:], 1):
            R = lemma.remainder(ar, B_powers[k], head, v)
            head_slope = [j * coefficient for j, coefficient in enumerate(head)]
            R_slope = lemma.remainder(ar, k * B_powers[k - 1] * B_slope, head_slope, v) - len(head) * R
            inner += R_slope / factorial(k) * self._head(order + 2 * k, x, arb(1))
            edge += R / factorial(k) * x ** (order + 2 * k + 1)
        scale = 2 / self._m ** (order + 1)
        return Rise(scale * inner, scale * edge, (-x * x / 2).exp())

    def _head(self, n: int, x: arb, c: arb) -> arb:
        with working_precision(self._plain.bits):
            return bounds.gaussian_head(self._plain, n, x, c)

    def _vB_slope(self, v: arb) -> arb:
        """θ(vB), from θL₁ = L₃, θL₂ = v/(1 − v) − 2L₂ and θL₃ = L₂ − L₃."""
        ar = self.ar
        return lemma._combine(
            ar,
            self.law,
            lambda r: L3(ar, r * v),
            lambda r: r * v / (1 - r * v) - 2 * L2(ar, r * v),
            lambda r: L2(ar, r * v) - L3(ar, r * v),
        )

    def _g(self, v: arb) -> arb:
        return self._exponent(lemma.m0(self.law) * v, self.ar.goal)


def _rises(left: Rise, right: Rise) -> tuple[arb, arb]:
    return left.inner + right.gauss * left.edge, right.inner + left.gauss * right.edge


def slopes(left: ProfilePoint, right: ProfilePoint) -> tuple[arb, arb]:
    """A lower and an upper bound on θS between two points."""
    (least_rise, most_rise), (least_fall, most_fall) = _rises(left.rise, right.rise), fall(left.middle, right.middle)
    return least_rise - most_fall - 2 * (-left.g).exp(), most_rise - least_fall - 2 * (-right.g).exp()


def falls_up_to(sample: ProfilePoint) -> bool:
    """Whether S is proved to fall on all of (0, v]."""
    return bool(sample.rise.inner + sample.rise.edge < 2 * (-sample.g).exp())
