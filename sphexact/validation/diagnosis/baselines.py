"""What the code means to compute: the quantity itself, or a usual approximation to it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import median

from sphexact.arithmetic.result import Real
from sphexact.errors import InputError
from sphexact.validation.diagnosis.patterns.errors import Pattern
from sphexact.validation.diagnosis.slips.approximations import StandIn, stand_ins
from sphexact.validation.judging import DEFAULT_DIGITS, CheckedRow, Standard, failing
from sphexact.validation.quantities.evaluate import Runner
from sphexact.validation.quantities.registry import QUANTITIES

# The rows that must agree before a method is said to give some, and the digits without which none is called near.
_LEAST_ROWS, _NEAR = 3, 2


@dataclass(frozen=True)
class Baseline:
    """The rows, judged against an approximation where that is defined; or as they are, if `stand_in` is None.

    `gained` counts those that fail as they are, and pass here with a value that says something.
    """

    stand_in: StandIn | None
    rows: Sequence[CheckedRow]
    standard: Standard
    gained: int = 0

    @property
    def digits(self) -> float:
        return median(row.digits for row in self.rows)

    @property
    def is_usual(self) -> bool:
        """Whether other programs use it for this hypothesis."""
        case = self.rows[0]._case
        return case.design is not None and case.inputs.get("method") in case.design._usual_methods()

    @property
    def family(self) -> str:
        """The first word in the names of its formula's quantities."""
        owner = self.rows[0]._case.quantity.owner
        return next((q.name for q in QUANTITIES.values() if q.owner is owner), "approximation").split(".")[0]

    def reworded(self, pattern: Pattern) -> Pattern:
        """A pattern in these rows says which reference it speaks of."""
        if self.stand_in is None:
            return pattern
        statement = f"Against {self.title}: {pattern.statement[0].lower()}{pattern.statement[1:]}"
        return replace(pattern, statement=statement, figures={**pattern.figures, "formula": self.title})

    @property
    def title(self) -> str:
        assert self.stand_in is not None
        order = self.stand_in.settings.get("order")
        return f"{self.stand_in.name} of order {order}" if order else self.stand_in.name

    def agreement(self, own: Baseline) -> Pattern | None:
        """How near the values are to this approximation, if that is telling."""
        passed, count = len(self.rows) - len(failing(self.rows)), len(self.rows)
        if self.gained >= _LEAST_ROWS:
            defined = "" if count == len(own.rows) else " for which it is defined"
            statement = f"The value is that of {self.title} in {passed} of the {count} rows{defined}."
            if passed < count:
                statement += " Against it, only the others fail."
        elif self.stand_in is not None and self.digits >= max(_NEAR, own.digits + 0.5):
            statement = (
                f"The values are nearer to {self.title} than to the exact law: in the median they have "
                f"{self.digits:.1f} digits of the one and {own.digits:.1f} of the other."
            )
        else:
            return None
        return Pattern(self.rows[0].quantity, "method", statement, {"formula": self.title, "rows": passed})


def against(stand_in: StandIn, rows: Sequence[CheckedRow], standard: Standard, runner: Runner) -> Baseline:
    """Code in doubles is not held to more than the usual digits of what it was not asked for."""
    standard = replace(standard, goal=DEFAULT_DIGITS, lenient=True)
    pairs = []
    for row in rows:
        with suppress(InputError):
            if (case := stand_in.apply(row._case)) != row._case:
                pairs.append((row, case))
    judged, gained = [], 0
    outcomes = runner.certified([case for _, case in pairs], standard.reference_digits)
    for (row, case), reference in zip(pairs, outcomes, strict=True):
        if isinstance(reference, Real):
            digits, fault = standard.judge(row._claim, reference, is_probability=False)
            judged.append(replace(row, reference=reference, digits=digits, fault=fault, _case=case))
            if row.fault and not fault and min(digits, row._claim.length) >= row.digits + 2:
                gained += 1
    return Baseline(stand_in, judged, standard, gained)


def baselines(rows: Sequence[CheckedRow], standard: Standard, runner: Runner) -> list[Baseline]:
    """The likeliest first: by the rows that they give, by their digits, and then by what is usual."""
    others = [against(stand_in, rows, standard, runner) for stand_in in stand_ins() if stand_in.is_usual]

    def likelihood(baseline: Baseline) -> tuple[float, ...]:
        gained = baseline.gained if baseline.gained >= _LEAST_ROWS else 0
        digits = int(baseline.digits) if baseline.digits >= _NEAR else 0
        return gained, digits, baseline.is_usual, baseline.stand_in is None

    found = [Baseline(None, rows, standard), *(other for other in others if 2 * len(other.rows) > len(rows))]
    return sorted(found, key=likelihood, reverse=True)
