"""The formulas that are fitted to each quantity, and their families of parts that go wrong together."""

from __future__ import annotations

from functools import partial

from sphexact.validation.diagnosis.patterns import bounds, exact, expansions, moments
from sphexact.validation.diagnosis.patterns.fitting import WHOLE, Formula
from sphexact.validation.quantities.registry import Quantity

_TERMS, _ORDERS, _COEFFICIENTS = ("the term of",), ("the term of order",), ("the coefficient",)
_CUMULANTS, _STANDARDIZING = ("the standardized cumulant",), ("the statistic's",)
_HERMITE_TERMS = ("the term of order 1", "the term in γ")
_EXPANSION = (_ORDERS, _CUMULANTS, _STANDARDIZING, _HERMITE_TERMS)
_BOX = (_ORDERS, _COEFFICIENTS, ("ρ", *_COEFFICIENTS), ("f", *_COEFFICIENTS))
_LOGARITHMS = tuple((f"the coefficient of log* in L{k}",) for k in (1, 2, 3))
_LEMMA = (("the brace", "the trace's term"), ("the denominator",), ("the variance", "m0"), *_LOGARITHMS)
_SHARES = tuple((f"the coefficient of * in {name}'s",) for name in ("block 1", "block 2", "the trace"))
_APPROXIMATIONS = [
    Formula(partial(expansions.box_value, order=order, modified=True), title, True, (family,))
    for order, title, family in (
        (0, "the χ² approximation of Bartlett and Box", ("ρ", "f")),
        (2, "Box's χ² series of order 2", ("ρ", *_COEFFICIENTS)),
    )
]
_FORMULAS = {
    "exact.cumulant exact.mean exact.var": [Formula(moments.cumulant, families=(("the ψ term",), ("the argument",)))],
    "exact.lambda_moment": [Formula(moments.lambda_moment, is_steep=True)],
    "exact.cf.real exact.cf.imag": [Formula(moments.cf, families=(_STANDARDIZING,))],
    "exact.cdf exact.sf": [*_APPROXIMATIONS, Formula(exact.tail, is_steep=True, families=(("the stat",),))],
    "exact.ppf exact.isf": _APPROXIMATIONS[:1],
    "edgeworth.cdf edgeworth.sf edgeworth.pdf edgeworth.cf.real edgeworth.cf.imag": [
        Formula(expansions.edgeworth_value, families=_EXPANSION)
    ],
    "cornish_fisher.ppf cornish_fisher.isf": [Formula(expansions.cornish_fisher_value, families=_EXPANSION[:3])],
    "large_sample.cdf large_sample.sf large_sample.ppf large_sample.isf": [
        Formula(expansions.box_value, families=_BOX)
    ],
    "large_sample.beta large_sample.gamma large_sample.rho": [
        Formula(moments.box_coefficient, families=(_TERMS, *_SHARES))
    ],
    "bounds.b bounds.B bounds.c_v": [Formula(bounds.lemma_value, families=_LEMMA)],
    "bounds.F": [Formula(bounds.decay, families=(_TERMS,))],
    "bounds.U1": [
        Formula(bounds.first_term, families=(_TERMS, _COEFFICIENTS)),
        Formula(bounds.first_term, is_steep=True, families=(("the variance", "the factor"),)),
    ],
    "bounds.I2 bounds.U2 bounds.U2_simple": [
        Formula(bounds.middle_term, families=(_ORDERS, _CUMULANTS, _HERMITE_TERMS)),
        Formula(bounds.middle_term, is_steep=True, families=(("m", *_CUMULANTS),)),
    ],
    "L1 L2 L3 H": [Formula(bounds.special_function, families=_LOGARITHMS)],
}


def formulas_for(quantity: Quantity) -> list[Formula]:
    own = next((found for names, found in _FORMULAS.items() if quantity.name in names.split()), [])
    return [Formula(None, families=((WHOLE,),)), *own]
