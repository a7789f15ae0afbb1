"""High orders, beside release 0.2.0 as far as that goes. The two sides must print the same digits."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

import sphexact as sx
from benchmarks.measure import Timing, Work, in_new_process
from benchmarks.release import beside_release, timed
from benchmarks.rows import Row, faster, within

_SETUP = "design = lambda: sx.Design.complete(N=60, p=20)"
_WORKS = [
    ("Edgeworth.cdf, order 100", 'sx.Edgeworth(design(), 100).cdf("1.5")', 3),
    ("CornishFisher.isf, order 100", 'sx.CornishFisher(design(), 100).isf("0.05")', 5),
    ("the same at q = 1e-300", 'sx.CornishFisher(design(), 100).isf("1e-300")', 5),
]
_MOST_MIB = 953  # 1 GB


def _edgeworth(order: int) -> Work:
    warnings.simplefilter("ignore", sx.ApproximationWarning)  # the series has diverged by order 500
    return lambda: sx.Edgeworth(sx.Design.complete(N=60, p=20), order).pdf("1.5")


def _cornish_fisher(order: int) -> Work:
    return lambda: sx.CornishFisher(sx.Design.complete(N=60, p=20), order).isf("0.05")


def high_orders() -> Iterator[Row]:
    for name, expression, factor in _WORKS:
        ours, theirs = beside_release(expression, _SETUP, "0.2.0")
        if ours.result != theirs.result:
            raise SystemExit(f"{name}: the two releases disagree.")
        yield faster(f"{name}, against 0.2.0", ours, theirs, factor)
    for name, prepare, order, most in (
        ("Edgeworth", _edgeworth, 500, 10),
        ("Cornish-Fisher", _cornish_fisher, 300, 60),
    ):
        seconds, memory = in_new_process(prepare, order)
        yield within(f"{name}, order {order}", Timing(seconds, None), most)
        yield Row("its extra memory", f"{memory:.0f} MiB", "", "", "< 1 GB", memory < _MOST_MIB)
    yield within("Edgeworth.max_error, order 500", timed("sx.Edgeworth(design(), 500).max_error()", _SETUP), 60)
    fourier = timed("sx.ErrorBounds(design(), 500, digits=6).fourier()", _SETUP)
    yield within("The Fourier bound, order 500, 6 digits", fourier, 60)
    line = "orders --N 60 --p 20 --orders 25:300:25"
    yield within(line, timed(f"command({line!r})"), 300)
