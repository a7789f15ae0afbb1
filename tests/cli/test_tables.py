"""`sphexact eval` over lists and ranges of sizes."""

import csv
import json
import math

import pytest
from scipy import stats

import sphexact as sx

CRITICAL = "exact.isf --N 3:9:3,12 --p 2,3 --q 0.05,0.01 --scale X"


def output(run, line, *more):
    result = run("eval", *line.split(), *more)
    assert result.exit_code == 0, result.output
    return result.stdout


def records(run, line):
    return list(csv.DictReader(output(run, line, "--format", "csv").splitlines()))


def two_columns(N, q):
    """For p = 2 the statistic X is exponential."""
    return -2 * math.log(float(q)) / (int(N) - 2)


def test_csv_has_N_down_p_across_and_empty_cells(run):
    rows = records(run, CRITICAL)
    assert list(rows[0]) == ["quantity", "scale", "q", "N", "p=2", "p=3"]
    assert [(row["q"], row["N"]) for row in rows] == [(q, N) for q in ("0.05", "0.01") for N in ("3", "6", "9", "12")]
    assert all(float(row["p=2"]) == pytest.approx(two_columns(row["N"], row["q"]), rel=1e-14) for row in rows)
    assert [row["N"] for row in rows if not row["p=3"]] == ["3", "3"]


def test_text_has_a_panel_for_each_level_and_says_why_a_cell_is_empty(run):
    first, second, note = output(run, CRITICAL).split("\n\n")
    title, heading, *lines = second.splitlines()
    assert title == "exact.isf, scale = X, q = 0.01" and heading.split() == ["N", "p", "=", "2", "p", "=", "3"]
    assert lines[0].split() == ["3", f"{two_columns(3, 0.01):.6g}"]
    assert len({line.index(".") for line in lines}) == 1 and "N = 3, p = 3" in note and "q = 0.05" in first


def test_latex_has_a_tabular_for_each_level(run):
    text = output(run, CRITICAL, "--format", "latex", "--digits", 3)
    assert text.count(r"\begin{tabular}{rrr}") == 2 and "$3$ & $5.99$ &  \\\\" in text
    assert r"{cornish\_fisher.isf, order = 2" in output(
        run, "cornish_fisher.isf --N 20,30 --p 3 --q 0.1 --format latex"
    )


def test_json_is_a_file_for_check(run):
    text = output(run, CRITICAL, "--format", "json", "--digits", 12)
    document = json.loads(text)
    assert len(document["cases"]) == 14 and [(cell["N"], cell["p"]) for cell in document["empty"]] == [("3", "3")] * 2
    assert "PASSED: all 14 rows" in run("check", "-", input=text).stdout


def test_wilks_lambda_over_rows_and_groups(run):
    for row in records(run, "exact.isf --hypothesis equal-means --N 10..11 --p 1 --groups 2-4 --q 0.05 --scale X"):
        for g in (2, 3, 4):
            F, error = stats.f.isf(0.05, g - 1, int(row["N"]) - g), int(row["N"]) - g
            assert float(row[f"groups={g}"]) == pytest.approx(math.log1p(F * (g - 1) / error), rel=1e-10)


@pytest.mark.parametrize(
    ("sizes", "heading", "down"),
    [
        ("--N 10,20 --p 3", ["N", "p=3"], ["10", "20"]),
        ("--N 10:10 --p 3", ["N", "p=3"], ["10"]),
        ("--N1 20,30 --N2 5 --p1 2 --p2 1:2", ["N1", "p2=1", "p2=2"], ["20", "30"]),
        ("--rows 40,20:30:10 --columns 2,2 --groups 3,2", ["rows", "columns=2,2"], ["40,20", "40,30"]),
        (
            "--hypothesis equal-covariances --sizes 8:9 --groups 2,3 --p 2",
            ["sizes", "groups=2", "groups=3"],
            ["8", "9"],
        ),
        ("--hypothesis equal-covariances --sizes 8,9 --p 1:2", ["sizes", "p=1", "p=2"], ["8,9"]),
    ],
)
def test_the_axes(run, sizes, heading, down):
    rows = records(run, f"exact.mean {sizes}")
    assert list(rows[0])[-len(heading) :] == heading and [row[heading[0]] for row in rows] == down


def test_levels_go_across_if_the_columns_are_fixed(run):
    assert list(records(run, "exact.isf --N 5,6 --p 2 --q 0.1,0.05")[0])[-3:] == ["N", "q=0.1", "q=0.05"]


def test_a_list_of_blocks_is_still_one_design(run):
    assert output(run, "exact.mean --rows 61,41 --columns 5,5").startswith("N1 = 41, N2 = 20")


def test_certify_adds_panels_of_the_ends(run):
    rows = {
        row["part"]: float(row["p=2"])
        for row in records(run, "exact.isf --N 6:6 --p 2 --q 0.05 --scale X --certify --digits 3")
    }
    assert rows["lower"] <= two_columns(6, 0.05) <= rows["upper"] and rows["value"] == 1.5


def test_a_quantity_that_does_not_exist_leaves_its_cell_empty(run):
    assert [bool(row["p=3"]) for row in records(run, "bounds.m0 --N 4,20 --p 3")] == [False, True]


def test_an_improbable_value_warns(run):
    result = run("eval", *["edgeworth.cdf", "--N", "40,50", "--p", "10", "--order", "1", "--x", "-4"])
    assert result.exit_code == 0 and "outside [0, 1]" in result.stderr


def test_critical_values_of_W_and_lambda(run):
    """On two columns W = q^(2/(N − 2)); on one, Λ is a Beta variable."""
    for row in records(run, "exact.isf --N 4,7 --p 2:3 --q 0.05,0.01 --scale W"):
        assert row["quantity"] == "exact.isf.W"
        assert float(row["p=2"]) == pytest.approx(float(row["q"]) ** (2 / (int(row["N"]) - 2)), rel=1e-14)
    (row,) = records(run, "exact.isf --hypothesis equal-means --N 12 --p 1 --groups 4 --q 0.05 --scale Lambda")
    assert float(row["value"]) == pytest.approx(stats.beta.ppf(0.05, 4, 1.5), rel=1e-12)
    wilks, also = records(run, "large_sample.isf --N 10 --p 2 --q 0.05 --order 0 --scale X,W")
    assert float(also["value"]) == pytest.approx(0.05**0.2) == math.exp(-float(wilks["value"]))


def test_quantities_and_orders_stand_side_by_side(run):
    """Wilks' χ² on two columns gives X = −2 log q / N, and the next term multiplies that by 1 + 2/N."""
    line = "exact.isf large_sample.isf --N 2:10:4 --p 2 --q 0.05,0.01 --order 0:1 --scale X"
    rows = records(run, f"{line} --side-by-side")
    assert [(row["q"], row["N"]) for row in rows] == [(q, N) for q in ("0.05", "0.01") for N in ("2", "6", "10")]
    assert rows[0]["exact.isf"] == "" and rows[0]["scale"] == "X"
    for row in rows[1:3] + rows[4:]:
        N, wilks = int(row["N"]), -2 * math.log(float(row["q"])) / int(row["N"])
        found = [float(row[name]) for name in ("exact.isf", "large_sample.isf order=0", "large_sample.isf order=1")]
        assert found == pytest.approx([two_columns(N, row["q"]), wilks, wilks * (1 + 2 / N)], rel=1e-13)
    title, names, orders, _, second = output(run, line).splitlines()[:5]
    assert (title, names.split()[:3], orders.count("order =")) == ("scale = X, p = 2", ["q", "N", "exact.isf"], 2)
    assert second.split() == ["0.05", "6", "1.49787", "0.998577", "1.33144"]
    assert output(run, line, "--format", "latex").count(r"\begin{tabular}") == 1
    assert len(records(run, line)) == 9  # a program's CSV keeps its rows


def test_the_orders_of_one_design_go_down(run):
    line = "exact.isf large_sample.isf --N 10 --p 2 --q 0.05 --order 0:4:2 --scale X --digits 4"
    assert [row.split() for row in output(run, line).splitlines()[-3:]] == [
        ["0", "0.7489", "0.5991"],
        ["2", "0.7489", "0.7429"],
        ["4", "0.7489", "0.7487"],
    ]
    assert "exact.isf upper" in records(run, f"{line} --side-by-side --certify")[0]


def test_jobs_change_nothing(run):
    assert output(run, CRITICAL, "--jobs", 2) == output(run, CRITICAL)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("exact.mean --N 10,2O --p 3", "whole number"),
        ("exact.mean --N 20:10 --p 3", "FIRST:LAST"),
        ("exact.mean --N 10:5:50 --p 3", "FIRST:LAST"),
        ("exact.mean --N 2:2:10 --p 3", "FIRST:LAST"),
        ("exact.mean --N 10:20:0 --p 3", "FIRST:LAST"),
        ("exact.mean --N 10:20", "lacks --p"),
        ("exact.mean --N 2:3 --p 5", "too few"),
        ("exact.mean --N 1:1000000000 --p 5", "limit"),
        ("exact.mean --N 1:1000 --p 1:1000", "limit"),
        ("exact.isf --N 3,10 --p 3 --q 0.05,1.5", "q must"),
        ("exact.sf --N 10,20 --p 3 --x 0.5 --scale W", "is for critical values"),
        ("exact.mean --N 10,20 --p 3 --side-by-side --format json", "JSON has none"),
        ("exact.mean H --z 1 --N 10,20 --p 3", "no table"),
    ],
)
def test_bad_tables(run, line, message):
    result = run("eval", *line.split())
    assert result.exit_code == 2 and message in result.stderr and not result.stdout


@pytest.fixture
def one_failure(monkeypatch):
    isf = sx.Exact.isf

    def failing(self, q):
        if (self.design.N, float(q)) == (6, 0.01):
            raise sx.PrecisionError("Too hard.")
        return isf(self, q)

    monkeypatch.setattr(sx.Exact, "isf", failing)


@pytest.mark.parametrize("format", ["text", "csv", "latex", "json"])
@pytest.mark.parametrize(("N", "others"), [("6", [(6, 0.05)]), ("2,6,9", [(6, 0.05), (9, 0.05), (9, 0.01)])])
def test_a_failed_cell_leaves_the_others(run, one_failure, N, others, format):
    result = run("eval", *f"exact.isf --N {N} --p 2 --q 0.05,0.01 --scale X --digits 6 --format {format}".split())
    assert result.exit_code == 2 and "N1=6 " in result.stderr and "q=0.01. Too hard." in result.stderr
    assert all(f"{two_columns(*cell):.6g}" in result.stdout for cell in others)
    assert ("Too hard." in result.stdout) == (format in ("text", "json"))


def test_nothing_is_printed_if_every_cell_fails(run, one_failure):
    result = run("eval", *["exact.isf", "--N", "2,6", "--p", "2", "--q", "0.01"])
    assert (result.exit_code, result.stdout, result.stderr) == (2, "", "Error: N = 6, p = 2: Too hard.\n")


def test_power_keeps_its_other_cells(run, one_failure):
    result = run("power", *["--N", "6", "--variances", "1,1", "--q", "0.05,0.01"])
    assert result.exit_code == 2 and "0.0500000" in result.stdout and "q = 0.01. Too hard." in result.stdout
