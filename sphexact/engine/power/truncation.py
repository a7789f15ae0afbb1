"""Where to cut the mixture, and how much of a tail the omitted terms can hold."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.arithmetic.roots import positive_root
from sphexact.engine.power.mixture import Mixture
from sphexact.engine.power.real_axis import stationary
from sphexact.engine.power.series import Majorant


def omitted_terms(ar: BallArithmetic, mixture: Mixture, v: arb, terms: int) -> arb:
    """A bound on the tilted mean of the omitted terms' moduli, by Cauchy's estimate at a radius ρ.

    If no θ is negative, that mean is R(v) less its first `terms` terms.
    """
    A = ball(mixture.A)
    c = A - ball(mixture.W) * v
    pairs, growth = mixture.pairs(ar.bits, v), ((A + terms) / (c + terms)).max(1).upper()
    if mixture.thetas[0] < 0:
        majorant = Majorant.of(pairs)
        rho = majorant.radius(terms).max(growth).upper()
        generating = majorant.log(rho) + arb(2).log()
    else:
        rho = (-stationary(pairs, arb(-terms), 10)).max(growth).upper()
        generating = -sum(b * (-theta * rho).log1p() for theta, b in pairs)
    if not generating.is_finite():
        return arb.pos_inf()
    ratio = (A + terms).lgamma() - A.lgamma() - (c + terms).lgamma() + c.lgamma()
    return (mixture.log_first_weight(ar.bits) + ratio + generating - terms * rho.log()).exp()


def largest_share(ar: BallArithmetic, mixture: Mixture, x: arb) -> arb:
    """A bound on |Σ θD| over the shares D of the levels in the trace at which X ≤ x."""
    above = _largest_sum(ar, mixture, mixture.thetas, x)
    if mixture.thetas[0] >= 0:
        return above
    return above.max(_largest_sum(ar, mixture, [-theta for theta in mixture.thetas], x))


def _largest_sum(ar: BallArithmetic, mixture: Mixture, thetas: list[Fraction], x: arb) -> arb:
    """A bound above Σ θD where X ≤ x, by the inequality of the means."""
    W, top = ball(mixture.W), max(thetas)
    gaps = [(level.w / W, ball(top - theta)) for level, theta in zip(mixture.balls(ar.bits), thetas, strict=True)]

    def mean(shift: arb) -> arb:
        return (sum(w * (gap + shift).log() for w, gap in gaps) - x / W).exp()

    def slope(shift: arb) -> arb:
        return -(mean(shift) * sum(w / (gap + shift) for w, gap in gaps)).log()

    shift = positive_root(slope, ball(top - min(thetas)), 10)
    return ball(top) + shift - mean(shift)


def omitted_likelihood(ar: BallArithmetic, mixture: Mixture, share: arb, terms: int) -> arb:
    """A bound on the omitted terms' density, relative to the null law's, where |Σ θD| ≤ share."""
    A = ball(mixture.A)
    ratio = share * (A + terms) / (terms + 1)
    if not ratio < 1:
        return arb.pos_inf()
    first = (A + terms).lgamma() - A.lgamma() - arb(terms + 1).lgamma() + terms * share.log()
    return (mixture.log_first_weight(ar.bits) + first).exp() / (1 - ratio)


def omitted_tail(ar: BallArithmetic, mixture: Mixture, v: arb, x: arb) -> Callable[[int], arb]:
    """For a number of terms, a bound on what the others add to Pr(X > x) if v > 0, or to Pr(X ≤ x) if v ≤ 0."""
    chernoff = (mixture.null.cgf(ar, v) - v * x).exp()
    share = arb.pos_inf() if v > 0 else largest_share(ar, mixture, x)

    def bound(terms: int) -> arb:
        tilted = chernoff * omitted_terms(ar, mixture, v, terms)
        direct = chernoff.min(1) * omitted_likelihood(ar, mixture, share, terms)
        return direct if direct < tilted or not tilted.is_finite() else tilted

    return bound


def fewest_terms(bound: Callable[[int], arb], tolerance: arb, most: int) -> int | None:
    """Within a sixteenth, the fewest terms that leave out less than `tolerance`; None if `most` are too few."""
    too_few, enough = 0, most
    if not bound(most) < tolerance:
        return None
    while enough - too_few > 1 + enough // 16:
        middle = max(too_few + 1, int((max(1, too_few) * enough) ** 0.5))
        too_few, enough = (too_few, middle) if bound(middle) < tolerance else (middle, enough)
    return enough
