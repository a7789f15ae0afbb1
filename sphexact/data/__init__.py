"""Real data: reading a table, finding its pattern, and the exact test."""

from sphexact.data.analysis import sphericity_test
from sphexact.data.result import SphericityResult

__all__ = ["SphericityResult", "sphericity_test"]
