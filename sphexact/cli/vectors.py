"""`sphexact vectors`."""

from __future__ import annotations

from typing import Any

import click

from sphexact.cli.options import digits_option, given_design, size_options
from sphexact.cli.quantity_options import input_options, jobs_option, running
from sphexact.common.english import plural
from sphexact.common.files import check_writable, is_standard_output, write_whole
from sphexact.common.limits import MAX_DIGITS, whole
from sphexact.validation.quantities.registry import DEFAULTS
from sphexact.validation.vectors.generate import chosen_cases, solved_rows
from sphexact.validation.vectors.suites import SUITES
from sphexact.validation.vectors.writing import file_format, vectors_text


@click.command("vectors")
@click.argument("names", metavar="QUANTITY...", nargs=-1)
@click.option(
    "--suite",
    type=click.Choice(list(SUITES)),
    default="typical",
    show_default=True,
    help="The paper's designs; ordinary ones; or far tails, p near N1, N ≫ p, large p and small v.",
)
@click.option("--complete", is_flag=True, help="Complete data only, with the columns N and p.")
@size_options
@input_options("method", *DEFAULTS, "variances")
@digits_option(30)
@click.option("--out", "-o", metavar="FILE", help="Write this file, whole or not at all.  [default: standard output]")
@click.option(
    "--format",
    type=click.Choice(["csv", "json", "text", "latex"]),
    help="Form of the output.  [default: json if --out ends in .json, else csv]",
)
@jobs_option
def command(
    names: tuple[str, ...],
    suite: str,
    complete: bool,
    given: dict[str, str],
    inputs: dict[str, Any],
    digits: str,
    out: str | None,
    format: str | None,
    jobs: str,
) -> None:
    """Write test cases with certified reference values. Put your own numbers under `value`, then run `sphexact check`.

    Each --hypothesis has suites of its own. A design, --order and --scale replace those of the suite. Every input is a
    number that a double holds exactly. `sphexact eval --list` shows the quantities.

    \b
    Examples:
      sphexact vectors exact.sf --complete --scale X --out mauchly.csv
      sphexact vectors exact.sf --hypothesis equal-covariances --complete --scale lrt --out box.csv
      sphexact vectors edgeworth.cdf cornish_fisher.isf --order 2 --out cases.csv
      sphexact vectors exact.sf --suite hard --digits 50 --jobs 4 --out hard.json
    """
    design = given_design(given) if given.keys() - {"hypothesis"} else None
    shown_digits = whole("digits", digits, 1, MAX_DIGITS)
    cases = chosen_cases(names, suite, design, inputs, given.get("hypothesis"), complete)
    target = None if out is None or is_standard_output(out) else out
    format = file_format(out, format)
    if target is not None:
        check_writable(target)
    with running("Vectors", jobs) as runner:
        rows = solved_rows(cases, complete, shown_digits, runner)
    text = vectors_text(rows, shown_digits, format)
    if target is None:
        click.echo(text, nl=False)
    else:
        write_whole(target, text)
        click.echo(f"Wrote {len(rows)} {plural(len(rows), 'case')} to {target}.")
