"""Makes a sample from a wide array or frame. Its rows and columns are the caller's own: doubted, but never skipped."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.arithmetic.convert import finite_value
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.duplicates import THE_INDEX, doubt_equal_rows, doubt_ids, repeated_ids
from sphexact.data.doubts.matrices import doubt_square_table, doubt_subjects_in_columns
from sphexact.data.doubts.missing_codes import doubt_codes
from sphexact.data.doubts.odd_columns import (
    OddColumn,
    doubt_columns,
    find_odd_columns,
    is_row_number,
    why_like_id,
    with_outsiders,
)
from sphexact.data.doubts.series import find_series
from sphexact.data.doubts.summary_rows import RowFeatures, find_summaries
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.data.formats.limits import check_shape
from sphexact.data.samples.covariates import read_covariates
from sphexact.data.samples.factors import factors_of
from sphexact.data.samples.frame import FrameSource
from sphexact.data.samples.labels import read_groups
from sphexact.data.samples.options import Options, check_measures
from sphexact.data.samples.sample import (
    Measure,
    Sample,
    as_floats,
    by_position,
    make_sample,
    whole_numbers,
)
from sphexact.data.samples.selection import (
    CHOOSES_ROWS,
    condition_columns,
    kept_positions,
    note_conditions,
    read_conditions,
    rows_to_leave_out,
    with_rows_left_out,
)
from sphexact.errors import InputError


def from_array(source: FrameSource, options: Options) -> Sample:
    group_columns, covariates = source.roles(options.groups, options.covariates)
    chosen, reasons = source.measure_columns(options, [*group_columns, *covariates])
    conditions, everyone = read_conditions(source, options.where), range(source.height)
    others = sorted(set(range(source.width)) - {*group_columns, *covariates, *reasons})
    if not chosen:
        reasons |= dict.fromkeys(condition_columns(source, conditions, others), CHOOSES_ROWS)
    columns = chosen or [j for j in others if j not in reasons]
    check_measures(len(columns), options.fewest)
    check_shape(source.height, len(columns), options.is_transposed)
    left_out = rows_to_leave_out(source, everyone, conditions, group_columns, covariates)
    note_conditions(source, conditions, everyone)
    rows = kept_positions(everyone, left_out)
    names = [source.names[j] for j in columns]
    if not chosen and not options.transpose:
        index = source.index_labels() if options.commensurate else None
        source.doubts += doubt_subjects_in_columns(source, names, "", index or [])
    measures = [source.measure(j, rows) for j in columns]
    if not chosen:
        _refuse_identifiers(measures)
    draft = Draft(source, names, as_floats(measures, len(rows)), lambda at: source.lines([rows[i] for i in at]))
    groups = read_groups(source, group_columns, rows)
    _doubt_rows(source, draft, rows, groups, [j for j, why in reasons.items() if why != source.why_excluded])
    plain = _doubt_columns(draft, measures, options, bool(chosen))
    sample = make_sample(measures, groups, draft.name_rows)
    sample = replace(
        sample,
        name_rows=by_position,
        factors=factors_of(source, options, names, plain),
        covariates=read_covariates(source, {j: [[row] for row in rows] for j in covariates}, sample),
        group_columns=tuple(source.names[j] for j in group_columns),
        columns_left_out=tuple((source.names[j], why) for j, why in sorted(reasons.items())),
    )
    return with_rows_left_out(sample, rows, left_out, everyone)


def _doubt_columns(draft: Draft, measures: Sequence[Measure], options: Options, are_chosen: bool) -> list[str]:
    """Returns the names of the columns that raise no doubt."""
    doubts, cleaned = doubt_codes(draft)
    odd = dict(sorted((find_odd_columns(draft.names, cleaned, options.commensurate) | _counters(measures)).items()))
    if are_chosen:
        odd = {k: column for k, column in odd.items() if column.kind == "derived"}
    elif not options.are_named:
        odd = with_outsiders(draft.names, odd)
    draft.messages.doubts += doubts + doubt_columns(draft, odd, list(odd))
    return [name for k, name in enumerate(draft.names) if k not in odd]


def _doubt_rows(
    source: FrameSource, draft: Draft, rows: Sequence[int], groups: Sequence[Hashable] | None, unused: list[int]
) -> None:
    labelled = {source.names[j]: source.labels(j) for j in sorted(unused) if source.is_id(j)}
    if (index := source.index_labels()) is not None:
        labelled[THE_INDEX] = index
    labelled = {name: [labels[row] for row in rows] for name, labels in labelled.items()}
    features = RowFeatures()
    features.add_groups(groups or ())
    for labels in labelled.values():
        features.add_labels(labels)
    source.doubts += find_summaries(draft, features, may_skip=False).doubts
    repeats: list[list[int]] = []
    for name, labels in list(labelled.items())[:1]:
        if name != THE_INDEX or 2 * len(set(labels)) > len(labels):  # an index of few labels holds groups, not ids
            repeats, shared = repeated_ids(draft, name, labels, {"groups=": groups} if groups else {}, labels)
            source.doubts += shared + doubt_ids(draft, name, labels, repeats)
    source.doubts += doubt_equal_rows(draft, repeats) + doubt_square_table(draft)


def _counters(measures: Sequence[Measure]) -> dict[int, OddColumn]:
    found, core = {}, find_series([measure.name for measure in measures]).core
    for k, measure in enumerate(measures):
        numbers = None if k in core else whole_numbers(measure)
        if not numbers or len(numbers) < 5:
            continue
        # A few scores may form a run by chance, but seldom one that starts as ids do.
        is_telling = len(numbers) > (7 if min(numbers) % 100 < 2 else 11)
        if is_row_number(numbers) or is_telling and why_like_id(numbers):
            found[k] = OddColumn("id", False, "it counts the rows, like an id")
    return found


def _refuse_identifiers(measures: Sequence[Measure]) -> None:
    for measure in measures:
        if is_identifier_name(measure.name) and measure.unit.denominator == 1:
            raise InputError(
                f"Column {measure.name} looks like an id or a row number: leave it out with exclude=, or name the "
                "measures with measures=."
            )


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
