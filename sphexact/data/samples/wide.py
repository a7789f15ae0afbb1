"""Makes a sample from a wide file, which has a row for each subject and a column for each measure."""

from dataclasses import replace

from sphexact.common.english import listed
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.duplicates import doubt_equal_rows
from sphexact.data.doubts.matrices import doubt_square_table
from sphexact.data.doubts.missing_codes import doubt_codes
from sphexact.data.doubts.odd_columns import doubt_columns, find_odd_columns, is_row_number, why_suspect
from sphexact.data.doubts.series import find_series
from sphexact.data.doubts.text_columns import doubt_text_columns
from sphexact.data.doubts.units import non_measures, unit_remarks
from sphexact.data.doubts.vocabulary import names_subject
from sphexact.data.formats.cells import any_number, is_missing, is_word
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.data.formats.limits import check_shape, most_measures
from sphexact.data.samples.covariates import read_covariates
from sphexact.data.samples.factors import factors_of
from sphexact.data.samples.labels import read_groups
from sphexact.data.samples.options import Options
from sphexact.data.samples.rows import RowNamer, without_copies, without_summaries
from sphexact.data.samples.sample import (
    Measure,
    Sample,
    Value,
    as_floats,
    make_measure,
    make_sample,
    take_rows,
    whole_numbers,
)
from sphexact.data.samples.source import FileSource
from sphexact.errors import InputError

_LONG = "if the table is long, with a row for each value, give --subject, --within and --value"
_ID, _TEXT = "an id or a row number", "text"
_SPARE_COLUMNS = 10  # past the limit on measures: so many may yet turn out to be ids or totals


def from_wide(source: FileSource, rows: list[int], options: Options) -> Sample:
    """The named measures, or without them every column of numbers that nothing shows to be something else."""
    wide = _Wide(source, rows, options)
    wide.skip_summaries()
    wide.check_cells()
    wide.leave_out_ids()
    return wide.sample()


class _Wide:
    """The `rows` and the `measures` that are still kept, and the `reasons` for the columns that are not."""

    def __init__(self, source: FileSource, rows: list[int], options: Options) -> None:
        self.source, self.options, self.table = source, options, source.table
        self.rows, self.is_chosen = rows, bool(options.measures)
        self.groups, self.covariates, chosen = source.roles(options.groups, options.covariates, options.measures)
        others = [j for j in range(len(source.names)) if j not in {*self.groups, *self.covariates, *chosen}]
        self.non_measures = {} if chosen else non_measures(self.table)
        reasons = {j: "not in --measures" if chosen else self._why_no_numbers(j) for j in others}
        self.reasons = {j: reason for j, reason in reasons.items() if reason}
        columns = chosen or [j for j in others if j not in self.reasons]
        if len(columns) > most_measures(len(rows), options.is_transposed) + (0 if chosen else _SPARE_COLUMNS):
            check_shape(len(self.rows), len(columns), options.is_transposed)
        # A summary may have text where subjects have numbers, so text is refused only once the summaries are gone.
        self.unread: dict[int, list[int]] = {}
        self.measures = {j: self._measure(j) for j in columns}
        self.values = as_floats(list(self.measures.values()), len(self.rows))

    def _why_no_numbers(self, column: int) -> str | None:
        texts = self.source.texts(column, self.rows)
        if all(map(is_missing, texts)):
            return "empty"
        if all(any_number(text) is None for text in texts):
            return _TEXT
        # Ids such as 17 and 17b mix numbers and text.
        if is_identifier_name(self.source.names[column]) and any(map(is_word, texts)):
            return _ID
        return self.non_measures.get(column)

    def _measure(self, column: int) -> Measure:
        try:
            return self.source.measure(column, self.rows)
        except InputError:
            self.unread[column] = []
        values: list[Value | None] = []
        for row in self.rows:
            try:
                values += self.source.numbers(column, [row])
            except InputError:
                values.append(None)
                self.unread[column].append(row)
        return make_measure(self.source.names[column], values)

    def _draft(self) -> Draft:
        rows, names = self.rows, [measure.name for measure in self.measures.values()]
        return Draft(self.source, names, self.values, lambda found: self.source.lines([rows[i] for i in found]))

    def _keep_rows(self, positions: list[int]) -> None:
        if len(positions) < len(self.rows):
            self.rows, self.values = [self.rows[i] for i in positions], self.values[positions]
            self.measures = {j: take_rows(measure, positions) for j, measure in self.measures.items()}

    def _leave_out(self, column: int, reason: str) -> None:
        self.values = self.values[:, [j != column for j in self.measures]]
        self.reasons[column] = reason
        del self.measures[column]

    def _label_columns(self) -> list[int]:
        """Columns that may name the rows, from left to right."""
        names, start = self.source.names, self.rows[:50]
        found = [j for j, why in self.reasons.items() if why in (_TEXT, _ID) or is_identifier_name(names[j])]
        if self.is_chosen:
            found += [j for j in self.reasons if sum(is_word(self.table.columns[j][i]) for i in start) > 1]
            found += [j for j in self.reasons if names_subject(names[j]) or self._is_named_id(j)]
        return sorted(set(found))

    def skip_summaries(self) -> None:
        if not self.measures:
            return
        unread = {row for rows in self.unread.values() for row in rows}
        with_text = {i for i, row in enumerate(self.rows) if row in unread}
        labelled = {*self._label_columns(), *self.unread, *filter(self._is_named_id, self.measures)}
        self._keep_rows(
            without_summaries(self.source, self.rows, self._draft(), self.groups, sorted(labelled), with_text)
        )

    def check_cells(self) -> None:
        for column in [] if self.is_chosen or len(self.rows) == self.source.height else list(self.measures):
            if not any(self.measures[column].observed):
                self._leave_out(column, self._why_no_numbers(column) or _TEXT)
        for column in [j for j in self.unread if j in self.measures]:
            try:
                self.source.numbers(column, sorted(set(self.unread[column]) & set(self.rows)))
            except InputError as error:
                advice = "" if self.is_chosen else " If the column is not a measure, name the measures with --measures."
                raise InputError(f"{error}{advice}") from None

    def _is_named_id(self, column: int) -> bool:
        has_header = len(self.table.unnamed) < len(self.table.names)
        return is_identifier_name(self.source.names[column]) or has_header and column == 0 in self.table.unnamed

    def leave_out_ids(self) -> None:
        columns = list(self.measures)
        in_series = {columns[k] for k in find_series([self.source.names[j] for j in columns]).core}
        for column, measure in list(self.measures.items()):
            is_plain = column in in_series and not self._is_named_id(column)
            numbers = None if is_plain else whole_numbers(measure)
            if numbers and is_row_number(numbers) or self._is_named_id(column) and measure.unit.denominator == 1:
                self._set_id_aside(column)
            elif not self.is_chosen:
                _refuse_suspect(measure, numbers)

    def _set_id_aside(self, column: int) -> None:
        if self.is_chosen:
            name = self.source.names[column]
            self.source.notes.append(f"Column {name} looks like an id, and is a measure because --measures names it.")
        else:
            self._leave_out(column, _ID)

    def _refuse_long(self) -> None:
        for column, why in self.reasons.items():
            if why == _ID or why == _TEXT and is_identifier_name(self.source.names[column]):
                keys = {tuple(self.table.columns[j][row] for j in (column, *self.groups)) for row in self.rows}
                if 2 * len(keys) <= len(self.rows):
                    raise InputError(
                        f"Column {self.source.names[column]} looks like an id, but its values repeat. If each row is a "
                        f"subject, name the measures with --measures; {_LONG}."
                    )

    def _check_count(self) -> None:
        if len(self.measures) < self.options.fewest:
            found = f"only {next(iter(self.measures.values())).name}" if self.measures else "none"
            needs = "at least two measures" if self.options.fewest > 1 else "a measure"
            left_out = listed(f"{self.source.names[j]} ({why})" for j, why in sorted(self.reasons.items()))
            skipped = f" Left out: {left_out}." if left_out else ""
            raise InputError(f"The test needs {needs}, and {self.source.name} gives {found}; {_LONG}.{skipped}")

    def _judge_columns(self) -> list[str]:
        """Leaves out the columns that are surely no measures, and doubts others. Returns the names of the rest."""
        draft, columns = self._draft(), list(self.measures)
        doubts, cleaned = doubt_codes(draft)
        odd = find_odd_columns(draft.names, cleaned, self.options.commensurate)
        odd = {k: column for k, column in odd.items() if not self.is_chosen or column.kind == "derived"}
        for k in [k for k, column in odd.items() if column.is_sure and not self.is_chosen]:
            self._leave_out(columns[k], _ID if odd[k].kind == "id" else odd[k].cause.removeprefix("it is "))
            self.source.notes.append(
                f"Column {draft.names[k]} was left out: {odd[k].cause}. To test it, name it in --measures."
            )
        self.source.doubts += doubts + doubt_columns(draft, odd, [k for k in odd if columns[k] in self.measures])
        return [name for k, name in enumerate(draft.names) if k not in odd]

    def sample(self) -> Sample:
        source = self.source
        self._check_count()
        plain = self._judge_columns()
        check_shape(len(self.rows), len(self.measures), self.options.is_transposed)
        positions, repeats = without_copies(source, self.rows, self._draft(), self.groups, self._label_columns())
        self._keep_rows(positions)
        self._refuse_long()
        draft = self._draft()
        source.doubts += doubt_equal_rows(draft, repeats) + doubt_square_table(draft)
        if len(self.rows) > 3 and all(m.integers[-1] == sum(m.integers[:-1]) != 0 for m in self.measures.values()):
            raise InputError(
                f"{source.name}, {source.lines(self.rows[-1:])} is the sum of the rows above it: delete it."
            )
        used = [*self.groups, *self.covariates]
        source.add_remarks(*unit_remarks(self.table, list(self.measures), self.is_chosen, used))
        texts = [j for j, why in self.reasons.items() if why == _TEXT and not self._is_named_id(j)]
        source.doubts += doubt_text_columns(self.table, texts, list(self.measures), self.rows, self.values)
        groups = read_groups(source, self.groups, self.rows)
        measures = [self.measures.pop(j) for j in list(self.measures)]
        sample = make_sample(measures, groups, RowNamer(self.rows, self.table.lines))
        return replace(
            sample,
            factors=factors_of(source, self.options, sample.names, plain),
            covariates=read_covariates(source, self.covariates, [[row] for row in self.rows], sample),
            row_names=tuple(str(row + 1) for row in self.rows),
            group_columns=tuple(source.names[j] for j in self.groups),
            columns_left_out=tuple((source.names[j], why) for j, why in sorted(self.reasons.items())),
        )


def _refuse_suspect(measure: Measure, numbers: list[int] | None) -> None:
    name = measure.name
    if reason := "it is named like an id" if is_identifier_name(name) else numbers and why_suspect(name, numbers):
        raise InputError(
            f"Column {name} may not be a measure: {reason}. Name the measures with --measures, and any groups with "
            f"--group; {_LONG}."
        )
