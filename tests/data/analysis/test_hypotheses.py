"""Single hypotheses on raw data: closed forms and refusals. tests/hypotheses has what all must pass."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import sphexact as sx
from tests.data.analysis import textbook
from tests.data.analysis.simulated import dropout_data
from tests.hypotheses.examples import GROUPS, SETS, SQUARE, N, drop


def test_the_order_of_rows_and_columns_is_free():
    data, rows, columns = drop(dropout_data(4, [5] * N)), np.random.default_rng(5).permutation(N), [3, 0, 4, 2, 1]
    sets = [[columns.index(j) for j in members] for members in SETS]
    found = sx.exact_test(data[rows][:, columns], "independence", groups=GROUPS[rows], sets=sets, digits=12)
    assert found.design == sx.Independence(
        rows=(25, 20, 13), columns=(2, 1, 2), groups=(3, 3, 2), sets=((1, 0, 1), (1, 1, 1))
    )
    assert float(found.statistic) == pytest.approx(textbook.independence(data, textbook.indicators(GROUPS), SETS))


def test_closed_forms():
    data = dropout_data(6, [2] * N)
    parts = [data[GROUPS == k, 0] for k in range(3)]
    anova = sx.exact_test(data[:, :1], "equal-means", groups=GROUPS, digits=14)
    assert float(anova.pvalue) == pytest.approx(stats.f_oneway(*parts).pvalue, rel=1e-11)
    assert float(anova.usual[0].statistic) == pytest.approx(stats.f_oneway(*parts).statistic, rel=1e-11)
    one_correlation = sx.exact_test(data, "independence", digits=14)
    assert float(one_correlation.pvalue) == pytest.approx(stats.pearsonr(*data.T).pvalue, rel=1e-11)
    # Pitman and Morgan: two variances are equal if the sum and the difference are uncorrelated.
    symmetry = sx.exact_test(data, "compound-symmetry", digits=14)
    assert float(symmetry.pvalue) == pytest.approx(stats.pearsonr(*(data @ [[1, 1], [1, -1]]).T).pvalue, rel=1e-11)
    bartlett = sx.exact_test(data[:, :1], "equal-covariances", groups=GROUPS, digits=14).usual[0]
    assert (float(bartlett.statistic), float(bartlett.pvalue)) == pytest.approx(tuple(stats.bartlett(*parts)), 1e-11)
    ratio = np.var(data[:9, 0], ddof=1) / np.var(data[9:18, 0], ddof=1)
    for name in ("equal-covariances", "multisample-sphericity"):
        two = sx.exact_test(data[:18, :1], name, groups=[0] * 9 + [1] * 9, digits=14)
        assert float(two.pvalue) == pytest.approx(2 * stats.f.sf(max(ratio, 1 / ratio), 8, 8), rel=1e-11)


def test_raos_f_is_exact_for_two_degrees_of_freedom():
    result = sx.exact_test(dropout_data(7, [4] * N), "equal-means", groups=GROUPS, digits=40)
    assert (str(result.usual[0].pvalue), result.usual[0].df) == (str(result.pvalue), (8, 38))


def test_a_statistic_that_is_nearly_zero():
    tiny = Fraction(1, 10**120)
    result = sx.exact_test([[x, y + tiny * x] for x, y in SQUARE], "independence", digits=8)
    assert str(result.statistic) == "4.0000000e-240"


FULL = dropout_data(8, [4] * 12)
TWO = [0, 1] * 6


@pytest.mark.parametrize(
    ("hypothesis", "options", "message"),
    [
        ("normality", {}, "use one of 'sphericity', 'independence'"),
        ("wilks", {}, "use 'equal-means' for Wilks' lambda"),
        ("equal-means", {}, "needs at least 2 groups, and there is one: name the column of labels with groups="),
        ("equal-covariances", {"groups": [1] * 12}, "needs at least 2 groups, and the rows used have 1"),
        ("equal-covariances", {"groups": [0] * 8 + ["b"] * 4}, "in group b: it has 4, and needs at least 5"),
        ("equal-covariances", {"groups": TWO, "covariates": FULL[:, 0] ** 2}, "takes no covariates"),
        ("independence", {"contrasts": True}, "depends on which of them are chosen"),
        ("compound-symmetry", {"contrasts": True}, "Leave out contrasts="),
        ("compound-symmetry", {"data": dropout_data(9, [3] * 9 + [2])}, "missing in row 9 (counted from 0). Use gaps="),
        ("independence", {"data": FULL[:, :1]}, "at least two measures"),
        ("sphericity", {"sets": (2, 2)}, "sets= belongs to the hypothesis of independence"),
        ("independence", {"sets": (2, 3)}, "add up to 5, and the data have 4 measures"),
        ("independence", {"sets": [[0, 1], [2]]}, "The sets hold 3 of the 4 measures, and lack 3"),
        ("independence", {"sets": [[0, 1], [1, 2, 3]]}, "names column 1 twice"),
        ("independence", {"sets": [[0, 1, 2, 3]]}, "at least 2 sets"),
        ("independence", {"sets": [[0, 1], ["z"]]}, "names 'z', which is not among the measures 0, 1, 2 and 3"),
        ("independence", {"sets": "a,b"}, "give a list of columns for each set"),
        ("sphericity", {"covariates": {"x": [4] * 12}}, "Covariate x is constant:"),
        ("sphericity", {"covariates": {"x": TWO}, "groups": TWO}, "x is constant within each group, and so collinear"),
        (
            "sphericity",
            {"covariates": {"x": FULL[:, 0] ** 2, "y": FULL[:, 0] ** 2 / 3}},
            "y is collinear with covariate x",
        ),
        ("sphericity", {"covariates": {"x": FULL[:, 1]}}, "Column 1 is constant given the covariates"),
        ("sphericity", {"covariates": dropout_data(1, [8] * 12)}, "at least 13 (4 columns + 1 + 8 covariates)"),
        ("sphericity", {"data": FULL[:4]}, "(4 columns + 1). Test fewer measures, or add subjects."),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(hypothesis, options, message):
    with pytest.raises(sx.InputError) as caught:
        sx.exact_test(**{"data": FULL, "hypothesis": hypothesis, "digits": 5} | options)
    assert message in str(caught.value)


def test_a_column_that_is_constant_in_one_group_is_named():
    data = FULL.copy()
    data[1::2, 2] = 4
    with pytest.raises(sx.InputError, match="Column 2 is constant in the 6 complete rows of group 1"):
        sx.exact_test(data, "equal-covariances", groups=TWO)


def test_compound_symmetry_of_the_complete_rows():
    data = dropout_data(9, [3] * 9 + [2])
    result = sx.exact_test(data, "compound-symmetry", gaps="drop", digits=12)
    assert result.left_out == {"incomplete, and compound symmetry needs complete rows": [9]}
    assert float(result.statistic) == pytest.approx(textbook.compound_symmetry(data[:9], np.ones((9, 1))))
