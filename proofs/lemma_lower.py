"""Lemma 1, the lower bound: κ^(s) > 0 for every s ≥ 2 and every design (Appendix A, with one step repaired).

The paper bounds g(c_j) − g(c₃) by the slope at c₂. A convex function lies above its tangent at c₃, not above that line.
"""

import sympy
from sympy import Expr, Rational, gamma

from proofs.tools.decide import follows, identical, require, run_script
from proofs.tools.designs import N1, N2, SIZES, N, p, p1, p2, spare, tau1, two_steps
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.paper.errata.inequalities import AppendixA

s = 2 + sympy.Symbol("s_less_2", nonnegative=True)
x = sympy.Symbol("x", positive=True)
_APPENDIX = AppendixA(N, N1, p1, p2, s)
A1, A2, c2, c3 = _APPENDIX.A1, _APPENDIX.A2, _APPENDIX.c2, _APPENDIX.c3


def D1_and_D2(tangents: bool = False) -> tuple[Expr, Expr]:
    """D₁ and D₂ of the library's law; or what they become with each power replaced by its tangent at A/W."""
    law = two_steps(SympyArithmetic())
    centre = law.A / law.W

    def power(y: Expr, exponent: Expr) -> Expr:
        return centre**exponent * (1 + exponent * (y - centre) / centre) if tangents else y**exponent

    means = [(c, w, (a + (c - 1) / 4) / w) for a, w, c in law.blocks]
    D1 = sum(c * power(mean, -s) for c, _, mean in means) - 2 * centre**-s
    D2 = sum(c * w * power(mean, 1 - s) for c, w, mean in means) - law.W * centre ** (1 - s)
    return D1, D2


def prove_reduction() -> None:
    """κ^(s) > (s−1)!/2 · D₁ + (s−2)! D₂, by Jensen's inequality and bounds of H(a) = Σ (s−1)!/(a + k)^s."""
    summand, tail = gamma(s) / x**s, gamma(s - 1) / x ** (s - 1)
    require(summand.diff(x).is_negative and sympy.factor(summand.diff(x, 2)).is_positive, "it falls and is convex")
    identical(tail.diff(x), -summand, "its integral to ∞")
    below, above = summand / 2 + tail, summand + tail  # the trapezoid rule, and the rectangles of a falling function
    law = two_steps(SympyArithmetic())
    l = sympy.Symbol("l", integer=True)
    bound = -(law.W**s) * above.subs(x, law.A)
    for a, w, c in law.blocks:
        follows(a > 0, "the block lies where the function is convex", SIZES)
        mean = sympy.summation(a + l / 2, (l, 0, c - 1)) / c
        bound += c * w**s * below.subs(x, mean)
    D1, D2 = D1_and_D2()
    identical(bound, gamma(s) / 2 * D1 + gamma(s - 1) * D2, "the bound in D₁ and D₂")


def prove_repair() -> None:
    """(A.1) and (A.2) hold with the slope at c₃, and their right-hand sides are positive."""
    for exponent in (-s, 1 - s):
        require(sympy.factor((x**exponent).diff(x, 2)).is_positive, "the power lies above its tangents")
    D1, D2 = D1_and_D2(tangents=True)
    identical(D1, A1(c3), "(A.1), repaired")
    identical(D2, A2(c3), "(A.2), repaired")
    follows(c3 < 1, "the powers of 1 − c₃ are positive", SIZES)
    follows(p >= 2, "p(p − 1) is positive, and p − 2 is not negative", SIZES)
    for factor in (1 - tau1, c2 - c3):
        follows(sympy.factor(factor) >= 0, "the rest of the braces of (A.1) is not negative", SIZES)


def prove_counterexample() -> None:
    """(A.1) and (A.2) as printed are false at N1 = 41, N2 = 20, p1 = p2 = 5 and s = 3, in exact rationals."""
    case = {p1: 5, p2: 5, N2: 20, spare: 29, s - 2: 1}
    require(N1.subs(case) == 41, "the design")
    D1, D2 = D1_and_D2()
    for value, printed in ((D1, A1(c2)), (D2, A2(c2))):
        excess = (printed - value).subs(case)
        require(isinstance(excess, Rational) and excess.is_positive, "the printed lower bound exceeds the value")


if __name__ == "__main__":
    run_script(globals())
