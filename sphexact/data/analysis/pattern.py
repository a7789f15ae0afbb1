"""The monotone pattern of a sample: the order of its columns, and how many of them each row has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sphexact.common.english import listed
from sphexact.data.analysis.question import Question
from sphexact.data.samples.sample import Sample
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle

GAPS = ("error", "drop", "truncate")


@stable_pickle
class Step(NamedTuple):
    """The first `rows` rows of the pattern have the first `seen` columns, and fall in `groups` groups."""

    rows: int
    seen: int
    groups: int


@stable_pickle
@dataclass(frozen=True)
class Pattern:
    """Indices into the sample. `rows` run from the most complete to the least, and `columns` in order of dropout."""

    rows: np.ndarray
    columns: list[int]
    steps: list[Step]
    # For each of `rows`, the index of its group in `labels`.
    codes: np.ndarray
    labels: list[object]
    left_out: dict[str, list[int]]
    truncated: list[int]


def find_pattern(
    sample: Sample, question: Question, least: int, why_short: str = "one value only, so no contrast"
) -> Pattern:
    """The pattern of the rows that have at least `least` values."""
    if sample.covariance:
        width, none = len(sample.names), np.zeros(0, dtype=int)
        step = Step(sample.covariance.N, width, len(sample.covariance.each_group))
        return Pattern(none, list(range(width)), [step], none, [*(sample.groups or [None])], {}, [])
    observed = sample.observed.copy()
    if empty := [sample.names[j] for j in _where(observed.sum(axis=0) == 0)]:
        names = f"Columns {listed(empty)} have" if empty[1:] else f"Column {empty[0]} has"
        exclude = question.option("--exclude", "exclude=")
        raise InputError(f"{names} no values: leave {'them' if empty[1:] else 'it'} out with {exclude}.")
    left_out = {reason: list(rows) for reason, rows in sample.rows_left_out}
    unchosen = {row for rows in left_out.values() for row in rows}
    left_out["no value"] = [row for row in _where(observed.sum(axis=1) == 0) if row not in unchosen]
    too_short = _leave_out_short(observed, least)
    columns = _dropout_order(observed)
    broken = _where(_has_gap(observed[:, columns]))
    if broken and question.gaps == "error":
        raise InputError(_gaps_message(sample, question, broken, columns))
    if question.gaps == "drop":
        observed[broken] = False
        left_out["a gap"] = broken
    else:
        observed[:, columns] = np.logical_and.accumulate(observed[:, columns], axis=1)
        _leave_out_short(observed, least)
        left_out["too few values before a gap"] = [i for i in broken if not observed[i].any()]
    left_out[why_short] = too_short
    lengths = observed.sum(axis=1)
    rows = np.argsort(-lengths, kind="stable")[: np.count_nonzero(lengths)]
    codes, labels = number_groups(sample, rows)
    return Pattern(
        rows=rows,
        columns=columns,
        steps=_steps(lengths[rows], codes, len(columns)),
        codes=codes,
        labels=labels,
        left_out={reason: found for reason, found in left_out.items() if found},
        truncated=[i for i in broken if lengths[i]],
    )


def _where(mask: np.ndarray) -> list[int]:
    return np.flatnonzero(mask).tolist()


def _leave_out_short(observed: np.ndarray, least: int) -> list[int]:
    short = _where(observed.any(axis=1) & (observed.sum(axis=1) < least))
    observed[short] = False
    return short


def _has_gap(observed: np.ndarray) -> np.ndarray:
    return np.asarray((observed[:, 1:] & ~observed[:, :-1]).any(axis=1))


def _dropout_order(observed: np.ndarray) -> list[int]:
    """The order given, unless that by number of values leaves fewer rows with a gap.

    If any order is monotone, the one by number of values is: the columns' sets of rows are then nested.
    """
    orders = list(range(observed.shape[1])), np.argsort(-observed.sum(axis=0), kind="stable").tolist()
    return min(orders, key=lambda order: int(_has_gap(observed[:, order]).sum()))


def _gaps_message(sample: Sample, question: Question, broken: Sequence[int], columns: Sequence[int]) -> str:
    row = sample.observed[broken[0], columns]
    gap = int(np.argmin(row))
    lacks, has = sample.names[columns[gap]], sample.names[columns[gap + int(np.argmax(row[gap:]))]]
    drop, truncate = (question.option(f"--gaps {way}", f"gaps={way!r}") for way in GAPS[1:])
    return (
        f"No order of the columns makes the missing values monotone: there are gaps in {sample.name_rows(broken)}. "
        f"The first lacks column {lacks} but has the later column {has}. Use {drop} to leave those rows out, "
        f"{truncate} to keep each up to its first gap, or {question.option('--complete-rows', 'complete_rows=True')} "
        "to keep the complete rows alone."
    )


def number_groups(sample: Sample, rows: np.ndarray) -> tuple[np.ndarray, list[object]]:
    if sample.groups is None:
        return np.zeros(len(rows), dtype=int), [None]
    labels = list(dict.fromkeys(sample.groups[i] for i in sorted(rows)))
    code = {label: index for index, label in enumerate(labels)}
    return np.array([code[sample.groups[i]] for i in rows], dtype=int), list(labels)


def _steps(lengths: np.ndarray, codes: np.ndarray, width: int) -> list[Step]:
    heights = {seen: int((lengths >= seen).sum()) for seen in sorted({*lengths.tolist(), width})}
    return [Step(rows, seen, len(set(codes[:rows].tolist()))) for seen, rows in heights.items()]
