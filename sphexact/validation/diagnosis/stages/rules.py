"""How the values that a stage has follow from its right ones: by a constant, or by the sizes of the design."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

from sphexact.validation.diagnosis.stages.fitting import Group
from sphexact.validation.diagnosis.stages.model import Stage

# With fewer designs some formula in their sizes would fit by chance.
_LEAST_DESIGNS = 4
_NAMED = {"π": math.pi, "2π": 2 * math.pi, "√2": math.sqrt(2), "√(2π)": math.sqrt(2 * math.pi), "log 10": math.log(10)}
_NAMED |= {f"1/({name})" if " " in name or name[0] == "2" else f"1/{name}": 1 / x for name, x in _NAMED.items()}
_ROUNDINGS: dict[str, Callable[[float], float]] = {
    "rounded down": math.floor,
    "rounded": round,
    "rounded up": math.ceil,
}
_NAMED_STAGES = {"Rao's root t": "t", "df₁": "df₁", "df₂": "df₂"}


class Rule(NamedTuple):
    """The stage is its right value times the amount, or plus it; or it equals the amount, or is rounded.

    `cost` is the digits of evidence that it takes.
    """

    operation: str
    text: str
    amount: Callable[[dict[str, float]], float]
    cost: float
    is_constant: bool = False

    def value(self, right: float, sizes: dict[str, float]) -> float:
        if self.operation in _ROUNDINGS:
            return _ROUNDINGS[self.operation](right)
        amount = self.amount(sizes)
        return {"times": right * amount, "plus": right + amount, "equals": amount}[self.operation]


def sizes_of(group: Group) -> dict[str, float]:
    """What a formula for this design may be written in."""
    design = group.points[0].case.design
    if design is None or not design._traits.has_sizes:
        return {}
    p, g, N = design.p, design.groups[0], design.N
    sizes = {"p": p, "g": g, "N": N, "p − 1": p - 1, "p + 1": p + 1, "g − 1": g - 1, "g + 1": g + 1, "N − 1": N - 1}
    sizes |= {"N − g": N - g, "N − p": N - p, "p(p + 1)/2": p * (p + 1) // 2, "p(p − 1)/2": p * (p - 1) // 2}
    named = {_NAMED_STAGES[stage.name]: x for stage, x in group.right.items() if stage.name in _NAMED_STAGES}
    return {**sizes, **named, **{f"{name}²": named[name] ** 2 for name in named}}


def rules(stage: Stage, rights: Sequence[float], every: Sequence[dict[str, float]], found: float) -> Iterator[Rule]:
    """Those to try, the plainest first. For each group come its right value and its sizes; the first has `found`."""
    right = rights[0]
    amounts = {"times": found / right if right else math.nan, "plus": found - right, "equals": found}
    operations = {"factor": ["times"], "offset": ["plus"]}.get(stage.kind, ["times", "plus", "equals"])
    if stage.kind == "number" and len(set(rights)) == 1:
        operations = ["equals"] if len(rights) > 1 else ["plus", "times"]
    for operation in operations:
        yield from (_constant(operation, text, x, 1) for text, x in _simple_numbers(amounts[operation]))
    if stage.kind == "number" and len(set(rights)) > 1:
        yield from (Rule(way, f"{way} to a whole number", lambda _: 0, 2) for way in _ROUNDINGS)
    if len(rights) >= _LEAST_DESIGNS:
        names = [name for name in every[0] if len({sizes.get(name) for sizes in every}) > 1]
        names = [name for name in names if all(name in sizes for sizes in every)]
        yield from (rule for rule in _of_sizes(names) if rule.operation in operations)
    if len(rights) > 1 or stage.kind != "number":
        for digits in range(1, 13):
            texts = {operation: f"{amounts[operation]:.{digits}g}" for operation in operations}
            yield from (_constant(operation, text, float(text), 4 + digits) for operation, text in texts.items())


def _constant(operation: str, text: str, amount: float, cost: float) -> Rule:
    return Rule(operation, text, lambda _: amount, cost, is_constant=True)


def _simple_numbers(x: float) -> Iterator[tuple[str, float]]:
    if abs(x) < 1e6:
        fractions = dict.fromkeys(Fraction(x).limit_denominator(most) for most in (1, 12))
        yield from ((str(fraction), float(fraction)) for fraction in fractions)
        yield from _NAMED.items()


def _of_sizes(names: Sequence[str]) -> Iterator[Rule]:
    def rule(operation: str, text: str, scale: float, *powers: tuple[str, int]) -> Rule:
        def amount(sizes: dict[str, float]) -> float:
            return scale * math.prod(sizes[name] ** k if sizes[name] or k > 0 else math.nan for name, k in powers)

        return Rule(operation, text, amount, 1 + len(powers))

    yield from (rule("equals", a, 1, (a, 1)) for a in names)
    for a in names:
        yield from (rule(operation, a, 1, (a, 1)) for operation in ("times", "plus"))
        yield rule("times", f"1/{_bracketed(a)}", 1, (a, -1))
        yield rule("plus", f"-{a}", -1, (a, 1))
        yield rule("plus", f"{_bracketed(a)}/2", 0.5, (a, 1))
        yield rule("plus", f"-{_bracketed(a)}/2", -0.5, (a, 1))
    for a, b in combinations_with_replacement(names, 2):
        yield rule("equals", f"{_bracketed(a)}·{_bracketed(b)}", 1, (a, 1), (b, 1))
    for a, b in permutations(names, 2):
        yield rule("times", f"{_bracketed(a)}/{_bracketed(b)}", 1, (a, 1), (b, -1))


def _bracketed(size: str) -> str:
    return f"({size})" if " " in size else size


def sole_size(stage: Stage, groups: Sequence[Group], found: Sequence[float]) -> str | None:
    """Words for a ratio to the right value, or a difference, that is the same wherever one size is."""
    rights = [group.right[stage] for group in groups]
    departures = {"difference": [x - right for x, right in zip(found, rights, strict=True)]}
    if all(rights):
        departures["ratio"] = [x / right - 1 for x, right in zip(found, rights, strict=True)]
    for size in ("p", "g", "N"):
        keys = [sizes_of(group).get(size) for group in groups]
        for word, amounts in departures.items():
            last = dict(zip(keys, amounts, strict=True))
            agree = all(math.isclose(x, last[key], rel_tol=1e-5) for key, x in zip(keys, amounts, strict=True))
            if agree and 1 < len(last) <= len(groups) - 2:
                return f"In these rows the {word} depends on {size} alone."
    return None
