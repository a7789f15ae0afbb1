"""Evidence on Appendix A and on the terms of Theorem 2."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from sphexact.arithmetic.ball import BallArithmetic, plus_minus
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, as_ball, proved_less
from sphexact.distributions import ErrorBounds
from sphexact.formulas import bounds, lemma
from sphexact.formulas.edgeworth import weights_of
from sphexact.formulas.law import law_of
from sphexact.formulas.series import powers
from sphexact.hypotheses.sphericity import Design
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.errata.erratum import EXAMPLE, Evidence
from sphexact.paper.printed_tables import BOUND_TABLES, printed_rows

_ORDERS = range(2, 31)


class _Sides(NamedTuple):
    """D₁ or D₂, and its lower bound with the slope at c₂ and at c₃."""

    value: Fraction
    printed: Fraction
    repaired: Fraction


class AppendixA:
    """The right-hand sides of (A.1) and (A.2), for sizes that are Fractions or, in the proofs, symbols.

    The paper takes the slope at c₂. They hold with the slope at c₃.
    """

    def __init__(self, N: Num, N1: Num, p1: Num, p2: Num, s: Num) -> None:
        self.N, self.p, self.s = N, p1 + p2, s
        self.c2, self.c3 = (self.p + p1 + 1) / (2 * N1), self.p / (N * p1 + N1 * p2)
        self._braces = self.p * (self.p - 1) / (2 * N) + (1 - N1 / N) * p2 * (self.c2 - self.c3)

    def A1(self, slope_at: Num) -> Num:
        N, p, s = self.N, self.p, self.s
        return (2 / N) ** s * (s * (1 - slope_at) ** (-s - 1) * self._braces + (p - 2) * (1 - self.c3) ** -s)

    def A2(self, slope_at: Num) -> Num:
        N, p, s = self.N, self.p, self.s
        return (2 / N) ** s * (s - 1) * (1 - slope_at) ** -s * p * (p - 1) / 4


def appendix_a(d: Design, s: int) -> tuple[_Sides, _Sides]:
    """The two sides of (A.1) and of (A.2), in rationals."""
    right = AppendixA(Fraction(d.N), Fraction(d.N1), Fraction(d.p1), Fraction(d.p2), s)
    tau, unit = Fraction(d.N1, d.N), Fraction(2, d.N) ** s
    W, c1, c2, c3 = d.p1 + tau * d.p2, Fraction(d.p1 + 1, 2 * d.N), right.c2, right.c3
    D1 = unit * (d.p1 * (1 - c1) ** -s + d.p2 * (1 - c2) ** -s - 2 * (1 - c3) ** -s)
    D2 = unit * d.N / 2 * (d.p1 * (1 - c1) ** (1 - s) + tau * d.p2 * (1 - c2) ** (1 - s) - W * (1 - c3) ** (1 - s))
    return _Sides(D1, right.A1(c2), right.A1(c3)), _Sides(D2, right.A2(c2), right.A2(c3))


def slope_at_the_wrong_point() -> Iterator[Evidence]:
    for name, sides in zip(("D₁", "D₂"), appendix_a(EXAMPLE, 3), strict=True):
        value, printed, repaired = (Enclosure.of(side).significant(3) for side in sides)
        yield Evidence(
            f"First row of Table 1, s = 3: {name} = {value}. Its lower bound is {printed} as printed and "
            f"{repaired} repaired.",
            "exact",
            0 < sides.repaired < sides.value < sides.printed,
        )
    designs = {row.design for row in printed_rows(*BOUND_TABLES)}
    cases = [appendix_a(design, s) for design in designs for s in _ORDERS]
    failing = sum(all(sides.value < sides.printed for sides in case) for case in cases)
    holding = sum(all(0 < sides.repaired < sides.value for sides in case) for case in cases)
    yield Evidence(
        f"The {len(designs)} designs of Tables 1-5 with s = {_ORDERS[0]} to {_ORDERS[-1]}: both fail in {failing} of "
        f"{len(cases)} cases as printed, and both hold in {holding} repaired.",
        "exact",
        failing == holding == len(cases),
    )


def closed_form_of_I2() -> Iterator[Evidence]:
    v = Fraction(17, 20)
    closed = ErrorBounds(EXAMPLE, digits=3, certify=True).I2(v)
    (integral,) = Evaluator(3, True).enclosed(lambda ar: [defining_integral(ar, EXAMPLE, v)])
    yield Evidence(
        f"First row of Table 1, v = 0.85: the defining integral is {integral} and the closed form {closed}.",
        "certified",
        proved_less(integral, closed),
    )


def defining_integral(ar: BallArithmetic, design: Design, v: Fraction) -> arb:
    """2 ∫ |φ_{T,2}(t)| / t dt from mv to ∞. Far out, the closed form bounds what is left."""
    law = law_of(ar, design._law)
    weights, start = weights_of(ar, law, 2), lemma.m(ar, law) * ar.num(v)
    end = start + arb(2 * ar.bits).sqrt()

    def integrand(t: acb, analytic: bool) -> acb:
        # P(it) P(−it) is |P(it)|² on the real line, and analytic off it.
        up, down = (ar.dot(weights, powers(ar, t * acb(0, sign), len(weights))) for sign in (1, -1))
        return (-t * t / 2).exp() * (up * down).sqrt(analytic=analytic) / t

    return 2 * acb.integral(integrand, start, end).real + plus_minus(bounds.I2(ar, weights, end))


def rate_of_U3() -> Iterator[Evidence]:
    ratio = Evaluator(2, True).constant(Fraction(1))
    for row in printed_rows("5")[:3]:
        terms, p = ErrorBounds(row.design, digits=12, certify=True), row.design.p
        U3, m = terms.U3("0.95"), terms.m
        previous, ratio = ratio, _times_power(U3, m, Fraction(p * p - p - 4, 4))
        yield Evidence(
            f"Table 5, p = {p}, v = 0.95: m = {m:.2f} and U₃ = {U3:.2e}, which is {ratio} times m^(−(p² − p − 4)/4).",
            "certified",
            proved_less(previous, ratio),
        )


def _times_power(factor: Real, base: Real, exponent: Fraction) -> Real:
    return Evaluator(2, True, 64).enclosed(lambda ar: [as_ball(factor) * as_ball(base) ** ar.num(exponent)])[0]
