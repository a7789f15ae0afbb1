"""`orders`: the errors of the expansions of one design, order by order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from sphexact.arithmetic.convert import exact_value, value_between
from sphexact.arithmetic.result import Real, enclosure_text, proved_less
from sphexact.common.failures import attempt, failure_lines
from sphexact.common.html import html_block, html_paragraph, html_table
from sphexact.common.limits import MAX_DIGITS, MAX_ORDER, flag, shown, whole
from sphexact.common.lists import whole_numbers
from sphexact.common.tables import Table
from sphexact.distributions import CornishFisher, ErrorBounds
from sphexact.distributions.summaries.summary import Summary, record_value
from sphexact.engine.bounds.distance import maximum_error_value
from sphexact.engine.bounds.edgeworth_difference import EdgeworthSeries
from sphexact.engine.inversion.transform import null_transform
from sphexact.errors import InputError
from sphexact.figures.errors import orders_figure
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_sizes, design_text
from sphexact.hypotheses.sphericity import why_not_covered
from sphexact.pickling import stable_pickle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each column's heading, by its name in `OrderRow`, in `_Errors` and in the JSON.
_COLUMNS = {
    "max_error": "maximum error",
    "fourier": "Fourier bound",
    "bound1": "BOUND1",
    "quantile_error": "quantile error",
}


@stable_pickle
@dataclass(frozen=True)
class OrderRow:
    """The certified errors of one order. A value is None if it does not exist, or if `failures` says why not.

    `quantile_error` is the Cornish-Fisher critical value less the exact one, on the scale T.
    """

    order: int
    max_error: Real | None
    fourier: Real | None
    bound1: Real | None
    quantile_error: Real | None
    failures: dict[str, str]

    def _numbers(self) -> dict[str, Real | None]:
        return {name: getattr(self, name) for name in _COLUMNS}


@stable_pickle
@dataclass(frozen=True, repr=False)
class OrderComparison(Summary):
    """The result of `orders`. Its verdicts are about the orders in `rows`, and rest on enclosures.

    `q` and `tolerance` are the text of the arguments. `least_order` is the least order whose maximum error is proved
    to be at most the tolerance.
    """

    design: Hypothesis
    rows: tuple[OrderRow, ...]
    q: str
    tolerance: str | None
    least_order: int | None
    certify: bool

    @property
    def best_order(self) -> int | None:
        """The order whose maximum error is proved to be the least; None if that is not decided."""
        first, *others = self._candidates()
        return None if others or first.max_error is None else first.order

    @property
    def diverges_from(self) -> int | None:
        """The order after the best one."""
        best = self.best_order
        return None if best is None else next((row.order for row in self.rows if row.order > best), None)

    @property
    def failures(self) -> dict[str, str]:
        """For each cell that could not be computed, why not."""
        return {
            f"{_COLUMNS[name]} of order {row.order}": reason
            for row in self.rows
            for name, reason in row.failures.items()
        }

    def to_records(self) -> list[dict[str, Any]]:
        """A dict for each order, with doubles, and with the `mark` of the command's CSV."""
        return [
            {"order": row.order, **{name: record_value(x) for name, x in row._numbers().items()}, "mark": mark}
            for row, mark in zip(self.rows, self._marks(with_reasons=True), strict=True)
        ]

    def plot(self) -> Figure:
        """The errors and bounds against the order, as a matplotlib figure."""
        labels = {**_COLUMNS, "max_error": "true maximum error", "quantile_error": f"quantile error (q = {self.q})"}
        curves = {label: [getattr(row, name) for row in self.rows] for name, label in labels.items()}
        return orders_figure(design_sizes(self.design), [row.order for row in self.rows], curves, self.best_order)

    def _repr_html_(self) -> str:
        heading, table = html_paragraph(design_text(self.design)), html_table(self._table("text"))
        return html_block([heading, table, *map(html_paragraph, self._conclusions())])

    def _text(self) -> str:
        return "\n".join([design_text(self.design), "", self._table("text").render(), *self._conclusions(), ""])

    def _table(self, format: str) -> Table:
        headings = ["order", *_COLUMNS, "mark"] if format == "csv" else ["order", *_COLUMNS.values(), ""]
        marks = self._marks(with_reasons=format != "text")
        rows = [[row.order, *row._numbers().values(), mark] for row, mark in zip(self.rows, marks, strict=True)]
        return Table(headings, rows)

    def _document(self) -> dict[str, Any]:
        records: list[dict[str, Any]] = []
        for row in self.rows:
            enclosures = {name: enclosure_text(x) for name, x in row._numbers().items() if x is not None}
            records.append({"order": row.order, **row._numbers(), "enclosures": enclosures if self.certify else None})
            if row.failures:
                records[-1]["failures"] = row.failures
        verdicts = ("q", "best_order", "diverges_from", "tolerance", "least_order")
        document = {"design": self.design, "orders": records, **{name: getattr(self, name) for name in verdicts}}
        return {**document, "failures": self.failures} if self.failures else document

    def _candidates(self) -> list[OrderRow]:
        """The rows that may be the best: their error is unknown, or not proved to be above another's."""
        errors = [row.max_error for row in self.rows if row.max_error is not None]
        return [
            row
            for row in self.rows
            if row.max_error is None or not any(proved_less(error, row.max_error) for error in errors)
        ]

    def _marks(self, with_reasons: bool) -> Iterator[str]:
        """The last cell of each row. A format that has no lines under the table takes the reasons for gaps here."""
        marked = {
            "best": self.best_order,
            "divergence sets in": self.diverges_from,
            "meets the tolerance": self.least_order,
        }
        for row in self.rows:
            marks = [mark for mark, order in marked.items() if order == row.order]
            yield ", ".join(marks + failure_lines(row.failures) if with_reasons else marks)

    def _conclusions(self) -> Iterator[str]:
        yield f"The quantile error is the Cornish-Fisher critical value of T at q = {self.q} less the exact one."
        if reason := why_not_covered(self.design):
            yield f"BOUND1 does not exist: {reason}."
        yield from failure_lines(self.failures)
        highest = self.rows[-1].order
        # Nothing may be claimed of the orders that a list skips.
        skips = len(self.rows) <= highest
        scope = "shown" if skips else f"up to {highest}"
        if any(row.max_error is None for row in self.rows):
            yield "The best order is not decided, since a maximum error is missing."
        elif self.best_order is None:
            tied = ", ".join(str(row.order) for row in self._candidates())
            yield (
                f"The best order is not decided: the enclosures of the errors of orders {tied} overlap. Raise --digits."
            )
        elif self.diverges_from is None:
            yield f"Order {highest} is the best {scope}: no divergence is seen in this range."
        else:
            best = "best shown" if skips else "best"
            yield f"Order {self.best_order} is the {best}: every later order {scope} has a larger error."
        if self.least_order is not None:
            least = "least shown" if skips else "least"
            yield f"Order {self.least_order} is the {least} whose error is proved to be at most {self.tolerance}."
        elif self.tolerance is not None:
            yield f"No order {scope} is proved to have an error of at most {self.tolerance}."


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
    """Compare the orders of the Edgeworth and Cornish-Fisher expansions of a design, as `sphexact orders` does.

    Parameters
    ----------
    design
        A `Design`, or any other hypothesis.
    orders
        The orders to compare: whole numbers, or text such as "0:4,10:40:10". They are sorted.
    q
        The level of the critical value.
    tolerance
        If given, find the least order whose maximum error is proved to be at most this.
    digits
        Significant digits. Every value has a proved enclosure.
    certify
        Add the enclosures to the JSON.
    on_progress
        Called after each order, with the number of orders done and their total.

    Returns
    -------
    OrderComparison
        It prints as the command's table. A value whose digits are not reached is None, and `failures` says why.

    References
    ----------
    Sections 3 and 4 and Theorem 3 of Sato and Nakagawa's paper (a later version of arXiv:2603.29120).

    Examples
    --------
    >>> from sphexact import Design
    >>> found = orders(Design(N1=100, N2=100, p1=2, p2=2), [2, 6, 10], digits=3)
    >>> found.best_order, [row.max_error for row in found.rows]
    (6, [0.00949, 0.00320, 0.00489])
    """
    chosen, certify = sorted(whole_numbers("orders", orders, 0, MAX_ORDER)), flag("certify", certify)
    limit = None if tolerance is None else value_between("tolerance", tolerance, 0, None)
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress = {shown(on_progress)} is not allowed: give a function of (done, total).")
    errors = _Errors(design, chosen[-1], value_between("q", q, 0, 1), whole("digits", digits, 1, MAX_DIGITS // 2))
    rows: list[OrderRow] = []
    for order in reversed(chosen):
        rows.insert(0, errors.row(order))
        if on_progress is not None:
            on_progress(len(rows), len(chosen))
    least = next((row.order for row in rows if _is_proved_within(row.max_error, limit)), None)
    return OrderComparison(
        design, tuple(rows), _as_text(q), None if limit is None else _as_text(tolerance), least, certify
    )


def _as_text(number: object) -> str:
    return number if isinstance(number, str) else shown(number)


def _is_proved_within(error: Real | None, limit: Fraction | None) -> bool:
    if limit is None or error is None or error.enclosure is None:
        return False
    return exact_value("error", error.enclosure[1]) <= limit


class _Errors:
    """A method for each column. Ask from the highest order down: what that one leaves behind serves the others."""

    def __init__(self, design: Hypothesis, highest: int, q: Fraction, digits: int) -> None:
        self._design, self._q, self._digits = design, q, digits
        self._bounds = ErrorBounds(design, highest, digits=digits, certify=True)
        self._quantile_errors: list[Real] = []

    def row(self, order: int) -> OrderRow:
        failures: dict[str, str] = {}
        numbers = {name: attempt(failures, name, getattr(self, name), order) for name in _COLUMNS}
        return OrderRow(order, failures=failures, **numbers)

    def max_error(self, order: int) -> Real:
        law = self._design._law
        return self._bounds._evaluator.enclosed(
            lambda ar: [maximum_error_value(ar, null_transform(ar, law), EdgeworthSeries(order))]
        )[0]

    def fourier(self, order: int) -> Real:
        return self._bounds._at_order(order).fourier()

    def bound1(self, order: int) -> Real | None:
        return None if why_not_covered(self._design) else self._bounds._at_order(order).bound1().value

    def quantile_error(self, order: int) -> Real:
        if order >= len(self._quantile_errors):
            self._quantile_errors = CornishFisher(self._design, order, digits=self._digits)._errors_by_order(self._q)
        return self._quantile_errors[order]
