"""The values that some stages must have for a formula to give the rows of one design."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.errors import SphexactError
from sphexact.validation.diagnosis.patterns.errors import Point
from sphexact.validation.diagnosis.stages.model import Model, Stage, Stages

_STEPS, _HALVINGS = 20, 5
_MOST_FITTED_ROWS = 8
# The relative error of a model, which computes in doubles.
_NOISE = 1e-12


class Group(NamedTuple):
    """Rows in which a stage has one value, with the most telling first; and the right values of their stages."""

    place: str
    points: list[Point]
    right: dict[Stage, float]


def allowance(point: Point) -> float:
    return max(float(point.allowance), abs(float(point.value)) * _NOISE, math.ulp(0))


def evidence(point: Point) -> float:
    """The digits that a formula gains on the reference by giving the value. Many faults give nearly 0 or 1."""
    value, distance = float(point.value), float(point.error)
    if point.case.quantity.is_probability:
        distance = min(distance, abs(value), abs(1 - value))
    return min(math.log10(max(distance / allowance(point), 1)), 16)


@dataclass(frozen=True)
class Fitter:
    ar: BallArithmetic
    model: Model

    def value(self, point: Point, stages: Stages) -> float:
        """NaN where the formula has none."""
        try:
            return float(self.model.compute(self.ar, point, stages))
        except (SphexactError, ArithmeticError, ValueError):
            return math.nan

    def gives(self, points: Sequence[Point], setting: dict[Stage, float]) -> bool:
        return all(abs(self.value(p, Stages(setting)) - float(p.value)) <= allowance(p) for p in points)

    def solve(self, group: Group, free: Sequence[Stage]) -> dict[Stage, float] | None:
        """The setting of the free stages that gives every row."""
        if free[0].kind == "switch":
            return {free[0]: 1} if self.gives(group.points, {free[0]: 1}) else None
        points, right = group.points[:_MOST_FITTED_ROWS], np.array([group.right[stage] for stage in free])
        with np.errstate(all="ignore"):
            nearest = min(_starts(right), key=lambda start: _length(self._misses(points[:2], free, start)))
            for start in (right,) if np.array_equal(nearest, right) else (nearest, right):
                setting = dict(zip(free, self._descend(points, free, start, right).tolist(), strict=True))
                if self.gives(group.points, setting):
                    return setting
        return None

    def _descend(self, points: Sequence[Point], free: Sequence[Stage], at: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Gauss and Newton's method, until it settles."""
        misses = self._misses(points, free, at)
        for _ in range(_STEPS):
            sizes = np.maximum(abs(at), abs(right))
            nudges = np.diag(1e-6 * np.where(sizes > 0, sizes, 1e-2))
            slopes = np.transpose([self._misses(points, free, at + nudge) - misses for nudge in nudges])
            if not np.isfinite(slopes).all():
                break
            step, before = nudges @ np.linalg.lstsq(slopes, misses, rcond=None)[0], _length(misses)
            for moved in (at - step / 2**halvings for halvings in range(_HALVINGS)):
                if _length(new := self._misses(points, free, moved)) < before:
                    at, misses = moved, new
                    break
            if _length(misses) > 0.98 * before or _length(misses) < 1e-4:
                break
        return at

    def _misses(self, points: Sequence[Point], free: Sequence[Stage], at: np.ndarray) -> np.ndarray:
        stages = Stages(dict(zip(free, at.tolist(), strict=True)))
        return np.array([_miss(self.value(point, stages), point) for point in points])


def _starts(right: np.ndarray) -> Iterator[np.ndarray]:
    """Code is often wrong by such amounts, which can lie beyond the reach of a descent."""
    yield right
    for unit in np.eye(len(right)):
        yield from (right + unit * right * (factor - 1) for factor in (0.5, 2, 0, -1))
        yield from (right + unit, right - unit)


def _miss(found: float, point: Point) -> float:
    """In allowances. Log odds make a tail nearly linear."""
    value = float(point.value)
    if point.case.quantity.is_probability and 0 < found < 1 and 0 < value < 1:
        difference = math.log(found / value) - math.log((1 - found) / (1 - value))
        return difference * value * (1 - value) / allowance(point)
    if point.case.quantity.is_probability and found in (0, 1) and found != value:
        return math.inf  # it is flat there, and so no start for a descent
    return (found - value) / allowance(point)


def _length(misses: np.ndarray) -> float:
    return math.inf if np.isnan(misses).any() else math.hypot(*misses)
