"""The maximum error of a χ² law that hardly overlaps the exact law.

The error is 1 − S, where S is the upper tail of the left law plus the lower tail of the right one. S may be 10⁻¹⁰⁰⁰
over a long stretch, so the peak is located from S itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, working_precision
from sphexact.arithmetic.roots import near_root
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.difference import Difference, Series
from sphexact.engine.bounds.distance import maximum_error
from sphexact.engine.bounds.peaks import Interval
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.rule import Rule, Values
from sphexact.engine.inversion.saddle import origin, saddle
from sphexact.engine.inversion.transform import ChiSquare, NullTransform, Transform

_ROUGH_BITS = 32
_MAX_DOUBLINGS = 12


class ScaledLaw(NamedTuple):
    """factor·X has this transform."""

    transform: Transform
    factor: Fraction

    def moments(self) -> tuple[arb, arb]:
        """About the mean and the standard deviation of X."""
        at = origin(self.transform)
        return (at.slope / ball(self.factor)).mid(), at.sigma / ball(self.factor)

    def at(self, x: Fraction) -> Values:
        cdf, sf, pdf = values_at(self.transform, ball(x * self.factor), _ROUGH_BITS)
        return Values(cdf, sf, pdf * ball(self.factor))

    def series(self, lo: Fraction, hi: Fraction, tolerance: arb, tail: str) -> tuple[Series, Series]:
        """The tail and the density on a window."""
        lo, hi, factor = lo * self.factor, hi * self.factor, ball(self.factor)
        models = Rule(self.transform, saddle(self.transform, lo), lo, hi, tolerance).models()
        density = Series([c * factor for c in models["pdf"].polynomial.coeffs()], models["pdf"].error * factor)
        return Series(models[tail].polynomial.coeffs(), models[tail].error), density


class Overlap(NamedTuple):
    """S is at most `top` on the window, and at least `beyond` outside it. Its minimum is where top − S peaks."""

    left: ScaledLaw
    right: ScaledLaw
    window: Interval
    top: arb
    beyond: arb

    def error_guess(self, cache: ExpansionCache, headroom: int) -> arb:
        return self.beyond.mid()

    def difference(self, cache: ExpansionCache, tolerance: arb, headroom: int) -> Difference:
        return _Depth(cache, self, tolerance, headroom)


class _Depth(Difference):
    """Models of top − S."""

    def __init__(self, cache: ExpansionCache, overlap: Overlap, tolerance: arb, headroom: int) -> None:
        self._overlap = overlap
        bits = int(float((overlap.top / tolerance).log()) * 1.5) + headroom + 64
        super().__init__(cache, tolerance, overlap.left.moments()[1], bits)

    def whole_line(self) -> Interval:
        return self._overlap.window

    def outside(self, lo: Fraction, hi: Fraction) -> arb:
        return self._overlap.top - self._overlap.beyond

    def models(self, lo: Fraction, hi: Fraction) -> Iterator[Model]:
        yield self.smooth_models(lo, hi)[0]

    def smooth_models(self, lo: Fraction, hi: Fraction) -> tuple[Model, Model]:
        left, right, _, top, _ = self._overlap
        sf, falling = left.series(lo, hi, self.tolerance, "sf")
        cdf, rising = right.series(lo, hi, self.tolerance, "cdf")
        rest = Series([a - b for a, b in zip_longest([top], sf.coefficients, fillvalue=arb(0))], sf.error)
        return self._model(lo, hi, rest, cdf), self._model(lo, hi, falling, rising)


def error_if_apart(
    ar: BallArithmetic, transform: NullTransform, f: int | Fraction, factor: Fraction
) -> tuple[arb, arb] | None:
    """As `maximum_error`, if factor·X is taken for χ² with f degrees of freedom; None if the laws are not far apart."""
    laws = ScaledLaw(transform, Fraction(1)), ScaledLaw(ChiSquare(f), factor)
    overlap = _overlap(*sorted(laws, key=lambda law: law.moments()[0]))
    if overlap is None:
        return None
    depth, place = maximum_error(ar, transform, overlap)
    return 1 - (overlap.top - depth), place


def _overlap(left: ScaledLaw, right: ScaledLaw) -> Overlap | None:
    """A window about the point where the densities cross. Each tail is monotone, so one value bounds S on a side."""
    (first, first_sd), (last, last_sd) = left.moments(), right.moments()
    if not last - first > 3 * (first_sd + last_sd):
        return None

    def log_ratio(x: arb) -> arb:
        return (left.at(midpoint(x)).pdf / right.at(midpoint(x)).pdf).log()

    centre = midpoint(near_root(log_ratio, first, last, first_sd.min(last_sd) ** 2 / (last - first) / 64))
    if not centre > 0:
        return None
    upper, lower = left.at(centre), right.at(centre)
    with working_precision(_ROUGH_BITS):
        # Over this distance the steeper tail changes by a factor of about e.
        step = midpoint((upper.sf / upper.pdf).min(lower.cdf / lower.pdf))
    least = (upper.sf + lower.cdf) + upper.sf.min(lower.cdf) / 4
    steps = [step * 2**k for k in range(_MAX_DOUBLINGS) if step * 2**k < centre / 3]
    lo = next((centre - each for each in steps if left.at(centre - each).sf > least), None)
    hi = next((centre + each for each in steps if right.at(centre + each).cdf > least), None)
    if lo is None or hi is None:
        return None
    ends = left.at(lo).sf, right.at(hi).cdf
    top = (ends[0] + ends[1]).upper()
    # The difference of the other sign is below `top` everywhere.
    return Overlap(left, right, (lo, hi), top, arb.min(*ends).lower()) if top < 0.25 else None
