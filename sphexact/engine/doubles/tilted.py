"""A tail and the density, each times exp(vX), as polynomials. Near the saddle point v both products are nearly flat."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cache

import numpy as np
from flint import acb, arb, arb_mat, arb_poly, fmpz_mat, fmpz_poly

from sphexact.arithmetic.ball import BallArithmetic, magnitude, midpoint, working_precision
from sphexact.arithmetic.interface import Num
from sphexact.engine.inversion.contour import Contour, Edge
from sphexact.engine.inversion.model import Model
from sphexact.engine.inversion.rule import Rule, exponential_series, taylor_remainder
from sphexact.engine.inversion.saddle import Jet
from sphexact.engine.inversion.transform import Transform

_GOAL = 52
_LONGEST = 256
_SIZE_STEP = 32


class Tilted(Transform):
    """K(v + z), whose inverse is exp(vX) times the density. Its n(t) is that of K, moved by v."""

    def __init__(self, transform: Transform, v: arb) -> None:
        super().__init__(transform.pole - midpoint(v))
        self._transform, self.v, self.most = transform, v, transform.most

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        return self._transform.cgf(ar, self.v + z)

    def _cancellation(self, x: Fraction) -> int:
        return self._transform._cancellation(x)

    def precision(self, bits: int, *xs: Fraction) -> AbstractContextManager[BallArithmetic]:  # type: ignore[override]
        return self._transform.precision(bits, *xs)


class TiltedRule(Rule):
    """The rule for a `Tilted` density. With v + z in place of z under the integrand, its nodes give a tail too."""

    def _add_nodes(self, transform: Transform, ar: BallArithmetic, contour: Contour) -> tuple[arb, arb]:
        assert isinstance(transform, Tilted)
        density_cut, tail_cut = super()._add_nodes(transform, ar, contour)
        v = self._v = transform.v
        moved = contour._replace(
            centre=contour.centre + v, left=_moved(contour.left, v), right=_moved(contour.right, v)
        )
        # `tail_cut` rests on Im z, which v does not change. Far out in a tail this is the better bound.
        by_vertex = density_cut / _least_modulus(contour.vertex.v + v, contour.angle)
        self._moved_error = moved.aliasing()[1] + (by_vertex if by_vertex < tail_cut else tail_cut)
        self._moved_poles = moved.pole_terms()
        return density_cut, tail_cut

    def density(self, centre: arb, radius: arb) -> Model:
        """exp(vX) pdf(X) at X = centre + radius·u, wherever |u| ≤ 1 and X is in the window."""
        with working_precision(self.bits):
            return self._model(self._nodes, self._weights, self._density_error, centre, radius)

    def tail(self, centre: arb, radius: arb, upper: bool) -> Model:
        """Likewise exp(vX) times the upper or the lower tail."""
        with working_precision(self.bits):
            nodes, sign = list(self._nodes), 1 if upper else -1
            weights = [sign * weight / (self._v + z) for z, weight in zip(nodes, self._weights, strict=True)]
            # The pole's term is constant in the tail, so here it is one more exponential.
            if not (constant := self._moved_poles[upper]).is_zero():
                nodes.append(acb(-self._v))
                weights.append(acb(0, constant * (self._v * self._centre).exp()))
            return self._model(nodes, weights, self._moved_error, centre, radius)

    def _model(self, nodes: list[acb], weights: list[acb], error: arb, centre: arb, radius: arb) -> Model:
        terms = [weight * (z * (self._centre - centre)).exp() for z, weight in zip(nodes, weights, strict=True)]
        exponents = [-z * radius for z in nodes]
        negligible = abs(sum(terms, acb(0)).imag.mid()) * 2.0**-_GOAL
        length = _length(terms, exponents, negligible + error)
        rest = taylor_remainder(terms, exponents, length)
        coefficients = exponential_series(terms, exponents, length)
        return economized(Model(self.lo, self.hi, arb_poly(coefficients), error + rest), negligible)


def _length(terms: list[acb], exponents: list[acb], allowed: arb) -> int:
    """A length at which the remainder of each exponential should be within its share of what is allowed."""
    sizes = np.array([magnitude(t / allowed) * math.log(2) + math.log(len(terms)) for t in terms])
    rates = np.array([complex(e) for e in exponents])
    sizes, growth = sizes + abs(rates.real), np.log(abs(rates) + 1e-300)
    return next((n for n in range(4, _LONGEST, 4) if (sizes + n * growth).max() < math.lgamma(n + 1)), _LONGEST)


def tilted_rule(transform: Transform, at: Jet, lo: Fraction, hi: Fraction, extra_bits: int = 0) -> TiltedRule:
    """For a window around the point whose saddle is `at`."""
    rule = TiltedRule.relative(Tilted(transform, at.v), lo, hi, _GOAL + extra_bits, at._replace(v=arb(0)))
    assert isinstance(rule, TiltedRule)
    return rule


def _moved(edge: Edge, v: arb) -> Edge:
    return edge._replace(vertex=edge.vertex + v, tail=edge.density / _least_modulus(edge.vertex + v, edge.angle))


def _least_modulus(vertex: arb, angle: float) -> arb:
    """A bound below |z| on a hyperbola, which stays within the angle α of the vertical line through its vertex."""
    return abs(vertex) * arb(angle).cos()


def economized(model: Model, allowed: arb) -> Model:
    """The model without its last Chebyshev terms, whose moduli go into its error while they add less than `allowed`.

    Nodes far from the real axis give a Taylor series huge terms that cancel on [−1, 1].
    """
    powers = [c * arb(2) ** -k for k, c in enumerate(model.polynomial.coeffs())]
    size = len(powers) + -len(powers) % _SIZE_STEP
    terms = (arb_mat([powers + [0] * (size - len(powers))]) * _chebyshev_terms(size)).entries()
    dropped = arb(0)
    while len(terms) > 1 and (more := dropped + terms[-1].abs_upper()) < allowed:
        dropped = more
        terms.pop()
    polynomial = sum(arb_poly(fmpz_poly.chebyshev_t(k)) * term for k, term in enumerate(terms))
    return Model(model.lo, model.hi, polynomial, model.error + dropped)


@cache
def _chebyshev_terms(size: int) -> arb_mat:
    """Row k holds the coefficients of (2u)^k in T₀, T₁, …, which are whole numbers."""

    def coefficient(k: int, j: int) -> int:
        return 0 if j > k or (k - j) % 2 else math.comb(k, (k - j) // 2) * (2 if j else 1)

    return arb_mat(fmpz_mat([[coefficient(k, j) for j in range(size)] for k in range(size)]))
