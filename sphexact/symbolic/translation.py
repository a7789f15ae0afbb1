"""Writes functions in Python, C, R or Julia from one source, in a small part of Python.

The source has one statement to a line: `def`, `if`, `while`, `return`, an assignment, an update such as `+=`, or a
comment. Every value is a double. A power is `pow(a, b)`, an array is `zeros(length)`, and no index holds a bracket.
The last parameters may be marked `: float`, which converts them where a language has whole numbers that overflow.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from zlib import crc32

from sphexact.symbolic.languages import Language

INDENT = "    "
_POWER = re.compile(r"pow\((\w+|\([^()]*\)), (\w+|\([^()]*\))\)")
_MATH = re.compile(r"\b(?=(exp|expm1|log|log1p|sqrt|lgamma)\()")


def function(language: Language, name: str, plain: Sequence[str], converted: Sequence[str], body: list[str]) -> str:
    """Its arguments are the `plain` ones and then those that are `converted` to floating point."""
    parameters = ", ".join(language.parameter.format(argument) for argument in (*plain, *converted))
    conversions = [language.conversion.format(argument) for argument in converted if language.conversion]
    return "\n".join(block(language, language.opening.format(name, parameters), [*conversions, *body]))


def block(language: Language, opening: str, body: list[str]) -> list[str]:
    return [opening, *(INDENT + line for line in body), *filter(None, [language.closing])]


def translate(language: Language, source: str, is_of_one_law: bool = False) -> list[str]:
    """Each function of the source, guarded against being defined twice.

    If it `is_of_one_law`, the guard lets only the same text pass, so that another law's cannot silently stand for it.
    """
    functions = []
    for text in source.strip().split("\n\n"):
        heading, *lines = text.split("\n")
        name, *parameters = re.findall(r"\w+", heading.removeprefix("def ").replace(": float", ""))
        converted = re.findall(r"(\w+): float", heading)
        plain = [parameter for parameter in parameters if parameter not in converted]
        body = list(_statements(language, lines, set(parameters)))
        guard = name.upper().removeprefix("SPHEXACT_") + (f"_{crc32(text.encode()):X}" if is_of_one_law else "")
        functions.append(language.guard.format(name=guard, source=function(language, name, plain, converted, body)))
    return functions


def _statements(language: Language, indented: Sequence[str], known: set[str]) -> Iterator[str]:
    """The lines of one block. `known` has the names that are declared outside it."""
    lines, known = [line.removeprefix(INDENT) for line in indented], set(known)
    for place, line in enumerate(lines):
        if line.startswith(INDENT):
            continue
        keyword, _, rest = line.partition(" ")
        if keyword == "#":
            yield language.comment.format(rest)
        elif keyword == "return":
            yield language.result.format(_expression(language, rest))
        elif keyword in ("if", "while"):
            inner = list(takewhile(lambda later: later.startswith(INDENT), lines[place + 1 :]))
            opening = (language.branch if keyword == "if" else language.loop).format(_expression(language, rest[:-1]))
            yield from block(language, opening, list(_statements(language, inner, known)))
        else:
            yield _assignment(language, line, known)


def _assignment(language: Language, line: str, known: set[str]) -> str:
    name, operation, value = re.split(r" ([-+*/]?)= ", line, maxsplit=1)
    target = _expression(language, name)
    if operation:
        return language.update.format(target, operation, _expression(language, value))
    if name in known or "[" in name:
        return language.reassignment.format(target, _expression(language, value))
    known.add(name)
    if value.startswith("zeros("):
        return language.array.format(name, value.removeprefix("zeros(")[:-1])
    return language.assignment.format(name, _expression(language, value))


def _expression(language: Language, text: str) -> str:
    text = _MATH.sub(language.math, _POWER.sub(lambda power: language.raised.format(*power.groups()), text))
    text = re.sub(r"(\w+)\[([^]]*)\]", lambda element: language.element.format(*element.groups()), text)
    text = re.sub(r"\b(normal_\w+)\((\w+)\)", lambda call: language.special[call[1]].format(x=call[2]), text)
    return re.sub(r"\w+(?=\()", lambda name: language.renamed.get(name[0], name[0]), text)
