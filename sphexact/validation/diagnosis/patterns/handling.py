"""Right numbers that were spoilt on their way out: rounded, passed through a function, or put in the wrong rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from flint import arb

from sphexact.common.english import counted
from sphexact.validation.diagnosis.patterns.errors import Pattern, Point, failing_rows, log10

# The digits that must agree beyond what chance would give, and the different values that must show it.
_EVIDENCE, _LEAST_ROWS = 8, 3
_MOST_KEPT = 12
# What a double keeps of a short decimal.
_DOUBLE = 2.0**-51

_FUNCTIONS: dict[str, Callable[[arb], arb]] = {
    "log r": arb.log,
    "−log r": lambda r: -r.log(),
    "log₁₀ r": lambda r: r.log() / arb(10).log(),
    "−log₁₀ r": lambda r: -r.log() / arb(10).log(),
    "exp(r)": arb.exp,
    "exp(−r)": lambda r: (-r).exp(),
    "exp(−r/2)": lambda r: (-r / 2).exp(),
    "√r": arb.sqrt,
    "r²": lambda r: r * r,
    "1/r": lambda r: 1 / r,
    "2 min(r, 1 − r)": lambda r: 2 * r.min(1 - r),
}


def spoilt_in_output(wrong: Sequence[Point], failed: int) -> Pattern | None:
    if len({point.value.man_exp() for point in wrong}) < _LEAST_ROWS:
        return None
    return _rounded(wrong, failed) or _function(wrong, failed) or _misplaced(wrong, failed)


def _rounded(wrong: Sequence[Point], failed: int) -> Pattern | None:
    """A float, or text padded with zeros, does not show that it was rounded, so such rows have failed."""
    for noun, kept, units in _roundings(wrong):
        if all(map(_is_rounded_to, wrong, units)):
            statement = (
                f"In {failing_rows(len(wrong), failed)} the value is the reference rounded to {counted(kept, noun)}. "
                "Export it before it is rounded."
            )
            figures = {"rounded": True, "to": kept, "unit": noun}
            return Pattern(wrong[0].row.quantity, "rounded", statement, figures)
    return None


def _roundings(wrong: Sequence[Point]) -> Iterator[tuple[str, int, list[arb]]]:
    """The last place that each row would have."""
    leading = [Decimal(point.row._claim.number or 0).adjusted() for point in wrong]
    for kept in range(1, _MOST_KEPT + 1):
        yield "decimal", kept, [arb(10) ** -kept] * len(wrong)
        if all(point.value != 0 for point in wrong):
            yield "significant digit", kept, [arb(10) ** (place + 1 - kept) for place in leading]


def _is_rounded_to(point: Point, unit: arb) -> bool:
    nearest = (point.reference / unit + 0.5).mid().floor() * unit
    return bool(abs(point.value - nearest).mid() <= abs(point.value) * _DOUBLE)


def _function(wrong: Sequence[Point], failed: int) -> Pattern | None:
    if sum({point.value.man_exp(): point.evidence for point in wrong}.values()) < _EVIDENCE:
        return None
    if all(_gives(2 * point.reference, point) for point in wrong):  # a plain factor, not a two-sided p-value
        return None
    for name, function in _FUNCTIONS.items():
        if all(_gives(function(point.reference), point) for point in wrong):
            statement = f"In {failing_rows(len(wrong), failed)} the value is {name}, where r is the reference."
            return Pattern(wrong[0].row.quantity, "function", statement, {"function": name})
    return None


def _gives(number: arb, point: Point) -> bool:
    return number.is_finite() and bool(abs(number.mid() - point.value) <= point.allowance)


def _misplaced(wrong: Sequence[Point], failed: int) -> Pattern | None:
    """Each row could match any other by chance, which costs it the digits of their number."""
    cost = log10(arb(len(wrong)))
    if sum({point.value.man_exp(): point.evidence - cost for point in wrong}.values()) < _EVIDENCE:
        return None
    # Among the failing rows alone: a value that was merely repeated from a right row has another cause.
    free, sources = list(wrong), []
    for point in wrong:
        if (source := next((other for other in free if _gives(other.reference, point)), None)) is None:
            return None
        free.remove(source)
        sources.append(source.row.number)
    statement = (
        f"In {failing_rows(len(wrong), failed)} the value is the reference of another failing row (number "
        f"{wrong[0].row.number} has that of {sources[0]}). Were the values sorted or merged apart from their cases?"
    )
    figures = {"rows": [point.row.number for point in wrong], "sources": sources}
    return Pattern(wrong[0].row.quantity, "other rows", statement, figures)
