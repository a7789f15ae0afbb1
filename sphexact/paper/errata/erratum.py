"""An erratum, and the evidence for it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from sphexact.hypotheses.sphericity import Design

# The first row of Table 1, which serves as the example wherever one design is enough.
EXAMPLE = Design(N1=41, N2=20, p1=5, p2=5)


@dataclass(frozen=True)
class Evidence:
    """`basis` is how `holds` was decided: on enclosures, in exact arithmetic, or on values without a proof.

    Both are None for evidence that could not be computed, and the statement then says why.
    """

    statement: str
    basis: Literal["certified", "exact", "numerical"] | None
    holds: bool | None


@dataclass(frozen=True)
class Erratum:
    """`tables` are those that the evidence recomputes whole."""

    place: str
    claim: str
    evidence: Callable[[], Iterable[Evidence]]
    tables: tuple[str, ...] = ()
