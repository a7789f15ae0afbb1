"""`sphexact paper`. Each command imports its work late, so that --help does not wait for it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sphexact.cli.options import Command, format_option
from sphexact.cli.progress import progress
from sphexact.common.failures import require_whole
from sphexact.common.limits import MAX_DRAWS, MAX_JOBS, whole
from sphexact.paper.printed_tables import TABLES, printed_rows

if TYPE_CHECKING:
    from sphexact.paper.power import Simulation


def _simulation_options(function: Command) -> Command:
    draws = click.option("--draws", metavar="INT", help="Also simulate Figure 3, with so many draws for each point.")
    seed = click.option("--seed", metavar="INT", help="Seed of that simulation (0). Alone, it asks for 10^6 draws.")
    return draws(seed(function))


def _simulation(draws: str | None, seed: str | None) -> Simulation:
    from sphexact.paper.power import Simulation

    if draws is None and seed is None:
        return Simulation()
    count = whole("--draws", 10**6 if draws is None else draws, 100, MAX_DRAWS)
    return Simulation(count, whole("--seed", 0 if seed is None else seed))


@click.group("paper")
def command() -> None:
    """Recompute the tables, figures and errata of Sato and Nakagawa's paper (a later version of arXiv:2603.29120).

    \b
    Examples:
      sphexact paper table 1
      sphexact paper all --out paper --jobs 2
    """


@command.command()
@click.argument("name", type=click.Choice(TABLES))
@format_option("csv", "latex")
def table(name: str, format: str) -> None:
    """Recompute a table beside the printed one.

    A star marks a printed cell that differs. Where an erratum applies, the corrected value is shown too.

    \b
    Example:
      sphexact paper table D.4
    """
    from sphexact.paper.recompute import row_tasks
    from sphexact.paper.tables import table_text
    from sphexact.paper.tasks import prepare

    with progress(f"Table {name}") as advance:
        prepare(row_tasks(printed_rows(name)), advance)
    failures: dict[str, str] = {}
    click.echo(table_text(name, format, failures), nl=False)
    require_whole(failures)


@command.command()
@click.argument("name", type=click.Choice(["1", "2", "3"]))
@click.option("--out", metavar="FILE", help="The picture: .png, .svg or .pdf (figure-1.png and so on).")
@_simulation_options
@format_option("csv", "latex")
def figure(name: str, out: str | None, draws: str | None, seed: str | None, format: str) -> None:
    """Draw a figure, and print the numbers that it shows.

    Figures 1 and 2 (biases) and Figure 3 (power) come from the exact law.

    \b
    Example:
      sphexact paper figure 3 --out power.pdf
    """
    from sphexact.figures.canvas import check_drawable, save
    from sphexact.paper.drawing import draw
    from sphexact.paper.figure_data import figure_tasks, figure_text
    from sphexact.paper.tasks import prepare

    simulation, path = _simulation(draws, seed), f"figure-{name}.png" if out is None else out
    check_drawable(path)
    with progress(f"Figure {name}") as advance:
        prepare(figure_tasks(name, simulation), advance)
        save(draw(name, simulation), path)
    click.echo(figure_text(name, simulation, format), nl=False)
    click.echo(f"Wrote {path}", err=True)


@command.command()
@click.argument("numbers", nargs=-1)
@format_option("csv", "latex")
def errata(numbers: tuple[str, ...], format: str) -> None:
    """Compute the evidence for the errata.

    NUMBERS picks some of them. The exit status is 1 if any evidence fails to confirm its claim.

    \b
    Example:
      sphexact paper errata 1 4
    """
    from sphexact.paper.errata import ERRATA, errata_failures, errata_tasks, errata_text, is_confirmed
    from sphexact.paper.tasks import prepare

    chosen = sorted({whole("erratum", number, 1, len(ERRATA)) for number in numbers} or ERRATA)
    with progress("Errata") as advance:
        prepare(errata_tasks(chosen), advance)
        text = errata_text(chosen, format)
    click.echo(text, nl=False)
    if False in map(is_confirmed, chosen):
        raise SystemExit(1)
    require_whole(errata_failures(chosen))


@command.command("all")
@click.option("--out", metavar="DIR", required=True, help="The folder, which is made if it does not exist.")
@click.option("--jobs", metavar="N", default="1", help="Processes (1). The results do not depend on it.")
@_simulation_options
@format_option("csv", "latex")
def everything(out: str, jobs: str, draws: str | None, seed: str | None, format: str) -> None:
    """Write every table, figure and erratum into a folder.

    \b
    Example:
      sphexact paper all --out paper --jobs 2
    """
    from sphexact.paper.errata import ERRATA, is_confirmed
    from sphexact.paper.everything import write_everything

    simulation, processes = _simulation(draws, seed), whole("--jobs", jobs, 1, MAX_JOBS)
    with progress("Tables, figures and errata") as advance:
        paths, failures = write_everything(Path(out), format, simulation, processes, advance)
    click.echo("".join(f"Wrote {path}\n" for path in paths), nl=False)
    if False in map(is_confirmed, ERRATA):
        raise click.ClickException(f"Some evidence does not confirm its erratum: see {paths[-1]}.")
    require_whole(failures)
