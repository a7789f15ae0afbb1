"""Reads the mean and the covariance that a hypothesis gives to the measures, and puts them in the measures' order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Context
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from sphexact.common.english import listed
from sphexact.common.limits import is_sequence, shown
from sphexact.common.lists import entries
from sphexact.common.lists import names as split_names
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.cells import any_number
from sphexact.data.formats.files import read_grid
from sphexact.data.formats.limits import MAX_MEASURES, check_shape
from sphexact.data.samples.covariance import PrintedMatrix, check_means, exact_matrix
from sphexact.data.samples.frame import is_array_like
from sphexact.data.samples.labelled import (
    Labelled,
    Targets,
    about,
    in_order,
    is_frame,
    is_unlabelled,
    labelled,
    read_vector,
    with_labels,
)
from sphexact.data.samples.options import Options
from sphexact.data.samples.printed_matrix import printed_in_file, printed_in_python
from sphexact.data.samples.sample import ExactMatrix, Sample
from sphexact.errors import InputError, OptionNeeded


class MatrixFile(NamedTuple):
    """The file of a null covariance, and the decimal mark that was stated for the data."""

    path: str
    decimal: str | None


def with_null_values(messages: Messages, sample: Sample, options: Options) -> Sample:
    targets = Targets("measure", sample.names, [name for name, _ in sample.columns_left_out])
    if options.null_mean is not None:
        sample = replace(sample, null_mean=_null_mean(messages, targets, options))
    if options.null_cov is not None:
        sample = replace(sample, null_cov=_null_covariance(messages, targets, options))
    return sample


def _null_mean(messages: Messages, targets: Targets, options: Options) -> tuple[Fraction, ...]:
    option, given = messages.option("null_mean"), options.null_mean
    if messages.is_file:
        given = _mean_in_text(option, given)
    with about(option):
        vector = read_vector(given if is_sequence(given) else [given] * len(targets.names))
    mean = tuple(in_order(messages, option, vector, targets))
    check_means(mean, len(mean))
    messages.notes.append(f"The null mean is {_pairs(targets.names, mean)}.")
    if is_unlabelled(vector.labels) and len(set(mean)) > 1:
        _doubt_order(messages, option, targets, options)
    return mean


def _mean_in_text(option: str, text: str) -> Any:
    """One number for all measures, a list of numbers, or a list of NAME=NUMBER."""
    if "=" not in text:
        values = entries(text, MAX_MEASURES)
        return values[0] if len(values) == 1 else values
    by_name: dict[str, str] = {}
    for item in split_names(option, text):
        name, _, value = (part.strip() for part in item.rpartition("="))
        if not name or name in by_name:
            fault = "repeats a name" if name else "has no name"
            raise InputError(f"In {option}, {shown(item)} {fault}: write a=1.5,b=2, with each measure once.")
        by_name[name] = value
    return by_name


def _null_covariance(messages: Messages, targets: Targets, options: Options) -> ExactMatrix:
    option = messages.option("null_cov")
    own = Messages("the null covariance", messages.is_file)
    with about(option):
        printed = _in_file(own, options.null_cov) if messages.is_file else _in_python(own, options.null_cov)
        names, matrix = exact_matrix(own, printed)
    labels = names if printed.across or printed.down else []
    matrix = matrix.at(in_order(messages, option, Labelled(list(range(len(names))), labels), targets))
    messages.add_remarks((f"{option}: {note}" for note in own.notes), (f"{option}: {doubt}" for doubt in own.doubts))
    variances = np.diag(matrix.integers) * matrix.unit
    messages.notes.append(f"The null covariance has the variances {_pairs(targets.names, variances.tolist())}.")
    if is_unlabelled(labels) and not _is_exchangeable(matrix.integers):
        _doubt_order(messages, option, targets, options)
        if printed.skipped_heading:
            messages.doubts.append(
                f"{option}: the line above the matrix does not have one label for each column, so the matrix was taken "
                f"in the order {listed(targets.names)}. Mend that line, or delete it."
            )
    return matrix


def _in_file(messages: Messages, file: MatrixFile) -> PrintedMatrix:
    """The data's decimal mark only settles what this file leaves open: it may come from another program."""
    try:
        grid = read_grid(file.path, None, None)
    except OptionNeeded:
        raise InputError("The file has several sheets or an unknown encoding: save the matrix as CSV.") from None
    messages.notes += grid.notes
    try:
        return printed_in_file(messages, grid, None, None)
    except OptionNeeded:
        if file.decimal is None:
            raise
    messages.notes = list(grid.notes)
    return printed_in_file(messages, grid, None, file.decimal)


def _in_python(messages: Messages, given: Any) -> PrintedMatrix:
    """A matrix; or the variances of uncorrelated measures."""
    given = with_labels(given)
    if is_frame(given) or any(is_array_like(item) or isinstance(item, Mapping) for item in labelled(given).items):
        return printed_in_python(messages, given)
    variances, labels = read_vector(given)
    check_shape(len(variances), len(variances))
    return PrintedMatrix([[0] * j + [variance] for j, variance in enumerate(variances)], labels, [])


def _is_exchangeable(matrix: np.ndarray) -> bool:
    """Whether every order of the measures gives the same matrix."""
    return len(set(np.diag(matrix))) == 1 and len(set(matrix[np.triu_indices(len(matrix), 1)])) <= 1


def _doubt_order(messages: Messages, option: str, targets: Targets, options: Options) -> None:
    """A long table's levels have no order that the user can see, unless they are named or are rising numbers."""
    if not options.within or options.measures:
        return
    numbers = [any_number(name.partition("=")[2]) for name in targets.names]
    if numbers != sorted(number for number in numbers if number is not None):
        messages.doubts.append(
            f"{option} has no labels, and was taken in the order {listed(targets.names)}. Label it, or state the "
            f"order with {messages.option('measures')}."
        )


def _pairs(names: Sequence[str], values: Sequence[Fraction]) -> str:
    return listed(f"{_short(value)} for {name}" for name, value in zip(names, values, strict=True))


def _short(value: Fraction) -> str:
    rounded = Context(prec=10).divide(value.numerator, value.denominator).normalize(Context())
    return f"{rounded:f}" if abs(rounded.adjusted()) < 10 else f"{rounded:e}"
