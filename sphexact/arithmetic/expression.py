"""sympy's expressions, in which the derivations and the proofs read the formulas."""

from collections.abc import Hashable
from typing import Any

import sympy

from sphexact.arithmetic.interface import Arithmetic, Num

# sympy has no Barnes G. A proof that needs it supplies its functional equation.
log_barnes_g = sympy.Function("log_barnes_g")


class SympyArithmetic(Arithmetic):
    """Sizes and indices may be symbols here, wherever a formula does not loop over them."""

    def __init__(self) -> None:
        self._memo: dict[Hashable, Any] = {}

    def num(self, value: Any) -> Num:
        return sympy.sympify(value, strict=True)

    @property
    def pi(self) -> Num:
        return sympy.pi

    def complex(self, real: Num, imag: Num) -> Num:
        return real + sympy.I * imag

    def log1p(self, x: Num) -> Num:
        return sympy.log(1 + x)

    def hyp1f1(self, a: Num, b: Num, x: Num) -> Num:
        return sympy.hyper([a], [b], x)

    real = staticmethod(sympy.re)
    exp = staticmethod(sympy.exp)
    log = staticmethod(sympy.log)
    sqrt = staticmethod(sympy.sqrt)
    atan = staticmethod(sympy.atan)
    erfc = staticmethod(sympy.erfc)
    gamma = staticmethod(sympy.gamma)
    log_gamma = staticmethod(sympy.loggamma)
    log_barnes_g = staticmethod(log_barnes_g)
    digamma = staticmethod(sympy.digamma)
    hurwitz_zeta = staticmethod(sympy.zeta)
    upper_gamma = staticmethod(sympy.uppergamma)
