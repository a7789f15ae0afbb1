"""The measures of a long table: a subject's one value in each cell, or the exact mean of its trials there."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from sphexact.intake.floats import as_floats
from sphexact.intake.levels import Layout
from sphexact.intake.sample import Measure, Value, make_measure
from sphexact.intake.screening import Screen
from sphexact.intake.source import Source
from sphexact.output.english import counted, listed


def cell_measures(
    source: Source, names: list[str], columns: list[list[list[int]]], layout: Layout, rounding: float, average: bool
) -> list[Measure]:
    """`columns[j][i]` are the positions in the layout of subject i's rows in cell j."""
    values = layout.values(source, sorted(i for column in columns for own in column for i in own))
    if not average:
        return [
            make_measure(name, [values[own[0]] if own else None for own in column], rounding)
            for name, column in zip(names, columns, strict=True)
        ]
    # The trials first, as a measure: that checks their sizes, and a code among them would be lost in a mean.
    single = make_measure(layout.value_name, list(values.values()), rounding)
    rows = [layout.rows[i] for i in values]
    Screen(
        source, [single.name], as_floats([single], len(rows)), lambda at: source.lines([rows[i] for i in at])
    ).doubt_codes()
    found = [[[x for i in own if (x := values[i]) is not None] for own in column] for column in columns]
    _remark_on_counts(source, names, found, list(dict.fromkeys(layout.subjects)), layout.noun)
    return [
        make_measure(name, list(map(_mean, column)), single.rounding) for name, column in zip(names, found, strict=True)
    ]


def note_averaged_columns(source: Source, unused: list[int], columns: list[list[list[int]]], layout: Layout) -> None:
    """Ids that start anew in each group look like trials, and only the column of the groups tells them apart."""
    cells = [[layout.rows[i] for i in own] for column in columns for own in column if len(own) > 1]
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
