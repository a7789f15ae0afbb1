"""Comparisons of the library's results with independent values. They work at mpmath's global precision."""

from mpmath import floor, log10, mp, mpf

# The digits that an independent value must have beyond those of the result.
SPARE_DIGITS = 8


def assert_correct(result, expected):
    """The printed digits are `expected` rounded, and an enclosure holds it. Zero passes only for zero."""
    if hasattr(result, "_mpc_"):
        assert_correct(result.real, expected.real)
        assert_correct(result.imag, expected.imag)
        return
    assert mp.dps >= result.digits + SPARE_DIGITS, "the comparison needs more precision"
    if expected == 0 or mp.isinf(expected):
        assert result == expected
        return
    last_place = mpf(10) ** (floor(log10(abs(expected))) + 1 - result.digits)
    doubt = last_place / 10**SPARE_DIGITS
    assert abs(mpf(str(result)) - expected) <= last_place / 2 + doubt, f"{result} is not {expected}"
    if result.enclosure is not None:
        lower, upper = result.enclosure
        assert lower - doubt <= expected <= upper + doubt, f"[{lower}, {upper}] does not hold {expected}"
        assert upper - lower < 10 * last_place, f"[{lower}, {upper}] is too wide"
