"""The Edgeworth expansion Q_s."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Complexes, Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import Extended, elementwise, exact_value
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Numeric
from sphexact.arithmetic.result import Complex, Real
from sphexact.common.limits import MAX_INDEX, whole
from sphexact.distributions.base import Distribution
from sphexact.distributions.cautions import caution, check_probability
from sphexact.distributions.scale import Scale
from sphexact.engine.bounds.distance import maximum_error
from sphexact.engine.bounds.edgeworth_difference import EdgeworthSeries
from sphexact.engine.inversion.transform import null_transform
from sphexact.formulas import edgeworth
from sphexact.formulas.cumulants import reduced_cumulants
from sphexact.formulas.law import law_of
from sphexact.pickling import stable_pickle


@stable_pickle
@dataclass(frozen=True)
class MaxError:
    """The largest distance between the exact distribution function and an expansion, and where it is reached.

    Attributes
    ----------
    value : Real
        The supremum of the distance over the whole line.
    at : Real
        The x at which it is reached, on the expansion's scale.

    Examples
    --------
    >>> from sphexact import Design
    >>> Edgeworth(Design.complete(N=30, p=5), order=0, digits=3).max_error().value
    0.0505
    """

    value: Real
    at: Real


@dataclass(frozen=True)
class Edgeworth(Distribution):
    """The Edgeworth expansion Q_s about the normal law, for many columns.

    A probability outside [0, 1] or a negative density is returned as it is, with an `ApproximationWarning`.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    order : int, default 2
        The s of Q_s. Order 0 is the normal law.
    digits, certify, scale
        As in `Exact`. The default scale is the standardized T.

    References
    ----------
    Sato and Nakagawa, Section 3, equations (6) and (7).

    Examples
    --------
    >>> from sphexact import Design
    >>> Edgeworth(Design(N1=41, N2=20, p1=5, p2=5), digits=6).max_error()
    MaxError(value=0.000497131, at=-2.36599)
    """

    order: int = 2

    @overload
    def cdf(self, x: Number) -> Real: ...
    @overload
    def cdf(self, x: Numbers) -> np.ndarray: ...
    def cdf(self, x: Numbers) -> Reals:
        """Q_s(x), which can leave [0, 1].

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
        """1 − Q_s(x), with all its digits also where it is small.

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
        """The derivative of Q_s, which can be negative.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda x: self._pdf(exact_value("x", x)), x)

    def cf(self, t: Numbers) -> Complexes:
        """φ_{T,s}(t), the Fourier transform of `pdf`.

        Parameters
        ----------
        t : number or array_like
            Real arguments.

        Returns
        -------
        Complex or array of Complex
        """
        return elementwise(lambda t: self._cf(exact_value("t", t)), t)

    @overload
    def gamma(self, k: Number, j: Number) -> Real: ...
    @overload
    def gamma(self, k: Numbers, j: Numbers) -> np.ndarray: ...
    def gamma(self, k: Numbers, j: Numbers) -> Reals:
        """The coefficient γ_{k,j}, whatever the order and the scale.

        Parameters
        ----------
        k, j : int or array_like
            The indices, k ≥ 1 and j ≥ 0.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda k, j: self._gamma(whole("k", k, 1, MAX_INDEX), whole("j", j, 0, MAX_INDEX)), k, j)

    def max_error(self) -> MaxError:
        """sup |Pr(statistic ≤ x) − Q_s(x)| over the whole line, from the exact law.

        Returns
        -------
        MaxError
            The distance, and the x at which it is reached.
        """

        def algorithm(ar: BallArithmetic) -> list[arb]:
            size, place = maximum_error(ar, null_transform(ar, self.design._law), EdgeworthSeries(self.order))
            return [size, self._scale.from_X(ar, place)]

        return MaxError(*self._evaluator.enclosed(algorithm))

    def _weights(self, ar: Numeric) -> list[Num]:
        return edgeworth.weights_of(ar, law_of(ar, self.design._law), self.order)

    def _probability(self, upper: bool, given: Any) -> Real:
        x = exact_value("x", given)
        what = f"The Edgeworth expansion of order {self.order}"
        return check_probability(what, self._tail(upper, x), lambda: self._tail(not upper, x))

    def _tail(self, upper: bool, x: Extended) -> Real:
        if isinstance(x, float):
            return self._evaluator.constant(Fraction((x < 0) == upper))
        formula = edgeworth.sf if upper else edgeworth.cdf
        return self._far_out(self._evaluator, x, 2).real(
            lambda ar: formula(ar, self._weights(ar), self._scale.to_T(ar, x))
        )

    def _sf_on_ball(self, ar: BallArithmetic, X: arb) -> arb:
        return edgeworth.sf(ar, self._weights(ar), Scale(self.design, "T").from_X(ar, X))

    def _pdf(self, x: Extended) -> Real:
        if isinstance(x, float):
            return self._evaluator.constant(Fraction(0))
        scale = self._scale
        value = self._far_out(self._evaluator, x, 2).real(
            lambda ar: edgeworth.pdf(ar, self._weights(ar), scale.to_T(ar, x)) / scale.deviation(ar)
        )
        if value < 0:
            caution(f"The Edgeworth density of order {self.order} is negative here. It is returned as it is.")
        return value

    def _cf(self, t: Extended) -> Complex:
        def formula(ar: Numeric) -> Num:
            if isinstance(t, float):
                return ar.num(0)
            phase = ar.exp(ar.complex(0, ar.num(t) * self._scale.from_T(ar, ar.num(0))))
            return phase * edgeworth.cf(ar, self._weights(ar), ar.num(t) * self._scale.deviation(ar))

        return self._evaluator.complex(formula)

    def _gamma(self, k: int, j: int) -> Real:
        return self._evaluator.real(
            lambda ar: edgeworth.gamma(ar, reduced_cumulants(ar, law_of(ar, self.design._law), j + 1), k, j)
        )
