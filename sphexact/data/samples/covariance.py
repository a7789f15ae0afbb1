"""Makes a sample from a covariance matrix that is given in place of the data, whole or as a triangle."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sphexact.common.english import counted, listed
from sphexact.common.limits import MAX_ROWS, shown, whole
from sphexact.data.doubts.matrices import doubt_correlations, doubt_triangle
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.cells import as_text
from sphexact.data.formats.limits import check_shape, check_span
from sphexact.data.samples.factors import factors_of
from sphexact.data.samples.name_lists import finder, positions, without
from sphexact.data.samples.options import Options, as_list, check_measures
from sphexact.data.samples.sample import Covariance, ExactMatrix, Sample, Value, by_position, make_measure, make_sample
from sphexact.errors import InputError

_ROW_OPTIONS = (
    *("groups", "covariates", "subject", "within", "value", "average"),
    *("missing", "where", "complete_rows", "transpose"),
)


class PrintedMatrix(NamedTuple):
    """Each row's numbers from left to right, without its empty cells; and the labels that the matrix has."""

    rows: list[list[Value]]
    across: list[str]
    down: list[str]
    rounding: float = 0.0
    stated_N: tuple[int, ...] = ()  # by a title or a note
    skipped_heading: bool = False  # the line above it has several cells, but not one for each column


_ALL = Options(commensurate=False)  # every measure, even if there is but one


class _TooTall(InputError):
    """A table has far more rows than a square matrix would."""


def from_matrix(messages: Messages, printed: PrintedMatrix, options: Options) -> Sample:
    refuse_row_options(messages, options)
    N, everything = whole("N", options.covariance, 2, MAX_ROWS), _names(messages, printed)
    messages.doubts += [] if printed.across else doubt_triangle(printed.rows)
    names, matrix = exact_matrix(messages, printed, options)
    variances = np.diag(matrix.integers) * matrix.unit
    is_correlation = all(abs(variance - 1) <= 4 * matrix.rounding for variance in variances)
    messages.notes.append(f"The data are a covariance matrix of {N:,} complete rows, taken exactly as it is written.")
    if is_correlation and len(names) > 1 and not options.takes_correlations:
        messages.doubts.append(
            "Every variance is 1, so this looks like a correlation matrix. The hypothesis needs the variances, and its "
            "p-value does not hold for standardized measures. Give the covariances: each correlation times the two "
            "standard deviations."
        )
    messages.doubts += doubt_correlations((matrix.integers * matrix.unit).tolist(), N)
    if printed.stated_N and N not in printed.stated_N:
        messages.doubts.append(
            f"{messages.name} says that N is {printed.stated_N[0]:,}, and the test took {N:,}. Unless the matrix is "
            f"pooled within groups, give {messages.option('covariance', [str(printed.stated_N[0])])}."
        )
    why = messages.why_unnamed if options.measures else messages.why_excluded
    return Sample(
        names=names,
        integers=matrix.integers[:0],
        unit=matrix.unit,
        observed=np.zeros((0, len(names)), dtype=bool),
        rounding=matrix.rounding,
        groups=None,
        name_rows=by_position,
        covariance=Covariance(matrix.integers, matrix.unit, N, is_correlation),
        factors=factors_of(messages, options, names, names),
        columns_left_out=tuple((name, why) for name in everything if name not in names),
    )


def exact_matrix(messages: Messages, printed: PrintedMatrix, options: Options = _ALL) -> tuple[list[str], ExactMatrix]:
    """The names and the entries of all measures, or of the chosen ones. It is symmetric, with a positive diagonal."""
    names, printed = _names(messages, printed), _in_order_of_columns(printed)
    matrix = _square(messages, printed.rows, printed.down)
    chosen = _chosen(messages, names, options)
    check_measures(len(chosen), options.fewest)
    columns = [make_measure(names[j], [matrix[i][j] for i in chosen], printed.rounding) for j in chosen]
    table = make_sample(columns, None, by_position)
    integers = _symmetric(table, [[matrix[i][j] for j in chosen] for i in chosen])
    if faulty := [name for j, name in enumerate(table.names) if integers[j, j] <= 0]:
        raise InputError(f"The variance of {listed(faulty)} is not positive, so this is not a covariance matrix.")
    return table.names, ExactMatrix(integers, table.unit / 2, table.rounding)


def refuse_row_options(messages: Messages, options: Options) -> None:
    for name in _ROW_OPTIONS:
        given = getattr(options, name)
        if not (given is None or given is False or isinstance(given, tuple | list) and not given):
            raise InputError(
                f"{messages.option(name)} needs the rows of the data, and {messages.option('covariance')} says that "
                "only their covariance matrix is given: leave out one of the two."
            )


def check_means(means: Sequence[Fraction], measures: int) -> None:
    """Their products join a matrix, so they have the limit of its entries."""
    common = 1
    for value in means:
        common = math.lcm(common, value.denominator)
        check_span(max(common.bit_length(), value.numerator.bit_length()), measures**2)


@contextmanager
def advising_on_rows(messages: Messages) -> Iterator[None]:
    """Where the matrix stands for the data, a tall one may be the data themselves."""
    try:
        yield
    except _TooTall as error:
        raise InputError(f"{error} If the rows are subjects, leave out {messages.option('covariance')}.") from None


def _names(messages: Messages, printed: PrintedMatrix) -> list[str]:
    size, across, down = len(printed.rows), printed.across, printed.down
    check_shape(size, size)
    if across and len(across) != size or down and len(down) != size:
        raise InputError(
            f"The matrix in {messages.name} has {counted(len(across or down), 'label')} and {counted(size, 'row')} of "
            "numbers. A covariance matrix has a row for each measure, with the variances on its diagonal."
        )
    # Papers number the columns, and name the rows.
    if (
        down
        and sorted(down) != sorted(across)
        and (not across or all(label.strip("().").isdigit() for label in across))
    ):
        return down
    return across or [f"V{j + 1}" if messages.is_file else str(j) for j in range(size)]


def _in_order_of_columns(printed: PrintedMatrix) -> PrintedMatrix:
    """The rows of a whole matrix follow their labels. In a triangle a number's column would be a guess."""
    rows, across, down = printed.rows, printed.across, printed.down
    if across == down or sorted(across) != sorted(down):
        return printed
    if len(set(down)) < len(down) or any(len(row) != len(rows) for row in rows):
        raise InputError(
            f"The rows ({listed(down)}) are not in the order of the columns ({listed(across)}): sort them."
        )
    return printed._replace(rows=[rows[down.index(name)] for name in across], down=across)


def _chosen(messages: Messages, names: list[str], options: Options) -> list[int]:
    find = finder(names, lambda name: f"No measure is named {shown(name)}: the matrix has {listed(names)}.")
    chosen, excluded = (
        positions(map(as_text, as_list(own)), names, find) for own in (options.measures, options.exclude)
    )
    return without(chosen or range(len(names)), excluded, messages.option("exclude")) if names else []


def _square(messages: Messages, rows: Sequence[Sequence[Value]], labels: Sequence[str]) -> list[list[Value]]:
    size, lengths = len(rows), list(map(len, rows))
    indices = range(size)
    if lengths == [size] * size:
        return list(map(list, rows))
    if lengths == [i + 1 for i in indices]:
        return [[rows[max(i, j)][min(i, j)] for j in indices] for i in indices]
    if lengths == [size - i for i in indices]:
        return [[rows[min(i, j)][abs(i - j)] for j in indices] for i in indices]
    raise _misshapen(messages, lengths, labels)


def _misshapen(messages: Messages, lengths: list[int], labels: Sequence[str]) -> InputError:
    size, rule = len(lengths), "A covariance matrix is square, or a triangle with its diagonal"
    if size > max(lengths, default=0) + 2:
        return too_tall(messages, size, max(lengths))
    shapes = [size] * size, list(range(1, size + 1)), list(range(size, 0, -1))
    for shape in shapes if size > 2 else ():
        if len(odd := [i for i in range(size) if lengths[i] != shape[i]]) == 1:
            i = odd[0]
            return InputError(
                f"{rule}, but in {messages.name} the row {labels[i] if labels else f'number {i + 1}'} has "
                f"{counted(lengths[i], 'number')} where {shape[i]} would fit. Mend it, or delete it if it is no "
                "measure's."
            )
    each = " each" if size > 1 else ""
    found = counted(lengths[0], "number") + each if len(set(lengths)) == 1 else f"{listed(lengths)} numbers"
    return InputError(
        f"{rule}, but that in {messages.name} has {counted(size, 'row')} of {found}. Give each measure one row, and "
        "delete any row or column of means or the like."
    )


def too_tall(messages: Messages, height: int, width: int) -> InputError:
    return _TooTall(
        f"There are {height:,} rows of at most {counted(width, 'number')} in {messages.name}, and a covariance "
        "matrix is square."
    )


def _symmetric(sample: Sample, given: list[list[Value]]) -> np.ndarray:
    """Twice the matrix. Floats that were computed apart may differ in their last bits, and count by their mean."""
    matrix, margin = sample.integers, Fraction(8 * sample.rounding) ** 2
    for i, j in np.argwhere(np.triu(matrix != matrix.T)).tolist():
        if (matrix[i, j] - matrix[j, i]) ** 2 > margin * abs(matrix[i, i] * matrix[j, j]):
            a, b = sample.names[i], sample.names[j]
            raise InputError(
                f"The matrix is not symmetric: row {a} has {given[i][j]} under {b}, and row {b} has {given[j][i]} "
                f"under {a}. Mend one; if only one triangle holds covariances, leave the other empty."
            )
    return np.asarray(matrix + matrix.T)
