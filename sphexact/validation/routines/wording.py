"""Sentences that are true of the cases by construction: where a routine fails, and how its numbers differ."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from itertools import permutations
from typing import Any, NamedTuple

from sphexact.common.english import counted, listed
from sphexact.distributions.approximations import METHODS
from sphexact.validation.routines.cases import SCORE, Dataset
from sphexact.validation.routines.recipes import SUITES
from sphexact.validation.routines.stages import constants

_CLOSE = 1e-6
_NAMED_RATIOS = {1 / math.log(10): "1/ln 10, as with logarithms to base 10", 1 / math.log(2): "1/ln 2, as with log₂"}
_COUNTS: dict[str, Callable[[Dataset], int]] = {
    "1": lambda case: 1,
    "p": lambda case: case.design.p,
    "g": lambda case: len(case.sizes),
    "N": lambda case: len(case.data),
    "(N − 1)": lambda case: len(case.data) - 1,
    "(N − g)": lambda case: len(case.data) - len(case.sizes),
    "(g − 1)": lambda case: len(case.sizes) - 1,
    "(p + 1)": lambda case: case.design.p + 1,
    "(p − 1)": lambda case: case.design.p - 1,
    "(N − p)": lambda case: len(case.data) - case.design.p,
}


class Difference(NamedTuple):
    """The routine has `value` where `right` belongs."""

    case: Dataset
    value: float
    right: float


class Law(NamedTuple):
    """How values differ from the right ones. The simplest has the least `rank`."""

    rank: int
    text: str


def title(method: str, cases: Sequence[Dataset]) -> str:
    """What the users of this hypothesis call the method."""
    if method == SCORE:
        return next((case.approximations[SCORE].name for case in cases if SCORE in case.approximations), "the score χ²")
    own = (case.design._usual_methods().get(method) for case in cases)
    return next(filter(None, own), METHODS[method].title)


def sizes_key(case: Dataset) -> Hashable:
    return case.sizes, case.design.rows, case.design.columns, case.sets, case.contrasts


def smallness(case: Dataset) -> tuple[int, str]:
    return case.data.size, case.id


def sizes_text(case: Dataset) -> str:
    sizes, design = case.sizes, case.design
    if len(sizes) == 1:
        rows = f"N = {sizes[0]}"
    else:
        rows = f"{len(sizes)} groups of {sizes[0] if len(set(sizes)) == 1 else listed(sizes)}"
    parts = [rows, f"p = {design.p} contrasts" if case.contrasts else f"p = {design.p}"]
    if case.sets and max(case.sets) > 1:
        parts.append(f"sets of {listed(case.sets)}")
    if design.N2:
        parts.append(counted(design.N2, "incomplete row"))
    return ", ".join(parts)


def number_text(value: float, digits: int = 7) -> str:
    return f"{value:.{digits}g}".replace("-", "−", value < 0)


def region(failing: Sequence[Dataset], cases: Sequence[Dataset]) -> str:
    """Where the failing cases lie among all, as in "where p ≤ 2". It is true of every one of them."""
    if len(failing) == len(cases):
        return "on every case"
    sized, others = (_covering(failing, cases, conditions) for conditions in (_size_conditions, _other_conditions))
    exact = [text for text, count in sized + others if count == len(failing)]
    text, count = min(sized, key=lambda found: found[1], default=("", len(cases)))
    if len(failing) < count <= min(1.5 * len(failing), 0.7 * len(cases)) and _flags(failing) not in exact:
        which = f": those {exact[0]}" if exact else ""
        return f"{text} (on {len(failing)} of those {count} cases{which})"
    if exact:
        return f"{exact[0]} ({counted(len(failing), 'case')} of {len(cases)})"
    text, count = min(sized + others, key=lambda found: found[1], default=("", len(cases)))
    if count < len(cases):
        return f"{text} (on {len(failing)} of those {count} cases)"
    return f"on {len(failing)} of the {len(cases)} cases"


_Conditions = Iterator[tuple[str, Callable[[Dataset], bool]]]


def _covering(
    failing: Sequence[Dataset], cases: Sequence[Dataset], conditions: Callable[[Sequence[Dataset]], _Conditions]
) -> list[tuple[str, int]]:
    """The conditions that every failing case meets, each with the number of all cases that do."""
    return [(text, sum(map(holds, cases))) for text, holds in conditions(failing) if all(map(holds, failing))]


def _size_conditions(failing: Sequence[Dataset]) -> _Conditions:
    if len({case.flag for case in failing}) == 1 and failing[0].flag in SUITES["hard"]:
        yield _flags(failing), lambda case: case.flag == failing[0].flag
    yield "with dropout", lambda case: case.design.N2 > 0
    yield "with sets of several columns", lambda case: max(case.sets or [1]) > 1
    yield "where there are groups", lambda case: len(case.sizes) > 1
    yield "where the groups are unequal", lambda case: len(set(case.sizes)) > 1
    yield "where the groups are equal", lambda case: len(set(case.sizes)) == 1 < len(case.sizes)
    for name in ("p", "g"):
        yield from _bounds(name, _COUNTS[name], failing)


def _other_conditions(failing: Sequence[Dataset]) -> _Conditions:
    flags, largest = {case.flag for case in failing}, max(float(case.pvalue) for case in failing)
    yield "where Box's F has its second form", _has_second_form
    yield "where Box's F has its first form", lambda case: not _has_second_form(case)
    if flags <= {"unsorted", *SUITES["hard"]}:
        yield _flags(failing), lambda case: case.flag in flags
    yield "where p and g − 1 both exceed 2", lambda case: min(case.design.p, len(case.sizes) - 1) > 2
    yield "where the df are odd", lambda case: case.df % 2 == 1
    yield "where p is odd", lambda case: case.design.p % 2 == 1
    yield from _bounds("N", _COUNTS["N"], failing)
    yield from _bounds("the smallest group's size", lambda case: min(case.sizes), failing)
    bound = 10.0 ** (math.floor(math.log10(max(largest, 1e-300))) + 1)
    yield f"where the exact p-value is below {bound:g}", lambda case: case.pvalue < bound


def _has_second_form(case: Dataset) -> bool:
    is_usual = "box-f" in case.design._usual_methods()
    return is_usual and any("b − M" in constant.name for constant in constants(case, "box-f"))


def _flags(cases: Sequence[Dataset]) -> str:
    return f"on cases flagged {listed(dict.fromkeys(case.flag for case in cases), 'or')}"


def _bounds(name: str, size: Callable[[Dataset], int], failing: Sequence[Dataset]) -> _Conditions:
    least, most = min(map(size, failing)), max(map(size, failing))
    if least == most:
        yield f"where {name} = {least}", lambda case: size(case) == least
    yield f"where {name} ≤ {most}", lambda case: size(case) <= most
    yield f"where {name} ≥ {least}", lambda case: size(case) >= least


def law_of(differences: Sequence[Difference], is_factor: bool = False) -> Law | None:
    """The simplest rule, if there is any, that gives each value from the right one and the sizes.

    A correction factor is also seen as 1 − ρ, and as the multiplier of −log W.
    """
    if len({sizes_key(one.case) for one in differences}) < 2:
        return None
    views: dict[str, Callable[[Difference], float]] = {
        "it is the right value times": lambda one: one.value / one.right,
        "it is the right value plus": lambda one: one.value - one.right,
        "it is": lambda one: one.value,
        "it is the right value to the power": lambda one: math.log(one.value) / math.log(one.right),
        "it is (1 − the right value) times": lambda one: one.value / (1 - one.right),
        "it is the logarithm of the right value times": lambda one: one.value / math.log(one.right),
    }
    if is_factor:
        views["1 − ρ is the right value times"] = lambda one: (1 - one.value) / (1 - one.right)
        views["the multiplier of −log W is the right one plus"] = lambda one: (
            (one.value - one.right) * one.case.design._weight
        )
    for name, rounding in (("down", math.floor), ("up", math.ceil), ("to a whole number", round)):
        if all(_is_close(one.value, rounding(one.right)) for one in differences) and differences[0].right > 1:
            return Law(0, f"it is the right value rounded {name}")
    cases = [one.case for one in differences]
    laws = (_law_of_view(start, cases, _viewed(view, differences)) for start, view in views.items())
    return min(filter(None, laws), key=lambda law: law.rank, default=None)


def _viewed(view: Callable[[Difference], float], differences: Sequence[Difference]) -> list[float]:
    try:
        return [view(one) for one in differences]
    except (ZeroDivisionError, ValueError):
        return [math.nan]


def _law_of_view(start: str, cases: Sequence[Dataset], numbers: Sequence[float]) -> Law | None:
    if not all(map(math.isfinite, numbers)):
        return None
    if all(_is_close(number, numbers[0]) for number in numbers):
        return Law(0, f"{start} {_simple(numbers[0]) or number_text(numbers[0])}".replace("plus −", "minus "))
    for top, bottom in permutations(_COUNTS, 2):
        terms = [(_COUNTS[top](case), _COUNTS[bottom](case)) for case in cases]
        if all(a and b for a, b in terms):
            first, *rest = (number * b / a for number, (a, b) in zip(numbers, terms, strict=True))
            if (times := _simple(first)) and len(set(terms)) > 2 and all(_is_close(one, first) for one in rest):
                term = top if bottom == "1" else f"{top}/{bottom}"
                return Law(1, f"{start} {term}" if times == "1" else f"{start} {times} × {term}")
    for name in ("p", "g"):
        by_count = _by_key([_COUNTS[name](case) for case in cases], numbers)
        if by_count and len(by_count) < len(set(map(sizes_key, cases))):
            values = [f"{_simple(x) or number_text(x)} at {name} = {n}" for n, x in sorted(by_count.items())[:4]]
            return Law(2, f"{start} a number that depends on {name} alone ({', '.join(values)})")
    by_sizes = _by_key(list(map(sizes_key, cases)), numbers)
    if by_sizes and len(by_sizes) < len(cases):
        return Law(3, f"{start} a number that depends on the sizes alone")
    return None


def _by_key(keys: Sequence[Hashable], numbers: Sequence[float]) -> dict[Any, float] | None:
    """The number of each key, if equal keys have equal numbers."""
    found = dict(zip(keys, numbers, strict=True))
    return found if all(_is_close(found[key], number) for key, number in zip(keys, numbers, strict=True)) else None


def _simple(number: float) -> str | None:
    """As a small fraction or a known constant, if it is one."""
    fraction = Fraction(number).limit_denominator(24)
    if _is_close(number, float(fraction)):
        return str(fraction).replace("-", "−")
    return next((text for ratio, text in _NAMED_RATIOS.items() if _is_close(number, ratio)), None)


def _is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_CLOSE, abs_tol=0 if b else 1e-12)
