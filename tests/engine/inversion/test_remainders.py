"""Each bound of docs/theory/inversion.md against the remainder itself, at settings coarse enough for it to show.

Each test also asks that the bound be within a stated factor, so that an infinite or huge bound cannot pass.
"""

import math
from collections import Counter
from fractions import Fraction
from itertools import accumulate, count, pairwise, takewhile

import pytest
from flint import acb, acb_poly, arb

import sphexact as sx
from sphexact.arithmetic import barnes
from sphexact.arithmetic.ball import ball, midpoint
from sphexact.engine.inversion import contour, far, flat, rule, saddle
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.transform import ChiSquare, NullTransform
from sphexact.formulas.cumulants import cgf_derivative
from sphexact.formulas.law import law_of
from sphexact.hypotheses.factors import terms_of
from tests.remainders import GRID, bounds_within, each_design, largest


def hyperbola(centre, size, angle, u):
    """z and dz/du."""
    w = acb(angle, u)
    return centre + size * w.sin(), acb(0, 1) * size * w.cos()


def coarse_contour(transform, deviations, tolerance=2.0**-12):
    at_zero = saddle.origin(transform)
    x = midpoint(at_zero.slope + deviations * at_zero.sigma.min(1.42 * at_zero.slope))
    at = saddle.saddle(transform, x)
    with transform.precision(saddle.JET_BITS, x) as ar:
        return x, contour.steep_plan(transform, ar, at, x, x, max(12, -math.log(tolerance)), arb(tolerance))


def terms(ar, transform, path, x, number, first=0):
    """The trapezoid rule's terms for the density, with their nodes."""
    for k in range(first, number):
        z, slope = hyperbola(path.centre, path.size, path.angle, arb(path.step) * (k + 0.5))
        yield z, (transform.cgf(ar, z) - z * ball(x)).exp() * slope * path.step / arb.pi()


@each_design
@pytest.mark.parametrize("place", [-30, 0, 0.99])
def test_jet_encloses_the_derivatives(ar, design, place):
    transform = NullTransform(design._law)
    v = (ball(transform.pole) * place).mid()
    at = saddle.jet(transform, ar, v)
    for s, found in ((1, at.slope), (2, at.curvature)):
        assert found.contains(cgf_derivative(ar, law_of(ar, design._law), s, v))
        assert found.rel_accuracy_bits() > 30


@each_design
@pytest.mark.parametrize("angle", [0.01, 0.4, 0.78])
@pytest.mark.parametrize("size", [0.1, 1, 30])
def test_exponent_falls_along_a_hyperbola(ar, design, angle, size):
    transform = NullTransform(design._law)
    at = saddle.jet(transform, ar, ball(transform.pole) / 2)
    size, (sine, cosine) = size * at.gap, arb(angle).sin_cos()
    steps = [hyperbola(-size * sine, size, angle, arb(k) / 4)[0] for k in range(1, 30)]
    G = [(transform.cgf(ar, at.v + step) - at.K - step * at.slope).real for step in steps]
    rate = at.curvature / 2 * (2 * size * cosine**2 / sine).min(at.gap)
    assert all(g < -rate * step.real for g, step in zip(G, steps, strict=True))
    assert all(a > b for a, b in pairwise(G))


@each_design
@pytest.mark.parametrize("deviations", [-0.7, 0, 4])
@pytest.mark.slow
def test_edges_bound_their_integrals(ar, design, deviations):
    transform = NullTransform(design._law)
    x, path = coarse_contour(transform, deviations)
    for angle, edge in ((contour.LEFT_ANGLE, path.left), (contour.RIGHT_ANGLE, path.right)):
        pieces = list(terms(ar, transform, path._replace(angle=angle, step=0.02), x, 400))
        assert bounds_within(edge.density, sum(abs(term) for _, term in pieces), 100)
        assert bounds_within(edge.tail, sum(abs(term / z) for z, term in pieces), 300)


@pytest.mark.parametrize("deviations", [-0.9, 0, 3, 12])
def test_aliasing_and_pole_terms_on_the_exponential_law(ar, deviations):
    transform = NullTransform(sx.Design.complete(N=6, p=2)._law)
    x, path = coarse_contour(transform, deviations, 2.0**-30)
    pieces = list(terms(ar, transform, path, x, int(6 / path.step)))
    sf, tail = (-2 * ball(x)).exp(), sum(term / z for z, term in pieces).imag
    (density_bound, tail_bound), (cdf_pole, sf_pole) = path.aliasing(), path.pole_terms()
    assert abs(sum(term for _, term in pieces).imag - 2 * sf) < density_bound < 2.0**-20
    assert abs(sf_pole + tail - sf) < tail_bound < 2.0**-28
    assert abs(cdf_pole - tail - (1 - sf)) < tail_bound


@each_design
def test_truncation_bounds_the_omitted_terms(ar, design):
    transform = NullTransform(design._law)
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


def counts(design, reach):
    """n(t) just after each pole or zero up to `reach` times the first, from the factors before they merge.

    A trace makes n fall between them, and a place is added for its branch point.
    """
    jumps, pole = Counter(), NullTransform(design._law).pole
    for times, (dof, weight, length) in terms_of(design._factors()):
        for first in (dof + l for l in range(length)):
            places = (Fraction(k * design._weight, 2 * weight) for k in count(first, 2))
            jumps.update(dict.fromkeys(takewhile(lambda t: t < reach * pole, places), times))
    branch, (dof, weight) = Fraction(design._weight, 2), design._law.trace or (0, 0)
    places = sorted({t for t in jumps if jumps[t]} | ({branch} if weight else set()))
    counted = zip(places, accumulate(jumps[t] for t in places), strict=True)
    return [(t, n + (dof - weight * t / branch) / 2 if t >= branch else n) for t, n in counted]


@each_design
def test_the_counting_function_keeps_its_limits(design):
    transform, steps = NullTransform(design._law), counts(design, 60)
    (order, gap, _), most = transform.first_pole, transform.most
    assert steps[0] == (transform.pole, order)
    assert all(t >= transform.pole + gap for t, _ in steps[1:])
    # Just before a pole, n is less by the pole's order and by what the trace has taken since.
    fall = Fraction(design._law.trace.weight, design._weight) if design._law.trace else 0
    assert all(n >= fall * (later - t) for (t, n), (later, _) in pairwise(steps) if 2 * t >= design._weight)
    assert all(0 <= n <= most for _, n in steps) and most < 400 * max(n for _, n in steps)


@each_design
@pytest.mark.parametrize("angle", [0.01, 0.9, 1.4])
def test_flat_edges_and_truncation(ar, design, angle):
    transform = NullTransform(design._law)
    x, most = midpoint(saddle.origin(transform).slope), ball(transform.most)
    size = (10 * most / ball(x)).mid()
    centre = (ball(transform.pole) / 4 - size * math.sin(angle)).mid()
    edge = flat.flat_edge(transform, ar, centre, size, angle, most, ball(x), ball(x))
    step = 0.05 / math.sqrt(1 + float(size / ball(transform.pole))) * math.cos(angle)
    path = contour.Contour(centre, size, angle, step, edge, edge, None, None, most)
    pieces = list(terms(ar, transform, path, x, 300))
    assert bounds_within(edge.density, sum(abs(term) for _, term in pieces), 1e5)
    assert bounds_within(edge.tail, sum(abs(term / z) for z, term in pieces), 1e6)
    if angle > 0.5:
        path = path._replace(step=0.05 / float(most))
        last = int(1 / path.step)
        (z, _), *later = terms(ar, transform, path, x, last + 40, last)
        modulus = abs((transform.cgf(ar, z) - z * ball(x)).exp())
        bound = rule.truncation(path, arb(path.step) * (last + 0.5), modulus, ball(x))
        assert bounds_within(bound, sum(abs(term) for _, term in later), 10)


@each_design
@pytest.mark.parametrize("deviations", [-0.7, 0, 6])
def test_flat_and_steep_contours_agree(ar, design, deviations, monkeypatch):
    transform = NullTransform(design._law)
    at_zero = saddle.origin(transform)
    x = midpoint(at_zero.slope + deviations * at_zero.sigma.min(1.42 * at_zero.slope))
    flatter = rule.Rule.relative(transform, x, x, 600 if design._f > 60 else 150)
    monkeypatch.setattr(rule, "flat_plan", lambda *_: None)
    steeper = rule.Rule.relative(transform, x, x, 600 if design._f > 60 else 150)
    assert len(flatter._nodes) != len(steeper._nodes)
    for one, other in zip(flatter.values(ball(x)), steeper.values(ball(x)), strict=True):
        assert one.overlaps(other) and min(one.rel_accuracy_bits(), other.rel_accuracy_bits()) > 135


@each_design
@pytest.mark.parametrize("reach", [40, 10**6])
def test_the_first_pole_decides_the_far_tail(ar, design, reach):
    transform = NullTransform(design._law)
    pole, one = transform.first_pole, arb(1)
    mean = far.rest_mean(transform, pole)
    x = midpoint((reach * far.leading_term_error(transform, pole, mean, one * 2**40) * 2**40).mid())
    error, order, rate = far.leading_term_error(transform, pole, mean, ball(x)), ball(pole.order), ball(transform.pole)
    residue = far.log_residue(transform, pole, mean, 60)
    assert far.log_residue(transform, pole, mean, 3).contains(residue) and residue.rad() < 2.0**-55
    leading = (residue + (order - 1) * ball(x).log() - rate * ball(x) - order.lgamma()).exp()
    true = rule.Rule.relative(transform, x, x, 60).values(ball(x))
    assert largest([true.pdf / leading - 1, true.sf * rate / leading - 1]) < error < 2 / reach


@pytest.mark.parametrize("z", [arb(3), acb(4, 4), acb(5, -2)], ids=str)
@pytest.mark.parametrize("length", [1, 4])
def test_the_series_of_barnes_g(ar, z, length):
    found, true = barnes.by_series(ar, z, length), acb(z + 1).log_barnes_g()
    assert acb(found).contains(true) and acb(found).real.rad() < 3 * abs(acb(found).mid() - true)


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


def test_trimming_and_halving_keep_the_enclosure(ar):
    series = [1 / arb.fac_ui(n) for n in range(40)]
    model = Model.trimmed(Fraction(-1), Fraction(1), series, arb(2.0**-20))
    assert model.polynomial.degree() < 15
    for part in (model, *model.halves()):
        for x in (ball(part.lo), ball(part.hi)):
            # The growth of the error must cover what was dropped. The series itself is off by less than 2/40!.
            assert abs(part.values([x])[0].mid() - x.exp()) - 2 / arb.fac_ui(40) < part.error - 2.0**-20 < 2.0**-27


@pytest.mark.parametrize("design", [sx.Design.complete(N=10, p=3), sx.Design(N1=9, N2=5, p1=2, p2=2)], ids=repr)
@pytest.mark.parametrize("angle", [0.8, 1.4])
def test_a_flat_edge_at_a_small_x(ar, design, angle):
    """There exp(−zx) falls too slowly to absorb the rise of K, which is bounded by a constant instead."""
    transform = NullTransform(design._law)
    x, most = midpoint(saddle.origin(transform).slope) / 100, ball(transform.most)
    size = ball(transform.pole).mid()
    centre = (size / 4 - size * math.sin(angle)).mid()
    assert ball(x) * size * math.sin(angle) < most * math.tan(angle) ** 2 / 4
    edge = flat.flat_edge(transform, ar, centre, size, angle, most, ball(x), ball(x))
    pieces = list(
        terms(ar, transform, contour.Contour(centre, size, angle, 0.03, edge, edge, None, None, most), x, 300)
    )
    assert bounds_within(edge.density, sum(abs(term) for _, term in pieces), 1e3 / math.cos(angle) ** float(most))


@pytest.mark.parametrize("tolerance", [1e-4, 1e-25])
def test_the_parts_of_a_wide_rule_enclose_a_closed_form(ar, tolerance):
    """On two complete columns of six rows, X is exponential with the rate 2."""
    transform, lo, hi = NullTransform(sx.Design.complete(N=6, p=2)._law), Fraction(1, 32), Fraction(3)
    wide = rule.Rule(transform, saddle.saddle(transform, lo), lo, hi, arb(tolerance), saddle.saddle(transform, hi))
    for start in (lo, Fraction(1, 4), Fraction(1)):
        part = wide.part(start, 3 * start)
        assert start == lo or len(part._nodes) < len(wide._nodes)
        models = part.models()
        for x in map(ball, (start, 2 * start, 3 * start)):
            sf = (-2 * x).exp()
            for name, true in {"cdf": 1 - sf, "sf": sf, "pdf": 2 * sf}.items():
                for found in (getattr(part.values(x), name), models[name].values([x])[0]):
                    assert found.contains(true) and found.rad() < 1e4 * tolerance
