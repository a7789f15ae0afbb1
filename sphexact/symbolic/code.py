"""Writes a derivation as functions in Python, C, R or Julia."""

from collections.abc import Sequence

from sphexact.symbolic.distribution_sources import REAL_CHI2
from sphexact.symbolic.documents import legend
from sphexact.symbolic.languages import Language
from sphexact.symbolic.notation import wrap
from sphexact.symbolic.terms import Derivation, Term
from sphexact.symbolic.translation import INDENT, block, function, translate

_WIDTH = 88
_LONG_LINES = 300
_CAUTION = "Double precision, not certified: terms cancel at high orders. `sphexact eval` gives every digit."


def as_functions(derivation: Derivation, language: Language) -> str:
    """A function for each result."""
    functions = [
        function(language, f"{derivation.name}_{result}", [], derivation.arguments, _body(language, derivation, result))
        for result in derivation.results
    ]
    return _source(language, derivation, functions)


def as_table(derivation: Derivation, language: Language) -> str:
    """One function of k and j for results that are named gamma_k_j. It gives NaN for any other pair."""
    body = []
    for result in derivation.results:
        opening = language.condition.format(*result.split("_")[1:])
        body += block(language, opening, _body(language, derivation, result))
    body.append(language.result.format(language.nan))
    return _source(language, derivation, [function(language, derivation.name, ["k", "j"], derivation.arguments, body)])


def _source(language: Language, derivation: Derivation, functions: Sequence[str]) -> str:
    comments = [f"{derivation.title}, derived by sphexact.", *legend(derivation), _CAUTION]
    if language.advice_if_long and sum(text.count("\n") for text in functions) > _LONG_LINES:
        comments.append(language.advice_if_long)
    imports = language.imports or (language.special_imports if derivation.special else "")
    used = {special.function for special in derivation.special.values()}
    chi2 = [language.chi2] if "chi2_sf" in used else []
    if "real_chi2_sf" in used and language.chi2:
        chi2 = translate(language, REAL_CHI2)
    return source_file(language, comments, imports, [*chi2, *functions])


def source_file(language: Language, comments: Sequence[str], imports: str, functions: Sequence[str]) -> str:
    heading = "\n".join(filter(None, [*map(language.comment.format, comments), imports]))
    return ("\n" * (language.gap + 1)).join(filter(None, [heading, *functions])) + "\n"


def _body(language: Language, derivation: Derivation, result: str) -> list[str]:
    lines = []
    for name in derivation.needed_for(result):
        if special := derivation.special.get(name):
            degrees = f"f + {special.shift}" if special.shift else "f"
            value = language.special_template(special.function).format(x=special.at, k=degrees)
            lines.append(language.assignment.format(name, value))
        else:
            lines += _statements(language, name, derivation.definitions[name])
    return [*lines, language.result.format(result)]


def _statements(language: Language, name: str, terms: Sequence[Term]) -> list[str]:
    """A long sum gets a statement for each term, since one huge expression overflows a parser's stack."""
    whole = " ".join(language.pieces(terms))
    if len(whole) <= _WIDTH:
        return [language.assignment.format(name, whole)]
    statements = [language.assignment.format(name, _broken(language.pieces(terms[:1])))]
    for term in terms[1:]:
        sign = "-" if term.coefficient < 0 else "+"
        statements.append(language.update.format(name, sign, _broken(language.magnitude(term))))
    return "\n".join(statements).split("\n")


def _broken(pieces: Sequence[str]) -> str:
    """One term. It breaks only inside its bracket, where all four languages read on past the end of a line."""
    return f"\n{INDENT}".join(wrap(pieces, _WIDTH))
