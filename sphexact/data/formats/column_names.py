"""Makes the names of the columns from a header of one row or several."""

import re
from collections import Counter
from typing import NamedTuple

from sphexact.data.formats.cells import any_number, is_word
from sphexact.data.formats.first_rows import is_blank_heading
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.header import Header

_VARIABLE = re.compile(r"[A-Za-z_][\w.$]*", re.ASCII)


class Names(NamedTuple):
    """`aliases` are each column's other headings, and `lines` those of the rows that the names come from."""

    names: list[str]
    aliases: list[list[str]]
    lines: list[int]


def names_of(grid: Grid, header: Header) -> Names:
    rows, body = grid.rows[header.top : header.first], grid.rows[header.first :]
    if not rows:
        width = max(len(row.cells) for row in body)
        return Names([""] * width, [[]] * width, [])
    main = None if header.main is None else header.main - header.top
    if grid.separator == " ":  # only rows of one length are known to line up
        length = len(rows[main or 0].cells)
        rows, main = [row for row in rows[main or 0 :] if len(row.cells) == length], 0
    levels = [_cells(grid, row, body) for row in rows]
    width = max(map(len, levels))
    levels = [cells + [""] * (width - len(cells)) for cells in levels]
    names, used = (levels[0], {0}) if len(levels) == 1 else _combine(levels, main)
    aliases = [list(filter(None, column)) for column in zip(*levels, strict=True)]
    return Names(names, aliases, [rows[i].line for i in sorted(used)])


def _cells(grid: Grid, row: GridRow, body: list[GridRow]) -> list[str]:
    # numpy writes its header as a comment.
    names = [" ".join(text.split()) for text in (row.cells[0].removeprefix("# "), *row.cells[1:])]
    if names[0] == "#" and grid.separator == " " and len(names) > len(body[0].cells):
        del names[0]
    # R's write.table gives the row names no heading.
    if all(len(row.cells) == len(names) + 1 for row in body) and any(row.cells[-1] for row in body):
        labels = [row.cells[0] for row in body]
        if len(set(labels)) == len(labels) and all(text.isdigit() or any_number(text) is None for text in labels):
            return ["", *names]
    return names


def _combine(levels: list[list[str]], main: int | None) -> tuple[list[str], set[int]]:
    """One row's names, completed from the others where it has none or shares one; and the rows that were used.

    >>> _combine([["id", "A", "", "B", ""], ["", "1", "2", "1", "2"]], None)[0]
    ['id', 'A 1', 'A 2', 'B 1', 'B 2']
    """
    levels = [["" if is_blank_heading(text) else text for text in cells] for cells in levels]
    spread = [_spread(cells, levels[i + 1 :]) for i, cells in enumerate(levels)]
    headed = [j for j, column in enumerate(zip(*levels, strict=True)) if any(column)]
    nameless_by_row = [_without_own_name(cells, headed) for cells in spread]
    if main is None:
        main = _best([i for i, nameless in enumerate(nameless_by_row) if not nameless] or [0], levels)
    names, nameless = list(levels[main]), nameless_by_row[main]
    if not nameless:
        return names, {main}
    words = [i for i, cells in enumerate(spread) if all(is_word(cells[j]) for j in nameless)]
    used = [i for i in words if not set(nameless) & set(nameless_by_row[i])][-1:] or range(_depth(spread, nameless))
    joined = {j: " ".join(dict.fromkeys(spread[i][j] for i in used if spread[i][j])) for j in nameless}
    counts = Counter(joined.values())
    for j, name in joined.items():
        names[j] = name if counts[name] == 1 else names[j]
    return names, {main, *used} if names != levels[main] else {main}


def _depth(levels: list[list[str]], columns: list[int]) -> int:
    """How many levels it takes to name the columns and tell them apart."""
    for depth in range(1, len(levels)):
        keys = {tuple(cells[j] for cells in levels[:depth]) for j in columns}
        if len(keys) == len(columns) and all(map(any, keys)):
            return depth
    return len(levels)


def _spread(cells: list[str], lower: list[list[str]]) -> list[str]:
    """A merged cell's text in each of its columns: it reaches as far as the cells below it go on."""
    spread = list(cells)
    for j in range(1, len(cells)):
        if not cells[j] and any(row[j - 1] and row[j] for row in lower):
            spread[j] = spread[j - 1]
    return spread


def _without_own_name(cells: list[str], columns: list[int]) -> list[int]:
    counts = Counter(cells)
    return [j for j in columns if not cells[j] or counts[cells[j]] > 1]


def _best(rows: list[int], levels: list[list[str]]) -> int:
    """Of rows that name every column, the first; but short names of variables go before descriptions above them."""
    letters = {i: sum(map(len, levels[i])) for i in rows}
    variables = [i for i in rows if all(map(_VARIABLE.fullmatch, filter(None, levels[i])))]
    return variables[0] if variables and letters[variables[0]] <= letters[rows[0]] else rows[0]
