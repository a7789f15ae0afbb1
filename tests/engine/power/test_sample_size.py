"""The least sample size, against the power at every smaller one."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from flint import ctx
from mpmath import mp

import sphexact as sx
from sphexact.engine.power.search import Search
from tests.engine.power.closed_forms import two_columns


@pytest.mark.slow
def test_two_columns_against_the_closed_form():
    found = sx.sample_size([1, "1.2"], power="0.9", q="0.01")
    with mp.workdps(15):
        powers = [1 - two_columns(N, "1.2", 2 * mp.log(100) / (N - 2))[0] for N in (found.N - 1, found.N)]
    assert found.N > 2000 and powers[0] < 0.9 <= powers[1]
    assert [float(found.power_before), float(found.power)] == pytest.approx(list(map(float, powers)), abs=1e-10)


@pytest.mark.slow
def test_the_least_size_is_found_where_the_power_does_not_rise():
    """With one row in five complete, each further incomplete row lowers the power against this covariance."""
    cov = ["2.3", 1, 4]
    designs = {N: sx.Design(N1=N // 5, N2=N - N // 5, p1=1, p2=2) for N in range(20, 42)}
    powers = {N: float(sx.Alternative(design, cov, digits=3).power()) for N, design in designs.items()}
    for start in (30, 35):
        target = (powers[start] + powers[start + 1]) / 2
        assert powers[start + 4] < powers[start + 1] < target - 1e-6
        found = sx.sample_size(cov, target, dropout="0.8", columns=(1, 2))
        assert found.N == min(N for N in powers if powers[N] >= target) == start and found.design == designs[start]


def test_groups_and_steps_of_dropout():
    found = sx.sample_size([4, 1, 2], "0.6", groups=3, dropout=(0.1, 0.2), columns=(1, 1, 1), digits=4)
    N = found.N
    assert found.design.rows == (N, N - math.ceil(N / 10), N - math.ceil(N / 5)) and found.design.groups == (3, 3, 3)
    assert found.power_before.enclosure[1] < 0.6 < found.power.enclosure[0]
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("kind", [float, np.float16, np.float32, np.longdouble, mp.mpf])
@pytest.mark.parametrize("holder", [lambda x: x, np.array, lambda x: np.array([x])], ids=["bare", "0-d", "array"])
@pytest.mark.parametrize(("share", "rows"), [(0.4, (5, 3)), (0.8, (15, 3)), (0.7, (10, 3)), (4 / 7, (7, 3))])
def test_a_float_share_is_the_fraction_that_was_typed(kind, holder, share, rows):
    assert sx.sample_size([1, 1], "0.01", dropout=holder(kind(share)), columns=(1, 1)).design.rows == rows


def test_a_tiny_share_still_loses_a_row():
    assert sx.sample_size([1, 1], "0.01", dropout=1e-12, columns=(1, 1)).design.rows == (4, 3)


def test_the_smallest_design_has_none_before_it():
    found = sx.sample_size([1, 1, 1], power="0.05", q="0.05", groups=2)
    assert (found.N, found.power_before, str(found.power)) == (5, None, "0.0500000000000000")


@pytest.mark.parametrize(
    ("cov", "options", "cause"),
    [
        ([2, 2], {}, "cannot be reached.*spherical"),
        ([1, 1 + Fraction(1, 10**6)], {}, "only 0.0500 at the limit of N = 10,000,000"),
        ([2, 1], {"power": 1}, r"power must lie in \(0, 1\)"),
        ([2, 1], {"q": 0}, "q must lie"),
        ([2], {}, "p ≥ 2"),
        ([2, 1], {"dropout": "0.2"}, r"columns=\(1, 1\)"),
        ([2, 1], {"dropout": 1, "columns": (1, 1)}, "below 1"),
        ([2, 1], {"dropout": "0.9999999", "columns": (1, 1)}, "so much dropout"),
        ([2, 1, 1], {"dropout": (0.3, 0.1), "columns": (1, 1, 1)}, "cannot fall"),
        ([2, 1], {"columns": (2, 1)}, "wrong size"),
        ([[2, 1], [1, 2]], {"dropout": 0.2, "columns": (1, 1)}, "not block diagonal"),
    ],
)
def test_refusals_name_their_cause(cov, options, cause):
    with pytest.raises(sx.InputError, match=cause):
        sx.sample_size(cov, **options)


@pytest.mark.parametrize("step", ["_reaches", "power_bound"])
def test_a_disturbed_step_is_begun_again(monkeypatch, step):
    original, pending = getattr(Search, step), [True]

    def disturbed(*arguments):
        if pending and pending.pop():
            ctx.prec = 53
        return original(*arguments)

    monkeypatch.setattr(Search, step, disturbed)
    assert sx.sample_size([2, 1, 1]).N == 81 and not pending


def test_a_small_size_may_reach_a_power_that_the_largest_misses():
    """With dropout the test is biased, so at a few rows this covariance has more power than at ten million."""
    cov, target = ["1.000000001", 1], 0.050000000004
    found = sx.sample_size(cov, target, columns=(1, 1), dropout="0.001")
    last = sx.Alternative(sx.Design(N1=9_990_000, N2=10_000, p1=1, p2=1), cov, digits=15).power()
    assert found.N == 5 and max(found.power_before, last) < target < found.power


def test_a_target_too_near_the_level_is_not_called_out_of_reach(monkeypatch):
    monkeypatch.setattr("sphexact.engine.power.search._SINGLES", -35)
    with pytest.raises(sx.PrecisionError, match=r"0.050000000004 was not found. No N below 1\d reaches it"):
        sx.sample_size(["1.000000001", 1], "0.050000000004")


@pytest.mark.slow
def test_a_local_alternative_against_the_noncentral_chi_square():
    """The power 0.8 needs a noncentrality of 12.8276 on 5 degrees of freedom, and a row gives ½ Σ (log λ − mean)²."""
    found = sx.sample_size([1, "1.005", "1.01"])
    assert found.N == pytest.approx(12.8276 / (1.5 * np.log([1, 1.005, 1.01]).var()), rel=1e-4)
    assert found.power_before < 0.8 <= found.power
