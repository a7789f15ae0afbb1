"""Sets and guards flint's working precision, which is one variable for all threads.

Our own threads take turns under a lock, but a user's thread can set it at any moment. Balls stay true at any precision.
They only grow wide, and then a search may never end and a cache keeps them. So the common helpers call `check`, and
`retry_if_precision_changed` drops a disturbed run with all that it remembered. No proof rests on noticing the change.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, wraps
from typing import Any, TypeVar

from flint import ctx

from sphexact.errors import InputError, PrecisionError

T = TypeVar("T")
ATTEMPTS = 4

lock = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)


class _State:
    """Written only by the holder of the lock."""

    bits = 0  # the precision that we have set; 0 outside `working_precision`
    owner = 0
    user_bits = 0  # the user's latest choice, which is put back at the end
    disturbances = 0
    is_retrying = False


_state = _State()


def _disturbed() -> PrecisionError:
    return PrecisionError(
        "Another thread changed flint.ctx.prec during the computation, and python-flint has one precision for all "
        "threads. Let the threads take turns, or use processes."
    )


def _notice() -> bool:
    """Whether someone has changed our precision. If so, their choice is kept for later."""
    if not _state.bits or (found := ctx.prec) == _state.bits:
        return False
    _state.user_bits, ctx.prec = found, _state.bits
    _state.disturbances += 1
    return True


def check() -> None:
    """Raises `PrecisionError` if the precision is not the one that this thread has set."""
    if ctx.prec != _state.bits and _state.owner == threading.get_ident() and _notice():
        raise _disturbed()


def disturbances() -> int:
    """How many have been noticed. Balls that were remembered under another count may be uselessly wide."""
    return _state.disturbances


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Exclusive use of flint at `bits` of precision. Raises `PrecisionError` if another thread changes that."""
    with lock:
        check()
        outer = _state.bits
        if not outer:
            _state.owner, _state.user_bits = threading.get_ident(), ctx.prec
        try:
            ctx.prec = bits
            _state.bits = bits
            yield
            check()
        finally:
            _notice()
            ctx.prec, _state.bits = outer or _state.user_bits, outer
            if not outer:
                _state.owner = 0


def retry_if_precision_changed(run: Callable[[], T]) -> T:
    """`run()`, begun again a few times if it was disturbed. Whatever a disturbed run gave or raised is dropped."""
    with lock:
        if _state.is_retrying:  # the outermost call does the repeating
            return run()
        try:
            _state.is_retrying = True
            return _repeat(run)
        finally:
            _state.is_retrying = False


def _repeat(run: Callable[[], T]) -> T:
    # Another thread may change the precision and put it back between two checks, so one failure is not believed.
    may_be_unnoticed = threading.active_count() > 1
    for attempt in range(ATTEMPTS):
        before = _state.disturbances
        try:
            answer = run()
        except Exception as error:
            if _state.disturbances != before:
                continue
            if not may_be_unnoticed or isinstance(error, InputError) or attempt == ATTEMPTS - 1:
                raise
            _state.disturbances, may_be_unnoticed = before + 1, False
        else:
            if _state.disturbances == before:
                return answer
    raise _disturbed()


def ball_cache(maxsize: int) -> Callable[[Callable[..., T]], Callable[..., T]]:
    """`lru_cache` for a function that returns balls: nothing from before a disturbance is found again."""

    def decorate(function: Callable[..., T]) -> Callable[..., T]:
        cached = lru_cache(maxsize)(lambda _, *arguments: function(*arguments))

        @wraps(function)
        def current(*arguments: Any) -> T:
            return cached(_state.disturbances, *arguments)

        current.cache_clear = cached.cache_clear  # type: ignore[attr-defined]
        return current

    return decorate
