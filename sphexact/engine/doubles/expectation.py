"""Expectations under the law in doubles, estimated by scipy's quad."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate

from sphexact.common.limits import one_of
from sphexact.engine.doubles.arrays import DoubleLaw
from sphexact.engine.doubles.quantiles import quantile
from sphexact.errors import InputError

_QUADRATURE = {"epsabs": 0.0, "epsrel": 1e-10, "limit": 200}
_WEIGHTS = ("cos", "sin", "alg", "alg-loga", "alg-logb", "alg-log", "cauchy")

Function = Callable[[float], Any]


class Integral:
    """Integrals against the law of loc + scale·x. quad takes the `keywords`."""

    def __init__(self, law: DoubleLaw, loc: float, scale: float, keywords: dict[str, Any]) -> None:
        self._law, self._loc, self._scale = law, loc, scale
        self._start = loc + scale * law.start
        points = keywords.pop("points", None)
        self._points = [] if points is None else points
        self._keywords = _QUADRATURE | keywords

    def between(self, function: Function, lb: float, ub: float) -> Any:
        return sum(self._over_tail(function, lb, ub, upper) for upper in (False, True))

    def weighted(self, function: Function, lb: float, ub: float, weight: str, wvar: Any) -> Any:
        """With one of quad's weights. Without a lower bound, the algebraic ones start with the support."""
        if weight == "cauchy" and wvar is not None and min(lb, ub) < wvar < max(lb, ub):
            return self._principal_value(function, lb, ub, wvar)
        factor = _weight_function(weight, wvar, self._start if lb == -math.inf else lb, ub)
        return self.between(lambda x: function(x) * factor(x), lb, ub)

    def mass(self, lb: float, ub: float) -> float:
        return sum(last - first for first, last in (self._limits(lb, ub, upper) for upper in (False, True)))

    def _principal_value(self, function: Function, lb: float, ub: float, pole: float) -> Any:
        """Of function(x) / (x − pole). Next to the pole it is quad's own rule, on the line."""
        if lb > ub:
            return -self._principal_value(function, ub, lb, pole)
        from_start = abs(pole - self._start) or math.inf
        reach = min(self._scale * self._law.axis.deviation, from_start, pole - lb, ub - pole) / 2

        def with_density(x: float) -> Any:
            return function(x) * self._law.density(self._standard(x))[()] / self._scale

        # The two sides of the pole may cancel, so that only an absolute error can be asked for.
        keywords = self._keywords | {"epsabs": self._keywords["epsabs"] or 1e-12 * abs(with_density(pole + reach))}
        near = integrate.quad(with_density, pole - reach, pole + reach, weight="cauchy", wvar=pole, **keywords)[0]
        sides = ((lb, pole - reach), (pole + reach, ub))
        return near + sum(self.between(lambda x: function(x) / (x - pole), *side) for side in sides)

    def _over_tail(self, function: Function, lb: float, ub: float, upper: bool) -> Any:
        first, last = self._limits(lb, ub, upper)
        if first == last:
            return 0.0

        def integrand(q: float) -> Any:
            return function(self._loc + self._scale * float(quantile(self._law, max(q, 5e-324), upper)))

        breaks = [q for q in self._law.tail(self._standard(self._points), upper) if first < q < last] or None
        # With complex_func, quad loses the sign of limits that are reversed.
        value = integrate.quad(integrand, min(first, last), max(first, last), points=breaks, **self._keywords)[0]
        return value if first < last else -value

    def _limits(self, lb: float, ub: float, upper: bool) -> np.ndarray:
        """The part of the interval on one side of the median, as values of the tail on that side."""
        return np.minimum(self._law.tail(self._standard([ub, lb] if upper else [lb, ub]), upper), 0.5)

    def _standard(self, x: Any) -> np.ndarray:
        return (np.asarray(x, dtype=float) - self._loc) / self._scale


def _weight_function(weight: str, wvar: Any, lb: float, ub: float) -> Function:
    """What `scipy.integrate.quad` multiplies its integrand by."""
    one_of("weight", weight, _WEIGHTS)
    if wvar is None:
        raise InputError(f"The weight {weight!r} needs its parameter: give wvar, as for scipy.integrate.quad.")
    if weight in ("cos", "sin"):
        wave = math.cos if weight == "cos" else math.sin
        return lambda x: wave(wvar * x)
    if weight == "cauchy":
        if wvar in (lb, ub):
            raise InputError("The weight 'cauchy' has no principal value at a bound: wvar must differ from lb and ub.")
        return lambda x: 1 / (x - wvar)
    if not -math.inf < lb < ub < math.inf:
        raise InputError(f"The weight {weight!r} is measured from both bounds: give finite ones, with lb < ub.")
    alpha, beta = wvar

    def algebraic(x: float) -> float:
        # A quantile next to a bound can be rounded onto it or past it.
        left, right = max(x - lb, math.ulp(lb)), max(ub - x, math.ulp(ub))
        value = left**alpha * right**beta
        if weight in ("alg-loga", "alg-log"):
            value *= math.log(left)
        if weight in ("alg-logb", "alg-log"):
            value *= math.log(right)
        return value

    return algebraic
