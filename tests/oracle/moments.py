"""Section 3: the null moments of λ, and the characteristic function and cumulants of X = −(2/N) log λ."""

from functools import cache, cached_property
from itertools import accumulate

from mpmath import exp, fprod, fsum, gamma, log, loggamma, mpf, psi, sqrt


class Law:
    """What follows from `mgf(z)` = E[exp(zX)] and `cgf_derivative(s, z)`. `pole` is the first pole of `mgf`."""

    def __init__(self):
        self.kappa = cache(lambda s: self.cgf_derivative(s, 0))

    def kappa_T(self, s):
        return self.kappa(s) / self.kappa(2) ** (mpf(s) / 2)

    def phi_lambda(self, t):
        return self.mgf(1j * mpf(t))

    def phi_T(self, t):
        t_tilde = mpf(t) / sqrt(self.kappa(2))
        return exp(-1j * t_tilde * self.kappa(1)) * self.phi_lambda(t_tilde)

    def from_T(self, t):
        """The value of X at which T = t."""
        return self.kappa(1) + mpf(t) * sqrt(self.kappa(2))


class TwoStep(Law):
    """The paper's design. a1, a2 and a3 are the arguments of Γ, named as in Appendix A."""

    def __init__(self, N1, N2, p1, p2):
        super().__init__()
        self.N1, self.N, self.p1, self.p2, self.p = N1, N1 + N2, p1, p2, p1 + p2
        self.n, self.n1, self.tau1 = self.N - 1, N1 - 1, mpf(N1) / self.N
        self.a1 = [mpf(self.n - p1 + l) / 2 for l in range(1, p1 + 1)]
        self.a2 = [mpf(self.n1 - self.p + l) / 2 for l in range(1, p2 + 1)]
        self.a3 = mpf(self.n * p1 + self.n1 * p2) / 2
        self.pole = min(self.a1[:1] + [a / self.tau1 for a in self.a2[:1]])

    def moment(self, h):
        """E[λ^h]."""
        N, N1, p1, p2, h = mpf(self.N), mpf(self.N1), self.p1, self.p2, mpf(h)
        cells = N * p1 + N1 * p2
        return (
            (cells ** (cells / 2) / (N ** (N * p1 / 2) * N1 ** (N1 * p2 / 2))) ** h
            * fprod(gamma(a + N * h / 2) / gamma(a) for a in self.a1)
            * fprod(gamma(a + N1 * h / 2) / gamma(a) for a in self.a2)
            * gamma(self.a3)
            / gamma(self.a3 + cells * h / 2)
        )

    def mgf(self, z):
        """The paper's φ_λ(t), with z for it."""
        tau1, p1, p2 = self.tau1, self.p1, self.p2
        K = (p1 + tau1 * p2) ** (p1 + tau1 * p2) / tau1 ** (tau1 * p2)
        above = fprod(gamma(a - z) for a in self.a1) * fprod(gamma(a - tau1 * z) for a in self.a2)
        return K**-z * above / gamma(self.a3 - (p1 + tau1 * p2) * z) * self._constant

    @cached_property
    def _constant(self):
        return gamma(self.a3) / fprod(gamma(a) for a in self.a1 + self.a2)

    def cgf_derivative(self, s, z):
        """At z = 0, the paper's κ_λ^(s)."""
        tau1, p1, p2 = self.tau1, self.p1, self.p2
        polygammas = (-1) ** (s - 1) * (
            (p1 + tau1 * p2) ** s * psi(s - 1, self.a3 - (p1 + tau1 * p2) * z)
            - fsum(psi(s - 1, a - z) for a in self.a1)
            - tau1**s * fsum(psi(s - 1, a - tau1 * z) for a in self.a2)
        )
        if s > 1:
            return polygammas
        return -(p1 + tau1 * p2) * log(p1 + tau1 * p2) + tau1 * p2 * log(tau1) + polygammas


class Steps(Law):
    """Any number of steps and groups, which the paper does not treat.

    Column j, seen in r rows of g groups, leaves a residual sum of squares σ² χ²(r − g − j + 1) on the columns before
    it. These are independent, and λ = Π (residual / r)^(r/2) / (total / Σ r)^(Σ r / 2) is independent of the total.
    """

    def __init__(self, rows, columns, groups):
        super().__init__()
        self.N = rows[0]
        blocks = list(zip(rows, columns, groups, accumulate(columns), strict=True))
        # Each factor is (half the degrees of freedom, the rows as a share of N).
        self.factors = [
            (mpf(r - g - j + 1) / 2, mpf(r) / self.N) for r, c, g, last in blocks for j in range(last - c + 1, last + 1)
        ]
        self.a3 = mpf(sum((r - g) * c for r, c, g, _ in blocks)) / 2
        self.share = fsum(w for _, w in self.factors)
        self.log_K = self.share * log(self.share) - fsum(w * log(w) for _, w in self.factors)
        self.pole = min(a / w for a, w in self.factors)

    def moment(self, h):
        return self.mgf(-self.N * mpf(h) / 2)

    def mgf(self, z):
        return exp(self._log_gammas(z) - self._at_zero - z * self.log_K)

    def _log_gammas(self, z):
        return fsum(loggamma(a - w * z) for a, w in self.factors) - loggamma(self.a3 - self.share * z)

    @cached_property
    def _at_zero(self):
        return self._log_gammas(0)

    def cgf_derivative(self, s, z):
        residuals = fsum((-w) ** s * psi(s - 1, a - w * z) for a, w in self.factors)
        return residuals - (-self.share) ** s * psi(s - 1, self.a3 - self.share * z) - (s == 1) * self.log_K
