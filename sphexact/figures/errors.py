"""The error of the Edgeworth expansion along the line."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import mpmath
import numpy as np

from sphexact.arithmetic.result import Real
from sphexact.figures.canvas import COLOURS, label_powers_of_ten, new_figure
from sphexact.figures.sizes import log10_size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def error_curve_figure(
    title: str,
    order: int,
    statistic: str,
    curve: Sequence[tuple[float, mpmath.mpf]],
    peak: tuple[Real, Real],
    bounds: Mapping[str, Real],
) -> Figure:
    """The signed error, and its size against the bounds. Sizes are drawn as logarithms, which cannot underflow.

    `curve` has the points (x, error), and `peak` the place and the size of the largest error.
    """
    peak_at, largest = peak
    exponent = math.floor(log10_size(largest))
    xs = [x for x, _ in curve]
    errors = np.array([float(mpmath.sign(error)) * 10 ** (log10_size(error) - exponent) for _, error in curve])
    figure = new_figure(8, 6.5)
    signed, against = figure.subplots(2, sharex=True, height_ratios=(2, 3))
    signed.axhline(0, color="0.7", linewidth=0.8)
    signed.plot(xs, errors, color=COLOURS[6])
    signed.set(ylabel=f"exact − $Q_{{{order}}}$, in units of $10^{{{exponent}}}$")
    signed.set_title(f"Edgeworth expansion of order {order}:  {title}")
    against.plot(xs, np.log10(np.maximum(abs(errors), 1e-6)) + exponent, color=COLOURS[6], label="true error")
    against.plot(float(peak_at), log10_size(largest), "o", color=COLOURS[6], label=f"maximum {_brief(largest)}")
    for (name, bound), colour, dashes in zip(bounds.items(), COLOURS, _DASHES, strict=False):
        if math.isfinite(level := log10_size(bound)):
            against.axhline(level, color=colour, linestyle=dashes, label=f"{name} {_brief(bound)}")
    against.set(xlabel=statistic, ylabel="absolute error")
    against.set_ylim(bottom=exponent - 2.5)
    label_powers_of_ten(against)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def _brief(number: Real) -> str:
    return f"{number:.{min(number.digits, 3) - 1}e}"
