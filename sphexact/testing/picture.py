"""What the picture of a check shows: each row's digits against whatever could explain a loss."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from sphexact.figures.digits import Dot, digits_figure
from sphexact.figures.sizes import log10_size
from sphexact.quantities.registry import ARGUMENTS
from sphexact.testing.accuracy import CheckedRow
from sphexact.testing.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 6
# Shown by their logarithms, since what goes wrong does so near zero.
_LOGARITHMIC = ("q", "v", "c", "z")


def report_figure(report: Report) -> Figure:
    dots = [Dot(row.quantity, row.digits, row.fault is not None, _places(row)) for row in report.rows]
    axes = list(dict.fromkeys(axis for dot in dots for axis in dot.places))
    counts = {axis: [dot.places[axis] for dot in dots if axis in dot.places] for axis in axes}
    varying = [axis for axis in axes if len(set(counts[axis])) > 1] or axes[:1]
    panels = sorted(varying, key=lambda axis: -len(counts[axis]))[:_MOST_PANELS]
    return digits_figure(dots, panels or ["line"], report._standard.goal, report._standard.ceiling)


def _places(row: CheckedRow) -> dict[str, float]:
    places = {"log₁₀ |reference|": log10_size(row.reference)}
    inputs, design = row._case.inputs, row._case.design
    for name in (name for name in inputs if name in ARGUMENTS):
        if name in _LOGARITHMIC:
            places[f"log₁₀ |{name}|"] = log10_size(inputs[name])
        elif abs(inputs[name]) < 1e300:
            places[f"x on the scale {inputs['scale']}" if name == "x" else name] = float(inputs[name])
    if design is not None:
        places |= {"log₁₀ p": math.log10(design.p), "log₁₀ (N / p)": math.log10(design.N / design.p)}
    if "order" in inputs:
        places["order"] = inputs["order"]
    return {axis: place for axis, place in places.items() if abs(place) < 1e300}
