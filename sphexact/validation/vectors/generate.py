"""Test vectors: the cases of a suite, with certified values."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

import mpmath

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real
from sphexact.common.limits import MAX_DIGITS, flag, one_of, shown, whole
from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, find_hypothesis
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.quantities.cases import Case, as_list, checked_choices, describe, in_file_order
from sphexact.validation.quantities.designs import PAIRS, check_power_of
from sphexact.validation.quantities.evaluate import Absent, Outcome, Runner, value_or_raise
from sphexact.validation.quantities.registry import DEFAULTS, find_quantities
from sphexact.validation.vectors.power_suites import power_cases
from sphexact.validation.vectors.suites import SUITES, find_suite, suite_cases
from sphexact.validation.vectors.writing import marked

_SETTINGS = ("method", *DEFAULTS, "variances")


def vectors(
    quantities: str | Iterable[str],
    suite: str = "typical",
    *,
    design: Hypothesis | Iterable[Hypothesis] | None = None,
    hypothesis: str | None = None,
    complete: bool = False,
    digits: int = 30,
    executor: Executor | None = None,
    **settings: object,
) -> list[Record]:
    """Test cases for another implementation, with certified reference values.

    Parameters
    ----------
    quantities : str or sequence of str
        Names such as "exact.sf". ``sphexact eval --list`` has them all.
    suite : {"typical", "paper", "hard"}
        Ordinary cases, those of the paper's tables, or extreme ones.
    design : Design or another hypothesis, or several, optional
        Replaces the suite's designs.
    hypothesis : str, optional
        Whose suite it is, such as "equal-covariances". By default it is that of sphericity.
    complete : bool
        If true, nothing is missing, and each case has N and p.
    digits : int
        Significant digits of the references.
    executor : concurrent.futures.Executor, optional
        Computes the references, as a `ProcessPoolExecutor` or a Dask client's `get_executor()` can.
    **settings
        Any of method, order, scale, as_printed, modified, continuous and variances, in place of the suite's own. Each
        is one value or several.

    Returns
    -------
    list of dict
        For each case the columns of a vectors file, with the reference under "value".

    References
    ----------
    The manual's page "Validating another implementation" shows their use.

    Examples
    --------
    >>> vectors("exact.sf", digits=8)[3]
    {'quantity': 'exact.sf', 'N1': 41, 'N2': 20, 'p1': 5, 'p2': 5, 'scale': 'T', 'x': 1.5, 'value': 0.075151056}
    """
    cases = chosen_cases(quantities, suite, design, settings, hypothesis, complete)
    rows = solved_rows(cases, complete, whole("digits", digits, 1, MAX_DIGITS), Runner(executor))
    return marked([with_doubles(row) for row in rows])


def chosen_cases(
    names: Any, suite: str, design: Any, settings: Mapping[str, Any], hypothesis: Any = None, complete: Any = False
) -> list[Case]:
    quantities = list(dict.fromkeys(found for name in as_list(names) for found in find_quantities(name)))
    if not quantities:
        raise InputError("No quantity is named: give one such as 'exact.sf'.")
    for name in settings:
        if name not in _SETTINGS:
            raise InputError(
                f"{name}= is unknown: the settings are {', '.join(_SETTINGS)}, and digits= sets the accuracy. "
                "Sizes go in design=, as in Design.complete(N=30, p=8)."
            )
    kind = find_hypothesis(DEFAULT_HYPOTHESIS if hypothesis is None else hypothesis)
    complete = flag("complete", complete)
    designs = _checked_designs(design, None if hypothesis is None else kind.hypothesis, complete)
    if designs and all(quantity.is_power and not quantity.has_design for quantity in quantities):
        raise InputError(f"{quantities[0].name} does not depend on a design: leave it out, and give the variances.")
    chosen = SUITES[one_of("suite", suite, list(SUITES))] if designs else find_suite(suite, kind, complete)
    choices = checked_choices(quantities, settings)
    cases: list[Case] = []
    for quantity in quantities:
        if quantity.is_power:
            for name in (kind.hypothesis, *(one.hypothesis for one in designs)):
                check_power_of(name)
            cases += power_cases(quantity, suite, complete, designs, choices)
        else:
            cases += suite_cases(quantity, chosen, designs, choices)
    return cases


def _checked_designs(given: Any, name: str | None, complete: bool) -> list[Hypothesis]:
    designs = as_list(given)
    for design in designs:
        if not isinstance(design, Hypothesis):
            raise InputError(
                f"design = {shown(given)} is not a Design or another hypothesis: make one, as in "
                "Design.complete(N=30, p=8)."
            )
        if name not in (None, design.hypothesis):
            raise InputError(f"The hypothesis is {name}, but the design tests {design.hypothesis}: leave one out.")
        if complete and not design._traits.has_sizes:
            raise InputError("Complete data are asked for, but a law of one's own has no data: leave one out.")
        if complete and design.N2:
            raise InputError(f"Complete data are asked for, but the design has {design.N2} incomplete row(s).")
    return designs


def solved(cases: list[Case], digits: int, runner: Runner) -> list[tuple[Case, Real]]:
    """The cases with their values, less those that code in double precision could not answer."""
    outcomes = list(zip(cases, runner.certified(cases, digits), strict=True))
    served = {case.quantity for case, outcome in outcomes if _fits_a_double(outcome)}
    kept = [(case, outcome) for case, outcome in outcomes if _fits_a_double(outcome) or case.quantity not in served]
    return [(case, value_or_raise(outcome, f"{case.quantity.name} at {describe(case)}")) for case, outcome in kept]


def solved_rows(cases: list[Case], complete: bool, digits: int, runner: Runner) -> list[dict[str, Any]]:
    return [{**suite_columns(case, complete), "value": value} for case, value in solved(cases, digits, runner)]


def _fits_a_double(outcome: Outcome) -> bool:
    if not isinstance(outcome, Real):
        return not isinstance(outcome, Absent)
    return not outcome or mpmath.isinf(outcome) or sys.float_info.min <= abs(float(outcome)) <= sys.float_info.max


def suite_columns(case: Case, totals: bool) -> dict[str, Any]:
    """Code for complete data wants N and p. They only repeat the design, so they need no later version."""
    if not totals or case.design is None:
        return case.columns()
    row = {**case.columns(), "N": case.design.N, "p": case.design.p}
    return {name: row[name] for name in in_file_order(row)}


def with_doubles(row: Mapping[str, Any]) -> dict[str, Any]:
    """A suite's row, with its real inputs as the doubles that they are."""
    return {name: _plain(cell, keep_exact=name in ("N", *PAIRS)) for name, cell in row.items()}


def _plain(cell: Any, keep_exact: bool) -> Any:
    """A law's parameter stays a Fraction unless a double prints as it, for else the row would name another law."""
    if isinstance(cell, tuple):
        return tuple(_plain(part, keep_exact) for part in cell)
    if not isinstance(cell, Fraction) or (keep_exact and not float(cell) == cell == Fraction(repr(float(cell)))):
        return cell
    return float(cell)
