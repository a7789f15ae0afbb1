"""The result of `orders`: its verdicts, and how it prints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real, enclosure_text, proved_less
from sphexact.common.failures import failure_lines
from sphexact.common.html import html_block, html_paragraph, html_table
from sphexact.common.limits import MAX_THEOREM_ORDER
from sphexact.common.tables import Table
from sphexact.distributions.summaries.order_errors import HIGHEST_SADDLEPOINT_ORDER
from sphexact.distributions.summaries.summary import Summary, record_value
from sphexact.figures.orders import Curves, orders_figure
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_sizes, design_text
from sphexact.hypotheses.sphericity import why_not_covered
from sphexact.pickling import stable_pickle

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Expansion(NamedTuple):
    """Its words, and its columns by their names in `OrderRow` and in the JSON."""

    title: str
    heading: str
    quantile_heading: str
    error: str
    size: str

    @property
    def excess(self) -> str:
        return f"{self.size}_error"


EXPANSIONS = {
    "edgeworth": Expansion("Edgeworth's series", "Edgeworth", "Cornish-Fisher", "max_error", "cornish_fisher_size"),
    "box": Expansion("Box's series", "Box", "Box", "box_error", "box_size"),
    "saddlepoint": Expansion(
        "the saddlepoint series", "saddlepoint", "saddlepoint", "saddlepoint_error", "saddlepoint_size"
    ),
}
# The headings of the first table, which is Edgeworth's alone.
_FIRST_COLUMNS = {
    "max_error": "maximum error",
    "fourier": "Fourier bound",
    "bound1": "BOUND1",
    "quantile_error": "quantile error",
}
_LATER_COLUMNS = [
    name for each in EXPANSIONS.values() for name in (each.error, each.size, each.excess) if name not in _FIRST_COLUMNS
]


@stable_pickle
@dataclass(frozen=True)
class OrderRow:
    """The errors of one order. A value is None if it does not exist, or if `failures` says why not.

    Attributes
    ----------
    order : int
        The order of all the expansions.
    max_error, box_error, saddlepoint_error : Real or None
        The largest errors of the three distribution functions. The last is estimated; all else is certified.
    fourier, bound1 : Real or None
        Two bounds on `max_error`, as in `ErrorBounds`.
    quantile_error : Real or None
        The Cornish-Fisher critical value of T less the exact one.
    cornish_fisher_size, box_size, saddlepoint_size : Real or None
        The true Type I error of the critical value at the level q.
    cornish_fisher_size_error, box_size_error, saddlepoint_size_error : Real or None
        That less q.
    failures : dict
        By name, why a value could not be computed.
    """

    order: int
    max_error: Real | None = None
    fourier: Real | None = None
    bound1: Real | None = None
    quantile_error: Real | None = None
    cornish_fisher_size: Real | None = None
    cornish_fisher_size_error: Real | None = None
    box_error: Real | None = None
    box_size: Real | None = None
    box_size_error: Real | None = None
    saddlepoint_error: Real | None = None
    saddlepoint_size: Real | None = None
    saddlepoint_size_error: Real | None = None
    failures: dict[str, str] = field(default_factory=dict)

    def _numbers(self, names: Sequence[str] = (*_FIRST_COLUMNS, *_LATER_COLUMNS)) -> dict[str, Real | None]:
        return {name: getattr(self, name) for name in names}


@stable_pickle
@dataclass(frozen=True, repr=False)
class OrderComparison(Summary):
    """The result of `orders`. It prints as the command does. Its verdicts are about the orders in `rows`.

    `best_order`, `diverges_from` and `least_order` are about Edgeworth's series, and rest on enclosures.

    Attributes
    ----------
    design, certify
        The arguments of `orders`.
    rows : tuple of OrderRow
        One for each order.
    q, tolerance : str
        The text of these arguments. The second is None if it was not given.
    least_order : int or None
        The least order whose maximum error is proved to be at most the tolerance.
    box_modified : bool
        Whether Box's series is that of −2ρ log λ, as it is wherever ρ > 0.
    """

    design: Hypothesis
    rows: tuple[OrderRow, ...]
    q: str
    tolerance: str | None
    least_order: int | None
    certify: bool
    box_modified: bool = True
    _first_orders_tie: bool = False

    @property
    def recommended(self) -> tuple[str, int] | None:
        """The expansion, "edgeworth", "box" or "saddlepoint", and the order with the least maximum error.

        Of errors that cannot be told apart it takes the lowest order. It is None if an error could not be computed.
        """
        least = self._least(list(EXPANSIONS))
        return None if least is None else (least[0], least[1].order)

    @property
    def best_order(self) -> int | None:
        """The order of Edgeworth's series whose maximum error is proved to be the least; None if that is undecided."""
        first, *others = self._candidates()
        return None if others or first.max_error is None else first.order

    @property
    def diverges_from(self) -> int | None:
        """The order after the best one."""
        best = self.best_order
        return None if best is None else next((row.order for row in self._distinct_rows() if row.order > best), None)

    @property
    def failures(self) -> dict[str, str]:
        """For each cell that could not be computed, why not."""
        return {
            f"{_FIRST_COLUMNS.get(name, name)} of order {row.order}": reason
            for row in self.rows
            for name, reason in row.failures.items()
        }

    def to_records(self) -> list[Record]:
        """A dict for each order, with doubles, and with the `mark` of the command's CSV.

        Returns
        -------
        list of dict
        """
        return [
            {"order": row.order, **{name: record_value(x) for name, x in row._numbers().items()}, "mark": mark}
            for row, mark in zip(self.rows, self._marks(with_reasons=True), strict=True)
        ]

    def plot(self) -> Figure:
        """The maximum errors and the errors of the true sizes against the order, as a matplotlib figure.

        Returns
        -------
        matplotlib.figure.Figure
        """

        def column(name: str) -> list[Real | None]:
            return [getattr(row, name) for row in self.rows]

        curves = {
            name: Curves(each.heading, column(each.error), column(each.excess)) for name, each in EXPANSIONS.items()
        }
        curves["edgeworth"] = curves["edgeworth"]._replace(label="Edgeworth, with Cornish-Fisher")
        curves["saddlepoint"] = curves["saddlepoint"]._replace(label="saddlepoint (maximum error estimated)")
        bounds = {_FIRST_COLUMNS[name]: column(name) for name in ("fourier", "bound1")}
        orders = [row.order for row in self.rows]
        return orders_figure(design_sizes(self.design), orders, curves, bounds, self.q, self.recommended)

    # The verdicts.

    def _least(self, names: Sequence[str]) -> tuple[str, OrderRow] | None:
        """Among these expansions, the lowest order whose error is not seen to be above another's."""
        if any(EXPANSIONS[name].error in row.failures for name in names for row in self.rows):
            return None
        cells = [(name, row, getattr(row, EXPANSIONS[name].error)) for row in self.rows for name in names]
        cells = [cell for cell in cells if cell[2] is not None]
        least = min((error for _, _, error in cells), default=None)
        return next(((name, row) for name, row, error in cells if not _is_less(least, error)), None)

    def _distinct_rows(self) -> list[OrderRow]:
        return [row for row in self.rows if not (self._first_orders_tie and row.order == 1)]

    def _candidates(self) -> list[OrderRow]:
        """The rows that may be Edgeworth's best: their error is unknown, or not proved to be above another's."""
        errors = [row.max_error for row in self.rows if row.max_error is not None]
        return [
            row
            for row in self._distinct_rows()
            if row.max_error is None or not any(proved_less(error, row.max_error) for error in errors)
        ]

    @property
    def _skips_orders(self) -> bool:
        """Nothing may be claimed of the orders that a list skips."""
        return len(self.rows) <= self.rows[-1].order

    @property
    def _scope(self) -> str:
        return "shown" if self._skips_orders else f"up to {self.rows[-1].order}"

    def _edgeworth_verdicts(self) -> Iterator[str]:
        best, scope = self.best_order, self._scope
        shown = " shown" if self._skips_orders else ""
        if self._first_orders_tie:
            yield "Orders 0 and 1 have exactly the same maximum error, at the start of the support, and count as one."
        if any(row.max_error is None for row in self.rows):
            yield "The best order is not decided, since a maximum error is missing."
        elif best is None:
            tied = ", ".join(str(row.order) for row in self._candidates())
            yield (
                f"The best order is not decided: the enclosures of the errors of orders {tied} overlap. Raise --digits."
            )
        elif self.diverges_from is None:
            yield f"Order {best} is Edgeworth's best {scope}: no divergence is seen in this range."
        else:
            yield f"Order {best} is Edgeworth's best{shown}: every later order {scope} has a larger error."
        if self.least_order is not None:
            yield f"Order {self.least_order} is the least{shown} whose error is proved to be at most {self.tolerance}."
        elif self.tolerance is not None:
            yield f"No order {scope} is proved to have an error of at most {self.tolerance}."

    def _recommendation(self) -> str:
        if (least := self._least(list(EXPANSIONS))) is None:
            return "Which expansion serves this design best is not decided, since a maximum error is missing."
        name, row = least
        expansion = EXPANSIONS[name]
        error, size = getattr(row, expansion.error), getattr(row, expansion.size)
        start = f"Of the orders {self._scope}, {expansion.title} of order {row.order} serves this design best"
        if not error:
            return f"{start}: it is the exact law."
        which = "an estimated" if error.enclosure is None else "a"
        end = "" if size is None else f" and a true size of {size} at q = {self.q}"
        return f"{start}, with {which} maximum error of {error}{end}."

    # The output.

    def _parts(self) -> Iterator[Table | list[str]]:
        """Tables and paragraphs, for a reader."""
        yield [design_text(self.design)]
        marks = self._marks(with_reasons=False)
        rows = [[row.order, *row._numbers(list(_FIRST_COLUMNS)).values(), next(marks)] for row in self.rows]
        yield Table(["order", *_FIRST_COLUMNS.values(), ""], rows)
        yield [*self._edgeworth_notes(), *self._edgeworth_verdicts()]
        yield self._errors_table()
        yield self._sizes_table()
        yield [*self._notes(), *failure_lines(self.failures), self._recommendation()]

    def _errors_table(self) -> Table:
        columns = [each.error for each in EXPANSIONS.values()]
        rows: list[list[Any]] = [[row.order, *row._numbers(columns).values()] for row in self.rows]
        least = (self._least([name]) for name in EXPANSIONS)
        rows.append(["least at", *(None if found is None else found[1].order for found in least)])
        headings = ["order", *(each.heading for each in EXPANSIONS.values())]
        return Table(headings, rows, title="Maximum error of the distribution function")

    def _sizes_table(self) -> Table:
        columns = [name for each in EXPANSIONS.values() for name in (each.size, each.excess)]
        headings = [heading for each in EXPANSIONS.values() for heading in (each.quantile_heading, "less q")]
        rows = [[row.order, *row._numbers(columns).values()] for row in self.rows]
        return Table(["order", *headings], rows, title=f"True size of the critical value at q = {self.q}")

    def _edgeworth_notes(self) -> Iterator[str]:
        yield "The maximum error and its two bounds are those of Edgeworth's series."
        yield f"The quantile error is the Cornish-Fisher critical value of T at q = {self.q} less the exact one."
        if reason := why_not_covered(self.design):
            yield f"BOUND1 does not exist: {reason}."
        elif self.rows[-1].order > MAX_THEOREM_ORDER:
            yield f"BOUND1 is computed up to order {MAX_THEOREM_ORDER}."

    def _notes(self) -> Iterator[str]:
        yield "Box's series is that of −2ρ log λ." if self.box_modified else "Box's series is that of −2 log λ: ρ ≤ 0."
        if self.rows[0].order <= HIGHEST_SADDLEPOINT_ORDER:
            yield "The saddlepoint's maximum errors are estimated. All else is certified."
        if self.rows[-1].order > HIGHEST_SADDLEPOINT_ORDER:
            yield f"The saddlepoint series is compared up to order {HIGHEST_SADDLEPOINT_ORDER}."
        pairs = (row._numbers([each.size, each.excess]).values() for row in self.rows for each in EXPANSIONS.values())
        if any(size is None and excess is not None for size, excess in pairs):
            yield "A size that is left out is below 1e-1000."

    def _marks(self, with_reasons: bool) -> Iterator[str]:
        """The verdicts on each row. A format that has no lines under the table takes the reasons for gaps here."""
        marked = {
            "best": self.best_order,
            "divergence sets in": self.diverges_from,
            "meets the tolerance": self.least_order,
        }
        for row in self.rows:
            marks = [mark for mark, order in marked.items() if order == row.order]
            yield ", ".join(marks + failure_lines(row.failures) if with_reasons else marks)

    def _text(self) -> str:
        def lines(part: Table | list[str]) -> str:
            if isinstance(part, Table):
                return part.render() if part.title is None else f"{part.title}\n{part.render()}"
            return "".join(f"{line}\n" for line in part)

        return "\n".join(map(lines, self._parts()))

    def _repr_html_(self) -> str:
        return html_block(
            html_table(part) if isinstance(part, Table) else html_paragraph(" ".join(part)) for part in self._parts()
        )

    def render(self, format: str = "text") -> str:
        """What the command prints.

        Parameters
        ----------
        format : {"text", "json", "csv", "latex"}
            As the command's option ``--format``.

        Returns
        -------
        str
        """
        text = super().render(format)
        if format != "latex":
            return text
        return "\n".join([text, self._errors_table().render(format), self._sizes_table().render(format)])

    def _table(self, format: str) -> Table:
        first, later = list(_FIRST_COLUMNS), _LATER_COLUMNS if format == "csv" else []
        rows = [
            [row.order, *row._numbers(first).values(), mark, *row._numbers(later).values()]
            for row, mark in zip(self.rows, self._marks(with_reasons=True), strict=True)
        ]
        return Table(["order", *first, "mark", *later] if later else ["order", *_FIRST_COLUMNS.values(), ""], rows)

    def _document(self) -> dict[str, Any]:
        records: list[dict[str, Any]] = []
        for row in self.rows:
            ends = {name: enclosure_text(x) for name, x in row._numbers().items() if x is not None and x.enclosure}
            records.append({"order": row.order, **row._numbers(), "enclosures": ends if self.certify else None})
            if row.failures:
                records[-1]["failures"] = row.failures
        verdicts = ("q", "best_order", "diverges_from", "tolerance", "least_order", "box_modified")
        document = {"design": self.design, "orders": records, **{name: getattr(self, name) for name in verdicts}}
        chosen = self.recommended
        document["recommended"] = None if chosen is None else {"expansion": chosen[0], "order": chosen[1]}
        document["estimated"] = [EXPANSIONS["saddlepoint"].error]
        return {**document, "failures": self.failures} if self.failures else document


def _is_less(a: Any, b: Real) -> bool:
    """By the enclosures, or by the values where one is an estimate."""
    return bool(a < b) if a.enclosure is None or b.enclosure is None else proved_less(a, b)
