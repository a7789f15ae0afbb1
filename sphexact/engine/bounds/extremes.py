"""B, R, U₁ and F where their closed forms would cancel by thousands of bits, or take millions of steps.

They exist in balls only. docs/theory/bounds.md has the arguments.
"""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from math import factorial

from flint import arb, arb_poly

from sphexact.arithmetic.ball import BallArithmetic, ball, plus_minus
from sphexact.arithmetic.decimals import TIE_BITS
from sphexact.engine.inversion.transform import log2
from sphexact.formulas import bounds, lemma
from sphexact.formulas.law import law_of
from sphexact.formulas.series import convolution_power
from sphexact.hypotheses.factors import NullLaw

# A closed form may lose this many bits, and a power of a series may have this many terms, before they are replaced.
_LOST_BITS, _LONG = 600, 100
# The series is summed if each term gains about this many bits.
_LEAST_GAIN = 2


class UpToOne(BallArithmetic):
    """For B and its slope at v = 1. Only L₁ and L₃ can meet an argument of 1, and their logarithm has a factor 0."""

    def log1p(self, x: arb) -> arb:
        return arb(0) if x == -1 else x.log1p()


def depth(null: NullLaw, v: Fraction) -> int:
    """About the bits by which each term of B(v) is below the last: b_s falls like (N1/N)^s at least."""
    return max(0, -log2(v * null.least_weight / null.weight))


def is_extreme(null: NullLaw, l: int, v: Fraction) -> bool:
    """Whether a remainder after l terms is better taken from `remainder`."""
    return l > _LONG or (l + 3) * depth(null, v) > _LOST_BITS or log2(1 - v) < -_LOST_BITS


def remainder(ar: BallArithmetic, null: NullLaw, k: int, l: int, v: Fraction) -> arb:
    """R_{k,l}(v). B(v) is R_{1,0}(v)."""
    if (gain := depth(null, v) - 2) >= _LEAST_GAIN:
        return by_series(ar, null, k, l, v, 1 + (ar.bits + k + l) // gain)
    head = arb_poly(_power_of_B(ar, null, k, l))
    if log2(1 - v) > -ar.goal:
        return (lemma.B(ar, law_of(ar, null), ball(v)) ** k - head(ball(v))) / ball(v) ** l
    # R rises with v, so its values at two points enclose it.
    closed = ar.memo("up to one", lambda: UpToOne(ar.bits, ar.goal))
    ends = arb(1), ball(1 - Fraction(4, 1 << ar.goal))
    return arb.union(*((lemma.B(closed, law_of(closed, null), x) ** k - head(x)) / x**l for x in ends))


def by_series(ar: BallArithmetic, null: NullLaw, k: int, l: int, v: Fraction, terms: int) -> arb:
    """R_{k,l}(v) from so many terms. None is negative, so the rest is at most (v/r)^terms B(r)^k / r^l, for v < r."""
    r = Fraction(null.weight, 2 * null.least_weight)
    rest = ball(v / r) ** terms * lemma.B(ar, law_of(ar, null), ball(r)) ** k / ball(r) ** l
    return arb_poly(_power_of_B(ar, null, k, l + terms)[l:])(ball(v)) + plus_minus(rest)


def _power_of_B(ar: BallArithmetic, null: NullLaw, k: int, length: int) -> list[arb]:
    """The first terms of B^k."""
    law = law_of(ar, null)
    return convolution_power(ar, [ar.memo(("b", law, s), partial(lemma.b, ar, law, s)) for s in range(length)], k)


def U1(ar: BallArithmetic, null: NullLaw, order: int, v: Fraction) -> arb:
    """`formulas.bounds.U1` with these remainders. Its last term has R_{s+1,0} = B^(s+1)."""
    m, c_v = lemma.m(ar, law_of(ar, null)), 1 - 2 * ball(v) * remainder(ar, null, 1, 0, v)
    x, total = m * ball(v), arb(0)
    for k in range(1, order + 2):
        head = bounds.gaussian_head(ar, order + 2 * k, x, c_v if k > order else arb(1))
        total += remainder(ar, null, k, order + 1 - k, v) / factorial(k) * head
    return 2 * total / m ** (order + 1)


def reach(goal: int) -> int:
    """The bits beyond which t is so small or large that F has its limiting form, even beside a tie."""
    return goal // 2 + TIE_BITS


def F_near_zero(ar: BallArithmetic, null: NullLaw, start: Fraction) -> arb:
    """F(t) for all t ≤ start, p ≥ 3. F is a mixture of 1/(τ² + t²) over τ ≥ ½."""
    return bounds.F(ar, law_of(ar, null), ball(start)) * arb(1).union(1 + 4 * ball(start) ** 2)


def F_far_out(ar: BallArithmetic, null: NullLaw, t: Fraction, start: Fraction) -> arb:
    """F(t) for t ≥ start, p ≥ 3. The part τ > N/2 of t²F has a closed form, and the other has nearly its limit."""

    def outer(t: Fraction) -> arb:
        return ball(Fraction(null.variables * (null.variables - 1) - 4, 8)) * ball(4 * t * t / null.weight**2).log1p()

    inner = bounds.decay_exponent(ar, law_of(ar, null), ball(start)) - outer(start)
    return (inner * arb(1).union(1 + ball(null.weight / (2 * start)) ** 2) + outer(t)) / ball(t) ** 2
