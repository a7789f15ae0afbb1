"""A word-for-word transcription of the paper in mpmath, and the other laws. It shares no code with the library.

It is the oracle of the tests and the baseline of the benchmarks: what a user would write from the paper. It works at
mpmath's global precision and loses the digits that the printed formulas lose, so build and use each object inside one
`mp.workdps` with digits to spare:

    with mp.workdps(60):
        law = oracle.TwoStep(N1=41, N2=20, p1=5, p2=5)
        oracle.sf(law, law.from_T("1.5")), oracle.Edgeworth(law, 2).Q(1), oracle.Bounds(law, 2).BOUND1().value
"""

from tests.oracle.alternative import Alternative
from tests.oracle.bounds import GRID, L1, L2, L3, Bounds, H, Lemma
from tests.oracle.complete import Mauchly
from tests.oracle.contour import cdf, pdf, sf
from tests.oracle.edgeworth import Edgeworth, composition_sum, h_alpha
from tests.oracle.gamma_law import GammaRatio, null_law
from tests.oracle.given_variance import GivenVariance
from tests.oracle.integrals import I1, I2, fourier
from tests.oracle.large_sample import Theorem1
from tests.oracle.moments import Steps, TwoStep
from tests.oracle.raw import simulate, steps_statistic, two_step_statistic
from tests.oracle.saddlepoint import Saddlepoint
from tests.oracle.searches import cornish_fisher, isf, max_error
from tests.oracle.series import ManyColumns, complete_sf, sf_by_residues

__all__ = [
    "GRID",
    "I1",
    "I2",
    "L1",
    "L2",
    "L3",
    "Alternative",
    "Bounds",
    "Edgeworth",
    "GammaRatio",
    "GivenVariance",
    "H",
    "Lemma",
    "ManyColumns",
    "Mauchly",
    "Saddlepoint",
    "Steps",
    "Theorem1",
    "TwoStep",
    "cdf",
    "complete_sf",
    "composition_sum",
    "cornish_fisher",
    "fourier",
    "h_alpha",
    "isf",
    "max_error",
    "null_law",
    "pdf",
    "sf",
    "sf_by_residues",
    "simulate",
    "steps_statistic",
    "two_step_statistic",
]
