"""The special functions of Section 4."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from sphexact.arithmetic.aliases import Numbers, Reals
from sphexact.arithmetic.ball import ball, plus_minus
from sphexact.arithmetic.convert import elementwise, exact_value, value_between
from sphexact.arithmetic.decimals import TIE_BITS
from sphexact.arithmetic.interface import Num
from sphexact.arithmetic.precision import Evaluator
from sphexact.arithmetic.result import Real
from sphexact.common.limits import MAX_DIGITS, flag, whole
from sphexact.formulas import special


def L1(v: Numbers, *, digits: int = 30, certify: bool = False) -> Reals:
    """L₁(v) = Σ v^s / (s(s+1)(s+2)) over s ≥ 1.

    Parameters
    ----------
    v : number or array_like
        In (−1, 1).
    digits, certify
        As in `Exact`.

    Returns
    -------
    Real or array of Real

    References
    ----------
    Sato and Nakagawa, Section 4, where it is a part of B(v).

    Examples
    --------
    >>> L1("6e-40", digits=5)
    1.0000e-40
    """
    return _series(special.L1, 6, v, _evaluator(digits, certify))


def L2(v: Numbers, *, digits: int = 30, certify: bool = False) -> Reals:
    """L₂(v) = Σ v^(s+1) / (s+3) over s ≥ 0.

    Parameters
    ----------
    v : number or array_like
        In (−1, 1).
    digits, certify
        As in `Exact`.

    Returns
    -------
    Real or array of Real

    References
    ----------
    Sato and Nakagawa, Section 4, where it is a part of B(v).

    Examples
    --------
    >>> L2("0.5", digits=10)
    0.2725887222
    """
    return _series(special.L2, 3, v, _evaluator(digits, certify))


def L3(v: Numbers, *, digits: int = 30, certify: bool = False) -> Reals:
    """L₃(v) = Σ v^(s+1) / ((s+2)(s+3)) over s ≥ 0.

    Parameters
    ----------
    v : number or array_like
        In (−1, 1).
    digits, certify
        As in `Exact`.

    Returns
    -------
    Real or array of Real

    References
    ----------
    Sato and Nakagawa, Section 4, where it is a part of B(v).

    Examples
    --------
    >>> L3("0.5", digits=10)
    0.1137056389
    """
    return _series(special.L3, 6, v, _evaluator(digits, certify))


def H(z: Numbers, *, digits: int = 30, certify: bool = False) -> Reals:
    """H(z) = ∫ arctan(u) / u² du from z to ∞.

    Parameters
    ----------
    z : number or array_like
        Positive, or +inf.
    digits, certify
        As in `Exact`.

    Returns
    -------
    Real or array of Real

    References
    ----------
    Sato and Nakagawa, Section 4, where it is a part of F (16).

    Examples
    --------
    >>> H(1, digits=10)  # π/4 + (log 2)/2
    1.131971754
    """
    evaluator = _evaluator(digits, certify)

    def one(given: Any) -> Real:
        if exact_value("z", given) == math.inf:
            return evaluator.constant(Fraction(0))
        z = value_between("z", given, 0, None)
        return evaluator.real(lambda ar: special.H(ar, ar.num(z)))

    return elementwise(one, z)


def _evaluator(digits: int, certify: bool) -> Evaluator:
    return Evaluator(whole("digits", digits, 1, MAX_DIGITS), flag("certify", certify))


def _series(formula: Callable[..., Num], divisor: int, values: Any, evaluator: Evaluator) -> Any:
    """A series whose first term is v / divisor."""

    def one(given: Any) -> Real:
        v = value_between("v", given, -1, 1)
        if v and abs(v) * 2 ** (evaluator.goal + 2 * TIE_BITS) < 1:
            # The closed forms cancel too deeply here. No later coefficient exceeds the first.
            return evaluator.enclosed(lambda _: [ball(v / divisor) * (1 + plus_minus(2 * ball(v)))])[0]
        return evaluator.real(lambda ar: formula(ar, ar.num(v))) if v else evaluator.constant(v)

    return elementwise(one, values)
