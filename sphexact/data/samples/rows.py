"""Chooses the rows of a file that are subjects: not its footnotes, summaries, headings or second copies."""

import re
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

from sphexact.common.english import listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.duplicates import doubt_ids, repeated_ids
from sphexact.data.doubts.odd_columns import is_row_number
from sphexact.data.doubts.summary_rows import RowFeatures, find_summaries
from sphexact.data.doubts.typos import loose_key, tidy, undecorated
from sphexact.data.doubts.vocabulary import names_subject
from sphexact.data.formats.cells import is_word
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.data.formats.table import TextTable
from sphexact.data.samples.source import FileSource

_LABEL_COLUMNS = 6
_SUMMARY = re.compile(r"(grand |column )?(totals?|sums?|means?|averages?|avg|medians?|sd|std|stdev)\W*", re.IGNORECASE)


@dataclass(frozen=True)
class RowNamer:
    rows: list[int]
    lines: list[int]

    def __call__(self, positions: Sequence[int]) -> str:
        rows = [self.rows[i] for i in positions]
        numbers, lines = listed(row + 1 for row in rows), listed(self.lines[row] for row in rows)
        return f"data {plural(len(rows), 'row')} {numbers} ({plural(len(rows), 'line')} {lines})"


def data_rows(source: FileSource) -> list[int]:
    """All rows but the totals and footnotes at the foot, and repeats of the header. Those are noted."""
    table, height = source.table, source.height
    while height > 1 and source.height - height < 10 and _is_footer(table, height - 1):
        height -= 1
    # Unless it follows a mean or a total, SD is more likely a state or a subject's initials.
    if height < source.height and "SD" in table.rows[height]:
        height += 1
    for row in range(height, source.height):
        text = shown(" ".join(filter(None, table.rows[row])))
        source.notes.append(f"Line {table.lines[row]} is a summary or a footnote and was skipped: {text}")
    names = ["" if j in table.unnamed else name for j, name in enumerate(table.names)]
    headers = list(range(height)) if any(map(is_word, names)) else []
    for name, cells in zip(names, map(list, table.columns), strict=True):
        if not (headers := [row for row in headers if cells[row] == name]):
            break
    if headers:
        source.notes.append(f"The names of the columns are repeated in {source.lines(headers)}, and were skipped.")
    return sorted(set(range(height)) - set(headers)) if len(headers) < height else list(range(height))


def _is_footer(table: TextTable, index: int) -> bool:
    row = table.rows[index]
    column, text = next(((j, text) for j, text in enumerate(row) if text), (0, ""))
    if not (_SUMMARY.fullmatch(text) or column == 0 and " " in text and not any(row[1:])):
        return False
    # A group may be called "Average", but then other rows share the name.
    return text not in table.columns[column][:index]


def without_summaries(
    source: FileSource,
    rows: list[int],
    draft: Draft,
    groups: Sequence[int],
    labelled: Sequence[int],
    with_text: set[int],
    unwanted: Collection[int],
) -> list[int]:
    """The positions in `rows` of the subjects. `labelled` are columns of labels; `with_text` have text for a number."""
    table, features = source.table, RowFeatures()
    features.formulas = {i for i, row in enumerate(rows) if row in table.formula_rows}
    features.unread, features.unwanted = with_text, {i for i, row in enumerate(rows) if row in unwanted}
    features.hints.append(_after_last_blank(source, rows))
    by_column = {j: _pick(source.labels(j), rows) for j in dict.fromkeys([*groups, *labelled[:_LABEL_COLUMNS]])}
    for labels in by_column.values():
        features.add_labels(labels)
    if len(groups) > 1:
        features.add_groups(list(zip(*(by_column[j] for j in groups), strict=True)))
    skipped, notes, doubts = find_summaries(draft, features, may_skip=True)
    source.add_remarks(notes, doubts)
    return sorted(set(range(len(rows))) - set(skipped))


def _after_last_blank(source: FileSource, rows: list[int]) -> set[int]:
    """The few rows, if any, that a blank line parts from the rest."""
    tail = range(max(len(rows) - 8, len(rows) // 2 + 1), len(rows))
    start = next((i for i in tail if source.table.blank_above(rows[i])), len(rows))
    return set(range(start, len(rows)))


def _pick(labels: Sequence[str], rows: Sequence[int]) -> list[str]:
    return [labels[row] for row in rows]


def without_copies(
    source: FileSource, rows: list[int], draft: Draft, groups: Sequence[int], labelled: Sequence[int]
) -> tuple[list[int], list[list[int]]]:
    """The positions in `rows` but for exact copies, and those that share an id and were doubted."""
    everyone = list(range(len(rows)))
    columns = {j: _pick(source.labels(j), rows) for j in labelled[:_LABEL_COLUMNS]}
    counters = {
        j for j, own in columns.items() if all(map(str.isdecimal, own)) and is_row_number([int(x[:20]) for x in own])
    }
    keys = {
        j: [loose_key(undecorated(tidy(label))) for label in own] for j, own in columns.items() if j not in counters
    }
    groupings: dict[str, Sequence[Hashable]] = {source.names[j]: _pick(source.labels(j), rows) for j in groups}
    if len(groups) > 1:
        groupings[listed(groupings)] = list(zip(*groupings.values(), strict=True))
    ids = [j for j in keys if _names_subjects(source.names[j], columns[j], j == min(keys))]
    for j in [] if ids else [j for j in keys if j not in source.table.unnamed and len(set(keys[j])) > 3]:
        # Labels that no group has twice are ids too, if a given group or the name says so.
        others = [keys[k] for k in keys if k != j] if source.is_id(j) or names_subject(source.names[j]) else []
        if any(len(set(zip(keys[j], own, strict=True))) == len(rows) for own in (*groupings.values(), *others)):
            ids.append(j)
    if not ids:
        return everyone, []
    column = max(ids, key=lambda j: len(set(keys[j])))
    groupings |= {source.names[j]: keys[j] for j in keys if j not in ids}
    repeats, doubts = repeated_ids(draft, source.names[column], keys[column], groupings, columns[column])
    source.doubts += doubts

    def content(i: int) -> list[str]:
        return [
            text.casefold() for j, text in enumerate(source.table.rows[rows[i]]) if j not in counters and j != column
        ]

    if repeats and all(content(i) == content(found[0]) for found in repeats for i in found[1:]):
        copies = sorted(i for found in repeats for i in found[1:])
        source.notes.append(
            f"{source.names[column]} {columns[column][copies[0]]} is entered twice with the same values. "
            f"Each such duplicate was skipped: {draft.name_rows(copies)}."
        )
        return sorted(set(everyone) - set(copies)), []
    # Ids that differ in case or leading zeros are different ids, unless all else is the same.
    repeats = [found for found in repeats if len({columns[column][i] for i in found}) < len(found) or len(repeats) < 3]
    source.doubts += doubt_ids(draft, source.names[column], columns[column], repeats)
    return everyone, repeats


def _names_subjects(name: str, labels: Sequence[str], is_first: bool) -> bool:
    distinct = set(labels) - {""}
    if is_identifier_name(name) or names_subject(name):
        return 3 * len(distinct) > len(labels)
    is_numbered = all(any(map(str.isdigit, label)) and "/" not in label and label.count("-") < 2 for label in distinct)
    return (is_first or is_numbered) and len(distinct) >= max(4, 0.75 * len(labels))
