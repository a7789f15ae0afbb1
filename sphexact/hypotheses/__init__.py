"""The hypotheses, one to a file, and the ways to find and make one by its name. `Hypothesis` has the contract."""

# Importing a hypothesis registers it, and help and messages list them in this order.
# isort: skip_file

import re
from typing import Any

from sphexact.hypotheses.sphericity import Design
from sphexact.hypotheses.independence import Independence
from sphexact.hypotheses.linear import LinearHypothesis
from sphexact.hypotheses.equal_means import EqualMeans
from sphexact.hypotheses.equal_covariances import EqualCovariances
from sphexact.hypotheses.equal_populations import EqualPopulations
from sphexact.hypotheses.multisample_sphericity import MultisampleSphericity
from sphexact.hypotheses.compound_symmetry import CompoundSymmetry
from sphexact.hypotheses.given_mean import GivenMean
from sphexact.hypotheses.given_covariance import GivenCovariance
from sphexact.hypotheses.given_population import GivenPopulation
from sphexact.hypotheses.wide_sphericity import WideSphericity
from sphexact.hypotheses.random_dropout import RandomDropout
from sphexact.hypotheses.effects import AbsentEffect

from sphexact.errors import InputError
from sphexact.hypotheses.gamma_law import GammaLaw
from sphexact.hypotheses.separate_groups import group_sizes, totals
from sphexact.hypotheses.base import DATA_TESTS, HYPOTHESES, Hypothesis, counts
from sphexact.common.english import listed
from sphexact.common.limits import MAX_ROWS, one_of, shown

__all__ = [
    "HYPOTHESES",
    "AbsentEffect",
    "CompoundSymmetry",
    "EqualCovariances",
    "EqualMeans",
    "EqualPopulations",
    "GammaLaw",
    "GivenCovariance",
    "GivenMean",
    "GivenPopulation",
    "Independence",
    "LinearHypothesis",
    "MultisampleSphericity",
    "RandomDropout",
    "WideSphericity",
]

DEFAULT_HYPOTHESIS = Design.hypothesis


def find_hypothesis(name: Any) -> type[Hypothesis]:
    """The class with this name. Letter case is free, and a space or an underscore may stand for the hyphen.

    >>> find_hypothesis("Equal means").hypothesis
    'equal-means'
    """
    if (test := DATA_TESTS.get(_spelled(name))) is not None:
        raise InputError(
            f"The hypothesis {test.hypothesis} is a test on data. Its law is that of {test._traits.borrows_law}, "
            "with the sizes that its report prints."
        )
    return _find(name, HYPOTHESES)


def tests_on_data() -> dict[str, type[Hypothesis]]:
    return {name: kind for name, kind in (HYPOTHESES | DATA_TESTS).items() if kind._has_statistic()}


def find_test(name: Any) -> type[Hypothesis]:
    """The same among the hypotheses that can be tested on data."""
    tests = tests_on_data()
    if (spelled := _spelled(name)) in HYPOTHESES.keys() - tests.keys():
        raise InputError(
            f"The hypothesis {spelled} has a law, but no statistic on data: use one of {', '.join(map(repr, tests))}."
        )
    return _find(name, tests)


def _find(name: Any, kinds: dict[str, type[Hypothesis]]) -> type[Hypothesis]:
    if kind := kinds.get(_spelled(name)):
        return kind
    if meant := _known_as(name, kinds):
        raise InputError(f"hypothesis = {shown(name)} is unknown: use {listed(meant, 'or')}.")
    return kinds[one_of("hypothesis", name, list(kinds))]


def _known_as(name: Any, kinds: dict[str, type[Hypothesis]]) -> list[str]:
    """The hypotheses with a usual name that holds every word of this one, as in "'sphericity' for Mauchly's test"."""
    words = _words(name) if isinstance(name, str) else set()
    return [
        f"{key!r} for {usual}"
        for key, kind in kinds.items()
        for usual in kind._traits.known_as
        if words and words <= _words(usual)
    ]


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold())) - {"s", "test", "of", "a", "in"}


def _spelled(name: Any) -> str:
    return re.sub(r"[ _]", "-", name.strip().casefold()) if isinstance(name, str) else ""


def make_hypothesis(
    name: str, *, columns: Any, rows: Any = None, groups: Any = None, sizes: Any = None, **keywords: Any
) -> Hypothesis:
    """Any hypothesis by its name. `sizes` serves all; `rows` and `groups` serve those that pool the groups.

    `keywords` are further sizes, such as `sets`. One that is None counts as left out.
    """
    kind = find_hypothesis(name)
    keywords = {keyword: size for keyword, size in keywords.items() if size is not None}
    for keyword in keywords:
        if keyword not in kind._traits.keywords:
            owners = [other for other in HYPOTHESES if keyword in HYPOTHESES[other]._traits.keywords]
            raise InputError(f"{keyword}= belongs to {' or '.join(owners) or 'no hypothesis'}, not to {name}.")
    if sizes is not None and (rows is not None or groups is not None):
        raise InputError("The sizes of the groups already give the rows and the groups: leave those out.")
    if kind._traits.by_group:
        if sizes is None:
            raise InputError(f"The hypothesis {name} needs the sizes: the rows of each group.")
        return kind._from_sizes(sizes=sizes, columns=columns, **keywords)
    if sizes is not None:
        rows, groups = totals(group_sizes(sizes))
    if kind._traits.takes_groups:
        keywords["groups"] = 1 if groups is None else groups
    elif groups is not None and max(counts("groups", groups, MAX_ROWS)) > 1:
        raise InputError(f"The {kind._traits.title} is for one group: leave out the groups.")
    return kind._from_sizes(rows=rows, columns=columns, **keywords)
