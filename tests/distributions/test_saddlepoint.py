"""`Saddlepoint` against its definition in the oracle, closed forms and the exact law."""

import csv
import pickle
import warnings
from fractions import Fraction
from pathlib import Path

import pytest
from mpmath import e, mp, mpf, pi, sqrt

import sphexact as sx
from sphexact.hypotheses import HYPOTHESES, make_hypothesis
from tests import oracle
from tests.digits import assert_correct
from tests.hypotheses.examples import EXAMPLES

DESIGN = sx.Design(N1=41, N2=20, p1=5, p2=5)
ONE_DEGREE = sx.EqualMeans(rows=10, columns=1, groups=2)
EXPONENTIAL = sx.Design.complete(N=9, p=2)
with (Path(__file__).parents[1] / "references" / "saddlepoint-values.csv").open(encoding="utf-8") as file:
    REFERENCES = list(csv.DictReader(file))
ignoring_warnings = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")


def assert_all_correct(series, x, expected, unit=1):
    cdf, sf, pdf = expected
    for found, value in ((series.cdf(x), cdf), (series.sf(x), sf), (series.pdf(x), pdf * unit)):
        assert_correct(found, value)


@pytest.mark.parametrize("row", REFERENCES, ids=lambda row: f"{row['order']}-{row['x']}")
def test_reference_values(row):
    sizes = [group.split("/") for group in row["sizes"].split()]
    design = make_hypothesis(row["hypothesis"], sizes=sizes, columns=row["columns"].split())
    found = sx.Saddlepoint(design, row["order"], scale=row["scale"]).sf(row["x"])
    assert Fraction(str(found)) == Fraction(row["sf"])


@pytest.mark.parametrize(
    ("order", "t", "zeros"),
    [(0, "0", 45), (2, "0", 45), (2, "-1e-40", 40), (1, "1e-20", 20), (3, "-1e-9", 9), (3, "1e-3", 3), (20, "0.1", 2)],
)
def test_at_and_next_to_the_mean(order, t, zeros):
    with mp.workdps(50 + (2 * order + 3) * zeros):
        law = oracle.TwoStep(5, 3, 1, 2)
        expected = oracle.Saddlepoint(law, order).values(law.from_T(mpf(t) or mpf(10) ** -zeros))
        series = sx.Saddlepoint(sx.Design(N1=5, N2=3, p1=1, p2=2), order, certify=True)
        with warnings.catch_warnings(action="ignore"):
            assert_all_correct(series, t, expected, sqrt(law.kappa(2)))


def test_lugannani_and_rice_at_the_mean():
    """X is exponential, so its mean is rational and its skewness is 2."""
    with mp.workdps(120):
        expected = mpf(1) / 2 - 2 / (6 * sqrt(2 * pi))
        for scale, mean in (("T", 0), ("T", "1e-100000"), ("X", "2/7"), ("lrt", "18/7")):
            assert_correct(sx.Saddlepoint(EXPONENTIAL, 0, scale=scale, digits=100).sf(mean), expected)


@pytest.mark.parametrize("x", ["1e-60", "0.01", "30", "1e9", "1e60"])
def test_far_tails(x):
    with mp.workdps(220):
        expected = oracle.Saddlepoint(oracle.TwoStep(8, 4, 2, 2), 2).values(mpf(x))
        assert_all_correct(sx.Saddlepoint(sx.Design(N1=8, N2=4, p1=2, p2=2), scale="X", certify=True), x, expected)


def test_a_law_of_ones_own():
    numerator, denominator = [(1, 1), (5, 1)], [(2, 1), ("4.5", 1)]
    series = sx.Saddlepoint(sx.GammaLaw(numerator, denominator), 1, scale="X", certify=True)
    with mp.workdps(70):
        assert_all_correct(series, 3, oracle.Saddlepoint(oracle.GammaRatio(numerator, denominator), 1).values(mpf(3)))


def test_the_farthest_tails_keep_a_constant_relative_error():
    series, exact = sx.Saddlepoint(DESIGN, scale="X", digits=10), sx.Exact(DESIGN, scale="X", digits=10)
    near, far = (series.sf(x) / exact.sf(x) for x in ("1e20", "1e1000"))
    assert abs(far / near - 1) < 1e-8 and abs(far - 1) < 0.01
    assert abs(series.cdf("1e-1000") / exact.cdf("1e-1000") - 1) < 1e-5
    with pytest.raises(sx.PrecisionError, match="too far out"):
        series.sf("1e5000")


def test_off_the_support_and_at_its_start():
    series = sx.Saddlepoint(DESIGN, scale="lrt")
    points = ["-inf", "-1e9999", -1, 0, "inf"]
    assert list(series.cdf(points)) == [0, 0, 0, 0, 1]
    assert list(series.sf(points)) == [1, 1, 1, 1, 0]
    assert list(series.pdf(points)) == [0] * 5
    assert sx.Saddlepoint(ONE_DEGREE, scale="X").pdf(0) == mp.inf
    with mp.workdps(50):  # Stirling's series of 1/Γ(1)
        assert_correct(sx.Saddlepoint(EXPONENTIAL).pdf(-1), e / sqrt(2 * pi) * (1 - mpf(1) / 12 + mpf(1) / 288))


@pytest.mark.parametrize("name", [name for name in HYPOTHESES if name in EXAMPLES])
def test_every_hypothesis_is_near_its_exact_law(name):
    design = make_hypothesis(name, **EXAMPLES[name].designs[-1][0])
    series, exact = sx.Saddlepoint(design, 1, digits=8), sx.Exact(design, digits=8)
    for t in ("-0.5", 0, 4):
        assert abs(series.sf(t) / exact.sf(t) - 1) < 0.1 / design._f
        assert abs(series.pdf(t) / exact.pdf(t) - 1) < 0.1 / design._f
    assert abs(series.size("0.05") / 0.05 - 1) < 0.1 / design._f


@ignoring_warnings
@pytest.mark.parametrize(
    ("design", "order", "q"),
    [
        (DESIGN, 0, "0.5"),
        (DESIGN, 3, "0.05"),
        (DESIGN, 2, "1e-300"),
        (EXPONENTIAL, 2, "0.999"),
        (ONE_DEGREE, 8, "0.05"),
        (sx.GammaLaw.from_betas([(1, "0.01")]), 0, "1e-300"),
        (sx.Design.complete(N=10**15, p=10**7), 1, "0.05"),
        (sx.Design(N1=12, N2=10**6, p1=2, p2=3), 2, "0.01"),
    ],
)
def test_quantiles_invert_the_tail(design, order, q):
    series = sx.Saddlepoint(design, order, certify=True)
    finer = sx.Saddlepoint(design, order, digits=90)
    with mp.workdps(100):
        below, above = finer.sf(series.isf(q).enclosure)
        assert below > mpf(q) > above
        assert_correct(series.isf(q), finer.ppf(1 - Fraction(q)))
        assert_correct(series.size(q), sx.Exact(design, digits=45).sf(finer.isf(q)))


def test_a_far_lower_quantile():
    series = sx.Saddlepoint(DESIGN, scale="X")
    with mp.workdps(40):
        assert abs(series.cdf(series.ppf("1e-5000")) / mpf("1e-5000") - 1) < 1e-27


def test_a_series_that_diverges_warns():
    series = sx.Saddlepoint(ONE_DEGREE, 8, digits=6)
    for call, words in ((series.sf, "negative prob"), (series.cdf, "above 1"), (series.pdf, "density .* negative")):
        with pytest.warns(sx.ApproximationWarning, match=words):
            call(0)
    with pytest.warns(sx.ApproximationWarning, match="no quantile"):
        series.isf("0.05")


def test_the_estimated_error_is_that_of_a_fine_grid():
    design = sx.Design.complete(N=12, p=4)
    estimates = sx.Saddlepoint(design, 2)._estimated_max_errors()
    points = [Fraction(k, 10) for k in range(-20, 40)]
    exact = sx.Exact(design, digits=12).sf(points)
    for order, estimate in enumerate(estimates):
        errors = abs(sx.Saddlepoint(design, order, digits=12).sf(points) - exact)
        assert abs(estimate.value / max(errors) - 1) < 0.01
        assert abs(estimate.at - float(points[errors.argmax()])) < 0.1


def test_keywords_and_pickling():
    series = sx.Saddlepoint(DESIGN, "3", scale="lrt", digits=12)
    value = series.sf(80)
    assert value.enclosure is None
    assert str(pickle.loads(pickle.dumps(series)).sf(80)) == str(value)
    with pytest.raises(sx.InputError, match="at most 100"):
        sx.Saddlepoint(DESIGN, 101)
    with pytest.raises(sx.InputError, match="outside its range"):
        series.isf(0)
