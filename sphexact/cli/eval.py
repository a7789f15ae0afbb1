"""`sphexact eval`: named quantities, as a list or as a table over sizes."""

from __future__ import annotations

from typing import Any

import click
from click.core import ParameterSource

from sphexact.cli.options import check_counting, digits_option, format_option, given_design, size_options
from sphexact.cli.quantity_options import input_options, jobs_option, running
from sphexact.common.failures import require_whole
from sphexact.common.limits import MAX_DIGITS, whole
from sphexact.errors import InputError
from sphexact.validation.quantities.grid import (
    cases_without_design,
    failures_of,
    list_cells,
    size_choices,
    split_sizes,
    table_cells,
    with_scale_W,
)
from sphexact.validation.quantities.registry import INPUTS, find_quantities
from sphexact.validation.vectors.printing import (
    is_comparison,
    list_text,
    quantities_text,
    side_by_side_text,
    table_text,
)

_DIGITS_IN_PRINT = 6


@click.command("eval")
@click.argument("names", metavar="QUANTITY...", nargs=-1)
@click.option("--list", "listing", is_flag=True, help="List the quantities and their inputs.")
@size_options
@input_options(*INPUTS)
@digits_option(30)
@click.option("--certify", is_flag=True, help="Add a proved enclosure, rounded outwards.")
@click.option("--side-by-side", is_flag=True, help="One table, with a column for each quantity.")
@format_option("csv", "latex")
@jobs_option
def command(
    names: tuple[str, ...],
    listing: bool,
    given: dict[str, str],
    inputs: dict[str, Any],
    digits: str,
    certify: bool,
    side_by_side: bool,
    format: str,
    jobs: str,
) -> None:
    """Print quantities to any number of digits, or a table of them over the sizes.

    An input takes one value or several, as in --x 1,2.5,1/3 or --order 0:8, and every combination is printed.
    Decimals are exact. The order is 2 and the scale is T unless they are given.

    A list or a range of sizes, as in --N 10:50:5,100 --p 2:6, gives a table: N down, p across, and a panel for each
    level. As text or LaTeX it has 6 digits by default. In --rows, --columns and --sizes, commas part blocks or groups,
    and only a range gives a table. Several quantities or orders stand side by side in it.

    --scale W, or Lambda, gives critical values as Mauchly's W or Wilks' Λ, which reject below them.

    \b
    Examples:
      sphexact eval exact.sf --N1 41 --N2 20 --p1 5 --p2 5 --x 1.5 --digits 50
      sphexact eval exact.sf --hypothesis equal-covariances --sizes 50,50,50 --p 4 --scale lrt --x 146.66
      sphexact eval exact.isf --N 10:50:5 --p 2:6 --q 0.05,0.01 --scale W
      sphexact eval exact.isf cornish_fisher.isf --N 10:50:10 --p 4 --order 0:2 --q 0.05 --scale lrt
      sphexact eval bounds.U1 bounds.U3 --n 60 --n1 40 --p1 5 --p2 5 --v 0.5,0.9 --certify
    """
    if listing:
        click.echo(quantities_text(format), nl=False)
        return
    if side_by_side and format == "json":
        raise InputError("--side-by-side lays out a table, and JSON has none: use --format text, csv or latex.")
    quantities, inputs = with_scale_W([quantity for name in names for quantity in find_quantities(name)], inputs)
    given, inputs = split_sizes(quantities, given, inputs)
    sizes = size_choices(given)
    design = given_design(given) if given and sizes is None else None
    cases, count = cases_without_design(quantities, bool(given), inputs), whole("digits", digits, 1, MAX_DIGITS)
    if sizes is None:
        with running("Evaluating", jobs) as runner:
            cells = list_cells(cases, design, count, certify, runner)
    else:
        check_counting(given)
        is_default = click.get_current_context().get_parameter_source("digits") is ParameterSource.DEFAULT
        if is_default and format in ("text", "latex"):
            count = _DIGITS_IN_PRINT
        with running("Tabulating", jobs) as runner:
            cells = table_cells(cases, sizes, count, runner)
    if side_by_side or (format in ("text", "latex") and is_comparison(cells, sizes is not None)):
        click.echo(side_by_side_text(cells, design, sizes or {}, certify, format), nl=False)
    elif sizes is None:
        click.echo(list_text(cells, design, certify, format), nl=False)
    else:
        click.echo(table_text(cells, sizes, certify, format), nl=False)
    require_whole(failures_of(cells))
