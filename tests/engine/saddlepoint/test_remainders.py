"""Each bound of the saddlepoint series in docs/theory/saddlepoint.md, where it is large enough to matter."""

from fractions import Fraction

import pytest
from flint import arb

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic, ball, working_precision
from sphexact.engine.inversion.transform import NullTransform
from sphexact.engine.saddlepoint import series
from sphexact.formulas import saddlepoint as formulas

# X is exponential of this rate: K(z) = −log(1 − z/rate), and the saddle point of x is rate − 1/x.
EXPONENTIAL, RATE = sx.Design.complete(N=10, p=2), 4


@pytest.fixture
def ar():
    with working_precision(200):
        yield BallArithmetic(200)


@pytest.mark.parametrize("u", [-0.6, -0.1, 0.1, 0.6])
@pytest.mark.parametrize("length", [6, 12])
def test_the_rest_of_the_series_about_the_mean(ar, u, length):
    """The exponential law has λ_r = (r − 1)!, and the radius 1."""
    u, h = arb(u), [ball(Fraction(2, m + 2)) for m in range(length)]
    table = [formulas.shape_power(ar, h, k) for k in range(3)]
    w, terms = series.near_mean(ar, h, table, u, arb(1))
    true_w = u.sgn() * (2 * (u - u.log1p())).sqrt()
    assert w.contains(true_w) and w.rad() < 0.1
    for k, term in enumerate(terms):
        assert term.is_finite() and term.contains(formulas.tail_term(ar, table[k], k, 1 / u, 1 / true_w))


@pytest.mark.parametrize("z", [1.8, 1.97, 2.03, 2.2])
def test_a_poor_guess_still_encloses_the_saddle_point(ar, z):
    transform = NullTransform(EXPONENTIAL._law)
    saddle = series.enclose_saddle(transform, ar, arb(0.5), arb(z))
    assert abs(saddle.z - (RATE - 2)) < saddle.radius < 0.5
    for r, cumulant in enumerate(series._tilted_cumulants(transform, ar, saddle, 6), start=2):
        assert cumulant.is_finite() and cumulant.contains(arb(r).gamma() / 2**r)
    w = series._signed_root(transform, ar, saddle)
    assert w.is_finite() and w.contains((2 * (1 - arb(2).log())).sqrt())


def test_a_guess_too_far_off_is_declined(ar):
    assert series.enclose_saddle(NullTransform(EXPONENTIAL._law), ar, arb(0.5), arb(1)).radius.is_nan()


@pytest.mark.parametrize("w", [-0.3, 0.5, 1.2, 30])
def test_mills_ratio_on_a_wide_ball(ar, w):
    found = series.mills_ratio(ar, arb(w, 0.125))
    for end in (arb(w) - 0.125, arb(w) + 0.125):
        assert found.rad() < 1 and found.contains(
            (end / arb(2).sqrt()).erfc() * (end**2 / 2).exp() * (ar.pi / 2).sqrt()
        )


@pytest.mark.parametrize("z", [-3, 0, 1.5])
def test_the_slope_is_that_of_the_lower_tail(ar, z):
    transform, step = NullTransform(sx.Design.complete(N=10, p=3)._law), arb(2) ** -60
    here, beside = (series.at_saddle(transform, 3, (z + shift).mid(), 150) for shift in (arb(0), step))
    for order, slope in enumerate(here.slope):
        assert abs((beside.cdf[order] - here.cdf[order]) / step / slope - 1) < 1e-15
