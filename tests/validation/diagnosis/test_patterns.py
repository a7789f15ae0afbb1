"""Each kind of pattern is planted and must be found with its figures. Noise must get none."""

import json
import math
import pickle
import random
from functools import cache

import numpy as np
import pytest
from scipy.special import polygamma
from scipy.stats import norm

import sphexact as sx
from sphexact.testing import check, vectors
from sphexact.validation.report import render
from tests.validation.author import Author

SIZES = ("N1", "N2", "p1", "p2")


@cache
def cases(quantity, suite="typical", **settings):
    return [{**case, "value": float(case["value"])} for case in vectors(quantity, suite, digits=17, **settings)]


def checked(fn, quantity="edgeworth.cdf", digits=None, **settings):
    report = check([{**case, "value": fn(case["value"], case)} for case in cases(quantity, **settings)], digits)
    assert not report.passed and not report.diagnoses
    return report


def only(report, kind):
    [pattern] = report.patterns
    assert pattern.kind == kind and "No known slip" not in str(report)
    return pattern


def wobble(case):
    """Between 1 and 2, and like no formula."""
    return 1 + random.Random(str(case)).random()


@pytest.mark.parametrize(
    ("fn", "kind", "words"),
    [
        (lambda v, c: 2 * v, "factor", "times a constant factor of 2."),
        (lambda v, c: f"{2 * v:.4g}", "factor", "times a constant factor of 2."),
        (lambda v, c: v / (2 * math.pi), "factor", "factor of 1/(2π)."),
        (lambda v, c: v * 1.0000123, "factor", "factor of 1.0000123."),
        (lambda v, c: v - 0.25, "offset", "minus a constant offset of 1/4."),
        (lambda v, c: 3 * v + 1, "factor", "factor of 3, plus a constant offset of 1."),
        (lambda v, c: v * c["N1"], "factor", "on the design alone. The factor is 19 at N1=19 "),
        (lambda v, c: v * c["v"], "factor", "a factor that depends on v alone"),
        (lambda v, c: 0.5, "constant", "The value is 0.5 in every failing row"),
    ],
)
def test_the_value_as_a_whole(fn, kind, words):
    assert words in only(checked(fn, "bounds.U1", order=1), kind).statement


@pytest.mark.parametrize(("factor", "words"), [(-1, "has its sign reversed"), (3, "is multiplied by 3")])
def test_a_term_of_an_expansion(factor, words):
    def fn(value, case):
        arguments = [case[name] for name in (*SIZES, "x")]
        first = Author("first order").edgeworth_cdf(*arguments)
        return first + factor * (Author().edgeworth_cdf(*arguments) - first)

    pattern = only(checked(fn, order=2), "part")
    assert f"the term of order 2 {words}." in pattern.statement
    assert pattern.figures["fits"][0]["factors"] == {"the term of order 2": str(factor)}


def test_a_missing_term():
    def fn(value, case):
        x, skewness = case["x"], Author().standardized(*(case[name] for name in SIZES))[2]
        return value + norm.pdf(x) * skewness**2 / 72 * (x**5 - 10 * x**3 + 15 * x)

    assert "the term in γ_{2,0} is missing" in only(checked(fn, order=2), "part").statement


def test_wrong_cumulants_in_a_right_expansion():
    class Careless(Author):
        def cumulant(self, N1, N2, p1, p2, s):
            return super().cumulant(N1, N2, p1, p2, s) * (1 + s / N1)

    report = checked(lambda v, c: Careless().edgeworth_cdf(*(c[name] for name in (*SIZES, "x"))), order=2)
    pattern = only(report, "part")
    assert "κ3 has other values and the standardized cumulant κ4 has other values" in pattern.statement
    found = pattern.figures["fits"][0]["numbers"]["the standardized cumulant κ4"]
    assert float(found) == pytest.approx(Careless().standardized(19, 9, 2, 1)[3], rel=1e-6)


def test_a_fault_in_a_gamma_term():
    def fn(value, case):  # the trace's term is added
        (N1, N2, p1, p2), s = (case[name] for name in SIZES), case["s"]
        W, A = p1 + p2 * N1 / (N1 + N2), ((N1 + N2 - 1) * p1 + (N1 - 1) * p2) / 2
        return value + 2 * (-W) ** s * polygamma(s - 1, A)

    rows = [{**case, "value": fn(case["value"], case)} for case in cases("exact.cumulant") if case["s"] > 1]
    assert "the Γ term of the trace has its sign reversed" in only(check(rows), "part").statement


def test_a_missing_term_in_a_bound():
    first = iter(cases("bounds.I2", order=0))
    report = checked(lambda v, c: (v + next(first)["value"]) / 2, "bounds.I2", order=2)
    assert "the sum of the terms after the first is multiplied by 1/2" in only(report, "part").statement


def test_a_loop_that_ends_early():
    def fn(value, case):
        return value - (-1) ** case["s"] * polygamma(case["s"] - 1, (case["N1"] + case["N2"] - 1) / 2)

    assert "the columns of block 1 ends one early" in only(checked(fn, "exact.cumulant"), "part").statement


@pytest.mark.parametrize("form", [float, "{:.15g}".format, np.float32])
def test_single_precision(form):
    report = checked(lambda v, c: form(float(np.float32(v))), order=1)
    assert only(report, "single precision").figures == {"rounded": True} and not report.next_steps


def test_a_computation_in_single_precision():
    report = checked(lambda v, c: float(np.float32(v) / np.float32(3) * np.float32(3.0000002)), order=1)
    assert only(report, "single precision").figures == {"rounded": False}


@pytest.mark.parametrize(("fn", "level"), [(lambda v: 1 - (1 - v), 2**-54), (lambda v: max(v, 2.2e-16), 2.2e-16)])
def test_a_floor(fn, level):
    # With p = 2, Pr(X > x) = exp(−(N − 2) x / 2).
    row = {"quantity": "exact.sf", "N": 12, "p": 2, "scale": "X"}
    report = check([{**row, "x": x, "value": fn(math.exp(-5 * x))} for x in (0.5, 1, 4, 5, 6, 9, 30)])
    assert level / 10 < float(only(report, "floor").figures["floor"]) < 1.1 * level and "1 − cdf" in str(report)


@pytest.mark.parametrize(
    ("inside", "words"),
    [
        (lambda c: c["N2"] > 0, "only where N2 > 0: all 35 such rows fail, and the other 5 pass."),
        (lambda c: c["p1"] + c["p2"] > 15, "only where p ≥ 19: all 15 such rows fail"),
        (lambda c: c["x"] > 1, "only in the upper tail, where the standardized statistic T ≥ 1.5: all 16"),
        (lambda c: c["x"] < -1, "only in the lower tail"),
    ],
)
@pytest.mark.parametrize("spoil", [lambda v, c: v * (1 + wobble(c) / 1000), lambda v, c: math.nan])
def test_a_region(inside, words, spoil):
    assert words in only(checked(lambda v, c: spoil(v, c) if inside(c) else v, order=1), "region").statement


@pytest.mark.parametrize(
    ("power", "words"), [(-2, "falls like N^-2"), (-0.5, "falls like N^-0.5"), (1, "grows like N^1")]
)
def test_a_power_of_N(power, words):
    report = checked(lambda v, c: v * (1 + (5 + wobble(c)) * (c["N1"] + c["N2"]) ** power / 1e4), order=1)
    pattern = only(report, "power of N")
    assert words in pattern.statement and float(pattern.figures["constant"]) == pytest.approx(6.8e-4, rel=0.1)


def test_a_power_of_N_with_a_constant_for_each_p():
    designs = tuple(sx.Design.complete(N=N, p=p) for p in (3, 4, 5) for N in (20, 80, 320))
    report = checked(lambda v, c: v + (9 + wobble(c)) * (1, 90, 4)[c["p1"] - 3] / c["N1"] ** 3, design=designs, order=1)
    assert only(report, "power of N").figures.items() >= {"error": "absolute", "N": -3, "constant": None}.items()


@pytest.mark.parametrize("size", [1e-4, *(pytest.param(size, marks=pytest.mark.slow) for size in (0.3, 6e-8, 1e-10))])
@pytest.mark.parametrize("quantity", ["exact.cumulant", "bounds.B", "L1"])
def test_noise_gets_no_pattern(quantity, size):
    rng = random.Random(f"{quantity}{size}")
    report = checked(lambda v, c: v * (1 + rng.gauss(0, size)), quantity, digits=11)
    assert not report.patterns and "No known slip explains" in str(report)


def test_when_nothing_fits_the_smallest_case_and_its_ingredients_are_named():
    rows = [{**case, "value": case["value"] * (1 + wobble(case) / 100)} for case in cases("edgeworth.cdf", order=1)]
    [step] = check(rows).next_steps
    assert rows[step.number - 1]["p1"] + rows[step.number - 1]["p2"] == 3 and step.case.startswith("N1=19 N2=9")
    assert step.export == ("exact.cumulant", "edgeworth.gamma")
    assert check(rows + cases("exact.cumulant")).next_steps[0].export == ("edgeworth.gamma",)


def test_values_that_are_only_too_short_need_no_explanation():
    report = checked(lambda v, c: f"{v:.5e}", digits=12)
    assert not (report.patterns or report.next_steps) and "slip" not in str(report)


def test_a_pattern_is_kept_apart_from_a_slip_in_every_form():
    report = checked(lambda v, c: 2 * v, "bounds.U1", order=1)
    document = json.loads(render(report, "json"))
    assert document["diagnoses"] == [] and document["patterns"][0]["kind"] == "factor"
    assert document["next_steps"][0]["export"][0] == "exact.cumulant"
    assert "Diagnosis for" not in str(report) and str(pickle.loads(pickle.dumps(report))) == str(report)


def test_df_that_are_those_of_another_hypothesis_are_also_called_off_by_one():
    report = check([{**case, "value": case["value"] + 1} for case in cases("large_sample.f", complete=True)])
    assert (
        report.patterns[0].statement == "In every failing row the value is the reference plus a constant offset of 1."
    )
