"""Stages that depart from their right values, in words and in figures."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sphexact.common.english import listed
from sphexact.validation.diagnosis.patterns.errors import Pattern, failing_rows
from sphexact.validation.diagnosis.stages.fitting import Group
from sphexact.validation.diagnosis.stages.methods import DF, factor_on_rho
from sphexact.validation.diagnosis.stages.model import STATISTIC, VALUE, Stage
from sphexact.validation.diagnosis.stages.rules import Rule, sizes_of, sole_size

DESIGN = "the design"
_EXAMPLES = 3
# The cost of having no rule: with a departure that depends on one size, and without.
_ONE_SIZE, _NO_RULE = 20, 30


@dataclass(frozen=True)
class Departure:
    """Each group of rows is given by its setting. `alternatives` are single stages that give the same rows."""

    by: str
    groups: list[Group]
    settings: list[dict[Stage, float]]
    rules: dict[Stage, Rule | None]
    alternatives: tuple[Stage, ...] = ()

    @property
    def stages(self) -> list[Stage]:
        return list(self.rules)

    @property
    def rows(self) -> int:
        return sum(len(group.points) for group in self.groups)

    @property
    def has_rule(self) -> bool:
        return all(rule or stage.kind == "switch" for stage, rule in self.rules.items())

    @property
    def cost(self) -> float:
        """Low for a plain fault."""
        return sum(map(self._cost, self.stages))

    @property
    def rank(self) -> tuple[float, ...]:
        """Without a rule the last number is named, since that one is wrong whichever before it is the cause."""
        first = self.stages[0]
        numbers = [stage for stage in self.groups[0].right if stage.kind == "number" and "tail" not in stage.name]
        lateness = numbers.index(first) + 1 if first in numbers and not self.rules[first] else 0
        return -self.rows, self.cost, -lateness

    def _cost(self, stage: Stage) -> float:
        if rule := self.rules[stage]:
            return rule.cost
        return 1 if stage.kind == "switch" else _ONE_SIZE if self._sole_size(stage) else _NO_RULE

    def _sole_size(self, stage: Stage) -> str | None:
        if self.by != DESIGN or not all(stage in setting for setting in self.settings):
            return None
        return sole_size(stage, self.groups, [setting[stage] for setting in self.settings])

    def pattern(self, failed: int) -> Pattern:
        scope, first = failing_rows(self.rows, failed), self.stages[0]
        if first.name == VALUE:
            kind, statement = str(first.kind), f"In {scope} the value is the reference {self._of_whole_value()}."
        else:
            kind, statement = "part", f"The formula gives {scope} if {listed(map(self._change, self.stages))}."
        sentences = [statement, *filter(None, map(self._examples, self.stages))]
        if others := dict.fromkeys(stage.name for stage in self.alternatives if stage.kind != "switch"):
            sentences.append(f"A fault in {listed(others, 'or')} could give the same values.")
        if others := dict.fromkeys(stage.name for stage in self.alternatives if stage.kind == "switch"):
            more = f", or with {len(others) - 1} more of such faults" if len(others) > 1 else ""
            sentences.append(f"The same values come if {next(iter(others))}{more}.")
        by = [] if all(rule and rule.is_constant for rule in self.rules.values()) else [self.by]
        fits = list(map(self._figures, self.groups, self.settings))
        figures = {"formula": "the right formula", "in_cumulants": True, "by": by, "fits": fits}
        return Pattern(self.groups[0].points[0].row.quantity, kind, " ".join(sentences), figures)

    def _of_whole_value(self) -> str:
        words = []
        for stage, rule in self.rules.items():
            verb = "times" if stage.kind == "factor" else "minus" if rule and rule.text[0] == "-" else "plus"
            if rule is None:
                words.append(f"{verb} {'a' if verb == 'times' else 'an'} {stage.kind} that depends on {self.by} alone")
            else:
                amount = rule.text.lstrip("-") if verb == "minus" else rule.text
                words.append(f"{verb} a constant {stage.kind} of {amount}" if rule.is_constant else f"{verb} {amount}")
        return ", ".join(words)

    def _change(self, stage: Stage) -> str:
        if (rule := self.rules[stage]) is None:
            vague = {"switch": "", "factor": " is off by a factor", "offset": " is off by an offset"}
            return stage.name + vague.get(stage.kind, " has other values")
        if rule.operation == "plus":
            return f"{stage.name} is too {'small' if rule.text[0] == '-' else 'large'} by {rule.text.lstrip('-')}"
        if rule.operation != "times":
            return f"{stage.name} is {rule.text}"
        if (stage.name, rule.text) == (STATISTIC, "1/(log 10)"):
            return f"{stage.name} has logarithms to base 10 in place of natural ones"
        words = {"0": "is missing", "-1": "has its sign reversed"}.get(rule.text, f"is multiplied by {rule.text}")
        return f"{stage.name} {words}"

    def _examples(self, stage: Stage) -> str | None:
        """From the smallest designs in which the stage departs, each of another p. One is enough beside a rule."""
        rule = self.rules[stage]
        if stage.kind == "switch" or rule and stage.kind != "number":
            return None
        by_p: dict[object, str] = {}
        for group, setting in zip(self.groups, self.settings, strict=True):
            if stage in setting and not math.isclose(setting[stage], group.right[stage], rel_tol=1e-11):
                text = _example(stage, setting[stage], group.right[stage], rule is None)
                key = sizes_of(group).get("p") if self.by == DESIGN else None
                by_p.setdefault(key or group.place, f"{text} at {group.place}" if group.place else text)
        examples = list(by_p.values())
        subject = "It" if len(self.rules) == 1 else stage.name[0].upper() + stage.name[1:]
        subject = subject if stage.kind == "number" else f"The {stage.kind}"
        sentence = f"{subject} is {'; '.join(examples[: 1 if rule else _EXAMPLES])}."
        return " ".join(filter(None, [sentence, None if rule else self._sole_size(stage)])) if examples else None

    def _figures(self, group: Group, setting: dict[Stage, float]) -> dict[str, Any]:
        figures: dict[str, Any] = {"rows": sorted(point.row.number for point in group.points)}
        figures |= {"factors": {}, "offsets": {}, "numbers": {}}
        for stage in (stage for stage in self.stages if stage in setting and stage.kind != "switch"):
            rule = self.rules[stage]
            is_plain = rule and rule.is_constant and stage.kind != "number"
            figures[f"{stage.kind}s"][stage.name] = rule.text if rule and is_plain else f"{setting[stage]:.12g}"
            # Programs read ρ and f under these keys, whichever of their parts is at fault.
            design, found, right = group.points[0].case.design, setting[stage], group.right[stage]
            if design is not None and (factor := factor_on_rho(design, stage.name, found, right)) is not None:
                figures["factors"]["ρ"] = f"{factor:.9g}"
            elif stage.name == DF:
                figures["offsets"]["f"] = f"{found - right:.9g}"
        return figures


def _example(stage: Stage, found: float, right: float, with_ratio: bool) -> str:
    """With the digits that tell the two apart, and their ratio if that is a plain fraction."""
    digits = min(4 + max(0, round(-math.log10(abs(found / right - 1)))), 12) if right else 4
    if stage.kind != "number":
        return f"{found:.{digits}g}"
    text = f"{found:.{digits}g} in place of {right:.{digits}g}"
    if with_ratio and right and abs(found / right) < 1e6:
        ratio = Fraction(found / right).limit_denominator(99)
        if ratio != 1 and math.isclose(ratio, found / right, rel_tol=1e-9):
            return f"{text} (× {ratio})"
    return text
