"""The cumulants of X and of the standardized statistic T (Section 3)."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from operator import add, mul

from sphexact.arithmetic.interface import Arithmetic, Field, Num
from sphexact.formulas.law import Law, cgf, law_of, log_K0
from sphexact.formulas.runs import zeta, zeta_run
from sphexact.hypotheses.factors import NullLaw


def cgf_derivative(ar: Arithmetic, law: Law, s: int, z: Num) -> Num:
    """The s-th derivative of K at a real z left of its first pole, s ≥ 1."""
    total = sum(times * w**s * zeta_run(partial(zeta, ar), s, a - w * z, c) for times, (a, w, c) in law.terms)
    if law.branch is not None:
        total += law.branch.slope(ar, z) if s == 1 else law.branch.zeta(s, z)
    return total - log_K0(ar, law) if s == 1 else ar.gamma(ar.num(s)) * total


def cumulant(ar: Arithmetic, law: Law, s: int) -> Num:
    """κ_λ^(s)."""
    return ar.memo(("cumulant", law, s), lambda: cgf_derivative(ar, law, s, ar.num(0)))


def standard_deviation(ar: Arithmetic, law: Law) -> Num:
    return ar.memo(("standard deviation", law), lambda: ar.sqrt(cumulant(ar, law, 2)))


def standardized_cumulant(ar: Arithmetic, law: Law, s: int) -> Num:
    """κ̃_T^(s), s ≥ 3."""
    return cumulant(ar, law, s) / standard_deviation(ar, law) ** s


def scale_shift(ar: Arithmetic, null: NullLaw, scale: str) -> Num:
    """X = shift + unit·x, for x on the scale "T", "X" or "lrt"."""
    return cumulant(ar, law_of(ar, null), 1) if scale == "T" else ar.num(0)


def scale_unit(ar: Arithmetic, null: NullLaw, scale: str) -> Num:
    if scale == "T":
        return standard_deviation(ar, law_of(ar, null))
    return ar.num(Fraction(1, null.weight if scale == "lrt" else 1))


def rational_start(null: NullLaw, scale: str) -> Fraction | None:
    """Where X = 0 on a scale, if that is known to be rational."""
    if scale != "T":
        return Fraction(0)
    return None if null.rational_moments is None else -null.rational_moments[0] / null.rational_moments[1]


def scaled_cgf(ar: Arithmetic, null: NullLaw, scale: str, s: int, z: Fraction) -> Num:
    """The s-th derivative, s ≥ 0, of the cumulant generating function on a scale, left of its first pole."""
    if z == 0:
        return scaled_cumulant(ar, null, scale, s) if s else ar.num(0)
    law, shift, unit = law_of(ar, null), scale_shift(ar, null, scale), scale_unit(ar, null, scale)
    on_X = ar.num(z) / unit
    if s == 0:
        return cgf(ar, law, on_X) - on_X * shift
    derivative = cgf_derivative(ar, law, s, on_X)
    return (derivative - shift if s == 1 else derivative) / unit**s


def scaled_cumulant(ar: Arithmetic, null: NullLaw, scale: str, s: int) -> Num:
    """The s-th cumulant on a scale."""
    if scale == "T" and s <= 2:
        return ar.num(s - 1)
    return cumulant(ar, law_of(ar, null), s) / scale_unit(ar, null, scale) ** s


def scaled_moment(ar: Arithmetic, null: NullLaw, scale: str, s: int) -> Num:
    """The s-th moment about zero on a scale."""
    return moment_from_cumulants(ar, [scaled_cumulant(ar, null, scale, k) for k in range(1, s + 1)])


def reduced_cumulant(ar: Arithmetic, law: Law, s: int) -> Num:
    """κ̃_T^(s) / s!."""
    return standardized_cumulant(ar, law, s) / ar.gamma(ar.num(s + 1))


def reduced_cumulants(ar: Arithmetic, law: Law, count: int) -> list[Num]:
    """Those of the `count` values s = 3, 4, …: what the expansions of order `count` are made of."""
    return [reduced_cumulant(ar, law, s) for s in range(3, count + 3)]


def moment_from_cumulants(ar: Field, cumulants: Sequence[Num]) -> Num:
    """The raw moment of order n from the first n cumulants."""
    moments, binomials = [ar.num(1)], [1]
    for _ in cumulants:
        moments.append(ar.dot(map(mul, cumulants, binomials), reversed(moments)))
        binomials = list(map(add, [0, *binomials], [*binomials, 0]))
    return moments[-1]
