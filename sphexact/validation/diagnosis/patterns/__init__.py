"""What the errors of a quantity have in common. A pattern is fitted to the rows, and claims nothing beyond them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.validation.diagnosis.patterns import parts, rounding
from sphexact.validation.diagnosis.patterns.errors import Pattern, Point, points_of
from sphexact.validation.diagnosis.patterns.handling import spoilt_in_output
from sphexact.validation.diagnosis.patterns.rates import power_of_N
from sphexact.validation.diagnosis.patterns.regions import region
from sphexact.validation.judging import CheckedRow, Standard, failing, is_only_short

_SPARE_BITS = 200


def find_patterns(rows: Sequence[CheckedRow], standard: Standard, advance: Callable[[int, int], None]) -> list[Pattern]:
    """For the rows of one quantity: what gives the failing values or else how their errors run, and where they lie."""
    return retry_if_precision_changed(lambda: _patterns(rows, standard, advance))


def _patterns(rows: Sequence[CheckedRow], standard: Standard, advance: Callable[[int, int], None]) -> list[Pattern]:
    failed = len(failing(rows))
    bits = 4 * min(standard.reference_digits, 100) + _SPARE_BITS
    with working_precision(bits):
        ar, points = BallArithmetic(bits), points_of(rows, standard.goal)
        wrong = [point for point in points if point.row.fault]
        right = [point for point in points if not point.row.fault]
        if wrong and (single := rounding.single_precision(wrong, failed)):
            return [single]
        # Rows that are right, but too short for the demand, have no error to speak of.
        wrong = [point for point in wrong if not is_only_short(point.row)]
        found = _of_values(ar, wrong, right, failed, advance) if len(wrong) > 1 else None
        if found and found.kind in ("floor", "rounded") or any(map(is_only_short, rows)):
            return [found] if found else []
        return list(filter(None, [found, region(ar, rows)]))


def _of_values(
    ar: BallArithmetic, wrong: list[Point], right: list[Point], failed: int, advance: Callable[[int, int], None]
) -> Pattern | None:
    if spoilt := spoilt_in_output(wrong, failed):
        return spoilt
    floor = rounding.floor(wrong, right, failed)
    if constant := rounding.constant(wrong, failed):
        return floor or constant
    guesses = parts.guesses(ar, wrong, whole_only=floor is not None)
    partial = None
    for done, guess in enumerate(guesses):
        advance(done, len(guesses))
        if found := parts.tried(guess, failed):
            if sum(len(fit["rows"]) for fit in found.figures["fits"]) == len(guess.fitted.parts):
                return found
            partial = partial or found
    return floor or partial or (power_of_N(wrong) if len(wrong) == failed else None)
