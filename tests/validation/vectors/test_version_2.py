"""Version 2 of the vectors file: when it is written, how it says so, and what version 1 still means."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import sphexact as sx
from sphexact.hypotheses import HYPOTHESES
from sphexact.testing import check, vectors

FROZEN = Path(__file__).parent / "frozen"
# Values from tests/references/hypotheses-values.csv and power-values.csv.
MARKED = """version,quantity,hypothesis,sizes,rows,columns,groups,sets,scale,variances,x,value
2,exact.sf,independence,,25,3,1,,lrt,,4.7645,0.238198513919844
2,exact.sf,independence,,40 31,4 3,1 1,2 4 1,lrt,,41.319,0.00140780982390672
BY_GROUP
2,alternative.sf,sphericity,,20 14,2 1,1 1,,X,1 1.5 0.5,0.65,0.276483012043670
"""
REFERENCES = csv.DictReader((FROZEN.parents[2] / "references/hypotheses-values.csv").read_text().splitlines())
BY_GROUP = {row["sizes"]: row for row in REFERENCES if row["sizes"] in ("50 50 50", "14/9 20/17", "61/41")}
LINE = "2,exact.sf,{hypothesis},{sizes},,{columns},,,lrt,,{x},{sf}"
MARKED = MARKED.replace("BY_GROUP", "\n".join(LINE.format(**row) for row in BY_GROUP.values()))
POOLED = """version,quantity,hypothesis,rows,columns,sets,value
2,large_sample.f,independence,25,3,,3
2,large_sample.f,independence,40 31,4 3,2 4 1,14
"""
# exp(−5 x) at N = 12 and p = 2.
FIRST = "quantity,N1,N2,p1,p2,scale,x,value\nexact.sf,12,0,2,0,X,0.2,0.367879441171442\n"


def checked(run, content, *options):
    return run("check", "-", "--digits", 13, *options, input=content)


def without(column, content):
    return pd.read_csv(pd.io.common.StringIO(content), dtype=str).drop(columns=column).to_csv(index=False)


def with_column(name, cell, content=FIRST):
    header, *body = content.splitlines()
    return "\n".join([f"{header},{name}", *(f"{line},{cell}" for line in body), ""])


@pytest.mark.parametrize("content", [MARKED, MARKED.upper(), MARKED.replace(",", ";").replace("\n2;", "\n2.0;")])
def test_independent_values_pass_without_a_note(run, content):
    report = json.loads(checked(run, content, "--format", "json").stdout)
    assert report["passed"] and len(report["rows"]) == 6 and report["notes"] == []


@pytest.mark.parametrize("format", ["csv", "json"])
@pytest.mark.parametrize("hypothesis", [name for name in list(HYPOTHESES)[1:] if name != "linear"])
def test_another_hypothesis_is_written_as_version_2_and_read_back(run, hypothesis, format):
    written = run("vectors", "exact.mean", "H", "--hypothesis", hypothesis, "--digits", 15, "--format", format).stdout
    rows = json.loads(written)["cases"] if format == "json" else list(csv.DictReader(written.splitlines()))
    assert {row["version"] for row in rows} == {"2"} and (format == "csv" or json.loads(written)["version"] == "2")
    assert checked(run, written).exit_code == 0


def test_one_group_with_dropout_is_not_two_groups():
    rows = vectors("exact.mean", design=sx.MultisampleSphericity(sizes=[(61, 41)], columns=(5, 5)), digits=15)
    assert check([{**rows[0], "sizes": [[61, 41]]}]).passed
    with pytest.raises(sx.InputError, match="block by block"):
        check([{**rows[0], "sizes": [61, 41]}])


@pytest.mark.parametrize("words", [["--N", 12, "--p", 2], ["--sizes", "6,6", "--p", 2], ["--complete"]])
def test_sphericity_is_still_version_1(run, words):
    header = run("vectors", "exact.mean", "--hypothesis", "sphericity", *words).stdout.splitlines()[0]
    assert {"version", "hypothesis", "sizes"}.isdisjoint(header.split(","))
    assert json.loads(run("vectors", "exact.mean", *words, "--format", "json").stdout)["version"] == "1"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *(("hypothesis", cell) for cell in ("H0", "sphericity")),
        *(("version", cell) for cell in ("1", "4.2.2", "old")),
        *{"sizes": "7 5", "sets": "1 1", "N": "99", "p": "0.03", "cov": "AR(1)", "variances": "3 1"}.items(),
        *{"N,p": "30,3", "sizes,sizes": "small,large", "target,dropout": "0.8,no"}.items(),
    ],
)
def test_in_version_1_a_column_of_a_later_name_is_the_users_own(run, name, cell):
    result = checked(run, with_column(name, cell))
    assert result.exit_code == 0 and not result.stderr
    assert (f"not used: {name.replace(',', ', ')}." in result.stdout) == (cell != "1")


@pytest.mark.filterwarnings("always::sphexact.DataWarning")
def test_a_name_of_ours_in_the_users_own_column_is_doubted_but_not_obeyed(run):
    result = checked(run, with_column("hypothesis", "independence"))
    assert result.exit_code == 0 and "judged against the law of sphericity" in result.stdout


@pytest.mark.parametrize("format", ["text", "json", "csv", "latex"])
@pytest.mark.filterwarnings("always::sphexact.DataWarning")
def test_a_lost_mark_is_never_passed_over_in_silence(run, format):
    result = checked(run, without("version", POOLED), "--format", format)
    assert result.exit_code == 1 and "add a column version that holds 2" in result.stderr


def test_a_lost_mark_warns_in_python():
    rows = vectors("large_sample.f", design=sx.EqualMeans(rows=12, columns=2, groups=2))
    assert check(rows).passed
    with pytest.warns(sx.DataWarning, match="equal-means") as caught:
        check([{name: cell for name, cell in rows[0].items() if name != "version"}])
    assert caught[0].filename == __file__


def test_a_file_that_version_1_would_refuse_needs_no_mark(run):
    result = checked(run, without("version", MARKED))
    assert result.exit_code == 0 and "read as version 2" in result.stdout


def test_a_lost_hypothesis_is_noted(run):
    result = checked(run, without(["hypothesis", "sets"], POOLED))
    assert result.exit_code == 1 and "2 row(s) give no hypothesis, which is then sphericity" in result.stdout


@pytest.mark.parametrize("header", ["N,p", "N,P", "N,columns"])
def test_a_complete_design_is_read_from_N_and_p(run, header):
    content = FIRST.replace("N1,N2,p1,p2", header).replace("12,0,2,0", "12,2")
    assert checked(run, content).exit_code == 0 and checked(run, content.replace("12,2", "13,2")).exit_code == 1


def test_the_column_checked_may_be_called_p(run):
    assert checked(run, MARKED.replace(",value", ",p"), "--value", "p").exit_code == 0


REFUSED = {
    "quantity,n,p,x,value\nexact.sf,12,2,1,0.1\n": "n is not read as N",
    "quantity,N,x,value\nexact.sf,12,1,0.1\n": "needs p",
    with_column("N", 26, POOLED): "N does not fit independence: rows 25",
    with_column("groups", 3, with_column("version", 2)): "groups does not fit",
    MARKED.replace("independence", "Box"): "line 2 (data row 1), column hypothesis",
    MARKED.replace("61/41", "14-Sep"): "whole number",
    MARKED.replace("61/41", "46279"): "block by block",
    MARKED.replace("alternative.sf,sphericity", "alternative.sf,independence"): "sphericity alone",
    MARKED.replace("1 1.5 0.5", '"1 1,5 0,5"'): "decimal commas",
    MARKED.replace("1 1.5 0.5", ""): "needs variances",
    MARKED.replace("\n2,alt", "\n4,alt"): "upgrade sphexact",
}


@pytest.mark.parametrize("content", REFUSED, ids=REFUSED.values())
def test_a_bad_file_gets_its_cause(run, content):
    result = checked(run, content)
    assert result.exit_code == 2 and REFUSED[content] in result.stderr


def test_the_mark_survives_a_workbook_and_a_data_frame(tmp_path):
    book = openpyxl.Workbook()
    for line in csv.reader(MARKED.splitlines()):
        book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell for cell in line])
    book.save(tmp_path / "mine.xlsx")
    frame = pd.DataFrame(vectors("exact.mean", hypothesis="equal-covariances", digits=15))
    frame.to_csv(tmp_path / "mine.csv")
    for source in (tmp_path / "mine.xlsx", frame, tmp_path / "mine.csv"):
        report = check(source, 13)
        assert report.passed and not any("version" in note for note in report.notes)


@pytest.mark.skipif(shutil.which("Rscript") is None, reason="needs R")
def test_the_mark_survives_R(tmp_path):
    (tmp_path / "cases.csv").write_text(MARKED)
    script = 'd <- read.csv("cases.csv"); write.csv(d, "comma.csv"); write.csv2(d[1:2, ], "semicolon.csv")'
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    assert check(tmp_path / "comma.csv", 13).passed and check(tmp_path / "semicolon.csv", 13).passed


@pytest.mark.parametrize("name", ["version-2.csv", "version-2.json"])
def test_files_of_version_2_open_for_ever(run, name):
    # These files are never rewritten. A new version adds files of its own.
    result = run("check", FROZEN / name, "--digits", 20, "--format", "json")
    report = json.loads(result.stdout)
    assert result.exit_code == 0 and len(report["rows"]) == 16 and report["notes"] == []
