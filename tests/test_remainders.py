"""Each remainder bound of docs/method.md against the remainder itself, at settings coarse enough for it to show.

Each test also asks that the bound be within a stated factor, so that an infinite or huge bound cannot pass.
"""

from fractions import Fraction
from itertools import pairwise

import pytest
from flint import acb, acb_poly, arb
from mpmath import mp

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, working_precision
from sphexact.formulas import edgeworth
from sphexact.formulas.cumulants import cgf_derivative
from sphexact.formulas.law import cgf, law_of
from sphexact.inversion import contour, decay, distance, expansion, fourier, rule, saddle
from sphexact.inversion.model import Model
from sphexact.inversion.transform import ChiSquare, Sphericity, cgf_by_series
from tests import oracle

DESIGNS = [
    sx.Design.complete(N=6, p=2),
    sx.Design(N1=5, N2=500, p1=1, p2=2),
    sx.Design(N1=41, N2=20, p1=5, p2=5),
    sx.Design.monotone(rows=(40, 30, 22), columns=(6, 6, 8), groups=2),
]
each_design = pytest.mark.parametrize("design", DESIGNS, ids=lambda d: f"p{d.p}")
GRID = [arb(k) / 8 for k in range(-8, 9)]


@pytest.fixture
def ar():
    with working_precision(256):
        yield BallArithmetic(256, 60)


def bounds_within(bound, error, factor):
    return abs(error) < bound < factor * abs(error)


def largest(values):
    return max((abs(value).upper() for value in values), key=float)


def hyperbola(centre, size, angle, u):
    """z and dz/du."""
    w = acb(angle, u)
    return centre + size * w.sin(), acb(0, 1) * size * w.cos()


def coarse_contour(transform, deviations, tolerance=2.0**-12):
    at_zero = saddle.origin(transform)
    x = midpoint(at_zero.slope + deviations * at_zero.sigma)
    return x, contour.plan(transform, saddle.saddle(transform, x), x, x, arb(tolerance))


def terms(ar, transform, path, x, count):
    """The trapezoid rule's terms for the density, with their nodes."""
    for k in range(count):
        z, slope = hyperbola(path.centre, path.size, path.angle, arb(path.step) * (k + 0.5))
        yield z, (transform.cgf(ar, z) - z * ball(x)).exp() * slope * path.step / arb.pi()


@each_design
@pytest.mark.parametrize("place", [-30, 0, 0.99])
def test_jet_encloses_the_derivatives(ar, design, place):
    transform = Sphericity(design)
    v = (ball(transform.pole) * place).mid()
    at = saddle.jet(transform, ar, v)
    for s, found in ((1, at.slope), (2, at.curvature)):
        assert found.contains(cgf_derivative(ar, law_of(ar, design), s, v))
        assert found.rel_accuracy_bits() > 30


@each_design
@pytest.mark.parametrize("angle", [0.01, 0.4, 0.78])
@pytest.mark.parametrize("size", [0.1, 1, 30])
def test_exponent_falls_along_a_hyperbola(ar, design, angle, size):
    transform = Sphericity(design)
    at = saddle.jet(transform, ar, ball(transform.pole) / 2)
    size, (sine, cosine) = size * at.gap, arb(angle).sin_cos()
    steps = [hyperbola(-size * sine, size, angle, arb(k) / 4)[0] for k in range(1, 30)]
    G = [(transform.cgf(ar, at.v + step) - at.K - step * at.slope).real for step in steps]
    rate = at.curvature / 2 * (2 * size * cosine**2 / sine).min(at.gap)
    assert all(g < -rate * step.real for g, step in zip(G, steps, strict=True))
    assert all(a > b for a, b in pairwise(G))


@each_design
@pytest.mark.parametrize("deviations", [-0.7, 0, 4])
def test_edges_bound_their_integrals(ar, design, deviations):
    transform = Sphericity(design)
    x, path = coarse_contour(transform, deviations)
    for angle, edge in ((contour.LEFT_ANGLE, path.left), (contour.RIGHT_ANGLE, path.right)):
        pieces = list(terms(ar, transform, path._replace(angle=angle, step=0.02), x, 400))
        assert bounds_within(edge.density, sum(abs(term) for _, term in pieces), 100)
        assert bounds_within(edge.tail, sum(abs(term / z) for z, term in pieces), 300)


@pytest.mark.parametrize("deviations", [-0.9, 0, 3, 12])
def test_aliasing_and_pole_terms_on_the_exponential_law(ar, deviations):
    transform = Sphericity(sx.Design.complete(N=6, p=2))
    x, path = coarse_contour(transform, deviations, 2.0**-30)
    pieces = list(terms(ar, transform, path, x, int(6 / path.step)))
    sf, tail = (-2 * ball(x)).exp(), sum(term / z for z, term in pieces).imag
    (density_bound, tail_bound), (cdf_pole, sf_pole) = path.aliasing(), path.pole_terms()
    assert abs(sum(term for _, term in pieces).imag - 2 * sf) < density_bound < 2.0**-20
    assert abs(sf_pole + tail - sf) < tail_bound < 2.0**-28
    assert abs(cdf_pole - tail - (1 - sf)) < tail_bound


@each_design
def test_truncation_bounds_the_omitted_terms(ar, design):
    transform = Sphericity(design)
    x, path = coarse_contour(transform, 1)
    pieces = list(terms(ar, transform, path, x, int(5 / path.step)))
    for last in (0, 2, 4):
        z, u = pieces[last][0], arb(path.step) * (last + 0.5)
        bound = rule.truncation(path, u, abs((transform.cgf(ar, z) - z * ball(x)).exp()), ball(x))
        assert bounds_within(bound, sum(abs(term) for _, term in pieces[last + 1 :]), 1e4)


@pytest.mark.parametrize("tolerance", [2.0**-6, 2.0**-20])
def test_rule_and_its_models_enclose_a_closed_form(ar, tolerance):
    transform, lo, hi = ChiSquare(4), Fraction(2), Fraction(6)
    coarse = rule.Rule(transform, saddle.saddle(transform, lo), lo, hi, arb(tolerance))
    models = coarse.models()
    for x in (4 + 2 * u for u in GRID):
        sf = (1 + x / 2) * (-x / 2).exp()
        for name, true in {"sf": sf, "cdf": 1 - sf, "pdf": x / 4 * (-x / 2).exp()}.items():
            for found in (getattr(coarse.values(x), name), *models[name].values([x])):
                assert found.contains(true) and found.rad() < 100 * tolerance


def test_taylor_remainder_of_exponentials(ar):
    weights, exponents = [acb(1, 2), acb("0.01")], [acb(2, 1), acb(-3, 4)]
    for length in (8, 20):
        rests = [
            sum(
                w * ((e * u).exp() - acb_poly([1 / arb.fac_ui(n) for n in range(length)])(e * u))
                for w, e in zip(weights, exponents, strict=True)
            )
            for u in GRID
        ]
        assert bounds_within(rule.taylor_remainder(weights, exponents, length), largest(rests), 30)


@each_design
@pytest.mark.parametrize("count", [1, 6])
def test_series_of_K(ar, design, count):
    law = law_of(ar, design)
    for direction in (acb(1), acb(0, 1), acb(-0.6, 0.7)):
        z = direction * ball(Sphericity(design).pole) / 2
        found = cgf_by_series(ar, law, z, arb(0.5), count)
        assert found.exp().contains(cgf(ar, law, z).exp())
        assert found.real.rad() < cgf_derivative(ar, law, 2, arb(0)) * abs(z) ** 2 * 0.5**count * 1.01


def test_trimming_and_halving_keep_the_enclosure(ar):
    series = [1 / arb.fac_ui(n) for n in range(40)]
    model = Model.trimmed(Fraction(-1), Fraction(1), series, arb(2.0**-20))
    assert model.polynomial.degree() < 15
    for part in (model, *model.halves()):
        for x in (ball(part.lo), ball(part.hi)):
            # The growth of the error must cover what was dropped. The series itself is off by less than 2/40!.
            assert abs(part.values([x])[0].mid() - x.exp()) - 2 / arb.fac_ui(40) < part.error - 2.0**-20 < 2.0**-27


def exponents_of(design):
    transform = Sphericity(design)
    return [decay.true_exponent(transform)] + [decay.paper_exponent(transform)] * (design.p > 2)


@each_design
def test_decay_tail(ar, design):
    for g in exponents_of(design):
        for t in (arb(1), arb(design.N), arb(100 * design.N)):
            # exp(−g) falls, so right-hand values give a sum that is too small, but not by much.
            places = [(arb(k) / 40) ** 2 for k in range(150)]
            lower = sum((-g(t * b.exp(), 40)).exp() * (b - a) for a, b in pairwise(places))
            assert bounds_within(decay.tail_bound(g, t, g(t, 40)), lower, 1e6)


@each_design
def test_exponent_on_a_wide_ball(ar, design):
    for g in exponents_of(design):
        assert all(g(arb(3, 0.5), 40).contains(g(arb(t), 40)) for t in (2.5, 3.5))


@each_design
@pytest.mark.parametrize("start", [1, 30])
def test_panel_bounds_the_continuation_of_the_true_exponent(ar, design, start):
    g, t = decay.true_exponent(Sphericity(design)), arb(start)
    panel = decay.panel(g, t, arb(0.5), 30.0, g(t, 40))
    for u in GRID:
        w = panel.rho * acb(u).exp_pi_i()
        z = acb(0, 1) * t * (panel.half_width * (1 + (w + 1 / w) / 2)).exp()
        assert ((g.transform.cgf(ar, z) + g.transform.cgf(ar, -z)).real / 2).exp() < panel.bound <= 1


@pytest.mark.parametrize(("start", "half_width"), [(0.5, 0.6), (300, 0.6), (1e4, 3)])
@pytest.mark.parametrize("count", [2, 4])
def test_gauss_legendre_error_for_U3(ar, start, half_width, count):
    g, t = decay.paper_exponent(Sphericity(DESIGNS[1])), arb(start)
    panel = decay.panel(g, t, arb(half_width), 30.0, g(t, 40))
    nodes = decay._gauss_legendre(count, 256)
    found = half_width * sum(w * (-g(t * (half_width * (1 + x)).exp(), 80)).exp() for x, w in nodes)
    with mp.workdps(30):
        F = oracle.Lemma(oracle.TwoStep(5, 500, 1, 2)).F
        ends = mp.log(start), mp.log(start) + 2 * mp.mpf(half_width)
        true = arb(str(mp.quad(lambda s: mp.exp(-mp.exp(2 * s) * F(mp.exp(s))), ends)))
    assert abs(found - true) < panel.error(count) < true / 5 ** (count - 2)


@each_design
@pytest.mark.parametrize("order", [0, 2, 7])
def test_expansion_tails_and_taylor_series(ar, design, order):
    weights = edgeworth.weights_of(ar, law_of(ar, design), order)
    for far in map(arb, (0, 3, 9)):
        tails = [f(ar, weights, s * (far + 1 + u)) for u in GRID for f, s in ((edgeworth.sf, 1), (edgeworth.cdf, -1))]
        assert bounds_within(expansion.tail_bound(weights, far), largest(tails), 1e9)
    for centre in map(arb, (-5, 0.5)):
        series, rest = expansion.taylor_series(ar, weights, centre, arb(2), arb(2.0**-10))
        errors = [acb_poly(series)(u).real - edgeworth.cdf(ar, weights, centre + 2 * u) for u in GRID]
        assert largest(errors) < rest < 2.0**-10


def test_cramers_constant(ar):
    for x in (arb(k) / 4 for k in range(60)):
        for n, h in enumerate(edgeworth.hermite(ar, x, 80)):
            assert abs(h) * edgeworth.normal_pdf(ar, x) < expansion.derivative_bound([arb(1)], n + 1, x)


@pytest.mark.parametrize("order", [0, 3])
def test_models_of_the_difference_cover_the_line(ar, order):
    design = sx.Design.complete(N=6, p=2)
    difference = distance.Difference(Sphericity(design), order, arb(2.0**-12), 32)

    def true(x):
        return 1 - (-2 * ball(max(x, 0))).exp() - edgeworth.cdf(ar, difference.weights, 2 * ball(x) - 1)

    lo, hi = difference.whole_line()
    models = sorted(difference.models(lo, hi, difference.tolerance), key=lambda model: model.lo)
    assert [lo, *(model.hi for model in models)] == [*(model.lo for model in models), hi]
    for model in models:
        points = [model.lo + (model.hi - model.lo) * k / 4 for k in range(5)]
        assert all(a.contains(true(x)) for a, x in zip(model.values(list(map(ball, points))), points, strict=True))
        assert model.error < 2.0**-9
    assert largest(map(true, (lo, lo - 1, hi, hi + 1))) < difference.outside(lo, hi) < 2.0**-10


def test_peak_finds_both_of_two_equal_extremes(ar):
    size, places = distance.peak([Model.trimmed(Fraction(-1), Fraction(1), list(map(arb, (0, 1, 0, -1))), arb(1e-20))])
    assert size.contains(2 / arb(27).sqrt()) and size.rad() < 1e-19
    assert len(places) == 2
    for (lo, hi), sign in zip(places, (-1, 1), strict=True):
        assert ball(lo) < sign / arb(3).sqrt() < ball(hi) < ball(lo) + 1e-8


@each_design
@pytest.mark.parametrize("order", [0, 4])
def test_strip_bound_and_disc_models(ar, design, order):
    pair = fourier.Transforms(ar, Sphericity(design), order)
    bound = pair.strip_bound(arb(0.75))
    assert all(abs(pair.difference(acb(8 * u, y))) < bound for u in GRID for y in (-0.75, 0.75))
    for centre, power in ((0, order + 3), (2, 1)):
        model = fourier.disc_model(pair.difference, power, Fraction(centre), Fraction(1, 4), bound, arb(2.0**-8))
        points = [(u, centre + u / 4) for u in GRID if u != 0]
        errors = [model.polynomial(u) - pair.difference(acb(t)) / t**power for u, t in points]
        assert largest(errors) < model.error < 2.0**-7


@pytest.mark.parametrize("gap", [2, 0.001, 0])
def test_modulus_integral_near_and_at_a_zero(ar, gap):
    # ∫ |t − 1 + i·gap| t dt over [0, 2]
    model = Model.trimmed(Fraction(0), Fraction(2), [acb(0, gap), acb(1)], arb(2.0**-20))
    true = (1 + arb(gap) ** 2).sqrt() + (arb(gap) ** 2 * (1 / arb(gap)).asinh() if gap else 0)
    found = fourier.modulus_integral(model, 1)
    assert found.contains(true) and found.rad() < 2.0**-16
