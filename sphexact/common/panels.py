"""Tables as journals print them: panels with one size down and another across, or quantities side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sphexact.common.tables import Table


@dataclass(frozen=True)
class Panel:
    """`settings` hold for all the cells. A row is its label, then a cell for each column; None is an empty cell."""

    settings: Mapping[str, str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Panels:
    down: str
    across: str
    labels: Sequence[str]
    panels: Sequence[Panel]

    def render(self, format: str) -> str:
        if format == "csv":
            return self._one_table().render(format)
        return "\n".join(self._latex(panel) if format == "latex" else self._text(panel) for panel in self.panels)

    def _one_table(self) -> Table:
        """A file for programs is one rectangle, so the settings stand in columns of their own."""
        names = list(dict.fromkeys(name for panel in self.panels for name in panel.settings))
        rows = [[*map(panel.settings.get, names), *row] for panel in self.panels for row in panel.rows]
        return Table([*names, self.down, *(f"{self.across}={label}" for label in self.labels)], rows)

    def _heading(self) -> list[str]:
        return [self.down, *(f"{self.across} = {label}" for label in self.labels)]

    def _text(self, panel: Panel) -> str:
        columns = [_on_the_point(column) for column in zip(*panel.rows, strict=True)]
        table = Table(self._heading(), list(zip(*columns, strict=True)), right_aligned=True)
        return f"{_title(panel.settings)}\n{table.render()}"

    def _latex(self, panel: Panel) -> str:
        return Table(self._heading(), panel.rows, right_aligned=True, title=_title(panel.settings)).render("latex")


@dataclass(frozen=True)
class SideBySide:
    """One table. `settings` hold for all its cells. A row is a value for each of `down`, then one for each heading."""

    settings: Mapping[str, str]
    down: Sequence[str]
    headings: Sequence[Mapping[str, str]]
    rows: Sequence[Sequence[Any]]

    def render(self, format: str) -> str:
        names, title = [*self.down, *map(_title, self.headings)], _title(self.settings)
        if format == "csv":
            names = [name.replace(" = ", "=").replace(", ", " ") for name in names]
            return Table([*self.settings, *names], [[*self.settings.values(), *row] for row in self.rows]).render(
                format
            )
        if format == "latex":
            return Table(names, self.rows, right_aligned=True, title=title or None).render(format)
        # A heading's parts stand below one another, which keeps its column narrow.
        stacks = [[name] for name in self.down] + [_phrases(heading) for heading in self.headings]
        depth = max(map(len, stacks))
        columns = [
            [*stack, *[""] * (depth - len(stack)), *_on_the_point(cells)]
            for stack, cells in zip(stacks, zip(*self.rows, strict=True), strict=True)
        ]
        first, *lines = zip(*columns, strict=True)
        table = Table(first, lines, right_aligned=True).render()
        return f"{title}\n{table}" if title else table


def _title(settings: Mapping[str, str]) -> str:
    return ", ".join(_phrases(settings))


def _phrases(settings: Mapping[str, str]) -> list[str]:
    """Names such as the quantity's speak for themselves, and so does a flag that is on."""
    bare = ("quantity", "hypothesis", "part")
    return [
        text if name in bare else name if text == "true" else f"{name} = {text}"
        for name, text in settings.items()
        if text != "false"
    ]


def _on_the_point(column: Sequence[Any]) -> list[str]:
    """Padded on the right, so that the decimal points line up when the cells are set flush right."""
    cells = ["" if cell is None else str(cell) for cell in column]
    tails = [len(cell) - cell.index(".") if "." in cell else 0 for cell in cells]
    longest = max(tails)
    return [cell + " " * (longest - tail) for cell, tail in zip(cells, tails, strict=True)]
