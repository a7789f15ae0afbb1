"""A sample from a wide array or frame. Its rows and columns are the caller's own: they are doubted, never skipped."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.arithmetic.convert import finite_value
from sphexact.errors import InputError
from sphexact.intake.covariates import read_covariates
from sphexact.intake.crossing import factors_of
from sphexact.intake.floats import as_floats
from sphexact.intake.frame import FrameSource
from sphexact.intake.id_columns import is_row_number, whole_numbers, why_like_id
from sphexact.intake.labels import read_groups
from sphexact.intake.marks import Marks
from sphexact.intake.odd_columns import Oddity, find_odd_columns
from sphexact.intake.options import Options, check_measures
from sphexact.intake.repeats import repeated_ids
from sphexact.intake.sample import Measure, Sample, make_measure, make_sample
from sphexact.intake.screening import Screen
from sphexact.intake.series import find_series
from sphexact.limits import shown
from sphexact.output.english import listed
from sphexact.reading.identifiers import is_identifier_name
from sphexact.reading.limits import check_shape


def from_array(source: FrameSource, options: Options) -> Sample:
    group_columns, covariates, chosen = source.roles(options.groups, options.covariates, options.measures)
    others = [j for j in range(source.width) if j not in {*group_columns, *covariates, *chosen}]
    columns, rows = chosen or others, range(source.height)
    check_measures(len(columns), options.fewest)
    check_shape(source.height, len(columns))
    measures = [make_measure(source.names[j], source.numbers(j, rows), source.rounding(j)) for j in columns]
    if not chosen:
        _refuse_identifiers(measures)
    sample = make_sample(measures, read_groups(source, group_columns, rows), _name_rows)
    screen = Screen(source, sample.names, as_floats(measures, source.height), source.lines)
    _doubt_rows(source, screen, sample.groups, others if chosen else [])
    odd = find_odd_columns(sample.names, screen.doubt_codes(), options.commensurate) | _counters(measures)
    odd = {k: oddity for k, oddity in sorted(odd.items()) if not chosen or oddity.kind == "derived"}
    screen.doubt_columns(odd, list(odd))
    return replace(
        sample,
        factors=factors_of(
            source, options, sample.names, [name for k, name in enumerate(sample.names) if k not in odd]
        ),
        covariates=read_covariates(source, covariates, [[row] for row in rows] if covariates else [], sample),
        group_columns=tuple(source.names[j] for j in group_columns),
        columns_left_out=tuple((source.names[j], "not in measures") for j in others if chosen),
    )


def _doubt_rows(source: FrameSource, screen: Screen, groups: Sequence[Hashable] | None, unused: list[int]) -> None:
    labelled = {source.names[j]: source.labels(j) for j in unused if is_identifier_name(source.names[j])}
    if (index := source.index_labels()) is not None:
        labelled["the index"] = index
    marks = Marks()
    marks.add_groups(groups or ())
    for labels in labelled.values():
        marks.add_labels(labels)
    screen.summaries(marks, may_skip=False)
    repeats: list[list[int]] = []
    for name, labels in list(labelled.items())[:1]:
        repeats = repeated_ids(labels, [groups] if groups else [])
        # An index of few labels holds groups, not ids.
        repeats *= name != "the index" or 2 * len(set(labels)) > len(labels)
        screen.doubt_ids(name, labels, repeats)
    screen.doubt_equal_rows(repeats)
    screen.doubt_matrix()


def _counters(measures: Sequence[Measure]) -> dict[int, Oddity]:
    found, core = {}, find_series([measure.name for measure in measures]).core
    for k, measure in enumerate(measures):
        numbers = None if k in core else whole_numbers(measure)
        if not numbers or len(numbers) < 5:
            continue
        # A few scores may form a run by chance, but seldom one that starts as ids do.
        is_telling = len(numbers) > (7 if min(numbers) % 100 < 2 else 11)
        if is_row_number(numbers) or is_telling and why_like_id(numbers):
            found[k] = Oddity("id", False, "it counts the rows, like an id")
    return found


def _refuse_identifiers(measures: Sequence[Measure]) -> None:
    for measure in measures:
        if is_identifier_name(measure.name) and measure.unit.denominator == 1:
            raise InputError(
                f"Column {measure.name} looks like an id or a row number: leave it out, or name the measures with "
                "measures=."
            )


def _name_rows(rows: Sequence[int]) -> str:
    """Released pickles name this function."""
    return f"row{'s' * (len(rows) > 1)} {listed(rows)} (counted from 0)"


def contrast_rows(matrix: Any, measures: int) -> list[list[Fraction]]:
    """The contrasts, which may be the matrix's rows or (as in R) its columns."""
    try:
        table = np.asarray(matrix.to_numpy() if hasattr(matrix, "to_numpy") else matrix, dtype=object)
    except (TypeError, ValueError):
        table = np.empty(())
    if table.ndim == 1 and len(table) == measures:
        table = table.reshape(1, -1)
    if table.ndim != 2 or measures not in table.shape:
        raise InputError(
            f"contrasts = {shown(matrix)} is not allowed: give True, False, or a matrix in which each contrast has "
            f"{measures} coefficients, one for each measure."
        )
    rows = table if table.shape[1] == measures else table.T
    return [[finite_value("A contrast's coefficient", c) for c in row] for row in rows]
