"""Figures that need no display and leave matplotlib's global settings alone."""

from __future__ import annotations

import io
import os
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sphexact.common.files import check_writable, write_whole
from sphexact.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_FORMATS = ("png", "svg", "pdf")


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise InputError("Drawing needs matplotlib, which is not installed: run `pip install matplotlib`.")


def check_drawable(path: str | os.PathLike[str]) -> None:
    """Refuse a figure that could not be saved, before the work that it would show."""
    if Path(path).suffix.lower().lstrip(".") not in _FORMATS:
        raise InputError(f"{path} is not the name of a picture: end it in .png, .svg or .pdf.")
    check_writable(path)
    require_matplotlib()


def new_figure(width: float = 7.5, height: float = 4.5) -> Figure:
    require_matplotlib()
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), dpi=120, layout="constrained")
    # Without this a notebook shows it only once pyplot has drawn something.
    vars(figure)["_repr_png_"] = partial(_picture, figure, "png")
    return figure


def _picture(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=format)
    return buffer.getvalue()


def label_powers_of_ten(axes: Any) -> None:
    """For axes on which logarithms are drawn."""
    axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.yaxis.set_major_formatter(lambda power, _: f"$10^{{{power + 0:g}}}$")
    axes.grid(color="0.92")
    axes.set_axisbelow(True)


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    check_drawable(path)
    write_whole(path, _picture(figure, Path(path).suffix.lower().lstrip(".")))
