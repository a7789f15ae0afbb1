"""The cases of the suites for the law under an alternative, and for sample sizes. They are few, being costly."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.sphericity import Design
from sphexact.validation.quantities.cases import Case, combinations
from sphexact.validation.quantities.registry import Quantity
from sphexact.validation.vectors.suites import points_about_mean

Choices = Mapping[str, Sequence[Any]]

# (N1, N2, p1, p2, the largest variance), where the least is 1.
_DESIGNS = {
    "paper": [(100, N2, 20, 20, largest) for N2 in (100, 0) for largest in (1.5, 2, 3)],  # Figure 3
    "typical": [(12, 8, 1, 1, 3), (20, 6, 2, 1, 2), (30, 10, 2, 2, 4), (41, 20, 5, 5, 2), (60, 15, 3, 3, 1.5)],
    "hard": [
        (6, 20, 1, 1, 1.125),  # the test is biased
        (30, 10, 2, 1, 1 + 2**-20),  # all but spherical
        (12, 4, 2, 1, 10),
        (3000, 1000, 2, 2, 1 + 2**-4),  # N ≫ p
        (150, 50, 30, 30, 2),
    ],
}
_DEVIATIONS = {"paper": (0.25, 1.75, 4), "typical": (-0.75, 1.5, 4), "hard": (-4, 2, 20)}
_LEVELS = {"paper": (1 / 128, 3 / 64, 3 / 32), "typical": (1 / 128, 3 / 64, 3 / 32), "hard": (2**-30, 3 / 64, 15 / 16)}
# For sample sizes: (p, the largest variance), the targets and the levels.
_PLANS = {
    "typical": ([(2, 3), (3, 2), (4, 4), (6, 2.5)], (3 / 4, 7 / 8), (1 / 128, 3 / 64)),
    "hard": ([(2, 1.5), (3, 8), (3, 2), (8, 3)], (1 / 4, 63 / 64), (2**-12, 3 / 32)),
}


def power_cases(
    quantity: Quantity, suite: str, complete: bool, designs: Sequence[Hypothesis], choices: Choices
) -> list[Case]:
    """`designs` and the settings in `choices` replace the suite's own."""
    if not quantity.has_design:
        return list(_plans(quantity, suite, complete, choices))
    if "variances" in choices and not designs:
        raise InputError("The variances fit one number of columns, and the suite has many: give a design as well.")
    own = [(_design(complete, *sizes), largest) for *sizes, largest in _DESIGNS[suite]]
    cases: list[Case] = []
    for design, largest in [(design, 2) for design in designs] or own:
        inputs = {"variances": _variances(design.p, largest)[: 1 if suite == "paper" else None], **choices}
        for scale in choices.get("scale", ["T"])[: None if "scale" in quantity.inputs else 1]:
            xs = points_about_mean(design, scale, _DEVIATIONS[suite])
            cases += combinations(quantity, design, {**inputs, "scale": [scale], "x": xs, "q": _exact(_LEVELS[suite])})
    return cases


def _design(complete: bool, N1: Any, N2: Any, p1: Any, p2: Any) -> Design:
    return Design.complete(N=N1, p=p1 + p2) if complete else Design(N1=N1, N2=N2, p1=p1, p2=p2)


def _variances(p: int, largest: float) -> list[tuple[Fraction, ...]]:
    """A spike in the first column; and three sizes in turn, so that the last block differs as well."""
    top, one = Fraction(largest), Fraction(1)
    return [(top, *[one] * (p - 1)), tuple((one, (1 + top) / 2, top)[j % 3] for j in range(p))]


def _plans(quantity: Quantity, suite: str, complete: bool, choices: Choices) -> Iterator[Case]:
    """The paper has no sample sizes, so its suite takes the typical ones."""
    shapes, targets, levels = _PLANS.get(suite, _PLANS["typical"])
    own = [variances for shape in shapes for variances in _variances(*shape)]
    for i, variances in enumerate(choices.get("variances", own)):
        inputs: dict[str, Any] = {"variances": [variances], "target": _exact(targets), "q": _exact(levels)}
        if not complete and i % 3 == 1:
            inputs |= {"columns": [(len(variances) - 1, 1)], "dropout": [(Fraction(1, 4),)]}
        if not complete and i % 4 == 3:
            inputs["groups"] = [2]
        yield from combinations(quantity, None, inputs)


def _exact(numbers: Sequence[float]) -> list[Fraction]:
    return list(map(Fraction, numbers))
