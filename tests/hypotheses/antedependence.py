"""A hypothesis that the library does not have, defined in this file alone. Importing the file registers it."""

from itertools import accumulate

from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.factors import ByColumn, Run


class Antedependence(Hypothesis):
    """In order of dropout the columns are a Markov chain: given the one before it, each is independent of the rest."""

    hypothesis = "antedependence"
    _traits = Traits(title="test of antedependence", least_p=3, why_no_contrasts="contrasts have no order in time")

    def _factors(self):
        """Column j = 2, 3, … has r − g − j residual degrees of freedom, and j − 1 slopes that are 0."""
        blocks = zip(self.rows, self.columns, self.groups, accumulate(self.columns), strict=True)
        return [
            ByColumn((Run(r - g - seen + 1, r, min(c, seen - 2)),), seen - 2, -1)
            for r, c, g, seen in blocks
            if seen > 2
        ]

    def _ratios(self, data, determinants):
        """The likelihood of a chain is that of its pairs of neighbours, over that of its inner columns."""
        ratios = {step.rows: 1 / free for step, free in determinants(data.pooled)}
        for j in range(1, self.p):
            for step, found in determinants(data.restricted([j - 1, j])):
                ratios[step.rows] *= found
        for j in range(1, self.p - 1):
            for step, found in determinants(data.restricted([j])):
                ratios[step.rows] /= found
        yield from ratios.items()

    @classmethod
    def _statement(cls, words):
        return f"The {words.measures} form a Markov chain{words.within}."
