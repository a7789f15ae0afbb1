"""Under the hypothesis the p-value is uniform, with three steps, groups and contrasts at once."""

import numpy as np
import pytest
from scipy import stats

import sphexact as sx
from tests.data.analysis.simulated import dropout_data

LENGTHS = [5] * 9 + [4] * 3 + [3] * 4 + [1] * 2
GROUPS = np.arange(len(LENGTHS)) % 3
DRAWS = 400


def null_data(seed):
    """Spherical in its contrasts only: subjects differ in level, and groups in their course."""
    level = np.random.default_rng([seed, 1]).normal(scale=4, size=(len(LENGTHS), 1))
    return 2 * dropout_data(seed, LENGTHS, correlated=False) + level + np.outer(GROUPS, [0, 1, 3, 9, 2])


@pytest.mark.slow
def test_pvalues_are_uniform_where_those_of_chi2_are_not():
    results = [sx.sphericity_test(null_data(seed), True, GROUPS, digits=3) for seed in range(DRAWS)]
    assert results[0].design == sx.Design.monotone(rows=(16, 12, 9), columns=(2, 1, 1), groups=3)
    exact = np.array([float(result.pvalue) for result in results])
    by_chi2 = stats.chi2.sf([float(result.statistic) for result in results], 9)
    print(stats.kstest(exact, "uniform").pvalue, (exact < 0.05).sum(), (by_chi2 < 0.05).sum())
    assert stats.kstest(exact, "uniform").pvalue > 0.01
    assert stats.binomtest((exact < 0.05).sum(), DRAWS, 0.05).pvalue > 0.01
    assert stats.kstest(by_chi2, "uniform").pvalue < 1e-10
