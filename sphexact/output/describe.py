"""A hypothesis with its sizes in words, and any result as JSON."""

import json
from collections.abc import Mapping
from typing import Any

from sphexact.design import is_two_step
from sphexact.hypothesis import Hypothesis


def design_text(design: Hypothesis) -> str:
    """
    >>> from sphexact import Design
    >>> design_text(Design(N1=41, N2=20, p1=5, p2=5))
    'N1 = 41, N2 = 20, p1 = 5, p2 = 5  (N = 61, p = 10; degrees of freedom n = 60, n1 = 40)'
    """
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
    if is_two_step(design):
        return f"N1 = {design.N1}, N2 = {design.N2}, p1 = {design.p1}, p2 = {design.p2}"
    sizes = "; ".join(f"{name} {sizes_text(counts, ', ')}" for name, counts in design._sizes().items())
    return sizes if design._traits.in_paper else f"{design.hypothesis}: {sizes}"


def sizes_text(sizes: tuple[Any, ...], between: str = " ") -> str:
    """A list of sizes, in which the blocks of one group or set stand between slashes."""
    return between.join("/".join(map(str, size)) if isinstance(size, tuple) else str(size) for size in sizes)


def design_fields(design: Hypothesis) -> dict[str, Any]:
    """A Design has neither `hypothesis` nor `sizes` nor `sets`. Any other has the first, and those that apply."""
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
