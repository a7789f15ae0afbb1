"""The two entry points, for files and for Python's containers. Each gives a sample that needs no further check."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.common.english import listed
from sphexact.common.limits import flag
from sphexact.data.doubts.matrices import doubt_triangle
from sphexact.data.doubts.messages import SWITCHES, Messages
from sphexact.data.formats.files import read_grid
from sphexact.data.formats.grid import Grid
from sphexact.data.formats.table import TextTable, read_table, table_of
from sphexact.data.samples.arrays import from_array
from sphexact.data.samples.covariance import PrintedMatrix, advising_on_rows, exact_matrix, from_matrix
from sphexact.data.samples.frame import FrameSource, as_table, transposed
from sphexact.data.samples.long import from_long
from sphexact.data.samples.null_values import with_null_values
from sphexact.data.samples.options import Options, as_list
from sphexact.data.samples.printed_matrix import printed_in_file
from sphexact.data.samples.rows import data_rows
from sphexact.data.samples.sample import Sample
from sphexact.data.samples.selection import complete_rows_only
from sphexact.data.samples.source import FileSource
from sphexact.data.samples.summaries import from_summaries
from sphexact.data.samples.wide import from_wide
from sphexact.errors import InputError


def from_file(path: str | os.PathLike[str], options: Options, **reading: Any) -> tuple[str, Sample]:
    """A file's name for the user, and its sample. The keywords are those of `read_table`."""
    if options.covariance is None:
        table = read_table(path, missing=as_list(options.missing), transpose=options.transpose, **reading)
        return table.source, from_table(table, options)
    messages, printed = _printed(read_grid(path, reading.get("sheet"), reading.get("encoding")), reading, options)
    with advising_on_rows(messages):
        return messages.name, _finished(messages, options, lambda: from_matrix(messages, printed, options))


def matrix_in_file(path: str | os.PathLike[str], **reading: Any) -> tuple[list[str], list[list[Fraction]], list[str]]:
    """For a use that has no N: the names and exact entries of a covariance matrix, and remarks on how it was read.

    A table that is far too tall for a matrix holds the rows of a pilot study.
    """
    grid = read_grid(path, reading.get("sheet"), reading.get("encoding"))
    try:
        messages, printed = _printed(grid, reading, Options())
        names, matrix = exact_matrix(messages, printed, Options())
    except InputError:
        if len(grid.rows) <= max((len(row.cells) for row in grid.rows), default=0) + 3:
            raise
        return _covariance_of_rows(table_of(grid, reading.get("header"), reading.get("decimal")))
    doubts = [*messages.doubts, *([] if printed.across else doubt_triangle(printed.rows))]
    return names, (matrix.integers * matrix.unit).tolist(), [f"Doubt: {doubt}" for doubt in doubts]


def _covariance_of_rows(table: TextTable) -> tuple[list[str], list[list[Fraction]], list[str]]:
    others = "Those options belong to `sphexact test`: for this use, keep only the measures in the file."
    try:
        sample = from_table(table, Options())
    except InputError as error:
        raise InputError(
            f"{table.source} is too tall for a matrix, and was read as rows of data. {error} {others}"
        ) from None
    rows = sample.integers[sample.observed.all(axis=1)]
    count, width = rows.shape
    if count <= width:
        raise InputError(f"{table.source} has {count} complete rows, too few for the covariance of {width} measures.")
    sums = rows.sum(axis=0)
    matrix = (count * rows.T.dot(rows) - np.outer(sums, sums)) * (sample.unit**2 / (count * (count - 1)))
    remarks = [
        f"Note: {table.source} holds rows of data, so the covariance of its {count:,} complete rows was used. It is "
        "only an estimate, and ignores any groups.",
        *(f"Note: {note}" for note in sample.notes),
        *(f"Doubt: {doubt} {others}" for doubt in sample.doubts),
    ]
    return sample.names, matrix.tolist(), remarks


def _printed(grid: Grid, reading: Mapping[str, Any], options: Options) -> tuple[Messages, PrintedMatrix]:
    messages = Messages(grid.source, is_file=True)
    messages.notes += grid.notes
    return messages, printed_in_file(
        messages, grid, reading.get("header"), reading.get("decimal"), options.takes_correlations
    )


def from_table(table: TextTable, options: Options) -> Sample:
    """The sample in a file's table. Messages name the command's flags."""
    source = FileSource(table)
    read = from_long if _is_long(source, options) else from_wide
    return _finished(source, options, lambda: read(source, data_rows(source), options))


def from_data(data: Any, options: Options) -> Sample:
    """The sample in an array, a frame or another of Python's containers. Messages name Python's keywords."""
    measures = as_list(options.measures)
    if options.measures is not None and not measures:
        raise InputError("measures is empty: name at least two, or leave it out.")
    factors = list(options.factors.items()) if isinstance(options.factors, Mapping) else as_list(options.factors)
    switches: dict[str, Any] = {name: flag(name, getattr(options, name)) for name in SWITCHES}
    lists: dict[str, Any] = {name: as_list(getattr(options, name)) for name in ("within", "exclude")}
    options = replace(options, measures=measures, factors=factors, **switches, **lists)
    if options.covariance is not None:
        messages = Messages("the data", is_file=False)
        return _finished(messages, options, lambda: from_summaries(messages, data, options))
    if options.means is not None:
        raise InputError(
            "means= holds the sample means that go with covariance matrices: give N= too, or leave it out. The mean "
            "under the hypothesis is null_mean=."
        )
    data = transposed(data) if options.transpose else data
    source = FrameSource(data if options.fewest > 1 else as_table(data), as_list(options.missing))
    options = replace(
        options, groups=source.take("groups", options.groups), covariates=source.take("covariates", options.covariates)
    )
    if _is_long(source, options):
        return _finished(source, options, lambda: from_long(source, list(range(source.height)), options))
    return _finished(source, options, lambda: from_array(source, options))


def _is_long(messages: Messages, options: Options) -> bool:
    roles = {messages.option(role): as_list(getattr(options, role)) for role in ("subject", "within", "value")}
    absent = [role for role, columns in roles.items() if not columns]
    if absent == [messages.option("value")] and options.measures:
        return True
    if 0 < len(absent) < 3:
        raise InputError(
            f"A long table needs {listed(roles)}: add {listed(absent)}. For several columns of values, give "
            f"{messages.option('measures')} in place of {messages.option('value')}."
        )
    if absent and options.average:
        raise InputError(f"{messages.option('average')} takes the mean of a long table's trials: give {listed(roles)}.")
    return not absent


def _finished(messages: Messages, options: Options, read: Callable[[], Sample]) -> Sample:
    try:
        with np.errstate(all="ignore"):  # the doubts meet empty and constant columns, and take NaN as no evidence
            sample = read()
        sample = complete_rows_only(messages, sample) if options.complete_rows else sample
    except InputError as error:  # a doubt may explain the refusal
        error.args = ("\nDoubt: ".join([*error.args[:1], *dict.fromkeys(messages.doubts)]),)
        raise
    sample = with_null_values(messages, sample, options)
    doubts = tuple(dict.fromkeys(messages.doubts))
    return replace(
        sample, notes=tuple(dict.fromkeys(messages.notes)), doubts=doubts, doubted_labels=tuple(messages.doubted_labels)
    )
