"""The saddlepoint series from its definition, with no care for the mean but more digits.

Its terms are the coefficients of ε^2k in E exp(Σ λ_r ε^(r−2) (iZ)^r / r!) / (u + iZε), for a standard normal Z, and
for the density the same without the denominator.
"""

from mpmath import exp, fac2, factorial, findroot, fsum, log, mpf, ncdf, npdf, sign, sqrt


class Saddlepoint:
    """`law` must hold about 2·order + 3 more digits for each leading zero of u."""

    def __init__(self, law, order):
        self.law, self.order = law, order

    def saddle(self, x):
        def z(y):
            return self.law.pole * (1 - exp(-y))

        def excess(y):
            return log(self.law.cgf_derivative(1, z(y)) / x)

        low, high = mpf(-1), mpf(1)
        while excess(low) > 0:
            low *= 2
        while excess(high) < 0:
            high += 1
        for _ in range(12):
            middle = (low + high) / 2
            low, high = (middle, high) if excess(middle) < 0 else (low, middle)
        return z(findroot(excess, (low, high), verify=False))

    def values(self, x):
        """The lower tail, the upper tail and the density."""
        z, orders = self.saddle(mpf(x)), range(self.order + 1)
        sigma = sqrt(self.law.cgf_derivative(2, z))
        u, w = z * sigma, sign(z) * sqrt(2 * (z * x - log(self.law.mgf(z))))
        series = self._exponential({r: self.law.cgf_derivative(r, z) / sigma**r for r in range(3, 2 * self.order + 3)})
        A = [
            fsum((-1) ** j / u ** (j + 1) * _mean(series[2 * k - j], j) for j in range(2 * k + 1))  # 1/(u + iZε)
            for k in orders
        ]
        correction = npdf(w) * fsum(A[k] - (-1) ** k * fac2(2 * k - 1) / w ** (2 * k + 1) for k in orders)
        density = npdf(w) / sigma * fsum(_mean(series[2 * k], 0) for k in orders)
        return ncdf(w) - correction, ncdf(-w) + correction, density

    def sf(self, x):
        return self.values(x)[1]

    def _exponential(self, lambdas):
        """For each power of ε, a polynomial in iZ as {degree: coefficient}."""
        series = [{0: mpf(1)}]
        for n in range(1, 2 * self.order + 1):
            term = {}
            for j in range(1, n + 1):
                weight = j * lambdas[j + 2] / factorial(j + 2) / n
                for degree, coefficient in series[n - j].items():
                    term[degree + j + 2] = term.get(degree + j + 2, 0) + weight * coefficient
            series.append(term)
        return series


def _mean(polynomial, shift):
    """The expectation of (iZ)^shift times a polynomial in iZ."""
    even = ((degree + shift, c) for degree, c in polynomial.items() if (degree + shift) % 2 == 0)
    return fsum(c * (-1) ** (n // 2) * fac2(n - 1) for n, c in even)
