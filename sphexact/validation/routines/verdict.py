"""From a routine's answers to its report, which answers three questions apart: statistic, p-value and true size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.common.english import counted, listed, plural
from sphexact.distributions.approximations import exact_law, named_method
from sphexact.errors import InputError
from sphexact.hypotheses import find_test
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.routines.answers import Answer
from sphexact.validation.routines.cases import EXACT, SCORE, Dataset
from sphexact.validation.routines.diagnosis import Finding, diagnose, method_on_own_statistic
from sphexact.validation.routines.judging import Judge, Score, ordered_methods, read_statistic
from sphexact.validation.routines.report import RoutineReport
from sphexact.validation.routines.wording import region, sizes_key, sizes_text, smallness, title

_LEVEL = Fraction(1, 20)


def verdict(answers: Sequence[Answer], demanded: str | None, digits: int, notes: Sequence[str] = ()) -> RoutineReport:
    cases, refused = [answer.case for answer in answers], [answer for answer in answers if answer.refusal]
    if demanded is not None and demanded not in (defined := ordered_methods(cases)):
        raise InputError(f"The method {demanded} is not defined on these cases: use {listed(defined, 'or')}.")
    judge, reading = read_statistic(Judge([answer for answer in answers if not answer.refusal], digits))
    nearest = demanded or judge.nearest_method() or EXACT
    diagnosis = diagnose(judge, nearest, demanded is not None) if judge.answers else []
    nearest = next((finding.method for finding in diagnosis if finding.method != nearest), nearest)
    scores = [score for figure in judge.figures for score in judge.scores(figure, nearest)]
    failing = [score for score in scores if not score.passed]
    lacks_pvalue = demanded is not None and not judge.own_scores("pvalue", demanded)
    passed = bool(scores) and not (failing or refused or lacks_pvalue)
    method, of_pvalue = _pvalue_answer(judge, nearest, demanded is not None, diagnosis)
    sizes = _true_sizes(cases, method)
    faults: list[Score | Answer] = [*failing, *refused]
    smallest = min(faults, key=lambda one: smallness(one.case), default=None)
    findings = [("Statistic", _statistic_answer(judge, nearest, reading)), ("p-value", of_pvalue)]
    findings += [("True size", _size_answer(method, sizes, cases)), *_refusals(refused, cases)]
    stage = diagnosis[0].stage if diagnosis else None
    findings += (
        [("Stage", f"The first that departs is the {stage}.")] if stage not in (None, "accuracy", "method") else []
    )
    findings += [("Diagnosis", finding.sentence) for finding in diagnosis]
    findings += [("Smallest case", _smallest_text(smallest))] if smallest else []
    findings += [("Note", note) for note in (*notes, *_notes(judge, answers, scores))]
    outcome = "PASSED" if passed else "FAILED"
    test = find_test(cases[0].hypothesis)._traits.title
    heading = f"{outcome}: the {test}, on {counted(len(cases), 'reference data set')}."
    rows = _rows(judge, scores, refused)
    return RoutineReport(
        heading, passed, method, stage, smallest.case.id if smallest else None, sizes, tuple(findings), rows
    )


def _failing_region(scores: Sequence[Score]) -> str:
    return region([score.case for score in scores if not score.passed], [score.case for score in scores])


def _statistic_answer(judge: Judge, method: str, reading: str) -> str:
    sentences = [] if reading == "statistic" else [f"What it returns as statistic is read as {reading}."]
    for figure in judge.figures:
        if figure != "pvalue" and (scores := judge.scores(figure, method)):
            wrong = [score.value for score in scores if not score.passed]
            fault = "has no value" if all(map(math.isnan, wrong)) else "is wrong"
            sentences.append(f"{figure} {fault} {_failing_region(scores)}." if wrong else f"{figure} is right.")
    if sentences:
        return " ".join(sentences)
    pvalues = judge.scores("pvalue", method)
    is_implied = pvalues and all(score.passed for score in pvalues)
    return "Not returned, but the p-values show that it is right." if is_implied else "Not returned."


def _pvalue_answer(
    judge: Judge, nearest: str, is_demanded: bool, diagnosis: Sequence[Finding]
) -> tuple[str | None, str]:
    """The method that the routine follows, and a sentence."""
    scores, cases = judge.scores("pvalue", nearest), judge.cases
    if not scores:
        by_statistic = judge.scores("chi_square", nearest) + judge.scores("F", nearest)
        return (nearest if by_statistic and all(score.passed for score in by_statistic) else None), "Not returned."
    name, right = _named(nearest, cases), sum(score.passed for score in judge.own_scores("pvalue", nearest))
    if all(score.passed for score in scores):
        elsewhere = [score.case for score in scores if not score.case._test(nearest)]
        rest = (
            f" It is not defined {region(elsewhere, cases)}, and there another method is followed." if elsewhere else ""
        )
        return nearest, f"{name[0].upper()}{name[1:]}, computed rightly.{rest}"
    if diagnosis[0].stage == "statistic" and (own := method_on_own_statistic(judge)):
        return own, f"It is {_named(own, cases)}, computed rightly from the routine's own, wrong statistic."
    if 4 * right >= len(scores):
        name = title(nearest, cases)
        return nearest, f"{name[0].upper()}{name[1:]}, except {_failing_region(scores)}."
    if diagnosis[0].stage == "accuracy":
        return nearest, f"It is {name}, but with too few digits {_failing_region(scores)}."
    if is_demanded:
        return None, f"It differs from {name} {_failing_region(scores)}."
    return None, f"No named method gives it. The nearest is {name}, from which it differs {_failing_region(scores)}."


def _named(method: str, cases: Sequence[Dataset]) -> str:
    return f"{title(method, cases)} ({method})"


def _true_sizes(cases: Sequence[Dataset], method: str | None) -> dict[str, Real]:
    """At the first case of each size."""
    if method in (None, EXACT, SCORE):
        return {}
    firsts = {sizes_key(case): case for case in reversed(cases) if case._test(str(method))}.values()
    return {case.id: _true_size(method, case.design, case.data.shape[1]) for case in reversed(firsts)}


@lru_cache(maxsize=1024)
def _true_size(name: str, design: Hypothesis, measures: int) -> Real:
    method, law = named_method(name, design, measures), exact_law(design)
    assert method is not None
    evaluator = Evaluator(3, True)
    return evaluator.enclosed(lambda ar: [law.tail_at(method.critical_value(_LEVEL, ar.bits), True, ar.bits)])[0]


def _size_answer(method: str | None, sizes: dict[str, Real], cases: Sequence[Dataset]) -> str:
    if method == EXACT:
        return "The nominal one: the method is exact."
    if not sizes:
        return "Not known: the method is no function of −2 log λ." if method else "Not known without a method."
    by_id, start = {case.id: case for case in cases}, f"At the nominal 0.05, {title(str(method), cases)} rejects"
    least, most = (pick(sizes, key=sizes.__getitem__) for pick in (min, max))
    if str(sizes[least]) == str(sizes[most]):
        return f"{start} a true hypothesis with probability {sizes[least]} at the sizes of every case."
    return (
        f"{start} a true hypothesis with probability from {sizes[least]} ({sizes_text(by_id[least])}) to "
        f"{sizes[most]} ({sizes_text(by_id[most])})."
    )


def _refusals(refused: Sequence[Answer], cases: Sequence[Dataset]) -> Iterator[tuple[str, str]]:
    """A paragraph for each kind of exception, with the words of the smallest case."""
    by_kind: dict[type, list[Answer]] = {}
    for answer in sorted(refused, key=lambda answer: smallness(answer.case)):
        by_kind.setdefault(type(answer.error), []).append(answer)
    for same in by_kind.values():
        where, first = region([answer.case for answer in same], cases), same[0]
        yield (
            "No answer",
            f"The routine fails to give one {where}. On {first.case.id} it {str(first.refusal).rstrip('.')}.",
        )


def _smallest_text(one: Score | Answer) -> str:
    start = f"{one.case.id} ({sizes_text(one.case)})"
    if isinstance(one, Answer):
        return f"{start}, which has no answer."
    return f"{start}: {one.figure} is {one.value:.12g} in place of {one.reference:.12g}."


def _notes(judge: Judge, answers: Sequence[Answer], scores: Sequence[Score]) -> Iterator[str]:
    if unused := list(dict.fromkeys(name for answer in answers for name in answer.unused)):
        yield f"Not checked, since {plural(len(unused), 'the name is', 'the names are')} unknown: {listed(unused)}."
    if idle := [figure for figure in judge.figures if all(score.figure != figure for score in scores)]:
        yield f"Not checked, since these cases have none: {listed(idle)}."
    if fewer := [case for case in judge.cases if case.digits < judge.digits]:
        least = min(case.digits for case in fewer)
        yield (
            f"A figure needs {judge.digits} correct digits. On {counted(len(fewer), 'case')} it needs what doubles can "
            f"reach, which is at least {least}."
        )


def _rows(judge: Judge, scores: Sequence[Score], refused: Sequence[Answer]) -> tuple[tuple[object, ...], ...]:
    rows: list[tuple[object, ...]] = [
        (case.id, case.flag, figure, value, reference, round(digits, 2), judge.needed(case), passed, None)
        for case, figure, value, reference, digits, passed in scores
    ]
    return (*rows, *((one.case.id, one.case.flag, *[None] * 5, False, one.refusal) for one in refused))
