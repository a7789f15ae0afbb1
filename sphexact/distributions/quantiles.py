"""The bases of the approximations that give critical values, and their true sizes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import batched, elementwise, value_between
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator, Numeric
from sphexact.arithmetic.result import Real, at_most_one
from sphexact.distributions.base import Distribution
from sphexact.distributions.cautions import caution, turns_back
from sphexact.engine.inversion.probability import values_at, values_at_many
from sphexact.engine.inversion.transform import log2, null_transform

# A loss of so many bits is left to the precision loop, so that ordinary levels share one evaluator and its results.
_SMALL_LOSS = 128


class ApproximateQuantiles(Distribution, ABC):
    order: int

    @overload
    def ppf(self, q: Number) -> Real: ...
    @overload
    def ppf(self, q: Numbers) -> np.ndarray: ...
    def ppf(self, q: Numbers) -> Reals:
        """The approximate x with Pr(statistic ≤ x) = q.

        Parameters
        ----------
        q : number or array_like
            Probabilities, 0 < q < 1.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda q: self._isf(1 - value_between("q", q, 0, 1)), q)

    @overload
    def isf(self, q: Number) -> Real: ...
    @overload
    def isf(self, q: Numbers) -> np.ndarray: ...
    def isf(self, q: Numbers) -> Reals:
        """The approximate critical value at level q.

        Parameters
        ----------
        q : number or array_like
            Levels, 0 < q < 1.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda q: self._isf(value_between("q", q, 0, 1)), q)

    @overload
    def size(self, q: Number) -> Real: ...
    @overload
    def size(self, q: Numbers) -> np.ndarray: ...
    def size(self, q: Numbers) -> Reals:
        """The true Type I error of rejecting above `isf(q)`, from the exact law.

        Parameters
        ----------
        q : number or array_like
            Nominal levels, 0 < q < 1.

        Returns
        -------
        Real or array of Real
        """
        return batched(lambda qs: self._sizes([value_between("q", q, 0, 1) for q in qs]), q)

    @property
    @abstractmethod
    def _title(self) -> str:
        """The expansion's name, for warnings."""

    @abstractmethod
    def _critical_X(self, ar: Numeric, q: Fraction) -> Num:
        """The critical value on the scale X."""

    @abstractmethod
    def _check_monotone(self, q: Fraction) -> None:
        """Warns if the approximation is seen to be no quantile at this level."""

    def _critical_value(self, ar: Numeric, q: Fraction) -> Num:
        return self._scale.from_X(ar, self._critical_X(ar, q))

    def _evaluator_at(self, q: Fraction) -> Evaluator:
        return self._evaluator

    def _isf(self, q: Fraction) -> Real:
        self._check_monotone(q)
        return self._evaluator_at(q).real(lambda ar: self._critical_value(ar, q))

    def _critical_W(self, q: Any) -> Real:
        """The critical value of W or Λ, for `eval`."""
        self._check_monotone(level := value_between("q", q, 0, 1))
        return self._evaluator_at(level).real(lambda ar: ar.exp(-self._critical_X(ar, level)))

    def _sizes(self, qs: Sequence[Fraction]) -> list[Real]:
        for q in qs:
            self._check_monotone(q)
        shared = self._evaluator.decide(partial(self._shared_sizes, qs)) if len(qs) > 1 else {}
        return [at_most_one(self._size(q) if (size := shared.get(q)) is None else size) for q in qs]

    def _shared_sizes(self, qs: Sequence[Fraction], ar: BallArithmetic) -> dict[Fraction, Real | None]:
        """Those that one pass over shared nodes settles. The tail is monotone, so the ends of a point enclose it."""
        points = [self._critical_X(ar, q) for q in qs]
        ends = [end for X in points for end in (X.lower(), X.upper())]
        tails = values_at_many(null_transform(ar, self.design._law), ends, ["sf"], ar.goal)
        pairs = {q: tails.get(2 * i, []) + tails.get(2 * i + 1, []) for i, q in enumerate(qs)}
        return {q: self._evaluator.accept(arb.union(*pair)) for q, pair in pairs.items() if len(pair) == 2}

    def _size(self, q: Fraction) -> Real:
        def algorithm(ar: BallArithmetic) -> list[arb]:
            return [values_at(null_transform(ar, self.design._law), self._critical_X(ar, q), ar.goal).sf]

        return self._evaluator_at(q).enclosed(algorithm)[0]


class QuantileExpansion(ApproximateQuantiles):
    """Maps a quantile of a limit law to one of the statistic."""

    @property
    @abstractmethod
    def _limit_mean(self) -> int | Fraction: ...

    @abstractmethod
    def _limit_quantile(self, q: Fraction, ar: BallArithmetic) -> arb:
        """The upper quantile of the limit law."""

    @abstractmethod
    def _expand(self, ar: Numeric, limit: Num) -> Num:
        """The expansion, on a scale of its own."""

    @abstractmethod
    def _terms(self, ar: Numeric, limit: Num) -> list[Num]:
        """What each order adds to the limit's quantile."""

    @abstractmethod
    def _to_X(self, ar: Numeric, expanded: Num) -> Num: ...

    def _to_scale(self, ar: Numeric, expanded: Num) -> Num:
        return self._scale.from_X(ar, self._to_X(ar, expanded))

    def _expanded(self, ar: Numeric, q: Fraction) -> Num:
        return self._expand(ar, ar.enclose(("limit", q), partial(self._limit_quantile, q)))

    def _critical_X(self, ar: Numeric, q: Fraction) -> Num:
        return self._to_X(ar, self._expanded(ar, q))

    def _critical_value(self, ar: Numeric, q: Fraction) -> Num:
        return self._to_scale(ar, self._expanded(ar, q))

    def _critical_X_by_order(self, ar: BallArithmetic, q: Fraction) -> list[arb]:
        """For each order up to this one."""
        limit = self._limit_quantile(q, ar)
        return [self._to_X(ar, expanded) for expanded in accumulate(self._terms(ar, limit), initial=limit)]

    def _lost_bits(self, q: Fraction) -> int:
        """In a far tail the terms cancel by about log(1/q) for each order."""
        return self.order * (log2(1 / min(q, 1 - q)) // 8).bit_length()

    def _evaluator_at(self, q: Fraction) -> Evaluator:
        if (lost := self._lost_bits(q)) < _SMALL_LOSS:
            return self._evaluator
        return self._new_evaluator(self.certify, lost + 64)

    def _check_monotone(self, q: Fraction) -> None:
        def attempt(ar: BallArithmetic) -> bool | None:
            roughly = self._limit_quantile(q, BallArithmetic(ar.bits, goal=32))
            return turns_back(partial(self._expand, ar), ar.num(self._limit_mean), roughly)

        if self._evaluator_at(q).decide(attempt):
            caution(
                f"{self._title} has turned back: at this level it is not monotone, so it is no quantile. "
                "The formula's value is used as it is."
            )
