"""A list of factors, summed in runs, has the law of its factors taken one by one.

Two cumulant generating functions are compared by their derivatives, since both vanish at 0.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from typing import Any

import sympy
from sympy import Expr

from proofs.tools.decide import identical, require, run_script
from proofs.tools.designs import c
from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas.cumulants import cgf_derivative
from sphexact.formulas.law import make_law
from sphexact.hypotheses.factors import ByColumn, Pooled, Run, Term, merged

MOST_RUNS = 3
z = sympy.Symbol("z", real=True)
extra, more = sympy.symbols("extra more", positive=True)
dofs, weights, lengths = (sympy.symbols(f"{letter}:{MOST_RUNS}", positive=True) for letter in "dwc")


@dataclass(frozen=True)
class Terms:
    terms: tuple[Term, ...]
    weight: Any = 1
    trace: None = None


def slope(terms: Iterable[Term]) -> Expr:
    """K′(z) of −2 log λ, as the library sums it."""
    ar = SympyArithmetic()
    return cgf_derivative(ar, make_law(ar, Terms(tuple(terms))), 1, z)


def one_variable(dof: Expr, weight: Expr) -> Expr:
    """The derivative of log Γ(dof/2 − weight·z) + z·weight·log(weight)."""
    return weight * (sympy.log(weight) - sympy.digamma(dof / 2 - weight * z))


def one_factor(variables: Sequence[tuple[Expr, Expr]], unweighted: Expr) -> Expr:
    """K′(z) of a factor, from the moments of Dirichlet's law."""
    dof, weight = (sum(column) for column in zip(*variables, strict=True))
    return sum(one_variable(*variable) for variable in variables) - one_variable(dof + unweighted, weight)


def prove_pooled() -> None:
    """A pooled factor's total has the degrees of freedom and the weights of all its variables."""

    def total(first_length: Any) -> Run:
        runs = tuple(map(Run, dofs, weights, (first_length, *lengths[1:])))
        *variables, (times, run) = Pooled(runs, extra).terms()
        require(variables == [(1, each) for each in runs] and (times, run.length) == (-1, 1), "one total")
        return run

    identical(total(c + 1).dof - total(c).dof, dofs[0] + c, "one more variable")
    identical(total(c + 1).weight - total(c).weight, weights[0], "one more weight")
    singles = Pooled(tuple(Run(dof, weight, 1) for dof, weight in zip(dofs, weights, strict=True)), extra)
    identical(slope(singles.terms()), one_factor(list(zip(dofs, weights, strict=True)), extra), "runs of one")


def prove_by_column() -> None:
    """The totals of a factor for each column form a run, or are all one; for any number of columns.

    The growths are those of independence, of equal means and sets, and of equal covariances in 2 and 3 groups.
    """
    for count, growth in ((1, -1), (1, 0), *((g, 1 - g) for g in range(2, MOST_RUNS + 1))):
        first = list(zip(dofs[:count], weights, strict=False))
        some, further = (
            slope(ByColumn(tuple(Run(*variable, length) for variable in first), extra, growth).terms())
            for length in (c, c + 1)
        )
        identical(some.subs(c, 0), 0, "no columns")
        following = one_factor([(dof + c, weight) for dof, weight in first], extra + c * growth)
        identical(further - some, following, "one more column")


def prove_joining() -> None:
    """Two runs that meet are one run, and a run less its shifted copy leaves only the two ends."""
    dof, weight = dofs[0], weights[0]

    def run(times: int, start: Any, length: Any) -> Term:
        return times, Run(dof + start, weight, length)

    identical(slope([run(1, 0, c), run(1, c, more)]), slope([run(1, 0, c + more)]), "joined")
    identical(slope([run(1, 0, c), run(-1, more, c)]), slope([run(1, 0, more), run(-1, c, more)]), "cancelled")


def prove_merged() -> None:
    """`merged` counts each variable as often as before, in runs that are apart. A finite check: up to 3 runs.

    It only sorts the ends of the runs, and six places give every order of six ends. A run of another weight, and
    one between the whole numbers, stand by.
    """
    spans = combinations(range(2 * MOST_RUNS), 2)
    terms = [(times, Run(start, 7, end - start)) for start, end in spans for times in (1, -1)]
    others = [(2, Run(1, 8, 3)), (-1, Run(sympy.S.Half, 7, 2))]
    for count in range(1, MOST_RUNS + 1):
        for chosen in combinations_with_replacement(terms, count):
            given = [*chosen, *others] if count < MOST_RUNS else list(chosen)
            result = merged(given)
            require(variables_of(result) == variables_of(given), f"the variables of {given}")
            require(sum(run.length for _, run in result) == len(variables_of(given)), f"no overlap in {result}")


def variables_of(terms: Iterable[Term]) -> dict[tuple[Any, Any], int]:
    counts = Counter[tuple[Any, Any]]()
    for times, (dof, weight, length) in terms:
        for l in range(length):
            counts[dof + l, weight] += times
    return {variable: times for variable, times in counts.items() if times}


if __name__ == "__main__":
    run_script(globals())
