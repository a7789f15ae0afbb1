"""Results as text, as HTML and as records. The command line prints the same tables."""

from __future__ import annotations

import textwrap
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from sphexact.arithmetic.result import Real
from sphexact.data.effect import Effect
from sphexact.data.usual import MAUCHLY
from sphexact.errors import escaped
from sphexact.hypothesis import Hypothesis
from sphexact.output.tables import Table

if TYPE_CHECKING:
    from sphexact.data.result import ExactResult
    from sphexact.data.table import EffectsResult

FIGURES = ("W", "statistic", "pvalue", "chi_square", "df")
TITLES = {
    "sphericity": "sphericity test",
    "independence": "test of independence",
    "equal-means": "test of equal means",
    "equal-covariances": "test of equal covariances",
    "multisample-sphericity": "test of multisample sphericity",
    "compound-symmetry": "test of compound symmetry",
}
_EPSILONS = ("Greenhouse-Geisser ε", "Huynh-Feldt ε", "lower-bound ε")
_EPSILON_WITH_DROPOUT = (
    "With dropout, Greenhouse-Geisser's ε is that of the maximum-likelihood covariance of the contrasts. It measures "
    "their departure from sphericity, and is not the ε of an ANOVA of the complete rows. Huynh-Feldt's has no agreed "
    "form, and is left out."
)
_WIDTH = 112


class View(NamedTuple):
    """The first row of a table without `headings` is a row like the others."""

    title: str
    doubts: list[str]
    table: Table
    headings: bool
    remarks: list[str]


def single_view(result: ExactResult) -> View:
    figures = [*named_statistics(result), ("exact p-value", str(result.pvalue))]
    for name, statistic, df, pvalue in result.usual:
        test = f"{'F' if len(df) > 1 else 'χ²'} = {statistic} on {' and '.join(map(str, df))} df"
        figures.append((name, f"p ≈ {pvalue}  ({test})" + "  (above 1: it fails here)" * (pvalue > 1)))
    figures += [(name, str(value)) for name, value in zip(_EPSILONS, result.epsilon or (), strict=False) if value]
    title = f"Exact {TITLES[result.design.hypothesis]}"
    return View(title, result.doubts, Table(figures[0], figures[1:]), False, _remarks(result))


def named_statistics(result: ExactResult) -> list[tuple[str, str]]:
    """−2 log λ and exp(−X), under their usual names."""
    if result.design.hypothesis == "equal-covariances":
        return [("Box's M", str(result.statistic))]
    return [("−2 log λ", str(result.statistic)), (_symbol(result.design), str(result.W))]


def _symbol(design: Hypothesis) -> str:
    if design.hypothesis == "independence" and design.sets is None:
        return "|R|"
    return {"independence": "Wilks' Λ", "equal-means": "Wilks' Λ", "compound-symmetry": "L"}.get(design.hypothesis, "W")


def table_view(result: EffectsResult) -> View:
    columns = ("effect", "rows", "W", "−2 log λ", "exact p", "χ²", "df", "R's p", "GG ε", "HF ε", "lower ε")
    rows = [
        (e.effect, e.N, e.W, e.statistic, e.pvalue, e.chi_square, e.df, _p_of_R(e), *e.epsilon) for e in result.effects
    ]
    kept = [j for j, name in enumerate(columns) if name != "R's p" or any(row[j] is not None for row in rows)]
    table = Table([columns[j] for j in kept], [["–" if row[j] is None else row[j] for j in kept] for row in rows])
    legend = "GG is Greenhouse-Geisser, and HF is Huynh-Feldt."
    legend += " R's p is the approximation of mauchly.test and car's Anova." * (len(kept) == len(columns))
    title = f"Exact {TITLES[result._hypothesis]} of each effect"
    return View(title, result.doubts, table, True, [legend, *_remarks(result)])


def _p_of_R(effect: Effect) -> Real | None:
    return next((test.pvalue for test in (effect.test.usual if effect.test else ()) if test.name == MAUCHLY), None)


def _remarks(result: ExactResult | EffectsResult) -> list[str]:
    effects = result.effects
    remarks = [f"{effect.effect}: {effect.note}" for effect in effects if effect.note]
    if any(effect._has_dropout for effect in effects):
        remarks.append(_EPSILON_WITH_DROPOUT)
    if any((effect.epsilon.huynh_feldt or 0) > 1 for effect in effects):
        remarks.append("A Huynh-Feldt ε above 1 is used as 1, which is what SPSS and JASP print.")
    return remarks


def as_text(view: View) -> str:
    doubts = [wrapped(f"Doubt: {doubt}") for doubt in view.doubts]
    return "\n".join([view.title, *doubts, view.table.render().rstrip("\n"), *map(wrapped, view.remarks)])


def wrapped(text: str, start: str = "") -> str:
    lines = textwrap.wrap(escaped(text), _WIDTH - len(start), break_long_words=False, break_on_hyphens=False)
    return start + f"\n{' ' * len(start)}".join(lines)


def as_html(view: View) -> str:
    def row(cells: Any, tag: str) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{_safe(cell)}</{tag}>' for cell in cells) + "</tr>"

    rows = [row(view.table.columns, "th" if view.headings else "td"), *(row(cells, "td") for cells in view.table.rows)]
    return "\n".join(
        [
            # These classes keep a notebook from reading dollar signs as mathematics.
            '<div class="tex2jax_ignore mathjax_ignore">',
            *(f"<p><strong>Doubt:</strong> {_safe(doubt)}</p>" for doubt in view.doubts),
            f"<table><caption>{_safe(view.title)}</caption>",
            *rows,
            "</table>",
            *(f"<p>{_safe(remark)}</p>" for remark in view.remarks),
            "</div>",
        ]
    )


def _safe(text: object) -> str:
    return escape(escaped(str(text)))


def record(effect: Effect) -> dict[str, Any]:
    figures = {name: getattr(effect, name) for name in FIGURES} | effect.epsilon._asdict()
    return {"effect": effect.effect, "N": effect.N, **{k: plain(v) for k, v in figures.items()}, "note": effect.note}


def plain(value: Real | int | None) -> float | int | None:
    """The double nearest to the digits shown, so that it has none that are not known."""
    return float(str(value)) if isinstance(value, Real) else value
