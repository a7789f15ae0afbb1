"""The known slips. Each way of making one turns a case into the case that the faulty code computes instead."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

from sphexact.arithmetic.ball import BallArithmetic, midpoint
from sphexact.arithmetic.precision import Evaluator
from sphexact.common.limits import MAX_ORDER
from sphexact.distributions import Approximation, CornishFisher, Edgeworth, ErrorBounds, Exact, LargeSample, Saddlepoint
from sphexact.distributions.approximations import METHODS
from sphexact.distributions.scale import SCALES, Scale
from sphexact.validation.diagnosis.slips import laws
from sphexact.validation.diagnosis.slips.approximations import StandIn, stand_ins
from sphexact.validation.diagnosis.slips.expansions import FaultyEdgeworth
from sphexact.validation.quantities.cases import Case

_HIGHEST_ORDER_TRIED, _HIGHEST_ORDER_PAIRED = 10, 4
_OTHER_TAIL = {"cdf": "sf", "logcdf": "logsf", "ppf": "isf"}
_OTHER_TAIL |= {upper: lower for lower, upper in _OTHER_TAIL.items()}
_NULL_LAWS = (Exact, Approximation, Edgeworth, CornishFisher, LargeSample, Saddlepoint, ErrorBounds)
_SHIFT_DIGITS = 60


class Slip(NamedTuple):
    """`apply` returns the case itself where the slip changes nothing, and may raise `InputError`."""

    name: str
    detail: str
    apply: Callable[[Case], Case]
    is_common: bool = True
    stand_in: StandIn | None = None


def slips() -> Iterator[Slip]:
    """Several may share a name: they are ways of making the same slip. Each can be made on top of those before it."""
    yield from _of_settings()
    for name, detail, apply in laws.law_slips():
        is_common = name not in ("another hypothesis", "p off by one")
        yield Slip(name, detail, partial(_of_law, name, apply), is_common)
    detail = "The covariances have the divisors N_k and N but the weights N_k − 1, which shifts the statistic."
    yield Slip(laws.BIASED, detail, _biased)
    yield Slip("the other tail", "The lower and the upper tail have changed places.", _other_tail)
    yield Slip("the missing 1/k!", "Each γ_{k,j} must be divided by k!.", _without_factorials)
    detail = "The expansion uses the probabilists': h₂(x) = x² − 1, not 4x² − 2."
    yield Slip("physicists' Hermite polynomials", detail, _physicists)
    for stand_in in stand_ins():
        name = f"{stand_in.name} in place of the exact law"
        yield Slip(name, stand_in.detail, stand_in.apply, stand_in.is_usual, stand_in)


def pairs(singles: Sequence[Slip]) -> Iterator[Slip]:
    """Any slip in a usual approximation; or where there are none, two common slips. `singles` are in `slips`' order."""
    has_approximations = any(slip.stand_in for slip in singles)
    for first, second in combinations(singles, 2):
        is_likely = second.stand_in is not None if has_approximations else first.is_common
        if is_likely and second.is_common and first.name != second.name and first.stand_in is None:
            name, detail = f"{second.name}, and {first.name}", f"{second.detail} {first.detail}"
            yield Slip(name, detail, partial(_both, first, second))


def _both(first: Slip, second: Slip, case: Case) -> Case:
    return second.apply(first.apply(case))


def _of_settings() -> Iterator[Slip]:
    advice = "Set as_printed to check against the printed form."
    yield Slip(
        "Theorem 3 as printed",
        f"The terms are divided by m and m² although the cumulants already are of those orders. {advice}",
        partial(_as_printed, CornishFisher),
    )
    yield Slip("Theorem 1 as printed", f"The term in β²/N² is missing. {advice}", partial(_as_printed, LargeSample))
    yield Slip("ρ missing", "The values are those of −2 log λ, not of −2ρ log λ.", partial(_with, "modified", False))
    detail = "The values are those of the series for −2ρ log λ. Set modified to check against it."
    yield Slip("ρ where none belongs", detail, partial(_with, "modified", True))
    for method in METHODS:
        yield Slip("another method", f"The values are those of the method {method}.", partial(_with, "method", method))
    for scale in SCALES:
        yield Slip("another scale", f"The values are those of the scale {scale}.", partial(_with, "scale", scale))
    for order in range(_HIGHEST_ORDER_TRIED + 1):
        detail = f"The values are those of order {order}."
        yield Slip("another order", detail, partial(_of_order, 0, order), order <= _HIGHEST_ORDER_PAIRED)
    for step in (-2, -1, 1, 2):
        detail = f"The order is too {'high' if step > 0 else 'low'} by {abs(step)}."
        yield Slip("another order", detail, partial(_of_order, 1, step), abs(step) == 1)


def _with(name: str, value: Any, case: Case) -> Case:
    return case.with_inputs(**{name: value}) if name in case.inputs else case


def _as_printed(owner: type, case: Case) -> Case:
    return _with("as_printed", True, case) if case.quantity.owner is owner else case


def _of_order(factor: int, step: int, case: Case) -> Case:
    return _with("order", min(max(factor * case.inputs.get("order", 0) + step, 0), MAX_ORDER), case)


def _of_law(name: str, apply: Callable[[Any], Any], case: Case) -> Case:
    if case.design is None or case.quantity.owner not in _NULL_LAWS:
        return case
    if name == laws.DOF_AS_WEIGHTS and case.inputs.get("scale", "lrt") != "lrt":
        return case  # on the other scales it is τ1 = n1/n
    if name == laws.RATIO_OF_DOF and case.quantity.owner is LargeSample:
        # Theorem 1 is written in N and τ1 alone; everywhere else n1 stands beside τ1 and keeps its value.
        apply = partial(laws.ratio_of_dof, keeps_dof=False)
    return replace(case, design=apply(case.design))


def _biased(case: Case) -> Case:
    design, x = case.design, case.inputs.get("x")
    if design is None or design.sizes is None or design.N2 or x is None or isinstance(x, float):
        return case
    scale = Scale(design, case.inputs["scale"])

    def shift(ar: BallArithmetic) -> Fraction:
        return midpoint(laws.bias_of_divisors(ar, design) / scale.unit(ar))

    return case.with_inputs(x=x + Evaluator(_SHIFT_DIGITS, True).decide(shift))


def _answered_by(case: Case, **changed: Any) -> Case:
    return replace(case, quantity=replace(case.quantity, **changed))


def _other_tail(case: Case) -> Case:
    return _answered_by(case, member=_OTHER_TAIL.get(case.quantity.member, case.quantity.member))


def _without_factorials(case: Case) -> Case:
    if case.quantity.owner is Edgeworth and case.quantity.member in ("cdf", "sf", "pdf", "cf"):
        return _answered_by(case, owner=FaultyEdgeworth).with_inputs(with_factorial=False)
    return _as_printed(ErrorBounds, case)


def _physicists(case: Case) -> Case:
    if case.quantity.owner in (Edgeworth, FaultyEdgeworth) and (member := case.quantity.member) in ("cdf", "sf", "pdf"):
        faulty = _answered_by(case, owner=FaultyEdgeworth)
        return faulty.with_inputs(physicists_density=member == "pdf", physicists_tails=member != "pdf")
    return case
