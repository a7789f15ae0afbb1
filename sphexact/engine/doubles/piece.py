"""One positive function on one cell, as 2^power · exp(slope·u) · P(u), and the proof of its accuracy in doubles."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_poly

from sphexact.arithmetic.ball import magnitude, midpoint
from sphexact.engine.inversion.model import Model

TOLERANCE = 1e-13
# Values are asked for times 2^lift, with lift up to this, so that those which doubles hold only roughly keep digits.
MAX_LIFT = 128
VANISHING = -1076 - MAX_LIFT  # below this power of two, a value rounds to 0 at any lift
MAX_SLOPE = 100

_ROUNDOFF = 2.0**-53
# numpy's exp, log and log1p are trusted to four units in the last place.
_LIBRARY = 8 * _ROUNDOFF
# The logarithm is summed at this fraction of its size, so that only the result can overflow.
_SHRINK = 2.0**-64
_GRID = 16


@dataclass(frozen=True)
class Piece:
    """`level` and `slope` are log 2^power and the slope, times `_SHRINK`. `power` is None if all values vanish."""

    power: int | None
    level: float
    slope: float
    coefficients: tuple[float, ...]

    def value(self, u: np.ndarray, lift: int = 0) -> np.ndarray:
        if self.power is None:
            return np.zeros_like(u)
        return np.ldexp(self._polynomial(u) * np.exp(self.slope / _SHRINK * u), self.power + lift)

    def log(self, u: np.ndarray) -> np.ndarray:
        return (self.level + (self.slope * u + np.log(self._polynomial(u)) * _SHRINK)) / _SHRINK

    def _polynomial(self, u: np.ndarray) -> np.ndarray:
        total = np.full_like(u, self.coefficients[-1])
        for coefficient in self.coefficients[-2::-1]:
            total *= u
            total += coefficient
        return total


ZERO = Piece(None, -math.inf, 0.0, (1.0,))


def rounded(model: Model, level: arb, slope: arb) -> tuple[Piece, arb]:
    """exp(level + slope·u) times the model, in doubles, and a bound on the error of the piece.

    The bound is on the relative error of `value`, and on the error of `log` over the larger of 1 and the logarithm's
    modulus. It allows for two roundings in u. It is NaN if nothing is proved.
    """
    log_two = arb(2).log()
    power = math.floor(midpoint(level / log_two)) + magnitude(model.polynomial[0])
    factor = (level - power * log_two).exp()
    balls = [c * factor for c in model.polynomial.coeffs()]
    doubles = tuple(map(float, balls))
    least, most, error = _range_and_error(balls, doubles, model.error * factor)
    vanishes = power + (abs(slope) + most.log()) / log_two < VANISHING
    piece = Piece(None if vanishes else power, float(power * log_two * _SHRINK), float(slope * _SHRINK), doubles)
    if not (least > 2 * error and (vanishes or abs(slope) < MAX_SLOPE)):
        return piece, arb.nan()

    # Errors of the logarithm add up. Each is at most its relative error over 1 − that.
    in_polynomial = error / (least - error)
    in_exponent = abs(slope - arb(piece.slope) / _SHRINK) + abs(slope) * _roundings(4)
    in_value = (in_polynomial + in_exponent + _LIBRARY + _roundings(2)).expm1()

    spread = abs(least.log()) + abs(most.log())
    in_sum = (abs(power) * log_two + 2 * abs(slope) + 2 * spread) * _roundings(2) + spread * _LIBRARY
    in_level = abs(power * log_two - arb(piece.level) / _SHRINK)
    smallest_log = (abs(power) * log_two - abs(slope) - spread).max(1)
    in_log = (in_polynomial + in_exponent + in_level + in_sum) / smallest_log
    return piece, in_log if vanishes else in_value.max(in_log)


def _range_and_error(balls: list[arb], doubles: tuple[float, ...], error: arb) -> tuple[arb, arb, arb]:
    """Bounds below and above both the true factor and the computed P on [−1, 1], and on their distance."""
    # The term of degree k meets 2k roundings through u, and 2k + 1 in Horner's rule. The constant allows for underflow.
    for k, (ball, double) in enumerate(zip(balls, doubles, strict=True)):
        error += abs(ball - double) + abs(double) * _roundings(4 * k + 1) + 2.0**-900
    polynomial = arb_poly(list(doubles))
    values = [polynomial(arb(2 * i - _GRID) / _GRID) for i in range(_GRID + 1)]
    slack = error + sum(k * abs(arb(double)) for k, double in enumerate(doubles)) / _GRID
    least = most = values[0]
    for value in values:
        least, most = least.min(value), most.max(value)
    return least - slack, most + slack, error


def _roundings(count: int) -> arb:
    """A bound on the relative effect of so many roundings."""
    return count / (1 / arb(_ROUNDOFF) - count)
