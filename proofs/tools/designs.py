"""Designs and laws in symbols. The sizes are real, so what holds for them holds for whole numbers."""

from typing import Any, NamedTuple

import sympy
from sympy import Expr, I

from sphexact.arithmetic.expression import SympyArithmetic
from sphexact.formulas.law import Block, Law, make_law
from sphexact.hypotheses.factors import Term, terms_of
from sphexact.hypotheses.sphericity import sphericity_factors

# Every design of Lemma 1, which needs n1 ≥ p + 1. Writing N1 so lets sympy see which quantities are positive.
p1, p2 = sympy.symbols("p1 p2", positive=True)
spare, N2 = sympy.symbols("spare N2", nonnegative=True)
p = p1 + p2
N1 = p + 2 + spare
N = N1 + N2
n, n1, tau1 = N - 1, N1 - 1, N1 / N
SIZES = (p1 >= 1, p2 >= 1)

# A block of any design, and the trace's parameters, with no relation between them.
a, w, c, A, W = sympy.symbols("a w c A W", positive=True)


class TwoSteps(NamedTuple):
    """The shape of a design of sphericity whose sizes are any expressions."""

    rows: tuple[Any, ...]
    columns: tuple[Any, ...]
    groups: tuple[int, ...] = (1, 1)
    trace: None = None

    @property
    def terms(self) -> list[Term]:
        return terms_of(sphericity_factors(self.rows, self.columns, self.groups))

    @property
    def weight(self) -> Any:
        return self.rows[0]


class Reflecting(SympyArithmetic):
    """Re f(z) = (f(z) + f(conj z)) / 2, by Schwarz's reflection: the formulas are real where their symbols are."""

    @staticmethod
    def real(z: Expr) -> Expr:
        return (z + z.xreplace({I: -I})) / 2


def two_steps(ar: SympyArithmetic) -> Law:
    return make_law(ar, TwoSteps(rows=(N, N1), columns=(p1, p2)))


def one_block(columns: Any) -> Law:
    """A law whose trace stays as it is when the block gains a column, as an induction on the columns needs."""
    return Law(N=sympy.Symbol("N", positive=True), f=None, terms=((1, Block(a, w, columns)), (-1, Block(A, W, 1))))


def legendre(u: Expr) -> Expr:
    """Zero, by Legendre's duplication formula."""
    pair = sympy.loggamma(u) + sympy.loggamma(u + sympy.S.Half)
    return sympy.loggamma(2 * u) - pair - (2 * u - 1) * sympy.log(2) + sympy.log(sympy.pi) / 2
