"""The exact law of X by contour integration of its moment generating function.

The path is a parabola through the saddle point that opens to the right, round the poles. Along it the integrand falls
like a Gaussian, so the trapezoid rule converges geometrically. The step is halved until the sum settles.
Nothing is proved.
"""

from itertools import count

from mpmath import exp, fsum, log, mp, mpc, mpf, pi, sqrt

# Digits of the working precision that are given up to rounding, beyond those that the size of the Γ's costs.
_SLACK = 4


def sf(law, x, digits=None):
    """Pr(X > x), for x > 0, to `digits` digits or as many as the working precision leaves."""
    x = mpf(x)
    return _invert(law, x, 1, 1, digits) if x > law.kappa(1) else 1 - cdf(law, x, digits)


def cdf(law, x, digits=None):
    x = mpf(x)
    return 1 - sf(law, x, digits) if x > law.kappa(1) else -_invert(law, x, -1, 1, digits)


def pdf(law, x, digits=None):
    x = mpf(x)
    return _invert(law, x, 1 if x > law.kappa(1) else -1, 0, digits)


def _invert(law, x, side, power, digits):
    """(1/2πi) ∫ mgf(z) exp(−zx) dz / z^power, crossing the real axis on the given side of zero."""
    c = _saddle(law, x, side)
    second, third = law.cgf_derivative(2, c), law.cgf_derivative(3, c)
    bend = third / (6 * second)

    def integrand(u):
        z = mpc(c + bend * u * u, u)
        return law.mgf(z) * exp(-z * x) / z**power * mpc(1, -2 * bend * u)

    tolerance = mpf(10) ** -digits if digits else mp.eps * 10**_SLACK * (law.a3 + 2) * log(law.a3 + 2)
    return _trapezoid(integrand, 1 / sqrt(second + 1 / c**2), tolerance) / pi


def _saddle(law, x, side):
    """Roughly where mgf(z) exp(−zx) / |z| is least on one side of zero, by bisection."""

    def point(y):
        return law.pole / (1 + exp(-y)) if side > 0 else -law.pole * exp(-y)

    def slope(y):
        return law.cgf_derivative(1, point(y)) - x - 1 / point(y)

    low, high = mpf(-2), mpf(2)
    while slope(low) > 0:
        low *= 2
    while slope(high) < 0:
        high *= 2
    # The peak is about 1/√a3 wide in y at its narrowest.
    while high - low > 1 / (4 * sqrt(law.a3)):
        middle = (low + high) / 2
        low, high = (middle, high) if slope(middle) < 0 else (low, middle)
    return point((low + high) / 2)


def _trapezoid(f, step, tolerance):
    """∫₀^∞ Re f(u) du, where Re f is even and |f| falls from u = 0."""
    peak = f(mpf(0))

    def row(first, spacing):
        for k in count():
            term = f(first + k * spacing)
            if abs(term) < tolerance * abs(peak) / 100:
                return
            yield term.real

    total = step * (peak.real / 2 + fsum(row(step, step)))
    for _ in range(10):
        previous, total = total, (total + step * fsum(row(step / 2, step))) / 2
        step /= 2
        # Each halving squares the error.
        if abs(total - previous) < sqrt(tolerance) / 100 * abs(total):
            return total
    raise ArithmeticError("the trapezoid rule did not settle")
