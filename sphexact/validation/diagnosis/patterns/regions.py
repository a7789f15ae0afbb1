"""Where the failing rows lie, if they keep to one side of something."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.distributions.approximations import BoxF, named_method
from sphexact.distributions.scale import Scale
from sphexact.validation.diagnosis.patterns.errors import Pattern
from sphexact.validation.judging import CheckedRow
from sphexact.validation.quantities.cases import Case, cell_text
from sphexact.validation.quantities.registry import ARGUMENTS, FLAGS, INDICES

# The chance that rows failing at random would keep to a region. A threshold is picked to suit them, so it needs less.
_CHANCE, _CHANCE_OF_THRESHOLD = 1e-3, 1e-4
_DEVIATIONS, _DISTANCE = "T", "|T|"
_DROPOUT, _SECOND_FORM = "N2 > 0", "Box's F has its second form (c₂ < c₁²)"


class _Region(NamedTuple):
    feature: str
    relation: str
    limit: Any
    inside: list[bool]


def region(ar: BallArithmetic, rows: Sequence[CheckedRow], exactly: bool) -> Pattern | None:
    """The tightest region that holds every failing row, and with `exactly` no other. Of equals, the likeliest cause."""
    failed = [row.fault is not None for row in rows]
    features = [dict(_features(ar, row._case)) for row in rows]
    names = [name for name in features[0] if all(name in own for own in features)]
    regions = [found for name in names for found in _regions(name, [own[name] for own in features], failed)]
    telling = [found for found in regions if _is_telling(found, failed)]
    best = min(telling, key=lambda found: sum(found.inside), default=None)
    if best is None or exactly and best.inside != failed:
        return None
    pattern = _pattern(best, rows, sum(failed))
    if best.feature == _SECOND_FORM and (of_p := [found for found in telling if found.feature == "p"]):
        return replace(pattern, statement=f"{pattern.statement} They lie {_where(of_p[0])}.")
    return pattern


def _features(ar: BallArithmetic, case: Case) -> Iterator[tuple[str, Any]]:
    """Truths and words, which a region fixes, and numbers, which it bounds. The likeliest causes come first."""
    inputs, design = case.inputs, case.design
    if design is not None:
        if design._traits.has_sizes:
            yield _DROPOUT, design.N2 > 0
            yield "there are several groups", design.groups[0] > 1
        if sizes := design.sizes:
            yield "the groups differ in size", len(set(sizes)) > 1
        if "method" in inputs:
            yield "method", inputs["method"]
            if isinstance(method := named_method(inputs["method"], design), BoxF):
                yield _SECOND_FORM, method.is_second_form
        yield "hypothesis", design.hypothesis
        if isinstance(inputs.get("x"), Fraction) and math.isfinite(T := float(_standardized(ar, case))):
            yield from ((_DEVIATIONS, T), (_DISTANCE, abs(T)))
    yield from (
        (name, inputs[name]) for name in ("order", "scale", *FLAGS, *ARGUMENTS) if name in inputs and name != "x"
    )
    yield from ((f"{name} is odd", inputs[name] % 2 == 1) for name in INDICES if name in inputs)
    if design is not None and design._traits.has_sizes:
        yield from (("p", design.p), ("N", design.N), ("N1 − p", design.N1 - design.p))
        yield "the number of groups", design.groups[0]
        yield from (("N / p", design.N / design.p), ("p is odd", design.p % 2 == 1))
        yield "there are more than two steps", len(design.rows) > 2


def _standardized(ar: BallArithmetic, case: Case) -> Any:
    assert case.design is not None
    return Scale(case.design, case.inputs["scale"]).to_T(ar, case.inputs["x"]).mid()


def _regions(name: str, values: list[Any], failed: list[bool]) -> Iterator[_Region]:
    at_fault = [value for value, bad in zip(values, failed, strict=True) if bad]
    if isinstance(values[0], bool | str):
        if len(set(at_fault)) == 1:
            yield _Region(name, "=", at_fault[0], [value == at_fault[0] for value in values])
        return
    least, most = _outwards(min(at_fault), math.floor), _outwards(max(at_fault), math.ceil)
    yield _Region(name, "≥", least, [value >= least for value in values])
    yield _Region(name, "≤", most, [value <= most for value in values])


def _outwards(limit: Any, rounding: Callable[[Any], int]) -> Any:
    """What we have computed is rounded to be read; an input stays as it is."""
    if isinstance(limit, float) and math.isfinite(limit):
        return Fraction(rounding(Fraction(limit) * 100), 100)
    return limit


def _is_telling(found: _Region, failed: list[bool]) -> bool:
    count, inside, bad = len(failed), sum(found.inside), sum(failed)
    if inside == count or 2 * bad < inside:
        return False
    if found.feature == _DROPOUT and inside == bad >= 3:  # asked of every file, and not picked from among many
        return True
    log_chance = sum(math.log((inside - i) / (count - i)) for i in range(bad))
    return log_chance <= math.log(_CHANCE if found.relation == "=" else _CHANCE_OF_THRESHOLD)


def _pattern(found: _Region, rows: Sequence[CheckedRow], failed: int) -> Pattern:
    inside = sum(found.inside)
    others = len(rows) - inside
    statement = (
        f"Rows fail only {_where(found)}: {f'all {inside}' if failed == inside else f'{failed} of the {inside}'} such "
        f"rows fail, and {'the other passes' if others == 1 else f'the other {others} pass'}."
    )
    limit = found.limit if found.relation == "=" else cell_text(found.limit)
    figures = {"feature": found.feature, "relation": found.relation, "limit": limit}
    return Pattern(rows[0].quantity, "region", statement, figures)


def _where(found: _Region) -> str:
    feature, relation, limit, _ = found
    if feature in FLAGS:
        return f"{'with' if limit else 'without'} {feature}"
    if isinstance(limit, bool):
        return f"where {feature}" if limit else "where N2 = 0" if feature == _DROPOUT else f"unless {feature}"
    condition = f"{feature} {relation} {cell_text(limit)}"
    if feature == _DEVIATIONS and (limit > 0) == (relation == "≥"):
        return f"in the {'upper' if limit > 0 else 'lower'} tail, where the standardized statistic {condition}"
    if feature in (_DEVIATIONS, _DISTANCE):
        return f"where the standardized statistic {condition}"
    return f"where {condition}"
