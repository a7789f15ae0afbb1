"""The complete-data forms, derived from Mauchly's moments and not from the paper's two-step formulas.

With n = N − 1 and W = |S| / (tr S / p)^p,

    E[W^h] = p^(ph) Γ(np/2) / Γ(np/2 + ph) · Π_{i=1..p} Γ((n + 1 − i)/2 + h) / Γ((n + 1 − i)/2),

and X = −log W. Wakaki's report, which first gave such bounds, was not at hand.
"""

from mpmath import atan, factorial, fprod, fsum, log, mpf, rf, sqrt
from mpmath import psi as polygamma

from tests.oracle.moments import Law


class Mauchly(Law):
    def __init__(self, N, p):
        super().__init__()
        self.N, self.n, self.p = N, mpf(N - 1), p
        self.shapes = [(self.n + 1 - i) / 2 for i in range(1, p + 1)]
        self.a3, self.pole = self.n * p / 2, self.shapes[-1]

    def W_moment(self, h):
        return mpf(self.p) ** (self.p * h) / rf(self.a3, self.p * h) * fprod(rf(a, h) for a in self.shapes)

    def moment(self, h):
        """E[λ^h], with λ = W^(N/2)."""
        return self.W_moment(self.N * mpf(h) / 2)

    def mgf(self, z):
        return self.W_moment(-z)

    def cgf_derivative(self, s, z):
        p = self.p
        if s == 1:
            return p * (polygamma(0, self.a3 - p * z) - log(p)) - fsum(polygamma(0, a - z) for a in self.shapes)
        # Not by mpmath's Hurwitz zeta, whose tolerance is absolute.
        total = fsum(polygamma(s - 1, a - z) for a in self.shapes) - p**s * polygamma(s - 1, self.a3 - p * z)
        return (-1) ** s * total

    @property
    def m(self):
        return (self.n - self.p - mpf("0.5")) / 2 * sqrt(self.kappa(2))

    def b(self, s):
        """m^(s+1) times a bound on κ̃^(r) / r! for r = s + 3.

        The sum over the shapes is below a double integral, by the midpoint rule for a convex function; the last
        zeta is above its integral plus half its first term.
        """
        n, p, r = self.n, self.p, s + 3
        ends = (n - p - mpf("0.5")) ** (2 - r) - (n - mpf("0.5")) ** (2 - r)
        above = 2 ** (r - 1) * (factorial(r - 3) * ends - factorial(r - 1) / n**r - p * factorial(r - 2) / n ** (r - 1))
        return self.m ** (r - 2) * above / (factorial(r) * sqrt(self.kappa(2)) ** r)

    def F(self, t):
        """−log |E exp(itX)| ≥ t² F(t): each Σ_k log(1 + y²/(a + k)²) is compared with its integral over k."""

        def integral(a, y):
            return 2 * y * atan(y / a) - a * log(1 + (y / a) ** 2)

        t, p = mpf(t), self.p
        first_term = log(1 + (p * t / self.a3) ** 2)
        return (fsum(integral(a, t) for a in self.shapes) - integral(self.a3, p * t) - first_term) / (2 * t**2)
