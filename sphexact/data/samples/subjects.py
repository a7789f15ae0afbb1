"""Finds the rows of a long table that count, the subject of each, and what is said once of each subject."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from sphexact.common.english import counted
from sphexact.data.doubts.typos import tidy
from sphexact.data.samples.labels import group_parts, joined_groups
from sphexact.data.samples.levels import read_long_table
from sphexact.data.samples.options import Options
from sphexact.data.samples.selection import (
    Condition,
    doubt_declared_label,
    note_conditions,
    read_conditions,
    required_entries,
    unwanted_rows,
)
from sphexact.data.samples.source import Source
from sphexact.errors import InputError


class Roles(NamedTuple):
    """The columns of a long table. Several `values` are the levels of one more factor."""

    subject: int
    within: list[int]
    values: list[int]
    groups: list[int]
    covariates: list[int]

    @classmethod
    def of(cls, source: Source, options: Options) -> "Roles":
        given = [options.subject], options.within, [] if options.value is None else [options.value]
        (subject,), within, values, groups, covariates = source.roles(*given, options.groups, options.covariates)
        values = values or source.measure_columns(options, [subject, *within, *groups, *covariates])[0]
        return cls(subject, within, values, groups, covariates)


class Subjects:
    """`table` has the rows that are measurements, and `left_out` says why any of `everyone` is not tested.

    `holders[column][subject]` are the rows that give the subject's group or covariate.
    """

    def __init__(self, source: Source, rows: list[int], roles: Roles, options: Options) -> None:
        self.source, self.roles, self.ids = source, roles, source.entries(roles.subject)
        for column in (roles.subject, *roles.within, *roles.groups):
            doubt_declared_label(source, column)
        conditions = [self._by_subject(own, rows) for own in read_conditions(source, options.where)]
        note_conditions(source, conditions, rows)
        unwanted = unwanted_rows(conditions, rows)
        is_filled = list(map(any, zip(*map(source.filled, roles.values), strict=True)))
        measured = self._measurements([row for row in rows if row not in unwanted], is_filled)
        self.table = read_long_table(source, measured, roles.subject, roles.within, is_filled)
        usual = {self.ids[row]: subject for row, subject in zip(measured, self.table.subjects, strict=True)}
        self.everyone: dict[str, list[int]] = defaultdict(list)
        for row in rows:
            if label := self.ids[row]:
                self.everyone[usual.get(label) or tidy(label)].append(row)
        absent = self.everyone.keys() - set(self.table.subjects)
        self.left_out = {own: unwanted.get(self.everyone[own][-1], "no value at any level") for own in absent}
        self.holders: dict[int, dict[str, list[int]]] = {}
        for column, reason in required_entries(source, roles.groups, roles.covariates).items():
            is_given = source.has_entry(column, as_label=column in roles.groups)
            given = {own: [row for row in at if is_given[row]] for own, at in self.everyone.items()}
            # What is written once may stand in a row that a condition removed.
            self.holders[column] = {own: [row for row in at if row not in unwanted] or at for own, at in given.items()}
            self.left_out = {own: reason for own, at in given.items() if not at} | self.left_out

    def _by_subject(self, condition: Condition, rows: list[int]) -> Condition:
        """What is written once for a subject holds in all its rows."""
        labels, first, written = self.source.entries(condition.column), dict[str, int](), dict[str, int]()
        for row in rows:
            first.setdefault(self.ids[row], row)
            if labels[row]:
                written[self.ids[row]] = row
        is_written_once = written == first and len({labels[row] for row in written.values()}) > 1
        if not is_written_once and condition.column not in (*self.roles.groups, *self.roles.covariates):
            return condition
        holders = (row if label else written.get(self.ids[row], row) for row, label in enumerate(labels))
        return condition._replace(holds=[condition.holds[row] for row in holders])

    def _measurements(self, rows: list[int], is_filled: list[bool]) -> list[int]:
        """The rows that have a subject and every level. A level that never has a value is none, as of instructions."""
        source, count = self.source, len(rows)
        for column in (self.roles.subject, *self.roles.within):
            labels = source.entries(column)
            if lacking := [row for row in rows if is_filled[row] and not labels[row]]:
                self._remark_on_lacking(column, lacking)
            real = {labels[row] for row in rows if is_filled[row] or column == self.roles.subject} - {""}
            rows, count = [row for row in rows if labels[row] in real], count - len(lacking)
        if not any(is_filled[row] for row in rows):
            raise InputError(f"No row of {source.name} has a subject, a level and a value.")
        if count > len(rows):
            source.notes.append(f"Skipped for holding no measurement: {counted(count - len(rows), 'row')}.")
        return rows

    def _remark_on_lacking(self, column: int, rows: list[int]) -> None:
        source = self.source
        text = f"Left out for having a value but no {source.names[column]}: {source.lines(rows)}."
        if not source.is_file or column == self.roles.subject and not source.labels(column)[rows[0]]:
            source.doubts.append(f"{text} If they belong to the test, fill it in.")
        else:
            source.notes.append(text)

    def groups(self, subjects: Sequence[str]) -> list[Hashable] | None:
        return joined_groups(self.source, {j: self._group_parts(j, subjects) for j in self.roles.groups})

    def _group_parts(self, column: int, subjects: Sequence[str]) -> list[tuple[Hashable, ...]]:
        source, name = self.source, self.source.names[column]
        pairs = [(subject, row) for subject in subjects for row in self.holders[column][subject]]

        def share_a_subject(first: list[int], second: list[int]) -> bool | None:
            """Two spellings in one subject's rows are one group."""
            return not {pairs[i][0] for i in first}.isdisjoint(pairs[i][0] for i in second) or None

        found: dict[str, tuple[Hashable, ...]] = {}
        for (subject, row), parts in zip(
            pairs, group_parts(source, column, [row for _, row in pairs], share_a_subject), strict=True
        ):
            if found.setdefault(subject, parts) != parts:
                raise InputError(
                    f"In {source.name}, {source.lines([self.holders[column][subject][0], row])} put {self.table.noun} "
                    f"{subject} in different groups: each subject needs one group, and an id of its own. If {name} "
                    f"varies within subjects, name it in {source.option('within')}."
                )
        return list(found.values())
