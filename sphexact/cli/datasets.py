"""`sphexact datasets`."""

from __future__ import annotations

import os
from typing import Any

import click

from sphexact.cli.options import hypothesis_option
from sphexact.cli.progress import progress
from sphexact.common.english import counted
from sphexact.common.files import check_writable, is_standard_output, write_whole
from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS
from sphexact.validation.routines.cases import datasets
from sphexact.validation.routines.recipes import SUITES
from sphexact.validation.routines.writing import SHEET, pasted_tests, write_folder

_FORMAT_OF_SUFFIX = {".py": "pytest", ".r": "testthat"}


@click.command("datasets")
@hypothesis_option(default=DEFAULT_HYPOTHESIS, on_data=True)
@click.option(
    "--suite",
    type=click.Choice(list(SUITES)),
    default="typical",
    show_default=True,
    help="Ordinary data; or offsets, extreme units, near collinearity, many groups, p near N and far tails.",
)
@click.option("--p", metavar="INT", help="Only the cases with so many columns.")
@click.option("--contrasts", is_flag=True, help="Test orthonormal contrasts of the columns.")
@click.option("--groups", is_flag=True, help="Add cases with groups, where the hypothesis needs none.")
@click.option("--sets", is_flag=True, help="Add cases with sets of several columns, for independence.")
@click.option("--dropout", is_flag=True, help="Add cases with incomplete rows.")
@click.option("--out", "-o", metavar="PATH", help="The folder for csv, or the test file.  [default: standard output]")
@click.option(
    "--format",
    type=click.Choice(["csv", "pytest", "testthat"]),
    help="Form of the output.  [default: pytest if --out ends in .py, testthat if in .R, else csv]",
)
def command(out: str | None, format: str | None, **choice: Any) -> None:
    """Write small data sets with certified results, on which to try a routine in any language.

    With csv the folder gets a file for each case, the certified values, and the sheet results.csv. Put your routine's
    results in that sheet, then run `sphexact check` on it. With pytest or testthat there is one self-contained test
    file, with one function to fill in.

    \b
    Examples:
      sphexact datasets --hypothesis equal-covariances --out cases
      sphexact datasets --contrasts --suite hard --format testthat --out test-mauchly.R
    """
    target = None if out is None or is_standard_output(out) else out
    format = format or _FORMAT_OF_SUFFIX.get(os.path.splitext(target or "")[1].lower(), "csv")
    if format == "csv" and (not target or "\0" in target):
        raise InputError("The format csv has a file for each case: name their folder with --out.")
    if format != "csv" and target is not None:
        check_writable(target)
    with progress("Data sets"):
        cases = datasets(**choice)
    count = counted(len(cases), "data set")
    if target is None:
        click.echo(pasted_tests(cases, format), nl=False)
    elif format == "csv":
        write_folder(cases, target)
        click.echo(f"Wrote {count} to {target}. Put your results in {os.path.join(target, SHEET)}, and check that.")
    else:
        write_whole(target, pasted_tests(cases, format))
        click.echo(f"Wrote {count} to {target}. Fill in the function `routine`.")
