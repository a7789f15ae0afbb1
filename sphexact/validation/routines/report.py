"""The verdict on a routine, as an object, as text and as HTML."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real
from sphexact.common.html import html_block, html_paragraph, html_table
from sphexact.common.tables import Table
from sphexact.data.analysis.display import wrapped
from sphexact.distributions.summaries.summary import Summary
from sphexact.pickling import stable_pickle

COLUMNS = ("dataset", "flag", "figure", "value", "reference", "digits", "needed", "passed", "refusal")


@stable_pickle
@dataclass(frozen=True, repr=False)
class RoutineReport(Summary):
    """The verdict on a routine. It prints as a report, and its truth value is `passed`.

    Attributes
    ----------
    title : str
        The report's heading.
    passed : bool
        Whether every figure is right on every case, with the p-values by one named method.
    method : str or None
        That method's name, even if it is followed on a part of the cases alone.
    stage : str or None
        The first that fails: statistic, correction, df, tail, epsilon, accuracy, or method. Two that cannot be told
        apart are joined by "or". It is None if none fails, or if the values do not show which.
    smallest : str or None
        The id of the smallest failing case.
    true_sizes : dict
        By the id of a case: how often the method rejects a true hypothesis at the nominal 5%, at its sizes.
    findings : tuple
        The report's paragraphs, each under its label.
    """

    title: str
    passed: bool
    method: str | None
    stage: str | None
    smallest: str | None
    true_sizes: dict[str, Real]
    findings: tuple[tuple[str, str], ...]
    _rows: tuple[tuple[Any, ...], ...]

    def __bool__(self) -> bool:
        return self.passed

    def to_records(self) -> list[Record]:
        """A dict for each figure on each case, and one with its `refusal` for a case that has no answer.

        Returns
        -------
        list of dict
        """
        return self._table("csv").records()

    def _table(self, format: str) -> Table:
        return Table(COLUMNS, self._rows)

    def _document(self) -> dict[str, Any]:
        names = ("passed", "method", "stage", "smallest", "true_sizes")
        findings = [{"label": label, "text": text} for label, text in self.findings]
        return {name: getattr(self, name) for name in names} | {"findings": findings, "rows": self.to_records()}

    def _digits(self) -> Table:
        by_figure: dict[str, list[dict[str, Any]]] = {}
        for record in self.to_records():
            if record["figure"]:
                by_figure.setdefault(record["figure"], []).append(record)
        rows = []
        for figure, records in by_figure.items():
            digits, failed = sorted(record["digits"] for record in records), sum(not row["passed"] for row in records)
            rows.append((figure, len(records), failed, f"{digits[0]:.1f}", f"{digits[len(digits) // 2]:.1f}"))
        return Table(("figure", "cases", "failed", "least digits", "median"), rows)

    def _text(self) -> str:
        width = max(len(label) for label, _ in self.findings) + 2
        lines = [wrapped(text, f"{label}:".ljust(width)) for label, text in self.findings]
        table = self._digits()
        return "\n".join([wrapped(self.title), "", *lines, ""]) + (f"\n{table.render()}" if table.rows else "")

    def _repr_html_(self) -> str:
        paragraphs = [html_paragraph(text, f"{label}:") for label, text in self.findings]
        return html_block([html_paragraph("", self.title), *paragraphs, html_table(self._digits())])
