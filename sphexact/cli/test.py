"""`sphexact test`: the exact test on a data file."""

from typing import Any

import click

from sphexact.cli.options import format_option, hypothesis_option, table_options
from sphexact.cli.progress import progress
from sphexact.common.lists import names
from sphexact.hypotheses import DEFAULT_HYPOTHESIS

_ROLES = ("groups", "subject", "within", "value", "factors", "covariates", "average", "missing", "covariance")
_CHOICES = ("where", "complete_rows", "transpose")
_NULL_VALUES = ("null_mean", "null_cov")
_READING = ("header", "decimal", "sheet", "encoding")


@click.command("test")
@click.argument("file")
@hypothesis_option(default=DEFAULT_HYPOTHESIS, on_data=True)
@click.option(
    "--measures",
    metavar="A,B,C",
    multiple=True,
    help="Columns to test, or levels of --within. a:b is a range, and q* a pattern.  [default: all numbers]",
)
@click.option("--exclude", metavar="A,B", multiple=True, help="Columns or levels to leave out, in the same forms.")
@click.option("--where", metavar="COL=A,B", multiple=True, help="Keep these rows; COL!=A drops them. May be repeated.")
@click.option("--complete-rows", is_flag=True, help="Keep only the rows that have every measure.")
@click.option("--transpose", is_flag=True, help="The subjects stand in columns, and the measures in rows.")
@click.option("--contrasts", is_flag=True, help="Test contrasts of the measures, as repeated-measures ANOVA needs.")
@click.option("--set", "sets", metavar="A,B", multiple=True, help="Independence: one set of columns. Repeat it.")
@click.option("--null-mean", metavar="LIST", help="A given mean: one number for all measures, 1,2,3, or a=1,b=2,c=3.")
@click.option("--null-cov", metavar="FILE", help="A given covariance matrix of the measures, whole or a triangle.")
@click.option(
    "--group", "groups", metavar="COL", multiple=True, help="The column of groups. Repeated, it crosses them."
)
@click.option("--covariate", "covariates", metavar="COL", multiple=True, help="Adjust for it. May be repeated.")
@click.option(
    "--factor",
    "factors",
    metavar="NAME=LEVELS",
    multiple=True,
    help="Wide table: a within-subject factor, with a count or the names of its levels. The last varies fastest.",
)
@click.option("--subject", metavar="COL", help="Long table: the column that names the subject.")
@click.option("--within", metavar="COL", multiple=True, help="Long table: a time or condition. May be repeated.")
@click.option("--value", metavar="COL", help="Long table: the column of values. For several, give --measures.")
@click.option("--average", is_flag=True, help="Long table: take the mean of the trials in each cell.")
@click.option("--covariance", metavar="N", help="FILE is the covariance matrix of N rows, whole or a triangle.")
@click.option(
    "--gaps",
    type=click.Choice(["error", "drop", "truncate"]),
    default="error",
    show_default=True,
    help="Rows that break the monotone pattern: refuse them, leave them out, or keep each up to its first gap.",
)
@click.option(
    "--missing", metavar="CODE", multiple=True, help="A number or text that means no value, in any column. Repeat it."
)
@click.option(
    "--header",
    metavar="LINES",
    help="Line of the column names, all the header's lines (1-2), or 0 for none.  [default: found]",
)
@table_options
@click.option("--digits", metavar="D", help="Significant digits.  [default: 10, and 30 in JSON]")
@format_option()
def command(file: str, hypothesis: str, measures: tuple[str, ...], sets: tuple[str, ...], **options: Any) -> None:
    """Run an exact test on a data file, with the rows of dropouts included.

    FILE is a text table, a workbook (xlsx, ods, xls), an SPSS or Stata file, or - for standard input. It is wide (a
    row for each subject) unless --subject and --within are given. Empty cells, NA, NaN, . and #N/A are
    missing values. Several within-subject factors give the table of sphericity, with a row for each effect.

    \b
    Examples:
      sphexact test trial.csv --contrasts --group arm
      sphexact test visits.csv --subject id --within week --value score --contrasts
      sphexact test trial.csv --contrasts --measures week0:week12 --where site=A,B
      sphexact test drinks.csv --subject id --within drink --measures t1:t3 --factor time=3
      sphexact test cells.csv --factor phase=pre,post,late --factor hour=5
      sphexact test trial.csv --hypothesis effects --contrasts --group arm
      sphexact test trial.csv --hypothesis equal-covariances --group arm
      sphexact test trial.csv --hypothesis given-mean --null-mean 0 --contrasts
    """
    from sphexact.data.api import report_on_file

    roles = {role: options.pop(role) for role in (*_ROLES, *_CHOICES, *_NULL_VALUES)}
    roles["measures"] = [name for text in measures for name in names("--measures", text)] or None
    roles["exclude"] = [name for text in options.pop("exclude") for name in names("--exclude", text)]
    reading = {name: options.pop(name) for name in _READING}
    named_sets = [names("--set", text) for text in sets] or None
    with progress("Testing"):
        report = report_on_file(file, hypothesis, roles, reading, sets=named_sets, **options)
    click.echo(report, nl=False)
