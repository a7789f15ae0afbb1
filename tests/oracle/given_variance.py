"""The law of −2 log λ where the variances are given, so that no sums of squares are pooled."""

from mpmath import exp, factorial, fsum, log, loggamma, mpf, psi

from tests.oracle.moments import Law


class GivenVariance(Law):
    """The sum of 2G₀ and of 2G − w log(2G/w) − w for each pair (a, w), where G is Gamma(a) and G₀ is Gamma(a₀).

    A pair has E exp(z(2G − w log 2G)) = 2^(−wz) (1 − 2z)^(wz − a) Γ(a − wz)/Γ(a), by the integral that defines Γ.
    """

    def __init__(self, pairs, a0):
        super().__init__()
        self.pairs = [(mpf(a), mpf(w)) for a, w in pairs]
        # The contour reads the size of the gamma functions from a3, as in the paper's law.
        self.a3, self.weight = a0 + fsum(a for a, _ in self.pairs), fsum(w for _, w in self.pairs)
        self.shift = fsum(w * (1 + log(2 / w)) for _, w in self.pairs)
        self.f = 2 * a0 + len(pairs)
        self.pole = min(mpf(1) / 2, *(a / w for a, w in self.pairs))

    @classmethod
    def from_factors(cls, factors):
        """Each is given as (pairs, a₀)."""
        return cls([pair for pairs, _ in factors for pair in pairs], fsum(a0 for _, a0 in factors))

    @classmethod
    def of_blocks(cls, rows, columns, groups=1, mean_too=False):
        """Column j of r rows has the weight r − g and a₀ = j/2; or, if the mean is given too, r and (j + 1)/2."""
        by_column = [r for r, width in zip(rows, columns, strict=True) for _ in range(width)]
        return cls.from_factors(
            [
                ([(mpf(r - groups - j) / 2, r if mean_too else r - groups)], mpf(j + 1 if mean_too else j) / 2)
                for j, r in enumerate(by_column)
            ]
        )

    def mgf(self, z):
        gammas = fsum(loggamma(a - w * z) - loggamma(a) for a, w in self.pairs)
        return exp(gammas - (self.a3 - self.weight * z) * log(1 - 2 * z) - z * self.shift)

    def cgf_derivative(self, s, z):
        u = 1 - 2 * z
        polygammas = fsum((-w) ** s * psi(s - 1, a - w * z) for a, w in self.pairs)
        # Leibniz's rule, for the product of a3 − weight·z and −log u.
        of_log = [-log(u) if k == 0 else factorial(k - 1) * (2 / u) ** k for k in (s - 1, s)]
        product = (self.a3 - self.weight * z) * of_log[1] - s * self.weight * of_log[0]
        return polygammas + product - (self.shift if s == 1 else 0)
