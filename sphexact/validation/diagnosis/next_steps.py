"""Where to look when no slip is named: the smallest failing case, and the quantities that it is made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sphexact.pickling import stable_pickle
from sphexact.validation.judging import CheckedRow, by_quantity, failing, is_only_short
from sphexact.validation.quantities.cases import describe
from sphexact.validation.quantities.designs import extent
from sphexact.validation.quantities.registry import INDICES

_MOMENTS = "exact.cumulant exact.lambda_moment"
_BOX = "large_sample.f large_sample.rho"
_LEMMA = "exact.cumulant bounds.m bounds.b bounds.B"
# What each quantity is computed from, the earliest first. The longest start of a name that is listed counts.
_INGREDIENTS = {
    "exact": f"{_BOX} {_MOMENTS} exact.cf",
    "exact.ppf": f"{_BOX} exact.cumulant exact.cdf",
    "exact.isf": f"{_BOX} exact.cumulant exact.sf",
    "exact.cf": _MOMENTS,
    "exact.cumulant": "exact.lambda_moment",
    "exact.lambda_moment": "exact.mean",
    **dict.fromkeys(["exact.mean", "exact.var", "exact.moment", "exact.support"], _MOMENTS),
    "approximation": "approximation.df approximation.statistic",
    "approximation.statistic": "approximation.df",
    "approximation.size": "approximation.isf exact.sf",
    "approximation.df": "",
    "edgeworth": "exact.cumulant edgeworth.gamma",
    "edgeworth.gamma": "exact.cumulant",
    "edgeworth.max_error": "exact.cdf edgeworth.cdf",
    "cornish_fisher": "exact.cumulant",
    "cornish_fisher.size": "cornish_fisher.isf exact.sf",
    "saddlepoint": _MOMENTS,
    **dict.fromkeys(["saddlepoint.ppf", "saddlepoint.isf"], "saddlepoint.cdf saddlepoint.sf"),
    "saddlepoint.size": "saddlepoint.isf exact.sf",
    "large_sample": "large_sample.f large_sample.beta large_sample.gamma large_sample.rho large_sample.gamma_star",
    "large_sample.size": "large_sample.isf exact.sf",
    "large_sample.rho": "large_sample.f large_sample.beta",
    "large_sample.gamma_star": "large_sample.f large_sample.beta large_sample.gamma",
    **dict.fromkeys(["large_sample.f", "large_sample.beta", "large_sample.gamma", "bounds.m0"], ""),
    "bounds": "bounds.m bounds.U1 bounds.I2 bounds.U2 bounds.U2_simple bounds.U3",
    "bounds.m": "bounds.m0 exact.cumulant",
    "bounds.b": "bounds.m0 exact.cumulant",
    "bounds.B": "L1 L2 L3 exact.cumulant bounds.b",
    **dict.fromkeys(["bounds.R", "bounds.c_v"], "bounds.b bounds.B"),
    "bounds.F": "H",
    "bounds.U1": f"{_LEMMA} bounds.R bounds.c_v",
    **dict.fromkeys(["bounds.I2", "bounds.U2", "bounds.U2_simple"], "exact.cumulant bounds.m edgeworth.gamma"),
    "bounds.U3": "bounds.m0 H bounds.F",
    "bounds.fourier": "exact.cf edgeworth.cf",
}


@stable_pickle
@dataclass(frozen=True)
class NextStep:
    """The smallest failing case of a quantity, which is the row `number`, and the quantities to check there next."""

    quantity: str
    number: int
    case: str
    export: tuple[str, ...]


def next_step(departing: Sequence[CheckedRow], rows: Sequence[CheckedRow], family: str) -> NextStep | None:
    """`departing` are the rows of one quantity, judged against the formula that the code means, which is of `family`.

    `rows` are those of all quantities, so that none is asked for which has passed already.
    """
    if not (failed := [row for row in failing(departing) if not is_only_short(row)]):
        return None
    groups, least = by_quantity(rows), min(failed, key=_size)
    smallest = next(row for row in groups[least.quantity] if row.number == least.number)
    name = ".".join([family, *least.quantity.split(".")[1:]])
    export = [name for name in _ingredients(name) if not _has_passed(groups.get(name), smallest)]
    return NextStep(smallest.quantity, smallest.number, describe(smallest._case), tuple(export))


def _ingredients(quantity: str) -> list[str]:
    words = quantity.split(".")
    starts = (".".join(words[:count]) for count in range(len(words), 0, -1))
    return next((_INGREDIENTS[start] for start in starts if start in _INGREDIENTS), "").split()


def _has_passed(rows: Sequence[CheckedRow] | None, at: CheckedRow) -> bool:
    same = [row for row in rows or () if row._case.design in (None, at._case.design)]
    return bool(same) and not failing(same)


def _size(row: CheckedRow) -> tuple[Any, ...]:
    """The fewest columns, rows and terms; among those, the plainest error."""
    design, inputs = row._case.design, row._case.inputs
    counts = [inputs.get(name, Fraction(0)) for name in ("order", *INDICES)]
    return *(extent(design) if design else ()), *counts, row.digits
