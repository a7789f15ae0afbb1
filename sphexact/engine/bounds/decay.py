"""Integrates the tail of a characteristic function: ∫ exp(−g(t)) dt/t is U₃/2 for g = t²F, and I₃/2 for g = −log|φ|.

Both have g(t) = ∫ t²/(τ² + t²) μ(dτ) with μ ≥ 0, which bounds g off the real axis by its values on it. The integral is
taken in log t, by Gauss-Legendre panels.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, plus_minus
from sphexact.engine.bounds.quadrature import gauss_count, gauss_error, gauss_legendre
from sphexact.engine.inversion.transform import NullTransform
from sphexact.errors import PrecisionError
from sphexact.formulas.bounds import decay_exponent
from sphexact.formulas.law import cgf, law_of
from sphexact.hypotheses.factors import NullLaw

_MAX_PANELS = 5000
_WIDEST_ANGLE = 0.78


@dataclass(frozen=True)
class Decay:
    """An exponent g with exp(−g(t)) ≤ (corner/t)^fall. Beyond τ = corner, μ is `power`·dτ/τ, if that is known.

    `drift`, if known, says how soon g is a line in log t: g(u) − g(t) is fall·log(u/t) within ± 2·drift/t, for u > t.
    """

    transform: NullTransform
    formula: Callable[[BallArithmetic, NullLaw, arb], arb]
    corner: Fraction
    fall: Fraction
    power: Fraction | None = None
    drift: Fraction | None = None

    def __call__(self, t: arb, bits: int) -> arb:
        """g on a ball, to about an absolute 2^−bits: g rises and g/t² falls, so its centre is enough."""
        with self.transform.precision(bits, Fraction(1, 2 ** max(0, magnitude(t)))) as ar:
            ratio = t / t.mid()
            return self.formula(ar, self.transform.law, t.mid()) * (ratio * ratio).union(1)


def paper_exponent(transform: NullTransform) -> Decay:
    """t²F(t), p ≥ 3."""
    N, p = transform.law.weight, transform.law.variables
    power = Fraction(p * (p - 1), 4) - 1
    return Decay(
        transform, lambda ar, d, t: decay_exponent(ar, law_of(ar, d), t), Fraction(N, 2), Fraction(1, 2), power
    )


def true_exponent(transform: NullTransform) -> Decay:
    """−log|φ(t)|."""
    fall, (begun, teeth) = Fraction(transform.law.f, 2), transform.saw

    def exponent(ar: BallArithmetic, law: NullLaw, t: arb) -> arb:
        return -cgf(ar, law_of(ar, law), ar.complex(0, t)).real

    return Decay(transform, exponent, begun + teeth / fall, fall, drift=transform.drift)


class Panel(NamedTuple):
    """A stretch of log t, and an ellipse about it on which |exp(−g)| ≤ bound."""

    half_width: arb
    rho: arb
    bound: arb

    def error(self, nodes: int) -> arb:
        """Gauss-Legendre's error with two nodes or more."""
        return self.half_width * gauss_error(self.bound, self.rho, nodes)


def tail_bound(g: Decay, t: arb, value: arb) -> arb:
    """A bound on the integral from t to ∞, where g(t) = value: exp(−g) falls, and is below (corner/u)^fall at u."""
    fall = ball(g.fall)
    return (-value).exp() * (1 / fall + (value / fall + (ball(g.corner) / t).log()).max(0))


def power_tail(g: Decay, t: arb, value: arb) -> arb:
    """The integral from t to ∞ as that of a power of u, where g(t) = value. It spares a small f thousands of panels."""
    if g.drift is None:
        return arb.nan()
    return (plus_minus(2 * ball(g.drift) / t) - value).exp() / ball(g.fall)


def integral(g: Decay, start: arb, goal: int, stop: arb | None = None, beyond: arb | None = None) -> arb:
    """The integral from `start` to ∞ to about `goal` bits. `beyond` is the part from `stop` on, if that is known."""
    value = g(start, goal + 16)
    if not value.rad() < 2.0**-8:
        return arb.nan()
    tolerance = ((-value).exp() / (1 + 2 * value) / (8 << goal)).mid()
    t, total = start, arb(0)
    for _ in range(_MAX_PANELS):
        rest = tail_bound(g, t, value)
        if rest < tolerance:
            return total + rest.union(0)
        if power_tail(g, t, value.mid()).rad() < tolerance:
            return total + power_tail(g, t, g(t, max(0, magnitude(rest / tolerance)) + 16))
        depth = max(4.0, float(-value - tolerance.log()))
        half_width, last = _half_width(g, t, value, depth), False
        if stop is not None and not half_width < (stop / t).log() / 2:
            half_width, last = (stop / t).log() / 2, True
        total += _quadrature(g, t, panel(g, t, half_width, depth, value), tolerance / 8)
        if last:
            return total + beyond
        t = t * (2 * half_width).exp()
        value = g(t, 32)
    raise PrecisionError(f"The integral over the characteristic function needs more than {_MAX_PANELS} panels.")


def _half_width(g: Decay, t: arb, value: arb, depth: float) -> arb:
    """Short enough that the integrand falls by no more than exp(depth), or than its ellipse allows."""
    slope = float(g(t * 1.01, 32) - value) * 100
    widest = max(0.6, _distance_past_corner(g, t))
    return arb(min(widest, (depth + 2 * math.log1p(abs(slope)) + 4) / (2 * max(slope, 1e-9))))


def _distance_past_corner(g: Decay, t: arb) -> float:
    distance = float((t / ball(g.corner)).log())
    return distance if g.power is not None and distance > 2 else 0.0


def panel(g: Decay, t: arb, half_width: arb, depth: float, value: arb) -> Panel:
    """The panel that starts at t."""
    if distance := _distance_past_corner(g, t):
        major = half_width + min(distance - 1, float(half_width))
        minor = (major * major - half_width * half_width).sqrt()
    else:
        minor = arb(min(_WIDEST_ANGLE, 1.5 * float(half_width), math.sqrt(depth / (2 * abs(float(value)) + 1))))
        major = (minor * minor + half_width * half_width).sqrt()
    nearest = t * (half_width - major).exp()
    least = g(nearest, 32)
    if distance and g.power is not None:
        square = (nearest / ball(g.corner)) ** 2
        least -= ball(g.power) / 2 * ((square + 1) / (square - 1)).log()
    else:
        least *= (2 * minor).cos()
    return Panel(half_width, (major + minor) / half_width, (-least).exp())


def _quadrature(g: Decay, t: arb, panel: Panel, tolerance: arb) -> arb:
    if (count := gauss_count(panel.half_width * panel.bound, panel.rho, tolerance)) is None:
        return arb.nan()
    bits = max(0, magnitude(panel.bound * panel.half_width / tolerance)) + 16
    nodes = gauss_legendre(count, (bits + max(0, magnitude(panel.bound.log())) + 64) // 64 * 64 + 64)
    total = sum(weight * (-g(t * (panel.half_width * (1 + x)).exp(), bits)).exp() for x, weight in nodes)
    return total * panel.half_width + plus_minus(panel.error(count))
