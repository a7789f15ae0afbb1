"""Finds subjects who were entered twice: the id repeats, or the values do."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from sphexact.common.english import counted
from sphexact.data.doubts.draft import Draft, present, spread_out

THE_INDEX = "the index"
_COLUMNS = 12


def doubt_ids(draft: Draft, name: str, ids: Sequence[str], repeats: Sequence[Sequence[int]]) -> list[str]:
    """`repeats` are the rows of each id that repeats in the column `name`."""
    if not repeats:
        return []
    return [
        f"The id {ids[repeats[0][0]]} in {name} repeats, in {draft.name_rows(repeats[0])}{_more(repeats)}. Each row "
        "was counted as a subject. If one was entered twice, delete a row; if not, give each its own id."
    ]


def doubt_equal_rows(draft: Draft, repeats: Sequence[Sequence[int]] = ()) -> list[str]:
    """Rows whose id `repeats` have a doubt already."""
    said = {row for rows in repeats for row in rows}
    found = [rows for rows in equal_rows(draft.values) if not said.issuperset(rows)]
    if not found:
        return []
    return [
        f"{draft.as_subject(found[0])} repeat the same values{_more(found)}. If a subject was entered twice, delete "
        "the duplicate."
    ]


def _more(cases: Sequence[object]) -> str:
    return f" (and {counted(len(cases) - 1, 'more case')})" if len(cases) > 1 else ""


def _positions_by_key(keys: Sequence[Hashable]) -> list[list[int]]:
    """The sets of two or more positions that have one key, other than None."""
    positions = defaultdict(list)
    for position, key in enumerate(keys):
        positions[key].append(position)
    return [found for key, found in positions.items() if len(found) > 1 and key is not None]


def repeated_ids(
    draft: Draft, name: str, ids: Sequence[str], groupings: Mapping[str, Sequence[Hashable]], written: Sequence[str]
) -> tuple[list[list[int]], list[str]]:
    """The rows of each id that repeats within a group; and a doubt if the groups of some grouping share their ids.

    `ids` are compared, and stand in the column `name` as they are `written`.
    """
    found = _positions_by_key([own or None for own in ids])
    for grouping, groups in groupings.items() if len(found) > 1 else ():
        within = _positions_by_key([(own, group) if own else None for own, group in zip(ids, groups, strict=True)])
        if 2 * len(within) < len(found):
            return within, [_shared_ids(draft, name, grouping, written[found[0][0]], found)]
    return found, []


def _shared_ids(draft: Draft, name: str, grouping: str, first: str, repeats: Sequence[Sequence[int]]) -> str:
    option = draft.messages.option
    roles = (
        f"{option('subject', [name])} {option('within', [grouping])}" if draft.messages.is_file else "subject=, within="
    )
    restart = "drop the index" if name == THE_INDEX else f"give {option('exclude', [name])}"
    return (
        f"The id {first} in {name} repeats across the groups of {grouping}, in {draft.name_rows(repeats[0])}"
        f"{_more(repeats)}, and each row was counted as a subject. If they are the same subjects, {grouping} is within "
        f"subjects: give {roles} and {option('measures')}. If the ids only start anew in each group, {restart}."
    )


def equal_rows(values: np.ndarray) -> list[list[int]]:
    """Rows with the same values, where chance is most unlikely to have made them so."""
    probe = values[:, spread_out(values.shape[1], _COLUMNS)]
    # Equal rows have equal sums of their bits, which leaves few to compare.
    sums = (_comparable(probe).view(np.uint64) * np.arange(1, 2 * probe.shape[1], 2, dtype=np.uint64)).sum(axis=1)
    _, inverse, counts = np.unique(sums, return_inverse=True, return_counts=True)
    near = np.flatnonzero(counts[inverse] > 1)
    sets = [near[found].tolist() for found in _positions_by_key([row.tobytes() for row in _comparable(values[near])])]
    if not sets:
        return []
    is_copy = np.zeros(len(values), dtype=bool)
    is_copy[[row for found in sets for row in found[1:]]] = True
    originals, pairs = probe[~is_copy], len(values) ** 2 / 2
    steps = np.diff(originals, prepend=0)
    ties = np.array([max(_tie(originals[:, j]), _tie(steps[:, j].round(9))) for j in range(probe.shape[1])])

    def is_unlikely(row: np.ndarray) -> bool:
        # Many subjects may be at a floor or a ceiling throughout.
        shares = np.maximum(ties, ((originals == row).sum(axis=0) - 1) / len(originals))
        return len(set(present(row))) > 1 and pairs * np.prod(shares[~np.isnan(row)]) < 5e-3

    return [found for found in sets[:50] if is_unlikely(probe[found[0]])]


def _comparable(values: np.ndarray) -> np.ndarray:
    """NaN and zero each get one pattern of bits."""
    return np.where(np.isnan(values), np.inf, values + 0.0)


def _tie(column: np.ndarray) -> float:
    """The chance that two values are equal: as counted, or from the finest step and the spread."""
    column = present(column)
    distinct, counts = np.unique(column, return_counts=True)
    if len(distinct) < 2:
        return 1.0
    step = np.diff(distinct).min()
    return float(max((counts * (counts - 1)).sum() / (len(column) * (len(column) - 1)), 0.3 * step / column.std()))
