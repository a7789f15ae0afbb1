"""Files that are easy to misread without a word."""

import pytest

from tests.data.samples.trial import ARM, BY_ARM, FILES, LONG, POOLED, figures


@pytest.mark.parametrize(
    ("name", "options", "expected", "note"),
    [
        ("foot_mean_sd_sem.csv", (), POOLED, "Line 16 is a summary and was skipped: it equals the standard error"),
        ("foot_formulas.xlsx", (), POOLED, "formulas"),
        ("missing_code.csv", (*ARM, "--missing", "-999"), BY_ARM, ""),
        ("numeric_id.csv", ARM, BY_ARM, "Column USUBJID was left out"),
        ("numeric_id.csv", (*ARM, "--measures", "week0", "--measures", "week4,week8,week12"), BY_ARM, ""),
        ("group_means_inside.csv", ARM, BY_ARM, "Line 8 is a summary"),
        ("group_means_inside.csv", (), POOLED, "Line 15 is a summary"),
        ("subject_twice.csv", ARM, BY_ARM, "P04 is entered twice"),
        ("label_case.csv", ARM, BY_ARM, "'Control' as 'control'"),
    ],
)
def test_read_right(report, name, options, expected, note):
    found = report(FILES / name, *options)
    assert (figures(found), found["doubts"]) == (expected, []) and note in " ".join(found["notes"])


def test_visits_follow_every_subject(report):
    found = report(FILES / "visit_order.csv", *LONG, *ARM, "--gaps", "drop")
    assert (found["statistic"], found["pvalue"]) == ("8.203494461", "0.3826525484")
    assert (found["rows_left_out"], found["doubts"]) == ({"a gap": ["P01"]}, [])


@pytest.mark.parametrize(
    ("name", "remedy"), [("missing_code.csv", "--missing -999"), ("covariate_age.csv", "--covariate age")]
)
def test_a_doubt_stands_above_the_p_value(run, report, name, remedy):
    (doubt,) = report(FILES / name, *ARM)["doubts"]
    printed = " ".join(run("test", FILES / name, "--contrasts", *ARM).stdout.split())
    assert remedy in doubt and printed.index("Pattern") < printed.index(doubt) < printed.index("exact p-value")


def test_an_id_that_numbers_the_rows(refusal):
    assert "No id occurs at more than one level of visit" in refusal(FILES / "id_is_row_number.csv", *LONG)
