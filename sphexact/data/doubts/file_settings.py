"""Says what a file itself holds about its rows and values: a filter, weights, hidden cells and value labels."""

from collections.abc import Iterator, Sequence

from sphexact.common.english import counted, listed, plural
from sphexact.common.limits import shown
from sphexact.data.doubts.messages import Messages
from sphexact.data.doubts.missing_codes import codes_apart
from sphexact.data.doubts.vocabulary import says_no_answer
from sphexact.data.formats.cells import any_number
from sphexact.data.formats.table import TextTable


def filter_columns(table: TextTable) -> list[int]:
    return [j for j, name in enumerate(table.names) if name.casefold() == "filter_$"]


def doubt_row_settings(messages: Messages, table: TextTable, rows: Sequence[int]) -> Iterator[str]:
    """`rows` are those that are tested."""
    for column in filter_columns(table):
        if count := _count_not_one(table, column, rows):
            name = table.names[column]
            yield (
                f"The filter {name} was not applied, so the test includes {counted(count, 'row')} that it does not "
                f"select. To apply it, give {messages.option('where', [f'{name}=1'])}."
            )
    if table.weight is not None and _count_not_one(table, table.weight, rows):
        yield (
            f"The file weights its cases by {table.names[table.weight]}, but each row was counted once. The exact test "
            "takes no weights: if they count subjects, give each subject a row."
        )
    if hidden := [line for row in rows if (line := table.lines[row]) in table.hidden_lines]:
        yield (
            f"The sheet hides or filters out {counted(len(hidden), 'row')}, which the test includes: "
            f"{plural(len(hidden), 'line')} {listed(hidden)}. Choose the rows with --where, or show them."
        )


def _count_not_one(table: TextTable, column: int, rows: Sequence[int]) -> int:
    return sum(any_number(table.texts(column)[row]) != 1 for row in rows)


def doubt_hidden_columns(messages: Messages, table: TextTable, measures: Sequence[int]) -> Iterator[str]:
    if hidden := [table.names[j] for j in measures if j in table.hidden_columns]:
        yield (
            f"The sheet hides the {plural(len(hidden), 'column')} {listed(hidden)}, which the test includes. Give "
            f"{messages.option('exclude', hidden)}, or name the measures with --measures."
        )


def remark_on_value_labels(messages: Messages, table: TextTable, columns: Sequence[int], rows: Sequence[int]) -> None:
    """The `columns` were read as numbers. A label may say that its code is no amount."""
    scored: dict[tuple[str, str], None] = {}
    suspect: dict[tuple[str, str], list[str]] = {}
    for column in (j for j in columns if j in table.value_labels):
        labels, texts = table.value_labels[column], table.texts(column)
        used = {texts[row] for row in rows} - {""}
        apart = codes_apart(used | labels.keys())
        for code in (code for code in labels if code in used):
            if says_no_answer(labels[code]) or code in apart or len(labels) == 1:
                suspect.setdefault((code, labels[code]), []).append(table.names[column])
            else:
                scored[code, labels[code]] = None
    if scored:
        pairs = listed(f"{shown(label)} as {code}" for code, label in scored)
        messages.notes.append(f"Labelled values were scored by their codes: {pairs}.")
    messages.doubts += [
        f"The value {code} in {listed(names)} is labelled {shown(label)}, and was scored as a number. If it means no "
        f"value, give {messages.option('missing', [code])}."
        for (code, label), names in suspect.items()
    ]
