"""Another author's implementation: the paper's formulas in double precision, with a switch for each slip."""

from dataclasses import dataclass
from math import factorial, sqrt

import numpy as np
from scipy.special import eval_hermite, eval_hermitenorm, polygamma
from scipy.stats import chi2, norm


@dataclass
class Author:
    slip: str = ""

    def sizes(self, N1, N2, p1, p2):
        """(n, n1, τ1, p1, p2)."""
        N1 += {"one row more": 1, "one row fewer": -1}.get(self.slip, 0)
        N, means = N1 + N2, int(self.slip != "N for n")
        tau = (N1 - 1) / (N - 1) if self.slip == "tau" else N1 / N
        return N - means, N1 - means, tau, *((p2, p1) if self.slip == "swapped" else (p1, p2))

    def cumulant(self, N1, N2, p1, p2, s):
        n, n1, tau, p1, p2 = self.sizes(N1, N2, p1, p2)
        W = p1 + tau * p2
        order, ls = s - (self.slip != "order of psi"), np.arange(1, p1 + 1) * (self.slip != "no l")
        first = polygamma(order, (n - p1 + ls) / (1 if self.slip == "not halved" else 2)).sum()
        second = polygamma(order, (n1 - p1 - p2 + np.arange(1, p2 + 1)) / 2).sum()
        total = (-1) ** s * (first + tau**s * second - W**s * polygamma(order, (n * p1 + n1 * p2) / 2))
        return total + (s == 1) * (tau * p2 * np.log(tau) - W * np.log(W))

    def standardized(self, *design):
        k1, k2, k3, k4 = (self.cumulant(*design, s) for s in (1, 2, 3, 4))
        return k1, sqrt(k2), k3 / k2**1.5, k4 / k2**2

    def series(self, design, x, lowered):
        """The Hermite terms of order 2: of the density, or of Q₂ if `lowered` is 1."""
        _, _, k3, k4 = self.standardized(*design)
        h = eval_hermite if self.slip == "physicists" else eval_hermitenorm
        divisor = 1 if self.slip == "factorial" else factorial(2)
        second = k4 / 24 * h(4 - lowered, x) + (k3 / 6) ** 2 / divisor * h(6 - lowered, x)
        return k3 / 6 * h(3 - lowered, x) + second * (self.slip != "first order")

    def edgeworth_cdf(self, N1, N2, p1, p2, x):
        if self.slip == "scale X":
            mean, deviation, _, _ = self.standardized(N1, N2, p1, p2)
            x = (x - mean) / deviation
        correction = norm.pdf(x) * self.series((N1, N2, p1, p2), x, 1)
        return norm.sf(x) + correction if self.slip == "tail" else norm.cdf(x) - correction

    def edgeworth_pdf(self, N1, N2, p1, p2, x):
        return norm.pdf(x) * (1 + self.series((N1, N2, p1, p2), x, 0))

    def cornish_fisher_isf(self, N1, N2, p1, p2, q):
        _, deviation, k3, k4 = self.standardized(N1, N2, p1, p2)
        m = (N1 - 1 - p1 - p2 - 0.5) / 2 * deviation if self.slip == "printed" else 1
        z = norm.ppf(q) if self.slip == "tail" else norm.isf(q)
        return z + k3 / 6 * (z * z - 1) / m + (k4 / 24 * z * (z * z - 3) + k3**2 / 36 * z * (5 - 2 * z * z)) / m**2

    def large_sample_beta(self, N1, N2, p1, p2):
        _, _, tau, p1, p2 = self.sizes(N1, N2, p1, p2)
        p = p1 + p2
        second = p2 * (2 * p2**2 + 9 * p2 + 11) + 6 * p1 * p2 * (p + 3)
        return (p1 * (2 * p1**2 + 9 * p1 + 11) + second / tau - 2 / (p1 + tau * p2) * (3 * p * p + 6 * p + 2)) / 24

    def large_sample_cdf(self, N1, N2, p1, p2, x):
        """On the scale lrt."""
        N, p, tau, beta = N1 + N2, p1 + p2, self.sizes(N1, N2, p1, p2)[2], self.large_sample_beta(N1, N2, p1, p2)
        cross = 2 * p1 * p2 * ((p2 + 1) * (2 * p + p1 + 7) + 2 * (p1 + 1) * (p1 + 2))
        blocks = p1 * (p1 + 1) * (p1 + 2) * (p1 + 3) + (p2 * (p2 + 1) * (p2 + 2) * (p2 + 3) + cross) / tau**2
        gamma = (blocks - 4 / (p1 + tau * p2) ** 2 * p * (p + 1) * (p + 2)) / 48
        G0, G2, G4 = chi2.cdf(x, (p + 2) * (p - 1) / 2 + np.array([0, 2, 4]))
        omitted = beta**2 / (2 * N * N) * (G4 - 2 * G2 + G0) * (self.slip != "printed")
        return G0 + beta / N * (G2 - G0) + gamma / N**2 * (G4 - G0) + omitted
