"""The moments of the law and the paper's expansions, stage by stage."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial
from typing import Any

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.distributions import ErrorBounds, LargeSample
from sphexact.distributions.scale import Scale
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import ChiSquare
from sphexact.formulas import bounds, cornish_fisher, cumulants, edgeworth, large_sample
from sphexact.formulas.law import Block, Law, cgf, lambda_moment, law_of
from sphexact.formulas.series import convolution_powers
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.factors import terms_of
from sphexact.validation.diagnosis.patterns.errors import Point
from sphexact.validation.diagnosis.stages.methods import DF, MULTIPLIER, lrt_scale, multiplier, statistic_at
from sphexact.validation.diagnosis.stages.model import Model, Stages
from sphexact.validation.diagnosis.stages.tails import chi_square_tail

_TERM, _CUMULANT, _COEFFICIENT = "the term of order", "the standardized cumulant", "the coefficient"
_STANDARDIZING = ("the mean", "the standard deviation")
# The steps by which a loop's first index moves, and the terms that it gains.
_LOOP_FAULTS = {
    "starts one late": (1, -1),
    "starts one early": (-1, 1),
    "ends one early": (0, -1),
    "ends one late": (0, 1),
}


def _design(point: Point) -> Hypothesis:
    assert point.case.design is not None
    return point.case.design


def _law(ar: BallArithmetic, design: Hypothesis, stages: Stages) -> Law:
    """With the Γ terms as a program has them, none merged. The paper's are those of the blocks and of the trace."""
    right, terms = law_of(ar, design._law), []
    for i, (times, (dof, weight, length)) in enumerate(terms_of(design._factors()), start=1):
        paper = f"block {i}" if times > 0 else "the trace"
        name = paper if design._traits.in_paper else "the numerator" if times > 0 else "the denominator"
        a = ar.num(dof) / 2 + stages.offset(f"each argument of Γ in {name}")
        w = ar.num(weight) / right.N * stages.factor(f"the weight of {name}")
        for fault, (start, more) in _LOOP_FAULTS.items() if times > 0 else ():
            if stages.switch(f"the sum over the columns of {name} {fault}"):
                a, length = a + start / 2, max(length + more, 0)
        terms.append((ar.num(times) * stages.factor(f"the Γ term of {name}"), Block(a, w, length)))
    return Law(right.N, right.f, tuple(term for term in terms if term[1].columns), right.branch)


def _moment(ar: BallArithmetic, point: Point, stages: Stages) -> arb:
    case, law = point.case, _law(ar, _design(point), stages)
    if case.quantity.member == "lambda_moment":
        return lambda_moment(ar, law, ar.num(case.inputs["h"]) * stages.factor("the power h"))
    shift, unit = arb(0), 1 / law.N if case.inputs["scale"] == "lrt" else arb(1)
    if case.inputs["scale"] == "T":
        shift, unit = cumulants.cumulant(ar, law, 1), cumulants.standard_deviation(ar, law)
        shift, unit = stages.factor(_STANDARDIZING[0]) * shift, stages.factor(_STANDARDIZING[1]) * unit
    if case.quantity.member == "cf":
        z = ar.complex(0, ar.num(case.inputs["t"]) / unit)
        return getattr((cgf(ar, law, z) - z * shift).exp(), str(case.quantity.part))
    s = {"mean": 1, "var": 2}.get(case.quantity.member) or case.inputs["s"]
    value = cumulants.cumulant(ar, law, s) - (shift if s == 1 else 0)
    return value / unit**s


def _standardizing(ar: BallArithmetic, point: Point, stages: Stages) -> tuple[float, ...]:
    """The mean and the standard deviation on the row's scale."""
    scale = Scale(_design(point), point.case.inputs["scale"])
    right = (0, 1) if scale.name == "T" else (scale.from_T(ar, arb(0)), scale.deviation(ar))
    return tuple(map(stages.number, _STANDARDIZING, right))


def _gammas(ar: BallArithmetic, point: Point, stages: Stages) -> list[list[arb]]:
    inputs, law = point.case.inputs, law_of(ar, _design(point)._law)
    reduced = [
        arb(stages.number(f"{_CUMULANT} κ{s}", cumulants.standardized_cumulant(ar, law, s))) / factorial(s)
        for s in range(3, inputs["order"] + 3)
    ]
    return convolution_powers(ar, reduced, inputs["order"])


def _weights(gammas: Sequence[Sequence[arb]], stages: Stages) -> list[arb]:
    """As `edgeworth.hermite_weights`."""
    weights = [arb(1)] + [arb(0)] * (3 * len(gammas) - 3)
    for r in range(1, len(gammas)):
        for k, (degree, weight) in enumerate(edgeworth.term_weights(gammas, r).items(), start=1):
            own = stages.factor(f"the term in γ_{{{k},{r - k}}}") if r > 1 else 1
            weights[degree] += _term(r, weight * own, stages) * stages.factor(f"each term with k = {k}")
    return weights


def _edgeworth(ar: BallArithmetic, point: Point, stages: Stages) -> arb:
    (mean, deviation), member = _standardizing(ar, point, stages), point.case.quantity.member
    weights = _weights(_gammas(ar, point, stages), stages)
    x = (ar.num(point.case.inputs["x"]) - mean) / deviation
    return getattr(edgeworth, member)(ar, weights, x) / (deviation if member == "pdf" else 1)


def _middle_term(ar: BallArithmetic, point: Point, stages: Stages) -> arb:
    """I₂, U₂ or Ũ₂ of Theorem 2."""
    inputs, member, design = point.case.inputs, point.case.quantity.member, _design(point)
    m = stages.number("m of Lemma 1", ar.memo(("m", design), lambda: ErrorBounds(design, digits=17).m))
    weights, mv = _weights(_gammas(ar, point, stages), stages), ar.num(inputs["v"]) * m
    if member == "I2":
        return bounds.I2(ar, weights, mv)
    c = ar.num(inputs["c"])
    return getattr(bounds, member)(ar, bounds.damped_moments(ar, weights, c), mv, c)


def _cornish_fisher(ar: BallArithmetic, point: Point, stages: Stages) -> arb:
    (mean, deviation), gammas = _standardizing(ar, point, stages), _gammas(ar, point, stages)
    z = (2 * ar.num(point.case.inputs["q"])).erfcinv() * arb(2).sqrt()
    z *= (1 if point.case.quantity.member == "isf" else -1) * stages.factor("the normal quantile")
    terms = cornish_fisher.terms(ar, gammas, z)
    if len(terms) > 1:
        of_skewness = cornish_fisher.terms(ar, convolution_powers(ar, [gammas[1][0], arb(0)], 2), z)[1]
        terms[1] += of_skewness * (stages.factor("the term in κ3²") - 1)
    return mean + deviation * (z + _sum(terms, stages))


def _large_sample(ar: BallArithmetic, point: Point, stages: Stages) -> Any:
    case, design, member = point.case, _design(point), point.case.quantity.member
    settings = design, case.inputs["order"], case.inputs["modified"]
    series, as_printed = ar.memo(settings, lambda: LargeSample(*settings)), case.inputs.get("as_printed", False)
    rho = multiplier(design, series._rho, stages) if series.modified else 1
    names = ["β", "γ*" if series.modified else "γ", *(f"ω{k}" for k in range(3, series.order + 1))]
    omegas = [
        ar.num(omega) * (stages.factor(f"{_COEFFICIENT} {name}") if omega else 1)
        for name, omega in zip(names, series._series.omegas[: series.order], strict=False)
    ]
    if "q" in case.inputs:
        q, (shift, unit) = case.inputs["q"] if member == "isf" else 1 - case.inputs["q"], lrt_scale(ar, case)
        limit = ar.memo(("χ²", series.f, q), lambda: upper_quantile(ChiSquare(series.f), q, 64))
        limit = limit * stages.factor("the quantile of χ²")
        terms = large_sample.quantile_terms(ar, omegas, ar.num(series.f), limit, as_printed)
        return ((limit + _sum(terms, stages)) / rho - shift) / unit
    f, x = stages.number(DF, series.f), rho * statistic_at(ar, case, float(case.inputs["x"]), stages)
    first, *later = large_sample.mixture_terms(ar, omegas, as_printed)
    correction = _sum([large_sample.correction(ar, [first, term], arb(f), arb(x)) for term in later], stages)
    return chi_square_tail(f, x, member == "sf") + (correction if member == "sf" else -correction)


def _term(order: int, term: arb, stages: Stages) -> arb:
    return term * stages.factor(f"{_TERM} {order}") * stages.factor("the sum of the terms after the first")


def _sum(terms: Sequence[arb], stages: Stages) -> arb:
    return sum((_term(order, term, stages) for order, term in enumerate(terms, start=1)), arb(0))


_OF_EXPANSIONS = ((_CUMULANT,), (_TERM,), _STANDARDIZING, (f"{_TERM} 1", "the term in"))
MOMENT = Model(_moment, (("each argument",), ("the Γ term",), ("the weight",), _STANDARDIZING))
EDGEWORTH, CORNISH_FISHER = Model(_edgeworth, _OF_EXPANSIONS), Model(_cornish_fisher, _OF_EXPANSIONS)
MIDDLE_TERM = Model(_middle_term, _OF_EXPANSIONS)
LARGE_SAMPLE = Model(_large_sample, ((_COEFFICIENT,), (_TERM,), (MULTIPLIER, _COEFFICIENT), (DF, MULTIPLIER)))
