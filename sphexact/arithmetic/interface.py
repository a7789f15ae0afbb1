"""What a formula may ask of its numbers, besides + − × ÷ and integer powers."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any, Protocol, TypeAlias, TypeVar

# A number of whichever arithmetic is in use: an mpf, a ball, a sympy expression or a polynomial.
Num: TypeAlias = Any
T = TypeVar("T")


class Field(Protocol):
    """Enough for the formulas that are purely algebraic."""

    def num(self, value: int | Fraction) -> Num:
        """An exact rational as a number of this arithmetic."""

    def dot(self, xs: Iterable[Num], ys: Iterable[Num]) -> Num:
        """Σ x·y, as far as the shorter argument goes."""
        return sum(map(mul, xs, ys), self.num(0))

    def product(self, a: Sequence[Num], b: Sequence[Num], stop: int, start: int = 0) -> list[Num]:
        """The coefficients `start`, …, `stop` − 1 of the product of two polynomials."""
        return [self.dot(a[max(0, n + 1 - len(b)) :], b[n::-1]) for n in range(start, stop)]


class Arithmetic(Field, Protocol):
    """A field with the special functions. Logarithms are principal: their cut is the negative real axis."""

    _memo: dict[Hashable, Any]

    @property
    def pi(self) -> Num: ...
    def complex(self, real: Num, imag: Num) -> Num: ...
    def real(self, z: Num) -> Num: ...
    def exp(self, z: Num) -> Num: ...
    def log(self, z: Num) -> Num: ...
    def log1p(self, x: Num) -> Num: ...
    def sqrt(self, x: Num) -> Num: ...
    def atan(self, x: Num) -> Num: ...
    def erfc(self, x: Num) -> Num: ...
    def gamma(self, x: Num) -> Num: ...
    def log_gamma(self, z: Num) -> Num: ...
    def log_barnes_g(self, z: Num) -> Num: ...
    def digamma(self, x: Num) -> Num: ...
    def hurwitz_zeta(self, s: int, a: Num) -> Num: ...
    def upper_gamma(self, a: Num, x: Num) -> Num: ...
    def hyp1f1(self, a: Num, b: Num, x: Num) -> Num: ...

    def memo(self, key: Hashable, compute: Callable[[], T]) -> T:
        """`compute()`, remembered for the life of this arithmetic, which has one precision."""
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]
