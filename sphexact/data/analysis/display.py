"""A table of results with its title, doubts and remarks, as text and as HTML."""

from __future__ import annotations

import textwrap
from typing import NamedTuple

from sphexact.common.html import html_block, html_paragraph, html_table
from sphexact.common.tables import Table
from sphexact.errors import escaped

_WIDTH = 112


class View(NamedTuple):
    """The first row of a table without `headings` is a row like the others. A `second` table has its own title."""

    title: str
    doubts: list[str]
    table: Table
    headings: bool
    remarks: list[str]
    second: Table | None = None


def as_text(view: View) -> str:
    doubts = [wrapped(f"Doubt: {doubt}") for doubt in view.doubts]
    return "\n".join([view.title, *doubts, tables_text(view).rstrip("\n"), *map(wrapped, view.remarks)])


def tables_text(view: View) -> str:
    second = "" if view.second is None else f"\n{view.second.title}\n{view.second.render()}"
    return view.table.render() + second


def wrapped(text: str, start: str = "") -> str:
    lines = textwrap.wrap(escaped(text), _WIDTH - len(start), break_long_words=False, break_on_hyphens=False)
    return start + f"\n{' ' * len(start)}".join(lines)


def as_html(view: View) -> str:
    doubts = [html_paragraph(doubt, label="Doubt:") for doubt in view.doubts]
    table = html_table(Table(view.table.columns, view.table.rows, title=view.title), view.headings)
    second = [] if view.second is None else [html_table(view.second)]
    return html_block([*doubts, table, *second, *map(html_paragraph, view.remarks)])
