"""The oracle with one random fault: a sign, a constant, a loop's end or a dropped term."""

from __future__ import annotations

import ast
import random
import signal
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from mpmath import mp

_ORACLE = Path(__file__).parents[2] / "tests" / "oracle"
_MODULES = ("moments", "edgeworth", "large_sample", "bounds", "contour")
_FILE = "<oracle>"
# A fault can make a loop endless. The right code needs a fraction of this.
_CPU_SECONDS_A_CASE = 1
# A fault in these searches changes nothing, or never ends.
_SEARCHES = ("_saddle", "_trapezoid")
DIGITS = 30

# How a program built on the oracle `o` answers a case `c`, on the suites' own scales.
ANSWERS = {
    "exact.sf": lambda o, law, c: o.sf(law, law.from_T(c["x"]), 13),
    "exact.cumulant": lambda o, law, c: law.kappa(c["s"]),
    "exact.lambda_moment": lambda o, law, c: law.moment(c["h"]),
    "exact.cf.real": lambda o, law, c: law.phi_T(c["t"]).real,
    "edgeworth.cdf": lambda o, law, c: o.Edgeworth(law, c["order"]).Q(c["x"]),
    "edgeworth.pdf": lambda o, law, c: o.Edgeworth(law, c["order"]).density(c["x"]),
    "cornish_fisher.isf": lambda o, law, c: o.h_alpha(law, c["q"]),
    "large_sample.cdf": lambda o, law, c: o.Theorem1(law).cdf(c["x"]),
    "large_sample.isf": lambda o, law, c: o.Theorem1(law).l1(c["q"]),
    "large_sample.rho": lambda o, law, c: o.Theorem1(law).rho,
    "bounds.b": lambda o, law, c: o.Lemma(law).b(c["s"]),
    "bounds.B": lambda o, law, c: o.Lemma(law).B(c["v"]),
    "bounds.F": lambda o, law, c: o.Lemma(law).F(c["t"]),
    "bounds.U1": lambda o, law, c: o.Bounds(law, c["order"]).U1(c["v"]),
    "bounds.I2": lambda o, law, c: o.Bounds(law, c["order"]).I2(c["v"]),
    "bounds.U2": lambda o, law, c: o.Bounds(law, c["order"]).U2(c["v"], c["c"]),
}


class Mutant(NamedTuple):
    kind: str
    change: str
    code: SimpleNamespace


@cache
def _source() -> str:
    """The modules as one, so that a fault in one reaches the others."""
    return "\n".join((_ORACLE / f"{name}.py").read_text("utf-8") for name in _MODULES)


def _tree() -> ast.Module:
    tree = ast.parse(_source())
    tree.body = [node for node in tree.body if not getattr(node, "module", "").startswith("tests")]
    return tree


def _loaded(tree: ast.Module) -> SimpleNamespace:
    names: dict[str, Any] = {"__name__": __name__}
    exec(compile(ast.fix_missing_locations(tree), _FILE, "exec"), names)
    return SimpleNamespace(**names, law_of=cache(names["TwoStep"]))


def original() -> SimpleNamespace:
    return _loaded(_tree())


def answer(code: SimpleNamespace, case: dict[str, Any]) -> float:
    """As a double. NaN if the code raises, runs on, or gives no real number."""

    def interrupt(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, _CPU_SECONDS_A_CASE)
    try:
        with mp.workdps(DIGITS):
            law = code.law_of(*(case[name] for name in ("N1", "N2", "p1", "p2")))
            return float(ANSWERS[case["quantity"]](code, law, case))
    except Exception:
        return float("nan")
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def lines_run(cases: list[dict[str, Any]]) -> set[int]:
    lines, code = set(), original()

    def trace(frame: Any, *_: Any) -> Any:
        if frame.f_code.co_filename != _FILE or frame.f_code.co_qualname.startswith(_SEARCHES):
            return None
        lines.add(frame.f_lineno)
        return trace

    sys.settrace(trace)
    try:
        for case in cases:
            answer(code, case)
    finally:
        sys.settrace(None)
    return lines


def mutant(lines: set[int], rng: random.Random) -> Mutant:
    """The kind of fault is drawn first, and then its place among the lines."""
    tree = _tree()
    faults: dict[str, list[tuple[ast.expr, ast.expr]]] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.expr) and node.lineno in lines:
            for kind, new in _faults(node):
                faults.setdefault(kind, []).append((node, new))
    kind = rng.choice(sorted(faults))
    old, new = rng.choice(faults[kind])

    class Replace(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return new if node is old else self.generic_visit(node)

    line = _source().splitlines()[old.lineno - 1]
    change = f"`{ast.unparse(old)}` → `{ast.unparse(new)}` at column {old.col_offset + 1} of `{line.strip()}`"
    return Mutant(kind, change, _loaded(Replace().visit(tree)))


def _faults(node: ast.expr) -> Iterator[tuple[str, ast.expr]]:
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
            yield "sign", ast.BinOp(left, ast.Sub() if isinstance(op, ast.Add) else ast.Add(), right)
            yield "dropped term", left
        case ast.UnaryOp(ast.USub(), operand):
            yield "sign", operand
        case ast.Constant(value) if type(value) is int:
            yield from (("constant", ast.Constant(value + step)) for step in (-1, 1))
        case ast.Call(ast.Name("range") as function, ends):
            for i, end in enumerate(ends):
                for op in (ast.Add(), ast.Sub()):
                    moved = ast.BinOp(end, op, ast.Constant(1))
                    yield "loop's end", ast.Call(function, [*ends[:i], moved, *ends[i + 1 :]], [])
