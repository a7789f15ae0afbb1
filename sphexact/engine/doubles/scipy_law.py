"""The exact law as a distribution of scipy.stats, which checks the arguments and handles what is off the support."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from sphexact.common.limits import MAX_INDEX, whole
from sphexact.engine.doubles.arrays import DoubleLaw
from sphexact.engine.doubles.expectation import Integral
from sphexact.engine.doubles.quantiles import draws_by_inversion, quantile
from sphexact.engine.sampler import sample, variables_drawn
from sphexact.pickling import stable_pickle

# A draw of the sampler costs a Gamma variable for each column. Past this many, a quantile is quicker.
_MOST_COLUMNS_SAMPLED = 50


@stable_pickle
class ExactDistribution(stats.rv_continuous):
    """The exact null law of a likelihood-ratio statistic, in doubles. `Exact.to_scipy` makes it."""

    # Stored objects may lack it.
    _columns: int | None = None

    def __init__(self, law: DoubleLaw, columns: int | None, **keywords: Any) -> None:
        self._law, self._columns = law, columns
        super().__init__(**keywords)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """What scipy makes a copy from when it freezes a distribution."""
        return {**super()._updated_ctor_param(), "law": self._law, "columns": self._columns}

    def _shape_info(self) -> list[Any]:
        """There are no shape parameters. `stats.fit` and `stats.make_distribution` ask."""
        return []

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        return self._law.density(x)

    def _logpdf(self, x: np.ndarray) -> np.ndarray:
        return self._law.log_density(x)

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        return self._law.tail(x, upper=False)

    def _sf(self, x: np.ndarray) -> np.ndarray:
        return self._law.tail(x, upper=True)

    def _logcdf(self, x: np.ndarray) -> np.ndarray:
        return self._law.log_tail(x, upper=False)

    def _logsf(self, x: np.ndarray) -> np.ndarray:
        return self._law.log_tail(x, upper=True)

    def _ppf(self, q: np.ndarray) -> np.ndarray:
        return quantile(self._law, q, upper=False)

    def _isf(self, q: np.ndarray) -> np.ndarray:
        return quantile(self._law, q, upper=True)

    def _rvs(self, size: Any = None, random_state: Any = None) -> np.ndarray:
        # The sampler takes a Generator, and scipy may hand over a RandomState.
        rng = np.random.default_rng(np.frombuffer(random_state.bytes(32), "<u4"))
        axis, shape = self._law.axis, () if size is None else size
        if (self._columns or variables_drawn(axis.law)) <= _MOST_COLUMNS_SAMPLED:
            X = sample(axis.law, int(np.prod(shape)), rng).reshape(shape)
            return np.asarray((X - float(axis.shift)) / float(axis.unit))
        return draws_by_inversion(self._law, size, rng)

    def _stats(self) -> tuple[float, ...]:
        mean, variance, third, fourth = (self._law.axis.cumulant(s) for s in range(1, 5))
        return mean, variance, third / variance**1.5, fourth / variance**2

    def _munp(self, n: Any) -> float:
        return self._law.axis.moment(whole("order", int(n), 0, MAX_INDEX))

    def _entropy(self) -> float:
        return self.expect(lambda x: -self._law.log_density(max(x, self._law.axis.first)))

    def interval(self, confidence: Any, *args: Any, **keywords: Any) -> tuple[Any, Any]:
        """The ends that each leave out half of 1 − confidence.

        scipy takes the upper from (1 + confidence)/2, whose rounding is large beside a small tail.
        """
        confidence = np.asarray(confidence, dtype=float)
        if ((confidence < 0) | (confidence > 1)).any():
            raise ValueError("confidence must be between 0 and 1 inclusive")
        tail = (1 - confidence) / 2
        return self.ppf(tail, *args, **keywords), self.isf(tail, *args, **keywords)

    def expect(
        self,
        func: Callable[[float], Any] | None = None,
        args: tuple[Any, ...] = (),
        loc: float = 0,
        scale: float = 1,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **keywords: Any,
    ) -> Any:
        """E func(x) between the bounds, estimated by `scipy.integrate.quad`, which takes the `keywords`.

        The integral runs over the probabilities of each tail, since quad would miss a narrow law on the line. quad's
        `points`, `weight` and `wvar` still refer to x.
        """
        weight, wvar = keywords.pop("weight", None), keywords.pop("wvar", None)
        integral = Integral(self._law, loc, scale, keywords)
        function = (lambda x: x) if func is None else func
        lb, ub = -np.inf if lb is None else lb, np.inf if ub is None else ub
        if weight is None:
            total = integral.between(function, lb, ub)
        else:
            total = integral.weighted(function, lb, ub, weight, wvar)
        total = np.asarray(total)[()]
        return total / integral.mass(lb, ub) if conditional else total
