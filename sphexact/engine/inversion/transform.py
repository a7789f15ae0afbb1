"""A law's cumulant generating function K, with the facts about its poles that the inversion needs.

Any law on x > 0 with K′(z) = ∫ n(t) (t − z)⁻² dt for some n ≥ 0 can be inverted.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from sphexact.arithmetic.ball import BallArithmetic, working_precision
from sphexact.arithmetic.interface import Num
from sphexact.errors import PrecisionError
from sphexact.formulas.law import cgf, law_of
from sphexact.formulas.runs import SHORT_GAMMA_RUN
from sphexact.hypotheses.factors import NullLaw, Run

# The stated effort: the precision that the size of x alone may call for.
MAX_EXPONENT_BITS = 2**14


def log2(x: Fraction) -> int:
    return x.numerator.bit_length() - x.denominator.bit_length()


def too_far_out() -> PrecisionError:
    return PrecisionError(
        "This point is too far out in a tail: probabilities are evaluated for statistics between "
        f"2^−{MAX_EXPONENT_BITS} and 2^{MAX_EXPONENT_BITS}. Beyond that, only logsf of the exact law is given."
    )


class Lattice(NamedTuple):
    """`times` copies of Γ((first + l·step − z) / (2·step)), for each l < length."""

    times: int
    first: Fraction
    step: Fraction
    length: int


class FirstPole(NamedTuple):
    """n(t) is order − fall·(t − pole) from the pole on, for at least the distance `gap`.

    It falls only in the law of one given variance, whose first pole lies on the branch point.
    """

    order: Fraction
    gap: Fraction
    fall: Fraction = Fraction(0)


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

    @cached_property
    def first_pole(self) -> FirstPole | None:
        """What the far tail rests on, for a law that knows it."""
        return None

    @cached_property
    def most(self) -> Fraction | None:
        """A bound on n(t), for a law that knows one. The far tail and the flat contours rest on it."""
        return None

    @contextmanager
    def precision(self, bits: int, *xs: Fraction) -> Iterator[BallArithmetic]:
        """An arithmetic in which K(z) − zx should come out to an absolute 2^−bits."""
        if any(abs(log2(x)) > MAX_EXPONENT_BITS for x in xs):
            raise too_far_out()
        bits += max(self._cancellation(x) + max(0, log2(self.pole) + log2(x)) for x in xs)
        bits += -bits % (8 if bits < 128 else 32)  # a few sizes, so that what each remembers is found again
        with working_precision(bits):
            if bits not in self._arithmetics:
                self._arithmetics[bits] = BallArithmetic(bits)
            yield self._arithmetics[bits]


class NullTransform(Transform):
    """X under a null hypothesis."""

    def __init__(self, law: NullLaw) -> None:
        self.law = law
        weight, terms = law.weight, law.terms
        # exp K has its poles, or zeros if `times` is negative, at multiples of `step` from `first` on.
        self.lattices = [
            Lattice(times, Fraction(run.dof * weight, 2 * run.weight), Fraction(weight, 2 * run.weight), run.length)
            for times, run in terms
        ]
        # From the branch point on, the trace adds A − Wt to n.
        self._branch_points = [] if law.trace is None else [Fraction(weight, 2)]
        self._variables = sum(abs(times) * run.length for times, run in terms)
        self._square = math.ceil(2 * law.f) + 100
        super().__init__(min([lattice.first for lattice in self.lattices] + self._branch_points))

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        return cgf(ar, law_of(ar, self.law), z)

    def _cancellation(self, x: Fraction) -> int:
        reach = max(self.law.size.bit_length(), self._square.bit_length() - log2(x))
        # Barnes' G grows like the square of its argument; a product of complex balls loses a little at each factor.
        runs = max(reach if run.length > SHORT_GAMMA_RUN else run.length // 2 for run in self.lattices)
        return reach + max(runs, self._variables.bit_length()) + 2 + self._odd_bits

    @cached_property
    def _odd_bits(self) -> int:
        """What a law of one's own may lose besides: by a large weight, a tiny f, or a zero next to the first pole."""
        heaviest = 1 / (2 * min(each.step for each in self.lattices if each.times > 0))
        zeros = [each for each in self.lattices if each.times < 0 and each.first > self.pole]
        nearness = max((each.step / (each.first - self.pole) for each in zeros), default=Fraction(1))
        return sum(max(0, log2(ratio) - 2) for ratio in (heaviest, Fraction(1, self.law.f), nearness))

    @cached_property
    def saw(self) -> tuple[Fraction, Fraction]:
        """From the first of these on, n(t) is f/2 but for saw teeth, whose integral is within ± the second."""
        begun = max([each.first + each.step * (each.length - 1) for each in self.lattices] + self._branch_points)
        return begun, sum((abs(each.times) * each.length * each.step / 4 for each in self.lattices), Fraction(0))

    @cached_property
    def drift(self) -> Fraction:
        """A bound on the modulus of the integral of n − f/2, from 0 to any t."""
        begun, teeth = self.saw
        return self.most * begun + teeth

    @cached_property
    def first_pole(self) -> FirstPole | None:
        if self.pole in self._branch_points:
            return self._pole_of_one_variance()
        order = sum(lattice.times for lattice in self.lattices if lattice.first == self.pole)
        later = [each.first + each.step if each.first == self.pole else each.first for each in self.lattices]
        return FirstPole(Fraction(order), min(later + self._branch_points) - self.pole)

    def _pole_of_one_variance(self) -> FirstPole | None:
        """Of the laws that begin at the branch point, this alone belongs to a hypothesis, and has a proved far tail."""
        assert self.law.trace is not None
        dof, weight = self.law.trace
        if dof != weight or self.law.terms != ((1, Run(dof, weight, 1)),):
            return None
        return FirstPole(Fraction(1), self.lattices[0].step, Fraction(weight, self.law.weight))

    @cached_property
    def most(self) -> Fraction:
        # From the pole on, a pair has at most w·(t − pole) + 1 poles, and a total at least Wt − A zeros.
        most = sum(
            times * length if times > 0 else -times * length * (2 * (first - self.pole) / step + length - 1) / 4
            for times, first, step, length in self.lattices
        )
        if (trace := self.law.trace) is not None:
            # The trace takes Wt − A from the branch point on, and before it Wt is at most half its weight.
            most += Fraction(max(trace), 2) - Fraction(trace.weight, self.law.weight) * self.pole
        return Fraction(most)


class ChiSquare(Transform):
    """χ² with f degrees of freedom. Arb's incomplete Γ loses all accuracy when f is large."""

    def __init__(self, f: int | Fraction) -> None:
        self.f = f
        super().__init__(Fraction(1, 2))

    def cgf(self, ar: BallArithmetic, z: Num) -> Num:
        return ar.log(1 - 2 * z) * ar.num(-self.f) / 2

    def _cancellation(self, x: Fraction) -> int:
        return math.ceil(self.f).bit_length() + 16

    @cached_property
    def first_pole(self) -> FirstPole:
        return FirstPole(Fraction(self.f, 2), self.pole)

    @cached_property
    def most(self) -> Fraction:
        return Fraction(self.f, 2)


def null_transform(ar: BallArithmetic, law: NullLaw) -> NullTransform:
    return ar.memo(("transform", law), lambda: NullTransform(law))


def chi_square(ar: BallArithmetic, f: int | Fraction) -> ChiSquare:
    return ar.memo(("chi square", f), lambda: ChiSquare(f))
