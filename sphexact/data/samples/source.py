"""`Source`, the one interface to the named columns of a file or a frame, and its implementation for files."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from decimal import Context, Decimal, InvalidOperation
from typing import Any

from sphexact.common.english import listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.cells import any_number, is_missing, is_missing_label
from sphexact.data.formats.packed import GAP, Packed
from sphexact.data.formats.table import TextTable
from sphexact.data.samples.options import as_list
from sphexact.data.samples.plain_numbers import plain_measure
from sphexact.data.samples.sample import Measure, Value, make_measure
from sphexact.errors import InputError

_NOT_DIGITS = re.compile(r"[^-+.,0-9]")
_STRICT = Context(traps=[InvalidOperation])


class Source(Messages, ABC):
    def __init__(self, name: str, is_file: bool, names: Sequence[str], height: int) -> None:
        super().__init__(name, is_file)
        self.names, self.height = list(names), height

    @abstractmethod
    def column(self, name: Any) -> int: ...

    @abstractmethod
    def place(self, row: int, column: int) -> str: ...

    @abstractmethod
    def lines(self, rows: Sequence[int]) -> str:
        """Where the user finds these rows."""

    @abstractmethod
    def labels(self, column: int) -> list[str]:
        """A column as text, which is empty where the label is missing."""

    @abstractmethod
    def numbers(self, column: int, rows: Sequence[int]) -> list[Value | None]:
        """Finite exact values for rows in rising order, with None where one is missing. Anything else is refused."""

    @abstractmethod
    def is_text(self, column: int, rows: Sequence[int]) -> bool:
        """Whether a column holds categories and no amounts."""

    @abstractmethod
    def is_code(self, text: str) -> bool:
        """Whether the user has declared that this text means no value."""

    @abstractmethod
    def filled(self, column: int) -> list[bool]:
        """Which cells hold something other than a missing value."""

    def measure(self, column: int, rows: Sequence[int]) -> Measure:
        return make_measure(self.names[column], self.numbers(column, rows), self.rounding(column))

    def rounding(self, column: int) -> float:
        return 0.0

    def stated_order(self, column: int) -> Sequence[str]:
        """The labels in their order, if the container knows it."""
        return ()

    def roles(self, *given: Any) -> list[list[int]]:
        """For each option, the columns that it names."""
        found = [[self.column(name) for name in as_list(names)] for names in given]
        for column, count in Counter(column for role in found for column in role).items():
            if count > 1:
                raise InputError(f"Column {self.names[column]} is given twice: a column can play only one part.")
        return found


class FileSource(Source):
    def __init__(self, table: TextTable) -> None:
        super().__init__(table.source, True, table.names, len(table.rows))
        self.table = table
        self.add_remarks(table.notes, table.doubts)

    def column(self, name: Any) -> int:
        return self.table.column(name)

    def place(self, row: int, column: int) -> str:
        return self.table.place(row, column)

    def lines(self, rows: Sequence[int]) -> str:
        return f"{plural(len(rows), 'line')} {listed(self.table.lines[row] for row in rows)}"

    def labels(self, column: int) -> list[str]:
        return ["" if is_missing_label(text) else text for text in self.table.columns[column]]

    def texts(self, column: int, rows: Sequence[int]) -> Sequence[str]:
        """The cells of some rows, as values."""
        texts = self.table.texts(column)
        return texts if len(rows) == self.height else list(map(list(texts).__getitem__, rows))

    def measure(self, column: int, rows: Sequence[int]) -> Measure:
        values, text = self.table.values.columns[column], Packed.of(self.texts(column, rows)).text
        if values.mark == "," and "." not in text and f",{GAP}" not in text + GAP:
            text = text.replace(",", ".")
        elif values.mark == "," or values.doubtful:
            return super().measure(column, rows)
        return plain_measure(self.names[column], text) or super().measure(column, rows)

    def numbers(self, column: int, rows: Sequence[int]) -> list[Value | None]:
        values = self.table.values.columns[column]
        texts = self.texts(column, rows) if len(rows) > 1 else [values.texts[row] for row in rows]
        if values.mark == "." and not values.doubtful and not _NOT_DIGITS.search(",".join(texts).replace("NA", "")):
            with suppress(InvalidOperation):  # the usual case, without a call for each cell
                return [Decimal(text, _STRICT) if text and text != "NA" else None for text in texts]
        return [self._finite(row, column) for row in rows]

    def _finite(self, row: int, column: int) -> Value | None:
        number = self.table.number(row, column)
        if number is not None and not number.is_finite():
            raise InputError(
                f"{self.place(row, column)}: {shown(self.table.columns[column][row])} is infinite. Mend it, or write "
                "NA if the value is missing."
            )
        return number

    def is_text(self, column: int, rows: Sequence[int]) -> bool:
        labels = self.table.value_labels.get(column, {})
        filled = {text for text in set(self.texts(column, rows)) if not is_missing(text)}
        return bool(filled) and all(text in labels or any_number(text) is None for text in filled)

    def is_code(self, text: str) -> bool:
        return self.table.values.missing.match(text)

    def filled(self, column: int) -> list[bool]:
        return [not is_missing(text) for text in self.table.texts(column)]

    def stated_order(self, column: int) -> Sequence[str]:
        labels = self.table.value_labels.get(column, {})
        return [labels[code] for code in sorted(labels, key=lambda code: any_number(code) or 0)]
