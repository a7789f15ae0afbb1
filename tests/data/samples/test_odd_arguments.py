"""Whatever is given as an argument, a test on data gives a result or an `InputError`."""

import datetime
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr

import sphexact as sx
from tests.data.samples.trial import BY_ARM, CLEAN, ROLES, VALUES, WEEKS, figures, melted

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ARMS = CLEAN.arm.to_numpy(str)
SINGLE = [
    *(None, pd.NA, pd.NaT, np.nan, np.inf, np.ma.masked, ..., True, 0, -1, 2.5, 1j, 10**5000, Fraction(1, 3)),
    *(Decimal("sNaN"), "", "\0", "²", "a=²", "a=\n", "arm", b"arm", Path("arm"), object(), int, len, slice(2)),
    *(datetime.date(2024, 1, 2), np.datetime64("NaT"), np.array(3), np.array("arm"), xr.DataArray(3)),
]
SEVERAL = [
    *([], {}, set(), {1, 2}, range(12), np.empty((0, 0)), np.empty((12, 0)), np.ones((12, 2)), np.ones((12, 2, 2))),
    *(np.array(WEEKS), pd.Index(WEEKS), pd.Series(WEEKS), pl.Series(WEEKS), xr.DataArray(WEEKS), pd.DataFrame()),
    *(xr.DataArray(ARMS), xr.DataArray(VALUES), xr.Dataset({"a": ("row", VALUES[:, 0])}), pd.Categorical(ARMS)),
    *(CLEAN, CLEAN[[]], pl.DataFrame(VALUES), pl.DataFrame(VALUES).lazy(), CLEAN.groupby("arm"), {"a": 1}.keys()),
    *(np.ma.masked_invalid(VALUES), np.zeros(12, "i4,f8"), np.zeros(12, "M8[D]"), memoryview(b"twelve bytes")),
    pd.MultiIndex.from_product([range(3), range(4)]),
]
ODD = SINGLE + SEVERAL
NESTINGS = [
    lambda x: [x],
    lambda x: [x, x],
    lambda x: [x] * 12,
    lambda x: [[x, x]] * 12,
    lambda x: [[x, 1], [1, x]],
    lambda x: {"a": x},
    lambda x: {"a": [x, 1]},
    lambda x: iter([x]),
]
CALLS = {
    "array": {"data": VALUES},
    "frame": {"data": CLEAN, "measures": WEEKS, "groups": "arm"},
    "long": {"data": melted(), **ROLES},
    "matrix": {"data": CLEAN[WEEKS].dropna().cov(), "N": 12},
    "sets": {"data": VALUES, "hypothesis": "independence"},
}
S = CLEAN[WEEKS].dropna().cov()
# Calls with arguments that only some hypotheses take, and those arguments.
SPECIAL = {
    "given": {"data": CLEAN[WEEKS], "hypothesis": "given-population", "null_mean": 0, "null_cov": S},
    "summary": {"data": S, "hypothesis": "given-mean", "N": 12, "means": S.iloc[0], "null_mean": 0},
    "summaries": {"data": [S, 2 * S], "hypothesis": "equal-means", "N": [12, 9], "means": S.to_numpy()[:2]},
}
SPECIAL_ARGUMENTS = [
    *(("given", "null_mean"), ("given", "null_cov"), ("summary", "means")),
    *(("summaries", argument) for argument in ("data", "N", "means", "groups")),
]
ARGUMENTS = [
    *("data", "hypothesis", "contrasts", "groups", "sets", "covariates", "factors", "measures", "subject", "within"),
    *("value", "average", "missing", "N", "gaps", "digits"),
    *("exclude", "where", "complete_rows", "transpose"),
]


def raw_error(call, argument, value):
    try:
        sx.exact_test(**{"digits": 3} | (CALLS | SPECIAL)[call] | {argument: value})
    except sx.InputError:
        pass
    except Exception as error:
        return error
    return None


@pytest.mark.parametrize("argument", ARGUMENTS)
def test_no_raw_error(argument):
    rng, calls = random.Random(argument), list(CALLS)
    values = [*ODD, *(rng.choice(NESTINGS)(value) for value in rng.sample(ODD, 20))]
    errors = [raw_error("sets" if argument == "sets" else rng.choice(calls), argument, value) for value in values]
    assert {k: error for k, error in enumerate(errors) if error} == {}


@pytest.mark.parametrize(("call", "argument"), SPECIAL_ARGUMENTS)
def test_no_raw_error_in_null_values_and_summaries(call, argument):
    rng = random.Random(argument)
    values = [*ODD, *(rng.choice(NESTINGS)(value) for value in rng.sample(ODD, 20))]
    errors = [raw_error(call, argument, value) for value in values]
    assert {k: error for k, error in enumerate(errors) if error} == {}


@pytest.mark.parametrize("container", [xr.DataArray, pd.Categorical, pd.Index, pl.Series, np.array])
def test_any_container_gives_the_groups_and_the_measures(container):
    result = sx.sphericity_test(CLEAN, True, container(ARMS), measures=container(WEEKS), digits=10)
    assert figures(result) == BY_ARM


def test_xarray_gives_the_data():
    dataset = xr.Dataset({name: ("row", CLEAN[name].to_numpy()) for name in WEEKS})
    for data in (xr.DataArray(VALUES), dataset):
        assert figures(sx.sphericity_test(data, True, ARMS, digits=10)) == BY_ARM
