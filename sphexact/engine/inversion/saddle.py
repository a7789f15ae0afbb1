"""K on the real axis: its slope and curvature, the saddle point of K(z) − zx, and the size of a tail."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.engine.inversion.transform import Transform
from sphexact.errors import PrecisionError

# Second differences over this part of the distance to the pole need twice its bits, and some to spare.
_STEP = arb(2.0**-40)
JET_BITS = 112
_MAX_STEPS = 200


class Jet(NamedTuple):
    """Enclosures of K, K′ and K″ at a real v, and of the distance from v to the first pole."""

    v: arb
    K: arb
    slope: arb
    curvature: arb
    gap: arb

    @property
    def sigma(self) -> arb:
        return self.curvature.mid().sqrt()

    @property
    def width(self) -> arb:
        """About how far x can move while v remains a good saddle point.

        As a rule that is σ. But σ is far larger if it comes from rare large values, as it does where f is tiny.
        """
        return self.sigma.min(1.5 * self.curvature.mid() * self.gap.mid()).mid()

    def exponent(self, x: arb) -> arb:
        """K(v) − vx. Its exponential is Chernoff's bound: on Pr(X > x) if v ≥ 0, on Pr(X ≤ x) if v ≤ 0."""
        return self.K - self.v * x

    def tail_estimate(self, x: arb) -> arb:
        """The smaller tail at x within a small factor, if v is the saddle point of x."""
        spread = abs(float(self.v * self.sigma))
        spread = min(spread, 1e100)
        mills = 2 / (spread + math.sqrt(spread**2 + 8 / math.pi))
        return (self.exponent(x).mid().exp() * mills / math.sqrt(2 * math.pi)).mid()


def jet(transform: Transform, ar: BallArithmetic, v: arb) -> Jet:
    """From three values of K: K′ is increasing, and K″ changes no faster than the distance to the pole cubed."""
    gap = ball(transform.pole) - v
    step = (gap * _STEP).lower()
    K = transform.cgf(ar, v)
    backward, forward = (K - transform.cgf(ar, v - step)) / step, (transform.cgf(ar, v + step) - K) / step
    curvature = (forward - backward) / step * arb(1, 4 * _STEP)
    return Jet(v, K, backward.union(forward), curvature, gap)


def origin(transform: Transform) -> Jet:
    """The jet at 0, which holds the mean and the variance."""
    with transform.precision(JET_BITS, 1 / transform.pole) as ar:
        return ar.memo("origin", lambda: jet(transform, ar, arb(0)))


def saddle(transform: Transform, x: Fraction, start: Jet | None = None) -> Jet:
    """The jet at a v with K′(v) near x > 0. Newton's method runs in y = 1/gap, in which K′ is nearly linear."""
    at = start or origin(transform)
    with transform.precision(JET_BITS, x) as ar:
        target, below, above = ball(x), arb(0), arb.pos_inf()
        for _ in range(_MAX_STEPS):
            miss = (target - at.slope).mid()
            if abs(miss) < at.width / 8:
                return at
            y = 1 / at.gap.mid()
            below, above = (y, above) if miss > 0 else (below, y)
            guess = (y + miss * y * y / at.curvature.mid()).mid()
            if below == 0 and not guess > y / 2:
                guess = y * (target / at.slope.mid()).min(0.5)
            elif not below < guess < above:
                guess = (below * above).sqrt()
            at = jet(transform, ar, (ball(transform.pole) - 1 / guess.mid()).mid())
    raise PrecisionError("The saddle point of the exact law was not found for this argument.")
