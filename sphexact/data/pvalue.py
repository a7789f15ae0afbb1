"""P-values of a statistic that is known as a ball much narrower than the digits asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.arithmetic.exact import RationalField
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, as_ball
from sphexact.design import Design
from sphexact.distributions import Exact
from sphexact.distributions.cautions import caution
from sphexact.errors import PrecisionError
from sphexact.formulas import edgeworth, large_sample
from sphexact.formulas.cumulants import cumulant, standard_deviation
from sphexact.formulas.law import degrees_of_freedom, law_of, make_law

# The statistic's digits beyond those asked for. A far tail magnifies its error, and a tie in rounding takes 39 more.
SPARE_DIGITS = 80
_ORDER = 2


def exact_pvalue(design: Design, statistic: Real, digits: int) -> Real:
    """The upper tail is monotone, so it lies between its values at the two ends of the statistic's ball."""
    evaluator = Evaluator(digits, True)
    for guard in (4, 50):
        at_lower, at_upper = Exact(design, digits=digits + guard, scale="lrt").sf(statistic.enclosure)
        with working_precision(evaluator.goal + 4 * guard):
            if (pvalue := evaluator.accept(as_ball(at_upper).union(as_ball(at_lower)))) is not None:
                return pvalue
    raise PrecisionError(f"{digits} digits of the p-value were not reached at −2 log λ = {statistic:.6g}.")


def approximate_pvalues(design: Design, statistic: Real, digits: int) -> dict[str, Real]:
    """They need not be monotone, so each formula is read on the whole ball."""
    evaluator, rationals = Evaluator(digits, True), RationalField()
    formulas: dict[str, Callable[[BallArithmetic, Design, arb], arb]] = {
        "chi2": partial(_large_sample, order=0, modified=False),
        "large_sample": partial(_large_sample, order=_ORDER, modified=False),
        "large_sample_modified": partial(_large_sample, order=_ORDER, modified=True),
        "edgeworth": _edgeworth,
    }
    if not large_sample.rho(rationals, make_law(rationals, design)) > 0:
        del formulas["large_sample_modified"]  # with very many groups, no positive ρ removes the term in 1/N
    values = evaluator.enclosed(lambda ar: [sf(ar, design, as_ball(statistic)) for sf in formulas.values()])
    pvalues = dict(zip(formulas, values, strict=True))
    if outside := [name for name, pvalue in pvalues.items() if not 0 <= pvalue <= 1]:
        caution(f"The p-value by {' and by '.join(outside)} is outside [0, 1]. The formula's value is returned.")
    return pvalues


def _large_sample(ar: BallArithmetic, design: Design, statistic: arb, order: int, modified: bool) -> arb:
    if statistic.is_zero():
        return arb(1)
    law = law_of(ar, design)
    rho, f = large_sample.rho(ar, law) if modified else ar.num(1), degrees_of_freedom(law.p)
    terms = large_sample.mixture_terms(ar, [large_sample.omega(ar, law, k, rho) for k in range(1, order + 1)])
    x = rho * statistic
    return ar.upper_gamma(f / 2, x / 2) / ar.gamma(f / 2) + large_sample.correction(ar, terms, f, x)


def _edgeworth(ar: BallArithmetic, design: Design, statistic: arb) -> arb:
    law = law_of(ar, design)
    standardized = (statistic / design.N - cumulant(ar, law, 1)) / standard_deviation(ar, law)
    return edgeworth.sf(ar, edgeworth.weights_of(ar, law, _ORDER), standardized)
