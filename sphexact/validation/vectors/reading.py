"""From a sheet's cells to cases and claims: the vectors file as it is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from sphexact.common.limits import whole
from sphexact.common.lists import entries
from sphexact.data.formats.cells import read_number
from sphexact.distributions.scale import SCALES
from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, find_hypothesis
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_sizes
from sphexact.hypotheses.gamma_law import GammaLaw, positive
from sphexact.validation.quantities.cases import Case, checked_input
from sphexact.validation.quantities.designs import (
    BLOCKS,
    DEGREES,
    PAIRS,
    TWO_STEPS,
    agrees,
    check_power_of,
    design_from,
    gamma_pairs,
    keyword_owners,
)
from sphexact.validation.quantities.registry import DEFAULTS, FLAGS, OPTIONAL, find_quantity
from sphexact.validation.vectors import claims
from sphexact.validation.vectors.claims import Claim
from sphexact.validation.vectors.header import first_version_of, is_empty, matching_columns, names_a_law, read_header
from sphexact.validation.vectors.sources import Sheet

T = TypeVar("T")

_REPEATABLE = ("N", "p", *TWO_STEPS, "n", "n1", *BLOCKS)
_TRUTHS = dict.fromkeys(("true", "t", "yes", "1", "1.0"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "0", "0.0"), False)
# R reads a column that holds only T as logical, and writes it back as TRUE.
_SCALES = {"true": "T", **{scale.casefold(): scale for scale in SCALES}}
_FRACTION = re.compile(r"-?\d+/\d+")


@dataclass(frozen=True)
class Entry:
    number: int
    place: str
    case: Case
    claim: Claim


def read_entries(sheet: Sheet, value_column: str = "value") -> list[Entry]:
    """Every row. Columns that were not used and defaults that were are added to the sheet's notes."""
    version, columns = read_header(sheet, value_column)
    last_law: list[Any] = []
    rows = [_RowReader(sheet, version, columns, index, last_law) for index in range(len(sheet.rows))]
    read = [row.entry() for row in rows]
    used = {*columns.values(), *_repeated_totals(sheet, read)}
    if unused := [name for j, name in enumerate(sheet.names) if name and j not in used]:
        sheet.notes.append(f"Columns that were not used: {', '.join(unused)}. The column checked is {value_column}.")
    for name, default in {
        "hypothesis": DEFAULT_HYPOTHESIS,
        "order": DEFAULTS["order"],
        "scale": DEFAULTS["scale"],
    }.items():
        if count := sum(row.assumes(name, entry.case) for row, entry in zip(rows, read, strict=True)):
            sheet.notes.append(f"{count} row(s) give no {name}, which is then {default}.")
    return read


def _repeated_totals(sheet: Sheet, read: list[Entry]) -> Iterator[int]:
    """The columns N and p, if they only repeat each row's design, as in a suite of complete data."""
    for name in ("N", "p"):
        for j in matching_columns(sheet, name):
            cells = ((row[j], entry.case.design) for row, entry in zip(sheet.rows, read, strict=True))
            with suppress(InputError):
                if all(design is None or whole(name, cell) == getattr(design, name) for cell, design in cells):
                    yield j


@dataclass(frozen=True)
class _RowReader:
    sheet: Sheet
    version: int
    columns: dict[str, int]
    index: int
    last_law: list[Any]

    def entry(self) -> Entry:
        quantity = self._read("quantity", "a row", find_quantity)
        design = self._design(quantity.name) if quantity.has_design else None
        if quantity.is_power and self.has("hypothesis"):
            self._read("hypothesis", quantity.name, lambda cell: check_power_of(find_hypothesis(cell).hypothesis))
        case = Case(quantity, design, {name: self._input(name, quantity.name) for name in quantity.inputs})
        return Entry(self.sheet.numbers[self.index], self.sheet.place(self.index), case, self._claim())

    def _cell(self, name: str) -> Any:
        return self.sheet.rows[self.index][self.columns[name]] if name in self.columns else None

    def has(self, name: str) -> bool:
        return not is_empty(self._cell(name))

    def assumes(self, name: str, case: Case) -> bool:
        has_choice = self.version > 1 and case.design is not None and not case.quantity.is_power
        has_choice = has_choice and not self._is_law()
        return (has_choice if name == "hypothesis" else name in case.inputs) and not self.has(name)

    def _read(self, name: str, user: str, convert: Callable[[Any], T], numeric: bool = False) -> T:
        place, cell = self.sheet.place(self.index, self.columns.get(name)), self._cell(name)
        if not self.has(name):
            lack = "this cell has no value" if name in self.columns else "there is no such column"
            raise InputError(f"{place}: {user} needs {name}, and {lack}.")
        if numeric and isinstance(cell, str) and not _FRACTION.fullmatch(cell):
            cell = self.sheet.decimal(self.index, self.columns[name])
        try:
            return convert(cell)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _input(self, name: str, user: str) -> Any:
        if name in (*DEFAULTS, *OPTIONAL) and not self.has(name):
            return DEFAULTS.get(name)
        if name in ("variances", "columns", "dropout"):
            # One share of dropouts may have a decimal comma, as any number may.
            is_number = name == "dropout" and self.sheet.table and read_number(str(self._cell(name)), ",") is not None
            return self._read(name, user, partial(checked_input, name), numeric=bool(is_number))
        if name == "method":
            return self._read(name, user, partial(checked_input, name))
        words: dict[str, Any] = _TRUTHS if name in FLAGS else _SCALES if name == "scale" else {}
        return self._read(name, user, lambda x: checked_input(name, words.get(_word(x), x) if words else x), not words)

    def _design(self, user: str) -> Hypothesis:
        """Version 1 may repeat a design in another form. Version 2 may repeat any of its sizes."""
        if self.has("hypothesis") and (needed := first_version_of(self._cell("hypothesis"))) > self.version:
            raise InputError(
                f"{self.sheet.place(self.index)}: {self._cell('hypothesis')} needs the columns of version {needed}, "
                f"and the file says that it is of version {self.version}: correct that."
            )
        if self._is_law():
            return self._law(user)
        first, *others = self._forms(user)
        design = self._made(first, user)
        if self.version == 1:
            differing = [names[0] for names in others if self._made(names, user) != design]
        else:
            repeated = {name: self._size(name, user) for name in _REPEATABLE if name not in first and self.has(name)}
            differing = [name for name, size in repeated.items() if not agrees(design, name, size)]
        if differing:
            raise InputError(
                f"{self.sheet.place(self.index)}: the design is given twice, and the two differ: {differing[0]} does "
                f"not fit {design_sizes(design)}."
            )
        return design

    def _is_law(self) -> bool:
        return any(map(self.has, PAIRS)) or names_a_law(self._cell("hypothesis"))

    def _law(self, user: str) -> GammaLaw:
        others = [name for name in (*_REPEATABLE, "sizes", *keyword_owners()) if name != "N" and self.has(name)]
        if self.has("hypothesis") and not names_a_law(self._cell("hypothesis")):
            others.append("hypothesis")
        if others:
            raise InputError(
                f"{self.sheet.place(self.index)}: the row has a law of one's own and also {others[0]}: leave one out."
            )
        if "N" not in self.columns and "n" in self.sheet.names:
            raise InputError(
                f"{self.sheet.place(self.index)}: the column n is not read as the law's N: name it N, or remove it."
            )
        N = self._read("N", user, partial(positive, "N"), numeric=True) if self.has("N") else 2
        # The rows of one law repeat it, and it can take long to read and to prove.
        given: list[Any] = [*(self._read(name, user, gamma_pairs) for name in PAIRS), N]
        if given != self.last_law[:3]:
            try:
                self.last_law[:] = [*given, GammaLaw(*given)]
            except InputError as error:
                raise InputError(f"{self.sheet.place(self.index)}: {error}") from None
        return self.last_law[3]

    def _forms(self, user: str) -> list[tuple[str, ...]]:
        """The forms of design that the row uses, or else one that the header has. The fullest comes first."""
        forms: list[tuple[str, ...]] = [TWO_STEPS, DEGREES, BLOCKS]
        if self.version == 1:
            used = [names for names in forms if any(map(self.has, names[:2]))]
        else:
            width = "columns" if self.has("columns") or "columns" in self.columns and not self.has("p") else "p"
            forms = [("sizes", width, "groups"), ("rows", width, "groups"), *forms[:2], ("N", width, "groups")]
            used = [names for names in forms if self.has(names[0])]
        if found := used or [names for names in forms if names[0] in self.columns][:1]:
            return found
        hint = " The column n is not read as N, since n counts degrees of freedom." if "n" in self.sheet.names else ""
        raise InputError(
            f"{self.sheet.place(self.index)}: {user} needs a design: give the columns N and p for complete data, or "
            f"N1, N2, p1 and p2, or rows and columns, or sizes and columns.{hint}"
        )

    def _made(self, names: tuple[str, ...], user: str) -> Hypothesis:
        given = {name: self._size(name, user) for name in names if name != "groups" or self.has(name)}
        if self.has("hypothesis"):
            given["hypothesis"] = self._read("hypothesis", user, find_hypothesis).hypothesis
        given |= {name: self._cell(name) for name in keyword_owners() if self.has(name)}
        try:
            return design_from(given)
        except InputError as error:
            raise InputError(f"{self.sheet.place(self.index)}: {error}") from None

    def _size(self, name: str, user: str) -> Any:
        if name == "sizes":
            return self._read(name, user, lambda cell: cell)
        if name not in BLOCKS:
            return self._read(name, user, partial(whole, name), numeric=True)
        return self._read(name, user, lambda cell: [whole(name, size, 1) for size in entries(cell) if size != ""])

    def _claim(self) -> Claim:
        cell, column = self._cell("value"), self.columns["value"]
        if is_empty(cell):
            return claims.no_number("" if cell is None else str(cell))
        if not isinstance(cell, str):
            return self._read("value", "", claims.from_python)
        if claims.is_not_a_number(cell):
            return claims.no_number(cell)
        return claims.written(cell, self.sheet.decimal(self.index, column))


def _word(cell: Any) -> str:
    return str(cell).casefold()
