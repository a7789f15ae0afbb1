"""The infimum of a bound of Theorem 2 over all admissible v and c, proved from both sides.

`locate` halves the range of v and drops the cells that cannot hold the minimum, until an end of the range is left, or
one stretch on which the bound is convex. `enclose` then finds the root of its slope there, to any precision.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint, working_precision
from sphexact.arithmetic.roots import near_root
from sphexact.engine.bounds.middle import Place
from sphexact.engine.bounds.profile import Profile, ProfilePoint, falls_up_to, fine_arithmetic, slopes
from sphexact.engine.bounds.theorem import Theorem
from sphexact.errors import PrecisionError
from sphexact.formulas import lemma

# The stated effort: the points of v in one search.
MAX_SAMPLES = 5000
# An end of the range of v, or a stretch that holds the minimum and no other root of the slope.
Location: TypeAlias = Literal["least", "one"] | tuple[Fraction, Fraction]
# Its two ends. An end of the range is a cell with the same sample twice.
Segment: TypeAlias = tuple[ProfilePoint, ProfilePoint]

_ON_THE_CONDITION = "c = 2π/(mv)²"


class Minimum(NamedTuple):
    """`c` means nothing for BOUND1. `boundary` lists the limits of v and c that are met."""

    value: arb
    v: arb
    c: arb
    c_v: arb
    boundary: tuple[str, ...]


def locate(ar: BallArithmetic, theorem: Theorem, kind: int) -> list[Location] | None:
    """Where the minimum lies, in a list that is empty if no v is admissible; None if the balls cannot tell."""
    fine = fine_arithmetic(ar, theorem)
    with working_precision(fine.bits):
        profile = Profile(ar, theorem, kind)
        if not profile.least_v < 1:
            return [] if profile.least_v > 1 else None
        first = _first_sample(profile, ar.goal)
        found = None if first is None else _search(profile, first, ar.goal)
        return None if found is None else [found]


def _first_sample(profile: Profile, goal: int) -> ProfilePoint | None:
    if not profile.least_v.is_zero():
        return profile.at(profile.least_v)
    v = (1 / profile.theorem.m(profile.ar)).min(0.5).mid()
    for _ in range(goal):
        if falls_up_to(sample := profile.at(v)):
            return sample
        v = (v / 2).mid()
    return None


def _search(profile: Profile, first: ProfilePoint, goal: int) -> Location | None:
    last = profile.at(arb(1))
    cells, samples = [(first, last)], 0
    while samples < MAX_SAMPLES:
        runs = _lowest(profile, _runs(_unsettled(cells, first, last)), goal)
        if len(runs) == 1 and (found := _location(profile, runs[0][0][0], runs[0][-1][1], first)):
            return found
        cells = []
        for left, right in (cell for run in runs for cell in run):
            if left is right:
                cells.append((left, right))
                continue
            centre, samples = profile.at((left.v * right.v).sqrt().mid()), samples + 1
            if not (left.v < centre.v < right.v and _is_sharp(left, centre, goal)):
                return None
            cells += [(left, centre), (centre, right)]
        if all(left is right for left, right in cells):
            return None
    raise PrecisionError(f"The least bound off the grid was not isolated with {MAX_SAMPLES:,} values of v.")


def _is_sharp(left: ProfilePoint, right: ProfilePoint, goal: int) -> bool:
    """Whether halving can still help at this precision."""
    parts = right.rise.inner, right.rise.edge, right.middle.size, (-right.g).exp()
    return right.v / left.v - 1 > arb(2) ** -goal and all(part.rel_accuracy_bits() > goal for part in parts)


def _unsettled(cells: list[Segment], first: ProfilePoint, last: ProfilePoint) -> list[Segment]:
    """Where the slope has one sign, only an end of the whole range can be the minimum."""
    kept = []
    for left, right in cells:
        lower, upper = slopes(left, right)
        if left is right or not (lower > 0 or upper < 0):
            kept.append((left, right))
        elif lower > 0 and left is first:
            kept.append((first, first))
        elif upper < 0 and right is last:
            kept.append((last, last))
    return kept


def _runs(cells: list[Segment]) -> list[list[Segment]]:
    runs: list[list[Segment]] = []
    for cell in cells:
        if runs and runs[-1][-1][1] is cell[0]:
            runs[-1].append(cell)
        else:
            runs.append([cell])
    return runs


def _lowest(profile: Profile, runs: list[list[Segment]], goal: int) -> list[list[Segment]]:
    """The runs that are not proved to lie above a value which another reaches."""

    def values(left: ProfilePoint, right: ProfilePoint) -> tuple[arb, arb]:
        key = "U3", midpoint(right.v), right.v.is_exact()
        return profile.values(left, right, profile.ar.memo(key, lambda: profile.U3(right.v, goal)))

    if len(runs) < 2:
        return runs
    found = [values(run[0][0], run[-1][1]) for run in runs]
    return [run for run, (lower, _) in zip(runs, found, strict=True) if not any(other < lower for _, other in found)]


def _location(profile: Profile, left: ProfilePoint, right: ProfilePoint, first: ProfilePoint) -> Location | None:
    if left is right:
        return "least" if left is first else "one"
    changes_sign = slopes(left, left)[1] < 0 < slopes(right, right)[0]
    if left is not first and changes_sign and profile.curvature(left, right) > 0:
        return midpoint(left.v), midpoint(right.v)
    return None


def enclose(ar: BallArithmetic, theorem: Theorem, kind: int, location: Location) -> Minimum | None:
    """Balls around the infimum and around the point that reaches it; None if the balls cannot tell."""
    fine = fine_arithmetic(ar, theorem)
    with working_precision(fine.bits):
        profile = Profile(ar, theorem, kind)
        if isinstance(location, str):
            left = right = profile.at(profile.least_v if location == "least" else arb(1))
        elif (cell := _around_root(profile, *map(ball, location))) is None:
            return None
        else:
            left, right = cell
        on_the_corner = kind == 3 and location == "least"
        place = Place.ONE if on_the_corner else right.middle.place
        if place is None or (left.middle.place is not place and not on_the_corner):
            return None

        def between(at_left: arb, at_right: arb) -> arb:
            return at_left if left is right else at_left.union(at_right)

        v, x = between(left.v, right.v), between(left.middle.x, right.middle.x)
        total = between(profile.U1(left.v), profile.U1(right.v))
        total += between(left.middle.value, right.middle.value) + profile.U3(v, ar.goal)
        c = arb(1) if place is Place.ONE else between(left.middle.u, right.middle.u) / (x * x)
        c_v = between(lemma.c_v(fine, profile.law, left.v), lemma.c_v(fine, profile.law, right.v))
        return Minimum(total / (2 * arb.pi()), v, c, c_v, _boundary(kind, location, place))


def _around_root(profile: Profile, lo: arb, hi: arb) -> Segment | None:
    radius = lo * arb(2) ** (24 - profile.ar.goal)
    root = near_root(profile.slope, lo, hi, radius / 256)
    a, b = (root - radius).mid(), (root + radius).mid()
    if not lo < a < b < hi:
        return None
    left, right = profile.at(a), profile.at(b)
    return (left, right) if slopes(left, left)[1] < 0 < slopes(right, right)[0] else None


def _boundary(kind: int, location: Location, place: Place) -> tuple[str, ...]:
    of_v = {"one": "v = 1", "least": _ON_THE_CONDITION if kind == 3 else "mv = √2"}
    of_c = {Place.ONE: "c = 1", Place.LEAST: _ON_THE_CONDITION if kind == 3 else "c = 0"}
    return tuple(limit for limit in (of_v.get(str(location)), of_c.get(place)) if limit)
