"""The laws that can be inverted: those on x > 0 with K′(z) = ∫ n(t) (t − z)⁻² dt for some n ≥ 0."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import acb, acb_poly, arb

from sphexact.arithmetic.ball import BallArithmetic, ball, magnitude, plus_minus, working_precision
from sphexact.arithmetic.exact import RationalField, to_fraction
from sphexact.arithmetic.interface import Num
from sphexact.design import Design
from sphexact.errors import PrecisionError
from sphexact.formulas.cumulants import cumulant
from sphexact.formulas.law import Law, cgf, law_of, make_law
from sphexact.formulas.runs import SHORT_GAMMA_RUN

# The stated effort: the precision that the size of x alone may call for.
MAX_EXPONENT_BITS = 2**14
_NEAR_ZERO = 1 / 64


def log2(x: Fraction) -> int:
    return x.numerator.bit_length() - x.denominator.bit_length()


class Transform(ABC):
    """A cumulant generating function K, analytic off the real ray that starts at `pole`."""

    def __init__(self, pole: Fraction) -> None:
        self.pole = pole
        self._arithmetics: dict[int, BallArithmetic] = {}

    @abstractmethod
    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        """K(z), up to a multiple of 2πi."""

    @abstractmethod
    def _cancellation(self, x: Fraction) -> int:
        """A guess of the bits lost in K(z) − zx, for z on a contour that serves x."""

    @contextmanager
    def precision(self, bits: int, *xs: Fraction) -> Iterator[BallArithmetic]:
        """An arithmetic in which K(z) − zx should come out to an absolute 2^−bits."""
        if any(abs(log2(x)) > MAX_EXPONENT_BITS for x in xs):
            raise PrecisionError(
                "This point is too far out in a tail: the exact law is evaluated for statistics between "
                f"2^−{MAX_EXPONENT_BITS} and 2^{MAX_EXPONENT_BITS}."
            )
        bits += max(self._cancellation(x) + max(0, log2(self.pole * x)) for x in xs)
        bits += -bits % 32
        with working_precision(bits):
            if bits not in self._arithmetics:
                self._arithmetics[bits] = BallArithmetic(bits)
            yield self._arithmetics[bits]


class Sphericity(Transform):
    """X = −(2/N) log λ under the null hypothesis."""

    def __init__(self, design: Design) -> None:
        self.design = design
        super().__init__(min(to_fraction(a / w) for a, w, _ in make_law(RationalField(), design).blocks))

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        law = law_of(ar, self.design)
        # With many columns a contour in the body stays near 0, where a few cumulants are quicker than Barnes' G.
        if isinstance(z, acb) and max(self.design.columns) > SHORT_GAMMA_RUN:
            ratio = z.abs_upper() / ball(self.pole)
            if 0 < ratio < _NEAR_ZERO:
                bits = ar.bits + magnitude(ratio * ratio)
                return cgf_by_series(ar, law, z, ratio, 4 * math.ceil(max(1, bits) / -float(ratio.log_base(2)) / 4))
        return cgf(ar, law, z)

    def _cancellation(self, x: Fraction) -> int:
        design = self.design
        reach = max(design.N.bit_length(), (design.p**2 + 1000).bit_length() - log2(x))
        # Barnes' G grows like the square of its argument; a product of complex balls loses a little at each factor.
        runs = max(reach if count > SHORT_GAMMA_RUN else count // 2 for count in design.columns)
        return reach + max(runs, design.p.bit_length()) + 8


class ChiSquare(Transform):
    """χ² with f degrees of freedom. Arb's incomplete Γ loses all accuracy when f is large."""

    def __init__(self, f: int) -> None:
        self.f = f
        super().__init__(Fraction(1, 2))

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        return -self.f * ar.log(1 - 2 * z) / 2

    def _cancellation(self, x: Fraction) -> int:
        return self.f.bit_length() + 16


def cgf_by_series(ar: BallArithmetic, law: Law, z: acb, ratio: arb, terms: int) -> acb:
    """K(z) from its Taylor series through z^(terms+1), where |z| ≤ ratio·pole and ratio < 1."""

    def polynomial() -> acb_poly:
        return acb_poly([0, *(cumulant(ar, law, s) / arb.fac_ui(s) for s in range(1, terms + 2))])

    rest = plus_minus(cumulant(ar, law, 2) / 2 * z.abs_upper() ** 2 * ratio**terms / (1 - ratio))
    return ar.memo(("series of K", law, terms), polynomial)(z) + acb(rest, rest)


def sphericity(ar: BallArithmetic, design: Design) -> Sphericity:
    return ar.memo(("transform", design), lambda: Sphericity(design))


def chi_square(ar: BallArithmetic, f: int) -> ChiSquare:
    return ar.memo(("chi square", f), lambda: ChiSquare(f))
