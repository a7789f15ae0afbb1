"""Quantities at every combination of their inputs and of lists of sizes: the work of `sphexact eval`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any

from sphexact.arithmetic.result import Real
from sphexact.common.english import listed
from sphexact.common.limits import MAX_CHOICES
from sphexact.common.lists import entries, range_values, whole_numbers
from sphexact.distributions.cautions import caution
from sphexact.errors import InputError, PrecisionError, TooFewRows
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.quantities.cases import Case, cell_text, checked_choices, combinations, describe
from sphexact.validation.quantities.designs import FORMS, check_power_of, design_from
from sphexact.validation.quantities.evaluate import Outcome, Runner, outcomes_of, value_or_raise
from sphexact.validation.quantities.registry import DEFAULTS, OPTIONAL, QUANTITIES, Quantity

# In these, commas already separate the blocks, groups or sets of one design.
_ONE_DESIGN = ("rows", "columns", "sizes", "sets", "hypothesis")
_NAMES_OF_W = ("w", "lambda", "λ")


@dataclass(frozen=True)
class GridCell:
    """`outcome` is the value, or why there is none. `sizes` is the cell's place in a table."""

    case: Case
    outcome: Outcome
    sizes: Mapping[str, str]

    @property
    def value(self) -> Real | None:
        return self.outcome if isinstance(self.outcome, Real) else None

    @property
    def place(self) -> dict[str, str]:
        """The quantity, its inputs and the sizes, as text."""
        inputs = {name: cell_text(value) for name, value in self.case.inputs.items()}
        return {"quantity": self.case.quantity.name, **inputs, **self.sizes}


def with_scale_W(quantities: Sequence[Quantity], inputs: Mapping[str, Any]) -> tuple[list[Quantity], dict[str, Any]]:
    """The scale W, or Lambda, stands for the quantities `….isf.W`. Those that have no scale stay as they are."""
    scales = [scale for scale in inputs.get("scale", ()) if scale.casefold() not in _NAMES_OF_W]
    if len(scales) == len(inputs.get("scale", ())):
        return list(quantities), dict(inputs)
    found = []
    for quantity in quantities:
        as_W = QUANTITIES.get(f"{quantity.name}.W")
        if as_W is None and "scale" in quantity.inputs:
            raise InputError(
                f"The scale of W or Λ is for critical values such as exact.isf, not for {quantity.name}: "
                "use --scale X, which is −log W."
            )
        if scales or as_W is None:
            found.append(quantity)
        if as_W is not None:
            found.append(as_W)
    others = {name: values for name, values in inputs.items() if name != "scale"}
    return found, {**others, "scale": scales} if scales else others


def split_sizes(
    quantities: Sequence[Quantity], sizes: Mapping[str, str], inputs: Mapping[str, Any]
) -> tuple[dict[str, str], dict[str, Any]]:
    """The sizes of the design, and the inputs. To a sample size, which has no design, groups and columns are inputs."""
    sizes, inputs = dict(sizes), dict(inputs)
    powers = [quantity for quantity in quantities if quantity.is_power]
    if powers and "hypothesis" in sizes:
        check_power_of(sizes["hypothesis"])
    if not all(quantity.has_design for quantity in powers):
        inputs |= {name: text for name, text in sizes.items() if name in OPTIONAL}
        if not any(quantity.has_design for quantity in quantities):
            sizes = {name: text for name, text in sizes.items() if name not in (*OPTIONAL, "hypothesis")}
    return sizes, inputs


def cases_without_design(quantities: Sequence[Quantity], has_design: bool, inputs: Mapping[str, Any]) -> list[Case]:
    """A case for each quantity and each combination of its inputs. `has_design` says whether one will be added."""
    if not quantities:
        raise InputError("No quantity is named: give one such as exact.sf, or --list to see them all.")
    if has_design and not any(quantity.has_design for quantity in quantities):
        raise InputError(f"{quantities[0].name} does not depend on a design: leave it out.")
    for quantity in quantities:
        missing = [f"--{name}" for name in quantity.inputs if name not in (*DEFAULTS, *OPTIONAL, *inputs)]
        if quantity.has_design and not has_design:
            missing.append(f"a design ({FORMS})")
        if missing:
            raise InputError(f"{quantity.name} needs {listed(missing)}.")
    choices = checked_choices(quantities, inputs)
    _check_count(sum(prod(len(choices[name]) for name in one.inputs if name in choices) for one in quantities))
    return [case for quantity in quantities for case in combinations(quantity, None, choices)]


def size_choices(sizes: Mapping[str, str]) -> dict[str, list[str]] | None:
    """The values that each size stands for, or None if they are one design. A range of one size is still a table.

    >>> size_choices({"N": "5:7,10:20:5", "p": "3"})
    {'N': ['5', '6', '7', '10', '15', '20'], 'p': ['3']}
    >>> size_choices({"rows": "61,40:41", "columns": "5,5", "groups": "3,2"})
    {'rows': ['61,40', '61,41'], 'columns': ['5,5'], 'groups': ['3,2']}
    """
    if "beta" in sizes:
        return None
    has_blocks = len(entries(sizes.get("columns", ()))) > 1
    groups_by_block = (has_blocks and "sizes" not in sizes) or {"rows", "columns"} <= sizes.keys()
    choices = {}
    for name, text in sizes.items():
        if name in _ONE_DESIGN or (name == "groups" and groups_by_block) or (name == "tested" and has_blocks):
            choices[name] = _with_ranges_filled(name, text)
        elif re.search(r"[,;]|\s\d", text.strip()) or range_values(f"--{name}", text.strip()):
            # Judged here, so that a typing error is not taken for a design that does not exist.
            choices[name] = [str(size) for size in whole_numbers(f"--{name}", text)]
        else:
            choices[name] = [text]
    _check_count(prod(map(len, choices.values())))
    return choices if any(choices[name] != [text] for name, text in sizes.items()) else None


def _with_ranges_filled(name: str, text: str) -> list[str]:
    """The text with each range in it replaced by each of its sizes."""
    parts = [range_values(f"--{name}", part) or [part] for part in re.split(r"([\s,;/x]+)", text)]
    _check_count(prod(map(len, parts)))
    return ["".join(pieces) for pieces in product(*parts)]


def _check_count(count: int) -> None:
    if count > MAX_CHOICES:
        raise InputError(f"The table would have {count:,} cells or more; the limit is {MAX_CHOICES:,}: ask for fewer.")


def list_cells(
    cases: Sequence[Case], design: Hypothesis | None, digits: int, certify: bool, runner: Runner
) -> list[GridCell]:
    """The cases at one design. One that does not exist is refused."""
    cases = [replace(case, design=design) if case.quantity.has_design else case for case in cases]
    outcomes = outcomes_of(cases, digits, certify) if runner.executor is None else runner.certified(cases, digits)
    cells = []
    for case, outcome in zip(cases, outcomes, strict=True):
        if isinstance(outcome, InputError):
            raise outcome
        cells.append(GridCell(case, outcome, {}))
        runner.advance(len(cells), len(cases))
    _require_a_value(cells)
    if runner.executor is not None:
        _warn_of_improbable(cells)
    return cells


def table_cells(
    cases: Sequence[Case], sizes: Mapping[str, Sequence[str]], digits: int, runner: Runner
) -> list[GridCell]:
    """The cases at each combination of the sizes. One that exists at none of them is refused."""
    if lone := [case.quantity.name for case in cases if not case.quantity.has_design]:
        raise InputError(f"{lone[0]} does not depend on a design, so it has no table over sizes: leave it out.")
    _check_count(len(cases) * prod(map(len, sizes.values())))
    points = [dict(zip(sizes, texts, strict=True)) for texts in product(*sizes.values())]
    designs = [_design_or_reason(point) for point in points]
    existing = [design for design in designs if isinstance(design, Hypothesis)]
    work = [replace(case, design=design) for case in cases for design in existing]
    solved = zip(work, runner.certified(work, digits), strict=True)
    cells: list[GridCell] = []
    for case in cases:
        own = [
            GridCell(case, design, point) if isinstance(design, InputError) else GridCell(*next(solved), point)
            for point, design in zip(points, designs, strict=True)
        ]
        if all(isinstance(cell.outcome, InputError) for cell in own):
            value_or_raise(next((cell for cell in own if cell.case.design is not None), own[0]).outcome)
        cells += own
    _require_a_value(cells)
    _warn_of_improbable(cells)
    return cells


def _design_or_reason(point: Mapping[str, str]) -> Hypothesis | InputError:
    try:
        return design_from(point, "--")
    except TooFewRows as error:  # without its advice, which every such cell would repeat
        return InputError(*error.args)
    except InputError as error:
        return error


def _require_a_value(cells: Sequence[GridCell]) -> None:
    if all(cell.value is None for cell in cells):
        first = next(cell for cell in cells if isinstance(cell.outcome, PrecisionError))
        value_or_raise(first.outcome, place_text(first.sizes))


def _warn_of_improbable(cells: Iterable[GridCell]) -> None:
    """A runner is silent, since its values are references. A reader is told."""
    strays = [cell.case.quantity for cell in cells if cell.value is not None and not 0 <= cell.value <= 1]
    for name in dict.fromkeys(quantity.name for quantity in strays if quantity.is_probability):
        caution(f"{name} gives a probability outside [0, 1] here. The formula's value is printed as it is.")


def failures_of(cells: Iterable[GridCell]) -> dict[str, str]:
    """The cells whose digits were not reached, each with the reason."""
    failed = [cell for cell in cells if isinstance(cell.outcome, PrecisionError)]
    return {f"{cell.case.quantity.name} at {describe(cell.case)}": str(cell.outcome) for cell in failed}


def place_text(sizes: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {text}" for name, text in sizes.items() if name != "hypothesis")
