"""A case is a quantity with its design and inputs: one row of a vectors file."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from itertools import product
from typing import Any

from sphexact.arithmetic.convert import exact_value
from sphexact.common.limits import MAX_COLUMNS, MAX_INDEX, MAX_ORDER, flag, is_sequence, one_of, whole
from sphexact.common.lists import entries
from sphexact.distributions.named import method_name
from sphexact.distributions.scale import SCALES
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import sizes_text
from sphexact.hypotheses.sphericity import is_two_step
from sphexact.pickling import stable_pickle
from sphexact.validation.quantities.designs import BLOCKS, PAIRS, TWO_STEPS, keyword_owners
from sphexact.validation.quantities.registry import DEFAULTS, FLAGS, INDICES, INPUTS, OPTIONAL, POWER_INPUTS, Quantity

_SIZES = (*TWO_STEPS, "N", "p", "sizes", *BLOCKS, "sets", "tested", *PAIRS)
COLUMNS = ("version", "quantity", "hypothesis", *_SIZES, *INPUTS, "value")
# The version of the format that brought a column. In a file of an earlier one, a column of that name is the user's own.
FIRST_VERSION = dict.fromkeys(("hypothesis", "N", "p", "sizes", "sets", *POWER_INPUTS), 2)
FIRST_VERSION |= dict.fromkeys(("tested", *PAIRS, "method"), 3)
_LONGEST_LIST = 8


@stable_pickle
@dataclass(frozen=True)
class Case:
    """`inputs` has exactly the quantity's inputs, each as `checked_input` returns it."""

    quantity: Quantity
    design: Hypothesis | None
    inputs: Mapping[str, Any]

    def with_inputs(self, **changed: Any) -> Case:
        return replace(self, inputs={**self.inputs, **changed})

    def given_inputs(self) -> dict[str, Any]:
        return {name: cell for name, cell in self.inputs.items() if cell is not None}

    def columns(self) -> dict[str, Any]:
        """The row without its value. One that needs a later version than 1 says so itself, wherever it is copied."""
        row = {"quantity": self.quantity.name, **_design_columns(self.design), **self.given_inputs()}
        version = max(FIRST_VERSION.get(name, 1) for name in row)
        return row if version == 1 else {"version": version, **row}


def in_file_order(names: Collection[str]) -> list[str]:
    """The format's own columns, with those of a hypothesis's keywords after its blocks; then any others."""
    end = COLUMNS.index(BLOCKS[-1]) + 1
    order = dict.fromkeys([*COLUMNS[:end], *keyword_owners(), *COLUMNS[end:], *names])
    return [name for name in order if name in names]


def _design_columns(design: Hypothesis | None) -> dict[str, Any]:
    if design is None:
        return {}
    if not design._traits.in_paper:
        return {"hypothesis": design.hypothesis, **design._sizes()}
    return {name: getattr(design, name) for name in TWO_STEPS} if is_two_step(design) else design._sizes()


def checked_input(name: str, value: Any) -> Any:
    """An input as a bool, a name, an int, an exact number or a tuple. Its range is for the library to judge."""
    if name in ("variances", "dropout"):
        return tuple(exact_value(name, one) for one in entries(value))
    if name == "columns":
        return tuple(whole(name, one, 1, MAX_COLUMNS) for one in entries(value))
    if name == "groups":
        return whole(name, value, 1)
    if name in FLAGS:
        return flag(name, value)
    if name == "method":
        return method_name(name, value)
    if name == "scale":
        return one_of(name, value, SCALES)
    if name == "order" or name in INDICES:
        return whole(name, value, 0, MAX_ORDER if name == "order" else MAX_INDEX)
    return exact_value(name, value)


def combinations(quantity: Quantity, design: Hypothesis | None, choices: Mapping[str, Sequence[Any]]) -> Iterator[Case]:
    """A case for each combination of the choices, which are checked inputs. A setting without any has its default."""
    lists = [choices.get(name) or [None if name in OPTIONAL else DEFAULTS[name]] for name in quantity.inputs]
    for values in product(*lists):
        yield Case(quantity, design if quantity.has_design else None, dict(zip(quantity.inputs, values, strict=True)))


def checked_choices(quantities: Sequence[Quantity], given: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Each input that is given, as a list. One that no quantity takes is refused, since it would have no effect."""
    choices = {name: [checked_input(name, one) for one in _several(name, values)] for name, values in given.items()}
    for name, values in choices.items():
        if values and not any(name in (*quantity.inputs, *quantity.keywords) for quantity in quantities):
            takes = "; ".join(f"{q.name} takes {', '.join(q.inputs) or 'the design only'}" for q in quantities)
            raise InputError(f"{name} does not apply here: {takes}.")
    return {name: list(dict.fromkeys(values)) for name, values in choices.items() if values}


def _several(name: str, values: Any) -> list[Any]:
    """Variances come as one list, or as a list of lists."""
    listed = as_list(values)
    is_one = name == "variances" and listed and all(len(entries(one)) == 1 for one in listed)
    return [listed] if is_one else listed


def as_list(values: Any) -> list[Any]:
    """None, one thing or several, as a list."""
    if values is None:
        return []
    return list(values) if is_sequence(values) else [values]


def cell_text(value: Any) -> str:
    """A cell as it is written: a number in full, without an exponent unless it is very small or large.

    >>> [cell_text(cell) for cell in (Fraction(3, 64), 2.0**-30, Fraction(1, 3), True, (61, 50, 41))]
    ['0.046875', '9.31322574615478515625e-10', '1/3', 'true', '61 50 41']
    """
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple):
        return sizes_text(tuple(part if isinstance(part, tuple) else cell_text(part) for part in value))
    number = exact_value("a cell", value) if isinstance(value, float) else value
    return _fraction_text(number) if isinstance(number, Fraction) else str(number)


def _fraction_text(number: Fraction) -> str:
    context = Context(prec=number.numerator.bit_length() + number.denominator.bit_length() + 1, traps=[Inexact])
    try:
        decimal = context.divide(Decimal(number.numerator), Decimal(number.denominator)).normalize(context)
    except Inexact:
        return str(number)
    return format(decimal, "f" if -6 <= decimal.adjusted() <= 20 else "e")


def describe(case: Case) -> str:
    """The design and the inputs in a few words, for a reader. Flags that are off are left out."""
    cells = {name: cell for name, cell in case.columns().items() if name not in ("version", "quantity")}
    return " ".join(_phrase(name, cell) for name, cell in cells.items() if cell is not False)


def describe_design(case: Case) -> str:
    return describe(replace(case, inputs={}))


def _phrase(name: str, cell: Any) -> str:
    return cell if name == "hypothesis" else name if cell is True else f"{name}={_brief(cell)}"


def _brief(cell: Any) -> str:
    if isinstance(cell, tuple) and len(cell) > _LONGEST_LIST:
        return f"{_brief(cell[:3])},…,{_brief(cell[-1:])}"
    text = cell_text(cell).replace(", ", ",").replace(" ", ",")
    figures, letter, exponent = text.partition("e")
    return f"{figures[:12]}…{letter}{exponent}" if isinstance(cell, Fraction) and len(text) > 24 else text
