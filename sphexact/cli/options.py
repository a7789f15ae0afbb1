"""The options that several commands share. Sizes arrive as text, so that the library's own rules judge them."""

import re
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeAlias

import click

from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, HYPOTHESES, find_hypothesis, find_test, tests_on_data
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.quantities.designs import DEGREES, FORMS, TWO_STEPS, design_from, keyword_owners

Command: TypeAlias = Callable[..., Any]

_SIZES = {
    "N": "Rows of complete data (with --p).",
    "p": "Columns of complete data.",
    "N1": "Complete rows.",
    "N2": "Rows that have the first p1 columns only.",
    "n": "Degrees of freedom N − 1 (with --n1, in place of --N1 and --N2).",
    "n1": "Degrees of freedom N1 − 1.",
    "p1": "Columns observed in every row.",
    "p2": "Columns observed in the complete rows only.",
    "rows": "Rows that have each block, as in 61,50,41 (with --columns).",
    "columns": "Columns of each block, as in 4,3,3.",
    "groups": "Groups with a mean each (with --N or --rows), or groups of one size (with --sizes).",
    "sizes": "Rows of each group, as in 50,50,50; with dropout, block by block, as in 14/9,20/17.",
    "sets": "For independence, the columns of each set, as in 2,4,1; if sets interleave, by block, as in 2/1,2/2.  "
    "[default: each column alone]",
    "tested": "For linear, the degrees of freedom that are tested, of the full model's --groups; one for each block if "
    "they differ.",
}
_BETA = (
    "A law of one's own: exp(−X) is a product of independent Beta(A, B)^W, with this option for each. "
    "The scale lrt is 2X, or N·X with --N."
)
_LISTS = ("rows", "columns", "sizes", "sets", "tested")
_HALVES = [("rows", "columns"), ("N", "p"), ("sizes", "p"), ("sizes", "columns"), ("rows", "p"), ("N", "columns")]
_COUNTINGS = [TWO_STEPS, DEGREES, *((*halves, "groups") for halves in _HALVES)]


class _HypothesisName(click.ParamType):
    """Any spelling of a hypothesis, even of one that was declared after this module was imported."""

    name = "name"

    def __init__(self, on_data: bool) -> None:
        self.on_data = on_data

    @property
    def choices(self) -> list[str]:
        return list(tests_on_data() if self.on_data else HYPOTHESES)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return (find_test if self.on_data else find_hypothesis)(value).hypothesis

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        return click.Choice(self.choices).shell_complete(ctx, param, incomplete)


def hypothesis_option(
    name: str = "hypothesis", default: str | None = None, on_data: bool = False
) -> Callable[[Command], Command]:
    """--hypothesis. The command receives the usual spelling, under `name`."""
    names = _HypothesisName(on_data)
    meaning = f"One of {', '.join(names.choices)}.  [default: {DEFAULT_HYPOTHESIS}]"
    return click.option("--hypothesis", name, type=names, default=default, help=meaning)


def size_options(function: Command) -> Command:
    """Adds the options of a design. The command receives `given`, with the text of those that were used."""

    @wraps(function)
    def with_sizes(**options: Any) -> Any:
        given = {name: text for name in ("hypothesis", *_SIZES) if (text := options.pop(f"size_{name}")) is not None}
        if betas := options.pop("size_beta"):
            given["beta"] = " ".join(re.sub(r"\s*,\s*|\s+", ",", beta.strip()) for beta in betas)
        return function(given=given, **options)

    command = click.option("--beta", "size_beta", metavar="A,B[,W]", multiple=True, help=_BETA)(with_sizes)
    for name, meaning in reversed(_SIZES.items()):
        metavar = "LIST" if name in _LISTS else "INT"
        command = click.option(f"--{name}", f"size_{name}", metavar=metavar, help=meaning)(command)
    return hypothesis_option("size_hypothesis")(command)


def design_options(required: bool = True) -> Callable[[Command], Command]:
    """Adds the options of a design. The command receives `design`, which is None if it is optional and absent."""

    def decorate(function: Command) -> Command:
        @wraps(function)
        def with_design(given: dict[str, str], **options: Any) -> Any:
            return function(design=given_design(given) if given or required else None, **options)

        return size_options(with_design)

    return decorate


def given_design(given: Mapping[str, str]) -> Hypothesis:
    check_counting(given)
    return design_from(given, "--")


def check_counting(given: Mapping[str, str]) -> None:
    """Refuse options that are not one whole form of design, whatever their values."""
    sizes = [name for name in given if name not in ("hypothesis", *keyword_owners())]
    if "beta" in sizes:
        return
    if not sizes:
        raise InputError(f"The design is missing: give {FORMS}.")
    form = next((names for names in _COUNTINGS if set(sizes) <= set(names)), None)
    if "groups" in sizes and not set(sizes).isdisjoint(TWO_STEPS + DEGREES):
        raise InputError(
            "--groups goes with --rows and --columns, or with --N and --p, as in --rows 61,41 --columns 5,5 --groups 2."
        )
    if form is None:
        raise InputError(f"{' '.join(f'--{name}' for name in sizes)} mixes two countings: give {FORMS}.")
    if missing := [f"--{name}" for name in form if name not in sizes and name != "groups"]:
        raise InputError(f"The design lacks {' '.join(missing)}: give {FORMS}.")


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
