"""A hypothesis with its sizes in words, and any result as JSON."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.gamma_law import exact_text
from sphexact.hypotheses.sphericity import is_two_step


def design_text(design: Hypothesis) -> str:
    """
    >>> from sphexact import Design
    >>> design_text(Design(N1=41, N2=20, p1=5, p2=5))
    'N1 = 41, N2 = 20, p1 = 5, p2 = 5  (N = 61, p = 10; degrees of freedom n = 60, n1 = 40)'
    """
    if not design._traits.has_sizes:
        return f"{design_sizes(design)}  (f = {exact_text(design._f)}; −2 log λ is N X, N = {exact_text(design.N)})"
    degrees = (
        f"n = {design.n}, n1 = {design.n1}" if design._traits.in_paper or len(design.rows) > 1 else f"n = {design.n}"
    )
    return f"{design_sizes(design)}  (N = {design.N}, p = {design.p}; degrees of freedom {degrees})"


def design_sizes(design: Hypothesis) -> str:
    """
    >>> from sphexact.hypotheses import EqualCovariances
    >>> design_sizes(EqualCovariances(sizes=((14, 9), (20, 17)), columns=(3, 2)))
    'equal-covariances: sizes 14/9, 20/17; columns 3, 2'
    """
    if not design._traits.has_sizes:
        sides = (f"{side} {_first_pairs(design._sizes()[side])}" for side in ("numerator", "denominator"))
        return f"{design.hypothesis}: {'; '.join(sides)}"
    if is_two_step(design):
        return f"N1 = {design.N1}, N2 = {design.N2}, p1 = {design.p1}, p2 = {design.p2}"
    sizes = "; ".join(f"{name} {sizes_text(counts, ', ')}" for name, counts in design._sizes().items())
    return sizes if design._traits.in_paper else f"{design.hypothesis}: {sizes}"


def sizes_text(sizes: tuple[Any, ...], between: str = " ") -> str:
    """A list of sizes, in which the blocks of one group or set stand between slashes, and a law's pairs in brackets."""
    return between.join(map(_size_text, sizes))


def _size_text(size: Any) -> str:
    if not isinstance(size, tuple):
        return str(size)
    return f"({', '.join(map(exact_text, size))})" if isinstance(size[0], Fraction) else "/".join(map(str, size))


def _first_pairs(pairs: tuple[Any, ...]) -> str:
    return sizes_text(pairs) if len(pairs) <= 4 else f"{sizes_text(pairs[:3])} and {len(pairs) - 3:,} more"


def design_fields(design: Hypothesis) -> dict[str, Any]:
    """A Design has neither `hypothesis` nor `sizes` nor `sets`. Any other has the first, and those that apply."""
    if not design._traits.has_sizes:
        return {"hypothesis": design.hypothesis, **design._sizes()}
    names = ("N", "N1", "N2", "n", "n1", "p", "p1", "p2", "rows", "columns", "groups")
    fields = {name: getattr(design, name) for name in names}
    if design._traits.in_paper:
        return fields
    return {"hypothesis": design.hypothesis, **fields, **design._sizes()}


def json_text(document: Any) -> str:
    """JSON in which every number is a string, so that no reader rounds it to a double."""
    return json.dumps(_plain(document), indent=2, ensure_ascii=False) + "\n"


def _plain(item: Any) -> Any:
    if item is None or isinstance(item, bool | str):
        return item
    if isinstance(item, Hypothesis):
        return _plain(design_fields(item))
    if isinstance(item, Mapping):
        return {str(key): _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple) or getattr(item, "shape", None):
        return [_plain(element) for element in item]
    return str(item)
