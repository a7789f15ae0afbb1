"""Whether a statement is true of the rows, by the oracle alone. One that cannot be judged counts as false."""

from __future__ import annotations

import math
import operator
import struct
from fractions import Fraction
from itertools import combinations
from typing import Any, NamedTuple

from mpmath import exp, log, mp, mpf, pi, sqrt

from benchmarks.faults import perturbed, perturbed_bounds
from benchmarks.faults.mutants import DIGITS
from tests import oracle

_SIZES = ("N1", "N2", "p1", "p2")
_FORMULAS = perturbed.FORMULAS | perturbed_bounds.FORMULAS
_GOAL = 1e-10
_FUNCTIONS = {
    "log r": log,
    "−log r": lambda r: -log(r),
    "log₁₀ r": lambda r: log(r, 10),
    "−log₁₀ r": lambda r: -log(r, 10),
    "exp(r)": exp,
    "exp(−r)": lambda r: exp(-r),
    "exp(−r/2)": lambda r: exp(-r / 2),
    "√r": sqrt,
    "r²": lambda r: r**2,
    "1/r": lambda r: 1 / r,
    "2 min(r, 1 − r)": lambda r: 2 * min(r, 1 - r),
}


class Answer(NamedTuple):
    """A case, what the faulty code gave, and what the oracle gives."""

    case: dict[str, Any]
    value: float
    truth: float

    @property
    def fails(self) -> bool:
        return not abs(self.value - self.truth) <= _GOAL * abs(self.truth)

    def is_given_by(self, other: Any) -> bool:
        """To ten digits; or to six, and a thousand times better than by the truth."""
        allowed = max(_GOAL * abs(self.value), min(1e-6 * abs(self.value), 1e-3 * abs(self.value - self.truth)))
        return abs(other - self.value) <= allowed + 1e-300


def pattern_is_true(pattern: Any, answers: list[Answer]) -> bool:
    figures, failed = pattern.figures, [answer for answer in answers if answer.fails]
    numbered = [answer for answer in failed if math.isfinite(answer.value)]
    if "every failing row" in pattern.statement and len(numbered) < len(failed):
        return False
    with mp.workdps(DIGITS + 10):
        match pattern.kind:
            case "factor" | "offset" | "part":
                return _fit_is_true(pattern, answers)
            case "constant":
                return all(answer.value == float(figures["value"]) for answer in numbered)
            case "single precision":
                sources = [answer.truth if figures["rounded"] else answer.value for answer in numbered]
                return [struct.unpack("f", struct.pack("f", x))[0] for x in sources] == [a.value for a in numbered]
            case "floor":
                return all(abs(answer.value - answer.truth) <= float(figures["floor"]) for answer in numbered)
            case "rounded" | "function" | "other rows":
                return _handling_is_true(pattern, answers, numbered)
            case "region":
                inside = [answer for answer in answers if _is_inside(answer.case, **figures)]
                others = len(answers) - len(inside)
                return all(answer in inside for answer in failed) and (
                    others == 1 or f" {others} " in pattern.statement
                )
            case "power of N":
                return _rate_is_true(figures, failed)
    return False


def _handling_is_true(pattern: Any, answers: list[Answer], failed: list[Answer]) -> bool:
    figures = pattern.figures
    if pattern.kind == "rounded":
        form = f".{figures['to']}f" if figures["unit"] == "decimal" else f".{figures['to']}g"
        return all(answer.is_given_by(float(format(answer.truth, form))) for answer in failed)
    if pattern.kind == "function":
        return all(answer.is_given_by(_FUNCTIONS[figures["function"]](mpf(answer.truth))) for answer in failed)
    moves = zip(figures["rows"], figures["sources"], strict=True)
    return all(answers[row - 1].is_given_by(answers[source - 1].truth) for row, source in moves)


def _number(text: str) -> Any:
    named = {"π": pi, "2π": 2 * pi, "√2": sqrt(2), "log 10": log(10)}
    above, _, below = text.partition("/")
    return mpf(above) / _number(below.strip("()")) if below else named[text] if text in named else mpf(text)


def _value(case: dict[str, Any], factors: dict[str, str], offsets: dict[str, str]) -> Any:
    k, d = (lambda name: _number(factors.get(name, "1"))), (lambda name: _number(offsets.get(name, "0")))
    return _FORMULAS[case["quantity"]](perturbed.Perturbed(case, k, d), case, k, d) * k("the value") + d("the value")


def _fit_is_true(pattern: Any, answers: list[Answer]) -> bool:
    fits, by, count = pattern.figures["fits"], pattern.figures["by"], sum(answer.fails for answer in answers)
    groups = [[answers[number - 1] for number in fit["rows"]] for fit in fits]
    covered = sum(answer.fails for group in groups for answer in group)
    if ("every failing row" if covered == count else f"{covered} of {count} failing rows") not in pattern.statement:
        return False
    names = [name for one in by for name in (_SIZES if one == "the design" else [one])]
    keys = [{tuple(answer.case[name] for name in names) for answer in group} for group in groups]
    if pattern.figures["formula"] != "the right formula" or len(set().union(*keys)) != sum(map(len, keys)):
        return False
    return all(
        answer.is_given_by(
            _value(answer.case | {"in_cumulants": pattern.figures["in_cumulants"]}, fit["factors"], fit["offsets"])
        )
        for fit, group in zip(fits, groups, strict=True)
        for answer in group
    )


def _is_inside(case: dict[str, Any], feature: str, relation: str, limit: Any) -> bool:
    N, p = case["N1"] + case["N2"], case["p1"] + case["p2"]
    features = {"as_printed": False, **case, "N2 > 0": case["N2"] > 0, "p": p, "N": N, "N1 − p": case["N1"] - p}
    features |= {"N / p": Fraction(N, p), "p is odd": p % 2 == 1, "s is odd": case.get("s", 0) % 2 == 1}
    if "x" in case:
        law = oracle.TwoStep(*(case[name] for name in _SIZES))
        T = case["x"] if case["scale"] == "T" else float((case["x"] / mpf(N) - law.kappa(1)) / sqrt(law.kappa(2)))
        features |= {"T": T, "|T|": abs(T)}
    compare = {"=": operator.eq, "≥": operator.ge, "≤": operator.le}[relation]
    return compare(features[feature], limit if relation == "=" else Fraction(limit))


def _rate_is_true(figures: dict[str, Any], failed: list[Answer]) -> bool:
    if figures["constant"] is None:  # the suite has no designs that differ in their rows alone
        return False
    peaks: dict[Any, float] = {}
    for case, value, truth in failed:
        size = (case["N1"] + case["N2"]) ** figures["N"] * (case["p1"] + case["p2"]) ** figures["p"]
        error = abs(value - truth) / (abs(truth) if figures["error"] == "relative" else 1)
        key = tuple(case[name] for name in _SIZES)
        peaks[key] = max(peaks.get(key, 0), error / (float(figures["constant"]) * size))
    return all(max(ratio, 1 / ratio) <= float(figures["within"]) for ratio in peaks.values())


# The listed slips that one fault in the oracle can amount to, by words of their names.
_SLIPS = [
    ("(n, n1) taken for", lambda c: {"N1": c["N1"] - 1}),
    ("(N, N1) taken for", lambda c: {"N1": c["N1"] + 1}),
    ("(N, N1) taken for", lambda c: {"n": "N"}),
    ("complete rows only", lambda c: {"N2": 0}),
    ("dropout ignored", lambda c: {"N1": c["N1"] + c["N2"], "N2": 0}),
    ("swapped", lambda c: {"p1": c["p2"], "p2": c["p1"]}),
    ("τ1 = n1/n", lambda c: {"τ1": "n1/n"}),
    ("Theorem 1 as printed", lambda c: {"as_printed": True}),
    ("1/k!", lambda c: {"without factorials": True}),
    *(("p off by one", lambda c, step=step: {"p2": c["p2"] + step}) for step in (-1, 1)),
    *(("another order", lambda c, k=k: {"order": k}) for k in range(5)),
    *(("another order", lambda c, step=step: {"order": max(c["order"] + step, 0)}) for step in (-2, -1, 1, 2)),
    ("the other tail", lambda c: {"q": 1 - c["q"]} if "q" in c else {"tail": "other"}),
]


def slip_is_true(diagnosis: Any, answers: list[Answer]) -> bool:
    ways = [way for words, way in _SLIPS if words in diagnosis.slip]
    failed = [answer for answer in answers if answer.fails and math.isfinite(answer.value)]

    def gives(answer: Answer, chosen: tuple[Any, ...]) -> bool:
        case = answer.case
        for way in chosen:
            case = case | way(case)
        return answer.is_given_by(1 - _value(case, {}, {}) if "tail" in case else _value(case, {}, {}))

    with mp.workdps(DIGITS + 10):
        choices = combinations(ways, 2 if ", and " in diagnosis.slip else 1)
        return any(sum(gives(answer, chosen) for answer in failed) >= diagnosis.explained for chosen in choices)


def step_is_true(step: Any, answers: list[Answer]) -> bool:
    """The row fails, and no row that fails has fewer columns."""
    columns = [answer.case["p1"] + answer.case["p2"] if answer.fails else math.inf for answer in answers]
    return columns[step.number - 1] == min(columns)
