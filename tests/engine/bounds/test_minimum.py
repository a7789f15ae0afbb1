"""The least bound off the grid, and each inequality on which its proof rests, against the oracle's formulas."""

import pickle
from functools import cache

import pytest
from flint import arb
from mpmath import mp, mpf

import sphexact as sx
from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.engine.bounds import minimum
from sphexact.engine.bounds.profile import Profile, falls_up_to, slopes
from sphexact.engine.bounds.theorem import Theorem
from tests import oracle
from tests.digits import assert_correct

PAPER = 41, 20, 5, 5
SMALL = 30, 0, 4, 0


@pytest.fixture(autouse=True)
def precise():
    with mp.workdps(60), working_precision(400):
        yield


def design_of(N1, N2, p1, p2):
    return sx.Design(N1=N1, N2=N2, p1=p1, p2=p2) if N2 else sx.Design.complete(N=N1, p=p1)


class Reference:
    """θS and θ²S by differences of the paper's own terms, with c found by golden sections."""

    def __init__(self, sizes, order, kind, as_printed=False):
        self.bounds, self.kind = oracle.Bounds(oracle.TwoStep(*sizes), order, as_printed), kind
        self.best_c = cache(self.best_c)

    def middle(self, v, c):
        if self.kind == 1:
            return self.bounds.I2(v)
        return (self.bounds.U2 if self.kind == 2 else self.bounds.U2_simple)(v, c)

    def best_c(self, v):
        lo, hi = 2 * mp.pi / (self.bounds.m * v) ** 2 if self.kind == 3 else mpf(0), mpf(1)
        for _ in range(100 * (self.kind > 1)):
            step = (hi - lo) / mp.phi
            lo, hi = (lo, lo + step) if self.middle(v, hi - step) < self.middle(v, lo + step) else (hi - step, hi)
        return (lo + hi) / 2

    def first_two(self, v):
        return self.bounds._U1(v) + self.middle(v, self.best_c(v))

    def slopes(self, v, step="1e-7"):
        step, bounds = mpf(step), self.bounds
        places = [v * mp.exp(k * step) for k in (-1, 0, 1)]
        before, here, after = map(self.first_two, places)
        falls = [2 * mp.exp(-((bounds.m0 * v) ** 2) * bounds.F(bounds.m0 * v)) for v in places]
        second = (after - 2 * here + before) / step**2 - (falls[2] - falls[0]) / (2 * step)
        return arb(str((after - before) / (2 * step) - falls[1])), arb(str(second))


def profile_of(sizes, order, kind):
    return Profile(BallArithmetic(120, 60), Theorem(design_of(*sizes)._law, order, False), kind)


@pytest.mark.parametrize(
    ("sizes", "order", "kind", "v"),
    [
        *((PAPER, 2, kind, 0.9375) for kind in (1, 2, 3, 4)),
        (PAPER, 2, 2, 0.25),  # c = 1
        (PAPER, 3, 4, 0.5),
        (PAPER, 0, 4, 0.75),  # c = 0
        (SMALL, 1, 2, 0.875),
        (SMALL, 4, 1, 0.5),
    ],
)
def test_slope_and_curvature_on_a_cell(sizes, order, kind, v):
    profile, reference = profile_of(sizes, order, kind), Reference(sizes, order, kind)
    slope, curvature = reference.slopes(mpf(v))
    assert abs(profile.slope(arb(v)) / slope - 1) < 1e-9
    for width in (2.0**-5, 2.0**-14):
        for left, right in ((v - width, v), (v, v + width)):
            cell = profile.at(arb(left)), profile.at(arb(right))
            lower, upper = slopes(*cell)
            assert lower < slope < upper and profile.curvature(*cell).lower() < curvature
    assert upper - lower < 0.01 * abs(curvature) and curvature - profile.curvature(*cell).lower() < 0.1 * abs(curvature)


def test_values_on_a_cell_and_the_fall_from_zero():
    profile, reference = profile_of(PAPER, 2, 1), Reference(PAPER, 2, 1)
    left, right = profile.at(arb(0.75)), profile.at(arb(0.875))
    lower, at_right = profile.values(left, right, arb(0))
    true = [arb(str(reference.first_two(mpf(k) / 16))) for k in (12, 13, 14)]
    assert all(lower < value < 3 * lower for value in true) and abs(at_right - true[-1]) < 1e-25
    assert falls_up_to(profile.at(arb(0.25))) and not falls_up_to(right)
    assert all(reference.slopes(mpf(v))[0] < 0 for v in (0.01, 0.1, 0.25))


@pytest.mark.parametrize(("kind", "as_printed"), [(1, False), (2, False), (2, True), (4, True)])
def test_an_inner_minimum_is_the_oracles(kind, as_printed):
    found = getattr(sx.ErrorBounds(design_of(*PAPER), 2, as_printed, digits=10, certify=True), f"bound{kind}")(True)
    reference, v = Reference(PAPER, 2, kind, as_printed), mpf(found.v)
    assert found.boundary == () and "boundary" not in str(found)
    slope, curvature = reference.slopes(v, "1e-8")
    assert curvature > 0 and abs(slope / curvature) < 1e-14
    assert_correct(found.c_v, reference.bounds.c_v(v))
    if kind > 1:
        assert_correct(found.c, reference.best_c(v))
    with mp.workdps(26):
        U3 = reference.bounds.U3(v)
    assert_correct(found.value, (reference.first_two(v) + U3) / (2 * mp.pi))


@pytest.mark.parametrize(
    ("design", "order", "kind", "boundary"),
    [
        (design_of(*PAPER), 2, 3, ("v = 1", "c = 2π/(mv)²")),
        (design_of(*PAPER), 0, 3, ("c = 2π/(mv)²",)),
        (design_of(*PAPER), 0, 4, ("c = 0",)),
        (sx.Design.complete(N=5, p=3), 2, 1, ("v = 1",)),  # B's closed form is 0·∞ there
        (sx.Design.complete(N=5, p=3), 2, 2, ("v = 1", "c = 1")),
        (sx.Design.complete(N=55, p=3), 8, 4, ("mv = √2", "c = 1")),
        (design_of(20, 1, 2, 6), 0, 3, ("c = 2π/(mv)²", "c = 1")),
    ],
)
def test_a_minimum_on_a_boundary_is_exact_and_the_limit_from_inside(design, order, kind, boundary):
    bounds = sx.ErrorBounds(design, order, digits=20, certify=True)
    found = getattr(bounds, f"bound{kind}")(continuous=True)
    assert found.boundary == boundary and str(boundary) in str(found) and pickle.loads(pickle.dumps(found)) == found
    for limit, number, exact in [("v = 1", found.v, 1), ("c = 1", found.c, 1), ("c = 0", found.c, 0)]:
        assert limit not in boundary or number.enclosure == (exact, exact)
    if "c = 2π/(mv)²" in boundary:
        assert mp.almosteq(found.c * (bounds.m * found.v) ** 2, 2 * mp.pi, 1e-19)
    if "mv = √2" in boundary:
        assert mp.almosteq(bounds.m * found.v, mp.sqrt(2), 1e-19)
    v, c = (min(max(number or 0, mpf("1e-25")), 1 - mpf("1e-25")) for number in (found.v, found.c))
    middle = bounds.I2(v) if kind == 1 else (bounds.U2 if kind == 2 else bounds.U2_simple)(v, c)
    assert mp.almosteq(found.value, (bounds.U1(v) + middle + bounds.U3(v)) / (2 * mp.pi), 1e-18)


def test_of_several_candidates_only_those_proved_higher_are_dropped():
    profile = profile_of(PAPER, 2, 1)  # the minimum is at 0.856
    far, before, at, wide = (
        [(profile.at(arb(a)), profile.at(arb(b)))] for a, b in [(0.5, 0.51), (0.84, 0.84), (0.855, 0.857), (0.86, 1)]
    )
    assert minimum._lowest(profile, [far, before, at, wide], 30) == [at, wide]


def test_thirty_digits_of_the_point_are_those_of_fifty():
    coarse, fine = (sx.ErrorBounds(design_of(*PAPER), digits=digits).bound2(True) for digits in (30, 50))
    for name in ("value", "v", "c", "c_v"):
        assert_correct(getattr(coarse, name), getattr(fine, name))


def test_the_search_has_a_stated_effort(monkeypatch):
    monkeypatch.setattr(minimum, "MAX_SAMPLES", 2)
    with pytest.raises(sx.PrecisionError, match="not isolated"):
        sx.ErrorBounds(design_of(*PAPER)).bound1(continuous=True)
