"""A routine may give the right answer to another question: another hypothesis, or other data than it was given."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sphexact.errors import SphexactError
from sphexact.hypotheses import find_test, tests_on_data
from sphexact.validation.routines.cases import OPTIONS, Dataset, centred_groups, solve

# It returns what it changes of `data`, `groups`, `contrasts`, the options and the hypothesis `kind`.
Change = Callable[[Dataset], dict[str, Any]]


# Each completes the sentence "The method gives the p-values …", and has the change of each size.
MISCOUNTS = {
    "if it counts one variable too many, as the columns for their contrasts": {"columns": 1},
    "if it counts one variable too few": {"columns": -1},
    "if it counts one row too many in each sample, as N for N − 1": {"rows": 1, "sizes": 1},
    "if it counts one row too few in each sample, as N − 1 for N": {"rows": -1, "sizes": -1},
    "if it counts one group too many, as g for g − 1": {"groups": 1},
    "if it counts one group too many, with the right error df": {"groups": 1, "rows": 1},
    "if it counts one group too few": {"groups": -1},
}


def miscounted(case: Dataset, steps: dict[str, int]) -> Dataset | None:
    """The case with the law of other sizes, if there is one."""
    sizes = case.design._sizes()
    if case.design.N2 or sizes.keys().isdisjoint(steps):
        return None
    changed = {name: [size + steps[name] for size in sizes[name]] for name in sizes.keys() & steps}
    try:
        return replace(case, design=case.design._from_sizes(**sizes | changed))
    except SphexactError:
        return None


def misreadings(case: Dataset) -> Iterator[tuple[str, Change]]:
    """Each completes the sentence "These are the right values …"."""
    if case.contrasts:
        yield "for the columns themselves, with no contrasts", lambda case: {"contrasts": False}
        yield "for successive differences, which are not orthonormal contrasts", _variables(np.diff)
        yield (
            "for differences from the first column, which are not orthonormal",
            _variables(lambda x: x[:, 1:] - x[:, :1]),
        )
        yield (
            "for differences from the last column, which are not orthonormal",
            _variables(lambda x: x[:, :-1] - x[:, -1:]),
        )
        yield "for Helmert's contrasts when they are not scaled to length 1", _variables(_unscaled_helmert)
    else:
        yield "for contrasts of the columns: ask for the cases with contrasts", lambda case: {"contrasts": True}
    yield "if the groups are ignored", lambda case: {"groups": np.zeros_like(case.groups)}
    yield "if each group's rows are taken to follow one another", lambda case: {"groups": np.sort(case.groups)}
    yield "if the sets are ignored", lambda case: {"sets": (1,) * case.data.shape[1]}
    yield "for the complete rows alone", lambda case: _of_rows(case, ~np.isnan(case.data).any(axis=1))
    yield "without the last row", lambda case: _of_rows(case, slice(-1))
    yield "without the first row", lambda case: _of_rows(case, slice(1, None))
    yield "without the last group", lambda case: _of_rows(case, case.groups < case.groups.max())
    yield "for covariances with the divisor N in place of N − 1", _rescaled(lambda x: np.sqrt(1 - 1 / len(x)))
    yield "for sums of squares in place of covariances", _rescaled(lambda x: np.sqrt(len(x) - 1))
    yield "for correlations in place of covariances", _rescaled(lambda x: 1 / x.std(axis=0, ddof=1))
    yield "for squares and products about 0, with no centring", _with_squares(lambda x, _: x.T @ x)
    yield "for squares and products about the mean of all groups", _with_squares(_about_grand_mean)
    yield "for the variances alone, with no covariances", _with_squares(lambda x, _: np.diag(len(x) * x.var(axis=0)))
    yield "for a null mean of 0", lambda case: {"null_mean": np.zeros(case.data.shape[1])}
    yield "for the null covariance I", lambda case: {"null_cov": np.eye(case.data.shape[1])}
    for name, kind in tests_on_data().items():
        if name != case.hypothesis:
            yield f"of another hypothesis, {name}", partial(_of_kind, kind)


def misread(case: Dataset, change: Change) -> Dataset | None:
    """The case with the results of the other question, if that has any."""
    inputs = {name: given for name in ("data", "groups", *OPTIONS) if (given := getattr(case, name)) is not None}
    try:
        inputs |= change(case)
        kind, contrasts = inputs.pop("kind", find_test(case.hypothesis)), inputs.pop("contrasts", case.contrasts)
        return replace(case, **solve(kind, inputs, contrasts))
    except (SphexactError, ValueError, np.linalg.LinAlgError):
        return None


def _of_kind(kind: type, case: Dataset) -> dict[str, Any]:
    return {"kind": kind}


def _of_rows(case: Dataset, rows: Any) -> dict[str, Any]:
    return {"data": case.data[rows], "groups": case.groups[rows]}


def _variables(of_columns: Callable[[np.ndarray], np.ndarray]) -> Change:
    return lambda case: {"data": of_columns(case.data), "contrasts": False}


def _unscaled_helmert(data: np.ndarray) -> np.ndarray:
    return np.arange(1, data.shape[1]) * data[:, 1:] - np.cumsum(data[:, :-1], axis=1)


def _about_grand_mean(own: np.ndarray, data: np.ndarray) -> np.ndarray:
    centred = own - data.mean(axis=0)
    return np.asarray(centred.T @ centred)


def _rescaled(factor: Callable[[np.ndarray], Any]) -> Change:
    return partial(_by_group, lambda centred, own, data: centred * factor(own))


def _with_squares(squares: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Change:
    """Rows with the same means, whose centred squares and products are these."""

    def rows(centred: np.ndarray, own: np.ndarray, data: np.ndarray) -> np.ndarray:
        return np.asarray(np.linalg.qr(centred)[0] @ np.linalg.cholesky(squares(own, data)).T)

    return partial(_by_group, rows)


def _by_group(deviations: Callable[..., np.ndarray], case: Dataset) -> dict[str, Any]:
    data = case.data.copy()
    if np.isnan(data).any():
        raise ValueError("With dropout a group has no one covariance matrix.")
    for group, centred in enumerate(centred_groups(case.data, case.groups)):
        own = case.data[case.groups == group]
        data[case.groups == group] = own.mean(axis=0) + deviations(centred, own, case.data)
    return {"data": data}
