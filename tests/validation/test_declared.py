"""Suites, files, slips and strategies serve a hypothesis that they know only by its declaration."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import find
from scipy.stats import beta

from sphexact.hypotheses.base import HYPOTHESES, Hypothesis, Traits, counts
from sphexact.hypotheses.factors import ByColumn, Run
from sphexact.testing import assert_matches, check, check_draws, vectors
from sphexact.testing.strategies import hypotheses
from sphexact.validation.vectors.writing import vectors_text

NAME = "some-slopes"


@pytest.fixture
def kind():
    @dataclass(frozen=True, init=False, repr=False)
    class SomeSlopes(Hypothesis):
        """The last column does not depend on `slopes` of the others. It has a size of its own, and a narrow domain."""

        hypothesis = NAME
        _traits = Traits(title="test of some slopes", takes_groups=False, takes_dropout=False, keywords=("slopes",))
        _suite_shapes = {"hard": [(5, 4), (10**6, 3)]}

        slopes: tuple = (1,)

        def __init__(self, *, rows, columns, slopes=1):
            super().__init__(rows=rows, columns=columns)
            self._set(slopes=counts("slopes", slopes, min(self.p - 1, 2)))

        def _factors(self):
            return [ByColumn((Run(self.N - self.p, self.N, 1),), self.slopes[0], 0)]

        @classmethod
        def _suite_keywords(cls, turn, columns, groups):
            return {} if turn is None else {"slopes": 1 + turn % 3}

    yield SomeSlopes
    del HYPOTHESES[NAME]


def sf(N, p, slopes, x):
    """exp(−X) is the ratio of two residual sums of squares."""
    return beta.cdf(math.exp(-x), (N - p) / 2, slopes[0] / 2)


def test_it_has_suites(kind):
    report = assert_matches(sf, "exact.sf", hypothesis=NAME, scale="X")
    assert len(report.rows) >= 60 and {row._case.design.slopes for row in report.rows} == {(1,), (2,)}
    hard = vectors("large_sample.f", "hard", hypothesis=NAME, complete=True)
    assert [(case["N"], case["p"], case["value"]) for case in hard] == [(5, 4, 1), (10**6, 3, 1)]


@pytest.mark.parametrize("format", ["csv", "json"])
def test_its_file_is_read_back(kind, tmp_path, format):
    design = kind(rows=20, columns=4, slopes=2)
    (path := tmp_path / "cases").write_text(vectors_text(vectors("exact.sf", design=design), 30, format))
    report = check(path)
    assert report.passed and not report.notes and {row._case.design for row in report.rows} == {design}


def test_its_slips_are_named(kind):
    cases = vectors("exact.sf", design=kind(rows=20, columns=4, slopes=2), scale="X", digits=3)
    report = check([{**case, "value": 1 - sf(20, 4, (2,), case["x"])} for case in cases])
    assert [diagnosis.slip for diagnosis in report.diagnoses] == ["the other tail"]


def test_its_simulator_is_checked(kind):
    draws = -np.log(np.random.default_rng(1).beta(8, 1, 500))
    assert check_draws(draws, kind(rows=20, columns=4, slopes=2), "X")


def test_it_has_a_strategy(kind):
    found = find(hypotheses(NAME), lambda design: design.slopes == (2,))
    assert isinstance(found, kind) and found.p == 3
