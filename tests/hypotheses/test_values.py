"""The other laws against reference values, closed forms and published figures."""

import csv
import math
from pathlib import Path

import pytest
from mpmath import mp, mpf

import sphexact as sx
from sphexact.hypotheses import make_hypothesis

ROWS = list(csv.DictReader((Path(__file__).parents[1] / "references/hypotheses-values.csv").read_text().splitlines()))


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(60):
        yield


def close(value, expected, digits=29):
    return abs(value / mpf(expected) - 1) < mpf(10) ** -digits


def beta_cdf(a, b, x):
    return mp.betainc(mpf(a), mpf(b), 0, x, regularized=True)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['hypothesis']}-{row['x']}")
def test_reference_values(row):
    sizes = [group.split("/") for group in row["sizes"].split()]
    counts = {name: row[name].split() or None for name in ("columns", "sets", "tested")}
    law = make_hypothesis(row["hypothesis"], sizes=sizes, **counts)
    exact = sx.Exact(law, scale="lrt", digits=35)
    assert sx.LargeSample(law).f == int(row["f"])
    assert close(exact.mean(), row["mean"]) and close(exact.var(), row["var"]) and close(exact.sf(row["x"]), row["sf"])


@pytest.mark.parametrize("x", ["1e-30", "0.02", "0.7", "25"])
@pytest.mark.parametrize(
    ("p", "h", "e"), [(1, 1, 1), (1, 4, 9), (2, 1, 5), (2, 7, 30), (9, 1, 12), (6, 2, 6), (400, 2, 500)]
)
def test_wilks_lambda_is_an_F(p, h, e, x):
    """Λ or √Λ is a Beta variable if p or the hypothesis' degrees of freedom are at most 2."""
    exact = sx.Exact(sx.EqualMeans.from_dof(p=p, hypothesis=h, error=e), scale="X", digits=32)
    if h < p:
        p, h, e = h, p, e + h - p
    a, b, root = (e / 2, h / 2, 1) if p == 1 else (e - 1, h, 2)
    assert close(exact.sf(x), beta_cdf(a, b, mp.exp(-mpf(x) / root)))
    assert close(exact.cdf(x), beta_cdf(b, a, -mp.expm1(-mpf(x) / root)))


@pytest.mark.parametrize("r", ["0.001", "0.4", "0.9999"])
def test_one_correlation(r):
    exact, rest = sx.Exact(sx.Independence(rows=12, columns=2), scale="X", digits=32), 1 - mpf(r) ** 2
    assert close(exact.sf(-mp.log(rest)), beta_cdf(5, 0.5, rest))
    assert close(exact.pdf(-mp.log(rest)), rest**5 / mp.sqrt(1 - rest) / mp.beta(5, 0.5))


@pytest.mark.parametrize("share", ["0.01", "0.2"])
def test_two_variances(share):
    """The statistic falls and then rises in the first group's share of the sum of squares, a Beta variable."""
    m, n = 7, 12

    def statistic(u):
        return -m * mp.log(u * (m + n) / m) - n * mp.log((1 - u) * (m + n) / n)

    x = statistic(mpf(share))
    other = mp.findroot(lambda u: statistic(u) - x, (mpf("0.4"), mpf("0.999")), solver="anderson")
    expected = beta_cdf(m / 2, n / 2, mpf(share)) + beta_cdf(n / 2, m / 2, 1 - other)
    assert close(sx.Exact(sx.EqualCovariances(sizes=(m + 1, n + 1), columns=1), scale="lrt", digits=32).sf(x), expected)


@pytest.mark.parametrize(("g", "q"), [(1, 1), (6, 2), (6, 6)])
def test_the_linear_hypothesis_of_one_column_is_an_F_whatever_follows_untested(g, q):
    law = sx.LinearHypothesis(rows=(20, 12), columns=(1, 3), groups=g, tested=(q, 0))
    assert close(sx.Exact(law, scale="X", digits=32).sf("0.4"), beta_cdf((20 - g) / 2, q / 2, mp.exp(-mpf("0.4"))))


def test_two_exponential_steps_of_the_linear_hypothesis():
    """Two degrees of freedom make a column's term exponential, with the rate (r − g − j)/2r."""
    law, a, b = sx.LinearHypothesis(rows=(20, 12), columns=(1, 1), groups=4, tested=2), mpf(16) / 40, mpf(7) / 24
    assert close(sx.Exact(law, scale="lrt", digits=32).sf(9), (a * mp.exp(-9 * b) - b * mp.exp(-9 * a)) / (a - b))


def test_two_equal_populations_of_one_column():
    """λ^(2/9) is the product of Wilks' Λ squared, Beta(8, ½)², and the ratio for two variances, Beta(4, ½)."""
    exact = sx.Exact(sx.EqualPopulations(sizes=(9, 9), columns=1), scale="lrt", digits=32)
    with mp.workdps(40):
        u = mp.exp(-mpf(7) / 9)
        rest = mp.quad(lambda b: beta_cdf(4, 0.5, min(u / b**2, 1)) * b**7 / mp.sqrt(1 - b), [mp.sqrt(u), 1])
    assert close(exact.sf(7), beta_cdf(8, 0.5, mp.sqrt(u)) + rest / mp.beta(8, 0.5), 19)


@pytest.mark.parametrize("p", [2, 3, 1000])
def test_three_rows_of_wide_data(p):
    """Their two contrasts are a sample of p rows with known means, for which P(W < w) = w^((p − 1)/2)."""
    exact = sx.Exact(sx.WideSphericity(rows=3, columns=p), scale="X", digits=32)
    assert close(exact.sf("0.3"), mp.exp(-mpf("0.3") * (p - 1) / 2))


def test_the_density_at_zero():
    def at_zero(hypothesis):
        return sx.Exact(hypothesis, scale="X").pdf(0)

    assert at_zero(sx.Independence(rows=9, columns=2)) == math.inf
    assert close(at_zero(sx.EqualMeans.from_dof(p=1, hypothesis=2, error=7)), 3.5)
    assert at_zero(sx.Independence(rows=9, columns=3)) == 0
    three = sx.Exact(sx.EqualCovariances(sizes=(4, 6, 9), columns=1), scale="X", digits=12)
    assert close(three.pdf(0), three.cdf("1e-20") * 10**20, 11)


@pytest.mark.parametrize(
    "hypothesis",
    [
        sx.EqualMeans.from_dof(p=1, hypothesis=2, error=7),
        sx.EqualMeans.from_dof(p=2, hypothesis=1, error=7),
        sx.Independence(rows=9, columns=3, sets=(2, 1)),
        sx.MultisampleSphericity(sizes=(8,), columns=2),
    ],
    ids=repr,
)
def test_an_exponential_law_starts_at_minus_one(hypothesis):
    exact = sx.Exact(hypothesis)
    assert exact.support()[0] == -1 and exact.cdf(-1) == 0 and close(exact.sf(2), mp.exp(-3))


@pytest.mark.parametrize(("k", "n", "b"), [(2, 3, "0.1411"), (4, 4, "0.3475"), (3, 10, "0.6996"), (10, 20, "0.8903")])
def test_a_textbook_table_of_bartletts_test(k, n, b):
    critical = sx.Exact(sx.EqualCovariances(sizes=[n] * k, columns=1), scale="X", digits=8).isf("0.01")
    assert f"{math.exp(-critical):.4f}" == b


def test_an_interaction_in_r():
    """The row a:b of summary(manova(Y ~ a * b), test = "Wilks"), for 2 × 3 groups of two rows."""
    exact = sx.Exact(sx.LinearHypothesis(rows=12, columns=3, groups=6, tested=2), scale="X")
    assert close(exact.sf(-mp.log("0.180616955785097")), "0.2155170750920977", 13)


def test_the_skulls_example_of_sas():
    exact = sx.Exact(sx.EqualMeans.from_dof(p=3, hypothesis=2, error=10), scale="X")
    assert close(exact.sf(-mp.log("0.6014366117459445")), "0.60317806109551", 13)


@pytest.mark.parametrize(
    ("hypothesis", "rho"),
    [
        (sx.Independence(rows=25, columns=3), (24 - 11 / 6) / 25),  # Bartlett: n − (2p + 5)/6
        (sx.EqualMeans(rows=24, columns=3, groups=4), (23 - 7 / 2) / 24),  # Bartlett: N − 1 − (p + g)/2
        (sx.EqualCovariances(sizes=(8, 13), columns=4), 1 - (1 / 7 + 1 / 12 - 1 / 19) * 43 / 30),  # Box
        (sx.CompoundSymmetry(rows=20, columns=5), (19 - 5 * 36 * 7 / (6 * 4 * 26)) / 20),  # Box
    ],
    ids=repr,
)
def test_rho_is_the_textbooks(hypothesis, rho):
    assert float(sx.LargeSample(hypothesis).rho) == pytest.approx(rho, rel=1e-14)
