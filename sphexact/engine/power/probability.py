"""A tail of the law under an alternative."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, midpoint, plus_minus, working_precision
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.saddle import JET_BITS, saddle
from sphexact.engine.power.binomial import BinomialRule
from sphexact.engine.power.mixture import Mixture
from sphexact.engine.power.real_axis import LaplaceEstimate, log_R_bound
from sphexact.engine.power.rule import MAX_WORK, CentredRule, MixtureRule, Task, TooMuchWork
from sphexact.engine.power.spectrum import Spectrum
from sphexact.errors import PrecisionError
from sphexact.hypotheses.factors import NullLaw

# Each rule, and the work of an earlier one above which it is worth planning. A million is about a second.
_RULES = ((MixtureRule, 0), (CentredRule, 20_000), (BinomialRule, 500_000))
_SPARE_BITS = 48


def tail(ar: BallArithmetic, law: NullLaw, spectrum: Callable[[int], Spectrum], x: arb, upper: bool) -> arb:
    """Pr(X > x) if `upper`, or else Pr(X ≤ x). `spectrum` gives each column's variance to a number of bits."""
    if x <= 0:
        return arb(int(upper))
    variances, error = spectrum(ar.bits + max(0, -magnitude(x)))
    mixture = Mixture(ar, law, variances)
    # Each of the two sums in X moves by at most W times the error in the variances' logarithms.
    x += plus_minus(ball(2 * mixture.W * error))
    if not (x > 0 and x.rel_accuracy_bits() > ar.goal // 2):
        return arb.nan()
    if len(mixture.levels) > 1:
        return mixture_tail(mixture, x, upper, ar.goal)
    values = values_at(mixture.null, x, ar.goal)
    return values.sf if upper else values.cdf


def mixture_tail(mixture: Mixture, x: arb, upper: bool, goal: int) -> arb:
    """The tail to about `goal` significant bits, or NaN if the ball x is too wide."""
    estimate = LaplaceEstimate(mixture)
    at = saddle(estimate, midpoint(x))
    # The tail on the saddle point's side is the smaller, and the other is 1 less it.
    wanted = bool(at.v > 0) == upper
    if wanted and not x.rad() * abs(at.v) < 1:
        return arb.nan()
    with estimate.precision(JET_BITS, midpoint(x)) as ar:
        tolerance = ((at.tail_estimate(x) if wanted else arb(0.5)) / (goal << goal)).mid()
        chernoff = (mixture.null.cgf(ar, at.v) + log_R_bound(ar, mixture, at.v) - at.v * x).exp()
        smaller = arb(0).union(chernoff) if chernoff < tolerance else _inverted(Task(ar, estimate, at, x, tolerance))
    with working_precision(goal + _SPARE_BITS):
        return smaller if wanted else 1 - smaller


def _inverted(task: Task) -> arb:
    """By the rule that needs less work."""
    rules: list[MixtureRule] = []
    for kind, threshold in _RULES:
        least_work = min((rule.work for rule in rules), default=MAX_WORK)
        if least_work > threshold:
            with suppress(TooMuchWork):
                rules.append(kind(task._replace(most_work=least_work)))
    for rule in sorted(rules, key=lambda rule: rule.work):
        with suppress(TooMuchWork):
            return rule.smaller_tail()
    spread, N = float(task.estimate.mixture.levels[-1].variance), task.estimate.mixture.null.law.weight
    raise PrecisionError(
        f"The spread of the variances, {spread:.{3 if spread > 2 else 9}g} to 1, is past the limit for {N:,} rows and "
        "this argument: the series of the law would take many minutes. Ask for fewer digits, or estimate the value "
        "in Python from draws of Exact(design).rvs(size, cov=cov)."
    )
