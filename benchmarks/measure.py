"""Time and memory of a piece of work that starts from nothing."""

from __future__ import annotations

import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

from sympy.core.cache import clear_cache

from sphexact import Design
from sphexact.engine.bounds.quadrature import gauss_legendre

Work = Callable[[], Any]
_ROUNDS, _PATIENCE = 7, 5.0


class Timing(NamedTuple):
    seconds: float
    result: Any


def design(p: int) -> Design:
    """The design of the benchmarks: N1 = 2p, N2 = p and two equal blocks."""
    return Design(N1=2 * p, N2=p, p1=p // 2, p2=p - p // 2)


def once(work: Work, clock: Callable[[], float] = time.process_time) -> Timing:
    # Results live in the objects that the work creates. These two caches outlive them.
    gauss_legendre.cache_clear()
    clear_cache()
    start = clock()
    result = work()
    return Timing(clock() - start, result)


def best(*works: Work, clock: Callable[[], float] = time.process_time) -> list[Timing]:
    """The least time of each, taken in turns so that all meet the same machine. Slow work is not repeated."""
    runs: list[list[Timing]] = [[] for _ in works]
    for _ in range(_ROUNDS):
        for work, timings in zip(works, runs, strict=True):
            if sum(timing.seconds for timing in timings) < _PATIENCE:
                timings.append(once(work, clock))
    return [min(timings, key=lambda timing: timing.seconds) for timings in runs]


def in_new_process(prepare: Callable[[int], Work], size: int) -> tuple[float, float]:
    """CPU seconds of prepare(size)(), and the MiB by which it raises the process's peak memory."""
    with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(_time_and_memory, prepare, size).result()


def _time_and_memory(prepare: Callable[[int], Work], size: int) -> tuple[float, float]:
    work = prepare(size)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = best(lambda: work() is None)[0].seconds
    return seconds, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
