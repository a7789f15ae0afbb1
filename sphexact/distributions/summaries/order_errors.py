"""The numbers of `orders`: for one design, the errors and true sizes of the three expansions at many orders."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball, working_precision
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real, at_most_one
from sphexact.common.limits import MAX_THEOREM_ORDER
from sphexact.distributions import CornishFisher, Edgeworth, ErrorBounds, LargeSample, Saddlepoint
from sphexact.distributions.quantiles import QuantileExpansion
from sphexact.distributions.scale import Scale
from sphexact.engine.bounds.difference import Approximation
from sphexact.engine.bounds.distance import maximum_error_value
from sphexact.engine.bounds.edgeworth_difference import EdgeworthSeries
from sphexact.engine.inversion.probability import values_at
from sphexact.engine.inversion.transform import NullTransform, log2, null_transform
from sphexact.figures.sizes import log10_size
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.sphericity import why_not_covered

# The scan for the saddlepoint's error costs about the cube of the order.
HIGHEST_SADDLEPOINT_ORDER = 25
# A series that has diverged can give a size whose exponent alone has hundreds of digits. Below this share of q, a size
# may be left out.
NEGLIGIBLE_SIZE = Fraction(1, 10**1000)

# The true size, and the same less q.
Size = tuple[Real | None, Real | None]


class OrderErrors:
    """A method for each column. Ask from the highest order down: what that one leaves behind serves the others."""

    def __init__(self, design: Hypothesis, orders: Sequence[int], q: Fraction, digits: int) -> None:
        self._design, self._q, self._digits = design, q, digits
        self._bounds = ErrorBounds(design, max(orders), digits=digits, certify=True)
        self.is_modified = LargeSample(design)._rho > 0
        self._box = LargeSample(design, max(orders), self.is_modified)
        self._cornish_fisher = CornishFisher(design, max(orders))
        self._quantile_errors: list[Real] = []
        self._saddlepoint_errors: list[Real] = []
        # For each expansion, the most digits that it was seen to share with the exact law.
        self._shared_digits = dict.fromkeys(("edgeworth", "box"), 0.0)
        self._size_evaluator = Evaluator(digits, True, design._law.headroom)

    def max_error(self, order: int) -> Real:
        return self._max_error("edgeworth", EdgeworthSeries(order))

    def fourier(self, order: int) -> Real:
        return self._bounds._at_order(order).fourier()

    def bound1(self, order: int) -> Real | None:
        if why_not_covered(self._design) or order > MAX_THEOREM_ORDER:
            return None
        return self._bounds._at_order(order).bound1().value

    def quantile_error(self, order: int) -> Real:
        if order >= len(self._quantile_errors):
            self._quantile_errors = CornishFisher(self._design, order, digits=self._digits)._errors_by_order(self._q)
        return self._quantile_errors[order]

    def box_error(self, order: int) -> Real:
        if self._box._is_exact:
            return self._size_evaluator.constant(Fraction(0))
        return self._max_error("box", self._box._at_order(order)._series)

    def saddlepoint_error(self, order: int) -> Real | None:
        if order > HIGHEST_SADDLEPOINT_ORDER:
            return None
        if order >= len(self._saddlepoint_errors):
            self._saddlepoint_errors = [each.value for each in Saddlepoint(self._design, order)._estimated_max_errors()]
        return self._saddlepoint_errors[order]

    def cornish_fisher_size(self, order: int) -> Size:
        return self._size_of_series(self._cornish_fisher, order, self._shared_digits["edgeworth"])

    def box_size(self, order: int) -> Size:
        if self._box._is_exact:
            return self._size_evaluator.constant(self._q), self._size_evaluator.constant(Fraction(0))
        return self._size_of_series(self._box, order, self._shared_digits["box"])

    def saddlepoint_size(self, order: int) -> Size:
        if order > HIGHEST_SADDLEPOINT_ORDER:
            return None, None
        shared = -log10_size(self._saddlepoint_errors[order]) if order < len(self._saddlepoint_errors) else 0
        return self._size(partial(Saddlepoint(self._design, order)._critical_X, q=self._q), shared, 0)

    def first_orders_tie(self) -> bool:
        """Whether Q₀ and Q₁ are proved to have one maximum error: both have it at T = −1, the root of Q₁ − Q₀."""
        if Scale(self._design, "T").exact_start != -1:
            return False
        return all(Edgeworth(self._design, order, scale="X", digits=3).max_error().at == 0 for order in (0, 1))

    def _max_error(self, name: str, approximation: Approximation) -> Real:
        def algorithm(ar: BallArithmetic) -> list[arb]:
            return [maximum_error_value(ar, null_transform(ar, self._design._law), approximation)]

        error = self._bounds._evaluator.enclosed(algorithm)[0]
        self._shared_digits[name] = max(self._shared_digits[name], -log10_size(error))
        return error

    def _size_of_series(self, highest: QuantileExpansion, order: int, shared_digits: float) -> Size:
        def critical_X(ar: BallArithmetic) -> arb:
            return ar.memo(highest, lambda: highest._critical_X_by_order(ar, self._q))[order]

        return self._size(critical_X, shared_digits, highest._headroom + highest._lost_bits(self._q))

    def _size(self, critical_X: Callable[[BallArithmetic], arb], shared_digits: float, headroom: int) -> Size:
        """The size and q share about so many digits, so the first attempt has that many more."""
        more = 32 * (int(max(0, shared_digits) * 3.33) // 32 + 2) + max(0, -log2(1 - self._q))

        def algorithm(ar: BallArithmetic) -> list[arb]:
            finer = ar.memo((more, headroom), lambda: BallArithmetic(ar.bits + more + headroom, ar.goal + more))
            with working_precision(finer.bits):
                finer.enclosures.clear()
                transform, X = null_transform(ar, self._design._law), critical_X(finer)
                if (bound := _chernoff(transform, finer, X)) < ball(self._q * NEGLIGIBLE_SIZE):
                    return [bound.union(0) - ball(self._q)]
                size = values_at(transform, X, finer.goal).sf
                return [size - ball(self._q), size]

        excess, *size = self._size_evaluator.enclosed(algorithm)
        return at_most_one(size[0]) if size else None, excess


def _chernoff(transform: NullTransform, ar: BallArithmetic, X: arb) -> arb:
    """A bound on the upper tail that is good enough far out."""
    v = ball(transform.pole / 2)
    return (transform.cgf(ar, v) - v * X).upper().max(-(10**6)).exp()
