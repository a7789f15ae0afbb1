"""The parts of a formula that can be wrong, each with a parameter: a factor, or an amount that is added."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic
from sphexact.errors import InputError

T = TypeVar("T")

_ZERO, _ONE = arb(0), arb(1)


class Part(NamedTuple):
    """It is wrong by a factor, or else by an amount that is added. A coarse one is only tried at a few values."""

    name: str
    is_added: bool = False
    is_coarse: bool = False

    @property
    def neutral(self) -> arb:
        return _ZERO if self.is_added else _ONE

    @property
    def usual_values(self) -> list[arb]:
        return list(map(arb, (1, -1, 0.5, -0.5, 2, -2) if self.is_added else (0, -1, 2, 0.5)))


Setting: TypeAlias = dict[Part, arb]


@dataclass
class FaultParameters:
    """Hands a formula the factor or the shift of each of its parts, and notes which parts it has."""

    setting: Setting = field(default_factory=dict)
    is_coarse: bool = False
    # Plain tuples, which equal the parts and are far quicker to make.
    seen: dict[tuple[str, bool, bool], None] = field(default_factory=dict)

    def factor(self, name: str) -> arb:
        return self._of(name, False, self.is_coarse)

    def shift(self, name: str) -> arb:
        return self._of(name, True, self.is_coarse)

    def steps(self, name: str) -> int:
        """A shift by a whole number."""
        if not (shift := self._of(name, True, True)).is_integer():
            raise InputError("An index moves by whole steps.")
        return int(float(shift))

    def coarsely(self, ar: BallArithmetic, key: Hashable, compute: Callable[[FaultParameters], T]) -> T:
        """An ingredient that is costly. Its parts are coarse, so it is remembered while the others are fitted."""
        coarse = {part: value for part, value in self.setting.items() if part.is_coarse}

        def run() -> tuple[T, Any]:
            inner = FaultParameters(coarse, is_coarse=True)
            return compute(inner), inner.seen

        value, seen = ar.memo((key, *((part, float(x)) for part, x in coarse.items())), run)
        self.seen.update(seen)
        return value

    def _of(self, name: str, is_added: bool, is_coarse: bool) -> arb:
        """A coarse part also moves the fitted one of its name: they are one thing, in an ingredient and outside it."""
        self.seen[name, is_added, is_coarse] = None
        for key in ((name, is_added, is_coarse), (name, is_added, True)):
            if key in self.setting:
                return self.setting[key]
        return _ZERO if is_added else _ONE
