"""Doubts a column that was left out as text, and may be a measure whose numbers are written in an unknown way."""

import re
from collections.abc import Sequence
from statistics import median

import numpy as np

from sphexact.common.limits import shown
from sphexact.data.doubts.vocabulary import names_occasion
from sphexact.data.formats.cells import is_missing
from sphexact.data.formats.table import TextTable

_PROBED, _MOST_SAID = 50, 3
# A number that no word precedes, and that does not begin a date, a time, a range or an id such as 17b.
_LEADING = re.compile(r"[^\w]{0,3}?(-?\d+(?:[.,]\d+)?)(?![-–/:.,]?\w)")


def doubt_text_columns(
    table: TextTable, texts: Sequence[int], measures: Sequence[int], rows: Sequence[int], values: np.ndarray
) -> list[str]:
    """`values` are those of the `measures` in the `rows`."""
    found = []
    for column in texts[:_PROBED]:
        cells = [cell for row in rows[:_PROBED] if not is_missing(cell := table.columns[column][row])]
        numbers = [float(match[1].replace(",", ".")) for cell in cells if (match := _LEADING.match(cell))]
        is_varied = 2 * len(numbers) > len(cells) and len(set(numbers)) > min(4, len(numbers) // 2)
        is_placed = column > min(measures) or names_occasion(table.names[column])
        if is_varied and is_placed and _is_among(median(numbers), values[:_PROBED]):
            found.append(
                f"Column {table.names[column]} was left out as text, but cells such as {shown(cells[0])} could be a "
                "measure's. If so, write them as plain numbers; if not, confirm it with --exclude."
            )
    return found[:_MOST_SAID]


def _is_among(number: float, values: np.ndarray) -> bool:
    return bool((values <= number).any() and (values >= number).any())
