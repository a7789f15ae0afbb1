"""A fit of a formula's parts, in words and in figures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from sphexact.common.english import listed, plural
from sphexact.validation.diagnosis.patterns.errors import Pattern, Point, failing_rows
from sphexact.validation.diagnosis.patterns.fault_parameters import Part
from sphexact.validation.diagnosis.patterns.fitting import WHOLE
from sphexact.validation.quantities.cases import cell_text, describe_design

DESIGN = "the design"
_EXAMPLES = 2

# Rows, and the factor or the offset of each part that gives their values.
Fit: TypeAlias = tuple[list[Point], dict[Part, str]]


def pattern_of(
    title: str, parts: Sequence[Part], by: tuple[str, ...], fits: list[Fit], failed: int, outside: bool
) -> Pattern | None:
    """`outside` is for parts that the cumulants in the formula have too, and where they were left as they are."""
    changed = [part for part in parts if any(not _is_neutral(part, texts.get(part)) for _, texts in fits)]
    # Many odd constants are more likely made to suit a few designs than to be in anyone's code.
    if not changed or not by and sum("." in text for text in fits[0][1].values()) > 2:
        return None
    scope = failing_rows(sum(len(points) for points, _ in fits), failed)
    is_whole = changed[0].name == WHOLE
    if not by:
        changes = [_whole_change(changed, fits[0][1])] if is_whole else [_change(p, fits[0][1][p]) for p in changed]
        what = " and ".join(changes)
    else:
        examples = "; ".join(_example(by, points, texts, changed) for points, texts in fits[:_EXAMPLES])
        if len(fits) > _EXAMPLES:
            examples += "; …"
        what = f"{_variation(changed)} on {' and '.join(by)} alone ({examples})"
    if outside:
        what += ", except in the cumulants"
    statement = f"In {scope} {what}." if is_whole else f"{title[0].upper()}{title[1:]} gives {scope} if {what}."
    figures = {
        "formula": title,
        "in_cumulants": not outside,
        "by": list(by),
        "fits": [
            {
                "rows": sorted(point.row.number for point in points),
                "factors": {part.name: text for part, text in texts.items() if part in changed and not part.is_added},
                "offsets": {part.name: text for part, text in texts.items() if part in changed and part.is_added},
            }
            for points, texts in fits
        ],
    }
    kind = "part" if not is_whole else "offset" if changed[0].is_added else "factor"
    return Pattern(fits[0][0][0].row.quantity, kind, statement, figures)


def _is_neutral(part: Part, text: str | None) -> bool:
    return text in (None, "0" if part.is_added else "1")


def _whole_change(changed: list[Part], texts: dict[Part, str]) -> str:
    words = [
        f"{'minus' if text[0] == '-' else 'plus'} a constant offset of {text.lstrip('-')}"
        if part.is_added
        else f"times a constant factor of {text}"
        for part, text in ((part, texts[part]) for part in changed)
    ]
    return f"the value is the reference {', '.join(words)}"


def _change(part: Part, text: str) -> str:
    if part.is_added:
        return f"{part.name} is too {'small' if text[0] == '-' else 'large'} by {text.lstrip('-')}"
    return f"{part.name} " + {"0": "is missing", "-1": "has its sign reversed"}.get(text, f"is multiplied by {text}")


def _variation(changed: list[Part]) -> str:
    names = list(dict.fromkeys(part.name for part in changed))
    stem = names[0].rpartition(" ")[0]
    if len(names) > 1 and stem.endswith(("cumulant", "coefficient")) and all(name.startswith(stem) for name in names):
        names = [f"{stem}s{names[0].removeprefix(stem)}", *(name.removeprefix(f"{stem} ") for name in names[1:])]
    if len(changed) > 1:
        return f"{listed(names)} {plural(len(names), 'is', 'are')} off by amounts that depend"
    return f"{names[0]} is off by {'an offset' if changed[0].is_added else 'a factor'} that depends"


def _example(by: tuple[str, ...], points: list[Point], texts: dict[Part, str], changed: list[Part]) -> str:
    case = points[0].case
    amounts = [f"{'+' if part.is_added else '×'} {_brief(texts[part])}" for part in changed if part in texts]
    place = " ".join(
        describe_design(case) if name == DESIGN else f"{name}={cell_text(case.inputs[name])}" for name in by
    )
    return f"{', '.join(amounts).replace('+ -', '− ')} at {place}"


def _brief(text: str) -> str:
    """A long number, cut after its first four digits that tell it from 0 or 1."""
    figures, letter, exponent = text.partition("e")
    start = len(figures) - len(figures.lstrip("-").removeprefix("1.").lstrip("0.").lstrip("9"))
    return (
        text if len(figures) <= start + 6 else f"{figures[: max(start + 4, figures.find('.') + 2)]}…{letter}{exponent}"
    )
