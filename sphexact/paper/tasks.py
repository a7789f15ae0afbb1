"""A cache of the results that tables, figures and errata share, which several processes may fill."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeAlias

from sphexact.errors import PrecisionError

# A pure function, and its one argument.
Task: TypeAlias = tuple[Callable[[Any], Any], Hashable]

_results: dict[Task, Any] = {}


def result(task: Task) -> Any:
    if task not in _results:
        _results[task] = _outcome(task)
    if isinstance(_results[task], PrecisionError):
        raise _results[task]
    return _results[task]


def _outcome(task: Task) -> Any:
    """A failure is kept like a value, so that it stops only what needs this task."""
    function, argument = task
    try:
        return function(argument)
    except PrecisionError as error:
        return error


def prepare(tasks: Iterable[Task], advance: Callable[[int, int], None], jobs: int = 1) -> None:
    """Compute the tasks ahead of their use, and report (done, total) after each."""
    wanted = [task for task in dict.fromkeys(tasks) if task not in _results]
    # Spawned, not forked: the progress bar is a running thread.
    pool = ProcessPoolExecutor(jobs, get_context("spawn")) if jobs > 1 else None
    try:
        values = pool.map(_outcome, wanted) if pool else map(_outcome, wanted)
        for done, (task, value) in enumerate(zip(wanted, values, strict=True), start=1):
            _results[task] = value
            advance(done, len(wanted))
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
