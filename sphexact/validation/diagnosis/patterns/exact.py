"""A tail of the exact law, with fault parameters for the statistic and the degrees of freedom."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.transform import null_transform
from sphexact.errors import InputError
from sphexact.hypotheses.base import GivenLaw, Hypothesis, pooled_runs
from sphexact.hypotheses.factors import Pooled, triangle
from sphexact.hypotheses.sphericity import is_two_step
from sphexact.validation.diagnosis.patterns.fault_parameters import FaultParameters
from sphexact.validation.diagnosis.patterns.moments import scale_of
from sphexact.validation.quantities.cases import Case

_GOAL = 72
_STATISTIC = "the statistic −2 log λ"


def tail(ar: BallArithmetic, case: Case, faults: FaultParameters) -> arb:
    scale = scale_of(case)
    law = faults.coarsely(ar, ("law", scale.design, getattr(scale.design, "p1", None)), partial(_law, scale.design))
    X = replace(scale, design=law).to_X(ar, case.inputs["x"])
    X = X * faults.factor(_STATISTIC) + faults.shift(_STATISTIC) / ar.num(law._weight)
    values = ar.memo(("tail", law, X.mid().man_exp()), lambda: values_at(null_transform(ar, law._law), X, _GOAL))
    return getattr(values, case.quantity.member)


def _law(design: Hypothesis, faults: FaultParameters) -> Hypothesis:
    """n and n1 move the trace's degrees of freedom with them; a change to one Γ alone does not."""
    if not is_two_step(design):
        return design
    runs, extra = [], triangle(design.p) + _halves(faults, "the trace")
    blocks = pooled_runs((design.N, design.N1), (design.p1, design.p2), (1, 1))
    for i, run in enumerate((run for run in blocks if run.length), start=1):
        alone = _halves(faults, f"block {i}")
        runs.append(run._replace(dof=run.dof + faults.steps("n" if i == 1 else "n1") + alone))
        extra -= alone * run.length
    if extra < 0 or min(run.dof for run in runs) < 1:
        raise InputError("These degrees of freedom give no law.")
    return GivenLaw(design, [Pooled(tuple(runs), extra)])


def _halves(faults: FaultParameters, name: str) -> int:
    return int(float(2 * faults.shift(f"the argument of Γ for {name}")))
