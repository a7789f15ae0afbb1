"""Independence of columns, or of sets of columns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from sphexact.common.limits import MAX_COLUMNS, is_sequence, shown
from sphexact.errors import InputError
from sphexact.hypotheses.base import Counts, Hypothesis, Traits, blocks, counts, even_parts, pooled_runs, pooled_sizes
from sphexact.hypotheses.factors import ByColumn, Factor, Run
from sphexact.hypotheses.fit import Determinants, Observations, Phrases, Ratios


@dataclass(frozen=True, init=False, repr=False)
class Independence(Hypothesis):
    """The columns are independent (Bartlett's test of a correlation matrix), or `sets` of them are.

    Parameters
    ----------
    rows, columns : int or sequence of int
        For each block of columns, in order of dropout: the rows that have it, and its columns.
    groups : int or sequence of int
        The groups, each with a mean of its own; a count for each block, if a whole group drops out.
    sets : sequence, optional
        The sizes of consecutive sets; or, if they interleave in the order of dropout, each set's columns by block.
        By default each column is a set.

    References
    ----------
    Box (1949), Biometrika 36, 317-346, for the class of its law.
    The manual's page "The law" derives its moments.

    Examples
    --------
    >>> Independence(rows=(40, 31), columns=(4, 3), sets=((2, 0), (2, 2), (0, 1)))
    Independence(rows=(40, 31), columns=(4, 3), groups=1, sets=(2, 4, 1))
    """

    hypothesis = "independence"
    _traits = Traits(
        title="test of independence",
        known_as=("Bartlett's sphericity test in factor analysis",),
        name_clash='Two tests are called "Bartlett\'s sphericity".',
        keywords=("sets",),
        options=("sets",),
        takes_correlations=True,
        why_no_contrasts="whether contrasts are independent depends on which of them are chosen",
    )

    sets: Any = None  # type: ignore[misc]

    def __init__(
        self, *, rows: Counts, columns: Counts, groups: Counts = 1, sets: Iterable[Counts] | None = None
    ) -> None:
        heights, widths, means = blocks(rows, columns, groups)
        self._set_blocks(heights, widths, means)
        self._set(sets=None if sets is None else self._admitted(sets, heights, widths))

    def _admitted(self, sets: Any, heights: Sequence[int], widths: Sequence[int]) -> Any:
        """The sets in their one form, so that equal hypotheses compare equal."""
        given = list(sets) if is_sequence(sets) else [sets]
        if len(given) < 2:
            raise InputError(f"sets = {shown(sets)} leaves nothing to test: independence needs at least 2 sets.")
        if not any(map(is_sequence, given)):
            sizes = counts("sets", given, MAX_COLUMNS)
            if sum(sizes) != self.p:
                raise InputError(f"sets = {shown(sizes)} add up to {sum(sizes)} columns, not to p = {self.p}.")
            return None if len(sizes) == self.p else sizes
        table = tuple(_joined(one, heights, self.rows) for one in _set_table(given, widths))
        sizes = tuple(map(sum, table))
        if len(sizes) == self.p:
            return None
        return sizes if table == tuple(_consecutive(sizes, self.columns)) else table

    def _factors(self) -> list[Factor]:
        """Each column against the earlier ones outside its set. Within a block, the columns go set by set."""
        if self.sets is None:
            runs = pooled_runs(self.rows, self.columns, self.groups)
            return [ByColumn((run,), seen - 1, -1) for run, seen in zip(runs, accumulate(self.columns), strict=True)]
        table = self.sets if is_sequence(self.sets[0]) else list(_consecutive(self.sets, self.columns))
        factors: list[Factor] = []
        seen, own = 0, [0] * len(table)
        for r, g, widths in zip(self.rows, self.groups, zip(*table, strict=True), strict=True):
            for k, c in enumerate(widths):
                if c:
                    factors.append(ByColumn((Run(r - g - seen - c + 1, r, c),), seen - own[k], 0))
                    seen, own[k] = seen + c, own[k] + c
        return factors

    @classmethod
    def _from_data(cls, data: Observations) -> Independence:
        data.check_pooled()
        steps = data.pooled
        sets = [[sum(0 <= j - step.earlier < step.width for j in own) for step in steps] for own in data.sets]
        return cls(**pooled_sizes(data, cls._traits), sets=sets)

    def _ratios(self, data: Observations, determinants: Determinants) -> Ratios:
        """Under the hypothesis each set is regressed on its own earlier columns alone. A step is known by its rows."""
        bound = dict.fromkeys((step.rows for step in data.pooled), 1)
        for own in data.sets:
            for step, found in determinants(data.restricted(own)):
                bound[step.rows] *= found
        for step, free in determinants(data.pooled):
            yield step.rows, bound[step.rows] / free

    @classmethod
    def _statement(cls, words: Phrases) -> str:
        if words.sets is None:
            return f"The {words.measures} are uncorrelated{words.within}; their variances may differ."
        return f"The sets {words.sets} are independent of one another{words.within}."

    @property
    def _statistic_names(self) -> tuple[str, str]:
        return "−2 log λ", "|R|" if self.sets is None else "Wilks' Λ"

    def _usual_methods(self) -> dict[str, str]:
        return {"rao-f": "Rao's F", "box-chi2": "Bartlett's χ²"}

    @property
    def _wilks(self) -> tuple[int, int, int] | None:
        if len(self.rows) > 1 or self.sets is None or len(self.sets) != 2:
            return None
        p, q = self.sets
        return p, q, self.n - q

    @classmethod
    def _suite_keywords(cls, turn: int | None, columns: list[int], groups: list[int]) -> dict[str, Any]:
        """Each column alone, consecutive sets, or two sets that share every block."""
        if turn is None or turn % 2:
            return {}
        if turn % 4:
            return {"sets": even_parts(sum(columns), 2 + turn % 3)}
        halves = [[width // 2 for width in columns], [width - width // 2 for width in columns]]
        return {"sets": halves} if min(columns) > 1 else {}


def _consecutive(sizes: Sequence[int], columns: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Each set's columns by block, for sets that follow one another."""
    spans = [(end - width, end) for width, end in zip(columns, accumulate(columns), strict=True)]
    for size, last in zip(sizes, accumulate(sizes), strict=True):
        yield tuple(max(0, min(last, end) - max(last - size, start)) for start, end in spans)


def _set_table(given: Sequence[Any], widths: Sequence[int]) -> list[tuple[int, ...]]:
    table = [counts(f"sets[{k}]", one, MAX_COLUMNS, least=0) for k, one in enumerate(given)]
    for k, one in enumerate(table):
        if len(one) != len(widths) or not any(one):
            raise InputError(
                f"sets[{k}] = {shown(one)} is not allowed: give the set's columns in each of the {len(widths)} "
                "block(s), and at least one in all."
            )
    if (sums := tuple(map(sum, zip(*table, strict=True)))) != tuple(widths):
        raise InputError(f"Block by block the sets add up to {shown(sums)} columns, and must to {shown(widths)}.")
    return table


def _joined(by_block: Sequence[int], heights: Sequence[int], rows: Sequence[int]) -> tuple[int, ...]:
    """Counts by block, after blocks with equal rows have merged."""
    total = dict.fromkeys(rows, 0)
    for height, count in zip(heights, by_block, strict=True):
        total[height] += count
    return tuple(total.values())
