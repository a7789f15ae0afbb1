"""The saddlepoint series."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic, midpoint
from sphexact.arithmetic.convert import Extended, elementwise, exact_value
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator, Numeric
from sphexact.arithmetic.result import Real
from sphexact.arithmetic.setting import ball_cache
from sphexact.common.limits import MAX_SADDLEPOINT_ORDER, whole
from sphexact.distributions.cautions import caution, check_probability
from sphexact.distributions.edgeworth import MaxError
from sphexact.distributions.quantiles import ApproximateQuantiles
from sphexact.engine.inversion.transform import NullTransform, null_transform
from sphexact.engine.saddlepoint import quantile, series
from sphexact.engine.saddlepoint.error import estimated_errors
from sphexact.hypotheses.factors import NullLaw

# The bits of a point from which its saddle point is sought.
_ROUGH_BITS = 40
_ESTIMATED_DIGITS = 3


@dataclass(frozen=True)
class Saddlepoint(ApproximateQuantiles):
    """The saddlepoint series of the tails and the density, whose relative error stays small far into the tails.

    The digits are those of the formula, which at the mean is its limit. `ppf` and `isf` invert `cdf` and `sf`.

    The series is asymptotic: it diverges soonest with few degrees of freedom, and far up the tail. Where it is seen not
    to be monotone, `ppf` and `isf` warn and give one solution.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    order : int, default 2
        The number of terms after the first. Order 0 is Lugannani and Rice's tail, and order 1 is Daniels's.
    digits, certify, scale
        As in `Exact`. The default scale is the standardized T.

    References
    ----------
    Lugannani and Rice (1980), Advances in Applied Probability 12, 475-490.
    Daniels (1987), International Statistical Review 55, 37-48.

    Examples
    --------
    >>> from sphexact import Design
    >>> approximation = Saddlepoint(Design(N1=41, N2=20, p1=5, p2=5), order=1, scale="X", digits=10)
    >>> approximation.sf("1.33")
    0.04948355412
    """

    order: int = 2

    def __post_init__(self) -> None:
        whole("order", self.order, 0, MAX_SADDLEPOINT_ORDER)
        super().__post_init__()

    @overload
    def cdf(self, x: Number) -> Real: ...
    @overload
    def cdf(self, x: Numbers) -> np.ndarray: ...
    def cdf(self, x: Numbers) -> Reals:
        """The approximate Pr(statistic ≤ x), which can leave [0, 1]. It is 0 off the support.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(partial(self._probability, False), x)

    @overload
    def sf(self, x: Number) -> Real: ...
    @overload
    def sf(self, x: Numbers) -> np.ndarray: ...
    def sf(self, x: Numbers) -> Reals:
        """The approximate Pr(statistic > x), with all its digits also where it is small.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(partial(self._probability, True), x)

    @overload
    def pdf(self, x: Number) -> Real: ...
    @overload
    def pdf(self, x: Numbers) -> np.ndarray: ...
    def pdf(self, x: Numbers) -> Reals:
        """The density's own series, which is neither normalized nor the derivative of `cdf`. It can be negative.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda x: self._pdf(exact_value("x", x)), x)

    @property
    def _title(self) -> str:
        return f"The saddlepoint series of order {self.order}"

    def _probability(self, upper: bool, given: Any) -> Real:
        x = exact_value("x", given)
        name, other = ("sf", "cdf") if upper else ("cdf", "sf")
        return check_probability(self._title, self._value(name, x), lambda: self._value(other, x))

    def _pdf(self, x: Extended) -> Real:
        value = self._value("pdf", x)
        if value < 0:
            caution(f"The saddlepoint density of order {self.order} is negative here. It is returned as it is.")
        return value

    def _value(self, name: str, x: Extended) -> Real:
        def algorithm(ar: BallArithmetic) -> list[arb]:
            value = self._value_of_X(ar, name, x)
            return [value * self._scale.unit(ar) if name == "pdf" and value.is_finite() else value]

        return self._evaluator.enclosed(algorithm)[0]

    def _value_of_X(self, ar: BallArithmetic, name: str, x: Extended) -> arb:
        if isinstance(x, float):
            return arb(int(name == ("cdf" if x > 0 else "sf")))
        transform, X = null_transform(ar, self.design._law), self._scale.to_X(ar, x)
        if X.is_zero() and name == "pdf":
            return series.density_at_zero(transform, ar, self.order)
        if X <= 0:
            return arb(int(name == "sf"))
        if not (X > 0 and X.rel_accuracy_bits() > _ROUGH_BITS):
            return arb.nan()
        found = series.at_point(transform, self.order, lambda ar: self._scale.to_X(ar, x), midpoint(X), ar.goal)
        return getattr(found, name)[-1]

    def _critical_X(self, ar: Numeric, q: Fraction) -> Num:
        return ar.enclose(("quantile", q), lambda ar: _quantile(self.design._law, self.order, q, ar.goal))

    def _check_monotone(self, q: Fraction) -> None:
        if self._evaluator.decide(lambda _: _crossing(self.design._law, self.order, q)).is_improper:
            caution(
                f"{self._title} turns back or leaves [0, 1] between the mean and this level, so it has no quantile. "
                "One point at which the formula takes the level is used."
            )

    def _estimated_max_errors(self) -> list[MaxError]:
        """For each order up to this one, about sup |exact cdf − `cdf`|. It comes from a scan, and is not certified."""

        def scan(ar: BallArithmetic) -> list[arb]:
            found = estimated_errors(null_transform(ar, self.design._law), self.order)
            return [each.mid() for size, X in found for each in (size, self._scale.from_X(ar, X))]

        values = Evaluator(_ESTIMATED_DIGITS, False, self._headroom).enclosed(scan)
        return list(map(MaxError, values[::2], values[1::2]))


@ball_cache(256)
def _crossing(law: NullLaw, order: int, q: Fraction) -> quantile.Crossing:
    return quantile.find_crossing(NullTransform(law), order, q)


@ball_cache(256)
def _quantile(law: NullLaw, order: int, q: Fraction, goal: int) -> arb:
    """A critical value is asked for again for its size."""
    return quantile.upper_quantile(NullTransform(law), order, q, _crossing(law, order, q).z, goal)
