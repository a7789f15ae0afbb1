"""`Exact.rvs` against the statistic of raw simulated data, and against the exact law where no data set would fit."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import sphexact as sx
from tests import oracle

DESIGNS = {
    "two-steps": sx.Design(N1=9, N2=14, p1=2, p2=3),
    "N1=p+1": sx.Design(N1=6, N2=1, p1=3, p2=2),
    "complete": sx.Design.complete(N=12, p=5),
    "steps-and-groups": sx.Design.monotone(rows=(25, 14, 12, 8), columns=(1, 2, 1, 1), groups=(4, 3, 3, 2)),
}
VARIANCES = np.array([5, 1, 0.3, 1, 2])
CORRELATIONS = 0.7 ** abs(np.subtract.outer(range(5), range(5)))
COVARIANCES = {"diagonal": VARIANCES, "general": CORRELATIONS * np.sqrt(np.outer(VARIANCES, VARIANCES))}
DRAWS = 15_000


def fit(first, second):
    return stats.ks_2samp(first, second, method="asymp").pvalue


@pytest.mark.parametrize("cov", COVARIANCES.values(), ids=COVARIANCES)
@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_sampler_fits_raw_data(design, cov):
    rng, exact = np.random.default_rng(7), sx.Exact(design, scale="X")
    matrix = np.diag(cov) if cov.ndim == 1 else cov
    raw = oracle.simulate(rng, DRAWS, design.rows, design.columns, design.groups, matrix)
    assert fit(raw, exact.rvs(DRAWS, rng=rng, cov=cov)) > 1e-3
    if design.N2 > 1:  # then the order of the columns matters, and the comparison has the power to see it
        assert fit(raw, exact.rvs(DRAWS, rng=rng, cov=np.flip(cov))) < 1e-6


@pytest.mark.parametrize(
    ("design", "draws"),
    [
        (sx.Design(N1=10**11, N2=9 * 10**11, p1=2, p2=1), DRAWS),
        (sx.Design(N1=5, N2=10**11, p1=1, p2=3), DRAWS),
        (sx.Design(N1=3, N2=2, p1=1, p2=1), DRAWS),
        (sx.Design(N1=10**5 + 1, N2=50, p1=60_000, p2=40_000), 150),
    ],
    ids=str,
)
def test_sampler_fits_the_exact_law_at_the_extremes(design, draws):
    exact, levels = sx.Exact(design, digits=5), np.linspace(0, 1, 6)
    counts = np.histogram(exact.rvs(draws, rng=3), [float(x) for x in exact.ppf(levels)])[0]
    assert counts.sum() == draws
    assert stats.chisquare(counts).pvalue > 1e-3


def test_scales_are_one_draw_transformed():
    design = DESIGNS["two-steps"]
    T, X, lrt = (sx.Exact(design, scale=scale).rvs(50, rng=1) for scale in ("T", "X", "lrt"))
    law = oracle.TwoStep(design.N1, design.N2, design.p1, design.p2)
    np.testing.assert_allclose(X, [float(law.from_T(t)) for t in T], rtol=1e-12)
    np.testing.assert_allclose(lrt, design.N * X, rtol=1e-14)


@pytest.mark.parametrize("factor", [1e-300, 1e300])
@pytest.mark.parametrize("cov", COVARIANCES.values(), ids=COVARIANCES)
def test_units_do_not_matter(cov, factor):
    exact = sx.Exact(DESIGNS["two-steps"], scale="X")
    np.testing.assert_allclose(exact.rvs(50, rng=1, cov=cov * factor), exact.rvs(50, rng=1, cov=cov), rtol=1e-12)


@pytest.mark.parametrize(("cov", "draws"), [(None, 100_000), (np.eye(40) + 1, 1000)], ids=["null", "general"])
def test_memory_does_not_grow_beyond_the_result(cov, draws):
    def peak(count):
        tracemalloc.start()
        result = exact.rvs(count, rng=0, cov=cov)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most - result.nbytes

    exact = sx.Exact(sx.Design(N1=100, N2=100, p1=20, p2=20))
    assert peak(3 * draws) < 1.2 * peak(draws) < 40e6
