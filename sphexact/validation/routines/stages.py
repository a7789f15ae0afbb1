"""A named method on a reference data set, with any of its constants changed. No verdict rests on these doubles."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache

from sphexact.arithmetic.ball import working_precision
from sphexact.distributions.approximations import named_method
from sphexact.validation.diagnosis.stages.methods import scaled_lrt, staged_test
from sphexact.validation.diagnosis.stages.model import Stage, Stages
from sphexact.validation.diagnosis.stages.tails import chi_square_tail, f_tail
from sphexact.validation.routines.cases import EXACT, SCORE, Dataset

_BITS = 128
_method = lru_cache(maxsize=1024)(named_method)


def tail(x: float, df: float, df2: float | None = None) -> float:
    """The upper tail of χ², or with two df that of F."""
    with working_precision(_BITS):
        return chi_square_tail(df, x, True) if df2 is None else f_tail(df, df2, x, True)


def constants(case: Dataset, method: str) -> dict[Stage, float]:
    """With their right values. The exact law has none."""
    stages = Stages()
    _pvalue(case, method, float(case.statistic), stages)
    return stages.right


def staged_pvalue(
    case: Dataset, method: str, changes: Mapping[Stage, float] | None = None, lrt: float | None = None
) -> float:
    """The method's p-value with other constants, or at another −2 log λ. It is NaN if there is none."""
    return _pvalue(case, method, float(case.statistic) if lrt is None else lrt, Stages(dict(changes or {})))


def name_of(constant: Stage) -> str:
    start = {"factor": "the factor of ", "offset": "the number that is added to "}.get(constant.kind, "")
    return start + constant.name


def part_of(constant: Stage) -> str:
    """The part of a routine that uses the constant: its statistic, correction, df or tail."""
    for part, words in (("tail", ("ω₂", "change places", "density")), ("df", ("df",)), ("statistic", ("statistic",))):
        if any(word in constant.name for word in words):
            return part
    return "correction"


def _pvalue(case: Dataset, name: str, lrt: float, stages: Stages) -> float:
    method = None if name in (EXACT, SCORE) else _method(name, case.design, case.data.shape[1])
    try:
        with working_precision(_BITS):
            test = staged_test(method, name, case.design, scaled_lrt(lrt, stages), stages)
            return test[1](True) if test else math.nan
    except (ArithmeticError, ValueError):
        return math.nan
