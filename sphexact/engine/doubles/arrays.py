"""The exact law on arrays of doubles. It needs numpy only."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.engine.doubles.axis import Axis
from sphexact.engine.doubles.cells import CellTree, Patch
from sphexact.engine.inversion.probability import density_at_zero, values_at
from sphexact.hypotheses.factors import NullLaw
from sphexact.pickling import stable_pickle

Reading = Callable[[Patch, np.ndarray], np.ndarray]
# Points at a time, so that Horner's rule stays in the cache.
_CHUNK = 2**14


@stable_pickle
class DoubleLaw:
    """Each method takes an array of any shape, and gives NaN for NaN. `upper` chooses the tail."""

    def __init__(self, law: NullLaw, scale: str) -> None:
        self.axis = retry_if_precision_changed(lambda: Axis(law, scale))
        self.start = self.axis.start
        middle = self._middle = retry_if_precision_changed(self.axis.middle)
        self._lower = CellTree(self.axis, False, self.axis.first, math.nextafter(middle, -math.inf))
        self._upper = CellTree(self.axis, True, middle, sys.float_info.max)

    def __getstate__(self) -> tuple[NullLaw, str]:
        # The cells hold balls, which do not pickle. Built again, they are the same.
        return self.axis.law, self.axis.scale

    def __setstate__(self, state: tuple[NullLaw, str]) -> None:
        DoubleLaw.__init__(self, *state)

    def tail(self, x: Any, upper: bool, lift: int = 0) -> np.ndarray:
        """The tail times 2^lift."""
        return self._read(partial(_tail, upper, lift), x)

    def log_tail(self, x: Any, upper: bool) -> np.ndarray:
        return self._read(partial(_log_tail, upper), x, logs=(upper,))

    def density(self, x: Any, lift: int = 0) -> np.ndarray:
        """The density times 2^lift."""
        values = self._read(lambda patch, u: patch.density.value(u, lift), x)
        if (at_start := self._at_start(x)).any():
            values[at_start] = math.ldexp(self._density_at_start, lift)
        return values

    def log_density(self, x: Any) -> np.ndarray:
        values = self._read(lambda patch, u: patch.density.log(u), x, logs=(False, True))
        if (at_start := self._at_start(x)).any():
            with np.errstate(divide="ignore"):
                values[at_start] = np.log(self._density_at_start)
        return values

    @cached_property
    def tail_at_zero(self) -> list[tuple[float, float]]:
        """The lower and the upper tail at 0, each as the sum of two doubles."""
        axis = self.axis
        lower = Fraction(str(axis.certified(lambda ar: values_at(axis.transform, axis.shift, ar.goal).cdf, digits=36)))
        return [(float(tail), float(tail - Fraction(float(tail)))) for tail in (lower, 1 - lower)]

    @cached_property
    def _density_at_start(self) -> float:
        return float(self.axis.certified(lambda ar: density_at_zero(ar, self.axis.law) * self.axis.unit))

    def _at_start(self, x: Any) -> np.ndarray:
        return np.asarray(np.equal(x, self.start) & self.axis.starts_exactly)

    def _read(self, reading: Reading, x: Any, logs: tuple[bool, ...] = ()) -> np.ndarray:
        """`logs` holds the tails in which the reading needs patches even where values underflow."""
        points = np.asarray(x, dtype=float)
        order = points.argsort(axis=None)
        values, done = np.full(points.size, np.nan), 0
        with np.errstate(over="ignore", under="ignore"):
            for patch, run in self._cover(points.ravel()[order], logs):
                for first in range(0, run.size, _CHUNK):
                    chunk = run[first : first + _CHUNK]
                    values[order[done : done + chunk.size]] = reading(patch, patch.position(chunk))
                    done += chunk.size
        return values.reshape(points.shape)

    def _cover(self, x: np.ndarray, logs: tuple[bool, ...]) -> Iterator[tuple[Patch, np.ndarray]]:
        first, middle, infinite, nan = x.searchsorted([self.axis.first, self._middle, np.inf, np.nan])
        yield Patch(upper=False), x[:first]
        yield from self._lower.cover(x[first:middle], False in logs)
        yield from self._upper.cover(x[middle:infinite], True in logs)
        yield Patch(upper=True), x[infinite:nan]


def _tail(upper: bool, lift: int, patch: Patch, u: np.ndarray) -> np.ndarray:
    value = patch.tail.value(u, lift)
    return value if patch.upper == upper else 2.0**lift - value


def _log_tail(upper: bool, patch: Patch, u: np.ndarray) -> np.ndarray:
    # Adding 0 turns −0 into 0.
    return patch.tail.log(u) if patch.upper == upper else np.log1p(-patch.tail.value(u)) + 0.0
