"""The tail of F against scipy, Arb's own incomplete beta function, and a closed form."""

from itertools import product

import pytest
from flint import arb
from scipy import stats

from sphexact.arithmetic.ball import working_precision
from sphexact.arithmetic.f_tail import f_tail


@pytest.mark.parametrize("df1", [1, 2, 3, 20, 301])
def test_the_remainders_bound_wherever_the_series_are_cut(df1):
    with working_precision(200):
        for df2, F in product((0.5, 1, 7.25, 288, 5000.5), (0.001, 0.9, 1, 1.25, 4, 9)):
            expected = arb(stats.f.sf(F, df1, df2)) * arb(1, 1e-10)
            for bits in (0, 3, 12, 200) if expected > 0 else ():
                assert f_tail(df1, arb(df2), arb(F), bits).overlaps(expected)
            assert f_tail(df1, arb(df2), arb(F), 200).rel_accuracy_bits() > 40


@pytest.mark.parametrize(("df1", "df2", "F"), [(3, 7.25, 0.5), (3, 7.25, 2), (5, 288.5, 30), (21, 3, 1.5)])
def test_many_digits(df1, df2, F):
    with working_precision(300):
        expected = (df2 / (df2 + df1 * arb(F))).beta_lower(arb(df2) / 2, arb(df1) / 2, regularized=True)
        found = f_tail(df1, arb(df2), arb(F), 300)
        assert found.overlaps(expected) and min(found.rel_accuracy_bits(), expected.rel_accuracy_bits()) > 150


def test_the_far_tail_with_a_huge_second_degree_of_freedom():
    """With df₁ = 4 it is y^a (1 + a (1 − y))."""
    with working_precision(300):
        a, F = arb(10**12) + 0.25, arb(10**6)
        y = a / (a + 2 * F)
        found = f_tail(4, 2 * a, F, 300)
        assert found.overlaps(y**a * (1 + a * (1 - y))) and found.rel_accuracy_bits() > 200
