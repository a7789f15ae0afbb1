"""A printed cell beside its recomputed value, and the rule by which they agree."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from sphexact.paper.interval import Interval
from sphexact.paper.source import PrintedRow

PAPER_DRAWS = 10**6
STANDARD_ERRORS = 3
# The Dvoretzky-Kiefer-Wolfowitz inequality: an empirical distribution function strays further than this from the true
# one no more often than a normal variable strays by STANDARD_ERRORS.
SUPREMUM_NOISE = math.sqrt(math.log(2 / math.erfc(STANDARD_ERRORS / math.sqrt(2))) / (2 * PAPER_DRAWS))


def rate_noise(rate: Interval) -> float:
    """The allowance for the paper's estimate of a probability whose true value is `rate`."""
    return STANDARD_ERRORS * math.sqrt(float(rate) * (1 - float(rate)) / PAPER_DRAWS)


@dataclass(frozen=True)
class Cell:
    """`recomputed` follows the paper's formulas as printed. `corrected` exists where an erratum changes them."""

    printed: str
    recomputed: Interval
    corrected: Interval | None = None
    noise: float = 0

    @property
    def decimals(self) -> int:
        return len(self.printed.partition(".")[2])

    @property
    def rounding(self) -> Fraction:
        return Fraction(1, 2 * 10**self.decimals)

    @property
    def tolerance(self) -> Fraction:
        return self.rounding + Fraction(self.noise)

    @property
    def distance(self) -> Interval:
        return abs(self.recomputed - Interval.of(self.printed))

    @property
    def agrees(self) -> bool:
        return self.distance.upper <= self.tolerance

    @property
    def agrees_if_corrected(self) -> bool:
        """Whether the printed value could also have come from the corrected formula."""
        return replace(self, recomputed=self.corrected or self.recomputed).agrees


@dataclass(frozen=True)
class Row:
    source: PrintedRow
    cells: dict[str, Cell]
