"""The proof that n(t) ≥ 0, against counting every pole; and the runs that are found, against the pairs one by one."""

import math
import random
import re
from collections import Counter
from fractions import Fraction

import pytest
from mpmath import mp, mpf

import sphexact as sx
from sphexact.hypotheses import premise
from tests import oracle
from tests.digits import assert_correct


def n(above, below, t):
    def poles(pairs):
        return sum(max(0, math.floor(w * t - a) + 1) for a, w in pairs)

    return poles(above) - poles(below)


def random_pairs(rng):
    """Weights that add up and have a period of at most 6, and shapes that make many a near miss."""
    weights = [Fraction(rng.choice([1, 2, 3, 4, 6]), rng.choice([1, 2, 3])) for _ in range(rng.randint(1, 4))]
    cut = Fraction(rng.randint(0, 6 * int(sum(weights))), 6)
    others = rng.choice([weights, [sum(weights)], [w for w in (cut, sum(weights) - cut) if w]])
    above = [(w * rng.randint(1, 8) / 2 + Fraction(rng.randint(0, 3), 6), w) for w in weights]
    return above, [(W * rng.randint(2, 10) / 2 + Fraction(rng.randint(0, 6), 6), W) for W in others]


def test_a_law_is_accepted_just_if_counting_says_so():
    rng, outcomes = random.Random(1), Counter()
    for _ in range(400):
        above, below = random_pairs(rng)
        end = max(a / w for a, w in above + below) + 6
        zeros = [(A + k) / W for A, W in below for k in range(math.ceil(W * end))]
        f = 2 * sum(A for A, _ in below) - 2 * sum(a for a, _ in above) + len(above) - len(below)
        is_negative = any(n(above, below, t) < 0 for t in zeros)
        outcomes[is_negative] += 1
        if not is_negative and f > 0:
            assert sx.LargeSample(sx.GammaLaw(above, below)).f == f
            continue
        with pytest.raises(sx.InputError, match="negative at" if is_negative else "must be positive") as refusal:
            sx.GammaLaw(above, below)
        if is_negative:
            t, count = re.search(r"t = (\S+), where it is (-\d+)", str(refusal.value)).groups()
            assert n(above, below, Fraction(t)) == int(count)
    assert min(outcomes.values()) > 100


BIG = 10**9


def box_m(sizes, p):
    above = [(Fraction(size - j, 2), size) for size in sizes for j in range(p)]
    return above, [(Fraction(sum(sizes) - j, 2), sum(sizes)) for j in range(p)]


@pytest.mark.parametrize("p", [1, 2, 3, 40])
def test_huge_weights_are_settled_without_counting(p, monkeypatch):
    monkeypatch.setattr(premise, "MAX_COUNTED", 1000)
    sizes = (BIG + 7, 3 * BIG + 19)
    law = sx.GammaLaw(*box_m(sizes, p), N=1)
    design = sx.EqualCovariances(sizes=[size + 1 for size in sizes], columns=p)
    assert str(sx.Exact(law, scale="lrt").sf(p * p)) == str(sx.Exact(design, scale="lrt").sf(p * p))


def test_factors_are_recognised_where_the_teeth_do_not_settle_it(monkeypatch):
    monkeypatch.setattr(premise, "MAX_COUNTED", 1000)
    (a, A), (b, B) = box_m((BIG + 7, BIG + 9), 1), box_m((BIG + 21, 2 * BIG + 33), 1)
    assert sx.LargeSample(sx.GammaLaw(a + b, A + B)).f == 2
    monkeypatch.setattr(premise, "is_sum_of_factors", lambda _: False)
    with pytest.raises(sx.InputError, match="could not be settled from t = .* more than 1,000 poles"):
        sx.GammaLaw(a + b, A + B)


def test_a_total_with_too_few_degrees_of_freedom_is_no_factor():
    above = [(Fraction(3), Fraction(1)), (Fraction(4), Fraction(2))]
    totals = [{(Fraction(A), Fraction(3)): -1} for A in ("7", "6.99")]
    assert [premise.is_sum_of_factors(dict.fromkeys(above, 1) | total) for total in totals] == [True, False]


def test_a_negative_count_is_found_far_out():
    with pytest.raises(sx.InputError, match=f"negative at t = {4 * BIG - 1}/4,"):
        sx.GammaLaw([(1, 1), (BIG + 5, 1)], [("1.5", 1), (BIG - Fraction(1, 4), 1)])


def test_first_poles_that_cancel_are_no_poles():
    # By Legendre's duplication this is Beta(1, 2), whose tail is 2e^−x − e^−2x.
    exact = sx.Exact(sx.GammaLaw([(1, 2)], [("1/2", 1), (3, 1)]), scale="X")
    with mp.workdps(50):
        assert_correct(exact.sf(40), 2 * mp.exp(-40) - mp.exp(-80))
        assert_correct(exact.cgf("3/4"), mp.log(mpf(32) / 5))
    assert exact.cgf(1) == mp.inf


RUNS = {
    "half": lambda j, m: (m - Fraction(j, 2), Fraction(7, 3)),
    "whole": lambda j, m: (m + j, Fraction(1, 2), 3),
    "three halves": lambda j, m: (1 + Fraction(3 * j, 2), Fraction(1, 7)),
    "third": lambda j, m: (m - Fraction(j, 3), Fraction(1, 7)),
    "two steps": lambda j, m: (m - Fraction(j, 2), Fraction(1, 3) + Fraction(3 * j, 2)),
    "sphericity": lambda j, m: (m - Fraction(j, 2), Fraction(j, 2) + Fraction(j, m + 1)),
}


@pytest.mark.parametrize("beta", RUNS.values(), ids=RUNS)
def test_runs_are_found_and_change_no_digit(beta):
    law = sx.GammaLaw.from_betas([beta(j, 150) for j in range(1, 151)])
    longer = sx.GammaLaw(*reversed_pairs(sx.GammaLaw.from_betas([beta(j, 2001) for j in range(1, 2002)])))
    assert max(len(law._law.terms), len(longer._law.terms)) <= 36
    with mp.workdps(45):
        theirs = oracle.GammaRatio(*([tuple(map(mp.mpmathify, pair)) for pair in side] for side in reversed_pairs(law)))
        exact, z = sx.Exact(law, scale="X"), Fraction(-9, 2)
        assert_correct(exact.cgf(z), mp.log(theirs.mgf(mp.mpmathify(z))))
        assert_correct(exact.cf(3), theirs.phi_lambda(3))
        assert_correct(exact.mean(), theirs.kappa(1))


def reversed_pairs(law):
    return law.numerator[::-1], law.denominator
