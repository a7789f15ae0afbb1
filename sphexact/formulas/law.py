"""The null law of X, from the factors of any hypothesis (Section 3 of the paper is one factor of two blocks).

A factor's variables give pairs (a, w): half their degrees of freedom, and their weights on the scale X. With A and W
for its total, it adds to the cumulant generating function

    K(z) = Σ [log Γ(a − wz) − log Γ(a)] − [log Γ(A − Wz) − log Γ(A)] − z (W log W − Σ w log w).

So K is a signed sum of terms of one form, and most of them come in runs. Where the variance is given, the trace takes
the place of the total: with b = N/2, it adds −(A − Wz) log(1 − z/b) − zW (1 − log b).
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from sphexact.arithmetic.interface import Arithmetic, Field, Num
from sphexact.formulas.runs import log_gamma_run
from sphexact.hypotheses.factors import Term, Trace, degrees_of_freedom


class Shape(Hashable, Protocol):
    """A `NullLaw`, or anything with its terms; a proof puts symbols in them."""

    @property
    def terms(self) -> Sequence[Term]: ...
    @property
    def trace(self) -> Trace | None: ...
    @property
    def weight(self) -> Any: ...


class Block(NamedTuple):
    """The pairs (a + l/2, w) for l < columns."""

    a: Num
    w: Num
    columns: Any


class Branch(NamedTuple):
    """The trace's part of K, which has a branch point at b."""

    A: Num
    W: Num
    b: Num

    def cgf(self, ar: Arithmetic, z: Num) -> Num:
        return (z * self.W - self.A) * ar.log(1 - z / self.b) - z * (self.W * (1 - ar.log(self.b)))

    def zeta(self, s: int, z: Num) -> Num:
        """What stands for Σ w^s ζ(s, a − wz), s ≠ 1: in the derivatives of K, and for s < 0 in Box's series."""
        distance = self.b - z
        return (self.A - self.W * self.b - self.W * distance / (s - 1)) * distance**-s

    def slope(self, ar: Arithmetic, z: Num) -> Num:
        return (self.A - self.W * self.b) / (self.b - z) + self.W * ar.log(self.b - z)


@dataclass(frozen=True, eq=False)
class Law:
    """The parameters of K in one arithmetic: blocks, each with the times that it counts. −2 log λ is N X."""

    N: Num
    f: Num
    terms: tuple[tuple[Any, Block], ...]
    branch: Branch | None = None

    # The paper's law has one factor, whose total is the last term. Lemma 1 and Theorem 2 are written in these.

    @property
    def blocks(self) -> list[Block]:
        return [block for _, block in self.terms[:-1]]

    @property
    def A(self) -> Num:
        return self.terms[-1][1].a

    @property
    def W(self) -> Num:
        return self.terms[-1][1].w


def make_law(ar: Field, shape: Shape) -> Law:
    N, terms, trace = ar.num(shape.weight), shape.terms, shape.trace
    blocks = tuple(
        (times, Block(ar.num(dof) / 2, ar.num(weight) / N, length)) for times, (dof, weight, length) in terms
    )
    branch = None if trace is None else Branch(ar.num(trace.dof) / 2, ar.num(trace.weight) / N, N / 2)
    return Law(N, ar.num(degrees_of_freedom(terms, trace)), blocks, branch)


def law_of(ar: Arithmetic, shape: Shape) -> Law:
    """The one `Law` of this shape in this arithmetic, so that what is remembered about it is found again."""
    return ar.memo(("law", shape), lambda: make_law(ar, shape))


def log_K0(ar: Arithmetic, law: Law) -> Num:
    """W log W − Σ w log w, over all factors."""
    return ar.memo(("log K0", law), lambda: -sum(times * c * w * ar.log(w) for times, (_, w, c) in law.terms))


def cgf(ar: Arithmetic, law: Law, z: Num) -> Num:
    """K(z), up to a multiple of 2πi, for z off the real ray that starts at its first pole or branch point."""
    start, slope = ar.memo(("line of K", law), lambda: (_log_gammas(ar, law, ar.num(0)), log_K0(ar, law)))
    total = _log_gammas(ar, law, z) - start - z * slope
    return total if law.branch is None else total + law.branch.cgf(ar, z)


def lambda_moment(ar: Arithmetic, law: Law, h: Num) -> Num:
    """E[λ^h] (Section 3), where it is finite."""
    return ar.exp(cgf(ar, law, -law.N * h / 2))


def leading_coefficient(ar: Arithmetic, law: Law) -> Num:
    """C in exp K(z) ~ C (−z)^(−f/2) as z → −∞, by Stirling's formula. For f = 2 it is the density of X at 0."""
    root = ar.log(2 * ar.pi) / 2
    powers = sum(times * c * ((a + ar.num(c - 3) / 4) * ar.log(w) + root) for times, (a, w, c) in law.terms)
    if law.branch is not None:
        A, W, b = law.branch
        powers += A * ar.log(b) - W * b
    return ar.exp(powers - _log_gammas(ar, law, ar.num(0)))


def _log_gammas(ar: Arithmetic, law: Law, z: Num) -> Num:
    # The complex number stands first, since flint is four times slower the other way round.
    return sum([log_gamma_run(ar, z * -w + a, c) * times for times, (a, w, c) in law.terms])
