"""The exact null distribution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Complexes, Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.arithmetic.convert import Extended, batched, elementwise, exact_value, finite_value, value_between
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator, Numeric
from sphexact.arithmetic.result import Complex, Real, at_most_one
from sphexact.common.limits import MAX_INDEX, whole
from sphexact.distributions.base import Distribution
from sphexact.distributions.draws import draw
from sphexact.engine.inversion.far import far_logs
from sphexact.engine.inversion.probability import density_at_zero, values_at, values_at_many
from sphexact.engine.inversion.quantile import upper_quantile, upper_quantiles
from sphexact.engine.inversion.rule import Values
from sphexact.engine.inversion.transform import NullTransform, null_transform
from sphexact.errors import InputError
from sphexact.formulas import cumulants, law

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

    from sphexact.engine.doubles.arrays import DoubleLaw

_OTHER_TAIL = {"cdf": "sf", "sf": "cdf"}
# Without these guard bits about one point in a thousand needs a second pass, which costs less than they do.
_SPARED_BITS = 8


@dataclass(frozen=True)
class Exact(Distribution):
    """The law of the statistic under the null hypothesis, for any design, hypothesis or `GammaLaw`.

    The default scale is the standardized T, and not −2 log λ: give ``scale="lrt"`` for the χ²-like values that other
    programs print.

    The methods have scipy's names: `sf` is the p-value and `isf` the critical value. Probabilities, densities and
    quantiles always carry a proved `enclosure`, and keep their digits in both tails. Off the support and at ±inf they
    are the exact limits. Arrays keep their shape, and their points share the work. A float counts at its binary value,
    so write "0.05" for that decimal.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    digits : int, default 30
        Significant digits, also in the far tails.
    certify : bool, default False
        Gives every result a proved `enclosure`. The digits are the same either way.
    scale : {"T", "X", "lrt"}, default "T"
        The form of the statistic in which x is read, and quantiles and moments are given. "lrt" is −2 log λ. "X" is
        that over N, which on complete data is −log of Mauchly's W or of Wilks' Λ; a test that weights by degrees of
        freedom, such as Box's M, divides by N − groups, and the wide test by p. "T" is (X − E X) / √(var X), with mean
        0 and variance 1. It is the default because the paper's expansions and tables are in T.

    References
    ----------
    Sato and Nakagawa, Section 2 for E[λ^h], and Section 3 for the cumulants and T (4).
    The manual's page "Probabilities and densities" derives the inversion.

    Examples
    --------
    >>> from sphexact import Design
    >>> design = Design(N1=41, N2=20, p1=5, p2=5)
    >>> exact = Exact(design, digits=12)
    >>> exact.cdf("-4.5"), exact.isf("0.05")
    (2.35305566064e-15, 1.74749741952)
    >>> [Exact(design, scale=scale, digits=6).isf("0.05") for scale in ("T", "X", "lrt")]
    [1.74750, 1.32883, 81.0586]
    """

    @overload
    def pdf(self, x: Number) -> Real: ...
    @overload
    def pdf(self, x: Numbers) -> np.ndarray: ...
    def pdf(self, x: Numbers) -> Reals:
        """The density. At the start of the support it is the limit from the right, which is +inf for f < 2.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return batched(partial(self._at_points, "pdf"), x)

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
        return batched(partial(self._at_points, "cdf"), x)

    @overload
    def sf(self, x: Number) -> Real: ...
    @overload
    def sf(self, x: Numbers) -> np.ndarray: ...
    def sf(self, x: Numbers) -> Reals:
        """Pr(statistic > x): the p-value.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return batched(partial(self._at_points, "sf"), x)

    @overload
    def logcdf(self, x: Number) -> Real: ...
    @overload
    def logcdf(self, x: Numbers) -> np.ndarray: ...
    def logcdf(self, x: Numbers) -> Reals:
        """The natural logarithm of `cdf`.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return batched(partial(self._at_points, "logcdf"), x)

    @overload
    def logsf(self, x: Number) -> Real: ...
    @overload
    def logsf(self, x: Numbers) -> np.ndarray: ...
    def logsf(self, x: Numbers) -> Reals:
        """The natural logarithm of `sf`.

        Parameters
        ----------
        x : number or array_like
            Values of the statistic, on this object's `scale`.

        Returns
        -------
        Real or array of Real
        """
        return batched(partial(self._at_points, "logsf"), x)

    @overload
    def ppf(self, q: Number) -> Real: ...
    @overload
    def ppf(self, q: Numbers) -> np.ndarray: ...
    def ppf(self, q: Numbers) -> Reals:
        """The x with cdf(x) = q.

        Parameters
        ----------
        q : number or array_like
            Probabilities, 0 ≤ q ≤ 1.

        Returns
        -------
        Real or array of Real
        """
        return batched(lambda qs: self._upper_quantiles([1 - _level(q) for q in qs]), q)

    @overload
    def isf(self, q: Number) -> Real: ...
    @overload
    def isf(self, q: Numbers) -> np.ndarray: ...
    def isf(self, q: Numbers) -> Reals:
        """The x with sf(x) = q: the critical value at level q.

        Parameters
        ----------
        q : number or array_like
            Probabilities, 0 ≤ q ≤ 1.

        Returns
        -------
        Real or array of Real
        """
        return batched(lambda qs: self._upper_quantiles(list(map(_level, qs))), q)

    def _critical_W(self, q: Any) -> Real:
        """The critical value of W or Λ, for `eval`."""
        level = value_between("q", q, 0, 1)
        return self._evaluator.enclosed(
            lambda ar: [(-upper_quantile(null_transform(ar, self.design._law), level, ar.goal + 16)).exp()]
        )[0]

    def support(self) -> tuple[Real, Real]:
        """The ends of the support, which is X ≥ 0.

        Returns
        -------
        tuple of Real
            The lower end on this scale, and +inf.
        """
        return self._upper_quantile(Fraction(1)), self._upper_quantile(Fraction(0))

    def cf(self, t: Numbers) -> Complexes:
        """The characteristic function E exp(it · statistic): φ_λ on the scale X, φ_T on the scale T.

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
    def cgf(self, z: Number, derivative: Number = 0) -> Real: ...
    @overload
    def cgf(self, z: Numbers, derivative: Numbers = 0) -> np.ndarray: ...
    def cgf(self, z: Numbers, derivative: Numbers = 0) -> Reals:
        """The cumulant generating function log E exp(z · statistic), or one of its derivatives.

        Parameters
        ----------
        z : number or array_like
            Real arguments.
        derivative : int or array_like, default 0
            The order of the derivative. At z = 0 it gives the cumulant of that order.

        Returns
        -------
        Real or array of Real
            It is +inf from the first pole on, where the expectation diverges.

        Examples
        --------
        >>> from sphexact import GammaLaw
        >>> exponential = Exact(GammaLaw.from_betas([(3, 1)]), scale="X", digits=6)
        >>> exponential.cgf(2), exponential.cgf(1, derivative=2), exponential.cgf(3)
        (1.09861, 0.250000, inf)
        """
        return elementwise(
            lambda z, s: self._cgf(finite_value("z", z), whole("derivative", s, 0, MAX_INDEX)), z, derivative
        )

    @overload
    def cumulant(self, s: Number) -> Real: ...
    @overload
    def cumulant(self, s: Numbers) -> np.ndarray: ...
    def cumulant(self, s: Numbers) -> Reals:
        """The s-th cumulant: κ_λ^(s) on the scale X, κ̃_T^(s) on the scale T.

        Parameters
        ----------
        s : int or array_like
            The order, s ≥ 1.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda s: self._evaluator.real(partial(self._cumulant, whole("s", s, 1, MAX_INDEX))), s)

    @overload
    def moment(self, s: Number) -> Real: ...
    @overload
    def moment(self, s: Numbers) -> np.ndarray: ...
    def moment(self, s: Numbers) -> Reals:
        """The s-th moment about zero.

        Parameters
        ----------
        s : int or array_like
            The order, s ≥ 0.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda s: self._evaluator.real(partial(self._moment, whole("s", s, 0, MAX_INDEX))), s)

    def mean(self) -> Real:
        """The expected value, which is 0 on the scale T.

        Returns
        -------
        Real
        """
        return self.cumulant(1)

    def var(self) -> Real:
        """The variance, which is 1 on the scale T.

        Returns
        -------
        Real
        """
        return self.cumulant(2)

    @overload
    def lambda_moment(self, h: Number) -> Real: ...
    @overload
    def lambda_moment(self, h: Numbers) -> np.ndarray: ...
    def lambda_moment(self, h: Numbers) -> Reals:
        """E[λ^h], whatever the scale. It is +inf for h so negative that the moment diverges.

        Parameters
        ----------
        h : number or array_like
            Real powers.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda h: self._lambda_moment(finite_value("h", h)), h)

    def rvs(
        self,
        size: int | Sequence[int] | None = None,
        rng: int | np.random.Generator | None = None,
        cov: Numbers | None = None,
    ) -> float | np.ndarray:
        """Random values of the statistic, as doubles.

        Parameters
        ----------
        size : int or sequence of int, optional
            The shape of the result. By default there is one value.
        rng : int or numpy.random.Generator, optional
            A seed or a generator. numpy's global seed is never used.
        cov : array_like, optional
            For sphericity, the data's covariance, as a p × p matrix or p variances. By default the null hypothesis
            holds.

        Returns
        -------
        float or array of float
        """
        rough = Evaluator(17, True, self._headroom)
        shift, unit = rough.enclosed(lambda ar: [self._scale.shift(ar), self._scale.unit(ar)])
        return draw(self.design, size, rng, cov, float(shift), float(unit))

    def to_scipy(self) -> rv_frozen:
        """This law as a frozen scipy distribution, in doubles with 12 proved digits. It needs scipy.

        Returns
        -------
        scipy.stats.distributions.rv_frozen
            On this object's scale.
        """
        if find_spec("scipy") is None:
            raise InputError("to_scipy() needs scipy, which is not installed: pip install 'sphexact[scipy]'.")
        from sphexact.engine.doubles.scipy_law import ExactDistribution

        doubles, columns = in_doubles(self), self.design.p if self.design._traits.has_sizes else None
        return ExactDistribution(doubles, columns, a=doubles.start, name="sphexact")()

    @cached_property
    def _inverter(self) -> Evaluator:
        """Always certifying. The contour's sum magnifies the radius of its argument, so that gets the bits twice."""
        return Evaluator(self.digits, True, self._headroom + self._evaluator.goal)

    def _at_points(self, name: str, given: Sequence[Any]) -> list[Real]:
        xs = [exact_value("x", x) for x in given]
        shared = self._inverter.decide(partial(self._shared, name, xs)) if len(xs) > 2 else {}
        results = [shared[i] if i in shared else self._at_point(name, x) for i, x in enumerate(xs)]
        return list(map(at_most_one, results)) if name in _OTHER_TAIL else results

    def _shared(self, name: str, xs: Sequence[Extended], ar: BallArithmetic) -> dict[int, Real]:
        """The results that one pass over shared nodes settles."""
        shift, unit = self._scale.shift(ar), self._scale.unit(ar)
        points = [arb.nan() if isinstance(x, float) else shift + unit * ball(x) for x in xs]
        # A point whose rounding stays open needs a pass of its own, so the guard bits grow with the number of points.
        goal = ar.goal - _SPARED_BITS + max(-4, len(xs).bit_length() - 11)
        found = values_at_many(null_transform(ar, self.design._law), points, _needed(name), goal)
        results = {i: self._inverter.accept(self._finish(ar, name, *values)) for i, values in found.items()}
        return {i: result for i, result in results.items() if result is not None}

    def _at_point(self, name: str, x: Extended) -> Real:
        def algorithm(ar: BallArithmetic) -> list[arb]:
            if name == "logsf" and not isinstance(x, float):
                logs = far_logs(null_transform(ar, self.design._law), self._scale.to_X(ar, x), ar.goal)
                if logs is not None:
                    return [logs.sf]
            values = self._values(ar, x)
            return [self._finish(ar, name, *(getattr(values, needed) for needed in _needed(name)))]

        if name == "pdf" and x == -1 == self._scale.exact_start and self.design._f == 2:  # an exponential law
            return self._inverter.constant(Fraction(1))
        return (self._inverter if name == "logsf" or x < 0 else self._far_out(self._inverter, x)).enclosed(algorithm)[0]

    def _values(self, ar: BallArithmetic, x: Extended) -> Values:
        if isinstance(x, float):
            return Values(arb(int(x > 0)), arb(int(x < 0)), arb(0))
        X = self._scale.to_X(ar, x)
        if X.is_zero():
            return Values(arb(0), arb(1), density_at_zero(ar, self.design._law))
        return values_at(null_transform(ar, self.design._law), X, ar.goal - _SPARED_BITS)

    def _finish(self, ar: BallArithmetic, name: str, value: arb, other_tail: arb | None = None) -> arb:
        if other_tail is None:
            return value * self._scale.unit(ar) if name == "pdf" and value.is_finite() else value
        if value.is_zero():
            return arb.neg_inf()
        return (-other_tail).log1p() if other_tail < 0.5 else value.log()

    def _upper_quantiles(self, qs: Sequence[Fraction]) -> list[Real]:
        def sharing(ar: BallArithmetic) -> dict[Fraction, Real | None]:
            found = upper_quantiles(null_transform(ar, self.design._law), [q for q in qs if 0 < q < 1], ar.goal)
            shift, unit = self._scale.shift(ar), self._scale.unit(ar)
            return {q: self._inverter.accept((X - shift) / unit) for q, X in found.items()}

        shared = self._inverter.decide(sharing) if len(qs) > 2 else {}
        return [self._upper_quantile(q) if (result := shared.get(q)) is None else result for q in qs]

    def _upper_quantile(self, q: Fraction) -> Real:
        def algorithm(ar: BallArithmetic) -> list[arb]:
            X = arb(0) if q == 1 else upper_quantile(null_transform(ar, self.design._law), q, ar.goal)
            return [self._scale.from_X(ar, X)]

        if q == 1 and (start := self._scale.exact_start) is not None:
            return self._inverter.constant(start)
        return self._inverter.constant(math.inf) if q == 0 else self._inverter.enclosed(algorithm)[0]

    def _cf(self, t: Extended) -> Complex:
        def formula(ar: Numeric) -> Num:
            if isinstance(t, float) or t == 0:
                return ar.num(int(t == 0))
            z = ar.complex(0, ar.num(t) / self._scale.unit(ar))
            return ar.exp(law.cgf(ar, law.law_of(ar, self.design._law), z) - z * self._scale.shift(ar))

        return self._evaluator.complex(formula)

    def _cgf(self, z: Fraction, s: int) -> Real:
        if z > 0 and self._evaluator.decide(partial(self._diverges, z)):
            return self._evaluator.constant(math.inf)
        return self._evaluator.real(lambda ar: cumulants.scaled_cgf(ar, self.design._law, self.scale, s, z))

    def _diverges(self, z: Fraction, ar: BallArithmetic) -> bool | None:
        """Whether z is at the first pole or past it; None if the balls cannot tell."""
        pole = null_transform(ar, self.design._law).pole
        if (unit := self._scale.exact_unit) is not None:
            return z >= pole * unit
        excess = ball(z) - ball(pole) * self._scale.unit(ar)
        return None if excess.contains(0) else bool(excess > 0)

    def _cumulant(self, s: int, ar: Numeric) -> Num:
        return cumulants.scaled_cumulant(ar, self.design._law, self.scale, s)

    def _moment(self, s: int, ar: Numeric) -> Num:
        return cumulants.scaled_moment(ar, self.design._law, self.scale, s)

    def _lambda_moment(self, h: Fraction) -> Real:
        if h == 0 or -self.design._weight * h / 2 >= NullTransform(self.design._law).pole:
            return self._evaluator.constant(Fraction(1) if h == 0 else math.inf)
        return self._evaluator.real(lambda ar: law.lambda_moment(ar, law.law_of(ar, self.design._law), ar.num(h)))


def in_doubles(exact: Exact) -> DoubleLaw:
    """The same law on the same scale, for arrays of doubles."""
    from sphexact.engine.doubles.arrays import DoubleLaw  # loaded late, since few calls need it

    return DoubleLaw(exact.design._law, exact.scale)


def _level(q: Any) -> Fraction:
    return value_between("q", q, 0, 1, closed=True)


def _needed(name: str) -> list[str]:
    """A logarithm near zero takes its digits from the other tail."""
    plain = name.removeprefix("log")
    return [name] if plain == name else [plain, _OTHER_TAIL[plain]]
