"""Makes a sample from a long table, in which each row has one value with its subject and its level of each factor."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

import numpy as np

from sphexact.common.english import counted, listed
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.duplicates import doubt_equal_rows
from sphexact.data.doubts.missing_codes import doubt_codes
from sphexact.data.doubts.odd_columns import doubt_columns, find_odd_columns
from sphexact.data.doubts.summary_rows import RowFeatures, find_summaries
from sphexact.data.formats.limits import check_shape
from sphexact.data.samples.covariates import read_covariates
from sphexact.data.samples.factors import factors_of
from sphexact.data.samples.labels import read_groups
from sphexact.data.samples.levels import LongTable, read_long_table
from sphexact.data.samples.options import Options, check_measures
from sphexact.data.samples.sample import Factor, Measure, Sample, Value, as_floats, make_measure, make_sample, take_rows
from sphexact.data.samples.source import Source
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

_Levels = tuple[str, ...]  # a level of each factor


def from_long(source: Source, rows: list[int], options: Options) -> Sample:
    """A row that is absent is a missing value."""
    roles = source.roles([options.subject], options.within, [options.value], options.groups, options.covariates)
    (subject,), within, (value,), group_columns, covariates = roles
    table = read_long_table(source, rows, subject, within, value)
    subjects = _rows_by_subject(table)
    groups = _groups(source, group_columns, table, subjects)
    trials = _trials(source, table, options.average)
    factors = table.factors(source, options)
    cells = _cells(source, factors, trials, len(subjects))
    check_measures(len(cells), options.fewest)
    namer = _SubjectNamer(source.names[subject], list(subjects))
    names = [_cell_name(factors, cell) for cell in cells]
    columns = [[trials[cell].get(own, []) for own in subjects] for cell in cells]
    measures = _measures(source, names, columns, table, source.rounding(value), options.average)
    kept = _real_subjects(source, measures, groups, namer, options)
    namer = _SubjectNamer(namer.noun, [namer.subjects[i] for i in kept])
    sample = make_sample([take_rows(m, kept) for m in measures], groups and [groups[i] for i in kept], namer)
    source.notes.append(
        f"Each row of the test is one {namer.noun}, and each measure is {source.names[value]} at one "
        f"{'level' if len(factors) == 1 else 'cell'}."
    )
    used = {column for role in roles for column in role}
    left_out = [(name, "not asked for") for j, name in enumerate(source.names) if j not in used]
    if options.average:
        _note_averaged_columns(source, [j for j in range(len(source.names)) if j not in used], columns, table)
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


@stable_pickle
@dataclass(frozen=True)
class _SubjectNamer:
    noun: str
    subjects: list[str]

    def __call__(self, rows: Sequence[int]) -> str:
        return f"{self.noun} {listed(self.subjects[row] for row in rows)}"


def _rows_by_subject(table: LongTable) -> dict[str, list[int]]:
    found = defaultdict(list)
    for i, subject in enumerate(table.subjects):
        found[subject].append(i)
    return found


def _groups(
    source: Source, columns: list[int], table: LongTable, subjects: dict[str, list[int]]
) -> list[Hashable] | None:
    groups = read_groups(source, columns, table.rows, table.share_a_subject)
    if groups is None:
        return None
    for subject, own in subjects.items():
        if other := next((i for i in own if groups[i] != groups[own[0]]), None):
            raise InputError(
                f"In {source.name}, {source.lines([table.rows[own[0]], table.rows[other]])} put {table.noun} "
                f"{subject} in different groups: each subject needs one group, and an id of its own."
            )
    return [groups[own[0]] for own in subjects.values()]


def _trials(source: Source, table: LongTable, average: bool) -> dict[_Levels, dict[str, list[int]]]:
    """For each cell, the positions of each subject's rows."""
    found: dict[_Levels, dict[str, list[int]]] = defaultdict(dict)
    for i, (subject, cell) in enumerate(zip(table.subjects, zip(*table.levels, strict=True), strict=True)):
        own = found[cell].setdefault(subject, [])
        own.append(i)
        if len(own) > 1 and not average:
            at = " and ".join(f"{name} {level}" for name, level in zip(table.names, cell, strict=True))
            raise InputError(
                f"In {source.name}, {source.lines([table.rows[k] for k in own])} repeat {table.noun} {subject} at "
                f"{at}. If they are trials, give {source.option('average')} to take their mean; if another column "
                f"tells them apart, name it too with {source.option('within')}; otherwise delete one."
            )
    if len(found) > 1 and sum(map(len, found.values())) == len(set(table.subjects)):
        raise InputError(
            f"No {table.noun} occurs at more than one level of {listed(table.names)}, so nothing is repeated within "
            f"a subject. Give {source.option('subject')} a column that is the same in all of a subject's rows, not one "
            f"that numbers the rows; and {source.option('within')} one that varies among them."
        )
    return found


def _cells(
    source: Source, factors: Sequence[Factor], trials: dict[_Levels, dict[str, list[int]]], height: int
) -> list[_Levels]:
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


def _cell_name(factors: Sequence[Factor], cell: _Levels) -> str:
    return ":".join(f"{factor.name}={level}" for factor, level in zip(factors, cell, strict=True))


def _crossed(source: Source, factors: Sequence[Factor], options: Options) -> tuple[Factor, ...]:
    if len(factors) == 1:
        return factors_of(source, options, factors[0].levels, factors[0].levels)
    if options.factors:
        raise InputError(
            f"The columns of {source.option('within')} are the factors already: leave out {source.option('factors')}."
        )
    return tuple(factor for factor in factors if len(factor.levels) > 1)


def _real_subjects(
    source: Source, measures: list[Measure], groups: list[Hashable] | None, namer: _SubjectNamer, options: Options
) -> list[int]:
    """The subjects to keep: a summary may have been melted with them."""
    features, names, height = RowFeatures(), [measure.name for measure in measures], len(namer.subjects)
    features.add_labels(namer.subjects)
    features.add_groups(groups or ())
    values = as_floats(measures, height)
    draft = Draft(source, names, values, namer, rows_are_named=True)
    skipped, notes, doubts = find_summaries(draft, features, may_skip=source.is_file)
    source.add_remarks(notes, doubts)
    kept = sorted(set(range(height)) - set(skipped))
    draft = replace(draft, values=values[kept], name_rows=lambda at: namer([kept[i] for i in at]))
    doubts, cleaned = doubt_codes(draft)
    source.doubts += doubts + doubt_equal_rows(draft)
    levels = [name.split("=", 1)[1] for name in names]
    if not options.measures and all(name.count("=") == 1 for name in names):
        odd = find_odd_columns(levels, cleaned, options.commensurate)
        source.doubts += doubt_columns(replace(draft, names=levels), odd, list(odd), are_levels=True)
    return kept


def _measures(
    source: Source, names: list[str], columns: list[list[list[int]]], table: LongTable, rounding: float, average: bool
) -> list[Measure]:
    """`columns[j][i]` are the positions in the table of subject i's rows in cell j."""
    values = table.values(source, sorted(i for column in columns for own in column for i in own))
    if not average:
        return [
            make_measure(name, [values[own[0]] if own else None for own in column], rounding)
            for name, column in zip(names, columns, strict=True)
        ]
    # The trials first, as a measure: that checks their sizes, and a code among them would be lost in a mean.
    single = make_measure(table.value_name, list(values.values()), rounding)
    rows = [table.rows[i] for i in values]
    draft = Draft(source, [single.name], as_floats([single], len(rows)), lambda at: source.lines([rows[i] for i in at]))
    source.doubts += doubt_codes(draft)[0]
    found = [[[x for i in own if (x := values[i]) is not None] for own in column] for column in columns]
    _remark_on_counts(source, names, found, list(dict.fromkeys(table.subjects)), table.noun)
    return [
        make_measure(name, list(map(_mean, column)), single.rounding) for name, column in zip(names, found, strict=True)
    ]


def _note_averaged_columns(source: Source, unused: list[int], columns: list[list[list[int]]], table: LongTable) -> None:
    """Ids that start anew in each group look like trials, and only the column of the groups tells them apart."""
    cells = [[table.rows[i] for i in own] for column in columns for own in column if len(own) > 1]
    varying = []
    for j in unused if cells else ():
        labels = source.labels(j)
        if all(len({labels[row] for row in rows}) > 1 for rows in cells):
            varying.append(source.names[j])
    if varying:
        source.notes.append(
            f"The rows that were averaged differ in {listed(varying)}. They must be trials of one subject: subjects "
            "in different groups need different ids."
        )


def _mean(values: Sequence[Value]) -> Fraction | None:
    return sum((Fraction(value) for value in values), Fraction(0)) / len(values) if values else None


def _remark_on_counts(
    source: Source, names: list[str], trials: list[list[list[Value]]], subjects: list[str], noun: str
) -> None:
    counts = Counter(len(own) for column in trials for own in column if own)
    if len(counts) == 1:
        source.notes.append(f"Each value is the mean of {counted(min(counts), 'trial')}.")
    elif counts:
        usual = counts.most_common(1)[0][0]
        j, i = next(
            (j, i) for j, column in enumerate(trials) for i, own in enumerate(column) if len(own) not in (0, usual)
        )
        source.notes.append(f"Each value is the mean of {min(counts)} to {max(counts)} trials.")
        source.doubts.append(
            f"The cells have unequal numbers of trials, from {min(counts)} to {max(counts)}: {noun} {subjects[i]} has "
            f"{len(trials[j][i])} at {names[j]}, and the commonest number is {usual}. A mean of fewer trials varies "
            "more, which breaks the equal variances that the test assumes. Keep as many trials in every cell, or take "
            "the p-value as approximate."
        )
