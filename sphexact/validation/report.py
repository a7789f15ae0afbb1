"""The report of a check, and its forms: text, LaTeX, CSV, JSON and a picture."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, Any

import mpmath

from sphexact.arithmetic.result import decimal_text
from sphexact.common.english import plural
from sphexact.common.tables import Table
from sphexact.errors import escaped
from sphexact.figures.digits import Dot, digits_figure
from sphexact.figures.sizes import log10_size
from sphexact.hypotheses.describe import json_text
from sphexact.pickling import stable_pickle
from sphexact.validation.diagnosis.next_steps import NextStep
from sphexact.validation.diagnosis.patterns.errors import Pattern, failing_rows
from sphexact.validation.diagnosis.slips.search import Diagnosis
from sphexact.validation.judging import CheckedRow, Standard, by_quantity, failing, is_only_short
from sphexact.validation.quantities.cases import describe
from sphexact.validation.quantities.registry import ARGUMENTS
from sphexact.validation.vectors.writing import json_row, rows_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 6
# Shown by their logarithms, since what goes wrong does so near zero.
_LOGARITHMIC = ("q", "v", "c", "z")
_WORST_ROWS = 3
_DIGITS_SHOWN = 17
_WIDTH = 118


@stable_pickle
@dataclass(frozen=True)
class Summary:
    """The correct digits of one quantity."""

    rows: int
    failed: int
    least: float
    median: float


@stable_pickle
@dataclass(frozen=True, repr=False)
class Report:
    """What `check` found. It is true if every row passes, and prints as the command's report.

    Attributes
    ----------
    rows : tuple
        For each row its `number`, `quantity`, `value`, `reference`, correct `digits`, and `fault`, which is None if it
        passes.
    diagnoses : tuple
        The known slips that give the failing values. Each has `quantity`, `slip`, `detail`, the count of rows
        `explained`, and `is_correct`, which is true of a right implementation of an approximation.
    notes : tuple of str
        Unused columns, defaults that were taken, and zeros that passed.
    patterns : tuple
        What the errors have in common. Each has `quantity`, `kind`, `statement`, and the statement's numbers as the
        dict `figures`.
    next_steps : tuple
        The smallest failing cases. Each has `quantity`, the row's `number`, its `case` in words, and the names to
        `export` there.

    Examples
    --------
    >>> from sphexact.testing import check
    >>> report = check([{"quantity": "large_sample.f", "N": 30, "p": 4, "value": 9}])
    >>> report.passed, report.rows[0].fault, report.quantities["large_sample.f"].failed
    (True, None, 0)
    """

    rows: tuple[CheckedRow, ...]
    diagnoses: tuple[Diagnosis, ...]
    notes: tuple[str, ...]
    _standard: Standard
    _unit: str
    patterns: tuple[Pattern, ...] = ()
    next_steps: tuple[NextStep, ...] = ()

    @property
    def passed(self) -> bool:
        """Whether every row passes. It is also the report's truth value."""
        return bool(self.rows) and not failing(self.rows)

    @property
    def quantities(self) -> dict[str, Summary]:
        """By name: the count of `rows`, of those `failed`, and the `least` and `median` correct digits."""
        return {name: _summary(rows) for name, rows in by_quantity(self.rows).items()}

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return escaped("\n\n".join(filter(None, (part.rstrip("\n") for part in _paragraphs(self)))))

    __repr__ = __str__


def _summary(rows: list[CheckedRow]) -> Summary:
    digits = [row.digits for row in rows]
    return Summary(len(rows), len(failing(rows)), min(digits), median(digits))


def _tenths(digits: float) -> str:
    """Rounded down, so that a row that falls short of 12 never shows 12.0."""
    return f"{math.floor(10 * digits) / 10:.1f}"


def render(report: Report, format: str) -> str:
    """Text and LaTeX sum up; CSV and JSON have every row."""
    if format == "text":
        return f"{report}\n"
    if format == "latex":
        return _summary_table(report).render(format)
    records = [_record(row) for row in report.rows]
    if format == "csv":
        return rows_table(records).render(format)
    document = {
        "passed": report.passed,
        "digits": None if report._standard.lenient else report._standard.goal,
        "quantities": _summary_table(report).records(),
        "diagnoses": [vars(diagnosis) for diagnosis in report.diagnoses],
        "patterns": [vars(pattern) for pattern in report.patterns],
        "next_steps": [vars(step) for step in report.next_steps],
        "notes": report.notes,
        "rows": list(map(json_row, records)),
    }
    return json_text(document)


def _record(row: CheckedRow) -> dict[str, Any]:
    number = row._claim.number
    outcome = {"reference": row.reference, "digits": _tenths(row.digits), "fault": row.fault, "number": row.number}
    # The value as a plain number, whatever decimal mark its file had.
    value = row.value if number is None or not row._claim.is_written else format(number, "g")
    return {**row._case.columns(), "value": value, **outcome}


def _summary_table(report: Report) -> Table:
    cells = [[name, s.rows, s.failed, _tenths(s.least), _tenths(s.median)] for name, s in report.quantities.items()]
    return Table(("quantity", "rows", "failed", "least", "median"), cells)


def _paragraphs(report: Report) -> Iterator[str]:
    yield "\n".join(report.notes)
    yield f"Correct digits, counted up to {report._standard.ceiling}:\n{_summary_table(report).render()}"
    yield f"Worst rows:\n{_worst_table(report).render()}"
    for name, rows in by_quantity(failing(report.rows)).items():
        yield "\n".join(_findings(report, name, rows))
    yield _verdict(report)


def _worst_table(report: Report) -> Table:
    """For each quantity its worst failing rows, or its one worst row if none fails."""
    worst = []
    for rows in by_quantity(report.rows).values():
        failed = failing(rows)
        worst += sorted(failed or rows, key=lambda row: row.digits)[: _WORST_ROWS if failed else 1]
    names = [report._unit, "quantity", "value", "reference", "digits", "fault", "case"]
    cells: list[list[Any]] = [
        [row.number, row.quantity, *_pair(row), _tenths(row.digits), row.fault, describe(row._case)] for row in worst
    ]
    if report.passed:  # there is no fault to show
        names, *cells = ([*line[:-2], line[-1]] for line in (names, *cells))
    return Table(names, cells)


def _pair(row: CheckedRow) -> tuple[str, str]:
    """The value and the reference, short enough to compare by eye."""
    length = min(max(row._claim.length, math.ceil(row.digits) + 2, 6), _DIGITS_SHOWN)
    value = row.value
    if row._claim.number is not None and row._claim.length > _DIGITS_SHOWN:
        value = decimal_text(mpmath.mpf(str(row._claim.number), prec=8 * _DIGITS_SHOWN), length)
    return value, decimal_text(row.reference, length)


def _findings(report: Report, name: str, failed: Sequence[CheckedRow]) -> Iterator[str]:
    slips = [diagnosis for diagnosis in report.diagnoses if diagnosis.quantity == name]
    patterns = [pattern for pattern in report.patterns if pattern.quantity == name]
    for one in slips:
        yield f"Diagnosis for {name}: {one.slip}. This explains {failing_rows(one.explained, len(failed))}."
        yield from map(_indented, one.detail.splitlines())
    if patterns:
        yield f"Pattern in the errors of {name}, fitted to the rows:"
        yield from (_indented(pattern.statement) for pattern in patterns)
    if not (slips or patterns) and any(row._claim.number is not None and not is_only_short(row) for row in failed):
        yield f"No known slip explains the failures of {name}, and no pattern was found in their errors."
    for step in report.next_steps:
        if step.quantity == name:
            yield f"The smallest failing case is {report._unit} {step.number}: {step.case}."
            if step.export:
                yield f"  Export and check there next, in this order: {', '.join(step.export)}."


def _indented(sentences: str) -> str:
    return textwrap.fill(sentences, _WIDTH, initial_indent="  ", subsequent_indent="  ", break_on_hyphens=False)


def _verdict(report: Report) -> str:
    standard, count, failed = report._standard, len(report.rows), failing(report.rows)
    if not failed:
        return _pass_verdict(report.rows, standard)
    demand = f"{standard.goal} correct digits"
    if standard.lenient and any(row._claim.is_written for row in report.rows):
        demand += ", or all that are written if fewer"
    faults = Counter("too few digits written" if is_only_short(row) else str(row.fault) for row in failed)
    counts = ", ".join(f"{fault}: {n}" for fault, n in faults.most_common())
    kinds = "" if faults.keys() == {"wrong"} else f" ({counts})"
    verdict = f"FAILED: {len(failed)} of {count} {plural(count, 'row')}{kinds}. A row needs {demand}."
    if {row.quantity for row in failed} <= {one.quantity for one in report.diagnoses if one.is_correct}:
        return f"No fault was found in the code: it computes an approximation, and does so rightly.\n{verdict}"
    return verdict


def _pass_verdict(rows: Sequence[CheckedRow], standard: Standard) -> str:
    """Short values can hide a slip, so a pass that rests on them says so."""
    if standard.lenient and (short := sum(row.digits < standard.goal for row in rows)):
        return (
            f"PASSED, but {short} of {len(rows)} {plural(len(rows), 'row')} only as far as written, which is less "
            f"than {standard.goal} digits. Write more digits for a sharper check."
        )
    return f"PASSED: {f'all {len(rows)} rows have' if len(rows) > 1 else 'the row has'} {standard.goal} correct digits."


def report_figure(report: Report) -> Figure:
    """Each row's digits against whatever could explain a loss."""
    dots = [Dot(row.quantity, row.digits, row.fault is not None, _places(row)) for row in report.rows]
    axes = list(dict.fromkeys(axis for dot in dots for axis in dot.places))
    counts = {axis: [dot.places[axis] for dot in dots if axis in dot.places] for axis in axes}
    varying = [axis for axis in axes if len(set(counts[axis])) > 1] or axes[:1]
    panels = sorted(varying, key=lambda axis: -len(counts[axis]))[:_MOST_PANELS]
    return digits_figure(dots, panels or ["line"], report._standard.goal, report._standard.ceiling)


def _places(row: CheckedRow) -> dict[str, float]:
    places = {"log₁₀ |reference|": log10_size(row.reference)}
    inputs, design = row._case.inputs, row._case.design
    for name in (name for name in inputs if name in ARGUMENTS):
        if name in _LOGARITHMIC:
            places[f"log₁₀ |{name}|"] = log10_size(inputs[name])
        elif abs(inputs[name]) < 1e300:
            places[f"x on the scale {inputs['scale']}" if name == "x" else name] = float(inputs[name])
    if design is not None and design._traits.has_sizes:
        places |= {"log₁₀ p": math.log10(design.p), "log₁₀ (N / p)": math.log10(design.N / design.p)}
    if "order" in inputs:
        places["order"] = inputs["order"]
    return {axis: place for axis, place in places.items() if abs(place) < 1e300}
