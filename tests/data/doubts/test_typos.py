"""Garbled labels, and rows, columns and values that only nearly pass for data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sphexact as sx
from tests.data.samples.trial import ARM, BY_ARM, CLEAN, LONG, POOLED, VALUES, WEEKS, figures, melted, sample_of, text

MEASURES = CLEAN[WEEKS]


def arms(*labels):
    return CLEAN.assign(arm=[*labels, *["témoin"] * (6 - len(labels)), *["traité"] * 6])


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    "slip",
    ["temoin", "TEMOIN", "tÃ©moin", "t\ufffdmoin", "t?moin", "témoin*", "'témoin", "tmoin", "téomin", "?", "#REF!"],
)
def test_a_garbled_group(report, slip, count):
    frame = arms(*[slip] * count)
    for found in (report(text(frame), *ARM), report(text(melted(frame)), *ARM, *LONG)):
        assert repr(slip) in found["doubts"][0]
    with pytest.warns(sx.DataWarning) as caught:
        sx.exact_test(frame, measures=WEEKS, groups="arm", digits=3)
    assert repr(slip) in str(caught[0].message)


@pytest.mark.parametrize("slip", ["ctrl", "té\nmoin x", "0"])
def test_any_group_of_one_row(report, slip):
    assert "A group of one row" in report(text(arms(slip)), *ARM)["doubts"][0]


@pytest.mark.parametrize(
    "pair",
    [
        *(("male", "female"), ("treated", "untreated"), ("typical", "atypical"), ("StageII", "StageIII"), ("A", "A*")),
        *(("drugA", "drugB"), ("+", "-"), ("1.5", "1.05"), ("10", "100"), ("hypotonic", "hypertonic"), ("男", "女")),
    ],
)
def test_groups_that_are_only_alike(pair):
    for rare, common in (pair, pair[::-1]):
        assert sample_of(CLEAN.assign(arm=[rare] * 3 + [common] * 9), groups=["arm"]).doubts == ()


def test_groups_that_differ_in_type():
    with pytest.warns(sx.DataWarning, match="1 and '1' differ only in type"):
        sx.exact_test(VALUES, groups=[1] * 4 + ["1"] * 2 + [2] * 6, digits=3)


def test_an_id_without_its_leading_zero(report):
    long = melted().reset_index(drop=True)
    long.loc[3, "id"] = "P1"
    assert "'P1' occurs once in id, and is much like 'P01'" in report(text(long), *LONG)["doubts"][0]
    assert "repeats, in lines 2 and 14" in report(text(CLEAN) + "P1,control,22,21,19,18\n")["doubts"][0]
    assert report(text(melted(CLEAN.replace({"P02": "P1"}))), *LONG)["doubts"] == []


@pytest.mark.parametrize("form", ["{}*", "({})", "~{}", "'{}", '="{}"', "{} (1.2)"])
@pytest.mark.parametrize("names", [WEEKS, ["rot", "blau", "gelb", "grau"]])
def test_a_measure_that_reads_as_text(report, form, names):
    frame = CLEAN.assign(week12=CLEAN.week12.map(form.format, na_action="ignore"))
    doubts = report(text(frame.rename(columns=dict(zip(WEEKS, names, strict=True)))))["doubts"]
    assert doubts[0].startswith(f"Column {names[3]} ") and "was left out" in doubts[0]


@pytest.mark.parametrize("form", ["{}/03/2020", "{}:30", "B{}", "{0}b{0}x", "{}-29"])
def test_text_that_is_no_measure(report, form):
    assert report(text(CLEAN.assign(other=[form.format(k) for k in range(14, 26)])))["doubts"] == []


@pytest.mark.parametrize("unit", ["％", " ml/min/1.73m2", " x10^9/L"])
def test_more_units(report, unit):
    frame = CLEAN.assign(**MEASURES.map(lambda x: f"{x}{unit}", na_action="ignore"))
    found = report(text(frame), *ARM)
    assert (figures(found), found["doubts"]) == (BY_ARM, [])


def test_a_covariate_with_a_unit_is_not_called_left_out(report):
    frame = CLEAN.assign(age=[f"{k * 7 % 19 + 18} år" for k in range(12)])
    assert report(text(frame), "--covariate", "age")["doubts"] == []


def test_a_covariate_that_shares_a_word_with_the_measures(report):
    frame = CLEAN.assign(week_born=[31, 12, 28, 15, 22, 19, 33, 25, 14, 27, 17, 24])
    assert "Column week_born was tested" in report(text(frame))["doubts"][0]


@pytest.mark.parametrize("code", ["1e99", "-1.7976931348623157e308"])
def test_a_huge_code(report, code):
    content = text(CLEAN.astype(object).where(CLEAN.notna(), code))
    assert "in 3 cells, from line 6 at week12" in report(content, *ARM)["doubts"][0]
    assert figures(report(content, *ARM, "--missing", code)) == BY_ARM


@pytest.mark.parametrize(
    "row",
    [
        stats.iqr(VALUES, axis=0, nan_policy="omit"),
        stats.gmean(VALUES, nan_policy="omit"),
        1.96 * MEASURES.sem(),
        stats.t.isf(0.025, MEASURES.count() - 1) * MEASURES.sem(),
    ],
)
def test_rarer_summaries_without_a_label(report, row):
    found = report(text(pd.DataFrame(np.vstack([VALUES, np.round(row, 2)]), columns=WEEKS)))
    assert figures(found) == POOLED or "Line 14 equals" in found["doubts"][0]


def test_an_unknown_summary_without_a_label(report):
    frame = MEASURES + 20
    content = text(frame.round(1)) + ",".join(map(str, frame.skew().round(1))) + "\n"
    assert "Line 14 holds far smaller numbers" in report(content)["doubts"][0]


def test_a_summary_whose_label_has_a_number(report):
    assert "Line 14 differs from the other rows" in report(text(CLEAN) + "Pct90,,28.3,24.9,25.9,24.3\n")["doubts"][0]


def test_a_large_offset_makes_no_row_or_column_a_mean():
    assert sx.exact_test(np.round(10 * VALUES) + 1.7e12, digits=3).doubts == []


@pytest.mark.parametrize(("meant", "slip"), [("control", "\u0441ontrol"), ("A", "\u0410"), ("B", "\u0392")])
def test_a_group_in_two_alphabets(meant, slip):
    (doubt,) = sample_of(CLEAN.assign(arm=[meant] * 4 + [slip] * 3 + ["drug"] * 5), groups=["arm"]).doubts
    assert repr(slip) in doubt


@pytest.mark.parametrize("slip", ["PO1", "P0l"])
def test_an_id_with_a_letter_for_a_digit(report, slip):
    long = melted().reset_index(drop=True)
    long.loc[3, "id"] = slip
    assert f"{slip!r} occurs once in id, and is much like 'P01'" in report(text(long), *LONG)["doubts"][0]


def test_averaging_over_groups_is_said(report):
    long = melted(CLEAN.assign(id=[f"P{i % 6}" for i in range(12)]))
    assert any("averaged differ in arm" in note for note in report(text(long), *LONG, "--average")["notes"])
