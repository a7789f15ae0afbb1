"""Where users wait, beside release 0.2.0. The two sides must print the same digits."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any
from unittest.mock import patch

from flint import acb

import sphexact as sx
from benchmarks.measure import design
from benchmarks.release import beside_release, timed
from benchmarks.rows import Row, costs, faster
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.engine.inversion import rule

_SETUP = """
import numpy as np
small = lambda N=10, p=3: sx.Exact(sx.Design.complete(N=N, p=p), digits=15)
halves = lambda p, digits: sx.Exact(sx.Design(N1=2 * p, N2=p, p1=p // 2, p2=p // 2), digits=digits)
def highest_order(design=sx.Design(N1=20, N2=10, p1=5, p2=5), options={"digits": 6, "certify": True}):
    bounds, error = sx.ErrorBounds(design, 60, **options), sx.Edgeworth(design, 60, **options).max_error()
    critical = sx.CornishFisher(design, 60, digits=13, certify=True).isf("0.05")
    return error, bounds.fourier(), bounds.bound1().value, critical
"""
_SWEEP = """
from fractions import Fraction
from sphexact.distributions.summaries.order_errors import OrderErrors
def every_order():
    errors = OrderErrors(sx.Design(N1=20, N2=10, p1=5, p2=5), range(61), Fraction(1, 20), 6)
    columns = errors.max_error, errors.fourier, errors.bound1, errors.quantile_error
    return [column(order) for column in columns for order in range(60, -1, -1)]
"""
_WORKS = [
    ("One tail, 15 digits, N = 10, p = 3", 'small().sf("1.5")', 1),
    ("100 points of the same", "small().sf(np.linspace(-1.4, 5, 100))", 2),
    ("100 points at N = 15, p = 5", "small(15, 5).sf(np.linspace(-1.8, 4.2, 100))", 2),
    ("One tail, 30 digits, p = 600", 'halves(600, 30).sf("1.5")', 1),
    ("One tail, 300 digits, p = 30", 'halves(30, 300).sf("1.5")', 1),
    ("1,000 quantiles, 15 digits, p = 10", "halves(10, 15).isf(np.arange(1, 1001) / 1001)", 1),
    ("One tail, 30 digits, p = 100", 'halves(100, 30).sf("1.5")', 1),
]
STAGE_COLUMNS = (
    "one tail",
    "nodes",
    "time",
    "times the limit",
    "log Γ at nodes",
    "rest of nodes",
    "saddle, plan",
    "other",
)


def _faster(name: str, expression: str, factor: int) -> Row:
    ours, theirs = beside_release(expression, _SETUP)
    if ours.result != theirs.result:
        raise SystemExit(f"{name}: the two releases disagree.")
    return faster(f"{name}, against 0.2.0", ours, theirs, factor)


def waits() -> Iterator[Row]:
    yield from (_faster(*work) for work in _WORKS)
    yield _faster("Order 60 alone", "highest_order()", 1)
    sweep = timed("every_order()", _SETUP + _SWEEP)
    yield costs(
        "The first table of orders --up-to 60, against order 60 alone", sweep, timed("highest_order()", _SETUP), 8
    )


def long_report() -> Iterator[Row]:
    yield _faster("report --digits 1000", 'command("report --n 60 --n1 40 --p1 5 --p2 5 --digits 1000")', 1)


def stages() -> Iterator[tuple[str, ...]]:
    """The limit for a tail is the time inside Arb's log Γ and Barnes' G at its nodes."""
    for law, digits in ((sx.Design.complete(N=10, p=3), 15), (design(30), 30), (design(600), 30), (design(30), 300)):
        spent = min((_stages(law, digits) for _ in range(20)), key=lambda spent: spent["all"])
        total, limit = spent["all"], spent["special"]
        parts = limit, spent["laying"] - limit, spent["planning"], total - spent["laying"] - spent["planning"]
        figures = f"{spent['nodes']:.0f}", f"{total * 1000:.3g} ms", f"{total / limit:.1f}"
        yield f"p = {law.p}, {digits} digits", *figures, *(f"{part / total:.0%}" for part in parts)


def _stages(law: sx.Design, digits: int) -> dict[str, float]:
    spent = dict.fromkeys(("all", "laying", "planning", "special", "elsewhere", "nodes"), 0.0)

    def clocked(owner: Any, name: str, stage: str) -> Any:
        method = getattr(owner, name)

        def clock(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = method(*arguments)
            is_real = stage == "special" and not isinstance(result, acb)
            spent["elsewhere" if is_real else stage] += time.perf_counter() - start
            if stage == "laying":
                spent["nodes"] += len(arguments[0]._nodes)
            return result

        return patch.object(owner, name, clock)

    with (
        clocked(sx.Exact, "sf", "all"),
        clocked(rule.Rule, "_add_nodes", "laying"),
        clocked(rule, "plan", "planning"),
        clocked(rule, "saddle", "planning"),
        clocked(BallArithmetic, "log_gamma", "special"),
        clocked(BallArithmetic, "log_barnes_g", "special"),
    ):
        sx.Exact(law, digits=digits).sf("1.5")
    return spent
