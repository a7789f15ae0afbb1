"""A design in both countings, and results as JSON."""

import json
from collections.abc import Mapping
from typing import Any

from sphexact.design import Design, is_two_step


def design_text(d: Design) -> str:
    """
    >>> design_text(Design(N1=41, N2=20, p1=5, p2=5))
    'N1 = 41, N2 = 20, p1 = 5, p2 = 5  (N = 61, p = 10; degrees of freedom n = 60, n1 = 40)'
    """
    return f"{design_sizes(d)}  (N = {d.N}, p = {d.p}; degrees of freedom n = {d.n}, n1 = {d.n1})"


def design_sizes(d: Design) -> str:
    if is_two_step(d):
        return f"N1 = {d.N1}, N2 = {d.N2}, p1 = {d.p1}, p2 = {d.p2}"
    blocks = {"rows": d.rows, "columns": d.columns, "groups": d.groups}
    return "; ".join(f"{name} {', '.join(map(str, counts))}" for name, counts in blocks.items())


def design_fields(design: Design) -> dict[str, Any]:
    names = ("N", "N1", "N2", "n", "n1", "p", "p1", "p2", "rows", "columns", "groups")
    return {name: getattr(design, name) for name in names}


def json_text(document: Any) -> str:
    """JSON in which every number is a string, so that no reader rounds it to a double."""
    return json.dumps(_plain(document), indent=2, ensure_ascii=False) + "\n"


def _plain(item: Any) -> Any:
    if item is None or isinstance(item, bool | str):
        return item
    if isinstance(item, Design):
        return _plain(design_fields(item))
    if isinstance(item, Mapping):
        return {str(key): _plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple) or getattr(item, "shape", None):
        return [_plain(element) for element in item]
    return str(item)
