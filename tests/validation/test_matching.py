import pytest

import sphexact as sx
from sphexact.testing import assert_matches
from tests.validation.author import Author

DESIGN = sx.Design(N1=41, N2=20, p1=5, p2=5)


def test_a_right_function_passes_on_the_whole_suite():
    assert len(assert_matches(Author().edgeworth_cdf, "edgeworth.cdf", digits=12).rows) == 40


def test_a_wrong_function_gets_the_report():
    with pytest.raises(AssertionError, match=r"(?s)Worst rows.*the missing 1/k!.*FAILED: 40 of 40"):
        assert_matches(Author("factorial").edgeworth_cdf, "edgeworth.cdf", digits=12)


def test_a_scale_that_the_function_does_not_name_can_be_fixed():
    assert assert_matches(Author().cumulant, "exact.cumulant", scale="X").passed
    with pytest.raises(AssertionError, match="another scale.*\n.*scale X"):
        assert_matches(Author().cumulant, "exact.cumulant")


def test_a_function_that_names_the_order_is_tried_at_several():
    with pytest.raises(AssertionError, match="another order.*\n.*order 2"):
        assert_matches(lambda N1, N2, p1, p2, order, x: Author().edgeworth_cdf(N1, N2, p1, p2, x), "edgeworth.cdf")


@pytest.mark.parametrize(
    "fn",
    [
        lambda n1, p: (n1 - p - 0.5) / 2,
        lambda design, /: (design.N1 - design.p - 1.5) / 2,
        lambda rows, columns, *, half=0.5: (rows[-1] - 1 - sum(columns) - half) / 2,
        lambda **case: str((case["N1"] - case["p1"] - case["p2"] - 1.5) / 2),
    ],
)
def test_parameters_are_given_by_name(fn):
    assert assert_matches(fn, "bounds.m0", 15, suite="hard").passed


def test_an_exception_fails_its_case_and_is_the_cause():
    with pytest.raises(AssertionError, match=r"FAILED: 1 of 8 rows \(raised ZeroDivisionError: 1\)") as caught:
        assert_matches(lambda n1, N2, p: (n1 - p - 0.5) / 2 * (N2 / N2), "bounds.m0")
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize("value", [None, 1j, "much", [1, 2], True, float("nan")])
def test_a_result_that_is_no_number_fails(value):
    with pytest.raises(AssertionError, match="FAILED: 1 of 1 row"):
        assert_matches(lambda: value, "exact.var", design=DESIGN)


@pytest.mark.parametrize(
    ("fn", "message"), [(lambda p, y: 0, "parameter y"), (lambda p: 0, "no parameter named x"), (3, "fn = 3")]
)
def test_a_function_that_cannot_be_called_is_refused(fn, message):
    with pytest.raises(sx.InputError, match=message):
        assert_matches(fn, "exact.sf")
