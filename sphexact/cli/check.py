"""`sphexact check`."""

from __future__ import annotations

from typing import Any

import click

from sphexact.cli.options import design_options, format_option, table_options
from sphexact.cli.progress import progress
from sphexact.cli.quantity_options import jobs_option, running
from sphexact.distributions.scale import SCALES
from sphexact.errors import InputError
from sphexact.figures.canvas import check_drawable, save
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.checking import check_sheet
from sphexact.validation.draws.checking import judge_draws
from sphexact.validation.draws.reading import read_draws
from sphexact.validation.draws.report import render_draws
from sphexact.validation.report import render, report_figure
from sphexact.validation.routines.checking import check_results
from sphexact.validation.vectors.sources import read_sheet

_SCALE = "Scale of the draws: lrt (−2 log λ, Box's M), X (on complete data −log W or −log Λ) or T (standardized)."


@click.command("check")
@click.argument("file", required=False)
@click.option("--digits", metavar="D", help="Correct digits that a row needs.  [default: 10, or as many as written]")
@click.option("--value", metavar="COL", help="Column that holds your numbers.  [default: value]")
@click.option("--method", metavar="NAME", help="For results on data sets: the method to follow.  [default: any]")
@click.option("--plot", metavar="FILE", help="Draw where accuracy is lost (.png, .svg or .pdf).")
@click.option("--draws", metavar="FILE", help="Test a column of simulated statistics against the exact law.")
@click.option("--scale", type=click.Choice(SCALES), help=_SCALE)
@click.option("--header", metavar="LINE", help="Line of the draws' column names, or 0 for none.  [default: found]")
@design_options(required=False)
@table_options
@format_option("csv", "latex")
@jobs_option
def command(file: str | None, draws: str | None, design: Hypothesis | None, scale: str | None, **options: Any) -> None:
    """Count the correct digits of another implementation and say what its errors have in common, or test a simulator.

    FILE has the columns that `sphexact vectors` writes, with your numbers under `value`. It is text (CSV, TSV or white
    space), JSON, a workbook (xlsx, xls, ods), an SPSS or Stata file, or - for standard input. The exit status is 1 if
    a row fails. CSV and JSON output list every row.

    Or FILE is the sheet that `sphexact datasets` writes, with your routine's results. The report then says whether
    its statistic is right, which method gives its p-value, and what that method's true size is.

    With --draws, a design and --scale, the exit status is 1 if the draws do not fit the exact law.

    \b
    Examples:
      sphexact check mine.csv --digits 12 --plot digits.png
      sphexact check cases/results.csv --method box-chi2
      sphexact check --draws simulated.csv --N 20 --p 4 --scale X
    """
    if (file is None) == (draws is None):
        raise InputError("Give either FILE, with the cases and your values, or --draws FILE, with simulated draws.")
    if draws is not None:
        passed = _check_draws(draws, design, scale, **options)
    elif (design, scale, options.pop("header")) != (None, None, None):
        raise InputError("A design, --scale and --header go with --draws. A file of cases has its own.")
    else:
        passed = _check_values(str(file), **options)
    if not passed:
        raise click.exceptions.Exit(1)


def _check_values(
    file: str,
    digits: str | None,
    value: str | None,
    method: str | None,
    plot: str | None,
    format: str,
    jobs: str,
    **how: Any,
) -> bool:
    if plot is not None:
        check_drawable(plot)
    sheet = read_sheet(file, **how)
    if sheet.has_results:
        if (value, plot, jobs) != (None, None, "1"):
            raise InputError("--value, --plot and --jobs go with a vectors file, and this is a sheet of results.")
        with progress("Checking"):
            verdict = check_results(sheet, method, digits)
        click.echo(verdict.render(format), nl=False)
        return verdict.passed
    if method is not None:
        raise InputError("--method goes with a sheet of results on reference data sets, and this is a vectors file.")
    with running("Checking", jobs) as runner:
        report = check_sheet(sheet, "value" if value is None else value, digits, runner)
    click.echo(render(report, format), nl=False)
    if plot is not None:
        save(report_figure(report), plot)
    return report.passed


def _check_draws(
    file: str, design: Hypothesis | None, scale: str | None, value: str | None, format: str, jobs: str, **how: Any
) -> bool:
    given = [f"--{name}" for name in ("digits", "method", "plot") if how.pop(name) is not None]
    if jobs != "1":
        given.append("--jobs")
    if format not in ("text", "json"):
        given.append(f"--format {format}")
    if given:
        raise InputError(f"{given[0]} does not go with --draws.")
    if design is None:
        raise InputError("--draws needs the design that was simulated, as in --N 20 --p 4.")
    if scale is None:
        raise InputError("--draws needs --scale: lrt for −2 log λ or Box's M, X for −log W or −log Λ, or T.")
    with progress("Checking draws") as advance:
        report = judge_draws(read_draws(file, value, **how), design, scale, advance)
    click.echo(render_draws(report, format), nl=False)
    return report.passed
