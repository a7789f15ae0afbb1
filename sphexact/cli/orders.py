"""`sphexact orders`: the options of `sphexact.orders`."""

from __future__ import annotations

from typing import Any

import click
from click.core import ParameterSource

from sphexact.arithmetic.convert import value_between
from sphexact.cli.options import design_options, digits_option, format_option
from sphexact.cli.progress import progress
from sphexact.common.failures import require_whole
from sphexact.common.limits import MAX_ORDER, whole
from sphexact.common.lists import whole_numbers
from sphexact.distributions.summaries.orders import orders
from sphexact.errors import InputError
from sphexact.figures.canvas import check_drawable, save
from sphexact.hypotheses.base import Hypothesis


@click.command("orders")
@design_options()
@click.option("--up-to", metavar="S", default="8", show_default=True, help="Highest order.")
@click.option("--orders", "listed", metavar="LIST", help="The orders, in place of --up-to, as in 0:4,10:40:10.")
@click.option("--tolerance", metavar="E", help="Name the least order of Edgeworth's whose error is proved ≤ E.")
@click.option("--q", metavar="Q", default="0.05", show_default=True, help="Level of the critical value.")
@digits_option(6)
@click.option("--certify", is_flag=True, help="Add the enclosures to the JSON.")
@click.option("--plot", metavar="FILE", help="Draw the table (.png, .svg or .pdf).")
@format_option("csv", "latex")
def command(design: Hypothesis, up_to: str, listed: str | None, plot: str | None, format: str, **options: Any) -> None:
    """Which expansion serves a design best, and to what order?

    For each order: the maximum error of Edgeworth's series, of Box's and of the saddlepoint series, and the true size
    of their critical values; and for Edgeworth's two bounds, and the error of the Cornish-Fisher critical value.

    \b
    Examples:
      sphexact orders --N 60 --p 20 --orders 25:300:25 --plot orders.png
      sphexact orders --N1 100 --N2 100 --p1 2 --p2 2 --up-to 10 --tolerance 0.005
    """
    if listed is None:
        chosen = list(range(whole("--up-to", up_to, 0, MAX_ORDER) + 1))
    elif click.get_current_context().get_parameter_source("up_to") is ParameterSource.DEFAULT:
        chosen = whole_numbers("--orders", listed, 0, MAX_ORDER)
    else:
        raise InputError("--up-to and --orders both choose the orders: give one of them.")
    # Checked here too, so that a refusal names the option.
    value_between("--q", options["q"], 0, 1)
    if options["tolerance"] is not None:
        value_between("--tolerance", options["tolerance"], 0, None)
    if plot is not None:
        check_drawable(plot)
    with progress("Orders") as advance:
        found = orders(design, chosen, on_progress=advance, **options)
    click.echo(found.render(format), nl=False)
    if plot is not None:
        save(found.plot(), plot)
    require_whole(found.failures)
