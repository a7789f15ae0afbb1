"""Reads and checks the within-subject factors that the user gives."""

import math
from collections.abc import Sequence
from typing import Any

from sphexact.common.english import listed
from sphexact.common.limits import is_sequence, shown, whole
from sphexact.common.lists import names as split_names
from sphexact.data.doubts.crossed_names import doubt_crossing, doubt_one_factor, shape_text
from sphexact.data.doubts.messages import Messages
from sphexact.data.formats.cells import as_text
from sphexact.data.formats.limits import MAX_MEASURES
from sphexact.data.samples.options import Options, as_list
from sphexact.data.samples.sample import Factor
from sphexact.errors import InputError


def factors_of(messages: Messages, options: Options, names: Sequence[str], plain: Sequence[str]) -> tuple[Factor, ...]:
    """The factors of the measures `names`. If none are given, a doubt offers any that the `plain` ones spell."""
    factors = tuple(_factor(messages, *pair) for pair in _pairs(messages, options.factors))
    if not factors:
        if options.commensurate:
            messages.doubts += doubt_one_factor(messages, len(names), plain)
        return ()
    if len({factor.name for factor in factors}) < len(factors):
        raise InputError(f"{messages.option('factors')} names a factor twice: give each its own name.")
    levels = [factor.levels for factor in factors]
    if (cells := math.prod(map(len, levels))) != len(names):
        raise InputError(
            f"The factors make {shape_text(levels)} = {cells:,} cells, and there are {len(names)} measures: "
            f"{listed(names)}. Mend the levels, or name the measures with {messages.option('measures')}."
        )
    messages.doubts += doubt_crossing(messages, levels, names)
    return factors


def _pairs(messages: Messages, given: Any) -> list[tuple[Any, Any]]:
    pairs = []
    for item in as_list(given):
        if isinstance(item, str) and "=" in item:
            item = [part.strip() for part in item.split("=", 1)]
        if not isinstance(item, list | tuple) or len(item) != 2:
            example = messages.option("factors", {"phase": ["pre", "post"]})
            raise InputError(f"The factor {shown(item)} needs a name and its levels or their number, as in {example}.")
        pairs.append((item[0], item[1]))
    return pairs


def _factor(messages: Messages, name: Any, given: Any) -> Factor:
    if not as_text(name).strip() or ":" in str(name):
        raise InputError(f"{shown(name)} cannot name a factor: a name is not empty, and a colon marks an interaction.")
    if isinstance(given, str) and not given.strip().isdigit():
        given = split_names(messages.option("factors"), given) if given.strip() else []
    if not is_sequence(given):
        given = range(1, whole(f"the number of levels of {name}", given, 2, MAX_MEASURES) + 1)
    levels = tuple(as_text(level).strip() for level in as_list(given))
    if len(levels) < 2 or not all(levels) or len(set(levels)) < len(levels):
        raise InputError(
            f"The factor {name} has the levels {shown(','.join(levels))}: give {messages.option('factors')} two or "
            "more different names for it, or their number."
        )
    return Factor(str(name), levels)
