"""Validate another implementation: test vectors, a count of its correct digits, and a diagnosis of known slips.

The hypothesis strategies are in `sphexact.testing.strategies`.
"""

from importlib import import_module
from typing import Any

from sphexact.testing.checking import check
from sphexact.testing.generate import vectors
from sphexact.testing.matching import assert_matches
from sphexact.testing.report import Report

__all__ = ["Report", "assert_matches", "check", "vectors"]


def __getattr__(name: str) -> Any:
    if name == "strategies":  # on first use, since hypothesis is optional
        return import_module("sphexact.testing.strategies")
    raise AttributeError(f"module 'sphexact.testing' has no attribute {name!r}")
