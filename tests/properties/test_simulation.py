"""The exact law, the sampler and the statistic of raw simulated data are one distribution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sphexact as sx
from sphexact.testing.strategies import designs, hypotheses
from tests import oracle
from tests.oracle import likelihoods

SETS = 4000
# Small enough that thousands of runs raise no false alarm. It detects a shift of 0.06 in a distribution function.
FALSE_ALARM = 1e-7

SMALL = st.one_of(designs(max_p=8, max_N=50), designs(max_p=8, max_N=50, max_steps=4, max_groups=3))
SEEDS = st.integers(0, 2**32)


def raw(design, rng, cov=None):
    return oracle.simulate(rng, SETS, design.rows, design.columns, design.groups, cov)


@given(SMALL, SEEDS)
def test_exact_law_fits_raw_data_and_the_sampler_fits_both(design, seed):
    rng = np.random.default_rng(seed)
    assert_one_law(sx.Exact(design, scale="X", digits=5), raw(design, rng), rng)


@pytest.mark.parametrize("name", likelihoods.STATISTICS)
@given(st.data(), SEEDS)
@pytest.mark.slow
def test_so_they_do_under_every_other_hypothesis(name, data, seed):
    hypothesis, rng = data.draw(hypotheses(name, max_p=5, max_N=40, max_groups=3)), np.random.default_rng(seed)
    assert_one_law(sx.Exact(hypothesis, scale="lrt", digits=5), likelihoods.simulate(rng, SETS, hypothesis), rng)


def assert_one_law(exact, from_data, rng):
    levels = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    edges, shares = [0, *map(float, exact.ppf(levels)), np.inf], np.diff([0, *levels, 1])
    sampled = exact.rvs(10 * SETS, rng=rng)
    for values in (from_data, sampled):
        assert stats.chisquare(np.histogram(values, edges)[0], shares * len(values)).pvalue > FALSE_ALARM
    assert stats.ks_2samp(from_data, sampled, method="asymp").pvalue > FALSE_ALARM


@given(SMALL, SEEDS, st.booleans())
def test_sampler_fits_raw_data_under_any_covariance(design, seed, diagonal):
    rng = np.random.default_rng(seed)
    root = np.diag(np.exp(rng.normal(size=design.p))) @ (
        np.eye(design.p) + np.tril(rng.normal(size=(design.p,) * 2), -1)
    )
    cov = np.diag(np.diag(root) ** 2) if diagonal else root @ root.T
    sampled = sx.Exact(design, scale="X").rvs(5 * SETS, rng=rng, cov=cov)
    assert stats.ks_2samp(raw(design, rng, cov), sampled, method="asymp").pvalue > FALSE_ALARM
