"""From sizes under their names, as options and the columns of a vectors file give them, to a hypothesis."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

from sphexact.common.english import listed
from sphexact.common.limits import MAX_COLUMNS, MAX_ROWS, is_sequence, shown, whole
from sphexact.common.lists import entries
from sphexact.errors import InputError
from sphexact.hypotheses import DEFAULT_HYPOTHESIS, HYPOTHESES, find_hypothesis, make_hypothesis
from sphexact.hypotheses.base import Hypothesis
from sphexact.hypotheses.gamma_law import GammaLaw, positive
from sphexact.hypotheses.sphericity import Design

TWO_STEPS = ("N1", "N2", "p1", "p2")
DEGREES = ("n", "n1", "p1", "p2")
BLOCKS = ("rows", "columns", "groups")
PAIRS = ("numerator", "denominator")
FORMS = (
    "--N --p, or --N1 --N2 --p1 --p2, or --n --n1 --p1 --p2, or --rows --columns, or --sizes with --p or --columns, "
    "or --beta"
)
_MOST_EQUAL_GROUPS = 10**5
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def keyword_owners() -> dict[str, list[str]]:
    """The further sizes that hypotheses declare, such as `sets`, each with the names of those that take it."""
    owners: dict[str, list[str]] = {}
    for name, kind in HYPOTHESES.items():
        for keyword in kind._traits.keywords:
            owners.setdefault(keyword, []).append(name)
    return owners


def check_power_of(name: str) -> None:
    if not find_hypothesis(name)._traits.has_power:
        raise InputError(f"Power and sample size are known for the test of sphericity alone, and this is {name}.")


def design_from(given: Mapping[str, Any], prefix: str = "") -> Hypothesis:
    """`given` holds one whole form of design, perhaps with `hypothesis` and its keywords. `prefix` goes on a name.

    >>> design_from({"hypothesis": "equal-covariances", "sizes": "14/9 20/17", "columns": "3 2"}).rows
    (34, 26)
    """
    if "beta" in given:
        return _product_of_betas(given, prefix)
    kind = find_hypothesis(given.get("hypothesis", DEFAULT_HYPOTHESIS))
    name, traits = kind.hypothesis, kind._traits
    for keyword, owners in keyword_owners().items():
        if keyword in given and keyword not in traits.keywords:
            raise InputError(
                f"{prefix}{keyword} goes with {prefix}hypothesis {listed(owners, 'or')}, "
                f"and the hypothesis here is {name}."
            )
    if traits.in_paper and (paper := _paper_design(given)) is not None:
        return paper
    rows, columns = _blocks(given)
    shape: dict[str, Any] = {"columns": columns}
    if "sizes" in given:
        shape["sizes"] = _group_sizes(given, len(columns), prefix)
    elif not traits.by_group:
        shape |= {"rows": rows, "groups": _groups(given)}
    elif _groups(given) == traits.least_groups == 1:
        shape["sizes"] = [rows]
    else:
        raise InputError(
            f"{name} depends on the rows of each group, which a total does not give: "
            f"use {prefix}sizes, as in {prefix}sizes {'12,15,20' if prefix else '12 15 20'}."
        )
    for keyword in given.keys() & traits.keywords:
        shape[keyword] = _keyword_size(keyword, given[keyword], len(columns), prefix)
    return make_hypothesis(name, **shape)


def _product_of_betas(given: Mapping[str, Any], prefix: str) -> GammaLaw:
    """`beta` has A,B or A,B,W for each factor, with spaces between the factors. N is the law's own."""
    if others := [f"{prefix}{name}" for name in given if name not in ("beta", "N")]:
        raise InputError(
            f"{prefix}beta gives a law of one's own, which has no hypothesis or sizes: leave out {listed(others)}."
        )
    betas = []
    for text in given["beta"].split(" "):
        if len(parts := text.split(",")) not in (2, 3):
            raise InputError(
                f"{prefix}beta {shown(text)} is not allowed: give A,B for a factor Beta(A, B), or A,B,W for its power "
                f"W, and {prefix}beta again for each further factor."
            )
        place = f"In {prefix}beta {shown(text)},"
        betas.append([positive(f"{place} {name}", x) for name, x in zip("ABW", parts, strict=False)])
    return GammaLaw.from_betas(betas, given.get("N", 2))


def gamma_pairs(cell: Any) -> Any:
    """A law's pairs as a vectors file writes them, or as a data frame prints them. `GammaLaw` judges them.

    >>> gamma_pairs("(7/3, 1) (4, 0.5)") == gamma_pairs("((Fraction(7, 3), 1), (4, 0.5))")
    True
    """
    if not isinstance(cell, str):
        return [list(pair) if is_sequence(pair) else pair for pair in cell] if is_sequence(cell) else cell
    text = re.sub(r"Fraction\((\d+), (\d+)\)", r"\1/\2", cell)
    if re.search(r"[^\s,()\[\]]", _BRACKETS.sub("", text)):
        raise InputError(f"{shown(cell)} is not a list of pairs: write each in brackets, as in (3.5, 1) (7/3, 2).")
    return [[part.strip(" '\"") for part in pair.split(",")] for pair in _BRACKETS.findall(text)]


def extent(design: Hypothesis) -> tuple[int, int]:
    """p and N; or what stands for them in a law of one's own: its Γ functions above, and their largest size."""
    return (design.p, design.N) if design._traits.has_sizes else (design._law.variables, design._law.size)


def agrees(design: Hypothesis, name: str, size: Any) -> bool:
    """Whether a size that was not needed fits the design, whose blocks of equal rows have merged."""
    if name in ("p1", "p2") and len(design.rows) == 1:  # complete columns may be split anywhere
        return size <= design.p
    if name == "columns":
        return set(accumulate(design.columns)) <= set(accumulate(size)) and sum(size) == design.p
    return set(size) == set(getattr(design, name)) if name in BLOCKS else size == getattr(design, name)


def _paper_design(given: Mapping[str, Any]) -> Design | None:
    """The paper's two countings, which keep their own messages and their split of complete columns."""
    if "N1" in given:
        return Design(**{name: given[name] for name in TWO_STEPS})
    return Design.from_dof(**{name: given[name] for name in DEGREES}) if "n1" in given else None


def _blocks(given: Mapping[str, Any]) -> tuple[list[int], list[int]]:
    """The rows, if they are given, and the columns of each block."""
    if "p1" in given:
        return _two_blocks(given)
    rows = [whole("N", given["N"], 1, MAX_ROWS)] if "N" in given else _counts("rows", given.get("rows", ()))
    columns = [whole("p", given["p"], 1, MAX_COLUMNS)] if "p" in given else _counts("columns", given["columns"])
    return rows, columns


def _two_blocks(given: Mapping[str, Any]) -> tuple[list[int], list[int]]:
    p1, p2 = whole("p1", given["p1"], 1), whole("p2", given["p2"])
    if "N1" in given:
        N1 = whole("N1", given["N1"], 1)
        N = N1 + whole("N2", given["N2"])
    else:
        N1 = whole("n1", given["n1"]) + 1
        N = whole("n", given["n"], N1 - 1) + 1
    if p2 == 0 and N > N1:
        raise InputError(f"p2 = 0 leaves nothing missing in the {N - N1} incomplete rows: count them as complete.")
    return ([N, N1], [p1, p2]) if p2 else ([N], [p1])


def _groups(given: Mapping[str, Any]) -> int | list[int]:
    groups = _counts("groups", given.get("groups", 1))
    return groups[0] if len(groups) == 1 else groups


def _group_sizes(given: Mapping[str, Any], blocks: int, prefix: str) -> list[list[int]]:
    """Each group's rows by block. One size with a count of groups stands for so many equal groups."""
    sizes = _by_block("sizes", given["sizes"])
    if wrong := next((group for group in sizes if len(group) != blocks), None):
        raise InputError(
            f"In {prefix}sizes, the group {shown('/'.join(map(str, wrong)))} has rows for {len(wrong)} block(s), and "
            f"the columns form {blocks}. Give each group's rows block by block, with 0 once it is gone: 14/9 is a "
            "group of 14 rows, of which 9 have the second block."
        )
    if "groups" not in given:
        return sizes
    groups = _counts("groups", given["groups"])
    if len(sizes) == len(groups) == 1:
        return sizes * whole("groups", groups[0], 1, _MOST_EQUAL_GROUPS)
    if groups not in ([len(sizes)], [len(block) - block.count(0) for block in zip(*sizes, strict=True)]):
        raise InputError(
            f"{prefix}sizes has {len(sizes)} group(s), which {prefix}groups {shown(given['groups'])} contradicts: "
            f"leave {prefix}groups out."
        )
    return sizes


def _keyword_size(name: str, value: Any, blocks: int, prefix: str) -> list[Any]:
    parts = _by_block(name, value)
    if all(len(part) == 1 for part in parts):
        return [size for (size,) in parts]
    if any(len(part) != blocks for part in parts):
        raise InputError(
            f"{prefix}{name} = {shown(value)} does not fit {blocks} block(s) of columns: give one number for each "
            "entry, or each entry's number in every block, as in 2/1 for two blocks."
        )
    return parts


def _counts(name: str, value: Any) -> list[int]:
    return [whole(name, size, 1) for size in entries(value)]


def _by_block(name: str, value: Any) -> list[list[int]]:
    """
    >>> _by_block("sizes", "14/9, 20 / 17") == _by_block("sizes", "((14, 9), (20, 17))") == [[14, 9], [20, 17]]
    True
    """
    if isinstance(value, str):
        value = re.sub(r"\s*/\s*", "/", _nested_as_slashes(value))
    parts = [entry.split("/") if isinstance(entry, str) else entries(entry) for entry in entries(value)]
    if not parts or not all(parts):
        raise InputError(f"{name} = {shown(value)} is not allowed: give a number for each, as in 12 15 20.")
    return [[whole(name, size) for size in part] for part in parts]


def _nested_as_slashes(text: str) -> str:
    """A data frame writes a tuple of tuples as Python prints it."""
    if not re.match(r"\s*[(\[]\s*[(\[]", text):
        return text
    return " ".join("/".join(entries(f"({inner})")) for inner in _BRACKETS.findall(text))
