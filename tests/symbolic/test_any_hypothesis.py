"""`like=` and a design's options: formulas in the sizes of any hypothesis, and their code."""

import json
import re
import subprocess
from fractions import Fraction

import pytest
import sympy
from mpmath import mp, mpf

import sphexact as sx
from proofs.tools.decide import identical
from sphexact import symbolic
from sphexact.hypotheses import HYPOTHESES, make_hypothesis
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.factors import Pooled, Run
from sphexact.symbolic.export import export
from tests.hypotheses.examples import EXAMPLES
from tests.symbolic.running import LANGUAGES, derive, needs, run_c, run_python

N, N1, N2, N3, p, g, q, s1, s2 = sympy.symbols("N N1 N2 N3 p g q s1 s2")
LAWS = [
    sx.GammaLaw([(1, 1), (5, 1)], [(2, 1), ("4.5", 1)]),
    sx.GammaLaw.from_betas([("3.5", "1.25"), (4, "1/3", 2), (0.1, 3, "1/7")], N="7/2"),
    sx.GammaLaw.from_betas([(10**9 + Fraction(j, 2), "7/3") for j in range(3)], N=2 * 10**9),
]
DESIGNS = [
    *(make_hypothesis(name, **sizes) for name in HYPOTHESES if name in EXAMPLES for sizes, _ in EXAMPLES[name].designs),
    sx.Design(N1=41, N2=20, p1=5, p2=5),
    sx.Independence(rows=(40, 31), columns=(4, 3), sets=(2, 4, 1)),
    sx.EqualMeans(rows=(30, 5), columns=(2, 2), groups=(3, 1)),
    sx.EqualCovariances(sizes=((10**12, 10**9), (10**11, 0)), columns=(2, 1)),
    *LAWS,
]
ignoring_warnings = pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")


def assert_same(found, expected):
    assert sympy.cancel(found - expected) == 0


def assert_close(expression, value):
    expected = sympy.Float(str(value), 30)
    assert abs(sympy.N(expression, 30) - expected) <= 1e-25 * abs(expected)


def test_bartletts_tests():
    like = sx.Independence(rows=25, columns=3)
    assert_same(symbolic.f(like=like), p * (p - 1) / 2)
    assert_same(N * symbolic.rho(like=like).subs(g, 1), N - 1 - (2 * p + 5) / 6)
    like = sx.Design.complete(N=25, p=3)
    assert_same(N * symbolic.rho(like=like), N - g - (2 * p**2 + p + 2) / (6 * p))
    like = sx.EqualCovariances(sizes=(8, 9, 10), columns=1)
    excess = 1 / (N1 - 1) + 1 / (N2 - 1) + 1 / (N3 - 1) - 1 / (N1 + N2 + N3 - 3)
    assert_same(1 - symbolic.rho(like=like).subs(p, 1), excess / (3 * 2))


def test_boxs_constants():
    like, degrees = sx.EqualCovariances(sizes=(8, 9, 10), columns=2), [N1 - 1, N2 - 1, N3 - 1]
    n = sum(degrees)
    first, second = (sum(1 / each**k for each in degrees) - 1 / n**k for k in (1, 2))
    c1 = first * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * 2)
    assert_same(symbolic.f(like=like), 2 * p * (p + 1) / 2)
    assert_same(symbolic.rho(like=like), 1 - c1)
    omega = p * (p + 1) * ((p - 1) * (p + 2) * second - 6 * 2 * c1**2) / 48
    identical(symbolic.large_sample_coefficient(2, True, like=like), omega * n**2, "ω₂")


def test_wilks_lambda():
    for like, sizes in (
        (sx.LinearHypothesis(rows=30, columns=3, groups=6, tested=2), (p, q, N - g)),
        (sx.EqualMeans(rows=30, columns=3, groups=4), (p, g - 1, N - g)),
        (sx.Independence(rows=30, columns=5, sets=(2, 3)), (s1, s2, N - g - s2)),
    ):
        variables, tested, error = sizes
        f = variables * tested
        assert_same(symbolic.f(like=like), f)
        assert_same(N * symbolic.rho(like=like), error - (variables - tested + 1) / 2)
        assert_same(symbolic.large_sample_coefficient(2, True, like=like), f * (variables**2 + tested**2 - 5) / 48)
        identical(symbolic.large_sample_coefficient(3, True, like=like), 0, "ω₃")


def test_a_given_covariance():
    like = sx.GivenCovariance(rows=25, columns=3)
    assert_same(symbolic.f(like=like), p * (p + 1) / 2)
    assert_same(symbolic.rho(like=like), 1 - (2 * p + 1 - 2 / (p + 1)) / (6 * (N - g)))


@ignoring_warnings
@pytest.mark.parametrize("design", DESIGNS, ids=repr)
def test_the_formulas_give_the_certified_values(design):
    sizes, series = symbolic.sizes(design), sx.LargeSample(design, scale="lrt")
    assert symbolic.f(like=design).subs(sizes) == series.f
    assert_close(symbolic.rho(like=design).xreplace(sizes), series.rho)
    assert_close(symbolic.large_sample_coefficient(2, like=design).xreplace(sizes), series.gamma)
    assert_close(symbolic.cumulant(3, like=design).xreplace(sizes), sx.Exact(design, scale="X").cumulant(3))


@pytest.mark.parametrize("design", DESIGNS, ids=repr)
def test_the_json_of_the_cumulants(design):
    document = json.loads(export("cumulants", 1, "json", like=design))
    assert list(document["sizes"]) == document["arguments"]
    with mp.workdps(60):
        values = {name: mpf(size) for name, size in document["sizes"].items()}
        for name, formula in document["definitions"].items():
            values[name] = evaluated(formula, values)
        exact = sx.Exact(design, scale="X")
        for name, expected in (("mean", exact.mean()), ("kappa3", sx.Exact(design).cumulant(3))):
            assert abs(values[name] / expected - 1) < 1e-25


def evaluated(formula, values):
    """In mpmath, since sympy expands ψ at a large half-integer into a sum."""
    formula = re.sub(r"Sum\((polygamma.*?), \(l, (.*?), (.*?)\)\)", r"sum(\1 for l in span(\2, \3))", formula)
    names = {"polygamma": mp.psi, "log": mp.log, "sqrt": mp.sqrt, "span": lambda i, j: range(int(i), int(j) + 1)}
    return eval(re.sub(r"\b\d+\b", r"mpf(\g<0>)", formula), {**names, "mpf": mpf, **values})


def expected_of_code(design):
    sizes = list(symbolic.sizes(design).values())
    exact, series = sx.Exact(design, scale="lrt", digits=17), sx.Saddlepoint(design, 2, scale="lrt", digits=17)
    mean = float(exact.mean())
    expected = {
        ("cumulants_mean",): sx.Exact(design, scale="X").mean(),
        ("cumulants_kappa4",): sx.Exact(design).cumulant(4),
        ("saddlepoint_cdf", mean / 50): series.cdf(mean / 50),
        ("saddlepoint_cdf", -1): 0,
        ("saddlepoint_sf", 1e300): 0,
        ("large_sample_cdf", 1.5): sx.LargeSample(design, scale="lrt").cdf(1.5),
        ("large_sample_sf", 30.0): sx.LargeSample(design, scale="lrt").sf(30.0),
    }
    for x in (mean, mean * (1 + 1e-9), mean * 1.5, mean * 8):
        expected |= {("saddlepoint_sf", x): series.sf(x), ("saddlepoint_pdf", x): series.pdf(x)}
    return {f"{name}({', '.join(map(str, [*x, *sizes]))})": float(value) for (name, *x), value in expected.items()}


def check_code(design, format, execute, folder):
    source = "".join(export(part, 2, format, like=design) for part in ("cumulants", "saddlepoint", "large-sample"))
    expected = expected_of_code(design)
    found = dict(zip(expected, execute(source, list(expected), folder), strict=True))
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


@ignoring_warnings
@pytest.mark.parametrize("design", DESIGNS, ids=repr)
def test_python_code(design, tmp_path):
    check_code(design, "python", run_python, tmp_path)


@ignoring_warnings
@pytest.mark.parametrize(("format", "execute"), LANGUAGES[1:])
@pytest.mark.parametrize("design", [sx.GivenCovariance(rows=(12, 9), columns=(2, 1)), DESIGNS[-5], LAWS[1]], ids=repr)
def test_the_other_languages(design, format, execute, tmp_path):
    check_code(design, format, execute, tmp_path)


def test_a_formula_serves_every_design_of_its_shape():
    like = sx.Design.monotone(rows=(30, 20, 9), columns=(1, 1, 2))
    other = sx.Design.monotone(rows=(90, 70, 50), columns=(7, 3, 5), groups=(4, 3, 2))
    found = symbolic.large_sample(3, True, like=like).subs({**symbolic.sizes(other), symbolic.x: 150})
    assert_close(found, sx.LargeSample(other, 3, modified=True, scale="lrt").cdf(150))


def test_many_steps_and_groups():
    design = sx.EqualCovariances(sizes=[range(60 + k, 54 + k, -1) for k in range(6)], columns=[2] * 6)
    found = symbolic.large_sample_coefficient(2, True, like=design).xreplace(symbolic.sizes(design))
    assert_close(found, sx.LargeSample(design).gamma_star)


def test_the_papers_design_keeps_its_symbols():
    design = sx.Design(N1=9, N2=4, p1=2, p2=3)
    assert symbolic.sizes(design) == {symbolic.N1: 9, symbolic.N2: 4, symbolic.p1: 2, symbolic.p2: 3}
    assert symbolic.rho(like=design) == symbolic.rho()
    complete = sx.Design.complete(N=20, p=4)
    assert_close(symbolic.b(2, like=complete).subs(symbolic.sizes(complete)), sx.ErrorBounds(complete).b(2))
    assert symbolic.rho(like=LAWS[0]).is_Rational and symbolic.sizes(LAWS[0]) == {}


def test_the_command_takes_a_design(run):
    options = "large-sample --modified --hypothesis equal-covariances --sizes 14/9,20/17 --columns 3,2"
    assert r"n &= N_{1,1} + N_{2,1} - 2" in derive(run, options, 2, "latex")
    assert "def modified_large_sample_sf(x, N1_1, N1_2, N2_1, N2_2, p1, p2):" in derive(run, options, 2, "python")


def test_a_comparison_of_sizes_becomes_a_condition(run):
    text = derive(run, "large-sample --hypothesis independence --rows 40,31 --columns 4,3 --sets 2,4,1", 1, "text")
    assert "p1 > s1" in text and "s1 + s2 > p1" in text
    assert "only where: " not in derive(run, "large-sample --hypothesis independence --N 40 --p 4", 1, "text")


@needs("cc")
def test_c_refuses_the_code_of_two_laws_in_one_file(tmp_path):
    laws = sx.EqualMeans(rows=30, columns=3, groups=4), sx.Independence(rows=30, columns=3)
    with pytest.raises(subprocess.CalledProcessError):
        run_c("".join(export("cumulants", 0, "c", like=law) for law in laws), [], tmp_path)


def test_what_has_no_formula_is_refused():
    class Looping(Hypothesis):
        _traits = sx.Independence._traits

        def _factors(self):
            return [Pooled((Run(self.n - j, self.N, 1),), j) for j in range(1, self.p)]

    for call, words in (
        (lambda: symbolic.rho(like=Looping(rows=9, columns=3)), "not polynomials"),
        (lambda: symbolic.rho(like="equal-means"), "is not a Design"),
        (lambda: symbolic.sizes(None), "is not a Design"),
        (lambda: symbolic.B(like=LAWS[0]), "sphericity alone"),
    ):
        with pytest.raises(sx.InputError, match=words):
            call()
