"""The expansions, with a fault parameter for each term and each coefficient."""

from __future__ import annotations

from functools import partial
from math import factorial
from typing import Any

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.formulas import cornish_fisher, edgeworth, large_sample
from sphexact.formulas.series import convolution_powers
from sphexact.validation.diagnosis.patterns.fault_parameters import FaultParameters
from sphexact.validation.diagnosis.patterns.moments import kappa, law_in, scale_of
from sphexact.validation.diagnosis.slips.tails import chi_square_tail, inverse
from sphexact.validation.quantities.cases import Case


def gammas(ar: BallArithmetic, case: Case, faults: FaultParameters, order: int) -> list[list[arb]]:
    deviation = kappa(ar, case, 2, faults).sqrt()
    reduced = [
        kappa(ar, case, s, faults) / deviation**s / factorial(s) * faults.factor(f"the standardized cumulant κ{s}")
        for s in range(3, order + 3)
    ]
    return convolution_powers(ar, reduced, order)


def _indices(order: int, faults: FaultParameters) -> list[tuple[int, int]]:
    """The (k, j) of the double sum."""
    more, of_k = faults.steps("the last j, s − k,"), 1 + faults.steps("the multiple of k in the last j, s − k,")
    return [(k, j) for k in range(1, order + 1) for j in range(order - of_k * k + more + 1)]


def weights(ar: BallArithmetic, case: Case, faults: FaultParameters) -> list[arb]:
    """As `edgeworth.hermite_weights`."""
    order, as_printed = case.inputs["order"], case.inputs.get("as_printed")
    indices, step = _indices(order, faults), faults.steps("the degree 3k + j of the later terms")
    of_k = 3 + faults.steps("the 3 in the degree 3k + j")
    degrees = {(k, j): of_k * k + j + step for k, j in indices}
    table = gammas(ar, case, faults, max(map(sum, indices), default=0))
    found = [faults.factor("the leading term")] + [arb(0)] * max(degrees.values(), default=0)
    for k, j in sorted(indices, key=sum):
        factor = faults.factor(f"the term of order {k + j}") * faults.factor("the sum of all later terms")
        factor *= faults.factor(f"the term in γ_{{{k},{j}}}") if k + j > 1 else 1
        factor *= faults.factor(f"each term with k = {k}") * (faults.factor("the term with k = s") if k == order else 1)
        found[degrees[k, j]] += table[k][j] * factor / (1 if as_printed else factorial(k))
    return found


def edgeworth_value(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    member, found = case.quantity.member, weights(ar, case, faults)
    mean, deviation = _mean_and_deviation(ar, case, faults)
    if member == "cf":
        t = ar.num(case.inputs["t"])
        value = ar.complex(0, t * mean).exp() * edgeworth.cf(ar, found, t * deviation)
        return getattr(value, str(case.quantity.part))
    x = (ar.num(case.inputs["x"]) - mean) / deviation
    if member == "pdf":
        return edgeworth.pdf(ar, found, x) / deviation
    sign = 1 if member == "sf" else -1
    return found[0] * edgeworth.normal_sf(ar, sign * x) + sign * edgeworth.correction(ar, found, x)


def cornish_fisher_value(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    q = ar.num(case.inputs["q"])
    z = (2 * q).erfcinv() * arb(2).sqrt() * (1 if case.quantity.member == "isf" else -1)
    z *= faults.factor("the normal quantile")
    table, total = gammas(ar, case, faults, case.inputs["order"]), z * faults.factor("the leading term")
    terms = cornish_fisher.terms(ar, table, z)
    if len(terms) > 1:
        of_skewness = cornish_fisher.terms(ar, convolution_powers(ar, [table[1][0], arb(0)], 2), z)[1]
        terms[1] += of_skewness * (faults.factor("the term in κ3²") - 1)
    total += _perturbed_sum(terms, faults)
    mean, deviation = _mean_and_deviation(ar, case, faults)
    return mean + deviation * total


def _perturbed_sum(terms: list[arb], faults: FaultParameters) -> arb:
    scaled = [term * faults.factor(f"the term of order {r}") for r, term in enumerate(terms, start=1)]
    return sum(scaled, arb(0)) * faults.factor("the sum of all later terms") if terms else arb(0)


def _mean_and_deviation(ar: BallArithmetic, case: Case, faults: FaultParameters) -> tuple[arb, arb]:
    if (scale := scale_of(case)).name == "T":
        return arb(0), arb(1)
    mean, deviation = (x / scale.unit(ar) for x in (kappa(ar, case, 1, faults), kappa(ar, case, 2, faults).sqrt()))
    return mean * faults.factor("the statistic's mean"), deviation * faults.factor("the statistic's standard deviation")


def box_value(ar: BallArithmetic, case: Case, faults: FaultParameters, **settings: Any) -> arb:
    """Box's series. The `settings` are for a case of the exact law, which has none of its own."""
    inputs, scale, member = {**settings, **case.inputs}, scale_of(case), case.quantity.member
    law, order, modified = law_in(ar, case), inputs["order"], inputs["modified"]
    rho = ar.memo(("rho", law), lambda: large_sample.rho(ar, law)) if modified else arb(1)
    right = ar.memo(("omegas", law, order, modified), lambda: _omegas(ar, law, order, rho))
    omegas = [omega * faults.factor(_coefficient(k, modified)) if omega != 0 else omega for k, omega in right]
    factor, f = law.N * rho * faults.factor("ρ" if modified else "the statistic"), law.f + faults.shift("f")
    if member in ("isf", "ppf"):
        key = ("χ²", member, inputs["q"], f.mid().man_exp())
        tail, q = partial(chi_square_tail, f), ar.num(inputs["q"])
        u = ar.memo(key, lambda: inverse(tail, member == "isf", q, f, (2 * f).sqrt()))
        terms = large_sample.quantile_terms(ar, omegas, f, u, inputs.get("as_printed", False))
        return scale.from_X(ar, (u + _perturbed_sum(terms, faults)) / factor)
    x = scale.to_X(ar, inputs["x"]) * factor
    mixture = large_sample.mixture_terms(ar, omegas, inputs.get("as_printed", False))
    terms = [large_sample.correction(ar, [mixture[0], term], f, x) for term in mixture[1:]]
    if order > 1 and not (modified or inputs.get("as_printed")):
        square = large_sample.mixture_terms(ar, [omegas[0], arb(0)])[2]
        terms[1] += large_sample.correction(ar, [mixture[0], square], f, x) * (faults.factor("the term in β²") - 1)
    leading = chi_square_tail(f, x, member == "sf") * (faults.factor("the leading term") if order else 1)
    return leading + _perturbed_sum(terms, faults) * (1 if member == "sf" else -1)


def _omegas(ar: BallArithmetic, law: Any, order: int, rho: arb) -> list[tuple[int, arb]]:
    """ρ is chosen to make the first vanish."""
    return [(k, arb(0) if k == 1 and rho != 1 else large_sample.omega(ar, law, k, rho)) for k in range(1, order + 1)]


def _coefficient(k: int, modified: bool) -> str:
    return "the coefficient " + {1: "β", 2: "γ*" if modified else "γ"}.get(k, f"ω{k}")
