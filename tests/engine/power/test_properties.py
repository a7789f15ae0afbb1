"""What must hold of the law under any alternative."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.arithmetic.result import as_ball
from sphexact.engine.power.binomial import BinomialRule
from sphexact.engine.power.mixture import Mixture
from sphexact.engine.power.rule import CentredRule, MixtureRule
from tests.engine.power.test_remainders import task, with_eigenvalues

few = settings(max_examples=max(5, settings().max_examples // 3))
variance = st.integers(4, 16).map(lambda k: Fraction(k, 4))


@st.composite
def studies(draw, most_steps=3):
    columns = draw(st.lists(st.integers(1, 3), min_size=1, max_size=most_steps).filter(lambda c: 2 <= sum(c) <= 5))
    groups, p = draw(st.integers(1, 3)), sum(columns)
    rows = sorted((p + groups + draw(st.integers(4, 20)) for _ in columns), reverse=True)
    variances = draw(st.lists(variance, min_size=p, max_size=p))
    return sx.Design.monotone(rows=rows, columns=columns, groups=groups), variances


@few
@given(studies())
def test_equal_variances_give_the_level_and_the_null_law(study):
    design, variances = study
    law, null = sx.Alternative(design, variances[:1] * design.p, digits=12), sx.Exact(design, digits=12)
    assert str(law.power("0.05")) == "0.0500000000000" and str(law.sf(1)) == str(null.sf(1))
    # The same through the mixture, which the least difference calls for.
    nearly = sx.Alternative(design, [1 + Fraction(1, 10**40)] + [1] * (design.p - 1), digits=12)
    assert str(nearly.power("0.05")) == "0.0500000000000" and str(nearly.cdf(1)) == str(null.cdf(1))


@few
@given(studies(), st.sampled_from([Fraction(1, 10**50), Fraction(7, 3)]))
def test_scaling_and_rotating_the_blocks_change_nothing(study, factor):
    design, variances = study
    matrix, start = np.full((design.p, design.p), Fraction(0)), 0
    for width in design.columns:
        part, start = slice(start, start + width), start + width
        matrix[part, part] = with_eigenvalues(variances[part])
    assert str(sx.Alternative(design, matrix * factor, digits=12).power()) == str(
        sx.Alternative(design, variances, digits=12).power()
    )


@few
@given(studies(), st.integers(-1, 6))
def test_two_precisions_overlap_and_the_tails_sum_to_one(study, x):
    rough, fine = (sx.Alternative(*study, digits=digits) for digits in (3, 14))
    lower, upper = as_ball(rough.cdf(x)), as_ball(fine.sf(x))
    assert (lower + upper).contains(1) and lower.rad() < 1e-3 and upper.rad() < 1e-14


@few
@given(studies(most_steps=1))
def test_the_test_is_unbiased_on_complete_data(study):
    assert sx.Alternative(*study, digits=10).power("0.1").enclosure[1] >= 0.1 - 1e-15


@pytest.mark.parametrize(
    "variances", [[1.5] + [1] * 29, [1] + [2] * 29, [10, 12, 14] * 10], ids=["spike", "dip", "even"]
)
@pytest.mark.parametrize("x", [7, 10])
def test_the_two_rules_overlap(ar, variances, x):
    design = sx.Design.monotone(rows=(60, 50), columns=(20, 10), groups=2)
    job = task(ar, Mixture(ar, design._law, list(map(Fraction, variances))), x, 1e-22)
    first, second = MixtureRule(job).smaller_tail(), BinomialRule(job).smaller_tail()
    assert first.overlaps(second) and min(first.rel_accuracy_bits(), second.rel_accuracy_bits()) > 32


@few
@given(studies(), st.sampled_from([0.05, 0.5, 2]))
def test_the_centred_rule_overlaps_the_mixture(study, x):
    design, variances = study
    variances = [3 + variance for variance in variances[:-1]] + [Fraction(29, 7)]
    with working_precision(256):
        ar = BallArithmetic(256)
        job = task(ar, Mixture(ar, design._law, variances), x, 1e-18)
        first, second = MixtureRule(job).smaller_tail(), CentredRule(job).smaller_tail()
        assert first.overlaps(second) and first.rad() + second.rad() < 1e-16


def test_irrational_eigenvalues_are_not_rounded():
    """The eigenvalues of this matrix are (3 ± √5)/2."""
    design, root = sx.Design.complete(N=12, p=2), Fraction(math.isqrt(5 * 10**120), 10**60)
    by_hand = sx.Alternative(design, [3 + root, 3 - root], digits=35, scale="X").sf(1)
    assert str(sx.Alternative(design, [[2, 1], [1, 1]], digits=35, scale="X").sf(1)) == str(by_hand)


def test_scales_critical_values_and_shapes():
    design = sx.Design(N1=14, N2=6, p1=2, p2=1)
    powers = set()
    for scale in ("T", "X", "lrt"):
        law = sx.Alternative(design, [3, 1, 2], digits=8, scale=scale)
        powers |= {str(law.power("0.05")), str(law.power(critical=sx.Exact(design, scale=scale).isf("0.05")))}
    assert len(powers) == 1
    assert law.cdf([["-inf", -1], [0, "inf"]]).tolist() == [[0, 0], [0, 1]] and law.power([0, 1]).tolist() == [0, 1]
    assert pickle.loads(pickle.dumps(law)) == law and hash(law) == hash(
        sx.Alternative(design, law.cov, digits=8, scale="lrt")
    )


def test_a_vast_spread_has_a_power_and_a_far_lower_tail():
    """Where X is small the data are all but spherical, so each further tenfold costs a factor 10^(n/2)."""
    laws = [sx.Alternative(sx.Design.complete(N=11, p=3), [10**k, 1, 1], digits=12, scale="X") for k in (20, 30)]
    first, second = (as_ball(law.cdf(1)) for law in laws)
    assert abs(first / second / arb(10) ** 50 - 1) < 1e-11 and laws[1].power().enclosure[0] > 1 - 1e-12


BLOCKS = sx.Design(N1=10, N2=5, p1=1, p2=1)


@pytest.mark.parametrize(
    ("design", "cov", "cause"),
    [
        (BLOCKS, [[2, 1], [1, 2]], r"not block diagonal.*rvs\(size, cov=cov\)"),
        (BLOCKS, [[1, 2], [2, 1]], "not positive definite"),
        (sx.Design.complete(N=9, p=2), [[1, 1], [1, 1]], "not positive definite"),
        (sx.Design.complete(N=9, p=3), [[1, 2, 2], [2, 1, 2], [2, 2, 1]], "not positive definite"),
        (BLOCKS, [1, 0], "not positive definite"),
        (BLOCKS, [[1, 1], [0, 1]], "not symmetric"),
        (BLOCKS, [1, 2, 3], "wrong size"),
        (BLOCKS, np.ones((2, 3)), "wrong size"),
        (BLOCKS, [[1, 0], [1]], "neither a square matrix"),
        (BLOCKS, [1, float("nan")], "NaN"),
        (BLOCKS, [1, "1e31"], "spread"),
        (sx.Design.complete(N=9, p=2), [[1, 1], [1, 1 + Fraction(1, 10**99)]], "spread"),
        (sx.Independence(rows=9, columns=2), [1, 2], "sphericity only, not for independence"),
    ],
)
def test_refusals_name_their_cause(design, cov, cause):
    with pytest.raises(sx.InputError, match=cause):
        sx.Alternative(design, cov)


def test_too_much_work_is_refused_before_any_series_is_summed(monkeypatch):
    monkeypatch.delattr("sphexact.engine.power.series.HypergeometricSeries.at")
    with pytest.raises(sx.PrecisionError, match=r"spread of the variances, 1e\+06 to 1, is past the limit"):
        sx.Alternative(sx.Design.complete(N=30, p=3), [10**6, 1, 3], scale="X").cdf(24)


def test_many_columns_reach_more_digits_than_the_bounds_are_computed_with(ar):
    """Near the median the pole of 1/z lies between the edges, and its residue is part of the tail."""
    design = sx.Design.complete(N=400, p=30)
    x = float(sx.Exact(design, scale="X", digits=3).mean())
    job = task(ar, Mixture(ar, design._law, [Fraction(21, 20)] * 15 + [Fraction(1)] * 15), x, 1e-90)
    first, second = MixtureRule(job).smaller_tail(), BinomialRule(job).smaller_tail()
    assert first.overlaps(second) and second.rel_accuracy_bits() > 280
    law = sx.Alternative(sx.Design.complete(N=2000, p=200), ["1.05"] * 100 + [1] * 100, digits=60)
    assert str(law.power()).startswith("0.14203805825552517946443495")


def test_a_rule_without_a_contour_gives_way_to_the_stated_refusal():
    law = sx.Alternative(sx.Design(N1=41, N2=60, p1=1, p2=1), [1, "1e-29"], digits=15, scale="X")
    with pytest.raises(sx.PrecisionError, match=r"spread of the variances, 1e\+29 to 1, is past the limit"):
        law.cdf(10)
