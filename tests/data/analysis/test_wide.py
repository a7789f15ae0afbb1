"""Sphericity on data with more columns than rows."""

import json

import numpy as np
import pytest

import sphexact as sx
from tests.data.analysis import textbook
from tests.data.analysis.simulated import csv_text, dropout_data, orthonormal_contrasts, whole_numbers

WIDE = "wide-sphericity"
LENGTHS = [14, 3, 14, 10, 14, 14, 10, 3, 14, 10]
DATA, GROUPS = dropout_data(1, LENGTHS, correlated=False), np.arange(10) % 2
KEPT = np.array(LENGTHS) > 3


def test_a_short_step_is_left_out_whole_and_named():
    result = sx.exact_test(DATA, WIDE, groups=GROUPS)
    ((why, rows),) = result.left_out.items()
    assert rows == [1, 7] and why in " ".join(str(result).split())
    assert result.design == sx.WideSphericity(rows=(8, 5), columns=(10, 4), groups=2)
    expected = textbook.wide_sphericity(DATA[KEPT], textbook.indicators(GROUPS[KEPT]))
    assert float(result.statistic) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("contrasts", [False, True])
def test_the_order_of_the_rows_does_not_matter(contrasts):
    rng, covariate = np.random.default_rng(2), np.arange(10) ** 2 % 7
    found = set()
    for order in (rng.permutation(10) for _ in range(4)):
        result = sx.exact_test(DATA[order], WIDE, contrasts, GROUPS[order], covariates=covariate[order])
        found.add((str(result.statistic), str(result.pvalue), str(result.sigma2), result.design))
    assert len(found) == 1


def test_a_square_sample_has_mauchlys_statistic():
    """With N − 1 = p both tests exist, and the products of the rows have the eigenvalues of those of the columns."""
    data = dropout_data(3, [6] * 7)
    wide, usual = sx.exact_test(data, WIDE), sx.sphericity_test(data)
    assert (str(wide.W), str(wide.pvalue)) == (str(usual.W), str(usual.pvalue))


@pytest.mark.filterwarnings("ignore::sphexact.DataWarning")
def test_w_is_mauchlys_of_the_transposed_contrasts_in_r():
    """mauchly.test(lm(t(Y) %*% contr.poly(5) ~ 0)) in R 4."""
    assert float(sx.exact_test(whole_numbers(5, 9), WIDE).W) == pytest.approx(0.104169964955208, rel=1e-13)


def test_each_effect_has_its_test_and_names_the_rows_that_it_leaves_out():
    data = dropout_data(4, [24] * 5 + [21] * 2 + [2] * 2, correlated=False)
    table = sx.exact_test(data, WIDE, factors={"a": 2, "b": 12})
    values = textbook.observed_contrasts(data[:7], textbook.effect_basis([2, 12], [0, 1], np.arange(24)))
    assert float(table["a:b"].statistic) == pytest.approx(textbook.wide_sphericity(values, np.ones((7, 1))), rel=1e-9)
    data[5:7, 15:] = np.nan
    assert "5 and 6" in sx.exact_test(data, WIDE, factors={"a": 2, "b": 12})["b"].note


def test_more_than_500_measures(run):
    data = dropout_data(5, [600] * 7, correlated=False).round(3)
    table = csv_text([[f"g{j}" for j in range(600)], *data])
    found = json.loads(run("test", "-", "--hypothesis", WIDE, "--contrasts", "--format", "json", input=table).stdout)
    contrasts = orthonormal_contrasts(data)
    S = np.cov(contrasts.T)
    assert float(found["statistic"]) == pytest.approx(textbook.wide_sphericity(contrasts, np.ones((7, 1))), rel=1e-9)
    assert float(found["sigma2"]) == pytest.approx(np.trace(S) / 599, rel=1e-12)
    assert float(found["epsilon"]["greenhouse_geisser"]) == pytest.approx(np.trace(S) ** 2 / (599 * (S**2).sum()))
    refusal = run("test", "-", input=table).stderr
    assert "limit of 500" in refusal and WIDE in refusal


@pytest.mark.filterwarnings("ignore::sphexact.DataWarning")
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (dropout_data(1, [4] * 9), "use hypothesis='sphericity'"),
        (dropout_data(1, [9] * 2), "Too few rows"),
        (dropout_data(1, [9] * 2 + [2] * 5), "Too few rows"),
        (DATA[[0, 2, 4, 2]], "rows 1 and 3 .*are linearly dependent, as"),
        (np.vstack([DATA[[0, 2, 4]], DATA[[0, 2, 4]].mean(axis=0)]), "up to the rounding"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(sx.InputError, match=message):
        sx.exact_test(data, WIDE)


def test_the_usual_test_points_to_it():
    with pytest.raises(sx.InputError, match=f"use hypothesis='{WIDE}'"):
        sx.sphericity_test(DATA)


@pytest.mark.slow
@pytest.mark.parametrize(("N", "p", "ours", "johns"), [(8, 30, 0.28, 0.32), (15, 60, 0.68, 0.73), (15, 15, 0.24, 0.60)])
def test_the_manuals_table_of_power(N, p, ours, johns):
    """At 5%, against correlations of 0.4^|i − j|. John's test has its critical value from simulated null data."""
    noise = np.random.default_rng(1).normal(size=(2, 20_000, N - 1, p))
    root = np.linalg.cholesky(0.4 ** np.abs(np.subtract.outer(range(p), range(p))))
    null, other = (np.linalg.eigvalsh(y @ y.swapaxes(1, 2)) for y in (noise[0], noise[1] @ root.T))
    null, other = (values / values.mean(axis=1, keepdims=True) for values in (null, other))
    critical = float(sx.Exact(sx.WideSphericity(rows=N, columns=p), scale="X", digits=6).isf("0.05"))
    powers = [-np.log(other).sum(axis=1) > critical, other.var(axis=1) > np.quantile(null.var(axis=1), 0.95)]
    assert np.mean(powers, axis=1).tolist() == pytest.approx([ours, johns], abs=0.006)
