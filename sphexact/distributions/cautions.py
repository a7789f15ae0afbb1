"""Warnings for approximations that give what no distribution can. The values themselves are never repaired."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from itertools import pairwise

from flint import arb

from sphexact.arithmetic.result import Real
from sphexact.errors import ApproximationWarning


def caution(message: str) -> None:
    """Warn, naming the caller's line and not ours."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith("sphexact."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ApproximationWarning, stacklevel=level)


def check_probability(what: str, value: Real, complement: Callable[[], Real]) -> Real:
    """An excess over 1 can lie beyond the digits shown, so the other tail's sign decides."""
    if value < 0:
        caution(f"{what} gives a negative probability here. The formula's value is returned as it is.")
    elif value > 0.999 and complement() < 0:
        caution(f"{what} gives a probability above 1 here. The formula's value is returned as it is.")
    return value


def turns_back(quantile: Callable[[arb], arb], centre: arb, point: arb) -> bool | None:
    """Whether an expansion is seen to fall between the centre and a point or at it; None if the balls cannot tell."""
    places = [point, point + (abs(point) if centre > 0 else 1 + abs(point)) / 2**16]
    if abs(point - centre) > 0.01 * (1 + centre):
        places += [centre, (centre + point) / 2]
    rises = [b - a for a, b in pairwise(map(quantile, sorted(place.mid() for place in places)))]
    if any(rise < 0 for rise in rises):
        return True
    return False if all(rise > 0 for rise in rises) else None
