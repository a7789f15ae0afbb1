"""The base class of the results of `report` and `orders`: how they print, and how they become records."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.common.limits import one_of
from sphexact.common.tables import Table
from sphexact.hypotheses.describe import json_text


class Summary(ABC):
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
        if one_of("format", format, ("text", "json", "csv", "latex")) == "text":
            return self._text()
        return json_text(self._document()) if format == "json" else self._table(format).render(format)

    def __repr__(self) -> str:
        return self._text().removesuffix("\n")

    @abstractmethod
    def _text(self) -> str: ...

    @abstractmethod
    def _document(self) -> dict[str, Any]:
        """The content of the JSON."""

    @abstractmethod
    def _table(self, format: str) -> Table:
        """The content of the CSV or the LaTeX."""


def record_value(number: Real | None) -> float | Real | None:
    """The double nearest to the digits shown. A number beyond the range of doubles stays as it is, not 0 or inf."""
    if number is None:
        return None
    double = float(str(number))
    return double if double == number or sys.float_info.min <= abs(double) <= sys.float_info.max else number
