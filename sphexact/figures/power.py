"""The power of the exact test as a study grows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle
from typing import TYPE_CHECKING

from sphexact.figures.canvas import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Curve:
    """Powers to three digits, for drawing. One that is past the limit of effort is NaN."""

    q: Fraction
    sizes: list[int]
    all_rows: list[float]
    complete_rows: list[float] | None


def power_figure(
    title: str, curves: Sequence[Curve], given: int | None, target: Fraction | None, least: Mapping[Fraction, int]
) -> Figure:
    """`given` is the N of the user's design, and `least` the N that reaches the target at each level."""
    figure = new_figure()
    axes = figure.subplots()
    for curve, colour in zip(curves, cycle(COLOURS)):
        label = f"q = {float(curve.q):g}" + (f": least N = {least[curve.q]:,}" if least else "")
        axes.plot(curve.sizes, curve.all_rows, color=colour, label=label)
        if curve.complete_rows is not None:
            axes.plot(curve.sizes, curve.complete_rows, color=colour, linestyle="--", linewidth=1)
        if least:
            axes.plot(least[curve.q], curve.all_rows[curve.sizes.index(least[curve.q])], "o", color=colour)
    if curves[0].complete_rows is not None:
        axes.plot([], [], color="black", linestyle="--", linewidth=1, label="the complete rows alone")
    if given is not None:
        axes.axvline(given, color="0.4", linewidth=0.8, label=f"this design: N = {given:,}")
    if target is not None:
        axes.axhline(float(target), color="0.4", linestyle=":", label=f"target: {float(target):g}")
    axes.set(xlabel="N, all rows", ylabel="power", ylim=(0, 1.02), xlim=(0, curves[0].sizes[-1]))
    axes.locator_params("x", integer=True)
    axes.set_title(f"Power of the exact sphericity test\n{title}", fontsize="medium")
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    axes.legend(fontsize="small")
    return figure
