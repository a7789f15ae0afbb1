"""The entry points: a Python routine, or a sheet of the results of a routine in any language."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sphexact.common.limits import MAX_DIGITS, one_of, whole
from sphexact.errors import escaped
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, find_test
from sphexact.validation.routines.answers import Answer, call, check_parameters, parameters_of, read_answers
from sphexact.validation.routines.cases import datasets
from sphexact.validation.routines.judging import METHOD_NAMES
from sphexact.validation.routines.report import RoutineReport
from sphexact.validation.routines.verdict import verdict
from sphexact.validation.vectors.sources import Sheet

_DEFAULT_DIGITS = 10


def check_routine(
    fn: Callable[..., object],
    hypothesis: str = DEFAULT_HYPOTHESIS,
    suite: str = "typical",
    method: str | None = None,
    digits: int = _DEFAULT_DIGITS,
    p: int | None = None,
    contrasts: bool = False,
    *,
    dropout: bool = False,
) -> RoutineReport:
    """Run a routine on the reference data sets: is its statistic right, what gives its p-value, and how good is that?

    Parameters
    ----------
    fn : callable
        It gets whichever it names of `data`, `groups` (a label for each row), `cov` (pooled), `covs`, `sizes`, `N`,
        `sets` (their sizes), `null_mean` and `null_cov`. Covariances are unbiased. Cases with optional groups or sets
        are run if it names `groups` or `sets`. It returns a p-value; or a dict, or an object with attributes, with any
        of `pvalue`, `statistic`, `W`, `chi_square`, `F`, `df`, `greenhouse_geisser` and `huynh_feldt`.
    hypothesis : str
        The name of any hypothesis that `exact_test` takes.
    suite : {"typical", "hard"}
        Ordinary data; or offsets, extreme units, near collinearity, many groups, p near N and far tails.
    method : str, optional
        The method that it must follow, such as "exact" or "box-chi2". By default any named method passes.
    digits : int
        The correct digits that each figure needs. No case asks for more than doubles can reach on it.
    p : int, optional
        Keeps to the cases with so many columns.
    contrasts : bool
        Whether it tests orthonormal contrasts of the columns, as repeated-measures ANOVA needs.
    dropout : bool
        Whether to add cases with incomplete rows, which have NaN in `data`.

    Returns
    -------
    RoutineReport

    References
    ----------
    The manual's page "Validating another implementation" describes the data sets and the verdict.

    Examples
    --------
    With two columns, the exact p-value of sphericity is W^((N−2)/2):

    >>> import numpy as np
    >>> def mauchly(cov, N):
    ...     return (4 * np.linalg.det(cov) / np.trace(cov) ** 2) ** (N / 2 - 1)
    >>> report = check_routine(mauchly, "sphericity", p=2)
    >>> report.passed, report.method
    (True, 'exact')
    """
    return _checked(fn, hypothesis, suite, method, digits, p, contrasts, dropout)[0]


def assert_routine(
    fn: Callable[..., object],
    hypothesis: str = DEFAULT_HYPOTHESIS,
    suite: str = "typical",
    method: str | None = None,
    digits: int = _DEFAULT_DIGITS,
    p: int | None = None,
    contrasts: bool = False,
    *,
    dropout: bool = False,
) -> RoutineReport:
    """Assert that a routine passes `check_routine`, as a test of your own would.

    Parameters
    ----------
    fn, hypothesis, suite, method, digits, p, contrasts, dropout
        As in `check_routine`.

    Returns
    -------
    RoutineReport

    Raises
    ------
    AssertionError
        If the routine fails. It holds the report.

    References
    ----------
    The manual's page "Validating another implementation" has tests to paste.

    Examples
    --------
    >>> import numpy as np
    >>> assert_routine(lambda cov, N: (4 * np.linalg.det(cov) / np.trace(cov) ** 2) ** (N / 2 - 1), p=2).method
    'exact'
    """
    __tracebackhide__ = True  # pytest shows the caller's line
    report, answers = _checked(fn, hypothesis, suite, method, digits, p, contrasts, dropout)
    if not report.passed:
        raise AssertionError(str(report)) from next((answer.error for answer in answers if answer.error), None)
    return report


def check_results(sheet: Sheet, method: str | None, digits: int | str | None) -> RoutineReport:
    method, goal = _standard(method, _DEFAULT_DIGITS if digits is None else digits)
    return verdict(read_answers(sheet), method, goal, [escaped(note) for note in sheet.notes])


def _standard(method: str | None, digits: int | str) -> tuple[str | None, int]:
    return (None if method is None else one_of("method", method, METHOD_NAMES)), whole("digits", digits, 1, MAX_DIGITS)


def _checked(
    fn: Any, hypothesis: str, suite: str, method: str | None, digits: int, p: int | None, contrasts: bool, dropout: bool
) -> tuple[RoutineReport, list[Answer]]:
    parameters, traits = parameters_of(fn), find_test(hypothesis)._traits
    method, digits = _standard(method, digits)
    groups = traits.takes_groups and not parameters.keys().isdisjoint({"groups", "covs", "sizes"})
    sets = "sets" in traits.options and "sets" in parameters
    cases = datasets(hypothesis, suite, p=p, contrasts=contrasts, groups=groups, sets=sets, dropout=dropout)
    check_parameters(parameters, cases[-1])
    answers = [call(fn, parameters, case) for case in cases]
    return verdict(answers, method, digits), answers
