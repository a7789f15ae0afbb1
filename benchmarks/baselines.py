"""What a user would otherwise run: the oracle of the tests, plain sympy, and XlCalcNet."""

from __future__ import annotations

import runpy
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import sympy
from mpmath import MPContext, mp

from sphexact import Design
from tests import oracle

# The oracle gets a few digits to spare, as its user would give it.
_SPARE = 5


def _law(design: Design) -> oracle.TwoStep:
    return oracle.TwoStep(design.N1, design.N2, design.p1, design.p2)


def oracle_sf(design: Design, x: str, digits: int) -> Any:
    with mp.workdps(digits + _SPARE):
        law = _law(design)
        return oracle.sf(law, law.from_T(x))


def oracle_bounds(design: Design, digits: int) -> list[Any]:
    with mp.workdps(digits + _SPARE):
        bounds = oracle.Bounds(_law(design), 2)
        return [getattr(bounds, f"BOUND{kind}")().value for kind in "1234"]


def edgeworth_by_series(order: int) -> sympy.Expr:
    """The density's polynomial factor, in powers of u = it, by `sympy.series`."""
    u, epsilon = sympy.symbols("u epsilon")
    terms = (sympy.Symbol(f"kappa{s}") * u**s * epsilon ** (s - 2) / sympy.factorial(s) for s in range(3, order + 3))
    return sympy.expand(sympy.series(sympy.exp(sum(terms)), epsilon, 0, order + 1).removeO().subs(epsilon, 1))


def xlcalcnet(digits: int) -> tuple[Any, MPContext] | None:
    """Its expansions and the context that they want. The rest of that package needs .NET, so one file is loaded."""
    spec = find_spec("xlcalcnet")
    if spec is None or spec.origin is None:
        return None
    context = MPContext()
    context.dps = digits
    context.normal_cdf, context.normal_pdf = context.ncdf, context.npdf
    context.ndisx = lambda left, right: context.sqrt(2) * context.erfinv(left - right)
    return runpy.run_path(str(Path(spec.origin).with_name("ctx12Asymptotic.py")))["ctxAsymptotic"](), context
