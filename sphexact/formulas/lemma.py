"""Lemma 1, 0 < κ̃^(s)/s! < m^−(s−2) b_{s−3}, and the sums of the b_s in Section 4.

These need two blocks at most, one group and n1 > p.
"""

from __future__ import annotations

from collections.abc import Callable

from sphexact.arithmetic.interface import Arithmetic, Num
from sphexact.formulas.cumulants import cumulant, standard_deviation
from sphexact.formulas.law import Law
from sphexact.formulas.series import convolution_power, powers
from sphexact.formulas.special import L1, L2, L3


def m0(law: Law) -> Num:
    """(n1 − p − ½) / 2."""
    return (4 * law.blocks[-1].a - 3) / 4


def m(ar: Arithmetic, law: Law) -> Num:
    return m0(law) * standard_deviation(ar, law)


def b(ar: Arithmetic, law: Law, s: int) -> Num:
    """b_s, s ≥ 0."""
    return _combine(
        ar,
        law,
        lambda x: x ** (s + 1) / ((s + 1) * (s + 2) * (s + 3)),
        lambda x: x ** (s + 1) / (s + 3),
        lambda x: x ** (s + 1) / ((s + 2) * (s + 3)),
    )


def B(ar: Arithmetic, law: Law, v: Num) -> Num:
    """Σ b_s v^s, 0 < v < 1."""
    return _combine(ar, law, lambda x: L1(ar, x * v), lambda x: L2(ar, x * v), lambda x: L3(ar, x * v)) / v


def _combine(
    ar: Arithmetic, law: Law, first: Callable[[Num], Num], second: Callable[[Num], Num], third: Callable[[Num], Num]
) -> Num:
    """The pattern that b_s and B(v) share: a brace for each block, less the term of the trace.

    The paper's ratios are w·m0 / (a − ¾) at a block's two ends: 2a − 3/2 is n − p1 − ½ for the first block and
    n1 − p − ½ for the second.
    """
    top = 4 * m0(law)
    n = law.N - 1
    braces = sum(
        w * w * (first(w * top / (4 * a - 3)) - first(w * top / (4 * a + 2 * c - 3))) for a, w, c in law.blocks
    )
    ratio = top / (2 * n)
    return 2 * (braces - second(ratio) / (n * n) - law.W * third(ratio) / n) / cumulant(ar, law, 2)


def remainder(ar: Arithmetic, whole: Num, head: list[Num], v: Num) -> Num:
    """What is left of a power series in v, worth `whole`, after the coefficients `head`; divided by v^len(head)."""
    *lower, highest = powers(ar, v, len(head) + 1)
    return (whole - ar.dot(head, lower)) / highest


def R(ar: Arithmetic, law: Law, k: int, l: int, v: Num) -> Num:
    """R_{k,l}(v), k ≥ 1 and l ≥ 0."""
    head = convolution_power(ar, [b(ar, law, s) for s in range(l)], k)
    return remainder(ar, B(ar, law, v) ** k, head, v)


def c_v(ar: Arithmetic, law: Law, v: Num) -> Num:
    return 1 - 2 * v * B(ar, law, v)
