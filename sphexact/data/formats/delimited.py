"""Splits text into cells, at whichever separator it uses."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from sphexact.data.formats.cells import read_number
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.limits import check_cells
from sphexact.data.formats.packed import GAP, Packed
from sphexact.data.formats.values import split_unit
from sphexact.errors import InputError

_SAMPLE_LINES, _SAMPLE_LETTERS = 60, 100_000
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_LINE, _QUOTED = re.compile(r"^.*", re.MULTILINE), re.compile(r'"[^"]*"')
_CHUNK = re.compile(r"(?s:.{1,1000000}).{0,1000000}")  # ends with a line, unless that is very long
# A code fence, or the rule below a header.
_DECORATION = re.compile(r"(```|~~~)\w*\s*|[|: ]*(---|===)[-=+|: ]*")


def split_text(text: str, source: str, headings: Collection[str] = ()) -> Grid:
    """`headings` are names in lower case, of which a column has one: the line with it shows the separator."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_cells(source, text.count("\n"))
    if declared := _DECLARED.fullmatch(next(_lines(text))):
        text = text[len(declared[0]) :]
    separator = declared[1] if declared else _separator_beside(headings, _lines(text)) or _find_separator(_lines(text))
    _check_size(text, separator, source)
    rows, count = [], 0
    for line, cells in _split(_lines(text), separator, source):
        count += len(cells)
        check_cells(source, count)
        rows.append(GridRow(line, Packed(GAP.join(cells), len(cells))))
    return Grid(source, rows, separator)


def _lines(text: str) -> Iterator[str]:
    return ("" if _DECORATION.fullmatch(line[0]) else line[0] for line in _LINE.finditer(text))


def _check_size(text: str, separator: str, source: str) -> None:
    """Counts the cells without making them, which takes a small part of the time and the memory."""
    cells = 0
    for chunk in _CHUNK.finditer(text):
        plain = _QUOTED.sub("x", chunk[0])
        if separator == " ":
            cells += len(plain.split())
        else:
            cells += plain.count(separator) + sum(map(bool, plain.split("\n")))
        check_cells(source, cells)


def _split(lines: Iterable[str], separator: str, source: str) -> Iterator[GridRow]:
    line, letters = 1, 0  # where the record begins, and its length so far
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')

    def trimmed() -> Iterator[str]:
        nonlocal letters
        for text in lines:
            letters += len(text) + 1
            if separator == " ":
                yield text.replace("\t", " ").strip() + "\n"
            else:  # the strict reader would refuse a space after a closing quote
                yield (padding.sub('"', text) if '" ' in text else text) + "\n"

    reader = csv.reader(trimmed(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for record in reader:
            if any(cells := list(map(str.strip, record))):
                yield GridRow(line, cells)
            line, letters = reader.line_num + 1, 0
    except csv.Error:
        is_long = letters > csv.field_size_limit()
        cause = "a cell is too long, or a quote is never closed" if is_long else "the quotes do not pair"
        raise InputError(f"{source}, line {line}: {cause}. Mend that line.") from None


def _separator_beside(headings: Collection[str], lines: Iterable[str]) -> str | None:
    """The separator that makes a heading a cell of its own, in the line that it splits into most cells."""
    widths: dict[str, int] = {}
    for line in (line for line in islice(lines, _SAMPLE_LINES) if any(name in line.casefold() for name in headings)):
        for separator in "\t;,| ":
            with suppress(InputError):
                cells = next(_split([line], separator, "")).cells
                if len(cells) > 1 and any(text.casefold() in headings for text in cells):
                    widths[separator] = max(len(cells), widths.get(separator, 0))
    if len(widths) > 1:  # spaces may only pad the cells, or be those of a title
        widths.pop(" ", None)
    return max(widths, key=widths.__getitem__, default=None)


def _find_separator(lines: Iterable[str]) -> str:
    """The separator that leaves most digits in cells that are numbers, among those that split most lines."""
    sample = list(islice((line[:_SAMPLE_LETTERS] for line in lines if line.strip()), _SAMPLE_LINES))
    scores = {separator: _score(sample, separator) for separator in "\t;,| "}
    if scores["\t"] > 0 or scores[","] > 0 and _commas_fit_better(sample):  # a space is then part of a label
        del scores[" "]
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] >= 0 else ","


def _commas_fit_better(sample: list[str]) -> bool:
    """In `S1,Week 1,4` a split at the space leaves the number 1,4, but also uneven lines or a comma amid words."""
    by_comma, by_space = _split_each(sample, ","), _split_each(sample, " ")
    commas, spaces = (
        max(Counter(len(row.cells) for row in rows if len(row.cells) > 1).values(), default=0)
        for rows in (by_comma, by_space)
    )
    glued = all(any("," in text and not _is_number(text) for text in row.cells) for row in by_space)
    return commas > spaces or commas == spaces and glued


def _split_each(sample: list[str], separator: str) -> list[GridRow]:
    rows: list[GridRow] = []
    for line in sample:
        with suppress(InputError):
            rows += _split([line], separator, "")
    return rows


def _score(sample: list[str], separator: str) -> int:
    if separator != " " and not any(separator in line for line in sample):
        return -1
    rows = _split_each(sample, separator)
    # Only the later lines must split, since a title need not.
    later = rows[len(rows) // 2 :]
    if 2 * sum(len(row.cells) > 1 for row in later) <= len(later):
        return -1
    return sum(map(str.isdigit, "".join(text for row in later for text in row.cells if _is_number(text))))


def _is_number(text: str) -> bool:
    return any(read_number(text, mark) is not None for mark in ".,") or split_unit(text) is not None
