"""Section 3's Edgeworth expansion, and the Cornish-Fisher expansion of Theorem 3."""

from functools import cache
from itertools import combinations, pairwise

from mpmath import erfinv, exp, factorial, fprod, fsum, hermite, mpf, ncdf, npdf, sqrt


def composition_sum(term, k, j):
    """Σ term(s₁) ⋯ term(s_k) over s₁ + … + s_k = j."""
    terms = [term(s) for s in range(j + 1)]
    dividers = combinations(range(j + k - 1), k - 1)
    return fsum(fprod(terms[b - a - 1] for a, b in pairwise((-1, *cuts, j + k - 1))) for cuts in dividers)


def h(r, x):
    """The probabilists' Hermite polynomial; mpmath's is the physicists'."""
    return hermite(r, x / sqrt(2)) / sqrt(2) ** r


class Edgeworth:
    def __init__(self, law, s):
        self.law, self.s = law, s
        self.indices = [(k, j) for k in range(1, s + 1) for j in range(s - k + 1)]
        self.gamma = cache(lambda k, j: composition_sum(lambda i: law.kappa_T(i + 3) / factorial(i + 3), k, j))

    def series(self, term):
        """Σ_k Σ_j γ_{k,j} term(3k + j) / k!."""
        return fsum(self.gamma(k, j) / factorial(k) * term(3 * k + j) for k, j in self.indices)

    def phi(self, t):
        """φ_{T,s}(t)."""
        t = mpf(t)
        return exp(-(t**2) / 2) * (1 + self.series(lambda r: (1j * t) ** r))

    def Q(self, x):
        x = mpf(x)
        return ncdf(x) - npdf(x) * self.series(lambda r: h(r - 1, x))

    def upper(self, x):
        """1 − Q_s(x)."""
        x = mpf(x)
        return ncdf(-x) + npdf(x) * self.series(lambda r: h(r - 1, x))

    def density(self, x):
        x = mpf(x)
        return npdf(x) * (1 + self.series(lambda r: h(r, x)))


def h_alpha(law, alpha, m=1):
    """Theorem 3. It is printed with Lemma 1's m; m = 1 is right, since the cumulants already carry those powers."""
    z = sqrt(2) * erfinv(1 - 2 * mpf(alpha))
    k3, k4 = law.kappa_T(3), law.kappa_T(4)
    return z + k3 * (z**2 - 1) / (6 * m) + (k4 * z * (z**2 - 3) / 24 + k3**2 * z * (5 - 2 * z**2) / 36) / m**2
