"""Makes a sample from a long table, in which each row has one value or several, with its subject and its levels."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, product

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
from sphexact.data.samples.levels import LongTable
from sphexact.data.samples.options import Options, as_list, check_measures
from sphexact.data.samples.sample import Factor, Measure, Sample, Value, as_floats, make_measure, make_sample, take_rows
from sphexact.data.samples.selection import kept_positions, with_rows_left_out
from sphexact.data.samples.source import FileSource, Source
from sphexact.data.samples.subjects import Roles, Subjects
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

_Levels = tuple[str, ...]  # a level of each factor


def from_long(source: Source, rows: list[int], options: Options) -> Sample:
    """A row that is absent is a missing value."""
    roles = Roles.of(source, options)
    subjects = Subjects(source, rows, roles, options)
    table, left_out = subjects.table, subjects.left_out
    ids = list(dict.fromkeys(table.subjects))
    tested = [ids[i] for i in kept_positions(ids, left_out)]
    group_of = dict(zip(tested, groups, strict=True)) if (groups := subjects.groups(tested)) else {}
    _refuse_between(source, table)
    trials = _trials(source, table, options.average)
    of_levels = (as_list(options.measures), as_list(options.exclude)) if options.value is not None else ([], [])
    factors = table.factors(source, *of_levels, is_crossed=bool(options.factors) or len(roles.values) > 1)
    cells = _cells(source, factors, trials, len(ids), len(roles.values))
    check_measures(len(cells) * len(roles.values), options.fewest)
    columns = {_cell_name(factors, cell): [trials[cell].get(own, []) for own in ids] for cell in cells}
    measures = _measures(source, columns, table, roles.values, options.average)
    kept, draft = _real_subjects(source, measures, _SubjectNamer(table.noun, ids), group_of, left_out)
    _doubt_values(draft, () if options.measures or len(factors) > 1 else factors[0].levels, options.commensurate)
    used = [ids[i] for i in kept]
    namer = _SubjectNamer(table.noun, used)
    sample = make_sample([take_rows(m, kept) for m in measures], groups and [group_of[own] for own in used], namer)
    source.notes.append(
        f"Each row of the test is one {table.noun}, and each measure is "
        f"{listed((source.names[j] for j in roles.values), 'or')} at one {'level' if len(factors) == 1 else 'cell'}."
    )
    unused = sorted(set(range(source.width)) - {roles.subject, *chain(*roles[1:])})
    if options.average:
        _note_averaged_columns(source, unused, list(columns.values()), table)
    if isinstance(source, FileSource):
        tested_rows = [row for row, own in zip(table.rows, table.subjects, strict=True) if own not in left_out]
        source.remark_on_values(roles.values, roles.covariates, tested_rows)
    other_cells = [name for cell in trials if (name := _cell_name(factors, cell)) not in columns]
    named = {*used, *left_out}
    everyone = [own for own in subjects.everyone if own in named] if left_out else used
    holders = {j: [subjects.holders[j][own] for own in used] for j in roles.covariates}
    sample = replace(
        sample,
        name_rows=_SubjectNamer(table.noun, everyone),
        factors=_crossed(source, factors, [source.names[j] for j in roles.values], options),
        covariates=read_covariates(source, holders, sample),
        row_names=tuple(everyone),
        group_columns=tuple(source.names[j] for j in roles.groups),
        columns_left_out=_columns_left_out(source, unused, other_cells, options),
    )
    return with_rows_left_out(sample, used, left_out, everyone)


def _columns_left_out(
    source: Source, unused: list[int], levels: list[str], options: Options
) -> tuple[tuple[str, str], ...]:
    why = source.why_unnamed if options.measures else source.why_excluded
    return (*((source.names[j], "not asked for") for j in unused), *((name, why) for name in levels))


@stable_pickle
@dataclass(frozen=True)
class _SubjectNamer:
    noun: str
    subjects: list[str]

    def __call__(self, rows: Sequence[int]) -> str:
        return f"{self.noun} {listed(self.subjects[row] for row in rows)}"


def _refuse_between(source: Source, table: LongTable) -> None:
    """A factor whose levels no subject shares is not within subjects."""
    for name, levels in zip(table.names, table.levels, strict=True):
        pairs = {
            (own, level)
            for row, own, level in zip(table.rows, table.subjects, levels, strict=True)
            if table.is_filled[row]
        }
        if len({level for _, level in pairs}) > 1 and len(pairs) == len({own for own, _ in pairs}):
            raise InputError(
                f"No {table.noun} occurs at more than one level of {name}, so {name} is between subjects: name it in "
                f"{source.option('groups')}, not in {source.option('within')}. Or, if {table.noun} only numbers the "
                f"rows, give {source.option('subject')} a column that is the same in all of a subject's rows."
            )


def _trials(source: Source, table: LongTable, average: bool) -> dict[_Levels, dict[str, list[int]]]:
    """For each cell, the positions of each subject's rows."""
    found: dict[_Levels, dict[str, list[int]]] = defaultdict(dict)
    for i, (subject, cell) in enumerate(zip(table.subjects, zip(*table.levels, strict=True), strict=True)):
        own = found[cell].setdefault(subject, [])
        if table.is_filled[table.rows[i]]:
            own.append(i)
        if len(own) > 1 and not average:
            at = " and ".join(f"{name} {level}" for name, level in zip(table.names, cell, strict=True))
            raise InputError(
                f"In {source.name}, {source.lines([table.rows[k] for k in own])} repeat {table.noun} {subject} at "
                f"{at}. If they are trials, give {source.option('average')} to take their mean; if another column "
                f"tells them apart, name it too with {source.option('within')}; otherwise leave one out with "
                f"{source.option('where')}."
            )
    return found


def _cells(
    source: Source, factors: Sequence[Factor], trials: dict[_Levels, dict[str, list[int]]], height: int, values: int
) -> list[_Levels]:
    count = int(np.prod([float(len(factor.levels)) for factor in factors]))
    check_shape(height, count * values)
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


def _crossed(source: Source, factors: Sequence[Factor], values: Sequence[str], options: Options) -> tuple[Factor, ...]:
    """The factors in the rows, and then any in the columns of `values`."""
    varying = tuple(factor for factor in factors if len(factor.levels) > 1)
    if len(values) > 1:
        across = factors_of(source, options, values, values) or (Factor("measure", tuple(values)),)
        if twice := {factor.name for factor in across} & {factor.name for factor in varying}:
            raise InputError(f"Two factors are named {twice.pop()}: give {source.option('factors')} another name.")
        return (*varying, *across) if varying or options.factors else ()
    if len(factors) == 1:
        return factors_of(source, options, factors[0].levels, factors[0].levels)
    if options.factors:
        raise InputError(
            f"The columns of {source.option('within')} are the factors already: leave out {source.option('factors')}."
        )
    return varying


def _real_subjects(
    source: Source,
    measures: list[Measure],
    namer: _SubjectNamer,
    group_of: Mapping[str, Hashable],
    left_out: Collection[str],
) -> tuple[list[int], Draft]:
    """The subjects to keep, and their values: a summary may have been melted with them."""
    features, ids = RowFeatures(), namer.subjects
    features.add_labels(ids)
    features.add_groups([group_of.get(own) for own in ids])
    features.unwanted = {i for i, own in enumerate(ids) if own in left_out}
    values = as_floats(measures, len(ids))
    draft = Draft(source, [measure.name for measure in measures], values, namer, rows_are_named=True)
    skipped, notes, doubts = find_summaries(draft, features, may_skip=source.is_file)
    source.add_remarks(notes, doubts)
    kept = sorted(set(range(len(ids))) - {*skipped, *features.unwanted})
    return kept, replace(draft, values=values[kept], name_rows=lambda at: namer([kept[i] for i in at]))


def _doubt_values(draft: Draft, levels: Sequence[str], commensurate: bool) -> None:
    """`levels` are those of the one factor, if the user has not named them: one may be no measure."""
    doubts, cleaned = doubt_codes(draft)
    draft.messages.doubts += doubts + doubt_equal_rows(draft)
    if levels:
        odd = find_odd_columns(levels, cleaned, commensurate)
        draft.messages.doubts += doubt_columns(replace(draft, names=levels), odd, list(odd), are_levels=True)


def _measures(
    source: Source, columns: Mapping[str, list[list[int]]], table: LongTable, values: Sequence[int], average: bool
) -> list[Measure]:
    """`columns[cell][i]` are the positions in the table of subject i's rows. The column of values varies fastest."""
    by_value = []
    for value in values:
        suffix = f":{source.names[value]}" if len(values) > 1 else ""
        names = [f"{cell}{suffix}" for cell in columns]
        by_value.append(_measures_of(source, names, list(columns.values()), table, value, average))
    return [measure for own in zip(*by_value, strict=True) for measure in own]


def _measures_of(
    source: Source, names: list[str], columns: list[list[list[int]]], table: LongTable, value: int, average: bool
) -> list[Measure]:
    positions, rounding = sorted(i for column in columns for own in column for i in own), source.rounding(value)
    rows = [table.rows[i] for i in positions]
    values = dict(zip(positions, source.numbers(value, rows), strict=True))
    if not average:
        return [
            make_measure(name, [values[own[0]] if own else None for own in column], rounding)
            for name, column in zip(names, columns, strict=True)
        ]
    # The trials first, as a measure: that checks their sizes, and a code among them would be lost in a mean.
    single = make_measure(source.names[value], list(values.values()), rounding)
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
