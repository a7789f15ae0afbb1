"""`sphexact check` on files as people's tools write them."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest

ROOT = Path(__file__).parents[3]
FROZEN = Path(__file__).parent / "frozen"
# Values from tests/references/reference-values.csv.
PLAIN = """quantity,N1,N2,p1,p2,order,scale,x,s,value
exact.cumulant,41,20,5,5,,X,,3,0.002736673800824079
edgeworth.cdf,41,20,5,5,2,T,1.3,,0.8978687186191572
exact.cdf,41,20,5,5,,T,-4.5,,2.353055660644925e-15
"""
HEADER, *BODY = PLAIN.splitlines()
FILLED = PLAIN.replace(",,", ",NA,")
AS_R = "".join(f'"{i or ""}","' + line.replace(",", '",', 1) + "\n" for i, line in enumerate(FILLED.splitlines()))
RECORDS = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(PLAIN.splitlines())]
FORMS = {
    "plain": PLAIN,
    "R's write.csv": AS_R.replace(",T,", ",TRUE,"),
    "R's write.table": AS_R.replace(",", " ").removeprefix('"" '),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "tabs": PLAIN.replace(",", "\t"),
    "semicolons and decimal commas": PLAIN.replace(",", ";").replace(".", ",").replace(",c", ".c"),
    "CRLF and blank rows": PLAIN.replace("\n", "\r\n,,,\r\n\r\n"),
    "Fortran": FILLED.replace(",", "   ").replace("e-15", "D-15").replace("1.3", "0.13D+01"),
    "41.0": PLAIN.replace("41,20", "41.0,2.0e1").replace(",3,", ",3.0,"),
    "upper case": PLAIN.upper(),
    "lower case": PLAIN.lower(),
    "degrees of freedom": PLAIN.replace("N1,N2", "n,n1").replace("41,20", "60,40"),
    "both countings": PLAIN.replace("N1,N2", "N1,N2,n,n1").replace("41,20", "41,20,60,40"),
    "blocks, padded": PLAIN.replace("N1,N2,p1,p2", "rows,columns").replace("41,20,5,5", "61 41,5 5").replace(",", ", "),
    "a title": "Our quantity checks\n\n" + PLAIN,
    "numpy's header": "# " + PLAIN,
    "row numbers under X": "".join(f"{i or 'X'},{line}\n" for i, line in enumerate(PLAIN.splitlines())),
    "a list of records": json.dumps(RECORDS).replace('"0.8978687186191572"', "0.8978687186191572"),
    "R's boxed JSON": json.dumps({"version": ["1"], "cases": [{k: [v] for k, v in r.items()} for r in RECORDS]}),
    "JSON in UTF-16": json.dumps(RECORDS, indent=1).encode("utf-16"),
}


@pytest.fixture
def check(run, tmp_path):
    def invoke(content, *options):
        path = tmp_path / "mine.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run("check", path, *options)

    return invoke


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read(check, form):
    result = check(FORMS[form], "--digits", 15)
    assert result.exit_code == 0 and "PASSED: all 3 rows" in result.stdout, result.output


def test_a_workbook_and_standard_input(run, tmp_path):
    book = openpyxl.Workbook()
    for line in PLAIN.splitlines():
        book.active.append(
            [float(cell) if cell[-1:].isdigit() and cell[0] not in "Np" else cell for cell in line.split(",")]
        )
    book.save(tmp_path / "mine.xlsx")
    assert run("check", tmp_path / "mine.xlsx", "--digits", 14).exit_code == 0
    assert run("check", "-", input=PLAIN).exit_code == run("check", "-", input=json.dumps(RECORDS)).exit_code == 0


REFUSED = {
    "": "is empty",
    HEADER: "no rows",
    "[]": "no rows",
    '{"cases": [}': "not valid JSON",
    '{"format": "other", "cases": []}': "not a vectors file",
    "\n".join(BODY): "no column named quantity",
    PLAIN.replace("value", "mine"): "no column named 'value'",
    PLAIN.replace("edgeworth", "edgewort"): "line 3 (data row 2), column quantity: The quantity 'edgewort.cdf' is "
    "unknown. Did you mean edgeworth.cdf?",
    PLAIN.replace("1.3", "1.3x"): "line 3 (data row 2), column x: '1.3x'",
    "quantity,N,p,q,value\nexact.isf,10,3,0.5%,4.2\n": "column q: '0.5%' is text",
    PLAIN.replace("1.3", "NA"): "line 3 (data row 2), column x: edgeworth.cdf needs x",
    PLAIN.replace("0.89", "about 0.89"): "line 3 (data row 2), column value",
    PLAIN.replace("cdf,41", "cdf,41.5"): "line 3 (data row 2), column N1",
    PLAIN.replace("cdf,41", "cdf,9"): "line 3 (data row 2): N1 = 9 complete rows",
    PLAIN.replace(",3,", ",0,"): "line 2 (data row 1): s = 0",
    PLAIN.replace(",X,", ",W,"): "line 2 (data row 1), column scale",
    PLAIN.replace("N1,N2", "N,N1"): "do not say how rows are counted",
    PLAIN.replace("N1,N2", "n1,N2"): "do not say how rows are counted",
    PLAIN.replace("order", "x"): "2 columns named x",
    FORMS["both countings"].replace("60,40", "61,41"): "given twice",
    PLAIN.replace("edgeworth.cdf", "edgeworth.cf"): "name edgeworth.cf.real or edgeworth.cf.imag",
}


@pytest.mark.parametrize("content", REFUSED, ids=[words[:30] for words in REFUSED.values()])
def test_a_bad_file_gets_its_cause(check, content):
    result = check(content)
    assert result.exit_code == 2 and REFUSED[content] in result.stderr and not result.stdout


@pytest.mark.parametrize(
    "content", ["version,quantity,new\n4,exact.sf,1\n", '{"format": "sphexact-vectors", "version": "4", "new": []}']
)
def test_a_newer_version_is_refused_as_such(check, content):
    result = check(content)
    assert result.exit_code == 2 and "version 4" in result.stderr and "upgrade sphexact" in result.stderr


@pytest.mark.parametrize("name", ["version-1.csv", "version-1.json"])
def test_files_of_version_1_open_for_ever(run, name):
    # These files are never rewritten. A new version adds files of its own.
    result = run("check", FROZEN / name, "--digits", 20, "--format", "json")
    report = json.loads(result.stdout)
    assert result.exit_code == 0 and len(report["rows"]) == 14 and report["notes"] == []


def test_failures_are_rows_and_the_status_is_1(check):
    result = check(PLAIN.replace("0.8978687186191572", "NA").replace("2.353", "-2.353"))
    assert result.exit_code == 1
    assert "FAILED: 2 of 3 rows (no number: 1, outside [0, 1]: 1)" in result.stdout


def test_what_is_ignored_or_assumed_is_said(check):
    result = check(PLAIN.replace("order", "oder"))
    assert "Columns that were not used: oder." in result.stdout and "1 row(s) give no order" in result.stdout


def test_another_column_of_values(check):
    both = "".join(f"{line},{cell}\n" for line, cell in zip(PLAIN.splitlines(), ["mine", 1, 2, 3], strict=True))
    assert check(both).exit_code == 0 and check(both, "--value", "mine").exit_code == 1


def test_the_formats(check):
    wrong = PLAIN.replace("0.897868", "0.897878")
    report = json.loads(check(wrong, "--format", "json", "--digits", 12).stdout)
    assert report["passed"] is False and report["digits"] == "12"
    assert report["quantities"][1] == {
        "quantity": "edgeworth.cdf",
        "rows": "1",
        "failed": "1",
        "least": "4.9",
        "median": "4.9",
    }
    rows = list(csv.DictReader(check(wrong, "--format", "csv").stdout.splitlines()))
    assert [(row["number"], row["fault"]) for row in rows] == [("2", ""), ("3", "wrong"), ("4", "")]
    assert rows[1]["reference"].startswith("0.89786871861915724634")
    assert r"edgeworth.cdf & $1$ & $1$ & $4.9$" in check(wrong, "--format", "latex").stdout


@pytest.mark.parametrize("content", [PLAIN.replace("0.89", "0.79"), "quantity,rows,columns,value\nexact.mean,9,2,NA\n"])
def test_a_plot_is_drawn_when_rows_fail(check, tmp_path, content):
    assert check(content, "--plot", tmp_path / "digits.svg").exit_code == 1
    drawing = (tmp_path / "digits.svg").read_text(encoding="utf-8")
    assert "correct digits" in drawing and "rows fail" in drawing


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="needs R")
def test_the_round_trip_through_R(run, tmp_path):
    cases, mine, script = tmp_path / "cases.csv", tmp_path / "mine.csv", tmp_path / "edgeworth.R"
    run("vectors", "edgeworth.cdf", "--order", 2, "--out", cases)
    slipped = (ROOT / "docs/examples/edgeworth.R").read_text()
    for source, words in ((slipped, "τ1 = n1/n"), (slipped.replace("n1 / n", "N1 / (N1 + N2)"), "PASSED: all 40")):
        script.write_text(source)
        subprocess.run(["Rscript", script, cases, mine], check=True)
        assert words in run("check", mine, "--digits", 12).stdout
