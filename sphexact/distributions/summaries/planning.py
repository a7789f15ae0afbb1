"""A planned study: a covariance with a design or a way to grow, and its power as it grows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from sphexact.arithmetic.convert import value_between
from sphexact.distributions.alternative import Alternative
from sphexact.distributions.covariance import Covariance
from sphexact.distributions.sample_size import MAX_SAMPLE, design_at, make_family, read_covariance
from sphexact.engine.power.family import Family
from sphexact.errors import InputError, PrecisionError
from sphexact.figures.power import Curve
from sphexact.hypotheses.sphericity import Design

_POINTS = 20


@dataclass(frozen=True)
class Study:
    """`cov`, `design` and `family` are those of the tested variables. N counts the subjects of the design."""

    cov: Covariance
    measures: int
    N: int | None
    design: Design | None
    family: Family | None

    @property
    def tests_contrasts(self) -> bool:
        return self.cov.p < self.measures


def study_of_design(design: Design, cov: Sequence[Any], contrasts: bool, grows: bool) -> Study:
    """`cov` is a matrix, or variances as text. If the study `grows`, it keeps the design's shares of dropouts."""
    tested = _tested_covariance(cov, design.p, contrasts)
    family = _family_of(design) if grows else None
    if design.p == tested.p:
        return Study(tested, len(cov), design.N, design, family)
    return Study(tested, len(cov), design.N, _design_of_contrasts(design), family and _family_of_contrasts(family))


def study_without_rows(
    columns: list[int], dropout: list[str], groups: Any, cov: Sequence[Any], contrasts: bool
) -> Study:
    """A study whose number of rows is to be found."""
    if sum(columns) >= MAX_SAMPLE:
        raise InputError(f"With {sum(columns):,} columns the test needs more than the limit of {MAX_SAMPLE:,} rows.")
    tested = _tested_covariance(cov, sum(columns), contrasts)
    family = make_family(sum(columns), columns, dropout, groups, "--")
    return Study(tested, len(cov), None, None, family if sum(columns) == tested.p else _family_of_contrasts(family))


def _tested_covariance(cov: Sequence[Any], p: int, contrasts: bool) -> Covariance:
    """With contrasts, p may count them or the measures. The size is judged first: a long list is slow to read."""
    if p != len(cov) and not (contrasts and p == len(cov) - 1):
        advice = " If the design counts their contrasts, add --contrasts." if p == len(cov) - 1 else ""
        raise InputError(
            f"The covariance has the wrong size: it is for {len(cov)} columns, and the design has {p}.{advice}"
        )
    if isinstance(cov[0], str):
        values = {text: value_between("--variances", text, 0, None) for text in dict.fromkeys(cov)}
        covariance = Covariance(tuple(values[text] for text in cov))
    else:
        covariance = read_covariance(cov)
    return covariance.of_contrasts() if contrasts else covariance


def _family_of(design: Design) -> Family:
    """The designs with the same groups and the same shares of dropouts."""
    if len(set(design.groups)) > 1:
        raise InputError(
            "--target and --plot vary the number of rows, and need the same groups in every block: this design loses "
            "a group. Leave them out, or give one number for --groups."
        )
    return Family(design.columns, tuple(Fraction(rows, design.N) for rows in design.rows), design.groups[0])


def _design_of_contrasts(design: Design) -> Design:
    """A row with k measures has k − 1 contrasts, so one that has only the first has none."""
    columns, first = (design.columns[0] - 1, *design.columns[1:]), int(design.columns[0] == 1)
    return Design.monotone(rows=design.rows[first:], columns=columns[first:], groups=design.groups[first:])


def _family_of_contrasts(family: Family) -> Family:
    """N still counts every subject."""
    columns, first = (family.columns[0] - 1, *family.columns[1:]), int(family.columns[0] == 1)
    return replace(family, columns=columns[first:], kept=family.kept[first:])


def complete_part(design: Design) -> Design | None:
    if len(design.rows) == 1:
        return None
    return Design.monotone(rows=[design.N1], columns=[design.p], groups=design.groups[-1])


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
            design = design_at(family, N)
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
