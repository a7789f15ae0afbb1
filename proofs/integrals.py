"""H and F equal the integrals that define them (Section 4): the derivatives agree, and so do the values at one end."""

import sympy

from proofs.tools.decide import identical, run_script
from proofs.tools.designs import A, Reflecting, W, a, c, one_block, w
from sphexact.formulas import bounds, special

t, z = sympy.symbols("t z", positive=True)


def exponent(columns: sympy.Expr | int) -> sympy.Expr:
    """t² F(t). A whole number of columns is summed term by term, and a symbol by Barnes' G."""
    return t * t * bounds.F(Reflecting(), one_block(columns), t)


def prove_H() -> None:
    """H(z) is the integral of arctan(u) / u² from z to ∞."""
    H = special.H(Reflecting(), z)
    identical(H.diff(z), -sympy.atan(z) / z**2, "the derivative")
    identical(sympy.limit(H, z, sympy.oo), 0, "the value at ∞")


def prove_F() -> None:
    """F's closed form equals its integral form, for any number of columns.

    Both forms are the trace's term less a term for each column, so this is an induction on a block's columns.
    """
    logarithms = sympy.log(A) - sympy.log(A * A + W * W * t * t) / 2
    trace = exponent(0) - logarithms
    identical(trace.diff(t), W * sympy.atan(A / (W * t)), "the trace's integrand")
    identical(trace, A * special.H(Reflecting(), A / (W * t)), "the trace's term vanishes at t = 0, as H does at ∞")
    column = exponent(0) - exponent(1)
    identical(column.diff(t), w * sympy.atan(a / (w * t)), "a column's integrand")
    identical(column, a * special.H(Reflecting(), a / (w * t)), "a column's term vanishes at t = 0")
    identical(exponent(c).subs(c, 0), exponent(0), "a long block starts from the trace's term")
    identical(exponent(c) - exponent(c + 1), column.subs(a, a + c / 2), "a long block gains the next column's term")
    identical(exponent(5), exponent(c).subs(c, 5), "a short block agrees with a long one, at five columns")


if __name__ == "__main__":
    run_script(globals())
