"""The cumulants as code. Summed as the paper writes them they would lose log₁₀(N/p) digits, even with R's psigamma.

On the scale of −2 log λ, K⁽ˢ⁾(z)/(s − 1)! is a signed sum of w^s ζ(s, b), b = a − wz. Split ζ(s, b) into
b^(1−s)/(s − 1) and a rest. The signed weights add up to 0, so any u^(s−1) may be taken from each t^(s−1), t = w/b.
With u = 1/(τ − z) and τ near a/w, the ratio t/u − 1 = (τw − a)/b comes from the sizes without a difference of near
numbers. The mean is the limit s → 1. The trace of a given covariance has τ = ½, and supplies what is taken.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import factorial
from typing import Any

import sympy
from flint import fmpq

from sphexact.arithmetic.exact import to_fraction
from sphexact.hypotheses.factors import Term, degrees_of_freedom
from sphexact.symbolic.code import source_file
from sphexact.symbolic.documents import legend
from sphexact.symbolic.languages import LANGUAGES, Language
from sphexact.symbolic.named import NamedLaw
from sphexact.symbolic.terms import Derivation
from sphexact.symbolic.translation import INDENT, translate

# Enough for doubles from b = 10 + 2s on.
BERNOULLI = [to_fraction(fmpq.bernoulli(2 * k)) for k in range(1, 9)]
CAUTION = "Double precision, not certified. The sizes are not checked, and its time grows with the columns."
_PAPER_CAUTION = "Double precision, not certified. It needs N1 > p1 + p2 >= 2, and its time grows with p1 + p2."


def _euler_maclaurin() -> str:
    lines = []
    for k, number in enumerate(BERNOULLI, start=1):
        lines.append(f"rest {'+' if number > 0 else '-'}= term/{float(factorial(2 * k) / abs(number))!r}")
        lines.append(f"term *= ((s + {2 * k - 1})*(s + {2 * k})/(b*b))")
    return f"\n{INDENT}".join(lines[:-1])


_ZETA = f"""
def sphexact_growth(m, d):
    # ((1 + d)^m - 1)/m, and its limit log(1 + d) at m = 0.
    if m == 0:
        return log1p(d)
    return expm1(m*log1p(d))/m

def sphexact_zeta_rest(s, a):
    # a^s zeta(s, a) - a/(s - 1), or a (log a - digamma(a)) at s = 1, by Euler-Maclaurin.
    b = a
    total = 0.0
    while b < 10 + 2*s:
        total += pow((a/b), s)
        b += 1
    term = s/b
    rest = 0.5
    {_euler_maclaurin()}
    return total + pow((a/b), s)*rest + a*sphexact_growth(s - 1, (a - b)/b)
"""

_RUN = """
def sphexact_run(s, z, unit, dof, excess, weight, count):
    # What variables with dof, dof + 1, ... degrees of freedom add to sphexact_tilted.
    total = 0.0
    l = 0.0
    while l < count:
        b = (dof + l)/2 - weight*z
        t = weight/b/unit
        large = weight/unit*sphexact_growth(1 - s, (excess - l)/(2*b))
        total += pow(t, (s - 1))*(large + t*sphexact_zeta_rest(s, b))
        l += 1
    return total
"""

# The same sum for the paper's sizes, with τ = A/W. Users have pasted it, so its text stays.
_PAPER = """
def sphexact_cumulant(s, unit, N1: float, N2: float, p1: float, p2: float):
    # The s-th cumulant of X/unit, over (s - 1)!, summed so that nothing large cancels.
    N = N1 + N2
    p = p1 + p2
    cells = N*p1 + N1*p2
    A = (cells - p)/2
    u = cells/N/unit/A
    large = 0.0
    small = 0.0
    j = 1.0
    while j <= p:
        rows = N
        if j > p1:
            rows -= N2
        a = (rows - j)/2
        w = rows/N/unit
        d = (j - rows*p/cells)/(rows - j)
        large += w*sphexact_growth(s - 1, d)
        small += pow((w/a), s)*sphexact_zeta_rest(s, a)
        j += 1
    return small + pow(u, (s - 1))*(large - u*sphexact_zeta_rest(s, A))
"""


class LawSource:
    """The parts of a law as source for `translate`."""

    def __init__(self, law: NamedLaw) -> None:
        self.named, self.law = law, law.law
        self.tau: Any = Fraction(1, 2)
        if not law.arguments:
            self.tau = max(Fraction(run.dof + run.length - 1) / (2 * run.weight) for _, run in self.law.terms)

    def text(self, expression: Any) -> str:
        """A polynomial in the sizes. Its numbers are doubles, since C would divide whole ones as such."""
        expanded = sympy.expand(expression)
        if expanded.is_Rational:
            return repr(float(expanded))
        return self.named.text(expanded, LANGUAGES["c"])

    def call(self, name: str, *first: Any) -> str:
        """A call, with the sizes after the `first` arguments."""
        return f"{name}({', '.join([*map(str, first), *self.named.arguments])})"

    def heading(self, name: str, *first: str) -> str:
        """That of a function which computes with the sizes."""
        return f"def {name}({', '.join([*first, *(f'{size}: float' for size in self.named.arguments)])}):"

    def by_factor(self, statements: Sequence[Sequence[str]]) -> str:
        """Each factor's statements. A factor is 0 at sizes that leave it no degree of freedom, and is then skipped."""
        lines: list[str] = []
        for terms, own in zip(self.law.factors, statements, strict=True):
            f = sympy.expand(degrees_of_freedom(terms))
            if len(self.law.factors) == 1 or self.law.trace is not None or (f.is_Rational and f > 0):
                lines += own
            elif f != 0:
                lines += [f"if {self.text(f)} > 0:", *(INDENT + line for line in own)]
        return f"\n{INDENT}".join(lines)

    def sum_of_runs(self, function: str) -> str:
        """Statements that add to `total` a call for each run. `function` is the call up to the run's parameters."""
        return self.by_factor([list(self._additions(function, terms)) for terms in self.law.factors])

    def _additions(self, function: str, terms: Sequence[Term]) -> Iterator[str]:
        for times, (dof, weight, length) in terms:
            parameters = ", ".join(map(self.text, (dof, 2 * self.tau * weight - dof, weight, length)))
            sign, size = ("-", -times) if sympy.sympify(times).could_extract_minus_sign() else ("+", times)
            yield f"total {sign}= {'' if size == 1 else f'({self.text(size)})*'}{function}, {parameters})"

    def tilted(self, language: Language) -> list[str]:
        """sphexact_tilted, after the functions that it calls."""
        trace = self.law.trace
        start = (
            "0.0" if trace is None else f"({self.text((trace.dof - trace.weight) / 2)})*pow((unit/2 - unit*z), (-s))"
        )
        source = f"""
{self.heading("sphexact_tilted", "s", "z", "unit")}
    # The s-th cumulant of -2 log lambda tilted by z, over (s - 1)! unit^s, summed so that nothing large cancels.
    total = {start}
    {self.sum_of_runs("sphexact_run(s, z, unit")}
    return total
"""
        return [*translate(language, _ZETA + _RUN), *translate(language, source, is_of_one_law=True)]


def as_functions(law: NamedLaw, derivation: Derivation, language: Language) -> str:
    """A function of the sizes for each result, after those that they share."""
    source, is_papers = LawSource(law), law.law.in_papers_sizes

    def cumulant(s: int, unit: str) -> str:
        """Of X/unit, over (s − 1)!."""
        if is_papers:
            return source.call("sphexact_cumulant", s, unit)
        weight = f"({source.text(law.law.weight)})"
        return source.call("sphexact_tilted", s, "0.0", weight if unit == "1" else f"{weight}*{unit}")

    deviation = f"sqrt({source.call('cumulants_variance')})"
    values = [cumulant(1, "1"), cumulant(2, "1")]
    values += [
        f"{language.number(factorial(s - 1))}*{cumulant(s, deviation)}" for s in range(3, len(derivation.results) + 1)
    ]
    results = "".join(
        f"\ndef {source.call(f'cumulants_{name}')}:\n{INDENT}return {value}\n"
        for name, value in zip(derivation.results, values, strict=True)
    )
    functions = translate(language, _ZETA + _PAPER) if is_papers else source.tilted(language)
    functions += translate(language, results, is_of_one_law=not is_papers)
    if language.normal_isf:
        functions.append(language.guard.format(name="STANDARD_NORMAL_ISF", source=language.normal_isf))
    meanings = {names: meaning for names, meaning in derivation.meanings.items() if "polygamma" not in names}
    comments = [f"{derivation.title}, derived by sphexact.", *legend(replace(derivation, meanings=meanings))]
    imports = language.special_imports if language.math else language.imports
    return source_file(language, [*comments, _PAPER_CAUTION if is_papers else CAUTION], imports, functions)
