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
from sphexact.data.doubts.duplicates import doubt_equal_rows, doubt_ids, repeated_ids
from sphexact.data.doubts.matrices import doubt_square_table
from sphexact.data.doubts.missing_codes import doubt_codes
from sphexact.data.doubts.odd_columns import OddColumn, doubt_columns, find_odd_columns, is_row_number, why_like_id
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
from sphexact.errors import InputError


def from_array(source: FrameSource, options: Options) -> Sample:
    group_columns, covariates, chosen = source.roles(options.groups, options.covariates, options.measures)
    others = [j for j in range(source.width) if j not in {*group_columns, *covariates, *chosen}]
    columns, rows = chosen or others, range(source.height)
    check_measures(len(columns), options.fewest)
    check_shape(source.height, len(columns), options.is_transposed)
    measures = [source.measure(j, rows) for j in columns]
    if not chosen:
        _refuse_identifiers(measures)
    sample = make_sample(list(measures), read_groups(source, group_columns, rows), by_position)
    draft = Draft(source, sample.names, as_floats(measures, source.height), source.lines)
    _doubt_rows(source, draft, sample.groups, others if chosen else [])
    doubts, cleaned = doubt_codes(draft)
    odd = find_odd_columns(sample.names, cleaned, options.commensurate) | _counters(measures)
    odd = {k: column for k, column in sorted(odd.items()) if not chosen or column.kind == "derived"}
    source.doubts += doubts + doubt_columns(draft, odd, list(odd))
    plain = [name for k, name in enumerate(sample.names) if k not in odd]
    return replace(
        sample,
        factors=factors_of(source, options, sample.names, plain),
        covariates=read_covariates(source, covariates, [[row] for row in rows] if covariates else [], sample),
        group_columns=tuple(source.names[j] for j in group_columns),
        columns_left_out=tuple((source.names[j], "not in measures") for j in others if chosen),
    )


def _doubt_rows(source: FrameSource, draft: Draft, groups: Sequence[Hashable] | None, unused: list[int]) -> None:
    labelled = {source.names[j]: source.labels(j) for j in unused if is_identifier_name(source.names[j])}
    if (index := source.index_labels()) is not None:
        labelled["the index"] = index
    features = RowFeatures()
    features.add_groups(groups or ())
    for labels in labelled.values():
        features.add_labels(labels)
    source.doubts += find_summaries(draft, features, may_skip=False).doubts
    repeats: list[list[int]] = []
    for name, labels in list(labelled.items())[:1]:
        if name != "the index" or 2 * len(set(labels)) > len(labels):  # an index of few labels holds groups, not ids
            repeats = repeated_ids(labels, [groups] if groups else [])
            source.doubts += doubt_ids(draft, name, labels, repeats)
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
                f"Column {measure.name} looks like an id or a row number: leave it out, or name the measures with "
                "measures=."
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
