"""The exact and the approximate p-values of a statistic, which is a ball much narrower than the digits asked for."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, working_precision
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, as_ball
from sphexact.data.analysis.statistic import score_statistic
from sphexact.distributions import Edgeworth, Exact, LargeSample
from sphexact.distributions.approximations import METHODS, Method, ScaledChiSquare, box_chi_square, named_method
from sphexact.distributions.cautions import caution
from sphexact.errors import PrecisionError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.fit import ScoreTest
from sphexact.pickling import stable_pickle

# The statistic's digits beyond those asked for. A far tail magnifies its error, and a tie in rounding takes 39 more.
SPARE_DIGITS = 80


@stable_pickle
class UsualTest(NamedTuple):
    """What another program prints.

    Attributes
    ----------
    name : str
        The method's title.
    statistic : Real
        What it refers to χ² or F.
    df : tuple
        One or two degrees of freedom. Whole ones are ints.
    pvalue : Real
        The method's p-value.
    """

    name: str
    statistic: Real
    df: tuple[int | Real, ...]
    pvalue: Real


def exact_pvalue(design: Hypothesis, statistic: Real, digits: int) -> Real:
    """The upper tail is monotone, so it lies between its values at the two ends of the statistic's ball."""
    assert statistic.enclosure is not None
    evaluator = Evaluator(digits, True)
    for guard in (4, 50):
        at_lower, at_upper = Exact(design, digits=digits + guard, scale="lrt").sf(statistic.enclosure)
        with working_precision(evaluator.goal + 4 * guard):
            if (pvalue := evaluator.accept(as_ball(at_upper).union(as_ball(at_lower)))) is not None:
                return pvalue
    raise PrecisionError(f"{digits} digits of the p-value were not reached at −2 log λ = {statistic:.6g}.")


def approximate_pvalues(design: Hypothesis, statistic: Real, digits: int) -> dict[str, Real]:
    """They need not be monotone, so each formula is read on the whole ball."""
    laws: dict[str, LargeSample | Edgeworth] = {"chi2": LargeSample(design, 0), "large_sample": LargeSample(design)}
    if LargeSample(design).rho > 0:  # with very many groups, no positive ρ removes the term in 1/N
        laws["large_sample_modified"] = LargeSample(design, modified=True)
    laws["edgeworth"] = Edgeworth(design)
    values = Evaluator(digits, True, 4 * digits + 96).enclosed(
        lambda ar: [law._sf_on_ball(ar, as_ball(statistic) / design._weight) for law in laws.values()]
    )
    pvalues = dict(zip(laws, values, strict=True))
    if outside := [name for name, pvalue in pvalues.items() if not 0 <= pvalue <= 1]:
        caution(f"The p-value by {' and by '.join(outside)} is outside [0, 1]. The formula's value is returned.")
    return pvalues


def chi_square(design: Hypothesis, statistic: Real, digits: int) -> Real | None:
    """−2ρ log λ, or None where no positive ρ exists."""
    method = box_chi_square(design)
    if method is None:
        return None
    return Evaluator(digits, True).enclosed(lambda _: [method.statistic(as_ball(statistic))])[0]


def usual_tests(design: Hypothesis, statistic: Real, measures: int, digits: int) -> list[UsualTest]:
    """Those of the hypothesis that have a value. `measures` counts the columns before contrasts were taken."""
    tests = (usual_test(name, design, statistic, measures, digits) for name in design._usual_methods())
    return [test for test in tests if test is not None]


def usual_test(name: str, design: Hypothesis, statistic: Real, measures: int, digits: int) -> UsualTest | None:
    """By any named method, or None where that has no value."""
    method = named_method(name, design, measures)
    if method is None or not _is_within_limit(method, statistic):
        return None
    return _usual_test(design._usual_methods().get(name, METHODS[name].title), method, statistic, digits)


def score_test(test: ScoreTest, df: int, statistic: Real, digits: int) -> UsualTest:
    """The score is exactly 0 where −2 log λ is, which no ball of its own could show."""
    method = ScaledChiSquare(df, Fraction(1))

    def balls(ar: BallArithmetic) -> list[arb]:
        value = arb(0) if statistic == 0 else score_statistic(test.full, test.smaller)
        return [value, method.pvalue(value, ar.bits)]

    value, pvalue = Evaluator(digits, True, headroom=128).enclosed(balls)
    return UsualTest(test.title, value, (df,), pvalue)


def _is_within_limit(method: Method, statistic: Real) -> bool:
    limit = method.limit
    return limit is None or Evaluator(statistic.digits, True).decide(lambda _: as_ball(statistic) < ball(limit))


def _usual_test(title: str, method: Method, statistic: Real, digits: int) -> UsualTest:
    df: list[int | arb] = []

    def balls(ar: BallArithmetic) -> list[arb]:
        df[:] = method.df()
        value = method.statistic(as_ball(statistic))
        return [value, method.pvalue(value, ar.bits), *map(arb, df)]

    value, pvalue, *rounded = Evaluator(digits, True, headroom=128).enclosed(balls)
    shown = tuple(exact if isinstance(exact, int) else real for exact, real in zip(df, rounded, strict=True))
    return UsualTest(title, value, shown, pvalue)
