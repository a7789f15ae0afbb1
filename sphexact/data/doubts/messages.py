"""Collects notes and doubts, and writes an option as the user would: as a flag or as a Python keyword."""

from collections.abc import Iterable, Sequence
from typing import Any

SWITCHES = ("average", "complete_rows", "transpose")


class Messages:
    """`name` stands for the data in a message."""

    def __init__(self, name: str, is_file: bool) -> None:
        self.name, self.is_file = name, is_file
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.doubted_labels: list[str] = []
        # The reasons for a column that the user has left out.
        self.why_excluded = "in --exclude" if is_file else "in exclude"
        self.why_unnamed = "not in --measures" if is_file else "not in measures"

    def add_remarks(self, notes: Iterable[str], doubts: Iterable[str]) -> None:
        self.notes += notes
        self.doubts += doubts

    def option(self, name: str, value: Any = None) -> str:
        """A field of `Options` as the user writes it. Its value is a list, or for factors a dict of lists."""
        if not self.is_file:
            keyword = "N" if name == "covariance" else name
            return f"{keyword}=" + ("True" if name in SWITCHES else "" if value is None else repr(value))
        flag = f"--{name.removesuffix('s') if name in ('groups', 'factors', 'covariates') else name.replace('_', '-')}"
        if value is None:
            return flag
        if name == "factors":
            value = [f"{factor}={_joined(levels)}" for factor, levels in value.items()]
        texts = [_joined(value)] if name in ("measures", "exclude") else value
        return " ".join(f"{flag} {_quoted(text)}" for text in texts)


def _joined(names: Sequence[str]) -> str:
    return ",".join(f'"{name}"' if "," in name else name for name in names)


def _quoted(text: str) -> str:
    """As a shell needs it."""
    if all(letter.isalnum() or letter in "-_.,=:+/%" for letter in text):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if set(text) & set('"$`\\!') else f'"{text}"'
