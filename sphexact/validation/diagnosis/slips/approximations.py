"""The approximations that programs give in place of the exact law."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from sphexact.arithmetic.ball import midpoint
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, as_ball
from sphexact.distributions import Approximation, CornishFisher, Edgeworth, Exact, LargeSample, Saddlepoint
from sphexact.distributions.approximations import METHODS, Method, ScaledChiSquare, named_method
from sphexact.distributions.base import Distribution
from sphexact.errors import InputError
from sphexact.formulas.cumulants import scaled_cumulant
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.quantities.cases import Case
from sphexact.validation.quantities.registry import QUANTITIES

_MEMBERS = ("cdf", "sf", "pdf", "logcdf", "logsf", "ppf", "isf")
_SERIES = "Box's χ² series"
# What a diagnosis calls a method and says of it, where that is more than its title.
_WORDS = {
    "wilks-chi2": ("Wilks' χ² approximation", "−2 log λ is taken to be χ²; the factor ρ is missing."),
    "box-chi2": ("the χ² approximation of Bartlett and Box", "−2ρ log λ is taken to be χ² with f degrees of freedom."),
    "box-series": (_SERIES, "It expands −2ρ log λ to order 2, as mauchly.test does."),
    "bartlett-k2": ("Bartlett's K²", "It divides by 1 + c where Box multiplies by 1 − c, as bartlett.test does."),
    "box-f": ("Box's F approximation", "It is the F that SPSS prints for Box's M."),
    "rao-f": ("Rao's F approximation", "It is exact only if Wilks' Λ has at most 2 variables or 2 df."),
}


class StandIn(NamedTuple):
    """A class of the library with its settings. A usual one is also tried with a fault in it."""

    name: str
    detail: str
    owner: type
    settings: dict[str, Any]
    is_usual: bool = False

    def apply(self, case: Case) -> Case:
        """The case that it answers in place of one of the exact law. It may raise `InputError`."""
        member = case.quantity.member
        if case.quantity.owner is not Exact or member not in _MEMBERS:
            return case
        if "method" in self.settings and not _is_defined(self.settings["method"], case.design):
            raise InputError("The method is not defined for this design.")
        if hasattr(self.owner, member):
            return replace(case, quantity=replace(case.quantity, owner=self.owner)).with_inputs(**self.settings)
        if "x" not in case.inputs or not hasattr(self.owner, "sf"):
            return case
        derived = replace(case, quantity=replace(case.quantity, owner=FromTails))
        return derived.with_inputs(tails=self.owner, settings=tuple(self.settings.items()))

    def own_quantity(self, member: str) -> str | None:
        """The quantity and the settings under which a right implementation passes, if there is one."""
        for quantity in QUANTITIES.values():
            if (quantity.owner, quantity.member) == (self.owner, member):
                settings = (name if x is True else f"{name}={x}" for name, x in self.settings.items() if x is not False)
                return f"{quantity.name} with {' and '.join(settings)}"
        return None


def stand_ins() -> Iterator[StandIn]:
    """Several may share a name. Without contrasts, R's series is Box's."""
    for method in (name for name in METHODS if name not in ("exact", "mauchly-r")):
        name, detail = _WORDS.get(method, (METHODS[method].title, f"It is the method {method}."))
        yield StandIn(name, detail, Approximation, {"method": method}, is_usual=True)
    detail = "It is Box's series, but one term of ω₂ counts the p + 1 measures in place of their p contrasts."
    yield StandIn(METHODS["mauchly-r"].title, detail, _OfContrasts, {"method": "mauchly-r"})
    detail = "Its factor and degrees of freedom match the mean and the variance."
    yield StandIn("a scaled χ² approximation", detail, _TwoMoments, {"method": "wilks-chi2"})
    for order, modified in ((2, True), (3, True), (4, True), (1, False), (2, False)):
        detail = f"It expands −2ρ log λ to order {order}." if modified else f"It expands −2 log λ to order {order}."
        yield StandIn(
            _SERIES, detail, LargeSample, {"order": order, "modified": modified}, (order, modified) == (2, False)
        )
    for owner, name in ((Edgeworth, "the Edgeworth expansion"), (CornishFisher, "the Cornish-Fisher expansion")):
        yield StandIn("the normal law", "The standardized statistic is taken to be normal.", owner, {"order": 0}, True)
        yield from (StandIn(name, f"It has order {k}.", owner, {"order": k}, k == 2) for k in (1, 2, 3, 4))
    yield from (StandIn("the saddlepoint series", f"It has order {k}.", Saddlepoint, {"order": k}) for k in (0, 1))


@lru_cache(maxsize=1024)
def _is_defined(method: str, design: Hypothesis) -> bool:
    return named_method(method, design) is not None


class _OfContrasts(Approximation):
    @cached_property
    def _method(self) -> Method:
        method = named_method(self.method, self.design, self.design.p + 1)
        assert method is not None
        return method


class _TwoMoments(Approximation):
    @cached_property
    def _method(self) -> Method:
        law = self.design._law
        mean, variance = self._evaluator.decide(
            lambda ar: [midpoint(scaled_cumulant(ar, law, "lrt", s)) for s in (1, 2)]
        )
        return ScaledChiSquare(2 * mean * mean / variance, 2 * mean / variance)


@dataclass(frozen=True, kw_only=True)
class FromTails(Distribution):
    """The logarithms and the density of a class that has tails alone. They are estimates, for a diagnosis."""

    tails: Any
    settings: Any

    def __post_init__(self) -> None:
        """The library itself has made the fields."""

    def logcdf(self, x: Fraction) -> Real:
        return self._logarithm(self._law.cdf(x), self._law.sf(x))

    def logsf(self, x: Fraction) -> Real:
        return self._logarithm(self._law.sf(x), self._law.cdf(x))

    def pdf(self, x: Fraction) -> Real:
        """A central difference, on the smaller tail."""
        step, tail = Fraction(1, 10**20), self._law.sf if self._law.sf(x) < 0.5 else self._law.cdf
        left, right = tail(x - step), tail(x + step)
        return self._estimate(lambda: abs(as_ball(right).mid() - as_ball(left).mid()) * (10**20 // 2))

    @cached_property
    def _law(self) -> Any:
        return self.tails(self.design, digits=self.digits + 30, certify=True, scale=self.scale, **dict(self.settings))

    def _logarithm(self, tail: Real, other: Real) -> Real:
        if not tail > 0:
            raise InputError("The approximation has no logarithm here.")
        return self._estimate(lambda: (-as_ball(other)).log1p() if other < 0.5 else as_ball(tail).log())

    def _estimate(self, formula: Any) -> Real:
        return Evaluator(self.digits, True, headroom=200).enclosed(lambda _: [formula().mid()])[0]
