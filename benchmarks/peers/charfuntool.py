"""CharFunTool's p-values against the exact law, for each hypothesis that it has.

Usage: python -m benchmarks.peers.charfuntool FOLDER
"""

from fractions import Fraction
from statistics import median

import sphexact as sx
from benchmarks.peers.octave import answers, job, print_markdown, toolbox_folder
from sphexact.testing import check
from sphexact.validation.quantities.cases import Case
from sphexact.validation.quantities.registry import QUANTITIES

SIZES = [(10, 2), (10, 3), (30, 3), (200, 3), (12, 8), (30, 8), (200, 8), (50, 20), (50, 40), (200, 40), (1000, 40)]
LEVELS, FAR_TAIL = ["0.5", "0.05", "0.001"], "1e-12"
GROUPS = 3


def bartlett(N, p):
    """p unequal groups. CharFunTool's statistic is M over Bartlett's correction."""
    dofs = [N - 1 + k * N // 4 for k in range(p)]
    correction = 1 + (sum(Fraction(1, dof) for dof in dofs) - Fraction(1, sum(dofs))) / (3 * (p - 1))
    law = sx.EqualCovariances(sizes=[dof + 1 for dof in dofs], columns=1)
    return law, "cfTest_Bartlett", [dofs], sum(dofs) / correction


def tests(N, p):
    """For each test: our hypothesis, their function with its sizes, and their statistic over our X."""
    halves, total, half = [p // 2, p - p // 2], N + GROUPS - 1, Fraction(N, 2)
    means, box = sx.EqualMeans(rows=total, columns=p, groups=GROUPS), sx.EqualCovariances(sizes=[N] * GROUPS, columns=p)
    sets, symmetry = sx.Independence(rows=N, columns=p, sets=halves), sx.CompoundSymmetry(rows=N, columns=p)
    return {
        "sphericity": (sx.Design.complete(N=N, p=p), "cfTest_Sphericity", [N, p], half),
        "independence of columns": (sx.Independence(rows=N, columns=p), "cfTest_Independence", [N, 1, p], half),
        "independence of two sets": (sets, "cfTest_Independence", [N, halves, 2], half),
        "equal means": (means, "cfTest_EqualityMeans", [total, p, GROUPS], Fraction(total, 2)),
        "equal covariances, equal groups": (box, "cfTest_EqualityCovariances", [N, p, GROUPS], GROUPS * half),
        "equal variances, unequal groups": bartlett(N, p),
        "compound symmetry": (symmetry, "cfTest_CompoundSymmetry", [N, p], half),
        "compound symmetry, given N − 1": (symmetry, "cfTest_CompoundSymmetry", [N - 1, p], Fraction(N - 1, 2)),
    }


def correct_digits(law, factor, points, answer):
    """The reference is for the very double that CharFunTool was given."""
    cases = [Case(QUANTITIES["exact.sf"], law, {"scale": "X", "x": Fraction(x) / factor}) for x in points]
    rows = [{**case.columns(), "value": tail} for case, tail in zip(cases, answer.tails, strict=True)]
    return [row.digits for row in check(rows, digits=1).rows]


def summary(folder, name):
    """By default and tuned: the median and the least over the sizes of the least digits at the levels; the far tail."""
    laws, cfs, sizes, factors = zip(*(tests(N, p)[name] for N, p in SIZES), strict=True)
    quantiles = [sx.Exact(law, scale="X", digits=8).isf([*LEVELS, FAR_TAIL]) for law in laws]
    points = [[float(x) * float(factor) for x in xs] for xs, factor in zip(quantiles, factors, strict=True)]
    for tuned in (False, True):
        jobs = [job(cf, size, tuned, xs) for cf, size, xs in zip(cfs, sizes, points, strict=True)]
        found = list(map(correct_digits, laws, factors, points, answers(folder, jobs)))
        body = [min(digits[:-1]) for digits in found]
        N, p = SIZES[body.index(min(body))]
        yield from (f"{median(body):.1f}", f"{min(body):.1f} ({N}, {p})", f"{median(d[-1] for d in found):.1f}")


if __name__ == "__main__":
    folder = toolbox_folder()
    names = ["test", "default: median", "least (N, p)", "far tail", "tuned: median", "least (N, p)", "far tail"]
    print_markdown(names, ([name, *summary(folder, name)] for name in tests(*SIZES[0])))
