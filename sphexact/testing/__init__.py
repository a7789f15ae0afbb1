"""Validate another implementation: a routine on reference data sets, a formula on test vectors, or a simulator.

The hypothesis strategies are in `sphexact.testing.strategies`.
"""

from importlib import import_module
from typing import Any

from sphexact.validation.checking import check
from sphexact.validation.draws.checking import check_draws
from sphexact.validation.draws.report import DrawsReport
from sphexact.validation.matching import assert_matches
from sphexact.validation.report import Report
from sphexact.validation.routines.cases import Dataset, datasets
from sphexact.validation.routines.checking import assert_routine, check_routine
from sphexact.validation.routines.report import RoutineReport
from sphexact.validation.vectors.generate import vectors

__all__ = [
    "Dataset",
    "DrawsReport",
    "Report",
    "RoutineReport",
    "assert_matches",
    "assert_routine",
    "check",
    "check_draws",
    "check_routine",
    "datasets",
    "vectors",
]


def __getattr__(name: str) -> Any:
    if name == "strategies":  # on first use, since hypothesis is optional
        return import_module("sphexact.testing.strategies")
    raise AttributeError(f"module 'sphexact.testing' has no attribute {name!r}")
