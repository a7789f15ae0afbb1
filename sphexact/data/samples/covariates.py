"""Reads one exact value of each covariate for each subject. Text becomes an indicator of each level but the first."""

from collections.abc import Mapping, Sequence
from typing import Any

from sphexact.common.english import listed
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.missing_codes import doubt_coded_labels, doubt_codes
from sphexact.data.samples.labels import read_labels, unify
from sphexact.data.samples.sample import Measure, Sample, as_floats, make_measure
from sphexact.data.samples.source import Source
from sphexact.errors import InputError

_MOST_LEVELS = 100


def read_covariates(
    source: Source, holders: Mapping[int, Sequence[Sequence[int]]], sample: Sample
) -> tuple[Measure, ...]:
    """`holders` gives, for each column and each row of the sample, the source's rows that hold its value."""
    found = []
    for column, subjects in holders.items():
        rows = sorted(row for own in subjects for row in own)
        name, is_text = source.names[column], source.is_text(column, rows)
        cells = read_labels(source, column, rows) if is_text else source.numbers(column, rows)
        by_row = dict(zip(rows, cells, strict=True))
        values = [_one_value(source, column, {row: by_row[row] for row in own}) for own in subjects]
        if is_text:
            found += _indicators(source, column, values)
        else:
            found.append(make_measure(name, values, source.rounding(column)))
            source.doubts += doubt_codes(Draft(source, [name], as_floats(found[-1:], len(values)), sample.name_rows))[0]
    return tuple(found)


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
        raise InputError(
            f"The covariate {name} is {shown(levels[0])} throughout: leave out its {source.option('covariates')}."
        )
    if len(levels) > min(_MOST_LEVELS, len(labels) / 2):
        raise InputError(
            f"The covariate {name} is text with {len(levels):,} different values in {len(labels):,} subjects, which is "
            f"too many for categories. Write it as numbers, or leave out its {source.option('covariates')}."
        )
    source.doubts += doubt_coded_labels(source, name, levels, source.codes(column))
    source.notes.append(
        f"The covariate {name} is categorical, with the levels {listed(levels)}: each has its own effect."
    )
    indicators = [make_measure(f"{name}={level}", [int(label == level) for label in labels]) for level in levels[1:]]
    return [indicator._replace(indicates=name) for indicator in indicators]
