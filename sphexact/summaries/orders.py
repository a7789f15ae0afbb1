"""The expansions of one design, order by order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sphexact.arithmetic.convert import exact_value
from sphexact.arithmetic.result import Real, proved_less
from sphexact.bounds.distance import maximum_error_value
from sphexact.design import why_not_covered
from sphexact.distributions import CornishFisher, ErrorBounds
from sphexact.hypothesis import Hypothesis
from sphexact.inversion.transform import null_transform


@dataclass(frozen=True)
class OrderRow:
    """All certified. `quantile_error` is the Cornish-Fisher critical value less the exact one, on the scale T."""

    order: int
    max_error: Real
    fourier: Real
    bound1: Real | None
    quantile_error: Real


def order_rows(
    design: Hypothesis, up_to: int, q: Fraction, digits: int, on_progress: Callable[[int, int], Any]
) -> list[OrderRow]:
    """From the highest order down, so that what it leaves behind serves the others."""
    highest = ErrorBounds(design, up_to, digits=digits, certify=True)
    quantile_errors = CornishFisher(design, up_to, digits=digits)._errors_by_order(q)
    rows = []
    for order in range(up_to, -1, -1):
        bounds = highest._at_order(order)
        bound1 = None if why_not_covered(design) else bounds.bound1().value
        rows.append(OrderRow(order, _max_error(bounds), bounds.fourier(), bound1, quantile_errors[order]))
        on_progress(len(rows), up_to + 1)
    return rows[::-1]


def _max_error(bounds: ErrorBounds) -> Real:
    design, order = bounds.design, bounds.order
    return bounds._evaluator.enclosed(lambda ar: [maximum_error_value(ar, null_transform(ar, design._law), order)])[0]


def contenders(rows: list[OrderRow]) -> list[int]:
    """The orders whose error is not proved to be above another's."""
    return [row.order for row in rows if not any(proved_less(other.max_error, row.max_error) for other in rows)]


def best_order(rows: list[OrderRow]) -> int | None:
    """The order whose error is proved to be the least; None if the enclosures do not decide."""
    first, *others = contenders(rows)
    return None if others else first


def divergence_order(rows: list[OrderRow]) -> int | None:
    """The order from which all errors in the table exceed the best one."""
    best = best_order(rows)
    return best + 1 if best is not None and best < rows[-1].order else None


def least_order_within(rows: list[OrderRow], tolerance: Fraction) -> int | None:
    """The least order whose maximum error is proved to be at most the tolerance."""
    for row in rows:
        if row.max_error.enclosure and exact_value("error", row.max_error.enclosure[1]) <= tolerance:
            return row.order
    return None
