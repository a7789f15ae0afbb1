"""Hypothesis strategies for the paper's designs and for any hypothesis. They need the extra `testing`."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import Any

from sphexact.common.limits import MAX_COLUMNS, MAX_ROWS, flag, whole
from sphexact.errors import InputError
from sphexact.hypotheses import HYPOTHESES, find_hypothesis, make_hypothesis
from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.hypotheses.separate_groups import totals
from sphexact.hypotheses.sphericity import Design
from sphexact.validation.quantities.cases import as_list

try:
    from hypothesis import reject
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError("The strategies need hypothesis: install sphexact[testing].", name="hypothesis") from error

__all__ = ["designs", "hypotheses"]


def designs(
    *,
    min_p: int = 2,
    max_p: int = 40,
    max_N: int = 10**6,
    max_steps: int = 2,
    max_groups: int = 1,
    bounded: bool = False,
) -> st.SearchStrategy[Design]:
    """A strategy of designs that often lie on an edge: the least p, the fewest rows, N2 = 0, N2 ≫ N1 and N ≫ p.

    The defaults give the paper's two-step designs, complete data included.

    Parameters
    ----------
    min_p, max_p : int
        The least and the most columns.
    max_N : int
        The most rows.
    max_steps, max_groups : int
        The most blocks of columns, and the most groups. ``max_steps=1`` gives complete data only.
    bounded : bool
        Keeps to the designs that Lemma 1 and Theorem 2 cover.

    Returns
    -------
    hypothesis.strategies.SearchStrategy of Design

    References
    ----------
    Sato and Nakagawa, Section 2 for the designs, and Section 4 for Theorem 2.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(designs(max_p=6, max_N=100, bounded=True))
    ... def test_sizes(design):
    ...     assert design.p < design.n1 < 100
    >>> test_sizes()
    """
    min_p = whole("min_p", min_p, 2, MAX_COLUMNS)
    max_p = whole("max_p", max_p, min_p, MAX_COLUMNS)
    max_steps, max_groups = whole("max_steps", max_steps, 1), whole("max_groups", max_groups, 1)
    spare = int(flag("bounded", bounded))
    if spare and (max_steps > 2 or max_groups > 1):
        raise InputError("bounded=True allows two steps and one group at most: leave out max_steps and max_groups.")
    max_N = whole("max_N", max_N, min_p + 1 + spare, MAX_ROWS)
    return _designs(min_p, min(max_p, max_N - 1 - spare), max_N, max_steps, max_groups, spare)


def hypotheses(
    names: str | Iterable[str] | None = None,
    *,
    min_p: int = 1,
    max_p: int = 40,
    max_N: int = 10**6,
    max_steps: int = 3,
    max_groups: int = 4,
) -> st.SearchStrategy[Hypothesis]:
    """A strategy of hypotheses that often lie on an edge.

    Besides those of `designs`, the edges are p = 1, f = 1, unequal groups, a group that drops out, and sets of columns
    that interleave.

    Parameters
    ----------
    names : str or sequence of str, optional
        The kinds, named as on the command line. By default, all for which the caps leave room.
    min_p, max_p : int
        The least and the most columns.
    max_N : int
        The most rows.
    max_steps, max_groups : int
        The most blocks of columns, and the most groups. ``max_steps=1`` gives complete data only.

    Returns
    -------
    hypothesis.strategies.SearchStrategy of hypotheses

    References
    ----------
    The manual's page on the hypotheses has each one's domain.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(hypotheses("equal-covariances", max_p=3, max_N=50, max_steps=1))
    ... def test_sizes(box):
    ...     assert all(rows > box.p for (rows,) in box.sizes)
    >>> test_sizes()
    """
    min_p = whole("min_p", min_p, 1, MAX_COLUMNS)
    max_p, max_N = whole("max_p", max_p, min_p, MAX_COLUMNS), whole("max_N", max_N, 1, MAX_ROWS)
    max_steps, max_groups = whole("max_steps", max_steps, 1), whole("max_groups", max_groups, 1)
    kinds = []
    for kind in map(find_hypothesis, HYPOTHESES if names is None else as_list(names)):
        traits = kind._traits
        steps, groups = max_steps if traits.takes_dropout else 1, max_groups if traits.takes_groups else 1
        least_p = max(min_p, traits.least_columns(groups))
        fewest = _fewest_groups(traits, least_p)
        most_p = min(max_p, max_N // fewest - 1 if traits.by_group else max_N - fewest)
        if traits.transposed:
            most_p = max_p if max_N >= fewest + 2 else 0
        if least_p <= most_p and fewest <= groups:
            kinds.append(_hypotheses(kind, least_p, most_p, max_N, steps, groups))
        elif names is not None:
            raise InputError(
                f"No hypothesis of {kind.hypothesis} is within these caps: raise max_p, max_N or max_groups."
            )
    if not kinds:
        raise InputError("No hypothesis is named or within these caps: raise max_p, max_N or max_groups.")
    return st.one_of(kinds)


def _fewest_groups(traits: Traits, p: int) -> int:
    return max(traits.least_groups, 2 if p < traits.least_p else 1)


@st.composite
def _designs(draw: st.DrawFn, min_p: int, max_p: int, max_N: int, steps: int, groups: int, spare: int) -> Design:
    columns = _columns(draw, draw(_sizes(min_p, max_p)), steps, least_cuts=1)
    return Design.monotone(**_pooled(draw, columns, max_N, range(1, groups + 1), spare))


@st.composite
def _hypotheses(
    draw: st.DrawFn, kind: type[Hypothesis], min_p: int, max_p: int, max_N: int, steps: int, groups: int
) -> Hypothesis:
    traits, p = kind._traits, draw(_sizes(min_p, max_p))
    columns = _columns(draw, p, steps, least_cuts=0)
    counts = range(_fewest_groups(traits, p), groups + 1)
    keywords = {"sets": _sets(draw, columns)} if "sets" in traits.keywords else {}  # these have edges of their own
    if traits.by_group:
        sizes: dict[str, Any] = {"sizes": _by_group(draw, columns, max_N, counts), "columns": columns}
        by_block = list(totals(sizes["sizes"])[1])
    else:
        sizes = _wide(draw, columns, max_N, counts) if traits.transposed else _pooled(draw, columns, max_N, counts, 0)
        by_block = sizes["groups"]
    if set(traits.keywords) - keywords.keys():
        keywords = kind._suite_keywords(draw(st.integers(0, 59)), columns, by_block) | keywords
    try:
        return make_hypothesis(kind.hypothesis, **sizes, **keywords)
    except InputError:  # a hypothesis may have conditions beyond its traits
        reject()


def _columns(draw: st.DrawFn, p: int, parts: int, least_cuts: int) -> list[int]:
    """p columns, cut into at most so many parts."""
    if p == 1:
        return [1]
    cuts = draw(st.sets(st.integers(1, p - 1), min_size=min(least_cuts, parts - 1), max_size=parts - 1))
    return [end - start for start, end in pairwise([0, *sorted(cuts), p])]


def _pooled(draw: st.DrawFn, columns: list[int], max_N: int, groups: range, spare: int) -> dict[str, Any]:
    """Built from the last block, which has the fewest rows, up to the first."""
    p = sum(columns)
    means = [draw(st.integers(groups[0], min(groups[-1], max_N - p - spare)))]
    added = [draw(_sizes(p + means[0] + spare, max_N))]
    for _ in columns[1:]:
        added.append(draw(_sizes(0, max_N - sum(added))))  # with no rows added, two blocks merge
        means.append(means[-1] + draw(st.integers(0, min(groups[-1] - means[-1], added[-1]))))
    return {"rows": [*accumulate(added)][::-1], "columns": columns, "groups": means[::-1]}


def _wide(draw: st.DrawFn, columns: list[int], max_N: int, groups: range) -> dict[str, Any]:
    """Built from the first block, which has from 2 degrees of freedom to as many as it has columns."""
    if columns[0] == 1:
        columns = [1 + columns[1], *columns[2:]]
    means = [draw(st.integers(groups[0], min(groups[-1], max_N - 2)))]
    most = min(columns[0], max_N - means[0])
    degrees = [most - draw(_sizes(0, most - 2))]
    for _ in columns[1:]:
        degrees.append(degrees[-1] - draw(_sizes(0, degrees[-1])))
        means.append(draw(st.integers(groups[0], means[-1])))
    return {"rows": [n + g for n, g in zip(degrees, means, strict=True)], "columns": columns, "groups": means}


def _by_group(draw: st.DrawFn, columns: list[int], max_N: int, groups: range) -> list[list[int]]:
    """Each group has more rows than there are columns up to its last block. The fewest allowed stay to the end."""
    seen = list(accumulate(columns))
    count = draw(st.integers(groups[0], min(groups[-1], max_N // (seen[-1] + 1))))
    room, sizes = max_N // count, []
    for number in range(count):
        lost = draw(st.integers(0, len(columns) - 1)) if number >= groups[0] else 0
        added = [draw(_sizes(seen[-1 - lost] + 1, room))]
        for _ in columns[1 + lost :]:
            added.append(draw(_sizes(0, room - sum(added))))
        sizes.append([*accumulate(added)][::-1] + [0] * lost)
    return [sizes[0]] * count if draw(st.integers(0, 3)) == 3 else sizes


def _sets(draw: st.DrawFn, columns: list[int]) -> list[Any] | None:
    """Each column alone, consecutive sets, or two sets that share the blocks."""
    kind = draw(st.sampled_from(["interleaved", "consecutive", "alone"]))
    if kind == "consecutive":
        return _columns(draw, sum(columns), 5, least_cuts=1)
    if kind == "alone":
        return None
    first = [draw(st.integers(1, width - 1) if width > 1 else st.integers(0, 1)) for width in columns]
    second = [width - taken for width, taken in zip(columns, first, strict=True)]
    return [first, second] if any(first) and any(second) else None


def _sizes(least: int, most: int) -> st.SearchStrategy[int]:
    """The least size, one near it, or one of any magnitude up to the most."""
    magnitudes = st.integers(0, (most - least).bit_length())
    spread = magnitudes.flatmap(lambda bits: st.integers(2**bits // 2, min(2**bits, most - least)))
    near = st.integers(0, min(most - least, 40))
    return st.one_of(st.just(0), near, spread).map(lambda excess: least + excess)
