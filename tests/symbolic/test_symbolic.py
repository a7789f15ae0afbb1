"""sphexact.symbolic against the paper, textbook polynomials, reference values and the numeric classes."""

import csv
import pickle
from pathlib import Path

import pytest
import sympy
from sympy import Rational

import sphexact as sx
from proofs import theorem_1 as printed
from proofs.tools.decide import identical
from sphexact import symbolic
from sphexact.symbolic import N1, N2, kappa, p1, p2, v, x, z

DESIGN = sx.Design(N1=41, N2=20, p1=5, p2=5)
k3, k4, k5 = kappa(3), kappa(4), kappa(5)
phi = sympy.exp(-(x**2) / 2) / sympy.sqrt(2 * sympy.pi)
Phi = 1 - sympy.erfc(x / sympy.sqrt(2)) / 2


def sizes(design):
    return {N1: design.N1, N2: design.N2, p1: design.p1, p2: design.p2}


def cumulants(order):
    exact = sx.Exact(DESIGN, digits=50)
    return {kappa(s): sympy.Float(str(exact.cumulant(s)), 50) for s in range(3, order + 3)}


def reference(quantity, **columns):
    """The value for DESIGN from the separate transcription of the paper."""
    wanted = {"quantity": quantity, "N1": "41", **{name: str(value) for name, value in columns.items()}}
    with (Path(__file__).parents[1] / "references" / "reference-values.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if wanted.items() <= row.items())
    return row["value"]


def assert_close(expression, expected, digits=28):
    assert abs(expression.evalf(45) / sympy.Float(str(expected), 45) - 1) < 10.0**-digits


def test_Q2_is_the_papers():
    braces = k3 * (x**2 - 1) / 6 + k4 * (x**3 - 3 * x) / 24 + k3**2 * (x**5 - 10 * x**3 + 15 * x) / 72
    assert sympy.expand(symbolic.edgeworth(2) - (Phi - phi * braces)) == 0


def test_order_zero_is_the_limit_law():
    assert (symbolic.edgeworth(0), symbolic.edgeworth_density(0), symbolic.cornish_fisher(0)) == (Phi, phi, z)
    two_columns = symbolic.large_sample(0).subs({p1: 1, p2: 1})
    assert sympy.simplify(two_columns - (1 - sympy.exp(-x / 2))) == 0


def test_density_is_the_derivative():
    assert sympy.expand(symbolic.edgeworth(4).diff(x) - symbolic.edgeworth_density(4)) == 0


@pytest.mark.parametrize("r", [0, 1, 2, 7, 60])
def test_hermite_is_the_probabilists(r):
    assert symbolic.hermite(r) == sympy.hermite_prob(r, x)


def test_third_cornish_fisher_polynomial_is_the_classical_one():
    third = k5 * (z**4 - 6 * z**2 + 3) / 120 - k3 * k4 * (z**4 - 5 * z**2 + 2) / 24
    third += k3**3 * (12 * z**4 - 53 * z**2 + 17) / 324
    assert sympy.expand(symbolic.cornish_fisher(3) - symbolic.cornish_fisher(2) - third) == 0


def test_expansions_give_the_reference_values():
    values = {**cumulants(9), x: Rational(13, 10), z: (sympy.sqrt(2) * sympy.erfinv(Rational(9, 10))).evalf(50)}
    assert_close(symbolic.gamma(3, 4).xreplace(values), reference("edgeworth.gamma", k=3, j=4), 38)
    assert_close(symbolic.edgeworth(9).xreplace(values), reference("edgeworth.cdf", order=9), 38)
    assert_close(symbolic.cornish_fisher(6).xreplace(values), reference("cornish_fisher.isf", order=6), 38)


@pytest.mark.slow
def test_order_20_agrees_with_the_numeric_class():
    value = symbolic.edgeworth(20).xreplace({**cumulants(20), x: Rational(13, 10)})
    assert_close(value, sx.Edgeworth(DESIGN, order=20).cdf("1.3"))


@pytest.mark.parametrize("design", [DESIGN, sx.Design(N1=10**9, N2=5, p1=2, p2=1), sx.Design.complete(N=4001, p=3000)])
@pytest.mark.parametrize("s", [1, 2, 20])
def test_cumulants_keep_their_digits_when_sympy_evaluates_them(design, s):
    expected = sx.Exact(design, scale="X").cumulant(s)
    assert_close(symbolic.cumulant(s).subs(sizes(design)), expected)
    assert_close(symbolic.cumulant(s).evalf(35, subs=sizes(design)), expected)


def test_cumulant_pickles():
    assert pickle.loads(pickle.dumps(symbolic.cumulant(1) + symbolic.cumulant(3))).free_symbols == {N1, N2, p1, p2}


def test_b_and_B():
    bounds = sx.ErrorBounds(DESIGN)
    assert_close(symbolic.b(3).subs(sizes(DESIGN)), bounds.b(3))
    assert_close(symbolic.B().subs({**sizes(DESIGN), v: Rational(17, 20)}), bounds.B("0.85"))


def test_coefficients_of_theorem_1_come_out():
    def difference(derived, expected):
        paper = {printed.N: N1 + N2, printed.tau1: N1 / (N1 + N2), printed.p1: p1, printed.p2: p2}
        return derived - expected.xreplace(paper)

    identical(difference(symbolic.large_sample_coefficient(1), printed.beta), 0, "β")
    identical(difference(symbolic.large_sample_coefficient(2), printed.gamma), 0, "γ")
    identical(difference(symbolic.large_sample_coefficient(2, modified=True), printed.gamma_star), 0, "γ*")
    identical(difference(symbolic.rho(), printed.rho), 0, "ρ")
    assert symbolic.large_sample_coefficient(1, modified=True) == 0


@pytest.mark.parametrize("modified", [False, True])
def test_large_sample_agrees_with_the_numeric_class(modified):
    value = symbolic.large_sample(5, modified=modified).xreplace({**sizes(DESIGN), x: 70})
    assert_close(value, sx.LargeSample(DESIGN, order=5, modified=modified, scale="lrt").cdf(70))


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (symbolic.edgeworth, [-1], "at least 0"),
        (symbolic.edgeworth, [2.5], "whole number"),
        (symbolic.edgeworth_density, [36], "at most 35"),
        (symbolic.cornish_fisher, [26], "at most 25"),
        (symbolic.large_sample, [21], "at most 20"),
        (symbolic.large_sample, [2, "no"], "True or False"),
        (symbolic.large_sample_coefficient, [0], "at least 1"),
        (symbolic.gamma, [0, 1], "k must be at least 1"),
        (symbolic.gamma, [20, 20], r"k \+ j must be at most 35"),
        (symbolic.kappa, [2], "at least 3"),
        (symbolic.hermite, [10**6], "at most 1,000"),
        (symbolic.cumulant, [0], "at least 1"),
        (symbolic.b, [x], "whole number"),
    ],
)
def test_bad_input_names_the_rule(function, arguments, message):
    with pytest.raises(sx.InputError, match=message):
        function(*arguments)
