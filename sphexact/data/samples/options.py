"""Holds what the user says about the data, by the command's flags or by Python's keywords."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sphexact.common.limits import is_sequence
from sphexact.errors import InputError


@dataclass(frozen=True)
class Options:
    """Each is held as the user gave it, and checked where the data are admitted.

    measures      the columns to test; in a long table, the levels
    exclude       columns or levels to leave out; both may hold ranges and patterns
    where         conditions on the rows
    complete_rows whether to keep only the rows that have every measure
    transpose     whether the subjects stand in columns
    groups        names of columns; in Python also a label for each row, or a table of labels
    subject, within, value
                  the columns of a long table; `within` may name several, of which the last varies fastest
                  Without `value`, the `measures` are columns of values.
    factors       the crossing of a wide table's measures: texts NAME=LEVELS, or a dict of counts or lists of levels
    covariates    names of columns; in Python also a value for each row, or a table of values
    average       whether the rows that repeat a cell of a long table are trials, of which to take the mean
    missing       the codes that stand for a missing value
    covariance    N, if the data are the covariance matrix of N complete rows; in Python also an N for each group's
    means         the means that go with those matrices
    null_mean, null_cov
                  what the hypothesis gives to the measures; for a file, the option's text and a `MatrixFile`
    are_named     whether another option names every measure, so that none is a guess
    takes_correlations
                  whether the hypothesis is the same for standardized measures
    commensurate  whether the hypothesis compares the measures' variances, so that they must be of one kind
    allows_one_measure
                  whether it has a use for a single measure all the same, as when it compares groups
    is_transposed whether its rows and columns change places, so that it takes far more measures
    """

    measures: Sequence[Any] | None = None
    exclude: Any = None
    where: Any = None
    complete_rows: Any = False
    transpose: Any = False
    groups: Any = None
    subject: Any = None
    within: Any = None
    value: Any = None
    factors: Any = None
    covariates: Any = None
    average: Any = False
    missing: Any = None
    covariance: Any = None
    means: Any = None
    null_mean: Any = None
    null_cov: Any = None
    are_named: bool = False
    takes_correlations: bool = False
    commensurate: bool = True
    allows_one_measure: bool = False
    is_transposed: bool = False

    @property
    def fewest(self) -> int:
        """The fewest measures that the hypothesis may have a use for."""
        return 2 if self.commensurate and not self.allows_one_measure else 1


def as_list(given: Any) -> list[Any]:
    """An option that may be absent, one item or several."""
    if given is None:
        return []
    given = without_xarray(given)
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    return list(given) if is_sequence(given) else [given]


def check_measures(count: int, fewest: int) -> None:
    if count < fewest:
        check_dimension(count, count)


def check_dimension(measures: int, variables: int) -> None:
    if variables >= 2:
        return
    if measures < 2:
        raise InputError(f"The test needs at least two measures, and the data have {measures}.")
    cause = "Two levels give only one contrast" if measures == 2 else "The matrix has only one contrast"
    raise InputError(
        f"{cause}, so sphericity holds trivially: there is nothing to test, and the analysis of variance needs no "
        "correction."
    )


def without_xarray(given: Any) -> Any:
    """An xarray as numpy's array, since each of its items would be an xarray again."""
    return given.to_numpy() if hasattr(type(given), "dims") and hasattr(given, "to_numpy") else given
