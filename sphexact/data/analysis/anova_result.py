"""The result of `effects`: the exact test of each effect, and the univariate F of those within subjects."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from sphexact.common.tables import Table
from sphexact.data.analysis import display
from sphexact.data.analysis.pvalues import UsualTest
from sphexact.data.analysis.result import Effect, plain_figures, plain_number
from sphexact.data.analysis.table import EffectsResult
from sphexact.data.analysis.univariate import Univariate
from sphexact.pickling import stable_pickle

_HEADINGS = ("effect", "rows", "Wilks' Λ", "exact p", "Rao's F", "df")
_UNIVARIATE_HEADINGS = ("effect", "F", "correction", "ε", "df", "p")
_UNIVARIATE_FIGURES = ("pvalue", "pvalue_greenhouse_geisser", "pvalue_huynh_feldt")
_WITH_DROPOUT = (
    "Where some rows observe only a part of an effect, Λ and the exact p-value draw on all the rows, and Rao's F is "
    "not defined. Other programs delete the incomplete rows, so their figures differ."
)


@stable_pickle
@dataclass(frozen=True, eq=False)
class AnovaEffect(Effect):
    """An `Effect` on the means, such as ``arm:time``. `W` is Wilks' Λ.

    Attributes
    ----------
    note : str or None
        Why it has no p-value, or what an empty group takes from its test.
    univariate : Univariate or None
        Within subjects: the F of the complete rows, with its three p-values.
    epsilon : Epsilon or None
        Within subjects: the ε of the complete rows.
    """

    univariate: Univariate | None = None

    @property
    def rao_f(self) -> UsualTest | None:
        """Rao's F, with `statistic`, `df` and `pvalue`; None with dropout, where it is not defined."""
        if self.test is None:
            return None
        title = self.test.design._usual_methods()["rao-f"]
        return next((test for test in self.test.usual if test.name == title), None)

    def _record(self) -> dict[str, Any]:
        rao, univariate, epsilon = self.rao_f, self.univariate, self.epsilon
        figures: dict[str, Any] = {
            "rao_F": rao and rao.statistic,
            "rao_df1": rao and rao.df[0],
            "rao_df2": rao and rao.df[1],
            "univariate_N": univariate and univariate.N,
            "univariate_F": univariate and univariate.F,
            "univariate_df1": univariate and univariate.df[0],
            "univariate_df2": univariate and univariate.df[1],
            **{f"univariate_{name}": univariate and getattr(univariate, name) for name in _UNIVARIATE_FIGURES},
            "greenhouse_geisser": epsilon and epsilon.greenhouse_geisser,
            "huynh_feldt": epsilon and epsilon.huynh_feldt,
        }
        plain = {name: plain_number(value) for name, value in figures.items()}
        return {"effect": self.effect, "N": self.N, **plain_figures(self), **plain, "note": self.note}


@stable_pickle
@dataclass(frozen=True, eq=False, repr=False)
class AnovaResult(EffectsResult):
    """The `EffectsResult` of the effects on the means.

    Attributes
    ----------
    effects : list of AnovaEffect
        A row for each effect, which ``result["arm:time"]`` finds by name.
    """

    effects: list[AnovaEffect]  # type: ignore[assignment]
    _remarks: tuple[str, ...] = ()

    def _view(self) -> display.View:
        table, univariate = Table(_HEADINGS, list(map(_exact_line, self.effects))), self._univariate_table()
        remarks = [*self._notes(), *self._remarks]
        if any(effect.test and not effect.rao_f for effect in self.effects):
            remarks.append(_WITH_DROPOUT)
        if any(effect.epsilon and (effect.epsilon.huynh_feldt or 0) > 1 for effect in self.effects):
            remarks.append("A Huynh-Feldt ε above 1 is used as 1.")
        return display.View("Exact test of each effect", self.doubts, table, True, remarks, univariate)

    def _notes(self) -> Iterator[str]:
        """Effects with the same note share a line."""
        names: dict[str, list[str]] = {}
        for effect in self.effects:
            if effect.note:
                names.setdefault(effect.note, []).append(effect.effect)
        return (f"{', '.join(effects)}: {note}" for note, effects in names.items())

    def _univariate_table(self) -> Table | None:
        if not any(effect.univariate for effect in self.effects):
            return None
        complete, used = self._pattern.steps[-1].rows, self._pattern.steps[0].rows
        rows = f"the {complete:,} complete rows" + ("" if complete == used else f" alone, of {used:,}")
        lines = [line for effect in self.effects if effect.epsilon for line in _univariate_lines(effect)]
        return Table(_UNIVARIATE_HEADINGS, lines, title=f"Univariate F, from {rows}")

    @property
    def _digits(self) -> int:
        figures = [effect.pvalue for effect in self.effects if effect.pvalue is not None]
        figures += [effect.univariate.F for effect in self.effects if effect.univariate]
        return figures[0].digits


def _exact_line(effect: AnovaEffect) -> list[Any]:
    rao = effect.rao_f
    return _dashed(effect.effect, effect.N, effect.W, effect.pvalue, rao and rao.statistic, rao and _pair(rao.df))


def _univariate_lines(effect: AnovaEffect) -> Iterator[list[Any]]:
    """One contrast needs no correction."""
    found, epsilon = effect.univariate, effect.epsilon
    if found is None or epsilon is None:
        yield _dashed(effect.effect, None, "", "", None, None)
        return
    yield [effect.effect, found.F, "none", "", _pair(found.df), found.pvalue]
    if epsilon.lower_bound < 1:
        df, pvalue = _pair(found.df_greenhouse_geisser), found.pvalue_greenhouse_geisser
        yield ["", "", "Greenhouse-Geisser", epsilon.greenhouse_geisser, df, pvalue]
        yield _dashed("", "", "Huynh-Feldt", epsilon.huynh_feldt, _pair(found.df_huynh_feldt), found.pvalue_huynh_feldt)


def _pair(df: tuple[Any, ...] | None) -> str | None:
    return None if df is None else ", ".join(map(str, df))


def _dashed(*cells: Any) -> list[Any]:
    return ["–" if cell is None else cell for cell in cells]
