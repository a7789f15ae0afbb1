"""Hurwitz's ζ at many consecutive whole s, as the cumulants of a high order need it. Arb gives one at a time."""

from __future__ import annotations

import math
from itertools import accumulate
from operator import mul

from flint import arb

from sphexact.arithmetic.interface import Arithmetic


def consecutive_zetas(ar: Arithmetic, bits: int, a: arb, first: int, count: int) -> list[arb]:
    """ζ(s, a) to about `bits` for s = first, …, first + count − 1, where first ≥ 2 and a > 0."""
    last = first + count - 1
    shift = max(0, math.ceil(bits / 4 + last / 2 - min(float(a), 1e300)))
    return by_euler_maclaurin(ar, a, first, count, shift, _length(float((a + shift).log()), last, bits))


def by_euler_maclaurin(ar: Arithmetic, a: arb, first: int, count: int, shift: int, length: int) -> list[arb]:
    """With `shift` terms of the sum and `length` Bernoulli terms. The rest is at most the first omitted one."""
    x = a + shift
    inverses = [1 / (a + k) for k in range(shift + 1)]
    powers = [inverse**first for inverse in inverses]
    # The k-th Bernoulli term is B_2k/(2k)! · rising[s + 2k − 1]/rising[s] · x^−s, where rising[n] ∝ (n − 1)!/x^n.
    steps = (inverses[-1] * n for n in range(first, first + count + 2 * length))
    rising = list(accumulate(steps, mul, initial=arb(1)))
    coefficients = ar.memo(("Euler-Maclaurin", length), lambda: _coefficients(length))
    sums = ar.product(coefficients, rising, len(coefficients) - 1 + count, len(coefficients) - 1)
    values = []
    for i in range(count):
        values.append(sum(powers[:-1], powers[-1] * (x / (first + i - 1) + sums[i] / rising[i])))
        powers = list(map(mul, powers, inverses))
    return values


def _coefficients(length: int) -> list[arb]:
    """½, B₂/2!, 0, B₄/4!, 0, … in reverse. The omitted one stands as a ball about zero."""
    found = [arb(0.5)] + [arb.bernoulli(n) / arb.fac_ui(n) for n in range(2, 2 * length + 3)]
    found[-1] = found[-1].union(-found[-1])
    return found[::-1]


def _length(log_x: float, s: int, bits: int) -> int:
    """Relative to x^−s, the k-th term is about (s)_2k / (2πx)^2k. A few lengths only, so that they are found again."""
    k = 8
    while math.lgamma(s + 2 * k) - math.lgamma(s) - 2 * k * (log_x + math.log(2 * math.pi)) > -bits * math.log(2):
        k += 8
    return k
