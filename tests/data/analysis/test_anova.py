"""`effects` where no other program has a figure: with dropout, with empty groups, and with too few rows."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sphexact as sx
from tests.data.analysis.simulated import csv_text, dropout_data, orthonormal_contrasts
from tests.data.analysis.textbook import deviance, fit

LENGTHS = [4] * 20 + [3] * 5 + [2] * 5
DATA, N = dropout_data(3, LENGTHS), len(LENGTHS)
A, B, AGE = np.arange(N) % 2, np.arange(N) // 2 % 3, np.random.default_rng(4).normal(40, 9, N)
pytestmark = pytest.mark.filterwarnings("ignore::sphexact.DataWarning")


def effects(data=DATA, digits=12, **options):
    return sx.exact_test(data, "effects", digits=digits, **options)


def coded(labels):
    first, *others = np.unique(labels)
    return np.column_stack([(labels == level) * 1.0 - (labels == first) for level in others])


def terms(a=A, b=B):
    crossed = (coded(a)[:, :, None] * coded(b)[:, None, :]).reshape(len(a), -1)
    return {"": np.ones((len(a), 1)), "a": coded(a), "b": coded(b), "a:b": crossed}


def statistic(values, model, term):
    """−2 log λ from the two maximized likelihoods, in doubles."""
    smaller = [np.zeros((len(values), 1)), *(columns for name, columns in model.items() if name != term)]
    return deviance(values, np.hstack(smaller)) - deviance(values, np.hstack(list(model.values())))


def assert_statistics(result, values, model, within="", names=None):
    for term in names or [name for name in model if name or within]:
        found = result[":".join(filter(None, [term, within]))].statistic
        assert float(found) == pytest.approx(statistic(values, model, term), rel=1e-8)


def test_manova_with_dropout():
    result = effects(groups={"a": A, "b": B}, covariates={"age": AGE})
    assert [row.effect for row in result] == ["a", "b", "age", "a:b"]
    assert_statistics(result, DATA, terms() | {"age": AGE[:, None]})
    assert result["a:b"].design == sx.LinearHypothesis(rows=(30, 25, 20), columns=(2, 1, 1), groups=7, tested=2)
    assert result["a"].rao_f is None and result["a"].univariate is None


def test_repeated_measures_with_dropout():
    result, model = effects(contrasts=True, groups={"a": A, "b": B}, covariates={"age": AGE}), terms()
    model["age"] = AGE[:, None]
    assert_statistics(result, orthonormal_contrasts(DATA), model, "within")
    assert_statistics(result, DATA.mean(axis=1, keepdims=True), model)
    assert (result["a"].N, result["a:within"].N, result["a:within"].univariate.N) == (20, 30, 20)


def test_two_factors_within_subjects_follow_the_dropout():
    data = dropout_data(5, [6] * 20 + [4] * 10)
    result, pairs = effects(data, factors={"visit": 3, "side": 2}, groups={"a": A, "b": B}), data.reshape(N, 3, 2)
    assert_statistics(result, orthonormal_contrasts(pairs.sum(axis=2)), terms(), "visit")
    assert_statistics(result, orthonormal_contrasts(pairs[:, :, 0] - pairs[:, :, 1]), terms(), "visit:side")
    assert [result[name].N for name in ("visit", "side", "a:visit:side")] == [30, 20, 30]


def test_it_agrees_with_the_tests_that_it_generalizes():
    assert effects(groups=B)["groups"].pvalue == sx.exact_test(DATA, "equal-means", groups=B, digits=12).pvalue
    paired = effects(DATA[:, :2], contrasts=True)["within"]
    expected = stats.ttest_rel(DATA[:, 0], DATA[:, 1]).pvalue
    for pvalue in (paired.pvalue, paired.univariate.pvalue, paired.univariate.pvalue_huynh_feldt):
        assert float(pvalue) == pytest.approx(expected, rel=1e-9)
    one_way = stats.f_oneway(*(DATA[level == B, 0] for level in range(3)))
    assert float(effects(DATA[:, 0], groups=B)["groups"].pvalue) == pytest.approx(one_way.pvalue, rel=1e-9)


def test_a_long_table_gives_the_table_of_the_wide_one():
    long = pd.DataFrame(DATA).assign(id=range(N), a=A).melt(["id", "a"], var_name="week").dropna()
    found = effects(long, subject="id", within="week", value="value", groups="a")
    assert found.to_records() == effects(factors={"week": 4}, groups={"a": A}).to_records()


def test_only_the_constant_depends_on_the_origin_of_a_covariate():
    raw, centred = (effects(contrasts=True, covariates={"age": AGE.round() - shift}) for shift in (0, 40))
    assert raw["age:within"].pvalue == centred["age:within"].pvalue and raw["within"].W != centred["within"].W
    assert "for a subject with age = 0" in str(raw)


def test_a_covariate_of_text_is_one_term_that_sums_to_zero():
    result = effects(contrasts=True, covariates={"b": [f"site {level}" for level in B], "a=1": A})
    model = {"": np.ones((N, 1)), "b": coded(B), "a=1": A[:, None]}
    assert_statistics(result, orthonormal_contrasts(DATA), model, "within")


def test_an_empty_cell_in_two_by_three_groups():
    kept = (A > 0) | (B > 0)
    result, model = effects(DATA[kept], groups={"a": A[kept], "b": B[kept]}), terms(A[kept], B[kept])
    assert result["a"].pvalue is None and "the group 0/0 is empty" in result["a"].note
    assert_statistics(result, DATA[kept], model, names=["b", "a:b"])
    assert result["a:b"].design.tested == (1, 1, 1) and "Only 1 of the 2 degrees" in result["a:b"].note


def test_an_empty_cell_in_two_by_two_groups_leaves_the_additive_model():
    kept = (B < 2) & ((A > 0) | (B > 0))
    result, model = effects(DATA[kept], groups={"a": A[kept], "b": B[kept]}), terms(A[kept], B[kept])
    del model["a:b"]
    assert result["a:b"].pvalue is None and "model without a:b" in result["a"].note
    assert_statistics(result, DATA[kept], model)


def test_a_group_that_drops_out_whole():
    groups = np.where(np.arange(N) < 25, A, 2)
    result = effects(contrasts=True, groups={"g": groups})
    assert_statistics(result, orthonormal_contrasts(DATA), {"": np.ones((N, 1)), "g": coded(groups)}, "within")
    assert [result[name].design.tested for name in ("g", "within", "g:within")] == [(1,), (1, 0, 0), (2, 1, 1)]
    assert "No row with g = 2" in result["g"].note and "test nothing of it" in result["within"].note
    complete = effects(DATA[:20], contrasts=True, groups={"g": groups[:20]})
    assert result["within"].univariate == complete["within"].univariate
    assert "univariate F leaves out g = 2" in result["within"].note


def test_a_cell_that_dropout_empties():
    b = np.where((np.arange(N) < 20) & (A == 1), 0, B % 2)
    result, model = effects(contrasts=True, groups={"a": A, "b": b}), terms(A, b)
    assert_statistics(result, orthonormal_contrasts(DATA), model, "within")
    assert result["a:b"].pvalue is None and result["a:b:within"].univariate is None
    assert "univariate F is that of the model without a:b" in result["a:within"].note


def test_no_f_measures_the_rounding_of_floats():
    row = effects(np.column_stack([DATA[:, 0], DATA[:, 0] + 10.1]), contrasts=True, groups=A)["within"]
    assert (row.pvalue, row.univariate) == (None, None) and "up to the rounding" in row.note


def test_too_few_rows_leave_the_univariate_f():
    data = dropout_data(6, [7] * 6)
    result = effects(data, contrasts=True, groups=A[:6])
    assert result["groups"].pvalue is not None and "needs at least 8" in result["within"].note
    contrasts, model = orthonormal_contrasts(data), np.column_stack([np.ones(6), coded(A[:6])])
    error, total = (sum(fit(contrasts, j, x, [])[0] for j in range(6)) for x in (model, model[:, :1]))
    assert float(result["groups:within"].univariate.F) == pytest.approx((total - error) / (error / 4), rel=1e-9)


def test_an_effect_that_is_exactly_absent():
    rows = [[1, 2, 4], [2, 4, 1], [4, 1, 2], [0, 3, 9], [3, 9, 0], [9, 0, 3]]
    row = effects(rows, contrasts=True)["within"]
    assert (row.W, row.pvalue, row.univariate.F, row.univariate.pvalue_greenhouse_geisser) == (1, 1, 0, 1)


@pytest.mark.parametrize(
    "data",
    [DATA[:20].argsort(axis=1).argsort(axis=1), DATA[:20] ** 2 / (DATA[:20] ** 2).sum(axis=1, keepdims=True)],
    ids=["ranks", "shares"],
)
def test_a_constant_total_leaves_the_effects_within_subjects(data):
    result = effects(data, contrasts=True, groups=A[:20])
    assert "mean of the measures is constant" in result["groups"].note and result["groups:within"].pvalue is not None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "There is no effect to test. Give contrasts=True"),
        ({"groups": {"a": A}, "factors": {"a": 4}}, "Two effects would have the name a"),
        ({"groups": {"a": A}, "covariates": {"a": AGE}}, "Two effects would have the name a"),
        ({"groups": {"a": A, "b": A}}, "No effect can be tested. a: .* empty"),
        ({"groups": {"a": [1] * N}}, "a has one level"),
        ({"groups": {name: np.arange(N) % 9 for name in "abc"}}, "past the limit of 500 cells"),
        ({"data": DATA[:4], "groups": A[:4]}, "No effect can be tested. groups: Too few"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sx.InputError, match=message):
        effects(**options)


def test_it_prints_and_pickles():
    result = effects(contrasts=True, groups={"<b>": B}, digits=5)
    page, text = result._repr_html_(), str(result)
    assert page.count("<table>") == 2 and "<b>" not in page and str(result["<b>:within"].pvalue) in page
    assert "Univariate F, from the 20 complete rows alone, of 30" in text and "3 numbers in <b> is a level" in text
    assert str(pickle.loads(pickle.dumps(result))) == text and "hypothesis='effects'" not in text


def test_a_manova_says_how_to_test_time():
    assert "For an effect of time" in str(effects(groups=B, digits=5))
    assert "For an effect of time" not in str(effects(groups=B, contrasts=True, digits=5))


def test_the_table_of_sphericity_points_here(run):
    assert str(sx.exact_test(DATA, factors={"a": 2, "b": 2})).endswith("use hypothesis='effects'.")
    for options in (["--contrasts"], ["--factor", "a=2", "--factor", "b=2"]):
        done = run("test", "-", *options, input=csv_text([["w", "x", "y", "z"], *DATA[:20].round(3)]))
        assert done.stdout.splitlines()[-1].endswith("use --hypothesis effects.")


@pytest.mark.slow
def test_pvalues_are_uniform_with_dropout_far_from_sphericity():
    """One effect is large, and must not disturb the others. The groups are unbalanced, and one drops out whole."""
    a, b = (
        np.array([0] * 6 + [1] * 4 + [0, 1] * 3 + [0, 1, 1, 1]),
        np.array([0, 1] * 4 + [0] * 2 + [0, 1, 1] * 2 + [0] * 4),
    )
    lengths = np.where((a == 1) & (b == 1), 3, [4] * 13 + [3] * 3 + [2] * 4)
    root = np.linalg.cholesky(0.95 ** abs(np.subtract.outer(range(4), range(4)))) * np.array([[1], [2], [6], [30]])
    rng, age, found = np.random.default_rng(8), AGE[:20].round(), []
    means = np.outer(2 * b - 1, [0, 9, 3, 50])
    for _ in range(300):
        data = np.where(np.arange(4) < lengths[:, None], rng.normal(size=(20, 4)) @ root.T + means, np.nan)
        result = effects(data, 3, contrasts=True, groups={"a": a, "b": b}, covariates={"age": age})
        found.append({row.effect: float(row.pvalue) for row in result if row.pvalue is not None})
    pvalues = pd.DataFrame(found)
    for name in ("a", "age", "within", "a:within", "age:within", "a:b:within"):
        assert stats.kstest(pvalues[name], "uniform").pvalue > 0.005, name
    assert pvalues["b:within"].median() < 0.001
