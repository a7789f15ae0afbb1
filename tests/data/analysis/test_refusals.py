"""Data for which the test does not exist get the true reason."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import sphexact as sx
from tests.data.analysis.simulated import dropout_data

FULL = dropout_data(5, [4] * 12)
WHOLE = np.round(10 * FULL)


def frame(values=WHOLE, **columns):
    return pd.DataFrame(values, columns=list("abcd")).assign(**columns)


def changed(row, column, value):
    data = FULL.astype(object)
    data[row, column] = value
    return data


def refusal(data, **options):
    with pytest.raises(sx.InputError) as caught:
        sx.sphericity_test(data, **{"digits": 5} | options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("complete", "options", "message"),
    [
        (4, {}, "the data have 4, and the test needs at least 5 (4 columns + 1)"),
        (3, {"contrasts": True}, "the data have 3, and the test needs at least 4 (3 contrasts + 1)"),
        (6, {"groups": np.arange(16) % 3}, "have 6, and the test needs at least 7 (4 columns + 3 groups)"),
    ],
)
def test_too_few_complete_rows(complete, options, message):
    assert message in refusal(dropout_data(6, [4] * complete + [2] * (16 - complete)), **options)
    enough = dropout_data(6, [4] * (complete + 1) + [2] * (15 - complete))
    assert complete + 1 == sx.sphericity_test(enough, digits=3, **options).design.N1


def test_no_complete_row_is_left():
    assert "the data have 0, and" in refusal([[1, 2, None], [1, None, 3], [4, 6, None]], gaps="drop")


@pytest.mark.filterwarnings("ignore:Column b was tested.* only two values")
def test_constant_column():
    assert refusal(frame(c=0.1)).startswith("Column c is constant, so")
    assert refusal(frame(a=0)).startswith("Column a is constant, so")
    assert "Column b is constant within each group," in refusal(frame(b=[1, 2] * 6), groups=[0, 1] * 6)
    late = frame(a=[5] * 10 + [1, 2], d=[*WHOLE[:10, 3], None, None])
    assert "Column a is constant in the 10 complete rows," in refusal(late)


def test_dependent_column():
    assert "Column d is linearly dependent on columns a and c, so" in refusal(frame(d=lambda f: f.a - 2 * f.c + 1))
    assert "Column c is linearly dependent on column b, so" in refusal(frame(c=lambda f: f.b + 3), contrasts=True)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_column_that_is_dependent_up_to_rounding(kind):
    message = refusal(frame(FULL.astype(kind), d=lambda f: f.a / 3 + f.c))
    assert "Column d is linearly dependent on columns a and c, up to the rounding" in message


def test_exact_data_may_be_nearly_dependent():
    rows = [[Fraction(a), Fraction(a) + Fraction(b) / 10**40] for a, b in WHOLE[:, :2]]
    expected = np.linalg.det(np.cov(WHOLE[:, :2].T)) * 1e-80 / np.var(WHOLE[:, 0], ddof=1) ** 2
    assert float(sx.sphericity_test(rows, digits=12).W) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_determinant_that_the_first_prime_divides_is_not_zero():
    prime = 2**61 - 1
    result = sx.sphericity_test([[prime, 1], [prime, -1], [-prime, 1], [-prime, -1]], digits=12)
    assert float(result.W) == pytest.approx(4 / prime**2, rel=1e-11, abs=0)


def test_gaps():
    data = FULL.copy()
    data[3, 1] = data[8, 2] = data[10:, 3] = np.nan
    message = refusal(frame(data))
    assert "gaps in rows 3 and 8 (counted from 0). The first lacks column b but has the later column c." in message
    assert "gaps='drop'" in message and "gaps='truncate'" in message and "--" not in message


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (FULL[:, :2], {"contrasts": True}, "Two levels give only one contrast, so sphericity holds trivially"),
        (FULL, {"contrasts": [1, -1, 0, 0]}, "only one contrast, so sphericity holds trivially"),
        (FULL[:, :1], {}, "at least two measures"),
        (changed(2, 1, "high"), {}, "Row 2 (counted from 0), column 1: 'high' is text"),
        (changed(4, 3, -np.inf), {}, "Row 4 (counted from 0), column 3: the value is infinite"),
        (changed(0, 0, True), {}, "Row 0 (counted from 0), column 0: the value = True is not a real number"),
        (changed(0, 0, 1j), {}, "is not a real number"),
        (changed(0, 0, Decimal("1e999999999")), {}, "past the limit"),
        (changed(0, 0, "1e-5000"), {}, "digits from the largest to the finest"),
        (np.zeros((2, 501)), {}, "501 measures are past the limit of 500"),
        (np.broadcast_to(0.0, (10**9, 3)), {}, "past the limit of 10,000,000 cells"),
        (frame(c=np.nan), {}, "Column c has no values"),
        (frame(subject_id=range(12)), {}, "Column subject_id looks like an id"),
        (frame(day=pd.Timestamp("2020-01-01")), {}, "column day"),
        ([[1, 2], [3]], {}, "Row 1 (counted from 0) has 1 values"),
        ({"a": [1, 2], "b": [3]}, {}, "Column b does not have 2 rows"),
        ([], {}, "no rows"),
        (np.zeros((0, 3)), {}, "no rows"),
        ([1, 2, 3], {}, "two-dimensional"),
        (None, {}, "two-dimensional"),
        (np.zeros((3, 3, 3)), {}, "two-dimensional"),
        ("data.csv", {}, "read the file first"),
        (FULL, {"groups": [0, 1]}, "groups has 2 labels: give one label for each of the 12 rows"),
        (FULL, {"groups": 3}, "not a sequence"),
        (FULL, {"groups": "arm"}, "not a column"),
        (FULL, {"groups": [0] * 11 + [{1}]}, "no usable label for row 11"),
        (frame(), {"groups": pd.Series([0, 1] * 6)[::-1]}, "index in another order"),
        (FULL, {"contrasts": "helmert"}, "True or False"),
        (FULL, {"contrasts": None}, "give True, False, or a matrix"),
        (FULL, {"contrasts": [[1, -1, 0], [0, 1, -1]]}, "each contrast has 4 coefficients"),
        (FULL, {"contrasts": [[1, -1, 0, 0], [0, 1, -1, 0], [1, 0, -1, 0]]}, "Contrast 2 (counted from 0) is zero or"),
        (
            changed(7, 3, None),
            {"contrasts": np.diff(np.eye(4))},
            "needs complete data, and values are missing in row 7",
        ),
        (FULL, {"gaps": "fill"}, "'error', 'drop', 'truncate'"),
        (FULL, {"digits": 1001}, "at most 1,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input(data, options, message):
    assert message in refusal(data, **options)
