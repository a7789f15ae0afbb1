"""Reads one exact value of each covariate for each subject. Text becomes an indicator of each level but the first."""

from collections.abc import Sequence
from typing import Any

from sphexact.common.english import listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.missing_codes import doubt_codes
from sphexact.data.doubts.typos import tidy
from sphexact.data.samples.labels import unify
from sphexact.data.samples.sample import Measure, Sample, as_floats, make_measure
from sphexact.data.samples.source import Source
from sphexact.errors import InputError

_MOST_LEVELS = 100


def read_covariates(
    source: Source, columns: Sequence[int], subjects: Sequence[Sequence[int]], sample: Sample
) -> tuple[Measure, ...]:
    """`subjects` gives the source's rows for each row of the sample."""
    rows, found = [row for own in subjects for row in own], []
    for column in columns:
        name, is_text = source.names[column], source.is_text(column, rows)
        cells = _categories(source, column, rows) if is_text else source.numbers(column, sorted(rows))
        by_row = dict(zip(rows if is_text else sorted(rows), cells, strict=True))
        values = [_one_value(source, column, {row: by_row[row] for row in own}) for own in subjects]
        # A row without a measure is left out anyway.
        if absent := [i for i, value in enumerate(values) if value is None and sample.observed[i].any()]:
            raise InputError(
                f"The covariate {name} is missing in {sample.name_rows(absent)}. Fill it in, delete "
                f"{plural(len(absent), 'that row', 'those rows')}, or leave the covariate out."
            )
        if is_text:
            found += _indicators(source, column, values)
        else:
            found.append(make_measure(name, values, source.rounding(column)))
            source.doubts += doubt_codes(Draft(source, [name], as_floats(found[-1:], len(values)), sample.name_rows))[0]
    return tuple(found)


def _categories(source: Source, column: int, rows: Sequence[int]) -> list[Any]:
    labels = source.labels(column)
    return [None if source.is_code(labels[row]) else tidy(labels[row]) or None for row in rows]


def _one_value(source: Source, column: int, cells: dict[int, Any]) -> Any:
    """A long table may give the value in only one of a subject's rows."""
    rows = {value: row for row, value in reversed(cells.items()) if value is not None}
    if len(rows) > 1:
        first, second = sorted(rows.values())[:2]
        raise InputError(
            f"The covariate {source.names[column]} changes within a subject, from {shown(cells[first])} to "
            f"{shown(cells[second])} in {source.lines([first, second])}: the test allows one value for each subject, "
            "such as the first."
        )
    return next(iter(rows), None)


def _indicators(source: Source, column: int, values: list[str | None]) -> list[Measure]:
    name, labels = source.names[column], unify(source, column, [value or "" for value in values])
    levels = [level for level in dict.fromkeys(labels) if level]
    if len(levels) < 2:
        raise InputError(f"The covariate {name} is {shown(levels[0])} throughout: leave it out.")
    if len(levels) > min(_MOST_LEVELS, len(labels) / 2):
        raise InputError(
            f"The covariate {name} is text with {len(levels):,} different values in {len(labels):,} subjects, which is "
            "too many for categories. Write it as numbers, or leave it out."
        )
    source.notes.append(
        f"The covariate {name} is categorical, with the levels {listed(levels)}: each has its own effect."
    )
    return [make_measure(f"{name}={level}", [int(label == level) for label in labels]) for level in levels[1:]]
