"""γ_{k,j}: its values (Section 3) and its size (Appendix B)."""

from math import factorial

import sympy

from proofs.tools.decide import follows, identical, require, run_script
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas import edgeworth, series
from sphexact.symbolic.ring import Ring

BELL_ORDER = 8
SIZE_ORDER = 20


def prove_bell() -> None:
    """γ_{k,j} = k!/(k+j)! · B_{k+j,k}(1! r₀, 2! r₁, …), where r_i = κ̃^(i+3)/(i+3)!. A finite check: k + j ≤ 8."""
    ar = SympyArithmetic()
    reduced = sympy.symbols(f"r:{BELL_ORDER}")
    table = series.convolution_powers(ar, reduced, BELL_ORDER)
    for k in range(1, BELL_ORDER + 1):
        for j in range(BELL_ORDER - k + 1):
            bell = sympy.bell(k + j, k, [factorial(i + 1) * reduced[i] for i in range(j + 1)])
            identical(table[k][j], bell * factorial(k) / factorial(k + j), f"the table's γ_{k},{j}")
            identical(edgeworth.gamma(ar, reduced, k, j), table[k][j], f"γ_{k},{j} on its own")


def prove_size() -> None:
    """Lemma 1 gives 0 < γ_{k,j} < m^−(j+k) Σ b_{s₁}⋯b_{s_k}, for every k and j.

    An induction on k, since γ_{k+1,j} = Σ r_i γ_{k,j−i} and the sum of the b's obeys the same recurrence. The library's
    table is held to that recurrence and to the power of m in a finite check: k + j ≤ 20.
    """
    m, k, j, i = sympy.symbols("m k j i", positive=True)
    r, r_bound, gamma, gamma_bound = sympy.symbols("r r_bound gamma gamma_bound", real=True)
    hypothesis = (r > 0, r < r_bound, gamma > 0, gamma < gamma_bound)
    follows(r * gamma > 0, "a summand is positive", hypothesis)
    follows(r * gamma < r_bound * gamma_bound, "a summand is below the product of the bounds", hypothesis)
    identical(m ** -(i + 1) * m ** -(j - i + k), m ** -(j + k + 1), "every summand has the same power of m")

    names = [f"b{s}" for s in range(SIZE_ORDER)]
    ring = Ring(["e", *names])
    b, e = [ring[name] for name in names], ring["e"]  # e = 1/m
    table = series.convolution_powers(ring, b, SIZE_ORDER)
    at_bound = series.convolution_powers(ring, [b[s] * e ** (s + 1) for s in range(SIZE_ORDER)], SIZE_ORDER)
    for k in range(1, SIZE_ORDER + 1):
        for j in range(SIZE_ORDER - k + 1):
            require(table[k][j] == sum(b[i] * table[k - 1][j - i] for i in range(j + 1)), "the recurrence")
            require(at_bound[k][j] == e ** (j + k) * table[k][j], "the power of m")


if __name__ == "__main__":
    run_script(globals())
