"""The search for the fewest stages whose departure gives the failing rows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.validation.diagnosis.patterns.errors import Point
from sphexact.validation.diagnosis.stages import expansions, methods
from sphexact.validation.diagnosis.stages.departure import DESIGN, Departure
from sphexact.validation.diagnosis.stages.exact import EXACT_TAIL
from sphexact.validation.diagnosis.stages.fitting import Fitter, Group, allowance, evidence
from sphexact.validation.diagnosis.stages.model import WHOLE_VALUE, Model, Stage, Stages
from sphexact.validation.diagnosis.stages.rules import Rule, rules, sizes_of
from sphexact.validation.diagnosis.stages.transcription import TRANSCRIPTION
from sphexact.validation.quantities.cases import Case, cell_text, describe_design
from sphexact.validation.quantities.designs import extent
from sphexact.validation.quantities.registry import ARGUMENTS

# The digits that a fit must gain beyond those that its free numbers buy: with a rule, without, and then in each row.
_EVIDENCE, _EVIDENCE_WITHOUT_RULE, _EVIDENCE_A_ROW = 5, 8, 2
_HIGHEST_ORDER = 8
_FAITHFUL = 1e-9
_TAILS, _QUANTILES = ("cdf", "sf"), ("ppf", "isf")
_OF_MISCOPIES = (TRANSCRIPTION, EXACT_TAIL)
_MODELS = {
    "Exact": dict.fromkeys(_TAILS + _QUANTILES, methods.METHOD)
    | dict.fromkeys(("cumulant", "mean", "var", "lambda_moment", "cf"), expansions.MOMENT),
    "Approximation": dict.fromkeys((*_TAILS, *_QUANTILES, "statistic"), methods.METHOD),
    "Edgeworth": dict.fromkeys((*_TAILS, "pdf"), expansions.EDGEWORTH),
    "CornishFisher": dict.fromkeys(_QUANTILES, expansions.CORNISH_FISHER),
    "ErrorBounds": dict.fromkeys(("I2", "U2", "U2_simple"), expansions.MIDDLE_TERM),
    "LargeSample": dict.fromkeys(_TAILS + _QUANTILES, expansions.LARGE_SAMPLE) | {"rho": methods.RHO},
}


def departure(ar: BallArithmetic, wrong: Sequence[Point], right: Sequence[Point], several: bool) -> Departure | None:
    """The plainest departure of one stage, or else of `several` that go together."""
    points = sorted(filter(_is_in_doubles, wrong), key=evidence, reverse=True)
    found: list[Departure] = []
    for model, by in _ways(points) if points else ():
        is_settled = any(one.rows == len(points) and one.cost <= 1 for one in found)
        if model in _OF_MISCOPIES and (several or is_settled):
            continue  # it is slow, and has nothing plainer to offer
        fitter = Fitter(ar, model)
        groups = _groups(fitter, points, by)
        if 2 * sum(len(group.points) for group in groups) > len(points):
            choices = _families(model, groups) if several else _single_stages(groups)
            fits = filter(None, (_tried(fitter, groups, free, by) for free in choices))
            found += (fit for fit in fits if model not in _OF_MISCOPIES or _spares(fitter, fit.stages[0], right))
    if not found:
        return None
    best = min(found, key=lambda one: one.rank)
    rivals = [one for one in found if one.rows == best.rows and (one.has_rule or not best.has_rule)]
    others = [] if several else [one.stages[0] for one in rivals]
    return replace(best, alternatives=tuple(stage for stage in others if stage.name != best.stages[0].name))


def _spares(fitter: Fitter, stage: Stage, right: Sequence[Point]) -> bool:
    """A miscopy is in the code for every row, so it is not the cause if it would spoil one that passes."""

    def is_spoilt(point: Point) -> bool:
        if not (_is_modelled(point) and _is_faithful(fitter, point, Stages())):
            return False
        miss = abs(fitter.value(point, Stages({stage: 1})) - float(point.value))
        return miss > max(allowance(point), 10 * float(point.error), _FAITHFUL * abs(float(point.value)))

    return stage.kind != "switch" or not any(map(is_spoilt, filter(_is_in_doubles, right)))


def _is_modelled(point: Point) -> bool:
    inputs = point.case.inputs
    return inputs.get("order", 0) <= _HIGHEST_ORDER and float not in map(type, inputs.values())


def _is_in_doubles(point: Point) -> bool:
    return 1e-300 < abs(float(point.reference)) < 1e300 and abs(float(point.value)) < 1e300


def _ways(points: Sequence[Point]) -> Iterator[tuple[Model, str]]:
    """Each model, with what its stages may depend on."""
    quantity = points[0].case.quantity
    yield WHOLE_VALUE, DESIGN
    if model := _MODELS.get(quantity.owner.__name__, {}).get(quantity.member):
        yield model, DESIGN
    if quantity.name == points[0].row.quantity:  # code that means another formula has not copied it from the paper
        yield EXACT_TAIL if quantity.name in ("exact.cdf", "exact.sf", "exact.pdf") else TRANSCRIPTION, DESIGN
    for name in (*ARGUMENTS, "order"):
        if len({point.case.inputs.get(name) for point in points}) > 1:
            yield WHOLE_VALUE, name


def _groups(fitter: Fitter, points: Sequence[Point], by: str) -> list[Group]:
    """The rows that the model can compute. First come the groups that can refute a guess, and do so cheaply."""
    groups: dict[object, Group] = {}
    for point in points:
        case, stages = point.case, Stages()
        if fitter.model is not WHOLE_VALUE and not _is_modelled(point):
            continue
        key = (case.design, case.inputs.get("method"), case.inputs.get("scale")) if by == DESIGN else case.inputs[by]
        if _is_faithful(fitter, point, stages):
            place = describe_design(case) if by == DESIGN else f"{by}={cell_text(case.inputs[by])}"
            group = groups.setdefault(key, Group(place, [], {}))
            group.points.append(point)
            group.right.update(stages.right)
    return sorted(groups.values(), key=lambda group: (len(group.points) < 3, _size(group.points[0].case)))


def _is_faithful(fitter: Fitter, point: Point, stages: Stages) -> bool:
    """Whether the model, with nothing changed, gives the reference."""
    found = fitter.value(replace(point, value=point.reference), stages)
    return math.isclose(found, float(point.reference), rel_tol=_FAITHFUL)


def _size(case: Case) -> tuple[int, ...]:
    return extent(case.design) if case.design else ()


def _single_stages(groups: Sequence[Group]) -> list[tuple[Stage, ...]]:
    """A stage that some design lacks cannot be the cause."""
    return [(stage,) for stage in groups[0].right if all(stage in group.right for group in groups)]


def _families(model: Model, groups: Sequence[Group]) -> list[tuple[Stage, ...]]:
    seen = dict.fromkeys(stage for group in groups for stage in group.right)
    families = (tuple(stage for stage in seen if stage.name.startswith(starts)) for starts in model.families)
    return [family for family in dict.fromkeys(families) if len(family) > 1]


def _tried(fitter: Fitter, groups: Sequence[Group], free: tuple[Stage, ...], by: str) -> Departure | None:
    """A descent can miss a solution, so a few groups may go without one."""
    solved: list[Group] = []
    settings: list[dict[Stage, float]] = []
    for tried, group in enumerate(groups, start=1):
        own = [stage for stage in free if stage in group.right]
        if 0 < len(own) <= len(group.points) and (setting := fitter.solve(group, own)) is not None:
            solved.append(group)
            settings.append(setting)
        elif tried - len(solved) > (len(groups) // 4 if solved else min(len(groups) // 4, 1)):
            return None
    found = {stage: _rule(fitter, stage, solved, settings, by) for stage in free}
    changed = {stage: rule for stage, rule in found.items() if not _is_right(stage, solved, settings)}
    if not changed or not _convinces(solved, settings, list(found.values()), free[0].kind == "switch"):
        return None
    return Departure(by, solved, settings, changed)


def _rule(
    fitter: Fitter, stage: Stage, groups: Sequence[Group], settings: list[dict[Stage, float]], by: str
) -> Rule | None:
    """The plainest that gives every row. Its values replace those in `settings`."""
    having = [(group, setting) for group, setting in zip(groups, settings, strict=True) if stage in setting]
    if not having or stage.kind == "switch":
        return None
    having.sort(key=lambda pair: -evidence(pair[0].points[0]))
    sizes = [sizes_of(group) if by == DESIGN else {} for group, _ in having]
    first, right = having[0][1][stage], having[0][0].right[stage]
    for rule in rules(stage, [group.right[stage] for group, _ in having], sizes, first):
        if abs(rule.value(right, sizes[0]) - first) <= abs(first - right) / 20 + abs(right) * 1e-6 + 1e-9:
            values = [rule.value(group.right[stage], own) for (group, _), own in zip(having, sizes, strict=True)]
            pairs = list(zip(having, values, strict=True))
            if all(fitter.gives(group.points, {**setting, stage: x}) for (group, setting), x in pairs):
                for (_, setting), x in pairs:
                    setting[stage] = x
                return rule
    return None


def _is_right(stage: Stage, groups: Sequence[Group], settings: Sequence[dict[Stage, float]]) -> bool:
    pairs = zip(groups, settings, strict=True)
    return all(setting[stage] == group.right[stage] for group, setting in pairs if stage in setting)


def _convinces(
    groups: Sequence[Group], settings: Sequence[dict[Stage, float]], found: Sequence[Rule | None], is_switch: bool
) -> bool:
    """Each free number can be spent on the most telling row of its group. A row that is repeated counts once."""
    gains = [list({(float(p.value), float(p.reference)): evidence(p) for p in g.points}.values()) for g in groups]
    if is_switch or all(found):
        every = sorted(gain for own in gains for gain in own)
        costs = [rule.cost for rule in found if rule]
        if is_switch:  # the more there are to pick from, the likelier is a fit by chance
            return sum(every) >= _EVIDENCE + math.log10(sum(stage.kind == "switch" for stage in groups[0].right))
        return sum(every[: -len(costs) or None]) >= _EVIDENCE and sum(every) >= _EVIDENCE + sum(costs)
    spare = [own[len(setting) :] for own, setting in zip(gains, settings, strict=True)]
    least = max(_EVIDENCE_WITHOUT_RULE, _EVIDENCE_A_ROW * sum(map(len, spare)))
    return sum(map(sum, spare)) >= least and 2 * sum(map(bool, spare)) >= len(spare)
