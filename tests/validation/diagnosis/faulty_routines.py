"""The classical p-values as textbooks give them, and ordinary bugs in them, each a change of one piece of text."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from sphexact.testing import vectors


def mauchly(x, N, p):
    n = N - 1
    rho = 1 - (2 * p * p + p + 2) / (6 * p * n)
    w2 = (p + 2) * (p - 1) * (p - 2) * (2 * p**3 + 6 * p * p + 3 * p + 2) / (288 * (n * p * rho) ** 2)
    f = p * (p + 1) / 2 - 1
    first, second = stats.chi2.sf(n * rho * x, f), stats.chi2.sf(n * rho * x, f + 4)
    return first + w2 * (second - first)


def correlations(x, N, p):
    return stats.chi2.sf((N - 1 - (2 * p + 5) / 6) * x, p * (p - 1) / 2)


def compound(x, N, p):
    c = p * (p + 1) ** 2 * (2 * p - 3) / (6 * (p - 1) * (p * p + p - 4))
    return stats.chi2.sf((N - 1 - c) * x, (p * p + p - 4) / 2)


def box_chi2(x, sizes, p):
    n, g = np.ravel(sizes) - 1.0, len(sizes)
    c = ((1 / n).sum() - 1 / n.sum()) * (2 * p * p + 3 * p - 1) / (6 * (p + 1) * (g - 1))
    return stats.chi2.sf(x * (1 - c), (g - 1) * p * (p + 1) / 2)


def box_f(x, sizes, p):
    n, g = np.ravel(sizes) - 1.0, len(sizes)
    c1 = ((1 / n).sum() - 1 / n.sum()) * (2 * p * p + 3 * p - 1) / (6 * (p + 1) * (g - 1))
    c2 = ((1 / n**2).sum() - 1 / n.sum() ** 2) * (p - 1) * (p + 2) / (6 * (g - 1))
    f1 = (g - 1) * p * (p + 1) / 2
    f2 = (f1 + 2) / abs(c2 - c1 * c1)
    if c2 > c1 * c1:
        return stats.f.sf(x * (1 - c1 - f1 / f2) / f1, f1, f2)
    b = f2 / (1 - c1 + 2 / f2)
    return stats.f.sf(f2 * x / (f1 * (b - x)), f1, f2)


def rao(x, N, p, groups):
    g = groups[0]
    q = g - 1
    t = np.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1
    df1, df2 = p * q, (N - 1 - (p + g) / 2) * t - (p * q - 2) / 2
    y = np.exp(-x / t)
    return stats.f.sf((1 - y) / y * df2 / df1, df1, df2)


# The hypothesis and the scale of each.
SUITES = {
    mauchly: ("sphericity", "X"),
    correlations: ("independence", "X"),
    compound: ("compound-symmetry", "X"),
    box_chi2: ("equal-covariances", "lrt"),
    box_f: ("equal-covariances", "lrt"),
    rao: ("equal-means", "X"),
}


@cache
def _cases(hypothesis: str, scale: str) -> list[dict[str, Any]]:
    return vectors("exact.sf", hypothesis=hypothesis, complete=True, scale=scale, digits=3)


def answered(fn: Callable[..., Any], hypothesis: str, scale: str) -> list[dict[str, Any]]:
    """The typical suite of complete data, with the routine's values."""
    names = inspect.signature(fn).parameters
    return [{**case, "value": float(fn(*(case[name] for name in names)))} for case in _cases(hypothesis, scale)]


class Bug(NamedTuple):
    """`truth` holds words that are true of the bug, and point to it."""

    routine: Callable[..., Any]
    right: str
    wrong: str
    truth: str

    def code(self) -> Callable[..., Any]:
        source, names = inspect.getsource(self.routine), {"np": np, "stats": stats}
        assert self.right in source
        exec(source.replace(self.right, self.wrong), names)
        return names[self.routine.__name__]


BUGS = [
    Bug(box_f, "(b - x)", "(b + x)", "M in the divisor b − M has its sign reversed"),
    Bug(box_f, "c2 > c1 * c1", "True", "the wrong one of its two forms"),
    Bug(box_f, "(f1 + 2)", "(f1 + 1)", "df₂ has other values"),
    Bug(box_f, "(p - 1) * (p + 2)", "(p + 1) * (p + 2)", "Box's c₂"),
    Bug(box_f, "1 - c1 - f1 / f2", "1 - c1 + f1 / f2", "Box's b has other values"),
    Bug(box_f, ", f1, f2)", ", f2, f1)", "df₁ and df₂ change places"),
    Bug(box_f, "3 * p - 1", "3 * p + 1", "Box's c₁ has other values"),
    Bug(rao, "(p * q - 2) / 2", "p * q / 2", "df₂ is too small by 1"),
    Bug(rao, "np.sqrt(", "(", "Rao's root t is t²"),
    Bug(rao, "q * q - 5))", "q * q - 4))", "Rao's root t has other values"),
    Bug(rao, "(1 - y) / y", "(1 - y)", "is not divided by Λ^(1/t)"),
    Bug(rao, "df2 / df1", "df1 / df2", "the finished F"),
    Bug(rao, "df1, df2 = p * q", "df1, df2 = p * g", "df₁ is"),
    Bug(rao, "np.exp(-x / t)", "np.exp(-x)", "the statistic is multiplied by t"),
    Bug(rao, "(p + g) / 2", "(p + q) / 2", "m of t in df₂ is too large by 1/2"),
    Bug(box_chi2, "(p + 1) * (g - 1))", "(p + 1) * g)", "c in ρ = 1 − c is multiplied by (g − 1)/g"),
    Bug(box_chi2, "3 * p - 1", "3 * p + 1", "the ratio depends on p alone"),
    Bug(box_chi2, "(1 - c)", "(1 + c)", "c in ρ = 1 − c has its sign reversed"),
    Bug(box_chi2, "- 1 / n.sum()", "+ 1 / n.sum()", "the correction c in ρ = 1 − c"),
    Bug(box_chi2, "x * (1", "x / np.log(10) * (1", "logarithms to base 10"),
    Bug(box_chi2, "(g - 1) * p * (p + 1)", "g * p * (p + 1)", "the df f is too large by p(p + 1)/2"),
    Bug(box_chi2, "- 1.0", "- 0.0", "sample sizes (N, N1) taken for degrees of freedom"),
    Bug(box_chi2, "return stats", "return 2 * stats", "times a constant factor of 2"),
    Bug(mauchly, "/ 2 - 1", "/ 2", "the df f is too large by 1"),
    Bug(mauchly, "f + 4", "f + 2", "the step from f to the second df is 2"),
    Bug(mauchly, "288", "144", "ω₂ is multiplied by 2"),
    Bug(mauchly, "first + w2", "first - w2", "ω₂ has its sign reversed"),
    Bug(mauchly, "p * p + p + 2", "p * p + p - 2", "the correction c in m = N − g − c"),
    Bug(correlations, "2 * p + 5", "2 * p - 5", "is too small by 5/3"),
    Bug(correlations, "p * (p - 1) / 2", "p * (p - 1)", "the df f is multiplied by 2"),
    Bug(correlations, "stats.chi2.sf", "stats.chi2.cdf", "the other tail"),
    Bug(correlations, "5) / 6", "5) // 6", "is rounded down to a whole number"),
    Bug(correlations, "chi2.sf", "chi2.pdf", "the density of χ² stands in place of its tail"),
    Bug(compound, "(p * p + p - 4) / 2", "(p * p + p - 2) / 2", "the df f is too large by 1"),
    Bug(compound, "(p + 1) ** 2", "(p + 1)", "the correction c in m = N − g − c is multiplied by 1/(p + 1)"),
]
