"""A law in symbols, with names for the parts that its formulas repeat, such as N, p, tau1 and W."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any, NamedTuple

import sympy
from sympy import Expr, Symbol

from sphexact.hypotheses.factors import degrees_of_freedom
from sphexact.symbolic.declared import SymbolicLaw
from sphexact.symbolic.notation import Notation
from sphexact.symbolic.ring import Ring
from sphexact.symbolic.terms import Definitions, Term, collect, monomials, multiple, product

_p = Symbol("p")
# A part with more symbols' monomials, or a number with more bits, gets a name before it is raised to a power.
_SHORT_SUM, _SHORT_NUMBER = 3, 12


class NamedRun(NamedTuple):
    """A term of the law. `share` names its weight over the total, and is None for 1. `offset` is dof − weight."""

    times: Expr
    offset: Expr
    length: Expr
    weight: Expr
    share: str | None


class NamedLaw:
    """`total` names the weight that turns −2 log λ into X. `definitions` grows as parts are named."""

    def __init__(self, law: SymbolicLaw) -> None:
        self.law = law
        self.arguments = [symbol.name for symbol in law.values]
        self.definitions: Definitions = {}
        self._places = {name: place for place, name in enumerate(dict.fromkeys(["p", *self.arguments]))}
        self._total = sympy.expand(law.weight)
        self.total = self._name_total()
        if len(law.columns) > 1 and self.total != "p":
            self.definitions["p"] = self.terms(sum(law.columns))
        self._shares: dict[Expr, str | None] = {self._total: None}
        self._parts: dict[Expr, Symbol] = {}
        self.runs = [run for factor in law.factors for run in self._named_runs(factor)]
        self.trace: NamedRun | None = None
        if law.trace is not None:
            dof, weight = map(sympy.expand, law.trace)
            share = self._share(weight, self.runs)
            self.trace = NamedRun(sympy.S.One, dof - weight, sympy.S.One, weight, share)
        f = self.through_p([sympy.expand(degrees_of_freedom(law.terms, law.trace))])[0]
        self.f = collect(self.ring([f]).of(f), self._places)

    @property
    def meanings(self) -> dict[str, str]:
        """The legend's lines on the law and its sizes."""
        law = self.law
        title = {} if law.in_papers_sizes else {"law": f"that of the {law.design._traits.title}"}
        conditions = {"only where": ", ".join(law.conditions)} if law.conditions else {}
        return (title if law.values else {}) | law.meanings | conditions

    def ring(self, expressions: Iterable[Expr], first: Sequence[str] = ()) -> Ring:
        """A ring of the names `first` and of the expressions' symbols."""
        names = {symbol.name for expression in expressions for symbol in expression.free_symbols}
        return Ring([*first, *sorted(names, key=lambda name: (self._places.get(name, -1), name))] or ["x"])

    def terms(self, expression: Any) -> list[Term]:
        expression = sympy.sympify(expression)
        return monomials(self.ring([expression]).of(expression))

    def text(self, expression: Any, notation: Notation | None = None) -> str:
        return " ".join((notation or Notation()).pieces(self.terms(expression)))

    def brief(self, expression: Expr) -> Expr:
        """The same in N or in p, if one of them is enough."""
        return Symbol(self.total) if expression == self._total else self.through_p([expression])[0]

    def through_p(self, expressions: Sequence[Expr]) -> list[Expr]:
        """The same in p, if they all depend on the columns through their sum alone."""
        if len(self.law.columns) < 2:
            return list(expressions)
        *others, last = self.law.columns
        found = [sympy.expand(each.xreplace({last: _p - sum(others)})) for each in expressions]
        return list(expressions) if any(each.has(*others) for each in found) else found

    def short(self, expression: Expr) -> Expr:
        """The expression, or a name for it if its powers would be long."""
        if expression.is_Rational:
            is_short = max(abs(expression.p), expression.q).bit_length() <= _SHORT_NUMBER
        else:
            is_short = sum(not term.is_Rational for term in sympy.Add.make_args(expression)) <= _SHORT_SUM
        if not is_short and expression not in self._parts:
            self._parts[expression] = Symbol(self.define("e", self.terms(expression)))
        return expression if is_short else self._parts[expression]

    def define(self, letter: str, terms: list[Term], bare: bool = False) -> str:
        """A new name: the letter with the next number, or if `bare` the first time without."""
        names = (letter if bare and number == 1 else f"{letter}{number}" for number in count(1))
        name = next(name for name in names if name not in self.definitions)
        self.definitions[name] = terms
        return name

    def _name_total(self) -> str:
        if self._total.is_Symbol:
            return self._total.name
        name = "N" if self._total == sympy.expand(self.law.all_rows) else "n"
        name = "p" if self._total == sum(self.law.columns) else name
        self.definitions[name] = self.terms(self._total)
        return name

    def _named_runs(self, factor: Sequence[Any]) -> list[NamedRun]:
        runs: list[NamedRun] = []
        for given_times, run in factor:
            times, dof, weight, length = map(sympy.expand, (given_times, *run))
            is_total = times == -1 and length == 1 and bool(self.arguments)
            runs.append(NamedRun(times, dof - weight, length, weight, self._share(weight, runs if is_total else [])))
        return runs

    def _share(self, weight: Expr, pooled: Sequence[NamedRun]) -> str | None:
        """The weight of a total is written in the shares of the runs that it pools."""
        if weight not in self._shares:
            if pooled and sympy.expand(sum(run.length * run.weight for run in pooled)) == weight:
                parts = [multiple(share_power(run, 1), self.terms(run.length)) for run in pooled]
                self._shares[weight] = self.define("W", [term for part in parts for term in part], bare=True)
            else:
                over_total = multiple(product(**{self.total: -1}), self.terms(weight))
                self._shares[weight] = self.define("tau", over_total)
        return self._shares[weight]


def share_power(run: NamedRun, exponent: int) -> Term:
    return product(**{run.share: exponent}) if run.share else product()
