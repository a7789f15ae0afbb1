"""The classical tests' p-values as textbooks give them, in double precision."""

import numpy as np
from scipy.stats import chi2, f


def mauchly(X, N, p, second_term=True):
    """As R's mauchly.test."""
    n = N - 1
    rho = 1 - (2 * p * p + p + 2) / (6 * p * n)
    w2 = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p * p + 3 * p + 2) / (288 * (n * p * rho) ** 2)
    first, second = chi2.sf(n * rho * X, p * (p + 1) / 2 - 1 + np.array([0, 4]))
    return first + w2 * (second - first) * second_term


def bartlett(X, N, p):
    """For a correlation matrix, with X = −log |R|."""
    return chi2.sf((N - 1 - (2 * p + 5) / 6) * X, p * (p - 1) / 2)


def box_constants(sizes, p):
    n, g = np.array(sizes) - 1.0, len(sizes)
    c1 = ((1 / n).sum() - 1 / n.sum()) * (2 * p * p + 3 * p - 1) / (6 * (p + 1) * (g - 1))
    c2 = ((1 / n**2).sum() - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (g - 1))
    return c1, c2, (g - 1) * p * (p + 1) / 2


def box_chi_square(M, sizes, p):
    c1, _, f1 = box_constants(sizes, p)
    return chi2.sf(M * (1 - c1), f1)


def box_F(M, sizes, p):
    c1, c2, f1 = box_constants(sizes, p)
    f2 = (f1 + 2) / abs(c2 - c1 * c1)
    if c2 > c1 * c1:
        return f.sf(M * (1 - c1 - f1 / f2) / f1, f1, f2)
    return f.sf(f2 * M / (f1 * (f2 / (1 - c1 + 2 / f2) - M)), f1, f2)


def rao_F(X, N, p, g):
    """With X = −log Λ."""
    q = g - 1
    t = np.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1
    f1, f2 = p * q, (N - 1 - (p + g) / 2) * t - (p * q - 2) / 2
    return f.sf(np.expm1(X / t) * f2 / f1, f1, f2)
