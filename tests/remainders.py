"""What the tests of the remainder bounds share."""

import pytest
from flint import arb

import sphexact as sx

DESIGNS = [
    sx.Design.complete(N=6, p=2),
    sx.Design(N1=5, N2=500, p1=1, p2=2),
    sx.Design(N1=41, N2=20, p1=5, p2=5),
    sx.Design.monotone(rows=(40, 30, 22), columns=(6, 6, 8), groups=2),
    sx.Independence(rows=7, columns=2),
    sx.EqualMeans(rows=(30, 12), columns=(2, 1), groups=(4, 2)),
    sx.EqualCovariances(sizes=(3, 8), columns=1),
    sx.EqualCovariances(sizes=((14, 9), (9, 7), (9, 0)), columns=(2, 2)),
    sx.CompoundSymmetry(rows=9, columns=4),
    sx.GivenCovariance(rows=9, columns=1),
    sx.GivenPopulation(rows=(12, 7), columns=(2, 1)),
    sx.GammaLaw.from_betas([("7/3", "0.2"), (9, "0.25", 4)]),
    sx.GammaLaw([(1, 1), (5, 1), ("2.2", "3/2")], [(2, 1), ("4.5", 1), ("3.5", "3/2")]),
]
each_design = pytest.mark.parametrize("design", DESIGNS, ids=lambda d: f"{d.hypothesis}-f{d._f}")
GRID = [arb(k) / 8 for k in range(-8, 9)]


def bounds_within(bound, error, factor):
    return abs(error) < bound < factor * abs(error)


def largest(values):
    return max((abs(value).upper() for value in values), key=float)
