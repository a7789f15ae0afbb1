"""The usual approximations as distributions, each by its name."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import Extended, elementwise, exact_value, finite_value
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator, Numeric
from sphexact.arithmetic.result import Real
from sphexact.common.limits import one_of
from sphexact.distributions.approximations import METHODS, Method, SecondOrder, named_method
from sphexact.distributions.cautions import check_probability
from sphexact.distributions.quantiles import ApproximateQuantiles
from sphexact.errors import InputError


def method_name(name: str, value: Any) -> str:
    """Letter case is free, and a space or an underscore stands for a hyphen."""
    spelling = re.sub(r"[ _]", "-", value.strip().casefold()) if isinstance(value, str) else None
    return one_of(name, spelling if spelling in METHODS else value, list(METHODS))


@dataclass(frozen=True)
class Approximation(ApproximateQuantiles):
    """A test as other programs compute it, such as Box's F, with every digit of that formula and its true size.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    method : str
        "wilks-chi2", "box-chi2", "box-series", "bartlett-k2", "stata-chi2", "mauchly-r", "rao-f", "box-f" or "exact".
        One that is not defined for the design raises `InputError`.
    digits : int
        Significant digits.
    certify : bool
        Whether each result has a proved `enclosure`.
    scale : {"T", "X", "lrt"}
        The scale of x and of the quantiles. Box's M is "lrt", and −log of Wilks' Λ or of Mauchly's W is "X".

    References
    ----------
    Box (1949), Biometrika 36, 317-346.
    Rao (1951), Bulletin of the International Statistical Institute 33, 177-180.

    Examples
    --------
    >>> from sphexact import EqualCovariances
    >>> box = Approximation(EqualCovariances(sizes=[5, 5], columns=1), "box-f", scale="lrt", digits=5)
    >>> box.statistic(8), box.df, box.sf(8)
    (7.3547, (1, 192), 0.0072961)
    """

    method: str = field(metadata={"check": method_name})

    def __post_init__(self) -> None:
        super().__post_init__()
        self._method  # noqa: B018 (an undefined method is refused at once)

    @overload
    def cdf(self, x: Number) -> Real: ...
    @overload
    def cdf(self, x: Numbers) -> np.ndarray: ...
    def cdf(self, x: Numbers) -> Reals:
        """The method's Pr(statistic ≤ x). That of a series can leave [0, 1].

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
        """The method's p-value, with all its digits also where it is small.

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
    def statistic(self, x: Number) -> Real: ...
    @overload
    def statistic(self, x: Numbers) -> np.ndarray: ...
    def statistic(self, x: Numbers) -> Reals:
        """The χ² or F that the method makes of x. It is +inf from the pole of Box's second form on.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda x: self._statistic(finite_value("x", x)), x)

    @property
    def df(self) -> tuple[int | Real, ...]:
        """The degrees of freedom: one for χ², and two for F. Whole ones are ints. "exact" has those of its limit."""
        given = self._evaluator.decide(lambda _: self._method.df())
        rounded = self._evaluator.enclosed(lambda _: list(map(arb, self._method.df())))
        return tuple(df if isinstance(df, int) else real for df, real in zip(given, rounded, strict=True))

    @property
    def _df_pair(self) -> tuple[int | Real, ...]:
        """For tables, in which a χ² has infinitely many in the second place."""
        return (*self.df, self._evaluator.constant(math.inf))[:2]

    @cached_property
    def _method(self) -> Method:
        if (method := named_method(self.method, self.design)) is None:
            defined = ", ".join(name for name in METHODS if named_method(name, self.design) is not None)
            raise InputError(
                f"The method {self.method} is not defined for this design: it needs {METHODS[self.method].needs}. "
                f"These are defined: {defined}."
            )
        return method

    @property
    def _title(self) -> str:
        return f"The method {self.method}"

    @property
    def _headroom(self) -> int:
        # A method is good for two thirds of the working bits.
        return super()._headroom + 2 * self.digits + 64

    def _lrt(self, ar: BallArithmetic, x: Fraction) -> arb:
        if self.scale == "lrt":
            return ar.num(x)
        return self._scale.to_X(ar, x) * ar.num(self.design._weight)

    def _is_past_limit(self, x: Fraction) -> bool:
        """A rational x can be the limit itself, which no ball would show."""
        limit, unit = self._method.limit, self._scale.exact_unit
        if limit is None:
            return False
        if unit is not None and (start := self._scale.exact_start) is not None:
            return (x - start) * unit * self.design._weight >= limit

        def attempt(ar: BallArithmetic) -> bool | None:
            excess = self._lrt(ar, x) - ar.num(limit)
            return None if excess.contains(0) else bool(excess > 0)

        return self._evaluator.decide(attempt)

    def _statistic(self, x: Fraction) -> Real:
        if self._is_past_limit(x):
            return self._evaluator.constant(math.inf)
        return self._far_out(self._evaluator, x).enclosed(lambda ar: [self._method.statistic(self._lrt(ar, x))])[0]

    def _probability(self, upper: bool, given: Any) -> Real:
        x = exact_value("x", given)
        if not isinstance(self._method, SecondOrder):
            return self._tail(upper, x)
        return check_probability(self._title, self._tail(upper, x), lambda: self._tail(not upper, x))

    def _tail(self, upper: bool, x: Extended) -> Real:
        if isinstance(x, float):
            return self._evaluator.constant(Fraction(upper == (x < 0)))
        if self._is_past_limit(x):
            return self._evaluator.constant(Fraction(not upper))
        evaluator: Evaluator = self._evaluator if x < 0 else self._far_out(self._evaluator, x)
        return evaluator.enclosed(lambda ar: [self._method.tail_at(self._lrt(ar, x), upper, ar.bits)])[0]

    def _critical_X(self, ar: Numeric, q: Fraction) -> Num:
        def algorithm(ar: BallArithmetic) -> arb:
            return ar.memo(("critical", q), lambda: self._method.critical_value(q, ar.bits))

        return ar.enclose(("critical", q), algorithm) / ar.num(self.design._weight)

    def _check_monotone(self, q: Fraction) -> None:
        """Every method passes a level just once."""
