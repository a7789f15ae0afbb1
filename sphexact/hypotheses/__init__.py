"""The hypotheses, one to a file, and the ways to find and make one by its name. `Hypothesis` has the contract."""

# Importing a hypothesis registers it, and help and messages list them in this order.
# isort: skip_file

import re
from typing import Any

from sphexact.hypotheses.sphericity import Design
from sphexact.hypotheses.independence import Independence
from sphexact.hypotheses.equal_means import EqualMeans
from sphexact.hypotheses.equal_covariances import EqualCovariances
from sphexact.hypotheses.multisample_sphericity import MultisampleSphericity
from sphexact.hypotheses.compound_symmetry import CompoundSymmetry

from sphexact.errors import InputError
from sphexact.hypotheses.gamma_law import GammaLaw
from sphexact.hypotheses.separate_groups import group_sizes, totals
from sphexact.hypotheses.base import HYPOTHESES, Hypothesis, counts
from sphexact.common.limits import MAX_ROWS, one_of

__all__ = [
    "HYPOTHESES",
    "CompoundSymmetry",
    "EqualCovariances",
    "EqualMeans",
    "GammaLaw",
    "Independence",
    "MultisampleSphericity",
]

DEFAULT_HYPOTHESIS = Design.hypothesis


def find_hypothesis(name: Any) -> type[Hypothesis]:
    """The class with this name. Letter case is free, and a space or an underscore may stand for the hyphen.

    >>> find_hypothesis("Equal means").hypothesis
    'equal-means'
    """
    if isinstance(name, str) and (spelled := re.sub(r"[ _]", "-", name.strip().casefold())) in HYPOTHESES:
        name = spelled
    return HYPOTHESES[one_of("hypothesis", name, list(HYPOTHESES))]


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
