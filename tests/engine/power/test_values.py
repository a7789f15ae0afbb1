"""The law under an alternative, against values from elsewhere."""

import csv
from pathlib import Path

import numpy as np
import pytest
from mpmath import mp, mpf

import sphexact as sx
from tests.digits import assert_correct
from tests.engine.power.closed_forms import two_columns
from tests.oracle.raw import simulate

with (Path(__file__).parents[2] / "references" / "power-values.csv").open() as file:
    REFERENCES = list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def precise():
    with mp.workdps(60):
        yield


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: row["rows"])
def test_reference_values(row):
    design = sx.Design.monotone(rows=row["rows"].split(), columns=row["columns"].split(), groups=row["groups"])
    assert str(sx.Alternative(design, row["variances"].split(), digits=20, scale="X").sf(row["x"])) == row["sf"]


@pytest.mark.parametrize(
    ("N", "ratio", "x"), [(3, 4, "2"), (12, 3, "1e-30"), (12, 3, "25"), (20, 300, "0.2"), (200, "1.0001", "0.03")]
)
def test_both_tails_of_two_columns_keep_their_digits(N, ratio, x):
    law = sx.Alternative(sx.Design.complete(N=N, p=2), [1, ratio], digits=15, scale="X")
    with mp.workdps(28):
        lower, upper = two_columns(N, ratio, x)
        assert_correct(law.cdf(x), lower)
        assert_correct(law.sf(x), upper if upper < 0.5 else 1 - lower)


@pytest.mark.parametrize(
    ("rows", "columns", "groups", "cov"),
    [
        ((14,), (3,), (2,), [[4, 1, 1], [1, 2, -1], [1, -1, 3]]),
        (
            (20, 15, 9),
            (2, 1, 2),
            (3, 3, 2),
            [[2, 1, 0, 0, 0], [1, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0.5], [0, 0, 0, 0.5, 2]],
        ),
    ],
)
def test_power_agrees_with_simulated_raw_data(rows, columns, groups, cov):
    design, sets = sx.Design.monotone(rows=rows, columns=columns, groups=groups), 20_000
    statistics = simulate(np.random.default_rng(1), sets, rows, columns, groups, np.array(cov, float))
    share = np.mean(statistics > float(sx.Exact(design, digits=8, scale="X").isf("0.05")))
    power = float(sx.Alternative(design, cov, digits=6).power("0.05"))
    assert 0.1 < power < 0.9
    assert abs(share - power) < 4 * np.sqrt(power * (1 - power) / sets)


def test_the_test_is_biased_with_dropout():
    assert str(sx.Alternative(sx.Design(N1=6, N2=20, p1=1, p2=1), [1, "1.1"], digits=6).power("0.05")) == "0.0481346"


@pytest.mark.parametrize(("N", "ratio"), [(10**7, "1.001"), (10**8, "1.0006"), (10**15, "1.0000001")])
def test_two_columns_at_a_local_alternative(N, ratio):
    """X = −log(1 − r²) has the density of `two_columns`; its Gauss series is summed here term by term."""
    with mp.workdps(50):
        n, rho = mpf(N - 1), (mpf(ratio) - 1) / (mpf(ratio) + 1)
        edge = -mp.expm1(-2 * mp.log(20) / (N - 2))
        weights = (mp.rf(n / 2, k) * mp.rf((n + 1) / 2, k) / mp.factorial(k) ** 2 * rho ** (2 * k) for k in range(90))
        lower = sum(weight * mp.betainc(k + 1, (n - 1) / 2, 0, edge) for k, weight in enumerate(weights))
        expected = 1 - (n - 1) / 2 * (1 - rho**2) ** (n / 2) * lower
        found = sx.Alternative(sx.Design.complete(N=N, p=2), [1, ratio], digits=30).power()
        assert abs(mpf(str(found)) / expected - 1) < 1e-29


@pytest.mark.parametrize(
    ("rows", "columns", "steps"),
    [
        ((10**15,), (3,), (0, 1, 2)),
        ((10**15, 10**14), (2, 2), (1, 0, 5, -3)),
        ((10**15,), (30,), (4, 0, 1) * 10),
        ((10**13,), (60,), range(-30, 30)),
    ],
)
def test_a_local_alternative_tends_to_the_noncentral_chi_square(rows, columns, steps):
    stats = pytest.importorskip("scipy.stats")
    design = sx.Design.monotone(rows=rows, columns=columns)
    weights, shifts = np.repeat(np.array(rows, float), columns), np.array(steps) * 1e-7 / 2
    noncentrality = weights @ (shifts - np.average(shifts, weights=weights)) ** 2 / 2
    f = design.p * (design.p + 1) // 2 - 1
    limit = stats.ncx2.sf(stats.chi2.isf(0.05, f), f, noncentrality)
    found = sx.Alternative(design, [2 * 10**7 + step for step in steps], digits=12).power()
    assert 0.1 < limit < 1 and float(found) == pytest.approx(limit, rel=1e-6)


def test_few_complete_rows_among_very_many():
    """The first variance is as good as known, so the test is that of one variance and one correlation."""
    design = sx.Design(N1=20, N2=10**9, p1=1, p2=1)
    null = sx.Exact(design, digits=6, scale="lrt")
    rejected = np.mean(null.rvs(400_000, 1, cov=[3, 1]) > float(null.isf("0.05")))
    assert float(sx.Alternative(design, [3, 1], digits=15).power()) == pytest.approx(rejected, abs=0.002)
