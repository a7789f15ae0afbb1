"""What a sheet's header means: the version of the format, and the column of each name."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from sphexact.common.limits import shown, whole
from sphexact.data.formats.cells import is_missing
from sphexact.errors import DataWarning, InputError
from sphexact.hypotheses import GammaLaw, find_hypothesis
from sphexact.validation.quantities.cases import COLUMNS, FIRST_VERSION
from sphexact.validation.quantities.designs import PAIRS, keyword_owners
from sphexact.validation.quantities.registry import QUANTITIES, find_quantity
from sphexact.validation.vectors.sources import Sheet, check_version

# Letter case tells these from n and n1, which are degrees of freedom.
_COUNTS = ("N", "N1")
_FIRST_NAMES = [name for name in COLUMNS if name not in (*FIRST_VERSION, *_COUNTS, "version")]


def read_header(sheet: Sheet, value_column: str) -> tuple[int, dict[str, int]]:
    """The version by which the sheet is read, and the column of each name that this version has."""
    marks = _version_marks(sheet)  # first of all, since a later version may differ in any other way
    columns = {**_count_columns(sheet), **_named_columns(sheet, _FIRST_NAMES, value_column)}
    columns |= {f"version {j}": j for j in marks}
    stated = max([sheet.version, *marks.values()])
    if stated == 1 and not _has_no_meaning_in_version_1(sheet, columns):
        _doubt_lost_mark(sheet)
        return 1, columns
    version = max(stated, 2) if stated > 1 else _version_needed(sheet)
    later = [name for name in (*FIRST_VERSION, *keyword_owners()) if FIRST_VERSION.get(name, 2) <= version]
    added = _named_columns(sheet, [name for name in later if name != value_column], value_column)
    if stated == 1 and added.keys() - {"N", "p", "method"}:
        sheet.notes.append(
            f"The file does not state its version. It is read as version {version}, whose columns it needs."
        )
    return version, columns | added


def is_empty(cell: Any) -> bool:
    if isinstance(cell, float | np.floating):
        return bool(np.isnan(cell))
    return cell is None or isinstance(cell, str) and is_missing(cell) or type(cell).__name__ == "NAType"


def matching_columns(sheet: Sheet, name: str) -> list[int]:
    """The columns spelt exactly so, or else those that differ in letter case, or in a space for an underscore."""
    exact = [j for j, own in enumerate(sheet.names) if own == name]
    if exact or name in _COUNTS:
        return exact
    return [j for j, own in enumerate(sheet.names) if re.sub(r"[ .-]", "_", own.casefold()) == name.casefold()]


def _version_marks(sheet: Sheet) -> dict[int, int]:
    """The highest version in each column of that name. One without whole numbers, such as 4.2.2, is the user's own."""
    marks: dict[int, int] = {}
    for j in (j for j, name in enumerate(sheet.names) if name.casefold() == "version"):
        for i, row in enumerate(sheet.rows):
            with suppress(InputError):
                mark = whole("version", sheet.decimal(i, j) if isinstance(row[j], str) else row[j], 1)
                marks[j] = max(mark, marks.get(j, 1))
    for mark in marks.values():
        check_version(mark, sheet.source)
    return marks


def _has_no_meaning_in_version_1(sheet: Sheet, columns: dict[str, int]) -> bool:
    """Whether some row has a later quantity, or a design in the later columns alone: version 1 would refuse it."""
    earlier = [columns[name] for name in ("N1", "N2", "n", "n1", "rows") if name in columns]
    later = [j for name in ("N", "sizes", "numerator") for j in matching_columns(sheet, name)]
    for row in sheet.rows:
        try:
            quantity = find_quantity(row[columns["quantity"]])
        except InputError:  # the file is refused for this row, whatever its version
            return True
        is_later = all(is_empty(row[j]) for j in earlier) and not all(is_empty(row[j]) for j in later)
        if quantity.is_power or "method" in quantity.inputs or quantity.has_design and is_later:
            return True
    return False


def _version_needed(sheet: Sheet) -> int:
    """For a sheet that is past version 1 but has no mark: 3 if version 2 would refuse some row."""
    hypotheses = {str(row[j]) for j in matching_columns(sheet, "hypothesis") for row in sheet.rows}
    widths = [j for name in ("p", "p1", "columns") for j in matching_columns(sheet, name)]
    pairs = matching_columns(sheet, "numerator")
    has_law = any(not is_empty(row[j]) and all(is_empty(row[k]) for k in widths) for j in pairs for row in sheet.rows)
    names = {str(row[j]).strip().casefold() for j in matching_columns(sheet, "quantity") for row in sheet.rows}
    has_method = any("method" in QUANTITIES[name].inputs for name in names & QUANTITIES.keys())
    return 3 if has_law or has_method else max(map(first_version_of, hypotheses), default=2)


def names_a_law(hypothesis: Any) -> bool:
    """Whether a cell of the column `hypothesis` stands for a law of one's own."""
    return re.sub(r"[ _]", "-", str(hypothesis).casefold()) == GammaLaw.hypothesis


def first_version_of(hypothesis: Any) -> int:
    """The version that has all the columns of the hypothesis in this cell. An unknown one is refused elsewhere."""
    try:
        columns = PAIRS if names_a_law(hypothesis) else find_hypothesis(hypothesis)._traits.keywords
    except InputError:
        columns = ()
    return max((FIRST_VERSION.get(name, 2) for name in columns), default=2)


def _doubt_lost_mark(sheet: Sheet) -> None:
    """Version 1 has sphericity alone, whatever the user's own columns say; but these may once have been ours."""
    cells = dict.fromkeys(str(row[j]) for j in matching_columns(sheet, "hypothesis") for row in sheet.rows)
    if others := [cell for cell in cells if _is_another_hypothesis(cell)]:
        version = max(map(first_version_of, others))
        doubt = (
            f"{sheet.source} names the hypothesis {others[0]} but does not say that it is of version {version}, so "
            "every row is judged against the law of sphericity. If the column hypothesis is meant, add a column "
            f"version that holds {version}."
        )
        sheet.notes.append(doubt)
        warnings.warn(doubt, DataWarning, stacklevel=6)  # a report as CSV or LaTeX has no notes


def _is_another_hypothesis(cell: str) -> bool:
    try:
        return not find_hypothesis(cell)._traits.in_paper
    except InputError:
        return False


def _named_columns(sheet: Sheet, names: list[str], value_column: str) -> dict[str, int]:
    columns = {}
    for name in names:
        spelling = value_column if name == "value" else name
        found = matching_columns(sheet, spelling)
        if len(found) > 1:
            raise InputError(f"{sheet.source} has {len(found)} columns named {spelling}: keep one.")
        if found:
            columns[name] = found[0]
        elif name in ("quantity", "value"):
            listed = ", ".join(filter(None, sheet.names[:30]))
            raise InputError(f"{sheet.source} has no column named {shown(spelling)}: its columns are {listed}.")
    return columns


def _count_columns(sheet: Sheet) -> dict[str, int]:
    """N1, n1 and n, whose letter case tells rows from degrees of freedom."""
    names = sheet.names
    if twice := [name for name in ("N1", "n1", "n") if names.count(name) > 1]:
        raise InputError(f"{sheet.source} has two columns named {twice[0]}: N1 counts rows, n1 degrees of freedom.")
    columns: dict[str, int] = {name: names.index(name) for name in ("N1", "n1", "n") if name in names}
    if columns.keys() == {"n1"} and "n2" in names:  # all in lower case; only N1 goes with N2
        return {"N1": columns["n1"]}
    has_N2 = "N2" in names or "n2" in names
    mixed = "N1" in columns and not has_N2 or "n1" in columns and "n" not in columns
    if mixed or "N1" not in columns and "n1" in columns and "n2" in names:
        present = ", ".join(name for name in names if name.casefold() in ("n", "n1", "n2"))
        raise InputError(
            f"{sheet.source}: the columns {present} do not say how rows are counted. Give N1 and N2 for sample "
            "sizes, or n and n1 for degrees of freedom."
        )
    return columns if "n1" in columns else {name: j for name, j in columns.items() if name != "n"}
