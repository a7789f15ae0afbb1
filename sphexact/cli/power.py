"""`sphexact power`: exact power and sample size."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import click

from sphexact.arithmetic.convert import value_between
from sphexact.cli.options import digits_option, format_option, given_design, size_options, table_options
from sphexact.cli.progress import progress
from sphexact.common.failures import require_whole
from sphexact.common.limits import MAX_COLUMNS, MAX_DIGITS, whole
from sphexact.common.lists import choices, entries
from sphexact.distributions.alternative import require_power
from sphexact.distributions.summaries.planning import study_of_design, study_without_rows
from sphexact.distributions.summaries.power_report import PowerReport
from sphexact.errors import InputError
from sphexact.figures.canvas import check_drawable, save
from sphexact.hypotheses import GammaLaw, find_hypothesis


@click.command("power")
@size_options
@click.option("--variances", metavar="LIST", help="Variances of uncorrelated columns, as in 2,1,1; 1x9 is nine ones.")
@click.option("--cov", metavar="FILE", help="A covariance matrix, whole or as a triangle; or a pilot study's rows.")
@click.option("--contrasts", is_flag=True, help="The covariance is that of repeated measures: test their contrasts.")
@click.option("--q", metavar="LIST", multiple=True, help="Levels.  [default: 0.10,0.05,0.01; 0.05 with --target]")
@click.option("--target", metavar="POWER", help="Find the least N that reaches this power. It needs no rows.")
@click.option("--dropout", metavar="LIST", help="With --target and --columns: the share that lacks each later block.")
@click.option("--plot", metavar="FILE", help="Draw the power against N (.png, .svg or .pdf).")
@click.option("--header", metavar="LINE", help="Line of the column names, or 0 for none.  [default: found]")
@table_options
@digits_option(6)
@click.option("--certify", is_flag=True, help="Add the enclosures to the JSON. The values are always certified.")
@format_option()
def command(
    given: dict[str, str],
    variances: str | None,
    cov: str | None,
    contrasts: bool,
    q: tuple[str, ...],
    target: str | None,
    dropout: str | None,
    plot: str | None,
    digits: str,
    certify: bool,
    format: str,
    **reading: str | None,
) -> None:
    """The exact power of the sphericity test, and the least sample size that reaches a power.

    \b
    Examples:
      sphexact power --N1 40 --N2 20 --p1 2 --p2 1 --variances 2,1,1
      sphexact power --variances 2,1,1 --target 0.8 --columns 2,1 --dropout 0.2
      sphexact power --N 30 --cov visits.csv --contrasts --plot power.png
    """
    asked = q or ["0.10,0.05,0.01" if target is None else "0.05"]
    levels = {level: value_between("--q", level, 0, 1) for text in asked for level in choices("--q", text)}
    if target is not None:
        value_between("--target", target, 0, 1)
    count = whole("--digits", digits, 1, MAX_DIGITS)
    if plot is not None:
        check_drawable(plot)
    if "beta" in given:
        require_power(GammaLaw)
    if "hypothesis" in given:
        require_power(find_hypothesis(given.pop("hypothesis")))
    names, matrix, remarks = _given_covariance(variances, cov, reading)
    if target is not None and given.keys() <= {"p", "columns", "groups"}:
        columns = _given_columns(given, len(matrix))
        study = study_without_rows(columns, entries(dropout or "0"), given.get("groups", 1), matrix, contrasts)
    elif dropout is None:
        design = _given_design(given, len(matrix))
        study = study_of_design(design, matrix, contrasts, grows=target is not None or plot is not None)
    else:
        raise InputError(
            "--dropout goes with --target, in place of the numbers of rows, as in --columns 2,1 --dropout 0.2 "
            "--target 0.8. A design's rows already say how many drop out."
        )
    report = PowerReport(study, names, levels, target, count, remarks)
    with progress("Power") as advance:
        report.compute(advance)
    click.echo(report.json(certify) if format == "json" else report.text(), nl=False)
    if plot is not None:
        with progress("Curve") as advance:
            save(report.plot(advance), plot)
    require_whole(report.failures)


def _given_covariance(
    variances: str | None, path: str | None, reading: Mapping[str, Any]
) -> tuple[list[str], Sequence[Any], list[str]]:
    """The names of the measures, if a file has them; the matrix or the variances; and remarks on the file."""
    if (variances is None) == (path is None):
        raise InputError("Give the covariance of the data once: --variances, as in --variances 2,1,1, or --cov FILE.")
    if path is not None:
        from sphexact.data.samples.entry import matrix_in_file  # imported late, to keep --help quick

        return matrix_in_file(path, **reading)
    if used := [name for name, value in reading.items() if value is not None]:
        raise InputError(f"--{used[0]} says how to read the file of --cov, and --variances has no file.")
    return [], entries(variances, MAX_COLUMNS), []


def _given_columns(given: Mapping[str, str], measures: int) -> list[int]:
    if "p" in given and "columns" in given:
        raise InputError("--p and --columns each count the columns: give one of them.")
    name = "columns" if "columns" in given else "p"
    return [whole(f"--{name}", width, 1, MAX_COLUMNS) for width in entries(given.get(name, measures))]


def _given_design(given: Mapping[str, str], measures: int) -> Any:
    """--N alone is complete data, with the columns of the covariance."""
    return given_design({**given, "p": str(measures)} if given.keys() - {"groups"} == {"N"} else given)
