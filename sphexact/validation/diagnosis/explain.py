"""Why the rows of a quantity fail: a known slip; or the nearest formula, where they leave it, and what to do next."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.validation.diagnosis.baselines import Baseline, against, baselines
from sphexact.validation.diagnosis.next_steps import NextStep, next_step
from sphexact.validation.diagnosis.patterns import rounding
from sphexact.validation.diagnosis.patterns.errors import Pattern, Point, points_of
from sphexact.validation.diagnosis.patterns.handling import spoilt_in_output
from sphexact.validation.diagnosis.patterns.rates import power_of_N
from sphexact.validation.diagnosis.patterns.regions import region
from sphexact.validation.diagnosis.slips.accuracy import accuracy_by_design
from sphexact.validation.diagnosis.slips.search import Diagnosis, Trial, fitting_slips
from sphexact.validation.diagnosis.stages.search import departure
from sphexact.validation.judging import DEFAULT_DIGITS, CheckedRow, Standard, failing, is_only_short
from sphexact.validation.quantities.evaluate import Runner

_SPARE_BITS = 100
# A departure that costs no more is a plain fault, and no other formula is tried.
_PLAIN = 3


class Findings(NamedTuple):
    diagnoses: list[Diagnosis]
    patterns: list[Pattern]
    next_steps: list[NextStep]


def explain(rows: Sequence[CheckedRow], every: Sequence[CheckedRow], standard: Standard, runner: Runner) -> Findings:
    """`rows` are those of one quantity, of which some fail. `every` has the rows of all quantities."""
    failed = failing(rows)
    trials = fitting_slips(failed, standard, runner)
    diagnoses = [_diagnosis(trial, rows, standard, runner) for trial in trials]
    # The df are a small whole number, which a slip can share with a plainer fault.
    is_ambiguous = rows[0].quantity == "large_sample.f"
    if trials and not is_ambiguous and (len(trials[0].explained) == len(failed) or trials[0].slip.stand_in is None):
        return Findings(diagnoses, [], [])
    candidates = baselines(rows, standard, runner)
    if not trials and candidates[0].gained and (rest := {row.number for row in failing(candidates[0].rows)}):
        # The code may change its method from one design to another.
        trials = fitting_slips([row for row in failed if row.number in rest], standard, runner, in_pairs=False)
        diagnoses = [_diagnosis(trial, rows, standard, runner) for trial in trials]
    nearest, patterns = retry_if_precision_changed(
        lambda: _patterns(candidates, standard, runner, is_ambiguous or not trials)
    )
    if any(map(_leaves_formula_right, patterns)):
        return Findings(diagnoses, patterns, [])
    # Most code approximates the exact law. It is asked for the ingredients of an inversion only on a sign of one.
    is_open = nearest.stand_in is None and all(one.kind in ("region", "power of N") for one in patterns)
    is_open = is_open and any(one.digits > nearest.digits - 1 for one in candidates if one is not nearest)
    step = next_step(nearest.rows, every, "approximation" if is_open else nearest.family)
    return Findings(diagnoses, patterns, [step] if step else [])


def _diagnosis(trial: Trial, rows: Sequence[CheckedRow], standard: Standard, runner: Runner) -> Diagnosis:
    """Of an approximation it also tells whether the code has it right, and how good it is."""
    slip = trial.slip
    found = Diagnosis(rows[0].quantity, slip.name, slip.detail, len(trial.explained))
    if slip.stand_in is None:
        return found
    judged = against(slip.stand_in, rows, standard, runner).rows
    passed, lines = len(judged) - len(failing(judged)), [slip.detail]
    if passed == len(rows):
        extent = "as far as it is written" if any(row.digits < DEFAULT_DIGITS for row in judged) else "to ten digits"
        lines.append(f"The code is a right implementation of it: every row agrees with that formula {extent}.")
        if quantity := slip.stand_in.own_quantity(rows[0]._case.quantity.member):
            lines[-1] += f" To hold the code to it, check {quantity}."
    else:
        lines.append(f"Against that formula {passed} of the {len(rows)} rows pass.")
    lines.append(accuracy_by_design(trial.explained))
    return replace(found, detail="\n".join(lines), is_correct=passed == len(rows))


def _patterns(
    candidates: Sequence[Baseline], standard: Standard, runner: Runner, with_stages: bool
) -> tuple[Baseline, list[Pattern]]:
    """The baseline that explains the values best, with what gives them and where they fail."""
    bits = 4 * min(standard.reference_digits, 100) + _SPARE_BITS
    with working_precision(bits):
        ar, own = BallArithmetic(bits), next(one for one in candidates if one.stand_in is None)
        found = _of_handling(candidates) or (_of_stages(ar, candidates, runner) if with_stages else None)
        nearest, pattern = found or (candidates[0] if candidates[0].agreement(own) else own, None)
        patterns = [pattern or (_of_sizes(nearest) if with_stages else None)]
        is_told = pattern and pattern.kind in ("floor", "rounded", "single precision")
        if not (is_told or any(map(is_only_short, nearest.rows))) and failing(nearest.rows):
            patterns.append(region(ar, nearest.rows, exactly=pattern is not None))
    agreement = nearest.agreement(own) if nearest.gained or not pattern else None
    return nearest, [*filter(None, [agreement]), *(nearest.reworded(one) for one in patterns if one)]


def _points(baseline: Baseline) -> tuple[list[Point], list[Point]]:
    """The wrong and the right. Rows that are only too short for the demand have no error to speak of."""
    points = points_of(baseline.rows, baseline.standard.goal)
    wrong = [point for point in points if point.row.fault and not is_only_short(point.row)]
    return wrong, [point for point in points if not point.row.fault]


def _of_handling(candidates: Sequence[Baseline]) -> tuple[Baseline, Pattern] | None:
    """Right numbers that were spoilt on their way out."""
    for baseline in sorted(candidates, key=lambda one: one.stand_in is not None and one.digits < 2):
        (wrong, right), failed = _points(baseline), len(failing(baseline.rows))
        if wrong and (pattern := rounding.single_precision(wrong, failed)):
            return baseline, pattern
        if len(wrong) > 1:
            pattern = spoilt_in_output(wrong, failed) or rounding.floor(wrong, right, failed)
            if pattern := pattern or rounding.constant(wrong, failed):
                return baseline, pattern
    return None


def _of_stages(ar: BallArithmetic, candidates: Sequence[Baseline], runner: Runner) -> tuple[Baseline, Pattern] | None:
    """The departure that leaves the fewest rows unexplained, and is the plainest. One stage comes before several."""
    fits: list[tuple[int, float, Baseline, Pattern]] = []
    for several in (False, True):
        for done, baseline in enumerate(candidates):
            runner.advance(done, len(candidates))
            (wrong, right), failed = _points(baseline), len(failing(baseline.rows))
            # Once a formula gives every row, only a named method can do better, by a plainer fault.
            least = min((cost for left, cost, *_ in fits if left == 0), default=None)
            if least is not None and (least <= _PLAIN or baseline.family != "approximation"):
                continue
            if found := departure(ar, wrong, right, several):
                fits.append((len(wrong) - found.rows, found.cost, baseline, found.pattern(failed)))
        if any(left == 0 for left, *_ in fits):
            break
    return min(fits, key=lambda fit: fit[:2])[2:] if fits else None


def _of_sizes(baseline: Baseline) -> Pattern | None:
    """The last resort. It speaks of every design that fails, so each failing row must have a number."""
    wrong = _points(baseline)[0]
    return power_of_N(wrong) if 1 < len(wrong) == len(failing(baseline.rows)) else None


def _leaves_formula_right(pattern: Pattern) -> bool:
    """After such a pattern there is no wrong formula to look for."""
    return pattern.kind in ("floor", "other rows") or pattern.figures.get("rounded", False)
