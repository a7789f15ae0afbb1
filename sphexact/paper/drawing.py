"""The three figures. The left panel follows the paper's caption, and the right shows what its scale hides."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from sphexact.figures.canvas import COLOURS, new_figure
from sphexact.paper.plotted import BIASES, bias_rows, biases
from sphexact.paper.power import LEVELS, VARIANCES, Simulation, power_curve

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
    figure = new_figure(9, 4.4)
    left, right = figure.subplots(1, 2)
    if name == "1":
        _boxes(figure, left, right)
    elif name == "2":
        _bias_curves(figure, left, right)
    else:
        _power_curves(figure, left, right, simulation)
    for axes in (left, right):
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


def _power_curves(figure: Figure, left: Any, right: Any, simulation: Simulation) -> None:
    variances, largest = list(map(float, VARIANCES)), 0.0
    for alpha, dashes in _DASHES.items():
        curves = [power_curve(test, alpha, simulation) for test in ("prop", "W")]
        powers = np.array([[point.as_printed for point in curve] for curve in curves])
        errors = np.array([[point.standard_error for point in curve] for curve in curves])
        for test, power, error in zip(("prop", "W"), powers, errors, strict=True):
            left.errorbar(variances, power, 2 * error, linestyle=dashes, capsize=4, **_look(test))
        gain, spread = powers[0] - powers[1], np.hypot(*errors)
        right.errorbar(variances, gain, 2 * spread, linestyle=dashes, capsize=4, color="black")
        largest = max(largest, errors.max())
    left.set(xlabel="first variance $σ_1^2$", ylabel="power", title="with Theorem 3 as printed")
    right.set(xlabel="first variance $σ_1^2$", ylabel="difference in power", title="gain from the incomplete rows")
    _legend(figure, ("prop", "W"))
    figure.suptitle(
        "Figure 3: estimated power for $N_1 = N_2 = 100$ and $p_1 = p_2 = 20$\n"
        f"{simulation.draws:,} draws a point, seed {simulation.seed}; bars span ±2 standard errors; "
        f"the largest standard error of a power is {largest:.4f}",
        fontsize="medium",
    )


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
