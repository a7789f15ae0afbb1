"""Reads the subject and the levels of each row of a long table, and chooses the levels to test."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sphexact.errors import InputError
from sphexact.intake.labels import read_labels, unify
from sphexact.intake.options import Options, as_list
from sphexact.intake.order import find_order
from sphexact.intake.sample import Factor, Value
from sphexact.intake.source import Source
from sphexact.intake.typos import loose_key, tidy
from sphexact.limits import shown
from sphexact.output.english import listed
from sphexact.reading.cells import any_number, as_text
from sphexact.reading.limits import check_shape


@dataclass(frozen=True)
class LongTable:
    """Row `rows[i]` of the source belongs to `subjects[i]`, at `levels[k][i]` of the column `within[k]`."""

    rows: list[int]
    noun: str
    subjects: list[str]
    within: list[int]
    names: list[str]
    levels: list[list[str]]
    value: int
    value_name: str

    def values(self, source: Source, positions: Sequence[int]) -> dict[int, Value | None]:
        return dict(zip(positions, source.numbers(self.value, [self.rows[i] for i in positions]), strict=True))

    def share_a_subject(self, first: list[int], second: list[int]) -> bool | None:
        """Two spellings in one subject's rows are one group."""
        return not {self.subjects[i] for i in first}.isdisjoint(self.subjects[i] for i in second) or None

    def factors(self, source: Source, options: Options) -> list[Factor]:
        """The levels to test, in order. Those that `measures` names replace all those of their own column."""
        found = [list(dict.fromkeys(levels)) for levels in self.levels]
        wanted: list[list[str]] = [[] for _ in found]
        for name in as_list(options.measures):
            k, level = self._find(found, tidy(as_text(name)))
            if level in wanted[k]:
                raise InputError(f"The level {shown(level)} is given twice in {source.option('measures')}.")
            wanted[k].append(level)
        return [
            Factor(name, tuple(wanted[k] or self._order(source, k, found[k], bool(options.factors))))
            for k, name in enumerate(self.names)
        ]

    def _find(self, found: list[list[str]], name: str) -> tuple[int, str]:
        pairs = [(k, level) for k, levels in enumerate(found) for level in levels]
        matches = [(k, level) for k, level in pairs if name in (level, f"{self.names[k]}={level}")]
        matches = matches or [(k, level) for k, level in pairs if loose_key(level) == loose_key(name)]
        if len(matches) > 1:
            raise InputError(
                f"The level {shown(name)} is ambiguous: write it as {self.names[matches[0][0]]}={matches[0][1]}."
            )
        if not matches:
            has, its = ("has", "its") if len(found) == 1 else ("have", "their")
            levels = listed(level for _, level in pairs)
            raise InputError(f"{listed(self.names)} {has} no level {shown(name)}: {its} levels are {levels}.")
        return matches[0]

    def _order(self, source: Source, k: int, found: list[str], is_crossed: bool) -> list[str]:
        check_shape(len(set(self.subjects)), len(found))
        stated = [level for level in map(tidy, source.stated_order(self.within[k])) if level in found]
        if len(set(stated)) == len(stated) == len(found):
            return stated
        numbers = {level: number for level in found if (number := any_number(level)) is not None}
        if len(numbers) == len(found):
            return sorted(found, key=numbers.__getitem__)
        is_filled = source.filled(self.value)
        visits: dict[str, dict[str, bool]] = defaultdict(dict)
        for row, subject, level in zip(self.rows, self.subjects, self.levels[k], strict=True):
            visits[subject][level] = visits[subject].get(level, False) or is_filled[row]
        is_complete = all(len(own) == len(found) and all(own.values()) for own in visits.values())
        # The order then has no bearing on the test, and the estimates keep that of the table.
        if is_complete and len(self.names) == 1 and not is_crossed:
            return found
        levels, is_ambiguous = find_order(list(visits.values()))
        if is_ambiguous:
            source.doubts.append(
                f"Neither the rows nor the labels fix the order of {self.names[k]}, which decides who has a gap and "
                f"who dropped out. It was taken as {listed(levels)}. Give the order in time with "
                f"{source.option('measures')}."
            )
        elif levels != found:
            source.notes.append(f"The levels of {self.names[k]} were put in the order {listed(levels)}.")
        return levels


def read_long_table(source: Source, rows: list[int], subject: int, within: list[int], value: int) -> LongTable:
    columns = [subject, *within]
    labels = [read_labels(source, column, rows) for column in columns]
    for k, column in reversed(list(enumerate(columns))):

        def never_meet(first: list[int], second: list[int], k: int = k) -> bool | None:
            """Two spellings are one label if they fill each other's holes. Two ids at one level are two subjects."""
            others = labels[:k] + labels[k + 1 :]
            taken = {tuple(loose_key(own[i]) for own in others) for i in first}
            return taken.isdisjoint(tuple(loose_key(own[i]) for own in others) for i in second) or (
                None if k else False
            )

        labels[k] = unify(source, column, labels[k], never_meet)
    names = [source.names[column] for column in within]
    return LongTable(rows, source.names[subject], labels[0], within, names, labels[1:], value, source.names[value])
