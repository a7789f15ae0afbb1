"""Arb's balls: every result contains the true value.

Every long loop passes through these helpers, so they `check` that no other thread has changed the precision.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly, arb, arb_poly

from sphexact.arithmetic.barnes import log_barnes_g_far
from sphexact.arithmetic.binary import to_fraction
from sphexact.arithmetic.hurwitz import consecutive_zetas
from sphexact.arithmetic.interface import Arithmetic, Num, T
from sphexact.arithmetic.setting import check, disturbances
from sphexact.arithmetic.setting import working_precision as working_precision

# So few coefficients of a product cost less one by one than flint's product of the whole polynomials.
_FEW_COEFFICIENTS = 3
# From this s on, Hurwitz's ζ is computed for so many s at once.
_ZETA_BATCH = 24


def ball(value: int | Fraction) -> arb:
    """A ball around an exact rational."""
    check()
    return arb(value) if isinstance(value, int) else arb(value.numerator) / value.denominator


def plus_minus(radius: arb) -> arb:
    """A ball that contains [−radius, radius]; NaN if the radius is not finite."""
    check()
    return arb(0, radius.abs_upper()) if radius.is_finite() else arb.nan()


def magnitude(x: arb | acb) -> int:
    """About log₂|x|, for choosing precisions. It is 0 for zero and for a ball that is not finite."""
    size = x.abs_upper()
    check()
    if not size.is_finite():
        return 0
    mantissa, exponent = size.man_exp()
    return int(exponent + mantissa.bit_length())


def midpoint(x: arb) -> Fraction:
    """The exact centre of a finite ball."""
    check()
    mantissa, exponent = x.mid().man_exp()
    return to_fraction((int(mantissa), int(exponent)))


class BallArithmetic(Arithmetic):
    """Balls of `bits` working precision, in an attempt at a result that is good to `goal` bits.

    It must be used inside `working_precision(bits)`.
    """

    def __init__(self, bits: int, goal: int | None = None) -> None:
        self.bits = bits
        self.goal = goal or bits
        self._memo: dict[Hashable, Any] = {}
        self.enclosures: dict[Hashable, arb] = {}
        self._disturbances = disturbances()

    def memo(self, key: Hashable, compute: Callable[[], T]) -> T:
        check()
        if self._disturbances != disturbances():
            self._memo, self._disturbances = {}, disturbances()
        if key not in self._memo:
            self._memo[key] = compute()
        return self._memo[key]

    def enclose(self, key: Hashable, algorithm: Callable[[BallArithmetic], arb]) -> arb:
        """The result of an algorithm that exists in balls only. It is kept until the present value is finished."""
        if key not in self.enclosures:
            self.enclosures[key] = algorithm(self)
        return self.enclosures[key]

    def num(self, value: int | Fraction) -> arb:
        return ball(value)

    def product(self, a: Sequence[Num], b: Sequence[Num], stop: int, start: int = 0) -> list[Num]:
        """flint's product keeps the relative accuracy of each coefficient, however much their sizes differ."""
        check()
        if stop - start <= _FEW_COEFFICIENTS:
            return super().product(a, b, stop, start)
        a, b = list(a[:stop]), list(b[:stop])
        polynomial = acb_poly if acb in map(type, a + b) else arb_poly
        found = (polynomial(a) * polynomial(b)).truncate(stop).right_shift(start).coeffs()
        return found + [arb(0)] * (stop - start - len(found))

    @property
    def pi(self) -> arb:
        return arb.pi()

    def complex(self, real: Num, imag: Num) -> acb:
        return acb(real, imag)

    def real(self, z: Num) -> arb:
        return z.real

    def exp(self, z: Num) -> Num:
        return z.exp()

    def log(self, z: Num) -> Num:
        return z.log()

    def log1p(self, x: arb) -> arb:
        return x.log1p()

    def sqrt(self, x: arb) -> arb:
        return x.sqrt()

    def atan(self, x: arb) -> arb:
        return x.atan()

    def erfc(self, x: arb) -> arb:
        if not x > 1000:
            return x.erfc()
        square = x * x
        if square.rad() > 1:  # no digit can be had, and Arb would search long for one
            return arb(0).union(1)
        # Arb's erfc bounds the effect of a radius through a 30-bit x², which ruins the result when x is large.
        return square.gamma_upper(arb(0.5)) / arb.pi().sqrt()

    def gamma(self, x: arb) -> arb:
        return x.gamma()

    def log_gamma(self, z: Num) -> Num:
        return z.lgamma()

    def log_barnes_g(self, z: Num) -> Num:
        if (far := log_barnes_g_far(self, self.bits, z)) is not None:
            return far
        if isinstance(z, acb):
            return z.log_barnes_g()
        return acb(z).log_barnes_g().real if z > 0 else arb.nan()

    def digamma(self, x: arb) -> arb:
        return x.digamma()

    def hurwitz_zeta(self, s: int, a: arb) -> arb:
        if s >= _ZETA_BATCH and a > 0 and a.is_finite():
            first, key = s - s % _ZETA_BATCH, ("zetas", s // _ZETA_BATCH, a.mid().man_exp(), a.rad().man_exp())
            return self.memo(key, lambda: consecutive_zetas(self, self.bits, a, first, _ZETA_BATCH))[s - first]
        # Neighbouring cumulants share their values at the design's own arguments, which are multiples of ½.
        if (2 * a).is_integer():
            return self.memo(("zeta", s, a.man_exp()), lambda: _zeta_at_half_integer(s, a, self.bits))
        return arb(s).zeta(a)

    def upper_gamma(self, a: arb, x: arb) -> arb:
        return x.gamma_upper(a)

    def hyp1f1(self, a: arb, b: arb, x: arb) -> arb:
        return x.hypgeom_1f1(a, b)


def _zeta_at_half_integer(s: int, a: arb, bits: int) -> arb:
    """With few first terms or many bits, Riemann's ζ less those terms is far quicker than Hurwitz's."""
    if not 0 < a < 24 + bits * bits // 8000:
        return arb(s).zeta(a)
    twice = int((2 * a).unique_fmpz())
    with working_precision(bits + s * twice.bit_length() + 16):
        # In halves: the sum of (k/2)^−s over k = twice, twice + 2, …
        whole = arb(s).zeta() * (2**s - 1 if twice % 2 else 1)
        return whole - sum([arb(k) ** -s for k in range(twice - 2, 0, -2)], arb(0)) * 2**s
