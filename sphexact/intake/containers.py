"""Takes the columns out of Python's containers. Frames are known by their methods, so no library is imported."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from sphexact.errors import InputError
from sphexact.reading.limits import check_shape

_SHAPE = "data must be a table with a row for each subject and a column for each measure"


def named_columns(data: Any) -> list[tuple[Any, Any]] | None:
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


def unnamed_columns(data: Any) -> list[tuple[Any, Any]]:
    data = without_xarray(data)
    if isinstance(data, str | bytes | os.PathLike):
        raise InputError(f"{_SHAPE}, not text or a path: read the file first, or run `sphexact test FILE`.")
    if isinstance(data, np.ndarray) and data.ndim == 2:
        check_shape(*data.shape)
        return list(enumerate((data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)).T))
    if hasattr(data, "__array__") and getattr(data, "ndim", 0) == 2:
        return unnamed_columns(np.asarray(data))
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
    is_flat = is_array_like(data) and getattr(data, "ndim", 1) == 1 and named_columns(data) is None
    if not is_flat or not len(data) or any(map(is_array_like, data)):
        return data
    return data.to_frame() if hasattr(data, "to_frame") else {0: data}


def without_xarray(given: Any) -> Any:
    """An xarray as numpy's array, since each of its items would be an xarray again."""
    return given.to_numpy() if hasattr(type(given), "dims") and hasattr(given, "to_numpy") else given


def values_of(column: Any) -> list[Any]:
    # To go through a frame is to go through its columns, not its rows.
    column = column.to_numpy() if hasattr(type(column), "get_columns") or hasattr(type(column), "iterrows") else column
    column = without_xarray(column)
    if hasattr(column, "to_list"):
        return list(column.to_list())
    # tolist() would turn dates into whole numbers.
    return column.tolist() if isinstance(column, np.ndarray) and column.dtype.kind not in "mM" else list(column)


def is_absent(value: Any) -> bool:
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType", "NaN"):
        return True
    if isinstance(value, Decimal):
        return value.is_nan()
    try:
        return not is_array_like(value) and bool(value != value)
    except TypeError:  # what cannot be compared is no NaN
        return False
