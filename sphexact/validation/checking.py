"""Checking another implementation's values against the library's."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import Any

from sphexact.arithmetic.result import Real, decimal_text
from sphexact.errors import InputError, escaped
from sphexact.validation.diagnosis.explain import explain
from sphexact.validation.judging import CheckedRow, Standard, by_quantity, failing
from sphexact.validation.quantities.evaluate import Runner, value_or_raise
from sphexact.validation.report import Report
from sphexact.validation.routines.checking import check_results
from sphexact.validation.routines.report import RoutineReport
from sphexact.validation.vectors.reading import Entry, read_entries
from sphexact.validation.vectors.sources import Sheet, read_sheet, records_sheet, without_options

_NEARLY_RIGHT = 11


def check(
    source: str | os.PathLike[str] | Iterable[object],
    digits: int | None = None,
    *,
    executor: Executor | None = None,
    method: str | None = None,
) -> Report | RoutineReport:
    """Recompute each row of a vectors file, and count the correct digits of its `value`.

    Parameters
    ----------
    source : path, list of dict or data frame
        The rows. It may also be a sheet of results on the reference data sets.
    digits : int, optional
        The correct digits that a row needs. By default it needs ten, or all that it is written with if those are fewer.
    executor : concurrent.futures.Executor, optional
        Computes the references, as a `ProcessPoolExecutor` or a Dask client's `get_executor()` can.
    method : str, optional
        For a sheet of results: the method that they must follow, as in `check_routine`.

    Returns
    -------
    Report or RoutineReport
        The second for a sheet of results. Each is true if all passes.

    References
    ----------
    The manual's page "Validating another implementation" says how a row is judged.

    Examples
    --------
    >>> row = {"quantity": "exact.sf", "N1": 41, "N2": 20, "p1": 5, "p2": 5, "x": 1.5, "value": "0.0751511"}
    >>> check([row]).passed, check([row], digits=12).passed
    (True, False)
    """
    with without_options("its rows or a data frame"):
        if isinstance(source, str | os.PathLike):
            sheet = read_sheet(source, None, None, None)
        else:
            sheet = records_sheet(source, "The input", "row")
        if sheet.has_results:
            return check_results(sheet, method, digits)
        if method is not None:
            raise InputError("method= goes with a sheet of results on reference data sets, and this is a vectors file.")
        return check_sheet(sheet, "value", digits, Runner(executor))


def check_sheet(sheet: Sheet, value_column: str, digits: int | str | None, runner: Runner) -> Report:
    entries = read_entries(sheet, value_column)
    standard = Standard.of(digits, [entry.claim for entry in entries])
    outcomes = runner.certified([entry.case for entry in entries], standard.reference_digits)
    references = [value_or_raise(outcome, entry.place) for entry, outcome in zip(entries, outcomes, strict=True)]
    return judged(entries, references, standard, runner, sheet.unit, sheet.notes)


def judged(
    entries: Sequence[Entry],
    references: Sequence[Real],
    standard: Standard,
    runner: Runner,
    unit: str,
    notes: Sequence[str],
) -> Report:
    rows = tuple(_row(entry, reference, standard) for entry, reference in zip(entries, references, strict=True))
    found = [explain(same, rows, standard, runner) for same in by_quantity(rows).values() if failing(same)]
    diagnoses = tuple(diagnosis for one in found for diagnosis in one.diagnoses)
    patterns = tuple(pattern for one in found for pattern in one.patterns)
    steps = tuple(step for one in found for step in one.next_steps)
    notes = (*map(escaped, notes), *_notes_on_inputs(rows), *_notes_on_zeros(rows))
    return Report(rows, diagnoses, notes, standard, unit, patterns, steps)


def _notes_on_inputs(rows: Sequence[CheckedRow]) -> list[str]:
    """A row that only just fails may have been computed at the double next to its input."""
    near = [row for row in failing(rows) if row.digits >= _NEARLY_RIGHT]
    if not (count := sum(not all(map(_is_double, row._case.inputs.values())) for row in near)):
        return []
    return [
        f"{count} failing row(s) have an input that no double holds, and the reference is for the decimal as it is "
        "written. If your code rounded it, write it back in full."
    ]


def _notes_on_zeros(rows: Sequence[CheckedRow]) -> list[str]:
    """A rounded zero is right as far as it is written, but so would be an underflow that is printed in that way."""
    if not (zeros := [row for row in rows if row.fault is None and row._claim.number == 0 and row.reference]):
        return []
    least = min(zeros, key=lambda row: abs(row.reference))
    return [
        f"{len(zeros)} row(s) pass with no significant digit, as {least.value} does for "
        f"{decimal_text(least.reference, 2)}. Write such values with an exponent to have them checked."
    ]


def _is_double(cell: Any) -> bool:
    return not isinstance(cell, Fraction) or abs(cell) <= sys.float_info.max and Fraction(float(cell)) == cell


def _row(entry: Entry, reference: Real, standard: Standard) -> CheckedRow:
    quantity, claim = entry.case.quantity, entry.claim
    verdict = standard.judge(claim, reference, quantity.is_probability)
    return CheckedRow(entry.number, quantity.name, claim.text, reference, *verdict, entry.case, claim)
