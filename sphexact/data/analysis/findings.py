"""What every result says of the data, whatever was tested."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from sphexact.data.analysis.estimates import estimates
from sphexact.data.analysis.pattern import Pattern
from sphexact.data.analysis.tested import Tested
from sphexact.data.formats.limits import MAX_MEASURES
from sphexact.data.samples.sample import Sample
from sphexact.errors import escaped


class Findings:
    """The base of the results. Rows are counted from 0, and columns keep the data's order."""

    if TYPE_CHECKING:
        _sample: Sample
        _pattern: Pattern

        @property
        def _digits(self) -> int: ...

    @property
    def columns(self) -> list[str]:
        """The names of the measures."""
        return list(self._sample.names)

    @property
    def doubts(self) -> list[str]:
        """What may have been misread, each with its cause and its remedy. Each was also issued as a `DataWarning`."""
        return [escaped(doubt) for doubt in self._sample.doubts]

    @property
    def groups(self) -> list[Hashable] | None:
        """The labels of the groups, in the order of the rows of `mean`; None without groups."""
        return None if self._sample.groups is None else list(self._pattern.labels)

    @property
    def mean(self) -> np.ndarray | None:
        """The estimate of the measures' μ from the rows used, with a row for each group if there are groups.

        It is None with covariates, on which it depends, and for covariance matrices without their means.
        """
        matrix = self._sample.covariance
        if self._sample.covariates or (matrix and not matrix.has_means) or self._estimates is None:
            return None
        return self._estimates[0][0] if self.groups is None else self._estimates[0]

    @property
    def covariance(self) -> np.ndarray | None:
        """The estimate of the measures' Σ. Like `mean`, it is None if the data fix only that of their contrasts."""
        return None if self._estimates is None else self._estimates[1]

    @cached_property
    def _estimates(self) -> tuple[np.ndarray, np.ndarray] | None:
        # On demand: with hundreds of columns they cost more than the test.
        if not self._pattern.steps[-1].rows or len(self._sample.names) > MAX_MEASURES:
            return None
        tested, order = Tested(self._sample, self._pattern, False), np.argsort(self._pattern.columns)
        found = estimates(tested.pooled, tested.unit, self._digits)
        return None if found is None else (found[0][:, order], found[1][np.ix_(order, order)])
