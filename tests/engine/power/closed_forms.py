"""The law under an alternative where it is a single integral."""

from mpmath import mp, mpf


def two_columns(N, ratio, x):
    """Both tails for two complete columns. X = −log(1 − r²), where r is the Poincaré radius of the scatter matrix."""
    n, rho = mpf(N - 1), (mpf(ratio) - 1) / (mpf(ratio) + 1)

    def density(X):
        r2 = -mp.expm1(-X)
        shape = mp.hyp2f1(n / 2, (n + 1) / 2, 1, rho**2 * r2)
        return (n - 1) / 2 * mp.exp(-(n - 1) / 2 * X) * (1 - rho**2) ** (n / 2) * shape

    x, height = mpf(x), density(mpf(x))
    lower = height * x * mp.quad(lambda t: density(t * x) / height, mp.linspace(0, 1, 5))
    return lower, height * mp.quad(lambda t: density(x + t) / height, [0, 1, 4, 16, mp.inf])
