"""The large-sample expansions in χ² distributions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import Extended, elementwise, exact_value
from sphexact.arithmetic.exact import RationalField, to_fraction
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Numeric
from sphexact.arithmetic.result import Real
from sphexact.arithmetic.setting import ball_cache
from sphexact.distributions.cautions import check_probability
from sphexact.distributions.edgeworth import MaxError
from sphexact.distributions.quantiles import QuantileExpansion
from sphexact.engine.bounds.apart import error_if_apart
from sphexact.engine.bounds.box_difference import BoxSeries
from sphexact.engine.bounds.distance import maximum_error
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import ChiSquare, chi_square, null_transform
from sphexact.errors import InputError
from sphexact.formulas import large_sample
from sphexact.formulas.law import make_law
from sphexact.hypotheses.factors import NullLaw, exponential_rates

# So many poles are counted to show that a law whose first ω_k vanish is exactly χ².
_MOST_POLES = 10**6


@dataclass(frozen=True)
class LargeSample(QuantileExpansion):
    """Box's expansion in χ² laws, to any order in 1/N.

    The scale is T by default here too, so give ``scale="lrt"`` for χ² values. The quantile is an expansion of its own,
    and not the numerical inverse of `cdf`. For another hypothesis than sphericity, the constants are the like of
    Theorem 1's.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    order : int, default 2
        The last power of 1/N. Order 0 is Wilks' χ².
    modified : bool, default False
        Expands −2ρ log λ, which needs ρ > 0. x and the quantiles stay on the chosen scale.
    as_printed : bool, default False
        Leaves out the term in β², as the paper does (erratum 3).
    digits, certify, scale
        As in `Exact`.

    References
    ----------
    Sato and Nakagawa, Theorem 1 in Section 2.
    Box (1949), Biometrika 36, 317-346.

    Examples
    --------
    >>> from sphexact import Design
    >>> LargeSample(Design(N1=100, N2=100, p1=2, p2=2), scale="lrt", digits=10).cdf(17)
    0.9446024460
    """

    order: int = 2
    modified: bool = False
    as_printed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.modified and self._rho <= 0:
            raise InputError(
                f"The modified expansion needs ρ > 0, and this design has ρ = {float(self._rho):.3g}. "
                "Use the plain one, the default."
            )

    @overload
    def cdf(self, x: Number) -> Real: ...
    @overload
    def cdf(self, x: Numbers) -> np.ndarray: ...
    def cdf(self, x: Numbers) -> Reals:
        """The approximate Pr(statistic ≤ x), which can leave [0, 1].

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

    def max_error(self) -> MaxError:
        """The largest distance between the exact distribution function and `cdf`, over the whole line.

        Returns
        -------
        MaxError
            The distance, and the x at which it is reached. Where the exact law is itself the χ² law, the distance is
            0, and x is the start of the support.

        References
        ----------
        Box (1949), Biometrika 36, 317-346, for the series.

        Examples
        --------
        >>> from sphexact import Design
        >>> LargeSample(Design(N1=41, N2=20, p1=5, p2=5), modified=True, scale="lrt", digits=4).max_error()
        MaxError(value=0.0004969, at=65.99)
        """

        def algorithm(ar: BallArithmetic) -> list[arb]:
            size, place = self._max_error_in_X(ar)
            return [size, self._scale.from_X(ar, place)]

        return MaxError(*self._evaluator.enclosed(algorithm))

    @property
    def f(self) -> int | Fraction:
        """The degrees of freedom, (p + 2)(p − 1)/2 for sphericity. Those of a `GammaLaw` may be a Fraction."""
        return self.design._f

    @property
    def beta(self) -> Real:
        """β of Theorem 1."""
        return self._evaluator.constant(self._coefficient(1, Fraction(1)))

    @property
    def gamma(self) -> Real:
        """γ of Theorem 1."""
        return self._evaluator.constant(self._coefficient(2, Fraction(1)))

    @property
    def rho(self) -> Real:
        """ρ of Theorem 1."""
        return self._evaluator.constant(self._rho)

    @property
    def gamma_star(self) -> Real:
        """γ* of Theorem 1."""
        return self._evaluator.constant(self._coefficient(2, self._rho))

    @cached_property
    def _rho(self) -> Fraction:
        return to_fraction(large_sample.rho(RationalField(), make_law(RationalField(), self.design._law)))

    def _coefficient(self, k: int, rho: Fraction) -> Fraction:
        return _coefficient(self.design._law, k, rho)

    @property
    def _factor(self) -> Fraction:
        """The expanded statistic is this multiple of X."""
        return self.design._weight * (self._rho if self.modified else Fraction(1))

    def _rational_omegas(self, count: int) -> tuple[Fraction, ...]:
        rho = self._factor / self.design._weight
        return tuple(self._coefficient(k, rho) / self._factor**k for k in range(1, count + 1))

    def _omegas(self, ar: Numeric) -> list[Num]:
        return [ar.num(omega) for omega in self._series.omegas[: self.order]]

    @cached_property
    def _series(self) -> BoxSeries:
        return BoxSeries(self.f, self._factor, self._rational_omegas(self.order + 2), self.as_printed)

    def _max_error_in_X(self, ar: BallArithmetic) -> tuple[arb, arb]:
        if self._is_exact:
            return arb(0), arb(0)
        transform, is_chi_square = null_transform(ar, self.design._law), not any(self._series.omegas[: self.order])
        found = error_if_apart(ar, transform, self.f, self._factor) if is_chi_square else None
        return found or maximum_error(ar, transform, self._series)

    @property
    def _is_exact(self) -> bool:
        """Whether the expanded statistic has the χ² law itself. No ball could show that its error is 0."""
        law = self.design._law
        if law.trace is not None or any(self._rational_omegas(2)):
            return False
        return exponential_rates(law.terms, law.weight, _MOST_POLES) == {self._factor / 2: Fraction(law.f, 2)}

    @property
    def _title(self) -> str:
        kind = "modified " if self.modified else ""
        return f"The {kind}large-sample expansion of order {self.order}"

    def _probability(self, upper: bool, given: Any) -> Real:
        x = exact_value("x", given)
        return check_probability(self._title, self._tail(upper, x), lambda: self._tail(not upper, x))

    def _tail(self, upper: bool, x: Extended) -> Real:
        if isinstance(x, float) or not self._evaluator.decide(partial(self._is_positive, x)):
            return self._evaluator.constant(Fraction(upper != (isinstance(x, float) and x > 0)))

        return self._far_out(self._evaluator, x).real(
            lambda ar: self._tail_at(ar, upper, lambda ar: self._scale.to_X(ar, x))
        )

    def _tail_at(self, ar: Numeric, upper: bool, X: Callable[[Numeric], Num]) -> Num:
        """A tail at X > 0, which may be known as a ball only."""

        def expanded(ar: Numeric) -> Num:
            return X(ar) * ar.num(self._factor)

        def limit(ar: BallArithmetic) -> arb:
            values = values_at(chi_square(ar, self.f), expanded(ar), ar.goal)
            return values.sf if upper else values.cdf

        terms = ar.memo(("terms", self), lambda: large_sample.mixture_terms(ar, self._omegas(ar), self.as_printed))
        correction = large_sample.correction(ar, terms, ar.num(self.f), expanded(ar))
        return ar.enclose(("limit", self, upper), limit) + (correction if upper else -correction)

    def _sf_on_ball(self, ar: BallArithmetic, X: arb) -> arb:
        return arb(1) if X.is_zero() else self._tail_at(ar, True, lambda _: X)

    def _is_positive(self, x: Fraction, ar: BallArithmetic) -> bool | None:
        X = self._scale.to_X(ar, x)
        return bool(X > 0) if X > 0 or X <= 0 else None

    @property
    def _limit_mean(self) -> int | Fraction:
        return self.f

    def _limit_quantile(self, q: Fraction, ar: BallArithmetic) -> arb:
        return _chi_square_quantile(self.f, q, ar.goal)

    def _terms(self, ar: Numeric, limit: Num) -> list[Num]:
        return large_sample.quantile_terms(ar, self._omegas(ar), ar.num(self.f), limit, self.as_printed)

    def _expand(self, ar: Numeric, limit: Num) -> Num:
        return limit + sum(self._terms(ar, limit))

    def _to_X(self, ar: Numeric, expanded: Num) -> Num:
        return expanded / ar.num(self._factor)


@lru_cache(2048)
def _coefficient(law: NullLaw, k: int, rho: Fraction) -> Fraction:
    """(ρN)^k ω_k, which is finite also at ρ = 0. Every higher order asks for it again."""
    field = RationalField()
    parts = large_sample.omega_parts(field, make_law(field, law), k, field.num(rho * law.weight / 2))
    return to_fraction(sum(numerator * (2 / weight) ** k for numerator, weight in parts))


@ball_cache(32)
def _chi_square_quantile(f: int | Fraction, q: Fraction, goal: int) -> arb:
    """Every order asks for the same one, for its critical value and again for its size."""
    return upper_quantile(ChiSquare(f), q, goal)
