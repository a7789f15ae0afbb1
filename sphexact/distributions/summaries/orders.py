"""`orders`: the errors of the expansions of one design, order by order."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import product
from typing import Any

from sphexact.arithmetic.convert import exact_value, value_between
from sphexact.arithmetic.result import Real
from sphexact.common.failures import attempt
from sphexact.common.limits import MAX_DIGITS, MAX_ORDER, flag, shown, whole
from sphexact.common.lists import whole_numbers
from sphexact.distributions.summaries.order_comparison import EXPANSIONS, OrderComparison, OrderRow
from sphexact.distributions.summaries.order_errors import OrderErrors
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis

# The methods of `OrderErrors`. The errors come first, since they tell how many digits the sizes will need.
_ERRORS = ("max_error", "fourier", "bound1", "quantile_error", "box_error", "saddlepoint_error")
_SIZES = {each.size: each.excess for each in EXPANSIONS.values()}


def orders(
    design: Hypothesis,
    orders: Iterable[int] | int | str = range(9),
    q: str | float | Fraction = "0.05",
    *,
    tolerance: str | float | Fraction | None = None,
    digits: int = 6,
    certify: bool = False,
    on_progress: Callable[[int, int], object] | None = None,
) -> OrderComparison:
    """Find which expansion serves a design best, and to what order, as `sphexact orders` does.

    It compares Edgeworth's series with Cornish-Fisher's quantiles, Box's series and the saddlepoint series.

    Parameters
    ----------
    design
        A `Design`, any other hypothesis, or a `GammaLaw`.
    orders
        The orders to compare: whole numbers, or text such as "0:4,10:40:10". They are sorted.
    q
        The level of the critical value.
    tolerance
        If given, find the least order of Edgeworth's series whose maximum error is proved to be at most this.
    digits
        Significant digits. Every value has a proved enclosure, but for the saddlepoint's maximum error.
    certify
        Add the enclosures to the JSON.
    on_progress
        Called after each value, with the number of values done and their total.

    Returns
    -------
    OrderComparison
        It prints as the command does. A value whose digits are not reached is None, and `failures` says why.

    References
    ----------
    Sections 3 and 4 and Theorem 3 of Sato and Nakagawa's paper (a later version of arXiv:2603.29120).

    Examples
    --------
    >>> from sphexact import Design
    >>> found = orders(Design(N1=100, N2=100, p1=2, p2=2), [2, 6, 10], digits=3)
    >>> found.best_order, [row.max_error for row in found.rows]
    (6, [0.00949, 0.00320, 0.00489])
    >>> found.recommended
    ('box', 10)
    """
    chosen, certify = sorted(whole_numbers("orders", orders, 0, MAX_ORDER)), flag("certify", certify)
    limit = None if tolerance is None else value_between("tolerance", tolerance, 0, None)
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress = {shown(on_progress)} is not allowed: give a function of (done, total).")
    errors = OrderErrors(design, chosen, value_between("q", q, 0, 1), whole("digits", digits, 1, MAX_DIGITS // 2))
    rows = _rows(errors, chosen, on_progress)
    least = next((row.order for row in rows if _is_proved_within(row.max_error, limit)), None)
    ties = chosen[:2] == [0, 1] and errors.first_orders_tie()
    given = None if limit is None else _as_text(tolerance)
    return OrderComparison(design, rows, _as_text(q), given, least, certify, errors.is_modified, ties)


def _rows(
    errors: OrderErrors, chosen: list[int], on_progress: Callable[[int, int], object] | None
) -> tuple[OrderRow, ...]:
    fields: dict[int, dict[str, Any]] = {order: {"failures": {}} for order in chosen}
    cells = list(product([*_ERRORS, *_SIZES], reversed(chosen)))
    for done, (name, order) in enumerate(cells, start=1):
        row = fields[order]
        found = attempt(row["failures"], name, getattr(errors, name), order)
        if name not in _SIZES:
            row[name] = found
        elif found is not None:
            row[name], row[_SIZES[name]] = found
        if on_progress is not None:
            on_progress(done, len(cells))
    return tuple(OrderRow(order, **fields[order]) for order in chosen)


def _as_text(number: object) -> str:
    return number if isinstance(number, str) else shown(number)


def _is_proved_within(error: Real | None, limit: Fraction | None) -> bool:
    if limit is None or error is None or error.enclosure is None:
        return False
    return exact_value("error", error.enclosure[1]) <= limit
