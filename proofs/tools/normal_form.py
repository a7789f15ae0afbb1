"""Rewrites the special functions in an expression by their functional equations, so that equal values look equal.

These rules are the classical facts that an identity may rest on, and there are no others:

    (ab)^s = a^s b^s, a^(s+t) = a^s a^t and log ab = log a + log b, for positive a and b
    log(a + iy) = ½ log(a² + y²) + i (π/2 − arctan(a/y)) for positive a and y, and its conjugate
    Γ(a + 1) = a Γ(a), G(a + 1) = Γ(a) G(a), ψ(a + 1) = ψ(a) + 1/a and ζ(s, a + 1) = ζ(s, a) − a^−s
"""

from collections.abc import Callable
from functools import cache

import sympy
from sympy import Expr, I

from sphexact.arithmetic.expression import log_barnes_g

# Sealed, so that sympy does not join again what a rule has split.
_Power = sympy.Function("Power")
_cancel = cache(sympy.cancel)


@cache
def normal_form(expr: Expr) -> Expr:
    if not expr.args:
        return expr
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(normal_form, expr.args))
    if expr.is_Pow:
        return normal_form(expr.base) ** expr.exp if expr.exp.is_Integer else _power(*expr.args)
    if expr.func is sympy.log:
        return _log(*expr.args)
    *others, argument = map(_cancel, expr.args)
    if expr.func is sympy.gamma:
        return _gamma(argument)
    if step := _step(expr.func, *others):
        return _shifted(lambda a: expr.func(*others, a), step, argument)
    return expr.func(*others, argument)


def _step(function: sympy.FunctionClass, *others: Expr) -> Callable[[Expr], Expr] | None:
    """f(a + 1) − f(a)."""
    if function is sympy.polygamma and others == (0,):
        return lambda a: 1 / a
    if function is sympy.zeta and others:
        return lambda a: -(a ** -others[0])
    return {sympy.loggamma: sympy.log, log_barnes_g: sympy.loggamma}.get(function)


def _shifted(f: Callable[[Expr], Expr], step: Callable[[Expr], Expr], argument: Expr) -> Expr:
    """f(argument), from f at the point a whole distance away whose constant term lies in [0, 1)."""
    distance = sympy.floor(argument.as_coeff_Add()[0]) if argument.free_symbols else 0
    base = argument - distance
    up = sum(normal_form(step(base + i)) for i in range(distance))
    down = sum(normal_form(step(base + i)) for i in range(distance, 0))
    return f(base) + up - down


def _gamma(argument: Expr) -> Expr:
    distance = sympy.floor(argument.as_coeff_Add()[0])
    return sympy.gamma(argument - distance) * sympy.expand_func(sympy.rf(argument - distance, distance))


@cache
def _positive_factors(value: Expr) -> list[tuple[Expr, int]]:
    """The primes and irreducible polynomials of a rational function if all are positive, or else the whole of it."""
    above, below = sympy.fraction(_cancel(value))
    factors = []
    for polynomial, sign in ((above, 1), (below, -1)):
        content, irreducibles = sympy.factor_list(polynomial)
        factors += [(sympy.S(factor), sign * count) for factor, count in sympy.factorrat(content).items()]
        factors += [(factor, sign * count) for factor, count in irreducibles]
    return factors if all(factor.is_positive for factor, _ in factors) else [(above / below, 1)]


def _power(base: Expr, exponent: Expr) -> Expr:
    result = sympy.S.One
    for factor, count in _positive_factors(base):
        for part, multiple in sympy.expand(count * exponent).as_coefficients_dict().items():
            whole = sympy.floor(multiple)
            result *= (factor if part == 1 else _Power(factor, part)) ** whole
            result *= 1 if multiple == whole else _Power(factor, (multiple - whole) * part)
    return result


def _log(argument: Expr) -> Expr:
    if not argument.has(I):
        return sum((count * sympy.log(factor) for factor, count in _positive_factors(argument)), sympy.S.Zero)
    a, y = map(_cancel, argument.as_real_imag())
    if not (a.is_positive and (y.is_positive or y.is_negative)):
        return sympy.log(sympy.expand(argument))
    sign = 1 if y.is_positive else -1
    return _log(a * a + y * y) / 2 + sign * I * (sympy.pi / 2 - sympy.atan(_cancel(sign * a / y)))
