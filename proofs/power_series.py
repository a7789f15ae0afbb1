"""L₁, L₂, L₃ and B(v) equal their series (Section 4)."""

import sympy
from sympy import Expr

from proofs.tools.decide import follows, identical, require, run_script
from proofs.tools.designs import SIZES, two_steps
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas import cumulants, lemma, special

v, s = sympy.symbols("v s", positive=True)


def has_series(closed_form: Expr, first: int, coefficient: Expr) -> list[Expr]:
    """closed_form = Σ coefficient · v^s over s ≥ first, where every |rv| < 1. Returns the r of its log(1 − rv).

    The closed form is a sum of terms q v^i and q v^i log(1 − rv), and log(1 − rv) = −Σ (rv)^k / k over k ≥ 1.
    """
    logs = {log: sympy.Dummy() for log in closed_form.atoms(sympy.log)}
    linear = closed_form.xreplace(logs)
    plain = laurent(linear.xreplace(dict.fromkeys(logs.values(), 0)))
    factors = {sympy.cancel((1 - log.args[0]) / v): laurent(linear.diff(mark)) for log, mark in logs.items()}
    with_logs = sum(q * v**i * sympy.log(1 - r * v) for r, factor in factors.items() for i, q in factor.items())
    identical(closed_form, sum(q * v**i for i, q in plain.items()) + with_logs, "the form is as described")
    require(not any(r.has(v) for r in factors), "the logarithms are linear in v")
    terms = [(r, i, q) for r, factor in factors.items() for i, q in factor.items()]
    require(max(*plain, *(i for _, i, _ in terms)) < first, "from the first term on, every logarithm has a share")
    identical(sum(-q * r ** (s - i) / (s - i) for r, i, q in terms), coefficient, "the coefficient of v^s")
    for power in range(min(*plain, *(i for _, i, _ in terms)), first):
        share = sum(-q * r ** (power - i) / (power - i) for r, i, q in terms if i < power)
        identical(plain.get(power, 0) + share, 0, f"there is no term in v^{power}")
    return list(factors)


def laurent(expr: Expr) -> dict[int, Expr]:
    """{i: q} for expr = Σ q v^i, with −3 ≤ i ≤ 0. `has_series` checks the result."""
    sizes = {part: sympy.Dummy() for part in expr.atoms(sympy.Add) if not part.has(v)}
    back = {mark: part for part, mark in sizes.items()}
    expanded = sympy.expand(expr.xreplace(sizes))
    return {i: q.xreplace(back) for i in range(-3, 1) if (q := expanded.coeff(v, i)) != 0}


def prove_L1() -> None:
    """L₁(v) = Σ v^s / (s(s+1)(s+2)) over s ≥ 1."""
    has_series(special.L1(SympyArithmetic(), v), 1, 1 / (s * (s + 1) * (s + 2)))


def prove_L2() -> None:
    """L₂(v) = Σ v^s / (s+2) over s ≥ 1."""
    has_series(special.L2(SympyArithmetic(), v), 1, 1 / (s + 2))


def prove_L3() -> None:
    """L₃(v) = Σ v^s / ((s+1)(s+2)) over s ≥ 1."""
    has_series(special.L3(SympyArithmetic(), v), 1, 1 / ((s + 1) * (s + 2)))


def prove_B() -> None:
    """B(v) = Σ b_s v^s over s ≥ 0, for every design of Lemma 1 and |v| < 1."""
    ar = SympyArithmetic()
    law = two_steps(ar)
    variance = {cumulants.cumulant(ar, law, 2): sympy.Symbol("variance")}
    for ratio in has_series(lemma.B(ar, law, v).xreplace(variance), 0, lemma.b(ar, law, s).xreplace(variance)):
        follows(ratio**2 <= 1, "the logarithm's series converges for |v| < 1", SIZES)


if __name__ == "__main__":
    run_script(globals())
