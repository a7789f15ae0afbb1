"""Every proof goes through, and fails once its claim or the library's formula is slightly altered."""

import ast
import inspect
import subprocess
import sys
import textwrap
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest
import sympy

from proofs.tools.decide import ProofError, claims, follows, identical

ROOT = Path(__file__).parent.parent
SCRIPTS = sorted(path.stem for path in (ROOT / "proofs").glob("[a-z]*.py"))
CLAIMS = {
    f"{script}.{name}": proof
    for script in SCRIPTS
    for name, proof in claims(vars(import_module(f"proofs.{script}"))).items()
}

# The proof; the function to alter; its text; and the altered text.
# A function is of sphexact.formulas or of proofs, or if its module ends in a colon, of sphexact.
ALTERATIONS = [
    ("power_series.prove_L1", "special.L1", "3 * v - 2", "3 * v - 1"),
    ("power_series.prove_L2", "special.L2", "2 + v", "2 - v"),
    ("power_series.prove_L3", "special.L3", "(1 - v) /", "(1 + v) /"),
    ("power_series.prove_B", "lemma.b", "/ (s + 3),", "/ (s + 2),"),
    ("integrals.prove_H", "special.H", "(z * z)) / 2", "(z * z)) / 2 + 1"),
    ("integrals.prove_F", "bounds.decay_exponent", "ratio) / 2", "ratio)"),
    ("integrals.prove_F", "bounds._shifted_x_log_x", "y / 2", "y / 3"),
    ("integrals.prove_F", "bounds._shapes_and_squares", "ar.num(l) / 2", "ar.num(l)"),
    ("telescoping.prove_zeta_run", "runs.zeta_run", "(1 - a)", "(2 - a)"),
    ("telescoping.prove_zeta_run", "runs.zeta", "(1 - 2 * a) / 2", "(1 + 2 * a) / 2"),
    ("telescoping.prove_cumulants", "cumulants.cgf_derivative", "w**s", "w ** (s - 1)"),
    ("telescoping.prove_log_gamma_run", "runs.log_gamma_run_by_barnes", "3 - 2 * a", "2 - 2 * a"),
    ("telescoping.prove_short_log_gamma_run", "runs.log_gamma_run_by_factors", "(k + 1)", "(k + 2)"),
    ("telescoping.prove_x_log_x_run", "runs.x_log_x_run", "2 * a - 1", "2 * a"),
    ("edgeworth_inversion.prove_hermite", "edgeworth.hermite", "- r *", "- 2 * r *"),
    ("edgeworth_inversion.prove_inversion", "edgeworth.cdf", "- correction", "+ correction"),
    ("edgeworth_inversion.prove_inversion", "edgeworth.cf", "complex(0, 1)", "complex(0, -1)"),
    ("edgeworth_inversion.prove_weights", "edgeworth.hermite_weights", "factorial(k) if", "k if"),
    ("gamma_coefficients.prove_bell", "series.convolution_power", "if k % 2", "if k % 4 == 1"),
    ("gamma_coefficients.prove_size", "gamma_coefficients.prove_size", "(j + k + 1)", "(j + k + 2)"),
    ("gamma_coefficients.prove_size", "series.convolution_powers", "table[k - 1],", "table[1],"),
    ("cornish_fisher_inversion.prove_inverse", "cornish_fisher.terms", "(-1) ** (j + 1)", "-1"),
    ("cornish_fisher_inversion.prove_theorem_3", "series._newton", "[-term for", "[term for"),
    ("saddlepoint_terms.prove_lugannani_rice", "saddlepoint.tail_term", "+ inverse_w", "- inverse_w"),
    ("saddlepoint_terms.prove_daniels", "saddlepoint.shape_power", "1 - 2 * k", "1 - k"),
    ("saddlepoint_terms.prove_definition", "saddlepoint.normal_moment", "-2 * k, -2", "-k - 1, -1"),
    ("saddlepoint_terms.prove_near_mean", "saddlepoint.tail_term_near_mean", "-u", "u"),
    ("lemma_upper.prove_column_sums", "hypotheses.base:pooled_runs", "seen + 1", "seen + 2"),
    ("lemma_upper.prove_trace_term", "lemma_upper.prove_trace_term", "n * law.W / 2 >=", "(n - 1) * law.W / 2 >="),
    ("lemma_upper.prove_assembly", "lemma._combine", "(n * n)", "(n * law.N)"),
    ("lemma_lower.prove_reduction", "lemma_lower.D1_and_D2", "- 2 * centre", "- centre"),
    ("lemma_lower.prove_repair", "lemma_lower.prove_repair", "A1(c3)", "A1(c2)"),
    ("lemma_lower.prove_repair", "lemma_lower.prove_repair", "A2(c3)", "A2(c2)"),
    ("lemma_lower.prove_counterexample", "lemma_lower.prove_counterexample", "A1(c2)", "A1(c3)"),
    ("lemma_lower.prove_counterexample", "lemma_lower.prove_counterexample", "A2(c2)", "A2(c3)"),
    ("theorem_1.prove_bernoulli", "large_sample.omega_parts", "numerator / k", "numerator / k**2"),
    ("theorem_1.prove_coefficients", "law.make_law", "ar.num(weight) / N", "ar.num(weight - 1) / (N - 1)"),
    ("theorem_1.prove_omitted_term", "large_sample.mixture_terms", "if as_printed and", "if"),
    ("theorem_1.prove_quantile", "large_sample._density_multiples", "2 * i + 2", "2 * i + 4"),
    ("complete_data.prove_split", "hypotheses.base:pooled_runs", "- seen +", "- c +"),
    ("complete_data.prove_mauchly", "law.log_K0", "c * w * ar.log(w)", "c * ar.log(w)"),
    ("complete_data.prove_mauchly", "lemma.m0", "- 3", "- 1"),
    ("telescoping.prove_short_zeta_run", "runs.zeta_run", "range(1, count)", "range(2, count)"),
    ("factor_sums.prove_pooled", "hypotheses.factors:triangle", "else n * (n - 1)", "else n * (n + 1)"),
    ("factor_sums.prove_pooled", "hypotheses.factors:Pooled.terms", "self.extra + ", ""),
    ("factor_sums.prove_by_column", "hypotheses.factors:ByColumn.terms", "(-length, ", "(-1, "),
    (
        "factor_sums.prove_by_column",
        "hypotheses.factors:ByColumn.terms",
        "Run(dof, weight, length)",
        "Run(dof + 1, weight, length)",
    ),
    ("factor_sums.prove_by_column", "law.log_K0", "times * c * w", "c * w"),
    ("factor_sums.prove_joining", "runs.zeta_run", "(2 * u + count) / 2", "u + count"),
    ("factor_sums.prove_joining", "cumulants.cgf_derivative", "times * w**s", "w**s"),
    ("factor_sums.prove_merged", "hypotheses.factors:merged", "times += jump", "times = jump"),
    ("factor_sums.prove_merged", "hypotheses.factors:merged", "dof % 1", "0"),
    ("factor_sums.prove_merged", "hypotheses.factors:merged", "if times:", "if True:"),
    ("degrees_of_freedom.prove_factor", "hypotheses.factors:degrees_of_freedom", "run.dof - 1", "run.dof"),
    ("degrees_of_freedom.prove_sphericity", "hypotheses.sphericity:sphericity_factors", "sum(columns)", "columns[0]"),
    ("degrees_of_freedom.prove_independence", "hypotheses:Independence._factors", "seen - 1", "seen"),
    ("degrees_of_freedom.prove_independence", "hypotheses:Independence._factors", "own[k] + c", "c"),
    ("degrees_of_freedom.prove_equal_means", "hypotheses:EqualMeans._factors", "g - 1", "self.groups[0] - 1"),
    ("degrees_of_freedom.prove_linear", "hypotheses.linear:linear_factors", "q, 0)", "1, 0)"),
    ("degrees_of_freedom.prove_wide_sphericity", "hypotheses:WideSphericity._factors", "counts, [0]", "lengths, [0]"),
    ("degrees_of_freedom.prove_equal_populations", "hypotheses:EqualPopulations._factors", "* seen", "* (seen - 1)"),
    ("degrees_of_freedom.prove_given_covariance", "hypotheses:GivenCovariance._factors", "sum(self.columns)", "2"),
    ("degrees_of_freedom.prove_given_mean", "hypotheses:GivenMean._factors", "tested=self.groups", "tested=self.rows"),
    ("degrees_of_freedom.prove_given_mean", "hypotheses:GivenPopulation._factors", " + 1", ""),
    ("degrees_of_freedom.prove_compound_symmetry", "hypotheses:CompoundSymmetry._factors", "triangle(p - 1)", "p"),
    ("degrees_of_freedom.prove_equal_covariances", "hypotheses:EqualCovariances._factors", "(seen - 1)", "seen"),
    ("degrees_of_freedom.prove_multisample_sphericity", "hypotheses.separate_groups:ByGroup._runs", " if r)", ")"),
]


def alter(monkeypatch, target, old, new):
    """Changes the function's code in place, so that every module that has imported it runs the altered one."""
    module, _, name = target.partition(":" if ":" in target else ".")
    package = "sphexact" if ":" in target else "proofs" if module in SCRIPTS else "sphexact.formulas"
    function = attrgetter(name)(import_module(f"{package}.{module}"))
    source = textwrap.dedent(inspect.getsource(function))
    assert source.count(old) == 1
    namespace = dict(function.__globals__)
    exec(source.replace(old, new), namespace)
    monkeypatch.setattr(function, "__code__", namespace[function.__name__].__code__)


@pytest.mark.parametrize("claim", CLAIMS)
def test_proof_goes_through(claim):
    CLAIMS[claim]()


@pytest.mark.parametrize(("claim", "target", "old", "new"), ALTERATIONS)
def test_altered_claim_fails(monkeypatch, claim, target, old, new):
    alter(monkeypatch, target, old, new)
    with pytest.raises(ProofError):
        CLAIMS[claim]()


def test_every_claim_is_altered_and_listed():
    assert {claim for claim, *_ in ALTERATIONS} == set(CLAIMS)
    table = (ROOT / "proofs" / "README.md").read_text(encoding="utf-8")
    assert [claim for claim in CLAIMS if f"`{claim.replace('prove_', '')}`" not in table] == []


def test_no_proof_needs_what_python_O_skips():
    for path in (ROOT / "proofs").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        assert not any(isinstance(node, ast.Assert) for node in ast.walk(ast.parse(source))), path
        assert "__debug__" not in source, path


@pytest.mark.slow
def test_a_script_runs_on_its_own():
    command = [sys.executable, "-X", "utf8", "-m", "proofs.integrals"]
    lines = subprocess.run(command, cwd=ROOT, capture_output=True, check=True, encoding="utf-8").stdout.splitlines()
    assert [line.split()[:2] for line in lines] == [["proved", "H(z)"], ["proved", "F's"]]


x, y, s = sympy.symbols("x y s", real=True)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((x * y) ** s, x**s * y**s),
        ((x * x) ** s, x ** (2 * s)),
        (sympy.log(x * y), sympy.log(x) + sympy.log(y)),
        (sympy.log(x + sympy.I), sympy.log(x * x + 1) / 2 + sympy.I * (sympy.pi / 2 - sympy.atan(x))),
        (sympy.loggamma(x + 1), sympy.loggamma(x)),
        (x + sympy.Rational(1, 10**100), x),
        (sympy.nan, sympy.nan),
        ((x - y) / ((x + 1) ** 2 - x * x - 2 * x - 1), 0),
    ],
)
def test_what_needs_a_sign_or_is_false_is_no_identity(left, right):
    with pytest.raises(ProofError):
        identical(left, right, "")


@pytest.mark.parametrize(
    ("claim", "given"),
    [(x * x - 2 * x + 1 > 0, []), (x > 5, [x > 1, x < 0]), ((x**2 + 1) / (x - 1) ** 2 > 0, []), (1 / x < 1, [x < 2])],
)
def test_a_tie_a_contradiction_or_a_pole_proves_no_inequality(claim, given):
    with pytest.raises(ProofError):
        follows(claim, "", given)
