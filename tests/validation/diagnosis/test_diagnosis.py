"""Each slip is planted in an independent implementation. Noise must get no diagnosis."""

import csv
import inspect
import random
from functools import cache
from importlib.resources import files

import pytest

import sphexact as sx
from sphexact.testing import check, vectors
from tests.validation.author import Author

DOF, SIZES = "degrees of freedom (n, n1)", "sample sizes (N, N1)"
DESIGNS = [sx.Design(N1=41, N2=20, p1=3, p2=7), sx.Design(N1=19, N2=9, p1=2, p2=1), sx.Design(N1=30, N2=0, p1=4, p2=2)]


@cache
def cases(quantity):
    return vectors(quantity, design=DESIGNS, digits=17)


def answered(quantity, slip, form=float):
    fn = getattr(Author(slip), quantity.removeprefix("exact.").replace(".", "_"))
    names = inspect.signature(fn).parameters
    return [{**case, "value": form(fn(*(case[name] for name in names)))} for case in cases(quantity)]


def slips_of(report):
    return [diagnosis.slip for diagnosis in report.diagnoses]


PLANTED = [
    ("cornish_fisher.isf", "printed", "Theorem 3 as printed"),
    ("large_sample.cdf", "printed", "Theorem 1 as printed"),
    ("edgeworth.cdf", "factorial", "the missing 1/k!"),
    ("edgeworth.pdf", "factorial", "the missing 1/k!"),
    ("edgeworth.cdf", "one row fewer", f"{DOF} taken for {SIZES}"),
    ("exact.cumulant", "one row more", f"{SIZES} taken for {DOF}"),
    ("cornish_fisher.isf", "N for n", f"{SIZES} taken for {DOF}"),
    ("exact.cumulant", "tau", "τ1 = n1/n"),
    ("edgeworth.cdf", "tau", "τ1 = n1/n"),
    ("large_sample.cdf", "tau", "τ1 = n1/n"),
    ("edgeworth.cdf", "swapped", "p1 and p2 swapped"),
    ("edgeworth.cdf", "tail", "the other tail"),
    ("cornish_fisher.isf", "tail", "the other tail"),
    ("edgeworth.cdf", "scale X", "another scale"),
    ("edgeworth.cdf", "first order", "another order"),
    ("edgeworth.cdf", "physicists", "physicists' Hermite polynomials"),
    ("edgeworth.pdf", "physicists", "physicists' Hermite polynomials"),
]


@pytest.mark.parametrize("quantity", sorted({quantity for quantity, _, _ in PLANTED}))
def test_the_author_passes_without_a_slip(quantity):
    report = check(answered(quantity, ""), digits=11)
    assert report.passed and not report.diagnoses


@pytest.mark.parametrize(("quantity", "slip", "words"), PLANTED)
def test_a_planted_slip_is_named_and_no_other(quantity, slip, words):
    report = check(answered(quantity, slip), digits=11)
    assert not report.passed and slips_of(report) == [words]
    assert f"Diagnosis for {quantity}: {words}." in str(report)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("form", [float, "{:.5g}".format])
def test_a_slip_shows_through_rounding(form, digits):
    assert slips_of(check(answered("cornish_fisher.isf", "printed", form), digits)) == ["Theorem 3 as printed"]


def test_slips_that_give_the_same_values_are_all_named():
    # β depends on the rows through τ1 alone.
    assert slips_of(check(answered("large_sample.beta", "tau"))) == [f"{DOF} taken for {SIZES}", "τ1 = n1/n"]


def test_a_row_without_a_number_does_not_hide_a_slip():
    rows = answered("edgeworth.cdf", "factorial")
    rows[0]["value"] = None
    assert "the missing 1/k!. This explains 14 of 15 failing rows" in str(check(rows))


def test_a_slip_is_not_named_if_a_failing_row_contradicts_it():
    rows = answered("edgeworth.cdf", "factorial")
    rows[-2]["value"] *= 1.00003
    assert slips_of(check(rows)) == []


def test_the_papers_printed_bounds_show_the_missing_factorial():
    table = list(csv.DictReader((files("sphexact") / "paper/printed/bounds.csv").read_text().splitlines()))
    sizes = [{name: row[name] for name in ("n", "n1", "p1", "p2")} | {"value": row["bound2"]} for row in table[:5]]
    rows = [{"quantity": "bounds.bound2", **row} for row in sizes]
    assert slips_of(check(rows)) == ["the missing 1/k!"]
    assert check([{**row, "as_printed": True} for row in rows]).passed


def test_the_exact_law_is_diagnosed_too():
    # On complete data with p = 2, Pr(X > x) = exp(−(N − 2) x / 2). This author takes N for n.
    rows = [
        {
            "quantity": "exact.sf",
            "rows": 12,
            "columns": 2,
            "scale": "X",
            "x": x,
            "value": 2.718281828459045 ** (-5.5 * x),
        }
        for x in (0.25, 1)
    ]
    assert slips_of(check(rows)) == [f"{SIZES} taken for {DOF}"]


@pytest.mark.parametrize(
    "size", [1e-2, *(pytest.param(size, marks=pytest.mark.slow) for size in (0.3, 1e-4, 1e-6, 1e-9))]
)
@pytest.mark.parametrize("quantity", ["edgeworth.cdf", "cornish_fisher.isf", "large_sample.cdf"])
def test_noise_gets_no_diagnosis(quantity, size):
    rng = random.Random(f"{quantity}{size}")
    rows = [{**case, "value": float(case["value"]) * (1 + rng.gauss(0, size))} for case in cases(quantity)]
    report = check(rows, digits=12)
    assert not (report.passed or report.diagnoses or report.patterns) and "No known slip explains" in str(report)


def test_one_short_wrong_value_is_no_evidence():
    # Orders 1 to 10 all give a value near this one, so one of them can round to almost any error.
    row = {"quantity": "edgeworth.cdf", "N1": 19, "N2": 9, "p1": 2, "p2": 1, "x": "1.3"}
    reports = [check([{**row, "value": f"0.{figures}"}]) for figures in range(893, 902)]
    assert not any(report.passed or report.diagnoses for report in reports)


@pytest.mark.parametrize("constant", [0.0, 0.5, 1.0])
def test_a_constant_gets_no_diagnosis(constant):
    assert slips_of(check([{**case, "value": constant} for case in cases("edgeworth.cdf")])) == []
