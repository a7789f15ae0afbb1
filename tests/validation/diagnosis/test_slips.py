"""Approximations, pairs and the slips of the other hypotheses, each planted in code that is not the library's."""

import math
import shutil
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import beta, chi2, f, norm

import sphexact as sx
from sphexact.testing import check, vectors
from sphexact.validation.diagnosis.slips.laws import slipped_laws
from tests.validation import classical
from tests.validation.author import Author

EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
IN_PLACE, BARTLETT = " in place of the exact law", "the χ² approximation of Bartlett and Box"
SPHERICITY = (sx.Design.complete(N=14, p=4), sx.Design.complete(N=25, p=7))
BOX = (sx.EqualCovariances(sizes=(9, 14), columns=1), sx.EqualCovariances(sizes=(8, 12, 20), columns=4))
MEANS = (sx.EqualMeans(rows=20, columns=3, groups=4), sx.EqualMeans(rows=30, columns=5, groups=6))
CORRELATIONS = (sx.Independence(rows=15, columns=3), sx.Independence(rows=25, columns=6))


@cache
def cases(design, quantity, scale):
    return vectors(quantity, design=design, scale=scale, digits=3)


def diagnosed(designs, scale, fn, quantity="exact.sf"):
    argument = "q" if quantity.endswith("isf") else "x"
    report = check([{**c, "value": fn(c[argument], d)} for d in designs for c in cases(d, quantity, scale)])
    assert not report.passed and not (report.diagnoses and (report.patterns or report.next_steps))
    return report


def names(report):
    return [diagnosis.slip for diagnosis in report.diagnoses]


def sizes(design):
    return [rows for (rows,) in design.sizes]


def box(M, design, more=0):
    return classical.box_chi_square(M, [rows + more for rows in sizes(design)], design.p)


@pytest.mark.parametrize(
    ("designs", "scale", "fn", "name"),
    [
        (SPHERICITY, "T", lambda x, d: norm.sf(x), "the normal law"),
        (SPHERICITY, "X", lambda x, d: classical.mauchly(x, d.N, d.p), "Box's χ² series"),
        (SPHERICITY, "X", lambda x, d: classical.mauchly(x, d.N, d.p, False), BARTLETT),
        (SPHERICITY, "X", lambda x, d: chi2.sf(d.N * x, (d.p + 2) * (d.p - 1) / 2), "Wilks' χ² approximation"),
        (CORRELATIONS, "X", lambda x, d: classical.bartlett(x, d.N, d.p), BARTLETT),
        (BOX, "lrt", box, BARTLETT),
        (BOX[:1], "lrt", lambda x, d: chi2.sf(x / (1 + (1 / 8 + 1 / 13 - 1 / 21) / 3), 1), "Bartlett's K²"),
        (BOX, "lrt", lambda x, d: f"{box(x, d):.4g}", BARTLETT),
        (BOX, "lrt", lambda x, d: classical.box_F(x, sizes(d), d.p), "Box's F approximation"),
        (MEANS, "X", lambda x, d: classical.rao_F(x, d.N, d.p, d.groups[0]), "Rao's F approximation"),
    ],
)
def test_an_approximation_is_named(designs, scale, fn, name):
    report = diagnosed(designs, scale, fn)
    assert names(report) == [name + IN_PLACE] and report.diagnoses[0].is_correct and "No fault was found" in str(report)


@pytest.mark.parametrize(("member", "fn"), [("isf", norm.isf), ("pdf", norm.pdf), ("logsf", norm.logsf)])
def test_it_is_named_for_other_members_too(member, fn):
    assert names(diagnosed(SPHERICITY[:1], "T", lambda x, d: fn(x), f"exact.{member}")) == ["the normal law" + IN_PLACE]


def test_how_good_it_is_comes_from_the_rows():
    # With p = 2, Pr(X > x) = exp(−(N − 2) x / 2), and Wilks' χ² gives exp(−N x / 2): an error of 1 − exp(−x).
    row = {"quantity": "exact.sf", "p": 2, "scale": "X"}
    rows = [{**row, "N": N, "x": x, "value": math.exp(-N * x / 2)} for N, x in ((10, 0.25), (10, 1), (90, 0.125))]
    table = [line.split()[-2:] for line in check(rows).diagnoses[0].detail.splitlines()[-2:]]
    assert table == [["12%", "0.0041"], ["63%", "0.018"]]


def test_an_approximation_is_seen_through_one_minus_cdf():
    rows = [{"quantity": "exact.sf", "N": 14, "p": 4, "x": x, "value": 1 - norm.cdf(x)} for x in (0, 1, 3, 8, 12)]
    report = check(rows)
    assert names(report) == ["the normal law" + IN_PLACE] and not report.diagnoses[0].is_correct


@pytest.mark.parametrize(
    ("designs", "scale", "fn", "words"),
    [
        (BOX, "lrt", lambda x, d: box(x, d, more=1), "and sample sizes (N, N1) taken for"),
        (BOX, "lrt", lambda x, d: 1 - box(x, d), "and the other tail"),
        (SPHERICITY, "X", lambda x, d: classical.mauchly(x, d.N, d.p - 1), "and p off by one"),
        (SPHERICITY, "X", lambda x, d: classical.bartlett(x, d.N, d.p), "and another hypothesis"),
    ],
)
def test_a_slip_in_an_approximation(designs, scale, fn, words):
    assert any(words in name and IN_PLACE in name for name in names(diagnosed(designs, scale, fn)))


def test_two_slips_at_once():
    design, first_order = sx.Design(N1=41, N2=20, p1=3, p2=7), Author("first order").edgeworth_cdf
    report = diagnosed([design], "T", lambda x, d: 1 - first_order(41, 20, 3, 7, x), "edgeworth.cdf")
    assert names(report) == ["the other tail, and another order"] and "order 1" in report.diagnoses[0].detail


def correlation(X, dof):
    """For one correlation, 1 − r² = exp(−X) is a beta variable."""
    return beta.cdf(math.exp(-X), (dof - 1) / 2, 1 / 2)


def variances(M, weights, dofs):
    """For two groups of one size, M is a function of the ratio of their variances."""
    share = (1 + math.sqrt(-math.expm1(-M / weights))) / 2
    return 2 * f.sf(share / (1 - share), dofs, dofs)


@pytest.mark.parametrize(
    ("design", "scale", "fn", "name"),
    [
        (sx.Independence(rows=20, columns=2, groups=4), "X", lambda x: correlation(x, 19), "groups ignored"),
        (sx.Independence(rows=20, columns=2, groups=4), "X", lambda x: correlation(x, 20), "sample sizes (N, N1)"),
        (sx.Independence(rows=20, columns=2, groups=4), "lrt", lambda x: correlation(x / 16, 16), "N − g for N"),
        (sx.Design(N1=12, N2=9, p1=1, p2=1), "X", lambda x: math.exp(-5 * x), "complete rows only"),
        (sx.Design(N1=12, N2=9, p1=1, p2=1), "X", lambda x: math.exp(-9.5 * x), "dropout ignored"),
        (sx.EqualCovariances(sizes=(9, 9), columns=1), "lrt", lambda x: variances(x, 9, 8), "biased covariances"),
        (sx.EqualMeans(rows=20, columns=1, groups=4), "X", lambda x: beta.cdf(math.exp(-x), 8, 2), "the hypothesis's"),
        (sx.Independence(rows=20, columns=2), "X", lambda x: math.exp(-9 * x), "another hypothesis"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_exact_law_with_a_slip(design, scale, fn, name):
    assert any(found.startswith(name) for found in names(diagnosed([design], scale, lambda x, d: fn(x))))


def test_biased_covariances_under_the_usual_weights_shift_the_statistic():
    rng, design, rows = np.random.default_rng(1), BOX[1], []
    for _ in range(3):
        scatters = [np.cov(rng.normal(size=(n, 4)).T) * (n - 1) for n in sizes(design)]

        def M(less, scatters=scatters):
            pairs = [
                (design.N - 3 * less, sum(scatters), 37),
                *zip(np.array(sizes(design)) - less, scatters, (-7, -11, -19), strict=True),
            ]
            return sum(weight * np.linalg.slogdet(W / divisor)[1] for divisor, W, weight in pairs)

        rows.append({**cases(design, "exact.sf", "lrt")[0], "x": M(1), "value": box(M(0), design)})
    assert names(check(rows)) == [f"{BARTLETT}{IN_PLACE}, and biased covariances"]


@pytest.mark.parametrize("design", [*BOX, *MEANS, sx.Independence(rows=(20, 15), columns=(2, 2), sets=(3, 1))], ids=str)
def test_every_slipped_law_is_another_law(design):
    def means(law):
        return [str(sx.Exact(law, scale=scale, digits=12).mean()) for scale in ("X", "lrt")]

    slipped = [means(law) for *_, law in slipped_laws(design)]
    assert len(slipped) > 4 and means(design) not in slipped


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_the_manuals_routine_is_mauchly_test(tmp_path):
    (tmp_path / "in.csv").write_text(f"N,p,x\n14,3,{3 * math.log(7 / 3) - math.log(8)!r}\n")
    subprocess.run(["Rscript", EXAMPLES / "mauchly.R", "in.csv", "out.csv"], cwd=tmp_path, check=True)
    code = 'cat(format(mauchly.test(structure(list(SSD=diag(c(1,2,4)), df=13), class="SSD"))$p.value, digits=15))'
    theirs = subprocess.run(["Rscript", "-e", code], capture_output=True, check=True).stdout
    assert float((tmp_path / "out.csv").read_text().split(",")[-1]) == pytest.approx(float(theirs), rel=1e-12)


def test_a_probability_of_one_is_no_sign_of_a_slip():
    # On the scale X these points lie left of the support, so that slip gives 1 as well.
    report = check([{"quantity": "exact.sf", "N": 14, "p": 4, "x": x, "value": 1.0} for x in (-0.5, -1, -1.5)])
    assert not report.diagnoses and report.patterns[0].kind == "constant"


def test_a_slip_that_gives_zero_does_not_explain_tiny_values():
    # On the scale X these points lie left of the support.
    row = {"quantity": "exact.cdf", "N": 60, "p": 30, "scale": "T"}
    assert not check([{**row, "x": x, "value": 1e-20 / x**2} for x in (-1, -2, -3)]).diagnoses
