"""The report of `sphexact test`, as text: what was read, what was tested, and the result."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from sphexact.common.english import counted, listed
from sphexact.common.tables import Table
from sphexact.data.analysis.display import tables_text, wrapped
from sphexact.data.analysis.question import Question, effects_option, group_name
from sphexact.data.analysis.report_json import approximations
from sphexact.data.analysis.result import ExactResult
from sphexact.data.analysis.table import EffectsResult, cells, pointer_to_effects
from sphexact.data.analysis.wording import assumptions_text, hypothesis_text, notes
from sphexact.data.formats.limits import MAX_MEASURES
from sphexact.data.samples.sample import Sample
from sphexact.hypotheses.describe import design_text

Result: TypeAlias = ExactResult | EffectsResult

_APPROXIMATIONS = {
    "chi2": "χ² (Wilks)",
    "large_sample": "large-sample, order 2",
    "large_sample_modified": "modified large-sample, order 2",
    "edgeworth": "Edgeworth, order 2",
}
_PICTURE_WIDTH, _PICTURE_HEIGHT = 40, 10


def as_text(source: str, result: Result, question: Question) -> str:
    view = result._view()
    parts = [
        f"{view.title} {'in' if ' of ' in view.title else 'of'} {source}\n",
        "".join(_paragraph(*fact) for fact in _facts(result, question)),
        _cells(result._sample),
        "" if result._sample.covariance else _picture(result),
        "".join(_paragraph("Doubt", doubt) for doubt in result.doubts),
        tables_text(view),
        "".join(wrapped(remark) + "\n" for remark in view.remarks),
        _expansions(result) if isinstance(result, ExactResult) else "",
        "".join(wrapped(line) + "\n" for line in pointer_to_effects(result, effects_option(question))),
    ]
    return "\n".join(filter(None, parts))


def _facts(result: Result, question: Question) -> Iterator[tuple[str, str]]:
    sample, steps = result._sample, result._pattern.steps
    yield "Hypothesis", hypothesis_text(result, question)
    yield "Assumptions", assumptions_text(result, question)
    yield "Columns used", _columns_text(result.columns)
    for why in dict.fromkeys(why for _, why in sample.columns_left_out):
        yield "Columns left out", f"{listed(name for name, own in sample.columns_left_out if own == why)}: {why}"
    if sample.groups is not None:
        sizes = Counter(sample.groups[row] for row in result._pattern.rows)
        groups = (f"{group_name(label)} ({sizes[label]})" for label in result.groups or ())
        yield "Groups", f"by {listed(sample.group_columns)}: {listed(groups)}"
    if sample.covariates:
        yield "Covariates", ", ".join(covariate.name for covariate in sample.covariates)
    if not sample.covariance:
        yield "Rows used", f"{steps[0].rows:,} of {len(sample.row_names):,}, of which {steps[-1].rows:,} are complete"
    for why, rows in result.left_out.items():
        yield "Rows left out", f"{sample.name_rows(rows)}: {why}"
    if result.truncated:
        yield "Rows cut short", sample.name_rows(result.truncated)
    yield from (("Note", note) for note in notes(result, question))
    if isinstance(result, ExactResult):
        titles = "Design of contrasts" if result._contrasts else "Design", ""
        yield from zip(titles, design_text(result.design).split("  ", 1), strict=False)


def _columns_text(names: list[str]) -> str:
    if len(names) <= MAX_MEASURES:
        return ", ".join(names)
    return f"{', '.join(names[:5])}, …, {', '.join(names[-5:])} ({len(names):,} in all)"


def _paragraph(title: str, text: str) -> str:
    return wrapped(text, f"{title:<21}") + "\n"


def _cells(sample: Sample) -> str:
    if not sample.factors:
        return ""
    rows = [(f"  {column}", *cell.values()) for column, cell in cells(sample).items()]
    return "Cells\n" + Table(("  column", *(factor.name for factor in sample.factors)), rows).render()


def _expansions(result: ExactResult) -> str:
    lines = []
    for name, pvalue in approximations(result).items():
        warning = "" if 0 <= pvalue <= 1 else "  (outside [0, 1]: the approximation fails here)"
        lines.append((f"  {_APPROXIMATIONS[name]}", f"{pvalue}{warning}"))
    return "Approximate p-values, for comparison\n" + Table(lines[0], lines[1:]).render()


def _picture(result: Result) -> str:
    """A line for each step of the pattern, with a mark for each column or, if there are many, for several."""
    pattern, width = result._pattern, len(result.columns)
    order = [result.columns[j] for j in pattern.columns]
    steps, marks = pattern.steps[::-1], min(width, _PICTURE_WIDTH)
    lines: list[Sequence[str]] = []
    for step, above in zip(steps, [0, *(step.rows for step in steps)], strict=False):
        filled = max(1, step.seen * marks // width)
        extent = "complete" if step.seen == width else f"up to {order[step.seen - 1]}"
        lines.append(("  " + "#" * filled + "." * (marks - filled), counted(step.rows - above, "row"), extent))
    if len(lines) > _PICTURE_HEIGHT:
        lines[_PICTURE_HEIGHT - 2 : -1] = [("  :", "", f"{len(lines) - _PICTURE_HEIGHT + 1} more steps")]
    reordered = f", with the columns in the order {listed(order)}" if order != result.columns else ""
    return f"Pattern (# observed, . missing){reordered}\n" + Table(lines[0], lines[1:]).render()
