"""The exact law at its extremes, against closed forms, residue series and the oracle's contour."""

import math
from fractions import Fraction

import numpy as np
import pytest
from mpmath import exp, expm1, inf, log, log1p, mp, mpf, sqrt
from scipy.special import polygamma

import sphexact as sx
from sphexact.arithmetic.precision import Evaluator
from tests import oracle
from tests.digits import assert_correct

DESIGNS = {
    "typical": sx.Design(N1=41, N2=20, p1=5, p2=5),
    "p=2": sx.Design(N1=5, N2=10, p1=1, p2=1),
    "N1=p+1": sx.Design(N1=9, N2=3, p1=4, p2=4),
    "N2>>N1": sx.Design(N1=6, N2=10**9, p1=2, p2=2),
    "N=1e9": sx.Design(N1=4 * 10**8, N2=6 * 10**8, p1=2, p2=1),
    "steps-and-groups": sx.Design.monotone(rows=(30, 21, 17, 11), columns=(2, 1, 3, 1), groups=(4, 4, 3, 2)),
}
SCALES = ["T", "X", "lrt"]


def law_of(design):
    return oracle.Steps(design.rows, design.columns, design.groups)


def shift_and_unit(law, scale):
    """X = shift + unit·x."""
    return {"T": (law.kappa(1), sqrt(law.kappa(2))), "X": (0, mpf(1)), "lrt": (0, 1 / mpf(law.N))}[scale]


@pytest.mark.parametrize("side", ["lower", "upper"])
@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
@pytest.mark.slow
def test_far_tail(design, side):
    """At the library's quantile for 1e-700, the oracle finds that tail, and the library's digits of it."""
    finer, exact = sx.Exact(design, scale="X", digits=20), sx.Exact(design, scale="X", digits=10)
    if side == "lower":
        x, theirs, small, log_small, log_large = finer.ppf("1e-700"), oracle.cdf, exact.cdf, exact.logcdf, exact.logsf
    else:
        x, theirs, small, log_small, log_large = finer.isf("1e-700"), oracle.sf, exact.sf, exact.logsf, exact.logcdf
    # The oracle's Γ(a − wz) has |z| near 1/x.
    with mp.workdps(28 + len(str(design.N)) + max(0, int(-mp.log10(x)))):
        tail = theirs(law_of(design), x, digits=20)
        assert abs(tail / mpf("1e-700") - 1) < 1e-16
        assert_correct(small(x), tail)
        assert_correct(log_small(x), log(tail))
        assert_correct(log_large(x), -tail)


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_body_on_every_scale(design):
    with mp.workdps(50):
        law, X = law_of(design), mpf(1.3 * float(law_of(design).kappa(1)))
        tail, density = oracle.sf(law, X, digits=22), oracle.pdf(law, X, digits=22)
        for scale in SCALES:
            exact, (shift, unit) = sx.Exact(design, scale=scale, digits=10), shift_and_unit(law, scale)
            x, mean = (X - shift) / unit, (law.kappa(1) - shift) / unit
            assert_correct(exact.sf(x), tail)
            assert_correct(exact.logcdf(x), log1p(-tail))
            assert_correct(exact.pdf(x), density * unit)
            assert_correct(exact.isf(tail), x)
            assert_correct(exact.ppf(1 - tail), x)
            assert_correct(exact.mean(), mean)
            assert_correct(exact.moment(2), law.kappa(2) / unit**2 + mean**2)
            assert_correct(exact.support()[0], -shift / unit)
            assert exact.support()[1] == inf


@pytest.mark.parametrize("N", [3, 10**12])
@pytest.mark.parametrize("lrt", ["1e-900", "3", "1e9"])
def test_two_complete_columns_far_beyond_the_doubles(N, lrt):
    exact = sx.Exact(sx.Design.complete(N=N, p=2), scale="lrt")
    with mp.workdps(70):
        log_tail = -mpf(N - 2) / (2 * N) * mpf(lrt)
        assert_correct(exact.sf(lrt), exp(log_tail))
        assert_correct(exact.cdf(lrt), -expm1(log_tail))
        assert_correct(exact.logcdf(lrt), log(-expm1(log_tail)) if log_tail > -1 else log1p(-exp(log_tail)))


def test_300_digits_against_meijers_g():
    exact = sx.Exact(sx.Design.complete(N=12, p=3), scale="X", digits=300)
    with mp.workdps(320):
        tail = oracle.complete_sf(12, 3, "0.8")
        assert_correct(exact.sf("0.8"), tail)
        assert_correct(exact.isf(tail), mpf("0.8"))


def test_300_digits_against_the_residues():
    design = sx.Design(N1=7, N2=4, p1=1, p2=1)
    with mp.workdps(320):
        assert_correct(sx.Exact(design, scale="X", digits=300).sf(9), oracle.sf_by_residues(law_of(design), 9))


LARGE = {"N1": 150_000, "N2": 70_000, "p1": 60_000, "p2": 40_000}


@pytest.mark.parametrize("t", [-60, 1, 60])
def test_100000_columns_against_barnes_g(t):
    exact = sx.Exact(sx.Design(**LARGE), digits=10)
    with mp.workdps(45):
        law = oracle.ManyColumns(**LARGE)
        ours, theirs = (exact.sf, oracle.sf) if t > 0 else (exact.cdf, oracle.cdf)
        assert_correct(ours(t), theirs(law, law.from_T(t), digits=20))


def test_100000_columns_against_the_plain_sum_and_the_expansion():
    design = sx.Design(**LARGE)
    rows = np.repeat(design.rows, design.columns)
    a, w = (rows - 1 - np.arange(design.p)) / 2, rows / design.N
    variance = w**2 @ polygamma(1, a) - w.sum() ** 2 * polygamma(1, (rows - 1).sum() / 2)
    assert float(sx.Exact(design, scale="X").var()) == pytest.approx(variance, rel=1e-12)
    with mp.workdps(60):
        assert_correct(sx.Exact(design).sf(2), sx.Edgeworth(design, 12, digits=50).sf(2))
        assert_correct(sx.Exact(design).isf("1e-9"), sx.CornishFisher(design, 12, digits=50).isf("1e-9"))


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("name", ["typical", "p=2", "steps-and-groups"])
def test_limits_are_exact(name, scale):
    exact = sx.Exact(DESIGNS[name], scale=scale)
    expected = {"cdf": (0, 1), "sf": (1, 0), "pdf": (0, 0), "logcdf": (-inf, 0), "logsf": (0, -inf)}
    for member, (left, right) in expected.items():
        results = getattr(exact, member)([-math.inf, -50, "-1e400", math.inf])
        assert [result.enclosure for result in results] == [(left, left)] * 3 + [(right, right)]
    start = exact.support()[0]
    assert (exact.ppf(0), exact.isf(1), exact.ppf(1), exact.isf(0)) == (start, start, inf, inf)


@pytest.mark.parametrize("member", ["cdf", "sf", "pdf", "logcdf", "logsf", "ppf", "isf", "cf", "lambda_moment"])
@pytest.mark.parametrize("nan", [math.nan, "nan", mp.nan, [0.5, 0.5, np.nan]], ids=str)
def test_nan_is_refused(member, nan):
    with pytest.raises(sx.InputError, match="(?i)nan"):
        getattr(sx.Exact(DESIGNS["typical"]), member)(nan)


def test_density_at_the_start_of_the_support():
    """It jumps for p = 2 only."""
    with mp.workdps(100):
        at_start = oracle.pdf(law_of(DESIGNS["p=2"]), "1e-30", digits=20)
        assert_correct(sx.Exact(DESIGNS["p=2"], scale="X", digits=10).pdf(0), at_start)
    assert sx.Exact(sx.Design.complete(N=9, p=2)).pdf(-1) == 1
    assert sx.Exact(DESIGNS["N=1e9"], scale="X").pdf(0) == 0


EXPONENTIAL = sx.Design.complete(N=9, p=2)
ZEROS = {
    "mean": lambda **options: sx.Exact(DESIGNS["typical"], **options).mean(),
    "first moment": lambda **options: sx.Exact(DESIGNS["typical"], **options).moment(1),
    "cf at 0": lambda **options: sx.Exact(DESIGNS["typical"], **options).cf(0).imag,
    "cdf at 0": lambda **options: sx.Exact(DESIGNS["typical"], scale="lrt", **options).cdf(0),
    "logsf at T = -1": lambda **options: sx.Exact(EXPONENTIAL, **options).logsf(-1),
    "normal cf": lambda **options: sx.Edgeworth(DESIGNS["typical"], 0, **options).cf(1).imag,
    "normal median": lambda **options: sx.CornishFisher(DESIGNS["typical"], 0, **options).isf(Fraction(1, 2)),
    "gamma* at p = 2": lambda **options: sx.LargeSample(EXPONENTIAL, **options).gamma_star,
}


@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize("value", ZEROS.values(), ids=ZEROS)
def test_zero_is_found_at_the_first_precision(value, certify, monkeypatch):
    monkeypatch.setattr(f"{Evaluator.__module__}.MAX_EXTRA_BITS", 0)
    assert value(certify=certify) == 0
