"""Designs that are the same experiment give the same law, and complete data gives Mauchly's."""

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from mpmath import mp, mpf

import sphexact as sx
from sphexact.testing.strategies import designs, hypotheses
from tests import oracle
from tests.digits import assert_correct
from tests.properties.enclosures import magnitudes


def as_mpf(fraction):
    return mpf(fraction.numerator) / fraction.denominator


@given(designs(max_steps=1, max_p=16, bounded=True), st.integers(1, 20), magnitudes(-2, 2))
@example(sx.Design.complete(N=312, p=2), 20, 1)
def test_no_incomplete_rows_gives_the_complete_data_forms_for_every_split(complete, s, x):
    """The library merges the two blocks, so the paper's formulas, which keep the split, are compared as well."""
    N, p = complete.N, complete.p
    with mp.workdps(70):
        mauchly, h = oracle.Mauchly(N, p), as_mpf(x)
        expected = [mauchly.moment(h), mauchly.kappa(s), mauchly.m, mauchly.b(s - 1), mauchly.F(h)]
        for p1 in range(1, p + 1):
            design, law = sx.Design(N1=N, N2=0, p1=p1, p2=p - p1), oracle.TwoStep(N, 0, p1, p - p1)
            exact, bounds, lemma = sx.Exact(design, scale="X"), sx.ErrorBounds(design), oracle.Lemma(law)
            ours = [exact.lambda_moment(x), exact.cumulant(s), bounds.m, bounds.b(s - 1), bounds.F(x)]
            papers = [law.moment(h), law.kappa(s), lemma.m, lemma.b(s - 1), lemma.F(h)]
            for result, split, whole in zip(ours, papers, expected, strict=True):
                assert_correct(result, whole)
                assert_correct(result, split)


@given(designs(max_steps=4, max_groups=3), st.data(), st.integers(1, 10), magnitudes(-2, 3))
def test_blocks_with_equal_rows_merge(design, data, s, t):
    """The oracle keeps the blocks apart."""
    blocks = []
    for rows, columns, groups in zip(design.rows, design.columns, design.groups, strict=True):
        cut = data.draw(st.integers(0, columns - 1))
        blocks += [(rows, width, groups) for width in (cut, columns - cut) if width]
    rows, columns, groups = zip(*blocks, strict=True)
    split = sx.Design.monotone(rows=rows, columns=columns, groups=groups)
    assert split == design
    with mp.workdps(70):
        law, exact = oracle.Steps(rows, columns, groups), sx.Exact(split, scale="X")
        assert_correct(exact.cumulant(s), law.kappa(s))
        assert_correct(exact.cf(t), law.phi_lambda(as_mpf(t)))


@given(hypotheses("equal-means"))
def test_equal_means_is_the_linear_hypothesis_of_all_groups_but_one(means):
    sizes = {"rows": means.rows, "columns": means.columns, "groups": means.groups}
    assert sx.LinearHypothesis(**sizes, tested=[g - 1 for g in means.groups])._law == means._law


@pytest.mark.parametrize("name", ["given-mean", "given-covariance", "given-population"])
@given(st.data(), st.integers(1, 10), magnitudes(-2, 3))
def test_the_given_laws_are_sums_over_their_columns(name, data, s, t):
    design = data.draw(hypotheses(name, max_p=12))
    # Groups of one row, and the rest in the first: only the totals count.
    sizes = [[int(k < g) for g in design.groups] for k in range(design.groups[0])]
    sizes[0] = [r - g + 1 for r, g in zip(design.rows, design.groups, strict=True)]
    with mp.workdps(70):
        law, exact = oracle.null_law(name, sizes, design.columns), sx.Exact(design, scale="lrt")
        assert_correct(exact.cumulant(s), law.kappa(s))
        assert_correct(exact.cf(t), law.phi_lambda(as_mpf(t)))


@given(hypotheses("wide-sphericity", max_steps=1), st.integers(1, 10))
def test_wide_sphericity_is_mauchlys_with_rows_and_columns_changed_over(wide, s):
    """Known means are worth one more row."""
    with mp.workdps(70):
        assert_correct(sx.Exact(wide, scale="X").cumulant(s), oracle.Mauchly(wide.p + 1, wide.n).kappa(s))


@given(st.one_of(st.integers(3, 50), st.integers(3, 10**12)), magnitudes(-40, 5))
def test_closed_form_on_two_complete_columns(N, lrt):
    exact = sx.Exact(sx.Design.complete(N=N, p=2), scale="lrt")
    with mp.workdps(100):
        rate = mpf(N - 2) / (2 * N)
        log_tail = -rate * as_mpf(lrt)
        assert_correct(exact.sf(lrt), mp.exp(log_tail))
        assert_correct(exact.cdf(lrt), -mp.expm1(log_tail))
        assert_correct(exact.logsf(lrt), log_tail)
        assert_correct(exact.pdf(lrt), rate * mp.exp(log_tail))
