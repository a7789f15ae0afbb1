"""Where a tail that is known in closed form passes a level. A change of sign is the proof."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb

_MOST_DOUBLINGS = 40


def crossing(tail: Callable[[arb], arb], upper: bool, level: arb, start: arb, goal: int) -> arb:
    """The x > 0 at which the tail passes the level, to `goal` bits, or NaN. It must pass it just once."""

    def excess(log_x: arb) -> arb:
        """Positive before the crossing. It is near ±1 away from it, where false position then bisects."""
        value = tail(log_x.exp().mid())
        return (value - level) / (abs(value) + level) * (1 if upper else -1)

    ends = _bracket(excess, start.log().mid())
    if ends is None:
        return arb.nan()
    radius = arb(2) ** -goal
    root = _false_position(excess, *ends, radius / 16, steps=2 * goal)
    left, right = (root - radius).mid(), (root + radius).mid()
    return left.exp().mid().union(right.exp().mid()) if excess(left) > 0 > excess(right) else arb.nan()


def _bracket(excess: Callable[[arb], arb], start: arb) -> tuple[arb, arb] | None:
    near, is_before = start, excess(start).mid() > 0
    for doublings in range(_MOST_DOUBLINGS):
        far = (near + (0.25 if is_before else -0.25) * 2**doublings).mid()
        if (excess(far).mid() > 0) != is_before:
            return near, far
        near = far
    return None


def _false_position(excess: Callable[[arb], arb], old: arb, new: arb, tolerance: arb, steps: int) -> arb:
    """The Illinois variant, on midpoints: an end that stays has its value halved."""
    at_old, at_new = excess(old).mid(), excess(new).mid()
    for _ in range(steps):
        step = (at_new * (new - old) / (at_old - at_new)).mid()
        if not abs(step) > tolerance:
            break
        point = (new + step).mid()
        value = excess(point).mid()
        old, at_old = (new, at_new) if value * at_new < 0 else (old, at_old / 2)
        new, at_new = point, value
    return new
