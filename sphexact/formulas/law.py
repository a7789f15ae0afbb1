"""The null law of X = −(2/N) log λ for any monotone design (Section 3 of the paper is the case of two blocks).

Each column gives a pair (a, w), and X has the cumulant generating function

    K(z) = Σ [log Γ(a − wz) − log Γ(a)] − [log Γ(A − Wz) − log Γ(A)] − z log K₀.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple, Protocol

from sphexact.arithmetic.interface import Arithmetic, Field, Num
from sphexact.formulas.runs import log_gamma_run


class Shape(Hashable, Protocol):
    """A `Design`, or anything with its three tuples; a proof puts symbols in them."""

    @property
    def rows(self) -> Sequence[Any]: ...
    @property
    def columns(self) -> Sequence[Any]: ...
    @property
    def groups(self) -> Sequence[Any]: ...


class Block(NamedTuple):
    """The pairs (a + l/2, w) for l < columns."""

    a: Num
    w: Num
    columns: Any


@dataclass(frozen=True, eq=False)
class Law:
    """The parameters of K in one arithmetic."""

    N: Num
    p: Num
    blocks: tuple[Block, ...]
    A: Num
    W: Num


def make_law(ar: Field, shape: Shape) -> Law:
    N = ar.num(shape.rows[0])
    steps = list(zip(shape.rows, shape.columns, shape.groups, accumulate(shape.columns), strict=True))
    return Law(
        N=N,
        p=ar.num(sum(shape.columns)),
        blocks=tuple(Block(ar.num(r - g - seen + 1) / 2, ar.num(r) / N, c) for r, c, g, seen in steps),
        A=ar.num(sum((r - g) * c for r, c, g, _ in steps)) / 2,
        W=ar.num(sum(r * c for r, c, _, _ in steps)) / N,
    )


def law_of(ar: Arithmetic, shape: Shape) -> Law:
    """The one `Law` of this shape in this arithmetic, so that what is remembered about it is found again."""
    return ar.memo(("law", shape), lambda: make_law(ar, shape))


def degrees_of_freedom(p: Num) -> Num:
    """f of Theorem 1."""
    twice = (p + 2) * (p - 1)
    return twice // 2 if isinstance(p, int) else twice / 2


def log_K0(ar: Arithmetic, law: Law) -> Num:
    return ar.memo(("log K0", law), lambda: law.W * ar.log(law.W) - sum(c * w * ar.log(w) for _, w, c in law.blocks))


def cgf(ar: Arithmetic, law: Law, z: Num) -> Num:
    """K(z), up to a multiple of 2πi, for z off the real ray that starts at the least a/w."""
    return _log_gammas(ar, law, z) - _log_gammas_at_zero(ar, law) - z * log_K0(ar, law)


def lambda_moment(ar: Arithmetic, law: Law, h: Num) -> Num:
    """E[λ^h] (Section 3), where it is finite."""
    return ar.exp(cgf(ar, law, -law.N * h / 2))


def leading_coefficient(ar: Arithmetic, law: Law) -> Num:
    """C in exp K(z) ~ C (−z)^(−f/2) as z → −∞, by Stirling's formula. For p = 2 it is the density of X at 0."""
    powers = sum(c * (a + ar.num(c - 3) / 4) * ar.log(w) for a, w, c in law.blocks)
    powers -= (2 * law.A - 1) / 2 * ar.log(law.W)
    return ar.exp(powers + (law.p - 1) / 2 * ar.log(2 * ar.pi) - _log_gammas_at_zero(ar, law))


def _log_gammas(ar: Arithmetic, law: Law, z: Num) -> Num:
    return sum(log_gamma_run(ar, a - w * z, c) for a, w, c in law.blocks) - ar.log_gamma(law.A - law.W * z)


def _log_gammas_at_zero(ar: Arithmetic, law: Law) -> Num:
    return ar.memo(("log gammas", law), lambda: _log_gammas(ar, law, ar.num(0)))
