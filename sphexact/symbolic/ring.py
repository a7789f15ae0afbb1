"""Sparse polynomials over the rationals, in which the algebraic formulas are read."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from operator import add, mul
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from sphexact.arithmetic.interface import Field, Num


class Ring(Field):
    """Polynomials in the named variables. They are exact, so flint's working precision plays no part."""

    def __init__(self, names: Iterable[str]) -> None:
        self._context = fmpq_mpoly_ctx.get(tuple(names), "deglex")
        self._variables = dict(zip(self._context.names(), self._context.gens(), strict=True))

    def __getitem__(self, name: str) -> Num:
        return self._variables[name]

    def num(self, value: Any) -> Num:
        """A rational, or a size that is already a polynomial."""
        if isinstance(value, fmpq_mpoly):
            return value
        return self._context.constant(fmpq(*Fraction(value).as_integer_ratio()))

    def of(self, expression: Any) -> Num:
        """A sympy polynomial in the variables' names."""
        if expression.is_Symbol:
            return self[expression.name]
        if expression.is_Rational:
            return self.num(Fraction(expression.p, expression.q))
        if expression.is_Pow:
            return self.of(expression.base) ** int(expression.exp)
        return reduce(add if expression.is_Add else mul, map(self.of, expression.args))
