"""Reads a data file of SPSS or Stata into a grid, with its declared missing values and value labels."""

import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from sphexact.data.formats.cells import is_missing_label
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.limits import MAX_CELLS, check_bytes, check_cells
from sphexact.data.formats.sheets import cell_text
from sphexact.errors import InputError, OptionNeeded

# The library would wrap a duration at 24 hours, and fail on a far date.
_PLAIN: dict[str, Any] = {"output_format": "dict", "disable_datetime_conversion": True}
_DATE = re.compile(r"%-?(t[^g]|d).*|([AEJS]?DATE|[DM]?TIME|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*")
_SPSS_EPOCH, _STATA_EPOCH = datetime(1582, 10, 14), datetime(1960, 1, 1)
# For the formats that are written out: the start of the count, its unit in seconds, and whether the hour is shown.
_CALENDARS = {
    r"[AEJS]?DATE[\d.]*": (_SPSS_EPOCH, 1, False),
    r"(DATETIME|YMDHMS)[\d.]*": (_SPSS_EPOCH, 1, True),
    r"%-?t?d.*": (_STATA_EPOCH, 86400, False),
    r"%-?t[cC].*": (_STATA_EPOCH, 0.001, True),
}


def read_package(content: bytes, source: str, package: str, encoding: str | None) -> Grid:
    """`package` is SPSS or Stata. Row i of the data is line i + 1, as if the names stood on line 1."""
    try:
        import pyreadstat
    except ModuleNotFoundError:
        raise InputError(
            f"{source} is {'an' if package == 'SPSS' else 'a'} {package} file, and reading it needs the package "
            "pyreadstat: run pip install 'sphexact[spss-stata]', or save the table as CSV."
        ) from None

    reader: Any = pyreadstat.read_sav if package == "SPSS" else pyreadstat.read_dta

    def read(**options: Any) -> Any:
        try:
            return reader(io.BytesIO(content), encoding=encoding, **_PLAIN, **options)
        except UnicodeError:
            pass
        except pyreadstat.ReadstatError:
            # Any bytes are Latin-1 text, so this fails too unless the encoding was at fault.
            reader(io.BytesIO(content), encoding="ISO-8859-1", **_PLAIN, **options)
        raise OptionNeeded(f"{source} has text in another encoding than it states, which --encoding must name.")

    about = read(metadataonly=True, user_missing=True)[1]
    width = len(about.column_names)
    check_cells(source, (about.number_rows or 0) * width)
    if package == "SPSS" and about.number_rows and _has_more_rows(content, about.number_rows):
        raise InputError(f"{source} is damaged: it holds more than the {about.number_rows:,} rows that it states.")
    # A file need not state its number of rows.
    data = read(row_limit=0 if about.number_rows else MAX_CELLS // width + 1)[0]
    check_cells(source, sum(map(len, data.values())))
    grid = _grid(source, data, about)
    if package == "SPSS":
        grid.weight = _weight_column(content, about)
    return grid


def _byte_order(content: bytes) -> Any:
    return "little" if content[64] else "big"  # the layout code is 2 or 3


def _weight_column(content: bytes, about: Any) -> int | None:
    """The header gives its place in a case, counted from 1 in units of 8 bytes."""
    place, start = int.from_bytes(content[76:80], _byte_order(content)), 1
    for column, name in enumerate(about.column_names):
        if start >= place > 0 and about.readstat_variable_types[name] != "string":
            return column
        start += max(1, -(-about.variable_storage_width[name] // 8))
    return None


def _has_more_rows(content: bytes, stated: int) -> bool:
    """The library stops at the count in an SPSS file's header. So raise the count, and ask for the next row."""
    import pyreadstat

    raised = io.BytesIO(content[:80] + (stated + 1).to_bytes(4, _byte_order(content)) + content[84:])
    try:
        return any(pyreadstat.read_sav(raised, row_offset=stated, row_limit=1, **_PLAIN)[0].values())
    except (pyreadstat.ReadstatError, UnicodeError):
        return False


def _grid(source: str, data: dict[str, list[Any]], about: Any) -> Grid:
    grid, columns = Grid(source, [GridRow(1, list(data))], None, named=True), []
    for j, (name, values) in enumerate(data.items()):
        write = _writer(about.readstat_variable_types[name], about.original_variable_types[name] or "")
        columns.append(list(map(write, values)))
        if labels := about.variable_value_labels.get(name):
            grid.labels[j] = _distinct({write(code): str(label).strip() for code, label in labels.items()})
    check_bytes(f"{source}, once unpacked,", sum(sum(map(len, column)) for column in columns))
    grid.rows += [GridRow(line, list(cells)) for line, cells in enumerate(zip(*columns, strict=True), 2) if any(cells)]
    if declared := list(about.missing_ranges):
        names = ", ".join([*declared[:10], "…"] if len(declared) > 10 else declared)
        grid.notes.append(f"The values that the file declares missing are missing, in {names}.")
    return grid


def _writer(storage: str, format: str) -> Callable[[Any], str]:
    from numpy import float32

    def write(value: Any) -> str:
        if not isinstance(value, int | float):
            return cell_text(value)
        if value != value:
            return ""
        # Stata's default type is single precision, whose shortest decimal is again the number that was typed.
        text = cell_text(float(str(float32(value))) if storage == "float" else value)
        return _time_text(value, format) or f"{text} ({format})" if is_date else text

    is_date = _DATE.fullmatch(format) is not None
    return write


def _time_text(count: float, format: str) -> str | None:
    """
    >>> _time_text(90_000, "TIME8"), _time_text(366, "%td"), _time_text(1e9, "%td")
    ('25:00:00', '1961-01-01', None)
    """
    with suppress(OverflowError, ValueError):
        if re.fullmatch(r"[DM]?TIME[\d.]*", format):
            hours, rest = divmod(timedelta(seconds=abs(count)), timedelta(hours=1))
            return f"{'-' if count < 0 else ''}{hours:02}{str(rest)[1:]}"
        for pattern, (start, unit, has_hour) in _CALENDARS.items():
            if re.fullmatch(pattern, format):
                moment = start + timedelta(seconds=count * unit)
                return str(moment if has_hour else moment.date())
    return None


def _distinct(labels: dict[str, str]) -> dict[str, str]:
    """Two codes with one label stay two groups, and a group that is labelled NA stays a group."""
    counts = Counter(label.casefold() for label in labels.values())
    return {
        code: f"{label} ({code})".strip() if counts[label.casefold()] > 1 or is_missing_label(label) else label
        for code, label in labels.items()
        if code
    }
