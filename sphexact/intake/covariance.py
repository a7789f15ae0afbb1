"""A covariance matrix in place of the data: whole or as a triangle, with labels or without."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sphexact.errors import InputError
from sphexact.intake.crossing import factors_of
from sphexact.intake.options import Options, check_dimension
from sphexact.intake.sample import Covariance, Sample, Value, make_measure, make_sample
from sphexact.intake.voice import Voice
from sphexact.limits import MAX_ROWS, shown, whole
from sphexact.output.english import counted, listed
from sphexact.reading.cells import as_text
from sphexact.reading.limits import check_shape


class Printed(NamedTuple):
    """Each row's numbers from left to right, without its empty cells; and the labels that the matrix has."""

    rows: list[list[Value]]
    across: list[str]
    down: list[str]
    rounding: float = 0.0
    stated_N: tuple[int, ...] = ()  # by a title or a note


def from_matrix(voice: Voice, printed: Printed, options: Options) -> Sample:
    N = _checked_options(voice, options)
    names, matrix = _names(voice, printed), _square(voice, printed.rows, printed.down)
    chosen = _chosen(names, options.measures)
    check_dimension(len(chosen), len(chosen))
    columns = [make_measure(names[j], [matrix[i][j] for i in chosen], printed.rounding) for j in chosen]
    sample = make_sample(columns, None, listed)
    integers = _symmetric(sample, [[matrix[i][j] for j in chosen] for i in chosen])
    if faulty := [name for j, name in enumerate(sample.names) if integers[j, j] <= 0]:
        raise InputError(f"The variance of {listed(faulty)} is not positive, so this is not a covariance matrix.")
    is_correlation = all(abs(n * sample.unit / 2 - 1) <= 4 * sample.rounding for n in np.diag(integers))
    voice.notes.append(f"The data are a covariance matrix of {N:,} complete rows, taken exactly as it is written.")
    if is_correlation and options.commensurate:
        voice.doubts.append(
            "Every variance is 1, so this looks like a correlation matrix. The hypothesis compares variances, and its "
            "p-value does not hold for standardized measures. Give the covariances: each correlation times the two "
            "standard deviations."
        )
    _doubt_mixture(voice, [[matrix[i][j] for j in chosen] for i in chosen], N)
    if printed.stated_N and N not in printed.stated_N:
        voice.doubts.append(
            f"{voice.name} says that N is {printed.stated_N[0]:,}, and the test took {N:,}. Unless the matrix is "
            f"pooled within groups, give {voice.option('covariance', [str(printed.stated_N[0])])}."
        )
    return replace(
        sample,
        integers=sample.integers[:0],
        observed=sample.observed[:0],
        covariance=Covariance(integers, sample.unit / 2, N, is_correlation),
        factors=factors_of(voice, options, sample.names, sample.names),
        columns_left_out=tuple(
            (name, f"not in {voice.option('measures')}") for j, name in enumerate(names) if j not in chosen
        ),
    )


def _doubt_mixture(voice: Voice, matrix: list[list[Value]], N: int) -> None:
    """Papers print correlations around a diagonal of standard deviations or variances."""
    sizes = [[abs(float(max(-(10**9), min(x, 10**9)))) for x in row] for row in matrix]
    pairs = [(sizes[i][j], sizes[i][i], sizes[j][j]) for i in range(len(sizes)) for j in range(i)]
    if len(pairs) < 3 or not all(r < 1 < min(a, b) for r, a, b in pairs) or max(r for r, _, _ in pairs) < 0.1:
        return
    # How often even unrelated measures would have covariances so small.
    chance = math.prod(math.erf(math.sqrt(N / (2 * a * b))) for _, a, b in pairs)
    if chance < 0.01 or all(r > 0.2 and min(a, b) > 3 for r, a, b in pairs):
        voice.doubts.append(
            "Every entry off the diagonal lies between −1 and 1, and is small beside those on it. They were read as "
            "covariances. If they are correlations, multiply each by the two standard deviations, and put the "
            "variances on the diagonal."
        )


def _checked_options(voice: Voice, options: Options) -> int:
    for name in ("groups", "covariates", "subject", "within", "value", "average", "missing"):
        given = getattr(options, name)
        if not (given is None or given is False or isinstance(given, tuple | list) and not given):
            raise InputError(
                f"{voice.option(name)} needs the rows of the data, and {voice.option('covariance')} says that only "
                "their covariance matrix is given: leave out one of the two."
            )
    return whole("N", options.covariance, 2, MAX_ROWS)


def _names(voice: Voice, printed: Printed) -> list[str]:
    size, across, down = len(printed.rows), printed.across, printed.down
    check_shape(size, size)
    if across and len(across) != size or down and len(down) != size:
        raise InputError(
            f"The matrix in {voice.name} has {counted(len(across or down), 'label')} and {counted(size, 'row')} of "
            "numbers. A covariance matrix has a row for each measure, with the variances on its diagonal."
        )
    if across != down and sorted(across) == sorted(down):
        raise InputError(
            f"The rows ({listed(down)}) are not in the order of the columns ({listed(across)}): sort them."
        )
    # Papers number the columns, and name the rows.
    if down and (not across or all(label.strip("().").isdigit() for label in across)):
        return down
    return across or [f"V{j + 1}" if voice.is_file else str(j) for j in range(size)]


def _chosen(names: list[str], measures: Sequence[object] | None) -> list[int]:
    chosen: list[int] = []
    for name in map(as_text, measures or ()):
        found = [j for j, own in enumerate(names) if own == name]
        found = found or [j for j, own in enumerate(names) if own.casefold() == name.casefold()]
        if len(found) != 1:
            count = f"{len(found)} measures are" if found else "No measure is"
            raise InputError(f"{count} named {shown(name)}: the matrix has {listed(names)}.")
        if found[0] in chosen:
            raise InputError(f"The measure {shown(name)} is given twice: name it once.")
        chosen += found
    return chosen or list(range(len(names)))


def _square(voice: Voice, rows: Sequence[Sequence[Value]], labels: Sequence[str]) -> list[list[Value]]:
    size, lengths = len(rows), list(map(len, rows))
    indices = range(size)
    if lengths == [size] * size:
        return list(map(list, rows))
    if lengths == [i + 1 for i in indices]:
        return [[rows[max(i, j)][min(i, j)] for j in indices] for i in indices]
    if lengths == [size - i for i in indices]:
        return [[rows[min(i, j)][abs(i - j)] for j in indices] for i in indices]
    raise _misshapen(voice, lengths, labels)


def _misshapen(voice: Voice, lengths: list[int], labels: Sequence[str]) -> InputError:
    size, rule = len(lengths), "A covariance matrix is square, or a triangle with its diagonal"
    if size > max(lengths, default=0) + 2:
        return too_tall(voice, size, max(lengths))
    shapes = [size] * size, list(range(1, size + 1)), list(range(size, 0, -1))
    for shape in shapes if size > 2 else ():
        if len(odd := [i for i in range(size) if lengths[i] != shape[i]]) == 1:
            i = odd[0]
            return InputError(
                f"{rule}, but in {voice.name} the row {labels[i] if labels else f'number {i + 1}'} has "
                f"{counted(lengths[i], 'number')} where {shape[i]} would fit. Mend it, or delete it if it is no "
                "measure's."
            )
    is_even = len(set(lengths)) == 1
    found = counted(lengths[0], "number") + " each" * (size > 1) if is_even else f"{listed(lengths)} numbers"
    return InputError(
        f"{rule}, but that in {voice.name} has {counted(size, 'row')} of {found}. Give each measure one row, and "
        "delete any row or column of means or the like."
    )


def too_tall(voice: Voice, height: int, width: int) -> InputError:
    return InputError(
        f"There are {height:,} rows of at most {counted(width, 'number')} in {voice.name}, and a covariance matrix is "
        f"square. If the rows are subjects, leave out {voice.option('covariance')}."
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
