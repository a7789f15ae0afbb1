"""A planned study: its power beside that of its complete rows, and the same as it grows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from sphexact.arithmetic.result import Real
from sphexact.design import Design
from sphexact.distributions.alternative import Alternative
from sphexact.distributions.covariance import Covariance
from sphexact.distributions.exact import Exact
from sphexact.errors import InputError, PrecisionError
from sphexact.figures.power import Curve
from sphexact.power.family import Family

_POINTS = 20


class PowerRow(NamedTuple):
    """`critical` is on the scale lrt. `complete_rows` is None if no row is incomplete."""

    critical: Real
    power: Real
    complete_rows: Real | None


def complete_part(design: Design) -> Design | None:
    if len(design.rows) == 1:
        return None
    return Design.monotone(rows=[design.N1], columns=[design.p], groups=design.groups[-1])


def power_row(design: Design, cov: Covariance, q: Fraction, digits: int) -> PowerRow:
    complete = complete_part(design)
    return PowerRow(
        Exact(design, digits=digits, scale="lrt").isf(q),
        Alternative(design, cov, digits=digits).power(q),
        None if complete is None else Alternative(complete, cov, digits=digits).power(q),
    )


def family_of(design: Design) -> Family:
    """The designs with the same groups and the same shares of dropouts."""
    if len(set(design.groups)) > 1:
        raise InputError(
            "--target and --plot vary the number of rows, and need the same groups in every block: this design loses "
            "a group. Leave them out, or give one number for --groups."
        )
    return Family(design.columns, tuple(Fraction(rows, design.N) for rows in design.rows), design.groups[0])


def design_of_contrasts(design: Design) -> Design:
    """A row with k measures has k − 1 contrasts, so one that has only the first has none."""
    columns, first = (design.columns[0] - 1, *design.columns[1:]), int(design.columns[0] == 1)
    return Design.monotone(rows=design.rows[first:], columns=columns[first:], groups=design.groups[first:])


def family_of_contrasts(family: Family) -> Family:
    """N still counts every subject."""
    columns, first = (family.columns[0] - 1, *family.columns[1:]), int(family.columns[0] == 1)
    return replace(family, columns=columns[first:], kept=family.kept[first:])


def curves(
    family: Family,
    cov: Covariance,
    levels: Sequence[Fraction],
    marked: Sequence[int],
    advance: Callable[[int, int], None],
) -> list[Curve]:
    """From the smallest design to twice the largest marked size, through the marked sizes."""
    first, last = family.smallest, max(2 * max(marked), family.smallest + 10)
    sizes = sorted({*marked, *(first + (last - first) * k // _POINTS for k in range(_POINTS + 1))})
    found = []
    for index, q in enumerate(levels):
        pairs = []
        for done, N in enumerate(sizes):
            advance(index * len(sizes) + done, len(levels) * len(sizes))
            design = family.design(N)
            all_rows, complete = _rough_power(design, cov, q), complete_part(design)
            pairs.append((all_rows, all_rows if complete is None else _rough_power(complete, cov, q)))
        with_all, with_complete = map(list, zip(*pairs, strict=True))
        found.append(Curve(q, sizes, with_all, with_complete if len(family.columns) > 1 else None))
    return found


def _rough_power(design: Design, cov: Covariance, q: Fraction) -> float:
    try:
        return float(Alternative(design, cov, digits=3).power(q))
    except PrecisionError:
        return math.nan
