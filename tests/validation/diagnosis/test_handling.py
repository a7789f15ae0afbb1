"""Right numbers that were spoilt on their way out."""

import math

import pytest
from scipy.stats import chi2

from sphexact.testing import check

# With p = 2, Pr(X > x) = exp(−(N − 2) x / 2).
CASES = [{"quantity": "exact.sf", "N": N, "p": 2, "scale": "X", "x": x} for N in (5, 12) for x in (1 / 64, 0.5, 1.25)]
TAILS = [math.exp(-(case["N"] - 2) * case["x"] / 2) for case in CASES]


def report_on(values, cases=CASES):
    return check([{**case, "value": value} for case, value in zip(cases, values, strict=True)])


@pytest.mark.parametrize(
    ("fn", "words"),
    [
        (lambda r: round(r, 4), "rounded to 4 decimals."),
        (lambda r: round(r, 2), "rounded to 2 decimals."),
        (lambda r: f"{round(r, 5):.15f}", "rounded to 5 decimals."),
        (lambda r: float(f"{r:.3g}"), "rounded to 3 significant digits."),
    ],
)
def test_rounding_that_does_not_show(fn, words):
    report = report_on(map(fn, TAILS))
    [pattern] = report.patterns
    assert pattern.kind == "rounded" and words in pattern.statement and not report.passed and not report.next_steps


def test_wrong_values_that_are_rounded_are_not_called_the_reference():
    assert all(pattern.kind != "rounded" for pattern in report_on(round(r + 1e-4, 4) for r in TAILS).patterns)


@pytest.mark.parametrize(
    ("fn", "name"),
    [
        (math.log, "log r"),
        (lambda r: f"{-math.log10(r):.5f}", "−log₁₀ r"),
        (lambda r: math.exp(-r), "exp(−r)"),
        (math.sqrt, "√r"),
        (lambda r: 2 * min(r, 1 - r), "2 min(r, 1 − r)"),
    ],
)
def test_a_function_of_the_reference(fn, name):
    assert report_on(map(fn, TAILS)).patterns[0].figures == {"function": name}


def test_twice_a_small_tail_is_a_factor():
    cases, values = zip(*((case, 2 * r) for case, r in zip(CASES, TAILS, strict=True) if r < 0.5), strict=True)
    assert report_on(values, cases).patterns[0].kind == "factor"


def test_values_in_other_rows():
    report = report_on(TAILS[1:] + TAILS[:1])
    assert report.patterns[0].figures == {"rows": [1, 2, 3, 4, 5, 6], "sources": [2, 3, 4, 5, 6, 1]}
    assert not report.next_steps


def test_clipping_is_not_called_a_factor_of_zero():
    cases = [{**CASES[-1], "x": x} for x in (0.5, 1, 9, 20, 30)]
    [pattern] = report_on((max(math.exp(-5 * case["x"]), 2.2e-16) for case in cases), cases).patterns
    assert pattern.kind == "floor" and "2.2e-16 in each of them, as if it were clipped" in pattern.statement


def test_an_approximation_is_not_blamed_for_a_second_slip():
    cases = [{**case, "N": case["N"] + 5, "p": 3} for case in CASES]
    [found] = report_on((chi2.cdf((c["N"] - 1 - 23 / 18) * c["x"], 5) for c in cases), cases).diagnoses
    assert found.slip.endswith("the exact law, and the other tail") and "How good" not in found.detail
