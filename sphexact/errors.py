"""The library's errors and warnings. Their messages quote users' text, so they escape what a terminal would obey."""

import re

# Control characters but tab and newline, the marks that reorder or break a line, and the bytes of a file's name
# that were not decoded.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def escaped(text: str) -> str:
    r"""The text with its control characters written out. The form is JSON's, so a JSON document keeps its meaning.

    >>> print(escaped("week\x1b[2J 1"))
    week\u001b[2J 1
    """
    return _CONTROLS.sub(lambda control: f"\\u{ord(control[0]):04x}", text)


class _Escaped(Exception):
    def __str__(self) -> str:
        return escaped(super().__str__())


class SphexactError(_Escaped):
    """Base class of every error that sphexact raises on purpose."""


class InputError(SphexactError, ValueError):
    """An argument or a file breaks a rule. The message names the value, the rule and the fix.

    It is also a `ValueError`.
    """


class OptionNeeded(InputError):
    """A file leaves something open, and the message names the command's option that settles it."""


class TooFewRows(InputError):
    """A design of sphericity has too few rows for its columns. The message points to the test that takes them."""

    def __str__(self) -> str:
        return f"{super().__str__()} For more columns than rows, use the hypothesis wide-sphericity (WideSphericity)."


class PrecisionError(SphexactError, ArithmeticError):
    """The digits asked for could not be reached within the stated effort.

    It is also an `ArithmeticError`. The manual's page on limits states that effort.
    """


class ApproximationWarning(_Escaped, UserWarning):
    """An approximation gave what no distribution can, such as a negative probability. The value is not repaired."""


class DataWarning(_Escaped, UserWarning):
    """A doubt that the data were read as they were meant. The result is that of the data as they were read."""
