"""The middle term of Theorem 2 at its best c, as a function of x = mv. θ is the derivative in log x.

With u = cx², both U₂ and Ũ₂ are exp((u − x²)/2) Σ a xⁿ u^(−k/2) with a > 0. Means and variances of n and k are weighted
by these terms. docs/theory/bounds.md has the arguments.
"""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, plus_minus
from sphexact.arithmetic.roots import near_root
from sphexact.engine.bounds.theorem import Theorem
from sphexact.formulas import bounds
from sphexact.formulas.edgeworth import weights_of
from sphexact.formulas.law import law_of
from sphexact.formulas.series import powers


class Place(Enum):
    """Where the best c is proved to lie in its range."""

    LEAST = "least"
    INSIDE = "inside"
    ONE = "one"


class Middle(NamedTuple):
    """The term M at one x, with −θM = size·max(plus − minus, share).

    As x grows, `value`, `size` and `share` do not rise, and `plus`, `minus` and `u` do not fall.
    """

    x: arb
    value: arb
    size: arb
    plus: arb
    minus: arb
    share: arb
    u: arb
    place: Place | None


def fall(left: Middle, right: Middle) -> tuple[arb, arb]:
    """A lower and an upper bound on −θM between two points."""
    return (
        right.size * (left.plus - right.minus).max(right.share),
        left.size * (right.plus - left.minus).max(left.share),
    )


class ClosedForm:
    """I₂, for which −θI₂ = 2 exp(−x²/2) Σ w_n xⁿ."""

    def __init__(self, ar: BallArithmetic, theorem: Theorem) -> None:
        self._ar, self._weights = ar, weights_of(ar, law_of(ar, theorem.null), theorem.order)

    def at(self, x: arb) -> Middle:
        ar, weights, zero = self._ar, self._weights, arb(0)
        total = ar.dot(weights, powers(ar, x, len(weights)))
        return Middle(x, bounds.I2(ar, weights, x), 2 * (-x * x / 2).exp(), total, zero, zero, zero, Place.INSIDE)

    def curvature(self, left: Middle, right: Middle) -> arb:
        """θ²M between two points is at least this ball's lower end."""
        x = left.x.union(right.x)
        terms = (power * (x * x - n) for n, power in enumerate(powers(self._ar, x, len(self._weights))))
        return left.size.union(right.size) * self._ar.dot(self._weights, terms)


class Damped:
    """U₂ for BOUND2, and Ũ₂ for BOUND3 and BOUND4."""

    def __init__(self, ar: BallArithmetic, theorem: Theorem, kind: int) -> None:
        weights = weights_of(ar, law_of(ar, theorem.null), theorem.order, with_factorial=not theorem.as_printed)
        self._ar, self._least_u = ar, 2 * arb.pi() if kind == 3 else arb(0)
        self._n = [0, *(n for n, w in enumerate(weights) if n and not w.is_zero())]
        self._k = [int(kind == 2), *self._n[1:]]
        self._a = [(2 * arb.pi()).sqrt() if kind == 2 else arb(1)]
        self._a += [weights[n] * arb(2**n).sqrt() * (arb(n) / 2).gamma() for n in self._n[1:]]

    def at(self, x: arb) -> Middle:
        free, square = self._stationary_u(x), x * x
        u = free.max(self._least_u).min(square)
        terms = self._terms(x, u)
        value = ((u - square) / 2).exp() * sum(terms)
        share = self._k[0] * terms[0] / sum(terms)
        return Middle(x, value, value, square, self._mean(terms, self._n), share, u, self._place(free, square))

    def curvature(self, left: Middle, right: Middle) -> arb:
        """θ²M between two points is at least this ball's lower end."""
        if right.place is Place.ONE:
            return right.value * right.share
        x, u = left.x.union(right.x), left.u.union(right.u)
        terms = self._terms(x, u)
        bend = self._covariance(terms, self._n, self._n)
        if right.place is not Place.LEAST:  # u is free to follow x
            across = self._covariance(terms, self._n, self._k)
            bend -= across * across / (2 * u + self._covariance(terms, self._k, self._k))
        rate = (x * x - left.minus.union(right.minus)).max(left.share.union(right.share))
        return left.value.union(right.value) * (rate * rate - 2 * x * x + bend)

    def _place(self, free: arb, square: arb) -> Place | None:
        if free <= self._least_u:
            return Place.LEAST
        if free > square:
            return Place.ONE
        return Place.INSIDE if self._least_u < free < square else None

    def _stationary_u(self, x: arb) -> arb:
        """The u that equals the mean of k. The slope of `excess` is at least 1, so its size bounds the error."""

        def excess(log_u: arb) -> arb:
            return log_u - self._mean(self._terms(x, log_u.exp()), self._k).log()

        if len(self._k) == 1:
            return arb(self._k[0])
        guess = near_root(excess, arb(0), -excess(arb(0)).mid(), arb(2) ** -self._ar.goal)
        return (guess + plus_minus(excess(guess))).exp()

    def _terms(self, x: arb, u: arb) -> list[arb]:
        root = u.rsqrt()
        scales = powers(self._ar, x * root, self._n[-1] + 1)
        first = self._a[0] * root if self._k[0] else self._a[0]
        return [first, *(a * scales[n] for a, n in zip(self._a[1:], self._n[1:], strict=True))]

    def _mean(self, terms: list[arb], values: list[int]) -> arb:
        return self._ar.dot(terms, values) / sum(terms)

    def _covariance(self, terms: list[arb], first: list[int], second: list[int]) -> arb:
        products = [i * j for i, j in zip(first, second, strict=True)]
        return self._mean(terms, products) - self._mean(terms, first) * self._mean(terms, second)
