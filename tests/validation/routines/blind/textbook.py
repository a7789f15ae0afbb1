"""The classical tests, written from the textbooks' formulas with numpy and scipy alone. These are right."""

import numpy as np
from scipy import stats


def mauchly(data):
    n, p = len(data) - 1, data.shape[1]
    S = np.cov(data, rowvar=False)
    W = np.linalg.det(S) / (np.trace(S) / p) ** p
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * n)
    chi_square = -n * rho * np.log(W)
    df = p * (p + 1) // 2 - 1
    return {"W": W, "chi_square": chi_square, "df": df, "pvalue": stats.chi2.sf(chi_square, df)}


def mauchly_r(cov, N):
    n, p = N - 1, len(cov)
    log_w = np.linalg.slogdet(cov)[1] - p * np.log(np.trace(cov) / p)
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * n)
    omega = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p**2 + 3 * p + 2) / (288 * (n * p * rho) ** 2)
    z, df = -n * rho * log_w, p * (p + 1) / 2 - 1
    first, second = stats.chi2.sf(z, df), stats.chi2.sf(z, df + 4)
    return {"W": np.exp(log_w), "pvalue": first + omega * (second - first)}


def bartlett_correlation(data):
    N, p = data.shape
    R = np.corrcoef(data, rowvar=False)
    chi_square = -(N - 1 - (2 * p + 5) / 6) * np.linalg.slogdet(R)[1]
    df = p * (p - 1) / 2
    return {"chi_square": chi_square, "df": df, "pvalue": stats.chi2.sf(chi_square, df)}


def box_m(covs, sizes):
    n, k, p = np.array(sizes) - 1, len(sizes), len(covs[0])
    pooled = np.average(covs, axis=0, weights=n)
    M = n.sum() * np.linalg.slogdet(pooled)[1] - n @ np.linalg.slogdet(covs)[1]
    c = (np.sum(1 / n) - 1 / n.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    df = (k - 1) * p * (p + 1) / 2
    return {"chi_square": M * (1 - c), "df": df, "pvalue": stats.chi2.sf(M * (1 - c), df)}


def box_m_f(covs, sizes):
    n, k, p = np.array(sizes) - 1, len(sizes), len(covs[0])
    pooled = np.average(covs, axis=0, weights=n)
    M = n.sum() * np.linalg.slogdet(pooled)[1] - n @ np.linalg.slogdet(covs)[1]
    c1 = (np.sum(1 / n) - 1 / n.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    c2 = (np.sum(1 / n**2) - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (k - 1))
    df1 = (k - 1) * p * (p + 1) / 2
    df2 = (df1 + 2) / abs(c2 - c1**2)
    if c2 > c1**2:
        F = M * (1 - c1 - df1 / df2) / df1
    else:
        b = df2 / (1 - c1 + 2 / df2)
        F = df2 * M / (df1 * (b - M))
    return {"statistic": M, "F": F, "pvalue": stats.f.sf(F, df1, df2)}


def bartlett_variances(data, groups):
    samples = [data[groups == label, 0] for label in np.unique(groups)]
    n, k = np.array([len(sample) - 1 for sample in samples]), len(samples)
    variances = np.array([np.var(sample, ddof=1) for sample in samples])
    M = n.sum() * np.log(n @ variances / n.sum()) - n @ np.log(variances)
    K2 = M / (1 + (np.sum(1 / n) - 1 / n.sum()) / (3 * (k - 1)))
    return {"statistic": K2, "pvalue": stats.chi2.sf(K2, k - 1)}


def wilks(data, groups):
    (N, p), labels = data.shape, np.unique(groups)
    within = np.vstack([data[groups == g] - data[groups == g].mean(axis=0) for g in labels])
    total = data - data.mean(axis=0)
    W = np.linalg.det(within.T @ within) / np.linalg.det(total.T @ total)
    k = len(labels)
    chi_square = -(N - 1 - (p + k) / 2) * np.log(W)
    df = p * (k - 1)
    return {"W": W, "chi_square": chi_square, "df": df, "pvalue": stats.chi2.sf(chi_square, df)}


def wilks_rao(data, groups):
    (N, p), labels = data.shape, np.unique(groups)
    within = np.vstack([data[groups == g] - data[groups == g].mean(axis=0) for g in labels])
    total = data - data.mean(axis=0)
    W = np.linalg.det(within.T @ within) / np.linalg.det(total.T @ total)
    q, error_df = len(labels) - 1, N - len(labels)
    t = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1
    df1 = p * q
    df2 = (error_df - (p - q + 1) / 2) * t - (p * q - 2) / 2
    F = (W ** (-1 / t) - 1) * df2 / df1
    return {"W": W, "F": F, "pvalue": stats.f.sf(F, df1, df2)}


def hotelling(data, null_mean):
    N, p = data.shape
    d = data.mean(axis=0) - null_mean
    S = np.atleast_2d(np.cov(data, rowvar=False))
    T2 = N * d @ np.linalg.solve(S, d)
    F = T2 * (N - p) / (p * (N - 1))
    return {"statistic": T2, "pvalue": stats.f.sf(F, p, N - p)}


def given_covariance(cov, N, null_cov):
    n, p = N - 1, len(cov)
    A = np.linalg.solve(null_cov, cov)
    u = n * (np.trace(A) - np.linalg.slogdet(A)[1] - p)
    rho = 1 - (2 * p + 1 - 2 / (p + 1)) / (6 * n)
    df = p * (p + 1) / 2
    return {"chi_square": rho * u, "df": df, "pvalue": stats.chi2.sf(rho * u, df)}


def compound_symmetry(cov, N):
    n, p = N - 1, len(cov)
    variance = np.trace(cov) / p
    r = (cov.sum() - np.trace(cov)) / (p * (p - 1) * variance)
    W = np.linalg.det(cov) / (variance**p * (1 - r) ** (p - 1) * (1 + (p - 1) * r))
    factor = n - p * (p + 1) ** 2 * (2 * p - 3) / (6 * (p - 1) * (p**2 + p - 4))
    df = p * (p + 1) / 2 - 2
    return {"W": W, "df": df, "pvalue": stats.chi2.sf(-factor * np.log(W), df)}


# The same tails as functions of the statistic x, for the test vectors: x is Box's M, and otherwise −log W.


def mauchly_tail(x, N, p):
    n = N - 1
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * n)
    return stats.chi2.sf(n * rho * x, p * (p + 1) // 2 - 1)


def mauchly_r_tail(x, N, p):
    n = N - 1
    rho = 1 - (2 * p**2 + p + 2) / (6 * p * n)
    omega = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p**2 + 3 * p + 2) / (288 * (n * p * rho) ** 2)
    z, df = n * rho * x, p * (p + 1) / 2 - 1
    first, second = stats.chi2.sf(z, df), stats.chi2.sf(z, df + 4)
    return first + omega * (second - first)


def box_m_tail(x, sizes, p):
    n, k = np.array(sizes) - 1, len(sizes)
    c = (np.sum(1 / n) - 1 / n.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    df = (k - 1) * p * (p + 1) / 2
    return stats.chi2.sf(x * (1 - c), df)


def box_m_f_tail(x, sizes, p):
    n, k = np.array(sizes) - 1, len(sizes)
    c1 = (np.sum(1 / n) - 1 / n.sum()) * (2 * p**2 + 3 * p - 1) / (6 * (p + 1) * (k - 1))
    c2 = (np.sum(1 / n**2) - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (k - 1))
    df1 = (k - 1) * p * (p + 1) / 2
    df2 = (df1 + 2) / abs(c2 - c1**2)
    if c2 > c1**2:
        F = x * (1 - c1 - df1 / df2) / df1
    else:
        b = df2 / (1 - c1 + 2 / df2)
        F = df2 * x / (df1 * (b - x))
    return stats.f.sf(F, df1, df2)


def wilks_rao_tail(x, N, p, groups):
    W, labels = np.exp(-x), range(groups[0])
    q, error_df = len(labels) - 1, N - len(labels)
    t = np.sqrt((p**2 * q**2 - 4) / (p**2 + q**2 - 5)) if p**2 + q**2 > 5 else 1
    df1 = p * q
    df2 = (error_df - (p - q + 1) / 2) * t - (p * q - 2) / 2
    F = (W ** (-1 / t) - 1) * df2 / df1
    return stats.f.sf(F, df1, df2)
