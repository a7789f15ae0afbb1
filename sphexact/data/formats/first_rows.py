"""Finds from the first rows of a grid which columns hold numbers, and what their labels look like."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from sphexact.data.formats.cells import MissingCodes, any_number, is_missing, is_word
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.data.formats.values import split_unit, strip_unit

_SAMPLE_ROWS, _LABEL_COLUMNS = 100, 20
# A bound such as <5, a workbook's error, or a formula without its result.
_FAILED_VALUE = re.compile(r"[<>≤≥~]=? ?[-+]?[\d.,]+|#[A-Z/0]+[!?]|Err:\d+|=.+")
_UNNAMED = re.compile(r"Unnamed: [1-9]\d*(_level_\d+)?|Unnamed: 0_level_\d+")


class FirstRows:
    """`rows` are a sample without units and declared codes. Its later half is surely data."""

    def __init__(self, grid: Grid, missing: MissingCodes) -> None:
        self.source, self.separator = grid.source, grid.separator
        self.rows = _plain(grid.rows[:_SAMPLE_ROWS], missing)
        later = self.rows[len(self.rows) // 2 :]
        self.width = max(len(row.cells) for row in later)
        texts = [[text for row in later if (text := cell(row, j))] for j in range(self.width)]
        self.used = sum(map(bool, texts))
        self.numeric = [j for j, column in enumerate(texts) if len(numbers(column)) > sum(map(is_word, column))]
        # A column of remarks has many empty cells, so one more says nothing.
        self.worded = [j for j, t in enumerate(texts) if 5 * sum(map(is_word, t)) >= 4 * len(later)][:_LABEL_COLUMNS]

    def has_numbers_only(self, row: GridRow) -> bool:
        texts = pick(row, self.numeric)
        return bool(numbers(texts)) and not any(map(is_word, texts))

    def is_data(self, row: GridRow) -> bool:
        return self.has_numbers_only(row) and 2 * len(numbers(pick(row, self.numeric))) > len(self.numeric)

    def mostly_words(self, row: GridRow) -> bool:
        texts = pick(row, self.numeric)
        return sum(map(is_word, texts)) > len(numbers(texts))

    def has_failed_values(self, row: GridRow) -> bool:
        """Whether all the words that stand over numbers are such as take a value's place."""
        words = list(filter(is_word, pick(row, self.numeric)))
        return bool(words) and all(map(_FAILED_VALUE.fullmatch, words))

    def is_title(self, row: GridRow) -> bool:
        filled = [text for text in row.cells if text]
        if self.separator == " " and len(row.cells) != self.width:
            return any(map(is_word, filled))
        lone = len(filled) == 1 < self.used and is_word(filled[0])
        return lone or any(text.startswith("# ") for text in filled[:1]) or self._is_sentence(row)

    def is_remark(self, row: GridRow) -> bool:
        """Words in the first cell alone, which may stand between the rows of a header."""
        return is_word(row.cells[0]) and not any(row.cells[1:]) and self.used > 1

    def _is_sentence(self, row: GridRow) -> bool:
        """A title that happens to hold the separator."""
        return len(row.cells) == 2 < self.width and len(row.cells[0].split()) > 2

    def may_be_names(self, row: GridRow) -> bool:
        if self.separator == " " and not self._fits_white_space(row) or self._is_sentence(row):
            return False
        filled = sum(map(bool, row.cells))
        return filled >= min(2, self.used) and any(map(is_word, pick(row, self.numeric or range(self.width))))

    def _fits_white_space(self, row: GridRow) -> bool:
        # R leaves out the name of its row names, and numpy puts # before the names.
        return len(row.cells) - (row.cells[0] == "#") in (self.width - 1, self.width)

    def data_below(self, index: int, column: int) -> list[str]:
        """A column's cells in the rows below that have numbers, which a repeated header has not."""
        rows = (
            row for row in self.rows[index + 1 :] if any(any_number(cell(row, j)) is not None for j in self.numeric)
        )
        return [text for row in rows if (text := cell(row, column))]

    def label_columns(self, index: int) -> list[int]:
        """The columns of ids and groups: those of words, and those of whole numbers that a row has no number in."""
        row, found = self.rows[index], list(self.worded)
        for j in self.numeric[:_LABEL_COLUMNS]:
            if any_number(cell(row, j)) is not None:
                break
            if self._is_named_as_id(index, j) or self._counts(index, j):
                found.append(j)
        return found

    def has_numeric_id(self, index: int) -> bool:
        return any(any_number(cell(self.rows[index], j)) and self._is_named_as_id(index, j) for j in self.numeric[:2])

    def _is_named_as_id(self, index: int, column: int) -> bool:
        return any(is_identifier_name(cell(above, column)) for above in self.rows[: index + 1])

    def _counts(self, index: int, column: int) -> bool:
        """Whether a column holds whole numbers that are sorted or, if it is the first, all distinct."""
        texts = self.data_below(index, column)[2:]  # further rows of the header may come first
        values = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
        if not len(values) == len(texts) > 3:
            return False
        is_sorted = all(a <= b for a, b in pairwise(values)) and values[0] < values[-1]
        return is_sorted or column == 0 and len(set(values)) == len(values) > 5

    def label_likeness(self, index: int) -> int:
        """The labels of a row that are like those below it, less those that are unlike them."""
        cells = ((j, cell(self.rows[index], j)) for j in self.label_columns(index))
        return sum(_likeness(text, self.data_below(index, j)) for j, text in cells if not is_missing(text))


def _likeness(text: str, below: list[str]) -> int:
    shapes = Counter(map(_shape, below))
    if text in below or shapes[_shape(text)] > 1:
        return 1
    # Among names such as Ann and Bo, one more name is no surprise.
    return -1 if is_identifier_name(text) or 2 * len(shapes) <= len(below) else 0


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text).casefold()


def _plain(rows: list[GridRow], missing: MissingCodes) -> list[GridRow]:
    later = [GridRow(row.line, list(row.cells)) for row in rows[len(rows) // 2 :]]
    width = max(len(row.cells) for row in later)
    units = {j: strip_unit([cell(row, j) for row in later]).unit for j in range(width)}

    def plain(text: str, unit: str | None) -> str:
        if is_blank_heading(text):
            return ""
        if text and text.casefold() in missing.words and is_word(text):
            return "NA"
        return part[0] if unit and (part := split_unit(text)) and part[1] == unit else text

    return [GridRow(row.line, [plain(text, units.get(j)) for j, text in enumerate(row.cells)]) for row in rows]


def is_blank_heading(text: str) -> bool:
    """What pandas writes back for a cell of a header that it found empty, such as a merged one."""
    return _UNNAMED.fullmatch(text) is not None


def cell(row: GridRow, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def pick(row: GridRow, columns: Sequence[int]) -> list[str]:
    return [row.cells[j] for j in columns if j < len(row.cells)]


def numbers(texts: Sequence[str]) -> list[Decimal]:
    return [number for number in map(any_number, texts) if number is not None]
