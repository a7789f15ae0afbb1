"""The maximum error of Box's series, against laws and expansions that have closed forms."""

from fractions import Fraction

import mpmath
import pytest
from flint import arb

import sphexact as sx
from sphexact.arithmetic.ball import ball, working_precision
from sphexact.engine.bounds import box_difference
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.edgeworth_difference import EdgeworthSeries
from sphexact.engine.inversion.transform import NullTransform

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")


@pytest.fixture(autouse=True)
def precision():
    with mpmath.workdps(40):
        yield


def beta_cdf(a, b, x):
    """Of X = −log Beta(a, b), in balls."""
    return (-(-ball(x)).expm1()).beta_lower(ball(b), ball(a), regularized=1)


def mixture(weights, a, u):
    return sum(c * u.gamma_lower(a + j, regularized=1) for j, c in enumerate(weights))


@pytest.mark.parametrize(
    ("a", "centre", "radius"), [(0.125, 2**-20, 2**-21), (1, 3, 1.5), (27, 40, 20), (120, 100, 20)]
)
def test_the_taylor_series_of_a_mixture(a, centre, radius):
    with working_precision(300):
        weights, a = [arb(c) for c in (40, -90, 51)], arb(a)
        slope = box_difference.slope_series(weights, a, arb(centre), arb(radius), arb(2.0**-12))
        start = mixture(weights, a, arb(centre))
        for v in map(arb, (-1, -0.5, 0, 0.75, 1)):
            found = start + sum(c * v**k / k for k, c in enumerate(slope.coefficients, start=1))
            assert abs(found - mixture(weights, a, centre + radius * v)) < slope.error < 2.0**-11


@pytest.mark.parametrize("b", [Fraction(1, 50), Fraction(3, 4), Fraction(9)], ids=str)
@pytest.mark.parametrize("order", [0, 3])
def test_the_models_cover_the_line(b, order):
    law = sx.GammaLaw.from_betas([(3, b)], N=8)
    series = sx.LargeSample(law, order)._series
    with working_precision(300):
        difference, weights = (
            series.difference(ExpansionCache(NullTransform(law._law)), arb(2.0**-12), 32),
            series.weights(300),
        )

        def true(x):
            return beta_cdf(3, b, x) - mixture(weights, ball(b), 4 * ball(x))

        lo, hi = difference.whole_line()
        first, *models = sorted(difference.models(lo, hi), key=lambda model: model.lo)
        assert [first.hi, *(model.hi for model in models)] == [*(model.lo for model in models), hi] and first.lo == 0
        for model in models:
            points = [model.lo + (model.hi - model.lo) * k / 4 for k in range(5)]
            assert all(y.contains(true(x)) for y, x in zip(model.values(list(map(ball, points))), points, strict=True))
            assert model.error < 2.0**-9
        largest = abs(first.values([ball(first.hi)])[0])
        assert largest.overlaps(abs(true(first.hi))) and first.error < 2.0**-9
        assert all(abs(true(first.hi / k)) < largest.upper() for k in (2, 1000, 10**30))
        assert abs(true(hi)).max(abs(true(2 * hi))) < difference.outside(lo, hi) < 2.0**-10


def test_edgeworths_cells_end_although_the_law_is_far_from_zero():
    """With f = 0.04 the distribution function would reach the tolerance only at x = 2^−600."""
    law = sx.GammaLaw.from_betas([(3, "0.02")])
    with working_precision(200):
        difference = EdgeworthSeries(0).difference(ExpansionCache(NullTransform(law._law)), arb(2.0**-12), 32)
        *others, last = difference.models(Fraction(0), Fraction(1, 100))
        level = (difference.mean / difference.sd / arb(2).sqrt()).erfc() / 2
        largest = level.max(beta_cdf(3, Fraction(1, 50), last.hi) - level)
        assert len(others) < 12 and last.values([ball(last.hi)])[0].contains(largest) and last.error < 2.0**-9


@pytest.mark.parametrize("N", [4, 50, 10**9])
def test_wilks_chi_square_on_two_columns(N):
    """−2 log λ is exponential with the rate r = (N − 2)/2N, so the densities cross where r e^(−rx) = e^(−x/2)/2."""
    rate = mpmath.mpf(N - 2) / (2 * N)
    at = mpmath.log(2 * rate) / (rate - 0.5)
    found = sx.LargeSample(sx.Design.complete(N=N, p=2), 0, scale="lrt", digits=20).max_error()
    assert abs(found.value / (mpmath.exp(-rate * at) - mpmath.exp(-at / 2)) - 1) < 1e-19
    assert abs(found.at / at - 1) < 1e-19


@pytest.mark.parametrize("N", [1, 60])
def test_laws_that_hardly_overlap(N):
    """The error is 1 but for 10⁻⁴⁰ or less, and is largest where the densities of −log Beta(a, b) and χ²/N cross."""
    a, b = 1000, 4000

    def log_ratio(x):
        exact = -a * x + (b - 1) * mpmath.log(-mpmath.expm1(-x)) - mpmath.log(mpmath.beta(a, b))
        return exact - (b * mpmath.log(N * x / 2) - N * x / 2 - mpmath.loggamma(b) - mpmath.log(x))

    at = mpmath.findroot(log_ratio, (1.7, 2 * b / N), solver="anderson", maxsteps=200)
    found = sx.LargeSample(sx.GammaLaw.from_betas([(a, b)], N=N), 0, scale="X", digits=20).max_error()
    assert abs(found.at / at - 1) < 1e-19 and str(found.value) == "1." + "0" * 19


@pytest.mark.parametrize(
    ("design", "modified"),
    [
        (sx.Design.complete(N=9, p=2), True),
        (sx.GammaLaw.from_betas([(1, 1), (1, 1)]), False),
        # −w log Beta(3w, 1) is exponential with the rate 3, whatever w is.
        (sx.GammaLaw.from_betas([(3 * w, 1, w) for w in range(1, 30)]), True),
    ],
)
def test_an_exact_chi_square_has_no_error(design, modified):
    found = sx.LargeSample(design, 3, modified, scale="X", certify=True).max_error()
    assert (found.value, found.at, found.value.enclosure) == (0, 0, (0, 0))


@pytest.mark.parametrize(
    ("design", "order", "options"),
    [
        (sx.Design(N1=41, N2=20, p1=5, p2=5), 2, {"as_printed": True}),
        (sx.Design(N1=41, N2=20, p1=5, p2=5), 12, {"modified": True}),
        (sx.Design.complete(N=6, p=5), 15, {}),
        (sx.Design.complete(N=120, p=70), 0, {}),
        (sx.Design.complete(N=400, p=60), 3, {"modified": True}),
        (sx.EqualCovariances(sizes=(5, 9), columns=1), 4, {"modified": True}),
        (sx.GammaLaw.from_betas([("2.5", "0.15"), (4, "0.2", "1/3")], N=7), 2, {}),
    ],
    ids=str,
)
def test_no_point_has_a_larger_error(design, order, options):
    found = sx.LargeSample(design, order, scale="X", digits=10, **options).max_error()
    exact, series = sx.Exact(design, scale="X"), sx.LargeSample(design, order, scale="X", **options)
    points = [found.at, *(found.at * k for k in (0.3, 0.999, 1.001, 2)), *(exact.mean() * k / 8 for k in range(1, 30))]
    at_peak, *elsewhere = abs(exact.cdf(points) - series.cdf(points))
    assert abs(at_peak / found.value - 1) < 1e-9 and max(elsewhere) < at_peak
