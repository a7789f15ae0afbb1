"""Computes the reference values again from their inputs, with the oracle alone, and compares them digit for digit."""

import argparse
import csv
import sys
from decimal import Context, Decimal
from functools import cache
from pathlib import Path

from mpmath import mp, mpf, nstr, sqrt

from tests import oracle

FOLDER = Path(__file__).parent
# Digits beyond the stored ones: those asked of an integral, and those of the arithmetic, since the formulas cancel.
SPARE_DIGITS, WORKING_DIGITS = 8, 20


def paper_quantity(row, digits):
    law, order = _two_step(row), int(row["order"] or 0)
    family, member = row["quantity"].split(".")
    indices = [int(row[name]) for name in "skjl" if row[name]]
    if family == "bounds":
        value = getattr(_bounds(law, order), member.replace("bound", "BOUND"))
        if callable(value):
            value = value(*indices, *(row[name] for name in "vc" if row[name]))
        return [getattr(value, "value", value)]
    # X = origin + unit · (the variable on the row's scale)
    origin, unit = {"X": (0, 1), "lrt": (0, mpf(1) / law.N)}.get(row["scale"]) or (law.kappa(1), sqrt(law.kappa(2)))
    X = origin + unit * mpf(row["x"] or "nan")
    T = (X - law.kappa(1)) / sqrt(law.kappa(2))
    formulas = {
        "exact.cumulant": lambda s: (law.kappa(s) - (origin if s == 1 else 0)) / unit**s,
        "exact.sf": lambda: oracle.sf(law, X, digits),
        "exact.cdf": lambda: oracle.cdf(law, X, digits),
        "exact.pdf": lambda: oracle.pdf(law, X, digits) * unit,
        "exact.isf": lambda: (oracle.isf(law, row["q"], digits) - origin) / unit,
        "edgeworth.gamma": lambda k, j: oracle.Edgeworth(law, order).gamma(k, j),
        "edgeworth.cdf": lambda: oracle.Edgeworth(law, order).Q(T),
        "cornish_fisher.isf": lambda: (law.from_T(oracle.cornish_fisher(law, order, row["q"])) - origin) / unit,
        "large_sample.cdf": lambda: oracle.Theorem1(law).cdf(law.N * X),
    }
    return [formulas[row["quantity"]](*indices)]


def maximum_error(row, digits):
    return oracle.max_error(_two_step(row), int(row["order"]), digits)


def null_law(row, digits):
    sizes = [_integers(group, "/") for group in row["sizes"].split()]
    law = oracle.null_law(row["hypothesis"], sizes, *(_integers(row[name]) for name in ("columns", "sets", "tested")))
    return law.f, law.kappa(1), law.kappa(2), oracle.sf(law, row["x"], digits)


def saddlepoint(row, digits):
    sizes = [_integers(group, "/") for group in row["sizes"].split()]
    unit, order = sum(group[0] for group in sizes) if row["scale"] == "X" else 1, int(row["order"])
    with mp.extradps(8 * (2 * order + 3)):  # a point may be as near to the mean as 1e-8
        law = oracle.null_law(row["hypothesis"], sizes, _integers(row["columns"]))
        return [oracle.Saddlepoint(law, order).sf(unit * mpf(row["x"]))]


def other_law(row, digits):
    """A law of one's own on the scale X, or that of a given covariance on the scale lrt."""
    if row["law"] == "gamma-law":
        sides = (row["numerator"].split(), row["denominator"].split())
        law = oracle.GammaRatio(*([pair.split(":") for pair in pairs] for pairs in sides))
    else:
        sizes = _integers(row["rows"]), _integers(row["columns"]), int(row["groups"])
        law = oracle.GivenVariance.of_blocks(*sizes, mean_too=row["law"] == "given-population")
    return law.f, law.kappa(1), law.kappa(2), oracle.sf(law, row["x"], digits)


def power(row, digits):
    rows, columns, groups = (_integers(row[name]) for name in ("rows", "columns", "groups"))
    if len(groups) == 1:
        groups *= len(rows)
    return [oracle.sf(oracle.Alternative(rows, columns, groups, row["variances"].split()), row["x"], digits)]


# For each file: what computes a row's values, and the significant digits of each of their columns.
FILES = {
    "reference-values.csv": (paper_quantity, {"value": 40}),
    "max-errors.csv": (maximum_error, {"max_error": 15, "at": 6}),
    "hypotheses-values.csv": (null_law, {"f": 30, "mean": 30, "var": 30, "sf": 30}),
    "law-values.csv": (other_law, {"f": 30, "mean": 30, "var": 30, "sf": 30}),
    "saddlepoint-values.csv": (saddlepoint, {"sf": 30}),
    "power-values.csv": (power, {"sf": 20}),
}


def _integers(cell, separator=None):
    return [int(word) for word in cell.split(separator)]


def _two_step(row):
    return _law_at(mp.prec, *(int(row[name]) for name in ("N1", "N2", "p1", "p2")))


@cache
def _law_at(precision, *sizes):
    """Rows of one design share its cumulants, which hold only at the precision that they were computed with."""
    return oracle.TwoStep(*sizes)


_bounds = cache(oracle.Bounds)


def recomputed(name, row):
    """The value columns of a row of the file `name`, as text."""
    compute, columns = FILES[name]
    most = max(columns.values())
    with mp.workdps(most + WORKING_DIGITS):
        values = compute(row, most + SPARE_DIGITS)
        return {column: _text(value, digits) for (column, digits), value in zip(columns.items(), values, strict=True)}


def _text(value, digits):
    if mp.isint(value):
        return str(int(value))
    return f"{Context(prec=digits).create_decimal(nstr(value, mp.dps, strip_zeros=False)):g}"


def check_file(path, write=False):
    """Prints each cell that differs, or is empty, and returns their number. `write` replaces just those."""
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    cells = differences = 0
    for line, row in enumerate(rows, start=2):
        for column, value in recomputed(path.name, row).items():
            cells += 1
            if not _same_number(row[column], value):
                print(f"{path.name}:{line}: {column} is {row[column] or 'empty'}, and the oracle gives {value}")
                row[column] = value
                differences += 1
    print(f"{path.name}: {cells - differences} of {cells} values agree in every digit", flush=True)
    if write and differences:
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        print(f"{path.name}: rewritten")
    return differences


def _same_number(stored, value):
    # This context reads what is no number as NaN, which equals nothing.
    return Decimal(stored or "NaN", Context(traps=[])) == Decimal(value)


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.references.recompute", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, default=[FOLDER / name for name in FILES], help="default: all")
    parser.add_argument("--write", action="store_true", help="replace the values that differ, and fill empty ones")
    options = parser.parse_args(arguments)
    for path in options.files:
        if path.name not in FILES or not path.is_file():
            parser.error(f"{path} is not the path of one of {', '.join(FILES)}")
    differences = sum(check_file(path, options.write) for path in options.files)
    return 1 if differences and not options.write else 0


if __name__ == "__main__":
    sys.exit(main())
