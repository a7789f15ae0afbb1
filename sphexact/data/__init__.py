"""From a sample to a result: its pattern, its statistic and the exact test."""

from sphexact.data.analysis.result import ExactResult, SphericityResult
from sphexact.data.analysis.table import EffectsResult
from sphexact.data.api import exact_test, sphericity_test
from sphexact.former_paths import keep_former_paths

__all__ = ["EffectsResult", "ExactResult", "SphericityResult", "exact_test", "sphericity_test"]

keep_former_paths(__name__)
