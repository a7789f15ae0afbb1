"""What is defined by an equation or a maximum: quantiles, and the largest error of an expansion."""

import numpy as np
from mpmath import erfinv, factorial, findroot, fsum, log, mp, mpf, sqrt, taylor

from tests.oracle.contour import cdf, pdf, sf
from tests.oracle.edgeworth import Edgeworth, h_alpha


def isf(law, alpha, digits):
    """The x with Pr(X > x) = α, by the secant method from Theorem 3. It is meant for the usual levels."""
    start = law.from_T(h_alpha(law, alpha))
    return _secant(lambda x: log(sf(law, x, digits) / mpf(alpha)), start, sqrt(law.kappa(2)) / 100, digits)


def cornish_fisher(law, s, alpha):
    """The expansion of any order, by its definition.

    Give the r-th cumulant of T the factor ε^(r−2), and solve Q_s(x) = 1 − α. This is the Taylor polynomial of x in ε,
    of degree s, at ε = 1.
    """
    z, expansion = sqrt(2) * erfinv(1 - 2 * mpf(alpha)), Edgeworth(law, s)
    weights = {(k, j): expansion.gamma(k, j) / factorial(k) for k, j in expansion.indices}

    def quantile(epsilon):
        expansion.series = lambda term: fsum(w * epsilon ** (k + j) * term(3 * k + j) for (k, j), w in weights.items())
        return findroot(lambda x: expansion.upper(x) - mpf(alpha), z)

    return fsum(taylor(quantile, 0, s))


def max_error(law, s, digits):
    """sup |Pr(T ≤ t) − Q_s(t)| and its t, which must lie inside the support. The densities are equal there."""
    expansion, sd = Edgeworth(law, s), sqrt(law.kappa(2))

    def slope(t):
        return pdf(law, law.from_T(t), digits) * sd - expansion.density(t)

    # The error is flat at its peak, so half the digits of t give all of its own.
    at = _secant(slope, _worst_on_a_grid(expansion), mpf("1e-4"), digits // 2)
    return abs(cdf(law, law.from_T(at), digits) - expansion.Q(at)), at


def _worst_on_a_grid(expansion):
    """By Gil-Pelaez's formula and the midpoint rule, in doubles. The step puts the aliases 31 deviations away."""
    step, nodes, gaps = 0.2, [], []
    for node in np.arange(step / 2, 200, step):
        exact, expanded = expansion.law.phi_T(node), expansion.phi(node)
        nodes.append(node)
        gaps.append(complex(exact - expanded) / node)
        if abs(exact) + abs(expanded) < 1e-10:
            break
    grid = np.arange(-8, 8, 0.002)
    errors = (np.exp(-1j * np.outer(grid, nodes)) @ gaps).imag
    return mpf(grid[np.argmax(abs(errors))])


def _secant(f, start, step, digits):
    """A root of f. Unlike `findroot` it keeps the working precision, on which the cost of a contour depends."""
    x, value, previous = start + step, f(start + step), f(start)
    for _ in range(20):
        step *= value / (previous - value)
        x += step
        if abs(step) < abs(x) * mp.power(10, -digits):
            return x
        previous, value = value, f(x)
    raise ArithmeticError("the secant method did not settle")
