"""Checking a Python function, in its author's own test suite."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from sphexact.common.limits import shown
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_fields
from sphexact.validation.checking import judged
from sphexact.validation.judging import DEFAULT_DIGITS, Standard, checked_goal
from sphexact.validation.quantities.cases import Case, describe
from sphexact.validation.quantities.designs import keyword_owners
from sphexact.validation.quantities.evaluate import Runner
from sphexact.validation.quantities.registry import DEFAULTS, OPTIONAL, find_quantity
from sphexact.validation.report import Report
from sphexact.validation.vectors.claims import Claim, from_call
from sphexact.validation.vectors.generate import chosen_cases, solved, suite_columns, with_doubles
from sphexact.validation.vectors.reading import Entry

_Parameters = Mapping[str, inspect.Parameter]
_Kind = inspect.Parameter
_SHOW_DROPOUT = ("N1", "N2", "n1", "p1", "p2", "rows", "columns", "design")


def assert_matches(
    fn: Callable[..., object],
    quantity: str,
    digits: int = DEFAULT_DIGITS,
    *,
    suite: str = "typical",
    design: Hypothesis | Iterable[Hypothesis] | None = None,
    hypothesis: str | None = None,
    complete: bool = False,
    executor: Executor | None = None,
    **settings: object,
) -> Report:
    """Assert that a function has so many correct digits on a whole suite, as a test of your own would.

    Parameters
    ----------
    fn : callable
        It gets whichever it names of the quantity's inputs, N1, N2, p1, p2, N, p, n, n1, rows, columns, groups, sizes,
        sets, hypothesis and design; ``**kwargs`` gets the case's columns. It runs in the calling process.
    quantity : str
        What it computes, such as "exact.sf".
    digits : int
        The correct digits that each case needs.
    suite, design, hypothesis, complete, executor
        As in `vectors`.
    **settings
        As in `vectors`. An order or a scale that `fn` does not name stays at 2 or "T", unless it is fixed here: give
        ``scale="lrt"`` for χ² values.

    Returns
    -------
    Report

    Raises
    ------
    AssertionError
        If a case fails. It holds the report.

    References
    ----------
    The manual's page "Validating another implementation" says how a case is judged.

    Examples
    --------
    >>> assert_matches(lambda p: (p + 2) * (p - 1) / 2, "large_sample.f", digits=15).passed
    True
    """
    __tracebackhide__ = True  # pytest shows the caller's line
    wanted, parameters, goal = find_quantity(quantity), _parameters(fn), checked_goal(digits)
    if not _takes_any(parameters):
        unnamed = [name for name in DEFAULTS if name in wanted.inputs and name not in parameters]
        settings = {name: DEFAULTS[name] for name in unnamed} | settings
    cases = chosen_cases(wanted.name, suite, design, settings, hypothesis, complete)
    _check_parameters(parameters, cases[0])
    if "method" in wanted.inputs and "method" not in (*settings, *parameters) and not _takes_any(parameters):
        raise InputError(f"{wanted.name} needs the method that fn computes: give one, as in method='box-chi2'.")
    runner, standard = Runner(executor), Standard.of(goal, [])
    found = solved(cases, standard.reference_digits, runner)
    calls = [_call(fn, parameters, case, complete) for case, _ in found]
    entries = [Entry(i + 1, "", case, calls[i][0]) for i, (case, _) in enumerate(found)]
    report = judged(entries, [value for _, value in found], standard, runner, "number", ())
    if not report.passed:
        first_error = next((error for _, error in calls if error is not None), None)
        heading = f"{wanted.name} does not match on the {suite} suite.{_hint(parameters, cases)}"
        raise AssertionError(f"{heading}\n\n{report}") from first_error
    return report


def _hint(parameters: _Parameters, cases: list[Case]) -> str:
    sees_no_dropout = not _takes_any(parameters) and parameters.keys().isdisjoint(_SHOW_DROPOUT)
    has_dropout = any(getattr(case.design, "N2", 0) or case.inputs.get("dropout") for case in cases)
    return " The suite has dropout, which fn cannot see: pass complete=True." if sees_no_dropout and has_dropout else ""


def _parameters(fn: Any) -> _Parameters:
    try:
        return inspect.signature(fn).parameters
    except (TypeError, ValueError):
        raise InputError(
            f"fn = {shown(fn)} has no parameters to read: wrap it, as in lambda N1, N2, p1, p2, x: …"
        ) from None


def _takes_any(parameters: _Parameters) -> bool:
    return any(parameter.kind is _Kind.VAR_KEYWORD for parameter in parameters.values())


def _is_required(parameters: _Parameters, name: str) -> bool:
    """What a case does not have must not replace a default of the author's own."""
    return name in parameters and parameters[name].default is _Kind.empty


def _offered(parameters: _Parameters, case: Case) -> dict[str, Any]:
    settings = {name: DEFAULTS[name] for name in case.quantity.keywords}
    settings |= {name: None for name, cell in case.inputs.items() if cell is None and _is_required(parameters, name)}
    columns = {name: cell for name, cell in with_doubles(case.columns()).items() if name != "version"}
    if case.design is None:
        return {**settings, **columns}
    absent = {"hypothesis": case.design.hypothesis, **dict.fromkeys(["sizes", *keyword_owners()])}
    wanted = {name: x for name, x in absent.items() if _is_required(parameters, name)}
    return {**wanted, **design_fields(case.design), "design": case.design, **settings, **columns}


def _check_parameters(parameters: _Parameters, case: Case) -> None:
    offered = _offered(parameters, case)
    for name, parameter in parameters.items():
        is_variadic = parameter.kind in (_Kind.VAR_KEYWORD, _Kind.VAR_POSITIONAL)
        if not is_variadic and name not in offered and parameter.default is _Kind.empty:
            raise InputError(
                f"fn has the parameter {name}, which {case.quantity.name} does not supply: name the parameters "
                f"after {', '.join(name for name in offered if name != 'quantity')}."
            )
    missing = [name for name in case.inputs if name not in ("method", *DEFAULTS, *OPTIONAL, *parameters)]
    if missing and not _takes_any(parameters):
        raise InputError(f"fn has no parameter named {missing[0]}, which it needs for cases such as {describe(case)}.")


def _call(
    fn: Callable[..., Any], parameters: _Parameters, case: Case, complete: bool
) -> tuple[Claim, Exception | None]:
    offered = _offered(parameters, case)
    columns = suite_columns(case, complete).keys() - {"quantity"} if _takes_any(parameters) else set()
    named = {name: cell for name, cell in offered.items() if name in parameters or name in columns}
    only = [parameter for parameter in parameters.values() if parameter.kind is _Kind.POSITIONAL_ONLY]
    leading = [named.pop(parameter.name, parameter.default) for parameter in only]
    try:
        value = fn(*leading, **named)
    except Exception as error:  # one case that breaks must not hide what the others show
        return Claim("", None, fault=f"raised {type(error).__name__}"), error
    return from_call(value), None
