"""The terms of Theorem 2 at arguments where their closed forms cancel, against the oracle with digits to spare."""

from fractions import Fraction
from itertools import pairwise

import pytest
from flint import arb
from mpmath import mp, mpf

import sphexact as sx
from sphexact.engine.bounds import extremes
from tests import oracle
from tests.digits import assert_correct
from tests.remainders import bounds_within

SIZES = 41, 20, 5, 5
D = sx.Design(N1=41, N2=20, p1=5, p2=5)
BOUNDS = sx.ErrorBounds(D, digits=20, certify=True)


def lemma():
    return oracle.Lemma(oracle.TwoStep(*SIZES))


@pytest.mark.parametrize(("k", "l", "terms"), [(1, 0, 2), (3, 2, 1), (2, 3, 4)])
def test_the_rest_of_the_series(ar, k, l, terms):
    found = extremes.by_series(ar, D._law, k, l, Fraction(1, 8), terms)
    with mp.workdps(50):
        true = arb(str(lemma().R(k, l, "0.125")))
    assert bounds_within(found.rad(), found.mid() - true, 1e4)


@pytest.mark.parametrize("certify", [False, True])
def test_small_v(certify):
    bounds, v = sx.ErrorBounds(D, digits=70, certify=certify), "1e-62"
    assert extremes.is_extreme(D._law, 0, Fraction(v))
    with mp.workdps(500):
        reference = oracle.Bounds(oracle.TwoStep(*SIZES), 2)
        assert_correct(bounds.B(v), reference.B(v))
        assert_correct(bounds.c_v(v), reference.c_v(v))
        assert_correct(bounds.R(3, 2, v), reference.R(3, 2, v))


def test_U1_from_the_series_is_the_formula(ar):
    with mp.workdps(40):
        for v in ("0.03", "0.9"):
            true = arb(str(oracle.Bounds(oracle.TwoStep(*SIZES), 3).U1(v)))
            assert abs(extremes.U1(ar, D._law, 3, Fraction(v)) / true - 1) < 1e-25


def test_the_least_v_gives_the_first_terms():
    with mp.workdps(40):
        reference, v = lemma(), mpf("1e-100000")
        b, m = reference.b, reference.m
        assert_correct(BOUNDS.B("1e-100000"), b(0))
        assert_correct(BOUNDS.R(2, 1, "1e-100000"), 2 * b(0) * b(1))
        assert_correct(BOUNDS.U1("1e-100000"), 2 / m**3 * b(2) * (m * v) ** 5 / 5)


def test_v_next_to_one_on_complete_data():
    bounds = sx.ErrorBounds(sx.Design.complete(N=30, p=4), digits=20, certify=True)
    with mp.workdps(80):
        assert_correct(
            bounds.R(2, 2, 1 - Fraction(1, 10**20000)),
            oracle.Lemma(oracle.TwoStep(30, 0, 4, 0)).R(2, 2, 1 - mpf("1e-40")),
        )


def test_a_long_remainder_of_a_power():
    with mp.workdps(120):
        reference = lemma()
        b = [reference.b(s) for s in range(120)]
        head = mp.fsum(mp.fdot(b[: j + 1], b[j::-1]) * mpf("0.9") ** j for j in range(120))
        assert_correct(BOUNDS.R(2, 120, "0.9"), (reference.B("0.9") ** 2 - head) / mpf("0.9") ** 120)


def test_F_at_both_ends():
    with mp.workdps(400):
        assert_correct(BOUNDS.F("1e-100000"), lemma().F("1e-60"))
        assert_correct(BOUNDS.F("1e100"), lemma().F("1e100"))


def test_the_limiting_forms_of_F_enclose_it(ar):
    with mp.workdps(50):
        near, far = (arb(str(lemma().F(t))) for t in ("1e-5", "1e9"))
    found = extremes.F_near_zero(ar, D._law, Fraction(1, 10))
    assert found.contains(near) and found.rad() < near / 40
    found = extremes.F_far_out(ar, D._law, Fraction(10**9), Fraction(1000))
    assert found.contains(far) and found.rad() < far / 1000


def test_U3_grows_like_the_logarithm_of_a_small_v():
    bounds = sx.ErrorBounds(D, digits=8, certify=True)
    with mp.workdps(24):
        true = lemma().U3("0.05")
    with mp.workdps(50):  # F cancels at small t, and below v = 10⁻⁹ the integrand is 1/t to 17 digits
        reference = lemma()
        ends = mp.linspace(mp.log(reference.m0 / 10**9), mp.log(reference.m0 / 20), 13)
        rule = mp.gauss_quadrature(12)
        for a, b in pairwise(ends):
            ts = [mp.exp((a + b + x * (b - a)) / 2) for x in rule[0]]
            true += (b - a) * mp.fdot(rule[1], [mp.exp(-t * t * reference.F(t)) for t in ts])
        assert_correct(bounds.U3("1e-100000"), true + 2 * 99991 * mp.log(10))
