"""Finds what a file's units and value labels say about its columns as measures."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from statistics import median

from sphexact.common.limits import shown
from sphexact.data.doubts.file_settings import filter_columns
from sphexact.data.formats.cells import any_number
from sphexact.data.formats.id_names import is_identifier_name
from sphexact.data.formats.table import TextTable
from sphexact.errors import InputError

_SAMPLE = 200
_LEAST_SCALE = 4  # codes; fewer are more likely groups


def non_measures(table: TextTable) -> dict[int, str]:
    """The columns of numbers that are not measures unless the user names them, each with the reason."""
    filters = dict.fromkeys(filter_columns(table), "the filter of SPSS")
    if table.weight is not None:
        filters[table.weight] = "the case weights"
    if not table.value_labels and not any(map(table.unit, range(len(table.names)))):
        return filters
    numeric = [j for j, name in enumerate(table.names) if not is_identifier_name(name) and _sample(table, j)]
    return _other_units(table, numeric) | _categories(table, numeric) | filters


def _other_units(table: TextTable, numeric: list[int]) -> dict[int, str]:
    """Columns whose unit is not that of most, unless their names continue the series of those."""
    counts = Counter(map(table.unit, numeric))
    usual = max(counts, key=lambda unit: (counts[unit], not unit), default="")
    if counts[usual] < 2:
        return {}
    series = {_stem(table, j) for j in numeric if table.unit(j) == usual} - {None}
    odd = [j for j in range(len(table.names)) if table.unit(j) not in ("", usual) and _stem(table, j) not in series]
    return {j: f"numbers with {table.unit(j)!r}, unlike the measures" for j in odd}


def _categories(table: TextTable, numeric: list[int]) -> dict[int, str]:
    """Columns whose every value has a label, unless they are items of a rating scale."""
    values = {j: frozenset(filter(None, table.texts(j))) for j in numeric}
    labelled = {j: labels for j, labels in table.value_labels.items() if j in values and values[j] <= labels.keys()}
    stems, scales = Counter(_stem(table, j) for j in numeric), Counter(map(_scale, labelled.values()))
    unlabelled = Counter(values[j] for j in numeric if j not in labelled)

    def is_item(j: int) -> bool:
        codes = labelled[j].keys()
        alike = sum(n for own, n in unlabelled.items() if own <= codes) if len(codes) >= _LEAST_SCALE else 0
        same_scale = scales[_scale(labelled[j])] + alike
        # The columns that would be the measures otherwise.
        competing = max([unlabelled.total() - alike, *(n for scale, n in scales.items() if len(scale) > len(codes))])
        is_battery = same_scale > 2 and (len(codes) >= _LEAST_SCALE or len(codes) > 2 and same_scale > competing)
        return stems[_stem(table, j)] > 1 or same_scale > 1 and competing < 2 or is_battery

    return {j: "categories with labels" for j in labelled if not is_item(j)}


def _scale(labels: dict[str, str]) -> frozenset[object]:
    return frozenset(labels if len(labels) >= _LEAST_SCALE else labels.items())


def unit_remarks(
    table: TextTable, measures: Sequence[int], chosen: bool = False, used: Sequence[int] = ()
) -> tuple[list[str], list[str]]:
    """Notes and doubts on the units of measures that the user has `chosen`, or not. Clashing scales are refused.

    `used` are the columns that play some other part.
    """
    units = Counter(map(table.unit, measures))
    notes = []
    doubts = [doubt for j in measures if (doubt := _unitless_doubt(table, j))][:1] + _percent_doubts(table, measures)
    if len(units) > 1:
        usual, odd = (next(j for j in measures if table.unit(j) == unit) for unit, _ in units.most_common(2))
        doubts.append(_unit_doubt(table, odd, usual))
    elif any(units):
        notes.append(f"The values are written with {next(iter(units))!r}, and were read as the numbers beside it.")
    if not chosen and len(measures) > 1:
        others = sorted(set(range(1, len(table.names))) - {*measures, *used})
        doubts += [
            f"Column {table.names[j]} was left out for its {table.unit(j)!r}, but its numbers could be a measure. "
            "Name the measures with --measures, or confirm it with --exclude."
            for j in others
            if table.unit(j) and _could_be_measure(table, j, measures)
        ][:3]
    return notes, doubts


def _unit_doubt(table: TextTable, odd: int, usual: int) -> str:
    has = [f"the unit {table.unit(j)!r}" if table.unit(j) else "no unit" for j in (odd, usual)]
    cause = f"Column {table.names[odd]} has {has[0]}, and {table.names[usual]} has {has[1]}"
    remedy = "Write all measures in one unit, or choose others with --measures."
    sizes = {table.unit(j): _size(table, j) for j in (odd, usual)}
    if sizes.keys() == {"%", ""} and sizes[""] <= 1 and sizes["%"] > 20 * sizes[""]:
        raise InputError(f"{cause}: per cent seem to stand beside fractions. {remedy}")
    return f"{cause}; the numbers were read as they stand. {remedy}"


def _unitless_doubt(table: TextTable, column: int) -> str | None:
    values = table.values.columns[column]
    if not values.unitless:
        return None
    row = list(table.columns[column]).index(values.unitless[0])
    return (
        f"{table.place(row, column)}: {shown(values.unitless[0])} lacks the {values.unit!r} of its column, and was "
        "read as if it had it. Add the unit, or declare a code with --missing."
    )


def _percent_doubts(table: TextTable, measures: Sequence[int]) -> list[str]:
    """A workbook shows 18.2% beside 19.8, and holds 0.182."""
    wanted = set(measures)
    places = list(islice(((i, j) for i, columns in table.percent.items() for j in columns if j in wanted), _SAMPLE))
    fractions = {place: abs(float(x)) for place in places if (x := any_number(table.texts(place[1])[place[0]]))}
    if not fractions:
        return []
    others = [i for i in range(len(table.rows)) if not wanted.issubset(table.percent.get(i, ()))][:_SAMPLE]
    texts = (table.texts(j)[i] for i in others for j in wanted.difference(table.percent.get(i, ())))
    plain = [abs(float(x)) for x in map(any_number, texts) if x]
    if not plain or median(plain) < 10 * median(fractions.values()):
        return []
    row, column = next(iter(fractions))
    return [
        f"{table.place(row, column)} is shown as per cent (%) and holds {table.texts(column)[row]}, while other values "
        "are plain numbers and far larger. Write all measures in one unit."
    ]


def _could_be_measure(table: TextTable, column: int, measures: Sequence[int]) -> bool:
    """Unlike a dose it has many values, and they are per cent or of about the measures' size."""
    sample, size = _sample(table, column), _size(table, column)
    if is_identifier_name(table.names[column]) or len(set(sample)) <= min(4, len(sample) // 2):
        return False
    sizes = [_size(table, j) for j in measures]
    return table.unit(column) == "%" or min(sizes) / 3 <= size <= 3 * max(sizes)


def _stem(table: TextTable, column: int) -> str | None:
    """What a name shares with the others of its series: the "week" of week4."""
    return None if column in table.unnamed else re.sub(r"[\d\W_]+", "", table.names[column]).casefold()


def _sample(table: TextTable, column: int) -> list[float]:
    return [float(x) for x in map(any_number, table.texts(column)[:_SAMPLE]) if x is not None]


def _size(table: TextTable, column: int) -> float:
    return median(map(abs, _sample(table, column) or [0]))
