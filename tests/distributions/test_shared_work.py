"""Arguments that are given together share their nodes. That must change no digit, and must not cost more."""

from unittest.mock import patch

import pytest
from mpmath import mp

import sphexact as sx
from sphexact.engine.inversion.rule import Rule

LEVELS = ["0.9", "0.1", "0.05", "0.01", "0.05", "1e-30"]


@pytest.mark.filterwarnings("ignore::sphexact.ApproximationWarning")
@pytest.mark.parametrize("expansion", [sx.CornishFisher, sx.LargeSample])
@pytest.mark.parametrize("design", [sx.Design(N1=41, N2=20, p1=5, p2=5), sx.Design.complete(N=4, p=3)])
def test_sizes_together_and_alone(expansion, design):
    together = expansion(design, digits=20, certify=True).size(LEVELS)
    for q, size in zip(LEVELS, together, strict=True):
        assert str(size) == str(expansion(design, digits=20).size(q))
        assert size.enclosure[0] <= expansion(design, digits=60).size(q) <= size.enclosure[1]


def test_a_few_long_quantiles_build_no_polynomial():
    """At p = 2, X is exponential with the rate (N − 2)/2."""
    with patch.object(Rule, "models", side_effect=AssertionError):
        found = sx.Exact(sx.Design.complete(N=12, p=2), scale="X", digits=200).isf(["0.1", "0.05", "0.01"])
    with mp.workdps(220):
        assert all(abs(x * 5 / mp.log(odds) - 1) < 1e-199 for x, odds in zip(found, (10, 20, 100), strict=True))
