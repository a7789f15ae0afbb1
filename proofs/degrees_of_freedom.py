"""f of each hypothesis, from its factors, is the number of parameters that the hypothesis removes.

All rows, columns and groups of a block are symbols. The numbers of blocks, sets and groups apart are finite.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import sympy
from sympy import Expr

from proofs.tools.decide import identical, run_script
from proofs.tools.designs import c, w
from sphexact.hypotheses import (
    CompoundSymmetry,
    EqualCovariances,
    EqualMeans,
    EqualPopulations,
    GivenCovariance,
    GivenMean,
    GivenPopulation,
    Independence,
    LinearHypothesis,
    MultisampleSphericity,
    WideSphericity,
)
from sphexact.hypotheses.factors import Pooled, Run, Unpooled, degrees_of_freedom, terms_of, trace_of
from sphexact.hypotheses.sphericity import Design

MOST_BLOCKS = MOST_SETS = MOST_GROUPS = 3


def symbols(letter: str, count: int) -> tuple[Expr, ...]:
    return sympy.symbols(f"{letter}:{count}", positive=True)


def f_of(kind: type, **sizes: Any) -> Expr:
    """From the library's own factors, past its checks of the sizes, which symbols would not pass."""
    hypothesis: Any = object.__new__(kind)
    vars(hypothesis).update(sizes)
    factors = hypothesis._factors()
    return degrees_of_freedom(terms_of(factors), trace_of(factors))


def covariances(p: Expr) -> Expr:
    """The parameters of a covariance matrix."""
    return p * (p + 1) / 2


def patterns() -> Iterator[dict[str, tuple[Expr, ...]]]:
    for blocks in range(1, MOST_BLOCKS + 1):
        yield {"rows": symbols("r", blocks), "columns": symbols("c", blocks), "groups": symbols("g", blocks)}


def groups_apart() -> Iterator[tuple[dict[str, Any], list[Expr]]]:
    """Sizes in which each group but the first may drop out whole after any block; and the columns that each has."""
    for blocks, others in product(range(1, MOST_BLOCKS + 1), range(MOST_GROUPS)):
        columns = symbols("c", blocks)
        for stays in product(range(1, blocks + 1), repeat=others):
            kept = (blocks, *stays)
            sizes = tuple((*symbols(f"r{k}_", own), *[0] * (blocks - own)) for k, own in enumerate(kept))
            yield {"sizes": sizes, "columns": columns}, [sum(columns[:own]) for own in kept]


def prove_factor() -> None:
    """f is −2 Σ (a − ½) over the terms of K, as Stirling's formula has it, and so 2a₀ + pairs − 1 for a factor."""
    dof, times, extra = sympy.symbols("dof times extra")
    none, some, more = (degrees_of_freedom([(times, Run(dof, w, length))]) for length in (0, c, c + 1))
    identical(none, 0, "no columns")
    identical(more - some, -2 * times * ((dof + c) / 2 - sympy.S.Half), "one more column")
    runs = tuple(map(Run, symbols("d", 3), symbols("w", 3), symbols("c", 3)))
    identical(degrees_of_freedom(Pooled(runs, extra).terms()), extra + sum(symbols("c", 3)) - 1, "a factor")
    given = [Unpooled(runs, extra)]
    identical(degrees_of_freedom(terms_of(given), trace_of(given)), extra + sum(symbols("c", 3)), "a given variance")


def prove_sphericity() -> None:
    """Sphericity leaves one of the p(p + 1)/2 variances and covariances."""
    for sizes in patterns():
        identical(f_of(Design, **sizes), covariances(sum(sizes["columns"])) - 1, "sphericity")


def prove_independence() -> None:
    """Independence leaves the covariances within each set, or the p variances."""
    for sizes in patterns():
        p, blocks = sum(sizes["columns"]), len(sizes["columns"])
        identical(f_of(Independence, **sizes, sets=None), covariances(p) - p, "each column alone")
        for count in range(2, MOST_SETS + 1):
            sets = tuple(symbols(f"s{k}_", blocks) for k in range(count))
            columns = tuple(map(sum, zip(*sets, strict=True)))
            within = sum(covariances(sum(one)) for one in sets)
            found = f_of(Independence, **sizes | {"columns": columns}, sets=sets)
            identical(found, covariances(sum(columns)) - within, "sets")


def prove_equal_means() -> None:
    """Equal means leave one for each column, of as many as it has groups: p(g − 1) if no group is lost."""
    for sizes in patterns():
        means = sum(width * g for width, g in zip(sizes["columns"], sizes["groups"], strict=True))
        identical(f_of(EqualMeans, **sizes), means - sum(sizes["columns"]), "equal means")


def prove_linear() -> None:
    """The linear hypothesis removes so many coefficients of each column as are tested in it."""
    for sizes in patterns():
        tested = symbols("q", len(sizes["columns"]))
        removed = sum(width * q for width, q in zip(sizes["columns"], tested, strict=True))
        identical(f_of(LinearHypothesis, **sizes, tested=tested), removed, "the linear hypothesis")


def prove_wide_sphericity() -> None:
    """Wide sphericity leaves one of the variances and covariances of the n contrasts of the rows."""
    for sizes in patterns():
        n = sizes["rows"][0] - sizes["groups"][0]
        identical(f_of(WideSphericity, **sizes), covariances(n) - 1, "wide sphericity")


def prove_compound_symmetry() -> None:
    """Compound symmetry leaves one variance and one covariance."""
    sizes = next(patterns())
    identical(f_of(CompoundSymmetry, **sizes), covariances(sizes["columns"][0]) - 2, "compound symmetry")


def prove_given_covariance() -> None:
    """A given covariance leaves none of the p(p + 1)/2 variances and covariances, whatever the groups."""
    for sizes in patterns():
        identical(f_of(GivenCovariance, **sizes), covariances(sum(sizes["columns"])), "a given covariance")


def prove_given_mean() -> None:
    """A given mean removes the p means of the one group, and a given population the covariances too."""
    for sizes in patterns():
        p, one_group = sum(sizes["columns"]), sizes | {"groups": (1,) * len(sizes["columns"])}
        identical(f_of(GivenMean, **one_group), p, "a given mean")
        identical(f_of(GivenPopulation, **one_group), p + covariances(p), "a given population")


def prove_equal_covariances() -> None:
    """Equal covariances leave one of the groups' matrices: (g − 1) p(p + 1)/2 if no group is lost."""
    for sizes, widths in groups_apart():
        identical(f_of(EqualCovariances, **sizes), sum(map(covariances, widths)) - covariances(widths[0]), "Box's M")


def prove_equal_populations() -> None:
    """Equal populations leave the means and the matrix of one group: (g − 1) p(p + 3)/2 if no group is lost."""
    for sizes, widths in groups_apart():
        removed = sum(covariances(width) + width for width in widths[1:])
        identical(f_of(EqualPopulations, **sizes), removed, "equal populations")


def prove_multisample_sphericity() -> None:
    """Multisample sphericity leaves one parameter of all the groups' matrices."""
    for sizes, widths in groups_apart():
        identical(f_of(MultisampleSphericity, **sizes), sum(map(covariances, widths)) - 1, "multisample sphericity")


if __name__ == "__main__":
    run_script(globals())
