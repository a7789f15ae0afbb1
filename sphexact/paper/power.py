"""The power curves of Figure 3: exact, and on request also by simulation, as the paper found them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from sphexact.distributions import CornishFisher, Exact
from sphexact.distributions.alternative import Alternative
from sphexact.hypotheses.sphericity import Design
from sphexact.paper.enclosure import Enclosure
from sphexact.paper.recompute import complete_rows
from sphexact.paper.tasks import Task, result

LEVELS = ("0.10", "0.05", "0.01")
VARIANCES = ("1.0", "1.5", "2.0", "2.5", "3.0", "3.5", "4.0")
_ALL_ROWS = Design(N1=100, N2=100, p1=20, p2=20)
DESIGNS = {"prop": _ALL_ROWS, "W": complete_rows(_ALL_ROWS)}
_BATCH = 10**6


@dataclass(frozen=True)
class Simulation:
    """With no draws, nothing is simulated."""

    draws: int = 0
    seed: int = 0


class ExactPowers(NamedTuple):
    """The power at the critical value of Theorem 3 as printed, at the corrected one, and at the exact one."""

    as_printed: Enclosure
    corrected: Enclosure
    exact: Enclosure


@dataclass(frozen=True)
class SimulatedPowers:
    """The share of draws above the critical value of Theorem 3 as printed, and above the corrected one."""

    as_printed: float
    corrected: float
    draws: int

    @property
    def standard_error(self) -> float:
        """Of `as_printed`. One success and one failure are added, so that a share of 0 or 1 does not look certain."""
        share = (self.as_printed * self.draws + 1) / (self.draws + 2)
        return math.sqrt(share * (1 - share) / self.draws)


def power_tasks(simulation: Simulation) -> list[Task]:
    return [(_powers, point) for point in product(DESIGNS, VARIANCES)] + simulation_tasks(simulation)


def simulation_tasks(simulation: Simulation) -> list[Task]:
    return [(_simulate, (*point, simulation)) for point in product(DESIGNS, VARIANCES) if simulation.draws]


def power_curve(test: str, alpha: str) -> list[ExactPowers]:
    return [result((_powers, (test, variance)))[alpha] for variance in VARIANCES]


def simulated_curve(test: str, alpha: str, simulation: Simulation) -> list[SimulatedPowers]:
    return [result((_simulate, (test, variance, simulation)))[alpha] for variance in VARIANCES]


def conclusion_holds() -> bool:
    """Whether it is proved, at every point and for each kind of critical value, that both powers rise with σ₁², and
    that the incomplete rows add power where σ₁² > 1."""
    for alpha, kind in product(LEVELS, ExactPowers._fields):
        more, fewer = ([getattr(point, kind) for point in power_curve(test, alpha)] for test in DESIGNS)
        pairs = [*pairwise(more), *pairwise(fewer), *zip(fewer[1:], more[1:], strict=True)]
        if not all(lower.below(higher) for lower, higher in pairs):
            return False
    return True


def _powers(point: tuple[str, str]) -> dict[str, ExactPowers]:
    test, variance = point
    design = DESIGNS[test]
    law = Alternative(design, [variance] + [1] * (design.p - 1), digits=7)
    expansions = [CornishFisher(design, as_printed=as_printed, certify=True) for as_printed in (True, False)]
    return {
        alpha: ExactPowers(
            *map(Enclosure.of, (*(law.power(critical=e.isf(alpha)) for e in expansions), law.power(alpha)))
        )
        for alpha in LEVELS
    }


def _simulate(point: tuple[str, str, Simulation]) -> dict[str, SimulatedPowers]:
    test, variance, simulation = point
    design, draws = DESIGNS[test], simulation.draws
    # A stream for each point, so that the result does not depend on the number of processes.
    rng = np.random.default_rng([simulation.seed, list(DESIGNS).index(test), VARIANCES.index(variance)])
    expansions = [CornishFisher(design, as_printed=as_printed, digits=17) for as_printed in (True, False)]
    critical = np.array([[float(expansion.isf(alpha)) for expansion in expansions] for alpha in LEVELS])
    rejections = np.zeros(critical.shape, int)
    for start in range(0, draws, _BATCH):
        values = Exact(design).rvs(min(_BATCH, draws - start), rng, cov=[float(variance)] + [1] * (design.p - 1))
        rejections += (values > critical[..., None]).sum(axis=-1)
    shares = (rejections / draws).tolist()
    return {alpha: SimulatedPowers(shares[i][0], shares[i][1], draws) for i, alpha in enumerate(LEVELS)}
