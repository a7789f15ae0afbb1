"""Each remainder bound of docs/theory/ against the remainder itself, at settings coarse enough for it to show.

Each test also asks that the bound be within a stated factor, so that an infinite or huge bound cannot pass.
"""

from fractions import Fraction
from itertools import pairwise, product

import pytest
from flint import acb, acb_poly, arb
from mpmath import mp

import sphexact as sx
from sphexact.arithmetic.ball import ball
from sphexact.engine.bounds import decay, expansion, fourier, peaks, quadrature
from sphexact.engine.bounds.cache import ExpansionCache
from sphexact.engine.bounds.edgeworth_difference import EdgeworthDifference, start_of_law
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.transform import NullTransform
from sphexact.formulas import edgeworth
from sphexact.formulas.law import law_of
from tests import oracle
from tests.remainders import DESIGNS, GRID, bounds_within, each_design, largest


def exponents_of(design):
    transform = NullTransform(design._law)
    if isinstance(design, sx.Design) and design.p > 2:
        return [decay.true_exponent(transform), decay.paper_exponent(transform)]
    return [decay.true_exponent(transform)]


@each_design
def test_decay_tail(ar, design):
    for g in exponents_of(design):
        for t in (arb(1), arb(design.N), arb(100 * design.N)):
            # exp(−g) falls, so right-hand values give a sum that is too small, but not by much.
            places = [(arb(k) / 40) ** 2 for k in range(150)]
            lower = sum((-g(t * b.exp(), 40)).exp() * (b - a) for a, b in pairwise(places))
            assert bounds_within(decay.tail_bound(g, t, g(t, 40)), lower, 1e6)


@each_design
def test_the_characteristic_function_falls_as_stated(ar, design):
    g = decay.true_exponent(NullTransform(design._law))
    for t in (ball(g.corner) * factor for factor in (1, 3, 100, 10**9)):
        least = ball(g.fall) * (t / ball(g.corner)).log()
        assert least < g(t, 40) < least + 12 * ball(g.fall)


@each_design
def test_the_characteristic_function_ends_as_a_power(ar, design):
    g = decay.true_exponent(NullTransform(design._law))
    for t in (ball(g.drift) * factor for factor in (2, 1000)):
        for ratio in (2, 10**9):
            assert abs(g(t * ratio, 60) - g(t, 60) - ball(g.fall) * arb(ratio).log()) < 2 * ball(g.drift) / t


@each_design
def test_exponent_on_a_wide_ball(ar, design):
    for g in exponents_of(design):
        assert all(g(arb(3, 0.5), 40).contains(g(arb(t), 40)) for t in (2.5, 3.5))


@each_design
@pytest.mark.parametrize("start", [1, 30])
def test_panel_bounds_the_continuation_of_the_true_exponent(ar, design, start):
    g, t = decay.true_exponent(NullTransform(design._law)), arb(start)
    panel = decay.panel(g, t, arb(0.5), 30.0, g(t, 40))
    for u in GRID:
        w = panel.rho * acb(u).exp_pi_i()
        z = acb(0, 1) * t * (panel.half_width * (1 + (w + 1 / w) / 2)).exp()
        assert ((g.transform.cgf(ar, z) + g.transform.cgf(ar, -z)).real / 2).exp() < panel.bound <= 1


@pytest.mark.parametrize(("start", "half_width"), [(0.5, 0.6), (300, 0.6), (1e4, 3)])
@pytest.mark.parametrize("count", [2, 4])
def test_gauss_legendre_error_for_U3(ar, start, half_width, count):
    g, t = decay.paper_exponent(NullTransform(DESIGNS[1]._law)), arb(start)
    panel = decay.panel(g, t, arb(half_width), 30.0, g(t, 40))
    nodes = quadrature.gauss_legendre(count, 256)
    found = half_width * sum(w * (-g(t * (half_width * (1 + x)).exp(), 80)).exp() for x, w in nodes)
    with mp.workdps(30):
        F = oracle.Lemma(oracle.TwoStep(5, 500, 1, 2)).F
        ends = mp.log(start), mp.log(start) + 2 * mp.mpf(half_width)
        true = arb(str(mp.quad(lambda s: mp.exp(-mp.exp(2 * s) * F(mp.exp(s))), ends)))
    assert abs(found - true) < panel.error(count) < true / 5 ** (count - 2)


@each_design
@pytest.mark.parametrize("order", [0, 2, 7])
def test_expansion_tails_and_taylor_series(ar, design, order):
    weights = edgeworth.weights_of(ar, law_of(ar, design._law), order)
    for far in map(arb, (0, 3, 9)):
        tails = [f(ar, weights, s * (far + 1 + u)) for u in GRID for f, s in ((edgeworth.sf, 1), (edgeworth.cdf, -1))]
        assert bounds_within(expansion.tail_bound(weights, far), largest(tails), 1e9)
    for centre, derivative in product(map(arb, (-5, 0.5)), (False, True)):
        length, rest = expansion.taylor_length(weights, centre, arb(2), arb(2.0**-10), derivative)
        hermite = edgeworth.hermite(ar, centre, len(weights) + length)
        series = acb_poly(expansion.taylor_series(weights, centre, arb(2), hermite, length, derivative))
        true = edgeworth.pdf if derivative else edgeworth.cdf
        assert largest(series(u).real - true(ar, weights, centre + 2 * u) for u in GRID) < rest < 2.0**-10


def test_cramers_constant(ar):
    for x in (arb(k) / 4 for k in range(60)):
        for n, h in enumerate(edgeworth.hermite(ar, x, 80)):
            assert abs(h) * edgeworth.normal_pdf(ar, x) < expansion.derivative_bound([arb(1)], n + 1, x)


@pytest.mark.parametrize("order", [0, 3])
def test_models_of_the_difference_cover_the_line(ar, order):
    design = sx.Design.complete(N=6, p=2)
    difference = EdgeworthDifference(ExpansionCache(NullTransform(design._law)), order, arb(2.0**-12), 32)

    def true(x):
        return 1 - (-2 * ball(max(x, 0))).exp() - edgeworth.cdf(ar, difference.weights, 2 * ball(x) - 1)

    lo, hi = difference.whole_line()
    models = sorted(difference.models(lo, hi), key=lambda model: model.lo)
    assert [lo, *(model.hi for model in models)] == [*(model.lo for model in models), hi]
    for model in models:
        points = [model.lo + (model.hi - model.lo) * k / 4 for k in range(5)]
        assert all(a.contains(true(x)) for a, x in zip(model.values(list(map(ball, points))), points, strict=True))
        assert model.error < 2.0**-9
    assert largest(map(true, (lo, lo - 1, hi, hi + 1))) < difference.outside(lo, hi) < 2.0**-10


@pytest.mark.parametrize("design", [d for d in DESIGNS if d._f <= 2], ids=repr)
@pytest.mark.parametrize("reach", [Fraction(1, 10), Fraction(1, 1000)])
def test_the_law_sets_off_at_least_so_fast(ar, design, reach):
    _, least = start_of_law(NullTransform(design._law), reach)
    slopes = [float(sx.Exact(design, scale="X", digits=8).cdf(reach / k) * k / reach) for k in (1, 3, 1000)]
    assert least < min(slopes) < 100 * least


@pytest.mark.parametrize("scale", ["X", "lrt"])
def test_a_peak_at_the_start_of_the_support_is_at_zero_exactly(scale):
    # X is exponential, so it starts at T = −1, where the normal law has Φ(−1).
    error = sx.Edgeworth(sx.Design.complete(N=20, p=2), 0, scale=scale, digits=100).max_error()
    with mp.workdps(110):
        assert error.at == 0 and abs(error.value / mp.ncdf(-1) - 1) < mp.mpf(10) ** -99
    assert sx.Edgeworth(sx.EqualCovariances(sizes=(5, 9), columns=1), 3, scale=scale).max_error().at == 0


def test_a_critical_point_is_enclosed_or_declined(ar):
    def point(*coefficients):
        return peaks.critical_point(Model.trimmed(Fraction(2), Fraction(4), list(map(arb, coefficients)), arb(1e-9)))

    # The function is within 1e-9 of −1 + 8u + u², so it may vanish wherever that polynomial is ±1e-9.
    found = point(-1, 8, 1)
    assert all(found.contains((17 + arb(shift)).sqrt() - 1) for shift in (-1e-9, 1e-9)) and found.rad() < 1e-9
    assert point(-1, 0, 4) is None and point(5, 1) is None


def test_peak_finds_both_of_two_equal_extremes(ar):
    size, places = peaks.peak([Model.trimmed(Fraction(-1), Fraction(1), list(map(arb, (0, 1, 0, -1))), arb(1e-20))])
    assert size.contains(2 / arb(27).sqrt()) and size.rad() < 1e-19
    assert len(places) == 2
    for (lo, hi), sign in zip(places, (-1, 1), strict=True):
        assert ball(lo) < sign / arb(3).sqrt() < ball(hi) < ball(lo) + 1e-8


@each_design
@pytest.mark.parametrize("order", [0, 4])
def test_series_on_a_disc(ar, design, order):
    cache = ExpansionCache(NullTransform(design._law))
    _, mean, sd, weights = cache.expansion(order, ar.bits)
    radius = Fraction(1, 4) if sd * ball(cache.transform.pole) > 0.8 else Fraction(1, 8)
    pair = fourier.CharacteristicFunctions(cache, order, radius, arb(2.0**-16), 32)

    def exact(t):
        z = acb(0, 1) * t / sd
        return (cache.transform.cgf(ar, z) - z * mean).exp()

    def expanded(t):
        return edgeworth.cf(ar, weights, t)

    for centre in (0, 2, 7):
        sampled = pair.exact_series(Fraction(centre), 8)
        taylor = fourier.expansion_series(weights, arb(centre), ball(radius), arb(2.0**-8))
        for true, (coefficients, error) in ((exact, sampled), (expanded, taylor)):
            circle = [acb(u).exp_pi_i() for u in GRID]
            assert (
                largest(acb_poly(coefficients)(u) - true(centre + u * ball(radius)) for u in circle) < error < 2.0**-7
            )
    model, points = pair.difference_at_zero(), [(u, acb(u * ball(radius))) for u in GRID if u != 0]
    errors = [model.polynomial(u) - (exact(t) - expanded(t)) / u ** (order + 3) for u, t in points]
    assert largest(errors) < model.error < 2.0**-13


def test_modulus_integral_with_a_negative_power(ar):
    # ∫ |t − 2| dt/t over [1, 3]
    found = quadrature.modulus_integral(Model.trimmed(Fraction(1), Fraction(3), [acb(0), acb(1)], arb(2.0**-20)), -1)
    assert found.contains(2 * (arb(4) / 3).log()) and found.rad() < 2.0**-16


@pytest.mark.parametrize("gap", [2, 0.001, 0])
def test_modulus_integral_near_and_at_a_zero(ar, gap):
    # ∫ |t − 1 + i·gap| t dt over [0, 2]
    model = Model.trimmed(Fraction(0), Fraction(2), [acb(0, gap), acb(1)], arb(2.0**-20))
    true = (1 + arb(gap) ** 2).sqrt() + (arb(gap) ** 2 * (1 / arb(gap)).asinh() if gap else 0)
    found = quadrature.modulus_integral(model, 1)
    assert found.contains(true) and found.rad() < 2.0**-16
