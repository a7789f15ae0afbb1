"""Cells of a table that could not be computed. Each is left empty, and the reason is kept under the cell's name."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from sphexact.errors import PrecisionError

T = TypeVar("T")

_MOST_NAMED = 20


def attempt(failures: dict[str, str], name: str, compute: Callable[..., T], *arguments: Any) -> T | None:
    """`compute(*arguments)`; or None if its digits are not reached, and then `failures[name]` says why."""
    try:
        return compute(*arguments)
    except PrecisionError as error:
        failures[name] = str(error)
        return None


def failure_lines(failures: Mapping[str, str]) -> list[str]:
    """
    >>> failure_lines({"mean": "Too far out.", "variance": "Too far out."})
    ['Left empty: mean; variance. Too far out.']
    """
    names: dict[str, list[str]] = {}
    for name, reason in failures.items():
        names.setdefault(reason, []).append(name)
    for cells in names.values():
        if len(cells) > _MOST_NAMED:
            cells[_MOST_NAMED:] = [f"and {len(cells) - _MOST_NAMED:,} more"]
    return [f"Left empty: {'; '.join(cells)}. {reason}" for reason, cells in names.items()]


def require_whole(failures: Mapping[str, str]) -> None:
    """For a command to call once it has printed what it has, so that its exit status tells of the gaps."""
    if failures:
        raise PrecisionError(" ".join(["The output is not whole.", *failure_lines(failures)]))
