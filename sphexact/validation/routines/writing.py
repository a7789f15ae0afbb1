"""Reference data sets as files: a folder of CSV files with a sheet for the results, or one test file to paste."""

from __future__ import annotations

import math
import os
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from string import Template
from typing import Any

from sphexact import __version__
from sphexact.common.files import write_whole
from sphexact.common.tables import Table
from sphexact.errors import InputError
from sphexact.hypotheses import find_test
from sphexact.validation.routines.cases import Dataset
from sphexact.validation.routines.judging import OF_EPSILON, ordered_methods

SHEET, CERTIFIED = "results.csv", "certified.csv"
_TO_FILL = ("statistic", "W", "chi_square", "F", "df", "df2", "pvalue")

_ORIGIN = """\
Reference data sets for the $title, written by sphexact $version. This file does not need it.

The data are exact in doubles. The results were computed in ball arithmetic, and their 20 digits are certified. Each \
case asks for 10 digits, or for what careful code in doubles can reach on it if that is less.

Fill in `routine`. It gets the data, with a row for each subject$arguments. It returns $mapping with any of pvalue, \
statistic (-2 log lambda), W (exp(-statistic / $weight)), df$epsilon."""

_PYTEST = """\
$origin

from functools import cache

import numpy as np
import pytest


def routine($parameters):
    raise NotImplementedError("Call your code here.")


# What gives the p-value: one of $methods.
# With None it is the one that most cases agree with.
METHOD = None

nan = float("nan")
# fmt: off
CASES = {
$cases
}
# fmt: on


def run(case):
    result = routine(**{name: np.array(value) for name, value in case["inputs"].items()})
    return result if isinstance(result, dict) else {"pvalue": result}


def close_to(expected, case):
    return pytest.approx(expected, rel=10.0 ** -min(10, case["digits"]), abs=1e-300)


@cache
def method():
    agreeing = dict.fromkeys($method_list, 0)
    for case in CASES.values():
        try:
            pvalue = run(case)["pvalue"]
        except (Exception, pytest.skip.Exception):  # the case's own test reports it
            continue
        for name, expected in case["pvalue"].items():
            agreeing[name] += pvalue == close_to(expected, case)
    return max(agreeing, key=agreeing.get)


@pytest.mark.parametrize("name", CASES)
def test_reference_data_set(name):
    case = CASES[name]
    result, purpose = run(case), f"the case catches {case['catches']}"
    assert result.keys() & {"pvalue", *case["expected"]}, "routine returns nothing to check"
    for figure in sorted(result.keys() & case["expected"]):
        assert result[figure] == close_to(case["expected"][figure], case), f"{figure}; {purpose}"
    if "pvalue" in result:
        used = METHOD or method()
        if used not in case["pvalue"] and used in $method_list:
            pytest.skip(f"{used} is not defined on this case")
        assert result["pvalue"] == close_to(case["pvalue"][used], case), f"by {used}; {purpose}"
"""

_TESTTHAT = """\
$origin

library(testthat)

routine <- function($parameters) {
  stop("Call your code here.")
}

# What gives the p-value: one of $methods.
# With NULL it is the one that most cases agree with.
METHOD <- NULL

cases <- list(
$cases
)

run <- function(case) {
  result <- do.call(routine, case$$inputs)
  if (is.list(result)) result else list(pvalue = result)
}

is_close <- function(value, expected, case) {
  isTRUE(abs(value - expected) <= max(10^-min(10, case$$digits) * abs(expected), 1e-300))
}

methods <- $method_list
if (is.null(METHOD)) {
  agreeing <- sapply(cases, function(case) {
    pvalue <- tryCatch(suppressWarnings(run(case)[["pvalue"]]), error = function(e) NA, skip = function(e) NA)
    sapply(methods, function(name) is_close(pvalue, case$$pvalue[[name]], case))
  })
  METHOD <- methods[which.max(rowSums(agreeing))]
}
stopifnot(METHOD %in% methods)

for (name in names(cases)) test_that(name, {
  case <- cases[[name]]
  result <- run(case)
  expected <- c(case$$expected, pvalue = case$$pvalue[[METHOD]])
  figures <- intersect(names(result), names(expected))
  skip_if(!length(figures) && "pvalue" %in% names(result), paste(METHOD, "is not defined on this case"))
  expect(length(figures) > 0, "routine returns nothing to check")
  for (figure in figures) {
    expect(is_close(result[[figure]], expected[[figure]], case), sprintf(
      "%s is %s in place of %.15g (method %s); the case catches %s",
      figure, toString(result[[figure]]), expected[[figure]], METHOD, case$$catches
    ))
  }
})
"""
_ARGUMENTS = {
    "groups": "the group of each row",
    "sets": "the sizes of the consecutive sets of columns",
    "null_mean": "the mean under the hypothesis",
    "null_cov": "the covariance under the hypothesis",
}


def write_folder(cases: Sequence[Dataset], folder: str | os.PathLike[str]) -> None:
    """A sheet that is there already, and differs, may hold results: it is never replaced."""
    path, sheet = Path(folder), _sheet(cases).render("csv")
    if os.path.exists(path) and not path.is_dir():
        raise InputError(f"{folder} is a file: give the name of a folder.")
    if os.path.lexists(path / SHEET) and (
        not (path / SHEET).is_file() or (path / SHEET).read_bytes() != sheet.encode()
    ):
        raise InputError(f"{path / SHEET} exists, and may hold your results: move it, or give another folder.")
    path.mkdir(parents=True, exist_ok=True)
    for case in cases:
        names = [f"x{j + 1}" for j in range(case.data.shape[1])]
        rows = [[group, *(_decimal(x, "") for x in row)] for group, row in zip(case.groups, case.data, strict=True)]
        write_whole(path / f"{case.id}.csv", Table(["group", *names], rows).render("csv"))
        for name in ("null_mean", "null_cov"):
            if (given := getattr(case, name)) is not None:
                rows = [[_decimal(x, "") for x in row] for row in given.reshape(-1, len(names))]
                write_whole(path / f"{case.id}.{name}.csv", Table(names, rows).render("csv"))
    write_whole(path / CERTIFIED, _certified(cases).render("csv"))
    write_whole(path / SHEET, sheet)


def pasted_tests(cases: Sequence[Dataset], format: str) -> str:
    """One self-contained file for pytest or testthat."""
    in_r, methods, names = format == "testthat", ordered_methods(cases), _input_names(cases)
    arguments = "".join(f"; {name}, {_ARGUMENTS[name]}" for name in names[1:])
    if any(case.design.N2 for case in cases):
        arguments = f" and {'NA' if in_r else 'NaN'} after dropout{arguments}"
    if cases[0].contrasts:
        arguments += ". It tests orthonormal contrasts of the columns"
    design = cases[0].design
    origin = Template(_ORIGIN).substitute(
        title=find_test(cases[0].hypothesis)._traits.title,
        version=__version__,
        arguments=arguments,
        mapping=f"the p-value, or a {'list' if in_r else 'dict'}",
        weight={design.n: "(N - groups)", design.N: "N"}.get(design._weight, "its weight"),
        epsilon=f", {', '.join(OF_EPSILON)}" if cases[0].epsilon else "",
    )
    paragraphs = (
        textwrap.fill(text, 116, initial_indent="# ", subsequent_indent="# ") for text in origin.split("\n\n")
    )
    return Template(_TESTTHAT if in_r else _PYTEST).substitute(
        origin="\n#\n".join(paragraphs),
        parameters=", ".join(names),
        methods=", ".join(methods),
        method_list=_sequence(map(_quoted, methods), in_r),
        cases=",\n".join(_case_text(case, names, in_r) for case in cases),
    )


def _decimal(value: float, missing: str) -> str:
    """Every digit of the double."""
    if math.isnan(value):
        return missing
    exact = Decimal(float(value))
    return f"{exact:f}" if abs(value) < 1e15 else f"{exact.normalize():e}"


def _expected(case: Dataset) -> dict[str, Any]:
    figures = {name: getattr(case, name) for name in ("statistic", "W", "df")}
    return figures | {name: x for name in OF_EPSILON if (x := getattr(case.epsilon, name, None)) is not None}


def _pvalues(case: Dataset) -> dict[str, Any]:
    return {"exact": case.pvalue} | {name: test.pvalue for name, test in case.approximations.items()}


def _sheet(cases: Sequence[Dataset]) -> Table:
    rows = []
    for case in cases:
        row = {"dataset": case.id, "flag": case.flag, "file": f"{case.id}.csv", "N": len(case.data)}
        row |= {"p": case.data.shape[1], "groups": len(case.sizes), "digits": case.digits}
        if case.sets:
            row["sets"] = " ".join(map(str, case.sets))
        rows.append(row | dict.fromkeys([*_TO_FILL, *(OF_EPSILON if case.epsilon else ()), "error"]))
    return Table(list(rows[0]), [list(row.values()) for row in rows])


def _certified(cases: Sequence[Dataset]) -> Table:
    rows: list[tuple[Any, ...]] = []
    for case in cases:
        rows += [(case.id, None, figure, value) for figure, value in _expected(case).items()]
        rows.append((case.id, "exact", "pvalue", case.pvalue))
        for method, test in case.approximations.items():
            figures = zip(
                ("F", "df", "df2") if test.df[1:] else ("chi_square", "df"), (test.statistic, *test.df), strict=True
            )
            rows += [(case.id, method, figure, value) for figure, value in (*figures, ("pvalue", test.pvalue))]
    return Table(("id", "method", "figure", "certified"), rows)


def _input_names(cases: Sequence[Dataset]) -> list[str]:
    has = {"groups": any(case.groups.any() for case in cases), "sets": any(max(case.sets or [1]) > 1 for case in cases)}
    return ["data", *(name for name in _ARGUMENTS if has.get(name, getattr(cases[0], name) is not None))]


def _quoted(text: str) -> str:
    """As a literal of both languages, in ASCII."""
    return (
        '"'
        + "".join(x if x.isascii() and x.isprintable() and x not in '"\\' else f"\\U{ord(x):08x}" for x in text)
        + '"'
    )


def _sequence(items: Iterable[str], in_r: bool) -> str:
    return f"c({', '.join(items)})" if in_r else f"[{', '.join(items)}]"


def _mapping(entries: dict[str, Any], in_r: bool) -> str:
    items = ", ".join(f"{_quoted(name)}{' =' if in_r else ':'} {value}" for name, value in entries.items())
    return f"list({items})" if in_r else f"{{{items}}}"


def _array(name: str, values: Any, in_r: bool) -> str:
    if name in ("groups", "sets"):
        whole = _sequence(map(str, values), in_r)
        return f"factor({whole})" if in_r and name == "groups" else whole
    if values.ndim == 1:
        return _sequence((_double(x, in_r) for x in values), in_r)
    if in_r:
        return f"matrix({_array(name, values.ravel(), in_r)}, ncol = {values.shape[1]}, byrow = TRUE)"
    return _sequence((_array(name, row, in_r) for row in values), in_r)


def _double(value: float, in_r: bool) -> str:
    text = _decimal(value, "NA" if in_r else "nan")
    return f"{text}.0" if not in_r and text.lstrip("-").isdecimal() else text


def _case_text(case: Dataset, names: Sequence[str], in_r: bool) -> str:
    parts = {
        "digits": case.digits,
        "catches": _quoted(case.catches.replace("−", "-")),
        "expected": _mapping(_expected(case), in_r),
        "pvalue": _mapping(_pvalues(case), in_r),
        "inputs": _mapping({name: _array(name, getattr(case, name), in_r) for name in names}, in_r),
    }
    entries = (
        _folded(f"{_quoted(name)}{' =' if in_r else ':'} {part}", name != "catches") for name, part in parts.items()
    )
    opening, closing = (" = list(", ")") if in_r else (": {", "}")
    return f"    {_quoted(case.id)}{opening}\n" + ",\n".join(entries) + f"\n    {closing}"


def _folded(entry: str, may_break: bool) -> str:
    """Indented, and broken after commas."""
    first, *rest = entry.split(", ") if may_break else [entry]
    lines = [" " * 8 + first]
    for piece in rest:
        if len(lines[-1]) + len(piece) < 116:
            lines[-1] += f", {piece}"
        else:
            lines[-1] += ","
            lines.append(" " * 12 + piece)
    return "\n".join(lines)
