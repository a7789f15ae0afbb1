"""`sphexact report`: the options of `sphexact.report`."""

from __future__ import annotations

from typing import Any

import click

from sphexact.cli.options import design_options, digits_option, format_option
from sphexact.cli.progress import progress
from sphexact.common.failures import require_whole
from sphexact.distributions.scale import SCALES
from sphexact.distributions.summaries.report import report
from sphexact.figures.canvas import check_drawable, save
from sphexact.hypotheses.base import Hypothesis


@click.command("report")
@design_options()
@click.option("--order", metavar="S", default="2", show_default=True, help="Order of the expansions.")
@digits_option(15)
@click.option("--scale", type=click.Choice(SCALES), default="T", show_default=True, help="Scale of the statistic.")
@click.option("--certify", is_flag=True, help="Give a proved enclosure of every value.")
@click.option("--as-printed", is_flag=True, help="Use the paper's formulas as printed, errors included.")
@click.option("--plot", metavar="FILE", help="Draw the error curve against the bounds (.png, .svg or .pdf).")
@format_option("csv", "latex")
def command(design: Hypothesis, plot: str | None, format: str, **options: Any) -> None:
    """The cumulants of a design, the true error of its Edgeworth expansion beside the bounds, and critical values.

    \b
    Example:
      sphexact report --n 60 --n1 40 --p1 5 --p2 5
    """
    if plot is not None:
        check_drawable(plot)
    with progress("Computing the report"):
        found = report(design, **options)
    click.echo(found.render(format), nl=False)
    if plot is not None:
        with progress("Drawing"):
            save(found.plot(), plot)
    require_whole(found.failures)
