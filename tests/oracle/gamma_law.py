"""Any law whose moments are a ratio of gamma functions, and the null laws of the hypotheses as such."""

from mpmath import exp, fsum, log, loggamma, mpf, psi

from tests.oracle.given_variance import GivenVariance
from tests.oracle.moments import Law


class GammaRatio(Law):
    """X = −log U, where E U^h = c^h Π Γ(a + wh)/Γ(a) ÷ Π Γ(A + Wh)/Γ(A), and c makes 1 the largest value of U.

    `numerator` has the pairs (a, w) and `denominator` the pairs (A, W). Beta(a, b)^w is (a, w) over (a + b, w).
    """

    def __init__(self, numerator, denominator):
        super().__init__()
        above, below = ([(mpf(a), mpf(w)) for a, w in pairs] for pairs in (numerator, denominator))
        self.terms = [(1, a, w) for a, w in above] + [(-1, A, W) for A, W in below]
        self.log_c = -fsum(sign * w * log(w) for sign, _, w in self.terms)
        # The degrees of freedom of the χ² limit.
        self.f = -fsum(sign * (2 * a - 1) for sign, a, _ in self.terms)
        # The contour reads the size of the gamma functions from a3, as in the paper's law.
        self.a3 = fsum(A for A, _ in below)
        self.pole = min(a / w for a, w in above)
        self._at_zero = self._log_gammas(0)

    @classmethod
    def from_factors(cls, factors):
        """The sum of independent terms W log(G₀ + Σ G) − Σ w log G − constant, each given as (pairs, a₀).

        G is Gamma(a), G₀ is Gamma(a₀), and W = Σ w. The shares of the G in their total are Dirichlet.
        """
        numerator = [pair for pairs, _ in factors for pair in pairs]
        denominator = [(a0 + fsum(a for a, _ in pairs), fsum(w for _, w in pairs)) for pairs, a0 in factors]
        return cls(numerator, denominator)

    def _log_gammas(self, z):
        return fsum(sign * loggamma(a - w * z) for sign, a, w in self.terms)

    def mgf(self, z):
        return exp(self._log_gammas(z) - self._at_zero - z * self.log_c)

    def cgf_derivative(self, s, z):
        polygammas = fsum(sign * (-w) ** s * psi(s - 1, a - w * z) for sign, a, w in self.terms)
        return polygammas - self.log_c if s == 1 else polygammas


def null_law(hypothesis, sizes, columns, sets=None, tested=None):
    """The law of −2 log λ. `sizes` has each group's rows by block, and `sets` the sizes of consecutive sets."""
    rows_by_block = [[rows for rows in block if rows] for block in zip(*sizes, strict=True)]
    rows_by_column = [rows for rows, width in zip(rows_by_block, columns, strict=True) for _ in range(width)]
    options = {"sets": sets} if sets else {}
    if tested:
        options["tested"] = [q for q, width in zip(tested, columns, strict=True) for _ in range(width)]
    kind = GivenVariance if hypothesis in ("given-covariance", "given-population") else GammaRatio
    return kind.from_factors(FACTORS[hypothesis](rows_by_column, **options))


# Below, column j = 0, 1, … is regressed on the j before it, and `rows` has its rows in each group that it is seen in.
# A pair is half the residual degrees of freedom, and the weight of their logarithm in −2 log λ. a₀ is half the degrees
# of freedom that the hypothesis adds to the residuals.


def _pooled(j, rows):
    return [(mpf(sum(rows) - len(rows) - j) / 2, sum(rows))]


def _by_group(j, rows):
    return [(mpf(r - 1 - j) / 2, r - 1) for r in rows]


def sphericity(columns):
    pairs = [pair for j, rows in enumerate(columns) for pair in _pooled(j, rows)]
    return [(pairs, mpf(sum(range(len(columns)))) / 2)]


def independence(columns, sets=None):
    sets = sets or [1] * len(columns)
    in_earlier_sets = [sum(sets[:k]) for k, size in enumerate(sets) for _ in range(size)]
    return [(_pooled(j, rows), mpf(in_earlier_sets[j]) / 2) for j, rows in enumerate(columns) if in_earlier_sets[j]]


def equal_means(columns):
    return [(_pooled(j, rows), mpf(len(rows) - 1) / 2) for j, rows in enumerate(columns)]


def linear(columns, tested):
    return [(_pooled(j, rows), mpf(tested[j]) / 2) for j, rows in enumerate(columns) if tested[j]]


def equal_populations(columns):
    return [
        ([(mpf(r - 1 - j) / 2, r) for r in rows], mpf((len(rows) - 1) * (j + 1)) / 2) for j, rows in enumerate(columns)
    ]


def wide_sphericity(columns):
    """Contrast i of the rows is seen in the columns that have more than i degrees of freedom."""
    degrees = [sum(rows) - len(rows) for rows in columns]
    lengths = [sum(n > i for n in degrees) for i in range(degrees[0])]
    return [([(mpf(c - i) / 2, c) for i, c in enumerate(lengths)], mpf(sum(range(degrees[0]))) / 2)]


def equal_covariances(columns):
    return [(_by_group(j, rows), mpf((len(rows) - 1) * j) / 2) for j, rows in enumerate(columns)]


def multisample_sphericity(columns):
    pairs = [pair for j, rows in enumerate(columns) for pair in _by_group(j, rows)]
    return [(pairs, mpf(sum(len(rows) * j for j, rows in enumerate(columns))) / 2)]


def compound_symmetry(columns):
    """The p − 1 contrasts are spherical, and the mean of the columns is independent of them."""
    last = len(columns) - 1
    return [*sphericity(columns[:last]), (_pooled(last, columns[last]), mpf(last) / 2)]


def given_mean(columns):
    return [(_pooled(j, rows), mpf(1) / 2) for j, rows in enumerate(columns)]


def given_covariance(columns):
    degrees = [sum(rows) - len(rows) for rows in columns]
    return [([(mpf(n - j) / 2, n)], mpf(j) / 2) for j, n in enumerate(degrees)]


def given_population(columns):
    return [(_pooled(j, rows), mpf(j + 1) / 2) for j, rows in enumerate(columns)]


FACTORS = {
    "sphericity": sphericity,
    "independence": independence,
    "equal-means": equal_means,
    "linear": linear,
    "equal-populations": equal_populations,
    "wide-sphericity": wide_sphericity,
    "equal-covariances": equal_covariances,
    "multisample-sphericity": multisample_sphericity,
    "compound-symmetry": compound_symmetry,
    "given-mean": given_mean,
    "given-covariance": given_covariance,
    "given-population": given_population,
}
