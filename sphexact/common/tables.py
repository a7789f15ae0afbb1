"""One table, as aligned text, CSV or LaTeX. Text in a cell stays text in each of them."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len

from sphexact.errors import escaped

_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf|\d+/\d+)", re.IGNORECASE)
_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: f"${mark}$" for mark in "<>|*"},
    **{mark: f"{{{mark}}}" for mark in "[]"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "²": "$^2$",
    **{
        letter: f"$\\{name}$"
        for letter, name in zip(
            "αβγκλμρσχ", ["alpha", "beta", "gamma", "kappa", "lambda", "mu", "rho", "sigma", "chi"], strict=True
        )
    },
}


@dataclass(frozen=True)
class Table:
    """Cells are printed by `str`; None is an empty cell. The `title` heads a table in LaTeX."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    right_aligned: bool = False
    title: str | None = None

    def render(self, format: str = "text") -> str:
        """The table in the format `text`, `csv` or `latex`, with a final newline."""
        lines = [["" if cell is None else str(cell) for cell in row] for row in (self.columns, *self.rows)]
        if format == "latex":
            return _as_latex(lines, self.right_aligned, self.title)
        return _as_csv(lines) if format == "csv" else _as_text(lines, self.right_aligned)

    def records(self) -> list[dict[str, Any]]:
        """A dict for each row, for JSON."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


def _as_text(lines: list[list[str]], right_aligned: bool) -> str:
    lines = [[escaped(cell).replace("\n", r"\n").replace("\t", r"\t") for cell in row] for row in lines]
    # Never wrapped or cut to the terminal's width: a shortened number would be a wrong one.
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    pad = str.rjust if right_aligned else str.ljust
    padded = ([pad(x, width + len(x) - cell_len(x)) for x, width in zip(row, widths, strict=True)] for row in lines)
    return "".join("  ".join(row).rstrip() + "\n" for row in padded)


def _as_csv(lines: list[list[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in lines)
    return buffer.getvalue()


def _inert(cell: str) -> str:
    """A cell that no spreadsheet takes for a formula."""
    return "'" + cell if cell.startswith(tuple("=+-@\t\r")) and not _NUMBER.fullmatch(cell) else cell


def _as_latex(lines: list[list[str]], right_aligned: bool, title: str | None) -> str:
    header, *body = (" & ".join(map(_latex_cell, row)) + r" \\" for row in lines)
    width = len(lines[0])
    opening = [rf"\begin{{tabular}}{{{('r' if right_aligned else 'l') * width}}}"]
    if title is not None:
        opening.append(rf"\multicolumn{{{width}}}{{l}}{{{_latex_cell(title)}}} \\")
    return "\n".join([*opening, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def _latex_cell(cell: str) -> str:
    if not _NUMBER.fullmatch(cell):
        return "".join(_LATEX.get(letter, letter) for letter in escaped(re.sub(r"[\r\n]", " ", cell)))
    number = re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", cell.lower()).replace("inf", r"\infty")
    return f"${number}$"
