"""The cases of the three suites: their designs, and inputs that a double holds exactly."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import cycle
from typing import Any

from sphexact.common.limits import one_of
from sphexact.distributions import Approximation, CornishFisher, ErrorBounds, Exact, LargeSample
from sphexact.distributions.approximations import named_method
from sphexact.errors import InputError
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.sphericity import why_not_covered
from sphexact.validation.quantities.cases import Case, combinations
from sphexact.validation.quantities.registry import Quantity
from sphexact.validation.vectors.shapes import suite_designs

# Of a long list of designs a quantity takes the first few, and more until it has about so many cases. Thirty are left
# once those that no double holds are dropped.
_FIRST_DESIGNS, _ENOUGH_CASES = 12, 60
# Arguments of a cumulant generating function, over the standard deviation. No hypothesis has a pole before 0.7.
_TILTS = (Fraction(-3), Fraction(1, 4))
_ORDERS = (2, 2, 2, 1, 2, 3, 4)


@dataclass(frozen=True)
class Suite:
    """`deviations` place x about the mean; `numbers` hold the other arguments. Each design comes with an order."""

    deviations: Sequence[float]
    numbers: Mapping[str, Sequence[float]]
    designs: Sequence[tuple[Hypothesis, int]] = ()
    is_long: bool = False


_ORDINARY = {
    "q": (1 / 128, 3 / 64, 3 / 32, 3 / 4),
    "s": (1, 2, 3, 4),
    "k": (1, 2),
    "j": (0, 1),
    "l": (1, 2),
    "v": (1 / 4, 5 / 8, 15 / 16),
    "c": (1 / 4, 1 / 2),
    "t": (1 / 4, 1, 3),
    "h": (1 / 64, 1 / 8, 1),
    "z": (1 / 8, 1 / 2, 1, 3, 20),
}
SUITES = {
    "paper": Suite(
        (-1.5, 0.25, 1.75),
        {**_ORDINARY, "q": (1 / 128, 3 / 64, 3 / 32), "v": (1 / 2, 15 / 16), "c": (3 / 8,)},
    ),
    "typical": Suite(
        (-2, -0.75, 0.25, 1.5, 3),
        _ORDINARY,
    ),
    "hard": Suite(
        (-30, -4, 0.5, 6, 12, 30),
        {
            "q": (2**-200, 2**-40, 2**-20, 3 / 64, 1 - 2**-15),
            "s": (1, 2, 3, 12, 40),
            "k": (1, 3),
            "j": (0, 9),
            "l": (1, 8),
            "v": (2**-40, 2**-20, 2**-10, 1 / 2, 1 - 2**-10),
            "c": (2**-10, 1 - 2**-10),
            "t": (2**-20, 1 / 2, 8, 30),
            "h": (2**-40, 2**-20, 2**-10, 1, 16),
            "z": (2**-60, 2**-20, 1, 2**20, 2**48),
        },
    ),
}


def find_suite(name: str, kind: type[Hypothesis], complete: bool) -> Suite:
    suite = SUITES[one_of("suite", name, list(SUITES))]
    if not complete and (listed := kind._listed_suite(name)):
        return replace(suite, designs=listed)
    if name == "paper":
        raise InputError(
            "The paper suite has the paper's designs, which test sphericity with dropout: take the typical suite or "
            "the hard one."
        )
    return replace(suite, designs=list(zip(suite_designs(kind, name, complete), cycle(_ORDERS))), is_long=True)


def suite_cases(
    quantity: Quantity, suite: Suite, designs: Sequence[Hypothesis], choices: Mapping[str, Sequence[Any]]
) -> list[Case]:
    """The suite's cases; `designs` and the settings in `choices` replace the suite's own."""
    numbers = {name: [x if name in "skjl" else Fraction(x) for x in xs] for name, xs in suite.numbers.items()}
    if not quantity.has_design:
        return list(combinations(quantity, None, numbers))
    # If no design has the quantity, one stays so that the library can say why.
    own = [pair for pair in suite.designs if _has_value(quantity, pair[0], choices)] or suite.designs[:1]
    cases: list[Case] = []
    for count, (design, order) in enumerate([(design, 2) for design in designs] or own):
        if suite.is_long and not designs and count >= _FIRST_DESIGNS and len(cases) >= _ENOUGH_CASES:
            break
        settings: dict[str, Sequence[Any]] = {**numbers, "order": [order], **choices}
        if "method" in quantity.inputs:  # where none is defined, one stays so that the library can say why
            settings["method"] = _defined_methods(design, choices) or choices.get("method", ["box-chi2"])
        cases += _design_cases(quantity, design, suite.deviations, settings)
    return cases


def _design_cases(
    quantity: Quantity, design: Hypothesis, deviations: Sequence[float], choices: Mapping[str, Sequence[Any]]
) -> Iterator[Case]:
    for scale in choices.get("scale", [_usual_scale(quantity)])[: None if "scale" in quantity.inputs else 1]:
        xs = points_about_mean(design, scale, deviations) if "x" in quantity.inputs else []
        ts = _frequencies(design, scale, choices["t"]) if quantity.member == "cf" else choices["t"]
        if quantity.member == "cgf":
            choices = {**choices, "s": (0, 1, 2), "z": _frequencies(design, scale, _TILTS)}
        yield from combinations(quantity, design, {**choices, "scale": [scale], "x": xs, "t": ts})


def _has_value(quantity: Quantity, design: Hypothesis, choices: Mapping[str, Sequence[Any]]) -> bool:
    if "method" in quantity.inputs:
        return bool(_defined_methods(design, choices))
    needs_lemma = quantity.owner is ErrorBounds and quantity.member != "fourier"
    needs_m = quantity.owner is CornishFisher and any(choices.get("as_printed", ()))
    return not (needs_lemma or needs_m) or why_not_covered(design) is None


def _defined_methods(design: Hypothesis, choices: Mapping[str, Sequence[Any]]) -> list[str]:
    """Of those that were chosen, or else of those that other programs use for this hypothesis."""
    return [name for name in choices.get("method", design._usual_methods()) if named_method(name, design) is not None]


def _usual_scale(quantity: Quantity) -> str:
    """The scale on which the paper states the quantity."""
    if quantity.owner in (LargeSample, Approximation):
        return "lrt"
    return "X" if quantity.member in ("cumulant", "moment", "mean", "var") else "T"


@lru_cache(maxsize=256)
def _mean_and_deviation(design: Hypothesis, scale: str) -> tuple[float, float]:
    exact = Exact(design, scale=scale, digits=17)
    return float(exact.mean()), math.sqrt(exact.var())


def points_about_mean(design: Hypothesis, scale: str, deviations: Sequence[float]) -> list[Fraction]:
    """Points inside the support, so many deviations from the mean, each with as few binary digits as will do."""
    X_mean, X_deviation = _mean_and_deviation(design, "X")
    mean, deviation = _mean_and_deviation(design, scale)
    reach = X_mean / X_deviation  # the support starts this many deviations below the mean
    points = []
    for t in deviations:
        # Past half of the way to the start of the support, a point approaches it geometrically, but stops while
        # the distance left can still be told from the rounding of a double.
        gap = reach + t if t > -reach / 2 else reach * max(math.exp(t / reach + 1 / 2) / 2, 1 / 256)
        step = _power_of_two(deviation * min(gap, 1) / 4)
        points.append(round((mean + (gap - reach) * deviation) / step) * step)
    return list(dict.fromkeys(points))


def _frequencies(design: Hypothesis, scale: str, standard: Sequence[Any]) -> list[Fraction]:
    return [t / _power_of_two(_mean_and_deviation(design, scale)[1]) for t in standard]


def _power_of_two(size: float) -> Fraction:
    """The greatest that is at most `size`."""
    return Fraction(2) ** (math.frexp(size)[1] - 1)
