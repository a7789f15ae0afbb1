"""`sphexact derive`: an expansion in symbols, or as code."""

import click

from sphexact.cli.options import design_options, format_option
from sphexact.cli.progress import progress
from sphexact.hypotheses.base import Hypothesis

_DERIVATIONS = ["edgeworth", "cornish-fisher", "gamma", "large-sample", "saddlepoint", "cumulants"]


@click.command("derive")
@click.argument("expansion", type=click.Choice(_DERIVATIONS))
@click.option("--order", metavar="S", default="2", show_default=True, help="Order of the expansion.")
@click.option("--modified", is_flag=True, help="For large-sample: expand −2ρ log λ, which gives ρ and γ*.")
@design_options(required=False)
@format_option("latex", "python", "c", "r", "julia")
def command(expansion: str, order: str, modified: bool, design: Hypothesis | None, format: str) -> None:
    """Derive an expansion in symbols, or as whole functions to paste.

    \b
    edgeworth       Q_s, its upper tail and its density, in the cumulants of T
    cornish-fisher  the quantile of T, by inverting Q_s
    gamma           the coefficients γ_{k,j} of Q_s, for k + j ≤ S
    large-sample    the χ² expansion of −2 log λ, with f and Box's coefficients, in the sizes
    saddlepoint     the terms of the saddlepoint series; as code, from the sizes to a p-value
    cumulants       from the sizes to the cumulants that the first three take

    The sizes are symbols: N1, N2, p1 and p2 by default. A design gives another hypothesis, or other numbers of steps
    and groups.

    \b
    Examples:
      sphexact derive cornish-fisher --order 3
      sphexact derive large-sample --modified --hypothesis equal-covariances --sizes 9,9,9 --p 2
      sphexact derive edgeworth --order 6 --format c > test.c
      sphexact derive cumulants --order 6 --format c >> test.c
    """
    from sphexact.symbolic.export import export  # imported late, so that --help does not wait for sympy

    with progress(f"Deriving {expansion}"):
        text = export(expansion, order, format, modified, design)
    click.echo(text, nl=False)
