"""Which method a routine follows, and how many digits of each of its figures are right."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sphexact.distributions.approximations import METHODS
from sphexact.validation.routines.answers import FIGURES, Answer
from sphexact.validation.routines.cases import EXACT, SCORE, Dataset
from sphexact.validation.routines.stages import tail

METHOD_NAMES = (*METHODS, SCORE)
OF_STATISTIC = ("statistic", "W")
OF_EPSILON = ("greenhouse_geisser", "huynh_feldt")
MOST_DIGITS = 16.0
# Doubles lose their digits below this, so any value as small will do.
_UNDERFLOW = 1e-300


class Score(NamedTuple):
    """One figure on one case."""

    case: Dataset
    figure: str
    value: float
    reference: float
    digits: float
    passed: bool


def correct_digits(value: float, reference: float) -> float:
    """The error is absolute only if the reference is zero."""
    if value == reference or max(abs(value), abs(reference)) < _UNDERFLOW and not math.isnan(value):
        return MOST_DIGITS
    error = abs(value / reference - 1) if reference else abs(value)
    return min(-math.log10(error), MOST_DIGITS) if 0 < error < 1 else MOST_DIGITS if error == 0 else 0.0


def usual_methods(cases: Sequence[Dataset]) -> list[str]:
    """Those that other programs use at the sizes of every case."""
    first = [*([SCORE] if SCORE in cases[0].approximations else []), *cases[0].design._usual_methods()]
    return [name for name in first if name == SCORE or all(name in case.design._usual_methods() for case in cases)]


def ordered_methods(cases: Sequence[Dataset]) -> list[str]:
    """Of methods that give the same values, a routine is said to follow the first."""
    names = dict.fromkeys([EXACT, *usual_methods(cases), *METHOD_NAMES])
    return [name for name in names if any(case._test(name) for case in cases)]


def references(case: Dataset, figure: str, method: str) -> list[float]:
    """The right values of a figure, of which the first is the usual one. There are none if it does not exist."""
    if figure == "statistic" and (wilks := case.design._wilks) and wilks[1] == 1:  # Hotelling's T² will do
        return [float(case.statistic), wilks[2] * math.expm1(float(case.statistic) / case.design._weight)]
    if figure in (*OF_STATISTIC, "df"):
        return [float(getattr(case, figure))]
    if figure in OF_EPSILON:
        value = getattr(case.epsilon, figure, None)
        return [] if value is None else [float(value), min(float(value), 1.0)]
    test = case._test(method)
    if figure == "pvalue":  # a series may be clipped to [0, 1]
        return [] if test is None else [float(test.pvalue), min(max(float(test.pvalue), 0.0), 1.0)]
    # A routine may print χ² beside the p-value of F, or either beside the exact one.
    others = ["box-chi2"] if figure == "chi_square" else ["rao-f", "box-f"]
    for test in map(case.approximations.get, [method, *others]):
        if test is not None and len(test.df) == (1 if figure == "chi_square" else 2):
            return [float(test.df[1] if figure == "df2" else test.statistic)]
    return []


@dataclass(frozen=True)
class Judge:
    """`answers` are those that have values. A figure needs `digits`, or what doubles can reach on its case if less."""

    answers: Sequence[Answer]
    digits: int

    @property
    def cases(self) -> list[Dataset]:
        return [answer.case for answer in self.answers]

    @property
    def figures(self) -> list[str]:
        return [name for name in FIGURES if any(name in answer.values for answer in self.answers)]

    def needed(self, case: Dataset) -> int:
        return min(self.digits, case.digits)

    def score(self, case: Dataset, figure: str, value: float, right: Sequence[float]) -> Score:
        reference = next((one for one in right if correct_digits(value, one) >= self.needed(case)), right[0])
        digits = correct_digits(value, reference)
        return Score(case, figure, value, reference, digits, digits >= self.needed(case))

    def scores(self, figure: str, method: str) -> list[Score]:
        """A figure that is given on some cases is wanted on all that have it."""
        if figure not in self.figures:
            return []
        scores, gives_t2 = [], figure == "statistic" and self._gives_t2()
        for answer in self.answers:
            case, right = answer.case, references(answer.case, figure, method)
            if gives_t2:
                right.reverse()
            if not right and figure == "pvalue" and any(map(case._test, case.design._usual_methods())):
                # Where its method is not defined, a routine must fall back on another.
                right = [value for other in METHOD_NAMES for value in references(case, figure, other)]
            if right and (figure in answer.values or figure not in ("chi_square", "F", "df2") or case._test(method)):
                scores.append(self.score(case, figure, answer.values.get(figure, math.nan), right))
        return scores

    def _gives_t2(self) -> bool:
        """Whether `statistic` is nearer to Hotelling's T² than to −2 log λ, so that a wrong one is shown beside T²."""
        lead = 0.0
        for answer in self.answers:
            value, right = answer.values.get("statistic", math.nan), references(answer.case, "statistic", EXACT)
            lead += correct_digits(value, right[-1]) - correct_digits(value, right[0])
        return lead > 0

    def own_scores(self, figure: str, method: str) -> list[Score]:
        """Those of the cases at which the method is defined."""
        return [score for score in self.scores(figure, method) if score.case._test(method)]

    def nearness(self, method: str) -> tuple[float, ...]:
        """The cases that pass count first, and the p-value before the method's own statistic."""
        found = [self.own_scores(figure, method) for figure in ("pvalue", "chi_square", "F")]
        passes = [sum(score.passed for score in scores) for scores in found]
        digits = sum(min(score.digits, score.case.digits) for scores in found for score in scores)
        return passes[0], sum(passes[1:]), digits

    def nearest_method(self) -> str | None:
        """None if no figure depends on a method. A method that is not usual here must come near to count."""
        if not {"pvalue", "chi_square", "F"} & set(self.figures):
            return None
        names = [name for name in ordered_methods(self.cases) if name != EXACT or "pvalue" in self.figures]
        usual = usual_methods(self.cases)
        plausible = [name for name in names if name in usual or self._is_near(name)]
        return max(plausible or names, key=self.nearness)

    def _is_near(self, method: str) -> bool:
        by_pvalue, by_statistic, digits = self.nearness(method)
        return by_pvalue + by_statistic > 0 or digits >= 3 * len(self.answers)


def read_statistic(judge: Judge) -> tuple[Judge, str]:
    """Programs give the name `statistic` to −2 log λ, to W, or to their χ² or F. It is moved to the one that it is."""
    having = [answer for answer in judge.answers if "statistic" in answer.values]
    if not having:
        return judge, "statistic"
    readings = [figure for figure in ("statistic", "W", "chi_square", "F") if _is_free(figure, having)]
    reading = max(readings, key=lambda figure: _support(judge, having, figure))
    answers = [
        replace(answer, values={reading if name == "statistic" else name: x for name, x in answer.values.items()})
        for answer in judge.answers
    ]
    return replace(judge, answers=answers), reading


def _is_free(figure: str, answers: Sequence[Answer]) -> bool:
    return all(answer.values.get(figure) in (None, answer.values["statistic"]) for answer in answers)


def _support(judge: Judge, answers: Sequence[Answer], figure: str) -> tuple[int, int]:
    """On how many cases `statistic` is this figure by one method; and on how many the p-value is its tail."""

    def matches(answer: Answer, method: str) -> bool:
        right = references(answer.case, figure, method)
        return bool(right) and judge.score(answer.case, figure, answer.values["statistic"], right).digits >= 4

    def leads_to_pvalue(answer: Answer) -> bool:
        values, second = answer.values, references(answer.case, "df2", EXACT)
        df = [values.get("df", answer.case.df)]
        if figure == "F":
            df.append(values.get("df2", second[0] if second else math.nan))
        return correct_digits(values.get("pvalue", math.nan), tail(values["statistic"], *df)) >= 4

    right = max(sum(matches(answer, method) for answer in answers) for method in METHOD_NAMES)
    consistent = sum(map(leads_to_pvalue, answers)) if figure in ("chi_square", "F") else 0
    # A stray match to four digits is no evidence.
    return (right if 4 * right > len(answers) else 0), (consistent if 2 * consistent > len(answers) else 0)
