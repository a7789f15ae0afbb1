"""The two entry points, for files and for Python's containers. Each gives a sample that needs no further check."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.common.english import listed
from sphexact.common.limits import flag
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.units import unit_remarks
from sphexact.data.formats.files import read_grid
from sphexact.data.formats.table import TextTable, read_table
from sphexact.data.samples.arrays import from_array
from sphexact.data.samples.covariance import PrintedMatrix, advising_on_rows, exact_matrix, from_matrix
from sphexact.data.samples.frame import FrameSource, as_table
from sphexact.data.samples.long import from_long
from sphexact.data.samples.null_values import with_null_values
from sphexact.data.samples.options import Options, as_list
from sphexact.data.samples.printed_matrix import printed_in_file
from sphexact.data.samples.rows import data_rows
from sphexact.data.samples.sample import Sample
from sphexact.data.samples.source import FileSource
from sphexact.data.samples.summaries import from_summaries
from sphexact.data.samples.wide import from_wide
from sphexact.errors import InputError


def from_file(path: str | os.PathLike[str], options: Options, **reading: Any) -> tuple[str, Sample]:
    """A file's name for the user, and its sample. The keywords are those of `read_table`."""
    if options.covariance is None:
        table = read_table(path, missing=as_list(options.missing), **reading)
        return table.source, from_table(table, options)
    messages, printed = _printed(path, reading)
    with advising_on_rows(messages):
        return messages.name, _finished(messages, options, lambda: from_matrix(messages, printed, options))


def matrix_in_file(path: str | os.PathLike[str], **reading: Any) -> tuple[list[str], list[list[Fraction]]]:
    """The names and the exact entries of a covariance matrix, for a use that has no N."""
    names, matrix = exact_matrix(*_printed(path, reading), fewest=2)
    return names, (matrix.integers * matrix.unit).tolist()


def _printed(path: str | os.PathLike[str], reading: Mapping[str, Any]) -> tuple[Messages, PrintedMatrix]:
    grid = read_grid(path, reading.get("sheet"), reading.get("encoding"))
    messages = Messages(grid.source, is_file=True)
    messages.notes += grid.notes
    return messages, printed_in_file(messages, grid, reading.get("header"), reading.get("decimal"))


def from_table(table: TextTable, options: Options) -> Sample:
    """The sample in a file's table. Messages name the command's flags."""
    source = FileSource(table)
    if not _is_long(source, options):
        return _finished(source, options, lambda: from_wide(source, data_rows(source), options))
    source.add_remarks(*unit_remarks(table, [source.column(options.value)], chosen=True))
    return _finished(source, options, lambda: from_long(source, data_rows(source), options))


def from_data(data: Any, options: Options) -> Sample:
    """The sample in an array, a frame or another of Python's containers. Messages name Python's keywords."""
    measures = as_list(options.measures)
    if options.measures is not None and not measures:
        raise InputError("measures is empty: name at least two, or leave it out.")
    factors = list(options.factors.items()) if isinstance(options.factors, Mapping) else as_list(options.factors)
    average, within = flag("average", options.average), as_list(options.within)
    options = replace(options, measures=measures, factors=factors, average=average, within=within)
    if options.covariance is not None:
        messages = Messages("the data", is_file=False)
        return _finished(messages, options, lambda: from_summaries(messages, data, options))
    if options.means is not None:
        raise InputError(
            "means= holds the sample means that go with covariance matrices: give N= too, or leave it out. The mean "
            "under the hypothesis is null_mean=."
        )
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
    if 0 < len(absent) < 3:
        raise InputError(f"A long table needs {listed(roles)}: add {listed(absent)}.")
    if absent and options.average:
        raise InputError(f"{messages.option('average')} takes the mean of a long table's trials: give {listed(roles)}.")
    return not absent


def _finished(messages: Messages, options: Options, read: Callable[[], Sample]) -> Sample:
    with np.errstate(all="ignore"):  # the doubts meet empty and constant columns, and take NaN as no evidence
        sample = read()
    sample = with_null_values(messages, sample, options)
    doubts = tuple(dict.fromkeys(messages.doubts))
    return replace(sample, notes=tuple(messages.notes), doubts=doubts, doubted_labels=tuple(messages.doubted_labels))
