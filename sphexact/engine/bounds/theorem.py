"""The bounds of Theorem 2, (U₁ + middle + U₃) / 2π, and the best of them on the paper's grid (Section 5.2).

`kind` is the number of the bound. Its middle term is I₂ for 1, U₂ for 2, and Ũ₂ for 3 and 4, under their conditions.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypeAlias, TypeVar

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Numeric
from sphexact.engine.bounds import decay, extremes
from sphexact.engine.inversion.transform import null_transform
from sphexact.formulas import bounds, lemma
from sphexact.formulas.edgeworth import weights_of
from sphexact.formulas.law import law_of
from sphexact.hypotheses.factors import NullLaw

GRID = tuple(Fraction(k, 20) for k in range(1, 20))
# (v, c). BOUND1 has no c.
Point: TypeAlias = tuple[Fraction, Fraction | None]
Key = TypeVar("Key")


class Undecided(Exception):
    """The balls are too wide for a comparison."""


@dataclass(frozen=True)
class Theorem:
    null: NullLaw
    order: int
    as_printed: bool

    def m(self, ar: Numeric) -> Num:
        return lemma.m(ar, law_of(ar, self.null))

    def R(self, ar: Numeric, k: int, l: int, v: Fraction) -> Num:
        if extremes.is_extreme(self.null, l, v):
            return ar.enclose(("R", k, l, v), lambda ar: extremes.remainder(ar, self.null, k, l, v))
        return lemma.R(ar, law_of(ar, self.null), k, l, ar.num(v))

    def B(self, ar: Numeric, v: Fraction) -> Num:
        if extremes.is_extreme(self.null, 0, v):
            return self.R(ar, 1, 0, v)
        return lemma.B(ar, law_of(ar, self.null), ar.num(v))

    def c_v(self, ar: Numeric, v: Fraction) -> Num:
        if extremes.is_extreme(self.null, 0, v):
            return 1 - 2 * ar.num(v) * self.B(ar, v)
        return lemma.c_v(ar, law_of(ar, self.null), ar.num(v))

    def F(self, ar: Numeric, t: Fraction, goal: int) -> Num:
        """`goal` is that of the first attempt, so that a rise in precision is not spent on a further start."""
        null, reach = self.null, Fraction(1 << extremes.reach(goal))
        if null.variables > 2 and t * reach < 1:
            return ar.enclose(("F", t), lambda ar: extremes.F_near_zero(ar, null, 1 / reach))
        if null.variables > 2 and t > null.weight * reach:
            return ar.enclose(("F", t), lambda ar: extremes.F_far_out(ar, null, t, null.weight * reach))
        return bounds.F(ar, law_of(ar, null), ar.num(t))

    def U1(self, ar: Numeric, v: Fraction) -> Num:
        if extremes.is_extreme(self.null, self.order, v):
            return ar.enclose(("U1", self, v), lambda ar: extremes.U1(ar, self.null, self.order, v))
        return bounds.U1(ar, law_of(ar, self.null), self.order, ar.num(v))

    def U3(self, ar: Numeric, v: Fraction) -> Num:
        """p ≥ 3."""
        key = "U3", self.null, v  # the four bounds often share a v
        return ar.enclose(key, lambda ar: ar.memo(key, lambda: 2 * self._half_U3(ar, v)))

    def _half_U3(self, ar: BallArithmetic, v: Fraction) -> arb:
        """Below `flat` the integrand is 1/t but for a factor between 1 − g(flat) and 1, which saves the panels."""
        g, flat = self.exponent(ar), Fraction(1, 1 << ar.goal // 2 + 4 + max(0, magnitude(self.m(ar))))
        if v >= flat:
            return decay.integral(g, self.start(ar, v), ar.goal)
        start = self.start(ar, flat)
        return ball(flat / v).log() * (1 - g(start, ar.goal + 8)).union(1) + decay.integral(g, start, ar.goal)

    def exponent(self, ar: BallArithmetic) -> decay.Decay:
        return decay.paper_exponent(null_transform(ar, self.null))

    def start(self, ar: BallArithmetic, v: Fraction) -> arb:
        """m₀v, where U₃'s integral starts."""
        return lemma.m0(law_of(ar, self.null)) * ball(v)

    def moments(self, ar: Numeric, c: Num) -> Num:
        weights = weights_of(ar, law_of(ar, self.null), self.order, with_factorial=not self.as_printed)
        return bounds.damped_moments(ar, weights, c)

    def middle(self, ar: Numeric, kind: int, v: Num, c: Num, moments: Num = None) -> Num:
        mv = self.m(ar) * v
        if kind == 1:
            return bounds.I2(ar, weights_of(ar, law_of(ar, self.null), self.order), mv)
        moments = self.moments(ar, c) if moments is None else moments
        return (bounds.U2 if kind == 2 else bounds.U2_simple)(ar, moments, mv, c)

    def bound(self, ar: Numeric, kind: int, v: Fraction, c: Fraction | None) -> Num:
        middle = self.middle(ar, kind, ar.num(v), None if c is None else ar.num(c))
        return (self.U1(ar, v) + middle + self.U3(ar, v)) / (2 * ar.pi)


def admissible(kind: int, mv: arb, c: Fraction | None) -> bool:
    """Whether the middle term is proved to bound I₂."""
    if kind < 3 or c is None:
        return True
    margin = mv * mv * ball(c) - 2 * arb.pi() if kind == 3 else mv * mv - 2
    if not (margin > 0 or margin < 0):
        raise Undecided
    return bool(margin > 0)


def best_on_grid(ar: BallArithmetic, theorem: Theorem, kind: int) -> list[Point] | None:
    """The point of the least bound, in a list that is empty if none is admissible; None if the balls cannot tell."""
    try:
        return _least(_candidates(ar, theorem, kind))
    except Undecided:
        return None


def _candidates(ar: BallArithmetic, theorem: Theorem, kind: int) -> dict[Point, arb]:
    """2π times the bound at each v that can be the best. As v falls, the middle term and U₃ only rise."""
    totals: dict[Point, arb] = {}
    for v in reversed(GRID):
        # c is chosen on its own term, which can be far too small to show in the sum.
        for point, middle in _best_middle(ar, theorem, kind, v):
            rising = middle + 2 * _rough_integral(ar, theorem, v)
            if any(total < rising for total in totals.values()):
                return totals
            totals[point] = rising + ar.memo(("U1", theorem, v), partial(theorem.U1, ar, v))
    return totals


def _best_middle(ar: BallArithmetic, theorem: Theorem, kind: int, v: Fraction) -> list[tuple[Point, arb]]:
    if kind == 1:
        return [((v, None), theorem.middle(ar, kind, ball(v), None))]
    at_c = ar.memo(("moments", theorem), lambda: {c: (ball(c), theorem.moments(ar, ball(c))) for c in GRID})
    v_ball, mv = ball(v), theorem.m(ar) * ball(v)
    values = {c: theorem.middle(ar, kind, v_ball, *parts) for c, parts in at_c.items() if admissible(kind, mv, c)}
    return [((v, c), values[c]) for c in _least(values)]


def _rough_integral(ar: BallArithmetic, theorem: Theorem, v: Fraction) -> arb:
    """Half of U₃ at a grid point, accumulated from the right."""

    def integrate() -> arb:
        after = v + GRID[0]
        known = (theorem.start(ar, after), _rough_integral(ar, theorem, after)) if after < 1 else ()
        return decay.integral(theorem.exponent(ar), theorem.start(ar, v), ar.goal // 2, *known)

    return ar.memo(("rough U3", theorem.null, v), integrate)


def _least(values: dict[Key, arb]) -> list[Key]:
    if not values:
        return []
    best = min(values, key=lambda key: values[key].mid())
    if not all(values[best] < value for key, value in values.items() if key is not best):
        raise Undecided
    return [best]
