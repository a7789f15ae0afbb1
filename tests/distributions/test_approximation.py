"""The named methods against textbook formulas, scipy, mpmath and R."""

import math
import pickle
import shutil
import subprocess
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import sphexact as sx
from sphexact.cli import cli
from sphexact.distributions.approximations import METHODS
from sphexact.testing import assert_matches, check, vectors
from tests.validation import classical

SPHERICITY, MEANS = sx.Design.complete(N=14, p=4), sx.EqualMeans(rows=30, columns=5, groups=6)
NARROW, WIDE = sx.EqualCovariances(sizes=(9, 14), columns=1), sx.EqualCovariances(sizes=(8, 12, 20), columns=4)
C = (1 / 8 + 1 / 13 - 1 / 21) / 3
TEXTBOOK = [
    (SPHERICITY, "wilks-chi2", "X", lambda x: stats.chi2.sf(14 * x, 9)),
    (SPHERICITY, "box-chi2", "X", lambda x: classical.mauchly(x, 14, 4, False)),
    (SPHERICITY, "box-series", "X", lambda x: classical.mauchly(x, 14, 4)),
    (SPHERICITY, "mauchly-r", "X", lambda x: classical.mauchly(x, 14, 4)),
    (sx.Design.complete(N=12, p=2), "exact", "X", lambda x: math.exp(-5 * x)),
    (sx.Design.complete(N=900, p=80), "box-series", "X", lambda x: classical.mauchly(x, 900, 80)),
    (MEANS, "rao-f", "X", lambda x: classical.rao_F(x, 30, 5, 6)),
    (NARROW, "bartlett-k2", "lrt", lambda x: stats.chi2.sf(x / (1 + C), 1)),
    (NARROW, "box-f", "lrt", lambda x: classical.box_F(x, (9, 14), 1)),
    (WIDE, "box-f", "lrt", lambda x: classical.box_F(x, (8, 12, 20), 4)),
    (sx.GammaLaw.from_betas([("2.5", "0.35")]), "wilks-chi2", "lrt", lambda x: stats.chi2.sf(x, 0.7)),
]


@pytest.mark.parametrize(("design", "method", "scale", "sf"), TEXTBOOK)
def test_tails_and_quantiles_are_the_textbooks(design, method, scale, sf):
    law = sx.Approximation(design, method, scale=scale, digits=17)
    for q in (1e-30, 0.05, 0.9):
        x = float(law.isf(q))
        assert sf(x) == pytest.approx(q, rel=1e-9, abs=0) and float(law.sf(x)) == pytest.approx(sf(x), rel=1e-9, abs=0)
        assert float(law.cdf(x)) == pytest.approx(1 - q, rel=1e-11)
    assert sf(float(law.ppf("0.25"))) == pytest.approx(0.75, rel=1e-11)
    assert list(law.sf([-1, 0, math.inf])) == [1, 1, 0] and list(law.cdf([-math.inf, 0])) == [0, 0]


@pytest.mark.parametrize("M", ["1e-40", "8", "219"])
def test_both_tails_keep_their_digits(M):
    # At sizes (5, 5) and p = 1, c₁ = 1/8 and c₂ = 0, so f₂ = 192 and b = 192 / (7/8 + 1/96) = 18432/85 ≈ 216.8.
    law = sx.Approximation(sx.EqualCovariances(sizes=(5, 5), columns=1), "box-f", scale="lrt", digits=60, certify=True)
    with mpmath.workdps(300):
        share = min(mpmath.mpf(M) * 85 / 18432, 1)
        tails = mpmath.betainc(0.5, 96, 0, share, True), mpmath.betainc(96, 0.5, 0, 1 - share, True)
        for found, expected in zip((law.cdf(M), law.sf(M)), tails, strict=True):
            assert found.enclosure[0] <= expected <= found.enclosure[1] <= found.enclosure[0] * (1 + mpmath.mpf(1e-59))
    assert law.df == (1, 192) and law.sf(Fraction(18432, 85)) == 0 and law.statistic(217) == math.inf


def test_the_true_size():
    # With p = 2, Pr(X > x) = exp(−(N − 2) x / 2), and Wilks' χ² rejects where exp(−N x / 2) < q.
    size = sx.Approximation(sx.Design.complete(N=10, p=2), "wilks-chi2").size("0.05")
    assert float(size) == pytest.approx(0.05**0.8, rel=1e-14)
    exact_case = sx.Approximation(sx.EqualMeans(rows=20, columns=2, groups=5), "rao-f", digits=20)
    assert str(exact_case.size("0.05")) == "0.050000000000000000000"


def test_a_series_that_leaves_the_unit_interval_warns():
    with pytest.warns(sx.ApproximationWarning, match="negative"):
        assert sx.Approximation(NARROW, "box-series", scale="lrt").sf(200) < 0


def test_bartletts_test_is_scipys():
    samples = np.arange(9.0) ** 2, np.arange(14.0)
    M = 21 * math.log(np.average([s.var(ddof=1) for s in samples], weights=(8, 13)))
    M -= sum((len(s) - 1) * math.log(s.var(ddof=1)) for s in samples)
    law = sx.Approximation(NARROW, "Bartlett_K2", scale="lrt")
    assert [float(law.statistic(M)), float(law.sf(M))] == pytest.approx(list(stats.bartlett(*samples)), rel=1e-11)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_raos_F_and_mauchlys_series_are_those_of_R():
    code = """set.seed(1); y <- matrix(rnorm(150), 30); m <- mauchly.test(lm(y[1:14, 1:4] ~ 1))
    s <- summary(manova(y ~ gl(6, 5)), test = "Wilks")$stats[1, 2:6]
    cat(format(c(m$statistic, m$p.value, s), digits = 17))"""
    output = subprocess.run(["Rscript", "-e", code], capture_output=True, check=True).stdout
    W, pvalue, wilks, *of_rao = map(float, output.split())
    rao, X = sx.Approximation(MEANS, "rao-f", scale="X"), -math.log(wilks)
    assert list(map(float, (rao.statistic(X), *rao.df, rao.sf(X)))) == pytest.approx(of_rao, rel=1e-12)
    assert float(sx.Approximation(SPHERICITY, "mauchly-r", scale="X").sf(-math.log(W))) == pytest.approx(pvalue, 1e-12)


@pytest.mark.parametrize("design", [WIDE, sx.GammaLaw.from_betas([(2, 3), (4, "0.5")])])
@pytest.mark.parametrize("method", ["rao-f", "mauchly-r", "stata-chi2"])
def test_an_undefined_method_says_what_it_needs(design, method):
    with pytest.raises(sx.InputError, match=f"{method} is not defined for this design: it needs .* box-chi2"):
        sx.Approximation(design, method)


def test_it_names_every_method_and_pickles():
    assert all(f'"{name}"' in sx.Approximation.__doc__ for name in METHODS)
    law = sx.Approximation(MEANS, "rao-f")
    assert law.sf(1) == pickle.loads(pickle.dumps(law)).sf(1)


def test_the_commands_know_it(tmp_path):
    def run(line):
        result = CliRunner().invoke(cli, line.split())
        assert result.exit_code == 0, result.output
        return result.output

    design = "--hypothesis equal-covariances --sizes 5,5 --p 1"
    printed = run(f"eval approximation.sf approximation.df {design} --method box-f,box-chi2 --scale lrt --x 8")
    assert "0.00729" in printed and "192.0" in printed and "inf" in printed
    run(f"vectors approximation.sf approximation.df {design} --out {tmp_path / 'cases.csv'}")
    assert (tmp_path / "cases.csv").read_text().splitlines()[1].startswith("3,approximation.sf")
    assert "PASSED" in run(f"check {tmp_path / 'cases.csv'}")


def test_a_suite_keeps_to_where_the_method_is_defined():
    cases = vectors("approximation.df.second", hypothesis="equal-means", method="rao-f", digits=5)
    assert len(cases) >= 12 and all(len(case["rows"]) == 1 for case in cases)


def test_a_right_approximation_passes_under_its_name():
    def box(x, sizes, p):
        return classical.box_F(x, np.ravel(sizes), p)

    suite = {"hypothesis": "equal-covariances", "complete": True, "scale": "lrt"}
    assert assert_matches(box, "approximation.sf", method="box-f", **suite)
    with pytest.raises(sx.InputError, match="needs the method"):
        assert_matches(box, "approximation.sf", **suite)
    row = {"quantity": "approximation.sf", "N1": 14, "N2": 0, "p1": 4, "p2": 0, "scale": "X", "x": 1}
    assert check([{**row, "method": "wilks-chi2", "value": stats.chi2.sf(14, 9)}]).passed
