"""`Exact.to_scipy`, as a user of scipy meets it."""

import math
import pickle
import subprocess
import sys
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, stats

import sphexact as sx

PAPER = sx.Design(N1=41, N2=20, p1=5, p2=5)
TWELVE = {"rel": 5e-13, "abs": 1e-323}
TAILS = np.array([1e-300, 1e-12, 0.3, 0.5])


@cache
def law(hypothesis=PAPER, scale="lrt"):
    return sx.Exact(hypothesis, scale=scale).to_scipy()


@pytest.mark.parametrize(
    ("hypothesis", "scale"),
    [
        (PAPER, "T"),
        (sx.EqualCovariances(sizes=((14, 9), (20, 17)), columns=(3, 2)), "X"),
        (sx.Design.monotone(rows=(10**15, 10**14), columns=(5 * 10**6, 5 * 10**6)), "lrt"),
    ],
)
def test_twelve_digits_of_the_certified_values(hypothesis, scale):
    ours, exact = law(hypothesis, scale), sx.Exact(hypothesis, scale=scale, digits=17)
    lower, upper = ours.ppf(TAILS), ours.isf(TAILS)
    assert lower == pytest.approx([float(x) for x in exact.ppf(list(map(Fraction, TAILS)))], rel=5e-13, abs=0)
    assert upper == pytest.approx([float(x) for x in exact.isf(list(map(Fraction, TAILS)))], rel=5e-13, abs=0)
    x = np.r_[lower[:3], upper[:3], np.nextafter(ours.support()[0], np.inf) if scale == "T" else 1e-9, 5 * upper[0]]
    for name in ("cdf", "sf", "pdf", "logcdf", "logsf"):
        expected = [float(value) for value in getattr(exact, name)(list(map(Fraction, x)))]
        assert getattr(ours, name)(x) == pytest.approx(expected, **TWELVE), name


def one_correlation(X, N):
    """The logarithms of the cdf, sf and density of −log(1 − r²), where r² is Beta(½, (N − 2)/2)."""
    a = mpmath.mpf(N - 2) / 2
    exponential = -a * X - mpmath.log(mpmath.beta(a, 0.5))
    if X > 1000:  # the next terms are smaller by exp(−X)
        return 0, exponential - mpmath.log(a), exponential
    square = -mpmath.expm1(-X)
    tail = mpmath.betainc(*((0.5, a, 0, square) if X < 1 else (a, 0.5, 0, mpmath.exp(-X))), regularized=True)
    logs = mpmath.log(tail), mpmath.log1p(-tail)
    return *(logs if X < 1 else logs[::-1]), exponential - mpmath.log(square) / 2


@pytest.mark.parametrize("scale", ["X", "T"])
def test_one_degree_of_freedom_from_the_first_double_to_beyond_underflow(scale):
    N, ours = 12, law(sx.Independence(rows=12, columns=2), scale)
    start = ours.support()[0]
    points = [np.nextafter(start, 1), start + 1e-13, start + 1e-3, 0.3, 4, 145, 1e4, 1e200]
    with mpmath.workdps(60):
        shift, unit = 0, 1
        if scale == "T":
            shift = mpmath.psi(0, 5.5) - mpmath.psi(0, 5)
            unit = mpmath.sqrt(mpmath.psi(1, 5) - mpmath.psi(1, 5.5))
        assert shift + unit * mpmath.mpf(start) <= 0
        for x in points:
            logcdf, logsf, logpdf = one_correlation(shift + unit * mpmath.mpf(x), N)
            logs = [logcdf, logsf, logpdf + mpmath.log(unit)]
            values = [mpmath.exp(max(log, -1000)) for log in logs]
            found = [getattr(ours, name)(x) for name in ("cdf", "sf", "pdf", "logcdf", "logsf", "logpdf")]
            assert found == pytest.approx([float(value) for value in values + logs], **TWELVE)


def test_the_exponential_law_starts_at_minus_one():
    ours, theirs = law(sx.Design.monotone(rows=(10**15,), columns=(2,)), "T"), stats.expon(loc=-1)
    x = np.array([[-np.inf, -2, -1], [-1 + 2**-53, 0.5, 700], [1e5, np.inf, np.nan]])
    for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
        np.testing.assert_allclose(
            getattr(ours, name)(x), getattr(theirs, name)(x), rtol=5e-13, atol=1e-13 * (name == "logpdf")
        )
    q = [-0.1, 0, 5e-324, 0.2, 0.9, 1, 1.1, np.nan]
    np.testing.assert_allclose([ours.ppf(q), ours.isf(q)], [theirs.ppf(q), theirs.isf(q)], rtol=5e-13)
    assert ours.support() == (-1, np.inf)
    assert [*ours.stats("mvsk"), ours.moment(6), ours.entropy()] == pytest.approx([0, 1, 2, 6, 265, 1], rel=1e-9)


def test_quantiles_next_to_zero_keep_their_digits():
    ours = law(sx.Design.monotone(rows=(10**15,), columns=(2,)), "T")
    q = math.exp(-1) + np.array([0, 1e-16, -1e-9, 0.02])
    with mpmath.workdps(50):
        assert ours.isf(q) == pytest.approx([float(-1 - mpmath.log(each)) for each in q], rel=5e-13, abs=0)
        assert ours.ppf(1 - q) == pytest.approx([float(-1 - mpmath.log1p(-each)) for each in 1 - q], rel=5e-13, abs=0)


def test_the_density_at_zero_and_a_quantile_that_underflows():
    ours = law(sx.Independence(rows=12, columns=2), "X")
    assert (ours.pdf(0), ours.logpdf(0), ours.cdf(0), ours.ppf(1e-200)) == (np.inf, np.inf, 0, 0)
    assert (law().pdf(0), law().logpdf(0)) == (0, -np.inf)


def test_scipys_tools_take_it():
    ours = law()
    assert isinstance(ours, type(stats.chi2(3)))
    x = ours.rvs(size=2000, random_state=1)
    assert stats.kstest(x, ours.cdf).pvalue > 0.01 > 1e-9 > stats.kstest(x, stats.chi2(54).cdf).pvalue
    slope, intercept, correlation = stats.probplot(x, dist=ours)[1]
    assert (slope, correlation) == pytest.approx((1, 1), abs=0.05)
    critical = float(sx.Exact(PAPER, scale="lrt").isf("0.05"))
    assert optimize.brentq(lambda x: ours.sf(x) - 0.05, 0, 1000) == pytest.approx(critical, rel=1e-12)
    assert ours.interval(0.9)[1] == pytest.approx(critical, rel=1e-12)
    assert np.log(ours.sf(x)) == pytest.approx(ours.logsf(x), abs=1e-14)
    assert (ours.cdf([]).shape, ours.ppf(np.empty((0, 2))).shape, type(ours.sf(60))) == ((0,), (0, 2), np.float64)


def test_draws_follow_the_seed_and_the_law_for_any_width():
    wide = law(sx.Design.monotone(rows=(10**15, 10**14), columns=(5 * 10**6, 5 * 10**6)), "lrt")
    for ours in (law(), wide):
        for seed in (np.random.RandomState, np.random.default_rng):
            assert (ours.rvs((2, 3), seed(5)) == ours.rvs((2, 3), seed(5))).all()
        assert np.ndim(ours.rvs()) == 0
    # f is 5·10¹³, so the law is normal for a sample of this size.
    assert stats.kstest(wide.rvs(2000, 1), stats.norm(wide.mean(), wide.std()).cdf).pvalue > 0.01


def test_expectations_of_a_narrow_law():
    rate = (10**15 - 2) / 2
    ours = law(sx.Design.monotone(rows=(10**15,), columns=(2,)), "X")
    assert ours.expect() == pytest.approx(1 / rate, rel=1e-9, abs=0)
    assert ours.expect(lb=50 / rate, conditional=True) == pytest.approx(51 / rate, rel=1e-9, abs=0)
    assert ours.expect(lambda x: 1, lb=0.1 / rate, ub=2 / rate) == pytest.approx(math.exp(-0.1) - math.exp(-2))


@pytest.mark.parametrize(
    "options",
    [
        {"weight": "cos", "wvar": 3},
        {"weight": "sin", "wvar": 3, "lb": 0.1, "ub": 2},
        {"weight": "alg", "wvar": (-0.5, 1.5), "lb": 0.1, "ub": 0.7},
        {"weight": "alg-log", "wvar": (0, 0.5), "lb": 0.1, "ub": 0.7},
        {"weight": "cauchy", "wvar": 0.3, "lb": 0.1, "ub": 2},
        {"weight": "cauchy", "wvar": -1, "lb": 0.1, "ub": 2},
    ],
    ids=lambda options: options["weight"],
)
@pytest.mark.slow
def test_a_weight_is_a_function_of_x(options):
    """With two columns and 12 rows, X has the density 5 exp(−5x)."""
    ends = options.get("lb", 0), options.get("ub", 20)
    weight = {name: options[name] for name in ("weight", "wvar")}
    expected = integrate.quad(lambda x: 5 * x * math.exp(-5 * x), *ends, epsabs=1e-12, **weight)[0]
    assert law(sx.Design.complete(N=12, p=2), "X").expect(**options) == pytest.approx(expected, rel=1e-8)


def test_a_complex_expectation():
    ours = law(sx.Design.complete(N=12, p=2), "X")
    assert ours.expect(lambda x: np.exp(1j * x), complex_func=True) == pytest.approx(5 / (5 - 1j), rel=1e-9)
    assert ours.expect(lambda x: 1j, lb=1, ub=0.5, complex_func=True) == pytest.approx(1j * np.diff(np.exp([-2.5, -5])))
    with pytest.raises(sx.InputError, match="finite"):
        ours.expect(weight="alg", wvar=(1, 1))


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs scipy 1.15")
def test_it_becomes_a_random_variable():
    X = stats.make_distribution(law(sx.Design.complete(N=12, p=2), "X").dist)()
    found = X.ccdf(2.0), X.iccdf(0.05), X.mean(), X.variance(), X.kurtosis(), X.entropy(), (2 * X).pdf(1.0)
    expected = math.exp(-10), math.log(20) / 5, 0.2, 0.04, 9, 1 - math.log(5), 2.5 * math.exp(-2.5)
    assert found == pytest.approx(expected, rel=1e-9)
    assert stats.kstest(X.sample(500, rng=1), stats.expon(scale=0.2).cdf).pvalue > 0.01 and np.ndim(X.sample()) == 0


def test_a_scale_is_fitted():
    """The estimate of an exponential law's scale is the mean."""
    data = np.random.default_rng(1).exponential(0.6, 30)
    fitted = stats.fit(law(sx.Design.complete(N=12, p=2), "X").dist, data, {"scale": (1, 9)})
    assert fitted.success and fitted.params.scale == pytest.approx(5 * data.mean(), rel=1e-4)


def test_a_value_does_not_depend_on_what_was_asked_before_or_on_pickling():
    x = np.array([90.0, 20, 60, 61])
    copy = pickle.loads(pickle.dumps(law()))
    assert [copy.sf(point) for point in x] == list(law().sf(x))


def test_scipy_is_optional():
    program = """
import sys; sys.modules["scipy"] = None
import sphexact as sx
from sphexact.distributions.exact import in_doubles
from sphexact.engine.doubles.quantiles import quantile
exact = sx.Exact(sx.Design(N1=41, N2=20, p1=5, p2=5))
print(round(float(quantile(in_doubles(exact), 0.05, upper=True)), 9))
exact.to_scipy()
"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout == "1.74749742\n" and "pip install 'sphexact[scipy]'" in result.stderr


def test_both_ends_of_a_wide_interval_keep_their_digits():
    """With two columns and 12 rows, X is exponential with the rate 5."""
    ours, confidence = law(sx.Design.complete(N=12, p=2), "X"), np.array([0.1, 0.999999, 1 - 1e-9, 1 - 2**-53])
    lower, upper = ours.interval(confidence)
    assert lower == pytest.approx(-np.log1p((confidence - 1) / 2) / 5, **TWELVE)
    assert upper == pytest.approx(-np.log((1 - confidence) / 2) / 5, **TWELVE)
    assert ours.interval(1) == (0, np.inf) and np.isnan(ours.interval(np.nan)).all()
    with pytest.raises(ValueError, match="between 0 and 1"):
        ours.interval(95)
