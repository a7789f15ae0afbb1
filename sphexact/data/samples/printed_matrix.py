"""Reads the numbers and labels of a matrix, as a paper or a program prints it and as Python holds it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from numbers import Number
from os.path import commonprefix
from typing import Any

from sphexact.common.english import listed
from sphexact.common.limits import shown, whole
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.cells import (
    any_number,
    decimal_marks,
    is_missing,
    read_number,
    reads_either_way,
    stated_mark,
)
from sphexact.data.formats.grid import Grid, GridRow, skipped_line
from sphexact.data.formats.limits import check_shape
from sphexact.data.samples.covariance import PrintedMatrix, too_tall
from sphexact.data.samples.frame import FrameSource, is_array_like
from sphexact.data.samples.options import as_list
from sphexact.data.samples.sample import Value
from sphexact.errors import InputError, OptionNeeded

_STARS = re.compile(r"(?<=\d)[*†]+$")
_DASHES = frozenset({"-", "--", "–", "—"})
_INDEX = re.compile(r"\(\d+\)|\[,?\d+,?\]")

_BRACKETS = re.compile(r"^\[+(?=[-\d.]|$)|(?:(?<=[\d.])|^)\]+$")
_STATED_N = re.compile(r"\b(?:N|obs) ?= ?(\d{1,9})(?![\d,.]?\d)", re.IGNORECASE)


def printed_in_file(
    messages: Messages, grid: Grid, header: Any, decimal: str | None, takes_correlations: bool = False
) -> PrintedMatrix:
    top = None if header is None else whole("header", header)
    rows, counts = _first_statistic(messages, [row for row in _split_again(grid) if row.line >= (top or 0)])
    rows = _with_unit_diagonal(messages, rows) if takes_correlations else rows
    dashed = [row.cells for row in rows]
    rows = [GridRow(row.line, list(map(_plain, row.cells))) for row in rows]
    rows = [row for row in rows if any(row.cells)]
    if _has_labels_last(rows):
        rows = [GridRow(row.line, [_filled(row.cells)[-1], *_filled(row.cells)[:-1]]) for row in rows]
    first = next((k for k, row in enumerate(rows) if row.line != top and _tail(row.cells)), len(rows))
    if first == len(rows):
        raise InputError(f"{grid.source} has no rows of numbers, so it holds no covariance matrix.")
    if top is None and _is_numbered_header(rows[first:]) and not _names_all_rows(grid, rows[:first], rows[first:]):
        first += 1
    last = max(k for k, row in enumerate(rows) if _tail(row.cells))
    before = rows[:first][-1:] if top is None else []
    _refuse_text(grid, [*before, *rows[last + 1 : last + 2]], rows[first : last + 1])
    above, body = rows[:first], rows[first : last + 1]
    heading = [text for text in above[-1].cells if text] if above and top != 0 else []
    size = len(body)
    is_numbered = len(heading) >= size and _has_numbered_rows(body, heading[-size:])
    _refuse_empty_corner(grid, dashed, above, rows[last + 1 :])
    split = [_split(grid, row, is_numbered) for row in body]
    down = [label for label, _ in split] if all(label for label, _ in split) else []
    across = heading[-size:] if is_numbered or len(heading) == size + 1 and down else heading
    _refuse_extra_labels(grid, above[-1].cells if heading else [], down, max(len(texts) for _, texts in split))
    _refuse_no_diagonal(grid, body, across, down)
    if len(across) != size or grid.separator == " " and down and not is_numbered and not _INDEX.match(down[0]):
        across = []
    skipped_heading = len(heading) > 1 and not across
    for row in [*above[: len(above) - bool(heading and (across or down))], *rows[last + 1 :]]:
        messages.notes.append(skipped_line(row))
    numbers = _numbers(grid, body, [texts for _, texts in split], decimal)
    across, down = ([] if labels and _INDEX.match(labels[0]) else labels for labels in (across, down))
    remarks = " ".join(text for row in (*above, *rows[last + 1 :]) for text in _filled(row.cells))
    stated_N = (*counts, *map(int, _STATED_N.findall(remarks)))
    return PrintedMatrix(numbers, across, down, stated_N=stated_N, skipped_heading=skipped_heading)


def _split_again(grid: Grid) -> list[GridRow]:
    """The short rows of a triangle can hide its separator, and Stata rules off its labels with a bar."""
    lines = [(grid.separator or "").join(row.cells) for row in grid.rows]
    is_spaced = any(re.search(r"\d +[-−]?[.,]?\d", text) for row in grid.rows for text in row.cells)
    if grid.separator == "," and any(";" in line or "\t" in line for line in lines[-2:]):
        cells = [re.split(r"[;\t]", line) for line in lines]
    elif grid.separator in (",", "|") and is_spaced:
        cells = [line.replace("|", " ").split() for line in lines]
    else:
        cells = [list(row.cells) for row in grid.rows]
    return [GridRow(row.line, [text.strip() for text in own]) for row, own in zip(grid.rows, cells, strict=True)]


def _is_entry(text: str) -> bool:
    """A number, a dash, or a bound such as <.001."""
    return text in _DASHES or text.startswith("<") or any_number(_plain(text)) is not None


def _label(row: GridRow) -> tuple[str, ...]:
    return tuple(takewhile(lambda text: not _is_entry(text), _filled(row.cells)))


def _first_statistic(messages: Messages, rows: list[GridRow]) -> tuple[list[GridRow], list[int]]:
    """SPSS and jamovi follow each row of the matrix by rows of p-values and of N. Returns the former, and each N."""
    labels = {row.line: _label(row) for row in rows}
    counts = Counter(filter(None, labels.values()))
    own = [row for row in rows if counts[labels[row.line]] == 1 and len(labels[row.line]) < len(_filled(row.cells))]
    others = [label for label, count in counts.items() if count == len(own) > 1]
    kind = commonprefix([labels[row.line][:0:-1] for row in own])[::-1] if others else ()
    if not kind:
        return rows, []
    skipped = listed(" ".join(label) for label in others)
    messages.notes.append(f"The rows of {' '.join(kind)} were read, and those of {skipped} were skipped.")
    sizes = sorted(
        {int(x) for row in rows if labels[row.line] == ("N",) for x in row.cells if x.isdecimal() and len(x) < 10}
    )
    if len(sizes) > 1:
        messages.doubts.append(
            f"The entries rest on different rows, from N = {sizes[0]:,} to {sizes[-1]:,}. The test needs the matrix of "
            "the complete rows: compute it with listwise deletion."
        )
    kept = [row for row in rows if labels[row.line] not in others]
    return [row._replace(cells=[x for x in row.cells if x not in kind]) if row in own else row for row in kept], sizes


def _with_unit_diagonal(messages: Messages, rows: list[GridRow]) -> list[GridRow]:
    """Papers print a dash for a measure's correlation with itself."""
    body = {}  # for each row with a dash, the places of the entries at its end
    for row in (row for row in rows if not _DASHES.isdisjoint(row.cells)):
        filled = [(j, text) for j, text in enumerate(row.cells) if text]
        body[row.line] = [j for j, _ in takewhile(lambda cell: _is_entry(cell[1]), reversed(filled))][::-1]
    cells, size = {row.line: list(row.cells) for row in rows}, len(body)
    is_upper = [len(own) for own in body.values()] == list(range(size, 0, -1))
    diagonal = {
        line: own[0 if is_upper else k] for k, (line, own) in enumerate(body.items()) if is_upper or k < len(own)
    }
    numbers = [any_number(_plain(cells[line][j])) or 0 for line, own in body.items() for j in own]
    is_dashed = len(diagonal) == size > 1 and all(cells[line][j] in _DASHES for line, j in diagonal.items())
    if not is_dashed or not all(-1 <= x <= 1 for x in numbers):
        return rows
    for line, j in diagonal.items():
        cells[line][j] = "1"
    messages.notes.append("The dashes on the diagonal were read as 1, and the other entries as correlations.")
    return [GridRow(line, own) for line, own in cells.items()]


def _has_labels_last(rows: Sequence[GridRow]) -> bool:
    before_last = sum(bool(_tail(_filled(row.cells)[:-1])) for row in rows)
    return before_last > 1 and not any(_tail(row.cells) for row in rows)


def _plain(text: str) -> str:
    text = _STARS.sub("", text.strip())
    if not _INDEX.match(text) and any_number(text.strip("[]") or "0") is not None:  # as numpy prints a matrix
        text = _BRACKETS.sub("", text)
    return "" if text in _DASHES or text == "|" or is_missing(text) else text


def _filled(cells: Sequence[str]) -> list[str]:
    return [text for text in cells if text]


def _tail(cells: Sequence[str]) -> list[str]:
    """The numbers after a row's last word. A remark such as N = 25 has none."""
    texts = [] if "=" in cells else _filled(cells)
    return texts[max((k + 1 for k, text in enumerate(texts) if any_number(text) is None), default=0) :]


def _is_numbered_header(rows: Sequence[GridRow]) -> bool:
    """Whether the first row numbers the columns, as 1, 2, 3 or as the labels of the rows below."""
    numbers, below = _tail(rows[0].cells), [row for row in rows[1:] if _tail(row.cells)]
    if len(numbers) < 2:  # a title may end in a number, as in "Table 2"
        return len(_filled(rows[0].cells)) > 1 and bool(below) and len(_tail(below[0].cells)) != 2
    if numbers == [_filled(row.cells)[0] for row in below]:
        return True
    is_count = [text.rstrip(".") for text in numbers] == [str(k + 1) for k in range(len(numbers))]
    has_labels = all(len(_tail(row.cells)) < len(_filled(row.cells)) for row in below)
    return len(numbers) == len(below) and (is_count or has_labels and not rows[0].cells[0])


def _names_all_rows(grid: Grid, above: Sequence[GridRow], rows: Sequence[GridRow]) -> bool:
    """Whether a header has a name for each row of numbers. The first of them is then no header, whatever it lacks."""
    names = _filled(above[-1].cells) if above and grid.separator != " " else []
    return len(names) == sum(bool(_tail(row.cells)) for row in rows) > 2


def _has_numbered_rows(body: Sequence[GridRow], heading: list[str]) -> bool:
    """Whether each row starts with its column's label; or, as R and pandas write a whole matrix, with its number."""
    size, firsts = len(body), [_filled(row.cells)[0] for row in body]
    is_count = firsts in ([str(start + k) for k in range(size)] for start in (0, 1))
    return firsts == heading or size > 1 and is_count and all(len(_tail(row.cells)) == size + 1 for row in body)


def _split(grid: Grid, row: GridRow, is_numbered: bool) -> tuple[str, list[str]]:
    """A row's label, and its numbers."""
    texts, tail = _filled(row.cells), _tail(row.cells)
    if is_numbered and len(tail) == len(texts):
        tail = tail[1:]
    label = texts[: len(texts) - len(tail)]
    if not tail or any(any_number(text) is not None for text in label[1:]):
        raise _text(grid, row, (label or texts)[-1])
    return " ".join(label), tail


def _refuse_text(grid: Grid, beside: Sequence[GridRow], body: Sequence[GridRow]) -> None:
    """A cell of text would make its row pass for a note, or would pass for a part of its label."""
    for row in beside:
        words = [text for text in _filled(row.cells) if any_number(text) is None]
        if not _tail(row.cells) and words and len(_filled(row.cells)) - len(words) >= max(2, len(words)):
            raise _text(grid, row, words[-1])
    labels = [_filled(row.cells)[: -len(_tail(row.cells))] for row in body]
    for row, label in zip(body, labels, strict=True) if grid.separator != " " else ():
        if len(label) > min(map(len, filter(None, labels)), default=0):
            raise _text(grid, row, label[-1])


def _text(grid: Grid, row: GridRow, word: str) -> InputError:
    return InputError(
        f"{grid.source}, line {row.line}: {shown(word)} is text, not a number. Mend it, or delete the line."
    )


def _refuse_empty_corner(
    grid: Grid, written: Sequence[Sequence[str]], above: Sequence[GridRow], below: Sequence[GridRow]
) -> None:
    """Without its diagonal, a triangle's shortest row has only a label or a dash."""
    names = {text for row in above if len(_filled(row.cells)) > 1 for text in row.cells}
    has_label = any(len(own := _filled(row.cells)) == 1 and own[0] in names for row in (*above[-1:], *below[:1]))
    lines = [" ".join(cells).split() for cells in written]
    # A row of units may have dashes too, but then more than one.
    dashed = [words[:-1] for words in lines if words and words[-1] in _DASHES and _DASHES.isdisjoint(words[:-1])]
    if has_label or not all(map(_tail, dashed)):
        raise _no_diagonal(grid)


def _no_diagonal(grid: Grid) -> InputError:
    return InputError(f"The matrix in {grid.source} lacks its diagonal: write the variances there.")


def _refuse_extra_labels(grid: Grid, heading: Sequence[str], down: list[str], width: int) -> None:
    """Rows or columns of means and the like, which their labels give away."""
    across = _filled(heading[1:])
    if len(across) < 2 or len(down) < 2:
        return
    if set(down) < set(across) and width > len(down):
        kind, other, names = "column", "row", [name for name in across if name not in down]
    elif set(across) < set(down) and width == len(across) and heading[0] not in down:
        kind, other, names = "row", "column", [name for name in down if name not in across]
    else:
        return
    raise InputError(
        f"The matrix in {grid.source} has a {kind} but no {other} for {listed(names)}. Delete any {kind} of means or "
        "the like: only variances and covariances belong to it."
    )


def _refuse_no_diagonal(grid: Grid, body: Sequence[GridRow], across: list[str], down: list[str]) -> None:
    """A triangle without its diagonal looks like a smaller one with it."""
    lengths = [len(_tail(row.cells)) for row in body]
    is_short = len(across) == len(body) + 1 and not down and grid.separator != " " and len(set(lengths)) > 1
    is_shifted = (
        len(across) == len(down) > 1
        and set(across) != set(down)
        and (across[1:] == down[:-1] or across[:-1] == down[1:])
    )
    if is_short or is_shifted:
        raise _no_diagonal(grid)


def _numbers(grid: Grid, body: Sequence[GridRow], texts: list[list[str]], decimal: str | None) -> list[list[Value]]:
    mark, is_ambiguous = decimal_marks([[text for row in texts for text in row]], grid.separator)[0]
    if stated := stated_mark(decimal):
        mark, is_ambiguous = stated, False

    def number(text: str, line: int) -> Value:
        value = read_number(text, mark, grouped=decimal is not None)
        if value is None or is_ambiguous and reads_either_way(text):
            raise OptionNeeded(
                f"{grid.source}, line {line}: {shown(text)} may have a mark for thousands, or another decimal mark "
                "than the rest. Name the mark with --decimal point or --decimal comma."
            )
        if not value.is_finite():
            raise InputError(f"{grid.source}, line {line}: {shown(text)} is infinite. Mend it.")
        return value

    return [[number(text, row.line) for text in own] for row, own in zip(body, texts, strict=True)]


def printed_in_python(messages: Messages, data: Any) -> PrintedMatrix:
    """A triangle has NaN or None in its other half, or is a list of rows of rising or falling length."""
    if isinstance(data, Number) or getattr(data, "ndim", 2) == 0:  # the variance of one measure
        data = [as_list(data)]
    if isinstance(data, list | tuple) and data and all(map(is_array_like, data)):
        width = max(map(len, data))
        data = [[*row, *[None] * (width - len(row))] for row in data]
    if isinstance(data, Mapping) and data and all(isinstance(column, Mapping) for column in data.values()):
        data = _by_labels(data)
    source = FrameSource(data)
    source.advice_on_text = "Mend it: a covariance matrix holds numbers."
    if source.height > source.width + 2:
        raise too_tall(messages, source.height, source.width)
    rows = range(source.height)
    has_labels = source.width == source.height + 1 and source.is_text(0, rows)
    columns = range(has_labels, source.width)
    check_shape(source.height, len(columns))
    cells = zip(*(source.numbers(j, rows) for j in columns), strict=True)
    return PrintedMatrix(
        rows=[[value for value in row if value is not None] for row in cells],
        across=source.names[has_labels:] if source.has_names and len(columns) == source.height else [],
        down=source.labels(0) if has_labels else source.index_labels() or [],
        rounding=max(map(source.rounding, columns), default=0.0),
    )


def _by_labels(columns: Mapping[Any, Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    """The columns of a dict of dicts, as pandas' `to_dict` gives it."""
    if unknown := [label for column in columns.values() for label in column if label not in columns]:
        raise InputError(f"The matrix has a row but no column for {shown(unknown[0])}: give both the same labels.")
    return {name: [column.get(row, columns[row].get(name)) for row in columns] for name, column in columns.items()}
