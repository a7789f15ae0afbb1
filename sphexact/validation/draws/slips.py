"""What a simulator may draw in place of the statistic, and how likely the tests are to notice."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from sphexact.arithmetic.precision import Evaluator
from sphexact.distributions import Exact, LargeSample
from sphexact.distributions.scale import SCALES
from sphexact.engine.doubles.arrays import DoubleLaw
from sphexact.engine.doubles.quantiles import quantile
from sphexact.pickling import stable_pickle
from sphexact.validation.diagnosis.slips.laws import bias_of_divisors, slipped_laws
from sphexact.validation.draws.criteria import LEVELS
from sphexact.validation.draws.reading import Draws, Intervals

POWER = 0.95
_NORMAL = NormalDist()
_Z_POWER, _Z_MEAN = _NORMAL.inv_cdf(POWER), _NORMAL.inv_cdf(1 - LEVELS["mean"] / 2)
_KOLMOGOROV = math.sqrt(math.log(2 / LEVELS["distribution function"]) / 2)
_GRID = np.arange(1, 20) / 20


class DrawSlip(NamedTuple):
    """shift + unit·x follows the law `exact`. A slip that is not of that form has `read` in their place."""

    name: str
    detail: str
    exact: Exact
    shift: float = 0.0
    unit: float = 1.0
    read: Callable[[Draws], Intervals] | None = None

    def intervals(self, draws: Draws, as_stated: Intervals) -> Intervals:
        if self.read is not None:
            return self.read(draws)
        return Intervals.around(*(self.shift + self.unit * ends for ends in as_stated))


@stable_pickle
class Sensitivity(NamedTuple):
    """Estimates, which err on the cautious side. `draws` reach the chance `POWER`."""

    chance: float
    draws: float


def draw_slips(exact: Exact, law: DoubleLaw) -> Iterator[DrawSlip]:
    design, scale = exact.design, exact.scale
    for other in SCALES:
        if other != scale:
            yield DrawSlip("another scale", f"The values are those of the scale {other}.", Exact(design, scale=other))
    lrt, X = Exact(design, scale="lrt"), Exact(design, scale="X")
    if (scale, design._weight) != ("X", 2):  # there X is −log λ
        yield DrawSlip("−log λ", "The factor 2 of −2 log λ is missing.", lrt, unit=2)
    if 0 < (rho := float(LargeSample(design, digits=17).rho)) != 1:
        detail = f"The values are −2ρ log λ, with ρ = {rho:.6g}, as the χ² approximation takes them."
        yield DrawSlip("Bartlett's or Box's factor", detail, lrt, unit=1 / rho)
    detail = "The values are exp(−X), such as Mauchly's W or Wilks' Λ: write −log of each, on the scale X."
    yield DrawSlip("no logarithm", detail, X, read=_negative_logarithms)
    detail = "The values are −X, such as log W or log Λ: reverse their sign, on the scale X."
    yield DrawSlip("the sign", detail, X, read=_negatives)
    if scale != "T":
        yield DrawSlip("logarithms to base 10", "The logarithms must be natural ones.", exact, unit=math.log(10))
    detail = "The last digit was cut off and not rounded: write more digits."
    yield DrawSlip("digits cut off", detail, exact, read=partial(Draws.intervals, cut_off=True))
    if design._traits.by_group and len(design.columns) == 1 and scale != "T":
        detail = "Each covariance has the divisor N_k, and the pooled one N, but the weights are N_k − 1."
        bias = Evaluator(17, True).decide(lambda ar: float(bias_of_divisors(ar, design)))
        shift = -bias * (1 if scale == "X" else design._weight)
        yield DrawSlip("maximum-likelihood covariances", detail, exact, shift)
    for name, detail, slipped in slipped_laws(design):
        yield DrawSlip(name, detail, Exact(slipped, scale=scale))
        if scale == "T":
            detail += " They were standardized with the mean and variance of the stated design."
            shift, unit = float(law.axis.shift), float(law.axis.unit)
            yield DrawSlip(f"{name}, before standardizing", detail, Exact(slipped, scale="X"), shift, unit)


def _negative_logarithms(draws: Draws) -> Intervals:
    lo, hi = (-np.log(np.maximum(ends, 5e-324)) for ends in reversed(draws.intervals()))
    return Intervals.around(lo, hi)


def _negatives(draws: Draws) -> Intervals:
    lo, hi = draws.intervals()
    return Intervals.around(-hi, -lo)


class Detectability:
    """What the tests can see with this many draws, rounded as these are."""

    def __init__(self, law: DoubleLaw, draws: Draws) -> None:
        self._law, self._count = law, draws.values.size
        points = quantile(law, _GRID, upper=False)
        units = draws.rounding.unit(points)
        self.blur = float(units.mean()) / 2
        # The distribution function is seen where one rounded value gives way to the next.
        self._points = (np.floor(points / units) + 0.5) * units

    @property
    def mean_shift(self) -> float:
        """What is noticed with the chance `POWER`, by the normal law."""
        return (_Z_MEAN + _Z_POWER) * self._law.axis.deviation / math.sqrt(self._count) + self.blur

    @property
    def distance(self) -> float:
        """What is noticed with at least that chance, by Hoeffding's bound."""
        return (_KOLMOGOROV + math.sqrt(-math.log(1 - POWER) / 2)) / math.sqrt(self._count)

    def of(self, slip: DrawSlip, slipped: DoubleLaw) -> Sensitivity:
        """The better of the mean and of the distribution function at its best point."""
        ours, theirs = self._law.axis, slipped.axis
        gap = abs((theirs.mean - slip.shift) / slip.unit - ours.mean) - self.blur
        found = [self._sensitivity(gap, _Z_MEAN * ours.deviation, theirs.deviation / slip.unit)]
        if found[0].chance < POWER:
            shares = slipped.tail(slip.shift + slip.unit * self._points, upper=False)
            for share, right in zip(shares, self._law.tail(self._points, upper=False), strict=True):
                found.append(self._sensitivity(abs(share - right), _KOLMOGOROV, math.sqrt(share * (1 - share))))
        return Sensitivity(float(max(each.chance for each in found)), float(min(each.draws for each in found)))

    def _sensitivity(self, gap: float, threshold: float, deviation: float) -> Sensitivity:
        """A test rejects when an average of draws is off by threshold/√n. The slip moves it by `gap`."""
        # Below this a gap is the error of the doubles.
        if not gap > 1e-11 * threshold:
            return Sensitivity(0.0, math.inf)
        chance = _NORMAL.cdf((gap * math.sqrt(self._count) - threshold) / max(deviation, 1e-9 * threshold))
        return Sensitivity(chance, ((threshold + _Z_POWER * deviation) / gap) ** 2)
