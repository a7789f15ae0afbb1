"""Which rows of a wide file are subjects: not its summaries, its headings, or the second copy of a row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sphexact.intake.id_columns import is_row_number
from sphexact.intake.labels import loosely, tidy
from sphexact.intake.marks import Marks
from sphexact.intake.repeats import repeated_ids
from sphexact.intake.screening import Screen
from sphexact.intake.slips import bare
from sphexact.intake.source import FileSource
from sphexact.intake.words import names_subject
from sphexact.output.english import listed
from sphexact.reading.identifiers import is_identifier_name

_LABEL_COLUMNS = 6


@dataclass(frozen=True)
class RowNamer:
    rows: list[int]
    lines: list[int]

    def __call__(self, positions: Sequence[int]) -> str:
        s, rows = "s" * (len(positions) > 1), [self.rows[i] for i in positions]
        return f"data row{s} {listed(row + 1 for row in rows)} (line{s} {listed(self.lines[row] for row in rows)})"


def without_summaries(
    source: FileSource,
    rows: list[int],
    screen: Screen,
    groups: Sequence[int],
    labelled: Sequence[int],
    with_text: set[int],
) -> list[int]:
    """The positions in `rows` of the subjects. `labelled` are columns of labels; `with_text` have text for a number."""
    table, marks = source.table, Marks()
    marks.formulas = {i for i, row in enumerate(rows) if row in table.formula_rows}
    marks.unread = with_text
    marks.hints.append(_after_last_blank(source, rows))
    by_column = {j: _pick(source.labels(j), rows) for j in dict.fromkeys([*groups, *labelled[:_LABEL_COLUMNS]])}
    for labels in by_column.values():
        marks.add_labels(labels)
    if len(groups) > 1:
        marks.add_groups(list(zip(*(by_column[j] for j in groups), strict=True)))
    skipped = set(screen.summaries(marks, may_skip=True))
    empty = np.flatnonzero(np.isnan(screen.values).all(axis=1)).tolist()
    if titles := [i for i in empty if i not in with_text and any(not by_column[j][i] for j in groups)]:
        source.notes.append(f"Skipped for having neither a group nor a value: {screen.where(titles)}.")
    return [i for i in range(len(rows)) if i not in skipped and i not in titles]


def _after_last_blank(source: FileSource, rows: list[int]) -> set[int]:
    """The few rows, if any, that a blank line parts from the rest."""
    tail = range(max(len(rows) - 8, len(rows) // 2 + 1), len(rows))
    start = next((i for i in tail if source.table.blank_above(rows[i])), len(rows))
    return set(range(start, len(rows)))


def _pick(labels: Sequence[str], rows: Sequence[int]) -> list[str]:
    return [labels[row] for row in rows]


def without_copies(
    source: FileSource, rows: list[int], screen: Screen, groups: Sequence[int], labelled: Sequence[int]
) -> tuple[list[int], list[list[int]]]:
    """The positions in `rows` but for exact copies, and those that share an id and were doubted."""
    everyone = list(range(len(rows)))
    columns = {j: _pick(source.labels(j), rows) for j in labelled[:_LABEL_COLUMNS]}
    counters = {
        j for j, own in columns.items() if all(map(str.isdecimal, own)) and is_row_number([int(x[:20]) for x in own])
    }
    keys = {j: [loosely(bare(tidy(label))) for label in own] for j, own in columns.items() if j not in counters}
    ids = [j for j in keys if _names_subjects(source.names[j], columns[j], j == min(keys))]
    if not ids:
        return everyone, []
    column = max(ids, key=lambda j: len(set(keys[j])))
    groupings = [list(zip(*(_pick(source.labels(j), rows) for j in groups), strict=True))] * bool(groups)
    repeats = repeated_ids(keys[column], [*groupings, *(keys[j] for j in keys if j not in ids)])

    def content(i: int) -> list[str]:
        return [
            text.casefold() for j, text in enumerate(source.table.rows[rows[i]]) if j not in counters and j != column
        ]

    if repeats and all(content(i) == content(found[0]) for found in repeats for i in found[1:]):
        copies = sorted(i for found in repeats for i in found[1:])
        source.notes.append(
            f"{source.names[column]} {columns[column][copies[0]]} is entered twice with the same values. "
            f"Each such duplicate was skipped: {screen.where(copies)}."
        )
        return sorted(set(everyone) - set(copies)), []
    # Ids that differ in case or leading zeros are different ids, unless all else is the same.
    repeats = [found for found in repeats if len({columns[column][i] for i in found}) < len(found) or len(repeats) < 3]
    screen.doubt_ids(source.names[column], columns[column], repeats)
    return everyone, repeats


def _names_subjects(name: str, labels: Sequence[str], is_first: bool) -> bool:
    distinct = set(labels) - {""}
    if is_identifier_name(name) or names_subject(name):
        return 3 * len(distinct) > len(labels)
    is_numbered = all(any(map(str.isdigit, label)) and "/" not in label and label.count("-") < 2 for label in distinct)
    return (is_first or is_numbered) and len(distinct) >= max(4, 0.75 * len(labels))
