"""Orders beyond those of the word-for-word oracle, and the polynomial products that they rest on."""

from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb

import sphexact as sx
from sphexact.arithmetic import hurwitz
from sphexact.arithmetic.ball import BallArithmetic, ball, working_precision
from sphexact.arithmetic.exact import RationalField
from sphexact.common.limits import MAX_ORDER
from sphexact.formulas.series import revert

pytestmark = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")

DESIGN = sx.Design.complete(N=60, p=20)


@pytest.fixture
def ar():
    with working_precision(200):
        yield BallArithmetic(200)


@pytest.mark.parametrize(("stop", "start"), [(0, 0), (2, 0), (12, 0), (20, 9), (21, 19), (40, 25)])
@pytest.mark.parametrize("kind", [arb, acb])
def test_a_product_keeps_each_coefficients_accuracy(ar, kind, stop, start):
    a, b = [Fraction(1, 7 ** (k * k)) for k in range(9)], [Fraction(3 ** (40 * k), k + 1) for k in range(20)]
    found = ar.product([kind(ball(x)) for x in a], list(map(ball, b)), stop, start)
    expected = [sum(a[i] * b[n - i] for i in range(9) if 0 <= n - i < 20) for n in range(start, stop)]
    for x, y in zip(found, expected, strict=True):
        assert x.real.overlaps(ball(Fraction(y))) and x.real.rel_accuracy_bits() > 190


@pytest.mark.parametrize("order", [0, 1, 2, 7, 24])
def test_reversion_gives_catalans_numbers(order):
    """δ = ε + δ²."""
    field, given = RationalField(), {(0, 1): 1, (0, 2): -1, (1, 0): -1}
    table = [[field.num(given.get((r, j), 0)) for j in range(order - r + 1)] for r in range(order + 1)]
    assert revert(field, table) == [int(mpmath.binomial(2 * n, n)) // (n + 1) for n in range(order)]


@pytest.mark.parametrize("a", [Fraction(1, 10**9), Fraction(7, 3), Fraction(121, 2), Fraction(10**15)], ids=str)
@pytest.mark.parametrize("s", [24, 47, 1000])
def test_zeta_in_batches(ar, a, s):
    found = ar.hurwitz_zeta(s, ball(a))
    with working_precision(2000):
        expected = arb(s).zeta(ball(a))
    assert found.overlaps(expected) and found.rel_accuracy_bits() > 180 and expected.rel_accuracy_bits() > 200


@pytest.mark.parametrize(("shift", "length"), [(0, 0), (0, 3), (5, 1), (9, 6)])
def test_the_rest_of_euler_maclaurin(ar, shift, length):
    for s, found in enumerate(hurwitz.by_euler_maclaurin(ar, arb(2.5), 2, 6, shift, length), start=2):
        assert found.is_finite() and found.contains(arb(s).zeta(arb(2.5)))


def test_edgeworth_at_order_200_is_the_exact_law_to_40_digits():
    expansion, exact = (each.sf("1.5") for each in (sx.Edgeworth(DESIGN, 200, digits=40), sx.Exact(DESIGN, digits=40)))
    assert str(expansion) == str(exact) == "0.07157695546189412757399142950584693192874"


def test_cornish_fisher_at_a_high_order_is_the_exact_quantile():
    assert str(sx.CornishFisher(DESIGN, 90).isf("0.05")) == str(sx.Exact(DESIGN).isf("0.05"))


def test_mpmath_and_the_balls_agree_where_one_takes_over():
    low, high = (sx.Edgeworth(sx.Design.complete(N=3000, p=1000), order).cdf(1) for order in (30, 31))
    assert str(low) == str(high)


@pytest.mark.slow
def test_the_highest_order():
    """By then the series has diverged. The value is that of a computation apart from this library."""
    assert str(sx.Edgeworth(DESIGN, MAX_ORDER).sf("1.5")) == "4.00816641669235289839613029420"
    error = sx.Edgeworth(DESIGN, MAX_ORDER, digits=6).max_error()
    at_peak = abs(sx.Edgeworth(DESIGN, MAX_ORDER, digits=8).cdf(error.at) - sx.Exact(DESIGN, digits=8).cdf(error.at))
    assert float(at_peak / error.value) == pytest.approx(1, rel=1e-5)


@pytest.mark.slow
def test_the_fourier_bound_stays_close_beyond_the_turning_point():
    error = sx.Edgeworth(DESIGN, 200, digits=4).max_error().value
    assert error < sx.ErrorBounds(DESIGN, 200, digits=4).fourier() < 2 * error
