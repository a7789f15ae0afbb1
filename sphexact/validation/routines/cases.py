"""Reference data sets: a recipe's numbers, with the certified results and the digits that doubles can reach."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from sphexact.arithmetic.aliases import Record
from sphexact.arithmetic.result import Real
from sphexact.common.english import listed
from sphexact.common.limits import MAX_COLUMNS, flag, one_of, shown, whole
from sphexact.data.analysis.epsilon import Epsilon
from sphexact.data.analysis.pvalues import UsualTest, usual_test
from sphexact.data.analysis.result import ExactResult
from sphexact.data.api import exact_test
from sphexact.distributions.approximations import METHODS
from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, find_test
from sphexact.hypotheses.base import Hypothesis, Traits
from sphexact.pickling import stable_pickle
from sphexact.validation.routines.recipes import ABOUT_GROUPS, FLAGS, SUITES, Recipe, make_inputs

EXACT = "exact"
# A hypothesis's score test, such as Little's. It is the one method that is no function of −2 log λ.
SCORE = "score-chi2"
OPTIONS = ("sets", "null_mean", "null_cov")
_VARIANTS = ("contrasts", "groups", "sets", "dropout")
_CERTIFIED_DIGITS, _MOST_REACHABLE = 20, 13


@stable_pickle
@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """A reference data set. Its id and its numbers never change, and its results have 20 certified digits.

    Attributes
    ----------
    id, flag : str
        Its name; and the kind of case, whose fault `catches` describes.
    data, groups : numpy.ndarray
        A row for each subject, with NaN after dropout; and each row's group, counted from 0.
    contrasts : bool
        Whether orthonormal contrasts of the columns are tested.
    sets, null_mean, null_cov
        What the hypothesis takes of these, and otherwise None. `sets` are consecutive sizes.
    design : Design or another hypothesis
        The hypothesis with its sizes.
    statistic, W, df, epsilon, pvalue
        As in the result of `exact_test`.
    approximations : dict of UsualTest
        By the name of each method that is defined here: its `statistic`, `df` and `pvalue`.
    digits : int
        An estimate, on the safe side, of the digits that careful code in doubles gets right.

    Examples
    --------
    >>> case = datasets("equal-covariances", p=1)[0]
    >>> case.data.shape, f"{case.pvalue:.4f}"
    ((10, 1), '0.0055')
    """

    id: str
    flag: str
    data: np.ndarray = field(repr=False)
    groups: np.ndarray = field(repr=False)
    contrasts: bool = field(repr=False)
    sets: tuple[int, ...] | None = field(default=None, repr=False)
    null_mean: np.ndarray | None = field(default=None, repr=False)
    null_cov: np.ndarray | None = field(default=None, repr=False)
    design: Hypothesis
    statistic: Real
    W: Real = field(repr=False)
    df: int = field(repr=False)
    epsilon: Epsilon | None = field(repr=False)
    pvalue: Real
    approximations: dict[str, UsualTest] = field(repr=False)
    digits: int

    @property
    def hypothesis(self) -> str:
        """The name of the hypothesis that is tested."""
        return self.id.partition(".")[0]

    @property
    def catches(self) -> str:
        """The fault that this kind of case brings out, in words."""
        return FLAGS[self.flag]

    @property
    def sizes(self) -> tuple[int, ...]:
        """The rows of each group."""
        return tuple(np.bincount(self.groups).tolist())

    def inputs(self) -> Record:
        """New copies of all that a routine may name. With dropout there is no `cov` and no `covs`.

        Returns
        -------
        dict
            By the names of the parameters that `check_routine` lists.
        """
        N, sizes = len(self.data), self.sizes
        inputs = {"data": self.data.copy(), "groups": self.groups.copy(), "N": N, "sizes": list(sizes)}
        if not np.isnan(self.data).any():
            squares = [part.T @ part for part in centred_groups(self.data, self.groups)]
            inputs["cov"] = sum(squares) / (N - len(sizes))
            inputs["covs"] = [own / max(size - 1, 1) for own, size in zip(squares, sizes, strict=True)]
        return inputs | {name: deepcopy(given) for name in OPTIONS if (given := getattr(self, name)) is not None}

    def _test(self, method: str) -> UsualTest | None:
        """By any method, the exact one included."""
        if method == EXACT:
            return UsualTest(METHODS[EXACT].title, self.statistic, (self.df,), self.pvalue)
        return self.approximations.get(method)


def datasets(
    hypothesis: str = DEFAULT_HYPOTHESIS,
    suite: str = "typical",
    *,
    p: int | None = None,
    contrasts: bool = False,
    groups: bool = False,
    sets: bool = False,
    dropout: bool = False,
) -> list[Dataset]:
    """Small data sets with certified results, on which to try a routine.

    Parameters
    ----------
    hypothesis : str
        The name of any hypothesis that `exact_test` takes.
    suite : {"typical", "hard"}
        Ordinary data; or offsets, extreme units, near collinearity, many groups, p near N and far tails.
    p : int, optional
        Keeps to the cases with so many columns.
    contrasts : bool
        Whether orthonormal contrasts of the columns are tested, as in repeated-measures ANOVA.
    groups, sets, dropout : bool
        Each adds cases to those of the textbook's test: with groups where the hypothesis does not need any, with sets
        of several columns, and with incomplete rows.

    Returns
    -------
    list of Dataset

    References
    ----------
    The manual's page "Validating another implementation" describes the cases.

    Examples
    --------
    >>> case = datasets("equal-covariances", p=1)[0]
    >>> case.id, case.sizes, case.df
    ('equal-covariances.small-1', (5, 5), 1)
    """
    kind, recipes = find_test(hypothesis), SUITES[one_of("suite", suite, list(SUITES))]
    asked = {"contrasts": contrasts, "groups": groups, "sets": sets, "dropout": dropout}
    variants = _variants(kind, [name for name, given in asked.items() if flag(name, given)])
    places = [(kind, name, i, variant) for variant in variants for name in recipes for i in range(len(recipes[name]))]
    widths = {place: inputs["data"].shape[1] for place in places if (inputs := _inputs(*place))}
    columns = None if p is None else whole("p", p, 1, MAX_COLUMNS)
    chosen = (_dataset(*place) for place, width in widths.items() if columns in (None, width))
    if found := [deepcopy(case) for case in chosen if case is not None]:
        return found
    if others := sorted(set(widths.values()) - {columns}) if columns else []:
        raise InputError(
            f"The {suite} suite of {kind.hypothesis} has no case with p = {p}: use {listed(others, 'or')}."
        )
    raise InputError(f"The hypothesis {kind.hypothesis} allows no case of the {suite} suite.")


def find_dataset(name: Any) -> Dataset:
    """The case with this id, in any suite."""
    with suppress(ValueError, IndexError, InputError):
        hypothesis, recipe, *variant = str(name).split(".")
        label, _, number = recipe.rpartition("-")
        kind, ordered = find_test(hypothesis), tuple(word for word in _VARIANTS if word in variant)
        if label in FLAGS and set(ordered) <= _optional(kind._traits):
            case = _dataset(kind, label, int(number) - 1, ordered) if int(number) > 0 else None
            if case is not None and case.id == name:
                return case
    raise InputError(f"{shown(name)} is not the id of a reference data set: `sphexact datasets` writes those.")


def solve(kind: type[Hypothesis], inputs: Mapping[str, Any], contrasts: bool) -> dict[str, Any]:
    """The certified fields of a `Dataset`."""
    groups = inputs["groups"] if inputs["groups"].any() else None
    options = {name: inputs[name] for name in OPTIONS if name in kind._traits.options and name in inputs}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the hard cases are odd on purpose
        found = exact_test(inputs["data"], kind.hypothesis, contrasts, groups, digits=_CERTIFIED_DIGITS, **options)
    # By term, it is the effect of the groups; with contrasts, their interaction with the columns.
    result = found.effects[-1].test if kind._traits.by_term else found
    if not isinstance(result, ExactResult):
        raise InputError("The last effect cannot be tested.")
    design, width = result.design, inputs["data"].shape[1]
    tests = {
        name: usual_test(name, design, result._finer_statistic, width, _CERTIFIED_DIGITS)
        for name in METHODS
        if name != EXACT
    }
    approximations = {name: test for name, test in (tests | {SCORE: result._score}).items() if test is not None}
    fields = {name: getattr(result, name) for name in ("design", "statistic", "W", "df", "epsilon", "pvalue")}
    return fields | {"approximations": approximations}


def centred_groups(data: np.ndarray, groups: np.ndarray) -> Iterator[np.ndarray]:
    for group in np.unique(groups):
        part = data[groups == group]
        shifted = part - part[0]  # this is exact, and removes a large offset
        yield shifted - shifted.mean(axis=0)


def _optional(traits: Traits) -> set[str]:
    """The variants that a hypothesis allows, and does not have in every case."""
    allowed = {
        "contrasts": traits.why_no_contrasts is None,
        "groups": traits.takes_groups,
        "sets": "sets" in traits.options,
        "dropout": traits.takes_dropout,
    }
    return {name for name in allowed if allowed[name]} - _needed(traits)


def _needed(traits: Traits) -> set[str]:
    needs = {"groups": traits.by_group or traits.by_term or traits.least_groups > 1, "dropout": traits.tests_dropout}
    return {name for name in needs if needs[name]}


def _variants(kind: type[Hypothesis], asked: list[str]) -> list[tuple[str, ...]]:
    """The textbook's test, each addition to it alone, and all of them together."""
    optional = _optional(kind._traits)
    if refused := [name for name in asked if name not in optional | _needed(kind._traits)]:
        raise InputError(f"The hypothesis {kind.hypothesis} takes no {refused[0]}: leave that out.")
    base = ("contrasts",) if "contrasts" in asked else ()
    added = [name for name in asked if name in optional and name not in base]
    return list(dict.fromkeys([base, *((*base, name) for name in added), (*base, *added)]))


def _name(kind: type[Hypothesis], label: str, index: int, variant: tuple[str, ...]) -> str:
    return ".".join([kind.hypothesis, f"{label}-{index + 1}", *variant])


def _recipe(label: str, index: int) -> Recipe:
    return next(suite[label] for suite in SUITES.values() if label in suite)[index]


def _inputs(
    kind: type[Hypothesis], label: str, index: int, variant: tuple[str, ...], strength: int = 0
) -> dict[str, Any]:
    """Empty if the recipe is outside the hypothesis's domain, or cannot show the variant."""
    traits, recipe = kind._traits, _recipe(label, index)
    features = {*variant, *_needed(traits)}
    groups = len(recipe.sizes) if "groups" in features else 1
    least = max(traits.least_columns(groups), 3 if "sets" in features else 2 if "dropout" in features else 1)
    if recipe.p < least or groups < traits.least_groups or (groups == 1 and label in ABOUT_GROUPS):
        return {}
    return make_inputs(_name(kind, label, index, variant), label, recipe, traits, features, strength)


@lru_cache(maxsize=512)
def _dataset(kind: type[Hypothesis], label: str, index: int, variant: tuple[str, ...]) -> Dataset | None:
    recipe, contrasts = _recipe(label, index), "contrasts" in variant
    for strength in recipe.strengths():
        if not (inputs := _inputs(kind, label, index, variant, strength)):
            return None
        try:
            results = solve(kind, inputs, contrasts)
        except InputError:  # a hypothesis may have conditions beyond its traits
            return None
        if recipe.suits(float(results["pvalue"])):
            break
    name = _name(kind, label, index, variant)
    case = Dataset(id=name, flag=label, contrasts=contrasts, digits=0, **inputs, **results)
    return replace(case, digits=_reachable_digits(case))


def _reachable_digits(case: Dataset) -> int:
    """From a first-order estimate of the absolute error of −2 log λ, which is about the relative one of a p-value.

    A log-determinant is off by the condition number of the correlations, and by its own size, in units of the rounding
    error. A mean is off by its size in standard deviations, and squares about another centre by the square of its
    distance. Near 0 the statistic has fewer digits than the p-value.
    """
    complete = ~np.isnan(case.data).any(axis=1)
    parts = list(centred_groups(case.data[complete], case.groups[complete]))
    pooled, traits = np.vstack(parts), case.design._traits
    ranks = [len(part) - 1 for part in parts]
    matrices = zip(parts, ranks, strict=True) if traits.by_group else [(pooled, sum(ranks))]
    condition = max(_condition(part, rank, case.contrasts, traits.transposed) for part, rank in matrices)
    spread, lrt = float(np.sqrt(np.mean(pooled**2))), float(case.statistic)
    of_determinants = 4 * case.data.size * (condition / min(case.data.shape) + 1 + 2 * abs(math.log(spread)))
    of_means = float(np.nanmax(np.abs(case.data))) / spread * math.sqrt(len(case.data) * (lrt + case.df))
    centre = np.nanmean(case.data, axis=0) if case.null_mean is None else case.null_mean
    of_squares = 4 * case.data.size * float(np.nanmean((case.data - centre) ** 2)) / spread**2
    error = sys.float_info.epsilon * (of_determinants + of_means + of_squares) / min(max(lrt, 1e-6), 1)
    return min(max(math.floor(-math.log10(error)), 1), _MOST_REACHABLE)


def _condition(centred: np.ndarray, rank: int, contrasts: bool, transposed: bool) -> float:
    """Of the correlations of the variables. Contrasts also lose what the columns have in common."""
    variables = centred - centred.mean(axis=1, keepdims=True) if contrasts else centred
    norms = np.linalg.norm(centred) if contrasts or transposed else np.linalg.norm(centred, axis=0)
    singular = np.linalg.svd(variables / norms, compute_uv=False)[: min(rank, centred.shape[1] - contrasts)]
    return float(np.sum(singular**-2.0))
