"""The Cornish-Fisher expansion."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator, Numeric
from sphexact.arithmetic.result import Real
from sphexact.distributions.quantiles import QuantileExpansion
from sphexact.distributions.scale import Scale, X_from_T
from sphexact.engine.inversion.quantile import upper_quantile
from sphexact.engine.inversion.transform import null_transform
from sphexact.errors import InputError
from sphexact.formulas import cornish_fisher, lemma
from sphexact.formulas.edgeworth import gamma_table
from sphexact.formulas.law import law_of
from sphexact.hypotheses.sphericity import why_not_covered


@dataclass(frozen=True)
class CornishFisher(QuantileExpansion):
    """The Cornish-Fisher expansion of the quantiles, to any order: the inverse of the `Edgeworth` expansion.

    A quantile that is seen to turn back is returned as it is, with an `ApproximationWarning`.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    order : int, default 2
        The number of terms after the normal quantile.
    as_printed : bool, default False
        Divides the r-th term by m^r once more, as the paper does (erratum 1). It needs a design that Lemma 1 covers.
    digits, certify, scale
        As in `Exact`. The default scale is the standardized T.

    References
    ----------
    Sato and Nakagawa, Theorem 3 and Appendix C.

    Examples
    --------
    >>> from sphexact import Design
    >>> design = Design(N1=100, N2=100, p1=10, p2=10)
    >>> CornishFisher(design, digits=5).size("0.05"), CornishFisher(design, as_printed=True, digits=3).size("0.05")
    (0.049997, 0.0540)
    """

    order: int = 2
    as_printed: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.as_printed and (reason := why_not_covered(self.design)):
            raise InputError(f"Theorem 3 as printed needs m, but {reason}. Use the corrected one, the default.")

    def _errors_by_order(self, q: Fraction) -> list[Real]:
        """For each order up to this one, the critical value of T less the exact one. The terms serve them all."""

        def algorithm(ar: BallArithmetic) -> list[arb]:
            z = self._limit_quantile(q, ar)
            terms = self._terms(ar, z)
            # The two quantiles share their leading digits.
            shared = max([0, *(-magnitude(term) for term in terms)]) + self.design._law.variables.bit_length() + 16
            exact = upper_quantile(null_transform(ar, self.design._law), q, ar.goal + min(shared, ar.bits - ar.goal))
            return list(accumulate(terms, initial=z - Scale(self.design, "T").from_X(ar, exact)))

        return Evaluator(self.digits, True, self._headroom + 4 * self.order).enclosed(algorithm)

    @property
    def _title(self) -> str:
        return f"The Cornish-Fisher expansion of order {self.order}"

    @property
    def _limit_mean(self) -> int:
        return 0

    def _limit_quantile(self, q: Fraction, ar: BallArithmetic) -> arb:
        if q > Fraction(1, 2):
            return -self._limit_quantile(1 - q, ar)
        z = ball(1 - 2 * q).erfinv() if q > Fraction(1, 4) else ball(2 * q).erfcinv()
        return z * arb(2).sqrt()

    def _terms(self, ar: Numeric, limit: Num) -> list[Num]:
        return cornish_fisher.terms(ar, gamma_table(ar, law_of(ar, self.design._law), self.order), limit)

    def _expand(self, ar: Numeric, limit: Num) -> Num:
        law = law_of(ar, self.design._law)
        m = lemma.m(ar, law) if self.as_printed else None
        return cornish_fisher.quantile(ar, gamma_table(ar, law, self.order), limit, m)

    def _to_X(self, ar: Numeric, expanded: Num) -> Num:
        return X_from_T(ar, self.design, expanded)

    def _to_scale(self, ar: Numeric, expanded: Num) -> Num:
        return self._scale.from_T(ar, expanded)
