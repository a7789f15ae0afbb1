"""Makes a sample from a wide file, which has a row for each subject and a column for each measure."""

from collections import Counter
from dataclasses import replace

from sphexact.common.english import listed
from sphexact.common.limits import shown
from sphexact.data.doubts.draft import Draft
from sphexact.data.doubts.duplicates import doubt_equal_rows
from sphexact.data.doubts.file_settings import doubt_hidden_columns
from sphexact.data.doubts.matrices import doubt_square_table, doubt_subjects_in_columns
from sphexact.data.doubts.missing_codes import doubt_codes
from sphexact.data.doubts.odd_columns import doubt_columns, find_odd_columns, is_row_number, why_suspect, with_outsiders
from sphexact.data.doubts.series import doubt_members_left_out, find_series
from sphexact.data.doubts.text_columns import doubt_text_columns
from sphexact.data.doubts.units import non_measures
from sphexact.data.doubts.vocabulary import names_subject, names_time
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
from sphexact.data.samples.selection import (
    CHOOSES_ROWS,
    condition_columns,
    kept_positions,
    note_conditions,
    read_conditions,
    rows_to_leave_out,
    with_rows_left_out,
)
from sphexact.data.samples.source import FileSource
from sphexact.errors import InputError

_LONG = "if a subject has several rows, give --subject, --within and --value, or --measures for several values"
_ID, _TEXT = "an id or a row number", "text"
_SPARE_COLUMNS = 10  # past the limit on measures: so many may yet turn out to be ids or totals


def from_wide(source: FileSource, rows: list[int], options: Options) -> Sample:
    """The named measures, or without them every column of numbers that nothing shows to be something else."""
    wide = _Wide(source, rows, options)
    wide.choose_rows()
    wide.doubt_orientation()
    wide.check_cells()
    wide.leave_out_ids()
    return wide.sample()


class _Wide:
    """The `rows` and the `measures` that are still kept, and the `reasons` for the columns that are not."""

    def __init__(self, source: FileSource, rows: list[int], options: Options) -> None:
        self.source, self.options, self.table = source, options, source.table
        self.rows, self.is_chosen = rows, bool(options.measures)
        self.groups, self.covariates = source.roles(options.groups, options.covariates)
        chosen, self.reasons = source.measure_columns(options, [*self.groups, *self.covariates])
        self.excluded = {j for j, why in self.reasons.items() if why == source.why_excluded}
        self.conditions = read_conditions(source, options.where)
        self.left_out = rows_to_leave_out(source, rows, self.conditions, self.groups, self.covariates)
        self.non_measures = {} if chosen else non_measures(self.table)
        columns = chosen or self._columns_of_numbers()
        if len(columns) > most_measures(len(rows), options.is_transposed) + (0 if chosen else _SPARE_COLUMNS):
            check_shape(len(self.rows), len(columns), options.is_transposed)
        # A summary may have text where subjects have numbers, so text is refused only once the summaries are gone.
        self.unread: dict[int, list[int]] = {}
        self.measures = {j: self._measure(j) for j in columns}
        self.values = as_floats(list(self.measures.values()), len(self.rows))
        self.derived: list[int] = []  # left out as ids or formulas
        series = {columns[k] for k in find_series([source.names[j] for j in columns]).core}
        self.loose = [j for j in columns if j not in series or source.is_id(j)]  # which may be ids or codes
        self.counters: list[int] = []

    def _columns_of_numbers(self) -> list[int]:
        others = sorted(set(range(self.source.width)) - {*self.groups, *self.covariates, *self.reasons})
        self.reasons |= {j: why for j in others if (why := self._why_no_numbers(j))}
        numeric = [j for j in others if j not in self.reasons]
        self.reasons |= dict.fromkeys(condition_columns(self.source, self.conditions, numeric), CHOOSES_ROWS)
        return [j for j in numeric if j not in self.reasons]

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
        unjudged = list(self.reasons) if self.is_chosen else [j for j in self.reasons if j in self.excluded]
        found += [j for j in unjudged if sum(is_word(self.table.columns[j][i]) for i in start) > 1]
        found += [j for j in unjudged if names_subject(names[j]) or self.source.is_id(j)]
        return sorted(set(found))

    def choose_rows(self) -> None:
        """Summaries and row numbers show only while all rows are there, so the user's choice comes after them."""
        if self.measures:
            unread = {row for rows in self.unread.values() for row in rows}
            with_text = {i for i, row in enumerate(self.rows) if row in unread}
            labelled = sorted({*self._label_columns(), *self.unread, *filter(self.source.is_id, self.measures)})
            draft = self._draft()
            self._keep_rows(
                without_summaries(self.source, self.rows, draft, self.groups, labelled, with_text, self.left_out)
            )
        self.left_out = {row: self.left_out[row] for row in self.rows if row in self.left_out}
        self.counters = [j for j in self.loose if is_row_number(whole_numbers(self.measures[j]) or [])]
        note_conditions(self.source, self.conditions, self.rows)
        self._keep_rows(kept_positions(self.rows, self.left_out))

    def check_cells(self) -> None:
        for column in [] if self.is_chosen or len(self.rows) == self.source.height else list(self.measures):
            if not any(self.measures[column].observed):
                self._leave_out(column, self._why_no_numbers(column) or _TEXT)
        for column in [j for j in self.unread if j in self.measures]:
            try:
                self.source.numbers(column, sorted(set(self.unread[column]) & set(self.rows)))
            except InputError as error:
                if self.source.is_text(column, self.rows):
                    raise self._in_words([column]) from None
                advice = self.source.option("exclude", [self.source.names[column]])
                raise InputError(f"{error} If the column is not a measure, give {advice}, or --measures.") from None

    def _in_words(self, columns: list[int]) -> InputError:
        example = next(text for text in self.source.texts(columns[0], self.rows) if not is_missing(text))
        return InputError(
            f"The values of {listed(self.source.names[j] for j in columns)} are text: words such as {shown(example)}, "
            "where the test needs numbers. If they are ratings, write each as its number; if not, choose other columns "
            "with --measures or --exclude."
        )

    def leave_out_ids(self) -> None:
        for column, measure in list(self.measures.items()):
            if column in self.counters or self.source.is_id(column) and measure.unit.denominator == 1:
                self._set_id_aside(column)
            elif not self.is_chosen:
                _refuse_suspect(self.source, measure, whole_numbers(measure) if column in self.loose else None)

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
            # Items on one scale share their words, as ids, groups and levels do not.
            words = {j: set(self.source.labels(j)) - {""} for j, why in self.reasons.items() if why == _TEXT}
            uses = Counter(word for own in words.values() for word in own)
            if items := [j for j, own in words.items() if 2 * sum(uses[word] > 1 for word in own) > len(own)]:
                raise self._in_words(items)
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
        if self.is_chosen:
            odd = {k: column for k, column in odd.items() if column.kind == "derived"}
        elif not self.options.are_named:
            odd = with_outsiders(draft.names, odd)
        for k in [k for k, column in odd.items() if column.is_sure and not self.is_chosen]:
            self.derived.append(columns[k])
            self._leave_out(columns[k], _ID if odd[k].kind == "id" else odd[k].cause.removeprefix("it is "))
            self.source.notes.append(
                f"Column {draft.names[k]} was left out: {odd[k].cause}. To test it, name it in --measures."
            )
        self.source.doubts += doubts + doubt_columns(draft, odd, [k for k in odd if columns[k] in self.measures])
        return [name for k, name in enumerate(draft.names) if k not in odd]

    def doubt_orientation(self) -> None:
        source, heading = self.source, self.source.names[0]
        if self.is_chosen or self.options.transpose or any(source.is_id(j) for j in self.reasons if j):
            return
        has_labels = 0 not in self.groups and (0 not in self.measures or names_time(heading))
        names = [source.names[j] for j in self.measures if j or not has_labels]
        labels = source.labels(0) if has_labels and self.options.commensurate else []
        source.doubts += doubt_subjects_in_columns(source, names, heading, labels)

    def _remark_on_file(self) -> None:
        """On the columns that were left out unasked, and on what the file says of the rows and columns that are not."""
        source, columns = self.source, list(self.measures)
        used = [*self.groups, *self.covariates, *self.excluded, *(own.column for own in self.conditions)]
        source.remark_on_values(columns, self.covariates, self.rows, self.is_chosen, used)
        if self.is_chosen:
            return
        source.doubts += doubt_hidden_columns(source, self.table, columns)
        unasked = {j: why for j, why in self.reasons.items() if j not in used and not source.is_id(j)}
        reasons = {source.names[j]: why for j, why in unasked.items() if j not in self.derived}
        texts = [j for j, why in unasked.items() if why == _TEXT]
        members = doubt_members_left_out(source, [source.names[j] for j in columns], reasons)
        source.doubts += members or doubt_text_columns(self.table, texts, columns, self.rows, self.values)

    def sample(self) -> Sample:
        source = self.source
        self._check_count()
        plain = self._judge_columns()
        check_shape(len(self.rows), len(self.measures), self.options.is_transposed)
        labelled = [j for j in self._label_columns() if j not in self.excluded]
        positions, repeats = without_copies(source, self.rows, self._draft(), self.groups, labelled)
        self._keep_rows(positions)
        self._refuse_long()
        source.doubts += doubt_equal_rows(self._draft(), repeats) + doubt_square_table(self._draft())
        # In a few rows of small numbers the search for summaries takes this for chance.
        if len(self.rows) > 3 and all(m.integers[-1] == sum(m.integers[:-1]) != 0 for m in self.measures.values()):
            raise InputError(
                f"{source.name}, {source.lines(self.rows[-1:])} is the sum of the rows above it: delete it, or leave "
                "it out with --where."
            )
        self._remark_on_file()
        groups = read_groups(source, self.groups, self.rows)
        del self.values  # so that a large table is held only once
        measures = [self.measures.pop(j) for j in list(self.measures)]
        sample = make_sample(measures, groups, RowNamer(self.rows, self.table.lines))
        everyone = sorted([*self.rows, *self.left_out])
        sample = replace(
            sample,
            name_rows=RowNamer(everyone, self.table.lines),
            factors=factors_of(source, self.options, sample.names, plain),
            covariates=read_covariates(source, {j: [[row] for row in self.rows] for j in self.covariates}, sample),
            row_names=tuple(str(row + 1) for row in everyone),
            group_columns=tuple(source.names[j] for j in self.groups),
            columns_left_out=tuple((source.names[j], why) for j, why in sorted(self.reasons.items())),
        )
        return with_rows_left_out(sample, self.rows, self.left_out, everyone)


def _refuse_suspect(source: FileSource, measure: Measure, numbers: list[int] | None) -> None:
    name = measure.name
    if reason := "it is named like an id" if is_identifier_name(name) else numbers and why_suspect(name, numbers):
        raise InputError(
            f"Column {name} may not be a measure: {reason}. Leave it out with {source.option('exclude', [name])}, or "
            f"name the measures with --measures, and any groups with --group; {_LONG}."
        )
