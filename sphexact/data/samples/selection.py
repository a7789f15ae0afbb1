"""Chooses the rows: by the user's conditions, and by whether they have a group, each covariate or every measure."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sphexact.common.english import counted, listed
from sphexact.common.limits import shown
from sphexact.common.lists import names as split_names
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.series import named_series
from sphexact.data.doubts.typos import is_one_word, loose_key, tidy
from sphexact.data.formats.cells import any_number, is_missing_label, read_number
from sphexact.data.formats.table import UnknownName
from sphexact.data.samples.options import as_list
from sphexact.data.samples.sample import Measure, Sample
from sphexact.data.samples.source import Source
from sphexact.errors import InputError

Key = TypeVar("Key", bound=Hashable)

CHOOSES_ROWS = "it chooses the rows"
_FEW_CODES = 3


class Condition(NamedTuple):
    """`text` is the option as the user would write it, and `holds` says for each row whether it is kept."""

    text: str
    column: int
    holds: list[bool]


def read_conditions(source: Source, where: Any) -> list[Condition]:
    """`where` is COL=A,B or COL!=A, a list of such texts, or a dict of the values to keep."""
    if isinstance(where, Mapping):
        wanted = {source.column(name): as_list(values) or [""] for name, values in where.items()}
        return [_condition(source, j, "=", list(map(source.label_of, values))) for j, values in wanted.items()]
    return [_condition(source, *_parse(source, text)) for text in as_list(where)]


def _parse(source: Source, text: Any) -> tuple[int, str, list[str]]:
    option = source.option("where")
    signs = list(re.finditer("!?=", text[:1000])) if isinstance(text, str) else []
    for sign in signs:  # a name may hold a sign of its own
        with suppress(UnknownName):
            column, rest = source.column(text[: sign.start()].strip()), text[sign.end() :].strip()
            is_one = not rest or rest in source.labels(column)
            return column, sign[0], [rest] if is_one else split_names(option, rest)
    if signs and not re.search("[<>]", text):
        source.column(text[: signs[0].start()].strip())
    raise InputError(f"{option} {shown(text)} is not a condition: write COL=A,B to keep rows, or COL!=A to drop them.")


def _condition(source: Source, column: int, sign: str, values: list[str]) -> Condition:
    labels, name = source.labels(column), source.names[column]
    text, found, matched = (
        source.option("where", [f"{name}{sign}{','.join(values)}"]),
        dict.fromkeys(labels),
        set[str](),
    )
    for value in values:
        matched.update(own := set(_equal_labels(source, column, value, found)))
        if not own and not is_missing_label(value):
            source.doubts.append(
                f"{text}: no row has {shown(value)} in {name}, whose values are {listed(map(shown, found))}."
            )
    return Condition(text, column, [(label in matched) == (sign == "=") for label in labels])


def _equal_labels(source: Source, column: int, value: str, labels: Collection[str]) -> Iterator[str]:
    """The same number or code, the same text, or a spelling that would be joined to it as a group."""
    codes, mark = source.codes(column), source.decimal_mark(column)
    number = read_number(value, ",") if "," in value else read_number(value)
    is_spelled_so, plain = value in labels, tidy(value)
    key = loose_key(plain)
    for label in labels:
        is_same_text = label == value or not label and is_missing_label(value)
        is_same_number = number is not None and read_number(codes.get(label, label), mark) == number
        is_spelling = loose_key(own := tidy(label)) == key and (not is_spelled_so or is_one_word(own, plain))
        if is_same_text or is_same_number or is_spelling:
            yield label


def unwanted_rows(conditions: Sequence[Condition], rows: Sequence[int]) -> dict[int, str]:
    """Each row that fails a condition, with the first such."""
    return {row: own.text for own in reversed(conditions) for row in rows if not own.holds[row]}


def note_conditions(messages: Messages, conditions: Sequence[Condition], rows: Sequence[int]) -> None:
    counts, left = Counter(unwanted_rows(conditions, rows).values()), len(rows)
    for text in dict.fromkeys(condition.text for condition in conditions):
        messages.notes.append(f"{text} removed {counts[text]:,} of {counted(left, 'row')}.")
        if not (left := left - counts[text]):
            raise InputError(f"No row is left: {text} removed the last {counted(counts[text], 'row')}.")


def condition_columns(source: Source, conditions: Sequence[Condition], columns: Sequence[int]) -> list[int]:
    """Those of the `columns`, which might be measures, that only serve to choose the rows."""
    series = {columns[k] for k in named_series([source.names[j] for j in columns])} if conditions else set()
    found = []
    for column in dict.fromkeys(own.column for own in conditions if own.column in columns):
        labels = enumerate(source.labels(column))
        variety = len({label for row, label in labels if all(own.holds[row] for own in conditions)})
        if column in series and variety > 1:
            continue
        found.append(column)
        if not series and variety > _FEW_CODES and not source.is_id(column):
            source.doubts.append(
                f"Column {source.names[column]} chooses the rows, and was not tested. Name the measures with "
                f"{source.option('measures')}, or confirm it with {source.option('exclude', [source.names[column]])}."
            )
    return found


def required_entries(source: Source, groups: Sequence[int], covariates: Sequence[int]) -> dict[int, str]:
    """The columns in which a subject needs an entry, each with the reason to give if it has none."""
    reasons = {j: f"no group in {source.names[j]}" for j in groups}
    return reasons | {j: f"no value of the covariate {source.names[j]}" for j in covariates}


def doubt_declared_label(source: Source, column: int) -> None:
    """A code that was declared for the values, such as 0, may be an ordinary id, level or group."""
    entries = set(source.entries(column))
    for code in map(any_number, sorted(set(source.labels(column)) - entries)):
        if (
            code is not None
            and 0 <= code < 10**9
            and any(x is not None and code - 1 <= x for x in map(any_number, entries))
        ):
            source.doubts.append(
                f"{code} is declared missing, which holds in every column, but it suits {source.names[column]}. Its "
                "rows there were left out. If they belong to the test, recode one of the two."
            )


def rows_to_leave_out(
    source: Source, rows: Sequence[int], conditions: Sequence[Condition], groups: list[int], covariates: list[int]
) -> dict[int, str]:
    """For a table with a row for each subject: the first reason against each row that has one."""
    reasons: dict[int, str] = {}
    for column in groups:
        doubt_declared_label(source, column)
    for column, reason in reversed(required_entries(source, groups, covariates).items()):
        is_given = source.has_entry(column, as_label=column in groups)
        lacking = [row for row in rows if not is_given[row]]
        reasons |= dict.fromkeys(lacking, reason)
        if 2 * len(lacking) > len(rows):
            source.doubts.append(
                f"{len(lacking):,} of {len(rows):,} rows were left out for having {reason}. If it is written once for "
                "several rows, fill it in."
            )
    return reasons | unwanted_rows(conditions, rows)


def kept_positions(everyone: Sequence[Key], reasons: Mapping[Key, str]) -> list[int]:
    if not (kept := [i for i, key in enumerate(everyone) if key not in reasons]):
        counts = Counter(reasons[key] for key in everyone)
        raise InputError(f"No row is left: {listed(f'{n:,} left out for {why}' for why, n in counts.items())}.")
    return kept


def with_rows_left_out(
    sample: Sample, used: Sequence[Key], reasons: Mapping[Key, str], everyone: Sequence[Key]
) -> Sample:
    """The sample of the `used` rows, with an empty row for each of the others, so that a result can name them."""
    if not reasons:
        return sample
    place = {key: i for i, key in enumerate(used)}
    at = np.array([place.get(key, len(used)) for key in everyone])  # the others take one more row, which is empty

    def spread(items: Iterable[Any], empty: Any) -> list[Any]:
        return list(map([*items, empty].__getitem__, at))

    def spread_table(table: np.ndarray) -> np.ndarray:
        return np.vstack([table, np.zeros((1, table.shape[1]), table.dtype)])[at]

    def spread_measure(measure: Measure) -> Measure:
        return measure._replace(integers=spread(measure.integers, 0), observed=spread(measure.observed, False))

    left_out: dict[str, list[int]] = {}
    for i, key in enumerate(everyone):
        if key not in place:
            left_out.setdefault(reasons[key], []).append(i)
    return replace(
        sample,
        integers=spread_table(sample.integers),
        observed=spread_table(sample.observed),
        groups=sample.groups and spread(sample.groups, None),
        covariates=tuple(map(spread_measure, sample.covariates)),
        rows_left_out=tuple((reason, tuple(rows)) for reason, rows in left_out.items()),
    )


def complete_rows_only(messages: Messages, sample: Sample) -> Sample:
    option, is_complete = messages.option("complete_rows"), np.asarray(sample.observed.all(axis=1))
    gone = {row for _, rows in sample.rows_left_out for row in rows}
    incomplete = tuple(row for row in np.flatnonzero(~is_complete).tolist() if row not in gone)
    if not is_complete.any():
        sparsest = sample.names[int(sample.observed.sum(axis=0).argmin())]
        raise InputError(
            f"No row has every measure, so {option} leaves none. {sparsest} has the fewest values: leave it out with "
            f"{messages.option('exclude', [sparsest])}."
        )
    messages.notes.append(f"{option} removed {len(incomplete):,} of {counted(len(is_complete) - len(gone), 'row')}.")
    return replace(
        sample,
        observed=sample.observed & is_complete[:, None],
        groups=sample.groups
        and [label if kept else None for label, kept in zip(sample.groups, is_complete, strict=True)],
        rows_left_out=(*sample.rows_left_out, (option, incomplete)),
    )
