"""How good an approximation is in the rows that it gives."""

from __future__ import annotations

from collections.abc import Sequence

from sphexact.arithmetic.result import decimal_text
from sphexact.common.tables import Table
from sphexact.validation.judging import CheckedRow
from sphexact.validation.quantities.cases import describe_design

_MOST_DESIGNS = 8


def accuracy_by_design(rows: Sequence[CheckedRow]) -> str:
    """Each design's worst row, from the best design to the worst. Of many, an even spread is shown."""
    worst: dict[str, CheckedRow] = {}
    for row in sorted(rows, key=_relative_error):
        worst.pop(design := describe_design(row._case), None)
        worst[design] = row
    designs, last = list(worst), len(worst) - 1
    shown = dict.fromkeys(designs[round(i * last / (_MOST_DESIGNS - 1))] for i in range(_MOST_DESIGNS))
    cells = [[name, _percent(worst[name]), decimal_text(worst[name].reference, 2)] for name in shown]
    table = Table(("design", "largest error", "at the reference"), cells).render().rstrip("\n")
    some = f", for {len(shown)} of {len(designs)} designs" if len(shown) < len(designs) else ""
    return f"How good it is in those rows{some}:\n{table}"


def _relative_error(row: CheckedRow) -> float:
    """Infinite past the range of doubles."""
    if row.digits > 0:
        return 10**-row.digits
    reference = float(row.reference)
    return abs(float(row._claim.number or 0) / reference - 1) if reference else float("inf")


def _percent(row: CheckedRow) -> str:
    error = _relative_error(row)
    if error < 10:
        return f"{float(f'{100 * error:.2g}'):g}%"
    return f"{float(f'{error:.2g}'):,g}-fold" if error < 1e300 else "vast"
