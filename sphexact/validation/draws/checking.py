"""Testing a simulator: its statistics against the exact law, and against the laws of known slips."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sphexact.common.english import counted
from sphexact.distributions import Exact
from sphexact.distributions.exact import in_doubles
from sphexact.errors import escaped
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.draws.criteria import findings
from sphexact.validation.draws.reading import Draws, given_draws, read_draws
from sphexact.validation.draws.report import DrawsReport, TriedSlip
from sphexact.validation.draws.slips import Detectability, draw_slips
from sphexact.validation.vectors.sources import without_options


def check_draws(draws: ArrayLike | str | os.PathLike[str], design: Hypothesis, scale: str = "lrt") -> DrawsReport:
    """Test a simulator: whether its statistics can be independent draws from the exact null law.

    The mean, the distribution function and the tails are tested. A right simulator passes at least 999 times in
    1,000, however few the draws, and however few the decimals or digits to which all of them were rounded.

    Parameters
    ----------
    draws : array_like or path
        A statistic for each simulated sample, or a file with a column of them.
    design : Hypothesis
        What was simulated.
    scale : {"lrt", "X", "T"}
        The scale of the draws: −2 log λ or Box's M; on complete data −log W or −log Λ; or standardized.

    Returns
    -------
    DrawsReport
        It is true if the draws pass, and prints as the report of ``sphexact check --draws``.

    References
    ----------
    The manual's page "Doubles, F tails and draws" derives the bound on each test's p-value.

    Examples
    --------
    On two complete columns −log W is exponential, with the mean 2 / (N − 2).

    >>> from sphexact import Design
    >>> draws = np.random.default_rng(1).exponential(0.2, 1000)
    >>> check_draws(draws, Design.complete(N=12, p=2), scale="X").passed
    True
    """
    with without_options("the draws as an array"):
        found = read_draws(draws) if isinstance(draws, str | os.PathLike) else given_draws(draws)
    return judge_draws(found, design, scale)


def judge_draws(
    draws: Draws, design: Hypothesis, scale: str, advance: Callable[[int, int], None] = lambda done, total: None
) -> DrawsReport:
    """`advance` is told of (done, total) as the slips are tried."""
    exact = Exact(design, scale=scale)
    law = in_doubles(exact)
    intervals, detectable = draws.intervals(), Detectability(law, draws)
    found = tuple(findings(law, intervals))
    passed = all(finding.passed for finding in found)
    slips, tried = list(draw_slips(exact, law)), []
    for done, slip in enumerate(slips):
        advance(done, len(slips))
        slipped = in_doubles(slip.exact)
        fits = None if passed else all(each.passed for each in findings(slipped, slip.intervals(draws, intervals)))
        sensitivity = detectable.of(slip, slipped) if passed and not slip.read else None
        tried.append(TriedSlip(slip.name, slip.detail, fits, sensitivity))
    return DrawsReport(
        design=design,
        scale=exact.scale,
        count=draws.values.size,
        findings=found,
        slips=tuple(tried),
        notes=(*map(escaped, draws.notes), *_cautions(draws, detectable.blur / law.axis.deviation)),
        _column=draws.column,
        _description=_description(draws),
        _mean_shift=float(detectable.mean_shift),
        _distance=detectable.distance,
        _deviation=float(law.axis.deviation),
    )


def _description(draws: Draws) -> str:
    text, (decimals, digits, _) = counted(draws.values.size, "draw"), draws.rounding
    if draws.source is not None:
        text += f" in column {draws.column} of {draws.source}"
    if digits < 12:
        text += f", with at most {counted(max(decimals, 0), 'decimal')} and {counted(digits, 'digit')}"
    return text


def _cautions(draws: Draws, blur: float) -> list[str]:
    """`blur` is half a last place, in standard deviations of the law."""
    count, distinct = draws.values.size, np.unique(draws.values).size
    if blur > 0.5:
        return ["The last place of the draws is wider than the law's standard deviation, so the tests see little."]
    if blur**2 * count > 1:
        return ["The rounding of the draws hides more than their chance variation does: write more digits."]
    if 2 * distinct <= count and blur * count < 0.1:
        return [f"Only {distinct:,} of the draws differ. The tests take them as independent: is a seed used again?"]
    return []
