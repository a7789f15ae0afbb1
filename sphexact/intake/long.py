"""A sample from a long table: a row for each value, which names its subject and its level of each factor."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from sphexact.errors import InputError
from sphexact.intake.covariates import read_covariates
from sphexact.intake.crossing import factors_of
from sphexact.intake.floats import as_floats
from sphexact.intake.labels import read_groups
from sphexact.intake.levels import Layout, read_layout
from sphexact.intake.marks import Marks
from sphexact.intake.odd_columns import find_odd_columns
from sphexact.intake.options import Options, check_measures
from sphexact.intake.sample import Factor, Measure, Sample, make_sample, take_rows
from sphexact.intake.screening import Screen
from sphexact.intake.source import Source
from sphexact.intake.trials import cell_measures, note_averaged_columns
from sphexact.output.english import counted, listed
from sphexact.reading.limits import check_shape

Cell = tuple[str, ...]


def from_long(source: Source, rows: list[int], options: Options) -> Sample:
    """A row that is absent is a missing value."""
    roles = source.roles([options.subject], options.within, [options.value], options.groups, options.covariates)
    (subject,), within, (value,), group_columns, covariates = roles
    layout = read_layout(source, rows, subject, within, value)
    subjects = _rows_by_subject(layout)
    groups = _groups(source, group_columns, layout, subjects)
    trials = _trials(source, layout, options.average)
    factors = layout.factors(source, options)
    cells = _cells(source, factors, trials, len(subjects))
    check_measures(len(cells), options.fewest)
    namer = _SubjectNamer(source.names[subject], list(subjects))
    names = [_cell_name(factors, cell) for cell in cells]
    columns = [[trials[cell].get(own, []) for own in subjects] for cell in cells]
    measures = cell_measures(source, names, columns, layout, source.rounding(value), options.average)
    kept = _screen(source, measures, groups, namer, options)
    namer = _SubjectNamer(namer.noun, [namer.subjects[i] for i in kept])
    sample = make_sample([take_rows(m, kept) for m in measures], groups and [groups[i] for i in kept], namer)
    source.notes.append(
        f"Each row of the test is one {namer.noun}, and each measure is {source.names[value]} at one "
        f"{'level' if len(factors) == 1 else 'cell'}."
    )
    used = {column for role in roles for column in role}
    left_out = [(name, "not asked for") for j, name in enumerate(source.names) if j not in used]
    if options.average:
        note_averaged_columns(source, [j for j in range(len(source.names)) if j not in used], columns, layout)
    tested = set(cells)
    unwanted = [cell for cell in trials if cell not in tested]
    left_out += [(_cell_name(factors, cell), f"not in {source.option('measures').rstrip('=')}") for cell in unwanted]
    return replace(
        sample,
        factors=_crossed(source, factors, options),
        covariates=read_covariates(
            source, covariates, [[rows[i] for i in subjects[own]] for own in namer.subjects], sample
        ),
        row_names=tuple(namer.subjects),
        group_columns=tuple(source.names[j] for j in group_columns),
        columns_left_out=tuple(left_out),
    )


@dataclass(frozen=True)
class _SubjectNamer:
    noun: str
    subjects: list[str]

    def __call__(self, rows: Sequence[int]) -> str:
        return f"{self.noun} {listed(self.subjects[row] for row in rows)}"


def _rows_by_subject(layout: Layout) -> dict[str, list[int]]:
    found = defaultdict(list)
    for i, subject in enumerate(layout.subjects):
        found[subject].append(i)
    return found


def _groups(
    source: Source, columns: list[int], layout: Layout, subjects: dict[str, list[int]]
) -> list[Hashable] | None:
    groups = read_groups(source, columns, layout.rows, layout.share_a_subject)
    if groups is None:
        return None
    for subject, own in subjects.items():
        if other := next((i for i in own if groups[i] != groups[own[0]]), None):
            raise InputError(
                f"In {source.name}, {source.lines([layout.rows[own[0]], layout.rows[other]])} put {layout.noun} "
                f"{subject} in different groups: each subject needs one group, and an id of its own."
            )
    return [groups[own[0]] for own in subjects.values()]


def _trials(source: Source, layout: Layout, average: bool) -> dict[Cell, dict[str, list[int]]]:
    """For each cell, the positions of each subject's rows."""
    found: dict[Cell, dict[str, list[int]]] = defaultdict(dict)
    for i, (subject, cell) in enumerate(zip(layout.subjects, zip(*layout.levels, strict=True), strict=True)):
        own = found[cell].setdefault(subject, [])
        own.append(i)
        if len(own) > 1 and not average:
            at = " and ".join(f"{name} {level}" for name, level in zip(layout.names, cell, strict=True))
            raise InputError(
                f"In {source.name}, {source.lines([layout.rows[k] for k in own])} repeat {layout.noun} {subject} at "
                f"{at}. If they are trials, give {source.option('average')} to take their mean; if another column "
                f"tells them apart, name it too with {source.option('within')}; otherwise delete one."
            )
    if len(found) > 1 and sum(map(len, found.values())) == len(set(layout.subjects)):
        raise InputError(
            f"No {layout.noun} occurs at more than one level of {listed(layout.names)}, so nothing is repeated within "
            f"a subject. Give {source.option('subject')} a column that is the same in all of a subject's rows, not one "
            f"that numbers the rows; and {source.option('within')} one that varies among them."
        )
    return found


def _cells(
    source: Source, factors: Sequence[Factor], trials: dict[Cell, dict[str, list[int]]], height: int
) -> list[Cell]:
    count = int(np.prod([float(len(factor.levels)) for factor in factors]))
    check_shape(height, count)
    cells = list(product(*(factor.levels for factor in factors)))
    if absent := [cell for cell in cells if cell not in trials]:
        raise InputError(
            f"No row has {_cell_name(factors, absent[0])}, so the columns of {source.option('within')} are not "
            f"crossed: each level of one must occur with each of another. Rows are lacking for "
            f"{counted(len(absent), 'cell')} of {count}."
        )
    return cells


def _cell_name(factors: Sequence[Factor], cell: Cell) -> str:
    return ":".join(f"{factor.name}={level}" for factor, level in zip(factors, cell, strict=True))


def _crossed(source: Source, factors: Sequence[Factor], options: Options) -> tuple[Factor, ...]:
    if len(factors) == 1:
        return factors_of(source, options, factors[0].levels, factors[0].levels)
    if options.factors:
        raise InputError(
            f"The columns of {source.option('within')} are the factors already: leave out {source.option('factors')}."
        )
    return tuple(factor for factor in factors if len(factor.levels) > 1)


def _screen(
    source: Source, measures: list[Measure], groups: list[Hashable] | None, namer: _SubjectNamer, options: Options
) -> list[int]:
    """The subjects to keep: a summary may have been melted with them."""
    marks, names, height = Marks(), [measure.name for measure in measures], len(namer.subjects)
    marks.add_labels(namer.subjects)
    marks.add_groups(groups or ())
    values = as_floats(measures, height)
    skipped = set(Screen(source, names, values, namer).summaries(marks, may_skip=source.is_file))
    kept = [i for i in range(height) if i not in skipped]
    screen = Screen(source, names, values[kept], lambda at: namer([kept[i] for i in at]))
    cleaned = screen.doubt_codes()
    screen.doubt_equal_rows()
    levels = [name.split("=", 1)[1] for name in names]
    if not options.measures and all(name.count("=") == 1 for name in names):
        odd = find_odd_columns(levels, cleaned, options.commensurate)
        replace(screen, names=levels).doubt_columns(odd, list(odd), are_levels=True)
    return kept
