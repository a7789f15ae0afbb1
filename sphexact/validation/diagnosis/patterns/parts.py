"""Which part of a formula, changed by a constant or by what depends on one thing alone, gives the values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.validation.diagnosis.patterns.errors import Pattern, Point
from sphexact.validation.diagnosis.patterns.fault_parameters import FaultParameters, Part, Setting
from sphexact.validation.diagnosis.patterns.fitting import RIGHT, Fitter
from sphexact.validation.diagnosis.patterns.formulas import formulas_for
from sphexact.validation.diagnosis.patterns.sentences import DESIGN, pattern_of
from sphexact.validation.quantities.cases import Case, describe_design
from sphexact.validation.quantities.designs import extent
from sphexact.validation.quantities.registry import ARGUMENTS

# The digits that a fit must gain, beyond those that its free numbers buy: in all, and in each row of a fit by groups.
_EVIDENCE, _EVIDENCE_BY_GROUPS, _EVIDENCE_A_ROW = 5, 8, 1.5
_HIGHEST_ORDER, _MOST_PARTS, _MOST_TOGETHER = 8, 60, 12


class Guess(NamedTuple):
    """The `parts` are free, and take one value in all rows that agree in `by`; in all rows if that is empty."""

    fitted: FittedFormula
    parts: tuple[Part, ...]
    by: tuple[str, ...]


@dataclass(frozen=True)
class FittedFormula:
    """A formula, and the parts that it has at each point where it applies, the most telling points first."""

    fitter: Fitter
    parts: dict[Point, list[Part]]


def guesses(ar: BallArithmetic, wrong: Sequence[Point], whole_only: bool) -> list[Guess]:
    """The simplest first: constants before what varies, and one part before several."""
    points = sorted(wrong, key=lambda point: -point.evidence)
    case, formulas = points[0].case, formulas_for(points[0].case.quantity)
    candidates = [_fitted_formula(Fitter(ar, formula), points) for formula in formulas[: 1 if whole_only else None]]
    candidates = [fitted for fitted in candidates if 2 * len(fitted.parts) > len(points)]
    varying = [name for name in (*ARGUMENTS, "order") if len({point.case.inputs.get(name) for point in points}) > 1]
    arguments, design = [name for name in varying if name != "order"], () if case.design is None else (DESIGN,)
    groupings: list[tuple[str, ...]] = [by for by in (design, *((name,) for name in varying)) if by]
    groupings += [(*design, name) for name in arguments if design and len(arguments) > 1]
    return [
        Guess(fitted, parts, by)
        for bys in ([()], [] if whole_only else groupings)
        for choices in (_single_parts, _families)
        for fitted in candidates
        for parts in choices(fitted)
        for by in bys
        if not (by and parts[0].is_coarse)
    ]


def _fitted_formula(fitter: Fitter, points: Sequence[Point]) -> FittedFormula:
    formula, parts = fitter.formula, {}
    for point in points:
        inputs, faults = point.case.inputs, FaultParameters()
        if formula.compute and (inputs.get("order", 0) > _HIGHEST_ORDER or float in map(type, inputs.values())):
            continue
        value = formula.at(fitter.ar, point, faults)
        is_faithful = formula.title != RIGHT or abs(value - point.reference) <= abs(point.reference) * 1e-15
        if value.is_finite() and is_faithful and (not formula.is_steep or value * point.value > 0):
            parts[point] = list(map(Part._make, faults.seen))
    return FittedFormula(fitter, parts)


def _single_parts(fitted: FittedFormula) -> Iterator[tuple[Part, ...]]:
    """A part that some failing row lacks cannot be the cause."""
    first, *others = fitted.parts.values()
    shared = set(first).intersection(*others)
    # Of parts that come to the same, such as κ3 and the term of order 1 in their signs, a whole term is the plainest.
    ordered = sorted(first, key=lambda part: not part.name.startswith("the term of"))
    yield from [(part,) for part in ordered if part in shared][:_MOST_PARTS]


def _families(fitted: FittedFormula) -> Iterator[tuple[Part, ...]]:
    seen = dict.fromkeys(part for parts in fitted.parts.values() for part in parts)
    for starts in fitted.fitter.formula.families:
        members = (part for part in seen if any(fnmatchcase(part.name, f"{start}*") for start in starts))
        if len(family := tuple(part for part in members if not part.is_coarse)) > 1:
            yield family


def tried(guess: Guess, failed: int) -> Pattern | None:
    fitted, key = guess.fitted, _key(guess.by)
    groups: dict[Any, list[Point]] = {}
    for point in fitted.parts:
        groups.setdefault(key(point.case), []).append(point)
    work = [
        (points, [part for part in guess.parts if any(part in fitted.parts[point] for point in points)])
        for points in groups.values()
    ]
    if guess.by and len(groups) < 2 or not _could_convince(work, guess.by):
        return None
    fits = _fits(fitted.fitter, work)
    done = [(points, list(setting)) for points, setting in fits]
    if 2 * sum(len(points) for points, _ in fits) <= len(fitted.parts) or not _could_convince(done, guess.by):
        return None
    plain = [(points, fitted.fitter.plainest(points, setting)) for points, setting in fits]
    twins = any(part._replace(is_coarse=True) in parts for part in guess.parts for parts in fitted.parts.values())
    outside = twins and not guess.parts[0].is_coarse
    return pattern_of(fitted.fitter.formula.title, guess.parts, guess.by, plain, failed, outside)


def _fits(fitter: Fitter, work: list[tuple[list[Point], list[Part]]]) -> list[tuple[list[Point], Setting]]:
    """A descent can miss a solution, so a few groups may go without one. Those that have one give hints to the rest."""
    fits: list[tuple[list[Point], Setting]] = []
    missed: list[tuple[list[Point], list[Part]]] = []
    # A group with rows to spare can refute the guess, and a small design does so cheaply.
    for points, parts in sorted(work, key=lambda job: (len(job[0]) <= len(job[1]), _size(job[0][0].case))):
        if (setting := fitter.fit(points, parts, [found for _, found in fits])) is not None:
            fits.append((points, setting))
        elif len(missed := [*missed, (points, parts)]) > (len(work) // 3 if fits else 1):
            return []
    for points, parts in missed if fits else ():
        if (setting := fitter.fit(points, parts, [found for _, found in reversed(fits)])) is not None:
            fits.append((points, setting))
    return fits


def _key(by: tuple[str, ...]) -> Callable[[Case], Any]:
    return lambda case: tuple(describe_design(case) if name == DESIGN else case.inputs[name] for name in by)


def _size(case: Case) -> int:
    return extent(case.design)[0] if case.design else 0


def _could_convince(work: list[tuple[list[Point], list[Part]]], by: tuple[str, ...]) -> bool:
    """Each free number can be spent on the most telling row of its group. A row that is repeated counts once."""
    if not all(0 < len(parts) <= _MOST_TOGETHER for _, parts in work):
        return False
    spare = [
        list({(point.value.man_exp(), point.reference.man_exp()): point.evidence for point in points}.values())[
            len(parts) :
        ]
        for points, parts in work
    ]
    evidence, count = sum(map(sum, spare)), sum(map(len, spare))
    if not by:
        return evidence >= _EVIDENCE
    return evidence >= max(_EVIDENCE_BY_GROUPS, _EVIDENCE_A_ROW * count) and 2 * sum(map(bool, spare)) >= len(spare)
