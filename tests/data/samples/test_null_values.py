"""A null mean or covariance follows the user's columns, however they are ordered, named or chosen."""

import json
from collections import namedtuple
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sphexact as sx
from tests.data.analysis import textbook
from tests.data.analysis.simulated import csv_text, dropout_data, orthonormal_contrasts

pytestmark = pytest.mark.filterwarnings("error::sphexact.DataWarning")

# In order of dropout. The user's table has them as c, a, b, so that the library must reorder them.
NAMES, USER = ["a", "b", "c"], ["c", "a", "b"]
MEAN = pd.Series([0.5, -1, 2], NAMES)
COV = pd.DataFrame([[4, 1, -0.5], [1, 2, 0.25], [-0.5, 0.25, 1]], NAMES, NAMES)
VALUES = (dropout_data(4, [3] * 12 + [2] * 4 + [1] * 3, correlated=False) * [2, 1.5, 1] + MEAN.to_numpy()).round(2)
DATA = pd.DataFrame(VALUES, columns=NAMES)[USER]
TABLE = DATA.to_csv(index=False)
LONG = DATA.reset_index(names="id").melt("id", var_name="visit", value_name="y").dropna()
IN_LONG = {"subject": "id", "within": "visit", "value": "y"}


def expected(names=NAMES):
    return pytest.approx(
        textbook.given_population(DATA[names].to_numpy(), MEAN[names].to_numpy(), COV.loc[names, names].to_numpy())
    )


def found(data=DATA, null_mean=MEAN, null_cov=COV, **options):
    result = sx.exact_test(data, "given-population", null_mean=null_mean, null_cov=null_cov, digits=10, **options)
    return float(result.statistic)


@pytest.mark.parametrize(
    "mean",
    [
        [2, 0.5, -1],
        ("2", "1/2", "-1.0"),
        np.array([[2, 0.5, -1]]),
        np.array([[2], [0.5], [-1]]),
        pd.Series([2, 0.5, -1]),
        pl.Series([2, 0.5, -1], strict=False, dtype=pl.Float64),
        MEAN.to_dict(),
        {"B": -1, "A": 0.5, "C": 2, "other": 7},
        namedtuple("Mean", NAMES)(*MEAN),
        np.array([tuple(MEAN)], dtype=[(name, float) for name in NAMES]),
        MEAN.to_frame(),
        MEAN.to_frame().T,
        pl.DataFrame(MEAN.to_dict()),
    ],
)
def test_forms_of_a_mean(mean):
    assert found(null_mean=mean) == expected()


@pytest.mark.parametrize(
    "cov",
    [
        COV.loc[USER, USER].to_numpy(),
        [[1], [-0.5, 4], [0.25, 1, 2]],
        pd.DataFrame(COV.loc[USER, USER].to_numpy()),
        pd.DataFrame(COV.to_numpy(), index=NAMES),
        COV.reset_index(drop=True),
        COV.reset_index(),
        COV.loc[USER],
        COV.to_dict(),
        COV.to_dict("list"),
        pl.DataFrame(COV.to_dict("list")),
    ],
)
def test_forms_of_a_covariance(cov):
    assert found(null_cov=cov) == expected()


@pytest.mark.parametrize("variances", [[1, 4, 2], {"a": 4, "b": 2, "c": 1}, pd.Series([4, 2, 1], NAMES)])
def test_variances_stand_for_a_diagonal_matrix(variances):
    assert found(null_cov=variances) == pytest.approx(
        textbook.given_population(VALUES, MEAN.to_numpy(), np.diag([4, 2, 1]))
    )


@given(st.permutations(NAMES), st.permutations(NAMES), st.permutations(NAMES), st.integers(1, 3))
def test_any_orders_and_any_choice_of_measures(of_data, of_null, measures, count):
    measures, wanted = measures[:count], expected(sorted(measures[:count]))
    assert found(DATA[of_data], MEAN[of_null], COV.loc[of_null, of_null], measures=measures) == wanted
    unlabelled = MEAN[measures].tolist(), COV.loc[measures, measures].to_numpy()
    assert found(DATA[of_data], *unlabelled, measures=measures) == wanted


def test_contrasts_follow_the_order_of_dropout():
    helmert = orthonormal_contrasts(np.eye(3))
    of_contrasts = orthonormal_contrasts(VALUES), MEAN.to_numpy() @ helmert, helmert.T @ COV.to_numpy() @ helmert
    assert found(contrasts=True) == pytest.approx(textbook.given_population(*of_contrasts))


def test_a_matrix_of_contrasts():
    weights, complete = np.array([[1, 1, -2], [3, 0, 1]]).T, DATA.dropna()
    values = complete.to_numpy() @ weights, MEAN[USER] @ weights, weights.T @ COV.loc[USER, USER].to_numpy() @ weights
    assert found(complete, contrasts=weights.T) == pytest.approx(textbook.given_population(*values))


def test_a_long_frame_answers_to_its_levels():
    assert found(LONG, **IN_LONG) == expected()
    assert found(LONG, **IN_LONG, measures=["c", "a"]) == expected(["a", "c"])
    weeks = {"a": 0, "b": 4, "c": 12}
    by_week = LONG.assign(visit=LONG.visit.map(weeks))
    assert found(by_week, MEAN.rename(weeks)[::-1], COV.rename(weeks).rename(columns=weeks), **IN_LONG) == expected()
    assert found(by_week, MEAN.tolist(), COV.to_numpy(), **IN_LONG) == expected()


def test_an_order_that_the_user_cannot_see_is_doubted():
    with pytest.warns(sx.DataWarning, match="null_mean= has no labels, and was taken in the order visit="):
        found(LONG, MEAN.tolist(), **IN_LONG)
    with pytest.warns(sx.DataWarning, match="null_cov= has no labels"):
        found(LONG, null_cov=COV.to_numpy(), **IN_LONG)
    assert found(LONG, MEAN.tolist(), COV.to_numpy(), measures=NAMES, **IN_LONG) == expected()
    assert found(LONG, 0, np.eye(3) + 1, **IN_LONG) > 0


def test_labels_for_measures_without_names_are_doubted():
    with pytest.warns(sx.DataWarning, match="the measures have no names"):
        assert found(VALUES) == expected()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null_mean": [1, 2]}, "null_mean= is for 2 measures, and the test has 3: c, a and b"),
        ({"null_mean": [0]}, "is for 1 measure"),
        ({"null_mean": [1, 2, 3], "measures": ["a", "b"]}, "is for 3 measures, and the test has 2"),
        ({"null_mean": {"a": 1, "b": 2, "d": 3}}, "needs exactly one for the measure c"),
        ({"null_mean": {"x": 1, "y": 2, "z": 3}}, "needs exactly one for the measures c, a and b"),
        ({"null_mean": pd.Series([1, 2, 3, 4], [*"abca"])}, "needs exactly one for the measure a"),
        ({"null_mean": [1, np.nan, 3]}, "null_mean: Value 1 (counted from 0) is NaN"),
        ({"null_mean": np.ma.masked_equal([1, 2, 3], 2)}, "null_mean: Value 1 (counted from 0)"),
        ({"null_mean": {"a": 1, "b": None, "c": 3}}, "The value for b = None"),
        ({"null_mean": {1, 2, 3}}, "not a real number"),
        ({"null_mean": True}, "not a real number"),
        ({"null_mean": COV}, "a table of 3 × 3"),
        ({"null_mean": "1e-9999"}, "past the limit"),
        ({"null_mean": "1e1500"}, "is past the limit of 1e2000: check that the data and the null values"),
        ({"null_cov": ["1e99999"] * 3}, "past the limit"),
        ({"null_cov": 4}, "null_cov= is for 1 measure, and the test has 3"),
        ({"null_cov": []}, "null_cov: "),
        ({"null_cov": np.eye(2), "contrasts": True}, "is for 2 measures, and the test has 3"),
        ({"null_cov": COV.drop("c").drop(columns="c")}, "needs exactly one for the measure c"),
        ({"null_cov": [[2, 1, 0], [0.5, 2, 0], [0, 0, 1]]}, "null_cov: The matrix is not symmetric"),
        ({"null_cov": [1, 0, 1]}, "The variance of 1 is not positive"),
        ({"null_cov": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}, "null_cov= is not positive definite"),
        ({"null_cov": [[1, 1, 0], [1, 1, 0], [0, 0, 1]]}, "null_cov= is singular: column c"),
        ({"null_cov": np.ones((3, 3)), "contrasts": True}, "null_cov= is singular: a contrast"),
        ({"means": MEAN}, "The mean under the hypothesis is null_mean="),
    ],
)
def test_refusals(options, message):
    with pytest.raises(sx.InputError) as caught:
        found(**options)
    assert message in str(caught.value)


def test_numbers_that_speak_against_the_order_are_refused():
    with pytest.raises(sx.InputError, match="needs exactly one for the measure 3"):
        found(DATA.set_axis([1, 2, 3], axis=1), pd.Series([2, 0.5, -1]), np.eye(3))


def test_a_singular_covariance_serves_the_contrasts():
    centring = np.eye(3, dtype=int) - np.full((3, 3), Fraction(1, 3))
    assert found(null_cov=centring, contrasts=True) == found(null_cov=np.eye(3), contrasts=True)


@pytest.fixture
def command(run, tmp_path):
    def test(matrix, mean="a=0.5,b=-1,c=2", *options, table=TABLE):
        (tmp_path / "null.txt").write_text(matrix, encoding="utf-8")
        flags = ["--hypothesis", "given-population", "--null-mean", mean, "--null-cov", tmp_path / "null.txt"]
        done = run("test", "-", *flags, "--format", "json", "--digits", 10, *options, input=table)
        return json.loads(done.stdout) if done.exit_code == 0 else done.stderr

    return test


@pytest.mark.parametrize(
    "matrix",
    [
        COV.to_csv(),
        COV.to_csv(index=False),
        COV.to_csv(header=False),
        COV.to_csv(sep=";", decimal=","),
        COV.to_string(),
        "Item,1,2,3\n1. A,4\n2. B,1,2\n3. C,-.5,.25,1\n",
        csv_text(COV.loc[USER, USER].to_numpy()),
        '"","V1","V2","V3"\n"1",1,-0.5,0.25\n"2",-0.5,4,1\n"3",0.25,1,2\n',
    ],
)
def test_forms_of_the_file(command, matrix):
    report = command(matrix)
    assert float(report["statistic"]) == expected() and report["doubts"] == []
    assert "The null covariance has the variances 1 for c, 4 for a and 2 for b." in report["notes"]


@pytest.mark.parametrize("mean", ["2,0.5,-1", "2 1/2 -1", "[2, .5, -1]", "b=-1, c = 2,a=0.5"])
def test_forms_of_the_option(command, mean):
    report = command(COV.to_csv(), mean)
    assert float(report["statistic"]) == expected()
    assert "The null mean is 2 for c, 0.5 for a and -1 for b." in report["notes"]


def test_the_command_with_some_measures_and_with_a_long_table(command):
    assert float(command(COV.to_csv(), "-1,0.5", "--measures", "b,a")["statistic"]) == expected(["a", "b"])
    assert float(command("2\n", "-1", "--measures", "b")["statistic"]) == expected(["b"])
    flags = "--subject", "id", "--within", "visit", "--value", "y"
    report = command(COV.to_csv(), "visit=c=2,visit=a=0.5,visit=b=-1", *flags, table=LONG.to_csv(index=False))
    assert float(report["statistic"]) == expected()


def test_the_datas_decimal_mark_does_not_rescale_the_matrix(command):
    german = DATA.to_csv(index=False, sep=";", decimal=",")
    report = command(COV.to_csv(float_format="%.3f"), "2,0.5,-1", "--decimal", "comma", table=german)
    assert float(report["statistic"]) == expected()


def test_a_header_that_does_not_fit_is_doubted(command):
    (doubt,) = command("name," + COV.to_csv(index=False))["doubts"]
    assert "does not have one label for each column" in doubt


@pytest.mark.parametrize(
    ("matrix", "mean", "message"),
    [
        (COV.to_csv(), "a=0,5,b=1,c=2", "'5' has no name"),
        (COV.to_csv(), "a=0,a=1,c=2", "'a=1' repeats a name"),
        (COV.to_csv(), "0,5;1;2", "may have decimal commas"),
        (COV.to_csv().replace("c", "d"), "0", "--null-cov has the labels a, b and d"),
        (csv_text(DATA.dropna().to_numpy()), "0", "--null-cov: There are 12 rows of at most 3 numbers"),
    ],
)
def test_the_commands_refusals(command, matrix, mean, message):
    assert message in " ".join(command(matrix, mean).split())
