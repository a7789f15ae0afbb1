"""`Source`, the one interface to the named columns of a file or a frame, and its implementation for files."""

import re
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from decimal import Context, Decimal, InvalidOperation
from typing import Any

from sphexact.common.english import listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.file_settings import doubt_row_settings, remark_on_value_labels
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.typos import tidy
from sphexact.data.doubts.units import unit_remarks
from sphexact.data.formats.cells import any_number, is_missing, is_missing_label
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.data.formats.packed import GAP, Packed
from sphexact.data.formats.table import TextTable
from sphexact.data.samples.name_lists import positions, without
from sphexact.data.samples.options import Options, as_list
from sphexact.data.samples.plain_numbers import plain_measure
from sphexact.data.samples.sample import Measure, Value, make_measure
from sphexact.errors import InputError

_NOT_DIGITS = re.compile(r"[^-+.,0-9]")
_STRICT = Context(traps=[InvalidOperation])


class Source(Messages, ABC):
    def __init__(self, name: str, is_file: bool, names: Sequence[str], height: int) -> None:
        super().__init__(name, is_file)
        self.names, self.height, self.width = list(names), height, len(names)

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
    def is_code(self, text: str, column: int) -> bool:
        """Whether the user has declared that this label means no value."""

    @abstractmethod
    def filled(self, column: int) -> list[bool]:
        """Which cells hold something other than a missing value."""

    def entries(self, column: int) -> list[str]:
        """The labels, which are empty also where they are a declared code or show nothing."""
        labels = self.labels(column)
        blank = {label for label in set(labels) if label and (self.is_code(label, column) or not tidy(label))}
        return ["" if label in blank else label for label in labels] if blank else labels

    def has_entry(self, column: int, as_label: bool) -> list[bool]:
        if as_label or self.is_text(column, range(self.height)):
            return list(map(bool, self.entries(column)))
        return self.filled(column)

    def label_of(self, value: Any) -> str:
        return str(value)

    def is_id(self, column: int) -> bool:
        return is_identifier_name(self.names[column])

    def codes(self, column: int) -> Mapping[str, str]:
        """The code behind each label, if the container has both."""
        return {}

    def decimal_mark(self, column: int) -> str:
        return "."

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
        self._refuse_twice([column for role in found for column in role])
        return found

    def _refuse_twice(self, columns: Sequence[int]) -> None:
        for column, count in Counter(columns).items():
            if count > 1:
                raise InputError(f"Column {self.names[column]} is given twice: a column can play only one part.")

    def measure_columns(self, options: Options, taken: Collection[int]) -> tuple[list[int], dict[int, str]]:
        """The columns that the user has named as measures, if any; and those that are left out, with the reasons."""
        names = self.names[: self.width]
        excluded = positions(as_list(options.exclude), names, self.column, taken)
        chosen = positions(as_list(options.measures), names, self.column, taken)
        self._refuse_twice([*taken, *{*chosen, *excluded}])
        reasons = dict.fromkeys(excluded, self.why_excluded)
        if not as_list(options.measures):
            return [], reasons
        others = set(range(self.width)) - {*chosen, *taken}
        unnamed = dict.fromkeys(others, self.why_unnamed)
        return without(chosen, reasons, self.option("exclude")), unnamed | reasons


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
        labels = ["" if is_missing_label(text) else text for text in self.table.columns[column]]
        for span in self.table.merged.get(column, ()):  # a merged label stands beside each of its rows
            first, end = (bisect_left(self.table.lines, line) for line in (span.start, span.stop))
            if first < end and self.table.lines[first] == span.start:
                labels[first:end] = [labels[first]] * (end - first)
        return labels

    def is_id(self, column: int) -> bool:
        has_header = len(self.table.unnamed) < self.width
        return super().is_id(column) or has_header and column == 0 in self.table.unnamed

    def codes(self, column: int) -> Mapping[str, str]:
        return {label: code for code, label in self.table.value_labels.get(column, {}).items()}

    def decimal_mark(self, column: int) -> str:
        return self.table.values.columns[column].mark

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

    def is_code(self, text: str, column: int) -> bool:
        missing = self.table.values.missing
        return bool(missing.words) and any(
            missing.match(own, self.decimal_mark(column)) for own in (text, self.codes(column).get(text, text))
        )

    def filled(self, column: int) -> list[bool]:
        return [not is_missing(text) for text in self.table.texts(column)]

    def remark_on_values(
        self, measures: list[int], covariates: list[int], rows: list[int], chosen: bool = True, used: Sequence[int] = ()
    ) -> None:
        """What the file says of the `rows` and columns that are tested. The last two are those of `unit_remarks`."""
        self.add_remarks(*unit_remarks(self.table, measures, chosen, used))
        self.doubts += doubt_row_settings(self, self.table, rows)
        amounts = [j for j in covariates if not self.is_text(j, rows)]
        remark_on_value_labels(self, self.table, [*measures, *amounts], rows)

    def stated_order(self, column: int) -> Sequence[str]:
        labels = self.table.value_labels.get(column, {})
        return [labels[code] for code in sorted(labels, key=lambda code: any_number(code) or 0)]
