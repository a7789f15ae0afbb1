"""Independent columns with unequal variances: X is a mixture of laws of the null kind.

Columns of one variance form a level. X is a statistic within the levels, whose law is that of the null hypothesis,
plus one between them. With θ = 1 − β/λ, its transform is exp K(z) · R(z), where K is the null law's and

    R(z) = Π (λ/β)^−m · Σ c_k (A)_k / (A − Wz)_k,      Σ c_k t^k = Π (1 − θt)^−(m − wz).

The centre β is the least variance, which makes every weight of the mixture positive, unless `about` moves it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from sphexact.arithmetic.ball import BallArithmetic, ball
from sphexact.arithmetic.interface import Num
from sphexact.engine.inversion.transform import Transform, null_transform
from sphexact.hypotheses.factors import NullLaw, column_blocks


class Level(NamedTuple):
    """Columns whose variance is `variance` times the least, with half their degrees of freedom and their weight."""

    variance: Num
    m: Num
    w: Num


class Mixture:
    """The levels in rising order, as exact rationals. The first has the variance 1.

    `law` is that of sphericity, and `variances` has one for each column.
    """

    def __init__(self, ar: BallArithmetic, law: NullLaw, variances: Sequence[Fraction]) -> None:
        self.null = null_transform(ar, law)
        least, totals = min(variances), dict.fromkeys(variances, (0, 0))
        for block in column_blocks(law):
            for variance, count in Counter(variances[block.end - block.width : block.end]).items():
                degrees, weight = totals[variance]
                totals[variance] = degrees + count * block.degrees, weight + count * block.rows
        self.levels = [
            Level(variance / least, Fraction(degrees, 2), Fraction(weight, law.weight))
            for variance, (degrees, weight) in sorted(totals.items())
        ]
        self.A, self.W = sum(level.m for level in self.levels), sum(level.w for level in self.levels)
        self.centre = Fraction(1)
        # Kept exactly: a variance within a rounding of 1 still has a θ of known sign.
        self.thetas = [1 - 1 / level.variance for level in self.levels]
        self._shapes = Counter((level.m, level.w) for level in self.levels)
        self._balls: dict[int, list[Level]] = {}

    def about(self, centre: Fraction) -> Mixture:
        """The same law, expanded about another variance. Its θ, and the weights of its terms, have either sign."""
        moved = copy(self)
        moved.centre, moved.thetas = centre, [1 - centre / level.variance for level in self.levels]
        return moved

    def balls(self, bits: int) -> list[Level]:
        """The levels in balls. It must be called inside `working_precision(bits)`."""
        if bits not in self._balls:
            self._balls[bits] = [Level(*map(ball, level)) for level in self.levels]
        return self._balls[bits]

    def pairs(self, bits: int, z: Num) -> list[tuple[arb, Num]]:
        """θ and m − wz for each level whose θ is not zero."""
        return [(ball(t), m - w * z) for t, (_, m, w) in zip(self.thetas, self.balls(bits), strict=True) if t]

    def log_first_weight(self, bits: int) -> arb:
        """log Π (λ/β)^−m, the weight of the null law in the mixture."""
        centre = ball(self.centre)
        return -sum(m * (variance / centre).log() for variance, m, _ in self.balls(bits))

    def between(self, ar: BallArithmetic, z: Num) -> Num:
        """The cumulant generating function of the statistic between the levels, if their variances were equal."""
        total = -_gamma_part(ar, self.A, self.W, z)
        return total + sum(count * _gamma_part(ar, m, w, z) for (m, w), count in self._shapes.items())

    def last_break(self, terms: int) -> Fraction:
        """A t past which no component of the first `terms` terms has more poles, less zeros, than there are levels."""
        return max((m + terms if variance > 1 else m) / w for variance, m, w in self.levels)


def _gamma_part(ar: BallArithmetic, m: Fraction | int, w: Fraction | int, z: Num) -> Num:
    shape, weight = ball(m), ball(w)
    return (shape - weight * z).lgamma() - ar.memo(("log gamma", m), shape.lgamma) + z * weight * weight.log()


class MixtureTransform(Transform):
    """A function of a mixture that has the null law's pole, and needs about its precision."""

    def __init__(self, mixture: Mixture) -> None:
        self.mixture = mixture
        super().__init__(mixture.null.pole)

    def _cancellation(self, x: Fraction) -> int:
        return self.mixture.null._cancellation(x) + int(self.mixture.levels[-1].variance).bit_length()


class Within(MixtureTransform):
    """The statistic within the levels. Its first pole is not before `pole`, which is all that the bounds ask."""

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        return self.mixture.null.cgf(ar, z) - self.mixture.between(ar, z)
