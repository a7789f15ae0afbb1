"""Fitting a formula to the values, with some of its parts set free."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

from flint import arb, arb_mat

from sphexact.arithmetic.ball import BallArithmetic, ball, midpoint
from sphexact.errors import SphexactError
from sphexact.validation.diagnosis.patterns.errors import Point, short
from sphexact.validation.diagnosis.patterns.fault_parameters import FaultParameters, Part, Setting
from sphexact.validation.quantities.cases import Case

RIGHT, WHOLE = "the right formula", "the value"
_STEPS, _HALVINGS = 16, 6
_LONGEST_STEP = 1e4
_NUDGE = 2.0**-32
_MOST_FITTED_ROWS = 40


@dataclass(frozen=True)
class Formula:
    """A way to compute a quantity. A steep one, such as a tail, is fitted by its logarithm and in short steps.

    Without `compute`, the reference is taken as a whole.
    """

    compute: Callable[[BallArithmetic, Case, FaultParameters], arb] | None
    title: str = RIGHT
    is_steep: bool = False
    # Parts that go wrong together, such as all cumulants, by the starts of their names; * stands for any text.
    families: tuple[tuple[str, ...], ...] = ()

    def at(self, ar: BallArithmetic, point: Point, faults: FaultParameters) -> arb:
        """NaN where the formula has no value, or too few digits of one."""
        if self.compute is None:
            return (point.reference * faults.factor(WHOLE) + faults.shift(WHOLE)).mid()
        try:
            value = self.compute(ar, point.case, faults)
        except (SphexactError, ZeroDivisionError):
            return arb.nan()
        return value.mid() if value.rad() < point.allowance.max(abs(value) * 1e-14) / 100 else arb.nan()


@dataclass(frozen=True)
class Fitter:
    ar: BallArithmetic
    formula: Formula
    # The damped descent repeats the undamped one as long as every step helps.
    _values: dict[Hashable, arb] = field(default_factory=dict)

    def fit(self, points: Sequence[Point], parts: Sequence[Part], hints: Sequence[Setting] = ()) -> Setting | None:
        """The setting of the parts that gives every value. `points` come with the most telling first."""
        self._values.clear()
        if len(parts) == 1:  # these few values are the likeliest, and can lie beyond the reach of a descent
            usual = ({parts[0]: value} for value in parts[0].usual_values)
            if (found := next((one for one in usual if self.gives(points, one)), None)) or parts[0].is_coarse:
                return found
        for hint, is_undamped in product([*hints[-2:], {}], (True, False)):
            setting: Setting | None = {part: hint.get(part, part.neutral) for part in parts}
            # Most guesses fall at the first few rows.
            for count in (len(parts) + 1, _MOST_FITTED_ROWS):
                setting = setting and self._descend(points[:count], setting, is_undamped)
            if setting and self.gives(points, setting):
                return setting
        return None

    def gives(self, points: Sequence[Point], setting: Setting) -> bool:
        return all(abs(self.formula.at(self.ar, p, FaultParameters(setting)) - p.value) <= p.allowance for p in points)

    def plainest(self, points: Sequence[Point], setting: Setting) -> dict[Part, str]:
        """For each part the simplest number that still gives every value."""
        setting, texts = dict(setting), {}
        for part, found in list(setting.items()):
            for texts[part], setting[part] in _simple_numbers(found):  # noqa: B020
                if self.gives(points, setting):
                    break
        return texts

    def _descend(self, points: Sequence[Point], setting: Setting, is_undamped: bool) -> Setting | None:
        """Gauss and Newton's method, given up when it settles above the allowances.

        An undamped descent also takes steps that make things worse, which is the quick way along a narrow, bent valley.
        """
        misses = self._misses(points, setting)
        for _ in range(_STEPS):
            before = _length(misses)
            if not (moved := self._moved(points, setting, misses, arb.pos_inf() if is_undamped else before)):
                break
            setting, misses = moved
            if abs(_length(misses) - before) < before / 100 or _length(misses) < 1e-6:
                break
        return setting if all(abs(miss) <= 1 for miss in misses) else None

    def _moved(
        self, points: Sequence[Point], at: Setting, misses: list[arb], limit: arb
    ) -> tuple[Setting, list[arb]] | None:
        step = self._step(points, at, misses) if _length(misses).is_finite() else []
        if step:  # far from where it began, a formula can take long
            reach = max(float(abs(d) / abs(x).max(arb(1))) for d, x in zip(step, at.values(), strict=True))
            step = [d / max(reach / (1 if self.formula.is_steep else _LONGEST_STEP), 1) for d in step]
        for halvings in range(_HALVINGS if step else 0):
            moved = {part: (x - d / 2**halvings).mid() for (part, x), d in zip(at.items(), step, strict=True)}
            if _length(new := self._misses(points, moved)) < limit:
                return moved, new
        return None

    def _step(self, points: Sequence[Point], at: Setting, misses: list[arb]) -> list[arb]:
        nudged = [self._misses(points, {**at, part: x + _NUDGE}) for part, x in at.items()]
        slopes = arb_mat([[(new - old) / _NUDGE for new, old in zip(row, misses, strict=True)] for row in nudged])
        normal = (slopes * slopes.transpose()).mid()
        for i in range(len(at)):  # a slight ridge, for parts that the rows cannot tell apart
            normal[i, i] = normal[i, i] * (1 + arb(2) ** -200) + arb(2) ** -200
        found = normal.solve((slopes * arb_mat([[miss] for miss in misses])).mid(), nonstop=True).entries()
        return [d.mid() for d in found] if all(d.is_finite() for d in found) else []

    def _misses(self, points: Sequence[Point], setting: Setting) -> list[arb]:
        """In allowances."""
        key = tuple(x.mid().man_exp() for x in setting.values())
        for point in points:
            if (point, key) not in self._values:
                self._values[point, key] = self.formula.at(self.ar, point, FaultParameters(setting))
        found = [(self._values[point, key], point) for point in points]
        if self.formula.is_steep:
            return [((x / point.value).log() * point.value / point.allowance).mid() for x, point in found]
        return [((x - point.value) / point.allowance).mid() for x, point in found]


def _length(misses: Sequence[arb]) -> arb:
    return sum((miss * miss for miss in misses), arb(0)).mid().sqrt().mid()


def _simple_numbers(x: arb) -> Iterator[tuple[str, arb]]:
    """Numbers near x, each with its text, from the simplest to one that is as good as x."""
    if abs(x) < 1e6:
        near = midpoint(x + 2**-100) if abs(x) > 1e-30 else Fraction(0)
        for fraction in (near.limit_denominator(1), near.limit_denominator(12)):
            yield str(fraction), ball(fraction)
        for name, number in {"π": arb.pi(), "2π": 2 * arb.pi(), "√2": arb(2).sqrt(), "log 10": arb(10).log()}.items():
            if math.isclose(float(x), float(number), rel_tol=1e-3):
                yield name, number
            if math.isclose(float(x), 1 / float(number), rel_tol=1e-3):
                yield f"1/({name})" if len(name) > 1 else f"1/{name}", 1 / number
    for digits in range(1, 24):
        yield short(x, digits), arb(short(x, digits))
