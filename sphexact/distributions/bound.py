"""The result of `bound1()` … `bound4()`. Released pickles find it in `error_bounds`, which imports it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.engine.bounds.theorem import GRID
from sphexact.pickling import stable_pickle


@stable_pickle
@dataclass(frozen=True)
class Bound:
    """A bound and its parameters. BOUND1 has no c. A bound that does not exist is +inf, and has none of them.

    `boundary` lists the limits of v and c, such as "v = 1", on which an infimum off the grid lies.
    """

    value: Real
    v: Real | None
    c: Real | None
    c_v: Real | None
    boundary: tuple[str, ...] = ()

    def __repr__(self) -> str:
        boundary = f", boundary={self.boundary}" if self.boundary else ""
        return f"Bound(value={self.value}, v={self.v}, c={self.c}, c_v={self.c_v}{boundary})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "boundary" not in state:  # 0.1.0 did not store that a point of the grid is exact
            state = {**state, "v": _as_grid_point(state["v"]), "c": _as_grid_point(state["c"])}
        vars(self).update(state)


def _as_grid_point(number: Real | None) -> Real | None:
    if number is not None:
        for point in GRID:
            if abs(float(number) - point) < 1e-13:
                return Evaluator(number.digits, number.enclosure is not None).constant(point)
    return number
