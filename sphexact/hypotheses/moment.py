"""Reads the Γ functions of a moment formula in sympy, and checks its constants.

It walks the expression's tree and parses no text. A `Product` is walked with a value for its index, not multiplied out.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import sympy
from flint import arb
from sympy import Expr, Symbol

from sphexact.arithmetic.ball import ball, midpoint, working_precision
from sphexact.arithmetic.convert import finite_value
from sphexact.arithmetic.setting import retry_if_precision_changed
from sphexact.common.limits import MAX_PAIRS, MAX_PARAMETER_DIGITS, shown
from sphexact.errors import InputError

Indices: TypeAlias = Mapping[Symbol, int]
Power: TypeAlias = int | Fraction

_BITS = 640
# How far from 1 the factor of a misprint must be to count. sympy turns the Γ of a float into a float at once.
_TOLERANCE, _FLOAT_TOLERANCE = 1e-50, 1e-10
_MAX_FACTORS = 8 * MAX_PAIRS


class Moment:
    """A formula as constant · c^h · Π Γ(a + wh)^times. `gammas` has the times of each pair (a, w) with w > 0."""

    def __init__(self, expression: Any, h: Any) -> None:
        _check_arguments(expression, h)
        self._h, self._has_floats, self._factors = h, expression.has(sympy.Float), 0
        self._lines: dict[Expr, tuple[Expr, Expr] | None] = {}
        self._varies: dict[Expr, bool] = {}
        # The powers of each Γ(a + wh), w ≥ 0; and of each number in the constant and in c.
        self._gammas: dict[tuple[Fraction, Fraction], Power] = defaultdict(int)
        self._constant: dict[Fraction, Power] = defaultdict(int)
        self._c: dict[Fraction, Power] = defaultdict(int)
        self._read(expression, {}, 1)
        self.gammas = dict(self._checked_gammas())
        if not self.gammas:
            raise InputError(f"The moment has no Γ function of {h} that does not cancel, so U would be a constant.")

    def check_constants(self) -> None:
        """Refuses a formula that is not 1 at h = 0, or whose c is not Π W^W / Π w^w."""
        if faults := retry_if_precision_changed(lambda: list(self._faults())):
            raise InputError(f"The moment has a misprint. {' '.join(faults)}")

    def _faults(self) -> Iterator[str]:
        tolerance, h = _FLOAT_TOLERANCE if self._has_floats else _TOLERANCE, self._h
        with working_precision(_BITS):
            at_zero: dict[Fraction, Power] = defaultdict(int)
            right_c: dict[Fraction, Power] = defaultdict(int)
            for (a, w), times in self._gammas.items():
                at_zero[a] += times
                right_c[w] -= times * w
            value = _product(self._constant)
            for a, times in at_zero.items():
                value *= ball(a).gamma() ** ball(times)
            c, right = _product(self._c), _product(right_c)
            if not abs(value - 1) < tolerance:
                yield f"At {h} = 0 it must be 1, and it is off by the factor {_factor_text(value)}."
            if not abs(c / right - 1) < tolerance:
                yield (
                    f"It is off by the factor ({_factor_text(c / right)})^{h}: its constant is c^{h} with "
                    f"c = {_factor_text(c)}, and only c = Π W^W / Π w^w = {_factor_text(right)} makes 1 the largest U."
                )

    def _checked_gammas(self) -> Iterator[tuple[tuple[Fraction, Fraction], int]]:
        for (a, w), times in self._gammas.items():
            if not (times and w):
                continue
            name = f"Γ({shown(a)} {'+' if w > 0 else '−'} {shown(abs(w))}·{self._h})"
            if w < 0 or a <= 0:
                raise InputError(f"The moment has the factor {name}, and in Γ(a + wh) both a and w must be positive.")
            if times != int(times) or abs(int(times)) > MAX_PAIRS:
                raise InputError(f"{name} has the power {shown(times)}: it must be whole, and at most {MAX_PAIRS:,}.")
            yield (a, w), int(times)

    def _read(self, factor: Expr, indices: Indices, power: Power) -> None:
        """Multiplies by factor^power."""
        self._factors += 1
        if self._factors > _MAX_FACTORS:
            raise InputError(f"The moment is past the limit: it may have at most {_MAX_FACTORS:,} factors.")
        if factor.is_Mul:
            for each in factor.args:
                self._read(each, indices, power)
        elif isinstance(factor, sympy.Product):
            self._read_product(factor.function, factor.limits, indices, power)
        elif factor.is_Pow or isinstance(factor, sympy.exp):
            self._read_power(factor, indices, power)
        elif self._has_floats and self._has_h(factor) and (floats := factor.atoms(sympy.Float)):
            # sympy would round the sums that give a and w, such as x + 1 for a linear factor x.
            self._read(factor.xreplace({x: sympy.Rational(_rational(x, {})) for x in floats}), indices, power)
        elif gammas := _as_gammas(factor):
            self._read_gammas(factor, gammas, indices, power)
        elif not self._has_h(factor):
            self._constant[_number(factor, indices)] += power
        elif self._line(factor) is not None:
            self._read_gammas(factor, [(factor + 1, 1), (factor, -1)], indices, power)
        elif (rewritten := _as_product(factor)) is not None:
            self._read(rewritten, indices, power)
        else:
            raise self._no_gamma(factor)

    def _read_product(self, function: Expr, limits: Any, indices: Indices, power: Power) -> None:
        """sympy lists the outermost index last."""
        if not limits:
            self._read(function, indices, power)
            return
        index, *ends = limits[-1]
        first, last = (_rational(end, indices) for end in ends)
        if first is None or last is None or first % 1 or last % 1 or not -1 <= last - first < MAX_PAIRS:
            raise InputError(
                f"The Product over {index} runs from {shown(ends[0])} to {shown(ends[1])}: its limits must be whole "
                f"numbers, in rising order, with at most {MAX_PAIRS:,} factors."
            )
        for value in range(int(first), int(last) + 1):
            self._read_product(function, limits[:-1], {**indices, index: value}, power)

    def _read_power(self, factor: Expr, indices: Indices, power: Power) -> None:
        base, exponent = factor.args if factor.is_Pow else (sympy.E, factor.args[0])
        if not self._has_h(exponent) and (number := _rational(exponent, indices)) is not None:
            self._read(base, indices, power * number)
            return
        if self._has_h(base) or (line := self._line(exponent)) is None:
            raise self._no_gamma(factor)
        for part, powers in zip(line, (self._constant, self._c), strict=True):
            if (number := _rational(part, indices)) is None:
                powers[_number(base**part, indices)] += power
            else:
                powers[_number(base, indices)] += power * number

    def _read_gammas(self, factor: Expr, gammas: list[tuple[Expr, int]], indices: Indices, power: Power) -> None:
        for argument, sign in gammas:
            if (line := self._line(argument)) is None:
                raise self._no_gamma(factor)
            a, w = (_rational(part, indices) for part in line)
            if a is not None and w is not None:
                self._gammas[a, w] += sign * power
            elif w == 0:
                self._constant[_number(sympy.gamma(argument), indices)] += sign * power
            else:
                raise InputError(f"In {shown(factor)}, a and w of Γ(a + wh) must be rational numbers.")

    def _line(self, expression: Expr) -> tuple[Expr, Expr] | None:
        """Its value at h = 0 and its slope, if it is linear in h."""
        if expression not in self._lines:
            slope = sympy.expand(expression.diff(self._h))
            self._lines[expression] = None if slope.has(self._h) else (expression.subs(self._h, 0), slope)
        return self._lines[expression]

    def _has_h(self, expression: Expr) -> bool:
        if expression not in self._varies:
            self._varies[expression] = self._h in expression.free_symbols
        return self._varies[expression]

    def _no_gamma(self, factor: Expr) -> InputError:
        h = self._h
        return InputError(
            f"The factor {shown(factor)} is no Gamma function of {h}. A moment is a product of gamma(a + w*{h}), of "
            f"linear factors, of c**{h} and of constants, and of their powers."
        )


def _check_arguments(expression: Any, h: Any) -> None:
    if not isinstance(expression, Expr):
        raise InputError(
            f"expression = {shown(expression)} is not a sympy expression, and text is never evaluated: "
            "build the moment from sympy's symbols, gamma and Product."
        )
    if not isinstance(h, Symbol) or h not in expression.free_symbols:
        raise InputError(f"h = {shown(h)} is not a symbol of the moment: give the sympy Symbol that it was built with.")
    if others := sorted(map(str, expression.free_symbols - {h})):
        raise InputError(f"The moment still has the symbols {shown(', '.join(others))}: give them values with .subs.")


def _as_gammas(factor: Expr) -> list[tuple[Expr, int]]:
    """The arguments and signs of the Γ functions that a special function stands for."""
    match factor.func, factor.args:
        case sympy.gamma, (x,):
            return [(x, 1)]
        case sympy.factorial, (x,):
            return [(x + 1, 1)]
        case sympy.rf, (x, k):
            return [(x + k, 1), (x, -1)]
        case sympy.ff, (x, k):
            return [(x + 1, 1), (x - k + 1, -1)]
        case sympy.beta, (x, y):
            return [(x, 1), (y, 1), (x + y, -1)]
        case sympy.binomial, (x, k):
            return [(x + 1, 1), (k + 1, -1), (x - k + 1, -1)]
    return []


def _as_product(factor: Expr) -> Expr | None:
    """A multivariate Γ or a polynomial as a product, if it is one."""
    if isinstance(factor, sympy.multigamma):
        (x, p), k = factor.args, sympy.Dummy("k")
        return sympy.pi ** (p * (p - 1) / 4) * sympy.Product(sympy.gamma(x - k / 2), (k, 0, p - 1))
    product = sympy.factor(factor) if factor.is_Add and factor.is_rational_function() else factor
    return product if product.is_Mul or product.is_Pow else None


def _rational(expression: Expr, indices: Indices) -> Fraction | None:
    """Its value, if that is rational. Sums and products are done here, since sympy takes a hundred times longer."""
    if expression.is_Rational:
        return Fraction(int(expression.p), int(expression.q))
    if expression.is_Float:
        return finite_value("A number in the moment", expression)
    if expression in indices:
        return Fraction(indices[expression])
    if expression.is_Add or expression.is_Mul:
        parts = [part for each in expression.args if (part := _rational(each, indices)) is not None]
        if len(parts) == len(expression.args):
            return sum(parts[1:], parts[0]) if expression.is_Add else math.prod(parts[1:], start=parts[0])
    value = _substituted(expression, indices)
    return _rational(value, {}) if value.is_Rational or value.is_Float else None


def _substituted(expression: Expr, indices: Indices) -> Expr:
    return expression.subs({index: sympy.Integer(value) for index, value in indices.items()}).doit()


def _number(expression: Expr, indices: Indices) -> Fraction:
    """A constant: exactly if it is rational, and else to far more digits than the check needs."""
    if (exact := _rational(expression, indices)) is not None:
        return exact
    value = _substituted(expression, indices).evalf(4 * MAX_PARAMETER_DIGITS)
    if not value.is_Float:
        raise InputError(f"The factor {shown(expression)} of the moment is not a finite real number.")
    return Fraction(*map(int, sympy.Rational(value).as_numer_denom()))


def _product(powers: Mapping[Fraction, Power]) -> arb:
    return math.prod((ball(base) ** ball(power) for base, power in powers.items() if power), start=arb(1))


def _factor_text(value: arb) -> str:
    """As a simple fraction or its square root if it is one, since that points to the misprint."""
    if not value.is_finite():
        return "that is no finite real number"
    for form, number in (("{}", value), ("√({})", value * abs(value)), ("{}·√π", value / arb.pi().sqrt())):
        if 1e-6 < abs(number) < 1e12:
            simple = midpoint(number).limit_denominator(10**6)
            if abs(number / ball(simple) - 1) < 1e-30:
                return form.format(simple)
    if abs(value - 1) < 1e-6 and value != 1:
        return f"1 {'+' if value > 1 else '−'} {abs(value - 1).str(3, radius=False)}"
    return value.str(10, radius=False)
