"""An error that falls, or grows, like a power of N."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import Any, NamedTuple

from flint import arb

from sphexact.validation.diagnosis.patterns.errors import Pattern, Point, log10, short, short_above
from sphexact.validation.quantities.registry import DEFAULTS

_POWERS_OF_N = [k / 2 for k in range(-16, 9) if k]
_POWERS_OF_P = [k / 2 for k in range(-8, 17) if k]
# About the chance that scattered errors would lie as near to some power.
_CHANCE = 3e-3


class _Peak(NamedTuple):
    """The largest error of one design, with the largest reference. All four numbers are logarithms."""

    N: float
    p: float
    error: float
    reference: float
    alike: Hashable


class _Fit(NamedTuple):
    spread: float
    of_N: float
    of_p: float
    levels: list[float]


def power_of_N(wrong: Sequence[Point]) -> Pattern | None:
    """By one constant for all designs; else by one for each set that differs in its rows alone; else with p's help."""
    if not all(point.case.design and point.case.design._traits.has_sizes for point in wrong):
        return None
    if any(point.reference.is_zero() or point.error.is_zero() for point in wrong):
        return None
    for apart, powers_of_p in ((False, [0.0]), (True, [0.0]), (False, _POWERS_OF_P)):
        fits = [(fit, measure) for measure in _MEASURES if (fit := _fit(wrong, measure, apart, powers_of_p))]
        if fits:
            return _pattern(wrong[0].row.quantity, *min(fits), apart)
    return None


_MEASURES: dict[str, Callable[[Point], arb]] = {
    "relative": lambda point: point.error / point.reference,
    "absolute": lambda point: point.error,
}


def _peaks(wrong: Sequence[Point], measure: str) -> list[_Peak]:
    by_design: dict[Any, list[Point]] = {}
    for point in wrong:
        settings = tuple(point.case.inputs.get(name) for name in DEFAULTS)
        by_design.setdefault((point.case.design, settings), []).append(point)
    return [
        _Peak(
            log10(arb(design.N)),
            log10(arb(design.p)),
            max(log10(_MEASURES[measure](point)) for point in same),
            max(log10(point.reference) for point in same),
            (design.hypothesis, design.columns, design.groups, settings),
        )
        for (design, settings), same in by_design.items()
    ]


def _fit(wrong: Sequence[Point], measure: str, apart: bool, powers_of_p: list[float]) -> _Fit | None:
    series: dict[Hashable, list[_Peak]] = {}
    for peak in _peaks(wrong, measure):
        series.setdefault(peak.alike if apart else None, []).append(peak)
    sets = list(series.values())
    best = min(_spread(sets, of_N, of_p) for of_N, of_p in product(_POWERS_OF_N, powers_of_p))
    # The neighbouring powers must do clearly worse, also when p's power makes up for them.
    others = [of_N for of_N in (*_POWERS_OF_N, 0) if abs(of_N - best.of_N) == 0.5 or of_N == 0]
    rival = min(_spread(sets, of_N, of_p).spread for of_N, of_p in product(others, {0.0, *powers_of_p}))
    whole, reach = _spread(sets, 0, 0).spread, max(_range([peak.N for peak in same]) for same in sets)
    freedom = sum(len({(peak.N, peak.p) for peak in same}) - 1 for same in sets) - 0.5 - 2.5 * bool(best.of_p)
    if best.of_p and best.of_N > -1:  # N and p go together in most files, so a slight power of N proves little
        return None
    if freedom < 1 or reach < 0.6 or best.spread > min(0.6, 0.6 * rival) or (best.spread / whole) ** freedom > _CHANCE:
        return None
    # An absolute error that only follows its reference says nothing of N.
    follows = max(_range([peak.reference for peak in same]) for same in sets) > whole / 2
    flat = max(_range([peak.error - peak.reference for peak in same]) for same in sets) < whole / 2
    return None if measure == "absolute" and follows and flat else best


def _spread(sets: list[list[_Peak]], of_N: float, of_p: float) -> _Fit:
    rests = [[peak.error - of_N * peak.N - of_p * peak.p for peak in same] for same in sets]
    return _Fit(max(map(_range, rests)), of_N, of_p, [(max(rest) + min(rest)) / 2 for rest in rests])


def _range(numbers: list[float]) -> float:
    return max(numbers) - min(numbers)


def _pattern(quantity: str, fit: _Fit, measure: str, apart: bool) -> Pattern:
    level = None if apart and len(fit.levels) > 1 else short(arb(10) ** fit.levels[0], 3)
    within = short_above(1.01 * 10 ** (fit.spread / 2))  # with room for the rounding of the level
    of_p, condition = (f"·p^{fit.of_p:g}", " for a given p") if fit.of_p else ("", "")
    law = f"{level or 'C'}{of_p}·N^{fit.of_N:g}"
    statement = (
        f"The error {'falls' if fit.of_N < 0 else 'grows'} like N^{fit.of_N:g}{condition}: "
        f"in each design that fails, the largest {measure} error is within a factor of {within} of {law}"
        f"{'' if level else ', with one C for designs that differ in their rows alone'}."
    )
    figures = {"error": measure, "N": fit.of_N, "p": fit.of_p, "constant": level, "within": within}
    return Pattern(quantity, "power of N", statement, figures)
