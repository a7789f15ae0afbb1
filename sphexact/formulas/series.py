"""Truncated power series, as lists of coefficients."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from operator import add

from sphexact.arithmetic.interface import Arithmetic, Field, Num


def powers(ar: Field, x: Num, count: int) -> list[Num]:
    """1, x, …, x^(count−1), by multiplication: a power of a ball around zero can be NaN."""
    result = [ar.num(1)]
    while len(result) < count:
        result.append(result[-1] * x)
    return result[:count]


def correlation(ar: Field, a: Sequence[Num], b: Sequence[Num], count: int) -> list[Num]:
    """Σ a[i]·b[i + j] over i, for each j < count."""
    return ar.product(a[::-1], b, len(a) - 1 + count, len(a) - 1)


def quotient(ar: Field, a: Sequence[Num], b: Sequence[Num]) -> list[Num]:
    """The first len(a) coefficients of a/b, where b[0] = 1."""
    result: list[Num] = []
    for coefficient in a:
        result.append(coefficient - ar.dot(b[1:], reversed(result)))
    return result


def convolution_powers(ar: Field, a: Sequence[Num], order: int) -> list[list[Num]]:
    """table[k][j] = Σ a[s₁]⋯a[s_k] over s₁ + … + s_k = j, for k + j ≤ order."""
    table = [[ar.num(1)] + [ar.num(0)] * order, list(a[:order])]
    for k in range(2, order + 1):
        table.append(ar.product(table[1], table[k - 1], order - k + 1))
    return table[: order + 1]


def remembered_powers(ar: Arithmetic, key: Hashable, a: Callable[[int], Num], order: int) -> list[list[Num]]:
    """The same for the series a(0), a(1), …. The longest table so far is kept under `key`, and serves lower orders."""
    table: list[list[Num]] = ar.memo(key, list)
    if len(table) <= order:
        table[:] = convolution_powers(ar, [a(j) for j in range(order)], order)
    return [row[: order - k + 1] for k, row in enumerate(table[: order + 1])]


def convolution_power(ar: Field, a: Sequence[Num], k: int) -> list[Num]:
    """The first len(a) coefficients of a^k, k ≥ 1, by repeated squaring."""
    if k == 1:
        return list(a)
    half = convolution_power(ar, a, k // 2)
    square = ar.product(half, half, len(a))
    return ar.product(a, square, len(a)) if k % 2 else square


def exponential(ar: Field, a: Sequence[Num]) -> list[Num]:
    """exp(a[0] ε + a[1] ε² + …) through ε^len(a)."""
    slopes = [(k + 1) * coefficient for k, coefficient in enumerate(a)]
    result = [ar.num(1)]
    for n in range(1, len(a) + 1):
        result.append(ar.dot(slopes, reversed(result)) / n)
    return result


def revert(ar: Field, c: Sequence[Sequence[Num]]) -> list[Num]:
    """The terms δ₁, …, δ_s of the δ = Σ δ_r ε^r that solves Σ c[r][j] ε^r δ^j = 0 through ε^s.

    c[r][j] is needed for r + j ≤ s, with c[0][0] = 0 and c[0][1] = 1.
    """
    order = len(c) - 1
    return _newton(ar, [[c[r][j] for r in range(order - j + 1)] for j in range(order + 1)], order)


def _newton(ar: Field, columns: Sequence[Sequence[Num]], order: int) -> list[Num]:
    """Newton's method on F(δ) = Σ columns[j](ε) δ^j. From m right terms of δ, a step gives 2m + 1."""
    if order == 0:
        return []
    known = _newton(ar, columns, order // 2)
    count = order - len(known)
    residual = _composition(ar, columns, known, order + 1)[-count:]  # the earlier coefficients vanish
    derivative = [[j * coefficient for coefficient in columns[j][: count + 1 - j]] for j in range(1, count + 1)]
    return known + [-term for term in quotient(ar, residual, _composition(ar, derivative, known, count))]


def _composition(ar: Field, columns: Sequence[Sequence[Num]], terms: Sequence[Num], length: int) -> list[Num]:
    """The first `length` coefficients of Σ columns[j](ε) δ^j at δ = terms[0] ε + terms[1] ε² + …, by Horner's rule."""
    total: list[Num] = []
    for column in reversed(columns[:length]):
        total = [column[0], *map(add, column[1:], ar.product(terms, total, len(total)))]
    return total
