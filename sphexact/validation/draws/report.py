"""The report on a simulator's draws, and its forms: text, HTML and JSON."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from sphexact.arithmetic.aliases import Record
from sphexact.common.html import html_block, html_paragraph, html_table
from sphexact.common.tables import Table
from sphexact.errors import escaped
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.describe import design_text, json_text
from sphexact.pickling import stable_pickle
from sphexact.validation.draws.criteria import LEVELS, Finding
from sphexact.validation.draws.slips import POWER, Sensitivity

_WIDTH = 116
_SMALLEST_SHOWN = 1e-300


@stable_pickle
class TriedSlip(NamedTuple):
    """A failure has `fits`, and a pass has the `sensitivity` of the slips for which it can be estimated."""

    name: str
    detail: str
    fits: bool | None
    sensitivity: Sensitivity | None


@stable_pickle
@dataclass(frozen=True, repr=False)
class DrawsReport:
    """What `check_draws` found. It is true if the draws pass.

    Attributes
    ----------
    design, scale, count
        The law that was tested, and the number of draws.
    findings
        For each test its name as `test`, what was `found`, a bound above its `p_value`, and whether it `passed`.
    slips
        For each known slip its `name` and `detail`, and after a failure whether it `fits` the draws.
    notes
        What was assumed of a file, and what weakens the tests.
    """

    design: Hypothesis
    scale: str
    count: int
    findings: tuple[Finding, ...]
    slips: tuple[TriedSlip, ...]
    notes: tuple[str, ...]
    _column: str | None
    _description: str
    _mean_shift: float
    _distance: float
    _deviation: float

    @property
    def passed(self) -> bool:
        """Whether the draws pass every test."""
        return all(finding.passed for finding in self.findings)

    def to_records(self) -> list[Record]:
        """A dict for each test, with `test`, `p_value`, `found`, `level` and `passed`.

        Returns
        -------
        list of dict
        """
        return [{**each._asdict(), "level": LEVELS[each.test], "passed": each.passed} for each in self.findings]

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return escaped("\n".join(map(_as_text, _parts(self))).rstrip("\n"))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        blocks: list[str] = []
        for part in _parts(self):
            blocks += [html_table(part)] if isinstance(part, Table) else map(html_paragraph, part)
        return escaped(html_block(blocks))


def render_draws(report: DrawsReport, format: str) -> str:
    return json_text(_document(report)) if format == "json" else f"{report}\n"


def _parts(report: DrawsReport) -> Iterator[Table | list[str]]:
    """Tables, and groups of paragraphs."""
    yield [report._description, f"Exact law on the scale {report.scale} at {design_text(report.design)}"]
    yield _tests(report)
    yield _verdict(report)
    yield from _detectable(report)
    if report.notes:
        yield [_wrapped(note, "Note: ") for note in report.notes]


def _as_text(part: Table | list[str]) -> str:
    return part.render() if isinstance(part, Table) else "".join(f"{paragraph}\n" for paragraph in part)


def _wrapped(text: str, prefix: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=prefix, subsequent_indent="    " if prefix else "")


def _tests(report: DrawsReport) -> Table:
    rows = [
        [each.test, each.found, _rounded_up(each.p_value), LEVELS[each.test], "passed" if each.passed else "FAILED"]
        for each in report.findings
    ]
    return Table(["test", "found", "p at most", "level", "result"], rows)


def _verdict(report: DrawsReport) -> list[str]:
    if report.passed:
        return ["PASSED: the draws fit the law."]
    fitting = [_wrapped(f"{slip.name}: {slip.detail}", "  ") for slip in report.slips if slip.fits]
    failed = "FAILED: the draws do not fit the law. A right simulator fails at most once in 1,000 runs."
    if not fitting:
        return [failed, f"None of the {len(report.slips)} known slips fits them either."]
    lead = "this slip, which does not prove it" if len(fitting) == 1 else "each of these slips, and cannot tell which"
    return [failed, f"They fit {lead}:", *fitting]


def _detectable(report: DrawsReport) -> Iterator[Table | list[str]]:
    distance = f", or a distribution function that is off by {report._distance:.2g}" if report._distance < 1 else ""
    limits = _wrapped(
        f"With a chance of {POWER:.0%} this sample would show a mean that is off by about {report._mean_shift:.2g} "
        f"({report._mean_shift / report._deviation:.2g} standard deviations){distance}. Smaller faults may pass."
    )
    estimated = [(slip, slip.sensitivity) for slip in report.slips if slip.sensitivity]
    missed = [(slip, each) for slip, each in estimated if each.chance < POWER]
    if not missed:
        yield [limits, f"It would show all {len(estimated)} known slips."] if report.passed else [limits]
        return
    shown = f"It would show {len(estimated) - len(missed)} of {len(estimated)} known slips"
    yield [limits, f"{shown}, but could miss these. The figures are cautious estimates."]
    rows = []
    for slip, each in missed:
        first, *rest = textwrap.wrap(f"{slip.name}: {slip.detail}", _WIDTH - 26, subsequent_indent="  ")
        rows += [[_percent(each.chance), _draws(each.draws), first], *(["", "", line] for line in rest)]
    yield Table(["chance", f"draws for {POWER:.0%}", "slip"], rows)


def _document(report: DrawsReport) -> dict[str, Any]:
    return {
        "passed": report.passed,
        "design": report.design,
        "scale": report.scale,
        "draws": report.count,
        "column": report._column,
        "level": round(sum(LEVELS.values()), 9),
        "tests": [{**test, "p_value": _rounded_up(test["p_value"])} for test in report.to_records()],
        "detectable": {"chance": POWER, "mean": f"{report._mean_shift:.2g}", "cdf": f"{min(report._distance, 1):.2g}"},
        "slips": list(map(_slip_record, report.slips)),
        "notes": report.notes,
    }


def _slip_record(slip: TriedSlip) -> dict[str, Any]:
    each = slip.sensitivity
    return {
        "name": slip.name,
        "detail": slip.detail,
        "fits": slip.fits,
        "chance": each and f"{math.floor(each.chance * 100) / 100:.2f}",
        "draws_needed": _two_digits(each.draws) if each and math.isfinite(each.draws) else None,
    }


def _rounded_up(p_value: float) -> str:
    p_value = max(p_value, _SMALLEST_SHOWN * 0.999)
    place = 10.0 ** (math.floor(math.log10(p_value)) - 1)
    return f"{min(math.ceil(p_value / place) * place, 1):.2g}"


def _two_digits(draws: float) -> int:
    place = 10 ** max(0, math.floor(math.log10(max(draws, 1))) - 1)
    return math.ceil(draws / place) * place


def _draws(draws: float) -> str:
    return f"{_two_digits(draws):,}" if draws < 1e12 else "out of reach"


def _percent(chance: float) -> str:
    return f"{math.floor(chance * 100)}%" if chance >= 0.01 else "< 1%"
