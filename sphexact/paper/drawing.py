"""The three figures. The left panel follows the paper's caption, and the others show what it hides."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sphexact.figures.canvas import COLOURS, new_figure
from sphexact.paper.figure_data import BIASES, bias_rows, biases
from sphexact.paper.power import DESIGNS, LEVELS, VARIANCES, Simulation, power_curve, simulated_curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUE, _VERMILION, _GREEN = COLOURS[:3]
_DASHES: dict[str, Any] = dict(zip(LEVELS, ("-", "--", ":"), strict=True))
# Label, colour and marker.
_STYLES = {
    "b_prop": (r"$B_\mathrm{prop}$", _VERMILION, "o"),
    "b_sys": (r"$B_\mathrm{SYS}$", _BLUE, "s"),
    "b_sys_corrected": (r"$B_\mathrm{SYS}$, corrected", _GREEN, "^"),
    "prop": (r"$1-\beta_\mathrm{prop}$: all 200 rows", _VERMILION, "o"),
    "W": (r"$1-\beta_\mathrm{W}$: the 100 complete rows", _BLUE, "s"),
}


def draw(name: str, simulation: Simulation) -> Figure:
    figure = new_figure(12 if name == "3" else 9, 4.4)
    if name == "1":
        _boxes(figure, *figure.subplots(1, 2))
    elif name == "2":
        _bias_curves(figure, *figure.subplots(1, 2))
    else:
        _power_curves(figure, simulation)
    for axes in figure.axes:
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
        axes.title.set_fontsize("medium")
    return figure


def _boxes(figure: Figure, left: Any, right: Any) -> None:
    rows = [biases(row) for row in bias_rows("1")]
    for axes, names in ((left, BIASES[:2]), (right, BIASES)):
        for place, name in enumerate(names):
            _, colour, marker = _STYLES[name]
            axes.boxplot(
                [float(row[name]) for row in rows],
                positions=[place],
                widths=0.5,
                patch_artist=True,
                boxprops={"facecolor": (colour, 0.35), "edgecolor": colour},
                medianprops={"color": colour, "linewidth": 2},
                flierprops={"marker": marker, "markersize": 3, "markeredgecolor": colour},
            )
        axes.set_xticks(range(len(names)), [_STYLES[name][0] for name in names])
        axes.set_xlabel("approximation")
    _bias_axes(left, right)
    figure.suptitle(f"Figure 1: biases in the {len(rows)} cases of Appendix D, from the exact law")


def _bias_curves(figure: Figure, left: Any, right: Any) -> None:
    for alpha, dashes in _DASHES.items():
        rows = [row for row in bias_rows("2") if row.source.alpha == alpha]
        sizes = [row.source.design.p1 for row in rows]
        for axes, names in ((left, BIASES[:2]), (right, BIASES)):
            for name in names:
                axes.plot(sizes, [float(biases(row)[name]) for row in rows], linestyle=dashes, **_look(name))
            axes.set(xlabel="$p_1 = p_2$", xticks=sizes)
    _bias_axes(left, right)
    _legend(figure, BIASES)
    figure.suptitle("Figure 2: biases for $N_1 = N_2 = 200$, from the exact law")


def _bias_axes(left: Any, right: Any) -> None:
    left.set(ylabel="bias", title="by the formulas as printed")
    right.set_yscale("symlog", linthresh=1e-3)
    right.set(ylabel="bias (logarithmic beyond ±0.001)", title="magnified, and with the term in $β^2$")
    right.set_ylim(-100, 3)
    for axes in (left, right):
        axes.axhline(0, color="0.4", linewidth=0.8, zorder=1)


def _power_curves(figure: Figure, simulation: Simulation) -> None:
    left, middle, right = figure.subplots(1, 3)
    variances = list(map(float, VARIANCES))
    for alpha, dashes in _DASHES.items():
        curves = {test: np.array([list(map(float, point)) for point in power_curve(test, alpha)]) for test in DESIGNS}
        for axes, kind, colour in ((left, 0, "0.6"), (middle, 2, "black")):
            for test, curve in curves.items():
                axes.plot(variances, curve[:, kind], linestyle=dashes, **_look(test))
            right.plot(variances, (curves["prop"] - curves["W"])[:, kind], linestyle=dashes, color=colour)
    left.set(ylabel="power", title="critical values of Theorem 3 as printed")
    middle.set(ylabel="power", title="exact critical values", ylim=left.get_ylim())
    right.set(ylabel="difference in power", title="gain from the incomplete rows\n(grey: as printed; black: exact)")
    for axes in (left, middle, right):
        axes.set_xlabel("first variance $σ_1^2$")
    _legend(figure, tuple(DESIGNS))
    title = "Figure 3: power for $N_1 = N_2 = 100$ and $p_1 = p_2 = 20$, from the exact law"
    if simulation.draws:
        _simulated_points(left, variances, simulation)
        title += f"\nbars: {simulation.draws:,} draws a point, seed {simulation.seed}, ±2 standard errors"
    figure.suptitle(title)


def _simulated_points(axes: Any, variances: list[float], simulation: Simulation) -> None:
    for alpha in LEVELS:
        for test in DESIGNS:
            curve = simulated_curve(test, alpha, simulation)
            shares, bars = [point.as_printed for point in curve], [2 * point.standard_error for point in curve]
            axes.errorbar(variances, shares, bars, fmt="none", capsize=4, color=_STYLES[test][1])


def _look(name: str) -> dict[str, Any]:
    _, colour, marker = _STYLES[name]
    return {"color": colour, "marker": marker, "markersize": 4}


def _legend(figure: Figure, names: tuple[str, ...]) -> None:
    from matplotlib.lines import Line2D

    curves = [Line2D([], [], label=_STYLES[name][0], **_look(name)) for name in names]
    levels = [
        Line2D([], [], label=f"α = {alpha}", color="black", linestyle=dashes) for alpha, dashes in _DASHES.items()
    ]
    figure.legend(handles=curves + levels, loc="outside lower center", ncols=6, frameon=False, columnspacing=1.2)
