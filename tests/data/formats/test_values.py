"""Cells as values: codes for missing ones, units, and columns that stand apart."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from sphexact import InputError
from sphexact.data.doubts.units import non_measures, unit_remarks
from sphexact.data.formats.files import grid_of
from sphexact.data.formats.table import table_of

CLEAN = (Path(__file__).parent / "files" / "clean.csv").read_text()
LINES = CLEAN.splitlines()
NUMBERS = [[Decimal(text) if text else None for text in line.split(",")[2:]] for line in LINES[1:]]
MEASURES = range(2, 6)


def read(text, **options):
    return table_of(grid_of(text.encode(), "t", None, None), None, None, **options)


def numbers(table):
    return [[table.number(i, j) for j in MEASURES] for i in range(len(table.rows))]


def filled(code, text=CLEAN):
    return re.sub(r"(?m)(?<=,)(?=,|$)", code, text)


def continental(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("code", ["#NULL!", ".a", ".z", ".A", "._"])
def test_the_missing_values_of_packages(code):
    assert numbers(read(filled(code))) == NUMBERS


@pytest.mark.parametrize(
    ("written", "declared"), [("-999.0", "-999"), ("−999", -999), ("-9.99e2", "-999.00"), ("k.A", "K.a"), ("?", "?")]
)
def test_declared_codes(written, declared):
    assert numbers(read(filled(written), missing=["77", declared])) == NUMBERS


def test_a_code_follows_the_decimal_mark_and_spares_labels():
    table = read(continental(filled("99.0").replace("P01", "99")), missing=["99"])
    assert numbers(table) == NUMBERS and table.rows[0][0] == "99"


@pytest.mark.parametrize(
    "form", ["{}%", "{} %", "{}\xa0€", "${}", "CHF {}", "{} kg", "{}°C", "{} kg/m2", "{} mm Hg", "{}点"]
)
@pytest.mark.parametrize("locale", [str, continental])
def test_a_common_unit(form, locale):
    text = locale(filled("-999", re.sub(r"\d+\.\d", lambda number: form.format(number[0]), CLEAN)))
    table = read(text, missing=["-999.0"])
    notes, doubts = unit_remarks(table, MEASURES)
    assert numbers(table) == NUMBERS and table.names == LINES[0].split(",")
    assert len(notes) == 1 and not doubts and not any(non_measures(table).get(j) for j in MEASURES)


def last_in(unit, text=CLEAN):
    return re.sub(r"(?m)(?<=\.\d)$", unit, text)


@pytest.mark.parametrize("unit", ["%", " kg"])
def test_one_column_with_a_unit_is_doubted(unit):
    table = read(last_in(unit))
    assert numbers(table) == NUMBERS and non_measures(table).get(5) is None
    assert "week12 has the unit" in unit_remarks(table, MEASURES)[1][0]
    table = read(last_in(unit).replace("week12", "end"))
    assert non_measures(table).get(5) and "end was left out" in unit_remarks(table, range(2, 5))[1][0]
    assert unit_remarks(table, range(2, 5), chosen=True) == ([], [])


def test_per_cent_beside_fractions_are_refused():
    with pytest.raises(InputError, match="week12 has the unit '%'.*beside fractions"):
        unit_remarks(read(re.sub(r"(\d\d)\.(\d),", r"0.\1\2,", last_in("%"))), MEASURES)


def test_units_that_change_within_a_column():
    with pytest.raises(InputError, match="line 3 .* '23.5 lb' has the unit 'lb', but most of its column has 'kg'"):
        numbers(read(last_in(" kg").replace("23.5 kg", "23.5 lb")))
    doubts = unit_remarks(read(last_in("%").replace("23.5%", "0.235")), [5])[1]
    assert "line 3" in doubts[0] and "'0.235' lacks the '%'" in doubts[0]


def test_a_dose_is_a_label_and_no_measure():
    table = read(CLEAN.replace("control", "10 mg").replace("drug", "20 mg"))
    assert table.rows[0][1] == "10 mg" and non_measures(table).get(1) and unit_remarks(table, MEASURES) == ([], [])
