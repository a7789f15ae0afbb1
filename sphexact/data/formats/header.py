"""Decides which rows of a grid are the header, and where the data begin."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import groupby, pairwise
from math import isclose
from typing import NamedTuple

from sphexact.common.limits import shown, whole
from sphexact.data.formats.cells import MissingCodes, any_number, is_missing, is_word
from sphexact.data.formats.first_rows import FirstRows, cell, numbers, pick
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.errors import InputError

_LINES = re.compile(r"\s*(\d+)\s*[-–:,]\s*(\d+)\s*")
_MOST_ROWS = 6
_SURE, _DOUBTFUL = 5, 3  # points of evidence


class Header(NamedTuple):
    """The header is the grid's rows from `top` to just before `first`; `main` is the one that is known to name."""

    top: int
    first: int
    main: int | None = None
    doubt: str | None = None


class _Verdict(Enum):
    """Whether the row below a header is more of the header, or the first row of data."""

    DATA = auto()
    DOUBTFUL = auto()
    HEADER = auto()


def find_header(grid: Grid, header: int | str | None, missing: MissingCodes) -> Header:
    """`header` is the line of the names, 0 for none, or all the header's lines, as in "1-3"."""
    if grid.named:
        if header is not None and whole("header", header) != 1:
            raise InputError(f"{grid.source} names its own columns: leave out --header.")
        return Header(0, 1)
    if isinstance(header, str) and (lines := _LINES.fullmatch(header)):
        top, last = (_index_of(grid, whole("header", line)) for line in lines.groups())
        if last < top:
            raise InputError(f"--header {shown(header)} runs backwards: give the header's first line, then its last.")
        return Header(top, last + 1, last if _pivot_header(FirstRows(grid, missing)) == (top, last) else None)
    line = None if header is None else whole("header", header)
    if line and grid.strict:
        return Header(_index_of(grid, line), _index_of(grid, line) + 1)
    if line:
        main = _index_of(grid, line)
        start = max(0, main - _MOST_ROWS)
        found = _widen(FirstRows(Grid(grid.source, grid.rows[start:], grid.separator), missing), main - start)
        return Header(found.top + start, found.first + start, main, found.doubt)
    head = FirstRows(grid, missing)
    return _find(head) if line is None else Header(_below_titles(head), _below_titles(head))


def _index_of(grid: Grid, line: int) -> int:
    for index, row in enumerate(grid.rows):
        if row.line == line:
            return index
    raise InputError(f"{grid.source} has nothing on line {line}: give --header the line of the column names.")


def _below_titles(head: FirstRows) -> int:
    return next((i for i, row in enumerate(head.rows) if not head.is_title(row)), 0)


def _find(head: FirstRows) -> Header:
    if pivot := _pivot_header(head):
        return Header(pivot[0], pivot[1] + 1, pivot[1])
    rows = head.rows
    candidates = [i for i in range(_surely_data(head)) if head.may_be_names(rows[i])]
    if not candidates:
        return Header(0, 1, 0) if _is_numbered_vector(rows) else _header_of_numbers(head, _below_titles(head))
    clear = [i for i in candidates if _all_distinct_words(rows[i])]
    header = clear[-1] if clear and head.numeric else (clear or candidates)[0]
    # The last row of words may be a first row of data whose values are text.
    while header - 1 in candidates and _is_full(head, header - 1) and _judge(head, header) is _Verdict.DATA:
        header -= 1
    if head.numeric and not head.mostly_words(rows[header]):
        return _header_of_numbers(head, header)
    # In white space a title has as many cells as words, and can pass for the names above numbered columns.
    below, line = header + 1, rows[header].line
    may_be_title = head.separator == " " and below < len(rows) and head.label_likeness(below) >= 0
    if may_be_title and _signs_of_names(head, below) > 1:
        raise InputError(_undecided(head, rows[below], f"{line}-{line}"))
    return _widen(head, header)


def _is_numbered_vector(rows: Sequence[GridRow]) -> bool:
    """R and pandas write one column beside its row numbers, so that its lone name looks like a title."""
    names, numbering = rows[0].cells, [row.cells[0] for row in rows[1:4]]
    return len(names) == 2 and not names[0] and is_word(names[1]) and numbering in (list("012"), list("123"))


def _is_full(head: FirstRows, index: int) -> bool:
    row = head.rows[index]
    return head.separator != " " and sum(map(bool, row.cells)) >= head.used and _all_distinct_words(row)


def _surely_data(head: FirstRows) -> int:
    """The first row that no header can follow."""
    named, rows = False, head.rows
    for index, row in enumerate(rows):
        # Above any names it takes two rows, because one line of a title can pass for data.
        if named and head.has_numbers_only(row) or all(map(head.is_data, rows[index : index + 2])):
            return index
        may_be_data = named or head.has_failed_values(row) or head.is_data(row)
        if head.numeric and may_be_data and head.label_likeness(index) > 0:
            return index
        named = named or head.may_be_names(row) and sum(map(bool, row.cells)) >= max(3, head.used - 1)
    return len(rows)


def _widen(head: FirstRows, header: int) -> Header:
    """The header that a row of names is part of."""
    rows, top, first, verdict = head.rows, header, header + 1, _Verdict.DATA
    if (pivot := _pivot_header(head)) and pivot[0] <= header <= pivot[1]:
        return Header(pivot[0], pivot[1] + 1, pivot[1])
    while top > max(0, header - _MOST_ROWS) and _stands_over(head, top - 1):
        top -= 1
    for index in range(first, min(len(rows) - 1, header + _MOST_ROWS)):
        if (verdict := _judge(head, index)) is _Verdict.HEADER:
            first = index + 1
        elif verdict is _Verdict.DOUBTFUL or not head.is_remark(rows[index]):
            break
    if verdict is not _Verdict.DOUBTFUL:
        return Header(top, first)
    start, last, row = rows[top].line, rows[first - 1].line, rows[index]
    doubt = (
        f"Line {row.line} ({_listed(row)}) was read as data, but looks like a second row of the header. "
        f"Give --header {start}-{row.line} if it is one, or --header {start}-{last} if it is data."
    )
    return Header(top, first, None, doubt)


def _stands_over(head: FirstRows, index: int) -> bool:
    """Whether a row heads columns of the row below it, as a title does not."""
    row, below = head.rows[index : index + 2]
    if head.separator == " " or head.is_title(row) and row.cells[0]:
        return False
    if head.label_likeness(index) < 0 and _signs_of_names(head, index):
        return True
    is_adjacent = below.line - row.line <= 1 + sum(text.count("\n") for text in row.cells)
    return _is_full(head, index) or is_adjacent and any(map(is_word, pick(row, [j for j in head.numeric if j])))


def _header_of_numbers(head: FirstRows, index: int) -> Header:
    """A first row of numbers is data, unless they could be names such as the weeks 0, 2, 4."""
    row, signs, label_likeness = head.rows[index], _signs_of_names(head, index), head.label_likeness(index)
    if head.has_failed_values(row) and label_likeness > 0:
        return Header(index, index)
    worded = any(map(is_word, pick(row, head.numeric))) or is_identifier_name(row.cells[0])
    if not signs and not worded:
        return Header(index, index, None, _undecided(head, row, 0) if label_likeness < 0 else None)
    if signs + (worded or label_likeness < 0) + (not row.cells[0]) >= 2:
        return _widen(head, index)
    raise InputError(_undecided(head, row, 0))


def _undecided(head: FirstRows, row: GridRow, otherwise: int | str) -> str:
    return (
        f"{head.source}: line {row.line} ({', '.join(row.cells[:6])}) could be column names or data. "
        f"Give --header {row.line} if it holds names, or --header {otherwise} if it is data."
    )


def _listed(row: GridRow) -> str:
    return shown(", ".join(filter(None, row.cells)))


def _signs_of_names(head: FirstRows, index: int) -> int:
    """How many signs of being names a row's numbers show. Names rise from left to right, and differ from the data."""
    row = head.rows[index]
    numbered = [j for j in head.numeric if numbers(pick(row, [j]))]
    values = [float(x) for x in numbers(pick(row, numbered))]
    steps = [b - a for a, b in pairwise(values)]
    has_hole = any(text and is_missing(text) for text in pick(row, head.numeric))
    if has_hole or not steps or not all(step > 0 for step in steps):
        return 0
    counts = values[0] in (0, 1) and set(steps) == {1}
    return sum(_unlike_data(head, index, numbered, values)) + (counts or len(steps) > 1 and len(set(steps)) == 1)


def _all_distinct_words(row: GridRow) -> bool:
    filled = [text for text in row.cells if text]
    return len(set(filled)) == len(filled) and not numbers(filled)


def _judge(head: FirstRows, index: int) -> _Verdict:
    """The verdict on a row whose upper neighbour belongs to the header."""
    row = head.rows[index]
    texts = pick(row, head.numeric)
    if head.label_likeness(index) > 0 or head.has_failed_values(row) or all(map(is_missing, texts)):
        return _Verdict.DATA
    if head.has_numeric_id(index) and head.label_likeness(index) == 0:
        return _Verdict.DATA
    if numbers(texts):
        return _judge_numbers(head, index)
    # "12 kg" may be a value that was mistyped, and "4 weeks" a description.
    begins_as_value = any(text.lstrip("<>-+ ")[:1].isdigit() and text.count(" ") < 2 for text in texts)
    is_header = not begins_as_value or _lack_of_labels(head, index) or _completes(head, index, head.numeric)
    return _Verdict.HEADER if is_header else _Verdict.DATA


def _judge_numbers(head: FirstRows, index: int) -> _Verdict:
    """Numbers such as weeks or study days: they have no id, complete the names, run in order, and differ from data."""
    row, labels = head.rows[index], head.label_columns(index)
    columns = [j for j in head.numeric if any_number(cell(row, j)) is not None]
    values = [float(x) for x in numbers(pick(row, columns))]
    unlabelled = _lack_of_labels(head, index)
    completes = _completes(head, index, [j for j in head.numeric if j not in labels and cell(row, j)])
    runs = _runs(head, index, columns, values) if completes else [values]
    rising = len(values) > len(runs) and all(a < b for run in runs for a, b in pairwise(run))
    regular = len(runs) > 1 and all(run == runs[0] for run in runs) or _is_linear(values, range(len(values)))
    apart, rounder = _unlike_data(head, index, columns, values)
    if not (apart or regular or completes or all(x.is_integer() for x in values)):
        return _Verdict.DATA
    named = rising and _is_linear(values, [_number_in(cell(head.rows[index - 1], j)) for j in columns])
    below = numbers(head.data_below(index, columns[0]))
    from_zero = bool(unlabelled) and rising and values[0] == 0 < min(below, default=0)
    strange = sum([completes, completes and unlabelled > 0, apart, rounder, from_zero])
    points = unlabelled + rising + regular + named + strange
    if points >= _SURE and strange:
        return _Verdict.HEADER
    # A row with a label of its own and no order is more likely a summary, and ratings may well read 1, 2, 3.
    is_odd = (unlabelled or completes or apart or rounder) and (rising or not any(pick(row, labels)))
    return _Verdict.DOUBTFUL if points >= _DOUBTFUL and is_odd else _Verdict.DATA


def _unlike_data(head: FirstRows, index: int, columns: list[int], values: list[float]) -> tuple[bool, bool]:
    """Whether a row's values lie apart from those below them, and whether they alone are whole."""
    data = [[float(x) for x in numbers([cell(row, j) for row in head.rows[index + 1 :]])] for j in columns]
    # Against half the range, so that the least or greatest row of real data does not count.
    pairs = zip(values, data, strict=True)
    apart = [max(min(c) - x, x - max(c)) > (max(c) - min(c)) / 2 for x, c in pairs if len(c) > 2]
    whole = [x.is_integer() for column in data for x in column]
    return 2 * sum(apart) >= len(apart) > 0, all(x.is_integer() for x in values) and 4 * sum(whole) < len(whole)


def _lack_of_labels(head: FirstRows, index: int) -> int:
    """2 if a row lacks an id or a group, and 1 if its labels are only unlike those below."""
    texts = [cell(head.rows[index], j) for j in head.label_columns(index)]
    return 2 if any(map(is_missing, texts)) else int(head.label_likeness(index) < 0)


def _spans(head: FirstRows, index: int, columns: list[int]) -> list[str]:
    """The cells above a row's, with a merged cell's text in each of its columns."""
    spans: list[str] = []
    for j in columns:
        spans.append(cell(head.rows[index - 1], j) or "".join(spans[-1:]))
    return spans


def _completes(head: FirstRows, index: int, columns: list[int]) -> bool:
    """Whether the row above leaves columns without a name of their own, and this row tells them apart."""
    spans, own = _spans(head, index, columns), [cell(head.rows[index], j) for j in columns]
    return any(spans) and len(set(spans)) < len(set(zip(spans, own, strict=True)))


def _runs(head: FirstRows, index: int, columns: list[int], values: list[float]) -> list[list[float]]:
    pairs = zip(_spans(head, index, columns), values, strict=True)
    return [[x for _, x in run] for _, run in groupby(pairs, key=lambda pair: pair[0])]


def _number_in(name: str) -> float:
    """The 4 of week4. A name without one, such as Baseline, counts as 0."""
    found = re.search(r"\d{1,9}", name)
    return float(found[0]) if found else 0.0


def _is_linear(values: list[float], along: list[float] | range) -> bool:
    steps = [(b - a, v - u) for (a, u), (b, v) in pairwise(zip(values, along, strict=True))]
    return len(steps) > 1 and all(run and isclose(rise * steps[0][1], steps[0][0] * run) for rise, run in steps)


def _pivot_header(head: FirstRows) -> tuple[int, int] | None:
    """Where a pivot table's header begins, and its last row: pandas names the ids there, below the column levels."""
    if head.separator == " ":
        return None
    for index, row in enumerate(head.rows[: min(8, len(head.rows) // 2)]):
        ids = sum(map(bool, row.cells))
        measures = [j for j in head.numeric if j >= ids]
        if index < 2 or len(measures) < 2 or not all(map(is_word, row.cells[:ids])) or head.label_likeness(index) > 0:
            continue
        top = index
        while top and any(pick(above := head.rows[top - 1], measures)) and sum(map(bool, above.cells[:ids])) < 2:
            top -= 1
        if index - top > 1 and _are_levels(head, range(top, index), ids, measures):
            return top, index
    return None


def _are_levels(head: FirstRows, levels: range, ids: int, measures: list[int]) -> bool:
    outer, inner = head.rows[levels[0]], head.rows[levels[-1]]
    if any(outer.cells[:ids]) and not any(inner.cells[:ids]):  # the ids have their names already
        return False
    spans = _spans(head, levels[0] + 1, measures)
    is_full = all(cell(inner, j) for j in measures)
    return is_full and 2 * len(set(spans)) <= len(spans) and all(head.label_likeness(i) <= 0 for i in levels)
