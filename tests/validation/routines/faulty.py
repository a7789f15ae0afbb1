"""Routines with a switch for each of some ordinary faults."""

import numpy as np
from scipy import stats
from scipy.linalg import helmert

from tests.validation.routines import plain


def box_m(fault=None, whole=False, by_F=False):
    """With `whole` it returns its statistic and df too."""

    def routine(data, groups):
        if fault == "sorted":
            groups = np.sort(groups)
        parts = plain.parts(data.astype(np.float32) if fault == "single" else data, groups)
        n, g, p = np.array([len(part) - 1.0 for part in parts]), len(parts), data.shape[1]
        if fault == "one pass":
            covs = [(x.T @ x - len(x) * np.outer(x.mean(0), x.mean(0))) / (len(x) - 1) for x in parts]
        else:
            covs = [plain.squares(x) / (len(x) - (fault != "biased")) for x in parts]
        weights = n + 1 if fault == "weights" else n
        pooled = np.average(covs, axis=0, weights=None if fault == "unweighted" else weights)
        M = sum(w * (plain.logdet(pooled) - plain.logdet(cov)) for w, cov in zip(weights, covs, strict=True))
        if fault == "underflow":
            M = -2 * np.log(np.prod((np.linalg.det(covs) / np.linalg.det(pooled)) ** (n / 2)))
        M /= np.log(10) if fault == "log10" else 1
        f, A1, A2 = plain.box_constants(n + 1, p)
        A1 *= {"g": (g - 1) / g, "sign": -1, "cubic": (2 * p * p + 3 * p + 1) / (2 * p * p + 3 * p - 1)}.get(fault, 1)
        A2 *= 2 if fault == "A2" else 1
        f *= g / (g - 1) if fault == "df" else 1
        if by_F:
            f2 = (f + 2) / abs(A2 - A1**2)
            b = f2 / (1 - A1 + 2 / f2)
            F = M * (1 - A1 - f / f2) / f if A2 > A1**2 else f2 * M / (f * (b + M if fault == "second" else b - M))
            pvalue = stats.f.sf(F, *((f2, f) if fault == "swapped" else (f, f2)))
        else:
            lower = stats.chi2.cdf((1 - A1) * M, f)
            pvalue = {"lower": lower, "1 - cdf": 1 - lower}.get(fault, stats.chi2.sf((1 - A1) * M, f))
        pvalue = round(pvalue, 4) if fault == "rounded" else pvalue
        return {"pvalue": pvalue, "statistic": M, "df": f} if whole else pvalue

    return routine


def wilks(fault=None, whole=False):
    def routine(data, groups):
        p, q = data.shape[1], len(set(groups)) - 1
        W = np.exp(plain.logdet(plain.within(data, groups)) - plain.logdet(plain.squares(data)))
        t = np.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1
        t = t * t if fault == "root" else t
        error = len(data) - q - (fault != "error df")
        df2 = (error - (p - q + 1) / 2) * t - p * q / 2 + 1
        df2 = np.floor(df2 + 1e-9) if fault == "floor" else df2
        F = (W ** (-1 / t) - 1) * df2 / (p * q)
        pvalue = stats.f.sf(F, p * q, df2)
        return {"pvalue": pvalue, "W": W, "statistic": F, "df": (p * q, df2)} if whole else pvalue

    return routine


def mauchly(fault=None, whole=False, contrasts=False):
    def routine(data):
        if contrasts:
            data = np.diff(data) if fault == "differences" else data @ helmert(data.shape[1]).T
        (N, p), S = data.shape, data.T @ data if fault == "uncentred" else np.cov(data.T)
        S = np.corrcoef(data.T) if fault == "correlations" else S
        W = np.linalg.det(S) / (np.trace(S) / p) ** p
        n = N if fault == "N" else N - 1
        rho, f = 1 - (2 * p * p + p + 2) / (6 * p * n), p * (p + 1) / 2 - (fault != "df")
        omega = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p * p + 3 * p + 2) / (288 * (n * p * rho) ** 2)
        first, second = stats.chi2.sf(-n * rho * np.log(W), [f, f + (2 if fault == "f + 2" else 4)])
        pvalue = first + (-omega if fault == "omega" else omega) * (second - first)
        return {"pvalue": pvalue, "W": W, "df": f} if whole else pvalue

    return routine
