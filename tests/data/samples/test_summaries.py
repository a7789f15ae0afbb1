"""Each group's covariance matrix, size and means in place of its rows, in the forms that Python holds them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import sphexact as sx
from tests.data.analysis import textbook
from tests.data.analysis.simulated import dropout_data

pytestmark = pytest.mark.filterwarnings("error::sphexact.DataWarning")

NAMES, ARMS = ["a", "b", "c"], ["low", "high", "none"]
VALUES, GROUPS = dropout_data(2, [3] * 27).round(2), np.repeat(ARMS, [7, 11, 9])
FRAME = pd.DataFrame(VALUES, columns=NAMES).assign(arm=GROUPS)
BY_ARM = FRAME.groupby("arm")
PARTS = {arm: FRAME.loc[GROUPS == arm, NAMES] for arm in ARMS}
COVS, MEANS = ({arm: getattr(part, name)() for arm, part in PARTS.items()} for name in ("cov", "mean"))
ARRAY, SIZES, CENTRES = np.array(list(COVS.values())), [7, 11, 9], np.array(list(MEANS.values()))
SHUFFLED = COVS | {"high": COVS["high"].loc[[*"cab"], [*"cab"]]}
STACKED = BY_ARM.cov().reset_index()


def statistic(data=ARRAY, N=SIZES, means=CENTRES, hypothesis="equal-populations", **options):
    return float(sx.exact_test(data, hypothesis, N=N, means=means, digits=10, **options).statistic)


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"data": ARRAY.tolist(), "N": np.array(SIZES), "means": CENTRES.tolist()},
        {"data": [[row[: i + 1] for i, row in enumerate(S)] for S in ARRAY.tolist()]},
        {"data": list(COVS.values()), "N": pd.Series(SIZES), "means": [mean[::-1] for mean in MEANS.values()]},
        {"data": COVS, "N": FRAME.arm.value_counts(), "means": BY_ARM.mean()[[*"cba"]]},
        {"data": COVS, "N": dict(BY_ARM.size()), "means": BY_ARM.mean().reset_index()},
        {"data": SHUFFLED, "means": MEANS},
        {"data": {arm: pl.DataFrame(S.to_dict("list")) for arm, S in SHUFFLED.items()}, "means": MEANS},
        {"data": BY_ARM.cov(), "N": FRAME.arm.value_counts(), "means": MEANS},
        {"data": BY_ARM.apply(lambda part: np.cov(part.T)), "N": BY_ARM.size(), "means": BY_ARM.mean().to_numpy()},
        {"data": STACKED, "groups": "arm", "N": BY_ARM.size(), "means": MEANS},
        {"data": STACKED.set_index("level_1"), "groups": "arm", "N": BY_ARM.size(), "means": MEANS},
        {
            "data": pl.DataFrame(STACKED.to_dict("list")),
            "groups": "arm",
            "N": BY_ARM.size(),
            "means": pl.DataFrame(BY_ARM.mean().reset_index().to_dict("list")).reverse(),
        },
    ],
)
def test_forms(given):
    assert statistic(**given) == pytest.approx(textbook.equal_populations(VALUES, GROUPS))


def test_groups_that_are_numbers_or_pairs():
    numbered = FRAME.assign(arm=FRAME.arm.map({"low": 2, "high": 0, "none": 1}), site="x")
    for by in (numbered.drop(columns="site").groupby("arm", sort=False), numbered.groupby(["site", "arm"], sort=False)):
        found = statistic(by.cov(), by.size().sort_index(), by.mean().sort_index())
        assert found == pytest.approx(textbook.equal_populations(VALUES, GROUPS))


def test_some_measures():
    expected = textbook.equal_means(VALUES[:, [2, 0]], GROUPS, np.zeros((27, 0)))
    assert statistic(SHUFFLED, means=MEANS, hypothesis="equal-means", measures=["c", "a"]) == pytest.approx(expected)


def test_variances_give_bartletts_test():
    found = statistic(ARRAY[:, 0, 0], means=None, hypothesis="equal-covariances")
    assert found == pytest.approx(textbook.equal_covariances(VALUES[:, :1], GROUPS))


def test_the_result_names_the_groups():
    result = sx.exact_test(COVS, "equal-covariances", N=SIZES, digits=3)
    assert (result.groups, result.columns, result.mean) == (ARMS, NAMES, None)
    assert result.design == sx.EqualCovariances(sizes=SIZES, columns=3)


def test_one_matrix_with_its_means():
    found = statistic(COVS["low"], 7, MEANS["low"][::-1], "given-mean", null_mean={"c": 3, "b": 2, "a": 1})
    assert found == pytest.approx(textbook.given_mean(VALUES[:7], np.array([1, 2, 3])))


def test_doubts():
    with pytest.warns(sx.DataWarning, match="N= has labels, but the groups have no names"):
        statistic(N=FRAME.arm.value_counts())
    with pytest.warns(sx.DataWarning, match="Group high: Every variance is 1"):
        statistic(COVS | {"high": PARTS["high"].corr()})


SINGULAR = [[1, 0, 1], [0, 1, 1], [1, 1, 2]]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"means": None}, "in Python add means="),
        ({"means": None, "hypothesis": "equal-means"}, "in Python add means="),
        ({"N": 27}, "N = 27 is one number"),
        ({"data": BY_ARM.cov(), "N": 27}, "N = 27 is one number"),
        ({"N": [7, 11]}, "N= is for 2 groups, and the test has 3"),
        ({"N": [7, 1.5, 9]}, "Group 1: N = 1.5 is not allowed"),
        ({"N": [7, 3, 9]}, "Too few complete rows in group 1: it has 3"),
        ({"data": COVS, "N": {"low": 7, "hi": 11, "none": 9}}, "needs exactly one for the group high"),
        ({"data": ARRAY[0]}, "For one matrix, give one number as N"),
        ({"data": COVS["low"]}, "For one matrix, give one number as N"),
        ({"data": ARRAY[:2].T, "N": [7, 11]}, "put the groups first"),
        (
            {"data": [*ARRAY[:2], np.eye(2) * 2], "means": None},
            "Group 2: Its matrix has 2 measures, and the first has 3",
        ),
        ({"data": COVS | {"none": FRAME[NAMES].add_prefix("x").cov()}}, "Group none: Its matrix has the labels xa"),
        ({"data": [*ARRAY[:2], [[1, 2, 0], [2, 1, 0], [0, 0, 2]]]}, "The matrix of group 2 is not positive definite"),
        ({"data": [*ARRAY[:2], SINGULAR]}, "explain in the 9 complete rows of group 2"),
        ({"means": CENTRES[:, :2]}, "Group 0: means= is for 2 measures"),
        ({"means": [CENTRES[0], None, CENTRES[2]]}, "Group 1: It has no means"),
        ({"groups": ARMS}, "groups= needs the rows of the data"),
        ({"hypothesis": "given-mean", "null_mean": 0}, "is about one group: give one matrix"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(sx.InputError) as caught:
        statistic(**given)
    assert message in str(caught.value)
