"""The oracle is itself checked, against closed forms and by a second route. See also tests/references."""

import numpy as np
import pytest
from mpmath import exp, mp, mpf

from tests import oracle


@pytest.mark.parametrize("x", ["1e-9", "400"])
def test_contour_gives_the_closed_form_at_p_2(x):
    with mp.workdps(30):
        law, tail = oracle.Mauchly(9, 2), exp(-7 * mpf(x) / 2)
        assert abs(oracle.sf(law, x) / tail - 1) < 1e-20
        assert abs(oracle.cdf(law, x) / (1 - tail) - 1) < 1e-20


def test_the_regressions_give_the_papers_statistic():
    data = np.random.default_rng(1).normal(size=(5, 14, 5))
    by_regression = oracle.steps_statistic(data, (14, 9), (2, 3), np.zeros(14, dtype=int))
    np.testing.assert_allclose(by_regression, oracle.two_step_statistic(data[:, :9], data[:, 9:, :2]), rtol=1e-11)


def test_gamma_pairs_give_a_beta_law():
    with mp.workdps(30):
        a, b, x = mpf(7) / 3, mpf("0.2"), mpf("0.7")
        law = oracle.GammaRatio([(a, 2)], [(a + b, 2)])
        assert abs(oracle.sf(law, x) / mp.betainc(a, b, 0, exp(-x / 2), regularized=True) - 1) < 1e-20
        assert abs(law.f - 2 * b) < 1e-25


def test_gamma_pairs_give_the_papers_moments():
    with mp.workdps(30):
        law = oracle.null_law("sphericity", sizes=[(14, 9)], columns=(2, 3))
        assert abs(law.mgf(mpf("-0.75")) / oracle.TwoStep(9, 5, 2, 3).moment("1.5") - 1) < 1e-25


def test_the_alternative_gives_the_moments_of_two_columns():
    """Carlson's average over two columns is Gauss's hypergeometric function, here without Euler's transformation."""
    with mp.workdps(30):
        law, h = oracle.Alternative((12,), (2,), (1,), variances=(6, 2)), mpf("1.5")
        b = mpf(11) / 2 + h
        assert abs(law.mgf(-h) / (law.null.mgf(-h) * 3**h * mp.hyp2f1(2 * h, b, 2 * b, -2)) - 1) < 1e-25


def test_cornish_fisher_of_order_2_is_theorem_3():
    with mp.workdps(30):
        law = oracle.TwoStep(9, 5, 2, 3)
        assert abs(oracle.cornish_fisher(law, 2, "0.01") / oracle.h_alpha(law, "0.01") - 1) < 1e-25
