"""Lemma 1, the upper bound: κ̃^(s)/s! < m^−(s−2) b_{s−3} for every s ≥ 3 and every design (Appendix A).

By `telescoping.prove_cumulants`, κ^(s) = Σ w^s H(a) − W^s H(A), where H(a) = Σ (s−1)! / (a + k)^s over k ≥ 0. For a
strictly convex function, the midpoint rule gives less than the integral and the trapezoid rule more.
"""

import sympy
from sympy import Expr, S, gamma

from proofs.tools.decide import follows, identical, require, run_script
from proofs.tools.designs import N2, SIZES, n, n1, p, p1, p2, tau1, two_steps
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas import cumulants, lemma

s = 3 + sympy.Symbol("s_less_3", nonnegative=True)
x = sympy.Symbol("x", positive=True)

# The right-hand sides as the paper prints them.
A3 = gamma(s - 2) * 2 ** (s - 1) * ((n - p1 - S.Half) ** (2 - s) - (n - S.Half) ** (2 - s))
A4 = tau1**s * gamma(s - 2) * 2 ** (s - 1) * ((n1 - p - S.Half) ** (2 - s) - (n1 - p1 - S.Half) ** (2 - s))
A6 = -gamma(s) * 2 ** (s - 1) / n**s - (p1 + tau1 * p2) * gamma(s - 1) * 2 ** (s - 1) / n ** (s - 1)


def convex_tail(f: Expr, tail: Expr) -> None:
    """f is strictly convex for x > 0, and `tail` is its integral from x to ∞."""
    require(sympy.factor(f.diff(x, 2)).is_positive, "convexity")
    identical(tail.diff(x), -f, "the integral's derivative")
    exponent = sympy.simplify(x * tail.diff(x) / tail)
    require(not exponent.has(x) and exponent.is_negative, "the integral, a negative power of x, vanishes at ∞")


def prove_column_sums() -> None:
    """(A.3) and (A.4): the midpoint rule bounds each H(a), and then their sum over a block."""
    summand, first_tail, second_tail = gamma(s) / x**s, gamma(s - 1) / x ** (s - 1), gamma(s - 2) / x ** (s - 2)
    convex_tail(summand, first_tail)
    convex_tail(first_tail, second_tail)
    for (a, w, c), printed in zip(two_steps(SympyArithmetic()).blocks, (A3, A4), strict=True):
        # The points a + l/2 − ½ are the midpoints of c cells of width ½.
        start = a - S(3) / 4
        follows(start > 0, "the cells lie where the function is convex", SIZES)
        integral = second_tail.subs(x, start) - second_tail.subs(x, start + c / 2)
        identical(w**s * 2 * integral, printed, "the integral is the printed bound")


def prove_trace_term() -> None:
    """(A.5) and (A.6): the trapezoid rule bounds −W^s H(A), and that bound grows with A up to A = nW/2."""
    law = two_steps(SympyArithmetic())
    trapezoid = gamma(s) / (2 * x**s) + gamma(s - 1) / x ** (s - 1)
    require(trapezoid.diff(x).is_negative, "the bound is monotone")
    identical(law.A, (n * p1 + n1 * p2) / 2, "the argument in (A.5)")
    follows(n * law.W / 2 >= law.A, "the argument is at most nW/2", SIZES)
    follows(n * law.W / 2 > law.A, "and less, if data are missing", (*SIZES, N2 > 0))
    identical(-(law.W**s) * trapezoid.subs(x, n * law.W / 2), A6, "the bound there is the printed one")


def prove_assembly() -> None:
    """The sum of (A.3), (A.4) and (A.6), standardized, is m^−(s−2) b_{s−3}."""
    ar = SympyArithmetic()
    law = two_steps(ar)
    deviation = sympy.Symbol("deviation", positive=True)  # the variance is positive by `lemma_lower`
    variance = {cumulants.cumulant(ar, law, 2): deviation**2}
    m, b = lemma.m(ar, law).xreplace(variance), lemma.b(ar, law, s - 3).xreplace(variance)
    identical((A3 + A4 + A6) / (deviation**s * gamma(s + 1)), m ** (2 - s) * b, "the bound of Lemma 1")


if __name__ == "__main__":
    run_script(globals())
