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
    """A bound of Theorem 2, and the point at which it is reached.

    Attributes
    ----------
    value : Real
        The bound. It is +inf if it does not exist: at p = 2, where U₃ diverges, and for BOUND3 and BOUND4 if no point
        meets their condition.
    v, c, c_v : Real or None
        The best point, and 1 − 2v B(v) there. BOUND1 has no c, and a bound that does not exist has none of them.
    boundary : tuple of str
        The limits on which an infimum off the grid lies: "v = 1", "c = 1", "c = 0", "c = 2π/(mv)²" or "mv = √2".

    Examples
    --------
    >>> from sphexact import Design, ErrorBounds
    >>> ErrorBounds(Design(N1=41, N2=20, p1=5, p2=5), digits=3).bound1()
    Bound(value=0.0287, v=0.850, c=None, c_v=0.498)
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
