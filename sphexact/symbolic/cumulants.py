"""The cumulants of any law, as sums of polygamma functions (Section 3)."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import factorial

from sympy import Expr

from sphexact.symbolic.high_dimension import kappas
from sphexact.symbolic.named import NamedLaw, NamedRun, share_power
from sphexact.symbolic.notation import Latex
from sphexact.symbolic.terms import Call, Definitions, Derivation, Term, call, multiple, product

_HALF = Fraction(1, 2)


def derive_cumulants(law: NamedLaw, order: int) -> Derivation:
    """The mean and variance of X, and the cumulants of T that an expansion of this order takes."""
    singles = [run for run in dict.fromkeys(law.runs) if run.length == 1]
    shapes = {run: law.define("A", _shape(law, run), bare=len(singles) == 1) for run in singles}
    definitions: Definitions = {
        **law.definitions,
        **{f"S{s}": [*_polygammas(law, shapes, s), *_of_trace(law, s)] for s in range(1, order + 3)},
        "mean": [*_logarithms(law), product("S1", times=-1)],
        "variance": [product("S2")],
        "sigma": [product(call("sqrt(variance)", r"\sqrt{\mathrm{variance}}", "variance"))],
        **{name: [product(f"S{s}", times=(-1) ** s, sigma=-s)] for s, name in enumerate(kappas(order), start=3)},
    }
    shown = kappas(order) if order <= 2 else [*kappas(2), "..."]
    standardized = {", ".join(shown): "the cumulants of T"} if order else {}
    where = "" if law.total in law.arguments else f", where {law.total} = {law.text(law.law.weight)}"
    return Derivation(
        name="cumulants",
        title=f"Cumulants for an expansion of order {order}",
        arguments=law.arguments,
        definitions=definitions,
        results=["mean", "variance", *kappas(order)],
        meanings={
            "mean, variance": f"those of X = -(2/{law.total}) log lambda{where}; T = (X - mean)/sqrt(variance)",
            **standardized,
            **law.meanings,
            "polygamma(k, a)": "the derivative of order k + 1 of log Gamma(a); Sum(y, (l, i, j)) adds y for l = i to j",
        },
    )


def _shape(law: NamedLaw, run: NamedRun) -> list[Term]:
    """Half the degrees of freedom of a single variable."""
    weight = Term(_HALF, ((law.total, 1), *share_power(run, 1).powers))
    return [weight, *law.terms(law.brief(run.offset) / 2)]


def _polygammas(law: NamedLaw, shapes: dict[NamedRun, str], s: int) -> Iterator[Term]:
    psi = rf"\psi^{{({s - 1})}}"
    for run in law.runs:
        if name := shapes.get(run):
            function = call(f"polygamma({s - 1}, {name})", f"{psi}({Latex().name(name)})", name)
        else:
            function = _sum_over_run(law, run, s, psi)
        yield from _scaled(law, share_power(run, s), run.times, function)


def _sum_over_run(law: NamedLaw, run: NamedRun, s: int, psi: str) -> Call:
    """Its degrees of freedom are its weight less l. A law of one's own may have no whole l, and counts up."""
    if law.arguments:
        parts, sign = [law.brief(part) for part in (run.weight, 1 - run.offset - run.length, -run.offset)], "-"
    else:
        parts, sign = [run.weight + run.offset, 0 * run.length, run.length - 1], "+"
    start, first, last = map(law.text, parts)
    text = f"Sum(polygamma({s - 1}, ({start} {sign} l)/2), (l, {first}, {last}))"
    start, first, last = (re.sub(r"_\{(\d)\}", r"_\1", law.text(part, Latex())) for part in parts)
    latex = rf"\sum_{{l={first}}}^{{{last}}} {psi}(\tfrac{{{start} {sign} l}}{{2}})"
    return call(text, latex, *sorted(symbol.name for part in parts for symbol in part.free_symbols))


def _of_trace(law: NamedLaw, s: int) -> list[Term]:
    """(−1)^s times what the trace of a given covariance adds to the s-th cumulant."""
    if (trace := law.trace) is None:
        return []
    N, sign = law.total, (-1) ** s
    offset = multiple(Term(Fraction(sign * factorial(s - 1) * 2 ** (s - 1)), ((N, -s),)), law.terms(trace.offset))
    if s == 1:
        return [*offset, Term(Fraction(-1), (*share_power(trace, 1).powers, (_log(f"{N}/2", N), 1)))]
    return [
        *offset,
        Term(Fraction(-sign * factorial(s - 2) * 2 ** (s - 1)), (*share_power(trace, 1).powers, (N, 1 - s))),
    ]


def _logarithms(law: NamedLaw) -> Iterator[Term]:
    """Σ w log w, with the signs of the terms."""
    counts: dict[str, Expr] = defaultdict(int)
    for run in law.runs:
        if run.share:
            counts[run.share] += run.times * run.length
    for share, count in counts.items():
        yield from _scaled(law, product(share), count.expand(), _log(share, share))


def _log(text: str, name: str) -> Call:
    latex = Latex().name(name)
    return call(f"log({text})", rf"\log {latex}" if text == name else rf"\log({text.replace(name, latex)})", name)


def _scaled(law: NamedLaw, factor: Term, times: Expr, function: Call) -> list[Term]:
    return [term._replace(powers=(*term.powers, (function, 1))) for term in multiple(factor, law.terms(times))]
