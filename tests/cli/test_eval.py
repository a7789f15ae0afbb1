"""`sphexact eval`, and the registry of quantities on which it stands."""

import csv
import json
from decimal import Decimal
from pathlib import Path

import pytest

import sphexact as sx
from sphexact.validation.quantities.registry import QUANTITIES

DESIGN = ["--N1", "41", "--N2", "20", "--p1", "5", "--p2", "5"]
REFERENCES = list(
    csv.DictReader((Path(__file__).parents[1] / "references/reference-values.csv").read_text().splitlines())
)
P_VALUE = Decimal("0.07515105614359336866157450371674373154655")
ARGUMENTS = {"x": 1, "q": "0.05", "s": 3, "k": 2, "j": 1, "l": 2, "v": "0.5", "c": "0.4", "t": 2, "h": "0.1", "z": 2}


@pytest.fixture
def cases(run):
    def evaluate(*words):
        result = run("eval", *words, "--format", "json")
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)["cases"]

    return evaluate


@pytest.mark.parametrize(
    "row", {row["quantity"]: row for row in reversed(REFERENCES)}.values(), ids=lambda row: row["quantity"]
)
def test_the_columns_of_a_reference_row_are_flags(cases, row):
    flags = [f"--{name}={cell}" for name, cell in row.items() if cell and name not in ("quantity", "value")]
    (case,) = cases(row["quantity"], *flags, "--digits", 40)
    assert abs(Decimal(case["value"]) - Decimal(row["value"])) < abs(Decimal(row["value"])) / 10**38


def test_every_numeric_member_is_registered():
    for owner in (sx.Exact, sx.Edgeworth, sx.CornishFisher, sx.LargeSample, sx.ErrorBounds, sx.Alternative):
        members = {name for name in dir(owner) if not name.startswith("_")} - owner.__dataclass_fields__.keys()
        registered = {quantity.member for quantity in QUANTITIES.values() if quantity.owner is owner}
        assert registered - {"_critical_W"} == members - {"rvs", "to_scipy"}


def test_every_quantity_lies_in_its_enclosure(cases):
    flags = [f"--{name}={value}" for name, value in ARGUMENTS.items()] + ["--variances=3" + ",1" * 9, "--target=0.8"]
    found = cases(*QUANTITIES, *DESIGN, *flags, "--method=box-f", "--digits", 5, "--certify")
    assert [case["quantity"] for case in found] == list(QUANTITIES)
    for case in found:
        lower, value, upper = (float(case[name]) for name in ("lower", "value", "upper"))
        assert lower <= upper and lower == pytest.approx(value, rel=1e-4, abs=0) == upper


def test_an_input_that_a_quantity_does_not_list_has_no_effect():
    design = sx.Design(N1=41, N2=20, p1=5, p2=5)
    others = {"order": 3, "scale": "lrt", "as_printed": True, "modified": True}
    for quantity in QUANTITIES.values():
        unlisted = {name: others[name] for name in quantity.keywords if name not in quantity.inputs}
        if unlisted and quantity.part is None and not quantity.is_power:
            arguments = {name: ARGUMENTS[name] for name in quantity.inputs if name in ARGUMENTS}
            leading = (design, "box-f") if "method" in quantity.inputs else (design,)
            members = [getattr(quantity.owner(*leading, digits=8, **kw), quantity.member) for kw in ({}, unlisted)]
            values = [member(**arguments) if callable(member) else member for member in members]
            assert len({str(getattr(value, "value", value)) for value in values}) == 1, quantity.name


def test_the_enclosure_is_rounded_outwards(cases):
    (case,) = cases("exact.sf", *DESIGN, "--x", "1.5", "--digits", 10, "--certify")
    assert case["value"] == "0.07515105614" and Decimal(case["lower"]) < P_VALUE < Decimal(case["upper"])


def test_text_repeats_the_design_in_both_countings(run):
    lines = run("eval", "exact.sf", "--n", 60, "--n1", 40, "--p1", 5, "--p2", 5, "--x", 1.5, "--digits", 8).stdout
    assert "N1 = 41, N2 = 20" in lines and "n = 60, n1 = 40" in lines and lines.split()[-1] == "0.075151056"


def test_several_values_give_every_combination(cases):
    found = cases("edgeworth.cdf", *DESIGN, "--order", "2,9", "--x", "1.3,-inf", "--x", "1/3", "--digits", 9)
    assert [(case["order"], case["x"]) for case in found] == [(s, x) for s in "29" for x in ("1.3", "-inf", "1/3")]
    assert [found[i]["value"] for i in (0, 1, 3)] == ["0.897868719", "0", "0.897597861"]


def test_parts_and_flags(cases):
    printed = cases("bounds.bound2", "bounds.bound2.v", "bounds.bound2.c", *DESIGN, "--as-printed", "--digits", 3)
    assert [case["value"] for case in printed] == ["0.0943", "0.950", "0.400"]  # the first row of Table 1
    assert float(cases("bounds.bound2", *DESIGN, "--continuous", "--digits", 5)[0]["value"]) < 0.08474
    assert [case["value"] for case in cases("exact.support", "--rows", 9, "--columns", 2, "--digits", 2)] == [
        "-1.0",
        "inf",
    ]
    assert [case["quantity"] for case in cases("BOUNDS.b", "Bounds.B", *DESIGN, "--s", 1, "--v", "0.5")] == [
        "bounds.b",
        "bounds.B",
    ]


@pytest.mark.parametrize("format", ["csv", "json"])
def test_the_output_is_a_file_for_check(run, format):
    blocks = ["--rows", "61,50,41", "--columns", "4,3,3", "--groups", "2"]
    written = run("eval", "large_sample.isf", "H", *blocks, "--modified", "--q", "1/3", "--z", 1, "--format", format)
    assert "PASSED: all 2 rows" in run("check", "-", "--digits", 30, input=written.stdout).stdout


def test_latex_and_the_list(run):
    assert r"H & $1$ & $1.13$ \\" in run("eval", "H", "--z", 1, "--digits", 3, "--format", "latex").stdout
    assert [line.split()[0] for line in run("eval", "--list").stdout.splitlines()] == ["quantity", *QUANTITIES]


def test_an_expansion_that_leaves_the_unit_interval_warns(run):
    result = run("eval", "edgeworth.cdf", *DESIGN, "--order", 1, "--x", -4)
    assert result.exit_code == 0 and "negative probability" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "No quantity is named"),
        (["cornish-fisher.isf"], "Did you mean cornish_fisher.isf?"),
        (["error_bounds.U1"], "Did you mean bounds.U1?"),
        (["max_error"], "Did you mean edgeworth.max_error or"),
        (["bounds.L1"], "Did you mean L1?"),
        (["exact.sf", *DESIGN], "exact.sf needs --x"),
        (["exact.sf", "--x", 1], "needs a design"),
        (["exact.sf", *DESIGN, "--x", 1, "--order", 3], "order does not apply"),
        (["exact.sf", *DESIGN, "--x", "nan"], "NaN"),
        (["exact.sf", *DESIGN, "--x", "1,"], "x = ''"),
        (["bounds.B", *DESIGN, "--v", 1], "v must lie in (0, 1)"),
        (["bounds.m", "--rows", "9", "--columns", "8"], "n1 > p"),
        (["bounds.bound1.v", "--rows", "9", "--columns", "2"], "the bound itself is +inf"),
        (["alternative.sf", *DESIGN, "--x", 1], "needs --variances"),
        (["alternative.sf", *DESIGN, "--x", 1, "--variances", "2,1"], "2 variance(s) are given, and p = 10"),
        (["sample_size", "--variances", "2,0", "--q", "0.05", "--target", "0.8"], "variances must all be positive"),
        (["sample_size", "--variances", "2,1", "--q", "0.05", "--target", 80], "target = 80"),
        (["sample_size", "--variances", "2,1", "--q", "0.05", "--target", "0.8", "--dropout", "0.2"], "as columns"),
        (["sample_size", "--variances", "2,1", "--q", "0.05", "--target", "0.8", "--columns", "2,1"], "2 variances"),
        (["sample_size", "--hypothesis", "equal-means"], "sphericity alone"),
        (["L1", *DESIGN, "--v", "0.5"], "does not depend on a design"),
    ],
)
def test_bad_input(run, words, message):
    result = run("eval", *words)
    assert result.exit_code == 2 and message in result.stderr and not result.stdout


def test_the_law_under_an_alternative(cases):
    # From tests/references/power-values.csv.
    design = ["--rows", "20,14", "--columns", "2,1", "--variances", "1,1.5,0.5", "--variances", "2,3,1"]
    found = cases("alternative.sf", *design, "--scale", "X", "--x", "0.65", "--digits", 15)
    assert [case["value"] for case in found] == ["0.276483012043670"] * 2
    assert found[0]["variances"] == ["1", "1.5", "0.5"] and found[0]["version"] == "2"


@pytest.mark.parametrize("plan", [[], ["--columns", "2,1", "--dropout", "0.25", "--groups", 2]])
def test_a_sample_size_is_the_least_with_its_power(run, cases, plan):
    alternative = ["--variances", "4,1,1", "--q", "0.05", "--digits", 6]
    (case,) = cases("sample_size", *alternative, "--target", "0.8", *plan)
    powers = []
    for N in (int(float(case["value"])) - 1, int(float(case["value"]))):
        design = ["--rows", f"{N},{3 * N // 4}", "--columns", "2,1", "--groups", 2] if plan else ["--N", N, "--p", 3]
        powers.append(float(cases("alternative.power", *design, *alternative)[0]["value"]))
    assert powers[0] < 0.8 <= powers[1]
    assert run("check", "-", input=json.dumps([{**case, "value": N}])).exit_code == 0
    assert run("check", "-", input=json.dumps([{**case, "value": N - 1}])).exit_code == 1
