"""The ways to miscopy a formula in one place: a sign, a term, a whole number, the end of a loop or a size."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from typing import TypeGuard

# The sizes that are taken for each other.
_ALIKE = (("N", "N1", "n", "n1"), ("p", "p1", "p2"))
_SYMBOLS = {"gamma_star": "γ*", "gamma_kj": "γ", "kappa_T": "κ̃", "kappa": "κ", "tau": "τ", "beta": "β", "rho": "ρ"}
_SYMBOLS |= {"gamma": "γ", "Gamma": "Γ", "psi": "ψ", "pi": "π", "Phi": "Φ", "phi": "φ", "**": "^", "*": "·", "-": "−"}
_SYMBOL = re.compile("|".join(map(re.escape, _SYMBOLS)))


def miscopies(title: str, text: str) -> dict[str, str]:
    """Each fault in words, with the text that has it. `text` is a Python expression on one line, in ASCII."""
    return dict(_within(title, text, [ast.parse(text, mode="eval").body]))


def _within(title: str, text: str, path: list[ast.expr]) -> Iterator[tuple[str, str]]:
    """`path` leads from the whole formula down to the part to spoil."""
    yield from _of_term(title, text, path)
    around = [node for node in path[:-1] if not isinstance(node, ast.UnaryOp)]
    for start, end, new in _replacements(text, path[-1]):
        if new == "0" and any(_is_sum(node) and node.right is path[-1] for node in around):
            continue  # that is a missing term
        left, right = _context(text, around or path[:1])
        wrong, printed = text[left:start] + new + text[end:right], text[left:right]
        yield f"{title} has {_pretty(wrong)} in place of {_pretty(printed)}", text[:start] + new + text[end:]
    for part in _parts(path[-1]):
        yield from _within(title, text, [*path, part])


def _of_term(title: str, text: str, path: list[ast.expr]) -> Iterator[tuple[str, str]]:
    node = path[-1]
    if not _is_sum(node):
        return
    sign, other = "+-" if isinstance(node.op, ast.Add) else "-+"
    at, end = text.index(sign, _span(node.left)[1]), _span(node)[1]
    term, place = text[at + 1 : end].strip(), title
    if text.count(term) > 1:
        place = f"{_pretty(text[slice(*_context(text, path))])} in {title}"
    yield f"the term {_pretty(term)} of {place} has its sign reversed", text[:at] + other + text[at + 1 :]
    yield f"the term {_pretty(term)} of {place} is missing", text[:at] + text[end:]


def _replacements(text: str, node: ast.expr) -> Iterator[tuple[int, int, str]]:
    """From where to where the text changes, and into what."""
    start, end = _span(node)
    match node:
        case ast.UnaryOp(ast.USub()):
            yield start, start + 1, ""
        case ast.Constant(int(value)):
            yield from ((start, end, str(value + step) if value + step >= 0 else "(-1)") for step in (-1, 1))
        case ast.Name(name):
            yield from ((start, end, other) for sizes in _ALIKE if name in sizes for other in sizes if other != name)
        case ast.Call(ast.Name("range"), [*_, ast.Name()]):
            yield from ((end - 1, end - 1, step) for step in (" - 1", " + 1"))


def _is_sum(node: ast.expr) -> TypeGuard[ast.BinOp]:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)


def _parts(node: ast.AST) -> Iterator[ast.expr]:
    for child in ast.iter_child_nodes(node):
        yield from [child] if isinstance(child, ast.expr) else _parts(child)


def _context(text: str, path: list[ast.expr]) -> tuple[int, int]:
    """The smallest part on the path that the formula has only once, so that a reader can find it."""
    return next(span for span in map(_span, reversed(path)) if text.count(text[slice(*span)]) == 1)


def _span(node: ast.expr) -> tuple[int, int]:
    assert node.end_col_offset is not None
    return node.col_offset, node.end_col_offset


def _pretty(text: str) -> str:
    return _SYMBOL.sub(lambda found: _SYMBOLS[found[0]], text)
