"""The search for the known slip, or the two, that give the values of a quantity's failing rows."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.errors import InputError
from sphexact.pickling import stable_pickle
from sphexact.validation.diagnosis.slips.known import Slip, pairs, slips
from sphexact.validation.judging import CheckedRow, Standard, is_only_short
from sphexact.validation.quantities.cases import Case
from sphexact.validation.quantities.evaluate import Outcome, Runner

# Code with a slip has rounding errors too. A value fits the slip if it passes, or has this many of its digits…
_FITTING_DIGITS = 6
# …and this many more than it has of the truth.
_GAIN = 3
# The digits gained over all rows, without which a fit could be chance. There are many more pairs to choose from.
_EVIDENCE, _EVIDENCE_FOR_A_PAIR = 4, 8
# A slip that only comes near the values is left out beside one that gains this much more.
_RIVAL = 0.9
# Most slips fall at the first row, so rows are tried in growing rounds.
_FEW = 12
_ROUNDS = (slice(0, 1), slice(1, 2), slice(2, 4), slice(4, _FEW), slice(_FEW, None))
# What a double loses of a probability that is taken from 1.
_FLOOR = 1e-15


@stable_pickle
@dataclass(frozen=True)
class Diagnosis:
    """A known slip that gives the values of `explained` failing rows of a quantity.

    `is_correct` tells that the code has no fault, but computes an approximation.
    """

    quantity: str
    slip: str
    detail: str
    explained: int
    is_correct: bool = False


@dataclass
class Trial:
    slip: Slip
    explained: list[CheckedRow] = field(default_factory=list)
    evidence: float = 0
    refuted: bool = False

    def weigh(self, row: CheckedRow, slipped: Outcome, standard: Standard) -> None:
        if not isinstance(slipped, Real):  # the slip leads to no value, so the row says nothing
            return
        if not slipped and row._claim.number:  # against zero the error is absolute, and any tiny value would fit
            self.refuted |= abs(float(row._claim.number)) > _FLOOR
            return
        digits, fault = standard.judge(row._claim, slipped, is_probability=False)
        # Agreement beyond the digits written is luck.
        gain = min(digits, row._claim.length + 0.5) - row.digits
        if gain > 0 and fault is None or digits >= _FITTING_DIGITS and gain >= _GAIN:
            self.explained.append(row)
            if row._claim.number not in (0, 1):  # many slips, and many faults, give these
                self.evidence += gain
        elif row._claim.number == 0 and (fault is None or abs(slipped) < sys.float_info.min):
            self.explained.append(row)
        elif (digits < _FITTING_DIGITS or digits < row.digits - 1) and not _is_under_the_floor(row, slipped):
            self.refuted = True


def _is_under_the_floor(row: CheckedRow, slipped: Real) -> bool:
    number = row._claim.number
    return row._case.quantity.is_probability and number is not None and abs(float(number) - float(slipped)) < _FLOOR


@dataclass
class _Search:
    """Tries slips on rows. Many slips, and most pairs, lead to the same few cases, so their values are kept."""

    rows: Sequence[CheckedRow]
    standard: Standard
    runner: Runner
    values: dict[Any, Outcome] = field(default_factory=dict)

    def fitting(self, candidates: Iterable[Slip], evidence: float) -> list[Trial]:
        if sum(row._claim.length + 0.5 - row.digits for row in self.rows) < evidence:
            return []
        trials = [Trial(slip) for slip in candidates]
        if self.rows[0].digits < _FITTING_DIGITS:  # a few digits are enough to refute, and cost less
            self._try(trials, self.rows[:1], _FITTING_DIGITS + 2)
            trials = [Trial(trial.slip) for trial in trials if not trial.refuted]
        for part in _ROUNDS:
            self._try(trials, self.rows[part], self.standard.reference_digits)
            # One that gives none of the first few rows is not worth the rest.
            trials = [trial for trial in trials if not trial.refuted and (trial.explained or part.stop != _FEW)]
        trials = [trial for trial in trials if trial.evidence >= evidence and 2 * len(trial.explained) > len(self.rows)]
        best = max((trial.evidence for trial in trials), default=0)
        return sorted(
            (t for t in trials if t.evidence >= _RIVAL * best), key=lambda t: (-len(t.explained), -t.evidence)
        )

    def _try(self, trials: list[Trial], rows: Sequence[CheckedRow], digits: int) -> None:
        changed: list[tuple[Trial, CheckedRow, Case]] = []
        for trial in trials:
            for row in rows:
                with suppress(InputError):
                    if (case := trial.slip.apply(row._case)) == row._case:
                        trial.weigh(row, row.reference, self.standard)
                    else:
                        changed.append((trial, row, case))
        changed = [item for item in changed if not item[0].refuted]
        new = {key: case for _, _, case in changed if (key := _key(case, digits)) not in self.values}
        outcomes = self.runner.certified(list(new.values()), digits)
        self.values.update(zip(new, outcomes, strict=True))
        for trial, row, case in changed:
            trial.weigh(row, self.values[_key(case, digits)], self.standard)


def _key(case: Case, digits: int) -> Any:
    return digits, case.quantity, case.design, tuple(case.inputs.items())


def fitting_slips(
    failed: Sequence[CheckedRow], standard: Standard, runner: Runner, in_pairs: bool = True
) -> list[Trial]:
    """The slips that fit every failing row of one quantity that has a finite value and a digit to lose."""
    rows = sorted((row for row in failed if _has_finite_value(row)), key=_trial_order)
    if all(map(is_only_short, rows)):
        return []
    # Without a demand for digits, a short value that the slip gives as far as it goes is a fit.
    search = _Search(rows, replace(standard, lenient=True), runner)
    singles = [slip for slip in slips() if any(_changes(slip, row._case) for row in rows)]
    trials = search.fitting(singles, _EVIDENCE)
    if in_pairs and not trials and len(rows) > 1:
        trials = search.fitting(pairs(singles), _EVIDENCE_FOR_A_PAIR)
    named: dict[str, Trial] = {}
    for trial in trials:
        named.setdefault(trial.slip.name, trial)
    return list(named.values())


def _has_finite_value(row: CheckedRow) -> bool:
    return row._claim.number is not None and row._claim.number.is_finite() and row.fault != "underflow"


def _trial_order(row: CheckedRow) -> tuple[Any, ...]:
    """First a row that can refute a slip, and whose design is quick to compute."""
    design, number = row._case.design, row._claim.number
    edge = min(abs(float(number or 0)), abs(1 - float(number or 0)))
    is_uninformative = number in (0, 1) or row._case.quantity.is_probability and edge < 10**-_FITTING_DIGITS
    is_slow = design is not None and design._traits.has_sizes and (design.p > 50 or design.N > 1000 * design.N1)
    return is_uninformative, row.digits >= _FITTING_DIGITS, is_slow, row.digits


def _changes(slip: Slip, case: Case) -> bool:
    try:
        return slip.apply(case) != case
    except InputError:
        return False
