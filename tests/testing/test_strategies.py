import pytest
from hypothesis import Phase, find, given, settings

import sphexact as sx
from sphexact.hypotheses import HYPOTHESES
from sphexact.testing.strategies import designs, hypotheses

SEARCH = settings(max_examples=1000, derandomize=True, database=None, phases=[Phase.generate])
EDGES = {
    "p = 2": lambda d: d.p == 2,
    "N1 = p + 1": lambda d: d.p + 1 == d.N1 and d.p > 5,
    "N2 = 0": lambda d: d.N2 == 0 and d.p > 5,
    "N2 >> N1": lambda d: d.N2 > 1000 * d.N1,
    "N >> p": lambda d: 10_000 * d.p < d.N1,
    "four steps": lambda d: len(d.rows) == 4,
    "groups": lambda d: d.groups[-1] == 3,
    "a group drops out": lambda d: d.groups[0] > d.groups[-1],
}


@pytest.mark.parametrize("edge", EDGES)
def test_each_edge_is_reached(edge):
    assert EDGES[edge](find(designs(max_steps=4, max_groups=3), EDGES[edge], settings=SEARCH))


@settings(max_examples=100)
@given(designs(min_p=3, max_p=9, max_N=11, max_steps=3, max_groups=5))
def test_caps_hold(design):
    assert 3 <= design.p <= 9 and design.N <= 11 and len(design.rows) <= 3 and design.groups[0] <= 5


@settings(max_examples=100)
@given(designs(max_N=12, bounded=True))
def test_bounded_designs_meet_theorem_2(design):
    assert len(design.rows) <= 2 and design.groups[0] == 1 and design.n1 > design.p


@given(designs(max_steps=1))
def test_one_step_is_complete_data(design):
    assert design.N2 == 0


@pytest.mark.parametrize("caps", [{"max_N": 2}, {"min_p": 5, "max_p": 4}, {"bounded": True, "max_steps": 3}])
def test_caps_that_leave_no_design_are_refused(caps):
    with pytest.raises(sx.InputError):
        designs(**caps)


FURTHER_EDGES = {
    **{name: lambda h, name=name: h.hypothesis == name for name in HYPOTHESES},
    "Bartlett's test of two variances": lambda h: h.hypothesis == "equal-covariances" and (h.p, h.groups) == (1, (2,)),
    "one correlation": lambda h: h.hypothesis == "independence" and h.p == 2,
    "unequal groups with dropout": lambda h: h.sizes and len(set(h.sizes)) > 1 and len(h.rows) > 1,
    "equal groups": lambda h: h.sizes and len(h.sizes) > 2 and len(set(h.sizes)) == 1,
    "a group drops out": lambda h: h.sizes and h.groups[0] > h.groups[-1],
    "consecutive sets": lambda h: h.sets and isinstance(h.sets[0], int),
    "interleaved sets": lambda h: h.sets and isinstance(h.sets[0], tuple),
}


@pytest.mark.parametrize("edge", FURTHER_EDGES)
def test_each_edge_of_the_hypotheses_is_reached(edge):
    assert FURTHER_EDGES[edge](find(hypotheses(max_p=8), FURTHER_EDGES[edge], settings=SEARCH))


@settings(max_examples=150)
@given(hypotheses(min_p=2, max_p=6, max_N=11, max_steps=3, max_groups=3))
def test_the_caps_of_hypotheses_hold(h):
    assert 2 <= h.p <= 6 and h.N <= 11 and len(h.rows) <= 3 and h.groups[0] <= 3


@given(hypotheses(max_groups=1, max_steps=1))
def test_kinds_that_have_no_room_are_left_out(h):
    assert h.groups == (1,) and (h.p > 1 or h.hypothesis == "linear" or h.hypothesis.startswith("given-"))


@pytest.mark.parametrize("caps", [{"names": "equal-means", "max_groups": 1}, {"names": "box"}, {"max_N": 1}])
def test_caps_that_leave_no_hypothesis_are_refused(caps):
    with pytest.raises(sx.InputError):
        hypotheses(**caps)
