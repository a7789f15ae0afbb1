"""Routes to the exact law for cases that the plain contour makes too slow: many digits, and many columns."""

from itertools import count

from mpmath import barnesg, diff, exp, factorial, fprod, fsum, gamma, log, meijerg, mp, mpf, rgamma

from tests.oracle.moments import Law


def complete_sf(N, p, x):
    """On complete data, Gauss's multiplication formula makes W = exp(−X) a product of beta variables: Meijer's G."""
    above = [mpf(N - i) / 2 for i in range(2, p + 1)]
    below = [mpf(N - 1) / 2 + mpf(k) / p for k in range(1, p)]
    return fprod(map(gamma, below)) / fprod(map(gamma, above)) * meijerg([[1], below], [above, [0]], exp(-mpf(x)))


def sf_by_residues(law, x):
    """For `Steps` whose poles are all simple. The terms fall like exp(−kx)."""
    constant = gamma(law.a3) / fprod(gamma(a) for a, _ in law.factors)

    def residues(index):
        (a, w), others = law.factors[index], law.factors[:index] + law.factors[index + 1 :]
        for k in count():
            z = (a + k) / w
            if (z - law.pole) * x > mp.prec:
                return
            rest = fprod(gamma(b - v * z) for b, v in others) * rgamma(law.a3 - law.share * z)
            yield (-1) ** k / (factorial(k) * w * z) * rest * exp(-z * (x + law.log_K))

    return constant * fsum(fsum(residues(index)) for index in range(len(law.factors)))


class ManyColumns(Law):
    """The paper's design for even p1 and p2, with Γ(a) Γ(a + 1) ⋯ Γ(a + k − 1) as G(a + k) / G(a), G being Barnes'."""

    def __init__(self, N1, N2, p1, p2):
        super().__init__()
        self.N, tau1 = N1 + N2, mpf(N1) / (N1 + N2)
        self.runs = [(mpf(self.N - 1 - p1 + l) / 2, 1, p1 // 2) for l in (1, 2)]
        self.runs += [(mpf(N1 - 1 - p1 - p2 + l) / 2, tau1, p2 // 2) for l in (1, 2)]
        self.a3, self.share = mpf((self.N - 1) * p1 + (N1 - 1) * p2) / 2, p1 + tau1 * p2
        self.K = self.share**self.share / tau1 ** (tau1 * p2)
        self.pole = min(a / w for a, w, _ in self.runs)
        self._at_zero = self._gammas(0)

    def _gammas(self, z):
        runs = fprod(barnesg(a - w * z + k) / barnesg(a - w * z) for a, w, k in self.runs)
        return runs / gamma(self.a3 - self.share * z)

    def mgf(self, z):
        return self.K**-z * self._gammas(z) / self._at_zero

    def cgf_derivative(self, s, z):
        return diff(lambda z: log(self.mgf(z)), z, s)
