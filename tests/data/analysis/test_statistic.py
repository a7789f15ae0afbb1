"""The statistic, the p-value and the estimates, on simulated and on made-up data."""

import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import sphexact as sx
from tests.data.analysis.simulated import dropout_data, orthonormal_contrasts, statistic_by_regression

LENGTHS = [5] * 12 + [4] * 4 + [2] * 5 + [1] * 3
DATA = dropout_data(1, LENGTHS)
GROUPS = np.arange(len(LENGTHS)) % 3


def sphericity(data, *arguments, digits=12, **options):
    return sx.sphericity_test(data, *arguments, digits=digits, **options)


def figures(result):
    return str(result.statistic), str(result.W), str(result.pvalue)


@pytest.mark.parametrize("groups", [None, GROUPS, np.array([0, 1] * 8 + [2] * 8)], ids=["one", "three", "one lost"])
@pytest.mark.parametrize("contrasts", [False, True])
def test_statistic_is_the_likelihood_ratio(groups, contrasts):
    result = sphericity(DATA, contrasts, groups, digits=15)
    expected = statistic_by_regression(orthonormal_contrasts(DATA) if contrasts else DATA, groups)
    assert float(result.statistic) == pytest.approx(expected, rel=1e-11)
    assert float(result.W) == pytest.approx(np.exp(-expected / (21 if contrasts else 24)), rel=1e-11)


def test_design_counts_the_groups_of_each_step():
    design = sphericity(DATA, groups=[0, 1] * 8 + [2] * 8).design
    assert design == sx.Design.monotone(rows=(24, 21, 16, 12), columns=(1, 1, 2, 1), groups=(3, 3, 2, 2))


def test_closed_form_of_two_columns_to_200_digits():
    rows = [[1, 2], [2, 1], [3, 5], [4, 4], [7, 3], [1, 7]]
    # The scatter matrix is [[26, −3], [−3, 70/3]], and the p-value W^((N−2)/2).
    W = (26 * Fraction(70, 3) - 9) / ((26 + Fraction(70, 3)) / 2) ** 2
    result = sphericity(rows, digits=200)
    for found, expected in ((result.W, W), (result.pvalue, W**2)):
        assert abs(Fraction(str(found)) - expected) <= Fraction(1, 2 * 10**200)
        lower, upper = (Fraction(int(end.man)) * Fraction(2) ** int(end.exp) for end in found.enclosure)
        assert lower <= expected <= upper


def test_spherical_data_give_exactly_one():
    result = sphericity([[1, 1], [1, -1], [-1, 1], [-1, -1], [1, None], [-1, None]], digits=3)
    assert figures(result) == ("0", "1.00", "1.00")
    assert result.covariance.tolist() == [[1, 0], [0, 1]] and result.mean.tolist() == [0, 0]
    assert result.approximations["chi2"] == result.approximations["large_sample"] == 1


def test_nearly_spherical_data_keep_their_digits():
    # With variances 1 and 1 + ε, −2 log λ = −4 log(1 − ε²/(2 + ε)²), which is ε² to 50 digits.
    side = 1 + Fraction(1, 10**60)
    assert str(sphericity([[1, side], [1, -side], [-1, side], [-1, -side]]).statistic) == "4.00000000000e-120"


def test_order_of_rows_and_columns_has_no_effect():
    rng = np.random.default_rng(2)
    rows, columns = rng.permutation(len(DATA)), [3, 0, 4, 2, 1]
    for contrasts in (False, True):
        plain, mixed = sphericity(DATA, contrasts), sphericity(DATA[rows][:, columns], contrasts)
        assert figures(mixed) == figures(plain)
        assert str(mixed.mean) == str(plain.mean[columns])
        assert str(mixed.covariance) == str(plain.covariance[np.ix_(columns, columns)])


@pytest.mark.parametrize(("unit", "offset"), [(Fraction(1, 10**170), 0), (10**400, 0), (1, 10**90), (-3, 7)])
def test_units_and_offsets_have_no_effect(unit, offset):
    moved = [[None if np.isnan(x) else Fraction(x) * unit + offset for x in row] for row in DATA]
    assert figures(sphericity(moved, digits=30)) == figures(sphericity(DATA, digits=30))


@pytest.mark.filterwarnings("error")
def test_floats_at_extremes():
    whole = np.round(8 * DATA)
    for moved in (whole * 2.0**-1060, whole * 2.0**1000, whole + 2.0**52):
        assert figures(sphericity(moved)) == figures(sphericity(whole))


def test_no_determinant_underflows():
    data = dropout_data(3, [4] * 9)
    with pytest.warns(sx.DataWarning, match="Column 0 .* may not be a measure"):
        scaled = sphericity(data * [1, 2.0**-500, 2.0**-500, 2.0**-500])
    scatter = np.cov(data.T)
    expected = np.log(np.linalg.det(scatter)) - 3000 * np.log(2) - 4 * np.log(scatter[0, 0] / 4)
    assert float(mpmath.log(scaled.W)) == pytest.approx(expected, rel=1e-11)
    assert 0 < scaled.pvalue < mpmath.mpf("1e-2000")


def test_containers_agree():
    whole = np.round(8 * DATA)
    holes = np.isnan(whole)
    lists = [[None if np.isnan(x) else int(x) for x in row] for row in whole]
    columns = {name: list(column) for name, column in zip("abcde", zip(*lists, strict=True), strict=True)}
    containers = [
        lists,
        iter(map(tuple, lists)),
        [["NA" if x is None else f"{x}.0" for x in row] for row in lists],
        [[Decimal("NaN" if x is None else x) for x in row] for row in lists],
        whole.astype(np.float32),
        np.ma.array(np.where(holes, np.inf, whole), mask=holes),
        list(np.ma.array(np.where(holes, 0, whole), mask=holes)),
        np.rec.fromarrays(whole.T, names=list("abcde")),
        columns,
        pd.DataFrame(whole),
        pd.DataFrame(columns, dtype="Int64"),
        pl.DataFrame(columns),
        pl.DataFrame(whole),
    ]
    expected = figures(sphericity(whole, digits=6))
    assert [figures(sphericity(data, digits=6)) for data in containers] == [expected] * len(containers)


def test_large_integers_in_a_frame_are_not_rounded():
    small = {"a": [1, 2, 3, 4, 7], "b": [2, 1, 5, None, 3]}
    large = {name: [x and x + 2**62 for x in column] for name, column in small.items()}
    for frame in (pd.DataFrame(large, dtype="Int64"), pl.DataFrame(large)):
        assert figures(sphericity(frame)) == figures(sphericity(small))


def test_forms_of_groups_agree():
    frame = pd.DataFrame(DATA).assign(g=GROUPS, first=GROUPS == 0, second=GROUPS == 1)
    results = [
        sphericity(DATA, groups=[f"arm {g}" for g in GROUPS]),
        sphericity(DATA, groups=pl.Series(GROUPS)),
        sphericity(DATA, groups=frame[["first", "second"]]),
        sphericity(frame.drop(columns="g"), groups=["first", "second"]),
        sphericity(frame.drop(columns=["first", "second"]), groups="g"),
    ]
    assert {figures(result) for result in results} == {figures(sphericity(DATA, groups=GROUPS))}
    assert results[0].groups == ["arm 0", "arm 1", "arm 2"]


def test_only_the_span_of_a_contrast_matrix_matters():
    data = DATA[:12]
    differences = np.diff(np.eye(5), axis=0)
    polynomials = np.linalg.qr(np.vander(np.arange(5.0), increasing=True))[0][:, 1:]
    expected = figures(sphericity(data, True, digits=10))
    for matrix in (differences, differences.T.tolist(), polynomials, pd.DataFrame(differences)):
        assert figures(sphericity(data, matrix, digits=10)) == expected
    assert figures(sphericity(DATA, differences, gaps="drop", digits=10)) == expected


def em_estimates(data, groups):
    """The EM algorithm, which knows nothing of monotone patterns."""
    means, covariance = np.zeros((groups.max() + 1, data.shape[1])), np.eye(data.shape[1])
    for _ in range(400):
        filled, spread = data.copy(), np.zeros_like(covariance)
        for row, mean in zip(filled, means[groups], strict=True):
            lost, seen = np.isnan(row), ~np.isnan(row)
            if lost.any():
                slopes = np.linalg.solve(covariance[seen][:, seen], covariance[seen][:, lost])
                row[lost] = mean[lost] + (row[seen] - mean[seen]) @ slopes
                spread[np.ix_(lost, lost)] += covariance[lost][:, lost] - covariance[lost][:, seen] @ slopes
        means = np.array([filled[groups == g].mean(axis=0) for g in range(len(means))])
        covariance = ((filled - means[groups]).T @ (filled - means[groups]) + spread) / len(data)
    return means, covariance


def test_estimates_are_those_of_em():
    result = sphericity(DATA, groups=GROUPS)
    means, covariance = em_estimates(DATA, GROUPS)
    np.testing.assert_allclose(result.mean.astype(float), means, rtol=1e-7)
    np.testing.assert_allclose(result.covariance.astype(float), covariance, rtol=1e-7)
    centred = DATA - np.array([np.nanmean(DATA[g == GROUPS], axis=0) for g in range(3)])[GROUPS]
    assert float(result.sigma2) == pytest.approx(np.nanmean(centred**2), rel=1e-12)


def test_an_estimate_that_cancels_to_zero_is_zero():
    # y on x has the slope 1/3 and the means (1, 1/3) in the complete rows; over all rows x has the mean 0.
    result = sphericity([[0, 1], [0, -1], [3, 1], [-3, None]], digits=3)
    assert list(map(str, result.mean)) == ["0", "0"]


def test_estimates_that_do_not_exist_are_none():
    lost = sphericity(DATA, groups=[0, 1] * 8 + [2] * 8).mean
    assert [value is None for value in lost[2]] == [False, False, True, True, True]
    from_baseline = sphericity(DATA - DATA[:, :1], contrasts=True)
    assert from_baseline.mean is None and from_baseline.covariance is None
    assert figures(from_baseline) == figures(sphericity(DATA, contrasts=True))


@pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")
def test_approximations_are_those_of_the_distributions():
    result = sphericity(dropout_data(4, LENGTHS * 2, correlated=False), digits=40)
    options = {"scale": "lrt", "digits": 40}
    laws = {
        "chi2": sx.LargeSample(result.design, order=0, **options),
        "large_sample": sx.LargeSample(result.design, **options),
        "large_sample_modified": sx.LargeSample(result.design, modified=True, **options),
        "edgeworth": sx.Edgeworth(result.design, **options),
    }
    assert result.approximations.keys() == laws.keys()
    for name, law in laws.items():
        assert abs(Fraction(str(result.approximations[name])) / Fraction(str(law.sf(result.statistic))) - 1) < 1e-37
    assert float(result.approximations["chi2"]) == pytest.approx(stats.chi2.sf(float(result.statistic), 14), rel=1e-12)


def test_an_approximation_outside_its_range_warns_when_it_is_read():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = sphericity(np.vstack([np.eye(3), -np.eye(3)]) * [1, 1, 1.01])
    with pytest.warns(sx.ApproximationWarning, match="edgeworth"):
        assert result.approximations["edgeworth"] > 1


def test_result_pickles_and_leaves_no_global_state():
    before = mpmath.mp.prec, flint.ctx.prec
    result = sphericity(DATA, groups=GROUPS)
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result) and str(copy.covariance) == str(result.covariance)
    assert (mpmath.mp.prec, flint.ctx.prec) == before


def test_gaps_drop_and_truncate():
    gapped = DATA.copy()
    gapped[2, 1] = gapped[5, 0] = gapped[7, 3] = np.nan
    cut = gapped.copy()
    cut[2, 1:] = cut[5] = cut[7, 3:] = np.nan
    dropped, truncated = sphericity(gapped, gaps="drop"), sphericity(gapped, gaps="truncate")
    assert float(dropped.statistic) == pytest.approx(statistic_by_regression(np.delete(DATA, [2, 5, 7], axis=0)))
    assert float(truncated.statistic) == pytest.approx(statistic_by_regression(cut))
    assert dropped.left_out == {"a gap": [2, 5, 7]}
    assert (truncated.truncated, truncated.left_out) == ([2, 7], {"too few values before a gap": [5]})


@pytest.mark.parametrize("width", [2, 14])
def test_a_mean_at_a_tie_can_be_rounded(width):
    rows = np.round(100 * dropout_data(1, [width] * 19 + [1])).astype(object)
    rows[:, 0] = [Fraction(1015 + 3 * (2 * i - 19), 100) for i in range(20)]
    assert f"{sx.sphericity_test(rows, digits=8).mean[0]:.1f}" == "10.2"
