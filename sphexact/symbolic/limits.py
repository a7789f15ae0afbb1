"""The highest symbolic orders. The number of terms grows like the number of partitions of the order."""

from typing import Any

from sphexact.common.limits import MAX_ORDER, MAX_SADDLEPOINT_ORDER, shown, whole
from sphexact.errors import InputError

MAX_SYMBOLIC_ORDER = {
    "edgeworth": 35,
    "cornish-fisher": 25,
    "gamma": 35,
    "large-sample": 20,
    "cumulants": 35,
    "saddlepoint": 20,
}


def checked_order(expansion: str, order: Any, least: int = 0, name: str = "order") -> int:
    number, most = whole(name, order, least), MAX_SYMBOLIC_ORDER[expansion]
    if number > most:
        numeric = MAX_SADDLEPOINT_ORDER if expansion == "saddlepoint" else MAX_ORDER
        raise InputError(
            f"{name} = {shown(order)} is past the limit: in symbols, {name} must be at most {most} for {expansion}. "
            f"For the values of a given design, the numeric classes and `sphexact eval` go to order {numeric}."
        )
    return number
