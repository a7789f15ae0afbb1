"""Gives an array, a frame or another of Python's containers the interface of a `Source`.

Frames are known by their methods, so neither pandas nor polars is imported.
"""

import math
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from sphexact.arithmetic.convert import exact_value
from sphexact.common.english import listed, plural
from sphexact.common.limits import MAX_EXPONENT, shown
from sphexact.data.doubts.series import named_series
from sphexact.data.formats.cells import MissingCodes, any_number, as_text, is_missing, read_number
from sphexact.data.formats.limits import check_cells, check_shape
from sphexact.data.formats.table import UnknownName
from sphexact.data.samples.options import without_xarray
from sphexact.data.samples.sample import DOUBLE_ROUNDING, Value
from sphexact.data.samples.source import Source
from sphexact.errors import InputError

_ROUNDINGS = {"float16": 2.0**-11, "float32": 2.0**-24, "float64": DOUBLE_ROUNDING, "float": DOUBLE_ROUNDING}
_SHAPE = "data must be a table with a row for each subject and a column for each measure"


class FrameSource(Source):
    """The first `width` columns are the data's own. Groups and covariates that are given apart are added to them."""

    advice_on_text = "Mend it, declare it with missing=, or leave the column out with exclude=."

    def __init__(self, data: Any, missing: Sequence[Any] = ()) -> None:
        named = _named_columns(data)
        columns = _unnamed_columns(data) if named is None else named
        super().__init__("the data", False, [str(key) for key, _ in columns], len(columns[0][1]) if columns else 0)
        check_cells(f"A table of {self.height:,} rows and {len(columns)} columns", self.height * len(columns))
        if columns and not self.height:
            raise InputError("The data have no rows.")
        if uneven := [key for key, column in columns if len(column) != self.height]:
            raise InputError(
                f"Column {uneven[0]} does not have {self.height} rows like the first: use None for missing values."
            )
        self.has_names = named is not None
        self.keys, self._columns = [key for key, _ in columns], [column for _, column in columns]
        self._values: dict[int, list[Any]] = {}
        self._index, self._codes = getattr(data, "index", None), MissingCodes.of(missing)
        if isinstance(data, Mapping):
            self._index = self._shared_index("data", self._columns)
        elif isinstance(data, list | tuple):
            self._shared_index("data", data)

    def take(self, option: str, given: Any) -> list[Any]:
        """The keys of the columns that an option names, or that it holds: those are added."""
        if given is None or option == "covariates" and is_array_like(given) and not len(given):
            return []
        if isinstance(given, str):
            if given not in set(self.keys):
                raise InputError(f"{option} = {shown(given)} is not a column of the data: give a value for each row.")
            return [given]
        if isinstance(given, list | tuple) and given and all(isinstance(key, str) for key in given):
            is_names = len(set(given)) == len(given) and set(given) <= set(self.keys)
            if is_names or option == "covariates" and len(given) != self.height:
                return list(given)
        apart = _apart(option, given)
        added = [self._add(option, name, column) for name, column in apart]
        self._shared_index(option, [given, *(column for _, column in apart)], self._index)
        return added

    def _add(self, option: str, name: str, column: Any) -> object:
        if not is_array_like(column) or len(column) != self.height:
            noun = "label" if option == "groups" else "value"
            found = f"has {len(column):,} {noun}s" if is_array_like(column) else f"= {shown(column)} is not a sequence"
            raise InputError(f"{option} {found}: give one {noun} for each of the {self.height:,} rows.")
        self.keys.append(object())
        self.names.append(name)
        self._columns.append(column)
        return self.keys[-1]

    def _shared_index(self, option: str, parts: Iterable[Any], ours: Any = None) -> Any:
        """Values go by position, while a pandas user would expect them to follow the index."""
        indexes: list[Any] = [getattr(part, "index", None) for part in parts]
        for theirs in indexes:
            if not hasattr(ours, "equals"):
                ours = theirs
            elif hasattr(theirs, "equals") and not ours.equals(theirs):
                if option == "data" and not set(ours).isdisjoint(theirs):
                    raise InputError(
                        "The series in data have different indexes: align them with pandas.DataFrame(data)."
                    )
                if set(ours) == set(theirs):
                    raise InputError(
                        f"{option} has the data's index in another order: use {option}.reindex(data.index)."
                    )
                self.doubts.append(
                    f"A series in {option} has another index than the first of the data, and was taken by position. "
                    "Give both one index, or pass its values alone."
                )
        return ours

    def index_labels(self) -> list[str] | None:
        """A pandas index that names the rows, and does not just count them."""
        index: Any = self._index
        if not hasattr(index, "equals") or not any(index.names) and index.dtype.kind in "iu":
            return None
        return [" ".join(map(str, label)) if isinstance(label, tuple) else str(label) for label in index]

    def cells(self, column: int) -> list[Any]:
        if column not in self._values:
            self._values[column] = _values_of(self._columns[column])
        return self._values[column]

    def column(self, name: Any) -> int:
        found = [j for j, key in enumerate(self.keys) if _is_hashable(name) and name in {key}]
        found = found or [j for j in range(self.width) if self.names[j] == as_text(name)]
        if len(found) > 1:
            raise InputError(f"The data have {len(found)} columns named {shown(name)}: give each its own name.")
        if not found:
            raise UnknownName(f"The data have no column {shown(name)}: they have {listed(self.names[: self.width])}.")
        return found[0]

    def place(self, row: int, column: int) -> str:
        return f"Row {row} (counted from 0), column {self.names[column]}"

    def lines(self, rows: Sequence[int]) -> str:
        return f"{plural(len(rows), 'row')} {listed(rows)} (counted from 0)"

    def labels(self, column: int) -> list[str]:
        return list(map(self.label_of, self.cells(column)))

    def label_of(self, value: Any) -> str:
        if type(value) is str:
            return value
        parts = value if is_array_like(value) else [value]  # a group may be a pair of labels
        return "" if any(map(_is_absent, parts)) else as_text(value)

    def numbers(self, column: int, rows: Sequence[int]) -> list[Value | None]:
        cells = self.cells(column)
        given = cells if len(rows) == len(cells) else [cells[row] for row in rows]
        if set(map(type, given)) == {float} and not np.isinf(given).any():  # the usual case, without a call for each
            values: list[Value | None] = [x if x == x else None for x in given]
        else:
            values = [self._exact(x, row, column) for row, x in zip(rows, given, strict=True)]
        codes = self._missing_numbers(column)
        return [None if value in codes else value for value in values] if codes else values

    def _missing_numbers(self, column: int) -> set[Any]:
        """A code such as 99.9 is also the float nearest to it, in the column's own width."""
        if not self._codes.numbers:
            return set()
        kind: Any = {2.0**-11: np.float16, 2.0**-24: np.float32}.get(self.rounding(column), np.float64)
        with np.errstate(over="ignore"):
            return {*self._codes.numbers, *(float(kind(float(code))) for code in self._codes.numbers)}

    def _exact(self, value: Any, row: int, column: int) -> Value | None:
        if type(value) is int or type(value) is float and math.isfinite(value):
            return value
        if _is_absent(value) or isinstance(value, str) and self._is_missing(value):
            return None
        if self._codes.words and self._codes.match(as_text(value)):
            return None
        place = self.place(row, column)
        try:
            number = exact_value("the value", value)
        except InputError as error:
            if isinstance(value, str) and not _is_past_limit(value):
                raise InputError(f"{place}: {shown(value)} is text, not a number. {self.advice_on_text}") from None
            raise InputError(f"{place}: {error}") from None
        if isinstance(number, float):
            raise InputError(f"{place}: the value is infinite. Mend it, or use NaN if it is missing.")
        return value if type(value) is Decimal else Fraction(number)

    def _is_missing(self, text: str) -> bool:
        return is_missing(text.strip()) or self._codes.match(text.strip())

    def is_code(self, text: str, column: int) -> bool:
        return self._codes.match(text)

    def filled(self, column: int) -> list[bool]:
        codes = self._missing_numbers(column)
        return [
            not (
                _is_absent(cell)
                or (self._is_missing(cell) if isinstance(cell, str) else _is_hashable(cell) and cell in codes)
            )
            for cell in self.cells(column)
        ]

    def is_text(self, column: int, rows: Sequence[int]) -> bool:
        cells = [cell for cell in self.cells(column) if not _is_absent(cell)]
        cells = [cell for cell in cells if not (isinstance(cell, str) and self._is_missing(cell))]
        is_category = str(getattr(self._columns[column], "dtype", "")).lower().startswith(("categor", "enum"))
        words = (
            isinstance(cell, bool | np.bool_) or isinstance(cell, str) and any_number(cell) is None for cell in cells
        )
        return bool(cells) and (is_category or all(words))

    def rounding(self, column: int) -> float:
        kinds = {kind.__name__ for kind in set(map(type, self.cells(column)))}
        kinds.add(str(getattr(self._columns[column], "dtype", "")).lower())
        return max(_ROUNDINGS.get(kind, 0.0) for kind in kinds)

    def stated_order(self, column: int) -> Sequence[str]:
        kind: Any = getattr(self._columns[column], "dtype", None)
        is_ordered = getattr(kind, "ordered", False) or type(kind).__name__ == "Enum"
        return [str(label) for label in kind.categories] if is_ordered else ()

    def group_key(self, columns: Sequence[int], row: int) -> Hashable:
        cells = (self.cells(j)[row] for j in columns)
        parts = tuple(part for cell in cells for part in (cell if is_array_like(cell) else (cell,)))
        if not all(_is_hashable(part) and not _is_absent(part) for part in parts):
            raise InputError(f"groups has no usable label for row {row} (counted from 0): give a text or a number.")
        return parts[0] if len(parts) == 1 else parts


def transposed(data: Any) -> Any:
    """A table with its rows as columns. They take their names from a first column of labels, or from the index."""
    source = FrameSource(data)
    if not source.width:
        return data
    series = named_series(source.names)
    has_labels = source.is_text(0, range(source.height)) or bool(series) and 0 not in series
    if not has_labels and hasattr(data, "T"):
        return data.T
    columns = list(map(source.cells, range(source.width)))
    if not has_labels:
        return columns
    names, rows = source.labels(0), list(zip(*columns[1:], strict=True))
    if len(set(names)) < len(names) or not rows:
        raise InputError(
            f"transpose=True takes the names from column {source.names[0]}: give each row its own, and values."
        )
    return dict(zip(names, rows, strict=True))


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except (TypeError, ValueError):
        return False
    return True


def _is_past_limit(text: str) -> bool:
    number = read_number(text.strip())
    return number is not None and abs(number.adjusted()) > MAX_EXPONENT


def _apart(option: str, given: Any) -> list[tuple[str, Any]]:
    """The columns of groups or covariates that stand outside the data."""
    if (named := _named_columns(given)) is not None:
        return [(str(name), column) for name, column in named]
    if option == "covariates" and is_array_like(given) and is_array_like(next(iter(given))):
        return [(str(j), column) for j, column in _unnamed_columns(given)]
    return [(str(getattr(given, "name", None) or ("groups" if option == "groups" else 0)), given)]


def _named_columns(data: Any) -> list[tuple[Any, Any]] | None:
    """The columns with their names, if the container has names."""
    if hasattr(data, "get_columns"):
        return [(column.name, column) for column in data.get_columns()]
    if isinstance(data, Mapping) or hasattr(data, "items") and hasattr(data, "columns"):
        columns = list(data.items())
        if not all(is_array_like(column) for _, column in columns):
            raise InputError(f"{_SHAPE}: each key needs a sequence of values.")
        return columns
    if isinstance(data, np.ndarray) and data.dtype.names and data.ndim == 1:
        return [(name, data[name]) for name in data.dtype.names]
    return None


def _unnamed_columns(data: Any) -> list[tuple[Any, Any]]:
    data = without_xarray(data)
    if isinstance(data, str | bytes | os.PathLike):
        raise InputError(f"{_SHAPE}, not text or a path: read the file first, or run `sphexact test FILE`.")
    if isinstance(data, np.ndarray) and data.ndim == 2:
        check_shape(*data.shape)
        return list(enumerate((data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)).T))
    if hasattr(data, "__array__") and getattr(data, "ndim", 0) == 2:
        return _unnamed_columns(np.asarray(data))
    rows: list[Any] = list(data) if isinstance(data, Iterable) and getattr(data, "ndim", 1) == 1 else [None]
    if not rows:
        raise InputError("The data have no rows.")
    if not all(map(is_array_like, rows)):
        raise InputError(f"{_SHAPE}: give a two-dimensional array, a list of rows, or a data frame.")
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(
                f"Row {index} (counted from 0) has {len(row)} values and the first row has {len(rows[0])}: "
                "use None or NaN for each missing value."
            )
    check_shape(len(rows), len(rows[0]))
    return list(enumerate(zip(*rows, strict=True)))


def is_array_like(item: Any) -> bool:
    """Whether it has a length and an order, as a row or a column must."""
    sized = hasattr(item, "__len__") and getattr(item, "ndim", 1) > 0
    return sized and not isinstance(item, str | bytes | Mapping | set | frozenset)


def as_table(data: Any) -> Any:
    """A plain sequence of values as the one column of a table."""
    is_flat = is_array_like(data) and getattr(data, "ndim", 1) == 1 and _named_columns(data) is None
    if not is_flat or not len(data) or any(map(is_array_like, data)):
        return data
    return data.to_frame() if hasattr(data, "to_frame") else {0: data}


def _values_of(column: Any) -> list[Any]:
    # To go through a frame is to go through its columns, not its rows.
    column = column.to_numpy() if hasattr(type(column), "get_columns") or hasattr(type(column), "iterrows") else column
    column = without_xarray(column)
    if hasattr(column, "to_list"):
        return list(column.to_list())
    # tolist() would turn dates into whole numbers.
    return column.tolist() if isinstance(column, np.ndarray) and column.dtype.kind not in "mM" else list(column)


def _is_absent(value: Any) -> bool:
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType", "NaN"):
        return True
    if isinstance(value, Decimal):
        return value.is_nan()
    try:
        return not is_array_like(value) and bool(value != value)
    except TypeError:  # what cannot be compared is no NaN
        return False
