"""Widely used routines on the reference data sets. It rewrites the scoreboard in docs/reference/peers.md.

Usage: python -m benchmarks.peers.scoreboard

Each routine is called as its manual says, and nothing here knows of any fault.
"""

import re
import subprocess
import tempfile
import textwrap
from importlib.metadata import version
from inspect import signature
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pingouin
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate as sm

from sphexact.testing import check, check_routine, datasets
from sphexact.validation.routines.writing import SHEET, write_folder

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "peers.md"
SUITES = ("typical", "hard")
BOX = "equal-covariances"


def split(data, groups):
    return [data[groups == group] for group in np.unique(groups)]


def manova(data, groups):
    row = MANOVA(data, np.eye(groups.max() + 1)[groups]).mv_test(
        [("groups", np.diff(np.eye(groups.max() + 1), axis=0))]
    )
    W, df, df2, F, pvalue = row.results["groups"]["stat"].loc["Wilks' lambda"]
    return {"W": W, "F": F, "df": (df, df2), "pvalue": pvalue}


def box_m(data, groups):
    frame = pd.DataFrame(data).add_prefix("x")
    row = pingouin.box_m(frame.assign(group=groups), list(frame), "group").iloc[0]
    return {"chi_square": row["Chi2"], "df": row["df"], "pvalue": row["pval"]}


def sphericity(data):
    _, W, chi_square, df, pvalue = pingouin.sphericity(pd.DataFrame(data))
    return {"W": W, "chi_square": chi_square, "df": df, "pvalue": pvalue}


def epsilon(data):
    frame = pd.DataFrame(data)
    return {"greenhouse_geisser": pingouin.epsilon(frame), "huynh_feldt": pingouin.epsilon(frame, correction="hf")}


def oneway(covs, sizes):
    test = sm.test_cov_oneway(covs, sizes)
    return {"statistic": test.statistic_base, "F": test.statistic_f, "df": test.df_f, "pvalue": test.pvalue}


def in_python(fn, hypothesis, keeps=lambda case: True, **choice):
    """`keeps` leaves out the cases that the routine is not meant for."""

    def run(suite):
        cases = [case for case in datasets(hypothesis, suite, **choice) if keeps(case)]
        if len(cases) == len(datasets(hypothesis, suite, **choice)):
            return check_routine(fn, hypothesis, suite, **choice)
        return check([{"dataset": case.id, **answer(fn, case)} for case in cases])

    return run


def answer(fn, case):
    inputs = case.inputs()
    try:
        found = fn(**{name: inputs[name] for name in signature(fn).parameters})
    except (ValueError, np.linalg.LinAlgError) as error:
        return {"error": str(error)}
    found = found if isinstance(found, dict) else {"F": found.statistic, "df": found.df, "pvalue": found.pvalue}
    return found | dict(zip(("df", "df2"), found["df"], strict=True))


def in_r(name, hypothesis, keeps=lambda case: True, **choice):
    def run(suite):
        with tempfile.TemporaryDirectory() as folder:
            write_folder([case for case in datasets(hypothesis, suite, **choice) if keeps(case)], folder)
            subprocess.run(["Rscript", Path(__file__).with_name("routines.R"), name, folder], check=True)
            return check(Path(folder, SHEET))

    return run


def several_columns(case):
    return case.design.p > 1


PEERS = {
    "scipy `bartlett`": in_python(lambda data, groups: stats.bartlett(*split(data[:, 0], groups)), BOX, p=1),
    "scipy `f_oneway`": in_python(lambda data, groups: stats.f_oneway(*split(data[:, 0], groups)), "equal-means", p=1),
    "statsmodels `test_cov_oneway`, `pvalue`": in_python(oneway, BOX),
    "statsmodels `test_cov_oneway`, `pvalue_chi2`": in_python(
        lambda covs, sizes: sm.test_cov_oneway(covs, sizes).pvalue_chi2, BOX
    ),
    "statsmodels `test_cov_spherical`": in_python(lambda cov, N: sm.test_cov_spherical(cov, N), "sphericity"),
    "statsmodels `test_cov_diagonal`": in_python(lambda cov, N: sm.test_cov_diagonal(cov, N), "independence"),
    "statsmodels `test_cov_blockdiagonal`": in_python(
        lambda cov, N, sets: sm.test_cov_blockdiagonal(cov, N, list(sets)), "independence"
    ),
    "statsmodels `test_cov`": in_python(lambda cov, N, null_cov: sm.test_cov(cov, N, null_cov), "given-covariance"),
    "statsmodels `test_mvmean`": in_python(
        lambda data, null_mean: sm.test_mvmean(data, null_mean), "given-mean", several_columns
    ),
    "statsmodels `test_mvmean_2indep`": in_python(
        lambda data, groups: sm.test_mvmean_2indep(*split(data, groups)),
        "equal-means",
        lambda case: len(case.sizes) == 2 and several_columns(case),
    ),
    "statsmodels `MANOVA`": in_python(manova, "equal-means", several_columns),
    "pingouin `box_m`": in_python(box_m, BOX),
    "pingouin `sphericity`": in_python(sphericity, "sphericity", contrasts=True),
    "pingouin `epsilon`": in_python(epsilon, "sphericity", contrasts=True),
    "R `bartlett.test`": in_r("bartlett", BOX, p=1),
    "R `mauchly.test`": in_r("mauchly", "sphericity", groups=True),
    "R `mauchly.test`, contrasts": in_r("contrasts", "sphericity", contrasts=True),
    "R `summary.manova`": in_r("manova", "equal-means", several_columns),
    "R `psych::cortest.bartlett`": in_r("cortest", "independence"),
}


def score(report):
    """The cases that pass; and over those with an answer, the least and the median digits of their worst figure."""
    worst, failed = {}, set()
    for row in report.to_records():
        if row["figure"]:
            worst[row["dataset"]] = min(row["digits"], worst.get(row["dataset"], 16))
        if not row["passed"]:
            failed.add(row["dataset"])
    total = len(failed | worst.keys())
    passes = f"{total - len(failed)} of {total}"
    return [f"**{passes}**" if failed else passes, f"{min(worst.values()):.1f}, {median(worst.values()):.1f}"]


def versions():
    script = 'cat("R", format(getRversion()), "and psych", format(packageVersion("psych")))'
    in_r = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout
    return ", ".join([*(f"{name} {version(name)}" for name in ("numpy", "scipy", "statsmodels", "pingouin")), in_r])


def scoreboard():
    table = ["| routine | method | typical: pass | digits | hard: pass | digits |", "| --- " * 6 + "|"]
    failures = []
    for name, run in PEERS.items():
        reports = [run(suite) for suite in SUITES]
        method = f"`{reports[0].method}`" if reports[0].method else ""
        table.append(f"| {' | '.join([name, method, *score(reports[0]), *score(reports[1])])} |")
        for suite, report in zip(SUITES, reports, strict=True):
            if not report.passed:
                failures.append(failure(name, suite, report))
                break
    return "\n".join([f"The versions are {versions()}.", "", *table, "", "What the reports say:", "", *failures])


def failure(name, suite, report):
    """Where it fails, on which flags, how, and the smallest case."""
    findings = dict(report.findings)
    failed = [row for row in report.to_records() if not row["passed"]]
    flags = ", ".join(dict.fromkeys(f"`{row['flag']}`" for row in failed))
    said = [findings["p-value"]] if "except" in findings["p-value"] else []
    said.append(re.sub(r" (The flag|This was found) .*", "", findings.get("Diagnosis") or findings["No answer"]))
    text = f"- **{name}** ({suite} suite: {flags}). {' '.join(said)} The smallest case is {findings['Smallest case']}"
    return textwrap.fill(text, 130, subsequent_indent="  ", break_on_hyphens=False)


if __name__ == "__main__":
    print(text := scoreboard())
    marked = r"(?s)(?<=<!-- scoreboard -->\n).*(?=<!-- end -->)"
    PAGE.write_text(re.sub(marked, lambda _: f"{text}\n", PAGE.read_text(encoding="utf-8")), encoding="utf-8")
