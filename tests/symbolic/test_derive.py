"""`sphexact derive`. The generated code is run, and its doubles are compared with the library's values."""

import json
import math
import re
import subprocess
import warnings
from functools import cache
from statistics import NormalDist

import pytest
import sympy

import sphexact as sx
from sphexact import symbolic
from tests.symbolic.running import LANGUAGES, derive, needs, run_c, run_python

DESIGN = sx.Design(N1=41, N2=20, p1=5, p2=5)
ODD_DEGREES = sx.Design(N1=100, N2=100, p1=2, p2=2)
EXPANSIONS = ["edgeworth", "cornish-fisher", "gamma", "large-sample", "large-sample --modified"]


@cache
def cases(expansion, order):
    """(function, arguments, the library's value), in the body and far in both tails."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sx.ApproximationWarning)
        return [(name, arguments, float(value)) for name, arguments, value in _cases(expansion, order)]


def _cases(expansion, order):
    kappas = [float(sx.Exact(DESIGN).cumulant(s)) for s in range(3, order + 3)]
    edgeworth = sx.Edgeworth(DESIGN, order=order)
    if expansion == "edgeworth":
        for member in ("cdf", "sf", "pdf"):
            yield from ((f"edgeworth_{member}", [x, *kappas], getattr(edgeworth, member)(x)) for x in (-9, 1.25, 12))
    elif expansion == "cornish-fisher":
        for q in (0.01, 0.5, 0.95):
            value = sx.CornishFisher(DESIGN, order=order).ppf(q)
            yield "cornish_fisher_quantile", [NormalDist().inv_cdf(q), *kappas], value
    elif expansion == "gamma":
        for k, j in ((1, 0), (1, order - 1), (2, 1), (3, order - 3), (order, 0)):
            yield "edgeworth_gamma", [k, j, *kappas], edgeworth.gamma(k, j)
    else:
        modified = "modified" in expansion
        for d, points in ((DESIGN, (30, 70, 400)), (ODD_DEGREES, (-1, 0.001, 17, 200))):
            law = sx.LargeSample(d, order=order, modified=modified, scale="lrt", digits=17)
            for member in ("cdf", "sf"):
                name = f"modified_large_sample_{member}" if modified else f"large_sample_{member}"
                yield from ((name, [x, d.N1, d.N2, d.p1, d.p2], getattr(law, member)(x)) for x in points)


def calls(some_cases):
    return [f"{name}({', '.join(map(repr, arguments))})" for name, arguments, _ in some_cases]


@pytest.mark.parametrize(("format", "execute"), LANGUAGES)
@pytest.mark.parametrize("order", [0, 1, 7])
def test_code_gives_the_librarys_values(run, tmp_path, format, execute, order):
    """All the expansions are pasted into one file, as a user might."""
    expansions = [expansion for expansion in EXPANSIONS if order >= 3 or expansion != "gamma"]
    source = "\n".join(derive(run, expansion, order, format) for expansion in expansions)
    expected = [case for expansion in expansions for case in cases(expansion, order)]
    values = execute(source, calls(expected), tmp_path)
    assert values == pytest.approx([value for *_, value in expected], rel=1e-10, abs=0)


@pytest.mark.parametrize(("format", "execute"), LANGUAGES)
def test_gamma_past_the_order_is_nan(run, tmp_path, format, execute):
    inside, outside = execute(
        derive(run, "gamma", 2, format), ["edgeworth_gamma(2, 0, 3, 1)", "edgeworth_gamma(2, 1, 3, 1)"], tmp_path
    )
    assert inside == 0.25 and math.isnan(outside)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("expansion", "format", "execute"),
    [("cornish-fisher", "python", run_python), pytest.param("edgeworth", "c", run_c, marks=needs("cc"))],
)
def test_code_of_order_20(run, tmp_path, expansion, format, execute):
    """Its coefficients overflow a machine integer, and its sums are too long for one expression."""
    expected = cases(expansion, 20)[1::3]
    values = execute(derive(run, expansion, 20, format), calls(expected), tmp_path)
    assert values == pytest.approx([value for *_, value in expected], rel=1e-10, abs=0)


def test_long_r_code_says_how_to_load_it(run):
    assert ["enableJIT" in derive(run, "cornish-fisher", order, "r") for order in (2, 12)] == [False, True]


def test_text_of_theorem_3(run):
    assert run("derive", "cornish-fisher").stdout.splitlines()[:5] == [
        "Cornish-Fisher expansion of order 2",
        "",
        "quantile = z + C1 + C2",
        "C1 = kappa3*(z**2 - 1)/6",
        "C2 = kappa4*(z**3 - 3*z)/24 - kappa3**2*(2*z**3 - 5*z)/36",
    ]


@pytest.mark.parametrize("expansion", [*EXPANSIONS, "cumulants"])
def test_wrapped_text_says_what_json_says(run, expansion):
    document = json.loads(derive(run, expansion, 6, "json"))
    _, formulas, legend = derive(run, expansion, 6, "text").split("\n\n")
    assert max(map(len, formulas.splitlines())) <= 100
    assert dict(line.split(" = ") for line in re.sub(r"\n +", " ", formulas).splitlines()) == document["definitions"]
    assert legend.splitlines() == document["legend"]


def test_json_can_be_evaluated_in_its_order(run):
    document = json.loads(derive(run, "cornish-fisher", 5, "json"))
    assert (document["expansion"], document["order"], document["modified"]) == ("cornish-fisher", "5", False)
    values = {name: sympy.Symbol(name) for name in document["arguments"]}
    for name, formula in document["definitions"].items():
        values[name] = sympy.parse_expr(formula, values)
    (result,) = document["results"]
    assert sympy.expand(values[result] - symbolic.cornish_fisher(5)) == 0


def test_latex_has_the_papers_symbols(run):
    assert r"\gamma_{2,1} &= \frac{\tilde\kappa_{3} \tilde\kappa_{4}}{72}" in derive(run, "gamma", 3, "latex")
    omitted = r"\frac{\beta_{1}^{2}}{2} (G_{f+4} - 2 G_{f+2} + G_f)"
    assert omitted in derive(run, "large-sample", 2, "latex")


@needs("pdflatex")
def test_latex_compiles(run, tmp_path):
    body = "".join(
        derive(run, expansion, order, "latex") for expansion in [*EXPANSIONS, "cumulants"] for order in (1, 6)
    )
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("edgeworth --order -1", "at least 0"),
        ("edgeworth --order two", "whole number"),
        ("cornish-fisher --order 100", "at most 25"),
        ("cumulants --order 36", "at most 35"),
        ("saddlepoint --order 21", "at most 20"),
        ("cumulants --hypothesis equal-means", "The design is missing"),
        ("gamma --order 0", "at least 1"),
        ("gamma --modified", "only large-sample"),
        ("laplace", "'edgeworth', 'cornish-fisher'"),
        ("edgeworth --format fortran", "'julia'"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, message):
    result = run("derive", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
