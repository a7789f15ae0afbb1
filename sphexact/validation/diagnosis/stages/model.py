"""A formula as a chain of named stages, any of which can be given another value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.validation.diagnosis.patterns.errors import Point


class Stage(NamedTuple):
    """A number of its own; a factor or an offset on something; or a switch, whose name is the sentence of a fault."""

    name: str
    kind: Literal["number", "factor", "offset", "switch"]


@dataclass
class Stages:
    """Hands a formula the value of each stage, and notes the right ones. Later stages follow from what it hands out.

    A stage has one right value for a design, whatever the other inputs.
    """

    setting: dict[Stage, float] = field(default_factory=dict)
    right: dict[Stage, float] = field(default_factory=dict)

    def number(self, name: str, right: Any) -> float:
        return self._value(Stage(name, "number"), float(right))

    def factor(self, name: str) -> float:
        return self._value(Stage(name, "factor"), 1)

    def offset(self, name: str) -> float:
        return self._value(Stage(name, "offset"), 0)

    def switch(self, fault: str) -> bool:
        return bool(self._value(Stage(fault, "switch"), 0))

    def _value(self, stage: Stage, right: float) -> float:
        self.right[stage] = right
        return self.setting.get(stage, right)


class Model(NamedTuple):
    """A way to compute a row. Each family holds the starts of the names of stages that may go wrong together."""

    compute: Callable[[BallArithmetic, Point, Stages], Any]
    families: tuple[tuple[str, ...], ...] = ()


VALUE, STATISTIC = "the value", "the statistic"
WHOLE_VALUE = Model(
    lambda ar, point, stages: float(point.reference) * stages.factor(VALUE) + stages.offset(VALUE), ((VALUE,),)
)
