"""With N2 = 0, nothing depends on the split p1 + p2, and what is left are the forms for complete data.

A `Design` merges blocks with equal rows. Here they are kept apart, so that the claim is about the two-step formulas.
"""

from collections.abc import Callable

import sympy
from sympy import Expr, S, log, loggamma

from proofs.tools.decide import identical, run_script
from proofs.tools.designs import Reflecting, TwoSteps, legendre
from sphexact.formulas import bounds, cumulants, lemma, special
from sphexact.formulas.law import Law, lambda_moment, make_law

p1, p2, p, spare, h, s, t = sympy.symbols("p1 p2 p spare h s t", positive=True)
Quantity = Callable[[Reflecting, Law], Expr]


class Logarithmic(Reflecting):
    """Leaves out the last step of E[λ^h], and so gives its logarithm."""

    exp = staticmethod(lambda z: z)


QUANTITIES: dict[str, Quantity] = {
    "log E[λ^h]": lambda _, law: lambda_moment(Logarithmic(), law, h),
    "the mean": lambda ar, law: cumulants.cumulant(ar, law, 1),
    "the variance": lambda ar, law: cumulants.cumulant(ar, law, 2),
    "κ^(s)": lambda ar, law: cumulants.cumulant(ar, law, s),
    "m²/κ^(2)": lambda ar, law: lemma.m(ar, law) ** 2 / cumulants.cumulant(ar, law, 2),
    "κ^(2) b_s": lambda ar, law: cumulants.cumulant(ar, law, 2) * lemma.b(ar, law, s),
    "t² F(t)": lambda ar, law: t * t * bounds.F(ar, law, t),
}


def complete(name: str, N: Expr, *columns: Expr) -> Expr:
    ar = Reflecting()
    return QUANTITIES[name](ar, make_law(ar, TwoSteps((N,) * len(columns), columns, (1,) * len(columns))))


def prove_split() -> None:
    """The moments, every cumulant, m, b_s and F of p1 + p2 columns are those of one block."""
    N = p1 + p2 + 2 + spare
    for name in QUANTITIES:
        identical(complete(name, N, p1, p2), complete(name, N, p1 + p2), name)


def prove_mauchly() -> None:
    """One block has Mauchly's moments, and the cumulants, m, b_s and F of complete data, for every p.

    A sum over the columns is the trace's term and, by induction, a term in u = (n − p)/2 for column p + 1.
    """
    N = p + 2 + spare
    n, u, y = N - 1, (N - 1 - p) / 2, N * h / 2
    q = sympy.Symbol("q", positive=True)  # the number of columns
    A, H = n * q / 2, lambda z: special.H(Reflecting(), z)
    trace_and_column = {
        "log E[λ^h]": (
            q * y * log(q) + loggamma(A) - loggamma(A + q * y),
            loggamma(u + y) - loggamma(u) + (legendre(u + y) - legendre(u)) / 2,
        ),
        "the mean": (q * sympy.digamma(A) - q * log(q), -sympy.digamma(u)),
        "the variance": (-(q**2) * sympy.zeta(2, A), sympy.zeta(2, u)),
        "κ^(s)": (-sympy.gamma(s) * q**s * sympy.zeta(s, A), sympy.gamma(s) * sympy.zeta(s, u)),
        "t² F(t)": (A * H(A / (q * t)) - log(1 + (q * t / A) ** 2) / 2, -u * H(u / t)),
    }
    for name, (trace, column) in trace_and_column.items():
        columns = complete(name, N, q) - trace
        identical(columns.subs(q, 1), column.subs({p: 0, spare: p + spare}, simultaneous=True), f"{name}: one column")
        identical(columns.subs(q, p + 1) - columns.subs(q, p), column, f"{name}: one more column")
    gap = n - p - S.Half
    identical(complete("m²/κ^(2)", N, p), gap**2 / 4, "m")
    spread = 2 * (1 - (gap / (n - S.Half)) ** (s + 1)) / ((s + 1) * (s + 2) * (s + 3))
    trace = (2 / ((s + 3) * n**2) + 2 * p / ((s + 2) * (s + 3) * n)) * (gap / n) ** (s + 1)
    identical(complete("κ^(2) b_s", N, p), spread - trace, "b_s")


if __name__ == "__main__":
    run_script(globals())
