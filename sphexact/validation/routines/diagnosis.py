"""Why a routine fails: the nearest named method, the first stage that departs from it, the smallest failing case.

Each statement says what reproduces the routine's values, so it is true even if the code gets them in another way.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product, takewhile
from statistics import median
from typing import NamedTuple

from sphexact.common.english import counted, listed
from sphexact.validation.routines.cases import EXACT, Dataset
from sphexact.validation.routines.fitting import Fit, fits, implied_statistic
from sphexact.validation.routines.judging import (
    METHOD_NAMES,
    OF_EPSILON,
    OF_STATISTIC,
    Judge,
    Score,
    correct_digits,
    ordered_methods,
    references,
    usual_methods,
)
from sphexact.validation.routines.misreadings import MISCOUNTS, miscounted, misread, misreadings
from sphexact.validation.routines.recipes import FLAGS, SUITES
from sphexact.validation.routines.stages import name_of, part_of, staged_pvalue, tail
from sphexact.validation.routines.wording import (
    Difference,
    law_of,
    number_text,
    sizes_key,
    sizes_text,
    smallness,
    title,
)

STAGES = {"statistic": "statistic", "W": "statistic", "df": "df", "df2": "df", "chi_square": "correction"}
STAGES |= {"F": "correction", "pvalue": "tail", **dict.fromkeys(OF_EPSILON, "epsilon")}
# What may become of a right p-value, or of a right statistic with its df.
_TAILS: dict[str, Callable[[float, float, list[float]], float]] = {
    "the lower tail, where the upper one belongs": lambda p, x, df: 1 - p,
    "twice the right one, as in a two-sided test": lambda p, x, df: 2 * p,
    "twice the right one up to 1, as in a two-sided test": lambda p, x, df: min(2 * p, 1),
    "twice the smaller tail, as in a two-sided test": lambda p, x, df: 2 * min(p, 1 - p),
    "the smaller of the two tails": lambda p, x, df: min(p, 1 - p),
    "half the right one": lambda p, x, df: p / 2,
    "a percentage": lambda p, x, df: 100 * p,
    "the logarithm of the right one": lambda p, x, df: math.log(p) if p > 0 else -math.inf,
    "the density, where the upper tail belongs": lambda p, x, df: _density(x, df),
    "the tail of F with its two df swapped": lambda p, x, df: tail(x, *df[::-1]) if df[1:] else math.nan,
    "the tail of χ² at F, where that of F belongs": lambda p, x, df: tail(x, df[0]) if df[1:] else math.nan,
    "the tail of χ² with statistic and df swapped": lambda p, x, df: tail(df[0], x),
    "the normal tail at (χ² − df)/√(2 df)": lambda p, x, df: math.erfc((x - df[0]) / math.sqrt(4 * df[0])) / 2,
}


class Finding(NamedTuple):
    """`method` is the one that the sentence speaks of, and `stage` is None if the values do not show it."""

    method: str
    stage: str | None
    sentence: str


def diagnose(judge: Judge, method: str, is_demanded: bool) -> list[Finding]:
    """A finding for each figure that fails, from the first stage on. After a wrong statistic, the rest follows."""
    failing = [figure for figure in STAGES if not all(score.passed for score in judge.scores(figure, method))]
    findings = []
    if wrong := [figure for figure in failing if figure in OF_STATISTIC]:
        follows = "pvalue" in failing and method_on_own_statistic(judge)
        failing = [figure for figure in failing if not follows or figure in (*wrong, "df", "df2", *OF_EPSILON)]
    if "pvalue" in failing:
        findings.append(_of_pvalue(judge, method, is_demanded, bool(wrong)))
        method = findings[0].method
    others = (_of_figure(judge, figure, method) for figure in failing if figure != "pvalue")
    return _in_order(list(filter(None, others)), findings, judge)


def method_on_own_statistic(judge: Judge) -> str | None:
    """The method that gives every p-value from the routine's own statistic, right or wrong."""

    def follows(method: str, figure: str) -> bool:
        for answer in judge.answers:
            own, case = answer.values.get(figure, math.nan), answer.case
            if figure == "W":
                own = -case.design._weight * math.log(own) if own > 0 else math.nan
            right = [staged_pvalue(case, method, lrt=own)]
            if not judge.score(case, "pvalue", answer.values.get("pvalue", math.nan), right).passed:
                return False
        return True

    names = ordered_methods(judge.cases)
    return next((name for name in names for figure in OF_STATISTIC if follows(name, figure)), None)


def _in_order(of_figures: list[Finding], of_pvalue: list[Finding], judge: Judge) -> list[Finding]:
    """What the routine returned rightly cannot be the stage at fault, whatever reproduces the p-values."""
    earlier = [finding for finding in of_figures if finding.stage != "epsilon"]
    if of_pvalue and not earlier:
        (finding,) = of_pvalue
        stages = (finding.stage or "statistic or correction or df or tail").split(" or ")
        right = {STAGES[figure] for figure in judge.figures if figure not in ("pvalue", "df")}
        right |= {"statistic"} if "correction" in right else set()
        left = [stage for stage in stages if stage not in right or stage == "df" and finding.stage] or ["tail"]
        of_pvalue = [finding._replace(stage=" or ".join(left) if len(left) < 3 else None)]
    elif of_pvalue and str(earlier[0].stage).endswith(" or df"):  # the p-values may tell which spoils F
        told = str(of_pvalue[0].stage).split(" or ")
        if shared := [stage for stage in str(earlier[0].stage).split(" or ") if stage in told]:
            earlier[0] = earlier[0]._replace(stage=" or ".join(shared))
    return [*earlier, *of_pvalue, *of_figures[len(earlier) :]]


def _of_figure(judge: Judge, figure: str, method: str) -> Finding | None:
    scores, stage = judge.scores(figure, method), STAGES[figure]
    if not (failing := [score for score in scores if not score.passed]):
        return None
    if stage == "correction" and not set(OF_STATISTIC) & set(judge.figures):
        stage = "statistic or correction"
    if figure == "F" and "df2" not in judge.figures:  # F is computed from its df
        stage += " or df"
    if sentence := _lost_digits(scores):
        return Finding(method, "accuracy", sentence)
    for other in ordered_methods(judge.cases) if figure in ("chi_square", "F") else ():
        if other != EXACT and all(score.passed for score in judge.scores(figure, other)):
            return Finding(method, "correction", f"{figure} is that of {title(other, judge.cases)}.")
    differences = [Difference(score.case, score.value, score.reference) for score in failing]
    if figure == "chi_square" and (law := law_of(list(map(_as_factor, differences)), is_factor=True)):
        example = _example(list(map(_as_factor, differences)), "ρ")
        return Finding(method, stage, f"chi_square is −2 log λ times a wrong factor ρ: {law.text}. {example}")
    law = law_of(differences)
    if (law is None or law.rank > 0) and stage != "df" and (found := _misreading(judge, figure, [method])):
        return found
    if law is not None:
        return Finding(method, stage, f"Where {figure} is wrong, {law.text}. {_example(differences)}")
    equal = [one for one in differences if _has_equal_groups(one.case)]
    if law := law_of(equal):
        return Finding(
            method, stage, f"Where {figure} is wrong and the groups are equal, {law.text}. {_example(equal)}"
        )
    if sentence := _nearly_right(scores):
        return Finding(method, "accuracy", sentence)
    sentence = f"{figure} is wrong. {_example(differences)}{_flagged(scores)}"
    if figure == "chi_square" and stage != "correction" and _varies_with_data(differences):
        stage = "statistic"
        sentence += " Its ratio to −2 log λ differs between cases of the same sizes, so no correction factor gives it."
    return Finding(method, stage, sentence)


def _varies_with_data(differences: Sequence[Difference]) -> bool:
    """Whether two cases of the same sizes are off by different factors, which a correction cannot do."""
    factors = [(sizes_key(one.case), one.value / one.right) for one in differences if math.isfinite(one.value)]
    first = dict(reversed(factors))
    return any(correct_digits(factor, first[sizes]) < 3 for sizes, factor in factors)


def _as_factor(one: Difference) -> Difference:
    lrt = float(one.case.statistic)
    return Difference(one.case, one.value / lrt, one.right / lrt)


def _of_pvalue(judge: Judge, nearest: str, is_demanded: bool, has_wrong_statistic: bool) -> Finding:
    cases, usual = judge.cases, usual_methods(judge.cases)
    names = ordered_methods(cases)
    for other in names if is_demanded else ():
        if all(score.passed for score in judge.scores("pvalue", other)) and judge.own_scores("pvalue", other):
            sentence = f"The p-value is that of {title(other, cases)} ({other}), computed rightly."
            return Finding(nearest, "method", sentence)
    # Of explanations that are as simple, the one by a usual method is taken.
    names.sort(key=lambda name: name not in usual)
    if is_demanded:
        names = [nearest]
    for name in dict.fromkeys([nearest, *names]):
        if lost := _lost_digits(judge.own_scores("pvalue", name)):
            return Finding(name, "accuracy", lost)
        if found := _other_tail(judge, name):
            return found
    found = _other_method(judge, nearest) or _misreading(judge, "pvalue", list(dict.fromkeys([nearest, *names])))
    if found is None and not has_wrong_statistic:
        found = _other_sizes(judge, names) or _changed_constant(judge, names) or _own_tail(judge, nearest)
    return found or _unexplained(judge, nearest)


def _lost_digits(scores: Sequence[Score]) -> str | None:
    """Values that are right but for rounding, a floor, underflow or overflow."""
    if not (failing := [score for score in scores if not score.passed]):
        return None
    figure, flagged = failing[0].figure, _flagged(scores)
    if all(math.isnan(score.value) for score in failing):
        return f"Where {figure} fails, it is missing or is no number.{flagged}"
    if all(score.value == 0 or not math.isfinite(score.value) for score in failing):
        values = listed(dict.fromkeys(number_text(score.value) for score in failing), "or")
        if len(failing) < len(scores):
            return f"Where {figure} is wrong it is {values}, as after underflow, overflow or a division by 0.{flagged}"
    if figure == "pvalue" and all(abs(score.value - score.reference) < 1e-14 for score in failing):
        return "Small p-values have an absolute error of up to 1e-14, as when they are 1 − cdf: compute the upper tail."
    if len(failing) < len(scores) and len({score.value for score in failing}) == 1 < len(failing):
        bound = failing[0].value
        if figure not in ("df", "df2") and len({score.reference < bound for score in failing}) == 1:
            return f"Where {figure} is wrong it is always {number_text(bound)}, as if it were clipped."
    for places in range(1, 13) if figure != "df" else ():
        for unit, form in (("decimal", f".{places}f"), ("digit", f".{places - 1}e")):
            if all(score.value == float(format(score.reference, form)) for score in failing) and len(failing) > 3:
                return f"{figure} is right, but rounded to {counted(places, unit)}: give all digits, or ask for fewer."
    return None


def _nearly_right(scores: Sequence[Score]) -> str | None:
    least = min(score.digits for score in scores)
    if least < 3.5 or median(score.digits for score in scores) < 5.5:
        return None
    return (
        f"{scores[0].figure} has at least {least:.1f} correct digits, which is fewer than are asked for. Single "
        f"precision, a small added constant, cancellation or a slip in a small term would do that.{_flagged(scores)}"
    )


def _flagged(scores: Sequence[Score]) -> str:
    """What the failing cases were made to catch, if the others pass."""
    flags = dict.fromkeys(score.case.flag for score in scores if not score.passed)
    if not set(flags) <= {"unsorted", *SUITES["hard"]} or 2 * sum(score.passed for score in scores) < len(scores):
        return ""
    return "".join(f" The flag {flag} is for {FLAGS[flag]}." for flag in flags)


def _density(x: float, df: list[float]) -> float:
    step = x * 1e-5
    return (tail(x - step, *df) - tail(x + step, *df)) / (2 * step)


def _other_tail(judge: Judge, method: str) -> Finding | None:
    failing = [score for score in judge.own_scores("pvalue", method) if not score.passed]

    def gives(form: Callable[[float, float, list[float]], float], score: Score) -> bool:
        test = score.case._test(method)
        assert test is not None
        value = form(float(test.pvalue), float(test.statistic), [float(df) for df in test.df])
        return correct_digits(score.value, value) >= min(6, score.case.digits) or abs(score.value - value) < 1e-14

    for text, form in _TAILS.items():
        if any(score.value not in (0, 1) for score in failing) and all(gives(form, score) for score in failing):
            return Finding(method, "tail", f"Where the p-value is wrong, it is {text}.")
    return None


def _other_method(judge: Judge, method: str) -> Finding | None:
    """A routine may switch between two methods."""
    failing = {score.case.id for score in judge.scores("pvalue", method) if not score.passed}
    for other in ordered_methods(judge.cases):
        if failing <= {score.case.id for score in judge.own_scores("pvalue", other) if score.passed}:
            return Finding(method, "method", f"On the other cases the p-value is that of {title(other, judge.cases)}.")
    return None


def _misreading(judge: Judge, figure: str, methods: Sequence[str]) -> Finding | None:
    values = {answer.case.id: answer.values.get(figure, math.nan) for answer in judge.answers}
    failing = {score.case.id for score in judge.scores(figure, methods[0]) if not score.passed}
    cases = sorted(judge.cases, key=lambda case: (case.id not in failing, smallness(case)))

    def gives(other: Dataset | None, method: str) -> bool:
        right = [] if other is None else references(other, figure, method)
        return other is not None and any(correct_digits(values[other.id], x) >= min(8, other.digits) for x in right)

    for text, change in misreadings(cases[0]):
        left, count = list(methods), 0
        for case in cases:
            other = misread(case, change)
            if other is None and count:  # the other question has no answer here
                continue
            left, count = [method for method in left if gives(other, method)], count + 1
            if not left:
                break
        if left and 2 * count > len(cases) and len(set(values.values())) > 2:
            by = "" if figure in (*OF_STATISTIC, *OF_EPSILON) else f", by {title(left[0], cases)},"
            scope = "" if count == len(cases) else f" That holds on all {count} cases on which it can be tried."
            stage = "epsilon" if figure in OF_EPSILON else "statistic"
            return Finding(left[0], stage, f"The values of {figure} are the right ones{by} {text}.{scope}")
    return None


def _other_sizes(judge: Judge, methods: Sequence[str]) -> Finding | None:
    """A size that is off by one changes several constants at once."""

    def gives(score: Score, method: str, steps: dict[str, int], keeps_W: bool) -> bool | None:
        if (other := miscounted(score.case, steps)) is None:
            return None
        lrt = float(other.statistic) * (other.design._weight / score.case.design._weight if keeps_W else 1)
        value = staged_pvalue(other, method, lrt=lrt)
        return None if math.isnan(value) else correct_digits(score.value, value) >= min(8, other.digits)

    for method, (text, steps), keeps_W in product(methods, MISCOUNTS.items(), (False, True)):
        scores = judge.own_scores("pvalue", method)
        outcomes = (gives(score, method, steps, keeps_W) for score in scores)
        agreeing = list(takewhile(lambda outcome: outcome is not False, outcomes))
        count = agreeing.count(True)
        if 2 * count > len(judge.answers) and len(agreeing) == len(scores):
            scope = "" if count == len(judge.answers) else f" That holds on all {count} cases on which it can be tried."
            start = f"From the right {'W' if keeps_W else 'statistic'}, {title(method, judge.cases)}"
            sentence = f"{start} gives the p-values {text}.{scope}"
            return Finding(method, "correction or df", sentence)
    return None


def _changed_constant(judge: Judge, methods: Sequence[str]) -> Finding | None:
    """If no constant explains all cases, one may explain those with equal groups: wrong weights are a factor there."""
    for scope, keeps in (("", lambda case: True), ("Where the groups are equal, ", _has_equal_groups)):
        found = list(_all_fits(judge, methods, keeps))
        if found:
            best = min(found, key=lambda fit: (fit.rank, fit.rank > 0 and fit.constant.kind != "number"))
            return _fit_finding(best, [fit for fit in found if fit.method == best.method], scope, judge.cases)
        if all(map(_has_equal_groups, judge.cases)) or not any(map(_has_equal_groups, judge.cases)):
            break
    return None


def _has_equal_groups(case: Dataset) -> bool:
    return len(set(case.sizes)) == 1 < len(case.sizes)


def _all_fits(judge: Judge, methods: Sequence[str], keeps: Callable[[Dataset], bool]) -> Iterator[Fit]:
    for method in methods:
        scores = judge.own_scores("pvalue", method)
        if 2 * len(scores) > len(judge.answers):
            for fit in fits([score for score in scores if keeps(score.case)], method):
                # A change that only turns one method into another, which is right there, is no fault.
                if not _is_some_method(judge, {one.case.id for one in fit.differences}):
                    yield fit


def _is_some_method(judge: Judge, ids: set[str]) -> bool:
    passing = ({one.case.id for one in judge.own_scores("pvalue", name) if one.passed} for name in METHOD_NAMES)
    return any(ids <= passed for passed in passing)


def _fit_finding(best: Fit, rivals: Sequence[Fit], scope: str, cases: Sequence[Dataset]) -> Finding:
    """Constants that enter in the same way cannot be told apart. The one with the simplest rule leads."""
    law = best.law.text if best.law else "it depends on the sizes alone"
    start = f"{scope or 'From the right statistic, '}{title(best.method, cases)} gives the p-values"
    pairs = counted(len(best.differences), "failing pair")
    if best.constant.kind == "switch":
        return Finding(best.method, part_of(best.constant), f"{start} on {pairs} of cases if {best.constant.name}.")
    # A constant that is fitted in doubles is never exactly 0.
    shown = [one._replace(value=0.0) if abs(one.value) < 1e-9 * abs(one.right) else one for one in best.differences]
    # The rule may be that of another form of the constant, such as 1 − ρ.
    example = _example(shown, "it" if law.startswith("it ") else name_of(best.constant))
    sentence = f"{start} if {name_of(best.constant)} is changed: {law}. {example} "
    sentence += f"This was found on one case and confirmed on the other, in {pairs} of cases with the same sizes."
    others = [fit for fit in rivals if fit is not best and fit.constant.kind != "switch"]
    if others:
        names = listed((name_of(fit.constant) for fit in others), "or")
        sentence += f" A change in {names} can give the same values."
    stages = dict.fromkeys(part_of(fit.constant) for fit in rivals)
    return Finding(best.method, " or ".join(stages), sentence)


def _own_tail(judge: Judge, method: str) -> Finding | None:
    """Two stages may be wrong at once. With its own χ² or F and df, the tail can still be shown right."""
    figure = next((name for name in ("F", "chi_square") if name in judge.figures), None)

    def is_tail(values: dict[str, float], case: Dataset) -> bool:
        df = [values.get("df", case.df), *([values.get("df2", math.nan)] if figure == "F" else [])]
        return correct_digits(values.get("pvalue", math.nan), tail(values.get(str(figure), math.nan), *df)) >= 7

    if figure and all(is_tail(answer.values, answer.case) for answer in judge.answers):
        return Finding(method, None, f"The p-value is the right tail of the routine's own {figure} and df.")
    return None


def _unexplained(judge: Judge, method: str) -> Finding:
    scores = judge.scores("pvalue", method)
    if sentence := _nearly_right(scores):
        return Finding(method, "accuracy", sentence)
    flagged, digits = _flagged(scores), median(score.digits for score in scores if not score.passed)
    sentence = f"Where the p-value is wrong, it has a median of {digits:.1f} correct digits.{flagged}"
    if not flagged and not set(OF_STATISTIC) & set(judge.figures):
        # A routine that returns a corrected χ² or F as its statistic would take "the statistic" for that.
        wanted = "−2 log λ or W" if {"chi_square", "F"} & set(judge.figures) else "the statistic and df"
        sentence += (
            " No change of one constant was found to give it from the right statistic. That is how a wrong statistic "
            f"looks, or two faults at once: return {wanted} too, to tell which.{_implied(scores, method)}"
        )
    return Finding(method, None, sentence)


def _implied(scores: Sequence[Score], method: str) -> str:
    """What the statistic would have to be, on the smallest failing case that shows it."""
    failing = sorted((score for score in scores if not score.passed), key=lambda score: smallness(score.case))
    if 2 * (ones := sum(score.value == 1 for score in failing)) > len(failing):
        return f" It is 1 on {counted(ones, 'case')}, as it would be for a negative statistic."
    for score in failing:
        if (lrt := implied_statistic(score, method)) is not None:
            example = _example([Difference(score.case, lrt, float(score.case.statistic))])
            return f" If all later stages are right, −2 log λ is not. {example}"
    return ""


def _example(differences: Sequence[Difference], subject: str = "it") -> str:
    one = min(differences, key=lambda one: smallness(one.case))
    digits = 7 if correct_digits(one.value, one.right) < 5 else 15
    value, right = (number_text(number, digits) for number in (one.value, one.right))
    return f"At {sizes_text(one.case)} {subject} is {value} in place of {right}."
