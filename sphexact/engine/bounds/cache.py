"""Keeps the weights, saddle points and models of one law, which the errors of all its orders share."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import acb, acb_poly, arb

from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.engine.inversion.saddle import Jet, saddle
from sphexact.engine.inversion.transform import NullTransform
from sphexact.formulas import edgeworth
from sphexact.formulas.cumulants import cumulant, standard_deviation
from sphexact.formulas.law import law_of

T = TypeVar("T")


class Expansion(NamedTuple):
    """The mean and standard deviation of X, and the weights w_n of Q_s′ = φ Σ w_n h_n."""

    ar: BallArithmetic
    mean: arb
    sd: arb
    weights: list[arb]


class ExpansionCache:
    """Ask it for the highest order first: what that computes is accurate enough for most of the lower ones."""

    def __init__(self, transform: NullTransform) -> None:
        self.transform = transform
        self._ar = BallArithmetic(1)
        self._entries: dict[Hashable, tuple[int, object]] = {}

    def expansion(self, order: int, bits: int) -> Expansion:
        """To at least `bits`, besides what the Hermite recurrence loses, which is about a bit for each order."""
        if (bits := bits + order) > self._ar.bits:
            self._ar = BallArithmetic(bits + 64)
        with working_precision(self._ar.bits):
            ar, law = self._ar, law_of(self._ar, self.transform.law)
            return Expansion(
                ar, cumulant(ar, law, 1), standard_deviation(ar, law), edgeworth.weights_of(ar, law, order)
            )

    def get(self, key: Hashable, depth: int, compute: Callable[[int], T], spare: int = 32) -> T:
        """`compute(depth)`, or what it gave before at a depth at least as great. Each result carries its own error.

        What was too shallow for one order will be wanted deeper still by the next, so it is redone with some to spare.
        """
        if key not in self._entries:
            self._entries[key] = depth, compute(depth)
        elif self._entries[key][0] < depth:
            self._entries[key] = depth + spare, compute(depth + spare)
        return self._entries[key][1]  # type: ignore[return-value]

    def saddle(self, x: Fraction) -> Jet:
        return self.get(("saddle", x), 0, lambda _: saddle(self.transform, x))

    def error_guess(self, order: int, headroom: int) -> arb:
        """The size of the error: that of the first omitted term or, once the series diverges, of Q_s itself."""
        return self.get(("guess", order), headroom, lambda _: _error_guess(self, order, headroom))


def _error_guess(cache: ExpansionCache, order: int, headroom: int) -> arb:
    ar = cache.expansion(order + 1, headroom + 64).ar
    with working_precision(ar.bits):
        gammas = edgeworth.gamma_table(ar, law_of(ar, cache.transform.law), order + 1)
        omitted = edgeworth.term_weights(gammas, order + 1)
        term = acb_poly([omitted.get(n, 0) for n in range(3 * order + 4)])
        # The Fourier bound of that term, by a coarse sum.
        places = [arb(t) for t in range(1, math.isqrt(3 * order) + 5)]
        guess = ar.dot((abs(term(acb(0, t))) for t in places), ((-t * t / 2).exp() / t for t in places)) / 4
        if guess < 1:
            return guess.mid()
        weights = cache.expansion(order, headroom + 64).weights
        return max(abs(edgeworth.correction(ar, weights, arb(x))).mid() for x in (-2, -1.3, -0.4)).max(1)


def expansion_cache(ar: BallArithmetic, transform: NullTransform) -> ExpansionCache:
    return ar.memo(("cache", transform), lambda: ExpansionCache(transform))
