"""Where a tail that is known in closed form passes a level. A change of sign is the proof."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb

from sphexact.arithmetic.roots import positive_root


def crossing(tail: Callable[[arb], arb], upper: bool, level: arb, start: arb, goal: int) -> arb:
    """The x > 0 at which the tail passes the level, to `goal` bits, or NaN. It must pass it just once."""

    def excess(x: arb) -> arb:
        """Negative before the crossing. It is near ±1 away from it, where false position then bisects."""
        value = tail(x.mid())
        return (value - level) / (abs(value) + level) * (-1 if upper else 1)

    root, radius = positive_root(excess, start, goal + 4), arb(2) ** -goal
    left, right = (root * (1 - radius)).mid(), (root * (1 + radius)).mid()
    return left.union(right) if excess(left) < 0 < excess(right) else arb.nan()
