"""Fifteen certified digits of a power, against the 10⁷ draws that give three or four."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

import sphexact as sx
from benchmarks.measure import Timing, best
from benchmarks.rows import Row, faster, within

_DRAWS = 10**7
# The cost of rvs is linear in the draws, so many columns are timed on fewer.
_MOST_NUMBERS = 3 * 10**7
_STUDIES = {
    "p = 3, N = 4, variances 10, 3, 1": (sx.Design.complete(N=4, p=3), [10, 3, 1]),
    "p = 3, N = 10, variances 10, 1, 1": (sx.Design.complete(N=10, p=3), [10, 1, 1]),
    "p = 3, N = 30, variances 10, 10, 1": (sx.Design.complete(N=30, p=3), [10, 10, 1]),
    "p = 3, N1 = 6, N2 = 20, variances 10, 3, 1": (sx.Design(N1=6, N2=20, p1=1, p2=2), [10, 3, 1]),
    "p = 3, N1 = 4, N2 = 100, variances 10, 3, 1": (sx.Design(N1=4, N2=100, p1=1, p2=2), [10, 3, 1]),
    "Table 1, p = 10, one variance of 3": (sx.Design(N1=41, N2=20, p1=5, p2=5), [3] + [1] * 9),
    "Table 6, p = 4, one variance of 2": (sx.Design(N1=100, N2=100, p1=2, p2=2), [2, 1, 1, 1]),
    "Table 6, p = 90, one variance of 4": (sx.Design(N1=100, N2=100, p1=45, p2=45), [4] + [1] * 89),
    "Figure 3, σ₁² = 2.5": (sx.Design(N1=100, N2=100, p1=20, p2=20), [2.5] + [1] * 39),
    "p = 3, N = 10⁸, variances 1, 1.0003, 1.0006": (sx.Design.complete(N=10**8, p=3), [1, 1.0003, 1.0006]),
    "p = 200, one variance of 4": (sx.Design(N1=300, N2=100, p1=100, p2=100), [4] + [1] * 199),
    "p = 200, one variance of ¼": (sx.Design.complete(N=400, p=200), [0.25] + [1] * 199),
    "p = 200, variances from 1 to 1.5": (sx.Design.complete(N=300, p=200), list(np.linspace(1, 1.5, 200))),
}


def power() -> Iterator[Row]:
    for name, (design, variances) in _STUDIES.items():
        yield _row(name, design, variances)
    (search,) = best(lambda: sx.sample_size(["1.1", 1, 1], power="0.9").N)
    yield within(f"least sample size, N = {search.result:,}", search, 10)


def _row(name: str, design: sx.Design, variances: Sequence[float]) -> Row:
    draws, critical = min(_DRAWS, _MOST_NUMBERS // design.p), float(sx.Exact(design, digits=15).isf("0.05"))
    ours, theirs = best(
        lambda: sx.Alternative(design, variances, digits=15).power("0.05"),
        lambda: np.mean(sx.Exact(design).rvs(draws, 1, cov=variances) > critical),
    )
    exact = float(ours.result)
    if abs(exact - theirs.result) > 5 * np.sqrt((exact * (1 - exact) + 1 / draws) / draws):
        raise SystemExit(f"The two sides disagree: {exact} and {theirs.result}")
    return faster(f"power, {name}", ours, Timing(theirs.seconds * _DRAWS / draws, theirs.result), 1)
