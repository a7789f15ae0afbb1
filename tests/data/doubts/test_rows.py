"""Summary rows, subjects entered twice, codes for missing values and spellings of labels."""

import numpy as np
import pandas as pd
import pytest

import sphexact as sx
from sphexact.data.samples.entry import from_data
from sphexact.data.samples.options import Options
from tests.data.samples.trial import (
    ARM,
    BY_ARM,
    CLEAN,
    ROLES,
    VALUES,
    WEEKS,
    figures,
    melted,
    sample_of,
    text,
    values_of,
)

NUMBERS = CLEAN[WEEKS]
NAMES = ["Anna", "Ben", "Cleo", "Dan", "Eva", "Max", "Gus", "Hana", "Ivo", "Jo", "Kai", "Lea"]
RATINGS = pd.DataFrame(np.random.default_rng(3).integers(1, 8, (14, 4)), columns=WEEKS)


def summary(statistic, of=NUMBERS, digits=2, **labels):
    return of.agg([statistic]).round(digits).assign(**labels)


def stack(*parts):
    return pd.concat(parts, ignore_index=True)


def doubts(data, **options):
    return " ".join(from_data(data, Options(**options)).doubts)


@pytest.mark.parametrize(
    "table",
    [
        stack(NUMBERS, summary("mean")),
        stack(NUMBERS, summary("mean", digits=1)),
        stack(summary("mean"), summary("std"), NUMBERS),
        stack(NUMBERS, summary("count"), summary("sum")),
        stack(NUMBERS[:6], summary("mean", NUMBERS[:6]), NUMBERS[6:], summary("mean", NUMBERS[6:])),
        stack(CLEAN, NUMBERS.describe().reset_index(names="id")),
        stack(CLEAN.assign(id=NAMES), summary("median", id="Miðgildi")),
        stack(CLEAN.assign(id=NAMES), summary("mean", id="Hodnota")).sort_values("id"),
        stack(CLEAN.assign(id=range(101, 113)), summary("max", id="最大值"), summary("min", id="最小值")),
        stack(NUMBERS.assign(Proband=[str(7 * k % 13 + 200) for k in range(12)]), summary("mean", Proband="MW")),
        stack(CLEAN, summary("mean", id="Snitt"), summary("skew", id="Skevhet")),
        stack(CLEAN, summary("mean", id="Snitt"), pd.DataFrame([["n=12"] * 4], columns=WEEKS).assign(id="Antal")),
        stack(CLEAN[:6], pd.DataFrame([CLEAN.columns], columns=CLEAN.columns), CLEAN[6:]),
        stack(CLEAN, CLEAN),
    ],
)
def test_rows_that_are_no_subjects_are_skipped_with_a_note(table):
    sample = sample_of(table)
    assert sample.names == WEEKS and sample.notes and not sample.doubts
    np.testing.assert_array_equal(np.sort(values_of(sample), axis=0), np.sort(VALUES, axis=0))


def test_a_sum_below_a_few_small_numbers(refusal):
    assert "line 6 is the sum of the rows above it" in refusal("a,b\n1,2\n2,1\n3,5\n1,1\n7,9\n")


def test_the_mean_of_ratings():
    assert sample_of(stack(RATINGS, summary("mean", RATINGS))).observed.shape == (14, 4)


def test_rows_keep_their_numbers_in_the_file(report):
    table = stack(summary("mean", id="Ø"), CLEAN, CLEAN[:1].assign(id="P13", week4=None, week8=None, week12=None))
    table.loc[0, "week0"] = table.week0[1:].mean()
    assert report(text(table[CLEAN.columns]))["rows_left_out"] == {"one value only, so no contrast": ["14"]}


def test_a_subject_of_another_name_is_kept_beside_a_summary():
    table = stack(CLEAN.replace("P12", "pilot"), summary("mean", id="Mittel"), summary("max", id="Höchst"))
    sample = sample_of(table)
    assert len(sample.observed) == 12 and not sample.doubts


@pytest.mark.parametrize("label", ["Geometrisches Mittel", "Mittelwert"])
def test_a_summary_that_fits_nothing_is_doubted(label):
    sample = sample_of(stack(CLEAN, summary("mean", NUMBERS[2:9] * 1.02, id=label)))
    assert len(sample.observed) == 13 and sample.doubts[0].startswith("Line 14")


def test_a_summary_that_was_melted_with_the_subjects():
    long = melted(stack(CLEAN, summary("mean", id="Moyenne")).drop(columns="arm"))
    assert len(sample_of(long, **ROLES).observed) == 12
    assert "id Moyenne equals the mean" in doubts(long, **ROLES)


def test_python_warns_and_keeps_the_rows():
    with pytest.warns(sx.DataWarning, match=r"Row 12 \(counted from 0\) equals the mean"):
        result = sx.sphericity_test(np.vstack([VALUES, np.nanmean(VALUES, axis=0)]), digits=3)
    assert result.design.N == 13 and len(result.doubts) == 1


def test_an_id_that_repeats_with_other_values():
    (doubt,) = sample_of(CLEAN.replace("P09", "P04")).doubts
    assert "The id P04 in id repeats, in lines 5 and 10" in doubt
    assert "The id 4 in id repeats" in sample_of(CLEAN.assign(id=[*range(1, 12), 4])).doubts[0]
    assert "The id P04 in the index repeats" in doubts(CLEAN.replace("P09", "P04").set_index("id")[WEEKS])


def test_ids_that_repeat_across_groups_without_starting_anew():
    assert "repeats" in sample_of(CLEAN.replace({"P09": "P04", "P10": "P05"}), groups=["arm"]).doubts[0]


def test_an_unlabelled_summary_of_some_other_rows():
    assert "Line 14 has more decimals" in sample_of(stack(NUMBERS, summary("mean", NUMBERS[3:]))).doubts[0]


def test_ids_that_groups_share_are_doubted_until_they_are_excluded():
    twice = CLEAN.assign(id=[*range(1, 7)] * 2)
    assert "--subject id --within arm" in sample_of(twice, groups=["arm"]).doubts[0]
    assert not sample_of(twice, groups=["arm"], exclude=["id"]).doubts
    assert not sample_of(twice, exclude=["id"]).doubts
    assert (
        "across the groups of arm"
        in sample_of(CLEAN.assign(id=[*range(1, 9), *range(1, 5)], arm=[*"aaaaaaaabbbb"])).doubts[0]
    )
    assert not doubts(pd.concat([NUMBERS[:6], NUMBERS[6:].reset_index(drop=True)]))


def test_equal_rows_are_doubted_unless_chance_explains_them():
    assert "Lines 5 and 14 repeat the same values" in sample_of(stack(CLEAN, CLEAN[3:4].assign(id="P13"))).doubts[0]
    assert "Rows 3 and 12 (counted from 0) repeat" in doubts(VALUES[[*range(12), 3]])
    assert not doubts(stack(RATINGS, RATINGS[3:4]))


@pytest.mark.parametrize("code", [-999, 9999, 99, -9, -1, 0, 999.9, 888, 12345])
def test_a_code_is_doubted_until_it_is_declared(code):
    coded = CLEAN.fillna(code)
    assert f"--missing {code}." in sample_of(coded).doubts[0]
    assert f"missing=[{code}]" in doubts(coded[WEEKS])
    declared = from_data(coded[WEEKS].astype("float32"), Options(missing=code))
    assert not declared.doubts and (declared.observed == ~np.isnan(VALUES)).all()


def test_other_codes():
    assert "--missing -999" in sample_of(CLEAN.replace(24.9, -999)).doubts[0]
    assert len(sample_of(CLEAN.fillna({"week8": -99, "week12": 999})).doubts) == 2
    ratings = RATINGS.clip(1, 5)
    ratings.iloc[[2, 7], 3], ratings.iloc[7, 2] = 9, 9
    assert "--missing 9" in sample_of(ratings).doubts[0]
    costs = np.exp(np.random.default_rng(1).normal(5, 1, (40, 3))).round(2)
    assert not doubts(costs)
    costs[[3, 9], 2] = -9
    assert "missing=[-9]" in doubts(costs)


def test_codes_of_text_in_python():
    result = sx.sphericity_test(
        CLEAN.astype(object).fillna("n.d."), True, "arm", measures=WEEKS, missing=["n.d."], digits=10
    )
    assert figures(result) == BY_ARM


@pytest.mark.parametrize(
    ("usual", "other"), [("old", "Old"), ("Arm 1", "arm1"), ("low dose", "Low-Dose"), ("Группа", "группа")]
)
@pytest.mark.parametrize("count", [1, 3])
def test_spellings_of_a_group_are_joined(report, usual, other, count):
    found = report(text(CLEAN.assign(arm=[usual] * (6 - count) + [other] * count + ["new"] * 6)), *ARM)
    assert figures(found) == BY_ARM and "joined" in found["notes"][0]


def test_case_that_may_bear_the_meaning_is_kept_and_doubted():
    sample = sample_of(CLEAN.assign(arm=["AA", "Aa", "aa"] * 4), groups=["arm"])
    assert len(set(sample.groups)) == 3 and "'AA' and 'Aa'" in sample.doubts[0]
    assert "'control' and 'Control '" in doubts(VALUES, groups=["control", "Control ", "drug"] * 4)


def test_a_long_table_shows_which_spellings_are_one():
    long = melted(names=["t1", "t2", "t3", "t4"]).reset_index(drop=True)
    long.loc[1, "id"], long.loc[6, "visit"] = "p01", "T3"
    sample = sample_of(long, **ROLES)
    np.testing.assert_array_equal(values_of(sample), VALUES)
    apart = sample_of(melted(CLEAN.assign(id=[*"abcdefABCDEF"])), **ROLES)
    assert len(apart.observed) == 12 and not apart.doubts


@pytest.mark.parametrize(
    ("lone", "is_doubted"), [("contrl", True), ("<b>control</b>", True), ("control 2", False), ("sham", False)]
)
def test_a_lone_label_that_is_much_like_another(lone, is_doubted):
    assert bool(sample_of(CLEAN.assign(arm=[lone, *CLEAN.arm[1:]]), groups=["arm"]).doubts) == is_doubted
