"""A certified tail of 30 digits under each other hypothesis, beside sphericity on complete data."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import sphexact as sx
from benchmarks.measure import best
from benchmarks.rows import Row, costs
from sphexact.hypotheses import HYPOTHESES

# Each hypothesis at a given p, with the number of distinct group sizes that enter its law.
CASES: dict[str, tuple[Callable[[int], Any], int]] = {
    "independence": (lambda p: sx.Independence(rows=3 * p, columns=p), 1),
    "independence of three sets": (
        lambda p: sx.Independence(rows=3 * p, columns=p, sets=(1, p // 3, p - p // 3 - 1)),
        1,
    ),
    "equal means": (lambda p: sx.EqualMeans(rows=3 * p, columns=p, groups=4), 1),
    "linear": (lambda p: sx.LinearHypothesis(rows=3 * p, columns=p, groups=6, tested=3), 1),
    "given mean": (lambda p: sx.GivenMean(rows=3 * p, columns=p), 1),
    "given covariance": (lambda p: sx.GivenCovariance(rows=3 * p, columns=p), 1),
    "given population": (lambda p: sx.GivenPopulation(rows=3 * p, columns=p), 1),
    "wide sphericity": (lambda p: sx.WideSphericity(rows=p // 3 + 3, columns=p), 1),
    "equal populations, 3 equal groups": (lambda p: sx.EqualPopulations(sizes=[3 * p] * 3, columns=p), 1),
    "equal populations, 3 sizes": (lambda p: sx.EqualPopulations(sizes=(2 * p, 3 * p, 4 * p), columns=p), 3),
    "compound symmetry": (lambda p: sx.CompoundSymmetry(rows=3 * p, columns=p), 1),
    "equal covariances, 3 equal groups": (lambda p: sx.EqualCovariances(sizes=[3 * p] * 3, columns=p), 1),
    "equal covariances, 3 sizes": (lambda p: sx.EqualCovariances(sizes=(2 * p, 3 * p, 4 * p), columns=p), 3),
    "multisample sphericity, 3 sizes": (lambda p: sx.MultisampleSphericity(sizes=(2 * p, 3 * p, 4 * p), columns=p), 3),
}


def _sf(make: Callable[[int], Any], p: int) -> Any:
    return sx.Exact(make(p)).sf("1.5")


def _sphericity(p: int) -> sx.Design:
    return sx.Design.complete(N=3 * p, p=p)


def hypotheses() -> Iterator[Row]:
    if absent := HYPOTHESES.keys() - {make(4).hypothesis for make, _ in [*CASES.values(), (_sphericity, 1)]}:
        raise SystemExit(f"Give {', '.join(absent)} a case in {__name__}.")
    for name, (make, sizes) in CASES.items():
        pairs = {p: best(partial(_sf, make, p), partial(_sf, _sphericity, p)) for p in (4, 10, 100, 100_000)}
        p = max(pairs, key=lambda p: pairs[p][0].seconds / pairs[p][1].seconds)
        yield costs(f"{name}, against sphericity; worst at p = {p:,}", *pairs[p], 2 * sizes)
        yield costs("the same at p = 100,000, against p = 100", pairs[100_000][0], pairs[100][0], 3)
    yield _run_of_betas(10_000)


def _run_of_betas(p: int) -> Row:
    """Wilks' Λ as a user would type it. The law is built beforehand, since reading p Betas takes time in proportion."""
    law = sx.GammaLaw.from_betas([(Fraction(3 * p - 4 - j, 2), Fraction(3, 2)) for j in range(p)])
    pair = best(partial(_sf, lambda _: law, p), partial(_sf, CASES["equal means"][0], p))
    return costs(f"{p:,} Betas in a run, against the same law as equal means", *pair, 2)
