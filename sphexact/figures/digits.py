"""Where another implementation loses its digits."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

from sphexact.figures.canvas import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Eight shapes and seven colours give 56 different pairs.
_MARKERS = "os^Dv<>p"


class Dot(NamedTuple):
    """One row. `places` holds its abscissa in each panel where it has one."""

    series: str
    digits: float
    failed: bool
    places: Mapping[str, float]


def digits_figure(dots: Sequence[Dot], panels: Sequence[str], goal: int, ceiling: int) -> Figure:
    """Correct digits against each of the `panels`. Rows that fail are filled, and rows that pass are hollow."""
    names = list(dict.fromkeys(dot.series for dot in dots))
    styles = dict(zip(names, zip(cycle(COLOURS), cycle(_MARKERS)), strict=False))
    across = 2 if len(panels) == 4 else min(len(panels), 3)
    down = math.ceil(len(panels) / across)
    figure = new_figure(9.5, 0.8 + 2.9 * down + 0.22 * math.ceil((len(names) + 3) / 4))
    for index, panel in enumerate(panels):
        axes = figure.add_subplot(down, across, index + 1)
        for name, (colour, marker) in styles.items():
            _scatter(axes, [dot for dot in dots if dot.series == name and panel in dot.places], panel, colour, marker)
        axes.axhline(goal, color="0.3", linestyle="--", linewidth=1, zorder=0)
        axes.set(xlabel=panel, ylim=(-0.04 * ceiling, 1.04 * ceiling))
        if index % across == 0:
            axes.set_ylabel("correct digits")
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        if all(isinstance(dot.places.get(panel, 0), int) for dot in dots):
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
    figure.suptitle(f"{sum(dot.failed for dot in dots)} of {len(dots)} rows fail; digits are counted up to {ceiling}")
    figure.legend(handles=_legend(styles, goal), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _scatter(axes: Any, dots: Sequence[Dot], panel: str, colour: str, marker: str) -> None:
    if dots:
        faces = [colour if dot.failed else "none" for dot in dots]
        places, digits = [dot.places[panel] for dot in dots], [dot.digits for dot in dots]
        axes.scatter(places, digits, s=24, marker=marker, facecolors=faces, edgecolors=colour, linewidths=0.9)


def _legend(styles: Mapping[str, tuple[str, str]], goal: int) -> list[Any]:
    from matplotlib.lines import Line2D

    def key(label: str, colour: str, marker: str, face: str) -> Any:
        return Line2D([], [], label=label, color=colour, marker=marker, markerfacecolor=face, linestyle="none")

    return [
        *(key(name, colour, marker, colour) for name, (colour, marker) in styles.items()),
        key("filled: fails", "0.4", "o", "0.4"),
        key("hollow: passes", "0.4", "o", "none"),
        Line2D([], [], label=f"{goal} digits", color="0.3", linestyle="--", linewidth=1),
    ]
