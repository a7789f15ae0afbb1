"""The two decisions that every proof comes down to: an identity of rational functions, and an inequality for z3."""

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import sympy
import z3
from sympy import Expr, I, Rel

from proofs.tools.normal_form import normal_form
from sphexact.arithmetic.interface import Num
from sphexact.symbolic.ring import Ring

# z3's own count of steps, the same on every machine. Past it z3 answers "unknown", and the proof fails.
_EFFORT = 2_000_000


class ProofError(Exception):
    """A step did not go through."""


def require(holds: Any, step: str) -> None:
    """Not `assert`, which `python -O` would skip."""
    if holds is not True:
        raise ProofError(step)


def identical(left: Any, right: Any, step: str) -> None:
    """The two sides are equal as rational functions of the symbols and of the functions that `normal_form` leaves.

    Treating those functions as independent can only make a true identity fail, never a false one pass.
    """
    difference = normal_form(sympy.sympify(left - right))
    require(not difference.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.Float), step)
    names = {atom: f"v{i}" for i, atom in enumerate(dict.fromkeys([I, *_atoms(difference)]))}
    ring = Ring(names.values())
    numerator, _ = _fraction(difference, ring, names, {})
    require(numerator % (ring[names[I]] ** 2 + 1) == 0, step)


def follows(claim: Rel, step: str, given: Iterable[Rel] = ()) -> None:
    """A polynomial inequality holds for all real values that meet `given` and the signs of its symbols.

    A quotient is compared through its numerator and denominator, and the latter must be proved not to vanish.
    """
    require(claim is not sympy.false, step)
    if claim is sympy.true:  # the signs of the symbols decide it
        return
    given = list(given)
    solver = z3.SolverFor("QF_NRA")
    solver.set("rlimit", _EFFORT)
    for symbol in sorted(sympy.Tuple(claim, *given).free_symbols, key=str):
        if symbol.is_nonnegative:
            solver.add(_z3(symbol) > 0 if symbol.is_positive else _z3(symbol) >= 0)
    solver.add(*map(_z3_relation, given))
    require(solver.check() == z3.sat, f"the hypotheses can be met: {step}")
    solver.add(z3.Not(_z3_relation(claim)))
    require(solver.check() == z3.unsat, step)


def claims(namespace: Mapping[str, Any]) -> dict[str, Callable[[], None]]:
    return {name: value for name, value in namespace.items() if name.startswith("prove_")}


def run_script(namespace: Mapping[str, Any]) -> None:
    """Runs a script's proofs, and prints each claim once it is proved."""
    for name, proof in claims(namespace).items():
        proof()
        print(f"proved  {(proof.__doc__ or name).splitlines()[0]}")


def _is_rational_step(expr: Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer))


def _atoms(expr: Expr) -> list[Expr]:
    if _is_rational_step(expr):
        return list(dict.fromkeys(atom for argument in expr.args for atom in _atoms(argument)))
    return [] if expr.is_Rational else [expr]


def _fraction(expr: Expr, ring: Ring, names: dict[Expr, str], known: dict[Expr, Any]) -> tuple[Num, Num]:
    """(numerator, denominator), without a common factor."""
    if expr.is_Rational:
        return ring.num(int(expr.p)), ring.num(int(expr.q))
    if not _is_rational_step(expr):
        return ring[names[expr]], ring.num(1)
    if expr not in known:
        parts = [_fraction(argument, ring, names, known) for argument in expr.args]
        if expr.is_Pow:
            above, below = parts[0] if expr.exp > 0 else reversed(parts[0])
            require(below != 0, "no denominator vanishes")
            known[expr] = above ** abs(int(expr.exp)), below ** abs(int(expr.exp))
        else:
            known[expr] = reduce(_add if expr.is_Add else _multiply, parts)
    return known[expr]


def _add(a: tuple[Num, Num], b: tuple[Num, Num]) -> tuple[Num, Num]:
    shared = a[1].gcd(b[1])  # over the least common denominator, the products are far smaller
    return _lowest_terms(a[0] * (b[1] / shared) + b[0] * (a[1] / shared), a[1] * (b[1] / shared))


def _multiply(a: tuple[Num, Num], b: tuple[Num, Num]) -> tuple[Num, Num]:
    return _lowest_terms(a[0] * b[0], a[1] * b[1])


def _lowest_terms(above: Num, below: Num) -> tuple[Num, Num]:
    common = above.gcd(below)
    return above / common, below / common


def _z3_relation(relation: Rel) -> Any:
    above, below = (_z3(sympy.factor(part)) for part in (relation.gts - relation.lts).as_numer_denom())
    if relation.rel_op in ("<", ">"):
        return z3.Or(z3.And(below > 0, above > 0), z3.And(below < 0, above < 0))
    return z3.Or(z3.And(below > 0, above >= 0), z3.And(below < 0, above <= 0))


def _z3(polynomial: Expr) -> Any:
    if polynomial.is_Symbol:
        return z3.Real(polynomial.name)
    if polynomial.is_Rational:
        return z3.RealVal(str(polynomial))
    require(_is_rational_step(polynomial), f"{polynomial} is a polynomial")
    if polynomial.is_Pow:
        require(polynomial.exp.is_positive, f"{polynomial} is a polynomial")
        return z3.Product([_z3(polynomial.base)] * int(polynomial.exp))
    return (z3.Sum if polynomial.is_Add else z3.Product)([_z3(argument) for argument in polynomial.args])
