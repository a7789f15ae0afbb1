"""The computable error bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
from flint import arb

from sphexact.arithmetic.aliases import Number, Numbers, Reals
from sphexact.arithmetic.ball import BallArithmetic
from sphexact.arithmetic.convert import elementwise, value_between
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.common.limits import MAX_INDEX, MAX_ORDER, MAX_THEOREM_ORDER, flag, whole
from sphexact.distributions.base import Frozen
from sphexact.distributions.bound import Bound
from sphexact.engine.bounds import minimum
from sphexact.engine.bounds.fourier import fourier_bound
from sphexact.engine.bounds.theorem import Theorem, best_on_grid
from sphexact.engine.inversion.transform import null_transform
from sphexact.errors import InputError
from sphexact.formulas import lemma
from sphexact.formulas.law import law_of
from sphexact.hypotheses.sphericity import why_not_covered


@dataclass(frozen=True)
class ErrorBounds(Frozen):
    """Computable bounds on the error of the Edgeworth expansion Q_s, with all their parts.

    All but `fourier` need sphericity, two steps at most, one group and n1 > p; and an order of at most 100, if they
    depend on it.

    Parameters
    ----------
    design : Design, another hypothesis or a GammaLaw
        The hypothesis, with the sizes of the sample.
    order : int, default 2
        The s of Q_s.
    as_printed : bool, default False
        Drops 1/k! from U₂ and Ũ₂, as the paper's Tables 1-5 do (erratum 2).
    digits, certify
        As in `Exact`.

    References
    ----------
    Sato and Nakagawa, Lemma 1 in Section 3, Theorem 2 and equations (8) to (17) in Section 4, and BOUND1 to BOUND4 in
    Section 5.

    Examples
    --------
    >>> from sphexact import Design
    >>> ErrorBounds(Design(N1=41, N2=20, p1=5, p2=5), digits=3).bound2()
    Bound(value=0.0847, v=0.950, c=0.400, c_v=0.395)
    """

    order: int = 2
    as_printed: bool = False

    @property
    def m(self) -> Real:
        """m of Lemma 1, the large parameter of the expansion."""
        return self._value(lemma.m)

    @property
    def m0(self) -> Real:
        """(n1 − p − ½) / 2."""
        return self._value(lambda _, law: lemma.m0(law))

    @overload
    def b(self, s: Number) -> Real: ...
    @overload
    def b(self, s: Numbers) -> np.ndarray: ...
    def b(self, s: Numbers) -> Reals:
        """b_s of Lemma 1.

        Parameters
        ----------
        s : int or array_like
            The index, s ≥ 0.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda s: self._value(lemma.b, whole("s", s, 0, MAX_INDEX)), s)

    @overload
    def B(self, v: Number) -> Real: ...
    @overload
    def B(self, v: Numbers) -> np.ndarray: ...
    def B(self, v: Numbers) -> Reals:
        """B(v) = Σ b_s v^s.

        Parameters
        ----------
        v : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda v: self._term(Theorem.B, _v(v)), v)

    @overload
    def R(self, k: Number, l: Number, v: Number) -> Real: ...
    @overload
    def R(self, k: Numbers, l: Numbers, v: Numbers) -> np.ndarray: ...
    def R(self, k: Numbers, l: Numbers, v: Numbers) -> Reals:
        """R_{k,l}(v): B(v)^k less its first l terms, divided by v^l.

        Parameters
        ----------
        k, l : int or array_like
            The power k ≥ 1, and the number l ≥ 0 of terms left out.
        v : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """

        def one(k: Any, l: Any, v: Any) -> Real:
            return self._term(Theorem.R, whole("k", k, 1, MAX_INDEX), whole("l", l, 0, MAX_INDEX), _v(v))

        return elementwise(one, k, l, v)

    @overload
    def c_v(self, v: Number) -> Real: ...
    @overload
    def c_v(self, v: Numbers) -> np.ndarray: ...
    def c_v(self, v: Numbers) -> Reals:
        """1 − 2v B(v), which can be negative.

        Parameters
        ----------
        v : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda v: self._term(Theorem.c_v, _v(v)), v)

    @overload
    def F(self, t: Number) -> Real: ...
    @overload
    def F(self, t: Numbers) -> np.ndarray: ...
    def F(self, t: Numbers) -> Reals:
        """F(t) of equation (16), with which |φ_λ(t)| < exp(−t² F(t)).

        Parameters
        ----------
        t : number or array_like
            Positive, and on the scale X.

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda t: self._term(Theorem.F, value_between("t", t, 0, None), self._evaluator.goal), t)

    @overload
    def U1(self, v: Number) -> Real: ...
    @overload
    def U1(self, v: Numbers) -> np.ndarray: ...
    def U1(self, v: Numbers) -> Reals:
        """U₁ of equation (8), the bound on I₁(v).

        Parameters
        ----------
        v : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        theorem = self._theorem_at_order()
        return elementwise(lambda v: self._evaluator.real(partial(theorem.U1, v=_v(v))), v)

    @overload
    def I2(self, v: Number) -> Real: ...
    @overload
    def I2(self, v: Numbers) -> np.ndarray: ...
    def I2(self, v: Numbers) -> Reals:
        """The paper's closed form (9) of I₂(v), which bounds the defining integral from above.

        Parameters
        ----------
        v : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda v: self._middle(1, _v(v), None), v)

    @overload
    def U2(self, v: Number, c: Number) -> Real: ...
    @overload
    def U2(self, v: Numbers, c: Numbers) -> np.ndarray: ...
    def U2(self, v: Numbers, c: Numbers) -> Reals:
        """U₂ of equation (10), the bound on I₂(v).

        Parameters
        ----------
        v, c : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda v, c: self._middle(2, _v(v), value_between("c", c, 0, 1)), v, c)

    @overload
    def U2_simple(self, v: Number, c: Number) -> Real: ...
    @overload
    def U2_simple(self, v: Numbers, c: Numbers) -> np.ndarray: ...
    def U2_simple(self, v: Numbers, c: Numbers) -> Reals:
        """Ũ₂ of equation (11), which bounds I₂(v) if c > 2π/(mv)² or mv ≥ √2.

        Parameters
        ----------
        v, c : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda v, c: self._middle(3, _v(v), value_between("c", c, 0, 1)), v, c)

    @overload
    def U3(self, v: Number) -> Real: ...
    @overload
    def U3(self, v: Numbers) -> np.ndarray: ...
    def U3(self, v: Numbers) -> Reals:
        """U₃ of equation (17), the bound on I₃(v). It is +inf for p = 2.

        Parameters
        ----------
        v : number or array_like
            In (0, 1).

        Returns
        -------
        Real or array of Real
        """
        return elementwise(lambda v: self._U3(_v(v)), v)

    def bound1(self, continuous: bool = False) -> Bound:
        """BOUND1: the least (U₁ + I₂ + U₃) / 2π.

        Parameters
        ----------
        continuous : bool, default False
            Takes the infimum over all admissible points, in place of the paper's grid 0.05, 0.10, …, 0.95.

        Returns
        -------
        Bound
        """
        return self._bound(1, continuous)

    def bound2(self, continuous: bool = False) -> Bound:
        """BOUND2: the least (U₁ + U₂ + U₃) / 2π.

        Parameters
        ----------
        continuous : bool, default False
            As in `bound1`.

        Returns
        -------
        Bound
        """
        return self._bound(2, continuous)

    def bound3(self, continuous: bool = False) -> Bound:
        """BOUND3: the least (U₁ + Ũ₂ + U₃) / 2π with c > 2π/(mv)².

        Parameters
        ----------
        continuous : bool, default False
            As in `bound1`.

        Returns
        -------
        Bound
        """
        return self._bound(3, continuous)

    def bound4(self, continuous: bool = False) -> Bound:
        """BOUND4: the least (U₁ + Ũ₂ + U₃) / 2π with mv ≥ √2.

        Parameters
        ----------
        continuous : bool, default False
            As in `bound1`.

        Returns
        -------
        Bound
        """
        return self._bound(4, continuous)

    def fourier(self) -> Real:
        """(1/2π) ∫ |φ_T − φ_{T,s}| / |t| dt, which Theorem 2 loosens. It exists for every design.

        Returns
        -------
        Real
        """
        return self._evaluator.enclosed(
            lambda ar: [fourier_bound(ar, null_transform(ar, self.design._law), self.order)]
        )[0]

    def _theorem(self) -> Theorem:
        if reason := why_not_covered(self.design):
            raise InputError(f"{reason}. The Fourier bound exists for every design.")
        return Theorem(self.design._law, self.order, self.as_printed)

    def _theorem_at_order(self) -> Theorem:
        """For the terms that depend on the order."""
        if self.order > MAX_THEOREM_ORDER:
            raise InputError(
                f"order = {self.order} is past the limit: for Theorem 2, order must be at most {MAX_THEOREM_ORDER}. "
                f"The Fourier bound goes to order {MAX_ORDER}."
            )
        return self._theorem()

    def _value(self, formula: Callable[..., Num], *indices: int) -> Real:
        """A formula of (ar, law, …)."""
        null = self._theorem().null
        return self._evaluator.real(lambda ar: formula(ar, law_of(ar, null), *indices))

    def _term(self, method: Callable[..., Num], *arguments: int | Fraction) -> Real:
        """A method of `Theorem`."""
        theorem = self._theorem()
        return self._evaluator.real(lambda ar: method(theorem, ar, *arguments))

    def _middle(self, kind: int, v: Fraction, c: Fraction | None) -> Real:
        theorem = self._theorem_at_order()
        return self._evaluator.real(lambda ar: theorem.middle(ar, kind, ar.num(v), None if c is None else ar.num(c)))

    def _U3(self, v: Fraction) -> Real:
        theorem = self._theorem()
        if self.design.p < 3:
            return self._evaluator.constant(math.inf)
        return self._evaluator.real(lambda ar: theorem.U3(ar, v))

    @cached_property
    def _ranker(self) -> Evaluator:
        # The remainders R cancel by v^order, and v goes down to 1/20.
        return Evaluator(5, True, self._headroom + 5 * self.order + 16)

    def _bound(self, kind: int, continuous: bool) -> Bound:
        theorem = self._theorem_at_order()
        search = self._off_grid if flag("continuous", continuous) else self._on_grid
        found = search(theorem, kind) if self.design.p > 2 else None
        return found or Bound(self._evaluator.constant(math.inf), None, None, None)

    def _on_grid(self, theorem: Theorem, kind: int) -> Bound | None:
        if not (found := self._ranker.decide(lambda ar: best_on_grid(ar, theorem, kind))):
            return None
        (v, c), constant = found[0], self._evaluator.constant
        value = self._evaluator.real(lambda ar: theorem.bound(ar, kind, v, c))
        return Bound(value, constant(v), None if c is None else constant(c), self._term(Theorem.c_v, v))

    def _off_grid(self, theorem: Theorem, kind: int) -> Bound | None:
        if not (found := self._ranker.decide(lambda ar: minimum.locate(ar, theorem, kind))):
            return None
        boundary: tuple[str, ...] = ()

        def algorithm(ar: BallArithmetic) -> list[arb]:
            nonlocal boundary
            if (least := minimum.enclose(ar, theorem, kind, found[0])) is None:
                return [arb.nan()]
            *numbers, boundary = least
            return numbers

        value, v, c, c_v = self._evaluator.enclosed(algorithm)
        return Bound(value, v, None if kind == 1 else c, c_v, boundary)


def _v(value: Any) -> Fraction:
    return value_between("v", value, 0, 1)
