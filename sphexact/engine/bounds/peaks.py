"""Finds where polynomial models are largest in modulus, by branch and bound or from a zero of the derivative."""

from __future__ import annotations

import heapq
from fractions import Fraction
from itertools import count

from flint import arb

from sphexact.arithmetic.ball import ball, plus_minus, working_precision
from sphexact.engine.inversion.model import Model

Interval = tuple[Fraction, Fraction]
_MAX_STEPS = 30


def peak(models: list[Model]) -> tuple[arb, list[Interval]]:
    """The largest |f| over the models, and the intervals, in order, where it may be reached."""
    if not all(model.error.is_finite() for model in models):
        return arb.nan(), []
    with working_precision(max([model.useful_bits() for model in models], default=64)):
        return _branch_and_bound(models)


def _branch_and_bound(models: list[Model]) -> tuple[arb, list[Interval]]:
    floor, ticket = arb(0), count()
    waiting: list[tuple[arb, int, Model, bool]] = []
    finished: list[tuple[arb, Model]] = []
    while True:
        for model in models:
            centre, variation = abs(model.polynomial[0]) + plus_minus(model.error), model.variation()
            floor = floor.max(centre.lower())
            # Exact bounds, which order as real numbers do. The sign of minus would round them.
            key = (centre + variation).upper().neg(exact=True)
            heapq.heappush(waiting, (key, next(ticket), model, variation > model.error))
        if not waiting or -waiting[0][0] < floor:
            break
        negated, _, model, worth_halving = heapq.heappop(waiting)
        models = model.halves() if worth_halving else []
        if not worth_halving:
            finished.append((-negated, model))
    # The first to finish had the highest bound of all.
    return floor.union(finished[0][0]), _merged([(m.lo, m.hi) for top, m in finished if not top < floor])


def _merged(intervals: list[Interval]) -> list[Interval]:
    merged: list[Interval] = []
    for lo, hi in sorted(intervals):
        merged.append((merged.pop()[0], hi) if merged and merged[-1][1] == lo else (lo, hi))
    return merged


def critical_point(derivative: Model) -> arb | None:
    """A ball inside the interval that holds every zero of the modelled function; None if there is no narrow one."""
    polynomial, slope = derivative.polynomial, derivative.polynomial.derivative()
    least_slope = abs(slope[0]) - Model(derivative.lo, derivative.hi, slope, arb(0)).variation()
    if not least_slope > 0:
        return None
    u = arb(0)
    for _ in range(_MAX_STEPS):
        u = (u - polynomial(u) / slope(u)).mid()
        if not abs(u) < 1 or abs(polynomial(u)).mid() < derivative.error:
            break
    u += plus_minus((abs(polynomial(u)) + derivative.error) / least_slope)
    if not (abs(u) < 1 and abs(polynomial(u.mid())).mid() < derivative.error):
        return None
    return ball((derivative.lo + derivative.hi) / 2) + ball((derivative.hi - derivative.lo) / 2) * u
