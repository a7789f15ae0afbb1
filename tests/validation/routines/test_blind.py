"""Reports that were false or vague on the bugs of the blind benchmark."""

import pytest

from sphexact.testing import check_routine, datasets
from tests.validation.routines.blind import textbook
from tests.validation.routines.blind.bugs import BUGS
from tests.validation.routines.blind.reports import ROUTINES, edited


def report_on(name, p):
    (bug,) = (bug for bug in BUGS if bug.name == name)
    return check_routine(edited(bug.routine, bug), ROUTINES[bug.routine][0], p=p)


def test_every_edit_applies():
    for bug in BUGS:
        assert edited(bug.routine, bug).__code__ != getattr(textbook, bug.routine).__code__


@pytest.mark.slow
@pytest.mark.parametrize("name", ["correlation-covariance", "given-elementwise"])
def test_a_chi_square_that_no_factor_mends_has_a_wrong_statistic(name):
    assert report_on(name, p=2).stage == "statistic"


def test_a_wrong_t2_is_shown_beside_the_right_t2():
    case = datasets("given-mean", p=2)[0]
    right = textbook.hotelling(case.data, case.null_mean)["statistic"]
    smallest = dict(report_on("hotelling-divisor", p=2).findings)["Smallest case"]
    assert float(smallest.split()[-1].rstrip(".")) == pytest.approx(right)


@pytest.mark.slow
def test_a_wrong_f_may_come_from_its_df():
    assert "df" in report_on("box-f-df2", p=2).stage.split(" or ")


@pytest.mark.slow
def test_a_right_tail_does_not_change_the_nearest_method():
    # With one column the elementwise product is the matrix product, so Box's χ² is right there.
    assert report_on("given-elementwise", p=None).method == "box-chi2"
