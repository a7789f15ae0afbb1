"""Writes a derivation as text, LaTeX or JSON."""

from collections.abc import Sequence
from typing import Any

from sphexact.hypotheses.describe import json_text
from sphexact.symbolic.notation import Latex, Notation, wrap
from sphexact.symbolic.terms import Derivation, Term

_TEXT_WIDTH = 100
# In characters of the plain text, which is a better measure of a typeset line than its LaTeX source.
_LATEX_WIDTH = 74


def as_text(derivation: Derivation) -> str:
    lines = [derivation.title, ""]
    for name, terms in _results_first(derivation):
        first, *rest = _lines(Notation(), terms, _TEXT_WIDTH - len(name) - 3)
        lines += [f"{name} = {first}", *(" " * (len(name) + 3) + line for line in rest)]
    return "\n".join([*lines, "", *legend(derivation), ""])


def as_latex(derivation: Derivation) -> str:
    """An `align*` of amsmath that may run over pages, with the legend in comments."""
    latex = Latex()
    rows = []
    for name, terms in _results_first(derivation):
        first, *rest = _lines(latex, terms, _LATEX_WIDTH)
        rows += [f"{latex.name(name)} &= {first}", *(rf"  &\quad {line}" for line in rest)]
    comments = [f"% {line}" for line in (derivation.title, *legend(derivation))]
    return "\n".join(
        [*comments, r"{\allowdisplaybreaks", r"\begin{align*}", " \\\\\n".join(rows), r"\end{align*}}", ""]
    )


def as_json(derivation: Derivation, request: dict[str, Any]) -> str:
    """The definitions stand in an order in which they can be evaluated."""
    plain = Notation()
    definitions = {name: " ".join(plain.pieces(terms)) for name, terms in _used(derivation)}
    return json_text(
        {
            **request,
            "arguments": derivation.arguments,
            "definitions": definitions,
            "results": derivation.results,
            "legend": legend(derivation),
        }
    )


def legend(derivation: Derivation) -> list[str]:
    return [f"{names}: {meaning}" for names, meaning in derivation.meanings.items()]


def _lines(notation: Notation, terms: Sequence[Term], width: int) -> list[str]:
    """The sum in lines, which break inside a term only if it is longer than a line."""
    plain = Notation()
    pieces: list[str] = []
    lengths: list[int] = []
    for index, term in enumerate(terms):
        shown, measured = notation.signed(term, not index), plain.signed(term, not index)
        if len(" ".join(measured)) <= width:
            shown, measured = [" ".join(shown)], [" ".join(measured)]
        pieces += shown
        lengths += map(len, measured)
    return wrap(pieces, width, lengths) or ["0"]


def _used(derivation: Derivation) -> list[tuple[str, Sequence[Term]]]:
    needed = {name for result in derivation.results for name in derivation.needed_for(result)}
    return [(name, terms) for name, terms in derivation.definitions.items() if name in needed]


def _results_first(derivation: Derivation) -> list[tuple[str, Sequence[Term]]]:
    return sorted(_used(derivation), key=lambda definition: definition[0] not in derivation.results)
