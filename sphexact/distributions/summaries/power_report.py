"""What `sphexact power` reports of a study: its power at each level, and the least sample size for a target."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from textwrap import fill
from typing import TYPE_CHECKING, Any

from sphexact.arithmetic.convert import finite_value
from sphexact.arithmetic.result import Real, enclosure_text, proved_less
from sphexact.common.failures import attempt, failure_lines
from sphexact.common.tables import Table
from sphexact.distributions.alternative import Alternative
from sphexact.distributions.exact import Exact
from sphexact.distributions.sample_size import SampleSize, least_sample
from sphexact.distributions.summaries.planning import Study, complete_part, curves
from sphexact.engine.power.family import Family
from sphexact.errors import PrecisionError, escaped
from sphexact.figures.power import power_figure
from sphexact.hypotheses.describe import design_text, json_text
from sphexact.hypotheses.sphericity import Design

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Advance = Callable[[int, int], None]
Numbers = dict[str, Real | None]

_MOST_NAMED = 20


@dataclass
class PowerReport:
    """It starts empty, and is filled level by level. Results are kept under the level as it was typed.

    `failures` has the reason for each power or sample size that was asked for and not reached. The powers beside a
    sample size are an extra: with a handful of rows and a vast spread, N can be proved although they are past the
    limit. The reasons for those are in `omissions`.
    """

    study: Study
    names: list[str]
    levels: Mapping[str, Fraction]
    target: str | None
    digits: int
    notes: list[str] = field(default_factory=list)  # on how the covariance was read
    powers: dict[str, Numbers] = field(default_factory=dict)
    sizes: dict[str, SampleSize] = field(default_factory=dict)
    powers_at_sizes: dict[str, Numbers] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)
    omissions: dict[str, str] = field(default_factory=dict)

    def compute(self, advance: Advance) -> None:
        for done, q in enumerate(self.levels):
            advance(done, len(self.levels))
            if self.study.design is not None:
                self._add_powers(self.study.design, q)
            if self.study.family is not None and self.target is not None:
                self._add_sample_size(self.study.family, q, advance)
        if not self.sizes and all(row["power"] is None for row in self.powers.values()):
            raise PrecisionError(next(iter(self.failures.values())))

    def _add_powers(self, design: Design, q: str) -> None:
        def power(part: Design | None) -> Real | None:
            return None if part is None else Alternative(part, self.study.cov, digits=self.digits).power(level)

        level, exact = self.levels[q], Exact(design, digits=self.digits, scale="lrt")
        self.powers[q] = {
            "critical": attempt(self.failures, f"the critical value at q = {q}", exact.isf, level),
            "power": attempt(self.failures, f"the power at q = {q}", power, design),
            "complete_rows": attempt(self.failures, f"the complete rows at q = {q}", power, complete_part(design)),
        }

    def _add_sample_size(self, family: Family, q: str, advance: Advance) -> None:
        arguments = self.study.cov, family, finite_value("--target", self.target), self.levels[q], self.digits, advance
        size = attempt(self.failures, f"the sample size at q = {q}", least_sample, *arguments)
        if size is not None:
            self.sizes[q] = size
            self.powers_at_sizes[q] = {
                "power": attempt(self.omissions, f"the power at q = {q}", lambda: size.power),
                "power_before": attempt(self.omissions, f"the power at N − 1 at q = {q}", lambda: size.power_before),
            }

    def plot(self, advance: Advance) -> Figure:
        """The power against N."""
        study, least = self.study, {self.levels[q]: size.N for q, size in self.sizes.items()}
        assert study.family is not None
        marked = [*least.values(), *filter(None, [study.N])]
        levels = [level for level in self.levels.values() if level in least or not least]
        found = curves(study.family, study.cov, levels, marked, advance)
        tested = f"{study.cov.p} {'contrasts' if study.tests_contrasts else 'columns'}"
        target = None if self.target is None else finite_value("--target", self.target)
        return power_figure(", ".join([tested, *_growth(study.family)]), found, study.N, target, least)

    def json(self, certify: bool) -> str:
        def record(numbers: Numbers, **others: Any) -> dict[str, Any]:
            ends = {name: enclosure_text(number) for name, number in numbers.items() if number is not None}
            return {**others, **numbers, "enclosures": ends if certify else None}

        sizes = [record(self.powers_at_sizes[q], q=q, N=size.N, design=size.design) for q, size in self.sizes.items()]
        document: dict[str, Any] = {
            "design": self.study.design,
            "complete_rows": self.study.design and complete_part(self.study.design),
            "contrasts": self.study.tests_contrasts,
            "measures": self.names or None,
            "powers": [record(row, q=q) for q, row in self.powers.items()],
            "target": self.target,
            "sample_sizes": sizes,
        }
        if self.notes:
            document["notes"] = self.notes
        if reasons := self.failures | self.omissions:
            document["failures"] = reasons
        return json_text(document)

    def text(self) -> str:
        study = self.study
        tested = f"{study.measures} measures"
        if study.tests_contrasts:
            tested = f"the {study.cov.p} contrasts of {tested}"
        if 0 < len(self.names) <= _MOST_NAMED:
            tested += f": {', '.join(self.names)}"
        lines = [f"Exact sphericity test of {tested}", *(fill(escaped(note), 120) for note in self.notes)]
        if study.design is not None:
            lines += [f"{design_text(study.design)}\n", self._power_table(study.design), *self._remarks()]
        if study.family is not None and self.sizes:
            lines.append("; ".join([f"\nThe least N with a power of {self.target}", *_growth(study.family)]))
            lines += ["", self._size_table(study.family), "It is proved that no smaller N reaches this power."]
        lines += [f"\n{line}" for line in failure_lines(self.failures | self.omissions)]
        return "".join(f"{line}\n" for line in lines)

    def _power_table(self, design: Design) -> str:
        headings = ["q", "critical −2 log λ", "power"]
        if design.N2:
            headings.append(f"power of the {design.N1} complete rows alone")
        rows = [[q, *row.values()][: len(headings)] for q, row in self.powers.items()]
        return Table(headings, rows).render().rstrip("\n")

    def _size_table(self, family: Family) -> str:
        lines: list[list[Any]] = [["q", "N", "complete rows", "power", "power at N − 1"]]
        lines += [[q, size.N, size.design.N1, *self.powers_at_sizes[q].values()] for q, size in self.sizes.items()]
        if family.kept == (1,):
            lines = [line[:2] + line[3:] for line in lines]
        return Table(lines[0], lines[1:]).render()

    def _remarks(self) -> Iterator[str]:
        if self.study.cov.is_spherical:
            yield "\nThis covariance is spherical: the hypothesis is true, so the power is the level."
            return
        found = [(q, row["power"], row["complete_rows"]) for q, row in self.powers.items()]
        if biased := [q for q, power, _ in found if power and _upper_end(power) < self.levels[q]]:
            yield (
                f"\nAt q = {', '.join(biased)} the power is below the level. With dropout the test is biased: it can "
                "reject less often than when the hypothesis is true."
            )
        if worse := [q for q, power, complete in found if power and complete and proved_less(power, complete)]:
            yield f"\nAt q = {', '.join(worse)} the complete rows alone have more power against this covariance."


def _growth(family: Family) -> Iterator[str]:
    """Phrases for what stays the same as N grows."""
    if family.groups > 1:
        yield f"{family.groups} groups"
    if shares := [_percent_lost(share) for share in family.kept if share < 1]:
        yield f"dropout of {', '.join(shares)}"


def _percent_lost(kept: Fraction) -> str:
    """Three digits, and more where those would make it look as if no row were kept."""
    digits = max(3, len(str(int(1 / kept))) + 1)
    return f"{float(100 * (1 - kept)):.{digits}g}%"


def _upper_end(power: Real) -> Fraction:
    assert power.enclosure is not None
    return finite_value("power", power.enclosure[1])
