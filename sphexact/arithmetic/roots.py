"""The root finder for balls. It works on midpoints and proves nothing; a caller that needs a proof encloses it."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb

from sphexact.arithmetic.ball import magnitude

_MAX_STEPS = 200
_MAX_DOUBLINGS = 100


def near_root(f: Callable[[arb], arb], a: arb, b: arb, tolerance: arb) -> arb:
    """An exact point near a change of sign between a and b, by Anderson and Björck's false position."""
    f_a, f_b = f(a).mid(), f(b).mid()
    # A function that is nearly a step gains only about a bit each time.
    for _ in range(_MAX_STEPS + 2 * abs(magnitude(tolerance))):
        x = (b - f_b * (b - a) / (f_b - f_a)).mid()
        if not x.is_finite():
            break
        if abs(x - b) < tolerance:
            return x
        f_x = f(x).mid()
        if f_x * f_b < 0:
            a, f_a = b, f_b
        else:
            # Where the function is flat, the Illinois rule of halving does better.
            shrink = 1 - f_x / f_b
            f_a = (f_a * (shrink if shrink > 0.01 else 0.5)).mid()
        b, f_b = x, f_x
    return b.mid()


def positive_root(rising: Callable[[arb], arb], start: arb, bits: int) -> arb:
    """The x > 0 at which a rising function is zero, to about `bits` bits. The search runs in log x from `start`."""

    def f(y: arb) -> arb:
        return rising(y.exp()).mid()

    a = start.log().mid()
    sign = f(a).sgn()
    step = arb(-1 if sign > 0 else 1)
    for _ in range(_MAX_DOUBLINGS):
        b = (a + step).mid()
        if not sign * f(b) > 0:
            break
        a, step = b, 2 * step
    # False position stalls where the function is far from straight, so a long bracket is halved first.
    for _ in range(_MAX_DOUBLINGS):
        if not abs(b - a) > 1.5:
            break
        middle = ((a + b) / 2).mid()
        a, b = (middle, b) if sign * f(middle) > 0 else (a, middle)
    return near_root(f, a, b, arb(2) ** -bits).exp().mid()
