"""The named methods taken apart into their constants, in doubles, so that a diagnosis can change one at a time.

No verdict rests on these: it uses the certified values of `distributions.approximations`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import working_precision
from sphexact.arithmetic.f_tail import f_tail
from sphexact.distributions.approximations import BoxF, Method, RaoF, ScaledChiSquare, SecondOrder, named_method
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.routines.cases import EXACT, SCORE, Dataset


class Constant(NamedTuple):
    """A number in a method that depends on the sizes alone, and the stage at which a routine uses it."""

    stage: str
    name: str


SCALE = Constant("statistic", "the factor of −2 log λ")
SHIFT = Constant("statistic", "the number that is added to −2 log λ")
RHO = Constant("correction", "the correction factor ρ")
DF = Constant("df", "the number of degrees of freedom")
DF2 = Constant("df", "the second df of F")
# It is given each constant with its right value, and returns the value to go on with.
Use = Callable[[Constant, float], float]


def tail(x: float, df: float, df2: float | None = None) -> float:
    """The upper tail of χ², or with two df that of F. It is NaN where a df is not positive."""
    if math.isnan(x) or not all(0 < number < 1e15 for number in (df, df2) if number is not None):
        return math.nan
    if x <= 0 or math.isinf(x):
        return float(x <= 0)
    with working_precision(128):
        if df2 is not None:
            return float(f_tail(arb(df), arb(df2), arb(x), 64))
        value = (arb(x) / 2).gamma_upper(arb(df) / 2, regularized=1)
        return float(value) if value.rel_accuracy_bits() > 40 else math.nan


def constants(case: Dataset, method: str) -> dict[Constant, float]:
    """With their right values. There are none if the method has no stages here."""
    found: dict[Constant, float] = {}
    _pvalue(case, method, float(case.statistic), found.setdefault)
    return found


def staged_pvalue(
    case: Dataset, method: str, changes: dict[Constant, float] | None = None, lrt: float | None = None
) -> float:
    """The method's p-value with other constants, or at another −2 log λ. It is NaN if there is none."""
    return _pvalue(case, method, float(case.statistic) if lrt is None else lrt, (changes or {}).get)


@lru_cache(maxsize=1024)
def _method(name: str, design: Hypothesis, measures: int) -> Method | None:
    return None if name in (EXACT, SCORE) else named_method(name, design, measures)


def _pvalue(case: Dataset, name: str, lrt: float, use: Use) -> float:
    method = _method(name, case.design, case.data.shape[1])
    if not isinstance(method, ScaledChiSquare | RaoF | BoxF):
        return math.nan
    lrt = use(SCALE, 1.0) * lrt + use(SHIFT, 0.0)
    try:
        if isinstance(method, ScaledChiSquare):
            return _by_chi_square(method, lrt, use)
        F, df, df2 = _rao_f(method, lrt, use) if isinstance(method, RaoF) else _box_f(method, lrt, use)
    except (ZeroDivisionError, OverflowError):
        return math.nan
    F *= use(Constant("correction", "the factor of F"), 1.0)
    return tail(F, use(Constant("df", "the first df in the tail of F"), df), use(_DF2_IN_TAIL, df2))


_DF2_IN_TAIL = Constant("df", "the second df in the tail of F")


def _by_chi_square(method: ScaledChiSquare, lrt: float, use: Use) -> float:
    rho, f = use(RHO, float(method.factor)), use(DF, float(method.f))
    first = tail(rho * lrt, f)
    if not isinstance(method, SecondOrder):
        return first
    omega = use(
        Constant("tail", "the coefficient ω₂ of the second term"), float(method.omega * method.factor**2) / rho**2
    )
    second = tail(rho * lrt, use(Constant("df", "the df of the second term"), f + 4))
    return first + omega * (second - first)


def _rao_f(method: RaoF, lrt: float, use: Use) -> tuple[float, float, float]:
    p, q = method.p, method.q
    right = math.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if min(p, q) > 2 else min(p, q)
    t = use(Constant("correction", "Rao's t, in Λ^(1/t) and the second df"), right)
    w = use(Constant("df", "Rao's w = error df − (p − q + 1)/2"), method.error - (p - q + 1) / 2)
    df = use(DF, p * q)
    df2 = use(DF2, w * t - df / 2 + 1)
    return math.expm1(lrt / (method.weight * t)) * df2 / df, df, df2


def _box_f(method: BoxF, M: float, use: Use) -> tuple[float, float, float]:
    f, f2, b = method.f, method.f2, method.b
    A1 = 1 - (f2 / b - 2 / f2 if method.is_second_form else f / b + f / f2)
    A2 = A1**2 + (f + 2) / (-f2 if method.is_second_form else f2)
    df = use(DF, float(f))
    c1 = use(Constant("correction", "Box's first constant A₁ = 1 − ρ"), float(A1))
    c2 = use(Constant("correction", "Box's second constant A₂"), float(A2))
    df2, divisor = use(DF2, (df + 2) / abs(c2 - c1**2)), Constant("correction", "Box's divisor b")
    if c2 > c1**2:
        return M / use(divisor, df / (1 - c1 - df / df2)), df, df2
    sign = use(Constant("correction", "the sign of M in the second form, F = f₂M / (f₁(b − M)),"), -1.0)
    return df2 * M / (df * (use(divisor, df2 / (1 - c1 + 2 / df2)) + sign * M)), df, df2
