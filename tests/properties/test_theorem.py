"""Each link of Theorem 2, at random orders."""

from fractions import Fraction

import pytest
from flint import arb
from hypothesis import assume, example, given
from hypothesis import strategies as st
from mpmath import mp, mpf

import sphexact as sx
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import proved_less
from sphexact.engine.bounds import decay
from sphexact.engine.inversion.transform import null_transform
from sphexact.testing.strategies import designs, hypotheses
from tests import oracle
from tests.properties.enclosures import assert_increasing, assert_same, ball_precision, enclosure, unit_interval

SMALL = designs(bounded=True, max_p=20)
COVERED = st.one_of(designs(bounded=True), designs(bounded=True, max_p=10**4, max_N=10**12))
WITH_U3 = st.one_of(designs(bounded=True, min_p=3), designs(bounded=True, min_p=3, max_p=10**4, max_N=10**12))
ORDERS = st.integers(0, 12)
# The oracle's integrals are estimated to a relative 1e-6. A bound must clear them by ten times that.
CLEARANCE = 1 + 1e-5


def expansion_of(design, order):
    return oracle.Edgeworth(oracle.TwoStep(design.N1, design.N2, design.p1, design.p2), order)


def times_m(bounds, v):
    return bounds.m * mpf(v.numerator) / v.denominator


@given(SMALL, st.integers(0, 6), unit_interval(closest=2))
def test_U1_bounds_I1(design, order, v):
    bounds = sx.ErrorBounds(design, order, certify=True)
    # φ_T − φ_{T,s} is of the size t^(s+3), and mv is small where N2 ≫ N1.
    with mp.workdps(40 + (order + 3) * (3 + len(str(design.N // design.N1)))):
        assert 0 < oracle.I1(expansion_of(design, order), times_m(bounds, v)) * CLEARANCE < bounds.U1(v).enclosure[0]


@given(SMALL, st.integers(0, 6), unit_interval(closest=2))
def test_closed_form_of_I2_bounds_its_integral(design, order, v):
    bounds = sx.ErrorBounds(design, order, certify=True)
    with mp.workdps(30):
        ratio = bounds.I2(v).enclosure[0] / oracle.I2(expansion_of(design, order), times_m(bounds, v))
    assert ratio > CLEARANCE if order else ratio == pytest.approx(1, rel=1e-6)


@given(COVERED, ORDERS, unit_interval(), unit_interval(), st.booleans())
def test_U2_bounds_I2(design, order, v, c, as_printed):
    bounds = sx.ErrorBounds(design, order, as_printed, certify=True)
    assert proved_less(bounds.I2(v), bounds.U2(v, c))


@pytest.mark.parametrize("condition", ["BOUND3", "BOUND4"])
@given(WITH_U3, ORDERS, unit_interval(), unit_interval())
def test_simple_U2_bounds_I2_under_either_condition(condition, design, order, v_part, c_part):
    """v and c are drawn from where the condition holds, up to its edge."""
    bounds = sx.ErrorBounds(design, order, certify=True)
    m, two_pi, root_two = Fraction(float(bounds.m)), Fraction("6.2831854"), Fraction("1.4142136")
    least_v = (Fraction("2.5066284") if condition == "BOUND3" else root_two) / m
    assume(least_v < 1)
    v = least_v + (1 - least_v) * v_part
    least_c = two_pi / (m * v) ** 2 if condition == "BOUND3" else 0
    assert proved_less(bounds.I2(v), bounds.U2_simple(v, least_c + (1 - least_c) * c_part))


@given(WITH_U3, unit_interval())
def test_U3_bounds_I3(design, v):
    def I3(ar):
        start = enclosure((design.n1 - design.p - Fraction(1, 2)) / 2 * v)
        return [2 * decay.integral(decay.true_exponent(null_transform(ar, design._law)), start, ar.goal)]

    # Where mv is small, both are near 2 log(1/mv) and differ in a later digit.
    assert_increasing(0, *Evaluator(12, True, 120).enclosed(I3), sx.ErrorBounds(design, digits=12, certify=True).U3(v))


@given(designs(max_steps=4, max_groups=3, max_p=300, max_N=10**9) | hypotheses(), ORDERS)
@example(sx.Independence(rows=5, columns=2), 2)
@example(sx.Design(N1=3, N2=5, p1=1, p2=1), 1)
def test_fourier_bound_bounds_the_maximum_error(design, order):
    """At order 0 the two agree to a relative 1/m²."""
    error = sx.Edgeworth(design, order, digits=8, certify=True).max_error().value
    assert_increasing(0, error, sx.ErrorBounds(design, order, digits=8, certify=True).fourier())


@given(WITH_U3, ORDERS)
def test_bound1_bounds_the_fourier_bound(design, order):
    bounds = sx.ErrorBounds(design, order, digits=8, certify=True)
    assert proved_less(bounds.fourier(), bounds.bound1().value)


def on_grid(parameter):
    return Fraction(round(float(parameter) * 20), 20)


def total(bounds, v, middle):
    terms = bounds.U1(v), middle, bounds.U3(v)
    with ball_precision():
        return sum(map(enclosure, terms)) / (2 * arb.pi())


@given(WITH_U3, ORDERS)
@example(sx.Design.from_dof(n=5000, n1=4000, p1=2000, p2=1000), 2)
def test_bound1_is_the_least_of_the_four(design, order):
    """BOUND1 ≤ its sum at another bound's v < that bound. The last step is decided on the one term that differs."""
    bounds = sx.ErrorBounds(design, order, digits=10, certify=True)
    first = bounds.bound1()
    assert_same(first.value, total(bounds, on_grid(first.v), bounds.I2(on_grid(first.v))), digits=9)
    others = (bounds.bound2(), bounds.U2), (bounds.bound3(), bounds.U2_simple), (bounds.bound4(), bounds.U2_simple)
    for other, middle in others:
        if other.v is None:
            assert other.value == mp.inf and middle == bounds.U2_simple and bounds.m < 3
            continue
        v, c = on_grid(other.v), on_grid(other.c)
        assert_same(other.value, total(bounds, v, middle(v, c)), digits=9)
        assert proved_less(bounds.I2(v), middle(v, c))
        if v != on_grid(first.v):
            assert_increasing(first.value, total(bounds, v, bounds.I2(v)))


@given(designs(bounded=True, min_p=3, max_p=300), st.integers(0, 6), st.sampled_from("1234"))
@example(sx.Design(N1=41, N2=20, p1=5, p2=5), 0, "2")
@example(sx.Design(N1=41, N2=20, p1=5, p2=5), 0, "4")
def test_bound_off_the_grid_is_no_worse(design, order, number):
    bounds = sx.ErrorBounds(design, order, digits=8, certify=True)
    bound = getattr(bounds, f"bound{number}")
    on, off = bound().value, bound(continuous=True).value
    assert off == on == mp.inf or proved_less(off, on)
    assert proved_less(bounds.fourier(), off)
