"""Theorem 1, and the quantiles ℓ₁ and ℓ₂ of Section 5.3. `as_printed=False` adds the terms in β² that both omit."""

from mpmath import findroot, gammainc, inf, log, mpf


def G(k, x):
    """The χ² distribution function."""
    return gammainc(mpf(k) / 2, 0, x / 2, regularized=True)


def chi_square(f, alpha):
    """The upper 100α percentile."""

    def excess(x):
        return log(gammainc(mpf(f) / 2, x / 2, inf, regularized=True) / mpf(alpha))

    low, high = mpf(f), mpf(f)
    while excess(low) < 0:
        low /= 2
    while excess(high) > 0:
        high *= 2
    return findroot(excess, (low, high), solver="anderson", maxsteps=200)


class Theorem1:
    def __init__(self, law, as_printed=False):
        N, p, p1, p2, tau1 = law.N, law.p, law.p1, law.p2, law.tau1
        self.N, self.as_printed = mpf(N), as_printed
        self.f = (p + 2) * (p - 1) // 2
        self.beta = (
            p1 * (2 * p1**2 + 9 * p1 + 11)
            + 1 / tau1 * (p2 * (2 * p2**2 + 9 * p2 + 11) + 6 * p1 * p2 * (p + 3))
            - 2 / (p1 + tau1 * p2) * (3 * p**2 + 6 * p + 2)
        ) / 24
        mixed = 2 * p1 * p2 * ((p2 + 1) * (2 * p + p1 + 7) + 2 * (p1 + 1) * (p1 + 2))
        self.gamma = (
            p1 * (p1 + 1) * (p1 + 2) * (p1 + 3)
            + 1 / tau1**2 * (p2 * (p2 + 1) * (p2 + 2) * (p2 + 3) + mixed)
            - 4 / (p1 + tau1 * p2) ** 2 * p * (p + 1) * (p + 2)
        ) / 48
        self.rho = 1 - 4 * self.beta / ((p + 2) * (p - 1) * N)
        self.gamma_star = -2 * self.beta**2 / ((p + 2) * (p - 1)) + self.gamma
        self.M = self.rho * N

    def cdf(self, x):
        """Pr(−2 log λ ≤ x)."""
        f, N, x = self.f, self.N, mpf(x)
        printed = G(f, x) + self.beta / N * (G(f + 2, x) - G(f, x)) + self.gamma / N**2 * (G(f + 4, x) - G(f, x))
        omitted = self.beta**2 / (2 * N**2) * (G(f + 4, x) - 2 * G(f + 2, x) + G(f, x))
        return printed if self.as_printed else printed + omitted

    def modified_cdf(self, x):
        """Pr(−2ρ log λ ≤ x)."""
        f, x = self.f, mpf(x)
        return G(f, x) + self.gamma_star / self.M**2 * (G(f + 4, x) - G(f, x))

    def l1(self, alpha):
        f, N, u = self.f, self.N, chi_square(self.f, alpha)
        printed = u + 2 * self.beta / (N * f) * u + 2 * self.gamma / (N**2 * f * (f + 2)) * u * (u + f + 2)
        omitted = 2 * self.beta**2 * u * (f + 2 - u) / (f**2 * (f + 2) * N**2)
        return printed if self.as_printed else printed + omitted

    def l2(self, alpha):
        f, u = self.f, chi_square(self.f, alpha)
        return u + 2 * self.gamma_star / (self.M**2 * f * (f + 2)) * u * (u + f + 2)
