"""The doubles of one tail as a tree of cells, which grows where it is asked. Its shape depends on the law alone."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from sphexact.arithmetic.ball import ball, plus_minus
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.engine.doubles.axis import Axis
from sphexact.engine.doubles.piece import MAX_SLOPE, TOLERANCE, VANISHING, ZERO, Piece, rounded
from sphexact.engine.doubles.tilted import tilted_rule
from sphexact.engine.inversion.contour import edge
from sphexact.engine.inversion.saddle import JET_BITS, Jet, saddle
from sphexact.errors import PrecisionError

# A cell reaches at most this many times as far from the start of the support as it begins.
_RATIO = Fraction(5, 2)
_ANGLE = 0.5
_MAX_FAILURES = 6


class Patch(NamedTuple):
    """A tail, the `upper` or the lower, and the density, in u = (x − centre) / radius."""

    upper: bool
    tail: Piece = ZERO
    density: Piece = ZERO
    centre: float = 0.0
    radius: float = math.inf

    def position(self, x: np.ndarray) -> np.ndarray:
        return np.zeros_like(x) if self.radius == math.inf else (x - self.centre) / self.radius


class CellTree:
    """The cell of doubles from `lo` to `hi`, all on one side of the mean, with its halves if it needs them.

    `failures` counts the proofs that failed in the cells that contain it.
    """

    def __init__(self, axis: Axis, upper: bool, lo: float, hi: float, failures: int = 0) -> None:
        self.axis, self.upper, self.lo, self.hi, self._failures = axis, upper, lo, hi, failures
        self._window = retry_if_precision_changed(lambda: axis.window(lo, hi))
        self._is_long = self._window[1] > _RATIO * self._window[0]

    def cover(self, x: np.ndarray, logs: bool) -> Iterator[tuple[Patch, np.ndarray]]:
        """Sorted points in runs, each with its patch. Without `logs`, none is built where all underflows."""
        if not x.size:
            return
        if not logs and self._vanishes:
            yield Patch(self.upper), x
        elif isinstance(content := self._content, Patch):
            yield content, x
        else:
            left, right = content
            cut = x.searchsorted(right.lo)
            yield from left.cover(x[:cut], logs)
            yield from right.cover(x[cut:], logs)

    @cached_property
    def _vanishes(self) -> bool:
        return (self.upper or not self._is_long) and retry_if_precision_changed(self._underflows)

    @cached_property
    def _content(self) -> Patch | tuple[CellTree, CellTree]:
        return retry_if_precision_changed(self._grow)

    def _grow(self) -> Patch | tuple[CellTree, CellTree]:
        if (at := self._saddle()) is None:
            return self._halves(self._failures)
        return self._patch(at) or self._halves(self._failures + 1)

    def _halves(self, failures: int) -> tuple[CellTree, CellTree]:
        lo, hi, start = self.lo, self.hi, self.axis.start
        if lo == hi or failures > _MAX_FAILURES:
            raise PrecisionError(f"No polynomial with 12 proved digits was found at x = {lo!r}: use Exact there.")
        middle = start + math.sqrt(lo - start) * math.sqrt(hi - start) if self._is_long else lo + (hi - lo) / 2
        middle = min(max(middle, math.nextafter(lo, hi)), hi)
        left = CellTree(self.axis, self.upper, lo, math.nextafter(middle, lo), failures)
        return left, CellTree(self.axis, self.upper, middle, hi, failures)

    def _underflows(self) -> bool:
        """Whether one hyperbola proves that the tail and the density underflow throughout."""
        transform, (lo, hi) = self.axis.transform, self._window
        inner = lo if self.upper else hi
        at = saddle(transform, inner)
        with transform.precision(JET_BITS, inner) as ar:
            bounds = edge(transform, ar, at.v - at.gap * math.sin(_ANGLE), at.gap.mid(), _ANGLE, ball(lo), ball(hi))
            on_its_side = bounds.vertex > 0 if self.upper else bounds.vertex < 0
            return on_its_side and bounds.tail + bounds.density * self.axis.unit < arb(2) ** VANISHING

    def _saddle(self) -> Jet | None:
        """That of the centre, if the cell seems short enough for one polynomial."""
        # Two doubles have none between them to be the centre.
        if self._is_long or math.nextafter(self.lo, math.inf) == self.hi:
            return None
        lo, hi = self._window
        at = saddle(self.axis.transform, (lo + hi) / 2)
        with self.axis.precisely():
            radius = ball(hi - lo) / 2
            slope = abs(at.v) * radius
            deep = (at.exponent(ball(lo + hi) / 2) + slope) / math.log(2) < 2 * VANISHING
            return at if radius < 1.1 * at.sigma and (deep or slope < 0.99 * MAX_SLOPE) else None

    def _patch(self, at: Jet) -> Patch | None:
        """None unless its accuracy is proved."""
        # In a law with rare large values, the tail and the density can be far below the saddle point's estimate.
        rule = tilted_rule(self.axis.transform, at, *self._window, extra_bits=20 * self._failures)
        centre = self.lo + (self.hi - self.lo) / 2
        radius = _reach(self.lo, centre, self.hi)
        with self.axis.precisely():
            X, width = self.axis.to_X(centre), self.axis.unit * radius
            level, slope = -at.v * X, -at.v * width
            model = rule.tail(X, width, self.upper)
            tail, tail_error = rounded(model, level, slope)
            density, density_error = rounded(rule.density(X, width), level + self.axis.unit.log(), slope)
            # A tail is largest at the end of the cell that faces the mean.
            u = (arb(self.lo if self.upper else self.hi) - centre) / (radius or 1)
            largest = (model.polynomial(u) + plus_minus(model.error)).log() + level + slope * u
            proved = tail_error < _allowance(largest) and density_error < TOLERANCE
        return Patch(self.upper, tail, density, centre, radius or math.inf) if proved else None


def _allowance(log_largest: arb) -> float:
    """The error that a tail t may have, so that 1 − t, whose error is t/(1 − t) times as large, is in tolerance too."""
    if log_largest < arb(0.25).log():
        return TOLERANCE
    return TOLERANCE / 4 if log_largest < arb(0.75).log() else 0.0


def _reach(lo: float, centre: float, hi: float) -> float:
    """The distance from the centre to the farther end, rounded up."""
    exact = max(Fraction(centre) - Fraction(lo), Fraction(hi) - Fraction(centre))
    return float(exact) if float(exact) >= exact else math.nextafter(float(exact), math.inf)
