import csv
import json
from decimal import Decimal
from fractions import Fraction
from importlib.resources import files

import mpmath
import pytest

import sphexact as sx
from sphexact.testing import vectors
from sphexact.validation.quantities.cases import cell_text
from sphexact.validation.quantities.registry import ARGUMENTS, QUANTITIES
from sphexact.validation.vectors.generate import chosen_cases

DESIGN = ["--N1", "41", "--N2", "20", "--p1", "5", "--p2", "5"]


def rows_of(result):
    assert result.exit_code == 0, result.output
    return list(csv.DictReader(result.stdout.splitlines()))


@pytest.mark.parametrize("scale", ["T", "X", "lrt"])
@pytest.mark.parametrize("suite", ["paper", "typical", "hard"])
def test_inputs_are_doubles_written_in_full(suite, scale):
    cases = chosen_cases(list(QUANTITIES), suite, None, {"scale": scale})
    assert {case.quantity.name for case in cases} == set(QUANTITIES)
    numbers = {cell for case in cases for name, cell in case.inputs.items() if name in ARGUMENTS}
    assert all(Fraction(float(cell_text(number))) == Fraction(cell_text(number)) == number for number in numbers)


@pytest.mark.parametrize("scale", ["T", "X", "lrt"])
@pytest.mark.parametrize("suite", ["paper", "typical"])
def test_ordinary_inputs_survive_the_fifteen_digits_of_R_and_spreadsheets(suite, scale):
    cases = chosen_cases(list(QUANTITIES), suite, None, {"scale": scale})
    numbers = {cell for case in cases for name, cell in case.inputs.items() if name in ARGUMENTS}
    assert all(Fraction(f"{float(number):.15g}") == number for number in numbers)


def test_the_paper_suite_has_the_designs_of_tables_1_to_6():
    printed = {}
    for name in ("bounds", "type_i_error"):
        printed[name] = csv.DictReader((files("sphexact") / f"paper/printed/{name}.csv").read_text().splitlines())
    designs = {sx.Design.from_dof(**{k: row[k] for k in ("n", "n1", "p1", "p2")}) for row in printed["bounds"]}
    designs |= {sx.Design(**{k: row[k] for k in ("N1", "N2", "p1", "p2")}) for row in printed["type_i_error"]}
    assert {case.design for case in chosen_cases("bounds.m", "paper", None, {})} == designs


def test_the_hard_suite_is_hard_and_within_the_range_of_doubles():
    rows = vectors(["exact.sf", "exact.cdf", "bounds.I2"], "hard", digits=5)
    for tail in ("exact.sf", "exact.cdf"):
        assert any(row["quantity"] == tail and row["value"] < 1e-150 for row in rows)
    assert all(1e-308 < row["value"] < 1e308 for row in rows)
    assert any(row["N1"] == row["p1"] + row["p2"] + 1 for row in rows)
    assert any(row["N1"] >= 10**9 for row in rows) and any(row["p1"] > 10**4 for row in rows)
    assert any(row.get("v", 1) < 1e-12 for row in rows)


def test_values_match_the_closed_form_for_two_columns(run):
    rows = rows_of(run("vectors", "exact.sf", "--rows", 12, "--columns", 2, "--scale", "X", "--digits", 40))
    assert list(rows[0]) == ["quantity", "N1", "N2", "p1", "p2", "scale", "x", "value"] and len(rows) == 5
    with mpmath.workdps(60):
        for row in rows:
            assert Decimal(row["value"]) == Decimal(mpmath.nstr(mpmath.exp(-5 * mpmath.mpf(row["x"])), 40))


@pytest.mark.parametrize("name", ["cases.csv", "cases.json"])
@pytest.mark.parametrize("design", [DESIGN, ["--rows", "61,50,41", "--columns", "4,3,3", "--groups", "3,2,2"]])
def test_what_is_written_passes_the_check(run, tmp_path, name, design):
    quantities = ["exact.cf", "edgeworth.gamma", "large_sample.sf", "L2"]
    assert run("vectors", *quantities, *design, "--modified", "--digits", 20, "-o", tmp_path / name).exit_code == 0
    assert "PASSED: all 18 rows" in run("check", tmp_path / name, "--digits", 20).stdout


def test_json_names_its_format_and_holds_numbers_as_strings(run):
    document = json.loads(run("vectors", "bounds.U2", *DESIGN, "--as-printed", "--format", "json").stdout)
    assert (document["format"], document["version"], document["digits"]) == ("sphexact-vectors", "1", "30")
    first = document["cases"][0]
    assert first.pop("as_printed") is True and all(isinstance(cell, str) for cell in first.values())


def test_settings_replace_those_of_the_suite(run):
    rows = rows_of(run("vectors", "edgeworth.cdf", "--order", "0,7", "--scale", "X", "--scale", "lrt", "--digits", 3))
    assert {(row["order"], row["scale"]) for row in rows} == {(s, scale) for s in "07" for scale in ("X", "lrt")}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "No quantity is named"),
        (["exact.fs"], "Did you mean exact.sf?"),
        (["exact.sf", "--order", 3], "order does not apply"),
        (["exact.sf", "--jobs", 0], "--jobs"),
        (["exact.sf", "--digits", 0], "digits"),
        (["bounds.m", "--rows", "30,20,10", "--columns", "2,2,2"], "two steps at most"),
    ],
)
def test_a_refusal_leaves_the_file_as_it_was(run, tmp_path, words, message):
    (tmp_path / "cases.csv").write_text("mine")
    result = run("vectors", *words, "--out", tmp_path / "cases.csv")
    assert result.exit_code == 2 and message in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("keywords", [{"suite": "easy"}, {"design": (41, 20, 5, 5)}, {"x": 1}, {"executor": 2}])
def test_bad_keywords(keywords):
    with pytest.raises(sx.InputError):
        vectors("exact.sf", **keywords)


def test_csv_is_not_written_under_the_name_of_a_workbook(run, tmp_path):
    result = run("vectors", "H", "--out", tmp_path / "cases.xlsx")
    assert result.exit_code == 2 and ".csv" in result.stderr and not list(tmp_path.iterdir())
