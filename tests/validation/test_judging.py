"""How a row is judged. References are closed forms, or rows of tests/references/reference-values.csv."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pytest

import sphexact as sx
from sphexact.testing import check

DESIGN = {"N1": 41, "N2": 20, "p1": 5, "p2": 5}
P_VALUE = "0.07515105614359336866157450371674373154655"  # exact.sf at 1.5


def judged(value, digits=None, quantity="exact.sf", **inputs):
    return check([{"quantity": quantity, **DESIGN, "x": 1.5, **inputs, "value": value}], digits).rows[0]


@pytest.mark.parametrize("error", ["1e-3", "-3e-8", "5e-13", "2e-24"])
def test_digits_are_the_log_relative_error(error):
    with mpmath.workdps(40):
        value = mpmath.mpf(P_VALUE) * (1 + mpmath.mpf(error))
    expected = -math.log10(abs(float(error)))
    assert judged(value).digits == pytest.approx(expected, abs=0.01)
    assert judged(value, math.ceil(expected - 0.1) - 1).fault is None
    assert judged(value, math.floor(expected + 0.1) + 1).fault == "wrong"


@pytest.mark.parametrize("text", ["0.0752", "0.0751", "7.5E-02", "0.08", "0.075151056", "0.07515105614359"])
def test_a_short_value_is_judged_by_the_digits_that_it_has(text):
    assert judged(text).fault is None


@pytest.mark.parametrize("text", ["0.0753", "0.0750", "0.075200", "0.09", "0", "0.000", "-0.0752", "0.0751510563"])
def test_a_short_value_can_still_be_wrong(text):
    assert judged(text).fault is not None


def test_a_demand_for_digits_is_not_relaxed():
    assert judged("0.0751511", 12).fault == "only 6 digits written"
    assert judged(0.0752).fault == "wrong"  # a float has all its digits


def test_a_value_rounded_to_the_digits_demanded_passes():
    row = judged("1.04e-65", 3, x=40)
    assert row.fault is None and row.digits < 3
    assert judged("1.05e-65", 3, x=40).fault == "wrong"


def test_a_clipped_probability_does_not_pass_for_a_rounded_one():
    row = {"quantity": "exact.cdf", **DESIGN}
    near, far = {**row, "x": 3, "value": "1"}, {**row, "x": 40, "value": "1"}
    report = check([near, far, *[{**row, "x": "-4.5", "value": "2.3530556606e-15"}] * 3])
    assert [row.fault for row in report.rows] == ["wrong", None, None, None, None]
    assert judged("1", quantity="exact.cdf").fault == "wrong"  # 0.92


@pytest.mark.parametrize("value", [None, "", "NA", "NaN", "-nan(ind)", "*******", math.nan, np.nan, mpmath.nan, pd.NA])
def test_no_number_fails_its_row(value):
    row = judged(value)
    assert row.digits == 0 and row.fault in ("no value", "no number")


def test_a_probability_outside_the_unit_interval_fails_however_close():
    row = judged(1 + 2**-52, quantity="exact.cdf", x=40)
    assert row.fault == "outside [0, 1]" and row.digits > 15
    assert judged(-1e-70, x=40).fault == "outside [0, 1]"


def test_an_expansion_may_leave_the_unit_interval():
    with pytest.warns(sx.ApproximationWarning):
        value = float(sx.Edgeworth(sx.Design(**DESIGN), 1).cdf(-4))
    assert value < 0 and judged(value, quantity="edgeworth.cdf", order=1, x=-4).fault is None


def test_zero_and_infinity():
    assert judged(0.0, x=40).fault == "zero"
    assert judged(0.0, x=400).fault == "underflow"
    assert judged(1e-17, quantity="exact.mean").fault is None
    assert judged("0.01", quantity="exact.mean").fault == "wrong"
    assert [judged(x, quantity="exact.isf", q=0).fault for x in ("Inf", "-Inf", "1e400")] == [None, "wrong", "wrong"]
    assert judged(math.inf).fault == "wrong"
    assert judged("1e-999999999999").fault == "wrong"


@pytest.mark.parametrize("kind", [float, np.float64, np.longdouble, Decimal, Fraction, lambda x: np.array([float(x)])])
def test_python_numbers(kind):
    assert judged(kind(P_VALUE), 15).fault is None


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_frames(frame):
    rows = [
        {"quantity": "exact.sf", **DESIGN, "x": 1.5, "z": None, "value": float(P_VALUE)},
        {"quantity": "H", **dict.fromkeys(DESIGN), "x": None, "z": 1, "value": math.pi / 4 + math.log(2) / 2},
    ]
    assert check(frame(rows), 15).passed


def test_the_summary_and_the_truth_of_a_report():
    rows = [{"quantity": "exact.sf", **DESIGN, "x": 1.5, "value": float(P_VALUE) * (1 + 10**-k)} for k in (3, 12, 5)]
    report = check(rows)
    summary = report.quantities["exact.sf"]
    assert (summary.rows, summary.failed, round(summary.least), round(summary.median)) == (3, 2, 3, 5)
    assert not report and check(rows[1:2])


def test_an_input_that_no_double_holds_is_pointed_out():
    rows = [{"quantity": "H", "z": "0.1", "value": sx.H(0.1, digits=30)}]
    assert "no double holds" in str(check(rows, 25))


@pytest.mark.parametrize("source", [[], iter(()), 5, {"quantity": "H"}, [3]])
def test_nothing_to_check_is_refused(source):
    with pytest.raises(sx.InputError):
        check(source)


def test_a_pass_that_rests_on_short_values_says_so():
    short, full = ({"quantity": "exact.sf", **DESIGN, "x": 1.5, "value": value} for value in ("0.075", P_VALUE))
    assert "PASSED, but 1 of 2 rows only as far as written" in str(check([short, full]))
    assert "PASSED: all 2 rows have 10 correct digits." in str(check([full, full]))


SMALL = {"quantity": "exact.cumulant", "rows": 123, "columns": 2, "scale": "X", "s": 3}  # 2 (2/121)³ = 9.03e-6


@pytest.mark.parametrize("text", ["0.000", "0.00", "-0.000", "0.00000", "0E-4", "0.00001"])
def test_a_small_value_that_is_rounded_away_is_right_as_far_as_written(text):
    report = check([{**SMALL, "value": text}])
    assert report.passed and "PASSED, but 1 of 1 row only as far as written" in str(report)
    assert not check([{**SMALL, "value": text}], digits=3).passed


@pytest.mark.parametrize("value", ["0", "0.0", "-0.0", "0.000000", "0.000e+00", "0.0000D0", 0.0, 0])
def test_other_zeros_fail(value):
    assert check([{**SMALL, "value": value}]).rows[0].fault == "zero"


def test_a_zero_with_one_decimal_passes_only_among_its_like():
    mean = {**SMALL, "scale": "lrt", "s": 1}  # 2 · 123/121
    assert check([{**SMALL, "value": "0.0"}, {**mean, "value": "2.0"}]).passed
    assert check([{**SMALL, "value": "0.0"}, {**mean, "value": "2.03305785124"}]).rows[0].fault == "zero"


def test_a_tiny_tail_does_not_pass_as_zero_in_silence():
    report = check([{"quantity": "exact.sf", **DESIGN, "x": 40, "value": "0.0000"}])
    assert report.passed and "no significant digit, as 0.0000 does for 1.0e-65" in report.notes[-1]
