"""The stated limits, and the checks of arguments that are counts, flags or names."""

from collections.abc import Iterable, Sequence
from typing import Any

from sphexact.errors import InputError

MAX_DIGITS = 2000
MAX_ORDER = 500
MAX_THEOREM_ORDER = 100  # of the terms and bounds of Theorem 2, and so of `report`
MAX_SADDLEPOINT_ORDER = 100
MAX_INDEX = 1000
MAX_ROWS = 10**15
MAX_COLUMNS = 10**7
MAX_PAIRS = 10**6  # of a GammaLaw, above and below
MAX_PARAMETER_DIGITS = 30  # its parameters lie between 1e-30 and 1e30
MAX_EXPONENT = 100_000
MAX_CHOICES = 100_000  # the values of a list or range, and the cells of a table
MAX_DRAWS = 10**9
MAX_JOBS = 61  # the most that a process pool takes on Windows


def shown(value: Any) -> str:
    """A user's value, short enough for a message."""
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except ValueError:  # Python refuses to print very long integers
        return "a number of thousands of digits"
    return text if len(text) <= 60 else f"{text[:40]}…{text[-15:]}"


def whole(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    """`value` as an int, if it is a whole number in range. 41.0 and "41" are whole; True is not."""
    number = _as_integer(value)
    if number is None:
        raise InputError(f"{name} = {shown(value)} is not allowed: {name} must be a whole number.")
    if number < least:
        raise InputError(f"{name} = {shown(value)} is too small: {name} must be at least {least}.")
    if most is not None and number > most:
        raise InputError(f"{name} = {shown(value)} is past the limit: {name} must be at most {most:,}.")
    return number


def _as_integer(value: Any) -> int | None:
    if type(value) is int:
        return value
    if type(value).__name__ in ("bool", "bool_"):
        return None
    from decimal import Decimal  # imported late, to keep `sphexact --help` quick

    try:
        number = Decimal(value) if isinstance(value, str) else value
        # float() first: int(Decimal("1e999999999")) would run for minutes.
        return int(number) if abs(float(number)) < 1e300 and number - int(number) == 0 else None
    except (TypeError, ValueError, ArithmeticError):
        return None


def is_sequence(values: Any) -> bool:
    """Whether an argument holds several values. Text, bytes and an array without axes are one."""
    is_one = isinstance(values, str | bytes | bytearray | memoryview) or getattr(values, "ndim", 1) == 0
    return isinstance(values, Iterable) and not is_one


def flag(name: str, value: Any) -> bool:
    """`value` as a bool. Text is refused, since "False" would count as true."""
    try:
        is_flag = not hasattr(value, "__len__") or value.ndim == 0
        is_flag = is_flag and value in (True, False)
    except (AttributeError, TypeError, ArithmeticError):  # text, a list, or pandas' NA, which has no truth value
        is_flag = False
    if not is_flag:
        raise InputError(f"{name} = {shown(value)} is not allowed: {name} must be True or False.")
    return bool(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    """`value`, if it is among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} = {shown(value)} is unknown: use one of {', '.join(map(repr, choices))}.")
    return value
