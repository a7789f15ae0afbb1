"""The refined solution that makes many steps affordable, against exact rationals."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, arb_mat, fmpq_mat

import sphexact as sx
from sphexact.arithmetic.ball import working_precision
from sphexact.data.analysis.pattern import Step
from sphexact.data.analysis.regression import inverse_bound, refined_solution, regressions
from sphexact.data.analysis.scatter import scatters
from tests.data.analysis.simulated import dropout_data, statistic_by_regression

STEPS = [Step(rows=60 - 2 * i, seen=18 + i, groups=2) for i in range(7)]


def steps_with_overlap(shared):
    """Whole numbers whose columns all hold `shared` times one vector, which makes S₁₁ nearly singular."""
    rng = np.random.default_rng(9)
    values = rng.integers(-99, 99, (60, 24)).astype(object) + shared * rng.integers(-9, 9, (60, 1)).astype(object)
    return scatters(values, np.arange(60) % 2, STEPS)


@pytest.mark.parametrize("shared", [0, 10**5, 10**12])
def test_balls_hold_the_exact_slopes(shared):
    steps = steps_with_overlap(shared)
    exact = [slopes for _, slopes, _ in regressions(steps, fmpq_mat)][1:]
    with working_precision(300):
        found = [slopes for _, slopes, _ in regressions(steps, arb_mat)][1:]
        a, b, _ = map(arb_mat, steps[3].parts())
        assert (refined_solution(a, b, inverse_bound(steps[-1])) is None) == (shared == 10**12)
    with working_precision(2000):
        for balls, rationals in zip(found, exact, strict=True):
            for ball, rational in zip(balls.entries(), rationals.entries(), strict=True):
                assert ball.contains(arb(rational)) and ball.rel_accuracy_bits() > 150


def test_the_bound_on_the_inverse_holds_for_every_step():
    steps = steps_with_overlap(10**3)
    with working_precision(100):
        bound = float(inverse_bound(steps[-1]))
    for step in steps[1:]:
        least = np.linalg.eigvalsh(np.array(step.parts()[0].tolist(), dtype=float) / step.scale)[0]
        assert 1 < bound * least < 100


def test_many_steps():
    data = dropout_data(10, [30] * 40 + list(range(1, 30)))
    expected = statistic_by_regression(data)
    assert float(sx.sphericity_test(data, digits=15).statistic) == pytest.approx(expected, rel=1e-11)
    huge = [[None if np.isnan(x) else Fraction(x) * 10 ** (400 * (j == 3)) for j, x in enumerate(row)] for row in data]
    plain, scaled = (sx.sphericity_test(values, digits=15).covariance for values in (data, huge))
    assert str(scaled[4:, 4:].tolist()) == str(plain[4:, 4:].tolist())
