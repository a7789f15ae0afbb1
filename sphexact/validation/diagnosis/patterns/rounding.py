"""Errors that come from how numbers are held: one fixed value, single precision, an absolute floor."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence

from flint import arb

from sphexact.validation.diagnosis.patterns.errors import Pattern, Point, failing_rows, log10, short, short_above
from sphexact.validation.judging import decimals

# The digits that must agree beyond what chance would give.
_EVIDENCE = 5
_SINGLE_RANGE = (2.0**-149, 3.4e38)
_LEAST_ROWS = 3


def constant(wrong: Sequence[Point], failed: int) -> Pattern | None:
    first = wrong[0]
    if len({short(p.reference, 6) for p in wrong}) < _LEAST_ROWS or any(p.value != first.value for p in wrong):
        return None
    statement = f"The value is {first.row.value} in {failing_rows(len(wrong), failed)}, whatever the case."
    return Pattern(first.row.quantity, "constant", statement, {"value": str(first.row._claim.number)})


def single_precision(wrong: Sequence[Point], failed: int) -> Pattern | None:
    """Every value is a 32-bit float as far as it is written, and enough of them are written beyond its 24 bits."""
    if not all(abs(_single(p.value) - p.value) <= _last_place(p) for p in wrong):
        return None
    if sum({str(p.value): _digits_beyond_single(p) for p in wrong}.values()) < _EVIDENCE:
        return None
    rounded = all(abs(_single(p.reference) - p.value) <= _last_place(p) for p in wrong)
    what = "the reference rounded to" if rounded else "a number of"
    statement = f"In {failing_rows(len(wrong), failed)} the value is {what} single precision (a 32-bit float)."
    return Pattern(wrong[0].row.quantity, "single precision", statement, {"rounded": rounded})


def _single(x: arb) -> arb:
    """NaN past the range."""
    return arb(struct.unpack("f", struct.pack("f", float(x)))[0]) if abs(x) < _SINGLE_RANGE[1] else arb.nan()


def _last_place(point: Point) -> arb:
    written = arb(10) ** -decimals(point.row._claim) if point.row._claim.is_written and point.value != 0 else 0
    return written / arb(2) + abs(point.value) * 2.0**-52


def _digits_beyond_single(point: Point) -> float:
    """How unlikely it is that a value of this length is a float by chance. A short binary fraction says nothing."""
    value = float(point.value)
    if abs(value) < _SINGLE_RANGE[0] or _single(point.value).man_exp()[0].bit_length() < 16:
        return 0
    return max(log10(arb(math.ulp(value) * 2**29) / (2 * _last_place(point))), 0)


def floor(wrong: Sequence[Point], right: Sequence[Point], failed: int) -> Pattern | None:
    """The errors are as large in the small values as in any, so that only the small ones lose their digits."""
    is_log = wrong[0].case.quantity.member.startswith("log")
    sizes = [_sizes(p, is_log) for p in (*wrong, *right)]
    of_wrong = sorted(sizes[: len(wrong)], key=lambda pair: log10(pair[1]))
    level, largest = (max(column, key=log10) for column in ([e for e, _ in of_wrong], [size for _, size in sizes]))
    # Small values must be lost whole, or by errors of the floor's size; relative errors would shrink with them.
    lost = [size for error, size in of_wrong if error > min(level / 100, size / 2, key=log10)]
    if len(lost) < max(2, 0.9 * len(wrong)) or not (level < largest * 1e-6 and lost[0] < largest * 1e-4):
        return None
    if not (lost[0] < lost[-1] * 1e-3 or all(size > lost[-1] for _, size in sizes[len(wrong) :]) and right):
        return None
    bound, of = short_above(level), " of the probability" if is_log else ""
    statement = (
        f"The absolute error{of} is at most {bound} in {failing_rows(len(wrong), failed)}, while the reference goes "
        f"down to {short(of_wrong[0][1])}: a floor, under which small values lose their digits."
    )
    if len(wrong) >= _LEAST_ROWS and all(0 != p.value == wrong[0].value for p in wrong):
        statement += f" The value is {wrong[0].row.value} in each of them, as if it were clipped."
    if wrong[0].case.quantity.member.removeprefix("log") in ("sf", "cdf"):
        other = "cdf" if wrong[0].case.quantity.member.endswith("sf") else "sf"
        statement += f" Taking 1 − {other} leaves such a floor; compute the small tail directly."
    return Pattern(wrong[0].row.quantity, "floor", statement, {"floor": bound})


def _sizes(point: Point, is_log: bool) -> tuple[arb, arb]:
    """The moduli of the error and of the reference."""
    value, reference = (x.exp() if is_log else x for x in (point.value, point.reference))
    return abs(value - reference).mid(), abs(reference).mid()
