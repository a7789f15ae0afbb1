"""The exact null distribution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from flint import arb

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
    from sphexact.engine.doubles.arrays import DoubleLaw

_OTHER_TAIL = {"cdf": "sf", "sf": "cdf"}
# Without these guard bits about one point in a thousand needs a second pass, which costs less than they do.
_SPARED_BITS = 8


@dataclass(frozen=True)
class Exact(Distribution):
    """The law of the statistic under the null hypothesis, for any design, hypothesis or `GammaLaw`.

    Probabilities, densities and quantiles always carry a proved `enclosure`, and keep their digits in both tails.

    >>> from sphexact import Design
    >>> exact = Exact(Design(N1=41, N2=20, p1=5, p2=5), digits=12)
    >>> exact.cdf("-4.5"), exact.isf("0.05")
    (2.35305566064e-15, 1.74749741952)
    """

    def pdf(self, x: Any) -> Any:
        """The density. At the start of the support it is the limit from the right, which is +inf for f < 2."""
        return batched(partial(self._at_points, "pdf"), x)

    def cdf(self, x: Any) -> Any:
        """Pr(statistic ≤ x)."""
        return batched(partial(self._at_points, "cdf"), x)

    def sf(self, x: Any) -> Any:
        """Pr(statistic > x): the p-value."""
        return batched(partial(self._at_points, "sf"), x)

    def logcdf(self, x: Any) -> Any:
        """The natural logarithm of `cdf`."""
        return batched(partial(self._at_points, "logcdf"), x)

    def logsf(self, x: Any) -> Any:
        """The natural logarithm of `sf`."""
        return batched(partial(self._at_points, "logsf"), x)

    def ppf(self, q: Any) -> Any:
        """The x with cdf(x) = q."""
        return batched(lambda qs: self._upper_quantiles([1 - _level(q) for q in qs]), q)

    def isf(self, q: Any) -> Any:
        """The x with sf(x) = q: the critical value at level q."""
        return batched(lambda qs: self._upper_quantiles(list(map(_level, qs))), q)

    def _critical_W(self, q: Any) -> Real:
        """The critical value of W or Λ, for `eval`."""
        level = value_between("q", q, 0, 1)
        return self._evaluator.enclosed(
            lambda ar: [(-upper_quantile(null_transform(ar, self.design._law), level, ar.goal + 16)).exp()]
        )[0]

    def support(self) -> tuple[Real, Real]:
        """The ends of the support."""
        return self._upper_quantile(Fraction(1)), self._upper_quantile(Fraction(0))

    def cf(self, t: Any) -> Any:
        """The characteristic function."""
        return elementwise(lambda t: self._cf(exact_value("t", t)), t)

    def cgf(self, z: Any, derivative: Any = 0) -> Any:
        """The cumulant generating function log E exp(z · statistic), or one of its derivatives.

        Parameters
        ----------
        z
            A real number, or an array of them.
        derivative
            The order of the derivative, or an array of them. At z = 0 it gives the cumulant of that order.

        Returns
        -------
        Real, or an array of them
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

    def cumulant(self, s: Any) -> Any:
        """The s-th cumulant: κ_λ^(s) on the scale X, κ̃_T^(s) on the scale T."""
        return elementwise(lambda s: self._evaluator.real(partial(self._cumulant, whole("s", s, 1, MAX_INDEX))), s)

    def moment(self, s: Any) -> Any:
        """The s-th moment about zero."""
        return elementwise(lambda s: self._evaluator.real(partial(self._moment, whole("s", s, 0, MAX_INDEX))), s)

    def mean(self) -> Real:
        """The expected value."""
        return self.cumulant(1)

    def var(self) -> Real:
        """The variance."""
        return self.cumulant(2)

    def lambda_moment(self, h: Any) -> Any:
        """E[λ^h], whatever the scale. It is +inf for h so negative that the moment diverges."""
        return elementwise(lambda h: self._lambda_moment(finite_value("h", h)), h)

    def rvs(self, size: Any = None, rng: Any = None, cov: Any = None) -> Any:
        """Random values, as doubles. `rng` is a seed or a numpy Generator.

        `cov` is the data's covariance, as a p × p matrix or p variances; by default the null hypothesis holds.
        """
        rough = Evaluator(17, True, self._headroom)
        shift, unit = rough.enclosed(lambda ar: [self._scale.shift(ar), self._scale.unit(ar)])
        return draw(self.design, size, rng, cov, float(shift), float(unit))

    def to_scipy(self) -> Any:
        """This law as a frozen scipy distribution, in doubles."""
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
