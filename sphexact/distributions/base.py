"""What the public classes share: their keywords, their evaluators and their scales."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property, partial
from typing import Any, Self

from sphexact.arithmetic.convert import Extended
from sphexact.arithmetic.precision import Evaluator
from sphexact.common.limits import MAX_DIGITS, MAX_ORDER, flag, one_of, shown, whole
from sphexact.distributions.scale import SCALES, Scale
from sphexact.engine.inversion.transform import MAX_EXPONENT_BITS, log2, too_far_out
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.pickling import stable_pickle

# mpmath has no fast product of polynomials, so beyond this its reading would take most of the time.
_HIGHEST_ORDER_IN_MPMATH = 30


def _design(name: str, value: Any) -> Hypothesis:
    if not isinstance(value, Hypothesis):
        raise InputError(
            f"{name} = {shown(value)} is not a Design or another hypothesis or law: make one, as in "
            "Design(N1=41, N2=20, p1=5, p2=5)."
        )
    return value


_CHECKS = {
    "design": _design,
    "digits": partial(whole, least=1, most=MAX_DIGITS),
    "order": partial(whole, least=0, most=MAX_ORDER),
    "scale": partial(one_of, choices=SCALES),
}


@dataclass(frozen=True)
class Frozen:
    """Immutable, so that what its evaluators remember stays true."""

    design: Hypothesis
    _: KW_ONLY
    digits: int = 30
    certify: bool = False

    def __init_subclass__(cls) -> None:
        stable_pickle(cls)

    def __post_init__(self) -> None:
        for field in fields(self):
            check: Any = field.metadata.get("check") or _CHECKS.get(field.name, flag)
            object.__setattr__(self, field.name, check(field.name, getattr(self, field.name)))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle of 0.1.0 also holds what the object had computed, under names that may now mean something else.
        vars(self).update({field.name: state[field.name] for field in fields(self) if field.name in state})

    def _at_order(self, order: int) -> Self:
        """The same at a lower order, sharing the evaluators and so all that they remember."""
        lower = replace(self, order=order)  # type: ignore[call-arg]
        vars(lower).update({name: getattr(self, name) for name in ("_evaluator", "_ranker") if hasattr(self, name)})
        return lower

    @property
    def _headroom(self) -> int:
        # The sums of an expansion cancel by about two bits for each order. A low order can afford twice that.
        order = getattr(self, "order", 0)
        return self.design._law.headroom + 2 * order + 2 * min(order, _HIGHEST_ORDER_IN_MPMATH)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return self._new_evaluator(self.certify)

    def _new_evaluator(self, certify: bool, more_headroom: int = 0) -> Evaluator:
        balls_only = getattr(self, "order", 0) > _HIGHEST_ORDER_IN_MPMATH
        return Evaluator(self.digits, certify, self._headroom + more_headroom, balls_only)


@dataclass(frozen=True, kw_only=True)
class Distribution(Frozen):
    scale: str = "T"

    @cached_property
    def _scale(self) -> Scale:
        return Scale(self.design, self.scale)

    def _far_out(self, evaluator: Evaluator, x: Extended, power: int = 1) -> Evaluator:
        """The evaluator for a value like exp(−x^power), which needs as many more bits as its exponent has."""
        size = 0 if isinstance(x, float) else log2(x)
        if size < evaluator.goal // 2:
            return evaluator
        if size > MAX_EXPONENT_BITS:
            raise too_far_out()
        return self._new_evaluator(evaluator.certify, evaluator.goal + power * size)
