"""A tail of the paper's exact law, with degrees of freedom that may be off by one or two."""

from __future__ import annotations

import math
from typing import Any

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.distributions.scale import Scale
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.transform import null_transform
from sphexact.hypotheses.base import GivenLaw, Hypothesis, pooled_runs
from sphexact.hypotheses.factors import Pooled, triangle
from sphexact.hypotheses.sphericity import is_two_step
from sphexact.validation.diagnosis.patterns.errors import Point
from sphexact.validation.diagnosis.stages.model import Model, Stages

_BITS = 56


def _error(name: str, stages: Stages) -> int:
    """The engine takes whole degrees of freedom, so each error is a switch."""
    faults = {step: f"{name} too {'large' if step > 0 else 'small'} by {abs(step)}" for step in (1, -1, 2, -2)}
    return sum(step for step, fault in faults.items() if stages.switch(fault))


def _factor(design: Hypothesis, stages: Stages) -> Pooled:
    """n and n1 move the trace's degrees of freedom with them; an error in one block's Γ alone does not."""
    runs, extra = [], triangle(design.p) + _error("the degrees of freedom of the trace are", stages)
    blocks = pooled_runs((design.N, design.N1), (design.p1, design.p2), (1, 1))
    for i, (name, run) in enumerate(zip(("n", "n1"), blocks, strict=True), start=1):
        if run.length:
            alone = _error(f"the degrees of freedom in each Γ of block {i} are", stages)
            runs.append(run._replace(dof=run.dof + _error(f"{name} is", stages) + alone))
            extra -= alone * run.length
    return Pooled(tuple(runs), extra)


def _tail(ar: BallArithmetic, point: Point, stages: Stages) -> Any:
    case, design = point.case, point.case.design
    if design is None or not is_two_step(design):
        return math.nan
    factor = _factor(design, stages)
    if not stages.setting:
        return point.reference  # which saves an inversion for every row
    runs, extra = factor
    if extra < 0 or min(run.dof for run in runs) < 1:
        return math.nan
    faulty = GivenLaw(design, [factor])
    X = Scale(faulty, case.inputs["scale"]).to_X(ar, case.inputs["x"])
    return getattr(values_at(null_transform(ar, faulty._law), X, _BITS), case.quantity.member)


EXACT_TAIL = Model(_tail)
