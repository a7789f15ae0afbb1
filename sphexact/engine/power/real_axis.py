"""R on the real axis without its series: an estimate that guides every choice, and a proved upper bound.

With a = −Wv and b = m − wv, both come from the stationary point of f(s) = a log |s| − Σ b log(1 + λs).
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.arithmetic.roots import positive_root
from sphexact.engine.power.mixture import Mixture, MixtureTransform


class LaplaceEstimate(MixtureTransform):
    """Laplace's estimate of the cumulant generating function, on the real axis. No bound rests on it."""

    def cgf(self, ar: BallArithmetic, z: arb) -> arb:
        if z.is_zero():
            return z
        a, A = -ball(self.mixture.W) * z, ball(self.mixture.A)
        pairs = _pairs(ar, self.mixture, z)
        if_equal = a * (abs(a) / A).log() - (A + a) * (a / A).log1p()
        # The height errs by the square of the root's error, and its second differences must be smooth at any N.
        excess = _height(pairs, a, stationary(pairs, a, ar.bits // 3)) - if_equal
        return (self.mixture.null.cgf(ar, z) + excess + _rescaling(ar, self.mixture, z)).mid()


def log_R_bound(ar: BallArithmetic, mixture: Mixture, v: arb) -> arb:
    """An upper bound on log R(v), for real v left of the pole. It is NaN if v may or may not be zero."""
    if v.is_zero():
        return v
    a, A = -ball(mixture.W) * v, ball(mixture.A)
    pairs = _pairs(ar, mixture, v)
    s = stationary(pairs, a, ar.bits // 3)
    peak = (A + a).lgamma() - A.lgamma() + _height(pairs, a, s) + _rescaling(ar, mixture, v)
    if a < 0 and s < 0:
        return peak - a * ((-a).log() - 1)
    # In log s, f is concave, and its slope changes by at least `fall` within one unit of s.
    shares = [(b, variance * s / (1 + variance * s)) for variance, b in pairs]
    slope = abs(a - sum(b * u for b, u in shares))
    fall = sum(b * u * (1 - u) for b, u in shares) * -arb(-1).expm1()
    if not (a > 0 and s > 0 and fall > slope):
        return arb.nan()
    return peak + slope + (2 + 2 / (fall - slope)).log() - a.lgamma()


def stationary(pairs: Sequence[tuple[arb, arb]], a: arb, bits: int) -> arb:
    """About the s with Σ b λs / (1 + λs) = a, for pairs (λ, b) in rising order. It has the sign of a."""
    total, mean = sum(b for _, b in pairs), sum(b * variance for variance, b in pairs)
    if a > 0:

        def odds(s: arb) -> arb:
            rest = sum(b / (1 + variance * s) for variance, b in pairs)
            return ((total - rest) / rest * (total - a) / a).log()

        return positive_root(odds, a * total / ((total - a) * mean), bits)
    largest = pairs[-1][0]
    gaps = [(b * variance, largest - variance) for variance, b in pairs]
    g = positive_root(lambda g: (sum(n / (largest + g * d) for n, d in gaps) * g / -a).log(), -a * largest / mean, bits)
    return (-g / (largest * (1 + g))).mid()


def _pairs(ar: BallArithmetic, mixture: Mixture, v: arb) -> list[tuple[arb, arb]]:
    return [(variance, m - w * v) for variance, m, w in mixture.balls(ar.bits)]


def _height(pairs: Sequence[tuple[arb, arb]], a: arb, s: arb) -> arb:
    return a * abs(s).log() - sum(b * (variance * s).log1p() for variance, b in pairs)


def _rescaling(ar: BallArithmetic, mixture: Mixture, v: arb) -> arb:
    return -v * ar.memo(("rescaling", mixture), lambda: sum(w * x.log() for x, _, w in mixture.balls(ar.bits)))
