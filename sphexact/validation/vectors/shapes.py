"""The designs of a hypothesis's typical and hard suites, built from its declaration."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from sphexact.errors import InputError
from sphexact.hypotheses import make_hypothesis
from sphexact.hypotheses.base import Hypothesis, even_parts

# (complete rows, columns); where groups are compared, the rows are those of the smallest. The first twelve serve
# every quantity, and the rest those that have few arguments. A hypothesis takes more where it needs more.
_SHAPES = {
    "typical": [
        *((12, 1), (10, 3), (30, 8), (20, 2), (50, 4), (16, 5), (100, 10), (25, 1), (200, 20), (40, 6), (8, 2)),
        (60, 15),
        *((N, p) for p in (3, 4, 5, 7, 9, 12) for N in (24, 35, 80, 150, 400, 1000)),
    ],
    "hard": [
        *((2, 1), (11, 10), (41, 10), (3, 2), (52, 50), (10**6, 2), (10**9, 7), (10**8, 1), (4001, 3000), (5, 3)),
        *((200_000, 100_000), (1000, 3)),
        *((N, p) for p in (4, 6, 12, 25, 60, 150, 400) for N in (p + 1, 2 * p + 12, 10**3 * p, 10**5 * p, 10**7 * p)),
        *((p + 2, p) for p in (3, 20, 500)),
    ],
}
_GROUPS = {"typical": (2, 3, 2, 4, 3, 2, 5, 6), "hard": (2, 3, 2, 4, 2, 3, 2, 40)}


@cache
def suite_designs(kind: type[Hypothesis], suite: str, complete: bool) -> list[Hypothesis]:
    """With `complete`, they are what a routine for the textbook test takes: no dropout, no sets, no needless groups."""
    designs = []
    for i, (N, p) in enumerate(kind._suite_shapes.get(suite, _SHAPES[suite])):
        with suppress(InputError):  # a hypothesis may have conditions beyond its traits
            designs.append(_design(kind, suite, complete, i, N, p))
    if not designs:
        raise InputError(f"No design of the {suite} suite is allowed for {kind.hypothesis}: give a design.")
    return list(dict.fromkeys(designs))


def _design(kind: type[Hypothesis], suite: str, complete: bool, i: int, N: int, p: int) -> Hypothesis:
    """The i-th design. Each feature comes round with a period of its own, so that they meet in many ways."""
    traits = kind._traits
    if traits.by_group or traits.least_groups > 1 or (traits.compares_means and traits.takes_groups):
        count = max(_GROUPS[suite][i % 8], traits.least_groups)
    else:
        count = (1, 1, 1, 2, 3)[i % 5] if traits.takes_groups and not complete else 1
    p = max(p, traits.least_columns(count))
    columns = even_parts(p, (1, 2, 3)[i % 3] if traits.takes_dropout and not complete else 1)
    groups = [count] * len(columns)
    if count > 2 and len(columns) > 1 and i % 2:
        groups[-1] -= 1  # a whole group drops out
    # Some lose a few rows at each step, and in the hard suite some lose nearly all.
    lost = 10**6 if suite == "hard" and i % 4 == 1 else N // 3 + 1
    keywords = kind._suite_keywords(None if complete else i, columns, groups)
    if traits.transposed:
        return make_hypothesis(
            kind.hypothesis, **_transposed(_rows(max(N, p), lost, columns), columns, groups), **keywords
        )
    if not traits.by_group:
        rows = _rows(max(N, p + count), lost, columns)
        return make_hypothesis(kind.hypothesis, rows=rows, columns=columns, groups=groups, **keywords)
    step = 0 if i % 4 == 2 else N // 4 + 1  # from one group's size to the next
    sizes = [_rows(N + k * step, lost + k, columns) for k in range(count)]
    if groups[-1] < count:
        sizes[-1][-1] = 0
    return make_hypothesis(kind.hypothesis, sizes=sizes, columns=columns, **keywords)


def _transposed(lengths: list[int], contrasts: list[int], groups: list[int]) -> dict[str, Any]:
    """The sizes at which so many contrasts of the rows have these lengths, from the longest to the shortest."""
    rows = [count + means for count, means in zip([*accumulate(contrasts)][::-1], groups, strict=True)]
    return {"rows": rows, "columns": [end - start for start, end in pairwise([0, *lengths[::-1]])], "groups": groups}


def _rows(complete: int, lost: int, columns: list[int]) -> list[int]:
    return list(accumulate([lost] * (len(columns) - 1), initial=complete))[::-1]
