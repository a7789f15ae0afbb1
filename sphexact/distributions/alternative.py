"""The exact law of the sphericity statistic when the hypothesis is false."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import cast, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import Extended, elementwise, exact_value, value_between
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, at_most_one
from sphexact.distributions.base import Distribution
from sphexact.distributions.covariance import Covariance, read_covariance
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import null_transform
from sphexact.engine.power.probability import tail
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.sphericity import Design


@dataclass(frozen=True)
class Alternative(Distribution):
    """The law of the sphericity statistic when the data have the covariance `cov`: a p × p matrix, or p variances.

    On complete data `cov` may be any covariance. With dropout, columns of different blocks must be uncorrelated.
    Every result carries a proved `enclosure`, and both tails keep their digits.

    Parameters
    ----------
    design : Design
        The sizes of the study.
    cov : array_like
        The true covariance, with its columns in the design's order. Its entries are read exactly.
    digits, certify, scale
        As in `Exact`.

    References
    ----------
    The manual's page "Power and sample size" has the limits, and "The law under an alternative" derives the bounds.

    Examples
    --------
    >>> from sphexact import Design
    >>> Alternative(Design.complete(N=12, p=2), [3, 1], digits=12, scale="X").sf("0.6")
    0.292627871343
    """

    design: Design
    cov: Numbers | Covariance

    def __post_init__(self) -> None:
        checked = Distribution(self.design, digits=self.digits, certify=self.certify, scale=self.scale)
        require_power(type(self.design))
        for name, value in {**vars(checked), "cov": read_covariance(self.cov, self.design.p)}.items():
            object.__setattr__(self, name, value)
        self._covariance.spectrum(self.design.columns)

    @overload
    def cdf(self, x: Number) -> Real: ...
    @overload
    def cdf(self, x: Numbers) -> np.ndarray: ...
    def cdf(self, x: Numbers) -> Reals:
        """Pr(statistic ≤ x).

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda x: self._at_point(exact_value("x", x), upper=False), x)

    @overload
    def sf(self, x: Number) -> Real: ...
    @overload
    def sf(self, x: Numbers) -> np.ndarray: ...
    def sf(self, x: Numbers) -> Reals:
        """Pr(statistic > x).

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda x: self._at_point(exact_value("x", x), upper=True), x)

    @overload
    def power(self, q: Number | None = None, *, critical: Number | None = None) -> Real: ...
    @overload
    def power(self, q: Numbers | None = None, *, critical: Numbers | None = None) -> np.ndarray: ...
    def power(self, q: Numbers | None = None, *, critical: Numbers | None = None) -> Reals:
        """The chance that the test rejects.

        Parameters
        ----------
        q : number or array_like, optional
            The level of the exact test, 0 ≤ q ≤ 1. It is 0.05 unless q or `critical` is given.
        critical : number or array_like, optional
            In place of q, a value on this scale. The result is the true power of the test that rejects above it.

        Returns
        -------
        Real or array of Real
        """
        if critical is None:
            levels = "0.05" if q is None else q
            return elementwise(lambda q: self._power(value_between("q", q, 0, 1, closed=True)), levels)
        if q is not None:
            raise InputError("q and critical each set the critical value: give one of them.")
        return elementwise(lambda x: self._at_point(exact_value("critical", x), upper=True), critical)

    @property
    def _covariance(self) -> Covariance:
        """`cov`, which is read on construction."""
        return cast(Covariance, self.cov)

    @cached_property
    def _inverter(self) -> Evaluator:
        return Evaluator(self.digits, True, self._headroom + 16)

    def _at_point(self, x: Extended, upper: bool) -> Real:
        if isinstance(x, float):
            return self._inverter.constant(Fraction((x < 0) == upper))
        return self._tail(lambda ar: self._scale.to_X(ar, x), upper)

    def _power(self, q: Fraction) -> Real:
        if q in (0, 1) or self._covariance.is_spherical:
            return self._inverter.constant(q)
        return self._tail(lambda ar: upper_quantile(null_transform(ar, self.design._law), q, ar.goal + 8), upper=True)

    def _tail(self, point: Callable[[BallArithmetic], arb], upper: bool) -> Real:
        def algorithm(ar: BallArithmetic) -> list[arb]:
            return [
                tail(ar, self.design._law, partial(self._covariance.spectrum, self.design.columns), point(ar), upper)
            ]

        return at_most_one(self._inverter.enclosed(algorithm)[0])


def require_power(kind: type[Hypothesis]) -> None:
    """Refuse a hypothesis whose law under an alternative is not known."""
    if not kind._traits.has_power:
        raise InputError(
            f"Power is computed for the hypothesis of sphericity only, not for {kind.hypothesis}: under an "
            "alternative, that statistic has a law of another kind."
        )
