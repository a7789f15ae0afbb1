"""statsmodels' tests of covariances and means, beside the same approximations in `exact_test`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from statsmodels.stats import multivariate as peer

import sphexact as sx

SAMPLES = 10


def cases(x: np.ndarray, y: np.ndarray) -> Iterator[tuple[str, Any, str, str, dict[str, Any]]]:
    """Its function, its statistic and p-value; our hypothesis, our name for the approximation, and our arguments."""
    S, T, N, centres = np.cov(x.T), np.cov(y.T), len(x), [x.mean(axis=0), y.mean(axis=0)]
    one, two = {"data": S, "N": N}, {"data": [S, T], "N": [N, len(y)], "means": centres}
    sets, box = [1, len(S) - 1], peer.test_cov_oneway([S, T], [N, len(y)])
    yield "test_cov", peer.test_cov(S, N, T), "given-covariance", "Stata's χ²", one | {"null_cov": T}
    yield "test_cov_spherical", peer.test_cov_spherical(S, N), "sphericity", "Box's χ²", one
    yield "test_cov_diagonal", peer.test_cov_diagonal(S, N), "independence", "Bartlett's χ²", one
    blocks = peer.test_cov_blockdiagonal(S, N, sets)
    yield "test_cov_blockdiagonal", blocks, "independence", "Bartlett's χ²", one | {"sets": sets}
    yield "test_cov_oneway, χ²", (box.statistic_chi2, box.pvalue_chi2), "equal-covariances", "Box's χ²", two
    yield f"test_cov_oneway, F, p = {len(S)}", box, "equal-covariances", "Box's F", two
    given = {"data": x, "null_mean": centres[1]}
    yield "test_mvmean", peer.test_mvmean(x, centres[1]), "given-mean", "Hotelling's F", given
    yield "test_mvmean_2indep", peer.test_mvmean_2indep(x, y), "equal-means", "Rao's F", two


def main() -> None:
    rng, worst = np.random.default_rng(0), dict[str, float]()
    for p in np.repeat([2, 3, 5], SAMPLES):
        x, y = (rng.normal(size=(rng.integers(p + 5, 40), p)) for _ in range(2))
        for function, theirs, hypothesis, name, arguments in cases(x, y):
            usual = sx.exact_test(hypothesis=hypothesis, digits=17, **arguments).usual
            (ours,) = (test for test in usual if test.name == name)
            statistic, pvalue = theirs
            gaps = abs(statistic / float(ours.statistic) - 1), abs(pvalue / float(ours.pvalue) - 1)
            worst[function] = max(worst.get(function, 0.0), *gaps)
    print("The largest relative difference in a statistic or a p-value")
    for function, gap in sorted(worst.items()):
        print(f"  {function:<28}{gap:.0e}")


if __name__ == "__main__":
    main()
