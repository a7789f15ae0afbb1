"""Finds the cells that a workbook's formula refers to."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

# As xlsx writes them (C2:C13, $C$2) and as ods does ([.C2:.C13]); a name before "(" is a function such as LOG10.
_CELL = r"\$?([A-Z]{1,3})\$?(\d{1,7})"
_REFERENCE = re.compile(rf"(?:(?<=\[\.)|(?<![\w.!$:])){_CELL}(?::\.?{_CELL})?(?![\w(!])")


def referred_cells(text: str, kept: Sequence[int]) -> tuple[range, tuple[int, ...]]:
    """The lines of its own sheet, from the first to the last, and the columns of the table.

    `kept` are the sheet's columns that the table has, counted from 0.

    >>> referred_cells("=STDEV(C2:C13)/SQRT(COUNT($C$2:$C$13))", [1, 2, 3])
    (range(2, 14), (1,))
    >>> referred_cells("of:=AVERAGE([.B5:.D5])", [1, 2, 3]), referred_cells("=LOG10(Raw!B2:B4)", [1])
    ((range(5, 6), (0, 1, 2)), (range(0, 0), ()))
    """
    lines, columns = [], set[int]()
    for left, top, right, bottom in _REFERENCE.findall(text):
        lines += [int(top), int(bottom or top)]
        low, high = sorted((column_index(left), column_index(right or left)))
        columns.update(range(bisect_left(kept, low), bisect_left(kept, high + 1)))
    return range(min(lines), max(lines) + 1) if lines else range(0), tuple(sorted(columns))


@cache
def column_index(letters: str) -> int:
    """Counted from 0, which is A."""
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
