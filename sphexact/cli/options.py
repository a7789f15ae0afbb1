"""The options that several commands share. Sizes arrive as text, so that the library's own rules judge them."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import click

from sphexact.design import Design
from sphexact.errors import InputError

Command: TypeAlias = Callable[..., Any]

_SIZES = {
    "N1": "Complete rows.",
    "N2": "Rows that have the first p1 columns only.",
    "n": "Degrees of freedom N − 1 (with --n1, in place of --N1 and --N2).",
    "n1": "Degrees of freedom N1 − 1.",
    "p1": "Columns observed in every row.",
    "p2": "Columns observed in the complete rows only.",
    "rows": "Rows that have each block, as in 61,50,41 (with --columns); one number for complete data.",
    "columns": "Columns of each block, as in 4,3,3.",
    "groups": "Groups with a mean each (with --rows).",
}
_FORMS = "give --N1 --N2 --p1 --p2, or --n --n1 --p1 --p2, or --rows --columns"


def design_options(required: bool = True) -> Callable[[Command], Command]:
    """Adds the options of a design. The command receives `design`, which is None if it is optional and absent."""

    def decorate(function: Command) -> Command:
        @wraps(function)
        def with_design(**options: Any) -> Any:
            given = {name: size for name in _SIZES if (size := options.pop(f"size_{name}")) is not None}
            return function(design=_design(given) if given or required else None, **options)

        command: Command = with_design
        for name, meaning in reversed(_SIZES.items()):
            metavar = "LIST" if name in ("rows", "columns") else "INT"
            command = click.option(f"--{name}", f"size_{name}", metavar=metavar, help=meaning)(command)
        return command

    return decorate


def _design(given: dict[str, str]) -> Design:
    if not given:
        raise InputError(f"The design is missing: {_FORMS}.")
    forms = (("N1", "N2", "p1", "p2"), ("n", "n1", "p1", "p2"), ("rows", "columns", "groups"))
    form = next((names for names in forms if given.keys() <= set(names)), None)
    if "groups" in given and form is None:
        raise InputError("--groups goes with --rows and --columns alone, as in --rows 61,41 --columns 5,5 --groups 2.")
    if form is None:
        raise InputError(f"{' '.join(f'--{name}' for name in given)} mixes two countings: {_FORMS}.")
    if missing := [f"--{name}" for name in form if name not in given and name != "groups"]:
        raise InputError(f"The design lacks {' '.join(missing)}: {_FORMS}.")
    if "rows" not in given:
        return Design(**given) if "N1" in given else Design.from_dof(**given)
    groups = given.get("groups", "1").split(",")
    rows, columns = given["rows"].split(","), given["columns"].split(",")
    return Design.monotone(rows=rows, columns=columns, groups=groups if len(groups) > 1 else groups[0])


def format_option(*more: str) -> Callable[[Command], Command]:
    """--format with text, json and any `more`. The command receives `format`."""
    choice = click.Choice(["text", "json", *more])
    return click.option("--format", type=choice, default="text", show_default=True, help="Form of the output.")


def digits_option(default: int) -> Callable[[Command], Command]:
    return click.option("--digits", metavar="D", default=str(default), show_default=True, help="Significant digits.")


def table_options(function: Command) -> Command:
    """What a table's file can leave open. The command receives `decimal`, `sheet` and `encoding`."""
    decimal = click.option("--decimal", type=click.Choice(["point", "comma"]), help="Decimal mark.  [default: found]")
    sheet = click.option("--sheet", metavar="NAME", help="Sheet of a workbook that has several.")
    encoding = click.option(
        "--encoding", metavar="NAME", help="Encoding of a text file, as in shift_jis.  [default: found]"
    )
    return decimal(sheet(encoding(function)))
