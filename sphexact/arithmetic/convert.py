"""Converts users' numbers and arrays to exact values."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath
import numpy as np
from flint import arb

from sphexact.arithmetic.binary import Binary, binary_size, centre, from_mpf, to_fraction
from sphexact.common.limits import MAX_EXPONENT, shown
from sphexact.errors import InputError

# An exact rational, or ±inf as a float.
Extended: TypeAlias = Fraction | float

_MAX_BINARY_EXPONENT = int(MAX_EXPONENT * math.log2(10)) + 4


def exact_value(name: str, value: Any) -> Extended:
    """The exact value of a user's number: a float is its binary value, and text is decimal.

    >>> exact_value("q", "0.05"), exact_value("q", 0.5), exact_value("x", "-inf")
    (Fraction(1, 20), Fraction(1, 2), -inf)
    """
    try:
        number = _read(value)
    except OverflowError:
        raise InputError(
            f"{name} = {shown(value)} is past the limit: its size must lie between 1e-{MAX_EXPONENT} and "
            f"1e{MAX_EXPONENT}."
        ) from None
    except (TypeError, ValueError, InvalidOperation, ZeroDivisionError):
        raise InputError(
            f"{name} = {shown(value)} is not a real number that can be read exactly: give an integer, a float, "
            "a fraction, or a decimal such as '0.05'."
        ) from None
    if isinstance(number, float) and math.isnan(number):
        raise InputError(f"{name} is NaN: give a number.")
    return number


def _read(value: Any) -> Extended:
    if isinstance(value, float):
        return Fraction(value) if math.isfinite(value) else float(value)
    if isinstance(value, np.floating):
        return Fraction(*value.as_integer_ratio()) if np.isfinite(value) else float(value)
    if isinstance(value, bool | np.bool_):
        raise TypeError
    if isinstance(value, str):
        numerator, slash, denominator = value.replace("−", "-").partition("/")
        return Fraction(int(numerator), int(denominator)) if slash else _read_decimal(Decimal(numerator))
    if isinstance(value, Decimal):
        return _read_decimal(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if getattr(value, "is_Number", False):  # sympy's Float, ±oo and nan
        return _read_binary(from_mpf(mpmath.mpmathify(value))) if value.is_finite else float(value)
    if isinstance(value, arb):
        return _read_binary(centre(value))
    # An mpf of any context, or gmpy2's. mpmath's lazy constants are callable, and have no exact value.
    if (hasattr(type(value), "man_exp") or hasattr(type(value), "as_mantissa_exp")) and not callable(value):
        return _read_binary(from_mpf(mpmath.mpmathify(value)))
    raise TypeError


def _read_decimal(value: Decimal) -> Extended:
    if not value.is_finite():
        return float(value)
    if value and abs(value.adjusted()) > MAX_EXPONENT:
        raise OverflowError
    return Fraction(value) if value else Fraction(0)


def _read_binary(number: Binary) -> Extended:
    if isinstance(number, float):
        return number
    if abs(binary_size(number)) > _MAX_BINARY_EXPONENT:
        raise OverflowError
    return to_fraction(number)


def finite_value(name: str, value: Any) -> Fraction:
    number = exact_value(name, value)
    if isinstance(number, float):
        raise InputError(f"{name} = {number} is not allowed: {name} must be finite.")
    return number


def value_between(name: str, value: Any, low: int, high: int | None, *, closed: bool = False) -> Fraction:
    """The exact value of a number that must lie in (low, high), or in [low, high] if `closed`."""
    number = exact_value(name, value)
    top = math.inf if high is None else high
    if isinstance(number, float) or not (low <= number <= top if closed else low < number < top):
        interval = f"[{low}, {top}]" if closed else f"({low}, {top})"
        raise InputError(f"{name} = {shown(value)} is outside its range: {name} must lie in {interval}.")
    return number


def batched(compute: Callable[..., Sequence[Any]], *arguments: Any) -> Any:
    """`compute` on the arguments broadcast and flattened to lists; the results in the arguments' shape."""
    try:
        arrays = np.broadcast_arrays(*map(_as_array, arguments))
    except ValueError:
        raise InputError("The arrays' shapes do not match: give equal shapes, or single numbers.") from None
    results = compute(*(list(array.flat) for array in arrays))
    if not arrays[0].shape:
        return results[0]
    return np.fromiter(results, dtype=object, count=len(results)).reshape(arrays[0].shape)


def elementwise(compute: Callable[..., Any], *arguments: Any) -> Any:
    """`compute` on single numbers, or on each element of sequences and arrays."""
    return batched(lambda *columns: [compute(*row) for row in zip(*columns, strict=True)], *arguments)


def _as_array(argument: Any) -> np.ndarray:
    if isinstance(argument, np.ma.MaskedArray):
        return np.ma.filled(argument.astype(object), math.nan)
    return np.asarray(argument, dtype=object)
