"""The `sphexact` command. Each subcommand is the `command` of the module of its name, loaded when it is used."""

import warnings
from importlib import import_module
from typing import Any

import click

from sphexact import __version__
from sphexact.cli.interrupt import INTERRUPTED, stoppable
from sphexact.cli.repeats import refuse_repeats
from sphexact.cli.streams import Failure, checked_streams
from sphexact.errors import ApproximationWarning, SphexactError, escaped

_COMMANDS = {
    "report": "Cumulants, bounds, true error and critical values of a design.",
    "eval": "Print one quantity to any number of digits.",
    "orders": "Compare the orders of the expansions for a design.",
    "derive": "Derive an expansion in symbols, or as code to paste.",
    "vectors": "Write test cases with certified reference values.",
    "datasets": "Write reference data sets, or a test file to paste.",
    "check": "Count the correct digits of another implementation.",
    "test": "Run an exact test on a data file.",
    "power": "Exact power of the sphericity test, and the least sample size.",
    "paper": "Recompute the paper's tables, figures and errata.",
}


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        with checked_streams():
            return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"sphexact.cli.{cmd_name}").command if cmd_name in _COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            refuse_repeats(command, arguments, ctx)
        return name, command, arguments

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        from concurrent.futures import BrokenExecutor  # imported late, to keep --help quick

        with warnings.catch_warnings():
            warnings.simplefilter("default", ApproximationWarning)
            warnings.showwarning = lambda message, *_, **__: click.echo(escaped(f"Warning: {message}"), err=True)
            try:
                return super().invoke(ctx)
            except SphexactError as error:
                raise Failure(str(error)) from None
            except OSError as error:
                place = f"{error.filename}: " if error.filename else ""
                raise Failure(f"{place}{error.strerror or error}.") from None
            except BrokenExecutor:
                raise Failure("A worker process was ended, perhaps for lack of memory: try fewer --jobs.") from None
            except MemoryError:
                raise Failure("The memory ran out: try a smaller job, or allow more memory.") from None
            except KeyboardInterrupt:
                ctx.exit(INTERRUPTED)


# Without `color`, click would delete escape sequences from users' text before they could be shown escaped.
@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "color": True})
@click.version_option(__version__, prog_name="sphexact")
def cli() -> None:
    """Exact likelihood-ratio tests and their reference values, on complete or monotone missing data.

    The hypothesis is sphericity unless --hypothesis names another. `sphexact test --help` lists them.

    \b
    Example:
      sphexact report --n 60 --n1 40 --p1 5 --p2 5

    Exit status: 0 done, 1 a check failed, 2 bad input or incomplete output, 130 interrupted.
    """


def main() -> None:
    with stoppable():
        cli(prog_name="sphexact")
