"""Ordinary bugs, each one edit to the source of a textbook routine. The list was fixed before any check was run."""

from typing import NamedTuple


class Bug(NamedTuple):
    name: str
    routine: str
    stage: str
    what: str
    old: str
    new: str
    bare: bool = False  # The routine returns its p-value alone.
    suite: str = "typical"


# fmt: off
BUGS = [
    Bug("mauchly-uncentred", "mauchly", "covariance", "The columns are not centred.",
        "np.cov(data, rowvar=False)", "data.T @ data / n"),
    Bug("mauchly-correlation", "mauchly", "covariance", "The correlation matrix stands for the covariance.",
        "np.cov(", "np.corrcoef(", bare=True),
    Bug("mauchly-trace", "mauchly", "statistic", "The trace is not divided by p.",
        "(np.trace(S) / p) ** p", "np.trace(S) ** p"),
    Bug("mauchly-N", "mauchly", "correction", "N stands for N − 1 throughout.",
        "len(data) - 1", "len(data)", bare=True),
    Bug("mauchly-rho", "mauchly", "correction", "ρ has 2p² + p − 2 for 2p² + p + 2.",
        "p + 2) /", "p - 2) /"),
    Bug("mauchly-df", "mauchly", "df", "The df lack their − 1.",
        "// 2 - 1", "// 2", bare=True),
    Bug("mauchly-cdf", "mauchly", "tail", "The lower tail is returned.",
        "chi2.sf", "chi2.cdf"),
    Bug("mauchly-complement", "mauchly", "numerical", "The tail is 1 − cdf.",
        "stats.chi2.sf", "1 - stats.chi2.cdf", bare=True, suite="hard"),
    Bug("mauchly-one-pass", "mauchly", "numerical", "The covariance comes from raw sums of squares.",
        "np.cov(data, rowvar=False)", "(data.T @ data - (n + 1) * np.outer(data.mean(0), data.mean(0))) / n",
        suite="hard"),
    Bug("mauchly-r-df", "mauchly_r", "correction", "The second-order term has df + 2 for df + 4.",
        "df + 4", "df + 2"),
    Bug("mauchly-r-sign", "mauchly_r", "correction", "The second-order term is subtracted.",
        "first + omega", "first - omega", bare=True),
    Bug("mauchly-r-rho", "mauchly_r", "correction", "ω₂ lacks the ρ in its denominator.",
        "(n * p * rho) ** 2", "(n * p) ** 2"),
    Bug("correlation-covariance", "bartlett_correlation", "covariance", "The covariance stands for the correlation.",
        "np.corrcoef(", "np.cov("),
    Bug("correlation-log10", "bartlett_correlation", "statistic", "The logarithm is to base 10.",
        "np.linalg.slogdet(R)[1]", "np.log10(np.linalg.det(R))", bare=True),
    Bug("correlation-bracket", "bartlett_correlation", "correction", "(2p + 5)/6 is typed 2p + 5/6.",
        "(2 * p + 5) / 6", "(2 * p + 5 / 6)"),
    Bug("correlation-df", "bartlett_correlation", "df", "The df are p(p + 1)/2.",
        "(p - 1) / 2", "(p + 1) / 2"),
    Bug("correlation-single", "bartlett_correlation", "numerical", "The data are cast to single precision.",
        "np.corrcoef(data,", "np.corrcoef(data.astype(np.float32),", bare=True),
    Bug("box-unweighted", "box_m", "covariance", "The pooled covariance is the plain mean of the groups'.",
        ", weights=n", ""),
    Bug("box-sizes", "box_m", "statistic", "The groups' sizes stand for their df.",
        "np.array(sizes) - 1", "np.array(sizes)", bare=True),
    Bug("box-sign", "box_m", "correction", "The correction adds 1/Σn where it should subtract it.",
        "- 1 / n.sum()", "+ 1 / n.sum()"),
    Bug("box-df", "box_m", "df", "The df have k for k − 1.",
        "df = (k - 1)", "df = k", bare=True),
    Bug("box-determinant", "box_m", "numerical", "log(det) overflows or underflows where slogdet would not.",
        "np.linalg.slogdet(covs)[1]", "np.log(np.linalg.det(covs))", suite="hard"),
    Bug("box-f-c2", "box_m_f", "correction", "c₂ has (p − 1)(p + 1) for (p − 1)(p + 2).",
        "(p - 1) * (p + 2)", "(p - 1) * (p + 1)"),
    Bug("box-f-branch", "box_m_f", "correction", "The branch for c₂ < c₁² is never taken.",
        "if c2 > c1**2:", "if True:", bare=True),
    Bug("box-f-df2", "box_m_f", "df", "The second df have df₁ for df₁ + 2.",
        "(df1 + 2) /", "df1 /"),
    Bug("box-f-swapped", "box_m_f", "df", "The two df are swapped in the tail.",
        "(F, df1, df2)", "(F, df2, df1)"),
    Bug("box-f-scale", "box_m_f", "correction", "The scale of F lacks its term df₁/df₂.",
        "(1 - c1 - df1 / df2)", "(1 - c1)", bare=True),
    Bug("variances-ddof", "bartlett_variances", "covariance", "The variances have numpy's default divisor N.",
        ", ddof=1", ""),
    Bug("variances-sd", "bartlett_variances", "covariance", "Standard deviations stand for variances.",
        "np.var(", "np.std(", bare=True),
    Bug("variances-times", "bartlett_variances", "correction", "M is multiplied by the correction, not divided.",
        "M / (1 +", "M * (1 +"),
    Bug("variances-two-sided", "bartlett_variances", "tail", "The p-value is doubled.",
        "stats.chi2.sf", "2 * stats.chi2.sf", bare=True),
    Bug("wilks-total", "wilks", "covariance", "The total sums of squares are not centred.",
        "data - data.mean(axis=0)", "data"),
    Bug("wilks-factor", "wilks", "correction", "Bartlett's factor has k − 1 for k.",
        "(p + k) / 2", "(p + k - 1) / 2", bare=True),
    Bug("wilks-df", "wilks", "df", "The df are pk.",
        "p * (k - 1)", "p * k"),
    Bug("rao-root", "wilks_rao", "correction", "t lacks its square root.",
        "np.sqrt(", "("),
    Bug("rao-power", "wilks_rao", "statistic", "F has Λ where it should have Λ^(1/t).",
        "W ** (-1 / t)", "1 / W", bare=True),
    Bug("rao-error-df", "wilks_rao", "df", "The error df are N − 1.",
        "N - len(labels)", "N - 1"),
    Bug("rao-floor", "wilks_rao", "df", "The second df are cut to an integer.",
        "(F, df1, df2)", "(F, df1, int(df2))", bare=True),
    Bug("rao-sign", "wilks_rao", "df", "The second df add (pq − 2)/2 where they should subtract it.",
        "* t - (p", "* t + (p"),
    Bug("rao-swapped", "wilks_rao", "df", "The two df are swapped in the tail.",
        "(F, df1, df2)", "(F, df2, df1)", bare=True),
    Bug("hotelling-divisor", "hotelling", "covariance", "The covariance has the divisor N.",
        "rowvar=False", "rowvar=False, bias=True"),
    Bug("hotelling-null", "hotelling", "statistic", "The null mean is ignored.",
        " - null_mean", "", bare=True),
    Bug("hotelling-df", "hotelling", "df", "The second df are N − 1.",
        "(F, p, N - p)", "(F, p, N - 1)"),
    Bug("given-elementwise", "given_covariance", "statistic", "The matrix product is taken element by element.",
        "np.linalg.solve(null_cov, cov)", "np.linalg.inv(null_cov) * cov"),
    Bug("given-constant", "given_covariance", "statistic", "The statistic lacks its − p.",
        "[1] - p)", "[1])", bare=True),
    Bug("symmetry-mean", "compound_symmetry", "statistic", "The mean covariance is divided by p², not p(p − 1).",
        "(p * (p - 1) * variance)", "(p * p * variance)"),
    Bug("symmetry-df", "compound_symmetry", "df", "The df are those of sphericity.",
        "/ 2 - 2", "/ 2 - 1", bare=True),
    Bug("symmetry-rounded", "compound_symmetry", "numerical", "W is rounded to four decimals before its logarithm.",
        "np.log(W)", "np.log(round(W, 4))", bare=True),
]
# fmt: on

# These are also made in the routine's tail function, and checked on the test vectors.
ON_VECTORS = [
    *("mauchly-rho", "mauchly-df", "mauchly-cdf", "mauchly-r-sign", "box-sizes", "box-sign", "box-df"),
    *("box-f-c2", "box-f-swapped", "rao-root", "rao-error-df", "rao-sign"),
]
