"""Faults inside the paper's formulas are planted in other code, and must be named."""

import math

import mpmath
import pytest
from scipy.special import eval_hermitenorm
from scipy.stats import norm

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.testing import check
from sphexact.validation.diagnosis.patterns.errors import points_of
from sphexact.validation.diagnosis.stages import transcription
from sphexact.validation.diagnosis.stages.miscopies import miscopies
from sphexact.validation.diagnosis.stages.model import Stages
from sphexact.validation.quantities.registry import QUANTITIES
from tests import oracle
from tests.validation.author import Author
from tests.validation.diagnosis.test_patterns import SIZES, cases, checked, only

DESIGNS = tuple(sx.Design(N1=N1, N2=N2, p1=p1, p2=p2) for N1, N2, p1, p2 in ((19, 9, 2, 1), (25, 40, 2, 4)))


def law(case):
    return oracle.TwoStep(*(case[name] for name in SIZES))


def statement(fn, quantity, **settings):
    with mpmath.workdps(25):
        return only(checked(lambda v, c: float(fn(v, c)), quantity, **settings), "part").statement


def settings_of(quantity):
    """Each way through the formulas."""
    inputs = QUANTITIES[quantity].inputs
    first = {"design": DESIGNS[:1]} if "." in quantity else {}
    first |= {"order": 2} if "order" in inputs else {}
    yield from ({**first, "scale": scale} for scale in ("T", "X", "lrt")) if "scale" in inputs else [first]
    yield from ({**first, flag: True} for flag in ("modified", "as_printed") if flag in inputs)


@pytest.mark.parametrize("quantity", transcription._QUANTITIES)
def test_with_no_fault_the_formulas_give_the_certified_values(quantity):
    for settings in settings_of(quantity):
        rows = check(cases(quantity, **settings)[-2:]).rows
        with working_precision(160):
            for point in points_of(rows, 10):
                value = transcription.TRANSCRIPTION.compute(BallArithmetic(160), point, Stages())
                assert float(value) == pytest.approx(float(point.reference), rel=1e-10, abs=0), settings


def test_each_miscopy_says_where_it_is():
    assert (
        miscopies("f", "2*x - (x + 2)").items()
        >= {
            "the term (x + 2) of f is missing": "2*x ",
            "the term 2 of x + 2 in f has its sign reversed": "2*x - (x - 2)",
            "f has 3·x in place of 2·x": "3*x - (x + 2)",
            "f has x + 1 in place of x + 2": "2*x - (x + 1)",
        }.items()
    )


def test_a_wrong_coefficient_of_a_logarithm():
    def fn(value, case):
        v = case["v"]
        return math.log1p(-v) / v**2 + (2 - v) / (2 * v)

    assert "the term v of (1 − v)/v^2 in L3 is missing" in statement(fn, "L3")


def test_a_missing_term_of_H():
    assert "the term log(z) of H is missing" in statement(lambda v, c: v + math.log(c["z"]), "H")


def test_a_wrong_power_in_beta():
    def fn(value, case):
        return value + 2 * (case["p1"] ** 2 - case["p1"] ** 3) / 24

    assert "β has p1^1 in place of p1^2" in statement(fn, "large_sample.beta")


def beta_rows(designs, is_spoilt):
    """With 9·p1 subtracted in place of added."""
    rows = [{"quantity": "large_sample.beta", **dict(zip(SIZES, sizes, strict=True))} for sizes in designs]
    betas = [Author().large_sample_beta(*sizes) for sizes in designs]
    return [
        {**row, "value": beta - (18 * row["p1"] ** 2 / 24 if is_spoilt(row) else 0)}
        for row, beta in zip(rows, betas, strict=True)
    ]


def test_a_miscopy_that_would_spoil_a_passing_row_is_not_named():
    designs = [(30 + p1, 7, p1, 3) for p1 in range(2, 8)]
    assert "9·p1 of β has its sign reversed" in str(check(beta_rows(designs, lambda row: True)))
    assert "9·p1" not in str(check(beta_rows(designs, lambda row: row["p1"] < 7)))


def test_miscopies_that_the_rows_cannot_tell_apart_are_said_to_be_so():
    def fn(value, case):  # in these designs n1 for n does that, and so does p for p1
        spoilt = law(case)
        spoilt.a1 = [a - 0.5 for a in spoilt.a1]
        return oracle.Lemma(spoilt).F(case["t"])

    designs = tuple(sx.Design(N1=N1, N2=1, p1=3, p2=1) for N1 in (19, 30))
    assert "The same values come if" in statement(fn, "bounds.F", design=designs)


def test_a_wrong_degree_of_the_hermite_polynomials():
    def fn(value, case):
        x, (_, _, k3, k4) = case["x"], Author().standardized(*(case[name] for name in SIZES))
        terms = k3 / 6 * eval_hermitenorm(4, x) + k4 / 24 * eval_hermitenorm(5, x) + k3**2 / 72 * eval_hermitenorm(8, x)
        return norm.pdf(x) * (1 + terms)

    assert "the density has 4·k in place of 3·k" in statement(fn, "edgeworth.pdf", order=2, design=DESIGNS)


def test_a_wrong_sign_in_edgeworths_characteristic_function():
    def fn(value, case):
        return 2 * math.exp(-(case["t"] ** 2) / 2) - value

    assert "of φ_{T,s} has its sign reversed" in statement(fn, "edgeworth.cf.real", order=2, design=DESIGNS)


class WithN1(oracle.Bounds):
    def __init__(self, law, s):
        super().__init__(law, s)
        self.m0 += 0.5
        self.m = self.m0 * mpmath.sqrt(law.kappa(2))


@pytest.mark.parametrize(("member", "argument"), [("b", "s"), ("B", "v"), ("c_v", "v"), ("U1", "v")])
def test_a_wrong_m0_is_found_in_all_that_it_enters(member, argument):
    def fn(value, case):
        return getattr(WithN1(law(case), 1), member)(case[argument])

    said = statement(fn, f"bounds.{member}", design=DESIGNS, **({"order": 1} if member == "U1" else {}))
    assert "of m0 has its sign reversed" in said or "m0 has N1 − p in place of n1 − p" in said


def test_a_missing_term_of_F():
    def fn(value, case):
        return value - mpmath.log(law(case).a3) / case["t"] ** 2

    assert "the term log(a3) of F is missing" in statement(fn, "bounds.F", design=DESIGNS)


def test_wrong_degrees_of_freedom_in_the_exact_tail():
    def row(N, x):
        value = float(oracle.sf(oracle.Mauchly(N - 2, 3), x, 13))
        return {"quantity": "exact.sf", "N": N, "p": 3, "scale": "X", "x": x, "value": value}

    with mpmath.workdps(20):
        rows = [row(N, x) for N in (9, 12) for x in (0.5, 1)]
    assert "n is too small by 2" in only(check(rows), "part").statement
