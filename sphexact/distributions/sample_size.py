"""The least sample size at which the exact sphericity test reaches a power."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from numbers import Rational
from typing import Any

import numpy as np

from sphexact.arithmetic.aliases import Number, Numbers
from sphexact.arithmetic.convert import value_between
from sphexact.arithmetic.result import Real
from sphexact.common.limits import MAX_COLUMNS, MAX_DIGITS, is_sequence, whole
from sphexact.distributions.alternative import Alternative
from sphexact.distributions.covariance import Covariance, read_covariance
from sphexact.engine.power.family import Family
from sphexact.engine.power.search import Search, SearchTooLong
from sphexact.errors import InputError, PrecisionError
from sphexact.hypotheses.base import Counts
from sphexact.hypotheses.sphericity import Design
from sphexact.pickling import stable_pickle

MAX_SAMPLE = 10**7


@stable_pickle
@dataclass(frozen=True)
class _Powers:
    """The power of a study as a function of its size."""

    cov: Covariance
    family: Family
    q: Fraction
    digits: int

    def __call__(self, N: int) -> Real | None:
        return power_at(self.cov, self.family, self.q, self.digits, N)


@stable_pickle
@dataclass(frozen=True)
class SampleSize:
    """The least sample that reaches a power.

    Attributes
    ----------
    N : int
        So many rows reach the power, over all groups, and it is proved that no fewer do.
    design : Design
        How many of them have each block.

    Examples
    --------
    >>> found = sample_size([9, 1], digits=4)
    >>> found.N, found.power_before, found.power
    (11, 0.7717, 0.8260)
    """

    N: int
    design: Design
    _power_at: Callable[[int], Real | None] = field(repr=False, compare=False)

    @cached_property
    def power(self) -> Real:
        """The power at N, with an enclosure."""
        power = self._power_at(self.N)
        assert power is not None
        return power

    @cached_property
    def power_before(self) -> Real | None:
        """The power at N − 1, or None if the test does not exist there."""
        return self._power_at(self.N - 1)


def sample_size(
    cov: Numbers,
    power: Number = "0.8",
    q: Number = "0.05",
    *,
    groups: int = 1,
    dropout: Numbers = 0,
    columns: Counts | None = None,
    digits: int = 15,
) -> SampleSize:
    """The least N, over all groups, at which the exact test at the level q has this power against `cov`.

    Parameters
    ----------
    cov : array_like
        A p × p matrix, or p variances.
    power, q : number or str
        The power to reach, and the level of the test.
    groups : int
        Groups with a mean each.
    dropout : number or sequence
        The share of the N rows that lack each block after the first. Dropouts are rounded up to whole rows.
    columns : sequence of int, optional
        The width of each block, if there is dropout.
    digits : int
        The digits of the powers in the result.

    Returns
    -------
    SampleSize
        `N`, its `design`, and the `power` and `power_before` at N and N − 1. It is proved that no smaller N suffices.

    References
    ----------
    The manual's page "The law under an alternative" derives the search.

    Examples
    --------
    >>> sample_size([2, 1, 1], power="0.8", q="0.05").N
    81
    >>> sample_size([2, 1, 1], dropout="0.2", columns=(2, 1)).design
    Design(N1=67, N2=17, p1=2, p2=1)
    """
    covariance = read_covariance(cov)
    family = make_family(covariance.p, columns, dropout, groups)
    target, level = value_between("power", power, 0, 1), value_between("q", q, 0, 1)
    return least_sample(covariance, family, target, level, whole("digits", digits, 1, MAX_DIGITS))


def least_sample(
    cov: Covariance,
    family: Family,
    target: Fraction,
    q: Fraction,
    digits: int,
    advance: Callable[[int, int], None] = lambda done, total: None,
) -> SampleSize:
    """`sample_size`, for checked arguments. `advance` is told the progress."""
    cov.spectrum(family.columns)
    N = family.smallest
    if N > MAX_SAMPLE:
        raise InputError(f"With so much dropout the test needs more than the limit of {MAX_SAMPLE:,} rows to exist.")
    if cov.is_spherical and target > q:
        raise InputError(
            f"A power of {float(target):g} cannot be reached: the covariance is spherical, so the hypothesis is true "
            f"and the power is the level, {float(q):g}, at every N."
        )
    if not cov.is_spherical:
        N = _search(cov, family, target, q, advance)
    return SampleSize(N, design_at(family, N), _Powers(cov, family, q, digits))


def _search(cov: Covariance, family: Family, target: Fraction, q: Fraction, advance: Callable[[int, int], None]) -> int:
    search = Search(family, lambda N: design_at(family, N)._law, partial(cov.spectrum, family.columns), q, target)
    try:
        N = search.least(MAX_SAMPLE, advance)
    except SearchTooLong as stopped:
        raise PrecisionError(
            f"The least N for a power of {float(target):.15g} was not found. No N below {stopped.N:,} reaches it, "
            "but the powers there are so close to it that each larger N would have to be tried. Ask for a power "
            "further above the level, or compute single sizes with Alternative."
        ) from None
    if N is None:
        raise InputError(
            f"A power of {float(target):.15g} is out of reach: no N up to the limit has it. The power is only "
            f"{power_at(cov, family, q, 3, MAX_SAMPLE)} at the limit of N = {MAX_SAMPLE:,}."
        )
    return N


def design_at(family: Family, N: int) -> Design:
    return Design.monotone(rows=family.rows(N), columns=family.columns, groups=family.groups)


def power_at(cov: Covariance, family: Family, q: Fraction, digits: int, N: int) -> Real | None:
    """The power at N, or None if the test does not exist there."""
    return Alternative(design_at(family, N), cov, digits=digits).power(q) if N >= family.smallest else None


def make_family(p: int, columns: Any, dropout: Any, groups: Any, prefix: str = "") -> Family:
    """The designs that these arguments describe. Messages put `prefix` on a name."""
    if p < 2:
        raise InputError("cov has the wrong size: one column is always spherical, so the test needs p ≥ 2.")
    shares = [_share(f"{prefix}dropout", share) for share in _several(dropout)]
    widths = [whole(f"{prefix}columns", width, 1, MAX_COLUMNS) for width in _several(p if columns is None else columns)]
    if sum(widths) != p:
        raise InputError(f"cov has the wrong size: it is for {p} columns, but the design has {sum(widths)}.")
    if any(shares) and len(shares) != len(widths) - 1:
        example = f"--columns {p - 1},1 --dropout 0.2" if prefix else f"columns=({p - 1}, 1), dropout='0.2'"
        raise InputError(
            f"{prefix}dropout does not fit the blocks: give their widths, and one share for each block after the "
            f"first, as in {example}."
        )
    if 1 in shares or any(later < earlier for earlier, later in pairwise(shares)):
        raise InputError(
            f"Each share in {prefix}dropout counts all the rows that lack its block, so the shares cannot fall, and "
            "must stay below 1."
        )
    blocks: dict[Fraction, int] = {}
    lost = [Fraction(0), *shares] if any(shares) else [Fraction(0)] * len(widths)
    for share, width in zip(lost, widths, strict=True):
        blocks[1 - share] = blocks.get(1 - share, 0) + width
    return Family(tuple(blocks.values()), tuple(blocks), whole(f"{prefix}groups", groups, 1, MAX_SAMPLE // 2))


def _several(value: Any) -> list[Any]:
    """An array's elements keep their type, which says how closely a float was meant."""
    if not is_sequence(value):
        return [value[()] if isinstance(value, np.ndarray) else value]
    return list(np.asanyarray(value) if hasattr(value, "dtype") else value)


def _share(name: str, value: Any) -> Fraction:
    """The fraction that a float stands for. The double 0.2 is above a fifth: it would make 21 dropouts of 100."""
    share = value_between(name, value, 0, 1, closed=True)
    if isinstance(value, np.float16 | np.float32):
        decimal = Decimal(str(value))
        if len(decimal.as_tuple().digits) <= np.finfo(type(value)).precision:
            return Fraction(decimal)
        simple = share.limit_denominator(1000)
        return simple if type(value)(float(simple)) == value else Fraction(decimal)
    if isinstance(value, str | Decimal | Rational):
        return share
    simple = share.limit_denominator(10**9)
    return simple if 0 < simple < 1 else share
