"""A column of simulated statistics, each with the interval that it can have been rounded from."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sphexact.common.limits import shown
from sphexact.data.formats.cells import any_number
from sphexact.data.formats.files import read_grid
from sphexact.data.formats.table import TextTable, table_of
from sphexact.errors import InputError, OptionNeeded

_LARGEST = 1e100
_MOST_DECIMALS = 200
_LONG_NUMBER = 7
_CELLS_OF_EVIDENCE = 100
_MISSING = (
    "the draw is missing. Draws that fail are seldom a random part of all, so find the cause, and do not just leave "
    "them out."
)
_IMPOSSIBLE = "is not a value of the statistic. Look for a singular matrix, or a determinant that underflows."
_WITH_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")


class Rounding(NamedTuple):
    """No value has more decimals or significant digits than these, but for a relative `noise` from binary storage."""

    decimals: int
    digits: int
    noise: float

    @classmethod
    def of(cls, values: np.ndarray) -> Rounding:
        """From the values and not their text, since programs both pad and trim. It is never finer than the truth."""
        with np.errstate(over="ignore"):
            noise = 2.0**-23 if (values == values.astype(np.float32)).all() else 2.0**-50
        sizes = abs(values[abs(values) > 10.0**-_MOST_DECIMALS])
        if not sizes.size:
            return cls(0, 1, noise)
        places = _leading_place(sizes)
        return cls(_decimals(sizes, -int(places.max()), noise), 1 + _decimals(sizes / 10**places, 0, noise), noise)

    def unit(self, values: np.ndarray) -> np.ndarray:
        """The last place of each value, whether the column was rounded to decimals or to significant digits."""
        places = _leading_place(np.maximum(abs(values), 10.0**-_MOST_DECIMALS))
        return 10 ** np.maximum(places + 1 - self.digits, -self.decimals)


class Intervals(NamedTuple):
    """The k-th smallest statistic lies between lo[k] and hi[k]."""

    lo: np.ndarray
    hi: np.ndarray

    @classmethod
    def around(cls, lo: np.ndarray, hi: np.ndarray, noise: float = 2.0**-50) -> Intervals:
        with np.errstate(invalid="ignore"):
            widened = np.fmin(lo, lo - 2 * noise * abs(lo)), np.fmax(hi, hi + 2 * noise * abs(hi))
        return cls(*map(np.sort, widened))


@dataclass(frozen=True)
class Draws:
    """Simulated statistics. Those of a file have its name as `source`, and their `column` in it."""

    values: np.ndarray
    source: str | None = None
    column: str | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def rounding(self) -> Rounding:
        return Rounding.of(self.values)

    def intervals(self, cut_off: bool = False) -> Intervals:
        """If the values were rounded to the nearest, or else `cut_off` towards zero."""
        x, unit = self.values, self.rounding.unit(self.values)
        below, above = (unit * (x <= 0), unit * (x >= 0)) if cut_off else (unit / 2, unit / 2)
        return Intervals.around(x - below, x + above, self.rounding.noise)


def given_draws(given: Any) -> Draws:
    """From a list, an array or a series of numbers, or from a table that has one column of them."""
    values = _real_array(list(given) if isinstance(given, Iterator) else given)
    if values is None or values.ndim == 0 or values.size == 0:
        raise InputError(f"draws = {shown(given)} is not allowed: give the simulated statistics, or a file's path.")
    if values.size not in values.shape:
        raise InputError(f"The draws have the shape {values.shape}: give one column, with a statistic for each sample.")
    values = values.ravel()
    for index in np.flatnonzero(~(abs(values) <= _LARGEST))[:1]:
        value = values[index]
        raise InputError(f"draws[{index}]: {_MISSING if np.isnan(value) else f'{value} {_IMPOSSIBLE}'}")
    return Draws(values)


def _real_array(given: Any) -> np.ndarray | None:
    """With NaN where a value is masked. numpy would also take truths, dates and complex numbers for reals."""
    try:
        array = given if isinstance(given, np.ma.MaskedArray) else np.asarray(given)
        return np.asarray(np.ma.filled(array.astype(float), np.nan)) if array.dtype.kind in "iufOU" else None
    except (TypeError, ValueError, OverflowError):
        return None


def read_draws(
    path: str | os.PathLike[str],
    value: str | None = None,
    header: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Draws:
    """From a file, with the options of `check --draws`."""
    grid = read_grid(path, sheet, encoding)
    table = table_of(replace(grid, notes=list(grid.notes)), header, decimal)  # a table adds to its grid's notes
    if table.decimal == "," and (whole := _rejoined(table)):
        values = [_in_range(table, row, 0, float(text.replace(",", "."))) for row, text in enumerate(whole)]
        return Draws(np.array(values), table.source, table.names[0], _notes(table))
    if header is None and _is_headed_by_numbers(table):
        line = table.lines[0]
        table = replace(table_of(grid, line, decimal), names=table.names)
        table.notes.append(f"Line {line} was taken for the header that pandas gives unnamed columns.")
    column = _only_column(table) if value is None else table.column(value)
    values = [_draw(table, row, column) for row in range(len(table.rows))]
    return Draws(np.array(values), table.source, table.names[column], _notes(table))


def _notes(table: TextTable) -> tuple[str, ...]:
    notes = list(table.notes)
    if blank := sum(map(table.blank_above, range(len(table.rows)))):
        notes.append(f"{blank:,} blank line(s) were skipped. If they stand for draws that failed, the rest is biased.")
    return tuple(notes)


def _rejoined(table: TextTable) -> list[str]:
    """The lines, if they can be one column with decimal commas that was split at those."""
    if table.separator != "," or len(table.names) != 2 or 1 not in table.unnamed:
        return []
    lines = [",".join(row).removesuffix(",") for row in table.rows]
    return lines if all(map(_WITH_COMMA.fullmatch, lines)) else []


def _is_headed_by_numbers(table: TextTable) -> bool:
    """Whether a first row of 0, 1, … stands above long numbers. As a draw, its 0 would fail a right simulator."""
    cells = table.rows[0] if table.rows[0][0] else table.rows[0][1:]  # the index has no heading
    numbered = len(table.unnamed) == len(table.names) and cells == [str(j) for j in range(len(cells))]
    return numbered and len(table.rows) > 1 and all(len(row[-1]) > _LONG_NUMBER for row in table.rows[1:4])


def _only_column(table: TextTable) -> int:
    if table.find("quantity") is not None:
        raise OptionNeeded(
            f"{table.source} has a column named quantity, as a file of cases does: leave out --draws, "
            "or name the column of the statistics with --value."
        )
    if (named := table.find("value")) is not None:
        return named
    columns = [j for j in range(len(table.names)) if len(table.names) == 1 or _may_be_draws(table.texts(j))]
    if len(columns) == 1:
        return columns[0]
    names = ", ".join(table.names if len(table.names) <= 10 else [*table.names[:10], "…"])
    hint = " If its commas are decimal marks, give --decimal comma." if _rejoined(table) else ""
    raise OptionNeeded(
        f"{table.source} has {len(table.names):,} columns ({names}): write one draw to a line, "
        f"or name the column of the statistics with --value.{hint}"
    )


def _may_be_draws(texts: Sequence[str]) -> bool:
    """Not text, and not the row numbers of R or pandas."""
    numbers = [any_number(text) for text in texts[:_CELLS_OF_EVIDENCE]]
    counts_rows = any(all(number == i for i, number in enumerate(numbers, start)) for start in (0, 1))
    return any(number is not None for number in numbers) and not counts_rows


def _draw(table: TextTable, row: int, column: int) -> float:
    try:
        number = table.number(row, column)
    except InputError:
        # The reader would advise declaring the text as missing, which a draw must not be.
        if any_number(text := table.rows[row][column]) is None:
            raise InputError(f"{table.place(row, column)}: {shown(text)} is text, not a number. Mend it.") from None
        raise
    if number is None:
        raise InputError(f"{table.place(row, column)}: {_MISSING}")
    return _in_range(table, row, column, float(number))


def _in_range(table: TextTable, row: int, column: int, value: float) -> float:
    if not abs(value) <= _LARGEST:
        raise InputError(f"{table.place(row, column)}: {shown(table.rows[row][column])} {_IMPOSSIBLE}")
    return value


def _leading_place(sizes: np.ndarray) -> np.ndarray:
    """A power of ten counts as one even if it was stored a little too small."""
    return np.floor(np.log10(sizes) + 1e-7)


def _decimals(sizes: np.ndarray, fewest: int, noise: float) -> int:
    for decimals in range(fewest, _MOST_DECIMALS):
        scaled = sizes * math.pow(10, decimals)
        sizes = sizes[abs(scaled - np.rint(scaled)) > noise * scaled]
        if not sizes.size:
            return decimals
    return _MOST_DECIMALS
