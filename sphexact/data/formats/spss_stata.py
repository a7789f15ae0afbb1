"""Reads a data file of SPSS or Stata into a grid, with its declared missing values and value labels."""

import io
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from sphexact.data.formats.cells import is_missing_label
from sphexact.data.formats.grid import Grid, GridRow
from sphexact.data.formats.limits import MAX_CELLS, check_bytes, check_cells
from sphexact.data.formats.sheets import cell_text
from sphexact.errors import InputError, OptionNeeded

# The formats of dates, among them those that pyreadstat leaves as numbers.
_DATE = re.compile(r"%-?(t[^g]|d).*|([AEJS]?DATE|[DM]?TIME|DATETIME|YMDHMS|QYR|MOYR|WKYR)[\d.]*")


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
            return reader(io.BytesIO(content), output_format="dict", encoding=encoding, **options)
        except UnicodeError:
            pass
        except pyreadstat.ReadstatError:
            # Any bytes are Latin-1 text, so this fails too unless the encoding was at fault.
            reader(io.BytesIO(content), output_format="dict", encoding="ISO-8859-1", **options)
        raise OptionNeeded(f"{source} is damaged, or has text in an encoding that --encoding must name.")

    about = read(metadataonly=True, user_missing=True)[1]
    width = len(about.column_names)
    check_cells(source, (about.number_rows or 0) * width)
    if package == "SPSS" and about.number_rows and _has_more_rows(content, about.number_rows):
        raise InputError(f"{source} is damaged: it holds more than the {about.number_rows:,} rows that it states.")
    # A file need not state its number of rows.
    data = read(row_limit=0 if about.number_rows else MAX_CELLS // width + 1)[0]
    check_cells(source, sum(map(len, data.values())))
    return _grid(source, data, about)


def _has_more_rows(content: bytes, stated: int) -> bool:
    """The library stops at the count in an SPSS file's header. So raise the count, and ask for the next row."""
    import pyreadstat

    order: Any = "little" if content[64] else "big"  # the layout code is 2 or 3
    raised = io.BytesIO(content[:80] + (stated + 1).to_bytes(4, order) + content[84:])
    try:
        return any(pyreadstat.read_sav(raised, output_format="dict", row_offset=stated, row_limit=1)[0].values())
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
        return f"{text} ({format})" if is_date else text

    is_date = _DATE.fullmatch(format) is not None
    return write


def _distinct(labels: dict[str, str]) -> dict[str, str]:
    """Two codes with one label stay two groups, and a group that is labelled NA stays a group."""
    counts = Counter(label.casefold() for label in labels.values())
    return {
        code: f"{label} ({code})".strip() if counts[label.casefold()] > 1 or is_missing_label(label) else label
        for code, label in labels.items()
        if code
    }
