"""Makes a sample from Python's summaries of the rows: a covariance matrix for each group, its size and its means."""

import math
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.common.english import counted, listed
from sphexact.common.limits import MAX_ROWS, is_sequence, shown, whole
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.limits import check_cells, check_span
from sphexact.data.samples.covariance import advising_on_rows, check_means, from_matrix, refuse_row_options
from sphexact.data.samples.frame import FrameSource, is_array_like
from sphexact.data.samples.labelled import (
    Labelled,
    Targets,
    about,
    in_order,
    is_frame,
    label_text,
    labelled,
    read_vector,
    with_labels,
)
from sphexact.data.samples.options import Options, as_list
from sphexact.data.samples.printed_matrix import printed_in_python
from sphexact.data.samples.sample import Covariance, Sample
from sphexact.errors import InputError


def from_summaries(messages: Messages, data: Any, options: Options) -> Sample:
    """A size for each group says that the data hold a matrix for each."""
    if not is_sequence(options.covariance):
        if _holds_several(data):
            raise InputError(
                f"The data hold several matrices, and N = {shown(options.covariance)} is one number: give the rows of "
                "each group, as in N=[20, 25]."
            )
        with advising_on_rows(messages):
            sample = from_matrix(messages, printed_in_python(messages, data), options)
        return _with_mean(messages, sample, options.means)
    group_columns = _group_columns(data, options.groups)
    refuse_row_options(messages, replace(options, groups=None) if group_columns else options)
    matrices = _matrices(data, group_columns)
    groups = Targets("group", list(map(label_text, matrices)))
    sizes = in_order(messages, "N=", labelled(options.covariance), groups)
    means = [None] * len(sizes)
    if options.means is not None:
        means = in_order(messages, "means=", _rows_of_means(options.means, group_columns), groups)
    samples: list[Sample] = []
    for name, matrix, N, mean in zip(groups.names, matrices.values(), sizes, means, strict=True):
        with about(f"Group {name}"):
            if mean is None and options.means is not None:
                raise InputError("It has no means: give them for every group, or for none.")
            own = replace(options, covariance=whole("N", N, 2, MAX_ROWS), groups=None)
            samples.append(_one_group(messages, name, matrix, mean, own, samples[0] if samples else None))
        check_cells("The list of matrices", len(matrices) * len(samples[0].names) ** 2)
    return _joined(samples, list(matrices))


def _holds_several(data: Any) -> bool:
    if is_frame(data):
        return _is_stacked(data)
    return any(_is_table(item) for item in labelled(data).items[:1])


def _is_table(item: Any) -> bool:
    return is_frame(item) or is_array_like(item) and any(map(is_array_like, item))


def _is_stacked(frame: Any) -> bool:
    """Whether it is as pandas' `groupby(…).cov()` gives it."""
    return getattr(getattr(frame, "index", None), "nlevels", 1) > 1 and frame.shape[0] > frame.shape[1]


def _group_columns(data: Any, groups: Any) -> list[Any]:
    """Those that `groups` names in a frame of stacked matrices."""
    keys = as_list(groups)
    are_columns = is_frame(data) and all(isinstance(key, str) and key in data.columns for key in keys)
    return keys if are_columns else []


def _matrices(data: Any, group_columns: list[Any]) -> dict[Hashable, Any]:
    """Each group's matrix under its label. Those of a list are counted from 0."""
    if group_columns:
        found = _split(data, group_columns)
    elif is_frame(data) and _is_stacked(data):
        levels = list(range(data.index.nlevels - data.columns.nlevels))
        parts = data.groupby(level=levels if levels[1:] else 0, sort=False, observed=True, dropna=False)
        found = {label: part.droplevel(levels) for label, part in parts}
    elif is_frame(data):
        found = {}
    elif hasattr(data, "items"):
        found = dict(data.items())
        if len(found) < len(data):
            raise InputError("Two matrices have the same label: give each group its own.")
    else:
        found = dict(enumerate(_along_groups(data)))
    if not found or any(is_array_like(item) and not _is_table(item) for item in found.values()):
        raise InputError(
            "N= has a size for each group, so the data must hold a covariance matrix for each: a list, a dict by "
            "group, an array of three axes, or a frame of stacked matrices whose groups are in its index or are named "
            "by groups=. For one matrix, give one number as N."
        )
    return found


def _along_groups(data: Any) -> list[Any]:
    shape: tuple[int, ...] = getattr(data, "shape", ())
    if len(shape) == 3 and shape[1] != shape[2]:
        raise InputError(
            f"The array has the shape {shape}, and its last two axes must be those of the square matrices: put the "
            "groups first, with numpy.moveaxis."
        )
    return list(data) if is_array_like(data) else []


def _split(frame: Any, group_columns: list[Any]) -> dict[Hashable, dict[Any, list[Any]]]:
    """The other columns of each group's rows. An index that labels the rows becomes the first of them."""
    source = FrameSource(frame)
    (keys,) = source.roles(group_columns)
    columns = {source.keys[j]: source.cells(j) for j in range(source.width) if j not in keys}
    if len(columns) + len(keys) < source.width:
        raise InputError(f"Two columns have the same name among {listed(source.names)}: give each its own.")
    rows_by_group: dict[Hashable, list[int]] = {}
    for row in range(source.height):
        rows_by_group.setdefault(source.group_key(keys, row), []).append(row)
    if (index := source.index_labels()) is not None and set(index) == set(map(str, columns)):
        columns = {"": index} | columns
    return {
        label: {key: [cells[row] for row in rows] for key, cells in columns.items()}
        for label, rows in rows_by_group.items()
    }


def _rows_of_means(means: Any, group_columns: list[Any]) -> Labelled:
    """Each group's means. A frame has a row for each group, labelled by its index or by columns of text."""
    means = with_labels(means)
    if not is_frame(means):
        return labelled(means)
    with about("means="):
        source = FrameSource(means)
    if not source.width:
        raise InputError("means= has no columns: give a column for each measure.")
    rows = range(source.height)
    keys = [j for j, key in enumerate(source.keys) if key in group_columns or source.is_text(j, rows)]
    if len(set(source.names)) < source.width:
        raise InputError(f"means= has two columns of one name among {listed(source.names)}: give each its own.")
    labels = [source.group_key(keys, row) for row in rows] if keys else list(getattr(means, "index", ()))
    items = [{key: source.cells(j)[row] for j, key in enumerate(source.keys) if j not in keys} for row in rows]
    return Labelled(items, list(map(label_text, labels)))


def _one_group(messages: Messages, name: str, matrix: Any, mean: Any, options: Options, first: Sample | None) -> Sample:
    """Its means follow its own matrix, and then both follow the measures of the first group."""
    own = Messages("the data", is_file=False)
    printed = printed_in_python(own, with_labels(matrix))
    sample = _with_mean(own, from_matrix(own, printed, options), mean)
    if first is not None:
        if len(sample.names) != len(first.names):
            raise InputError(
                f"Its matrix has {counted(len(sample.names), 'measure')}, and the first has {len(first.names):,}: "
                "give the same measures in every group, or choose some with measures=."
            )
        places = Labelled(list(range(len(sample.names))), sample.names if printed.across or printed.down else [])
        assert sample.covariance is not None
        order = in_order(own, "Its matrix", places, Targets("measure", first.names))
        sample = replace(sample, covariance=sample.covariance.at(order))
    messages.add_remarks((f"Group {name}: {note}" for note in own.notes), (f"Group {name}: {x}" for x in own.doubts))
    return sample


def _with_mean(messages: Messages, sample: Sample, given: Any) -> Sample:
    if given is None:
        return sample
    with about("means="):
        vector = read_vector(given)
    targets = Targets("measure", sample.names, [name for name, _ in sample.columns_left_out])
    mean = tuple(in_order(messages, "means=", vector, targets))
    check_means(mean, len(mean))
    assert sample.covariance is not None
    return replace(sample, covariance=sample.covariance._replace(mean=mean))


def _joined(samples: list[Sample], labels: list[Hashable]) -> Sample:
    """Its covariance is the pooled one, and holds those of the groups."""
    if len(samples) == 1:
        return samples[0]
    groups = tuple(sample.covariance for sample in samples if sample.covariance)
    N = whole("The sum of N", sum(group.N for group in groups), 2, MAX_ROWS)
    denominator = math.lcm(*(group.unit.denominator for group in groups))
    scales = [int(group.unit * denominator) for group in groups]
    bits = max((abs(group.integers).max() * scale).bit_length() for group, scale in zip(groups, scales, strict=True))
    check_span(bits, len(groups) * groups[0].integers.size)
    check_means([value for group in groups for value in group.mean or ()], len(samples[0].names))
    squares = sum(group.integers * (scale * (group.N - 1)) for group, scale in zip(groups, scales, strict=True))
    pooled = Covariance(np.asarray(squares), Fraction(1, denominator * (N - len(groups))), N, groups=groups)
    return replace(samples[0], covariance=pooled, groups=labels, rounding=max(sample.rounding for sample in samples))
