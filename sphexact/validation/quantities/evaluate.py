"""The library's values for cases, here or on an executor."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from sphexact.arithmetic.convert import value_between
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.arithmetic.setting import lock
from sphexact.common.limits import shown
from sphexact.distributions.sample_size import sample_size
from sphexact.errors import ApproximationWarning, InputError, SphexactError
from sphexact.hypotheses.base import Hypothesis
from sphexact.validation.quantities.cases import Case, describe

# A case's value, or the library's reason for having none.
Outcome: TypeAlias = Real | SphexactError

# Cases in one task share an object and what it remembers; a limit keeps the workers evenly busy.
_TASK_SIZE = 16


class Absent(InputError):
    """The case asks for a parameter of a bound that does not exist."""


@dataclass(frozen=True)
class Runner:
    """Where certified values are computed, and who is told of (done, total)."""

    executor: Executor | None = None
    advance: Callable[[int, int], None] = lambda done, total: None

    def __post_init__(self) -> None:
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(f"executor = {shown(self.executor)} is not a concurrent.futures executor.")

    def certified(self, cases: Sequence[Case], digits: int) -> list[Outcome]:
        tasks = _tasks(cases)
        found: dict[int, Outcome] = {}
        with closing(self._results([[cases[i] for i in task] for task in tasks], digits)) as results:
            for task, outcomes in zip(tasks, results, strict=True):
                found.update(zip(task, outcomes, strict=True))
                self.advance(len(found), len(cases))
        return [found[i] for i in range(len(cases))]

    def _results(self, batches: list[list[Case]], digits: int) -> Any:
        if self.executor is None:
            yield from (_certified_quietly(batch, digits) for batch in batches)
            return
        futures = [self.executor.submit(_certified_quietly, batch, digits) for batch in batches]
        try:
            yield from (future.result() for future in futures)
        finally:  # after an interruption, the caller's executor is not left with our work
            for future in futures:
                if not future.done():
                    future.cancel()


def _tasks(cases: Sequence[Case]) -> list[list[int]]:
    alike: dict[Any, list[int]] = {}
    for index, case in enumerate(cases):
        alike.setdefault((case.quantity.owner, case.design), []).append(index)
    return [same[i : i + _TASK_SIZE] for same in alike.values() for i in range(0, len(same), _TASK_SIZE)]


def _certified_quietly(cases: list[Case], digits: int) -> list[Outcome]:
    """A reference is the formula's value, so it needs no warning that an expansion has left [0, 1]."""
    # Warning filters are shared by all threads. Holding flint's lock keeps two tasks from restoring each other's.
    with lock, warnings.catch_warnings(action="ignore", category=ApproximationWarning):
        return list(outcomes_of(cases, digits, certify=True))


def outcomes_of(cases: Sequence[Case], digits: int, certify: bool) -> Iterator[Outcome]:
    @cache
    def build(owner: Any, design: Any, **keywords: Any) -> Any:
        return owner(design, digits=digits, certify=certify, **keywords)

    @cache
    def call(target: Any, member: str, **arguments: Any) -> Any:
        found = getattr(target, member)
        return found(**arguments) if callable(found) else found

    def value_of(case: Case) -> Real:
        quantity, arguments = case.quantity, dict(case.inputs)
        if quantity.is_power:
            _check_variances(arguments["variances"], case.design)
        if quantity.owner is sample_size:
            return Evaluator(digits, certify).constant(Fraction(_least_sample(**arguments)))
        if case.design is None:
            return quantity.owner(**arguments, digits=digits, certify=certify)
        keywords = {each.name: arguments.pop(each.name) for each in fields(quantity.owner) if each.name in arguments}
        if quantity.is_power:
            keywords["cov"] = arguments.pop("variances")
        if quantity.member == "cgf":
            arguments["derivative"] = arguments.pop("s")
        found = _part(case, call(build(quantity.owner, case.design, **keywords), quantity.member, **arguments))
        return Evaluator(digits, certify).constant(Fraction(found)) if isinstance(found, int | Fraction) else found

    for case in cases:
        try:
            yield value_of(case)
        except SphexactError as error:
            yield error.with_traceback(None)


def _check_variances(variances: Sequence[Any], design: Hypothesis | None) -> None:
    """The library would refuse these too, but under its own name for them, `cov`."""
    if not all(0 < variance < math.inf for variance in variances):
        raise InputError("The variances must all be positive and finite.")
    if len(variances) < 2 or design is not None and len(variances) != design.p:
        needed = "at least 2" if design is None else f"p = {design.p}"
        raise InputError(f"{len(variances)} variance(s) are given, and {needed} are needed: one for each column.")


def _least_sample(variances: Any, target: Any, q: Any, groups: Any, columns: Any, dropout: Any) -> int:
    value_between("target", target, 0, 1)
    if columns is not None and sum(columns) != len(variances):
        raise InputError(f"The blocks have {sum(columns)} columns in all, but there are {len(variances)} variances.")
    if dropout is not None and any(dropout) and len(dropout) != len(columns or [1]) - 1:
        raise InputError(
            "The dropout does not fit the blocks: it needs their widths as columns, and one share for each block "
            "after the first."
        )
    return sample_size(variances, target, q, groups=groups or 1, columns=columns, dropout=dropout or 0).N


def _part(case: Case, whole: Any) -> Any:
    part = case.quantity.part
    if part is None:
        return getattr(whole, "value", whole)
    found = whole[part] if isinstance(part, int) else getattr(whole, part)
    if found is None:
        raise Absent(f"{case.quantity.name} does not exist for {describe(case)}: the bound itself is +inf.")
    return found


def value_or_raise(outcome: Outcome, place: str = "") -> Real:
    if isinstance(outcome, SphexactError):
        raise type(outcome)(f"{place}: {outcome}" if place else str(outcome))
    return outcome
