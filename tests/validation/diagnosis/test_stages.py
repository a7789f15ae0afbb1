"""A bug in a classical routine must be traced to its stage, and nothing may be said that is not so."""

import math
import random

import pytest
from scipy.stats import chi2, f

import sphexact as sx
from sphexact.testing import check, vectors
from sphexact.validation.diagnosis.stages.tails import chi_square_tail, f_tail
from tests.validation.diagnosis.faulty_routines import BUGS, SUITES, answered, box_chi2, box_f, correlations

# One of each way to a statement. The benchmark has them all.
CHOSEN = ("(b + x)", ", f2, f1)", "np.exp(-x)", "(p + 1) * g)", "x / np.log(10) * (1", "/ 2", "return 2 * stats")
BOX = ("equal-covariances", "lrt")


def statements(report):
    return " ".join(pattern.statement for pattern in report.patterns)


@pytest.mark.parametrize("bug", [bug for bug in BUGS if bug.wrong in CHOSEN], ids=lambda bug: bug.wrong)
@pytest.mark.slow
def test_a_bug_is_traced_to_its_stage(bug):
    report = check(answered(bug.code(), *SUITES[bug.routine]))
    assert bug.truth in statements(report) and not report.diagnoses and "No fault" not in str(report)
    assert report.next_steps[0].export == ("approximation.df", "approximation.statistic")


def test_a_method_that_holds_in_part_is_named_with_where_it_fails():
    def fn(x, sizes, p):
        return box_f(x, sizes, p) * (1 + random.Random(x).random() / 100 if p == 1 else 1)

    rows = answered(fn, *BOX)
    report = check(rows)
    assert [pattern.kind for pattern in report.patterns] == ["method", "region"]
    assert "Box's F approximation in 50 of the 60 rows" in statements(report) and "p ≤ 1" in statements(report)
    assert rows[report.next_steps[0].number - 1]["p"] == 1


def test_two_methods_are_both_named():
    report = check(answered(lambda x, sizes, p: (box_f if p > 5 else box_chi2)(x, sizes, p), *BOX))
    assert "Bartlett and Box in 35 of the 60 rows" in statements(report)
    [found] = report.diagnoses
    assert found.slip.startswith("Box's F") and found.explained == 25 and not found.is_correct


@pytest.mark.slow
def test_numbers_without_a_rule_are_given_as_they_are():
    def fn(x, N, p):
        return chi2.sf((N - 1 - math.sqrt(p)) * x, p * (p - 1) / 2 + math.log(N))

    [pattern] = check(answered(fn, "independence", "X")).patterns
    numbers = {name: float(x) for name, x in pattern.figures["fits"][0]["numbers"].items()}
    assert numbers == pytest.approx({"the df f": 1 + math.log(8), "the multiplier m of X": 7 - math.sqrt(2)})


def test_a_quantile_is_traced_too():
    cases = vectors("exact.isf", design=[sx.Design.complete(N=N, p=3) for N in (9, 14)], scale="X", digits=3)
    rows = [{**case, "value": chi2.isf(case["q"], 6) / (case["N1"] - 1 - 23 / 18)} for case in cases]
    assert "the df f is 6" in statements(check(rows))


def test_an_approximation_with_noise_is_only_called_near():
    rng = random.Random(1)
    report = check(answered(lambda x, N, p: correlations(x, N, p) * (1 + rng.gauss(0, 1e-5)), "independence", "X"))
    assert [pattern.kind for pattern in report.patterns] == ["method"] and not report.diagnoses
    assert "nearer to the χ² approximation" in statements(report) and "exact.cf" not in str(report)


@pytest.mark.parametrize(
    "design",
    [
        sx.GammaLaw.from_betas([("7/3", "0.4"), (5, 2, 2)]),
        sx.GivenCovariance(rows=12, columns=2),
        sx.WideSphericity(rows=4, columns=9),
        sx.LinearHypothesis(rows=(20, 15), columns=(2, 1), groups=3, tested=1),
    ],
    ids=lambda design: design.hypothesis,
)
def test_any_law_is_served(design):
    df = float(sx.LargeSample(design).f) + 0.5
    cases = vectors("exact.sf", design=design, scale="lrt", digits=3)
    assert "the df f is too large by 1/2" in statements(check([{**c, "value": chi2.sf(c["x"], df)} for c in cases]))


@pytest.mark.parametrize(("dof", "x"), [(0.5, 0.01), (3, 4.5), (7.5, 3), (7.5, 300), (1829, 1700), (1e5, 1.01e5)])
def test_tails_for_any_degrees_of_freedom(ar, dof, x):
    for upper, of_chi2, of_F in ((True, chi2.sf, f.sf), (False, chi2.cdf, f.cdf)):
        assert chi_square_tail(dof, x, upper) == pytest.approx(of_chi2(x, dof), rel=1e-9, abs=0)
        assert f_tail(dof, 40, x / dof, upper) == pytest.approx(of_F(x / dof, dof, 40), rel=1e-9, abs=0)
