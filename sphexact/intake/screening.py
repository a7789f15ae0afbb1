"""The checks that every table of subjects by measures goes through, and what is said of their findings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sphexact.intake.codes import find_codes, written
from sphexact.intake.floats import LARGEST, spread_out
from sphexact.intake.marks import Marks
from sphexact.intake.odd_columns import Oddity
from sphexact.intake.repeats import equal_rows
from sphexact.intake.source import Source
from sphexact.intake.summary_rows import find_summaries
from sphexact.output.english import counted, listed

_MOST_SAID = 5
_PROBED = 8  # columns: so many are evidence enough of a summary


@dataclass(frozen=True)
class Screen:
    """`where` says where the user finds some rows of the `values`, whose columns are `names`."""

    source: Source
    names: Sequence[str]
    values: np.ndarray
    where: Callable[[Sequence[int]], str]

    def summaries(self, marks: Marks, may_skip: bool) -> list[int]:
        """The rows to skip."""
        probe = replace(self, values=self.values[:, spread_out(self.values.shape[1], _PROBED)])
        found = find_summaries(probe._readings(marks.worded | marks.odd_ids), marks)
        sure = [row for row, finding in found.items() if finding.is_sure and may_skip]
        unsure = [row for row in found if not (found[row].is_sure and may_skip)]
        for row in sure[: 3 * _MOST_SAID]:
            self.source.notes.append(
                _sentence(f"{self.where([row])} is a summary and was skipped: it {found[row].reason}.")
            )
        if more := sure[3 * _MOST_SAID :]:
            self.source.notes.append(f"More summaries were skipped: {self.where(more)}.")
        if unsure:
            others = f" The same doubt holds for {self.where(unsure[1:])}." if unsure[1:] else ""
            self.source.doubts.append(
                _sentence(f"{self.where(unsure[:1])} {found[unsure[0]].reason}, and was counted as a subject.")
                + f"{others} If it is a summary row, delete it."
            )
        return sure

    def _readings(self, labelled: set[int]) -> list[np.ndarray]:
        """The values as they stand, and without the codes and the copies that a summary may have left out."""
        cleaned = self.values.copy()
        cleaned[sorted(labelled)] = np.nan
        for value, cells in find_codes(cleaned).items():
            is_count = (cells.sum(axis=1, keepdims=True) > cells.shape[1] / 2) & (0 < value <= len(cells))
            cleaned[cells & ~is_count] = np.nan
        cleaned[[row for rows in equal_rows(cleaned) for row in rows[1:]]] = np.nan
        cleaned[sorted(labelled)] = self.values[sorted(labelled)]
        return [self.values] if np.array_equal(cleaned, self.values, equal_nan=True) else [self.values, cleaned]

    def doubt_codes(self) -> np.ndarray:
        """Returns the values without those codes, which would hide what else is wrong."""
        cleaned = self._doubt_huge()
        for value, cells in list(find_codes(cleaned).items())[:_MOST_SAID]:
            (row, column), text = np.argwhere(cells)[0].tolist(), written(value)
            code = text if self.source.is_file else int(value) if value.is_integer() else float(text)
            self.source.doubts.append(
                f"The value {text} lies far from the others in {counted(int(cells.sum()), 'cell')}, from "
                f"{self.where([row])} at {self.names[column]}, and was read as a number. If it is a code for a missing "
                f"value, give {self.source.option('missing', [code])}."
            )
            cleaned = np.where(cells, np.nan, cleaned)
        return cleaned

    def _doubt_huge(self) -> np.ndarray:
        """Programs store "missing" as 1e99, or as the largest double."""
        if not (cells := np.abs(self.values) == LARGEST).any():
            return self.values
        row, column = np.argwhere(cells)[0].tolist()
        self.source.doubts.append(
            f"A value beyond ±1e70 lies far from the others in {counted(int(cells.sum()), 'cell')}, from "
            f"{self.where([row])} at {self.names[column]}, and was read as a number. If it is a code for a missing "
            f"value, declare it with {self.source.option('missing')}."
        )
        return np.where(cells, np.nan, self.values)

    def doubt_equal_rows(self, known: Sequence[Sequence[int]] = ()) -> None:
        said = {row for rows in known for row in rows}
        if found := [rows for rows in equal_rows(self.values) if not said.issuperset(rows)]:
            self.source.doubts.append(
                _sentence(f"{self.where(found[0])} repeat the same values{_also(len(found) - 1)}. ")
                + "If a subject was entered twice, delete the duplicate."
            )

    def doubt_ids(self, name: str, ids: Sequence[str], repeats: Sequence[Sequence[int]]) -> None:
        if repeats:
            self.source.doubts.append(
                f"The id {ids[repeats[0][0]]} in {name} repeats, in {self.where(repeats[0])}{_also(len(repeats) - 1)}. "
                "Each row was counted as a subject. If one was entered twice, delete a row; if not, give each its own "
                "id."
            )

    def doubt_columns(self, odd: dict[int, Oddity], tested: Sequence[int], are_levels: bool = False) -> None:
        """`tested` are those of the odd columns that are still among the measures."""
        noun = "Level" if are_levels else "Column"
        rest = [name for j, name in enumerate(self.names) if j not in odd]
        choice = self.source.option("measures", rest if 1 < len(rest) <= 12 else None)
        for j in tested[:_MOST_SAID]:
            name, (kind, _, cause) = self.names[j], odd[j]
            may_adjust = kind == "covariate" and not are_levels
            adjust = f", or adjust for it with {self.source.option('covariates', [name])}" * may_adjust
            self.source.doubts.append(
                f"{noun} {name} was tested, but may not be a measure: {cause}. Name the measures with {choice}{adjust}."
            )
        if more := tested[_MOST_SAID:]:
            self.source.doubts.append(f"Nor may {listed(self.names[j] for j in more)} be measures: use {choice}.")

    def doubt_matrix(self) -> None:
        height, width = self.values.shape
        if height != width or width < 3 or not (np.diag(self.values) > 0).all():
            return
        lower = np.tri(width, k=-1, dtype=bool)
        below, above = self.values[lower], self.values.T[lower]
        if np.isnan(below).all() != np.isnan(above).all() or np.allclose(below, above, rtol=1e-9, atol=0):
            option = f"{self.source.option('covariance')} N" if self.source.is_file else "exact_test(…, N=)"
            self.source.doubts.append(
                "The table is square and symmetric or a triangle, like a covariance matrix, but its rows were read as "
                f"subjects. If it is one, give {option} with the number of subjects."
            )


def _sentence(text: str) -> str:
    """A subject's name keeps its case."""
    return text[0].upper() + text[1:] if text.startswith(("line", "row")) else text


def _also(count: int) -> str:
    return f" (and {counted(count, 'more case')})" if count else ""
