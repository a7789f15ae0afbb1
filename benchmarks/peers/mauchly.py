"""The p-values of R's mauchly.test and pingouin's sphericity against the exact law, on complete data."""

import csv
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pingouin
from scipy.linalg import helmert
from scipy.optimize import brentq

import sphexact as sx
from sphexact.common.tables import Table
from sphexact.testing import check

SIZES = [(10, 2), (10, 3), (30, 3), (200, 3), (12, 8), (30, 8), (200, 8), (50, 20), (50, 40), (200, 40), (1000, 40)]
LEVELS = ["0.5", "0.05", "0.001"]


def cases_of(N, p):
    """The p-value where the exact one is at each level, and the critical value at 5%."""
    design = {"N1": N, "N2": 0, "p1": p, "p2": 0, "scale": "X"}
    points = sx.Exact(sx.Design.complete(N=N, p=p), scale="X", digits=15).isf(LEVELS)
    tails = [{"quantity": "exact.sf", **design, "x": str(x), "q": None} for x in points]
    return [*tails, {"quantity": "exact.isf", **design, "x": None, "q": "0.05"}]


def from_R(cases):
    with tempfile.TemporaryDirectory() as folder:
        asked, answered = Path(folder, "cases.csv"), Path(folder, "answers.csv")
        pd.DataFrame(cases).to_csv(asked, index=False)
        subprocess.run(["Rscript", Path(__file__).with_name("mauchly.R"), asked, answered], check=True)
        return [float(row["value"]) for row in csv.DictReader(answered.read_text().splitlines())]


def from_pingouin(cases):
    return [pingouin_answer(case["N1"], case["p1"], case["x"], case["q"]) for case in cases]


def pingouin_answer(N, p, x, q):
    def eigenvalues(spread):
        return np.exp(spread * np.linspace(-1, 1, p))

    def statistic(spread):
        return p * np.log(eigenvalues(spread).mean())

    def p_value(spread):
        # pingouin tests contrasts, so these are p + 1 measures whose p contrasts have those eigenvalues.
        data = helmert(N)[:p].T * np.sqrt(eigenvalues(spread)) @ helmert(p + 1)
        return pingouin.sphericity(pd.DataFrame(data)).pval

    def solve_for(function):
        return brentq(function, 0.001, 8, xtol=1e-15)

    if x is not None:
        return p_value(solve_for(lambda spread: statistic(spread) - float(x)))
    return statistic(solve_for(lambda spread: p_value(spread) - float(q)))


def measured(peer, N, p):
    *tails, _ = cases = cases_of(N, p)
    *p_values, critical = peer(cases)
    rows = [{**case, "value": value} for case, value in zip(tails, p_values, strict=True)]
    against_box = [{**row, "quantity": "large_sample.sf", "modified": True} for row in rows]
    size = sx.Exact(sx.Design.complete(N=N, p=p), scale="X", digits=4).sf(critical)
    least = [f"{min(row.digits for row in check(these, digits=1).rows):.1f}" for these in (rows, against_box)]
    return [N, p, f"{p_values[1]:.4g}", size, *least]


if __name__ == "__main__":
    names = ["N", "p", "p-value where 0.05 is exact", "true size at 5%", "digits: exact", "digits: Box"]
    version = subprocess.run(["Rscript", "-e", "cat(R.version.string)"], capture_output=True, text=True).stdout
    for title, peer in ((version, from_R), (f"pingouin {pingouin.__version__}", from_pingouin)):
        print(title, Table(names, [measured(peer, N, p) for N, p in SIZES]).render(), sep="\n")
