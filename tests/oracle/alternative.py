"""The law of the sphericity statistic X when the columns are independent, with unequal variances λ.

Column j has the total sum of squares 2 λ_j Gamma(m_j), independent of its residual's share in that total. So the
moments of exp(−X) are the null ones times Π λ^(wh) E (Σ λD)^(−Wh), where D is Dirichlet(b) and b = m + wh. That average
is Carlson's R function. As Σ b = A + Wh, Euler's transformation and the binomial series in θ = 1 − 1/λ make the factor

    Π λ^−m Σ_k c_k (A)_k / (A + Wh)_k,      where Σ_k c_k t^k = Π (1 − θt)^−b.
"""

from itertools import count

from mpmath import diff, fprod, log, mp, mpf

from tests.oracle.moments import Law, Steps


class Alternative(Law):
    def __init__(self, rows, columns, groups, variances):
        super().__init__()
        self.null = Steps(rows, columns, groups)
        self.N, self.a3, self.pole = self.null.N, self.null.a3, self.null.pole
        by_column = [(r, g) for r, width, g in zip(rows, columns, groups, strict=True) for _ in range(width)]
        least = min(map(mpf, variances))
        # (θ, m, w) of each column. One of the least variance has θ = 0, and adds nothing.
        self.larger = [
            (1 - least / mpf(variance), mpf(r - g) / 2, mpf(r) / self.N)
            for variance, (r, g) in zip(variances, by_column, strict=True)
            if mpf(variance) > least
        ]

    def mgf(self, z):
        return self.null.mgf(z) * fprod((1 - theta) ** m for theta, m, _ in self.larger) * self._series(z)

    def _series(self, z):
        A, below = self.a3, self.a3 - self.null.share * z
        thetas, powers = [theta for theta, _, _ in self.larger], [m - w * z for _, m, w in self.larger]
        # By the logarithmic derivative of the product, k c_k = Σ b s_k, with s_k = Σ_{i<k} θ^(k−i) c_i for each column.
        sums = [0] * len(thetas)
        coefficient = ratio = term = total = mpf(1)
        for k in count(1):
            sums = [theta * (s + coefficient) for theta, s in zip(thetas, sums, strict=True)]
            coefficient = mp.fdot(powers, sums) / k
            ratio *= (A + k - 1) / (below + k - 1)
            previous, term = term, coefficient * ratio
            total += term
            # The terms may rise again until the denominator has passed its least factor.
            if k > -below.real and mp.mag(term) <= mp.mag(previous) <= mp.mag(total) - mp.prec:
                break
        return total

    def cgf_derivative(self, s, z):
        """To 15 digits only, which is enough to place a contour."""
        with mp.workdps(15):
            return diff(lambda z: log(self.mgf(z)), z, s)
