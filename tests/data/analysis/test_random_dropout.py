"""The exact test of random dropout, and Little's χ² beside it."""

import numpy as np
import pytest
from scipy import stats

import sphexact as sx
from tests.data.analysis import textbook
from tests.data.analysis.simulated import dropout_data, whole_numbers
from tests.hypotheses.examples import GROUPS, LENGTHS


def estimates_by_em(data, model):
    """Each row's mean, and Σ."""
    missing, means, covariance = np.isnan(data), np.zeros(data.shape), np.eye(data.shape[1])
    for _ in range(600):
        filled, unseen = data.copy(), np.zeros_like(covariance)
        for row, mean, gone in zip(filled, means, missing, strict=True):
            slopes = np.linalg.solve(covariance[~gone][:, ~gone], covariance[~gone][:, gone])
            row[gone] = mean[gone] + (row - mean)[~gone] @ slopes
            unseen[np.ix_(gone, gone)] += covariance[gone][:, gone] - covariance[gone][:, ~gone] @ slopes
        means = model @ np.linalg.lstsq(model, filled, rcond=None)[0]
        covariance = ((filled - means).T @ (filled - means) + unseen) / len(data)
    return means, covariance


def littles_test(data, groups):
    """The sum over the patterns of the Mahalanobis distances of their means, and its degrees of freedom."""
    means, covariance = estimates_by_em(data, textbook.indicators(groups))
    lengths, total = (~np.isnan(data)).sum(axis=1), 0
    cells = set(zip(groups, lengths, strict=True))
    for group, seen in cells:
        gaps = (data - means)[(groups == group) & (lengths == seen), :seen]
        total += len(gaps) * gaps.mean(axis=0) @ np.linalg.solve(covariance[:seen, :seen], gaps.mean(axis=0))
    return total, sum(seen for _, seen in cells) - sum(lengths[groups == group].max() for group in set(groups))


@pytest.mark.parametrize("groups", [0 * GROUPS, GROUPS], ids=["one group", "three"])
def test_littles_chi_square_is_that_of_the_em_algorithm(groups):
    data = dropout_data(4, LENGTHS)
    result, (expected, df) = sx.exact_test(data, "random-dropout", groups=groups), littles_test(data, groups)
    name, statistic, found_df, pvalue = result.usual[0]
    assert (name, found_df, result.df) == ("Little's χ²", (df,), df)
    assert [float(statistic), float(pvalue)] == pytest.approx([expected, stats.chi2.sf(expected, df)], rel=1e-9)


def test_with_two_columns_it_is_students_t():
    data = dropout_data(5, [2] * 9 + [1] * 6)
    result = sx.exact_test(data, "random-dropout")
    assert result.design == sx.LinearHypothesis(rows=(15, 9), columns=(1, 1), groups=(2, 1), tested=(1, 0))
    assert float(result.pvalue) == pytest.approx(stats.ttest_ind(data[:9, 0], data[9:, 0]).pvalue, rel=1e-12)
    assert result.to_records()[0]["hypothesis"] == "random-dropout" and "cannot detect" in " ".join(str(result).split())


def test_one_time_of_dropout_is_manova_in_r():
    """summary(manova(Y[, 1:3] ~ left), test = "Wilks") in R 4."""
    data = whole_numbers(12, 4)
    data[7:, 3] = np.nan
    result = sx.exact_test(data, "random-dropout")
    found = [float(value) for value in (result.W, result.pvalue, result.usual[1].statistic)]
    assert found == pytest.approx([0.907165092075113, 0.843386180439164, 0.272893827847895], rel=1e-13)


def test_it_finds_dropout_that_depends_on_an_observed_value():
    data = dropout_data(6, [3] * 60)
    data[data[:, 1] < np.median(data[:, 1]), 2] = np.nan
    assert sx.exact_test(data, "random-dropout", digits=5).pvalue < 1e-8


def test_data_that_leave_nothing_to_compare():
    with pytest.raises(sx.InputError, match="no dropout to test"):
        sx.exact_test(dropout_data(1, [3] * 12), "random-dropout")
    with pytest.raises(sx.InputError, match="already tell when"):
        sx.exact_test(dropout_data(1, [3] * 8 + [2] * 4), "random-dropout", groups=[0] * 8 + [1] * 4)
