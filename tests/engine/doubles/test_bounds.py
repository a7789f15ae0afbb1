"""Each bound behind the doubles bounds, and not by far."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, arb_poly

import sphexact as sx
from sphexact.arithmetic.ball import ball, working_precision
from sphexact.distributions.exact import in_doubles
from sphexact.engine.doubles import cells
from sphexact.engine.doubles.piece import VANISHING, ZERO, rounded
from sphexact.engine.doubles.tilted import Tilted, TiltedRule, economized
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.saddle import saddle
from sphexact.engine.inversion.transform import ChiSquare


@pytest.mark.parametrize(("f", "centre"), [(1, 1e-6), (1, 0.8), (2, 3), (7, 40), (3, 3000), (50, 10), (50, 55)])
def test_tilted_rule_encloses_the_chi_square_law(f, centre):
    """At a goal of 12 bits the rule's own error is all that there is to see."""
    transform, centre = ChiSquare(f), Fraction(centre)
    radius, at, upper = centre / 8, saddle(transform, centre), centre > f
    rule = TiltedRule.relative(Tilted(transform, at.v), centre - radius, centre + radius, 12, at._replace(v=arb(0)))
    with working_precision(200):
        models = rule.tail(ball(centre), ball(radius), upper), rule.density(ball(centre), ball(radius))
        half, worst = arb(f) / 2, 0
        for u in np.linspace(-1, 1, 9):
            x = ball(centre + radius * Fraction(u))
            tail = (x / 2).gamma_upper(half) if upper else (x / 2).gamma_lower(half)
            for model, truth in zip(models, (tail, (x / 2) ** (half - 1) * (-x / 2).exp() / 2), strict=True):
                truth *= (at.v * x).exp() / half.gamma()
                assert abs(model.polynomial(arb(u)) - truth) < model.error < truth / 20
                worst = max(worst, float(abs(model.polynomial(arb(u)) - truth) / model.error))
    assert worst > 1e-4


def test_economized_polynomial_keeps_the_enclosure():
    with working_precision(200):
        exponential = arb_poly([1 / arb.fac_ui(k) for k in range(40)])
        short = economized(Model(Fraction(-1), Fraction(1), exponential, arb(0)), arb(1e-6))
        misses = [abs(short.polynomial(arb(u)) - exponential(arb(u))) for u in np.linspace(-1, 1, 41)]
        assert short.polynomial.degree() == 7 and all(miss < short.error * (1 + 2.0**-40) for miss in misses)
        assert misses[-1] > short.error / 2


@pytest.mark.parametrize(("level", "slope"), [(-1, 0.3), (-600, -97.7), (300, 12.1), (-1e9, 3e8), (-1.7e308, 1e300)])
def test_rounding_bound_holds_against_balls(level, slope):
    centre, radius = 0.1, 0.37
    x = np.random.default_rng(1).uniform(centre - radius, centre + radius, 400)
    u = (x - centre) / radius
    with working_precision(1300):
        polynomial = arb_poly([arb(-0.5) ** k / (k + 3) for k in range(20)])
        level, slope = arb(level) * 1000 / 1001, arb(slope) * 1000 / 1001
        piece, bound = rounded(Model(Fraction(0), Fraction(1), polynomial, arb(0)), level, slope)
        errors = []
        for point, value, log in zip(x, piece.value(u), piece.log(u), strict=True):
            exactly = (arb(point) - centre) / radius
            truth = level + slope * exactly + polynomial(exactly).log()
            errors.append(abs(log - truth) / abs(truth).max(1))
            errors.append(abs(value / truth.exp() - 1) if level > -700 else arb(value))
        assert all(error < bound for error in errors) and any(error > bound / 50 for error in errors)


def test_nothing_is_proved_of_a_polynomial_that_reaches_zero():
    with working_precision(100):
        assert rounded(Model(Fraction(0), Fraction(1), arb_poly([1, 0, -1]), arb(0)), arb(0), arb(0))[1].is_nan()


def test_cells_that_vanish_are_below_the_threshold():
    law = in_doubles(sx.Exact(sx.Design(N1=41, N2=20, p1=5, p2=5), scale="lrt"))
    for root, x in ((law._lower, np.geomspace(1e-15, 1e-11, 9)), (law._upper, np.geomspace(1e3, 1e4, 9))):
        gone = np.concatenate([run[: run.size * (patch.tail is ZERO)] for patch, run in root.cover(x, False)])
        assert 0 < gone.size < x.size
        assert max(law.log_tail(gone, root.upper).max(), law.log_density(gone).max()) < VANISHING * np.log(2)


def test_a_cell_without_a_proof_gives_no_value(monkeypatch):
    monkeypatch.setattr(cells, "TOLERANCE", 1e-17)
    with pytest.raises(sx.PrecisionError, match="12 proved digits"):
        in_doubles(sx.Exact(sx.Design(N1=41, N2=20, p1=5, p2=5))).tail(1.0, upper=True)
