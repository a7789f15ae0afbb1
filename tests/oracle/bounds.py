"""Lemma 1, the terms of Theorem 2, and BOUND1-4 of Section 5.2."""

from collections import namedtuple
from functools import cache, cached_property
from itertools import accumulate, pairwise

from mpmath import atan, exp, factorial, fsum, gamma, gammainc, hyp1f1, inf, log, mp, mpf, pi, quad, sqrt

from tests.oracle.edgeworth import Edgeworth, composition_sum

GRID = [f"0.{5 * i:02}" for i in range(1, 20)]

Minimum = namedtuple("Minimum", "value v c")


def L1(v):
    v = mpf(v)
    return (3 * v - 2) / (4 * v) - (1 - v) ** 2 / (2 * v**2) * log(1 - v) if v else v


def L2(v):
    v = mpf(v)
    return -log(1 - v) / v**2 - (2 + v) / (2 * v) if v else v


def L3(v):
    v = mpf(v)
    return (1 - v) / v**2 * log(1 - v) + (2 - v) / (2 * v) if v else v


def H(z):
    z = mpf(z)
    return atan(z) / z - log(z) + log(1 + z**2) / 2


class Lemma:
    """What does not depend on the order s."""

    def __init__(self, law):
        self.law = law
        self.m0 = (law.n1 - law.p - mpf(1) / 2) / 2
        self.m = self.m0 * sqrt(law.kappa(2))

    def _ratios(self):
        """n1 − p − ½ over each of its four denominators."""
        law, half = self.law, mpf(1) / 2
        return [2 * self.m0 / d for d in (law.n - law.p1 - half, law.n - half, law.n1 - law.p1 - half, law.n)]

    def b(self, s):
        n, p1, p2, tau1, kappa2 = self.law.n, self.law.p1, self.law.p2, self.law.tau1, self.law.kappa(2)
        r1, r2, r3, r4 = self._ratios()
        return (
            2 / (kappa2 * (s + 1) * (s + 2) * (s + 3)) * (r1 ** (s + 1) - r2 ** (s + 1))
            + 2 * tau1**2 / (kappa2 * (s + 1) * (s + 2) * (s + 3)) * (tau1 ** (s + 1) - (tau1 * r3) ** (s + 1))
            - (2 / (kappa2 * (s + 3) * n**2) + 2 * (p1 + tau1 * p2) / (kappa2 * (s + 2) * (s + 3) * n)) * r4 ** (s + 1)
        )

    def B(self, v):
        n, p1, p2, tau1, v = self.law.n, self.law.p1, self.law.p2, self.law.tau1, mpf(v)
        r1, r2, r3, r4 = self._ratios()
        bracket = (
            L1(r1 * v)
            - L1(r2 * v)
            + tau1**2 * (L1(tau1 * v) - L1(tau1 * r3 * v))
            - L2(r4 * v) / n**2
            - (p1 + tau1 * p2) / n * L3(r4 * v)
        )
        return 2 / (v * self.law.kappa(2)) * bracket

    def R(self, k, l, v):
        v = mpf(v)
        return v**-l * (self.B(v) ** k - fsum(composition_sum(self.b, k, j) * v**j for j in range(l)))

    def c_v(self, v):
        return 1 - 2 * mpf(v) * self.B(v)

    def F(self, t):
        law, t = self.law, mpf(t)
        weight = law.p1 + law.tau1 * law.p2
        return (
            law.a3 * H(law.a3 / (weight * t))
            + log(law.a3)
            - fsum(a * H(a / t) for a in law.a1)
            - fsum(a * H(a / (law.tau1 * t)) for a in law.a2)
            - log(law.a3**2 + weight**2 * t**2) / 2
        ) / t**2

    def U3(self, v):
        return self._U3_between(v, inf) if self.law.p >= 3 else inf

    @cached_property
    def U3_on_grid(self):
        """Each stretch between two grid points is integrated once."""
        pieces = [self._U3_between(v, w) for v, w in pairwise(GRID)] + [self.U3(GRID[-1])]
        return dict(zip(reversed(GRID), accumulate(reversed(pieces)), strict=True))

    def _U3_between(self, v, w):
        start, end = log(self.m0 * mpf(v)), log(self.m0 * mpf(w))
        # log a3 and H's logarithms cancel, and a3 multiplies what is left.
        noise = mp.eps * 1000 * self.law.a3 * log(self.law.a3 + 2)
        return 2 * _integral_of_decay(lambda y: exp(2 * y) * self.F(exp(y)), start, end, noise)


def _integral_of_decay(g, start, end, tolerance):
    """∫ exp(−g(y)) dy over stretches of doubling length. It is scaled, as quad's tolerance is absolute."""
    first, total, precision = g(start), 0, mp.prec
    length = 1 / max(1, (g(start + mpf("0.001")) - first) * 100)

    def scaled(y):
        with mp.workprec(precision):
            return exp(first - g(y))

    while start < end and scaled(start) > tolerance / 100:
        stop = min(start + length, end)
        with mp.workprec(int(-log(tolerance, 2))):
            piece, error = quad(scaled, [start, stop], method="gauss-legendre", error=True)
        if error > 100 * tolerance:
            raise ArithmeticError("the quadrature did not settle")
        total, start, length = total + piece, stop, 2 * length
    return total * exp(-first)


def _head(r, end, c=1):
    """∫₀^end t^r exp(−c t²/2) dt, for c of either sign."""
    return end ** (r + 1) / (r + 1) * hyp1f1(mpf(r + 1) / 2, mpf(r + 3) / 2, -c * end**2 / 2)


def _tail(r, start):
    """∫_start^∞ t^r exp(−t²/2) dt."""
    return 2 ** (mpf(r - 1) / 2) * gammainc(mpf(r + 1) / 2, start**2 / 2, inf)


class Bounds(Lemma):
    """`as_printed` leaves 1/k! out of U₂ and Ũ₂, as Section 5.2 and the tables do."""

    def __init__(self, law, s, as_printed=False):
        super().__init__(law)
        self.s, self.as_printed, self.expansion = s, as_printed, Edgeworth(law, s)
        self.U1, self._gamma_sum = cache(self._U1), cache(self._sum_of_gammas)

    def _U1(self, v):
        s, m, v = self.s, self.m, mpf(v)
        kept = fsum(self.R(k, s - k + 1, v) / factorial(k) * _head(s + 2 * k, m * v) for k in range(1, s + 1))
        rest = self.B(v) ** (s + 1) / factorial(s + 1) * _head(3 * s + 2, m * v, self.c_v(v))
        return 2 / m ** (s + 1) * (kept + rest)

    def I2(self, v):
        start = self.m * mpf(v)
        return 2 * (_tail(-1, start) + self.expansion.series(lambda r: _tail(r - 1, start)))

    def _sum_of_gammas(self, c):
        return fsum(
            self.expansion.gamma(k, j)
            / (1 if self.as_printed else factorial(k))
            * (c / 2) ** (-mpf(3 * k + j) / 2)
            * gamma(mpf(3 * k + j) / 2)
            for k, j in self.expansion.indices
        )

    def U2(self, v, c):
        m, v, c = self.m, mpf(v), mpf(c)
        return exp(-(m**2) * v**2 / 2 * (1 - c)) * (sqrt(2 * pi / c) / (m * v) + self._gamma_sum(c))

    def U2_simple(self, v, c):
        m, v, c = self.m, mpf(v), mpf(c)
        return exp(-(m**2) * v**2 / 2 * (1 - c)) * (1 + self._gamma_sum(c))

    def BOUND1(self):
        return self._least(lambda v, _: self.I2(v), [(v, None) for v in GRID])

    def BOUND2(self):
        return self._least(self.U2, [(v, c) for v in GRID for c in GRID])

    def BOUND3(self):
        points = [(v, c) for v in GRID for c in GRID if mpf(c) > 2 * pi / (self.m * mpf(v)) ** 2]
        return self._least(self.U2_simple, points)

    def BOUND4(self):
        return self._least(self.U2_simple, [(v, c) for v in GRID for c in GRID if mpf(v) >= sqrt(2) / self.m])

    def _least(self, middle, points):
        if not points or self.law.p < 3:
            return Minimum(inf, None, None)
        return min(Minimum((self.U1(v) + middle(v, c) + self.U3_on_grid[v]) / (2 * pi), v, c) for v, c in points)
