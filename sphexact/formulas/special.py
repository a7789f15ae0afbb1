"""The special functions of Section 4. L₁, L₂ and L₃ need 0 < |v| < 1; the precision loop absorbs their cancellation."""

from sphexact.arithmetic.interface import Arithmetic, Num


def L1(ar: Arithmetic, v: Num) -> Num:
    """Σ v^s / (s(s+1)(s+2)) over s ≥ 1."""
    return (3 * v - 2) / (4 * v) - (1 - v) * (1 - v) / (2 * v * v) * ar.log1p(-v)


def L2(ar: Arithmetic, v: Num) -> Num:
    """Σ v^(s+1) / (s+3) over s ≥ 0."""
    return -ar.log1p(-v) / (v * v) - (2 + v) / (2 * v)


def L3(ar: Arithmetic, v: Num) -> Num:
    """Σ v^(s+1) / ((s+2)(s+3)) over s ≥ 0."""
    return (1 - v) / (v * v) * ar.log1p(-v) + (2 - v) / (2 * v)


def H(ar: Arithmetic, z: Num) -> Num:
    """∫ arctan(u) / u² du from z > 0 to ∞, with the paper's two logarithms joined."""
    return ar.atan(z) / z + ar.log1p(1 / (z * z)) / 2
