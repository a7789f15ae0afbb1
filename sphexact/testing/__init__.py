"""Validate another implementation: test vectors, a count of correct digits, a diagnosis, a test of a simulator.

The hypothesis strategies are in `sphexact.testing.strategies`.
"""

from importlib import import_module
from typing import Any

from sphexact.validation.checking import check
from sphexact.validation.draws.checking import check_draws
from sphexact.validation.draws.report import DrawsReport
from sphexact.validation.matching import assert_matches
from sphexact.validation.report import Report
from sphexact.validation.vectors.generate import vectors

__all__ = ["DrawsReport", "Report", "assert_matches", "check", "check_draws", "vectors"]


def __getattr__(name: str) -> Any:
    if name == "strategies":  # on first use, since hypothesis is optional
        return import_module("sphexact.testing.strategies")
    raise AttributeError(f"module 'sphexact.testing' has no attribute {name!r}")
