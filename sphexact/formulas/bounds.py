"""The terms of Theorem 2 (Section 4), for 0 < v < 1 and 0 < c < 1. U₃, an integral of F, is in `bounds.decay`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import factorial

from sphexact.arithmetic.interface import Arithmetic, Num
from sphexact.formulas import lemma
from sphexact.formulas.law import Block, Law
from sphexact.formulas.runs import SHORT_H_RUN, x_log_x_run
from sphexact.formulas.series import powers, remembered_powers
from sphexact.formulas.special import H


def gaussian_head(ar: Arithmetic, n: int, x: Num, c: Num) -> Num:
    """∫ t^n exp(−c t²/2) dt from 0 to x, for c of either sign."""
    half = ar.num(n + 1) / 2
    return x ** (n + 1) / (n + 1) * ar.hyp1f1(half, half + 1, -c * x * x / 2)


def gaussian_tails(ar: Arithmetic, x: Num, count: int) -> list[Num]:
    """2 ∫ t^(n−1) exp(−t²/2) dt from x > 0 to ∞, for n < count. By parts, each is a sum of positive terms."""
    half = x * x / 2
    tails, edge = (
        [ar.upper_gamma(ar.num(0), half), ar.sqrt(ar.num(2)) * ar.upper_gamma(ar.num(1) / 2, half)],
        2 * ar.exp(-half),
    )
    for n in range(count - 2):
        tails.append(n * tails[n] + edge)
        edge = edge * x
    return tails[:count]


def gaussian_heads(ar: Arithmetic, x: Num, top: int, count: int) -> list[Num]:
    """`gaussian_head` at c = 1 for n = top, top − 2, …: by parts, each is a sum of positive terms."""
    heads, edge = [gaussian_head(ar, top, x, ar.num(1))], x ** (top - 1) * ar.exp(-x * x / 2)
    for n in range(top, top - 2 * count + 2, -2):
        heads.append((heads[-1] + edge) / (n - 1))
        edge = edge / (x * x)
    return heads


def U1(ar: Arithmetic, law: Law, order: int, v: Num) -> Num:
    """The bound on I₁(v). It is finite also where c_v < 0."""
    m = lemma.m(ar, law)
    heads = remembered_powers(ar, ("powers of B", law), partial(lemma.b, ar, law), order)
    B = lemma.B(ar, law, v)
    B_powers = powers(ar, B, order + 2)
    total = B_powers[order + 1] / factorial(order + 1) * gaussian_head(ar, 3 * order + 2, m * v, 1 - 2 * v * B)
    integrals = gaussian_heads(ar, m * v, 3 * order, order) if order else []
    for k in range(1, order + 1):
        R = lemma.remainder(ar, B_powers[k], heads[k], v)
        total += R / factorial(k) * integrals[order - k]
    return 2 * total / m ** (order + 1)


def I2(ar: Arithmetic, weights: Sequence[Num], mv: Num) -> Num:
    """The paper's closed form, which bounds the integral of |φ_{T,s}(t)/t| over |t| > mv from above."""
    return ar.dot(weights, gaussian_tails(ar, mv, len(weights)))


def damped_moments(ar: Arithmetic, weights: Sequence[Num], c: Num) -> Num:
    """The double sum in U₂ and Ũ₂, which does not depend on v."""
    scales = powers(ar, ar.sqrt(2 / c), len(weights))
    return ar.dot(weights[1:], (scales[n] * ar.gamma(ar.num(n) / 2) for n in range(1, len(weights))))


def U2(ar: Arithmetic, moments: Num, mv: Num, c: Num) -> Num:
    """The bound on I₂(v), from the `damped_moments` at c."""
    return ar.exp(-mv * mv * (1 - c) / 2) * (ar.sqrt(2 * ar.pi / c) / mv + moments)


def U2_simple(ar: Arithmetic, moments: Num, mv: Num, c: Num) -> Num:
    """Ũ₂, which bounds I₂(v) if c > 2π/(mv)² or mv ≥ √2."""
    return ar.exp(-mv * mv * (1 - c) / 2) * (1 + moments)


def decay_exponent(ar: Arithmetic, law: Law, t: Num) -> Num:
    """t² F(t), t > 0: the characteristic function of X is less than exp(−t² F(t)) in modulus."""
    ratio = law.W * t / law.A
    runs = sum(_H_run(ar, law, index, t) for index in range(len(law.blocks)))
    return law.A * H(ar, 1 / ratio) - runs - ar.log1p(ratio * ratio) / 2


def F(ar: Arithmetic, law: Law, t: Num) -> Num:
    return decay_exponent(ar, law, t) / (t * t)


def _H_run(ar: Arithmetic, law: Law, index: int, t: Num) -> Num:
    """Σ a H(a / (wt)) over a block."""
    block = law.blocks[index]
    if isinstance(block.columns, int) and block.columns <= SHORT_H_RUN:
        return _H_terms(ar, block.w * t, *ar.memo(("shapes", law, index), lambda: _shapes_and_squares(ar, block)))
    at_zero = ar.memo(("x log x", law, index), lambda: x_log_x_run(ar, block.a, block.columns))
    return _shifted_x_log_x(ar, block, t) - at_zero


def _shapes_and_squares(ar: Arithmetic, block: Block) -> tuple[list[Num], list[Num]]:
    shapes = [block.a + ar.num(l) / 2 for l in range(block.columns)]
    return shapes, [a * a for a in shapes]


def _H_terms(ar: Arithmetic, y: Num, shapes: Sequence[Num], squares: Sequence[Num]) -> Num:
    """Σ a H(a/y), with H's two terms summed apart: this is the inner loop of U₃."""
    top = y * y
    return y * sum([ar.atan(a / y) for a in shapes]) + ar.dot(shapes, [ar.log1p(top / a2) for a2 in squares]) / 2


def _shifted_x_log_x(ar: Arithmetic, block: Block, t: Num) -> Num:
    """Σ a H(a/y) + a log 2a, where y = wt, since a H(a/y) = Re[(a + iy) log(a + iy)] − a log a + πy/2."""
    y = block.w * t
    return ar.real(x_log_x_run(ar, ar.complex(block.a, y), block.columns)) + block.columns * ar.pi * y / 2
