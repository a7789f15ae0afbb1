"""The suites of the hypotheses, those for complete data, and those of the power."""

import math
from fractions import Fraction

import pytest
from scipy import stats

import sphexact as sx
from sphexact.hypotheses import HYPOTHESES
from sphexact.testing import assert_matches, vectors
from sphexact.validation.quantities.registry import QUANTITIES
from sphexact.validation.vectors.generate import chosen_cases

SUITES = ["typical", "hard"]
OF_ANY_LAW = [name for name in QUANTITIES if name.startswith(("exact", "edgeworth", "cornish", "large", "saddle"))]


def designs_of(hypothesis, suite, complete=False):
    return {case.design for case in chosen_cases("exact.sf", suite, None, {}, hypothesis, complete)}


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("hypothesis", HYPOTHESES)
def test_complete_suites_are_full(hypothesis, suite):
    own = [name for name, q in QUANTITIES.items() if q.has_design or q.is_power]
    for name in own if hypothesis == "sphericity" else [*OF_ANY_LAW, "bounds.fourier"]:
        cases = chosen_cases(name, suite, None, {}, hypothesis, True)
        assert len({(case.design, *case.inputs.values()) for case in cases}) >= 30, name
        assert all(case.design.hypothesis == hypothesis and case.design.N2 == 0 for case in cases if case.design)
    rows = vectors("exact.sf", suite, hypothesis=hypothesis, complete=True, digits=3)
    assert len(rows) >= 30 and all(1e-308 < row["value"] <= 1 for row in rows)
    assert all(row["N"] <= row["p"] + 1 if hypothesis == "wide-sphericity" else row["N"] > row["p"] for row in rows)


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("hypothesis", list(HYPOTHESES)[1:])
def test_each_suite_has_the_edges_of_its_hypothesis(hypothesis, suite):
    designs = designs_of(hypothesis, suite)
    least_f = 2 if hypothesis in ("equal-populations", "given-population", "wide-sphericity") else 1
    assert any(sx.LargeSample(design).f == least_f for design in designs)
    assert any(design.N2 for design in designs) == (hypothesis != "compound-symmetry")
    if hypothesis == "independence":
        assert {type(design.sets and design.sets[0]) for design in designs} == {type(None), int, tuple}
    elif hypothesis == "wide-sphericity":
        assert any(d.n == d.p1 for d in designs) or suite == "typical"
    elif hypothesis.startswith("given"):
        assert any(d.p == 1 for d in designs)
        assert any(d.groups[0] > 1 for d in designs) == (hypothesis == "given-covariance")
    elif hypothesis != "compound-symmetry":
        assert any(d.p == 1 for d in designs) and any(d.groups[0] > d.groups[-1] for d in designs)
    if next(iter(designs)).sizes:
        assert {len(set(design.sizes)) > 1 for design in designs} == {True, False}


@pytest.mark.parametrize("scale", ["T", "X", "lrt"])
@pytest.mark.parametrize("hypothesis", HYPOTHESES)
def test_typical_points_survive_the_fifteen_digits_of_R_and_spreadsheets(hypothesis, scale):
    for complete in (False, True):
        cases = chosen_cases("exact.sf", "typical", None, {"scale": scale}, hypothesis, complete)
        assert all(Fraction(f"{float(case.inputs['x']):.15g}") == case.inputs["x"] for case in cases)


def test_a_routine_for_complete_data_is_given_what_it_names():
    def box(sizes, p):
        return p * (p + 1) * (len(sizes) - 1) / 2

    assert_matches(box, "large_sample.f", hypothesis="equal-covariances", complete=True)
    assert_matches(lambda p, groups: p * (groups[0] - 1), "large_sample.f", hypothesis="equal-means", complete=True)
    assert_matches(lambda **row: math.comb(row["p"], 2), "large_sample.f", hypothesis="independence", complete=True)
    assert_matches(lambda p, sets=0, sizes=0: (p + 2) * (p - 1) / 2 + sets + sizes, "large_sample.f")


def test_wilks_lambda_of_one_column_is_an_F():
    def anova(N, groups, x):
        return stats.f.sf(math.expm1(x) * (N - groups[0]) / (groups[0] - 1), groups[0] - 1, N - groups[0])

    designs = [design for design in designs_of("equal-means", "typical", True) if design.p == 1]
    assert len(assert_matches(anova, "exact.sf", 12, design=designs, scale="X").rows) == 10


def test_a_routine_that_cannot_see_dropout_is_told_of_complete():
    with pytest.raises(AssertionError, match="complete=True"):
        assert_matches(lambda N, p: math.nan, "exact.mean")


def test_power_cases_are_plain_numbers_and_take_variances():
    # For two columns X is exponential under the hypothesis, and equal variances give the level.
    design = sx.Design.complete(N=12, p=2)
    rows = vectors("alternative.sf", design=design, variances=[2, 2], scale="X", digits=15)
    assert all(row["variances"] == (2.0, 2.0) and row["version"] == 2 for row in rows)
    assert [float(row["value"]) for row in rows] == pytest.approx([math.exp(-5 * row["x"]) for row in rows], rel=1e-13)
    assert_matches(lambda variances, q: q, "alternative.power", design=design, variances=[[1, 1], [3, 3]])


@pytest.mark.parametrize(
    ("quantity", "keywords", "message"),
    [
        ("exact.sf", {"hypothesis": "box"}, "unknown"),
        ("exact.sf", {"suite": "paper", "complete": True}, "paper suite"),
        ("exact.sf", {"complete": "no"}, "True or False"),
        ("exact.sf", {"complete": True, "design": sx.Design(N1=9, N2=3, p1=1, p2=1)}, "3 incomplete"),
        ("exact.sf", {"hypothesis": "independence", "design": sx.Design.complete(N=9, p=2)}, "tests sphericity"),
        ("alternative.sf", {"hypothesis": "independence"}, "sphericity alone"),
        ("alternative.sf", {"variances": [2, 1]}, "give a design"),
        ("cornish_fisher.isf", {"hypothesis": "independence", "as_printed": True}, "sphericity alone"),
    ],
)
def test_bad_keywords(quantity, keywords, message):
    with pytest.raises(sx.InputError, match=message):
        vectors(quantity, **keywords)
