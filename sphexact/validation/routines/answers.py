"""What a routine gave on each case: from calling it, or from a sheet of results."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sphexact.common.english import listed
from sphexact.common.limits import shown
from sphexact.errors import InputError
from sphexact.validation.routines.cases import Dataset, find_dataset
from sphexact.validation.vectors.claims import is_not_a_number
from sphexact.validation.vectors.sources import DATASET, Sheet

# In the order in which a routine computes them. `df2` is the second of the two that F has.
FIGURES = ("statistic", "W", "chi_square", "F", "df", "df2", "pvalue", "greenhouse_geisser", "huynh_feldt")
# The columns of a sheet that describe the case.
DESCRIPTIONS = (DATASET, "flag", "file", "N", "p", "groups", "contrasts", "sets", "digits", "error")
_SPELLINGS = {name.casefold().replace("_", ""): name for name in FIGURES} | {
    **{"pval": "pvalue", "chi2": "chi_square", "chisq": "chi_square", "dof": "df", "df1": "df"},
    **{"epsilon": "greenhouse_geisser", "gg": "greenhouse_geisser", "hf": "huynh_feldt"},
}
_Kind = inspect.Parameter


@dataclass
class Answer:
    """`values` are by figure, with NaN for what is no number. Without any, `refusal` says what happened instead."""

    case: Dataset
    values: dict[str, float] = field(default_factory=dict)
    refusal: str | None = None
    unused: tuple[str, ...] = ()
    error: Exception | None = None


def parameters_of(fn: Any) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(fn).parameters)
    except (TypeError, ValueError):
        raise InputError(f"fn = {shown(fn)} has no parameters to read: wrap it, as in lambda data: …") from None


def check_parameters(parameters: Mapping[str, inspect.Parameter], case: Dataset) -> None:
    offered = case.inputs()
    advice = f"name its parameters after {listed(offered, 'or')}"
    for name, parameter in parameters.items():
        is_variadic = parameter.kind in (_Kind.VAR_KEYWORD, _Kind.VAR_POSITIONAL)
        if name not in offered and not is_variadic and parameter.default is _Kind.empty:
            raise InputError(f"fn has the parameter {name}, which the case {case.id} does not supply: {advice}.")
    if not _takes_any(parameters) and parameters.keys().isdisjoint({"data", "cov", "covs"} & offered.keys()):
        raise InputError(f"fn has no parameter for the data of the case {case.id}: {advice}.")


def call(fn: Callable[..., Any], parameters: Mapping[str, inspect.Parameter], case: Dataset) -> Answer:
    named = {name: given for name, given in case.inputs().items() if name in parameters or _takes_any(parameters)}
    only = [parameter for parameter in parameters.values() if parameter.kind is _Kind.POSITIONAL_ONLY]
    leading = [named.pop(parameter.name, parameter.default) for parameter in only]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the verdict must not depend on the caller's filters
            returned = fn(*leading, **named)
            given = _as_mapping(returned)
    except Exception as error:  # one case that breaks must not hide what the others show
        return Answer(case, refusal=f"raised {type(error).__name__}: {_first_line(error)}".rstrip(": "), error=error)
    answer = _answer(case, given)
    if not any(map(_is_number, answer.values.values())):
        return Answer(case, refusal=_why_no_answer(returned, has_figures=bool(answer.values)))
    return answer


def _why_no_answer(returned: Any, has_figures: bool) -> str:
    if has_figures or returned is None:
        return f"returned {shown(returned)}"
    if isinstance(returned, tuple):
        return "returned a tuple, which does not say what its numbers are: return {'statistic': …, 'pvalue': …}"
    return f"returned {shown(returned)}, which is no p-value and no dict of {listed(FIGURES, 'or')}"


def read_answers(sheet: Sheet) -> list[Answer]:
    """A row without a number is a case that the routine refused, for the reason in the column `error`."""
    names = [name.casefold() for name in sheet.names]
    ids, columns = names.index(DATASET), [j for j, name in enumerate(names) if _figure(name)]
    meanings = [_figure(name) or name for name in names]
    if twice := [name for name in (DATASET, *FIGURES) if meanings.count(name) > 1]:
        raise InputError(f"{sheet.source} has more than one column for {twice[0]}: keep one.")
    answers: dict[str, Answer] = {}
    for i, row in enumerate(sheet.rows):
        try:
            case = find_dataset(row[ids])
        except InputError as error:
            raise InputError(f"{sheet.place(i, ids)}: {error}") from None
        if case.id in answers:
            raise InputError(f"{sheet.place(i, ids)}: {case.id} has a row already. Keep one row for each case.")
        answer = _answer(case, {names[j]: _cell(sheet, i, j) for j in columns})
        if not any(map(_is_number, answer.values.values())):
            reason = row[names.index("error")] if "error" in names else None
            has_reason = isinstance(reason, str) and reason not in ("", "NA")
            answer = Answer(case, refusal=f"refused: {_first_line(reason)}" if has_reason else "gave no number")
        answers[case.id] = answer
    _check_whole(sheet.source, list(answers.values()))
    known = {*map(str.casefold, DESCRIPTIONS), ""}
    unused = tuple(name for name in sheet.names if name.casefold() not in known and not _figure(name))
    for answer in answers.values():
        answer.unused = unused
    return list(answers.values())


def _check_whole(source: str, answers: list[Answer]) -> None:
    if not any(answer.values for answer in answers):
        raise InputError(f"{source} has no results: put your numbers under any of {listed(FIGURES, 'or')}.")
    if len(found := dict.fromkeys(answer.case.hypothesis for answer in answers)) > 1:
        raise InputError(f"{source} has cases of {listed(found)}: check one hypothesis at a time.")


def _cell(sheet: Sheet, row: int, column: int) -> Any:
    cell = sheet.rows[row][column]
    if not isinstance(cell, str):  # a frame has NaN in an empty cell
        return cell if _is_number(_as_float(cell)) else None
    if is_not_a_number(cell):
        return math.nan
    return sheet.decimal(row, column)


def _takes_any(parameters: Mapping[str, inspect.Parameter]) -> bool:
    return any(parameter.kind is _Kind.VAR_KEYWORD for parameter in parameters.values())


def _as_mapping(returned: Any) -> Mapping[Any, Any]:
    """From a dict, a result with attributes as scipy's have, or a p-value."""
    if isinstance(returned, Mapping):
        return returned
    if hasattr(returned, "pvalue"):
        return {name: getattr(returned, name) for name in FIGURES if hasattr(returned, name)}
    return {} if isinstance(returned, tuple) else {"pvalue": returned}


def _figure(key: Any) -> str | None:
    return _SPELLINGS.get("".join(filter(str.isalnum, str(key))).casefold())


def _answer(case: Dataset, given: Mapping[Any, Any]) -> Answer:
    named = {name: value for key, value in given.items() if (name := _figure(key)) and value is not None}
    if isinstance(df := named.get("df"), tuple | list | np.ndarray) and np.ndim(df) == 1 and len(df) == 2:
        named["df"], named["df2"] = df
    values = {name: _as_float(named[name]) for name in FIGURES if name in named}
    return Answer(case, values, unused=tuple(str(key) for key in given if not _figure(key)))


def _as_float(value: Any) -> float:
    try:
        single = np.asarray(value, dtype=object).item()
        return math.nan if isinstance(single, bool | np.bool_ | np.complexfloating) else float(single)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _is_number(value: float) -> bool:
    return not math.isnan(value)


def _first_line(text: object) -> str:
    line = str(text).strip().partition("\n")[0]
    return line if len(line) <= 120 else f"{line[:119]}…"
