"""`sphexact datasets`: the folder with its sheet of results, and the test files to paste."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sphexact.testing import check, datasets

BARTLETT = ("datasets", "--hypothesis", "equal-covariances", "--p", 1)
needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")


@pytest.fixture
def sheet(run, tmp_path):
    """Filled in by scipy, from the files alone."""
    assert run(*BARTLETT, "--out", tmp_path / "cases").exit_code == 0
    path = tmp_path / "cases" / "results.csv"
    rows = pd.read_csv(path)
    tests = [stats.bartlett(*(x for _, x in pd.read_csv(path.parent / name).groupby("group").x1)) for name in rows.file]
    rows.assign(statistic=[test.statistic for test in tests], pvalue=[test.pvalue for test in tests]).to_csv(path)
    return path


def test_a_sheet_of_results(run, sheet):
    result = run("check", sheet, "--format", "json")
    assert result.exit_code == 0 and json.loads(result.stdout)["method"] == "bartlett-k2"
    assert run("check", sheet, "--method", "box-chi2").exit_code == 1
    assert check(sheet).passed and check(pd.read_csv(sheet), method="bartlett-k2").passed
    assert "may hold your results" in run(*BARTLETT, "--out", sheet.parent).stderr and check(sheet).passed


def test_rows_without_results_and_bad_sheets(run, sheet):
    rows = pd.read_csv(sheet).astype({"error": object})
    refused = rows.copy()
    refused.loc[0, ["statistic", "pvalue", "error"]] = [np.nan, np.nan, "too few rows"]
    report = check(refused)
    assert not report.passed and report.to_records()[-1]["refusal"] == "refused: too few rows"
    for bad, message in (
        (pd.concat([rows, rows[:1]]), "has a row already"),
        (rows.assign(dataset="other"), "is not the id"),
        (rows.assign(statistic=None, pvalue=None), "has no results"),
        (rows.assign(pvalue="small"), "is text, not a number"),
        (rows.assign(pval=0.5), "more than one column for pvalue"),
    ):
        result = run("check", "-", input=bad.to_csv(index=False))
        assert result.exit_code == 2 and message in result.stderr


def test_the_files_hold_the_numbers_exactly(run, tmp_path):
    assert (
        run(
            "datasets", "--hypothesis", "given-population", "--suite", "hard", "--p", 3, "--dropout", "-o", tmp_path
        ).exit_code
        == 0
    )
    certified = pd.read_csv(tmp_path / "certified.csv", dtype=str).set_index(["id", "method", "figure"]).certified
    for case in datasets("given-population", "hard", p=3, dropout=True):
        data, cov = (np.genfromtxt(tmp_path / f"{case.id}{end}.csv", delimiter=",")[1:] for end in ("", ".null_cov"))
        assert np.array_equal(data[:, 1:], case.data, equal_nan=True) and np.array_equal(cov, case.null_cov)
        assert certified[case.id, "exact", "pvalue"] == str(case.pvalue)


def filled_in(run, path, placeholder, code, *choice):
    assert run(*choice, "--out", path).exit_code == 0
    assert placeholder in (text := path.read_text())
    path.write_text(text.replace(placeholder, code))
    return path


@pytest.mark.parametrize(("factor", "status", "words"), [(1, 0, "8 passed"), (1 + 1e-8, 1, "8 failed")])
def test_the_file_for_pytest(run, tmp_path, factor, status, words):
    code = f"import scipy; return {factor} * scipy.stats.bartlett(*(data[groups == g, 0] for g in {{*groups}}))[1]"
    path = filled_in(run, tmp_path / "test_it.py", 'raise NotImplementedError("Call your code here.")', code, *BARTLETT)
    command = [sys.executable, "-m", "pytest", "-q", "--tb=line", "--disable-plugin-autoload", path.name]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == status and words in result.stdout and "import sphexact" not in path.read_text()


@needs_r
@pytest.mark.slow
@pytest.mark.parametrize(
    ("choice", "code", "status"),
    [
        (BARTLETT, "bartlett.test(data[, 1], groups)$p.value", 0),
        (BARTLETT, "bartlett.test(data[, 1], groups)$p.value * (1 + 1e-8)", 1),
        (
            ("datasets", "--contrasts", "--groups", "--p", 4),
            "test <- mauchly.test(if (nlevels(groups) > 1) lm(data ~ groups) else lm(data ~ 1), X = ~1)\n"
            "list(W = test$statistic, pvalue = test$p.value)",
            0,
        ),
    ],
)
def test_the_file_for_testthat(run, tmp_path, choice, code, status):
    if subprocess.run(["Rscript", "-e", "library(testthat)"], capture_output=True).returncode:
        pytest.skip("needs testthat")
    path = filled_in(run, tmp_path / "test-it.R", 'stop("Call your code here.")', code, *choice)
    command = ["Rscript", "-e", 'testthat::test_file("test-it.R", reporter = "check", stop_on_failure = TRUE)']
    result = subprocess.run(command, cwd=path.parent, capture_output=True, text=True)
    assert result.returncode == status and ("FAIL 8" if status else "FAIL 0 | WARN 0 | SKIP 0") in result.stdout
