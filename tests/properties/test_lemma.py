"""Lemma 1, Appendix B, and the inequalities on which they and U₃ rest."""

from fractions import Fraction
from math import factorial

from flint import acb, arb, arb_poly
from hypothesis import example, given
from hypothesis import strategies as st

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.testing.strategies import designs
from tests.properties.enclosures import assert_increasing, ball_precision, enclosure, magnitudes

WIDE = {"max_p": 10**5, "max_N": 10**12}
COVERED = st.one_of(designs(bounded=True), designs(bounded=True, **WIDE))


@given(COVERED, st.sets(st.integers(3, 40), min_size=1, max_size=4))
@example(sx.Design(N1=4, N2=1, p1=1, p2=1), {3, 40})
@example(sx.Design(N1=10**12, N2=0, p1=1, p2=1), {3, 40})
def test_lemma_1_on_both_sides(design, orders):
    exact, bounds = sx.Exact(design, certify=True), sx.ErrorBounds(design, certify=True)
    for s in orders:
        with ball_precision():
            reduced = enclosure(exact.cumulant(s)) / factorial(s)
            assert_increasing(0, reduced, enclosure(bounds.b(s - 3)) / enclosure(bounds.m) ** (s - 2))


@given(designs(max_steps=5, max_groups=4, **WIDE), st.integers(1, 40))
def test_cumulants_are_positive_for_every_design(design, s):
    assert_increasing(0, sx.Exact(design, scale="X", certify=True).cumulant(s))


@given(COVERED, st.integers(1, 12), st.integers(0, 12))
def test_appendix_b(design, k, j):
    bounds = sx.ErrorBounds(design, certify=True)
    gamma, b = sx.Edgeworth(design, certify=True).gamma(k, j), [bounds.b(s) for s in range(j + 1)]
    with ball_precision():
        products = (arb_poly([*map(enclosure, b)]) ** k)[j]
        assert_increasing(0, gamma, products / enclosure(bounds.m) ** (j + k))


@given(st.integers(2, 40), magnitudes(-2, 12))
def test_polygamma_inequalities(s, a):
    """Appendix A's bounds on H_s(a) = (−1)^s ψ^(s−1)(a), each divided by (s − 1)!."""
    with ball_precision():
        a = enclosure(a)
        zeta, integral = BallArithmetic(600).hurwitz_zeta(s, a), a ** (1 - s) / (s - 1)
        assert_increasing(a**-s / 2 + integral, zeta, a**-s + integral)
        if a > 0.5:
            assert_increasing(zeta, (a - 0.5) ** (1 - s) / (s - 1))


@given(magnitudes(-1, 12), magnitudes(-12, 24))
def test_sum_and_integral(a, omega):
    """Σ 1/((a + k)² + ω), which is Im ψ(a + i√ω)/√ω, lies between its integral and that plus its first term."""
    with ball_precision():
        a, root = enclosure(a), enclosure(omega).sqrt()
        integral = (arb.pi() / 2 - (a / root).atan()) / root
        assert_increasing(integral, acb(a, root).digamma().imag / root, 1 / (a * a + root * root) + integral)


@given(COVERED, magnitudes(-3, 6))
def test_characteristic_function_is_below_its_bound(design, standardized):
    exact = sx.Exact(design, scale="X", certify=True)
    t = standardized / Fraction(float(exact.var()) ** 0.5)
    phi, F = exact.cf(t), sx.ErrorBounds(design, certify=True).F(t)
    with ball_precision():
        modulus = abs(acb(enclosure(phi.real), enclosure(phi.imag)))
        assert_increasing(modulus.log(), -enclosure(t * t) * enclosure(F))
