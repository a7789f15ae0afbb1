"""`sphexact test`: what it takes from a table, and what it says."""

import json
import subprocess
import sys

import numpy as np
import pytest

from tests.data.analysis.simulated import csv_text, dropout_data, orthonormal_contrasts, statistic_by_regression

DATA = np.round(dropout_data(7, [3] * 9 + [2] * 2 + [1]), 2)
ROWS = [["NA" if np.isnan(x) else x for x in row] for row in DATA.tolist()]
ARMS = ["old", "new"] * 6
LONG = [
    [f"s{i}", ARMS[i], week, x]
    for i, row in enumerate(ROWS)
    for week, x in zip((2, 4, 10), row, strict=True)
    if x != "NA"
]
ROLES = "--subject", "id", "--within", "week", "--value", "y"


def wide(**extra):
    return csv_text([[*extra, "a", "b", "c"], *([*(c[i] for c in extra.values()), *r] for i, r in enumerate(ROWS))])


def long(rows=LONG):
    return csv_text([["id", "arm", "week", "y"], *rows])


@pytest.fixture
def report(run):
    def as_json(text, *options, digits=12):
        done = run("test", "-", "--format", "json", "--digits", digits, *options, input=text)
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return as_json


def test_json(report):
    found = report(wide(arm=ARMS), "--contrasts", "--group", "ARM")
    expected = statistic_by_regression(orthonormal_contrasts(DATA), ARMS)
    assert float(found["statistic"]) == pytest.approx(expected, rel=1e-10)
    assert float(found["W"]) == pytest.approx(np.exp(-expected / 11), rel=1e-10)
    assert isinstance(found["pvalue"], str) and np.shape(found["mean"]) == (2, 3)
    assert found["rows_left_out"] == {"one value only, so no contrast": ["12"]}


def test_text_says_what_was_done(run):
    text = run("test", "-", "--contrasts", "--group", "arm", input=wide(id=range(12), arm=ARMS, town="x" * 12)).stdout
    for words in (
        "differences between two of the 3 measures have the same variance within groups",
        "normal",
        "missing completely at random",
        "Columns used a, b, c",
        "id: an id or a row number",
        "town: text",
        "by arm: old (6) and new (5)",
        "Rows used 11 of 12, of which 9 are complete",
        "data row 12 (line 13): one value only",
        "### 9 rows complete ##. 2 rows up to b",
        "exact p-value",
    ):
        assert words in " ".join(text.split())


def test_decimals_in_a_file_are_exact(report):
    def figures(write):
        rows = [[x if x == "NA" else write(round(100 * x)) for x in row] for row in ROWS]
        found = report(csv_text([["a", "b", "c"], *rows]), digits=40)
        return found["statistic"], found["pvalue"]

    assert figures(lambda n: f"{n}e-170") == figures(lambda n: f"{10**30 + n}.1") == figures(str)


SHUFFLED = [105, 311, 207, 150, 999, 432, 118, 640, 275, 821, 503, 764]


@pytest.mark.parametrize(
    "extra",
    [
        {"PatientID": SHUFFLED},
        {"subject": SHUFFLED},
        {"": SHUFFLED},
        {"X": range(1, 13)},
        {"Unnamed: 0": range(12)},
        {"id": [*SHUFFLED[1:], "17b"]},
    ],
    ids=lambda extra: next(iter(extra)),
)
def test_an_id_is_left_out_and_named(report, extra):
    found = report(wide(**extra))
    assert found["columns"] == ["a", "b", "c"] and list(found["columns_left_out"].values()) == ["an id or a row number"]


@pytest.mark.parametrize(
    "extra",
    [
        {"mouse": sorted(SHUFFLED)},
        {"mouse": [3, 1, 4, 12, 5, 9, 2, 6, 8, 7, 11, 10]},
        {"mouse": [*range(1, 7), *range(1, 7)]},
        {"sex": [1, 2, 2] * 4},
        {"cage": [1] * 6 + [2] * 6},
    ],
)
def test_what_may_be_an_id_is_refused_until_the_measures_are_named(run, report, extra):
    done = run("test", "-", input=wide(**extra))
    assert done.exit_code == 2 and f"Column {next(iter(extra))} may not be a measure" in done.stderr
    assert report(wide(**extra), "--measures", "a, b, c")["columns"] == ["a", "b", "c"]


def test_an_id_named_as_a_measure_is_remarked_on(report):
    assert "Column id looks like an id" in report(wide(id=SHUFFLED), "--measures", "id,a,b")["notes"][0]


def test_totals_and_footnotes_are_skipped_and_named(report):
    found = report(wide(name="ABCDEFGHIJKL") + "Mean,1,2,3\nSource: our clinic,,,\n")
    assert float(found["statistic"]) == pytest.approx(statistic_by_regression(DATA))
    assert [note[:7] for note in found["notes"]] == ["Line 14", "Line 15"]
    assert report(wide(name=[*"ABCDEFGHIJK", "SD"]))["design"]["N"] == "12"


def test_labels_that_look_alike_are_one_group(report):
    arms = ["pe\u0301 de", "2.0", "pé\xa0de", "2"] + ["pé de", "2"] * 4
    assert report(wide(arm=arms), "--group", "arm")["groups"] == [["pé de"], ["2"]]


def test_a_group_of_one_row_is_remarked_on(report):
    assert "check the label 'odl'" in report(wide(arm=["odl", *ARMS[1:]]), "--group", "arm")["notes"][0]


def test_long_table_equals_the_wide_one(report):
    expected = report(wide(arm=ARMS), "--group", "arm")
    for rows in (LONG[::-1], [*LONG, ["s11", "new", "4.0", "NA"]]):
        found = report(long(rows), *ROLES, "--group", "arm")
        assert found["columns"] == ["week=2", "week=4", "week=10"]
        assert [found[key] for key in ("pvalue", "covariance")] == [expected[key] for key in ("pvalue", "covariance")]
    found = report(long(), *ROLES, "--measures", "2,10")
    assert float(found["statistic"]) == pytest.approx(statistic_by_regression(DATA[:, [0, 2]]))


def test_gaps_options(report):
    gapped = long(LONG[:1] + LONG[2:])
    assert report(gapped, *ROLES, "--gaps", "drop")["rows_left_out"] == {"a gap": ["s0"]}
    assert report(gapped, *ROLES, "--gaps", "truncate")["rows_truncated"] == ["s0"]


TOTALS = csv_text([["a", "b", "total"], *([a, b, a + b] for a, b in dropout_data(8, [2] * 9).tolist())])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (wide() + "1,high,2\n", (), "line 14 (data row 13), column b: 'high' is text"),
        (wide() + "1,2,Inf\n", (), "line 14 (data row 13), column c: 'Inf' is infinite"),
        (wide() + "1,2,1e999999999\n", (), "Column c has a value past the limit"),
        (wide() + "NA,2,3\n", (), "gaps in data row 13 (line 14)"),
        (wide(), ("--measures", "a,b", "--contrasts"), "sphericity holds trivially"),
        (wide(), ("--measures", "a,z"), "no column 'z': its columns are a, b, c"),
        (wide(), ("--measures", "a,b,a"), "'a' is given twice"),
        (wide(), ("--measures", "a,,b"), "empty name"),
        (wide(), ("--measures", "a"), "at least two measures"),
        (wide(), ("--digits", "0"), "digits must be at least 1"),
        ("a,b\n1,5\n4,2\n2,2\n7,9\n", (), "line 5 is the sum of the rows above it"),
        (TOTALS, (), "Column total is linearly dependent on columns a and b, up to the rounding"),
        (long(), (), "give --subject, --within and --value"),
        (long(), ROLES[:2], "add --within and --value"),
        (long([*LONG, LONG[1]]), ROLES, "lines 3 and 34 repeat id s0 at week 4"),
        (long([*LONG, ["s0", "new", 12, 1]]), (*ROLES, "--group", "arm"), "put id s0 in different groups"),
        (long(LONG[:1] + LONG[2:]), ROLES, "gaps in id s0. The first lacks column week=4"),
        (long(), (*ROLES, "--measures", "2,3"), "week has no level '3': its levels are 2, 4 and 10"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(run, text, options, message):
    done = run("test", "-", *options, input=text)
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr


def test_a_file_that_is_not_there(run, tmp_path):
    done = run("test", tmp_path / "absent.csv")
    assert done.exit_code == 2 and "absent.csv cannot be read" in done.stderr


def test_frames_are_not_needed():
    code = "import sys, sphexact.data; sys.exit(bool({'pandas', 'polars', 'openpyxl'} & sys.modules.keys()))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_row_without_a_group_is_left_out_and_named(run):
    result = run("test", "-", "--group", "arm", input=wide(arm=[*ARMS[1:], "NA"]))
    assert result.exit_code == 0 and "line 13" in result.stdout and "11 " in result.stdout
