"""The integrals that Section 4 bounds, as it defines them.

The integrands are evaluated in mpmath. Their moduli have near-corners, so the quadrature is adaptive, in doubles.
"""

from itertools import pairwise

from mpmath import exp, fsum, inf, log, mpf, pi
from scipy.integrate import quad


def I1(expansion, mv, tolerance=1e-6):
    # The integrand is a polynomial times a Gaussian, nearly: one panel must not be mostly empty.
    ends = [0, *(t for t in (4, 8, 16, 32) if t < mv), mv]
    return 2 * _integral(lambda t: _gap(expansion, t) / t, ends, tolerance)


def I2(expansion, mv, tolerance=1e-6):
    ends = [mv + 4**k / (1 + mv) for k in range(5)]
    return 2 * _integral(lambda t: abs(expansion.phi(t)) / t, [mv, *ends], tolerance)


def fourier(expansion, tolerance=1e-6):
    """(1/2π) ∫ |φ_T − φ_{T,s}| / |t| dt. From t = 32 to e^40 it is taken in log t: for p = 2, |φ_T| is near 1/t."""
    head = I1(expansion, 32, tolerance) / 2
    tail = _integral(lambda y: _gap(expansion, exp(y)), [log(32), 5, 10, 20, 40], tolerance, beside=head)
    return (head + tail) / pi


def _gap(expansion, t):
    return abs(expansion.law.phi_T(t) - expansion.phi(t))


def _integral(f, ends, tolerance, beside=0):
    """To a relative `tolerance` of the integral plus `beside`. It is scaled, since it may be far below 1e-308."""
    panels = list(pairwise(map(mpf, ends)))
    scale = beside + max((b - a) * f(a + (b - a) * u) for a, b in panels for u in (0.2, 0.9))

    def piece(a, b):
        options = {"epsabs": tolerance / 100, "epsrel": tolerance / 10, "limit": 200}
        return quad(lambda u: float((b - a) * f(a + (b - a) * u) / scale), 0, 1, **options)

    values, errors = zip(*(piece(a, b) for a, b in panels), strict=True)
    if not sum(errors) < tolerance * (sum(values) + beside / scale) < inf:
        raise ArithmeticError("the quadrature did not settle")
    return fsum(values) * scale
