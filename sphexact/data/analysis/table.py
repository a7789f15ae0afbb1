"""The repeated-measures table: a test of sphericity for each main effect and interaction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real
from sphexact.common.tables import Table
from sphexact.data.analysis import display
from sphexact.data.analysis.findings import Findings
from sphexact.data.analysis.pattern import Pattern
from sphexact.data.analysis.result import Effect, ExactResult, effect_remarks
from sphexact.data.samples.sample import Sample
from sphexact.hypotheses import HYPOTHESES
from sphexact.pickling import stable_pickle

_HEADINGS = ("effect", "rows", "W", "−2 log λ", "exact p", "χ²", "df", "R's p", "GG ε", "HF ε", "lower ε")


@stable_pickle
@dataclass(frozen=True, eq=False, repr=False)
class EffectsResult(Findings):
    """The outcome of a test for each effect. It prints as a table.

    Attributes
    ----------
    effects : list of Effect
        A row for each effect, which ``result["phase:hour"]`` finds by name.
    left_out : dict
        The rows that were not used, counted from 0, under the reason for it.
    truncated : list of int
        The rows that ``gaps="truncate"`` cut short.

    Examples
    --------
    >>> from sphexact import exact_test
    >>> rows = [[(i * j + i**2 * (j % 3) + j**3) % 17 for j in range(6)] for i in range(10)]
    >>> result = exact_test(rows, factors={"side": 2, "visit": 3}, digits=4)
    >>> [(row.effect, row.pvalue) for row in result.effects]
    [('side', None), ('visit', 0.7441), ('side:visit', 0.3885)]
    """

    effects: list[Effect]
    left_out: dict[str, list[int]]
    truncated: list[int]
    _hypothesis: str
    _sample: Sample
    _pattern: Pattern
    _contrasts: bool = True

    def __getitem__(self, name: str) -> Effect:
        for effect in self.effects:
            if effect.effect == name:
                return effect
        raise KeyError(f"{name!r} is not an effect: use one of {[effect.effect for effect in self.effects]}.")

    def __iter__(self) -> Iterator[Effect]:
        return iter(self.effects)

    @property
    def cells(self) -> dict[str, dict[str, str]]:
        """For each measure, its level of each factor."""
        return cells(self._sample)

    def to_records(self) -> list[Record]:
        """A dict of plain numbers for each effect, for `pandas.DataFrame` or `polars.DataFrame`.

        Returns
        -------
        list of dict
        """
        return [effect._record() for effect in self.effects]

    def __repr__(self) -> str:
        return display.as_text(self._view_with_cells())

    def _repr_html_(self) -> str:
        return display.as_html(self._view_with_cells())

    def _view(self) -> display.View:
        table = _table(self.effects)
        legend = "GG is Greenhouse-Geisser, and HF is Huynh-Feldt."
        if len(table.columns) == len(_HEADINGS):
            legend += " R's p is the approximation of mauchly.test and car's Anova."
        title = f"Exact {HYPOTHESES[self._hypothesis]._traits.title} of each effect"
        return display.View(title, self.doubts, table, True, [legend, *effect_remarks(self.effects)])

    def _view_with_cells(self) -> display.View:
        view, names = self._view(), ", ".join(factor.name for factor in self._sample.factors)
        if not names:
            return view
        pairs = "; ".join(f"{column} = ({', '.join(cell.values())})" for column, cell in self.cells.items())
        ending = pointer_to_effects(self, "hypothesis='effects'")
        return view._replace(remarks=[*view.remarks, f"Columns as cells ({names}): {pairs}", *ending])

    @property
    def _digits(self) -> int:
        return next(effect.epsilon.lower_bound.digits for effect in self.effects if effect.epsilon)


def pointer_to_effects(result: ExactResult | EffectsResult, option: str) -> list[str]:
    """The last line of a table of sphericity, if the data allow the test that comes next."""
    is_sphericity = any(type(effect) is Effect for effect in result.effects)
    if not is_sphericity or result._sample.covariance:
        return []
    return [f"For an exact test of each effect, which keeps dropouts and needs no sphericity, use {option}."]


def cells(sample: Sample) -> dict[str, dict[str, str]]:
    if not sample.factors:
        return {}
    names, crossing = [factor.name for factor in sample.factors], product(*(factor.levels for factor in sample.factors))
    return {column: dict(zip(names, cell, strict=True)) for column, cell in zip(sample.names, crossing, strict=True)}


def _table(effects: list[Effect]) -> Table:
    """The column of R's p-values is left out if no effect has one."""
    rows = [
        (e.effect, e.N, e.W, e.statistic, e.pvalue, e.chi_square, e.df, _p_of_R(e), *(e.epsilon or ())) for e in effects
    ]
    kept = [j for j, name in enumerate(_HEADINGS) if name != "R's p" or any(row[j] is not None for row in rows)]
    return Table([_HEADINGS[j] for j in kept], [["–" if row[j] is None else row[j] for j in kept] for row in rows])


def _p_of_R(effect: Effect) -> Real | None:
    if effect.test is None:
        return None
    title = effect.test.design._usual_methods().get("mauchly-r")
    return next((test.pvalue for test in effect.test.usual if test.name == title), None)
