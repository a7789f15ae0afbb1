"""Results as HTML, for notebooks. Whatever is passed in stays text."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from sphexact.common.tables import Table
from sphexact.errors import escaped


def html_paragraph(text: str, label: str | None = None) -> str:
    """The `label` stands before the text, in bold."""
    start = "" if label is None else f"<strong>{_text(label)}</strong> "
    return f"<p>{start}{_text(text)}</p>"


def html_table(table: Table, has_headings: bool = True) -> str:
    """Without `has_headings`, the table's columns are a row like the others."""
    caption = "" if table.title is None else f"<caption>{_text(table.title)}</caption>"
    first = _row(table.columns, "th" if has_headings else "td")
    return "\n".join([f"<table>{caption}", first, *(_row(cells, "td") for cells in table.rows), "</table>"])


def html_block(parts: Iterable[str]) -> str:
    """Paragraphs and tables, in classes that keep a notebook from reading dollar signs as mathematics."""
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def _row(cells: Sequence[Any], tag: str) -> str:
    texts = ("" if cell is None else _text(cell) for cell in cells)
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts) + "</tr>"


def _text(value: object) -> str:
    return escape(escaped(str(value)))
