"""The result of `report`, and its forms: text, HTML, JSON, CSV, records and a picture."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import zip_longest
from textwrap import indent
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real, enclosure_text, proved_less
from sphexact.common.failures import failure_lines
from sphexact.common.html import html_block, html_paragraph, html_table
from sphexact.common.tables import Table
from sphexact.distributions import Edgeworth, Exact
from sphexact.distributions.bound import Bound
from sphexact.distributions.edgeworth import MaxError
from sphexact.distributions.summaries.summary import Summary, record_value
from sphexact.errors import ApproximationWarning, PrecisionError
from sphexact.figures.errors import error_curve_figure
from sphexact.figures.sizes import log10_size
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_fields, design_sizes, design_text, sizes_text
from sphexact.hypotheses.sphericity import why_not_covered
from sphexact.pickling import stable_pickle

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEVELS = ("0.10", "0.05", "0.01")
_OPTIONS = ("order", "scale", "digits", "certify", "as_printed")
_STATISTICS = {"T": "T", "X": "X", "lrt": "−2 log λ"}
_BOUNDS = {"fourier": "Fourier", "bound1": "BOUND1", "bound2": "BOUND2", "bound3": "BOUND3", "bound4": "BOUND4"}
_METHODS = {
    "exact": "exact",
    "cornish_fisher": "Cornish-Fisher",
    "chi_square": "Wilks' χ²",
    "large_sample": "large-sample",
    "modified_large_sample": "same, modified",
}


@stable_pickle
@dataclass(frozen=True)
class CriticalValue:
    """A critical value, and how often it rejects a true hypothesis.

    Attributes
    ----------
    value : Real or None
        The critical value, on the report's scale.
    size : Real or None
        The true Type I error of rejecting above it. For the exact law that is the level, and None here.
    """

    value: Real | None
    size: Real | None


@stable_pickle
@dataclass(frozen=True, repr=False)
class DesignReport(Summary):
    """The result of `report`. It prints as the command does. Every number has an enclosure, on which the verdicts rest.

    Attributes
    ----------
    design, order, scale, digits, certify, as_printed
        The arguments of `report`.
    cumulants : dict
        By s: κ_λ^(1) and κ_λ^(2), and then κ̃_T^(s).
    m : Real or None
        m of Lemma 1, if the lemma covers the design.
    gamma : dict
        γ_{k,j} by (k, j).
    max_error : MaxError or None
        The true error of the Edgeworth expansion.
    bounds : dict of Bound
        By name, as in "bound1".
    critical_values : dict
        A `CriticalValue` by method and then by level, as in ``["exact"]["0.05"]``.
    notes : list of str
        Why a part does not exist.
    failures : dict
        Why a value that exists is None: its digits were not reached. It is empty if the result is whole.
    """

    design: Hypothesis
    order: int
    scale: str
    digits: int
    certify: bool
    as_printed: bool
    cumulants: dict[int, Real | None]
    m: Real | None
    gamma: dict[tuple[int, int], Real | None]
    max_error: MaxError | None
    bounds: dict[str, Bound | None]
    critical_values: dict[str, dict[str, CriticalValue]]
    notes: list[str]
    failures: dict[str, str]

    def to_records(self) -> list[Record]:
        """A dict for each number: its `name` in the command's CSV, and its `value` as a double.

        With `certify`, `lower` and `upper` are the ends of its enclosure, as decimal text.

        Returns
        -------
        list of dict
        """
        records = []
        for path, number in self._numbers().items():
            records.append({"name": path, "value": record_value(number)})
            if self.certify:
                records[-1] |= zip(("lower", "upper"), _ends(number), strict=True)
        return records

    def plot(self) -> Figure:
        """The error of the Edgeworth expansion along the line, against the bounds, as a matplotlib figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if self.max_error is None:
            raise PrecisionError(f"The picture needs the maximum error. {self.failures['max_error']}")
        edgeworth = Edgeworth(self.design, self.order, scale=self.scale, certify=True)
        return error_curve_figure(
            title=design_sizes(self.design),
            order=self.order,
            statistic="standardized statistic T" if self.scale == "T" else _STATISTICS[self.scale],
            curve=_error_curve(edgeworth, self.max_error),
            peak=(self.max_error.at, self.max_error.value),
            bounds={_BOUNDS[name]: bound.value for name, bound in self.bounds.items() if bound is not None},
        )

    def _holds(self, bound: Bound | None) -> bool | None:
        """Whether the maximum error is below the bound; None if one is missing, or if their enclosures overlap."""
        if bound is None or self.max_error is None:
            return None
        if proved_less(self.max_error.value, bound.value):
            return True
        return False if proved_less(bound.value, self.max_error.value) else None

    def _verdicts(self, bound: Bound | None) -> dict[str, bool | None]:
        holds = self._holds(bound)
        return {"holds": holds, "proved": self.certify and bool(holds)}

    def _text(self) -> str:
        constants, bounds, values, sizes = (f"{t.title}\n{indent(t.render(), '  ')}" for t in self._tables())
        notes = "".join(f"  {note}\n" for note in self.notes)
        gaps = [f"{line}\n" for line in failure_lines(self.failures)]
        return "\n".join(
            [design_text(self.design), f"{self._options()}\n", constants, bounds + notes, values, sizes, *gaps]
        )

    def _repr_html_(self) -> str:
        constants, *tables = self._tables()
        heading = map(html_paragraph, (design_text(self.design), self._options()))
        notes = map(html_paragraph, self.notes + failure_lines(self.failures))
        return html_block([*heading, html_table(constants, has_headings=False), *map(html_table, tables), *notes])

    def _options(self) -> str:
        remarks = {"formulas as printed": self.as_printed, "all values certified": self.certify}
        return ", ".join([f"Order s = {self.order}", *(remark for remark, applies in remarks.items() if applies)])

    def _tables(self) -> list[Table]:
        return [
            self._constants(),
            self._bounds_table(),
            self._by_level("value", f"Critical values of {_STATISTICS[self.scale]}"),
            self._by_level("size", "True size of the test at each critical value"),
        ]

    def _constants(self) -> Table:
        """Two lists side by side."""
        left = [(f"κ~({s})" if s > 2 else f"κ({s})", value) for s, value in self.cumulants.items()]
        right = [(f"γ({k},{j})", value) for (k, j), value in self.gamma.items()]
        if not why_not_covered(self.design):
            right.insert(0, ("m", self.m))
        lines: list[list[Any]] = [[*a, "", *b] for a, b in zip_longest(left, right, fillvalue=("", ""))]
        divisor = self.design._weight
        weight = next((name for name in ("N", "n", "p") if getattr(self.design, name, None) == divisor), divisor)
        title = f"Cumulants of X = −(2/{weight}) log λ (κ) and of its standardized form T (κ~)"
        return Table(lines[0], lines[1:], title=title)

    def _bounds_table(self) -> Table:
        verdicts = {True: "proved" if self.certify else "yes", False: "NO", None: "not decided"}
        rows = []
        for name, bound in self.bounds.items():
            value, v, c, c_v = _parts(bound).values()
            grid = [None if point is None else f"{float(point):.2f}" for point in (v, c)]
            rows.append([_BOUNDS[name], _scientific(value), *grid, c_v, verdicts[self._holds(bound)]])
        found = "not computed"
        if self.max_error is not None:
            found = f"{_scientific(self.max_error.value)}, at {_STATISTICS[self.scale]} = {self.max_error.at}"
        headings = ["bound", "value", "v", "c", "c_v", "maximum error ≤ bound"]
        return Table(headings, rows, title=f"True maximum error of Q_{self.order}: {found}")

    def _by_level(self, field: str, title: str) -> Table:
        rows = [
            [_METHODS[method], *(getattr(entry, field) for entry in levels.values())]
            for method, levels in self.critical_values.items()
            if (method, field) != ("exact", "size")
        ]
        return Table(["level", *(f"{Decimal(q):.0%}" for q in LEVELS)], rows, title=title)

    def _numbers(self) -> dict[str, Real | None]:
        """Each number that exists, under its path in the JSON. One that failed is None."""
        named = {f"cumulants.{s}": value for s, value in self.cumulants.items()}
        named |= {"m": self.m} | {f"gamma.{k},{j}": value for (k, j), value in self.gamma.items()}
        named |= {f"max_error.{field}": value for field, value in self._max_error_parts().items()}
        for name, bound in self.bounds.items():
            named |= {f"bounds.{name}.{field}": value for field, value in _parts(bound).items()}
        for method, levels in self.critical_values.items():
            for q, entry in levels.items():
                named |= {f"critical_values.{method}.{q}.{field}": value for field, value in vars(entry).items()}
        return {
            path: number
            for path, number in named.items()
            if number is not None or path in self.failures or path.removesuffix(".value") in self.failures
        }

    def _max_error_parts(self) -> dict[str, Real | None]:
        return {field: getattr(self.max_error, field, None) for field in ("value", "at")}

    def _table(self, format: str) -> Table:
        sizes = design_fields(self.design)
        settings = {f"design.{name}": sizes_text(x) if isinstance(x, tuple) else x for name, x in sizes.items()}
        settings |= {name: getattr(self, name) for name in _OPTIONS}
        remarks: dict[str, Any] = {}
        for name, bound in self.bounds.items():
            remarks |= {f"bounds.{name}.{key}": verdict for key, verdict in self._verdicts(bound).items()}
        remarks |= {f"notes.{i}": note for i, note in enumerate(self.notes, start=1)}
        remarks |= {f"failures.{path}": reason for path, reason in self.failures.items()}
        numbers = [[path, number, *_ends(number)] for path, number in self._numbers().items()]
        rows = [*_plain_rows(settings), *numbers, *_plain_rows(remarks)]
        width = 4 if self.certify else 2
        return Table(["name", "value", "lower", "upper"][:width], [row[:width] for row in rows])

    def _document(self) -> dict[str, Any]:
        critical_values = {
            method: {q: {"value": e.value, "size": q if method == "exact" else e.size} for q, e in levels.items()}
            for method, levels in self.critical_values.items()
        }
        enclosures = {path: enclosure_text(x) for path, x in self._numbers().items() if x is not None}
        document = {
            **{name: getattr(self, name) for name in ("design", *_OPTIONS, "cumulants", "m")},
            "gamma": {f"{k},{j}": value for (k, j), value in self.gamma.items()},
            "max_error": self._max_error_parts(),
            "bounds": {name: {**_parts(bound), **self._verdicts(bound)} for name, bound in self.bounds.items()},
            "critical_values": critical_values,
            "notes": self.notes,
            "enclosures": enclosures if self.certify else None,
        }
        return {**document, "failures": self.failures} if self.failures else document


def _parts(bound: Bound | None) -> dict[str, Real | None]:
    return {name: getattr(bound, name, None) for name in ("value", "v", "c", "c_v")}


def _ends(number: Real | None) -> tuple[str | None, str | None]:
    enclosure = None if number is None else enclosure_text(number)
    return enclosure or (None, None)


def _plain_rows(cells: dict[str, Any]) -> list[list[Any]]:
    return [[name, str(cell).lower() if isinstance(cell, bool) else cell, None, None] for name, cell in cells.items()]


def _scientific(number: Real | None) -> str | None:
    """With an exponent, so that an error and its bounds are compared at a glance."""
    if number is None:
        return None
    return str(number) if "e" in str(number) or str(number) == "inf" else f"{Decimal(str(number)):e}"


def _error_curve(edgeworth: Edgeworth, peak: MaxError) -> list[tuple[float, mpmath.mpf]]:
    """Points on the expansion's scale, each with the exact distribution function less Q_s there."""
    digits = 8 + max(0, -math.floor(log10_size(peak.value)))
    exact = Exact(edgeworth.design, scale=edgeworth.scale, digits=digits)
    mean, deviation = float(exact.mean()), math.sqrt(exact.var())
    reach = max(5 + edgeworth.order / 6, 1 + abs(float(peak.at) - mean) / deviation) * deviation
    xs = np.sort(np.append(np.linspace(mean - reach, mean + reach, 500), float(peak.at)))
    with warnings.catch_warnings(action="ignore", category=ApproximationWarning):
        points = zip(xs, exact.cdf(xs), replace(edgeworth, digits=digits).cdf(xs), strict=True)
    return [(x, mpmath.fsub(true, approximate, prec=53)) for x, true, approximate in points]
