"""A derivation as a chain of definitions, which every output format reads.

Printing goes through this and not through sympy, whose printers sort and regroup and so are slow on long sums.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple, TypeAlias

from sphexact.arithmetic.exact import to_fraction
from sphexact.arithmetic.interface import Num

Exponents: TypeAlias = tuple[tuple[str, int], ...]


class Call(str):
    """A function of other names, as sympy reads it, that stands in a term where a name would."""

    latex: str
    uses: Sequence[str]


def call(text: str, latex: str, *uses: str) -> Call:
    result = Call(text)
    result.latex, result.uses = latex, uses
    return result


class Term(NamedTuple):
    """coefficient · Π name^exponent · (Σ bracket), where an empty bracket counts as 1. An exponent may be negative."""

    coefficient: Fraction
    powers: Exponents
    bracket: tuple[Term, ...] = ()


Definitions: TypeAlias = dict[str, list[Term]]


@dataclass(frozen=True)
class Derivation:
    """Each definition is a sum of terms in the `arguments`, the `special` functions and the definitions before it.

    `meanings` explains the names for a reader, and `results` are the definitions that the code formats return.
    """

    name: str
    title: str
    arguments: Sequence[str]
    definitions: Definitions
    results: Sequence[str]
    meanings: dict[str, str]
    special: dict[str, Special] = field(default_factory=dict)

    def needed_for(self, name: str) -> list[str]:
        """The special functions and definitions that `name` rests on, and itself, each after those that it uses."""
        found: dict[str, None] = {}

        def visit(name: str) -> None:
            if name in found or name in self.arguments:
                return
            uses = self.special[name].uses if name in self.special else _names(self.definitions[name])
            for used in dict.fromkeys(uses):
                visit(used)
            found[name] = None

        visit(name)
        return list(found)


class Special(NamedTuple):
    """normal_cdf, normal_sf or normal_pdf at `at`; or chi2_cdf or chi2_sf, with f + `shift` degrees of freedom."""

    function: str
    at: str
    shift: int | None = None

    @property
    def uses(self) -> tuple[str, ...]:
        return (self.at,) if self.shift is None else ("f", self.at)


def product(*names: str, times: int | Fraction = 1, **exponents: int) -> Term:
    return Term(Fraction(times), tuple((name, 1) for name in names) + tuple(exponents.items()))


def multiple(factor: Term, terms: Sequence[Term]) -> list[Term]:
    """factor · Σ terms, as a sum of one term, or of none; but the sum itself if the factor is 1."""
    if factor == product():
        return list(terms)
    if len(terms) > 1:
        return [factor._replace(bracket=tuple(terms))]
    return [Term(factor.coefficient * term.coefficient, factor.powers + term.powers) for term in terms]


def monomials(polynomial: Num) -> list[Term]:
    names = polynomial.context().names()
    return [
        Term(to_fraction(coefficient), tuple((n, int(e)) for n, e in zip(names, exponents, strict=True) if e))
        for exponents, coefficient in polynomial.terms()
    ]


def collect(polynomial: Num, inner: Collection[str]) -> list[Term]:
    """A term for each monomial of the other variables, with a bracket in `inner` that has coprime whole numbers."""
    groups: dict[Exponents, list[Term]] = defaultdict(list)
    for coefficient, powers, _ in monomials(polynomial):
        outer = tuple(power for power in powers if power[0] not in inner)
        groups[outer].append(Term(coefficient, tuple(power for power in powers if power[0] in inner)))
    simplest_first = sorted(groups, key=lambda outer: sum(exponent for _, exponent in outer))
    return [term for outer in simplest_first for term in _without_content(outer, groups[outer])]


def _without_content(outer: Exponents, terms: Sequence[Term]) -> list[Term]:
    content = Fraction(
        gcd(*(term.coefficient.numerator for term in terms)), lcm(*(term.coefficient.denominator for term in terms))
    )
    content = content if terms[0].coefficient > 0 else -content
    return multiple(Term(content, outer), [Term(term.coefficient / content, term.powers) for term in terms])


def _names(terms: Sequence[Term]) -> Iterator[str]:
    for term in terms:
        for name, _ in term.powers:
            yield from name.uses if isinstance(name, Call) else [name]
        yield from _names(term.bracket)
