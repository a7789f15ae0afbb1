"""The law of any design in symbols, read from its hypothesis's own declaration.

The hypothesis computes its factors as always, from sizes that carry a symbol beside their value. Where it compares two
of them the values decide, and the comparison is kept as a condition under which the formulas hold.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import sympy
from sympy import Expr, Symbol

from sphexact.common.limits import shown
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis, plain
from sphexact.hypotheses.factors import Run, Term, Trace, trace_of
from sphexact.hypotheses.sphericity import Design, is_two_step

# For each difference of sizes that was compared with 0, the signs that give the same outcomes.
_Signs: TypeAlias = dict[Expr, set[int]]
_RELATIONS = {(-1,): "<", (-1, 0): "<=", (0,): "=", (0, 1): ">=", (1,): ">", (-1, 1): "!="}
_PAPER = Design(N1=41, N2=20, p1=5, p2=5)
_PAPER_MEANINGS = {"N1, N2": "the numbers of complete rows, and of rows that have the first p1 columns only"}
# For a size: its letter if it is one number, its letter with an index, and what it counts. Any other keeps its name.
_LETTERS = {
    "rows": ("N", "r", "the rows"),
    "sizes": ("N", "N", "the rows of each group"),
    "columns": ("p", "p", "the columns"),
    "groups": ("g", "g", "the groups"),
    "tested": ("q", "q", "the degrees of freedom that are tested"),
    "sets": ("s", "s", "the columns of each set"),
}


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Size, Any], Size]:
    def method(size: Size, other: Any) -> Size:
        left, right = (other, size) if reflected else (size, other)
        expression, value = operation(_expression(left), _expression(right)), operation(_value(left), _value(right))
        return Size(expression, value, size.conditions)

    return method


def _comparison(relation: Callable[[Any, Any], Any]) -> Callable[[Size, Any], bool]:
    def method(size: Size, other: Any) -> bool:
        holds = bool(relation(size.value, _value(other)))
        difference = sympy.expand(size.expression - _expression(other))
        flip = -1 if difference.could_extract_minus_sign() else 1
        signs = {flip * sign for sign in (-1, 0, 1) if relation(sign, 0) == holds}
        size.conditions[flip * difference] = signs & size.conditions.get(flip * difference, signs)
        return holds

    return method


@dataclass(frozen=True, eq=False)
class Size:
    """A polynomial in the symbols, with its value. It is no int, so that a loop over it fails and does not mislead."""

    expression: Expr
    value: Expr
    conditions: _Signs

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, reflected=True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, reflected=True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, reflected=True)
    __truediv__, __pow__ = _arithmetic(operator.truediv), _arithmetic(operator.pow)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__, __gt__, __ge__ = map(_comparison, (operator.lt, operator.le, operator.gt, operator.ge))

    def __neg__(self) -> Size:
        return Size(-self.expression, -self.value, self.conditions)

    def __bool__(self) -> bool:
        return self != 0


def _expression(size: Any) -> Any:
    return size.expression if isinstance(size, Size) else size


def _value(size: Any) -> Any:
    return size.value if isinstance(size, Size) else size


class SymbolicLaw:
    """A law like a design's, whose sizes are symbols. A size that is 0 stays 0, and a `GammaLaw` keeps its numbers.

    It has the `terms`, `trace` and `weight` that `make_law` reads. `factors` has the same terms, factor by factor.
    """

    def __init__(self, like: Any = None) -> None:
        self.design = design = _PAPER if like is None else checked_design(like)
        self.in_papers_sizes = is_two_step(design) and len(design.rows) == 2
        self.values: dict[Symbol, int] = {}
        self.meanings: dict[str, str] = {}
        self._conditions: _Signs = {}
        declared = self._declared() if design._traits.has_sizes else design
        try:
            factors, self.weight = declared._factors(), _expression(declared._weight)
        except TypeError:
            raise InputError(
                f"The {design._traits.title} has no formulas in symbols: its factors are not polynomials in its sizes."
            ) from None
        self.factors = [[(_expression(n), Run(*map(_expression, run))) for n, run in each.terms()] for each in factors]
        self.terms: list[Term] = [term for factor in self.factors for term in factor]
        trace = trace_of(factors)
        self.trace = None if trace is None else Trace(*map(_expression, trace))
        self.all_rows = _expression(declared.N)
        self.columns: list[Symbol] = list(map(_expression, declared.columns)) if self.values else []

    @property
    def conditions(self) -> list[str]:
        """What a design must meet besides, for its hypothesis to take the same course."""
        found = []
        for difference, signs in self._conditions.items():
            left = sympy.Add(*(term for term in sympy.Add.make_args(difference) if not term.could_extract_minus_sign()))
            if 0 not in (left, left - difference):  # otherwise all positive sizes meet it
                found.append(f"{left} {_RELATIONS[tuple(sorted(signs))]} {left - difference}")
        return found

    def _declared(self) -> Hypothesis:
        """The design with symbols, past the checks of its sizes."""
        declared = object.__new__(type(self.design))
        vars(declared).update(self.design.__getstate__())
        vars(declared).update(self._papers_sizes() if self.in_papers_sizes else self._declared_sizes())
        return declared

    def _papers_sizes(self) -> dict[str, Any]:
        N1, N2, p1, p2 = (self._size(name, getattr(self.design, name)) for name in ("N1", "N2", "p1", "p2"))
        self.meanings = dict(_PAPER_MEANINGS)
        return {"rows": (N1 + N2, N1), "columns": (p1, p2)}

    def _declared_sizes(self) -> dict[str, Any]:
        sizes = {}
        for name in self.design._sizes():
            alone, letter, meaning = _LETTERS.get(name, (name, name, f"the {name}"))
            known, given = len(self.values), getattr(self.design, name)
            sizes[name] = self._table(alone, letter, given)
            is_by_block = isinstance(given[0], tuple) or name != "sets"
            meaning += ", block by block in order of dropout" if is_by_block and len(self.design.rows) > 1 else ""
            self.meanings[", ".join(map(str, list(self.values)[known:]))] = meaning
        if self.design._traits.by_group:
            sizes["rows"] = tuple(map(sum, zip(*sizes["sizes"], strict=True)))
        return sizes

    def _table(self, alone: str, letter: str, sizes: Any) -> Any:
        """Symbols in the places of nested sizes. A level with one entry takes no index."""
        if not isinstance(sizes, tuple):
            return self._size(alone, sizes) if sizes else 0
        if len(sizes) == 1:
            return (self._table(alone, letter, plain(sizes)),)
        return tuple(self._table(f"{letter}{i}", f"{letter}{i}_", size) for i, size in enumerate(sizes, start=1))

    def _size(self, name: str, value: int) -> Size:
        self.values[Symbol(name)] = value
        return Size(Symbol(name), sympy.Integer(value), self._conditions)


def checked_design(like: Any) -> Hypothesis:
    if not isinstance(like, Hypothesis):
        raise InputError(
            f"{shown(like)} is not a Design, another hypothesis or a GammaLaw: make one, as in "
            "EqualCovariances(sizes=(12, 15, 20), columns=2)."
        )
    return like
