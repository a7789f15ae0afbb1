"""The errors of the expansions from order to order."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from sphexact.arithmetic.result import Real
from sphexact.figures.canvas import COLOURS, label_powers_of_ten, new_figure
from sphexact.figures.sizes import log10_size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An error above 10 says no more than that the series has diverged, and would flatten the rest of the picture.
_HIGHEST_POWER = 1
_MOST_MARKERS = 40


class Curves(NamedTuple):
    """One expansion, with a value for each order. None leaves a gap."""

    label: str
    max_errors: Sequence[Real | None]
    size_errors: Sequence[Real | None]


def orders_figure(
    title: str,
    orders: Sequence[int],
    curves: Mapping[str, Curves],
    bounds: Mapping[str, Sequence[Real | None]],
    q: str,
    best: tuple[str, int] | None,
) -> Figure:
    """The maximum errors, with the `bounds` on the first of them, beside the errors of the true sizes."""
    figure = new_figure(9.5, 4.8)
    errors, sizes = figure.subplots(1, 2, sharex=True, sharey=True)
    for each, colour, marker in zip(curves.values(), COLOURS, "os^", strict=False):
        style = {"color": colour, "marker": marker, "markersize": 4 if len(orders) <= _MOST_MARKERS else 2}
        is_exact = all(error == 0 for error in each.max_errors)
        if is_exact or _is_drawable(each.max_errors):
            label = f"{each.label}: exact, no error" if is_exact else each.label
            errors.plot(orders, _logs(each.max_errors), label=label, **style)
        sizes.plot(orders, _logs(each.size_errors), **style)
    for (label, values), dashes in zip(bounds.items(), ("--", ":"), strict=True):
        if _is_drawable(values):
            errors.plot(orders, _logs(values), dashes, color=COLOURS[0], linewidth=1, label=label)
    if best is not None and (least := curves[best[0]].max_errors[orders.index(best[1])]):
        errors.plot(best[1], log10_size(least), "o", color="k", fillstyle="none", markersize=12, label="least error")
    errors.set(title="maximum error of the distribution function", xlabel="order", ylabel="absolute error")
    sizes.set(title=f"true size less q, at q = {q}", xlabel="order")
    _cut_off_divergence(errors, [log for axes in (errors, sizes) for line in axes.lines for log in line.get_ydata()])
    for axes in (errors, sizes):
        axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        label_powers_of_ten(axes)
    figure.suptitle(title)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _logs(values: Sequence[Real | None]) -> list[float]:
    return list(map(log10_size, values))


def _is_drawable(values: Sequence[Real | None]) -> bool:
    return any(map(math.isfinite, _logs(values)))


def _cut_off_divergence(axes: Any, logs: Sequence[float]) -> None:
    finite = list(filter(math.isfinite, logs))
    if finite and min(finite) < -_HIGHEST_POWER and max(finite) > _HIGHEST_POWER:
        margin = (_HIGHEST_POWER - min(finite)) / 20
        axes.set_ylim(min(finite) - margin, _HIGHEST_POWER + margin)
