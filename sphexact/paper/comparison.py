"""A printed cell beside its recomputed value, and the rule by which they agree."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from sphexact.paper.enclosure import Enclosure
from sphexact.paper.printed_tables import PrintedRow

PAPER_DRAWS = 10**6
STANDARD_ERRORS = 3
# The Dvoretzky-Kiefer-Wolfowitz inequality: an empirical distribution function strays further than this from the true
# one no more often than a normal variable strays by STANDARD_ERRORS.
SUPREMUM_NOISE = math.sqrt(math.log(2 / math.erfc(STANDARD_ERRORS / math.sqrt(2))) / (2 * PAPER_DRAWS))


def rate_noise(rate: Enclosure) -> float:
    """The allowance for the paper's estimate of a probability whose true value is `rate`."""
    return STANDARD_ERRORS * math.sqrt(float(rate) * (1 - float(rate)) / PAPER_DRAWS)


@dataclass(frozen=True)
class ComparedCell:
    """`recomputed` follows the paper's formulas as printed. `corrected` exists where an erratum changes them."""

    printed: str
    recomputed: Enclosure
    corrected: Enclosure | None = None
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
    def distance(self) -> Enclosure:
        return abs(self.recomputed - Enclosure.of(self.printed))

    @property
    def agrees(self) -> bool:
        return self.distance.upper <= self.tolerance

    @property
    def differs(self) -> bool:
        """Not the negation of `agrees`: an enclosure that straddles the tolerance proves neither."""
        return self.distance.lower > self.tolerance

    @property
    def agrees_if_corrected(self) -> bool:
        """Whether the printed value could also have come from the corrected formula."""
        return replace(self, recomputed=self.corrected or self.recomputed).agrees


@dataclass(frozen=True)
class ComparedRow:
    """A cell that could not be recomputed is not among the `cells`; `failures` says why."""

    source: PrintedRow
    cells: dict[str, ComparedCell]
    failures: dict[str, str]
