"""The named methods, stage by stage, as textbooks give them. Their right numbers come from the library's methods."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.distributions import LargeSample
from sphexact.distributions.approximations import BoxF, Method, RaoF, ScaledChiSquare, SecondOrder, named_method
from sphexact.distributions.scale import Scale
from sphexact.engine.doubles.arrays import DoubleLaw
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.diagnosis.patterns.errors import Point
from sphexact.validation.diagnosis.stages.model import STATISTIC, Model, Stages
from sphexact.validation.diagnosis.stages.tails import chi_square_density, chi_square_tail, f_tail
from sphexact.validation.quantities.cases import Case

# The method's statistic, and its upper tail if the argument is true, or else the lower.
_Test = tuple[float, Callable[[bool], float]]
DF, MULTIPLIER = "the df f", "the multiplier"
_CORRECTION_OF_RHO, _CORRECTION_OF_M = "the correction c in ρ = 1 − c", "the correction c in m = N − g − c"


def method_value(ar: BallArithmetic, point: Point, stages: Stages) -> float:
    """A tail, a quantile or the statistic. A quantile is one Newton step from the row's value, which is enough."""
    case, member = point.case, point.case.quantity.member

    def test(x: float) -> _Test:
        return _test(ar, case, statistic_at(ar, case, x, stages), stages)

    if "x" in case.inputs:
        statistic, tail = test(float(case.inputs["x"]))
        return statistic if member == "statistic" else tail(member == "sf")
    x, q, upper = float(point.value), case.inputs["q"], member == "isf"
    if q > 0.5:
        q, upper = 1 - q, not upper
    nudge = 1e-6 * (abs(x) or 1)
    here, there = (math.log(test(at)[1](upper)) for at in (x, x + nudge))
    return x + (math.log(q) - here) * nudge / (there - here)


def statistic_at(ar: BallArithmetic, case: Case, x: float, stages: Stages) -> float:
    """−2 log λ."""
    shift, unit = lrt_scale(ar, case)
    return scaled_lrt(shift + unit * x, stages)


def scaled_lrt(lrt: float, stages: Stages) -> float:
    return lrt * stages.factor(STATISTIC) + stages.offset(f"{STATISTIC} −2 log λ")


def lrt_scale(ar: BallArithmetic, case: Case) -> tuple[float, float]:
    """−2 log λ = shift + unit·x."""
    assert case.design is not None
    scale, weight = Scale(case.design, case.inputs["scale"]), ar.num(case.design._weight)
    return ar.memo(scale, lambda: (float(scale.shift(ar) * weight), float(scale.unit(ar) * weight)))


def _test(ar: BallArithmetic, case: Case, lrt: float, stages: Stages) -> _Test:
    design, name = case.design, case.inputs.get("method", "exact")
    assert design is not None
    if test := staged_test(ar.memo((name, design), lambda: named_method(name, design)), name, design, lrt, stages):
        return test
    law = ar.memo(("doubles", design), lambda: DoubleLaw(design._law, "lrt"))
    return lrt, lambda upper: float(law.tail(lrt, upper))


def staged_test(method: Method | None, name: str, design: Hypothesis, lrt: float, stages: Stages) -> _Test | None:
    """None for the exact law, which has no stages."""
    match method:
        case ScaledChiSquare():
            return _chi_square(method, design, name == "bartlett-k2", lrt, stages)
        case RaoF():
            return _rao(method, lrt, stages)
        case BoxF():
            return _box(*_box_constants(method, design), lrt, stages)
    return None


def multiplier(design: Hypothesis, rho: Any, stages: Stages) -> float:
    """ρ, by way of the numbers in which this hypothesis's textbooks write it."""
    if design._traits.by_group or not design._traits.has_sizes:
        return stages.number(f"{MULTIPLIER} ρ", 1 - stages.number(_CORRECTION_OF_RHO, 1 - rho))
    weight = design._weight
    correction = stages.number(_CORRECTION_OF_M, design.n - rho * weight)
    return stages.number(f"{MULTIPLIER} m of X", design.n - correction) / weight


def factor_on_rho(design: Hypothesis, name: str, found: float, right: float) -> float | None:
    """What a departure of the named stage multiplies ρ by, or None if the stage is no part of ρ."""
    if name.startswith(MULTIPLIER):
        return found / right
    if name in (_CORRECTION_OF_RHO, _CORRECTION_OF_M):
        whole = 1 if name == _CORRECTION_OF_RHO else design.n
        return (whole - found) / (whole - right)
    return None


def _chi_square(method: ScaledChiSquare, design: Hypothesis, divides: bool, lrt: float, stages: Stages) -> _Test:
    f = stages.number(DF, method.f)
    if divides:
        factor = 1 / (1 + stages.number("the correction c in the divisor 1 + c", 1 / method.factor - 1))
    else:
        factor = 1 if method.factor == 1 else multiplier(design, method.factor, stages)
    first = partial(chi_square_tail, f, factor * lrt)
    if not isinstance(method, SecondOrder):
        if stages.switch("the statistic and its df change places in the call of χ²'s tail"):
            return factor * lrt, partial(chi_square_tail, factor * lrt, f)
        if stages.switch("the density of χ² stands in place of its tail"):
            return factor * lrt, lambda _: chi_square_density(f, factor * lrt)
        return factor * lrt, first
    omega = stages.number("the coefficient ω₂", float(method.omega) * (float(method.factor) / factor) ** 2)
    second = partial(chi_square_tail, f + stages.number("the step from f to the second df", 4), factor * lrt)
    share = stages.factor("the first χ² in the bracket after ω₂")
    return factor * lrt, lambda upper: first(upper) + omega * (second(upper) - share * first(upper))


def _rao(method: RaoF, lrt: float, stages: Stages) -> _Test:
    p, q = method.p, method.q
    t = stages.number("Rao's root t", method._root())
    m = stages.number("the multiplier m of t in df₂", method.error - (p - q + 1) / 2)
    df1, df2 = stages.number("df₁", p * q), stages.number("df₂", m * t - p * q / 2 + 1)
    exponent = lrt / (method.weight * t)
    odds = -math.expm1(-exponent) if stages.switch("1 − Λ^(1/t) is not divided by Λ^(1/t)") else math.expm1(exponent)
    return _f_test(odds * df2 / df1, df1, df2, stages)


@lru_cache(maxsize=1024)
def _box_constants(method: BoxF, design: Hypothesis) -> tuple[float, float, float]:
    c1, excess = 1 - LargeSample(design)._rho, (method.f + 2) / method.f2
    return float(method.f), float(c1), float(c1 * c1 + (-excess if method.is_second_form else excess))


def _box(f: float, c1: float, c2: float, M: float, stages: Stages) -> _Test:
    df1, c1, c2 = stages.number("df₁", f), stages.number("Box's c₁", c1), stages.number("Box's c₂", c2)
    df2 = stages.number("df₂", (df1 + 2) / abs(c2 - c1 * c1))
    if (c2 > c1 * c1) != stages.switch("the wrong one of its two forms, for c₂ above and below c₁², is used"):
        return _f_test(M / stages.number("Box's b", df1 / (1 - c1 - df1 / df2)), df1, df2, stages)
    divisor = stages.number("Box's b", df2 / (1 - c1 + 2 / df2)) - M * stages.factor("M in the divisor b − M")
    return _f_test(df2 * M / (df1 * divisor) if divisor > 0 else math.inf, df1, df2, stages)


def _f_test(F: float, df1: float, df2: float, stages: Stages) -> _Test:
    F *= stages.factor("the finished F")
    if stages.switch("df₁ and df₂ change places in the call of F's tail"):
        df1, df2 = df2, df1
    df1, df2 = stages.number("the first df of F's tail", df1), stages.number("the second df of F's tail", df2)
    return F, partial(f_tail, df1, df2, F)


def _rho(ar: BallArithmetic, point: Point, stages: Stages) -> float:
    assert point.case.design is not None
    return multiplier(point.case.design, float(point.reference), stages)


METHOD = Model(
    method_value,
    (
        *((DF, other) for other in (MULTIPLIER, "the correction c in the divisor", "the coefficient")),
        *((MULTIPLIER, "the coefficient"), (STATISTIC,), ("df",), ("Box's c",), ("df₂", "Box's b")),
        *(("Rao's root", "df₂"), ("the first df", "the second df")),
    ),
)
RHO = Model(_rho)
