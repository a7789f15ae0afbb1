"""The two arithmetics agree, two precisions agree, and the exact law agrees with itself and with the oracle."""

from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpf

import sphexact as sx
from sphexact.testing.strategies import designs, hypotheses
from tests import oracle
from tests.digits import assert_correct
from tests.properties.enclosures import (
    assert_increasing,
    assert_same,
    ball_precision,
    enclosure,
    magnitudes,
    unit_interval,
)
from tests.properties.laws import gamma_laws

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")

WIDE = {"max_p": 10**5, "max_N": 10**12}
ANY = st.one_of(designs(), designs(max_steps=5, max_groups=4), designs(max_steps=3, max_groups=2, **WIDE))
ANY = st.one_of(ANY, hypotheses(), hypotheses(**WIDE), gamma_laws())
COVERED = st.one_of(designs(bounded=True), designs(bounded=True, **WIDE))
SCALES = st.sampled_from(["T", "X", "lrt"])
ORDERS = st.integers(0, 15)
POINTS = st.one_of(magnitudes(-1, 1), magnitudes(-6, 3)).flatmap(lambda x: st.sampled_from([x, -x]))
LEVELS = st.one_of(unit_interval(), unit_interval(closest=300))
V = unit_interval(closest=12)

EXACT = st.builds(partial, st.just(sx.Exact), ANY, scale=SCALES)
EDGEWORTH = st.builds(partial, st.just(sx.Edgeworth), ANY, ORDERS, scale=SCALES)
CORNISH_FISHER = st.builds(partial, st.just(sx.CornishFisher), ANY, ORDERS, scale=SCALES)
LARGE_SAMPLE = st.builds(partial, st.just(sx.LargeSample), ANY, st.integers(0, 8), modified=st.booleans(), scale=SCALES)
LARGE_SAMPLE = LARGE_SAMPLE.filter(lambda make: not make.keywords["modified"] or make(modified=False).rho > 0)
BOUNDS = st.builds(partial, st.just(sx.ErrorBounds), COVERED, ORDERS, st.booleans())


def calls(maker, names, *arguments):
    return st.tuples(maker, st.sampled_from(names.split()), st.tuples(*arguments))


CALLS = {
    "exact": calls(EXACT, "cdf sf pdf logcdf logsf", POINTS) | calls(EXACT, "ppf isf", LEVELS),
    "moments": calls(EXACT, "cumulant moment", st.integers(1, 30)) | calls(EXACT, "cf lambda_moment", POINTS),
    "edgeworth": calls(EDGEWORTH, "cdf sf pdf cf", POINTS) | calls(EDGEWORTH, "gamma", st.integers(1, 9), ORDERS),
    "cornish_fisher": calls(CORNISH_FISHER, "ppf isf size", LEVELS),
    "large_sample": calls(LARGE_SAMPLE, "cdf sf", POINTS) | calls(LARGE_SAMPLE, "ppf isf size", LEVELS),
    "lemma": calls(BOUNDS, "B c_v", V) | calls(BOUNDS, "R", st.integers(1, 9), ORDERS, V) | calls(BOUNDS, "b", ORDERS),
    "theorem": calls(BOUNDS, "U1 I2 U3", V)
    | calls(BOUNDS, "U2 U2_simple", V, V)
    | calls(BOUNDS, "F", magnitudes(-9, 15)),
}


def parts(result):
    return [result.real, result.imag] if hasattr(result, "_mpc_") else [result]


@pytest.mark.parametrize("family", CALLS)
@given(st.data(), st.integers(1, 40))
def test_arithmetics_and_precisions_agree(family, data, digits):
    make, name, arguments = data.draw(CALLS[family])
    # With few digits, twice as many would not decide the rounding.
    settings = (digits, False), (digits, True), (max(2 * digits, digits + 10), False)
    results = [getattr(make(digits=d, certify=certify), name)(*arguments) for d, certify in settings]
    for plain, certified, finer in zip(*map(parts, results), strict=True):
        lower, upper = certified.enclosure
        assert lower <= plain <= upper
        with mp.workdps(finer.digits + 10):
            assert_correct(plain, finer)
            assert_correct(certified, finer)


@given(ANY, POINTS)
def test_tails_add_up_to_one(design, x):
    exact = sx.Exact(design)
    with ball_precision():
        assert_same(enclosure(exact.cdf(x)) + enclosure(exact.sf(x)), 1, digits=29)


def as_fraction(number):
    return Fraction(int(number.man)) * Fraction(2) ** int(number.exp) * (-1 if number < 0 else 1)


@given(ANY, st.sampled_from(["X", "lrt"]), LEVELS)
def test_ppf_inverts_cdf(design, scale, q):
    """The smaller tail crosses its level between the ends of the quantile's enclosure."""
    lower, upper = map(as_fraction, sx.Exact(design, scale=scale, digits=12).ppf(q).enclosure)
    finer = sx.Exact(design, scale=scale, digits=70)
    assert 0 < upper - lower < lower / 10**12
    if q < Fraction(1, 2):
        assert_increasing(finer.cdf(lower), q, finer.cdf(upper))
    else:
        assert_increasing(finer.sf(upper), 1 - q, finer.sf(lower))


@given(ANY, st.lists(POINTS, min_size=3, max_size=6), st.sampled_from(["cdf", "sf", "pdf", "logsf"]))
def test_points_that_share_nodes_agree_with_single_points(design, centres, name):
    points = [centres[0] + Fraction(k, 50) for k in range(45)] + centres
    together = getattr(sx.Exact(design, digits=15), name)(points)
    for i in (0, 44, -1):
        assert str(together[i]) == str(getattr(sx.Exact(design, digits=15), name)(points[i]))


@given(gamma_laws(), magnitudes(-2, 1))
def test_a_law_of_ones_own_agrees_with_the_oracles_contour(law, multiple_of_mean):
    exact = sx.Exact(law, scale="X", digits=10)
    x = float(exact.mean()) * float(multiple_of_mean)
    with mp.workdps(28):
        name = "sf" if multiple_of_mean > 1 else "cdf"
        theirs = oracle.GammaRatio(
            *([map(mp.mpmathify, pair) for pair in side] for side in (law.numerator, law.denominator))
        )
        assert_correct(getattr(exact, name)(x), getattr(oracle, name)(theirs, mpf(x)))


@given(designs(max_steps=4, max_groups=3, max_p=12), magnitudes(-2, 2))
def test_exact_law_agrees_with_the_oracles_contour(design, multiple_of_mean):
    exact = sx.Exact(design, scale="X", digits=10)
    x = float(exact.mean()) * float(multiple_of_mean)
    with mp.workdps(26 + len(str(design.N))):
        name = "sf" if multiple_of_mean > 1 else "cdf"
        law = oracle.Steps(design.rows, design.columns, design.groups)
        assert_correct(getattr(exact, name)(x), getattr(oracle, name)(law, mpf(x)))
