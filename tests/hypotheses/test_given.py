"""A given mean, covariance and population against closed forms, and against Stata's figures."""

from fractions import Fraction

import numpy as np
import pytest
from mpmath import mp, mpf
from scipy import stats

import sphexact as sx
from tests.data.analysis import textbook
from tests.data.analysis.simulated import dropout_data
from tests.data.analysis.test_published import STATA, figures


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(130):
        yield


def close(value, expected):
    return abs(value / expected - 1) < mpf(10) ** -29


def roots(x, weight):
    """The two G at which G − w log(G/w) − w = x."""
    return [-weight * mp.lambertw(-mp.exp(-1 - mpf(x) / weight), branch).real for branch in (0, -1)]


def outside(dof, low, high):
    """The chance that a χ² variable is not between the two."""
    half = mpf(dof) / 2
    return mp.gammainc(half, 0, low / 2, regularized=True) + mp.gammainc(half, high / 2, mp.inf, regularized=True)


@pytest.mark.parametrize("x", ["1e-12", "0.3", "4", "900"])
@pytest.mark.parametrize(("rows", "groups"), [(2, 1), (9, 1), (500, 7)])
def test_one_variance_is_two_tails_of_chi_square(rows, groups, x):
    exact = sx.Exact(sx.GivenCovariance(rows=rows, columns=1, groups=groups), scale="lrt", digits=32)
    assert close(exact.sf(x), outside(rows - groups, *roots(x, rows - groups)))


@pytest.mark.parametrize("variance", [Fraction(5, 2), 40, Fraction(1, 10**90)])
def test_one_variance_on_data(variance):
    """The last makes a statistic with more digits than are asked for."""
    squares = 60 / mp.mpmathify(variance)
    statistic = squares - 8 * mp.log(squares / 8) - 8
    of_rows = sx.exact_test(np.arange(9) - 0.5, "given-covariance", null_cov=variance, digits=32)
    assert close(of_rows.statistic, statistic) and close(of_rows.pvalue, outside(8, *roots(statistic, 8)))
    assert str(sx.exact_test(7.5, "given-covariance", null_cov=variance, N=9, digits=32)) == str(of_rows)


def test_one_normal_population_is_an_integral_over_its_mean():
    """Given the squared t = √N (x̄ − μ)/σ, it is the law of one variance with the weight N. Here t = √x sin u."""
    with mp.workdps(35):
        N, x = 6, mpf(5)

        def integrand(u):
            t, rest = mp.sqrt(x) * mp.sin(u), x * mp.cos(u) ** 2
            return 2 * mp.npdf(t) * mp.sqrt(rest) * (1 - outside(N - 1, *roots(rest, N)))

        expected = mp.quad(integrand, [0, mp.pi / 2], method="gauss-legendre")
    assert close(sx.Exact(sx.GivenPopulation(rows=N, columns=1), scale="lrt", digits=32).cdf(x), expected)


@pytest.mark.parametrize(("N", "p"), [(2, 1), (15, 1), (5, 4), (30, 6)])
def test_hotellings_F(N, p):
    data = np.random.default_rng(N).integers(-50, 90, size=(N, p))
    mean = mp.matrix(data.sum(axis=0).tolist()) / N
    S = (mp.matrix((data.T @ data).tolist()) - N * mean * mean.T) / (N - 1)
    gap = mean - mp.matrix(list(range(p)))
    T2 = N * (gap.T * mp.lu_solve(S, gap))[0]
    pvalue = mp.betainc(mpf(N - p) / 2, mpf(p) / 2, 0, 1 / (1 + T2 / (N - 1)), regularized=True)
    result = sx.exact_test(data, "given-mean", null_mean=range(p), digits=32)
    hotelling = result.usual[0]
    assert close(result.pvalue, pvalue) and close((N - 1) * (1 / result.W - 1), T2)
    assert (hotelling.name, hotelling.df) == ("Hotelling's F", (p, N - p)) and close(hotelling.pvalue, pvalue)
    assert close(hotelling.statistic, T2 * (N - p) / (p * (N - 1)))


def test_the_contrast_of_two_measures_gives_the_paired_t_test():
    data = dropout_data(3, [2] * 11)
    result = sx.exact_test(data, "given-mean", contrasts=True, null_mean=0, digits=15)
    assert float(result.pvalue) == pytest.approx(stats.ttest_rel(*data.T).pvalue, rel=1e-11, abs=0)


def test_many_narrow_steps():
    """Their regressions, those of the null covariance too, are refined from doubles."""
    data, cov = dropout_data(5, [*range(17, 25), *[24] * 40]), 0.6 ** abs(np.arange(24) - np.c_[:24])
    result = sx.exact_test(data, "given-population", null_mean=np.arange(24), null_cov=cov, digits=15)
    assert float(result.statistic) == pytest.approx(textbook.given_population(data, np.arange(24), cov), rel=1e-11)


def test_a_determinant_or_a_trace_alone_is_no_perfect_fit():
    tiny = Fraction(1, 10**30)
    for variances in ([1 + tiny, 1 / (1 + tiny)], [1 + tiny, 1 - tiny]):
        matrix = np.diag(variances) * 3
        result = sx.exact_test(matrix, "given-covariance", null_cov=[3, 3], N=11, digits=32)
        assert close(result.statistic, 10 * mpf(10) ** -60)


def test_statas_given_covariance():
    """As statsmodels' tests record it, to their tolerance. The exact figures come from a separate computation."""
    result = sx.exact_test(STATA, "given-covariance", null_cov=[[30, 15, 0], [15, 20, 0], [0, 0, 10]], N=25, digits=12)
    assert result.usual[0].name == "Stata's χ²"
    assert figures(result.usual[0]) == pytest.approx([5.481422374989864, 6, 0.4837049015162541], rel=1e-7)
    assert (float(result.statistic), float(result.pvalue)) == pytest.approx((5.742443, 0.484015), abs=5e-7)


def test_statas_two_matrices():
    """Box's M for 32 men and 32 women, again as statsmodels' tests record it. Each entry is a multiple of 1/992."""
    men = [[5151], [4509, 13079], [6470, 6706, 28444], [5208, 6216, 14352, 16512]]
    women = [[9063], [7489, 18455], [4825, 10143, 29799], [4118, 5402, 13386, 27772]]
    matrices = [[[Fraction(entry, 992) for entry in row] for row in triangle] for triangle in (men, women)]
    chi_square, F = sx.exact_test(matrices, "equal-covariances", N=[32, 32], digits=15).usual
    assert figures(chi_square) == pytest.approx([13.55075120374669, 10, 0.1944866419800838], rel=1e-10)
    assert figures(F) == pytest.approx([1.354282822767436, 10, 18377.68924302788, 0.1949865290585139], rel=1e-10)
